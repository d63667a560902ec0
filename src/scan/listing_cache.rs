//! Remembers what each folder lists for as long as its metadata proves it unchanged.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use camino::Utf8Path;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::stat_cache::Stamp;
use super::{Entry, EntryKind};
use crate::base::path::FilePath;
use crate::base::state;

const FILE_NAME: &str = "listings-v1";
const KINDS: [(char, EntryKind); 3] =
    [('f', EntryKind::File), ('d', EntryKind::Folder), ('u', EntryKind::Unusable)];

/// By the hash of a path: its stamp, and where its entries are.
type Index = FxHashMap<u64, ([u8; 16], Range<usize>)>;

#[derive(Clone)]
pub struct Listing {
    pub entries: Arc<[Entry]>,
    /// The folder's, from before it was read. `None` if it cannot vouch for the entries.
    pub stamp: Option<Stamp>,
}

/// A record is a hash of the path, a [`Stamp`], and the length of a text that has a letter for the kind, the
/// name and a slash for each entry.
#[derive(Default)]
pub struct ListingCache {
    bytes: Vec<u8>,
    known: Index,
    has_missed: AtomicBool,
}

impl ListingCache {
    /// A missing or damaged cache is an empty one.
    pub fn load(root: &Utf8Path) -> Self {
        let bytes = state::load(root, FILE_NAME).unwrap_or_default();
        Self { known: index(&bytes).unwrap_or_default(), bytes, has_missed: AtomicBool::new(false) }
    }

    pub fn get(&self, folder: &FilePath, stamp: &Stamp) -> Option<Arc<[Entry]>> {
        let Some(names) = self.names(folder, stamp) else {
            self.has_missed.store(true, Ordering::Relaxed);
            return None;
        };
        let mut entries = Vec::new();
        for text in str::from_utf8(names).ok()?.split_terminator('/') {
            let (name, kind) =
                KINDS.iter().find_map(|(letter, kind)| Some((text.strip_prefix(*letter)?, *kind)))?;
            entries.push(Entry { path: folder.child(name), kind, symlink: false });
        }
        Some(entries.into())
    }

    fn names(&self, folder: &FilePath, stamp: &Stamp) -> Option<&[u8]> {
        let (fingerprint, names) = self.known.get(&xxh3_64(folder.as_str().as_bytes()))?;
        (*fingerprint == stamp.fingerprint).then(|| &self.bytes[names.clone()])
    }

    /// Keeps the listings that are older than `clock`, unless all came from here.
    pub fn save(&self, root: &Utf8Path, clock: &Stamp, listings: &[(FilePath, Listing)]) {
        if !self.has_missed.load(Ordering::Relaxed) {
            return;
        }
        let (mut bytes, mut names) = (Vec::with_capacity(self.bytes.len()), String::new());
        for (folder, listing) in listings {
            let Some(stamp) = listing.stamp.filter(|stamp| stamp.is_older_than(clock)) else { continue };
            let names = self.names(folder, &stamp).unwrap_or_else(|| spell(&listing.entries, &mut names));
            bytes.extend_from_slice(&xxh3_64(folder.as_str().as_bytes()).to_le_bytes());
            bytes.extend_from_slice(&stamp.fingerprint);
            bytes.extend_from_slice(&(names.len() as u64).to_le_bytes());
            bytes.extend_from_slice(names);
        }
        state::save(root, FILE_NAME, bytes);
    }
}

fn spell<'a>(entries: &[Entry], text: &'a mut String) -> &'a [u8] {
    text.clear();
    for entry in entries {
        text.extend(KINDS.iter().find(|(_, kind)| *kind == entry.kind).map(|(letter, _)| letter));
        text.push_str(entry.path.name());
        text.push('/');
    }
    text.as_bytes()
}

fn index(bytes: &[u8]) -> Option<Index> {
    let (mut known, mut records) = (FxHashMap::default(), bytes);
    while let Some((path, rest)) = records.split_first_chunk() {
        let (stamp, rest) = rest.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        records = rest.get(usize::try_from(u64::from_le_bytes(*length)).ok()?..)?;
        known.insert(
            u64::from_le_bytes(*path),
            (*stamp, bytes.len() - rest.len()..bytes.len() - records.len()),
        );
    }
    Some(known)
}

#[cfg(test)]
mod tests {
    use super::super::{Clock, Scan};
    use super::*;

    #[test]
    fn a_saved_listing_serves_only_while_the_folder_is_unchanged() {
        let temporary = tempfile::tempdir().unwrap();
        let (root, folder) = (Utf8Path::from_path(temporary.path()).unwrap(), FilePath::new("A"));
        std::fs::create_dir_all(root.join("A/d é")).unwrap();
        std::fs::write(root.join("A/f"), "").unwrap();
        let listed = |scan: &Scan| format!("{:?}", scan.list(&folder).unwrap());
        let saved = || {
            let stamp = Stamp::of(&rustix::fs::stat(root.join("A").as_str()).unwrap());
            ListingCache::load(root).get(&folder, &stamp).map(|entries| format!("{entries:?}"))
        };
        let clock = std::iter::repeat_with(|| Clock::after_next_tick(root)).flatten().next().unwrap();
        let scan = Scan::with_saved_listings(root, Default::default());
        let first = listed(&scan);
        scan.save_listings(clock);
        assert_eq!(saved(), Some(first));

        std::fs::write(root.join("A/new"), "").unwrap();
        assert_eq!(saved(), None);
        let scan = Scan::with_saved_listings(root, Default::default());
        assert!(listed(&scan).contains("A/new"));
        scan.save_listings(clock);
        assert_eq!(saved(), None, "it is newer than the clock");
    }
}
