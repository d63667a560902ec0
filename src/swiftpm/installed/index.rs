//! The manifests that swifterpm has dumped, which stand in for a record of forge's own.

use serde::Deserialize;

use super::state::{Origin, Resolved, State};
use super::{manifest_files, read_json};
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::swiftpm::layout::{Layout, MANIFEST};
use crate::swiftpm::manifest::Manifest;

pub struct Index {
    pub digest: Digest,
    file: File,
}

#[derive(Deserialize)]
struct File {
    schema_version: u32,
    root: Entry,
    packages: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    #[serde(default)]
    identity: String,
    version: Option<String>,
    revision: Option<String>,
    package_path: String,
    package_info_path: String,
}

impl Index {
    /// An index that is damaged, or of an unknown schema, counts as absent.
    pub fn read(layout: &Layout) -> Option<Self> {
        if layout.declared.is_some() {
            return None;
        }
        let path = layout.scratch.join("swifterpm/package-info/index.json");
        let (file, digest): (File, _) = read_json(layout, &path).ok()??;
        matches!(file.schema_version, 1 | 2).then_some(Self { digest, file })
    }

    /// Corrects the absolute paths of local packages, if the index was written in another checkout.
    pub fn relocate(&self, layout: &Layout, state: &mut State) {
        for package in state.packages.iter_mut().filter(|package| package.origin == Origin::Local) {
            package.folder = self.moved(layout, &package.folder);
        }
    }

    fn moved(&self, layout: &Layout, folder: &FilePath) -> FilePath {
        let old_root = layout.resolve(&self.file.root.package_path);
        let here = layout.resolve_from(&layout.package, &folder.relative_to(&old_root, &layout.root));
        // A relative path has moved with the checkout by itself.
        let is_here_already =
            folder.below(&FilePath::root()).is_some() && old_root.below(&FilePath::root()).is_none();
        let travels = folder.below(&old_root).is_some() || layout.exists(&here.child(MANIFEST));
        if travels && !is_here_already { here } else { folder.clone() }
    }

    pub fn manifest(&self, layout: &Layout, package: &Resolved) -> Option<Manifest> {
        let entry = self.entry(layout, package)?;
        let dump = layout.resolve_in("package-info", &entry.package_info_path);
        let pin = if package.origin == Origin::Registry { &entry.version } else { &entry.revision };
        // The index has no digests, so where no pin vouches for a dump only the times can.
        let fresh = if pin.is_some() && package.pin.is_some() {
            *pin == package.pin
        } else {
            let modified = |path| layout.absolute(path).metadata().and_then(|it| it.modified()).ok();
            let dumped = modified(&dump)?;
            manifest_files(layout, &package.folder).iter().all(|file| modified(file) <= Some(dumped))
        };
        let (manifest, _): (Manifest, _) = fresh.then(|| read_json(layout, &dump).ok())???;
        Some(manifest.portable())
    }

    fn entry(&self, layout: &Layout, package: &Resolved) -> Option<&Entry> {
        if package.origin == Origin::Root {
            return Some(&self.file.root);
        }
        let entries = || self.file.packages.iter();
        let here = entries()
            .find(|entry| self.moved(layout, &layout.resolve(&entry.package_path)) == package.folder);
        // Absolute paths are wrong once the folder has moved, but a pin still identifies its sources.
        here.or_else(|| entries().find(|entry| package.pin.is_some() && entry.identity == package.identity))
    }
}
