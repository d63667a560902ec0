//! The files that Run Script phases declare.

use super::DependencyContext;

use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{Evaluator, NodeId, NodeKind, NodeMap, Target};
use crate::hash::HashContext;
use crate::scan::EntryKind;

/// What scripts and foreign builds write into the checkout.
pub fn generated(context: &HashContext) -> NodeMap<Vec<FilePath>> {
    let of_node = |id: NodeId| match &context.graph[id].kind {
        NodeKind::Foreign(build) => {
            let output = &build.output;
            [&output.path]
                .into_iter()
                .chain(&output.public_headers)
                .chain(&output.module_map)
                .cloned()
                .collect()
        }
        NodeKind::Target(target) if !target.scripts.is_empty() => {
            let settings = context.graph.settings(id, &context.request.configuration.name);
            let lists = target
                .scripts
                .iter()
                .map(|script| declared(context, &script.outputs, &script.output_file_lists, &settings));
            // A list that cannot be read excuses nothing from a hash, which is the safe side.
            lists.flatten().flatten().collect()
        }
        _ => Vec::new(),
    };
    NodeMap::new(context.graph, of_node)
}

/// The inputs that exist, and the file lists themselves.
pub fn inputs(
    dependencies: &DependencyContext,
    target: &Target,
    settings: &Evaluator,
) -> Result<Vec<FilePath>, Diagnostic> {
    let mut files = Vec::new();
    for script in &target.scripts {
        let mut paths = declared(dependencies.context, &script.inputs, &script.input_file_lists, settings)?;
        paths.extend(
            script
                .input_file_lists
                .iter()
                .chain(&script.output_file_lists)
                .flat_map(|list| settings.paths(list)),
        );
        // A script that writes a folder may keep its templates there.
        let outputs = declared(dependencies.context, &script.outputs, &script.output_file_lists, settings)?;
        let is_template = |path: &&FilePath| {
            !outputs.contains(path) && outputs.iter().any(|output| path.below(output).is_some())
        };
        let templates = paths.iter().filter(is_template);
        files.extend(
            templates
                .filter_map(|path| dependencies.context.scan.probe(&FilePath::root(), path.as_str()))
                .map(|it| it.path),
        );
        for entry in paths.iter().filter_map(|path| dependencies.existing(path)) {
            let found = dependencies.context.scan.below(&entry.path)?;
            files.extend(
                found.into_iter().map(|entry| entry.path).filter(|path| !dependencies.is_generated(path)),
            );
        }
    }
    Ok(files)
}

fn declared(
    context: &HashContext,
    direct: &[String],
    lists: &[String],
    settings: &Evaluator,
) -> Result<Vec<FilePath>, Diagnostic> {
    let mut paths: Vec<FilePath> = direct.iter().flat_map(|text| settings.paths(text)).collect();
    let lists = lists.iter().flat_map(|text| settings.paths(text));
    let existing = lists.filter_map(|path| context.scan.probe(&FilePath::root(), path.as_str()));
    for list in existing.filter(|entry| entry.kind == EntryKind::File) {
        let file = text::read(&list.path.absolute(&context.graph.root), list.path.as_str())?;
        let lines = file.text.lines().map(str::trim).filter(|line| !line.starts_with('#'));
        paths.extend(lines.flat_map(|line| settings.paths(line)));
    }
    Ok(paths)
}
