//! Which targets stay in the projects.

use super::Context;
use crate::effects::Effect;
use crate::graph::{Graph, NodeId, Product};

/// By node index: the focused targets, the tests directly on them, and all that those need. With
/// nothing to focus on, everything.
pub fn kept_by_focus(graph: &Graph, focused: &[NodeId]) -> Vec<bool> {
    if focused.is_empty() {
        return vec![true; graph.nodes.len()];
    }
    let mut is_focused = vec![false; graph.nodes.len()];
    focused.iter().for_each(|id| is_focused[id.index()] = true);
    let tests = graph.ids().filter(|&id| graph[id].product().is_some_and(Product::is_test));
    let tests = tests.filter(|&id| graph[id].dependencies.iter().any(|edge| is_focused[edge.to.index()]));
    graph.reachable(tests.chain(focused.iter().copied()))
}

/// Nodes keep their edges when they leave a project, so what lies below a binary still propagates.
pub fn prune_and_replace(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    for (node, presence) in graph.nodes.iter_mut().zip(context.presence) {
        node.presence = presence.clone();
    }
    Vec::new()
}
