//! Whether a product holds code of its own that has to be signed.

use crate::graph::{CopyFiles, Graph, Linking, NodeId, Product};

/// Warming signs nothing, and an app signs only the outermost of what it embeds. `codesign` refuses a
/// plug-in or a framework with unsigned code inside, so such a target is built from source.
pub fn embeds_code(graph: &Graph, linking: &Linking, id: NodeId) -> bool {
    let Some(target) = graph[id].target() else { return false };
    let is_code = |&id: &NodeId| {
        graph[id].target().is_none_or(|other| other.product != Product::Bundle || other.has_code())
    };
    let copies_code = |phase: &CopyFiles| {
        (phase.code_sign && !phase.files.is_empty()) || phase.products.iter().any(is_code)
    };
    let parts = &linking.parts[id];
    !parts.embeds.is_empty()
        || parts.nested.iter().any(|part| is_code(&part.node))
        || target.copy_files.iter().any(copies_code)
}
