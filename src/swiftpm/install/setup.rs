//! How the last install was run, so that one which starts by itself can run the same way.

use camino::Utf8Path;
use serde::{Deserialize, Serialize};

use super::cannot_write;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::manifest::ExternalSpec;
use crate::swiftpm::installed::{read_json, record};
use crate::swiftpm::layout::Layout;

#[derive(Default, Deserialize, Serialize)]
pub struct Setup {
    /// As hashes know it, which starts no process while nothing has changed.
    pub toolchain: String,
    /// What the `swift` that evaluated the manifests said of itself.
    pub swift: String,
    /// What followed `forge install --`.
    pub options: Vec<String>,
}

impl Setup {
    pub fn read(root: &Utf8Path, spec: Option<&ExternalSpec>) -> Option<Self> {
        let layout = Layout::new(root, spec);
        Some(read_json(&layout, &path(&layout)).ok()??.0)
    }

    pub fn write(&self, root: &Utf8Path, spec: Option<&ExternalSpec>) -> Result<(), Diagnostic> {
        self.write_in(&Layout::new(root, spec))
    }

    pub(super) fn write_in(&self, layout: &Layout) -> Result<(), Diagnostic> {
        let bytes = serde_json::to_vec(self).map_err(std::io::Error::from);
        let written = bytes.and_then(|bytes| record::replace(layout, &path(layout), &bytes));
        written.map_err(|error| cannot_write(&path(layout), &error))
    }
}

fn path(layout: &Layout) -> FilePath {
    layout.scratch.join("forge/install-v1.json")
}
