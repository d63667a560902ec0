//! `install`: running SwiftPM, and recording what it resolved.

use anyhow::Result;
use camino::Utf8Path;

use super::Reporter;
use crate::load::root_manifest;
use crate::swiftpm::Installer;

/// Gives each package's identity with its version or its folder. `options` are SwiftPM's.
pub fn install(
    root: &Utf8Path,
    update: bool,
    options: &[String],
    reporter: &dyn Reporter,
) -> Result<Vec<(String, String)>> {
    let (root, document) = root_manifest(root)?;
    let installer = Installer::new(&root, document.external.as_ref().map(|spec| &spec.value))?;
    reporter.step(if update { "Updating" } else { "Resolving" }, installer.manifest().as_str());
    installer.resolve(update, options)?;
    Ok(installer.record()?)
}
