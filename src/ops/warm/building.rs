//! Building the misses, and storing those whose inputs held still.

use std::collections::BTreeMap;

use anyhow::Result;
use rayon::prelude::*;

use super::Warming;
use super::audit::{Audit, Outcome};
use super::folder::{RoundWorkspace, WarmDir};
use super::namesakes::Namesakes;
use super::plan::{Round, WarmState, with_dependents};
use super::runs::{self, Runs};
use crate::base::diagnostic::{Diagnostic, Diagnostics, short_list};
use crate::base::path::FilePath;
use crate::cache::store::{Artifact, Staging};
use crate::cache::verdict::Reason;
use crate::graph::NodeId;
use crate::ops::checkouts::Edit;
use crate::ops::input_guard::InputGuard;
use crate::ops::{Workspace, foreign};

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
        let configuration = self.selection.configuration.name.clone();
        let namesakes = Namesakes::of(&self.workspace.graph, &self.workspace.order, &configuration);
        let mut halvings = runs::HALVINGS;
        while let Some(round) = self.plan.next_round(&self.workspace.graph, &self.workspace.order, &namesakes)
        {
            let guard = self.guard_inputs(&round.targets)?;
            if self.refuse_edited_checkouts(&round, &guard) {
                continue;
            }
            let store = self.cache.store.root();
            let mut generated = warm_dir.begin_round(&self.workspace.graph, &round, &configuration, store)?;
            let mut runs = Runs::new(&self.workspace, &round, &mut halvings, self.reporter);
            runs.build(&mut generated)?;
            let Runs { remaining: built, failed, .. } = runs;
            for &id in built.iter().chain(&failed) {
                self.plan.set(id, WarmState::Failed);
            }
            let packaged = self.package(&generated, &self.audit(&generated, built, &guard))?;
            self.publish(packaged, &guard);
        }
        Ok(())
    }

    /// Says whether that leaves the round without some of its targets.
    fn refuse_edited_checkouts(&mut self, round: &Round, guard: &InputGuard) -> bool {
        let Workspace { graph, order, .. } = &self.workspace;
        let mut by_path: BTreeMap<&FilePath, (&Edit, Vec<NodeId>)> = BTreeMap::new();
        for id in graph.reachable(round.targets.iter().copied()).iter() {
            if let Some(edit) = guard.edits.of_target(graph, id) {
                by_path.entry(&edit.path).or_insert((edit, Vec::new())).1.push(id);
            }
        }
        for (edit, edited) in by_path.values() {
            let affected = with_dependents(graph, order, edited.iter().copied());
            let lost: Vec<NodeId> =
                round.targets.iter().copied().filter(|&id| affected.contains(id)).collect();
            self.reporter.report(&edit.refusal(graph, &lost));
            for id in lost {
                self.plan.set(id, WarmState::Failed);
            }
        }
        !by_path.is_empty()
    }

    /// Gives the targets whose hashes cover all that they and their dependencies were built from.
    fn audit(&self, generated: &RoundWorkspace, mut built: Vec<NodeId>, guard: &InputGuard) -> Vec<NodeId> {
        let Workspace { graph, order, .. } = &self.workspace;
        let audit = Audit::new(graph, &self.hashes, generated, &guard.edits, self.cache.store.root());
        let outcomes: Vec<Outcome> = built.par_iter().map(|&id| audit.check(id)).collect();
        let (mut refused, mut unchecked, mut errors) = (Vec::new(), Vec::new(), Diagnostics::default());
        for (&id, outcome) in built.iter().zip(outcomes) {
            match outcome {
                Outcome::Covered => {}
                Outcome::Unchecked => unchecked.push(&graph[id].name),
                Outcome::Refused(found) => {
                    refused.push(id);
                    errors.append(Diagnostics(found));
                }
            }
        }
        if !unchecked.is_empty() {
            let names = short_list(unchecked);
            let note =
                format!("the compilers left no lists of what they read, so no audit was made of {names}");
            self.reporter.report(&Diagnostic::note(note));
        }
        self.reporter.report_all(&errors);
        let lost = with_dependents(graph, order, refused);
        built.retain(|&id| !lost.contains(id));
        built
    }

    fn guard_inputs(&self, ids: &[NodeId]) -> Result<InputGuard> {
        InputGuard::start(&self.workspace, ids, &self.hashes, &self.selection.configuration)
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
                    if entry.has_app_intents {
                        let why = Reason::AppIntents.describe(graph, id, &self.selection.profile);
                        self.reporter
                            .report(&Diagnostic::note(format!("{} will stay source: {why}", graph[id].name)));
                    }
                    self.built.insert(self.hashes[id]);
                    self.plan.set(id, WarmState::Stored(entry));
                }
                Err(error) => self.reporter.report(&Diagnostic::error(error.to_string())),
            }
        }
    }
}
