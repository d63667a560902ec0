//! What a level of settings assigns, its xcconfig included.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use camino::Utf8Path;

use super::description::Level;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::graph::Levels;
use crate::graph::XcConfig;
use crate::load::read_xcconfig;
use crate::scan::Scan;

/// One project's folder, and the xcconfigs that have been read from it.
pub struct Xcconfigs {
    pub scan: Scan,
    known: RefCell<BTreeMap<FilePath, Result<Arc<XcConfig>, Diagnostic>>>,
    /// For each xcconfig: itself, or the files that it includes, if they are not on disk.
    absent: RefCell<BTreeMap<FilePath, BTreeSet<FilePath>>>,
}

impl Xcconfigs {
    pub fn new(folder: &Utf8Path) -> Self {
        Self { scan: Scan::new(folder), known: RefCell::default(), absent: RefCell::default() }
    }

    /// The files and includes that were not on disk.
    pub fn absent(&self) -> BTreeSet<FilePath> {
        self.absent.borrow().values().flatten().cloned().collect()
    }

    /// Whether the level may get settings from a file that is not on disk, or need not be.
    pub fn is_incomplete(&self, level: &Level) -> bool {
        let Some(file) = self.of(level) else { return false };
        self.absent.borrow().contains_key(&file.path)
            || file.texts.iter().any(|(_, text)| text.contains("#include?"))
    }

    pub fn read(&self, path: &FilePath) -> Result<Arc<XcConfig>, Diagnostic> {
        let mut known = self.known.borrow_mut();
        let may_be_missing = |missing: &FilePath| {
            self.absent.borrow_mut().entry(path.clone()).or_default().insert(missing.clone());
            true
        };
        let read = || read_xcconfig(&self.scan, &FilePath::root(), path, &may_be_missing);
        known.entry(path.clone()).or_insert_with(read).clone()
    }

    /// Lays a level's xcconfig and then its settings over `levels`.
    pub fn add_level<'l>(&self, levels: Levels<'l>, level: &'l Level) -> Levels<'l> {
        levels.with_file(self.of(level)).with_table(&level.settings)
    }

    /// A file that cannot be read counts as none here; completing the configurations reports it.
    pub fn of(&self, level: &Level) -> Option<Arc<XcConfig>> {
        self.read(level.xcconfig.as_ref()?).ok()
    }

    pub fn defines(&self, level: &Level, key: &str) -> bool {
        self.of(level).is_some_and(|file| file.keys.contains(key))
    }
}
