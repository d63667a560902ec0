//! The projects, schemes and workspace that `forge generate` writes.

mod awkward_text;
mod defaults;
mod foreign_builds;
mod info_plists;
mod schemes;
mod settings;
mod shop;

use crate::support::Sandbox;
use crate::support::project::Project;

const PBXPROJ: &str = "Shop.xcodeproj/project.pbxproj";

/// A workspace named Shop for iOS, generated.
fn generated(manifest: &str, files: &[&str]) -> Sandbox {
    let header = "[workspace]\nname = \"Shop\"\n[defaults]\nplatforms = { ios = \"17.0\" }\n";
    let sandbox = Sandbox::new(&[header, manifest].concat(), files);
    sandbox.forge(&["generate", "--no-open"]).succeeds();
    sandbox
}
