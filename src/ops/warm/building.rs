//! Building the misses, and storing those whose inputs held still.

use std::collections::BTreeSet;

use anyhow::Result;
use rayon::prelude::*;

use super::Warming;
use super::folder::{RoundWorkspace, WarmDir};
use super::plan::{Round, WarmState};
use crate::base::diagnostic::{Diagnostic, Diagnostics, short_list};
use crate::cache::store::{Artifact, Staging};
use crate::graph::NodeId;
use crate::ops::foreign;
use crate::ops::input_guard::InputGuard;

/// A product that is ready to be published.
type Packaged = (NodeId, Staging, Artifact);

impl Warming<'_> {
    /// Runs each script once, before any target is built: Xcode would run it again for every SDK.
    /// Says whether there were any.
    pub(super) fn run_foreign_builds(&mut self) -> Result<bool> {
        let mut ids = self.plan.wanted();
        ids.retain(|&id| self.workspace.graph[id].foreign().is_some());
        self.workspace.graph.sort_by_name(&mut ids);
        for &id in &ids {
            let guard = self.guard_inputs(&[id])?;
            let (graph, configuration) = (&self.workspace.graph, &self.selection.configuration.name);
            let Some(build) = graph[id].foreign() else { continue };
            self.reporter.step("Building", &format!("{} with its script", graph[id].name));
            let staging = self.cache.store.stage()?;
            match foreign::run_and_package(graph, id, build, configuration, staging.folder(), self.reporter) {
                Ok(artifact) => self.publish(vec![(id, staging, artifact)], &guard),
                Err(error) => self.reporter.report(&error),
            }
        }
        Ok(!ids.is_empty())
    }

    pub(super) fn build_targets(&mut self, warm_dir: &mut WarmDir) -> Result<()> {
        while let Some(round) = self.plan.next_round(&self.workspace.graph, &self.workspace.order) {
            let guard = self.guard_inputs(&round.targets)?;
            let generated =
                warm_dir.generate(&mut self.workspace, &round, &self.selection.configuration.name)?;
            let built = self.build(&generated, &round);
            let packaged = self.package(&generated, &built)?;
            for &id in &round.targets {
                self.plan.set(id, WarmState::Failed);
            }
            self.publish(packaged, &guard);
        }
        Ok(())
    }

    fn guard_inputs(&self, ids: &[NodeId]) -> Result<InputGuard> {
        InputGuard::start(&self.workspace, ids, &self.hashes, &self.selection.configuration)
    }

    /// Gives the targets that every one of their destinations built.
    fn build(&self, generated: &RoundWorkspace, round: &Round) -> Vec<NodeId> {
        let mut failed: BTreeSet<NodeId> = BTreeSet::new();
        for (&destination, targets) in &round.builds {
            if targets.iter().all(|id| failed.contains(id)) {
                continue;
            }
            let names = short_list(targets.iter().map(|&id| &generated.graph[id].name));
            self.reporter.step("Building", &format!("{names} for {destination}"));
            let mut activity = self.reporter.activity();
            let built = generated.build(destination, targets, |target| activity.show(target));
            drop(activity);
            if let Err(error) = built {
                self.reporter.report(&error);
                failed.extend(targets);
            }
        }
        round.targets.iter().copied().filter(|id| !failed.contains(id)).collect()
    }

    fn package(&self, generated: &RoundWorkspace, ids: &[NodeId]) -> Result<Vec<Packaged>> {
        let stagings = ids.iter().map(|_| self.cache.store.stage()).collect::<Result<Vec<_>, _>>()?;
        let package = |(&id, staging): (&NodeId, Staging)| {
            generated.package(id, staging.folder()).map(|artifact| (id, staging, artifact))
        };
        let results: Vec<_> = ids.par_iter().zip(stagings).map(package).collect();
        let mut errors = Diagnostics::default();
        let packaged = results.into_iter().filter_map(|result| errors.ok(result)).collect();
        // The command fails later, for the targets that these leave missing.
        self.reporter.report_all(&errors);
        Ok(packaged)
    }

    fn publish(&mut self, mut packaged: Vec<Packaged>, guard: &InputGuard) {
        if packaged.is_empty() {
            return;
        }
        let graph = &self.workspace.graph;
        let changes = guard.changes(graph, &packaged.iter().map(|(id, ..)| *id).collect::<Vec<_>>());
        if let Some(error) = changes.diagnostic("not stored") {
            self.reporter.report(&error);
        }
        packaged.retain(|(id, ..)| !changes.targets.contains(&graph[*id].name));
        let (store, hashes) = (&self.cache.store, &self.hashes);
        let publish = |(id, staging, artifact): Packaged| (id, store.publish(staging, &hashes[id], artifact));
        for (id, published) in packaged.into_par_iter().map(publish).collect::<Vec<_>>() {
            match published {
                Ok(entry) => {
                    self.built.insert(self.hashes[id]);
                    self.plan.set(id, WarmState::Stored(entry));
                }
                Err(error) => self.reporter.report(&Diagnostic::error(error.to_string())),
            }
        }
    }
}
