//! A target's lists of files.

use std::collections::{BTreeMap, BTreeSet};

use globset::{Glob, GlobSet};
use toml::Value;

use super::braces;
use super::globs::{Selection, literal};
use crate::base::kinds::{FileKind, is_opaque_folder};
use crate::base::path::FilePath;
use crate::graph::{PlatformSet, Visibility};
use crate::import::description::{Item, Options, Role, SyncedFolder, Target, Use};
use crate::manifest::Keys;
use crate::scan::{EntryKind, Pattern, Scan};

pub struct Files<'a> {
    pub scan: &'a Scan,
    pub target: &'a Target,
    /// What the manifest names as the target's `info-plist` or `entitlements`.
    pub plists: Vec<FilePath>,
    /// The files that are not on disk.
    pub absent: &'a BTreeSet<FilePath>,
    /// Whether the project does not list a header, but lists another of its name.
    pub is_stray_header: &'a dyn Fn(&FilePath) -> bool,
}

impl Files<'_> {
    pub fn keys(&self) -> Keys {
        let having = |wanted: fn(&Role) -> bool| {
            self.target.uses.iter().filter(|it| wanted(&it.role)).collect::<Vec<_>>()
        };
        let sources = having(|role| matches!(role, Role::Compiled { .. }));
        let compiled: BTreeSet<&FilePath> = sources.iter().filter_map(|it| path(it)).collect();
        // These follow what the loader's wildcards take.
        let by_rule = rule_patterns(self.target);
        let is_source = |path: &FilePath| {
            FileKind::of(path).compiles()
                || (self.is_stray_header)(path)
                || by_rule.is_match(format!("/{path}"))
        };
        let is_resource = |path: &FilePath| match FileKind::of(path) {
            FileKind::OtherSource => !compiled.contains(path),
            FileKind::Other => !self.steers_build(path),
            _ => false,
        };
        Keys::default()
            .list("buildable-folders", self.target.folders.iter().map(|folder| self.buildable(folder)))
            .list("sources", list(self.scan, self.absent, &sources, &is_source, false))
            .list(
                "resources",
                copied(self.scan, self.absent, &having(|role| *role == Role::Resource), &is_resource),
            )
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
        excluded = whole_folders(&own, &excluded);
        excluded
            .retain(|path| !self.steers_build(&folder.path.join(path.as_str())) && own.find(path).is_ok());
        let headers =
            |names| paths(names).into_iter().filter(|it| own.find(it).is_ok()).map(|it| literal(&it));
        let flags = folder.flags.iter().map(|(name, flags)| (literal(&FilePath::new(name)), flags.as_str()));
        Keys::default()
            .with("path", folder.path.to_string())
            .list("exclude", braces::joined(&own, excluded.into_iter().collect(), &|_| true))
            .list("public-headers", headers(&folder.public_headers))
            .list("private-headers", headers(&folder.private_headers))
            .table("flags", flags.collect())
            .or_bare("path")
    }
}

/// Puts a folder in place of its files, if there are several and all of them are among `paths`.
fn whole_folders(scan: &Scan, paths: &BTreeSet<FilePath>) -> BTreeSet<FilePath> {
    let mut known = BTreeMap::new();
    let mut is_whole = |folder: &FilePath| {
        *known.entry(folder.clone()).or_insert_with(|| {
            scan.below(folder).is_ok_and(|all| all.len() > 1 && all.iter().all(|it| paths.contains(&it.path)))
        })
    };
    let outermost = |path: &FilePath| {
        let folders =
            path.as_str().match_indices('/').map(|(slash, _)| FilePath::new(&path.as_str()[..slash]));
        folders.into_iter().find(&mut is_whole).unwrap_or_else(|| path.clone())
    };
    paths.iter().map(outermost).collect()
}

/// The files that the target's build rules take.
fn rule_patterns(target: &Target) -> GlobSet {
    let patterns = target.rules.iter().filter_map(|rule| rule.get("patterns")?.as_str());
    GlobSet::new(patterns.flat_map(str::split_whitespace).filter_map(|it| Glob::new(it).ok()))
        .unwrap_or_default()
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
pub fn copied(
    scan: &Scan,
    absent: &BTreeSet<FilePath>,
    entries: &[&Use],
    takes: &dyn Fn(&FilePath) -> bool,
) -> Vec<Value> {
    let (folders, files): (Vec<&Use>, Vec<&Use>) =
        entries.iter().partition(|it| path(it).is_some_and(|path| is_plain_folder(scan, path)));
    let folders: BTreeMap<_, _> = folders.into_iter().filter_map(|it| Some((path(it)?, it))).collect();
    let takes = |path: &FilePath| takes(path) && folders.keys().all(|folder| path.below(folder).is_none());
    let mut values = list(scan, absent, &files, &takes, true);
    for (path, entry) in &folders {
        let keys = Keys::default().with("folder", path.to_string());
        values
            .push(keys.list("on-demand", entry.options.asset_tags.clone()).platforms(entry.platforms).into());
    }
    values
}

fn list(
    scan: &Scan,
    absent: &BTreeSet<FilePath>,
    entries: &[&Use],
    takes: &dyn Fn(&FilePath) -> bool,
    by_type: bool,
) -> Vec<Value> {
    let details = |keys: Keys, flags: Option<&str>, options: &Options, platforms| {
        (keys.maybe("flags", flags).maybe("file-type", options.file_type.as_deref()))
            .maybe("codegen", options.codegen)
            .list("on-demand", options.asset_tags.clone())
            .platforms(platforms)
    };
    let mut groups: BTreeMap<_, BTreeSet<FilePath>> = BTreeMap::new();
    let mut generated = BTreeMap::new();
    for entry in entries {
        let flags = if let Role::Compiled { flags } = &entry.role { flags.as_deref() } else { None };
        match &entry.item {
            Item::File(path) if !absent.contains(path) => {
                groups
                    .entry((flags, &entry.options, std::cmp::Reverse(entry.platforms)))
                    .or_default()
                    .insert(path.clone());
            }
            Item::File(_) | Item::Built { .. } => {
                let keys = Keys::default().with("generated", entry.item.to_string());
                generated.insert(&entry.item, details(keys, flags, &entry.options, entry.platforms).into());
            }
            _ => {}
        }
    }
    let listed = groups.values().flatten().cloned().collect();
    let (mut values, mut excluded) = (Vec::new(), BTreeSet::new());
    for ((flags, options, std::cmp::Reverse(platforms)), wanted) in &groups {
        // An entry with further keys wins over a plain one that also matches its files.
        let may_overlap =
            flags.is_none() && **options == Options::default() && *platforms == PlatformSet::ALL;
        // With a type, a wildcard takes files of any kind.
        let takes = |path: &FilePath| options.file_type.is_some() || takes(path);
        let globs = Selection { scan, listed: &listed, takes: &takes, may_overlap, by_type }.globs(wanted);
        let entry = |glob| details(Keys::default().with("glob", glob), *flags, options, *platforms);
        values.extend(globs.included.into_iter().map(|glob| entry(glob).or_bare("glob")));
        excluded.extend(globs.excluded);
    }
    values.extend(generated.into_values());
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
