//! The files that Run Script phases declare.

use super::Surroundings;
use super::variables::Variables;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{Node, NodeKind, Target};
use crate::hash::Pass;
use crate::scan::EntryKind;

/// By node index: what scripts and foreign builds write into the checkout.
pub fn generated(pass: &Pass) -> Vec<Vec<FilePath>> {
    let of_node = |node: &Node| match &node.kind {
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
            let variables = Variables::of(pass.graph, &node.name, target, &pass.request.configuration.name);
            let lists = target
                .scripts
                .iter()
                .map(|script| declared(pass, &script.outputs, &script.output_file_lists, &variables));
            // A list that cannot be read excuses nothing from a hash, which is the safe side.
            lists.flatten().flatten().collect()
        }
        _ => Vec::new(),
    };
    pass.graph.nodes.iter().map(of_node).collect()
}

/// The inputs that exist, and the file lists themselves.
pub fn inputs(
    around: &Surroundings,
    target: &Target,
    variables: &Variables,
) -> Result<Vec<FilePath>, Diagnostic> {
    let mut files = Vec::new();
    for script in &target.scripts {
        let mut paths = declared(around.pass, &script.inputs, &script.input_file_lists, variables)?;
        paths.extend(
            script
                .input_file_lists
                .iter()
                .chain(&script.output_file_lists)
                .flat_map(|list| variables.paths(list)),
        );
        // A script that writes a folder may keep its templates there.
        let outputs = declared(around.pass, &script.outputs, &script.output_file_lists, variables)?;
        let is_template = |path: &&FilePath| {
            !outputs.contains(path) && outputs.iter().any(|output| path.below(output).is_some())
        };
        let templates = paths.iter().filter(is_template);
        files.extend(
            templates
                .filter_map(|path| around.pass.scan.probe(&FilePath::root(), path.as_str()))
                .map(|it| it.path),
        );
        for entry in paths.iter().filter_map(|path| around.existing(path)) {
            let found = around.pass.scan.below(&entry.path)?;
            files.extend(found.into_iter().map(|entry| entry.path).filter(|path| !around.is_generated(path)));
        }
    }
    Ok(files)
}

fn declared(
    pass: &Pass,
    direct: &[String],
    lists: &[String],
    variables: &Variables,
) -> Result<Vec<FilePath>, Diagnostic> {
    let mut paths: Vec<FilePath> = direct.iter().flat_map(|text| variables.paths(text)).collect();
    let lists = lists.iter().flat_map(|text| variables.paths(text));
    let existing = lists.filter_map(|path| pass.scan.probe(&FilePath::root(), path.as_str()));
    for list in existing.filter(|entry| entry.kind == EntryKind::File) {
        let file = text::read(&list.path.absolute(&pass.graph.root), list.path.as_str())?;
        let lines = file.text.lines().map(str::trim).filter(|line| !line.starts_with('#'));
        paths.extend(lines.flat_map(|line| variables.paths(line)));
    }
    Ok(paths)
}
