//! Notices a `Package.resolved` that asks for other versions than the installed ones.

use serde::Deserialize;

use super::outdated;
use super::state::{Origin, State};
use crate::base::diagnostic::Diagnostic;
use crate::base::text;
use crate::swiftpm::layout::Layout;

#[derive(Deserialize)]
struct File {
    #[serde(default)]
    pins: Vec<Pin>,
    /// Version 1 nests the pins.
    object: Option<Box<File>>,
}

#[derive(Deserialize)]
struct Pin {
    identity: Option<String>,
    /// Version 1 has the package's name in place of its identity.
    package: Option<String>,
    state: PinState,
}

#[derive(Deserialize)]
struct PinState {
    revision: Option<String>,
    version: Option<String>,
}

pub fn check(layout: &Layout, state: &State) -> Result<(), Diagnostic> {
    let path = layout.package.child("Package.resolved");
    if !layout.exists(&path) {
        return Ok(());
    }
    let source = text::read(&layout.absolute(&path), path.as_str())?;
    let file: File = serde_json::from_str(&source.text).map_err(|error| {
        Diagnostic::error(format!("cannot read {path}: {error}"))
            .help("repair or delete it, then run `forge install`")
    })?;
    for pin in file.object.map_or(file.pins, |nested| nested.pins) {
        let installed = state.packages.iter().find(|package| match &pin.identity {
            Some(identity) => identity.eq_ignore_ascii_case(&package.identity),
            None => pin.package.as_ref() == Some(&package.name),
        });
        let Some(package) = installed.filter(|package| package.pin.is_some()) else { continue };
        let wanted = if package.origin == Origin::Registry { pin.state.version } else { pin.state.revision };
        if wanted.is_some() && wanted != package.pin {
            return Err(outdated(&format!("{path} pins another version of '{}'", package.identity)));
        }
    }
    Ok(())
}
