//! `generate`: from the manifests to the Xcode workspace.

use anyhow::Result;
use camino::Utf8Path;

use super::guard::Record;
use super::select::{Options, Selection};
use super::timings::Timings;
use super::{RemoteAccess, Reporter, Workspace, foreign, workspace};
use crate::cache::remote::StallTimeout;
use crate::effects::{self, Effect, Mode, Outcome};
use crate::graph::{Graph, Linking, NodeId, NodeMap, Presence};
use crate::{mappers, xcode};

pub struct Generated {
    /// Its graph has been mapped.
    pub workspace: Workspace,
    pub selection: Selection,
    pub outcome: Outcome,
    /// Kept so that a command can end without freeing them.
    _effects: Vec<Effect>,
}

pub fn generate(root: &Utf8Path, options: Options, mode: Mode, reporter: &dyn Reporter) -> Result<Generated> {
    let (_lock, access) = match mode {
        Mode::Write => (Some(workspace::lock(root, reporter)?), RemoteAccess::Fetch(StallTimeout::Brief)),
        Mode::Check => (None, RemoteAccess::Ask),
    };
    let mut workspace = match mode {
        Mode::Write => Workspace::open(root, reporter)?,
        Mode::Check => Workspace::open_as_it_is(root, reporter)?,
    };
    workspace.saves_state = mode == Mode::Write;
    let selection = Selection::for_generate(&mut workspace, options, access, reporter)?;
    write_workspace(workspace, selection, mode, reporter)
}

/// The stages that follow the selection. The caller holds the workspace's lock.
pub(super) fn write_workspace(
    mut workspace: Workspace,
    selection: Selection,
    mode: Mode,
    reporter: &dyn Reporter,
) -> Result<Generated> {
    if mode == Mode::Write {
        foreign::build_missing_outputs(&mut workspace, &selection, reporter)?;
    }
    let presence = selection.verdicts.presence();
    let lldb_init = super::debugging::add_lldb_init(&mut workspace.graph, &presence);
    let record = Record::of(&workspace, &selection);
    let Workspace { graph, order, linking, timings, .. } = &mut workspace;
    let mut effects = map(graph, order, linking, &presence, timings);
    match &record {
        Some(record) => {
            effects.extend(mappers::guard::with_guard(graph, xcode_files));
            effects.push(record.effect());
        }
        None => effects.extend(xcode_files(graph)),
    }
    timings.lap("render");
    effects.extend(lldb_init);
    let outcome = effects::execute(&workspace.graph.root, &effects, mode)?;

    if let Some(record) = record.filter(|_| mode == Mode::Write) {
        record.save_state(&workspace, &selection, reporter);
    }
    workspace.timings.lap("write");
    reporter.report_all(&outcome.diagnostics);
    selection.explain_surprises(&workspace.graph, reporter);
    Ok(Generated { workspace, selection, outcome, _effects: effects })
}

/// Maps a graph, which can be done only once, and gives it back with every file of its Xcode workspace.
/// That has no guard, being for warming.
pub(super) fn render(
    mut graph: Graph,
    order: &[NodeId],
    linking: &Linking,
    presence: &NodeMap<Presence>,
    timings: &mut Timings,
) -> (Graph, Vec<Effect>) {
    let mut effects = map(&mut graph, order, linking, presence, timings);
    effects.extend(xcode_files(&mut graph));
    timings.lap("render");
    (graph, effects)
}

fn map(
    graph: &mut Graph,
    order: &[NodeId],
    linking: &Linking,
    presence: &NodeMap<Presence>,
    timings: &mut Timings,
) -> Vec<Effect> {
    let cached = presence.iter().filter_map(|(id, presence)| match presence {
        Presence::Replaced(binary) => Some((id, binary.linkage)),
        Presence::Source | Presence::Pruned => None,
    });
    let relinked = foreign::set_linkages(graph, cached);
    let effects = mappers::map(graph, order, relinked.as_ref().unwrap_or(linking), presence);
    timings.lap("map");

    effects
}

fn xcode_files(graph: &mut Graph) -> Vec<Effect> {
    mappers::with_cached_bundles(graph, |graph| xcode::render(graph))
}

impl Generated {
    /// See [`Workspace::abandon`].
    pub fn abandon(self) {
        std::mem::forget(self);
    }

    /// The foreign builds that a run would have to start. Empty unless it only checked.
    pub fn unbuilt(&self) -> Vec<&str> {
        let graph = &self.workspace.graph;
        foreign::missing_outputs(graph, &self.selection)
            .iter()
            .map(|(id, _)| graph[*id].name.as_str())
            .collect()
    }
}
