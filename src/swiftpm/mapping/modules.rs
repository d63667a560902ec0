//! Swift modules that are built under another name, and the flags that let code keep the old one.

use std::collections::{BTreeMap, VecDeque};

use super::settings::{SWIFT_FLAGS, list, set};
use crate::graph::{Graph, NodeId, NodeMap, Product};

pub struct Renamed {
    pub node: NodeId,
    /// The names that it had before its present one, oldest first.
    pub former: Vec<String>,
    /// Whether the last change was forge's own, to end a clash.
    pub qualified: bool,
}

/// As in SwiftPM, a target imports a module by the oldest name that means nothing else to it. A name
/// that forge took away still belongs to the nearest module that had it.
pub fn pass_aliases(graph: &mut Graph, renamed: &[Renamed]) {
    if renamed.is_empty() {
        return;
    }
    let holders = holders(graph, renamed);
    let mut dependents = NodeMap::filled(graph, Vec::new());
    for id in graph.ids() {
        for edge in &graph[id].dependencies {
            dependents[edge.to].push(id);
        }
    }
    let seen_from: BTreeMap<NodeId, BTreeMap<NodeId, usize>> =
        holders.values().flatten().map(|&(id, _)| (id, distances(graph, &dependents, id))).collect();
    for module in renamed {
        let present = graph.module_name(module.node);
        for (&viewer, &distance) in &seen_from[&module.node] {
            let is_free = |&(index, name): &(usize, &String)| {
                let by_forge = module.qualified && index + 1 == module.former.len();
                let mut rivals = holders[name.as_str()].iter().filter(|&&(id, _)| id != module.node);
                rivals.all(|&(id, kept)| match seen_from[&id].get(&viewer) {
                    Some(&other) => by_forge && (!kept || other > distance),
                    None => true,
                })
            };
            let known = module.former.iter().enumerate().find(is_free);
            if let (Some((_, known)), Some(target)) = (known, graph[viewer].target_mut())
                && target.has_swift()
            {
                let flags = list(["-module-alias", &format!("{known}={present}")]);
                // A configuration that does not inherit would lose the flag.
                for own in target.settings.configurations.values_mut() {
                    if own.settings.get(SWIFT_FLAGS).is_some_and(|value| !value.inherits()) {
                        set(&mut own.settings, SWIFT_FLAGS, flags.clone());
                    }
                }
                set(&mut target.settings.base, SWIFT_FLAGS, flags);
            }
        }
    }
}

/// For each former name: the modules that have or had it, and whether their manifests kept it.
fn holders<'a>(graph: &Graph, renamed: &'a [Renamed]) -> BTreeMap<&'a str, Vec<(NodeId, bool)>> {
    let mut holders: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for module in renamed {
        for (index, name) in module.former.iter().enumerate() {
            let kept = module.qualified && index + 1 == module.former.len();
            holders.entry(name).or_default().push((module.node, kept));
        }
    }
    for (id, _) in graph.targets() {
        if let Some(others) = holders.get_mut(graph.module_name(id).as_str()) {
            others.push((id, true));
        }
    }
    holders
}

/// The nodes that can import `module`, each with the number of edges between them.
fn distances(graph: &Graph, dependents: &NodeMap<Vec<NodeId>>, module: NodeId) -> BTreeMap<NodeId, usize> {
    let mut found = BTreeMap::from([(module, 0)]);
    let mut pending = VecDeque::from([(module, 0)]);
    while let Some((id, distance)) = pending.pop_front() {
        if id != module && graph[id].product() == Some(Product::Macro) {
            continue;
        }
        for &dependent in &dependents[id] {
            found.entry(dependent).or_insert_with(|| {
                pending.push_back((dependent, distance + 1));
                distance + 1
            });
        }
    }
    found
}
