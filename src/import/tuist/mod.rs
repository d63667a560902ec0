//! A Tuist checkout as manifests to keep: what the translator gives, with each thing said once.

mod templates;

use camino::{Utf8Path, Utf8PathBuf};
use toml::{Table, Value};

use super::layout;
use crate::base::diagnostic::{Diagnostics, SourceFile};
use crate::base::path::FilePath;
use crate::manifest::{self, FILE_NAME};
use crate::scan::Scan;
use crate::tuist::{Dumps, Purpose, translate};

const ORDER: [&str; 12] = [
    "workspace",
    "project",
    "settings",
    "configurations",
    "cache",
    "external",
    "packages",
    "defaults",
    "templates",
    "targets",
    "foreign-builds",
    "schemes",
];

pub struct Manifests {
    /// Where the root manifest belongs: the start, unless a project lies outside it.
    pub root: Utf8PathBuf,
    /// Each forge.toml with its text, the root's first.
    pub files: Vec<(FilePath, String)>,
    pub targets: usize,
}

/// `None` if there are errors.
pub fn convert(start: &Utf8Path, diagnostics: &mut Diagnostics) -> Option<Manifests> {
    let mut scan = Scan::new(start);
    let mut found = Diagnostics::default();
    let mut dumps = Dumps::evaluate(&scan, &FilePath::root(), &mut found);
    // Members have to lie below the root.
    if let Some(above) = dumps.as_ref().map(Dumps::common_folder).filter(|it| *it != FilePath::root()) {
        (scan, found) = (Scan::new(&above.absolute(start)), Diagnostics::default());
        dumps = Dumps::evaluate(&scan, &FilePath::from_absolute(start, scan.root()), &mut found);
    }
    diagnostics.append(found);
    let translated = translate(&dumps?, &scan, Purpose::Import, diagnostics);
    let (folders, mut tables): (Vec<FilePath>, Vec<Table>) = translated
        .into_iter()
        .map(|manifest| {
            (manifest.folder, manifest.parts.into_iter().map(|part| part.1).fold(Table::new(), joined))
        })
        .unzip();
    share_settings(&mut tables);
    let targets = tables.iter().filter_map(|table| Some(table.get("targets")?.as_table()?.len())).sum();
    if tables.iter().all(inherits) {
        templates::share_keys(&mut tables);
    } else {
        // The root's defaults and templates do not reach its members, so each manifest gets its own.
        for table in &mut tables {
            templates::share_keys(std::slice::from_mut(table));
        }
    }

    let mut files = Vec::new();
    for (folder, mut table) in folders.into_iter().zip(tables) {
        let ordered: Table = ORDER.iter().filter_map(|name| table.remove_entry(*name)).collect();
        let (path, text) = (folder.child(FILE_NAME), layout::document(&joined(ordered, table)));
        manifest::parse(&SourceFile::new(path.as_str(), text.as_str()), diagnostics);
        files.push((path, text));
    }
    (!diagnostics.has_errors()).then(|| Manifests { root: scan.root().to_owned(), files, targets })
}

fn inherits(manifest: &Table) -> bool {
    manifest.get("project").and_then(|project| project.get("inherit")) != Some(&Value::Boolean(false))
}

/// Tables merge and lists append.
fn joined(mut table: Table, more: Table) -> Table {
    for (key, value) in more {
        match (table.get_mut(&key), value) {
            (Some(Value::Table(own)), Value::Table(more)) => *own = joined(std::mem::take(own), more),
            (Some(Value::Array(own)), Value::Array(more)) => own.extend(more),
            (_, value) => _ = table.insert(key, value),
        }
    }
    table
}

/// Moves project-level settings to the root, if that is no project and all members have the very same.
fn share_settings(tables: &mut [Table]) {
    const KEYS: [&str; 2] = ["settings", "configurations"];
    let [root, first, others @ ..] = tables else { return };
    let layers = first.get("configurations").and_then(Value::as_table).into_iter().flat_map(Table::values);
    let can_move =
        layers.filter_map(|layer| layer.get("xcconfig")?.as_str()).all(|path| path.starts_with("//"));
    let agree = others.iter().all(|other| KEYS.iter().all(|key| other.get(*key) == first.get(*key)));
    if root.contains_key("project") || others.is_empty() || !can_move || !agree {
        return;
    }
    let shared: Table = KEYS.iter().filter_map(|key| first.remove_entry(*key)).collect();
    *root = joined(std::mem::take(root), shared);
    for other in others {
        other.retain(|key, _| !KEYS.contains(&key));
    }
}
