//! Finds the files that forge owns and no effect names any more.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, FileType};
use std::io::ErrorKind;

use camino::Utf8Path;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::bundle::{Bundle, is_workspace};
use super::derived_files::DerivedFiles;
use super::record::Record;
use super::wanted::{Wanted, fold, folders_above};
use super::{authorship, failure};
use crate::base::derived::matches;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;

pub struct Stale {
    pub path: FilePath,
    /// The folders between this one and the file go too, if they become empty.
    pub floor: FilePath,
}

/// A folder to search for files that match patterns.
struct Sweep<'a> {
    folder: FilePath,
    patterns: &'a BTreeSet<String>,
    /// Where the user put the project. No symlink below it is followed.
    base: FilePath,
    floor: FilePath,
}

struct Finder<'a> {
    root: &'a Utf8Path,
    live: FxHashSet<&'a str>,
}

/// Bundles that were written for a workspace in this one's folder, and are wanted no longer.
/// Projects come before workspaces.
pub fn abandoned_bundles(
    root: &Utf8Path,
    wanted: &Wanted,
    bundles: &[Bundle],
) -> Result<Vec<(FilePath, Record)>, Diagnostic> {
    Finder { root, live: FxHashSet::default() }.abandoned_bundles(wanted, bundles)
}

/// In the order of deletion: a record goes after all that it lists, so that a run can be cut short.
pub fn find(
    root: &Utf8Path,
    wanted: &Wanted,
    bundles: &[Bundle],
    abandoned: &[(FilePath, Record)],
    written_before: &DerivedFiles,
) -> Result<Vec<Stale>, Diagnostic> {
    let finder = Finder { root, live: wanted.items.iter().map(|item| item.path.as_str()).collect() };
    let remembered = bundles.iter().filter_map(|bundle| Some((bundle.path, bundle.old.as_ref()?)));
    let records: Vec<_> = remembered.chain(abandoned.iter().map(|(path, record)| (path, record))).collect();

    let sweeps = sweeps(wanted, bundles, &records);
    let swept: Vec<_> = sweeps.par_iter().map(|sweep| finder.sweep(sweep)).collect();
    let mut stale = Vec::new();
    for found in swept {
        stale.extend(found?.into_iter().filter(|file| written_before.contains(&file.path)));
    }
    for (bundle, record) in records {
        let listed: Vec<Stale> =
            record.files.iter().filter_map(|file| finder.in_bundle(bundle, bundle.join(file))).collect();
        let (forges, others): (Vec<Stale>, Vec<Stale>) =
            listed.into_par_iter().partition(|file| authorship::is_forges(root, &file.path, record));
        // A project or workspace that someone else has put here keeps all its files.
        if others.iter().all(|file| file.path.extension() == "xcscheme") {
            stale.extend(forges);
        }
    }
    stale.extend(abandoned.iter().filter_map(|(bundle, _)| finder.in_bundle(bundle, Record::path(bundle))));
    let mut seen = FxHashSet::default();
    stale.retain(|file| seen.insert(file.path.clone()));
    Ok(stale)
}

fn sweeps<'a>(wanted: &'a Wanted, bundles: &[Bundle], records: &[(&FilePath, &'a Record)]) -> Vec<Sweep<'a>> {
    let bases: FxHashSet<&str> = bundles.iter().map(|bundle| bundle.folder.as_str()).collect();
    let current = wanted.owned.iter().map(|(folder, patterns)| {
        let base = folders_above(folder.as_str()).find(|above| bases.contains(above)).unwrap_or_default();
        Sweep { folder: folder.clone(), patterns, base: FilePath::new(base), floor: folder.clone() }
    });
    let former = records.iter().flat_map(|(bundle, record)| {
        let base = bundle.parent();
        record.owns.iter().map(move |(folder, patterns)| Sweep {
            folder: base.join(folder),
            patterns,
            base: base.clone(),
            floor: base.clone(),
        })
    });
    current.chain(former.filter(|sweep| wanted.owned.get(&sweep.folder) != Some(sweep.patterns))).collect()
}

impl Finder<'_> {
    fn abandoned_bundles(
        &self,
        wanted: &Wanted,
        bundles: &[Bundle],
    ) -> Result<Vec<(FilePath, Record)>, Diagnostic> {
        let Some(workspace) = bundles.iter().find(|bundle| is_workspace(bundle.path)) else {
            return Ok(Vec::new());
        };
        let home = &workspace.folder;
        let abandoned = |path: FilePath| {
            let unwanted = !wanted.bundles.contains(&path) && self.is_real_folder(&path, home);
            let record = unwanted.then(|| Record::read(self.root, &path))??;
            let ours = fold(&record.bundle) == fold(path.name())
                && record.workspace == home.relative_to(&path.parent(), self.root);
            ours.then_some((path, record))
        };
        let neighbours = self.list(home)?.into_iter().map(|(name, _)| home.child(&name));
        let renamed: BTreeMap<_, _> = neighbours.filter(is_workspace).filter_map(abandoned).collect();
        let listed = workspace.old.iter().chain(renamed.values()).flat_map(|record| &record.projects);
        let projects: BTreeSet<FilePath> = listed.map(|project| home.join(project)).collect();
        Ok(projects.into_iter().filter_map(abandoned).chain(renamed).collect())
    }

    fn in_bundle(&self, bundle: &FilePath, path: FilePath) -> Option<Stale> {
        if self.live.contains(path.as_str()) {
            return None;
        }
        let floor = bundle.parent();
        let is_file = path.absolute(self.root).symlink_metadata().is_ok_and(|found| !found.is_dir());
        (is_file && self.is_real_folder(&path.parent(), &floor)).then_some(Stale { path, floor })
    }

    fn sweep(&self, sweep: &Sweep) -> Result<Vec<Stale>, Diagnostic> {
        let mut stale = Vec::new();
        let mut pending = Vec::new();
        if self.is_real_folder(&sweep.folder, &sweep.base) {
            pending.push((sweep.folder.clone(), Vec::from_iter(sweep.patterns.iter().map(String::as_str))));
        }
        while let Some((folder, patterns)) = pending.pop() {
            for (name, kind) in self.list(&folder)? {
                let path = folder.child(&name);
                if kind.is_dir() {
                    let split = patterns.iter().filter_map(|pattern| pattern.split_once('/'));
                    let rests: Vec<_> =
                        split.filter(|(first, _)| matches(first, &name)).map(|(_, rest)| rest).collect();
                    if !rests.is_empty() {
                        pending.push((path, rests));
                    }
                } else if !self.live.contains(path.as_str())
                    && patterns.iter().any(|pattern| matches(pattern, &name))
                {
                    stale.push(Stale { path, floor: sweep.floor.clone() });
                }
            }
        }
        Ok(stale)
    }

    /// Forge writes only names that are UTF-8, so no other can be its own.
    fn list(&self, folder: &FilePath) -> Result<Vec<(String, FileType)>, Diagnostic> {
        let unreadable = |error| failure("read the folder", folder, error);
        let entries = match fs::read_dir(folder.absolute(self.root)) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(unreadable)?,
        };
        let mut names = Vec::new();
        for entry in entries {
            let entry = entry.map_err(unreadable)?;
            if let (Ok(name), Ok(kind)) = (entry.file_name().into_string(), entry.file_type()) {
                names.push((name, kind));
            }
        }
        Ok(names)
    }

    /// Whether `folder` exists, with no symlink on the way to it from `base`.
    fn is_real_folder(&self, folder: &FilePath, base: &FilePath) -> bool {
        let base = base.absolute(self.root);
        let folder = folder.absolute(self.root);
        let mut way = folder.ancestors().take_while(|step| !base.starts_with(step));
        way.all(|step| step.symlink_metadata().is_ok_and(|found| found.is_dir()))
    }
}
