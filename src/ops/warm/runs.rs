//! The runs of xcodebuild in one round. A target that fails costs only itself and its dependents.
//!
//! Only a run that succeeds vouches for its products. So after a failure the others are built again,
//! which finds most of the work done.

use camino::Utf8Path;

use super::architectures;
use super::folder::{RoundWorkspace, Schemes};
use super::plan::{Round, with_dependents};
use crate::base::diagnostic::{Diagnostic, short_list};
use crate::graph::{NodeId, NodeSet};
use crate::lint;

use crate::ops::{Reporter, Workspace};
use crate::xcodebuild::{self, Blame, Destination};

/// xcodebuild's exit code when the build itself failed, rather than the request for it.
const BUILD_FAILED: i32 = 65;
/// How often one warm halves a build whose log blames no target. It bounds the cost of an error that
/// every target has.
pub const HALVINGS: usize = 16;

pub struct Runs<'a> {
    workspace: &'a Workspace,
    round: &'a Round,
    reporter: &'a dyn Reporter,
    halvings_left: &'a mut usize,
    /// The targets that have neither failed nor been put off to a later round.
    pub remaining: Vec<NodeId>,
    pub failed: Vec<NodeId>,
}

impl<'a> Runs<'a> {
    pub fn new(
        workspace: &'a Workspace,
        round: &'a Round,
        halvings_left: &'a mut usize,
        reporter: &'a dyn Reporter,
    ) -> Self {
        Self {
            workspace,
            round,
            reporter,
            halvings_left,
            remaining: round.targets.clone(),
            failed: Vec::new(),
        }
    }

    /// Afterwards, the remaining targets have been built for all their destinations.
    pub fn build(&mut self, generated: &mut RoundWorkspace) -> Result<(), Diagnostic> {
        let graph = &self.workspace.graph;
        for &destination in self.round.builds.keys() {
            let excluded = architectures::excluded(self.workspace, self.round, destination, self.reporter);
            for attempt in 1.. {
                let schemes = Schemes { excluded: excluded.clone(), ..self.schemes() };
                let Some(targets) = schemes.builds.get(&destination).cloned() else { break };
                generated.write(self.workspace, self.round, schemes)?;
                let names = short_list(targets.iter().map(|&id| &graph[id].name));
                self.reporter.step("Building", &format!("{names} for {destination}"));
                let subject =
                    if attempt == 1 { destination.to_string() } else { format!("{destination} {attempt}") };
                let log = generated.log(&subject);
                let mut command = generated.command(destination);
                command.args(["-IDEBuildingContinueBuildingAfterErrors=YES", "build"]);
                let mut activity = self.reporter.activity();
                let status = xcodebuild::run_logged(&mut command, &log, |target| activity.show(target));
                drop(activity);
                let status = status.map_err(xcodebuild::cannot_start)?;
                if status.success() {
                    break;
                }
                self.narrow(destination, &targets, &log, status.code() == Some(BUILD_FAILED));
            }
        }
        Ok(())
    }

    fn schemes(&self) -> Schemes {
        let mut remaining = NodeSet::empty(&self.workspace.graph);
        remaining.extend(self.remaining.iter().copied());
        let mut builds = self.round.builds.clone();
        builds.retain(|_, targets| {
            targets.retain(|&id| remaining.contains(id));
            !targets.is_empty()
        });
        Schemes { builds, ..Schemes::default() }
    }

    /// Takes at least one of `targets`, whose build has failed, out of the round.
    fn narrow(&mut self, destination: Destination, targets: &[NodeId], log: &Utf8Path, may_halve: bool) {
        let Workspace { graph, order, .. } = self.workspace;
        let blame = Blame::read(log);
        let involved = graph.reachable(targets.iter().copied());
        let is_blamed =
            |&id: &NodeId| graph[id].target().is_some() && blame.targets.contains(&graph[id].name);
        let mut culprits: Vec<NodeId> = involved.iter().filter(is_blamed).collect();
        if culprits.is_empty() && may_halve && targets.len() > 1 && *self.halvings_left > 0 {
            *self.halvings_left -= 1;
            let ordered: Vec<NodeId> = order.iter().copied().filter(|id| targets.contains(id)).collect();
            let later = with_dependents(graph, order, ordered[ordered.len() / 2..].iter().copied());
            self.remaining.retain(|&id| !later.contains(id));
            let note =
                format!("the build for {destination} failed without naming a target; trying half of them");
            self.reporter.report(&Diagnostic::note(note));
            return;
        }
        if culprits.is_empty() {
            culprits = targets.to_vec();
        }
        graph.sort_by_name(&mut culprits);
        let names = short_list(culprits.iter().map(|&id| &graph[id].name));
        let mut error = xcodebuild::failure(format!("the build of {names} for {destination} failed"), log);
        if let [culprit] = culprits[..]
            && let Some(advice) = self.undeclared_module(culprit, &blame)
        {
            error.help = error.help.map(|help| format!("{advice}\n{help}"));
        }
        self.reporter.report(&error);
        let lost = with_dependents(graph, order, culprits);
        self.failed.extend(self.remaining.extract_if(.., |id| lost.contains(*id)));
    }

    /// The user's own build may find a module that no dependency leads to, if it happens to be built.
    fn undeclared_module(&self, id: NodeId, blame: &Blame) -> Option<String> {
        let graph = &self.workspace.graph;
        let declared = graph.reachable([id]);
        let (provider, _) = graph.targets().find(|&(other, _)| {
            !declared.contains(other) && blame.missing_modules.contains(&graph.module_name(other))
        })?;
        (!graph.is_from_package(id)).then(|| lint::how_to_declare(graph, id, provider))
    }
}
