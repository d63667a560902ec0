//! What a level of settings assigns, its xcconfig included.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::description::Level;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::graph::Levels;
use crate::graph::XcConfig;
use crate::load::read_xcconfig;
use crate::scan::Scan;

pub struct Xcconfigs<'a> {
    scan: &'a Scan,
    known: RefCell<BTreeMap<FilePath, Result<Arc<XcConfig>, Diagnostic>>>,
}

impl<'a> Xcconfigs<'a> {
    pub fn new(scan: &'a Scan) -> Self {
        Self { scan, known: RefCell::default() }
    }

    pub fn read(&self, path: &FilePath) -> Result<Arc<XcConfig>, Diagnostic> {
        let mut known = self.known.borrow_mut();
        known.entry(path.clone()).or_insert_with(|| read_xcconfig(self.scan, &FilePath::root(), path)).clone()
    }

    /// A file that cannot be read counts as none here; the check of the disk reports it.
    /// Lays a level's xcconfig and then its settings over `levels`.
    pub fn add_level<'l>(&self, levels: Levels<'l>, level: &'l Level) -> Levels<'l> {
        levels.with_file(self.of(level)).with_table(&level.settings)
    }

    pub fn of(&self, level: &Level) -> Option<Arc<XcConfig>> {
        self.read(level.xcconfig.as_ref()?).ok()
    }

    pub fn defines(&self, level: &Level, key: &str) -> bool {
        self.of(level).is_some_and(|file| file.keys.contains(key))
    }
}
