//! Holds names to the loader's rules.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::diagnostic::Diagnostic;
use crate::base::path::composed;
use crate::import::description::Project;
use crate::import::notes::Notes;
use crate::load::{LONGEST_NAME, is_forbidden_in_name, name_fault};

/// Schemes are renamed. Other names reach build settings and products, so the choice is the user's.
pub fn check_names(project: &mut Project, notes: &mut Notes) -> Result<(), Diagnostic> {
    refuse("project", [&project.name])?;
    refuse("target", project.targets.iter().map(|target| &target.name))?;
    refuse("configuration", project.configurations.keys())?;
    rename_schemes(project, notes);
    Ok(())
}

fn folded(name: &str) -> String {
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

fn rename_schemes(project: &mut Project, notes: &mut Notes) {
    let mut taken = BTreeSet::new();
    let is_unusable = |name: &&String| name_fault(name).is_some() || !taken.insert(folded(name));
    let unusable: Vec<String> = project.schemes.keys().filter(is_unusable).cloned().collect();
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
        if let Some(scheme) = project.schemes.remove(&old) {
            project.schemes.insert(name, scheme);
        }
    }
}
