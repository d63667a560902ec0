//! Effects sorted by kind, and checked against each other.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::{Effect, Pieces};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content<'a> {
    Bytes(&'a [u8]),
    Pieces(&'a Pieces),
    Link(&'a str),
}

#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub path: &'a FilePath,
    pub content: Content<'a>,
}

/// Patterns by the folder they apply in.
pub type Owned = BTreeMap<FilePath, BTreeSet<String>>;

#[derive(Default)]
pub struct Wanted<'a> {
    /// Without repeats.
    pub items: Vec<Item<'a>>,
    pub bundles: BTreeSet<&'a FilePath>,
    pub owned: Owned,
}

impl<'a> Wanted<'a> {
    pub fn new(effects: &'a [Effect]) -> Result<Self, Diagnostic> {
        let mut wanted = Self::default();
        let mut items = Vec::with_capacity(effects.len());
        for effect in effects {
            match effect {
                Effect::File { path, bytes } => items.push(Item { path, content: Content::Bytes(bytes) }),
                Effect::LargeFile { path, pieces } => {
                    items.push(Item { path, content: Content::Pieces(pieces) })
                }
                Effect::Symlink { path, target } => items.push(Item { path, content: Content::Link(target) }),
                Effect::Bundle { path } => _ = wanted.bundles.insert(path),
                Effect::Owns { folder, patterns } => {
                    let known = wanted.owned.entry(folder.clone()).or_default();
                    known.extend(patterns.iter().map(|&pattern| pattern.to_owned()));
                }
            }
        }
        wanted.items = without_conflicts(items)?;
        Ok(wanted)
    }
}

fn without_conflicts(items: Vec<Item<'_>>) -> Result<Vec<Item<'_>>, Diagnostic> {
    let mut seen: FxHashMap<String, Item> = FxHashMap::default();
    seen.reserve(items.len());
    let mut unique = Vec::with_capacity(items.len());
    for item in items {
        match seen.entry(fold(item.path.as_str())) {
            Entry::Vacant(slot) => unique.push(*slot.insert(item)),
            Entry::Occupied(first) => agree(first.get(), &item)?,
        }
    }
    let mut folders = FxHashSet::default();
    for item in &unique {
        let unseen = folders_above(item.path.as_str()).take_while(|&folder| folders.insert(folder));
        if let Some(file) = unseen.filter_map(|folder| seen.get(&fold(folder))).next() {
            let message = format!("{} would be both a file and a folder above {}", file.path, item.path);
            return Err(Diagnostic::error(message).help(RENAME));
        }
    }
    Ok(unique)
}

const RENAME: &str = "rename one of the targets, schemes or projects that they are named after";

fn agree(first: &Item, second: &Item) -> Result<(), Diagnostic> {
    let message = if first.path != second.path {
        format!("{} and {} would be one file on a volume that ignores letter case", first.path, second.path)
    } else if first.content != second.content {
        format!("two different files would be written to {}", first.path)
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(message).help(RENAME))
}

/// The same for all spellings that a Mac's default volume takes for one name.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfc().flat_map(char::to_lowercase).collect()
    }
}

/// `a/b`, `a`, then the empty root, for `a/b/c`.
pub fn folders_above(path: &str) -> impl Iterator<Item = &str> {
    path.rmatch_indices('/').map(|(end, _)| &path[..end]).chain([""])
}
