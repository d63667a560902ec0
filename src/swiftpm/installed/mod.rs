//! The packages in a scratch folder, each with its manifest, provided that they are up to date.

pub mod declared;
pub mod index;
pub mod inventory;
mod pins;
pub mod record;
pub mod state;

use serde::de::DeserializeOwned;

use self::index::Index;
use self::record::Record;
use self::state::{Origin, Resolved, State};
use super::layout::{Layout, MANIFEST};
use super::manifest::Manifest;
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::base::text::{MAX_TEXT_BYTES, read_bytes};

/// The help of every problem that an install mends. Commands install by themselves when they meet it.
pub const RUN_INSTALL: &str = "run `forge install`";

const OUTDATED: &str = "the installed packages are out of date: ";

pub struct Package {
    pub resolved: Resolved,
    pub manifest: Manifest,
}

/// The root package comes first.
pub fn read(layout: &Layout) -> Result<Vec<Package>, Diagnostic> {
    layout.require_manifest()?;
    let mut record = Record::read(layout);
    let index = Index::read(layout);
    let mut state = State::read(layout)?;
    if state.digest.is_none() && record.as_ref().is_none_or(|record| record.state.is_some()) {
        return Err(not_installed());
    }
    if let Some(record) = &record {
        state.packages.retain(|package| !record.left_over.contains(&package.identity));
        record.relocate(layout, &mut state);
    } else if let Some(index) = &index {
        index.relocate(layout, &mut state);
    }
    pins::check(layout, &state)?;
    // An index that `forge install` has seen since cannot know better than the record.
    let superseded = index
        .as_ref()
        .is_some_and(|index| record.as_ref().is_some_and(|record| record.index == Some(index.digest)));
    let swift_version = record.as_ref().and_then(|record| record.swift_version);
    let with_manifest = |resolved: Resolved| {
        let resolved = Resolved { swift_version, ..resolved };
        if !layout.exists(&resolved.folder) {
            let Resolved { identity, folder, .. } = &resolved;
            let message = format!("the package '{identity}' is missing from '{folder}'");
            return Err(Diagnostic::error(message).help(RUN_INSTALL));
        }
        let recorded = record.as_mut().map(|record| record.take(layout, &resolved)).transpose()?.flatten();
        let index = index.as_ref().filter(|_| resolved.pin.is_some() || !superseded);
        match recorded.or_else(|| index?.manifest(layout, &resolved)) {
            Some(manifest) => Ok(Package { resolved, manifest }),
            None if record.is_none() && index.is_none() => Err(not_installed()),
            None if resolved.pin.is_some() => {
                Err(outdated(&format!("'{}' was resolved to another version", resolved.identity)))
            }
            None if resolved.origin == Origin::Root && layout.declared.is_some() => {
                Err(outdated("[external.packages] has changed"))
            }
            None => Err(outdated(&format!("{} has changed", resolved.folder.child(MANIFEST)))),
        }
    };
    state.packages.into_iter().map(with_manifest).collect()
}

fn not_installed() -> Diagnostic {
    Diagnostic::error("the Swift packages are not installed").help(RUN_INSTALL)
}

fn outdated(reason: &str) -> Diagnostic {
    Diagnostic::error(format!("{OUTDATED}{reason}")).help(RUN_INSTALL)
}

/// Why an install is needed, if one would mend this problem.
pub fn reason_to_install(problem: &Diagnostic) -> Option<&str> {
    let reason = problem.message.strip_prefix(OUTDATED).unwrap_or(&problem.message);
    (problem.help.as_deref() == Some(RUN_INSTALL)).then_some(reason)
}

/// A file that a tool wrote, with the digest of its bytes. `None` if there is no such file.
pub fn read_json<T: DeserializeOwned>(
    layout: &Layout,
    path: &FilePath,
) -> Result<Option<(T, Digest)>, Diagnostic> {
    if !layout.exists(path) {
        return Ok(None);
    }
    let bytes = read_bytes(&layout.absolute(path), path.as_str(), MAX_TEXT_BYTES)?;
    let value = serde_json::from_slice(&bytes)
        .map_err(|error| Diagnostic::error(format!("cannot read {path}: {error}")).help(RUN_INSTALL))?;
    Ok(Some((value, Digest::of(&bytes))))
}

/// Package.swift and its variants for particular toolchains, by name.
pub fn manifest_files(layout: &Layout, folder: &FilePath) -> Vec<FilePath> {
    let entries = layout.absolute(folder).read_dir_utf8().into_iter().flatten().flatten();
    let mut files: Vec<FilePath> = entries
        .filter(|entry| is_manifest(entry.file_name()))
        .map(|entry| folder.child(entry.file_name()))
        .collect();
    files.sort();
    files
}

pub fn is_manifest(name: &str) -> bool {
    name == MANIFEST || (name.starts_with("Package@swift-") && name.ends_with(".swift"))
}
