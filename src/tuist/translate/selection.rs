//! Turns a list of Tuist's globs into a list of forge's that selects the same files.
//!
//! The two differ: Tuist's exclusions belong to one glob and remove only what they match, a plain folder matches
//! nothing, hidden files match, and each list has its own kinds of file. So both selections are worked out, and
//! what the globs alone get wrong is put right file by file.

use std::collections::{BTreeMap, BTreeSet};

use toml::Value;

use super::paths::{has_wildcards, pattern};
use super::{Purpose, Translator};
use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::{FileKind, is_opaque_folder, steers_builds};
use crate::base::path::{FilePath, split_extension};
use crate::manifest::Keys;
use crate::scan::{EntryKind, Pattern};

const SOURCE_EXTENSIONS: [&str; 17] = [
    "c",
    "c++",
    "cc",
    "clp",
    "cpp",
    "cxx",
    "d",
    "docc",
    "intentdefinition",
    "m",
    "metal",
    "mlmodel",
    "mlpackage",
    "mm",
    "rcproject",
    "s",
    "swift",
];
/// A file inside a folder of these kinds stands for the folder.
const BUNDLE_EXTENSIONS: [&str; 12] = [
    "bundle",
    "docc",
    "icon",
    "mlmodelc",
    "mlpackage",
    "playground",
    "rcproject",
    "scnassets",
    "xcassets",
    "xcdatamodel",
    "xcdatamodeld",
    "xcmappingmodel",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum List {
    Sources,
    Resources,
    Headers,
    /// Copied files and those that are only shown.
    Anything,
}

impl List {
    fn tuist_takes(self, path: &FilePath) -> bool {
        match self {
            Self::Sources => {
                SOURCE_EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(path.extension()))
            }
            Self::Headers => FileKind::of(path) == FileKind::Header,
            Self::Resources | Self::Anything => path.name() != ".gitkeep",
        }
    }

    /// Whether a wildcard of forge's adds this file to the build.
    fn forge_takes(self, path: &FilePath) -> bool {
        match (self, FileKind::of(path)) {
            (Self::Sources, kind) => kind.compiles(),
            (Self::Headers, kind) => kind == FileKind::Header,
            (Self::Resources, kind) => {
                matches!(kind, FileKind::Other | FileKind::OtherSource) && !steers_builds(path)
            }
            (Self::Anything, _) => true,
        }
    }
}

pub struct Glob {
    pub path: FilePath,
    pub excluding: Vec<FilePath>,
    /// Keys such as `flags` and `platforms`.
    pub attributes: Keys,
    /// Taken whatever kind of file it is.
    pub is_forced: bool,
}

impl Glob {
    pub fn new(path: FilePath) -> Self {
        Self { path, excluding: Vec::new(), attributes: Keys::default(), is_forced: false }
    }
}

pub struct Selection {
    pub entries: Vec<Value>,
    /// Each file, with the index of the last glob that has it.
    pub files: BTreeMap<FilePath, usize>,
}

impl Translator<'_> {
    /// Files for which `is_dropped` holds are left out as if they were excluded.
    pub(super) fn select(
        &mut self,
        list: List,
        mut globs: Vec<Glob>,
        is_dropped: &dyn Fn(&FilePath) -> bool,
    ) -> Selection {
        let mut files = BTreeMap::new();
        // For each glob, what it would add in forge, unless it is to be left out.
        let mut in_forge: Vec<Option<Vec<FilePath>>> = Vec::new();
        for (index, glob) in globs.iter_mut().enumerate() {
            glob.path = up_to_bundle(list, &glob.path);
            let Some((matched, is_literal)) = self.matches(list, &glob.path) else {
                in_forge.push(None);
                continue;
            };
            let excluded: BTreeSet<FilePath> =
                glob.excluding.iter().flat_map(|it| self.excluded_by(list, it)).collect();
            let more = if is_literal { Vec::new() } else { self.passed_over(list, &glob.path, &matched) };
            let mut takes_any = false;
            for path in matched.iter().chain(&more) {
                if (glob.is_forced || list.tuist_takes(path)) && !excluded.contains(path) && !is_dropped(path)
                {
                    takes_any |= is_literal || (list.forge_takes(path) && !more.contains(path));
                    files.insert(path.clone(), index);
                }
            }
            let waits_for_files = self.index.purpose == Purpose::Import && matched.is_empty();
            let taken = matched.into_iter().filter(|path| is_literal || list.forge_takes(path));
            in_forge.push((takes_any || waits_for_files).then(|| taken.collect()));
        }

        let mut entries = Vec::new();
        let (mut covered, mut surplus) = (BTreeSet::new(), BTreeSet::new());
        for (glob, taken) in globs.iter().zip(&in_forge) {
            let Some(taken) = taken else { continue };
            let agrees = |path: &FilePath| {
                files.get(path).is_none_or(|&last| globs[last].attributes == glob.attributes)
            };
            // In forge an entry with attributes outranks one without, wherever it stands.
            if !glob.attributes.0.is_empty() && !taken.iter().all(agrees) {
                continue;
            }
            let entry = self.entry(&glob.path, &glob.attributes);
            if !entries.contains(&entry) {
                entries.push(entry);
            }
            for path in taken {
                if !files.contains_key(path) {
                    surplus.insert(path);
                } else if agrees(path) {
                    covered.insert(path);
                }
            }
        }
        for (path, &last) in files.iter().filter(|(path, _)| !covered.contains(path)) {
            entries.push(self.entry(path, &globs[last].attributes));
        }
        let exclusions: BTreeSet<&FilePath> = globs.iter().flat_map(|glob| &glob.excluding).collect();
        for exclusion in exclusions.into_iter().filter(|_| !entries.is_empty()).collect::<Vec<_>>() {
            let Some(pattern) = pattern(self.scan, exclusion) else { continue };
            if !files.keys().any(|path| pattern.covers(path)) {
                surplus.retain(|path| !pattern.covers(path));
                entries.push(format!("!{}", self.spell(exclusion)).into());
            }
        }
        entries.extend(surplus.into_iter().map(|path| format!("!{}", self.spell(path)).into()));
        Selection { entries, files }
    }

    fn entry(&self, path: &FilePath, attributes: &Keys) -> Value {
        Keys::of("glob", self.spell(path)).and(attributes.clone()).or_bare("glob")
    }

    /// What the same glob finds in forge, and whether it names one file. `None` if it is to be left out.
    fn matches(&mut self, list: List, glob: &FilePath) -> Option<(Vec<FilePath>, bool)> {
        let Some(pattern) = pattern(self.scan, glob) else {
            self.left_out(format_args!("'{glob}' is not a valid glob"));
            return None;
        };
        if !pattern.is_literal() {
            if list == List::Sources && !self.exists(pattern.base()) && self.index.purpose != Purpose::Import
            {
                self.left_out(format_args!("the folder of '{glob}' does not exist"));
            }
            let found = self.scan.glob(&pattern).map_err(|error| self.report(error.diagnostic(None))).ok()?;
            return Some((found.into_iter().map(|entry| entry.path).collect(), false));
        }
        let why = match self.scan.probe(&FilePath::root(), glob.as_str()) {
            Some(entry) if entry.kind == EntryKind::File || is_opaque_folder(glob.name()) => {
                return Some((vec![entry.path], true));
            }
            Some(_) => format!("'{glob}' is a folder, not a glob"),
            None => format!("'{glob}' does not exist"),
        };
        if matches!(list, List::Sources | List::Headers) {
            self.report(Diagnostic::note(format!("{why}, so it is left out")));
        } else {
            self.left_out(why);
        }
        None
    }

    fn excluded_by(&self, list: List, exclusion: &FilePath) -> Vec<FilePath> {
        // Excluding all that is inside a bundle leaves nothing to stand for it.
        let whole = if exclusion.name() == "**" { up_to_bundle(list, exclusion) } else { exclusion.clone() };
        match pattern(self.scan, &whole).filter(|pattern| !pattern.is_literal()) {
            Some(pattern) => self.scan.glob(&pattern).into_iter().flatten().map(|entry| entry.path).collect(),
            None => vec![whole],
        }
    }

    /// The resources that only Tuist finds: hidden files, and bundles with a match inside.
    fn passed_over(&self, list: List, glob: &FilePath, matched: &[FilePath]) -> Vec<FilePath> {
        let Some(pattern) = pattern(self.scan, glob).filter(|_| list == List::Resources) else {
            return Vec::new();
        };
        let mut more = Vec::new();
        let mut folders: BTreeSet<FilePath> = matched.iter().map(FilePath::parent).collect();
        folders.insert(pattern.base().clone());
        for listing in folders.iter().filter_map(|folder| self.scan.list(folder).ok()) {
            let hidden =
                listing.iter().filter(|it| it.kind == EntryKind::File && it.path.name().starts_with('.'));
            more.extend(
                hidden.map(|it| it.path.clone()).filter(|it| pattern.covers(it) && !matched.contains(it)),
            );
        }
        let looks_inside =
            glob.as_str().contains("**") && !matches!(glob.name(), "**" | "*") && !is_bundle(glob.name());
        if looks_inside {
            let all = self.scan.glob(&Pattern::literal(pattern.base().clone())).unwrap_or_default();
            for bundle in all.iter().filter(|it| it.kind == EntryKind::Folder && is_bundle(it.path.name())) {
                let inside = self.scan.everything_in(bundle).unwrap_or_default();
                if !matched.contains(&bundle.path) && inside.iter().any(|file| pattern.covers(&file.path)) {
                    more.push(bundle.path.clone());
                }
            }
        }
        more
    }

    /// The files that exist among those that a path or glob names.
    pub(super) fn existing(&self, glob: &FilePath) -> Vec<FilePath> {
        let found =
            if has_wildcards(glob) { self.excluded_by(List::Anything, glob) } else { vec![glob.clone()] };
        found.into_iter().filter(|path| self.exists(path)).collect()
    }
}

fn is_bundle(name: &str) -> bool {
    BUNDLE_EXTENSIONS.contains(&split_extension(name).1)
}

/// Cuts a glob short where it enters a bundle, as `Assets.xcassets/**` does.
fn up_to_bundle(list: List, glob: &FilePath) -> FilePath {
    let text = glob.as_str();
    let mut folders = text.match_indices('/').map(|(slash, _)| &text[..slash]);
    let bundle = folders.find(|folder| match list {
        List::Sources => is_bundle(folder) && list.tuist_takes(&FilePath::new(folder)),
        List::Resources => is_bundle(folder),
        List::Headers | List::Anything => false,
    });
    bundle.map_or(glob.clone(), FilePath::new)
}
