//! `exact-dependencies` and `embed`, laid over what the rules gave.

use super::role::is_linker;
use super::{Parts, Role};
use crate::graph::{Graph, Link, NodeId, NodeKind, NodeMap, Use};

pub fn apply(graph: &Graph, roles: &NodeMap<Role>, id: NodeId, parts: &mut Parts) {
    let Some(target) = graph[id].target() else { return };
    let (overrides, own) = (&target.overrides, target.platform_set());
    if overrides.exact {
        parts.links.retain(|found| !is_listable(graph, found.node));
        parts.embeds.retain(|found| !is_listable(graph, found.node));
        let links_anything = is_linker(target) || target.product.is_static();
        for edge in graph[id].dependencies.iter().filter(|edge| links_anything && edge.link.is_linked()) {
            let is_code =
                matches!(roles[edge.to], Role::Static { code: true } | Role::Dynamic { .. } | Role::Sdk);
            if is_code && is_listable(graph, edge.to) {
                let weak = edge.link == Link::Optional;
                add(&mut parts.links, Use { node: edge.to, platforms: own & edge.platforms, weak });
            }
        }
    }
    parts.embeds.retain(|found| !overrides.not_embedded.contains(&found.node));
    for used in &overrides.embedded {
        add(&mut parts.embeds, Use { platforms: own & used.platforms, ..*used });
    }
}

/// What an `external` package is made of cannot be listed, so the rules still hold for that.
fn is_listable(graph: &Graph, id: NodeId) -> bool {
    match &graph[id].kind {
        NodeKind::Target(_) => !graph.is_from_package(id),
        NodeKind::Prebuilt(_) => graph[id].origin.is_some(),
        NodeKind::Sdk => false,
        NodeKind::Foreign(_) | NodeKind::Package(_) | NodeKind::Unmanaged(_) => true,
    }
}

/// Keeps the list sorted, with each node once.
fn add(list: &mut Vec<Use>, new: Use) {
    match list.binary_search_by_key(&new.node, |found| found.node) {
        Ok(index) => list[index].platforms = list[index].platforms | new.platforms,
        Err(index) if !new.platforms.is_empty() => list.insert(index, new),
        Err(_) => {}
    }
}
