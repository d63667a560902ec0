//! What is left to build, and what can be built together.

use std::collections::BTreeMap;

use crate::cache::artifact;
use crate::cache::store::Entry;
use crate::cache::verdict::{Verdict, Verdicts};
use crate::graph::{Graph, NodeId, Platform, Presence, Product, Target};
use crate::xcodebuild::Destination;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    /// Not asked for, not allowed, or nothing that the workspace builds.
    Aside,
    Hollow,
    Wanted,
    Failed,
    Stored(Entry),
}

/// By node index.
pub struct Plan(pub Vec<Standing>);

/// The targets that one generated workspace builds.
pub struct Round {
    pub targets: Vec<NodeId>,
    /// By node index.
    pub presence: Vec<Presence>,
    /// The targets to build for each destination.
    pub builds: BTreeMap<Destination, Vec<NodeId>>,
}

impl Plan {
    /// Wants every candidate.
    pub fn new(verdicts: &Verdicts) -> Self {
        let of = |verdict: &Verdict| match verdict {
            Verdict::Candidate => Standing::Wanted,
            Verdict::Hollow => Standing::Hollow,
            _ => Standing::Aside,
        };
        Self(verdicts.0.iter().map(of).collect())
    }

    pub fn those(&self, wanted: impl Fn(&Standing) -> bool) -> Vec<NodeId> {
        (0..).map(NodeId).zip(&self.0).filter(|(_, standing)| wanted(standing)).map(|(id, _)| id).collect()
    }

    pub fn wanted(&self) -> Vec<NodeId> {
        self.those(|standing| *standing == Standing::Wanted)
    }

    pub fn set(&mut self, id: NodeId, standing: Standing) {
        self.0[id.index()] = standing;
    }

    /// The wanted targets that rest only on binaries and on each other; `None` if there are none.
    ///
    /// Whatever is above a binary waits until all below that binary is stored, since Xcode would not
    /// know to build those first. Whatever is above a macro waits too, or Xcode would compile the
    /// macro and its libraries again for every destination.
    pub fn next_round(&self, graph: &Graph, order: &[NodeId]) -> Option<Round> {
        let mut finished = vec![false; self.0.len()];
        let mut buildable = vec![false; self.0.len()];
        for &id in order {
            let below = || graph[id].dependencies.iter().map(|edge| edge.to);
            let builds_along =
                |id: NodeId| buildable[id.index()] && graph[id].product() != Some(Product::Macro);
            let standing = &self.0[id.index()];
            let is_done = !matches!(standing, Standing::Wanted | Standing::Failed)
                && below().all(|id| finished[id.index()]);
            buildable[id.index()] = !is_done
                && matches!(standing, Standing::Wanted | Standing::Hollow)
                && graph[id].target().is_some()
                && below().all(|id| finished[id.index()] || builds_along(id));
            finished[id.index()] = is_done;
        }
        let mut targets = self.wanted();
        targets.retain(|id| buildable[id.index()]);
        graph.sort_by_name(&mut targets);
        let needed = graph.reachable(targets.iter().copied());
        let presence = |id: NodeId| match &self.0[id.index()] {
            _ if !needed[id.index()] => Presence::Pruned,
            Standing::Stored(entry) => Presence::Replaced(artifact::binary(entry)),
            Standing::Hollow if finished[id.index()] => Presence::Pruned,
            _ => Presence::Source,
        };
        let mut builds: BTreeMap<Destination, Vec<NodeId>> = BTreeMap::new();
        for &id in &targets {
            for destination in graph[id].target().map(destinations).unwrap_or_default() {
                builds.entry(destination).or_default().push(id);
            }
        }
        (!targets.is_empty()).then(|| Round {
            targets,
            presence: graph.ids().map(presence).collect(),
            builds,
        })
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
