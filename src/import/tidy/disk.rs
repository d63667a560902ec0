//! Checks the description against the disk. Xcode puts up with paths that are gone or in the wrong
//! letter case until it needs them; a manifest does not.

use std::collections::BTreeSet;

use crate::base::diagnostic::{Diagnostic, short_list};
use crate::base::path::FilePath;
use crate::graph::ScriptBody;
use crate::import::description::{Item, Levels, Package, Project, Target};
use crate::import::notes::Notes;
use crate::scan::Scan;

struct Check<'a> {
    scan: &'a Scan,
    missing: BTreeSet<String>,
    failure: Option<Diagnostic>,
}

pub fn check(project: &mut Project, scan: &Scan, notes: &mut Notes) -> Result<(), Diagnostic> {
    let mut check = Check { scan, missing: BTreeSet::new(), failure: None };
    project.shown.retain_mut(|path| check.keep(path));
    check.missing.clear();
    check.xcconfigs(&mut project.levels);
    project.packages.retain(|_, package| match package {
        Package::Local(folder) => check.keep(folder) && check.keep(&mut folder.child("Package.swift")),
        Package::Remote { .. } => true,
    });
    check.report("project", notes);
    for target in &mut project.targets {
        check.target(target);
        check.report(&target.name, notes);
    }
    for (name, scheme) in &mut project.schemes {
        scheme.run.storekit.take_if(|path| !check.keep(path));
        scheme.test.plans.retain_mut(|path| check.keep(path));
        check.report(&format!("scheme {name}"), notes);
    }
    check.failure.map_or(Ok(()), Err)
}

impl Check<'_> {
    /// Whether the path exists. It is respelled as on the disk.
    fn keep(&mut self, path: &mut FilePath) -> bool {
        match self.scan.locate(path) {
            Ok(Some(entry)) => {
                *path = entry.path;
                return true;
            }
            Ok(None) => _ = self.missing.insert(path.to_string()),
            Err(error) => self.failure = Some(error),
        }
        false
    }

    fn xcconfigs(&mut self, levels: &mut Levels) {
        for level in levels.values_mut() {
            _ = level.xcconfig.take_if(|path| !self.keep(path))
        }
    }

    fn target(&mut self, target: &mut Target) {
        self.xcconfigs(&mut target.levels);
        target.folders.retain_mut(|folder| self.keep(&mut folder.path));
        target
            .uses
            .retain_mut(|entry| if let Item::File(path) = &mut entry.item { self.keep(path) } else { true });
        target
            .scripts
            .retain_mut(|it| if let ScriptBody::File(path) = &mut it.body { self.keep(path) } else { true });
    }

    fn report(&mut self, subject: &str, notes: &mut Notes) {
        let (variable, absent): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.missing).into_iter().partition(|path| path.contains("$("));
        for (paths, reason) in [(variable, "named with a build setting"), (absent, "not on disk")] {
            if !paths.is_empty() {
                notes.add(subject, format!("{reason}, so left out: {}", short_list(paths)));
            }
        }
    }
}
