//! Notices a `Package.resolved` that asks for other versions than the installed ones.

use super::outdated;
use super::state::{Origin, State};
use crate::base::diagnostic::Diagnostic;
use crate::base::pins;
use crate::swiftpm::layout::Layout;

pub fn check(layout: &Layout, state: &State) -> Result<(), Diagnostic> {
    let path = layout.pins();
    let pins = pins::read(&layout.root, &path)
        .map_err(|error| error.help("repair or delete it, then run `forge install`"))?;
    for pin in &pins {
        let installed =
            state.packages.iter().find(|package| pin.identity.eq_ignore_ascii_case(&package.identity));
        let Some(package) = installed.filter(|package| package.pin.is_some()) else { continue };
        let wanted = if package.origin == Origin::Registry { &pin.version } else { &pin.revision };
        if wanted.is_some() && *wanted != package.pin {
            return Err(outdated(&format!("{path} pins another version of '{}'", package.identity)));
        }
    }
    // Nothing but an install keeps this file, since the user has no Package.swift to resolve.
    if layout.declared.is_some() {
        for package in state.packages.iter().filter(|package| package.pin.is_some()) {
            if !pins.iter().any(|pin| pin.revision == package.pin || pin.version == package.pin) {
                return Err(outdated(&format!("{path} has no pin for '{}'", package.identity)));
            }
        }
    }
    Ok(())
}
