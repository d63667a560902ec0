//! The files that Run Script phases declare.

use rustc_hash::FxHashSet;

use super::DependencyContext;
use super::places::Places;
use crate::base::log::OrLog;

use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{Evaluator, NodeId, NodeKind, NodeMap, Script, Target, When};
use crate::hash::HashContext;
use crate::scan::EntryKind;

const FILE_LISTS: &str = "a script's file lists";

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
        NodeKind::Target(target) if target.all_scripts().next().is_some() => {
            let settings = context.graph.settings(id, &context.request.configuration.name);
            target.all_scripts().flat_map(|script| outputs(context, script, &settings)).collect()
        }
        _ => Vec::new(),
    };
    NodeMap::new(context.graph, of_node)
}

/// The files that the target's scripts write before it compiles, from nothing but what they declare.
/// The script and its inputs stand for their bytes, which may be stale or missing in a checkout.
pub fn reproducible_outputs(context: &HashContext, id: NodeId, target: &Target) -> FxHashSet<FilePath> {
    let mut files = FxHashSet::default();
    for script in &target.scripts {
        let declares_inputs = !(script.inputs.is_empty() && script.input_file_lists.is_empty());
        let reads_more = script.always_run || script.dependency_file.is_some();
        if script.when > When::AfterHeaders || script.install_only || !declares_inputs || reads_more {
            continue;
        }
        let settings = context.graph.settings(id, &context.request.configuration.name);
        let places = Places::new(context, &settings);
        let Ok(inputs) = declared_inputs(&places, script) else { continue };
        // A formatter's output is its input.
        let inputs: FxHashSet<FilePath> = inputs.into_iter().collect();
        files.extend(outputs(context, script, &settings).into_iter().filter(|path| !inputs.contains(path)));
    }
    files
}

/// The inputs that exist, and the file lists themselves.
pub fn inputs(
    dependencies: &DependencyContext,
    target: &Target,
    places: &Places,
) -> Result<Vec<FilePath>, Diagnostic> {
    let context = dependencies.context;
    let mut files = Vec::new();
    for script in target.all_scripts() {
        let mut paths = declared_inputs(places, script)?;
        let lists = script.input_file_lists.iter().chain(&script.output_file_lists);
        paths.extend(lists.flat_map(|list| places.of_text(list, FILE_LISTS)));
        // A script that writes a folder may keep its templates there.
        let outputs = outputs(context, script, places.settings);
        let is_template = |path: &&FilePath| {
            !outputs.contains(path) && outputs.iter().any(|output| path.below(output).is_some())
        };
        let templates = paths.iter().filter(is_template);
        files.extend(
            templates
                .filter_map(|path| context.scan.probe(&FilePath::root(), path.as_str()))
                .map(|it| it.path),
        );
        for entry in paths.iter().filter_map(|path| dependencies.existing(path)) {
            let found = context.scan.users_files_in(&entry).map_err(|error| error.diagnostic(None))?;
            files.extend(
                found.into_iter().map(|entry| entry.path).filter(|path| !dependencies.is_generated(path)),
            );
        }
    }
    Ok(files)
}

fn declared_inputs(places: &Places, script: &Script) -> Result<Vec<FilePath>, Diagnostic> {
    let lists = script.input_file_lists.iter().flat_map(|text| places.of_text(text, FILE_LISTS));
    let listed = lines_of(places.context, lists)?;
    Ok(script
        .inputs
        .iter()
        .chain(&listed)
        .flat_map(|text| places.of_text(text, "a script's inputs"))
        .collect())
}

/// An output that cannot be told excuses nothing from a hash, which is the safe side.
fn outputs(context: &HashContext, script: &Script, settings: &Evaluator) -> Vec<FilePath> {
    let lists = script.output_file_lists.iter().flat_map(|text| settings.paths(text));
    let listed = lines_of(context, lists).or_log("read a list of outputs").unwrap_or_default();
    script.outputs.iter().chain(&listed).flat_map(|text| settings.paths(text)).collect()
}

fn lines_of(context: &HashContext, lists: impl Iterator<Item = FilePath>) -> Result<Vec<String>, Diagnostic> {
    let mut lines = Vec::new();
    let existing = lists.filter_map(|path| context.scan.probe(&FilePath::root(), path.as_str()));
    for list in existing.filter(|entry| entry.kind == EntryKind::File) {
        let file = text::read(&list.path.absolute(&context.graph.root), list.path.as_str())?;
        lines.extend(
            file.text.lines().map(str::trim).filter(|line| !line.starts_with('#')).map(str::to_owned),
        );
    }
    Ok(lines)
}
