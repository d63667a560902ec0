//! Buildable folders.

use std::collections::BTreeMap;

use super::files::{Files, last_of_each};
use super::target::is_build_input;
use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::{FileKind, is_junk, is_opaque_folder};
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{BuildableFolder, Evaluator, Graph, Target, Visibility};
use crate::manifest::{BuildableFolderSpec, Text};
use crate::scan::Exclusions;
use crate::scan::{EntryKind, Pattern, Scan};

pub fn add_buildable_folders(
    specs: &[BuildableFolderSpec],
    graph: &Graph,
    name: &str,
    target: &mut Target,
    files: &mut Files,
) {
    let folders = specs
        .iter()
        .filter_map(|spec| buildable_folder(spec, target, &plists_in_settings(graph, name, target), files));
    let mut folders = last_of_each(folders.collect(), |folder: &BuildableFolder| &folder.path);
    for folder in &mut folders {
        take_listed_headers(folder, target);
    }
    target.buildable_folders = folders;
}

/// The files that settings name as the Info.plist or the entitlements, in any configuration.
pub fn plists_in_settings(graph: &Graph, name: &str, target: &Target) -> Vec<FilePath> {
    let mut paths = Vec::new();
    for configuration in &graph.configurations {
        let settings = Evaluator::of_target(graph, name, target, &configuration.name);
        for key in ["INFOPLIST_FILE", "CODE_SIGN_ENTITLEMENTS"].into_iter().filter(|key| settings.is_set(key))
        {
            paths.extend(settings.paths_in(key));
        }
    }
    paths
}

fn buildable_folder(
    spec: &BuildableFolderSpec,
    target: &Target,
    plists: &[FilePath],
    outer: &mut Files,
) -> Option<BuildableFolder> {
    let BuildableFolderSpec {
        path: path_text,
        exclude,
        public_headers,
        private_headers,
        flags: flags_by_glob,
    } = spec;
    let path = outer.directory(path_text)?;
    let mut files = Files::new(outer.scan, &path, outer.diagnostics);
    let found = files.check(path_text, files.scan.glob(&Pattern::literal(path.clone())))?;
    let exclusions: Exclusions = exclude.iter().filter_map(|text| files.exclusion(text)).collect();
    // Xcode lists a folder before any script runs, so a generated file stays an entry of its own.
    let sources = target.sources.iter().filter(|it| it.is_generated()).map(|it| &it.path);
    let resources = target.resources.iter().filter(|it| it.is_generated()).map(|it| &it.path);
    let generated: Vec<FilePath> =
        sources.chain(resources).filter(|file| file.below(&path).is_some()).cloned().collect();
    let is_excluded = |file: &FilePath| {
        is_build_input(target, file)
            || plists.contains(file)
            || generated.contains(file)
            || exclusions.covers(file)
    };
    let (excluded, members): (Vec<_>, Vec<_>) =
        sorted(found.into_iter().map(|entry| entry.path)).into_iter().partition(is_excluded);
    let excluded = sorted(excluded.into_iter().chain(generated).chain(hidden_files(files.scan, &path)));

    let listed = target.sources.iter().map(|it| &it.path).chain(target.resources.iter().map(|it| &it.path));
    if let Some(twice) = listed.into_iter().find(|file| members.binary_search(file).is_ok()) {
        let error =
            Diagnostic::error(format!("'{twice}' is in this buildable folder and is listed on its own too"));
        files.report(
            error.at(&path_text.at).help("Xcode would build it twice; drop it from 'sources' or 'resources'"),
        );
    }
    let is_member = |file: &FilePath| members.binary_search(file).is_ok();
    let is_header = |file: &FilePath| FileKind::of(file) == FileKind::Header && is_member(file);
    let public_headers = files.list(public_headers, is_header);
    let private_headers = files.list(private_headers, is_header);
    let mut flags = BTreeMap::new();
    for (glob, value) in flags_by_glob {
        let text = Text { value: glob.clone(), at: value.at.clone() };
        let selected = files.select(&text, &exclusions, |file| FileKind::of(file).compiles());
        flags.extend(selected.into_iter().filter(is_member).map(|file| (file, value.value.clone())));
    }
    Some(BuildableFolder {
        path: path.clone(),
        files: members,
        excluded,
        public_headers,
        private_headers,
        flags,
    })
}

/// Files such as `.gitkeep`, which globs pass over. Xcode would copy them, and fail on two of one name.
fn hidden_files(scan: &Scan, folder: &FilePath) -> Vec<FilePath> {
    let is_entered = |path: &FilePath| !path.name().starts_with('.') && !is_opaque_folder(path.name());
    let mut hidden = Vec::new();
    // The glob before this has reported any folder that cannot be read.
    for folder in scan.folders_below(folder, is_entered).iter().flatten().chain([folder]) {
        for entry in scan.list(folder).iter().flat_map(|listing| listing.iter()) {
            let name = entry.path.name();
            if entry.kind == EntryKind::File && name.starts_with('.') && !is_junk(name) {
                hidden.push(entry.path.clone());
            }
        }
    }
    hidden
}

/// A header that `headers` lists inside a folder is that folder's, with the same visibility.
fn take_listed_headers(folder: &mut BuildableFolder, target: &mut Target) {
    for header in target.headers.extract_if(.., |header| folder.files.binary_search(&header.path).is_ok()) {
        match header.visibility {
            Visibility::Public => folder.public_headers.push(header.path),
            Visibility::Private => folder.private_headers.push(header.path),
            Visibility::Project | Visibility::Unlisted => {}
        }
    }
    folder.public_headers = sorted(folder.public_headers.drain(..));
    folder.private_headers = sorted(folder.private_headers.drain(..));
    folder.private_headers.retain(|header| folder.public_headers.binary_search(header).is_err());
}
