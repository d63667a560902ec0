//! Two products or modules of one name cannot share a products folder, so they get rounds of their own.

use std::collections::{BTreeMap, BTreeSet};

use crate::graph::{Graph, NodeId, NodeMap, PlatformSet, Target};

/// What a node puts into the products folder, in lower case as a Mac compares names.
pub fn built_names(graph: &Graph, id: NodeId, configuration: &str) -> Vec<String> {
    let node = &graph[id];
    let mut names = Vec::new();
    if let Some(target) = node.target().filter(|target| !target.has_nothing_to_build()) {
        let settings = graph.settings(id, configuration);
        names.push(settings.text("FULL_PRODUCT_NAME").unwrap_or_else(|| target.file_name()));
        if target.has_swift() {
            let module = settings.module_name().unwrap_or_else(|| graph.module_name(id));
            names.push(format!("{module}.swiftmodule"));
        }
    }
    names.extend(node.binary().map(|binary| binary.built_name()));
    names.iter().map(|name| name.to_lowercase()).collect()
}

pub struct Namesakes {
    /// For each node: the others that have one of its names on one of its platforms.
    rivals: NodeMap<BTreeSet<NodeId>>,
    /// For each node: those with rivals, among itself and its dependencies.
    needed: NodeMap<BTreeSet<NodeId>>,
}

impl Namesakes {
    pub fn of(graph: &Graph, order: &[NodeId], configuration: &str) -> Self {
        let mut by_name: BTreeMap<String, Vec<NodeId>> = BTreeMap::new();
        for id in graph.ids() {
            for name in built_names(graph, id, configuration) {
                by_name.entry(name).or_default().push(id);
            }
        }
        let platforms = |id: NodeId| graph[id].target().map_or(PlatformSet::ALL, Target::platform_set);
        let mut rivals = NodeMap::filled(graph, BTreeSet::new());
        for ids in by_name.values() {
            for &id in ids {
                let meets = |&other: &NodeId| other != id && !(platforms(id) & platforms(other)).is_empty();
                rivals[id].extend(ids.iter().copied().filter(meets));
            }
        }
        let mut needed: NodeMap<BTreeSet<NodeId>> = NodeMap::filled(graph, BTreeSet::new());
        for &id in order {
            let inherited = graph[id].dependencies.iter().flat_map(|edge| &needed[edge.to]).copied();
            needed[id] = inherited.chain((!rivals[id].is_empty()).then_some(id)).collect();
        }
        Self { rivals, needed }
    }

    /// Adds what the target needs to `present`, unless that would bring two namesakes together. Those
    /// that it needs both of, as on different platforms, do not count.
    pub fn admit(&self, id: NodeId, present: &mut BTreeSet<NodeId>) -> bool {
        let needed = &self.needed[id];
        let mut rivals = needed.difference(present).flat_map(|&new| &self.rivals[new]);
        let fits = !rivals.any(|rival| present.contains(rival) && !needed.contains(rival));
        if fits {
            present.extend(needed);
        }
        fits
    }
}
