//! Checks the description against the disk. Xcode puts up with paths that are gone or in the wrong
//! letter case until it needs them, and a script or a setup step may have made them by then.

use std::collections::BTreeSet;

use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::graph::{BinaryForm, ScriptBody};
use crate::import::description::{Item, Levels, Package, Project, Role, Target};
use crate::import::notes::{Notes, listed};
use crate::scan::{self, Scan};

struct Check<'a> {
    scan: &'a Scan,
    missing: BTreeSet<String>,
    failure: Option<Diagnostic>,
}

pub fn check_disk(project: &mut Project, scan: &Scan, notes: &mut Notes) -> Result<(), Diagnostic> {
    let mut check = Check { scan, missing: BTreeSet::new(), failure: None };
    project.shown.retain_mut(|path| check.exists(path));
    check.xcconfigs(&mut project.levels);
    project.packages.retain(|_, package| match package {
        Package::Local(folder) => check.keep(folder) && check.keep(&mut folder.child("Package.swift")),
        Package::Remote { .. } => true,
    });
    check.report("project", notes);
    let scripts = project.targets.iter().flat_map(|target| &target.scripts);
    let outputs: Vec<String> = scripts.flat_map(|script| script.outputs.clone()).collect();
    for target in &mut project.targets {
        let absent = check.target(target);
        for path in target.uses.iter().filter_map(super::files::path).filter(|path| !absent.contains(path)) {
            let is_dependency = || {
                target
                    .uses
                    .iter()
                    .any(|it| matches!(it.role, Role::Linked { .. }) && it.item == Item::File(path.clone()))
            };
            if let Some(form) =
                BinaryForm::of_file(path).filter(|form| *form != BinaryForm::Library || is_dependency())
                && let Err(error) = scan::read_binary(scan.root(), path.clone(), form)
            {
                notes.add(&target.name, format!("kept, but {}", error.message));
                project.unreadable.insert(path.clone());
            }
        }
        check.report(&target.name, notes);
        let is_output = |path: &&FilePath| outputs.iter().any(|output| output.ends_with(path.name()));
        let unexplained = listed(absent.iter().filter(|path| !is_output(path)));
        if !unexplained.is_empty() {
            notes.add(&target.name, format!("not on disk, and kept; the build needs {unexplained}"));
        }
        project.absent.extend(absent);
    }
    check.failure.map_or(Ok(()), Err)
}

impl Check<'_> {
    /// Whether the path exists. It is respelled as on the disk.
    fn exists(&mut self, path: &mut FilePath) -> bool {
        match self.scan.locate(path) {
            Ok(Some(entry)) => {
                *path = entry.path;
                return true;
            }
            Ok(None) => {}
            Err(error) => self.failure = Some(error),
        }
        false
    }

    /// The same, for what is left out if it does not.
    fn keep(&mut self, path: &mut FilePath) -> bool {
        let exists = self.exists(path);
        if !exists {
            self.missing.insert(path.to_string());
        }
        exists
    }

    fn xcconfigs(&mut self, levels: &mut Levels) {
        for path in levels.values_mut().filter_map(|level| level.xcconfig.as_mut()) {
            self.exists(path);
        }
    }

    /// Gives the files that are kept although they are missing.
    fn target(&mut self, target: &mut Target) -> BTreeSet<FilePath> {
        let mut absent = BTreeSet::new();
        self.xcconfigs(&mut target.levels);
        target.folders.retain_mut(|folder| self.keep(&mut folder.path));
        target.uses.retain_mut(|entry| match &mut entry.item {
            Item::File(path)
                if matches!(entry.role, Role::Header(_)) || path.as_str().contains(['$', '*']) =>
            {
                self.keep(path)
            }
            Item::File(path) => {
                if !self.exists(path) {
                    absent.insert(path.clone());
                }
                true
            }
            _ => true,
        });
        target
            .scripts
            .retain_mut(|it| if let ScriptBody::File(path) = &mut it.body { self.keep(path) } else { true });
        absent
    }

    fn report(&mut self, subject: &str, notes: &mut Notes) {
        let (variable, absent): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.missing).into_iter().partition(|path| path.contains("$("));
        for (paths, reason) in [(variable, "named with a build setting"), (absent, "not on disk")] {
            if !paths.is_empty() {
                notes.add(subject, format!("{reason}, so left out: {}", listed(paths)));
            }
        }
    }
}
