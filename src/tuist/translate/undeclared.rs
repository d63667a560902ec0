//! Modules that a target imports without depending on them.
//!
//! Under Tuist such an import builds as long as Xcode happens to finish the module first. With packages from the
//! cache the order is another, so the importer is made to wait for it. What is linked stays as it is.

use std::collections::{BTreeMap, BTreeSet};

use toml::{Table, Value};

use super::keys::Keys;
use super::{Translated, Translator};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::path::FilePath;
use crate::base::saved_environment;
use crate::graph::{Link, PlatformSet};
use crate::lint;
use crate::tuist::translate::index::{Index, Named};

/// By forge's name for a target: the modules of the workspace's libraries that it imports.
pub type Imports = BTreeMap<String, BTreeSet<String>>;

/// By forge's name for a target: the targets that are built before it.
type Needs = BTreeMap<String, Vec<String>>;

impl Translator<'_> {
    /// Adds what these sources import to the imports of the target at hand.
    pub(super) fn read_imports<'p>(&mut self, sources: impl IntoIterator<Item = &'p FilePath>) {
        let Some(importer) = self.index.target(&self.dump.folder, self.subject) else { return };
        for path in sources.into_iter().filter(|path| path.extension() == "swift") {
            // `absolute` has the file watched. The guard watches the sources of binaries, and needs no others.
            let file = match saved_environment::is_restored() {
                true => self.scan.root().join(path.as_str()),
                false => path.absolute(self.scan.root()),
            };
            // The compiler reports a file that cannot be read.
            let Ok(text) = std::fs::read_to_string(file) else { continue };
            for module in lint::modules_imported_by(path, &text, importer.platforms) {
                if !self.index.libraries_called(&module).is_empty() {
                    self.imports.entry(importer.name.clone()).or_default().insert(module);
                }
            }
        }
    }
}

/// Gives each importer a `build-only` dependency on the libraries that nothing builds before it.
pub fn build_them_first(
    projects: &mut [Translated],
    imports: &Imports,
    index: &Index,
    diagnostics: &mut Diagnostics,
) {
    let mut targets: BTreeMap<&str, &mut Table> = BTreeMap::new();
    for (_, table) in projects.iter_mut().flat_map(|project| &mut project.parts) {
        for (name, keys) in table.get_mut("targets").and_then(Value::as_table_mut).into_iter().flatten() {
            targets.extend(keys.as_table_mut().map(|keys| (name.as_str(), keys)));
        }
    }
    let mut needs: Needs = targets.iter().map(|(name, keys)| ((*name).to_owned(), needed_by(keys))).collect();
    for (_, importer) in index.all_targets() {
        let name = importer.name.as_str();
        let (Some(modules), Some(keys)) = (imports.get(name), targets.get_mut(name)) else { continue };
        let mut built_first = reached(&needs, name);
        for module in modules {
            let Some(library) = only_library(index, module, importer.platforms) else { continue };
            if built_first.contains(&library.name) {
                continue;
            }
            let below = reached(&needs, &library.name);
            // It would be a cycle, so the import means another module of that name.
            if below.contains(name) {
                continue;
            }
            built_first.extend(below);
            needs.entry(name.to_owned()).or_default().push(library.name.clone());
            if let Value::Array(list) = keys.entry("dependencies").or_insert(Value::Array(Vec::new())) {
                list.push(dependency(importer, library).into());
            }
            diagnostics.push(Diagnostic::note(format!(
                "'{name}' imports '{module}' without depending on it, so it waits for it to be built"
            )));
        }
    }
}

/// The library that an import is sure to mean.
fn only_library<'i>(index: &'i Index, module: &str, platforms: PlatformSet) -> Option<&'i Named> {
    let mut fitting =
        index.libraries_called(module).iter().filter(|it| !(it.platforms & platforms).is_empty());
    let first = fitting.next()?;
    fitting.next().is_none().then_some(first)
}

fn dependency(importer: &Named, library: &Named) -> Keys {
    let keys = Keys::of("target", library.name.as_str()).with("link", Link::BuildOnly.name());
    if library.platforms.covers(importer.platforms) {
        return keys;
    }
    keys.list("platforms", (importer.platforms & library.platforms).iter().map(|it| it.name()))
}

fn needed_by(target: &Table) -> Vec<String> {
    let mut names = Vec::new();
    for entry in target.get("dependencies").and_then(Value::as_array).into_iter().flatten() {
        names.extend(entry.get("target").unwrap_or(entry).as_str().map(str::to_owned));
    }
    names
}

/// The target, and all that is built before it.
fn reached(needs: &Needs, start: &str) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    let mut pending = vec![start];
    while let Some(name) = pending.pop() {
        if !found.contains(name) {
            found.insert(name.to_owned());
            pending.extend(needs.get(name).into_iter().flatten().map(String::as_str));
        }
    }
    found
}
