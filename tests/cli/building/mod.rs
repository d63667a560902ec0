//! Generated workspaces, built and run: from source, again without a change, and from the cache.

pub mod guard;
mod guard_in_xcode;
mod headers_and_scripts;
mod random_history;
mod response_files;
mod shop;

use std::path::Path;

use crate::support::Sandbox;

/// Generates, and gives the names that were replaced by binaries.
#[track_caller]
pub fn generate(sandbox: &Sandbox, arguments: &[&str]) -> Vec<String> {
    let run = sandbox.forge(&[&["generate", "--json"], arguments].concat()).succeeds();
    serde_json::from_value(run.json()["binaries"].take()).unwrap()
}

#[track_caller]
pub fn store(sandbox: &Sandbox, target: &str, artifact: &Path) {
    sandbox.forge(&["cache", "store", target, artifact.to_str().unwrap()]).succeeds();
}

/// The names in a folder, sorted.
#[track_caller]
pub fn names_in(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
