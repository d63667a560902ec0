//! Files that a target's script has yet to write, and that its globs will take once it has. Listing
//! them now makes a fresh checkout build, and hash, like a used one.

use super::condition;
use super::files::{Files, last_of_each};
use super::members::is_resource;
use crate::base::diagnostic::Diagnostics;
use crate::base::kinds::{FileKind, is_opaque_folder};
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{Evaluator, FileOptions, Graph, Resource, Source, Target, When};
use crate::manifest::{TargetSpec, Text};
use crate::scan::Scan;

pub fn add_unwritten_files(graph: &Graph, name: &str, spec: &TargetSpec, target: &mut Target, files: &Files) {
    let unwritten = unwritten_outputs(graph, name, target, files.scan);
    if unwritten.is_empty() {
        return;
    }
    // What is wrong with these entries has been reported.
    let (mut repeated, mut also_repeated) = (Diagnostics::default(), Diagnostics::default());
    let mut files = Files::new(files.scan, files.folder, &mut repeated);
    let options = FileOptions { generated: true, ..FileOptions::default() }.boxed();
    let source_globs: Vec<Option<&Text>> = spec.sources.iter().map(|it| it.value.glob.as_ref()).collect();
    let resource_globs: Vec<Option<&Text>> = spec.resources.iter().map(|it| it.value.glob.as_ref()).collect();
    let (mut sources, mut resources) = (Vec::new(), Vec::new());
    for path in unwritten {
        if FileKind::of(&path).compiles() {
            for index in selecting(&source_globs, &path, &mut files) {
                let entry = &spec.sources[index].value;
                let platforms = condition(entry.platforms.as_ref(), &mut also_repeated);
                let flags = entry.flags.as_deref().map(Into::into);
                sources.push(Source {
                    flags,
                    platforms,
                    options: options.clone(),
                    ..Source::new(path.clone())
                });
            }
        } else if is_resource(target, &path) {
            for index in selecting(&resource_globs, &path, &mut files) {
                let platforms = condition(spec.resources[index].value.platforms.as_ref(), &mut also_repeated);
                resources.push(Resource {
                    platforms,
                    options: options.clone(),
                    ..Resource::new(path.clone())
                });
            }
        }
    }
    sources.sort_by_key(|source| source.flags.is_some());
    resources.retain(|it| {
        !target.resources.iter().any(|folder| folder.folder && it.path.below(&folder.path).is_some())
    });
    // An entry that names the file as generated comes later, and so wins.
    sources.append(&mut target.sources);
    resources.append(&mut target.resources);
    target.sources = last_of_each(sources, |source| &source.path);
    target.resources = last_of_each(resources, |resource| &resource.path);
}

/// Only those that are written in every configuration, since a target's files are the same in all.
fn unwritten_outputs(graph: &Graph, name: &str, target: &Target, scan: &Scan) -> Vec<FilePath> {
    let mut paths = Vec::new();
    for script in
        target.scripts.iter().filter(|script| script.when <= When::AfterHeaders && !script.install_only)
    {
        for output in &script.outputs {
            let in_each = graph
                .configurations
                .iter()
                .map(|each| Evaluator::of_target(graph, name, target, &each.name).paths(output));
            if let [same] = &sorted(in_each)[..]
                && let [path] = &same[..]
            {
                paths.push(path.clone());
            }
        }
    }
    // A name without an extension is more likely a folder.
    paths.retain(|path| {
        !path.extension().is_empty()
            && !is_opaque_folder(path.name())
            && scan.probe(&FilePath::root(), path.as_str()).is_none()
    });
    paths
}

/// The positions of the entries that would select `path`.
fn selecting(globs: &[Option<&Text>], path: &FilePath, files: &mut Files) -> Vec<usize> {
    if files.exclusions(globs.iter().flatten().copied()).covers(path) {
        return Vec::new();
    }
    let mut selects = |text: &Text| {
        !text.value.starts_with('!') && files.pattern(text).is_some_and(|it| Scan::would_select(&it, path))
    };
    (0..globs.len()).filter(|&index| globs[index].is_some_and(&mut selects)).collect()
}
