//! Which files in `Derived` forge wrote. Others may have the same kind of name, as Tuist's do.

use std::collections::BTreeSet;

use camino::Utf8Path;
use rustc_hash::FxHashSet;

use super::bundle::{Bundle, is_workspace};
use super::record::Record;
use super::wanted::{Wanted, fold, folders_above};
use crate::base::path::FilePath;
use crate::base::state;

/// People delete the workspace to start afresh, so `.forge` has a copy of its record's list.
const COPY: &str = "derived-v1";

#[derive(Default)]
pub struct DerivedFiles {
    /// Folded, and relative to the root.
    written: BTreeSet<String>,
    /// An earlier release kept no list, and took every file that matches a pattern for its own.
    has_no_list: bool,
}

impl DerivedFiles {
    pub fn read(root: &Utf8Path, bundles: &[Bundle]) -> Self {
        let mut files = Self::default();
        let copy = state::load(root, COPY).unwrap_or_default();
        files.written.extend(String::from_utf8_lossy(&copy).split('\0').map(fold));
        for workspace in bundles.iter().filter(|bundle| is_workspace(bundle.path)) {
            if let Some(record) = &workspace.old {
                files.add(record);
            }
        }
        files
    }

    /// Adds what a workspace's record lists.
    pub fn add(&mut self, record: &Record) {
        match &record.derived {
            Some(paths) => self.written.extend(paths.iter().map(|path| fold(path))),
            None => self.has_no_list = true,
        }
    }

    pub fn contains(&self, path: &FilePath) -> bool {
        self.has_no_list || self.written.contains(&fold(path.as_str()))
    }
}

/// The files that this run puts into folders that it shares with others.
pub fn wanted(wanted: &Wanted) -> BTreeSet<String> {
    let folders: FxHashSet<&str> = wanted.owned.keys().map(FilePath::as_str).collect();
    let paths = wanted.items.iter().map(|item| item.path.as_str());
    paths
        .filter(|path| folders_above(path).any(|folder| folders.contains(folder)))
        .map(str::to_owned)
        .collect()
}

pub fn save_copy(root: &Utf8Path, paths: &BTreeSet<String>) {
    let bytes = Vec::from_iter(paths.iter().map(String::as_str)).join("\0").into_bytes();
    if state::folder(root).is_dir() && state::load(root, COPY).as_ref() != Some(&bytes) {
        state::save(root, COPY, bytes);
    }
}
