//! Building the misses, and storing those whose inputs held still.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::ProgressBar;
use rayon::prelude::*;

use super::{Cache, Warming};
use crate::base::diagnostic::{Diagnostics, short_list};
use crate::cache::foreign;
use crate::cache::store::{Artifact, Staging};
use crate::cache::warm::{Bench, Round, Standing, Workshop};
use crate::cli::ui;
use crate::cli::watch::Watch;
use crate::effects::{self, Mode};
use crate::graph::NodeId;

const BETWEEN_LINES: Duration = Duration::from_secs(30);

/// A product that is ready to be published.
type Packaged = (NodeId, Staging, Artifact);

impl Warming {
    /// Runs each script once, before any target is built: Xcode would run it again for every SDK.
    /// Says whether there were any.
    pub(super) fn run_foreign_builds(&mut self, cache: &mut Cache) -> Result<bool> {
        let mut ids = self.plan.wanted();
        ids.retain(|&id| self.workspace.graph[id].foreign().is_some());
        self.workspace.graph.sort_by_name(&mut ids);
        for &id in &ids {
            let watch = self.watch(&[id])?;
            let graph = &self.workspace.graph;
            let Some(build) = graph[id].foreign() else { continue };
            ui::step("Building", format_args!("{} with its script", graph[id].name));
            let staging = cache.store.stage()?;
            match foreign::run_and_package(graph, id, build, &self.configuration.name, staging.folder()) {
                Ok(artifact) => self.publish(vec![(id, staging, artifact)], &watch, cache),
                Err(error) => ui::report(&error),
            }
        }
        Ok(!ids.is_empty())
    }

    pub(super) fn build_targets(&mut self, workshop: &mut Workshop, cache: &mut Cache) -> Result<()> {
        while let Some(round) = self.plan.next_round(&self.workspace.graph, &self.workspace.order) {
            let watch = self.watch(&round.targets)?;
            let bench = self.generate(workshop, &round)?;
            let built = build(&bench, &round);
            let packaged = package(&bench, &built, cache)?;
            round.targets.iter().for_each(|&id| self.plan.set(id, Standing::Failed));
            self.publish(packaged, &watch, cache);
        }
        Ok(())
    }

    fn watch(&self, ids: &[NodeId]) -> Result<Watch> {
        Watch::start(&self.workspace, ids, &self.hashes, &self.configuration)
    }

    fn generate(&mut self, workshop: &mut Workshop, round: &Round) -> Result<Bench> {
        let mut bench = workshop.bench(&self.workspace.graph, round, &self.configuration.name)?;
        // Rendering uses up a graph, and later rounds need the workspace's as it was.
        std::mem::swap(&mut self.workspace.graph, &mut bench.graph);
        let effects = self.workspace.render(&round.presence);
        std::mem::swap(&mut self.workspace.graph, &mut bench.graph);
        effects::execute(&bench.graph.root, &effects, Mode::Write)?;
        Ok(bench)
    }

    fn publish(&mut self, packaged: Vec<Packaged>, watch: &Watch, cache: &mut Cache) {
        if packaged.is_empty() {
            return;
        }
        let graph = &self.workspace.graph;
        let changes = watch.changes(graph, &packaged.iter().map(|(id, ..)| *id).collect::<Vec<_>>());
        changes.diagnostic("not stored").iter().for_each(ui::report);
        let unchanged =
            packaged.into_par_iter().filter(|(id, ..)| !changes.targets.contains(&graph[*id].name));
        let publish = |(id, staging, artifact): Packaged| {
            (id, cache.store.publish(staging, &self.hashes[id], artifact))
        };
        for (id, published) in unchanged.map(publish).collect::<Vec<_>>() {
            match published {
                Ok(entry) => {
                    cache.built.insert(self.hashes[id]);
                    self.plan.set(id, Standing::Stored(entry));
                }
                Err(error) => ui::report_failure(&error.into()),
            }
        }
    }
}

/// Gives the targets that every one of their destinations built.
fn build(bench: &Bench, round: &Round) -> Vec<NodeId> {
    let mut failed: BTreeSet<NodeId> = BTreeSet::new();
    for (&destination, targets) in &round.builds {
        if targets.iter().all(|id| failed.contains(id)) {
            continue;
        }
        let names = short_list(targets.iter().map(|&id| &bench.graph[id].name));
        ui::step("Building", format_args!("{names} for {destination}"));
        let mut activity = Activity::new();
        let built = bench.build(destination, targets, |target| activity.show(target));
        activity.spinner.finish_and_clear();
        if let Err(error) = built {
            ui::report(&error);
            failed.extend(targets);
        }
    }
    round.targets.iter().copied().filter(|id| !failed.contains(id)).collect()
}

fn package(bench: &Bench, ids: &[NodeId], cache: &Cache) -> Result<Vec<Packaged>> {
    let stagings = ids.iter().map(|_| cache.store.stage()).collect::<Result<Vec<_>, _>>()?;
    let one = |(&id, staging): (&NodeId, Staging)| {
        bench.package(id, staging.folder()).map(|artifact| (id, staging, artifact))
    };
    let results: Vec<_> = ids.par_iter().zip(stagings).map(one).collect();
    let mut errors = Diagnostics::default();
    let packaged = results.into_iter().filter_map(|result| errors.ok(result)).collect();
    // The command fails later, for the targets that these leave missing.
    let _ = ui::report_all(&errors);
    Ok(packaged)
}

/// The target that Xcode is at: a spinner on a terminal, and elsewhere a line now and then.
struct Activity {
    spinner: ProgressBar,
    silent_since: Instant,
}

impl Activity {
    fn new() -> Self {
        let spinner = ProgressBar::new_spinner();
        spinner.enable_steady_tick(Duration::from_millis(100));
        Self { spinner, silent_since: Instant::now() }
    }

    fn show(&mut self, target: &str) {
        self.spinner.set_message(target.to_owned());
        if self.spinner.is_hidden() && self.silent_since.elapsed() >= BETWEEN_LINES {
            ui::say(format_args!("  at {target}"));
            self.silent_since = Instant::now();
        }
    }
}
