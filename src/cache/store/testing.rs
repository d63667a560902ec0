//! A store in a temporary folder, and a small framework to put in it.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use camino::Utf8Path;
use tempfile::TempDir;

use super::{Artifact, Entry, Staging, Store};
use crate::base::digest::Digest;
use crate::graph::{BinaryForm, Linkage};

pub const BINARY: &str = "Core.framework/Versions/A/Core";

pub fn store() -> (TempDir, Store) {
    let folder = TempDir::new().unwrap();
    let store = Store::at(Utf8Path::from_path(folder.path()).unwrap().join("store"));
    (folder, store)
}

pub fn key(text: &str) -> Digest {
    Digest::of(text.as_bytes())
}

pub fn artifact() -> Artifact {
    Artifact {
        name: "Core".into(),
        path: "Core.framework".into(),
        form: BinaryForm::Framework,
        linkage: Linkage::Dynamic,
        public_headers: None,
        module_map: None,
    }
}

/// A framework laid out as on macOS, with this text for its binary.
pub fn stage(store: &Store, binary: &str) -> Staging {
    let staging = store.stage().unwrap();
    let path = |relative: &str| staging.folder().join(relative);
    fs::create_dir_all(path("Core.framework/Versions/A")).unwrap();
    fs::write(path(BINARY), binary).unwrap();
    fs::set_permissions(path(BINARY), Permissions::from_mode(0o755)).unwrap();
    symlink("A", path("Core.framework/Versions/Current")).unwrap();
    symlink("Versions/Current/Core", path("Core.framework/Core")).unwrap();
    staging
}

/// Publishes a framework whose binary and key are both made from `text`.
pub fn publish(store: &Store, text: &str) -> Entry {
    store.publish(stage(store, text), &key(text), artifact()).unwrap()
}

pub fn binary(entry: &Entry) -> String {
    fs::read_to_string(entry.folder.join("Core.framework/Core")).unwrap()
}
