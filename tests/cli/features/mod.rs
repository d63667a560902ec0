//! What a shipping app needs from its project, one fixture for each module.
//!
//! Plain tests read what was generated. Ignored ones build it and run it.

mod build_phases;
mod buildable_folders;
mod dependencies;
mod extensions;
mod foreign_builds;
mod linkage;
mod mixed_languages;
mod platforms;
mod target_keys;

mod trails;
mod vendored;
mod xcode_packages;

use crate::building::{generate, names_in, store};
use crate::support::Sandbox;
use crate::support::project::{self, Project};

/// On a Mac only the system can start an extension or a service. Elsewhere they are plain programs.
const PARTS_RUN_ALONE: bool = !cfg!(target_os = "macos");

/// A fixture, generated without a warning.
#[track_caller]
fn generated(fixture: &str) -> Sandbox {
    let sandbox = Sandbox::fixture(fixture);
    let run = sandbox.forge(&["generate", "--no-open"]).succeeds();
    assert!(!run.stderr.contains("warning"), "{run}");
    sandbox
}

/// Asserts, for each file, which hashes one more line in it changes.
#[track_caller]
fn assert_rehashes(sandbox: &Sandbox, cases: &[(&str, &[&str])]) {
    for (file, expected) in cases {
        assert_eq!(sandbox.rehashed_by(|sandbox| sandbox.append(file, "\n")), *expected, "{file}");
    }
}

/// A generated Info.plist, beside the root project.
fn info_plist(sandbox: &Sandbox, target: &str) -> serde_json::Value {
    project::read_plist(sandbox, &format!("Derived/InfoPlists/{target}-Info.plist"))
}

/// An iOS workspace named Demo, generated without a warning.
#[track_caller]
fn demo(manifest: &str, files: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new(&[DEMO, manifest].concat(), files);
    let run = sandbox.forge(&["generate", "--no-open"]).succeeds();
    assert!(!run.stderr.contains("warning"), "{run}");
    sandbox
}

const DEMO: &str = "workspace = { name = 'Demo' }\ndefaults = { platforms = { ios = '17.0' } }\n";
