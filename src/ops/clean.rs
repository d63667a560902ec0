//! `clean`: removing what forge can fetch, build or work out again.

use anyhow::{Context, Result};
use camino::Utf8Path;

use super::{Reporter, workspace};
use crate::base::diagnostic::count;
use crate::base::state;
use crate::base::tree::remove_tree;
use crate::cache::store::{Limits, Store};
use crate::{load, swiftpm, tuist};

#[derive(Clone, Copy)]
pub struct Options {
    pub dependencies: bool,
    pub binaries: bool,
    pub passes: bool,
    pub manifests: bool,
}

/// Says what it removed. Outside a workspace there is only the store to clean.
pub fn clean(start: &Utf8Path, options: Options, reporter: &dyn Reporter) -> Result<Vec<String>> {
    let mut removed = Vec::new();
    if let Ok(root) = load::find_root(start) {
        let _lock = workspace::lock(&root, reporter)?;
        let scratch = if options.dependencies { scratch_folder(&root) } else { None };
        let dumps = options.manifests.then(|| state::folder(&root).join(tuist::STATE_FOLDER));
        for (folder, what) in [(scratch, "the fetched packages"), (dumps, "Tuist's evaluated manifests")] {
            if let Some(folder) = folder.filter(|folder| folder.exists()) {
                remove_tree(&folder).with_context(|| format!("cannot remove '{folder}'"))?;
                removed.push(what.to_owned());
            }
        }
    }
    if options.binaries {
        let pruned = Store::from_environment()?.prune(Limits { max_size: Some(0), max_age: None }, false)?;
        removed.extend((!pruned.evicted.is_empty()).then(|| count(pruned.evicted.len(), "binary")));
    }
    if options.passes {
        let passes = Store::from_environment()?.forget_passes()?;
        removed.extend((passes > 0).then(|| count(passes, "test pass")));
    }
    Ok(removed)
}

/// Only a folder that SwiftPM has filled: `scratch-path` may name any.
fn scratch_folder(root: &Utf8Path) -> Option<camino::Utf8PathBuf> {
    let folder = match tuist::package_folder(root).filter(|_| load::is_tuist_checkout(root)) {
        Some(package) => package.join(".build"),
        None => {
            let (_, document) = load::root_manifest(root).ok().filter(|_| !load::is_tuist_checkout(root))?;
            swiftpm::scratch_folder(root, document.external.as_ref().map(|table| &table.value))
        }
    };
    let is_swiftpms = folder.join("workspace-state.json").is_file() && !folder.join("Package.swift").exists();
    (is_swiftpms && !root.starts_with(&folder)).then_some(folder)
}
