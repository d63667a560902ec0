//! Holds names to the loader's rules.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::diagnostic::Diagnostic;
use crate::base::path::{FilePath, composed};
use crate::import::description::{Project, Workspace};
use crate::import::notes::Notes;
use crate::load::{LONGEST_NAME, is_forbidden_in_name, name_fault};

/// These names reach build settings and products, so the choice of a new one is the user's.
pub fn check_names(project: &Project) -> Result<(), Diagnostic> {
    refuse("project", [&project.name])?;
    refuse("target", project.targets.iter().map(|target| &target.name))?;
    refuse("configuration", project.configurations.keys())
}

pub fn require_targets(project: &Project, source: &FilePath, notes: &Notes) -> Result<(), Diagnostic> {
    if project.targets.is_empty() { Err(nothing_to_import(source, notes)) } else { Ok(()) }
}

pub fn nothing_to_import(source: &FilePath, notes: &Notes) -> Diagnostic {
    let error = Diagnostic::error(format!("{source} has no target that forge can import"));
    Diagnostic { help: Some(notes.lines().join("\n")).filter(|it| !it.is_empty()), ..error }
}

pub fn folded(name: &str) -> String {
    composed(name).to_lowercase()
}

fn refuse<'a>(noun: &str, names: impl IntoIterator<Item = &'a String>) -> Result<(), Diagnostic> {
    let mut seen = BTreeMap::new();
    for name in names {
        let twin = seen.insert(folded(name), name);
        let clash = || twin.map(|twin| format!("must differ from {twin:?} in more than letter case"));
        if let Some(fault) = name_fault(name).or_else(clash) {
            return Err(Diagnostic::error(format!("cannot import the {noun} {name:?}: its name {fault}"))
                .help("rename it, then import again"));
        }
    }
    Ok(())
}

pub fn rename_schemes(workspace: &mut Workspace, notes: &mut Notes) {
    let mut taken = BTreeSet::new();
    let is_unusable = |name: &&String| name_fault(name).is_some() || !taken.insert(folded(name));
    let unusable: Vec<String> = workspace.schemes.keys().filter(is_unusable).cloned().collect();
    for old in unusable {
        let plain = old.replace(is_forbidden_in_name, "-");
        // Leaves room for a number.
        let plain = &plain[..plain.floor_char_boundary(LONGEST_NAME - 10)];
        let plain = plain.trim_matches(|c: char| c == '.' || c.is_whitespace());
        let stem = if plain.is_empty() { "Scheme" } else { plain };
        let (mut name, mut number) = (stem.to_owned(), 1);
        while !taken.insert(folded(&name)) {
            number += 1;
            name = format!("{stem} {number}");
        }
        notes.scheme(&old, format!("is now '{name}', because forge does not allow its name"));
        if let Some(scheme) = workspace.schemes.remove(&old) {
            workspace.schemes.insert(name, scheme);
        }
    }
}
