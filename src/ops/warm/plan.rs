//! What is left to build, and what can be built together.

use std::collections::{BTreeMap, BTreeSet};

use super::namesakes::Namesakes;
use crate::cache::artifact;
use crate::cache::store::Entry;
use crate::cache::verdict::{Verdict, Verdicts};
use crate::graph::{Graph, NodeId, NodeMap, NodeSet, Platform, Presence, Product, Target};
use crate::xcodebuild::Destination;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum WarmState {
    /// Not asked for, not allowed, or nothing that the workspace builds.
    Aside,
    NothingToBuild,
    Wanted,
    Failed,
    Stored(Entry),
}

pub struct Plan(NodeMap<WarmState>);

/// The targets that one generated workspace builds.
pub struct Round {
    pub targets: Vec<NodeId>,
    pub presence: NodeMap<Presence>,
    /// The targets to build for each destination.
    pub builds: BTreeMap<Destination, Vec<NodeId>>,
}

impl Plan {
    /// Wants every candidate.
    pub fn new(graph: &Graph, verdicts: &Verdicts) -> Self {
        let of = |id| match verdicts[id] {
            Verdict::Candidate => WarmState::Wanted,
            Verdict::NothingToBuild => WarmState::NothingToBuild,
            _ => WarmState::Aside,
        };
        Self(NodeMap::new(graph, of))
    }

    pub fn those(&self, wanted: impl Fn(&WarmState) -> bool) -> Vec<NodeId> {
        self.0.ids_where(wanted)
    }

    pub fn wanted(&self) -> Vec<NodeId> {
        self.those(|state| *state == WarmState::Wanted)
    }

    pub fn set(&mut self, id: NodeId, state: WarmState) {
        self.0[id] = state;
    }

    /// The wanted targets that rest only on binaries and on each other; `None` if there are none.
    ///
    /// Whatever is above a binary waits until all below that binary is stored, since Xcode would not
    /// know to build those first. Whatever is above a macro waits too, or Xcode would compile the
    /// macro and its libraries again for every destination.
    pub fn next_round(&self, graph: &Graph, order: &[NodeId], namesakes: &Namesakes) -> Option<Round> {
        let mut present = BTreeSet::new();
        let (mut finished, mut buildable) = (NodeSet::empty(graph), NodeSet::empty(graph));
        for &id in order {
            let dependencies = || graph[id].dependencies.iter().map(|edge| edge.to);
            let builds_along =
                |id: NodeId| buildable.contains(id) && graph[id].product() != Some(Product::Macro);
            let state = &self.0[id];
            if !matches!(state, WarmState::Wanted | WarmState::Failed)
                && dependencies().all(|id| finished.contains(id))
            {
                finished.insert(id);
            } else if matches!(state, WarmState::Wanted | WarmState::NothingToBuild)
                && graph[id].target().is_some()
                && dependencies().all(|id| finished.contains(id) || builds_along(id))
                && (*state == WarmState::NothingToBuild || namesakes.admit(id, &mut present))
            {
                buildable.insert(id);
            }
        }
        let mut targets = self.wanted();
        targets.retain(|&id| buildable.contains(id));
        if targets.is_empty() {
            return None;
        }
        graph.sort_by_name(&mut targets);
        let needed = graph.reachable(targets.iter().copied());
        let presence = |id: NodeId| match &self.0[id] {
            _ if !needed.contains(id) => Presence::Pruned,
            WarmState::Stored(entry) => Presence::Replaced(artifact::binary(entry)),
            WarmState::NothingToBuild if finished.contains(id) => Presence::Pruned,
            _ => Presence::Source,
        };
        let mut builds: BTreeMap<Destination, Vec<NodeId>> = BTreeMap::new();
        for &id in &targets {
            for destination in graph[id].target().map(destinations).unwrap_or_default() {
                builds.entry(destination).or_default().push(id);
            }
        }
        Some(Round { targets, presence: NodeMap::new(graph, presence), builds })
    }
}

/// A bundle is cached only if one build serves everywhere. It is the device's, because the App Store
/// refuses a simulator's.
pub fn destinations(target: &Target) -> Vec<Destination> {
    let all = target.platform_set().iter().flat_map(Destination::all_of);
    match target.product {
        Product::Macro => vec![Destination::device(Platform::MacOs)],
        Product::Bundle => all.take(1).collect(),
        _ => all.collect(),
    }
}

/// These nodes and all that depend on them.
pub fn with_dependents(graph: &Graph, order: &[NodeId], ids: impl IntoIterator<Item = NodeId>) -> NodeSet {
    let mut set = NodeSet::empty(graph);
    set.extend(ids);
    for &id in order {
        if graph[id].dependencies.iter().any(|edge| set.contains(edge.to)) {
            set.insert(id);
        }
    }
    set
}
