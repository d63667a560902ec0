//! A build for Run has one architecture, and one for the cache has all. So a target leaves out those
//! that a vendored or foreign binary among its dependencies lacks, with which it could not link.

use std::collections::{BTreeMap, BTreeSet};

use super::plan::Round;
use crate::base::diagnostic::{Diagnostic, short_list};
use crate::cache::artifact::slices;
use crate::graph::{Link, NodeId, NodeMap, Presence, Product};
use crate::ops::{Reporter, Workspace};
use crate::xcodebuild::Destination;

pub type Excluded = BTreeMap<NodeId, BTreeSet<&'static str>>;

pub fn excluded(
    workspace: &Workspace,
    round: &Round,
    destination: Destination,
    reporter: &dyn Reporter,
) -> Excluded {
    let graph = &workspace.graph;
    let Destination { platform, simulator } = destination;
    // For each node: the architectures, each with a binary that lacks it.
    let mut gaps: NodeMap<BTreeMap<&'static str, NodeId>> = NodeMap::filled(graph, BTreeMap::new());
    for &id in &workspace.order {
        let node = &graph[id];
        let binary = match &round.presence[id] {
            Presence::Pruned => None,
            Presence::Replaced(binary) if node.foreign().is_some() => Some(binary),
            Presence::Replaced(_) | Presence::Source => node.binary(),
        };
        let mut found = BTreeMap::new();
        if let Some(binary) = binary {
            let lacking = slices::lacking(&graph.root, binary, platform, simulator);
            // With none at all, Xcode's own error says more.
            if lacking.len() < slices::standard_architectures(platform, simulator).len() {
                found.extend(lacking.into_iter().map(|architecture| (architecture, id)));
            }
        }
        for edge in &node.dependencies {
            let is_used = edge.platforms.contains(platform) && edge.link != Link::None;
            if is_used && graph[edge.to].product() != Some(Product::Macro) {
                found.extend(&gaps[edge.to]);
            }
        }
        gaps[id] = found;
    }

    let mut excluded = Excluded::new();
    let mut causes: BTreeMap<(&str, &str), Vec<&str>> = BTreeMap::new();
    for &id in round.builds.get(&destination).into_iter().flatten() {
        for (&architecture, &binary) in &gaps[id] {
            excluded.entry(id).or_default().insert(architecture);
            causes.entry((&graph[binary].name, architecture)).or_default().push(&graph[id].name);
        }
    }
    for ((binary, architecture), targets) in causes {
        reporter.report(&Diagnostic::note(format!(
            "{binary} lacks {architecture} for {destination}, so that is left out of {}",
            short_list(targets)
        )));
    }
    excluded
}
