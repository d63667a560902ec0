//! Remembers the digest of each file for as long as its metadata proves it unchanged.

use std::sync::{Mutex, OnceLock, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashMap;
use rustix::fs::Stat;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use crate::base::digest::Digest;
use crate::base::state;

const FILE_NAME: &str = "stat-v1";
/// A record is a hash of the path, a [`Stamp`] and the digest.
const RECORD: usize = 8 + 16 + 32;

type Time = (i64, i64);

/// All that must stay the same for a file to count as unchanged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    /// Size, both times, inode and mode, hashed.
    pub fingerprint: [u8; 16],
    pub is_executable: bool,
    changed: Time,
    device: u64,
}

impl Stamp {
    // The fields' widths differ between Linux and macOS.
    #[allow(clippy::unnecessary_cast)]
    pub fn of(stat: &Stat) -> Self {
        let modified = (stat.st_mtime as i64, stat.st_mtime_nsec as i64);
        let changed = (stat.st_ctime as i64, stat.st_ctime_nsec as i64);
        let (size, inode, mode) = (stat.st_size as i64, stat.st_ino as i64, stat.st_mode as i64);
        let fields = [size, modified.0, modified.1, changed.0, changed.1, inode, mode].map(i64::to_le_bytes);
        let fingerprint = xxh3_128(fields.as_flattened()).to_le_bytes();
        let is_executable = mode & 0o100 != 0;
        Self { fingerprint, is_executable, changed: changed.max(modified), device: stat.st_dev as u64 }
    }

    /// The file system's clock, read from a new file in the workspace's state folder.
    pub fn now(root: &Utf8Path) -> Option<Self> {
        let file = tempfile::tempfile_in(state::create(root).ok()?).ok()?;
        Some(Self::of(&rustix::fs::fstat(file).ok()?))
    }

    /// A file as new as the clock could change again within the same tick, and keep its stamp.
    pub fn is_older_than(&self, clock: &Self) -> bool {
        // Another volume may round its times down, to two seconds at worst.
        let margin = if self.device == clock.device { 0 } else { 2 };
        (self.changed.0.saturating_add(margin), self.changed.1) < clock.changed
    }
}

pub struct StatCache {
    root: Utf8PathBuf,
    known: FxHashMap<u64, ([u8; 16], Digest)>,
    learned: Mutex<Vec<(u64, [u8; 16], Digest)>>,
    /// The file system's clock before any file was read; `None` if the state cannot be written.
    clock: OnceLock<Option<Stamp>>,
    writable: bool,
}

impl StatCache {
    /// A missing or damaged cache is an empty one.
    pub fn load(root: &Utf8Path, writable: bool) -> Self {
        let bytes = state::load(root, FILE_NAME).unwrap_or_default();
        let known = decode(&bytes).unwrap_or_default();
        Self { root: root.to_owned(), known, learned: Mutex::default(), clock: OnceLock::new(), writable }
    }

    pub fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    pub fn get(&self, path: &str, stamp: &Stamp) -> Option<Digest> {
        let (fingerprint, digest) = self.known.get(&xxh3_64(path.as_bytes()))?;
        (*fingerprint == stamp.fingerprint).then_some(*digest)
    }

    /// Must be called before a file is opened, if its digest is to be [`Self::learn`]ed.
    pub fn start_clock(&self) {
        self.clock.get_or_init(|| self.writable.then(|| Stamp::now(&self.root))?);
    }

    /// Records a file only if it is older than the clock.
    pub fn learn(&self, path: &str, stamp: &Stamp, digest: Digest) {
        let Some(Some(clock)) = self.clock.get() else { return };
        if stamp.is_older_than(clock) {
            let record = (xxh3_64(path.as_bytes()), stamp.fingerprint, digest);
            self.learned.lock().unwrap_or_else(PoisonError::into_inner).push(record);
        }
    }

    /// Saves what was learned.
    ///
    /// `files_in_use` is the size of the workspace, if this run has seen all of it. Records of files
    /// that are gone are harmless until they outnumber the rest; then the cache starts afresh.
    pub fn save(mut self, files_in_use: Option<usize>) {
        let learned = self.learned.into_inner().unwrap_or_else(PoisonError::into_inner);
        if learned.is_empty() {
            return;
        }
        if files_in_use.is_some_and(|files| self.known.len() > 2 * files) {
            self.known.clear();
        }
        self.known.extend(learned.into_iter().map(|(path, stamp, digest)| (path, (stamp, digest))));
        state::save(&self.root, FILE_NAME, encode(&self.known));
    }
}

fn encode(records: &FxHashMap<u64, ([u8; 16], Digest)>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(records.len() * RECORD + 8);
    for (path, (stamp, digest)) in records {
        bytes.extend_from_slice(&path.to_le_bytes());
        bytes.extend_from_slice(stamp);
        bytes.extend_from_slice(&digest.0);
    }
    bytes
}

fn decode(bytes: &[u8]) -> Option<FxHashMap<u64, ([u8; 16], Digest)>> {
    let (records, _) = bytes.as_chunks::<RECORD>();
    let mut known = FxHashMap::with_capacity_and_hasher(records.len(), Default::default());
    for record in records {
        let (path, rest) = record.split_first_chunk::<8>()?;
        let (stamp, digest) = rest.split_first_chunk::<16>()?;
        known.insert(u64::from_le_bytes(*path), (*stamp, Digest(digest.try_into().ok()?)));
    }
    Some(known)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stamp(seconds: i64, device: u64) -> Stamp {
        Stamp { fingerprint: [1; 16], is_executable: false, changed: (seconds, 0), device }
    }

    #[test]
    fn a_file_as_new_as_the_clock_is_not_remembered() {
        let folder = tempfile::tempdir().unwrap();
        let root = Utf8Path::from_path(folder.path()).unwrap();
        let cache = StatCache::load(root, true);
        cache.clock.get_or_init(|| Some(stamp(100, 1)));
        let cases =
            [("older", stamp(99, 1), true), ("same", stamp(100, 1), false), ("volume", stamp(99, 2), false)];
        for (path, stamp, _) in &cases {
            cache.learn(path, stamp, Digest::of(b""));
        }
        cache.save(None);
        let cache = StatCache::load(root, true);
        for (path, stamp, remembered) in &cases {
            assert_eq!(cache.get(path, stamp).is_some(), *remembered, "{path}");
        }
    }
}
