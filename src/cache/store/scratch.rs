//! One process's private part of the store, and the locks between processes.
//!
//! The process keeps `<id>.lock` locked while it lives and lists in it the entries it is using.
//! It works in the folder `<id>`. Once the lock is free, both are abandoned.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;

use super::{LOCKS, SCRATCH, Store, StoreError, cannot, names_in};
use crate::base::digest::Digest;
use crate::base::lock::{self, Lock, WaitFor};
use crate::base::log::OrLog;
use crate::base::tree::{remove_tree, size_of_tree};

pub struct Scratch {
    lock: File,
    folder: Utf8PathBuf,
    paths_given: AtomicU64,
}

impl Scratch {
    fn create(bucket: &Utf8Path) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        builder.prefix("").suffix(".lock").rand_bytes(16).append(true);
        builder.permissions(Permissions::from_mode(0o666));
        loop {
            let (lock, path) = builder.tempfile_in(bucket)?.keep()?;

            // A sweep may have taken it for abandoned before it was locked.
            if lock::try_lock(&lock)? && lock.metadata()?.nlink() > 0 {
                let folder = Utf8PathBuf::try_from(path.with_extension("")).map_err(io::Error::other)?;
                return Ok(Self { lock, folder, paths_given: AtomicU64::new(0) });
            }
        }
    }

    /// A path that nothing else uses, on the same volume as the entries.
    pub fn fresh_path(&self) -> Result<Utf8PathBuf, StoreError> {
        if !self.folder.is_dir() {
            fs::create_dir_all(&self.folder).map_err(cannot("create", &self.folder))?;
        }
        Ok(self.folder.join(self.paths_given.fetch_add(1, Ordering::Relaxed).to_string()))
    }

    /// Asks `prune` to leave these entries alone. On a full disk it will not hear of them.
    pub fn hold(&self, keys: &[Digest]) {
        let bytes: Vec<u8> = keys.iter().flat_map(|key| key.0).collect();
        (&self.lock).write_all(&bytes).or_log("note the entries in use");
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // Whatever is left, the next sweep takes.
        remove_tree(&self.folder).or_log(format_args!("remove {}", self.folder));
        fs::remove_file(self.folder.with_extension("lock")).or_log("remove a lock");
    }
}

/// What other processes have in their scratch space.
#[derive(Default)]
pub struct Survey {
    pub held: FxHashSet<Digest>,
    pub abandoned_bytes: u64,
}

impl Store {
    pub(super) fn scratch(&self) -> Result<Arc<Scratch>, StoreError> {
        let mut slot = self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(scratch) = &*slot {
            return Ok(scratch.clone());
        }
        let bucket = self.create_bucket(SCRATCH)?;
        let scratch = Scratch::create(&bucket).map_err(cannot("write to the cache at", &self.root))?;
        Ok(slot.insert(Arc::new(scratch)).clone())
    }

    /// A file without a name, on the store's volume, which goes when it is closed.
    pub fn temporary_file(&self) -> Result<File, StoreError> {
        let path = self.scratch()?.fresh_path()?;
        let file = File::create_new(&path).and_then(|file| fs::remove_file(&path).map(|()| file));
        file.map_err(cannot("create", &path))
    }

    /// Finds what living processes hold and what dead ones left, deleting the latter if `sweep`.
    pub(super) fn survey(&self, sweep: bool) -> Result<Survey, StoreError> {
        let bucket = self.root.join(SCRATCH);
        let mut ids = names_in(&bucket)?;
        for name in ids.iter_mut() {
            name.truncate(name.trim_end_matches(".lock").len());
        }
        ids.dedup();
        let mut survey = Survey::default();
        for id in ids.iter().filter(|id| !id.is_empty() && id.chars().all(char::is_alphanumeric)) {
            let (folder, lock_path) = (bucket.join(id), bucket.join(format!("{id}.lock")));
            let lock = match File::open(&lock_path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => None,
                opened => Some(opened.map_err(cannot("open", &lock_path))?),
            };
            if let Some(mut lock) = lock.as_ref().filter(|lock| lock.try_lock_shared().is_err()) {
                let mut bytes = Vec::new();
                lock.read_to_end(&mut bytes).map_err(cannot("read", &lock_path))?;
                survey.held.extend(bytes.as_chunks().0.iter().copied().map(Digest));
                continue;
            }
            survey.abandoned_bytes += size_of_tree(&folder);
            if sweep {
                remove_tree(&folder).map_err(cannot("delete", &folder))?;
                remove_tree(&lock_path).map_err(cannot("delete", &lock_path))?;
            }
        }
        Ok(survey)
    }

    /// Must be held to add, replace or delete an entry, so that it is the one that was judged.
    pub(super) fn lock_entry(&self, key: &Digest) -> Result<Lock, StoreError> {
        let path = self.create_bucket(LOCKS)?.join(format!("{:02x}", key.0[0]));
        Ok(Lock::take(&path, WaitFor::Rename, || ())?)
    }
}
