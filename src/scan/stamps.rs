//! The metadata of all that a run read. While none of it changes, the run would give the same result.

use std::time::Duration;

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::Xxh3;

use super::listing_cache::Listing;
use super::open_folder::OpenFolder;
use super::path_table;
use super::stat_cache::Stamp;
use super::{Entry, FilesRead, Scan};
use crate::base::digest::Digest;
use crate::base::path::{FilePath, split_name};

/// In place of a stamp that proves nothing, and of the listing of a file.
pub(super) const NONE: [u8; 16] = [0; 16];
/// In place of the stamp of what does not exist.
pub(super) const ABSENT: [u8; 16] = [1; 16];
const ROWS_PER_TASK: usize = 512;
/// How long to wait for the file system's clock to tick. Most do within a few milliseconds.
const TICK_POLLS: usize = 25;

/// The file system's time. Only what is older can be vouched for, so it must be read before anything else is.
#[derive(Clone, Copy)]
pub struct Clock(pub(super) Stamp);

impl Clock {
    /// `None` if the workspace's state cannot be written.
    pub fn now(root: &Utf8Path) -> Option<Self> {
        Stamp::now(root).map(Self)
    }

    /// Waits until all that has been written so far is older.
    pub fn after_next_tick(root: &Utf8Path) -> Option<Self> {
        let before = Stamp::now(root)?;
        for _ in 0..TICK_POLLS {
            let now = Stamp::now(root)?;
            if before.is_older_than(&now) {
                return Some(Self(now));
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        None
    }

    fn vouch_for(&self, stamp: &Stamp) -> [u8; 16] {
        if stamp.is_older_than(&self.0) { stamp.fingerprint } else { NONE }
    }
}

struct Row {
    path: FilePath,
    stamp: [u8; 16],
    listing: [u8; 16],
}

#[derive(Default)]
pub struct Stamps {
    rows: Vec<Row>,
}

impl Stamps {
    /// Of every folder that `scan` has listed, and of `paths`, which are absolute.
    pub fn take(clock: Clock, scan: &Scan, paths: &[Utf8PathBuf]) -> Self {
        let row = |(path, listing): (FilePath, Listing)| Row {
            path,
            stamp: listing.stamp.map_or(NONE, |stamp| clock.vouch_for(&stamp)),
            listing: digest_of(listing.entries.iter()),
        };
        let mut rows: Vec<Row> = scan.listings().into_par_iter().map(row).collect();
        rows.par_sort_by_cached_key(|row| by_folder(row.path.clone()));
        rows.extend(Self::take_unlisted(clock, scan, paths).rows);
        Self { rows }
    }

    /// Of `paths` alone, without the folders that [`Self::take`] covers.
    pub fn take_unlisted(clock: Clock, scan: &Scan, paths: &[Utf8PathBuf]) -> Self {
        let root = format!("{}/", scan.root());
        let mut distinct = FxHashSet::default();
        for path in paths {
            let inside = path.as_str().strip_prefix(&root).or((path == scan.root()).then_some(""));
            distinct.insert(inside.unwrap_or(path.as_str()));
        }
        let mut paths = Vec::from_iter(distinct);
        paths.par_sort_by_cached_key(|&path| by_folder(path));
        let row = |reader: &mut OpenFolder, path: &str| {
            let path = Some(FilePath::new(path)).filter(|path| scan.known_listing(path).is_none())?;
            let stamp = match reader.stamp(path.as_str()) {
                Some(stamp) => clock.vouch_for(&stamp),
                None if is_missing_from_listing(scan, &path)
                    || was_absent_all_along(reader, &path, clock) =>
                {
                    ABSENT
                }
                None => NONE,
            };
            Some(Row { path, stamp, listing: NONE })
        };
        let paths = paths.into_par_iter().with_min_len(ROWS_PER_TASK);
        Self { rows: paths.map_init(|| OpenFolder::new(scan.root()), row).flatten_iter().collect() }
    }

    pub fn append(&mut self, other: Self) {
        self.rows.extend(other.rows);
    }

    pub fn absent(&self) -> FxHashSet<&FilePath> {
        self.rows.iter().filter(|row| row.stamp == ABSENT).map(|row| &row.path).collect()
    }

    /// Takes no new look at these.
    pub fn table_of_files(clock: Clock, files: &[FilesRead]) -> Vec<u8> {
        let files = || files.iter().flatten();
        let mut table = Vec::with_capacity(files().map(|(path, _)| path_table::size(path.as_str())).sum());
        for (path, stamp) in files() {
            push(&mut table, path, clock.vouch_for(stamp), NONE);
        }
        table
    }

    pub fn table(&self) -> Vec<u8> {
        let mut table = Vec::new();
        for row in &self.rows {
            push(&mut table, &row.path, row.stamp, row.listing);
        }
        table
    }

    /// Equal for two runs only if they saw the same. `None` if a file is too new to tell.
    pub fn digest(&self) -> Option<Digest> {
        let mut table = Vec::new();
        for row in &self.rows {
            let proof = [row.listing, row.stamp].into_iter().find(|proof| *proof != NONE)?;
            push(&mut table, &row.path, proof, NONE);
        }
        Some(Digest::of(&table))
    }

    /// The run's own files are no reason to run again: accepts the listings that differ only by those.
    pub fn accept_own_changes<'a>(&mut self, scan: &Scan, changed: impl Iterator<Item = &'a FilePath>) {
        let mut by_folder: FxHashMap<FilePath, FxHashSet<FilePath>> = FxHashMap::default();
        for path in changed {
            let mut path = path.clone();
            while !matches!(path.name(), "" | "..")
                && by_folder.entry(path.parent()).or_default().insert(path.clone())
            {
                path = path.parent();
            }
        }
        for row in self.rows.iter_mut().filter(|row| row.listing != NONE) {
            let Some(own) = by_folder.get(&row.path) else { continue };
            let (Ok(before), Ok(now)) = (scan.list(&row.path), scan.read_folder(&row.path)) else { continue };
            let others =
                |listing: &[Entry]| digest_of(listing.iter().filter(|entry| !own.contains(&entry.path)));
            if others(&before) == others(&now) {
                (row.stamp, row.listing) = (NONE, digest_of(now.iter()));
            }
        }
    }
}

/// The folder may be new for other reasons, as the root is in the first run.
fn is_missing_from_listing(scan: &Scan, path: &FilePath) -> bool {
    scan.known_listing(&path.parent()).is_some_and(|listing| listing.iter().all(|entry| entry.path != *path))
}

fn push(table: &mut Vec<u8>, path: &FilePath, stamp: [u8; 16], listing: [u8; 16]) {
    let mut value = [0; 32];
    value.copy_from_slice([stamp, listing].as_flattened());
    path_table::push(table, (path.as_str(), &value));
}

pub(super) fn digest_of<'a>(listing: impl Iterator<Item = &'a Entry>) -> [u8; 16] {
    let mut hasher = Xxh3::new();
    for entry in listing {
        hasher.update(entry.path.name().as_bytes());
        hasher.update(&[0, entry.kind as u8, entry.symlink.into()]);
    }
    hasher.digest128().to_le_bytes()
}

/// An order in which the paths of one folder are together, as an [`OpenFolder`] likes them.
fn by_folder<T: AsRef<str>>(path: T) -> (usize, T) {
    (split_name(path.as_ref()).0.len(), path)
}

/// If it went while the run read it, so that the result may rest on it, its folder is new.
fn was_absent_all_along(reader: &mut OpenFolder, path: &FilePath, clock: Clock) -> bool {
    reader.stamp(path.parent().as_str()).is_none_or(|folder| folder.is_older_than(&clock.0))
}
