//! Copies of projects, workspaces and files that forge did not write, made before it writes over them.

use std::fs;

use camino::Utf8Path;

use super::Mode;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::tree::{copy_tree, remove_tree};

pub struct Backup {
    original: FilePath,
    copy: FilePath,
}

/// Whether [`Backup::beside`] could have picked this name.
pub fn is_backup(path: &FilePath) -> bool {
    let number = path.stem().rsplit_once(".backup").map(|(_, rest)| rest);
    number.is_some_and(|it| it.is_empty() || it.strip_prefix('-').is_some_and(|it| it.parse::<u32>().is_ok()))
}

impl Backup {
    /// Picks the first free name of `Shop.backup.xcodeproj`, `Shop.backup-2.xcodeproj` and so on.
    /// Beside the original and with its extension, the copy opens in Xcode and no glob enters it.
    pub fn beside(root: &Utf8Path, original: &FilePath) -> Self {
        let named = |label: &str| {
            original.parent().child(&format!("{}.{label}.{}", original.stem(), original.extension()))
        };
        let mut copy = named("backup");
        let mut number = 1;
        while copy.absolute(root).symlink_metadata().is_ok() {
            number += 1;
            copy = named(&format!("backup-{number}"));
        }
        Self { original: original.clone(), copy }
    }

    /// The copy gets its name only once it is whole.
    pub fn make(&self, root: &Utf8Path) -> Result<(), Diagnostic> {
        let staged = self.copy.parent().child(&format!(".partial.{}", self.copy.name())).absolute(root);
        let _ = remove_tree(&staged);
        let made = copy_tree(self.original.absolute(root), &staged)
            .and_then(|()| fs::rename(&staged, self.copy.absolute(root)));
        made.map_err(|error| {
            let _ = remove_tree(&staged);
            Diagnostic::error(format!("cannot back up {} as {}: {error}", self.original, self.copy))
                .help("forge did not write it, and so left it as it was; move it away to generate a new one")
        })
    }

    pub fn note(&self, mode: Mode) -> Diagnostic {
        let Self { original, copy } = self;
        let verb = if mode == Mode::Write { "is" } else { "would be" };
        Diagnostic::note(format!("forge did not write {original}; the original {verb} kept as {copy}"))
    }
}
