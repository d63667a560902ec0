//! Decides every change, and makes none.

use camino::Utf8Path;
use rustc_hash::FxHashMap;

use super::backup::Backup;
use super::bundle::{Bundle, is_workspace};
use super::compare::{State, compare, identity};
use super::derived_files::{self, DerivedFiles};
use super::record::Record;
use super::stale::{self, Stale};
use super::wanted::{Content, Item, Wanted, fold, folders_above};
use super::{Mode, Outcome, authorship};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::path::{FilePath, composed};
use std::collections::BTreeSet;

/// The fields are in the order of execution. Wherever a run is cut short, no project names a file
/// that is missing, and every file that forge wrote in a bundle is in its record.
#[derive(Default)]
pub struct Plan<'a> {
    pub backups: Vec<Backup>,
    /// Old and new paths of files whose name changed only in case, on a volume that ignores case.
    pub respelled: Vec<(FilePath, FilePath)>,
    /// Files outside bundles that do not exist yet.
    pub created: Vec<Item<'a>>,
    pub replaced: Vec<Item<'a>>,
    /// Records that list both the old files and the new.
    pub claims: Vec<(FilePath, Vec<u8>)>,
    pub in_projects: Vec<Item<'a>>,
    pub in_workspaces: Vec<Item<'a>>,
    pub stale: Vec<Stale>,
    /// Records that no longer list what was deleted.
    pub releases: Vec<(FilePath, Vec<u8>)>,
    /// What `.forge` is to remember of `Derived`, unless the workspace is not the user's.
    pub derived: Option<BTreeSet<String>>,
    /// How many files are forge's, changed or not.
    total: usize,
    warnings: Diagnostics,
}

impl<'a> Plan<'a> {
    /// `states` has one for each of the wanted items.
    pub fn new(root: &Utf8Path, wanted: &Wanted<'a>, states: &[State]) -> Result<Self, Diagnostic> {
        let mut bundles = Bundle::read_all(root, wanted);
        let by_path: FxHashMap<&str, usize> =
            bundles.iter().enumerate().map(|(index, bundle)| (bundle.path.as_str(), index)).collect();

        let mut plan = Self { total: wanted.items.len() + bundles.len(), ..Self::default() };
        let mut written_before = DerivedFiles::read(root, &bundles);
        let abandoned = stale::abandoned_bundles(root, wanted, &bundles)?;
        for (_, record) in abandoned.iter().filter(|(path, _)| is_workspace(path)) {
            written_before.add(record);
        }
        let derived = derived_files::wanted(wanted);
        for (&item, &state) in wanted.items.iter().zip(states) {
            match (folders_above(item.path.as_str()).find_map(|folder| by_path.get(folder)), state) {
                (Some(&index), _) => bundles[index].items.push((item, state)),
                (None, State::Absent) => plan.created.push(item),
                (None, State::Different(_)) => {
                    let holds_data = item.path.absolute(root).is_file();
                    if derived.contains(item.path.as_str())
                        && !written_before.contains(item.path)
                        && holds_data
                    {
                        plan.backups.push(Backup::beside(root, item.path));
                    }
                    plan.replaced.push(item);
                }
                (None, State::Same(_)) => {}
            }
        }
        for bundle in &mut bundles {
            plan.add_files(root, bundle);
            plan.add_record(root, bundle)?;
        }
        plan.stale = stale::find(root, wanted, &bundles, &abandoned, &written_before)?;
        if bundles.iter().all(|bundle| !is_workspace(bundle.path) || bundle.folder == FilePath::root()) {
            plan.derived = Some(derived);
        }
        if !plan.stale.is_empty() {
            plan.spare_other_spellings(root, wanted, states);
        }
        Ok(plan)
    }

    fn add_files(&mut self, root: &Utf8Path, bundle: &mut Bundle<'a>) {
        let backed_up = bundle.needs_backup(root);
        if backed_up {
            self.backups.push(Backup::beside(root, bundle.path));
        }
        let writes = if is_workspace(bundle.path) { &mut self.in_workspaces } else { &mut self.in_projects };
        for (item, state) in &bundle.items {
            if !backed_up && !bundle.may_write(root, item, *state) {
                self.total -= 1;
                self.warnings.push(kept(item.path));
                continue;
            }
            if let Some(id) = authorship::root_object(item) {
                bundle.new.root_object = Some(id);
            }
            bundle.new.files.insert(bundle.name_of(item).to_owned());
            if !matches!(state, State::Same(_)) {
                writes.push(*item);
            }
        }
    }

    fn add_record(&mut self, root: &Utf8Path, bundle: &Bundle) -> Result<(), Diagnostic> {
        if bundle.old.as_ref() == Some(&bundle.new) {
            return Ok(());
        }
        let path = Record::path(bundle.path);
        let bytes = bundle.new.to_bytes();
        // Refuses now if something is in the record's way.
        compare(root, Item { path: &path, content: Content::Bytes(&bytes) })?;
        let claim = bundle.old.as_ref().map_or_else(|| bundle.new.clone(), |old| bundle.new.union(old));
        if bundle.old.as_ref() != Some(&claim) {
            self.claims.push((path.clone(), claim.to_bytes()));
        }
        if claim != bundle.new {
            self.releases.push((path, bytes));
        }
        Ok(())
    }

    /// A stale path can be a live file under another spelling: in another case, in another Unicode
    /// form, or by way of a symlink. Deleting it would delete the live one.
    fn spare_other_spellings(&mut self, root: &Utf8Path, wanted: &Wanted, states: &[State]) {
        let identify = |path: &FilePath| Some(identity(&path.absolute(root).symlink_metadata().ok()?));
        let files =
            wanted.items.iter().zip(states).map(|(item, state)| (item.path.clone(), state.identity()));
        let records = wanted.bundles.iter().map(|bundle| Record::path(bundle));
        let live: FxHashMap<_, FilePath> = files
            .chain(records.map(|path| (path.clone(), identify(&path))))
            .filter_map(|(path, identity)| Some(((identity?, fold(path.name())), path)))
            .collect();
        self.stale.retain(|stale| {
            let same = identify(&stale.path).and_then(|found| live.get(&(found, fold(stale.path.name()))));
            if let Some(path) = same.filter(|path| composed(path.name()) != composed(stale.path.name())) {
                self.respelled.push((stale.path.clone(), path.clone()));
            }
            same.is_none()
        });
    }

    pub fn into_outcome(self, mode: Mode) -> Outcome {
        let items = [&self.created, &self.replaced, &self.in_projects, &self.in_workspaces];
        let mut written: Vec<FilePath> = (items.into_iter().flatten().map(|item| item.path))
            .chain(self.claims.iter().chain(&self.releases).map(|(path, _)| path))
            .chain(self.respelled.iter().map(|(_, path)| path))
            .cloned()
            .collect();
        written.sort_unstable();
        written.dedup();
        let mut removed: Vec<FilePath> = self.stale.into_iter().map(|stale| stale.path).collect();
        removed.sort_unstable();
        let mut diagnostics = self.warnings;
        diagnostics.0.extend(self.backups.iter().map(|backup| backup.note(mode)));
        Outcome {
            unchanged: self.total.saturating_sub(written.len()),
            written,
            removed,
            diagnostics,
            ..Outcome::default()
        }
    }
}

fn kept(path: &FilePath) -> Diagnostic {
    Diagnostic::warning(format!("kept {path}, which forge did not write, in place of the generated one"))
        .help("rename or delete it to get the generated one")
}
