//! The metadata of all that a run read. While none of it changes, the run would give the same result.

use std::os::fd::OwnedFd;
use std::sync::atomic::{AtomicUsize, Ordering};

use camino::Utf8Path;
use rayon::prelude::*;
use rustix::fs::{AtFlags, Mode, OFlags};
use xxhash_rust::xxh3::Xxh3;

use super::path_table::{self, Row};
use super::stat_cache::Stamp;
use super::{Entry, Scan};
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::base::{sorted, state};

/// In place of a stamp that proves nothing, and of the listing of a file.
const NONE: [u8; 16] = [0; 16];
/// In place of the stamp of what does not exist.
const ABSENT: [u8; 16] = [1; 16];
/// With more folders to read again than this, it pays to make new stamps.
const MOST_LISTINGS: usize = 64;
const ROWS_PER_TASK: usize = 512;

/// Must be made before the run reads anything.
pub struct Stamps {
    clock: Stamp,
}

impl Stamps {
    /// `None` if the workspace's state cannot be written.
    pub fn start(root: &Utf8Path) -> Option<Self> {
        Some(Self { clock: Stamp::now(root)? })
    }

    /// Saves the stamps of `files`, and of every folder that `scan` has listed. `key` stands for whatever
    /// else the result depends on.
    pub fn save(self, name: &str, key: &Digest, scan: &Scan, files: Vec<FilePath>) {
        let root = scan.root();
        let mut rows: Vec<(FilePath, [u8; 16], bool)> =
            sorted(files).into_iter().map(|path| (path, NONE, true)).collect();
        for (folder, listing) in scan.listed() {
            // What a symlink leads to can come and go without a change to the folder.
            rows.push((folder, digest_of(&listing), !listing.iter().any(|entry| entry.symlink)));
        }
        rows.sort_by(|a, b| split(a.0.as_str()).cmp(&split(b.0.as_str())));
        let encode = |rows: &[(FilePath, [u8; 16], bool)]| {
            let (mut table, mut reader) = (Vec::new(), StampReader::new(root));
            for (path, listing, is_provable) in rows {
                let stamp = match reader.read(path.as_str()) {
                    Some(stamp) if *is_provable && stamp.is_older_than(&self.clock) => stamp.fingerprint,
                    // If it went while the run read it, so that the result may rest on it, its folder is new.
                    None if reader
                        .read(path.parent().as_str())
                        .is_none_or(|it| it.is_older_than(&self.clock)) =>
                    {
                        ABSENT
                    }
                    _ => NONE,
                };
                let mut value = [0; 32];
                value.copy_from_slice([stamp, *listing].as_flattened());
                path_table::push(&mut table, (path.as_str(), &value));
            }
            table
        };
        let mut pieces: Vec<Vec<u8>> = rows.par_chunks(ROWS_PER_TASK).map(encode).collect();
        pieces.insert(0, key.0.to_vec());
        state::save(root, name, pieces.concat());
    }

    /// Whether stamps were saved under this name and key, and all still hold.
    pub fn hold(root: &Utf8Path, name: &str, key: &Digest) -> bool {
        let bytes = state::load(root, name).unwrap_or_default();
        let Some(rows) = bytes.strip_prefix(&key.0).and_then(path_table::rows) else { return false };
        let (scan, listings) = (Scan::new(root), AtomicUsize::new(0));
        let all_hold = |rows: &[Row]| {
            let mut reader = StampReader::new(root);
            rows.iter().all(|&(path, value)| {
                let (stamp, listing) = value.split_at(16);
                if reader.read(path).map_or(ABSENT, |now| now.fingerprint) == stamp {
                    return true;
                }
                // Editors save by renaming, which changes a folder's stamp but not what it lists.
                let holds = listing != NONE
                    && (stamp == NONE || listings.fetch_add(1, Ordering::Relaxed) < MOST_LISTINGS)
                    && scan.read_folder(&FilePath::new(path)).is_ok_and(|now| digest_of(&now) == listing);
                if !holds {
                    tracing::debug!("'{path}' may have changed");
                }
                holds
            })
        };
        rows.par_chunks(ROWS_PER_TASK).all(all_hold)
    }
}

fn digest_of(listing: &[Entry]) -> [u8; 16] {
    let mut hasher = Xxh3::new();
    for entry in listing {
        hasher.update(entry.path.name().as_bytes());
        hasher.update(&[0, entry.kind as u8, entry.symlink.into()]);
    }
    hasher.digest128().to_le_bytes()
}

/// The folder, with its slash, and the name.
fn split(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

/// Keeps the last folder open, so that the kernel resolves one name for each file instead of a whole path.
struct StampReader<'a> {
    root: &'a Utf8Path,
    folder: Option<(String, OwnedFd)>,
}

impl<'a> StampReader<'a> {
    fn new(root: &'a Utf8Path) -> Self {
        Self { root, folder: None }
    }

    fn read(&mut self, path: &str) -> Option<Stamp> {
        let (parent, name) = split(path);
        if self.folder.as_ref().is_none_or(|(open, _)| open != parent) {
            let absolute = FilePath::new(parent).absolute(self.root);
            let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
            self.folder =
                Some((parent.to_owned(), rustix::fs::open(absolute.as_str(), flags, Mode::empty()).ok()?));
        }
        let name = if name.is_empty() { "." } else { name };
        Some(Stamp::of(&rustix::fs::statat(&self.folder.as_ref()?.1, name, AtFlags::empty()).ok()?))
    }
}
