//! Installing packages: when asked to, and when a command finds that it needs them.

use std::sync::OnceLock;

use anyhow::Result;
use camino::Utf8Path;

use super::Reporter;
use crate::base::diagnostic::{Diagnostic, Diagnostics, count, short_list};
use crate::base::lock::LockedDir;
use crate::base::log::OrLog;
use crate::hash::toolchain;
use crate::load::{self, root_manifest};
use crate::manifest::ExternalSpec;
use crate::scan::Scan;
pub use crate::swiftpm::install::Limits;
use crate::swiftpm::install::{Installer, Setup, lacks_packages, swift_version};

/// Each package's identity, with its version or its folder.
pub type Installed = Vec<(String, String)>;

static LIMITS: OnceLock<Limits> = OnceLock::new();

/// Sets `--locked` and `--offline`, which hold for whatever this process goes on to do.
pub fn set_limits(limits: Limits) {
    LIMITS.get_or_init(|| limits);
}

pub(super) fn limits() -> Limits {
    LIMITS.get().copied().unwrap_or_default()
}

/// `forge install`. `options` are SwiftPM's.
pub fn install(
    root: &Utf8Path,
    update: bool,
    options: &[String],
    reporter: &dyn Reporter,
) -> Result<Installed> {
    if update && (limits().locked || limits().offline) {
        let error = Diagnostic::error("--update changes the pins, which --locked and --offline forbid");
        return Err(error.help("leave one of them out").into());
    }
    let (root, document) = root_manifest(root)?;
    let spec = document.external.as_ref().map(|spec| &spec.value);
    let installer = match installer(&root, spec, options) {
        Err(problems) if problems.0.iter().all(lacks_packages) && !expects_packages(&root, spec) => {
            return Ok(Vec::new());
        }
        found => found?,
    };
    reporter.step(if update { "Updating" } else { "Resolving" }, &installer.source());
    Ok(run(&root, &installer, update, options, reporter)?)
}

/// Whether the manifests name a Package.swift, or a product that only a package could supply.
fn expects_packages(root: &Utf8Path, spec: Option<&ExternalSpec>) -> bool {
    let mut problems = Diagnostics::default();
    load::load(&Scan::new(root), &mut problems);
    spec.is_some_and(|spec| spec.path.is_some()) || problems.0.iter().any(lacks_packages)
}

/// The install that another command starts, with the options of the last `forge install`.
pub(super) fn install_because(
    root: &Utf8Path,
    reason: &str,
    reporter: &dyn Reporter,
) -> Result<(), Diagnostics> {
    let (root, document) = root_manifest(root)?;
    let spec = document.external.as_ref().map(|spec| &spec.value);
    let options = Setup::read(&root, spec).unwrap_or_default().options;
    let installer = installer(&root, spec, &options)?;
    let with = if options.is_empty() { String::new() } else { format!(" with {}", options.join(" ")) };
    reporter.step("Installing", &format!("packages{with}, because {reason}"));
    let installed =
        run(&root, &installer, false, &options, reporter).map_err(|error| Diagnostics(vec![error]))?;
    reporter.step("Installed", &count(installed.len(), "package"));
    Ok(())
}

pub(super) fn installer(
    root: &Utf8Path,
    spec: Option<&ExternalSpec>,
    options: &[String],
) -> Result<Installer, Diagnostics> {
    let mut problems = Diagnostics::default();
    if let Some(spec) = spec {
        load::check_external_packages(spec, &Scan::new(root), &mut problems);
    }
    let installer = problems.ok(Installer::new(root, spec, options));
    installer.filter(|_| !problems.has_errors()).ok_or(problems)
}

pub(super) fn run(
    root: &Utf8Path,
    installer: &Installer,
    update: bool,
    options: &[String],
    reporter: &dyn Reporter,
) -> Result<Installed, Diagnostic> {
    let _alone = LockedDir::take(root, "install", || {
        reporter.step("Waiting", "for another install in this workspace")
    })?;
    let changed = installer.resolve(update, limits())?;
    if !changed.is_empty() {
        reporter.step("Updated", &format!("{}: {}", installer.pins(), short_list(&changed)));
    }
    installer.record(toolchain::identify(root, true), options)
}

/// Whether another Swift evaluated the manifests. They can depend on it, as with `#if compiler(>=6)`.
pub(super) fn has_swift_changed(root: &Utf8Path, spec: Option<&ExternalSpec>) -> bool {
    let Some(setup) = Setup::read(root, spec).filter(|setup| !setup.swift.is_empty()) else { return false };
    let toolchain = toolchain::identify(root, true);
    if toolchain == setup.toolchain {
        return false;
    }
    // Without any Swift, as where `.build` was only restored, the record is the best there is.
    let swift = swift_version(root);
    if swift == setup.swift {
        Setup { toolchain, ..setup }.write(root, spec).or_log("note the toolchain");
        return false;
    }
    !swift.is_empty()
}
