//! Directory listings, each read from the disk at most once and shared between threads.

use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashMap;

use super::by_path::ByPath;
use super::glob::Pattern;
use super::listing_cache::{Listing, ListingCache};
use super::stat_cache::Stamp;
use super::{Clock, SavedStamps};
use crate::base::diagnostic::{Diagnostic, Location, nearest};
use crate::base::kinds::{is_junk, is_opaque_folder};
use crate::base::path::{FilePath, composed, split_extension};
use crate::base::{reads, state};

/// Up to this many entries, looking through a folder is faster than indexing it.
const SMALL_FOLDER: usize = 32;

/// A symlink has the kind of what it points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    File,
    Folder,
    /// A symlink to nothing, a socket or a pipe. Globs pass over it.
    Unusable,
}

#[derive(Clone, Debug)]
pub struct Entry {
    /// Spelled as on the disk.
    pub path: FilePath,
    pub kind: EntryKind,
    pub symlink: bool,
}

impl Entry {
    pub fn is_usable(&self) -> bool {
        self.kind != EntryKind::Unusable
    }
}

pub type Found = Result<Vec<Entry>, ScanError>;

#[derive(Debug, thiserror::Error)]
pub enum ScanError {
    #[error("'{path}' does not exist")]
    Missing { path: FilePath, similar: Option<FilePath> },
    #[error("'{typed}' is spelled '{actual}' on disk")]
    WrongCase { typed: FilePath, actual: FilePath },
    #[error("'{path}' is a broken symlink, or neither a file nor a folder")]
    Unusable { path: FilePath },
    #[error("the name '{name}' in '{folder}' is not valid UTF-8")]
    NotUtf8 { folder: FilePath, name: String },
    #[error("cannot read '{path}': {error}")]
    Unreadable { path: FilePath, error: io::Error },
}

impl ScanError {
    pub fn diagnostic<'a>(&self, at: impl Into<Option<&'a Location>>) -> Diagnostic {
        let diagnostic = Diagnostic::error(self.to_string()).at(at);
        match self {
            Self::Missing { similar: Some(similar), .. } => {
                diagnostic.help(format!("did you mean '{similar}'?"))
            }
            Self::Missing { .. } => diagnostic
                .help("paths are relative to their manifest's folder, or to the workspace root after '//'"),
            Self::WrongCase { .. } => {
                diagnostic.help("use the spelling on disk; the other works only on volumes that ignore case")
            }
            Self::NotUtf8 { .. } => diagnostic.help("rename it; Xcode cannot refer to such a name"),
            Self::Unusable { .. } | Self::Unreadable { .. } => diagnostic,
        }
    }
}

pub struct Scan {
    root: Utf8PathBuf,
    listings: ByPath<Listing>,
    stamps: SavedStamps,
    earlier: ListingCache,
    /// For large folders, the position of each [`folded`] name.
    by_folded_name: Mutex<FxHashMap<FilePath, Arc<FxHashMap<String, usize>>>>,
}

impl Scan {
    pub fn new(root: &Utf8Path) -> Self {
        Self {
            root: root.to_owned(),
            listings: ByPath::new(),
            stamps: SavedStamps::default(),
            earlier: ListingCache::default(),
            by_folded_name: Mutex::default(),
        }
    }

    /// Does not read the folders that are as they were at [`Self::save_listings`].
    /// Folders that have a row in `stamps` are not noted among the reads, so the caller must take
    /// [`Stamps`](super::Stamps) of this scan.
    pub fn with_saved_listings(root: &Utf8Path, stamps: SavedStamps) -> Self {
        Self { earlier: ListingCache::load(root), stamps, ..Self::new(root) }
    }

    /// `clock` must be from before the first folder was listed.
    pub fn save_listings(&self, clock: Clock) {
        self.earlier.save(&self.root, &clock.0, &self.listings());
    }

    pub fn root(&self) -> &Utf8Path {
        &self.root
    }

    /// A folder's entries, sorted by path, without junk.
    pub fn list(&self, folder: &FilePath) -> Result<Arc<[Entry]>, ScanError> {
        let mut listings = self.listings.lock(folder);
        if let Some(known) = listings.get(folder) {
            return Ok(Arc::clone(&known.entries));
        }
        let stat = || rustix::fs::stat(folder.absolute(&self.root).as_str()).ok();
        let stamp = self.stamps.current(folder).or_else(|| Some(Stamp::of(&stat()?)));
        let entries = match stamp.and_then(|stamp| self.earlier.get(folder, &stamp)) {
            Some(entries) => entries,
            None => self
                .read_folder(folder)
                .inspect_err(|_| reads::looked_at(folder.absolute_unnoted(&self.root)))?
                .into(),
        };
        // What a symlink leads to can come and go without a change to the folder.
        let stamp = stamp.filter(|_| entries.iter().all(|entry| !entry.symlink));
        listings.insert(folder.clone(), Listing { entries: Arc::clone(&entries), stamp });
        Ok(entries)
    }

    /// What [`Self::list`] has given for this folder, if it has been asked.
    pub(super) fn known_listing(&self, folder: &FilePath) -> Option<Arc<[Entry]>> {
        Some(Arc::clone(&self.listings.lock(folder).get(folder)?.entries))
    }

    /// Every folder that has been listed so far.
    pub fn listed(&self) -> Vec<FilePath> {
        self.listings().into_iter().map(|(folder, _)| folder).collect()
    }

    pub(super) fn listings(&self) -> Vec<(FilePath, Listing)> {
        self.listings.entries()
    }

    /// What `*` would match in a folder, which need not exist.
    pub fn visible_in(&self, folder: &FilePath) -> Vec<FilePath> {
        let found = self.probe(&FilePath::root(), folder.as_str());
        let Some(listing) = found.and_then(|folder| self.list(&folder.path).ok()) else { return Vec::new() };
        let everything = Pattern::literal(folder.clone());
        listing
            .iter()
            .filter(|entry| !self.is_passed_over(entry, &everything))
            .map(|it| it.path.clone())
            .collect()
    }

    /// The entry that a Mac would open for `name`: the one spelled so, else one in another case or normal form.
    fn entry_named<'l>(&self, folder: &FilePath, listing: &'l [Entry], name: &str) -> Option<&'l Entry> {
        if let Ok(at) = listing.binary_search_by(|entry| entry.path.name().cmp(name)) {
            return Some(&listing[at]);
        }
        if !name.is_ascii() {
            let (normal, wanted) = (composed(name), folded(name));
            let same = listing.iter().find(|entry| composed(entry.path.name()) == normal);
            return same.or_else(|| listing.iter().find(|entry| folded(entry.path.name()) == wanted));
        }
        if listing.len() <= SMALL_FOLDER {
            return listing.iter().find(|entry| entry.path.name().eq_ignore_ascii_case(name));
        }
        let index = || {
            Arc::new(
                listing.iter().enumerate().rev().map(|(at, entry)| (folded(entry.path.name()), at)).collect(),
            )
        };
        let mut known = self.by_folded_name.lock().unwrap_or_else(PoisonError::into_inner);
        let positions = Arc::clone(known.entry(folder.clone()).or_insert_with(index));
        drop(known);
        positions.get(&folded(name)).map(|&at| &listing[at])
    }

    pub(super) fn read_folder(&self, folder: &FilePath) -> Found {
        let unreadable = |error: io::Error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => {
                ScanError::Missing { path: folder.clone(), similar: None }
            }
            _ => ScanError::Unreadable { path: folder.clone(), error },
        };
        let mut entries = Vec::new();
        for entry in std::fs::read_dir(folder.absolute_unnoted(&self.root)).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let name = entry.file_name().into_string().map_err(|name| ScanError::NotUtf8 {
                folder: folder.clone(),
                name: name.to_string_lossy().into_owned(),
            })?;
            if is_junk(&name) {
                continue;
            }
            let own = entry.file_type().map_err(unreadable)?;
            let followed = if own.is_symlink() {
                entry.path().metadata().ok().map(|m| m.file_type())
            } else {
                Some(own)
            };
            let kind = match followed {
                Some(kind) if kind.is_file() => EntryKind::File,
                Some(kind) if kind.is_dir() => EntryKind::Folder,
                _ => EntryKind::Unusable,
            };
            entries.push(Entry { path: folder.child(&name), kind, symlink: own.is_symlink() });
        }
        entries.sort_unstable_by(|a, b| a.path.cmp(&b.path));
        Ok(entries)
    }

    /// Finds a path name by name, so that a wrong letter case is an error on every file system.
    pub fn find(&self, typed: &FilePath) -> Result<Entry, ScanError> {
        self.follow(typed, true)
    }

    fn follow(&self, typed: &FilePath, suggests: bool) -> Result<Entry, ScanError> {
        let start = FilePath::new(if typed.is_absolute() { "/" } else { "" });
        let mut found = Entry { path: start, kind: EntryKind::Folder, symlink: false };
        let mut wrong_case = false;
        for name in typed.as_str().split('/').filter(|name| !name.is_empty()) {
            if name == ".." {
                found.path = found.path.parent();
                continue;
            }
            let missing = |similar| ScanError::Missing { path: typed.clone(), similar };
            let listing = self.list(&found.path).map_err(|error| match error {
                ScanError::Missing { .. } => missing(None),
                other => other,
            })?;
            let Some(entry) = self.entry_named(&found.path, &listing, name) else {
                let similar = if suggests {
                    nearest(name, listing.iter().map(|entry| entry.path.name()))
                } else {
                    None
                };
                return Err(missing(similar.map(|name| found.path.child(name))));
            };
            wrong_case |= composed(entry.path.name()) != composed(name);
            found = entry.clone();
        }
        match found.kind {
            _ if wrong_case => Err(ScanError::WrongCase { typed: typed.clone(), actual: found.path }),
            EntryKind::Unusable => Err(ScanError::Unusable { path: found.path }),
            _ => Ok(found),
        }
    }

    /// What a compiler on a Mac would open at `relative`, whatever its letter case. Cheap when there is
    /// nothing, which is what most guesses find.
    pub fn probe(&self, folder: &FilePath, relative: &str) -> Option<Entry> {
        let start = if relative.starts_with('/') { FilePath::new("/") } else { folder.clone() };
        let mut found = Entry { path: start, kind: EntryKind::Folder, symlink: false };
        for name in relative.split('/').filter(|name| !matches!(*name, "" | ".")) {
            if name == ".." {
                found.path = found.path.parent();
                continue;
            }
            let listing = self.list(&found.path).ok()?;
            found = self.entry_named(&found.path, &listing, name)?.clone();
        }
        found.is_usable().then_some(found)
    }

    /// Like [`Self::find_optional`], for a path from a tool that ignores letter case.
    pub fn locate(&self, typed: &FilePath) -> Result<Option<Entry>, Diagnostic> {
        let inside = typed.below(&FilePath::new(self.root().as_str())).map(FilePath::new);
        match self.find_optional(inside.as_ref().unwrap_or(typed)) {
            Err(ScanError::WrongCase { actual, .. }) => self.find_optional(&actual),
            found => found,
        }
        .map_err(|error| error.diagnostic(None))
    }

    /// The file at `path`, or all that a glob would see below that folder.
    pub fn below(&self, path: &FilePath) -> Result<Vec<Entry>, Diagnostic> {
        self.glob(&Pattern::literal(path.clone())).map_err(|error| error.diagnostic(None))
    }

    /// Like [`Self::find`], for a path that need not exist.
    pub fn find_optional(&self, typed: &FilePath) -> Result<Option<Entry>, ScanError> {
        match self.follow(typed, false) {
            Ok(entry) => Ok(Some(entry)),
            Err(ScanError::Missing { .. } | ScanError::Unusable { .. }) => Ok(None),
            Err(other) => Err(other),
        }
    }

    /// The files that a pattern selects, with folders such as asset catalogs kept whole.
    ///
    /// A literal path must exist, and a plain folder stands for all below it. Wildcards pass over
    /// hidden names, Xcode's bundles and forge's own `Derived`.
    pub fn glob(&self, pattern: &Pattern) -> Found {
        self.select(pattern, Wanted::Files)
    }

    /// Whether [`Self::glob`] would give a file at `path`, if there were one.
    pub fn would_select(pattern: &Pattern, path: &FilePath) -> bool {
        path.below(pattern.base()).is_some_and(|relative| {
            let is_skipped = |name: &str| name.starts_with('.') || name == "Derived";
            let mut folders = relative.split('/').rev().skip(1);
            pattern.matches_below_base(relative)
                && !relative.split('/').any(is_skipped)
                && !folders.any(is_opaque_folder)
        })
    }

    /// The folders that a pattern names.
    pub fn glob_folders(&self, pattern: &Pattern) -> Found {
        self.select(pattern, Wanted::Folders)
    }

    /// Every file below a folder, hidden ones and the insides of catalogs too: what a copy of the
    /// folder would hold, except what forge itself writes. A file gives itself.
    pub fn everything_in(&self, entry: &Entry) -> Found {
        self.files_in(entry, &[])
    }

    /// The same without the folders that SwiftPM and Xcode fill, which differ on every machine.
    pub fn users_files_in(&self, entry: &Entry) -> Found {
        self.files_in(entry, &[".build", ".swiftpm", "xcuserdata"])
    }

    fn files_in(&self, entry: &Entry, skipped: &[&str]) -> Found {
        let mut files = Vec::new();
        if entry.kind != EntryKind::Folder {
            return Ok(vec![entry.clone()]);
        }
        self.walk(&entry.path, |entry| {
            if entry.kind == EntryKind::File {
                files.push(entry.clone());
            }
            !self.is_forges_own(entry) && !skipped.contains(&entry.path.name())
        })?;
        Ok(files)
    }

    /// The folders below one, without those for which `enter` is false and all that is in them.
    pub fn folders_below(
        &self,
        folder: &FilePath,
        enter: impl Fn(&FilePath) -> bool,
    ) -> Result<Vec<FilePath>, ScanError> {
        let mut folders = Vec::new();
        self.walk(folder, |entry| {
            let entered = entry.kind == EntryKind::Folder && !self.is_forges_own(entry) && enter(&entry.path);
            folders.extend(entered.then(|| entry.path.clone()));
            entered
        })?;
        Ok(folders)
    }

    fn select(&self, pattern: &Pattern, wanted: Wanted) -> Found {
        let base = match self.find(pattern.base()) {
            Err(ScanError::Missing { .. }) if !pattern.is_literal() => return Ok(Vec::new()),
            base => base?,
        };
        let is_leaf = |entry: &Entry| entry.kind == EntryKind::File || is_opaque_folder(entry.path.name());
        if pattern.is_literal() && (is_leaf(&base) || wanted == Wanted::Folders) {
            return Ok(vec![base]);
        }
        let mut found = Vec::new();
        if base.kind == EntryKind::Folder {
            self.walk(&base.path, |entry| {
                let relative = entry.path.below(&base.path).unwrap_or_default();
                if self.is_passed_over(entry, pattern) {
                    return false;
                }
                if is_leaf(entry) == (wanted == Wanted::Files) && pattern.matches_below_base(relative) {
                    found.push(entry.clone());
                }
                !is_leaf(entry) && pattern.reaches_into(relative)
            })?;
        }
        Ok(found)
    }

    fn is_passed_over(&self, entry: &Entry, pattern: &Pattern) -> bool {
        let name = entry.path.name();
        match entry.kind {
            EntryKind::Unusable => true,
            _ if name.starts_with('.') => !pattern.asks_for_hidden(name) || self.is_forges_own(entry),
            EntryKind::File => false,
            EntryKind::Folder => is_xcode_bundle(name) || self.is_forges_own(entry),
        }
    }

    fn is_forges_own(&self, entry: &Entry) -> bool {
        let name = entry.path.name();
        (matches!(name, "Derived" | state::FOLDER) || is_xcode_bundle(name))
            && ["forge.toml", "Project.swift", "Workspace.swift"]
                .iter()
                .any(|it| self.probe(&entry.path.parent(), it).is_some())
    }

    /// Visits what is below `folder`, entering the folders for which `visit` returns true. Symlinks
    /// are followed unless they lead back to a folder that the walk is inside of.
    fn walk(&self, folder: &FilePath, mut visit: impl FnMut(&Entry) -> bool) -> Result<(), ScanError> {
        let mut open = vec![(folder.clone(), self.list(folder)?, 0)];
        while let Some((_, listing, next)) = open.last_mut() {
            let listing = Arc::clone(listing);
            let mut entered = None;
            for entry in &listing[*next..] {
                *next += 1;
                if visit(entry) && entry.kind == EntryKind::Folder {
                    entered = Some(entry);
                    break;
                }
            }
            match entered {
                None => drop(open.pop()),
                Some(entry) if entry.symlink && self.loops(entry, open.iter().map(|(path, ..)| path)) => {}
                Some(entry) => open.push((entry.path.clone(), self.list(&entry.path)?, 0)),
            }
        }
        Ok(())
    }

    fn loops<'a>(&self, link: &Entry, mut open: impl Iterator<Item = &'a FilePath>) -> bool {
        let real = |path: &FilePath| path.absolute(&self.root).canonicalize().ok();
        real(&link.path)
            .is_none_or(|target| open.any(|folder| real(folder).is_some_and(|f| f.starts_with(&target))))
    }
}

/// A name as a volume that ignores letter case compares it.
pub fn folded(name: &str) -> String {
    composed(name).to_lowercase()
}

fn is_xcode_bundle(name: &str) -> bool {
    matches!(split_extension(name).1, "xcodeproj" | "xcworkspace")
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Files,
    Folders,
}
