//! A table of [`Stamps`](super::Stamps) from an earlier run, and what the disk says of its paths now.
//!
//! Each path is looked at once. If the table no longer holds, the run that follows takes the same answers
//! rather than asking for them again.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::open_folder::OpenFolder;
use super::stamps::{ABSENT, NONE, digest_of};
use super::stat_cache::Stamp;
use super::{Scan, path_table};
use crate::base::digest::Digest;
use crate::base::log::OrLog;
use crate::base::path::FilePath;
use crate::base::{reads, state};

/// With more folders to read again than this, it pays to make new stamps.
const MOST_LISTINGS: usize = 64;
const ROWS_PER_BATCH: usize = 512;

/// The default has no rows. Clones share what has been found.
#[derive(Clone, Default)]
pub struct SavedStamps(Arc<Table>);

#[derive(Default)]
struct Table {
    root: Utf8PathBuf,
    bytes: Arc<Vec<u8>>,
    /// Where each row begins in `bytes`.
    starts: Vec<usize>,
    /// Today's stamps, for each batch of rows.
    found: Vec<OnceLock<Vec<Option<Stamp>>>>,
    /// The number of a row, by the hash of its path.
    index: OnceLock<FxHashMap<u64, usize>>,
    questions_at_start: usize,
}

impl SavedStamps {
    /// `None` if that part of `bytes` is no table.
    pub fn new(root: &Utf8Path, bytes: &Arc<Vec<u8>>, part: Range<usize>) -> Option<Self> {
        let (mut starts, mut rest) = (Vec::new(), bytes.get(part.clone())?);
        while !rest.is_empty() {
            starts.push(part.end - rest.len());
            (_, _, rest) = path_table::split_first(rest)?;
        }
        let found = starts.chunks(ROWS_PER_BATCH).map(|_| OnceLock::new()).collect();
        let (root, bytes) = (root.to_owned(), Arc::clone(bytes));
        let (index, questions_at_start) = (OnceLock::new(), reads::questions_so_far());
        Some(Self(Arc::new(Table { root, bytes, starts, found, index, questions_at_start })))
    }

    /// `key` stands for whatever else the result depends on.
    pub fn save(root: &Utf8Path, name: &str, key: &Digest, tables: &[&[u8]]) {
        state::save(root, name, [&[&key.0[..]], tables].concat().concat());
    }

    /// What [`Self::save`] has put under this name and key.
    pub fn load(root: &Utf8Path, name: &str, key: &Digest) -> Option<Self> {
        let bytes = Arc::new(state::load(root, name).filter(|bytes| bytes.starts_with(&key.0))?);
        Self::new(root, &bytes, key.0.len()..bytes.len())
    }

    /// Whether every path is as it was.
    pub fn hold(&self) -> bool {
        let (scan, listings) = (Scan::new(&self.0.root), AtomicUsize::new(0));
        let row_holds = |row: usize, now: &Option<Stamp>| {
            let Some((path, value)) = self.0.row(row) else { return false };
            let (stamp, listing) = value.split_at(16);
            if now.map_or(ABSENT, |now| now.fingerprint) == stamp {
                return true;
            }
            let Ok(path) = str::from_utf8(path) else { return false };
            // Editors save by renaming, which changes a folder's stamp but not what it lists.
            let holds = listing != NONE
                && (stamp == NONE || listings.fetch_add(1, Ordering::Relaxed) < MOST_LISTINGS)
                && scan.read_folder(&FilePath::new(path)).is_ok_and(|now| digest_of(now.iter()) == listing);
            if !holds {
                tracing::debug!("'{path}' may have changed");
            }
            holds
        };
        (0..self.0.found.len()).into_par_iter().all(|batch| {
            (batch * ROWS_PER_BATCH..).zip(self.0.batch(batch)).all(|(row, now)| row_holds(row, now))
        })
    }

    /// Looks at the remaining paths on a thread of its own, which uses the cores that loading leaves idle.
    pub fn look_ahead(&self) {
        let table = Arc::clone(&self.0);
        let look = move || {
            table.index();
            for batch in 0..table.found.len() {
                table.batch(batch);
            }
        };
        std::thread::Builder::new().spawn(look).or_log("start a thread");
    }

    /// The stamp that a path had at some time since this table was loaded, if it has a row and exists.
    pub(super) fn current(&self, path: &FilePath) -> Option<Stamp> {
        // A script or a tool that has run since may have written anywhere.
        if self.0.starts.is_empty() || reads::questions_so_far() != self.0.questions_at_start {
            return None;
        }
        self.found_for(path)
    }

    fn found_for(&self, path: &FilePath) -> Option<Stamp> {
        let path = path.as_str().as_bytes();
        let row = *self.0.index().get(&xxh3_64(path))?;
        if self.0.row(row)?.0 != path {
            return None;
        }
        self.0.batch(row / ROWS_PER_BATCH)[row % ROWS_PER_BATCH]
    }
}

impl Table {
    fn row(&self, row: usize) -> Option<(&[u8], &[u8; 32])> {
        let (path, value, _) = path_table::split_first(&self.bytes[self.starts[row]..])?;
        Some((path, value))
    }

    fn batch(&self, batch: usize) -> &[Option<Stamp>] {
        self.found[batch].get_or_init(|| {
            let mut reader = OpenFolder::new(&self.root);
            let rows = batch * ROWS_PER_BATCH..self.starts.len().min((batch + 1) * ROWS_PER_BATCH);
            rows.map(|row| reader.stamp(str::from_utf8(self.row(row)?.0).ok()?)).collect()
        })
    }

    fn index(&self) -> &FxHashMap<u64, usize> {
        self.index.get_or_init(|| {
            let mut index = FxHashMap::with_capacity_and_hasher(self.starts.len(), Default::default());
            for row in 0..self.starts.len() {
                index.extend(self.row(row).map(|(path, _)| (xxh3_64(path), row)));
            }
            index
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Clock, Stamps};
    use super::*;

    #[test]
    fn gives_the_present_stamp_of_each_row_after_any_has_changed() {
        let temporary = tempfile::tempdir().unwrap();
        let root = Utf8Path::from_path(temporary.path()).unwrap();
        let paths: Vec<_> = (0..2 * ROWS_PER_BATCH + 1).map(|number| root.join(number.to_string())).collect();
        for path in &paths {
            std::fs::write(path, "").unwrap();
        }
        let clock = std::iter::repeat_with(|| Clock::after_next_tick(root)).flatten().next().unwrap();
        let key = Digest::of(b"key");
        SavedStamps::save(root, "stamps", &key, &[&Stamps::take(clock, &Scan::new(root), &paths).table()]);
        assert!(SavedStamps::load(root, "stamps", &key).unwrap().hold());
        assert!(SavedStamps::load(root, "stamps", &Digest::of(b"another")).is_none());

        std::fs::write(root.join("999"), "edited").unwrap();
        std::fs::remove_file(root.join("7")).unwrap();
        std::fs::write(root.join("new"), "").unwrap();
        let saved = SavedStamps::load(root, "stamps", &key).unwrap();
        assert!(!saved.hold());
        for path in &paths {
            let now = rustix::fs::stat(path.as_str()).ok().map(|stat| Stamp::of(&stat));
            assert!(saved.found_for(&FilePath::from_absolute(path, root)) == now, "{path}");
        }
        assert!(saved.found_for(&FilePath::new("new")).is_none());
        reads::asked_a_question();
        assert!(saved.current(&FilePath::new("1")).is_none());
    }
}
