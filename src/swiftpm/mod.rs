//! Resolved Swift packages as targets. Knows nothing of pbxproj.
//!
//! `installed` reads what is in SwiftPM's scratch folder, and `mapping` turns the part of it that the
//! workspace uses into nodes. Only [`install`] starts a process.

pub mod install;
mod installed;
mod layout;
mod manifest;
mod mapping;
pub mod plugins;

use self::layout::Layout;
use self::plugins::Plugins;
use crate::base::diagnostic::{Diagnostics, Located};
use crate::graph::{Graph, Link, NodeId, PlatformSet};
use crate::manifest::ExternalSpec;
use crate::scan::Scan;

/// One `{ external = … }` dependency.
pub struct Request {
    pub consumer: NodeId,
    pub product: Located<String>,
    /// The condition of the edge.
    pub platforms: PlatformSet,
    pub link: Link,
}

/// Adds the package targets that `requests` need, and the consumers' edges to them.
pub fn load(
    graph: &mut Graph,
    scan: &Scan,
    spec: Option<&ExternalSpec>,
    requests: &[Request],
    diagnostics: &mut Diagnostics,
) -> Plugins {
    match installed::read(&Layout::new(&graph.root, spec)) {
        Ok(packages) => return mapping::add(graph, scan, spec, &packages, requests, diagnostics),
        Err(error) if error.labels.is_empty() => {
            let first = requests.first().map(|request| &request.product.at);
            diagnostics.push(error.label(first, "needed for this dependency"));
        }
        Err(error) => diagnostics.push(error),
    }
    Plugins::default()
}

/// SwiftPM's scratch folder, which need not exist.
pub fn scratch_folder(root: &camino::Utf8Path, spec: Option<&ExternalSpec>) -> camino::Utf8PathBuf {
    Layout::new(root, spec).scratch.absolute(root)
}
