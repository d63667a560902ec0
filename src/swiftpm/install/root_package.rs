//! Gives SwiftPM a root package for `[external.packages]`, and takes the pins back from it.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind};

use super::dump::Dump;
use super::{Installer, cannot_write};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::{pins, state, text};
use crate::swiftpm::installed::declared::Declared;
use crate::swiftpm::installed::record;
use crate::swiftpm::layout::MANIFEST;
use crate::swiftpm::manifest::TargetKind;

/// Where SwiftPM looks for a package's mirrors and registries.
const CONFIGURATION: &str = ".swiftpm";

impl Installer {
    pub(super) fn write_root_package(&self) -> Result<(), Diagnostic> {
        let layout = &self.layout;
        let Some(declared) = &layout.declared else { return Ok(()) };
        let folder = layout.root_package();
        let homes =
            state::create(&layout.root).and_then(|_| fs::create_dir_all(layout.absolute(&layout.package)));
        homes.map_err(|error| cannot_write(&layout.package, &error))?;
        // Whoever has no Package.swift has had no reason to ignore `.build`.
        if !layout.exists(&layout.scratch) {
            self.write(&layout.scratch.child(".gitignore"), b"*\n")?;
        }
        let extras = self.extra_dependencies(declared)?;
        self.write(&folder.child(MANIFEST), format!("{}{extras}", declared.manifest).as_bytes())?;
        self.copy(&layout.pins(), &folder.child(pins::FILE_NAME))?;

        let (link, configuration) = (folder.child(CONFIGURATION), layout.package.child(CONFIGURATION));
        let mut linked = remove(&layout.absolute(&link));
        if layout.exists(&configuration) {
            let target = configuration.relative_to(&folder, &layout.root);
            linked = linked.and_then(|()| std::os::unix::fs::symlink(target, layout.absolute(&link)));
        }
        linked.map_err(|error| cannot_write(&link, &error))
    }

    /// Package.resolved is written only if a pin has `changed`, or if it cannot be read.
    pub(super) fn keep_pins(&self, changed: bool) -> Result<(), Diagnostic> {
        let layout = &self.layout;
        if layout.declared.is_some() && (changed || pins::read(&layout.root, &layout.pins()).is_err()) {
            self.copy(&layout.root_package().child(pins::FILE_NAME), &layout.pins())?;
        }
        Ok(())
    }

    /// SwiftPM fetches only what a dependency's products use. Xcode also builds the executables and tests
    /// of local packages, so the root package asks for what those use.
    fn extra_dependencies(&self, declared: &Declared) -> Result<String, Diagnostic> {
        let mut kinds = vec![TargetKind::Executable];
        if self.resolves_test_dependencies {
            kinds.push(TargetKind::Test);
        }
        let layout = &self.layout;
        let locals = self.local_packages(declared.folders.clone())?;
        let mut known: BTreeSet<&String> = declared.identities.iter().collect();
        known.extend(locals.values().flat_map(Dump::needed_by_products).map(|it| &it.identity));
        let mut lines = String::new();
        for (folder, dump) in &locals {
            for dependency in dump.needed_by_targets_of(&kinds).filter(|it| known.insert(&it.identity)) {
                if let Some(spelled) = dump.spell(layout, folder, dependency, &layout.root_package()) {
                    lines += &format!("package.dependencies.append({spelled})\n");
                }
            }
        }
        Ok(lines)
    }

    /// If there is nothing to copy, there is no copy afterwards.
    fn copy(&self, from: &FilePath, to: &FilePath) -> Result<(), Diagnostic> {
        if !self.layout.exists(from) {
            return remove(&self.layout.absolute(to)).map_err(|error| cannot_write(to, &error));
        }
        self.write(to, &text::read_bytes(&self.layout.absolute(from), from.as_str(), text::MAX_TEXT_BYTES)?)
    }

    fn write(&self, path: &FilePath, bytes: &[u8]) -> Result<(), Diagnostic> {
        record::replace(&self.layout, path, bytes).map_err(|error| cannot_write(path, &error))
    }
}

fn remove(path: &camino::Utf8Path) -> io::Result<()> {
    let is_folder = path.symlink_metadata().is_ok_and(|found| found.is_dir());
    match if is_folder { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}
