//! Making room: evicting the least recently used entries, and what dead processes left behind.

use std::fs;
use std::time::{Duration, SystemTime};

use camino::Utf8Path;
use rayon::prelude::*;

use super::record::Record;
use super::{Lookup, PASSES, RECORD, REMOTE_DAMAGE, Store, StoreError, cannot};
use crate::base::digest::Digest;
use crate::base::tree::{remove_tree, size_of_tree};

#[derive(Clone, Copy, Default)]
pub struct Limits {
    /// Of all entries together, in bytes.
    pub max_size: Option<u64>,
    /// Since the last use of an entry or a pass.
    pub max_age: Option<Duration>,
}

#[derive(Debug, Default)]
pub struct Pruned {
    /// Least recently used first.
    pub evicted: Vec<Evicted>,
    pub kept: usize,
    pub kept_bytes: u64,
    /// How many were kept only because a running forge is using them.
    pub in_use: usize,
    pub passes: usize,
    pub abandoned_bytes: u64,
}

#[derive(Debug)]
pub struct Evicted {
    pub key: Digest,
    pub name: Option<String>,
    pub bytes: u64,
}

impl Store {
    /// With `dry_run`, says what would go and changes nothing.
    pub fn prune(&self, limits: Limits, dry_run: bool) -> Result<Pruned, StoreError> {
        let measure = |key| (self.last_use(&key), key, size_of_tree(self.folder_of(&key)));
        let mut entries: Vec<_> = self.keys()?.into_par_iter().map(measure).collect();
        entries.sort();
        // After the times: whoever starts to use an entry from now on changes its time.
        let survey = self.survey(!dry_run)?;
        let cutoff = limits.max_age.and_then(|age| SystemTime::now().checked_sub(age));
        let mut pruned = Pruned {
            kept: entries.len(),
            kept_bytes: entries.iter().map(|(.., bytes)| bytes).sum(),
            abandoned_bytes: survey.abandoned_bytes,
            passes: self.prune_notes(PASSES, cutoff, dry_run)?,
            ..Pruned::default()
        };
        self.prune_notes(REMOTE_DAMAGE, cutoff, dry_run)?;
        for (used, key, bytes) in entries {
            let too_old = cutoff.is_some() && used < cutoff;
            if !too_old && limits.max_size.is_none_or(|limit| pruned.kept_bytes <= limit) {
                break;
            }
            let name = self.name_of(&key);
            if !survey.held.contains(&key)
                && (dry_run || self.remove_if(&key, || self.last_use(&key) == used)?)
            {
                pruned.evicted.push(Evicted { key, name, bytes });
            } else if self.folder_of(&key).exists() {
                pruned.in_use += 1;
                continue;
            }
            pruned.kept -= 1;
            pruned.kept_bytes -= bytes;
        }
        Ok(pruned)
    }

    /// Deletes every test pass, and counts them.
    pub fn forget_passes(&self) -> Result<usize, StoreError> {
        self.prune_notes(PASSES, Some(SystemTime::now()), false)
    }

    /// Deletes the old files in a bucket that has one for each key, and counts them.
    fn prune_notes(
        &self,
        bucket: &str,
        cutoff: Option<SystemTime>,
        dry_run: bool,
    ) -> Result<usize, StoreError> {
        let paths = self.keys_in(bucket)?.into_iter().map(|key| self.root.join(format!("{bucket}/{key}")));
        let old: Vec<_> =
            paths.filter(|path| modified(path).is_some_and(|used| Some(used) < cutoff)).collect();
        for path in old.iter().filter(|_| !dry_run) {
            remove_tree(path).map_err(cannot("delete", path))?;
        }
        Ok(old.len())
    }

    /// Deletes the entry for `key`, unless another process has mended it in the meantime.
    pub fn remove_damaged(&self, key: &Digest) -> Result<(), StoreError> {
        self.remove_if(key, || matches!(self.verify(key), Lookup::Damaged(_))).map(drop)
    }

    /// The target that an entry was stored for, as long as its record can be read.
    pub fn name_of(&self, key: &Digest) -> Option<String> {
        let bytes = fs::read(self.folder_of(key).join(RECORD)).ok()?;
        Some(Record::decode(&bytes, key).ok()?.artifact.name)
    }

    /// `None`, which is older than any time, for an entry without a record.
    fn last_use(&self, key: &Digest) -> Option<SystemTime> {
        modified(&self.folder_of(key).join(RECORD))
    }
}

fn modified(path: &Utf8Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}
