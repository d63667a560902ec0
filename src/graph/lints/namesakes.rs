//! Targets that give the same file, such as the flavours of an app. No build can hold two of them.

use rustc_hash::FxHashMap;

use crate::base::sorted;
use crate::graph::{Graph, NodeId, NodeMap, PlatformSet, Product, Target};

pub struct Namesakes {
    /// For each target that has any, the others that give one of its files.
    rivals: FxHashMap<NodeId, Vec<NodeId>>,
    /// For each node, the targets with rivals among it and its dependencies.
    needs: NodeMap<Vec<NodeId>>,
}

impl Namesakes {
    /// `order` has dependencies first.
    pub fn of(graph: &Graph, order: &[NodeId]) -> Self {
        let mut givers: FxHashMap<String, Vec<(NodeId, PlatformSet)>> = FxHashMap::default();
        let mut rivals: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
        for (id, target) in graph.targets().filter(|(id, _)| graph[*id].is_in_project()) {
            for file in product_files(graph, id) {
                let earlier = givers.entry(file.to_lowercase()).or_default();
                for &(other, platforms) in earlier.iter() {
                    if !(platforms & target.platform_set()).is_empty() {
                        rivals.entry(id).or_default().push(other);
                        rivals.entry(other).or_default().push(id);
                    }
                }
                earlier.push((id, target.platform_set()));
            }
        }
        let mut needs = NodeMap::filled(graph, Vec::new());
        for &id in order.iter().filter(|_| !rivals.is_empty()) {
            let of_dependencies = graph[id].dependencies.iter().flat_map(|edge| &needs[edge.to]).copied();
            needs[id] = sorted(of_dependencies.chain(rivals.contains_key(&id).then_some(id)));
        }
        Self { rivals, needs }
    }

    /// Those of `candidates` that one build can hold beside `chosen`. Earlier ones win.
    pub fn buildable_with(&self, chosen: &[NodeId], mut candidates: Vec<NodeId>) -> Vec<NodeId> {
        let mut built: Vec<NodeId> = chosen.iter().flat_map(|&id| &self.needs[id]).copied().collect();
        candidates.retain(|&id| {
            let new: Vec<NodeId> = self.needs[id].iter().copied().filter(|it| !built.contains(it)).collect();
            let fits = !new.iter().flat_map(|needed| &self.rivals[needed]).any(|rival| built.contains(rival));
            if fits {
                built.extend(new);
            }
            fits
        });
        candidates
    }
}

/// What a target puts in the products folder, in any configuration: its product, and the module of
/// its Swift unless that goes inside a framework.
pub fn product_files(graph: &Graph, id: NodeId) -> Vec<String> {
    let builds = |target: &&Target| target.product != Product::Aggregate && !target.has_nothing_to_build();
    let Some(target) = graph[id].target().filter(builds) else { return Vec::new() };
    let has_loose_module = !target.product.is_framework() && target.has_swift();
    let mut files = Vec::new();
    for settings in graph.settings_in_each(id) {
        let name = settings.is_set_by_target("PRODUCT_NAME").then(|| settings.text("PRODUCT_NAME"));
        files.push(target.product.file_name(name.flatten().as_ref().unwrap_or(&target.product_name)));
        if has_loose_module && let Some(module) = settings.module_name() {
            files.push(format!("{module}.swiftmodule"));
        }
    }
    sorted(files)
}
