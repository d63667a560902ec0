//! Static code that ends up twice in one process, where each copy keeps its own globals.

use crate::base::diagnostic::{Diagnostic, Diagnostics, short_list};
use crate::graph::{Graph, Linking, NodeId, NodeKind, NodeMap, NodeSet, Platform, Product, Role};

pub fn linked_twice(graph: &Graph, order: &[NodeId], linking: &Linking, diagnostics: &mut Diagnostics) {
    let mut linkers = NodeMap::filled(graph, Vec::new());
    let is_static = |id: NodeId| matches!(linking.roles[id], Role::Static { .. });
    // Of an object file that two archives hold, a program gets one.
    for id in graph.ids().filter(|&id| !is_static(id)) {
        for found in &linking.parts[id].links {
            // Xcode builds a package's product as a framework where two parts of a program link it.
            if is_static(found.node) && !matches!(graph[found.node].kind, NodeKind::Package(_)) {
                linkers[found.node].push((id, found.platforms));
            }
        }
    }
    if linkers.values().all(|linkers| linkers.len() < 2) {
        return;
    }
    let processes = Processes::of(graph, order, linking);
    for id in graph.ids().filter(|&id| linkers[id].len() > 1) {
        let twice = Platform::ALL.into_iter().find_map(|platform| {
            let on_platform = linkers[id].iter().filter(|(_, platforms)| platforms.contains(platform));
            processes.shared_by(on_platform.map(|(linker, _)| *linker))
        });
        if let Some((root, mut copies)) = twice {
            graph.sort_by_name(&mut copies);
            let (name, copies) =
                (&graph[id].name, short_list(copies.iter().map(|&linker| &graph[linker].name)));
            let warning =
                Diagnostic::warning(format!("the static '{name}' is linked more than once, into {copies}"));
            let help = format!(
                "each copy in '{}' has its own globals; make it dynamic, or reach it through one framework only",
                graph[root].name
            );
            diagnostics.push(warning.at(&graph[id].origin).help(help).code("static-twice"));
        }
    }
}

/// For each node, a bit for every program whose process loads it.
struct Processes {
    roots: Vec<NodeId>,
    words: usize,
    bits: Vec<u64>,
}

impl Processes {
    fn of(graph: &Graph, order: &[NodeId], linking: &Linking) -> Self {
        let is_code = |id: NodeId| matches!(linking.roles[id], Role::Static { .. } | Role::Dynamic { .. });
        let mut used = NodeSet::empty(graph);
        used.extend(graph.nodes.iter().flat_map(|node| &node.dependencies).map(|edge| edge.to));
        // A framework that nothing uses stands for the app that will.
        let mut roots: Vec<NodeId> = graph
            .targets()
            .filter(|(id, target)| {
                target.product != Product::Aggregate && !(is_code(*id) && used.contains(*id))
            })
            .map(|(id, _)| id)
            .collect();
        roots.sort_by_key(|&id| (graph[id].product().is_some_and(Product::is_test), &graph[id].name));
        let words = roots.len().div_ceil(64);
        let mut bits = vec![0; words * graph.nodes.len()];
        for (bit, root) in roots.iter().enumerate() {
            bits[root.index() * words + bit / 64] |= 1 << (bit % 64);
        }
        for &id in order.iter().rev() {
            let host = linking.parts[id].host.filter(|_| graph[id].product() == Some(Product::UnitTests));
            for edge in graph[id].dependencies.iter().filter(|edge| is_code(edge.to) || Some(edge.to) == host)
            {
                for word in 0..words {
                    bits[edge.to.index() * words + word] |= bits[id.index() * words + word];
                }
            }
        }
        Self { roots, words, bits }
    }

    /// A program that loads two or more of these, and which of them it loads.
    fn shared_by(&self, linkers: impl Iterator<Item = NodeId> + Clone) -> Option<(NodeId, Vec<NodeId>)> {
        (0..self.words).find_map(|word| {
            let of = |id: NodeId| self.bits[id.index() * self.words + word];
            let (_, twice) =
                linkers.clone().map(of).fold((0, 0), |(once, twice), own| (once | own, twice | once & own));
            let bit = (twice != 0).then(|| u64::trailing_zeros(twice))?;
            let loaded = linkers.clone().filter(|&id| of(id) >> bit & 1 == 1).collect();
            Some((self.roots[word * 64 + bit as usize], loaded))
        })
    }
}
