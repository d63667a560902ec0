//! Mistakes that the shape of the graph gives away.

mod edges;
mod namesakes;
mod static_code;
mod targets;

pub use self::namesakes::Namesakes;
use super::{Graph, Linking, NodeId};
use crate::base::diagnostic::Diagnostics;

pub fn lint(graph: &Graph, order: &[NodeId], linking: &Linking, diagnostics: &mut Diagnostics) {
    // A remote package's author has answered for its targets, and forge for the attributes of a local one's.
    for (id, target) in graph.targets().filter(|&(id, _)| !graph.is_pinned(id)) {
        if !graph.is_from_package(id) {
            targets::lint(graph, id, target, diagnostics);
        }
        edges::lint(graph, id, target, linking, diagnostics);
    }
    targets::clashing_products(graph, diagnostics);
    super::refuse_unspellable_paths(graph, diagnostics);
    static_code::linked_twice(graph, order, linking, diagnostics);
}
