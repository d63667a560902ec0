//! `generate`: from the manifests to the Xcode workspace.

mod last_run;
mod remembering;
mod summary;
mod warnings;

use anyhow::Result;
use camino::Utf8Path;

use self::remembering::Remembering;
pub use self::summary::Summary;
use super::guard::Record;
use super::select::{Options, Selection};
use super::timings::Timings;
use super::workspace::Metadata;
use super::{RemoteAccess, Reporter, Workspace, foreign, workspace};
use crate::cache::remote::StallTimeout;
use crate::effects::{self, Effect, Mode, Outcome};
use crate::graph::{Graph, Linking, NodeId, NodeMap, Presence};
use crate::{mappers, xcode};

pub struct Generated {
    /// Its graph has been mapped, unless no file had to be rendered.
    pub workspace: Workspace,
    pub selection: Selection,
    pub outcome: Outcome,
    /// Kept so that a command can end without freeing them.
    effects: Vec<Effect>,
}

pub fn generate(root: &Utf8Path, options: Options, mode: Mode, reporter: &dyn Reporter) -> Result<Summary> {
    let generated = match mode {
        Mode::Check => write(choose(root, options, Metadata::default(), mode, reporter)?, mode, reporter)?,
        Mode::Write => {
            let _lock = workspace::lock(root, reporter)?;
            let mut run = Remembering::start(root, options);
            if let Some(summary) = run.repeat_last(reporter) {
                return Ok(summary);
            }
            run.generate(reporter)?
        }
    };
    let summary = Summary::of(&generated);
    // Freeing a large graph takes time that exiting does not.
    std::mem::forget(generated);
    Ok(summary)
}

/// For a caller that knows of a change, or needs the graph.
pub(super) fn generate_again(
    root: &Utf8Path,
    options: Options,
    reporter: &dyn Reporter,
) -> Result<Generated> {
    let _lock = workspace::lock(root, reporter)?;
    Remembering::start(root, options).generate(reporter)
}

/// The stages that follow the selection. The caller holds the workspace's lock.
pub(super) fn write_workspace(
    workspace: Workspace,
    selection: Selection,
    mode: Mode,
    reporter: &dyn Reporter,
) -> Result<Generated> {
    write(Chosen::new(workspace, selection, mode, reporter)?, mode, reporter)
}

/// All that the generated files follow from. No later stage reads an input.
struct Chosen {
    workspace: Workspace,
    selection: Selection,
    presence: NodeMap<Presence>,
    lldb_init: Option<Effect>,
    record: Option<Record>,
}

/// The first stages: loading, hashing, and choosing the binaries.
fn choose(
    root: &Utf8Path,
    options: Options,
    known: Metadata,
    mode: Mode,
    reporter: &dyn Reporter,
) -> Result<Chosen> {
    let (mut workspace, access) = match mode {
        Mode::Write => {
            (Workspace::open_with(root, known, reporter)?, RemoteAccess::Fetch(StallTimeout::Brief))
        }
        Mode::Check => (Workspace::open_as_it_is(root, reporter)?, RemoteAccess::Ask),
    };
    workspace.saves_state = mode == Mode::Write;
    let selection = Selection::for_generate(&mut workspace, options, access, reporter)?;
    Chosen::new(workspace, selection, mode, reporter)
}

impl Chosen {
    fn new(
        mut workspace: Workspace,
        selection: Selection,
        mode: Mode,
        reporter: &dyn Reporter,
    ) -> Result<Self> {
        if mode == Mode::Write {
            foreign::build_missing_outputs(&mut workspace, &selection, reporter)?;
        }
        selection.explain_surprises(&workspace.graph, reporter);
        let presence = selection.verdicts.presence();
        let lldb_init = super::debugging::add_lldb_init(&mut workspace.graph, &presence);
        let record = Record::of(&workspace, &selection);
        Ok(Self { workspace, selection, presence, lldb_init, record })
    }

    /// The middle stages: mapping and rendering. They can be run only once.
    fn render(&mut self) -> Vec<Effect> {
        let Workspace { graph, order, linking, timings, .. } = &mut self.workspace;
        let mut effects = map(graph, order, linking, &self.presence, timings);
        match &self.record {
            Some(record) => {
                effects.extend(mappers::guard::with_guard(graph, xcode_files));
                effects.push(record.effect());
            }
            None => effects.extend(xcode_files(graph)),
        }
        effects.extend(self.lldb_init.clone());
        timings.lap("render");
        effects
    }

    /// The last stage: making the disk agree.
    fn write(self, effects: Vec<Effect>, mode: Mode, reporter: &dyn Reporter) -> Result<Generated> {
        let Self { mut workspace, selection, record, .. } = self;
        let outcome = effects::execute(&workspace.graph.root, &effects, mode)?;
        if let Some(record) = record.filter(|_| mode == Mode::Write) {
            record.save_state(&workspace, &selection, reporter);
        }
        workspace.timings.lap("write");
        reporter.report_all(&outcome.diagnostics);
        Ok(Generated { workspace, selection, outcome, effects })
    }
}

fn write(mut chosen: Chosen, mode: Mode, reporter: &dyn Reporter) -> Result<Generated> {
    let effects = chosen.render();
    chosen.write(effects, mode, reporter)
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
