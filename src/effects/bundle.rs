//! Projects and workspaces, where forge's files live among other people's.

use camino::Utf8Path;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::compare::{State, identity};
use super::record::Record;
use super::wanted::{Item, Wanted, fold, folders_above};
use super::{authorship, derived_files};
use crate::base::path::FilePath;

pub struct Bundle<'a> {
    pub path: &'a FilePath,
    pub folder: FilePath,
    pub old: Option<Record>,
    /// Its files are added as they are decided on.
    pub new: Record,
    pub items: Vec<(Item<'a>, State)>,
}

pub fn is_workspace(bundle: &FilePath) -> bool {
    bundle.extension() == "xcworkspace"
}

impl<'a> Bundle<'a> {
    pub fn read_all(root: &Utf8Path, wanted: &Wanted<'a>) -> Vec<Self> {
        let workspace = wanted.bundles.iter().find(|path| is_workspace(path));
        let home = workspace.map(|path| path.parent()).unwrap_or_default();
        let read = |&path: &&'a FilePath| {
            let folder = path.parent();
            let new = Record::new(path, home.relative_to(&folder, root));
            Self { path, folder, old: Record::read(root, path), new, items: Vec::new() }
        };
        let mut bundles: Vec<Self> = wanted.bundles.par_iter().map(read).collect();
        for workspace in bundles.iter_mut().filter(|bundle| is_workspace(bundle.path)) {
            let projects = wanted.bundles.iter().filter(|path| !is_workspace(path));
            workspace.new.derived = Some(derived_files::wanted(wanted));
            workspace.new.projects = projects.map(|path| path.relative_to(&workspace.folder, root)).collect();
        }
        record_owned_folders(&mut bundles, wanted);
        bundles
    }

    /// Whether generating would overwrite a project or workspace that forge did not write. A folder
    /// with only a checked-in `Package.resolved` or scheme in it is not one yet.
    pub fn needs_backup(&self, root: &Utf8Path) -> bool {
        if let Some(old) = &self.old {
            let is_anothers =
                |item: &Item| self.is_main(item) && !authorship::is_forges(root, item.path, old);
            return self
                .items
                .iter()
                .any(|(item, state)| matches!(state, State::Different(_)) && is_anothers(item));
        }
        self.items.iter().any(|(item, state)| self.is_main(item) && *state != State::Absent)
            && self.items.iter().any(|(_, state)| matches!(state, State::Different(_)))
    }

    /// Whether forge may write this file without a backup.
    pub fn may_write(&self, root: &Utf8Path, item: &Item, state: State) -> bool {
        let State::Different(found) = state else { return true };
        let Some(old) = &self.old else { return false };
        let name = self.name_of(item);
        if self.is_main(item) {
            return true;
        }
        if old.files.contains(name) {
            return authorship::is_forges(root, item.path, old);
        }
        let folded = fold(name);
        old.files.iter().filter(|written| fold(written) == folded).any(|written| {
            let metadata = self.path.join(written).absolute(root).symlink_metadata();
            metadata.is_ok_and(|metadata| identity(&metadata) == found)
        })
    }

    pub fn name_of(&self, item: &Item<'a>) -> &'a str {
        item.path.below(self.path).unwrap_or_default()
    }

    /// The file that makes the folder a project or a workspace lies directly in it.
    fn is_main(&self, item: &Item) -> bool {
        !self.name_of(item).contains('/')
    }
}

/// Each owned folder is remembered by the nearest bundles beside or above it, and goes with them.
fn record_owned_folders(bundles: &mut [Bundle], wanted: &Wanted) {
    let mut by_folder: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (index, bundle) in bundles.iter().enumerate() {
        by_folder.entry(bundle.folder.as_str().to_owned()).or_default().push(index);
    }
    for (folder, patterns) in &wanted.owned {
        let nearest = folders_above(folder.as_str()).find_map(|above| by_folder.get(above));
        for &index in nearest.into_iter().flatten() {
            if let Some(below) = folder.below(&bundles[index].folder) {
                bundles[index].new.owns.insert(below.to_owned(), patterns.clone());
            }
        }
    }
}
