//! SwiftPM has no offline mode. Git can be kept from the network, but downloads of archives cannot, so
//! SwiftPM is started only when it has none to make.

use std::process::Command;

use super::Installer;
use super::dump::Dump;
use crate::base::diagnostic::Diagnostic;
use crate::base::pins::Pin;
use crate::swiftpm::installed::state::{Resolved, State};
use crate::swiftpm::layout::MANIFEST;

/// These ask a registry about every repository.
const ASK_A_REGISTRY: [&str; 2] = ["--replace-scm-with-registry", "--use-registry-identity-for-scm"];

impl Installer {
    /// `command` is limited to `pins` already.
    pub(super) fn keep_offline(&self, command: &mut Command, pins: &[Pin]) -> Result<(), Diagnostic> {
        let layout = &self.layout;
        if let Some(option) = self.options.iter().find(|it| ASK_A_REGISTRY.contains(&it.as_str())) {
            return Err(refusal(&format!("{option} has SwiftPM ask a registry")));
        }
        let packages = State::read(layout).map(|state| state.packages).unwrap_or_default();
        let pinned: Vec<&Resolved> =
            packages.iter().filter(|it| it.pin.is_some() && layout.exists(&it.folder)).collect();
        for pin in pins {
            let is_edited = packages.iter().any(|it| it.identity == pin.identity && it.pin.is_none());
            if !is_edited && !pinned.iter().any(|it| it.pin == pin.revision || it.pin == pin.version) {
                return Err(refusal(&format!(
                    "the pinned version of '{}' has not been fetched",
                    pin.identity
                )));
            }
        }

        let edited = packages.iter().skip(1).filter(|it| it.pin.is_none()).map(|it| it.folder.clone());
        let locals = self.local_packages(edited.chain([layout.root_package()]).collect())?;
        // With pins, SwiftPM finds out by itself whether they cover what is asked for.
        let mut asked = locals.get(&layout.root_package()).into_iter().flat_map(Dump::dependencies);
        if let Some(dependency) = asked.find(|it| it.path.is_none()).filter(|_| pins.is_empty()) {
            return Err(refusal(&format!("'{}' has no pin", dependency.identity)));
        }
        drop(asked);
        let mut dumps: Vec<Dump> = locals.into_values().collect();
        for package in pinned.iter().filter(|it| layout.exists(&it.folder.child(MANIFEST))) {
            dumps.push(self.evaluations.dump(layout, &package.folder, package.pin.as_deref())?);
        }
        for target in dumps.iter().flat_map(|dump| &dump.targets).filter(|it| it.checksum.is_some()) {
            let name = &target.declared.name;
            if !packages.iter().any(|it| it.checksums.get(name) == target.checksum.as_ref()) {
                return Err(refusal(&format!("the binary target '{name}' has not been downloaded")));
            }
        }

        command.arg("--skip-update").env("GIT_ALLOW_PROTOCOL", "file");
        // From 6.1 on, SwiftPM looks for a prebuilt swift-syntax until it has one.
        let has_prebuilts =
            super::evaluate::version_number(self.evaluations.swift(layout)) >= Some([6, 1, 0]);
        if has_prebuilts && packages.iter().all(|it| it.prebuilts.is_empty()) {
            command.arg("--disable-experimental-prebuilts");
        }
        Ok(())
    }
}

fn refusal(reason: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot install the packages with --offline: {reason}"))
        .help("run `forge install` once without --offline")
}
