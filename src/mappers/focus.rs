//! Which targets stay in the projects.

use super::Context;
use crate::effects::Effect;
use crate::graph::{Graph, NodeId, NodeSet, Product};

/// The focused targets, the tests directly on them, and all that those need. With
/// nothing to focus on, everything.
pub fn kept_by_focus(graph: &Graph, focused: &[NodeId]) -> NodeSet {
    if focused.is_empty() {
        return NodeSet::all(graph);
    }
    let mut is_focused = NodeSet::empty(graph);
    is_focused.extend(focused.iter().copied());
    let tests = graph.ids().filter(|&id| graph[id].product().is_some_and(Product::is_test));
    let tests = tests.filter(|&id| graph[id].dependencies.iter().any(|edge| is_focused.contains(edge.to)));
    graph.reachable(tests.chain(focused.iter().copied()))
}

/// Nodes keep their edges when they leave a project, so what lies below a binary still propagates.
pub fn prune_and_replace(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    for (id, presence) in context.presence.iter() {
        graph[id].presence = presence.clone();
    }
    Vec::new()
}
