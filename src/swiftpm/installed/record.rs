//! What `forge install` leaves in the scratch folder: every manifest, and what it was read from.
//!
//! It holds no absolute path and no time, so it is as good on another machine.

use std::io;

use serde::{Deserialize, Serialize};

use super::state::{Origin, Resolved, State};
use super::{manifest_files, read_json};
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::base::{text, write};
use crate::swiftpm::layout::{Layout, MANIFEST};
use crate::swiftpm::manifest::Manifest;

/// Raised when [`Manifest`] keeps more of a dump, so that older records are made again.
pub const FORMAT: u32 = 2;

#[derive(Deserialize, Serialize)]
pub struct Record {
    pub format: u32,
    pub swift_version: Option<[u32; 3]>,
    /// The digest of `workspace-state.json`.
    pub state: Option<Digest>,
    /// The digest of swifterpm's index.
    pub index: Option<Digest>,
    pub packages: Vec<Entry>,
    /// Identities that SwiftPM's state still lists, though nothing depends on them any more.
    #[serde(default)]
    pub left_over: Vec<String>,
}

#[derive(Deserialize, Serialize)]
pub struct Entry {
    identity: String,
    /// Relative to the folder of the root Package.swift.
    folder: String,
    pin: Option<String>,
    /// The digest of the manifest's files.
    source: Digest,
    manifest: Manifest,
}

impl Entry {
    pub fn dependencies(&self) -> impl Iterator<Item = &str> {
        self.manifest.dependencies().map(|dependency| dependency.identity.as_str())
    }

    pub fn new(layout: &Layout, package: &Resolved, source: Digest, manifest: Manifest) -> Self {
        let folder = package.folder.relative_to(&layout.package, &layout.root);
        Self { identity: package.identity.clone(), folder, pin: package.pin.clone(), source, manifest }
    }
}

impl Record {
    pub fn path(layout: &Layout) -> FilePath {
        layout.scratch.join("forge/packages-v1.json")
    }

    /// A record that is damaged, or of another format, counts as absent.
    pub fn read(layout: &Layout) -> Option<Self> {
        let (record, _): (Self, _) = read_json(layout, &Self::path(layout)).ok()??;
        (record.format == FORMAT).then_some(record)
    }

    /// Replaces the file in one step, unless it has these bytes already.
    pub fn write(&self, layout: &Layout) -> io::Result<()> {
        replace(layout, &Self::path(layout), &serde_json::to_vec(self)?)
    }

    /// Corrects the absolute paths of local packages, which SwiftPM wrote before the checkout moved.
    pub fn relocate(&self, layout: &Layout, state: &mut State) {
        let untouched = self.state == state.digest;
        for package in state.packages.iter_mut().filter(|package| package.origin == Origin::Local) {
            let entry = self.packages.iter().find(|it| it.identity == package.identity && it.pin.is_none());
            let Some(entry) = entry else { continue };
            let folder = layout.resolve_from(&layout.package, &entry.folder);
            let holds_package = |folder: &FilePath| layout.exists(&folder.child(MANIFEST));
            let copied_from = package.folder.as_str().strip_suffix(&format!("/{}", entry.folder));
            let in_other_checkout = package.folder.below(&FilePath::root()).is_none()
                && copied_from.is_some_and(|checkout| holds_package(&FilePath::new(checkout)));
            // Even if the package is no longer here: the old place may belong to another checkout.
            if untouched || in_other_checkout || (holds_package(&folder) && !holds_package(&package.folder)) {
                package.folder = folder;
            }
        }
    }

    /// The package's manifest, if it is still the one that was recorded.
    pub fn take(&mut self, layout: &Layout, package: &Resolved) -> Result<Option<Manifest>, Diagnostic> {
        let Some(at) = self.packages.iter().position(|entry| entry.identity == package.identity) else {
            return Ok(None);
        };
        let entry = self.packages.swap_remove(at);
        let fresh = match package.pin {
            Some(_) => entry.pin == package.pin,
            None => entry.source == source_digest(layout, package)?,
        };
        Ok(fresh.then_some(entry.manifest))
    }
}

pub fn source_digest(layout: &Layout, package: &Resolved) -> Result<Digest, Diagnostic> {
    if let (Origin::Root, Some(declared)) = (package.origin, &layout.declared) {
        return Ok(Digest::of(declared.manifest.as_bytes()));
    }
    let mut hasher = blake3::Hasher::new();
    for path in manifest_files(layout, &package.folder) {
        let file = text::read(&layout.absolute(&path), path.as_str())?;
        for field in [path.name(), &file.text] {
            hasher.update(&(field.len() as u64).to_le_bytes()).update(field.as_bytes());
        }
    }
    Ok(hasher.finalize().into())
}

pub fn replace(layout: &Layout, path: &FilePath, bytes: &[u8]) -> io::Result<()> {
    let (folder, path) = (layout.absolute(&path.parent()), layout.absolute(path));
    if std::fs::read(&path).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    std::fs::create_dir_all(&folder)?;
    write::replace(&path, bytes)
}
