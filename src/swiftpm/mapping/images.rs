//! Which package targets are dynamic, so that a process has one copy of each, as under Xcode.

use std::collections::BTreeMap;

use super::catalog::{Catalog, Key, Referent};
use super::edges;
use super::usage::Usage;
use crate::graph::{Edge, Graph, Link, NodeId, NodeMap, NodeSet, Product, Role, Target};

/// `undecided` are the static targets that neither a manifest nor the user wants to be so.
pub fn arrange(
    graph: &mut Graph,
    catalog: &Catalog,
    usage: &Usage,
    nodes: &BTreeMap<Key, NodeId>,
    undecided: &NodeSet,
) {
    let mut dynamic = BTreeMap::new();
    for (key, used) in usage {
        for product in used.products.iter().filter(|product| product.library() == Some("dynamic")) {
            dynamic.insert((key.package, &product.name), Referent::Product(key.package, product));
        }
    }
    for &product in dynamic.values() {
        let members = catalog.targets_of(product).into_iter().filter_map(|key| nodes.get(&key).copied());
        make_one_image(graph, &members.collect::<Vec<_>>(), undecided);
    }
    if graph.targets().any(|(_, target)| target.product.is_dynamic()) {
        for &id in nodes.values() {
            use_subjects_copies(graph, id);
        }
        share_between_images(graph, undecided);
    }
}

fn make_dynamic(graph: &mut Graph, id: NodeId) {
    if let Some(target) = graph[id].target_mut() {
        target.product = Product::Framework;
    }
}

fn is_static(graph: &Graph, id: NodeId) -> bool {
    matches!(Role::of(graph, id), Role::Static { .. })
}

/// One target of a `.dynamic` product becomes the framework, and links the others.
fn make_one_image(graph: &mut Graph, members: &[NodeId], undecided: &NodeSet) {
    let reached: BTreeMap<NodeId, NodeSet> = members.iter().map(|&id| (id, graph.reachable([id]))).collect();
    let candidates: Vec<NodeId> = members.iter().copied().filter(|&id| undecided.contains(id)).collect();
    let is_outermost =
        |id: &&NodeId| candidates.iter().all(|other| other == *id || !reached[other].contains(**id));
    let Some(&image) = candidates.iter().find(is_outermost) else { return };
    make_dynamic(graph, image);
    let platforms_of = |graph: &Graph, id: NodeId| graph[id].target().map(Target::platform_set);
    for &member in members {
        if reached[&member].contains(image) || !is_static(graph, member) {
            continue;
        }
        let mut edge = Edge::to(member);
        if let (Some(own), Some(needed)) = (platforms_of(graph, member), platforms_of(graph, image))
            && !own.covers(needed)
        {
            edge.platforms = own;
        }
        edges::connect(graph, image, edge);
        for node in &mut graph.nodes {
            if let Some(linked) =
                node.dependencies.iter().find(|edge| edge.to == image).map(|it| it.platforms)
            {
                node.dependencies.retain(|edge| edge.to != member || !linked.covers(edge.platforms));
            }
        }
    }
}

/// A package's test takes static code from the framework that has it, so that it does not split that up.
fn use_subjects_copies(graph: &mut Graph, test: NodeId) {
    if !graph[test].product().is_some_and(Product::is_test) {
        return;
    }
    let is_framework = |id: &NodeId| graph[*id].product().is_some_and(Product::is_dynamic);
    let mut pending: Vec<NodeId> =
        graph[test].dependencies.iter().map(|it| it.to).filter(is_framework).collect();
    let mut inside = NodeSet::empty(graph);
    while let Some(id) = pending.pop() {
        let linked = graph[id].dependencies.iter().map(|edge| edge.to);
        pending.extend(
            linked.filter(|&to| is_static(graph, to) && graph[to].target().is_some() && inside.insert(to)),
        );
    }
    for edge in graph[test].dependencies.iter_mut().filter(|edge| inside.contains(edge.to)) {
        edge.link = Link::None;
    }
}

/// Makes a target dynamic if two images of one process would link it. Dependents are decided first,
/// because what a new framework links is then linked only once.
fn share_between_images(graph: &mut Graph, undecided: &NodeSet) {
    // A cycle is reported later.
    let Ok(order) = graph.order() else { return };
    let mut linkers = NodeMap::filled(graph, Linkers::default());
    // The processes that load each node. One is named after its program.
    let mut processes = NodeMap::filled(graph, Bits::default());
    for &id in order.iter().rev() {
        let own = std::mem::take(&mut linkers[id]);
        let (mut loaded, mut is_twice) = (own.programs.clone(), false);
        for framework in own.frameworks.iter() {
            is_twice |= loaded.overlaps(&processes[framework]);
            loaded.add_all(&processes[framework]);
        }
        if is_twice && undecided.contains(id) {
            make_dynamic(graph, id);
        }
        let passed_on = match Role::of(graph, id) {
            Role::Dynamic { .. } => Linkers { programs: Bits::default(), frameworks: Bits::only(id) },
            Role::Static { .. } if !loaded.is_empty() => own,
            _ if graph[id].product() == Some(Product::Aggregate) => continue,
            _ => {
                loaded.add_all(&Bits::only(id));
                Linkers { programs: loaded.clone(), frameworks: Bits::default() }
            }
        };
        // A framework that nothing uses stands for the app that will.
        processes[id] = if loaded.is_empty() { Bits::only(id) } else { loaded };
        let is_unit_test = graph[id].product() == Some(Product::UnitTests);
        for edge in graph[id].dependencies.iter().filter(|edge| edge.link.is_linked()) {
            let is_host = is_unit_test && graph[edge.to].product().is_some_and(Product::is_app);
            if is_host || matches!(Role::of(graph, edge.to), Role::Static { .. } | Role::Dynamic { .. }) {
                linkers[edge.to].programs.add_all(&passed_on.programs);
                linkers[edge.to].frameworks.add_all(&passed_on.frameworks);
            }
        }
    }
}

#[derive(Clone, Default)]
struct Linkers {
    /// The processes whose program links the node. A test bundle uses its host's copy.
    programs: Bits,
    frameworks: Bits,
}

/// A set of nodes that is cheap to unite with another.
#[derive(Clone, Default)]
struct Bits(Vec<u64>);

impl Bits {
    fn only(id: NodeId) -> Self {
        let mut words = vec![0; id.index() / 64];
        words.push(1 << (id.index() % 64));
        Self(words)
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn add_all(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        for (own, theirs) in self.0.iter_mut().zip(&other.0) {
            *own |= theirs;
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(own, theirs)| own & theirs != 0)
    }

    fn iter(&self) -> impl Iterator<Item = NodeId> {
        let used = (0u32..).zip(&self.0).filter(|(_, word)| **word != 0);
        used.flat_map(|(at, word)| {
            (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| NodeId(at * 64 + bit))
        })
    }
}
