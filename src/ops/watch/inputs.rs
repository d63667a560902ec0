//! Which changes on disk could change the generated workspace.

use std::path::{Path, PathBuf};

use camino::{Utf8Path, Utf8PathBuf};
use notify::event::ModifyKind;
use notify::{Event, EventKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::state;
use crate::ops::generate::Generated;
use crate::ops::guard::files_of;

/// All paths are absolute.
pub struct Inputs {
    root: Utf8PathBuf,
    /// Those whose contents count: manifests, xcconfigs and all that was hashed.
    files: FxHashSet<PathBuf>,
    /// Those whose listing counts. `None` after a failure, when any change may be the cure.
    folders: Option<FxHashSet<PathBuf>>,
}

impl Inputs {
    pub fn of(root: &Utf8Path, generated: Option<&Generated>, texts: Vec<Utf8PathBuf>) -> Self {
        let mut files: FxHashSet<PathBuf> = texts.into_iter().map(PathBuf::from).collect();
        let mut folders = None;
        if let Some(Generated { workspace, selection, .. }) = generated {
            if let Some(hashes) = &selection.hashes {
                files.extend(
                    files_of(hashes, workspace.graph.ids()).map(|(path, _)| path.absolute(root).into()),
                );
            }
            let mut all: FxHashSet<PathBuf> =
                files.iter().filter_map(|file| Some(file.parent()?.into())).collect();
            all.extend(workspace.scan.listed().iter().map(|folder| folder.absolute(root).into()));
            // Events name what a symlink leads to.
            let linked: FxHashMap<PathBuf, PathBuf> = (all.iter())
                .filter_map(|folder| {
                    Some((folder.clone(), folder.canonicalize().ok().filter(|real| real != folder)?))
                })
                .collect();
            let real_path = |file: &PathBuf| Some(linked.get(file.parent()?)?.join(file.file_name()?));
            files.extend(Vec::from_iter(files.iter().filter_map(real_path)));
            all.extend(linked.into_values());
            folders = Some(all);
        }
        Self { root: root.to_owned(), files, folders }
    }

    pub fn folders_outside(&self) -> impl Iterator<Item = &Path> {
        let folders = self.folders.iter().flatten().map(PathBuf::as_path);
        folders.filter(|folder| !folder.starts_with(&self.root))
    }

    pub fn are_changed_by(&self, event: &Event) -> bool {
        let is_edit = matches!(event.kind, EventKind::Modify(ModifyKind::Data(_) | ModifyKind::Metadata(_)));
        event.need_rescan() || event.paths.iter().any(|path| self.is_changed_at(path, is_edit))
    }

    fn is_changed_at(&self, path: &Path, is_edit: bool) -> bool {
        if path.starts_with(state::folder(&self.root)) {
            return false;
        }
        if self.files.contains(path) {
            return true;
        }
        if self.is_never_input(path) {
            return false;
        }
        let Some(folders) = &self.folders else { return true };
        !is_edit && (folders.contains(path) || path.parent().is_some_and(|parent| folders.contains(parent)))
    }

    /// What forge writes, and the hidden files of git, editors and build tools.
    fn is_never_input(&self, path: &Path) -> bool {
        let is_skipped = |name: &std::ffi::OsStr| {
            let name = name.to_string_lossy();
            name.starts_with('.')
                || name == "Derived"
                || ["~", ".xcodeproj", ".xcworkspace"].iter().any(|end| name.ends_with(end))
        };
        match path.strip_prefix(&self.root) {
            Ok(inside) => inside.iter().any(is_skipped),
            Err(_) => path.file_name().is_some_and(is_skipped),
        }
    }
}
