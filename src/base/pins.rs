//! The one reader of `Package.resolved`, in all its versions.

use serde::Deserialize;

use super::diagnostic::{Diagnostic, Location};
use super::path::FilePath;
use super::text;

pub const FILE_NAME: &str = "Package.resolved";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pin {
    /// In lower case.
    pub identity: String,
    pub revision: Option<String>,
    pub version: Option<String>,
}

/// A file that does not exist pins nothing.
pub fn read(root: &camino::Utf8Path, path: &FilePath) -> Result<Vec<Pin>, Diagnostic> {
    if !path.absolute(root).exists() {
        return Ok(Vec::new());
    }
    let source = text::read(&path.absolute(root), path.as_str())?;
    let file: File = serde_json::from_str(&source.text).map_err(|error| {
        let line_start =
            source.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        Diagnostic::error(format!("cannot read {path}: {error}"))
            .at(&Location::new(&source, line_start..line_start))
    })?;
    let pin = |stored: StoredPin| Pin {
        identity: identity_of(
            &stored.identity.or(stored.repository_url).or(stored.package).unwrap_or_default(),
        ),
        revision: stored.state.revision,
        version: stored.state.version,
    };
    Ok(file.object.map_or(file.pins, |nested| nested.pins).into_iter().map(pin).collect())
}

/// What SwiftPM calls the package at a URL or a path.
pub fn identity_of(location: &str) -> String {
    let name = location.trim_end_matches('/').rsplit(['/', ':']).next().unwrap_or(location);
    name.strip_suffix(".git").unwrap_or(name).to_lowercase()
}

pub fn identity_of_folder(folder: &FilePath, root: &camino::Utf8Path) -> String {
    identity_of(FilePath::new(folder.absolute(root).as_str()).as_str())
}

#[derive(Deserialize)]
struct File {
    #[serde(default)]
    pins: Vec<StoredPin>,
    /// Version 1 nests the pins.
    object: Option<Box<File>>,
}

#[derive(Deserialize)]
struct StoredPin {
    identity: Option<String>,
    /// Version 1 has these two in place of an identity.
    package: Option<String>,
    #[serde(rename = "repositoryURL")]
    repository_url: Option<String>,
    state: State,
}

#[derive(Deserialize)]
struct State {
    revision: Option<String>,
    version: Option<String>,
}
