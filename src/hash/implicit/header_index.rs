//! Which searched folders hold an entry of some name, so that an include need not try every folder.

use std::sync::{PoisonError, RwLock};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::path::FilePath;
use crate::scan::{Scan, folded};

/// Shared by all targets, since dependents search the same folders.
#[derive(Default)]
pub struct HeaderIndex(RwLock<Index>);

#[derive(Default)]
struct Index {
    folders: FxHashSet<FilePath>,
    by_name: FxHashMap<String, Vec<FilePath>>,
}

impl HeaderIndex {
    pub fn add(&self, scan: &Scan, folders: &FxHashSet<FilePath>) {
        if folders.is_subset(&self.0.read().unwrap_or_else(PoisonError::into_inner).folders) {
            return;
        }
        let mut index = self.0.write().unwrap_or_else(PoisonError::into_inner);
        for folder in folders {
            if index.folders.insert(folder.clone())
                && let Ok(listing) = scan.list(folder)
            {
                for entry in listing.iter() {
                    index.by_name.entry(folded(entry.path.name())).or_default().push(folder.clone());
                }
            }
        }
    }

    /// Those of `folders`, which must have been added, in which the path `relative` may exist.
    pub fn candidates(&self, folders: &FxHashSet<FilePath>, relative: &str) -> Vec<FilePath> {
        let first = relative.split('/').find(|name| !matches!(*name, "" | ".")).unwrap_or_default();
        if first == ".." {
            return folders.iter().cloned().collect();
        }
        let index = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let holders = index.by_name.get(&folded(first)).into_iter().flatten();
        holders.filter(|folder| folders.contains(*folder)).cloned().collect()
    }
}
