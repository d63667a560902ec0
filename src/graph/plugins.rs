//! The traces that Swift packages' build plugins leave in a graph.

use super::{Graph, NodeId, Product};
use crate::base::path::FilePath;

/// Holds a folder for each target and plugin, which that plugin's commands write to.
pub const PLUGIN_OUTPUTS: &str = ".forge/plugins-v1/outputs";

/// Such a file may exist only after a build. The hash of the target that writes it stands for its bytes.
pub fn is_plugin_output(path: &FilePath) -> bool {
    path.as_str().starts_with(PLUGIN_OUTPUTS)
}

impl Graph {
    /// Whether this is the target that runs the plugins' commands for another. It does nothing else, so
    /// it is not needed once that one is a binary.
    pub fn runs_plugins(&self, id: NodeId) -> bool {
        self[id].product() == Some(Product::Aggregate) && self.is_from_package(id)
    }
}
