//! `cache plan`: sharing out what the cache lacks among several machines.

use anyhow::Result;
use camino::Utf8Path;

use super::Warming;
use super::plan::WarmState;
use crate::base::diagnostic::Diagnostic;
use crate::base::sorted;
use crate::cache::waves::{self, Task};
use crate::graph::{Graph, NodeId, NodeMap, NodeSet};
use crate::ops::lookup::Cache;
use crate::ops::select::Options;
use crate::ops::{RemoteAccess, Reporter, Workspace};

/// Costs are in source files. This stands for what any target costs: planning, linking and storing.
const COST_OF_A_TARGET: u64 = 10;
/// Nothing tells how long a script takes.
const COST_OF_A_FOREIGN_BUILD: u64 = 200;

pub struct Schedule {
    pub configuration: String,
    pub waves: Vec<Vec<Job>>,
    /// The cost of the slowest job of each wave, added up.
    pub duration: u64,
    pub critical_path: u64,
}

pub struct Job {
    /// Sorted.
    pub targets: Vec<String>,
    pub cost: u64,
}

pub fn schedule(
    root: &Utf8Path,
    options: Options,
    machines: usize,
    most_waves: usize,
    reporter: &dyn Reporter,
) -> Result<Schedule> {
    let warming =
        Warming::plan(Workspace::open(root, reporter)?, options, Cache::new(RemoteAccess::None)?, reporter)?;
    let Workspace { graph, order, .. } = &warming.workspace;
    let mut missing = NodeSet::empty(graph);
    missing.extend(misses(&warming)?);
    let (ids, tasks) = tasks(graph, order, &missing);
    let plan = waves::split(&tasks, machines, most_waves);
    if let Some((waves, duration)) = waves::much_quicker(&tasks, machines, most_waves, &plan) {
        let percent = 100 * duration / waves::duration(&plan);
        let note = format!("with --waves {waves}, warming would take about {percent}% of the time");
        reporter.report(
            &Diagnostic::note(note)
                .help("the last wave has to build all that is left, with little of it side by side"),
        );
    }
    let named = |job: &waves::Job| Job {
        targets: sorted(job.tasks.iter().map(|&task| graph[ids[task]].name.clone())),
        cost: job.cost,
    };
    Ok(Schedule {
        configuration: warming.selection.configuration.name.clone(),
        waves: plan.iter().map(|wave| wave.iter().map(named).collect()).collect(),
        duration: waves::duration(&plan),
        critical_path: waves::critical_path(&tasks),
    })
}

/// What the remote lacks: other machines have no use for this one's store.
fn misses(warming: &Warming) -> Result<Vec<NodeId>, Diagnostic> {
    let Some(remote) = warming.workspace.remote()? else {
        let warning =
            Diagnostic::warning("there is no remote cache, so machines cannot share what they build");
        warming.reporter.report(&warning.help("set `url` under [cache.remote], or FORGE_REMOTE_CACHE"));
        return Ok(warming.plan.wanted());
    };
    let mut ids = warming.plan.those(|state| matches!(state, WarmState::Wanted | WarmState::Stored(_)));
    let found = remote.contains(&Vec::from_iter(ids.iter().map(|&id| warming.hashes[id])));
    if let Some(warning) = &found.warning {
        warming.reporter.report(warning);
    }
    ids.retain(|&id| !found.keys.contains(&warming.hashes[id]));
    Ok(ids)
}

/// A task for each miss. It needs the nearest misses among its dependencies, also past what is cached.
fn tasks(graph: &Graph, order: &[NodeId], missing: &NodeSet) -> (Vec<NodeId>, Vec<Task>) {
    let (mut ids, mut tasks) = (Vec::new(), Vec::new());
    let mut nearest: NodeMap<Vec<usize>> = NodeMap::filled(graph, Vec::new());
    for &id in order {
        let needs = sorted(graph[id].dependencies.iter().flat_map(|edge| nearest[edge.to].iter().copied()));
        if !missing.contains(id) {
            nearest[id] = needs;
            continue;
        }
        let cost = match graph[id].target() {
            Some(target) => COST_OF_A_TARGET + target.member_files().count() as u64,
            None => COST_OF_A_FOREIGN_BUILD,
        };
        nearest[id] = vec![tasks.len()];
        ids.push(id);
        tasks.push(Task { cost, needs });
    }
    (ids, tasks)
}
