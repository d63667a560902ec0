//! Modules that a target imports without depending on them.
//!
//! Under Tuist such an import builds as long as Xcode happens to finish the module first. A cached module is not
//! among the products at all, so the importer gets a dependency on it. What is linked stays as it is.

use std::collections::{BTreeMap, BTreeSet};

use toml::{Table, Value};

use super::index::{Index, Library};
use super::{Purpose, Translated, Translator};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::path::FilePath;
use crate::base::saved_environment;
use crate::graph::{Link, PlatformSet};
use crate::lint;
use crate::manifest::Keys;

/// By forge's name for a target: the modules of the workspace's libraries that it imports.
pub type Imports = BTreeMap<String, BTreeSet<String>>;

/// The key and the name of a dependency, such as `("external", "Yams")`.
type Needed = (&'static str, String);

/// By forge's name for a target: its dependencies.
type Needs = BTreeMap<String, Vec<Needed>>;

impl Translator<'_> {
    /// Adds what these sources import to the imports of the target at hand.
    pub(super) fn read_imports<'p>(&mut self, sources: impl IntoIterator<Item = &'p FilePath>) {
        if self.index.purpose == Purpose::Lint {
            return;
        }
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

/// Gives each importer a dependency with `link = "none"` on the libraries that it does not reach.
pub fn add_dependencies(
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
        let itself = ("target", name.to_owned());
        let mut available = reached(&needs, &itself);
        for module in modules {
            let Some(library) = only_library(index, module, importer.platforms) else { continue };
            let needed = (library.key, library.name.clone());
            if available.contains(&needed) {
                continue;
            }
            let below = reached(&needs, &needed);
            // It would be a cycle, so the import means another module of that name.
            if below.contains(&itself) {
                continue;
            }
            available.extend(below);
            needs.entry(name.to_owned()).or_default().push(needed);
            if let Value::Array(list) = keys.entry("dependencies").or_insert(Value::Array(Vec::new())) {
                list.push(dependency(library, importer.platforms).into());
            }
            diagnostics.push(Diagnostic::note(format!(
                "'{name}' imports '{module}' without depending on it, so it gets a dependency that links nothing"
            )));
        }
    }
}

/// The library that an import is sure to mean.
fn only_library<'i>(index: &'i Index, module: &str, platforms: PlatformSet) -> Option<&'i Library> {
    let mut fitting =
        index.libraries_called(module).iter().filter(|it| !(it.platforms & platforms).is_empty());
    let first = fitting.next()?;
    fitting.next().is_none().then_some(first)
}

fn dependency(library: &Library, platforms: PlatformSet) -> Keys {
    let keys = Keys::of(library.key, library.name.as_str()).with("link", Link::None.name());
    if library.platforms.covers(platforms) {
        return keys;
    }
    keys.list("platforms", (platforms & library.platforms).iter().map(|it| it.name()))
}

fn needed_by(target: &Table) -> Vec<Needed> {
    let mut all = Vec::new();
    for entry in target.get("dependencies").and_then(Value::as_array).into_iter().flatten() {
        all.extend(entry.as_str().map(|name| ("target", name.to_owned())));
        for key in ["target", "external"] {
            all.extend(entry.get(key).and_then(Value::as_str).map(|name| (key, name.to_owned())));
        }
    }
    all
}

/// `start`, and all that it depends on. Only SwiftPM knows what lies below an external product.
fn reached(needs: &Needs, start: &Needed) -> BTreeSet<Needed> {
    let mut found = BTreeSet::new();
    let mut pending = vec![start];
    while let Some(needed @ (key, name)) = pending.pop() {
        if found.insert(needed.clone()) && *key == "target" {
            pending.extend(needs.get(name).into_iter().flatten());
        }
    }
    found
}
