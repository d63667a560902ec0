//! A target's lists of files.

use std::collections::{BTreeMap, BTreeSet};

use toml::Value;

use super::globs::{Selection, literal};
use super::keys::Keys;
use crate::base::kinds::{FileKind, is_opaque_folder};
use crate::base::path::FilePath;
use crate::graph::{PlatformSet, Visibility};
use crate::import::description::{Item, Role, SyncedFolder, Target, Use};
use crate::scan::{EntryKind, Pattern, Scan};

pub struct Files<'a> {
    pub scan: &'a Scan,
    pub target: &'a Target,
    /// What the manifest names as the target's `info-plist` or `entitlements`.
    pub plists: Vec<FilePath>,
}

impl Files<'_> {
    pub fn keys(&self) -> Keys {
        let having = |wanted: fn(&Role) -> bool| {
            self.target.uses.iter().filter(|it| wanted(&it.role)).collect::<Vec<_>>()
        };
        let sources = having(|role| matches!(role, Role::Compiled { .. }));
        let compiled: BTreeSet<&FilePath> = sources.iter().filter_map(|it| path(it)).collect();
        // These follow what the loader's wildcards take.
        let is_resource = |path: &FilePath| match FileKind::of(path) {
            FileKind::OtherSource => !compiled.contains(path),
            FileKind::Other => !self.steers_build(path),
            _ => false,
        };
        Keys::default()
            .list("buildable-folders", self.target.folders.iter().map(|folder| self.buildable(folder)))
            .list("sources", list(self.scan, &sources, &|path| FileKind::of(path).compiles(), false))
            .list("resources", copied(self.scan, &having(|role| *role == Role::Resource), &is_resource))
            .table("headers", self.headers())
    }

    fn steers_build(&self, path: &FilePath) -> bool {
        self.plists.contains(path) || crate::load::steers_builds(path)
    }

    fn headers(&self) -> Keys {
        let kinds = [
            ("public", Visibility::Public),
            ("private", Visibility::Private),
            ("project", Visibility::Project),
        ];
        kinds.into_iter().fold(Keys::default(), |keys, (key, visibility)| {
            let entries = self.target.uses.iter().filter(|it| it.role == Role::Header(visibility));
            let headers = entries.filter_map(path).cloned().collect();
            keys.list(key, plain(self.scan, &headers, &|path| FileKind::of(path) == FileKind::Header))
        })
    }

    fn buildable(&self, folder: &SyncedFolder) -> Value {
        let own = Scan::new(&folder.path.absolute(self.scan.root()));
        let paths = |names: &[String]| names.iter().map(|name| FilePath::new(name)).collect::<BTreeSet<_>>();
        let mut excluded = paths(&folder.excluded);
        excluded
            .retain(|path| !self.steers_build(&folder.path.join(path.as_str())) && own.find(path).is_ok());
        let headers =
            |names| paths(names).into_iter().filter(|it| own.find(it).is_ok()).map(|it| literal(&it));
        let flags = folder.flags.iter().map(|(name, flags)| (literal(&FilePath::new(name)), flags.as_str()));
        Keys::default()
            .set("path", folder.path.to_string())
            .list("exclude", excluded.iter().map(literal))
            .list("public-headers", headers(&folder.public_headers))
            .list("private-headers", headers(&folder.private_headers))
            .table("flags", flags.collect())
            .or_just("path")
    }
}

pub fn path(entry: &Use) -> Option<&FilePath> {
    match &entry.item {
        Item::File(path) => Some(path),
        _ => None,
    }
}

pub fn is_plain_folder(scan: &Scan, path: &FilePath) -> bool {
    !is_opaque_folder(path.name()) && scan.find(path).is_ok_and(|entry| entry.kind == EntryKind::Folder)
}

/// A list that is only strings.
pub fn plain(scan: &Scan, listed: &BTreeSet<FilePath>, takes: &dyn Fn(&FilePath) -> bool) -> Vec<String> {
    let mut globs = Selection { scan, listed, takes, may_overlap: true, by_type: true }.globs(listed);
    globs.included.extend(globs.excluded.iter().map(|text| format!("!{text}")));
    globs.included
}

/// A list like `resources`, where a plain folder is copied whole.
pub fn copied(scan: &Scan, entries: &[&Use], takes: &dyn Fn(&FilePath) -> bool) -> Vec<Value> {
    let (folders, files): (Vec<&Use>, Vec<&Use>) =
        entries.iter().partition(|it| path(it).is_some_and(|path| is_plain_folder(scan, path)));
    let folders: BTreeMap<_, _> = folders.iter().filter_map(|it| Some((path(it)?, it.platforms))).collect();
    let takes = |path: &FilePath| takes(path) && folders.keys().all(|folder| path.below(folder).is_none());
    let mut values = list(scan, &files, &takes, true);
    let reference = |(path, platforms): (&&FilePath, &PlatformSet)| {
        Keys::default().set("folder", path.to_string()).platforms(*platforms).into()
    };
    values.extend(folders.iter().map(reference));
    values
}

fn list(scan: &Scan, entries: &[&Use], takes: &dyn Fn(&FilePath) -> bool, by_type: bool) -> Vec<Value> {
    let mut groups: BTreeMap<_, BTreeSet<FilePath>> = BTreeMap::new();
    for entry in entries {
        let flags = if let Role::Compiled { flags } = &entry.role { flags.as_deref() } else { None };
        groups.entry((flags, std::cmp::Reverse(entry.platforms))).or_default().extend(path(entry).cloned());
    }
    let listed = groups.values().flatten().cloned().collect();
    let (mut values, mut excluded) = (Vec::new(), BTreeSet::new());
    for ((flags, std::cmp::Reverse(platforms)), wanted) in &groups {
        // An entry with flags or platforms wins over a plain one that also matches its files.
        let may_overlap = flags.is_none() && *platforms == PlatformSet::ALL;
        let globs = Selection { scan, listed: &listed, takes, may_overlap, by_type }.globs(wanted);
        let entry = |glob| Keys::default().set("glob", glob).maybe("flags", *flags).platforms(*platforms);
        values.extend(globs.included.into_iter().map(|glob| entry(glob).or_just("glob")));
        excluded.extend(globs.excluded);
    }
    values.extend(excluded.into_iter().map(|text| format!("!{text}").into()));
    values
}

/// The headers that a finished `sources` list brings into the navigator.
pub fn headers_shown(scan: &Scan, sources: &[Value]) -> Vec<FilePath> {
    let texts = sources.iter().filter_map(|entry| entry.get("glob").unwrap_or(entry).as_str());
    let (excluded, included): (Vec<&str>, Vec<&str>) = texts.partition(|text| text.starts_with('!'));
    let pattern = |text: &str| Pattern::new(&FilePath::root(), text.trim_start_matches('!')).ok();
    let excluded: Vec<Pattern> = excluded.into_iter().filter_map(pattern).collect();
    let found = included.into_iter().filter_map(|text| scan.glob(&pattern(text)?).ok()).flatten();
    let headers = found.map(|entry| entry.path).filter(|path| FileKind::of(path) == FileKind::Header);
    headers.filter(|path| !excluded.iter().any(|pattern| pattern.covers(path))).collect()
}
