//! The binaries and test passes kept on this machine. `docs/local-cache.md` has the layout.
//!
//! An entry is built in a private folder, and comes and goes by rename, so readers take no lock.

mod archive;
mod check;
mod listing;
mod location;
mod passes;
mod prune;
mod publish;
mod record;
mod remote_damage;
mod scratch;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex};
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, UTIME_NOW};

use crate::base::digest::Digest;
use crate::base::lock::LockError;
use crate::base::log::OrLog;
use crate::graph::{BinaryForm, Linkage};
use check::Depth;
pub use prune::{Limits, Pruned};
pub use publish::Staging;
use scratch::Scratch;

const ARTIFACTS: &str = "artifacts-v1";
const PASSES: &str = "passes-v1";
const REMOTE_DAMAGE: &str = "suspects-v1";
const SCRATCH: &str = "scratch-v1";
const LOCKS: &str = "locks-v1";

/// In an entry: the folder that projects point into.
const PAYLOAD: &str = "files";
/// In an entry: what the payload must hold. Its modification time is the entry's last use.
const RECORD: &str = "record";
/// In an entry: a fingerprint of the payload's metadata when its bytes last matched the record.
const STAMP: &str = "stamp";

/// What an entry's payload is. Paths are relative to the payload's folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Artifact {
    /// The target or foreign build.
    pub name: String,
    pub path: String,
    pub form: BinaryForm,
    pub linkage: Linkage,
    pub public_headers: Option<String>,
    pub module_map: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The payload's absolute path, which is always the same for a key.
    pub folder: Utf8PathBuf,
    pub artifact: Artifact,
    /// Whether it holds the metadata of App Intents.
    pub has_app_intents: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lookup {
    Hit(Entry),
    Miss,
    /// Holds what is wrong, such as `'Core.framework/Core' is missing`.
    Damaged(String),
}

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("cannot find a folder for the cache: {0}; set FORGE_CACHE_DIR to one")]
    NoFolder(String),
    #[error("cannot {action} '{path}': {error}")]
    Io { action: &'static str, path: Utf8PathBuf, error: io::Error },
    #[error("cannot store '{name}': {reason}")]
    Unfit { name: String, reason: String },
    #[error("{0}")]
    BadArchive(String),
    #[error(transparent)]
    Lock(#[from] LockError),
}

/// For `map_err`: says what was being done, and to which path.
fn cannot<E: Into<io::Error>>(action: &'static str, path: &Utf8Path) -> impl FnOnce(E) -> StoreError {
    move |error| StoreError::Io { action, path: path.to_owned(), error: error.into() }
}

/// Clones share their scratch space, and with it their hold on the entries in use.
#[derive(Clone)]
pub struct Store {
    root: Utf8PathBuf,
    scratch: Arc<Mutex<Option<Arc<Scratch>>>>,
}

impl Store {
    /// Creates nothing until something is written.
    pub fn from_environment() -> Result<Self, StoreError> {
        location::find(|name| std::env::var_os(name)).map(Self::at).map_err(StoreError::NoFolder)
    }

    pub fn at(root: Utf8PathBuf) -> Self {
        Self { root, scratch: Arc::default() }
    }

    pub fn root(&self) -> &Utf8Path {
        &self.root
    }

    /// Reads an entry's bytes only if its metadata has changed since they were last read.
    pub fn lookup(&self, key: &Digest) -> Lookup {
        self.check(key, Depth::Metadata)
    }

    /// Reads every byte of an entry.
    pub fn verify(&self, key: &Digest) -> Lookup {
        self.check(key, Depth::Bytes)
    }

    /// Records that these entries were used, and keeps `prune` off them while this store is open.
    /// A store that cannot be written to records nothing.
    pub fn mark_used(&self, keys: &[Digest]) {
        if keys.is_empty() || !self.root.is_dir() {
            return;
        }
        if let Ok(scratch) = self.scratch() {
            scratch.hold(keys);
            keys.par_iter().with_min_len(64).for_each(|key| touch(&self.folder_of(key).join(RECORD)));
        }
    }

    /// The key of every entry, intact or not, sorted.
    pub fn keys(&self) -> Result<Vec<Digest>, StoreError> {
        self.keys_in(ARTIFACTS)
    }

    fn keys_in(&self, bucket: &str) -> Result<Vec<Digest>, StoreError> {
        let names = names_in(&self.root.join(bucket))?;
        let key = |name: &String| name.parse().ok().filter(|key: &Digest| key.to_string() == *name);
        Ok(names.iter().filter_map(key).collect())
    }

    fn folder_of(&self, key: &Digest) -> Utf8PathBuf {
        self.root.join(format!("{ARTIFACTS}/{key}"))
    }

    fn entry(&self, key: &Digest, record: &record::Record) -> Entry {
        let has_app_intents =
            record.files.keys().any(|path| path.ends_with(".appintents/extract.actionsdata"));
        Entry {
            folder: self.folder_of(key).join(PAYLOAD),
            artifact: record.artifact.clone(),
            has_app_intents,
        }
    }

    fn create_bucket(&self, bucket: &str) -> Result<Utf8PathBuf, StoreError> {
        let folder = self.root.join(bucket);
        if !folder.is_dir() {
            fs::create_dir_all(&folder).map_err(cannot("write to the cache at", &self.root))?;
        }
        Ok(folder)
    }
}

/// Sorted. A folder that does not exist yet is empty.
fn names_in(folder: &Utf8Path) -> Result<Vec<String>, StoreError> {
    let items = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        items => items.and_then(Iterator::collect::<io::Result<Vec<_>>>).map_err(cannot("list", folder))?,
    };
    let mut names: Vec<_> = items.iter().filter_map(|item| item.file_name().into_string().ok()).collect();
    names.sort();
    Ok(names)
}

/// A failure only makes the file look older to `prune`.
fn touch(path: &Utf8Path) {
    let now = Timespec { tv_sec: 0, tv_nsec: UTIME_NOW };
    let times = Timestamps { last_access: now, last_modification: now };
    rustix::fs::utimensat(CWD, path.as_str(), &times, AtFlags::empty()).or_log(format_args!("touch {path}"));
}
