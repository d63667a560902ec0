//! A run of `generate` that uses the [`LastRun`], and notes what it rests on for the next.

use anyhow::Result;
use camino::Utf8Path;

use super::last_run::{self, Facts, LastRun, Tables};
use super::warnings::Listener;
use super::{Chosen, Generated, Summary, choose};
use crate::base::digest::Digest;
use crate::base::reads::{self, Reads};
use crate::effects::{self, Mode, Outcome};
use crate::ops::select::Options;
use crate::ops::timings::Timings;
use crate::ops::{Reporter, guard};
use crate::scan::{Clock, Stamps};

pub struct Remembering<'a> {
    root: &'a Utf8Path,
    options: Options<'a>,
    key: Digest,
    last: Option<LastRun<'a>>,
    timings: Timings,
}

impl<'a> Remembering<'a> {
    /// The caller holds the workspace's lock.
    pub fn start(root: &'a Utf8Path, options: Options<'a>) -> Self {
        let (timings, key) = (Timings::start(), last_run::key(root, options));
        Self { root, options, key, last: LastRun::read(root, &key), timings }
    }

    /// `None` if anything may have changed.
    pub fn repeat_last(&mut self, reporter: &dyn Reporter) -> Option<Summary> {
        let summary = self.last.as_ref()?.repeat(reporter);
        self.timings.lap("compare");
        Some(Summary { phases: self.timings.phases.clone(), time: self.timings.total(), ..summary? })
    }

    pub fn generate(self, reporter: &dyn Reporter) -> Result<Generated> {
        let Self { root, options, key, last, timings } = self;
        let (clock, listener) = (Clock::now(root), Listener::new(reporter));
        let (chosen, read) = reads::during(|| {
            reads::looked_at(std::env::current_exe().unwrap_or_default());
            choose(root, options, Mode::Write, &listener)
        });
        let mut chosen = chosen?;
        chosen.workspace.timings.follow(timings);
        let Some(clock) = clock else { return super::write(chosen, Mode::Write, reporter) };

        let mut inputs = Stamps::take(clock, &chosen.workspace.scan, &[read.texts, read.paths].concat());
        let choice = digest_of_choice(&chosen);
        let basis = |inputs: &Stamps| Some(Digest::of(&[inputs.digest()?.0, choice.0].concat()));
        chosen.workspace.timings.lap("stamp");
        let (mut generated, outputs) = match last.and_then(|last| last.outputs_for(basis(&inputs))) {
            Some((files, outputs)) => (keep_files(chosen, files), Some((files, outputs))),
            None => write_files(chosen, clock, reporter)?,
        };

        if let Some((files, outputs)) = outputs {
            let Generated { workspace, selection, outcome, .. } = &generated;
            inputs.accept_own_changes(&workspace.scan, outcome.written.iter().chain(&outcome.removed));
            let facts = Facts {
                basis: basis(&inputs),
                rests_on_files_alone: read.questions == 0,
                answers: selection.answers(),
                warnings: listener.into_warnings(),
                summary: Summary { unchanged: files, ..Summary::of(&generated) },
            };
            let hashed = Stamps::table_of_files(clock, &workspace.files_read);
            let tables = Tables { inputs: &inputs.table(), outputs: &outputs, hashed: &hashed };
            let scan = &workspace.scan;
            rayon::join(|| LastRun::save(root, &key, &facts, tables), || scan.save_listings(clock));
        }
        generated.workspace.timings.lap("remember");
        Ok(generated)
    }
}

/// All that hashes and the cache add to the generated files.
fn digest_of_choice(chosen: &Chosen) -> Digest {
    let presence: Vec<_> = chosen.presence.iter().map(|(_, presence)| presence).collect();
    let record = chosen.record.as_ref().map(guard::Record::text);
    Digest::of(format!("{presence:?} {record:?}").as_bytes())
}

fn keep_files(chosen: Chosen, files: usize) -> Generated {
    tracing::debug!("the generated files follow from the same inputs as before");
    let outcome = Outcome { unchanged: files, ..Outcome::default() };
    Generated { workspace: chosen.workspace, selection: chosen.selection, outcome, effects: Vec::new() }
}

/// How many files are generated, and a table of their stamps.
type Outputs = (usize, Vec<u8>);

/// Gives no outputs if the next run would have something to do or to say about them.
fn write_files(
    mut chosen: Chosen,
    clock: Clock,
    reporter: &dyn Reporter,
) -> Result<(Generated, Option<Outputs>)> {
    let effects = chosen.render();
    let (generated, read) = reads::during(|| chosen.write(effects, Mode::Write, reporter));
    let generated = generated?;
    let root = &generated.workspace.graph.root;
    let stamp = |outcome: &Outcome, clock: Clock, mut read: Reads| {
        read.paths.extend(guard::state_files(root));
        let is_settled = !outcome.changes_files() && outcome.diagnostics.0.is_empty();
        let stamps = || Stamps::take_unlisted(clock, &generated.workspace.scan, &read.paths);
        is_settled.then(|| (outcome.unchanged, stamps().table()))
    };
    let outputs = if generated.outcome.changes_files() {
        // A stamp vouches only for bytes that were read after the clock had passed it.
        Clock::after_next_tick(root).and_then(|clock| {
            let (again, read) = reads::during(|| effects::execute(root, &generated.effects, Mode::Check));
            stamp(&again.ok()?, clock, read)
        })
    } else {
        stamp(&generated.outcome, clock, read)
    };
    Ok((generated, outputs))
}
