//! A run of `generate` that uses the [`LastRun`], and notes what it rests on for the next.

use std::mem::take;
use std::sync::Arc;

use anyhow::Result;
use camino::{Utf8Path, Utf8PathBuf};

use super::last_run::{self, Facts, LastRun, Tables};
use super::warnings::Listener;
use super::{Chosen, Generated, Summary, choose};
use crate::base::digest::Digest;
use crate::base::reads;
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
        let known = last.as_ref().map(LastRun::metadata).unwrap_or_default();
        let (chosen, read) = reads::during(|| {
            reads::looked_at(std::env::current_exe().unwrap_or_default());
            choose(root, options, known, Mode::Write, &listener)
        });
        let mut chosen = chosen?;
        chosen.workspace.timings.follow(timings);
        let Some(clock) = clock else { return super::write(chosen, Mode::Write, reporter) };

        let (scan, files_read) = (Arc::clone(&chosen.workspace.scan), take(&mut chosen.workspace.files_read));
        // Writing waits for locks in the kernel, which leaves a core free for this.
        let hashed = std::thread::spawn(move || {
            scan.save_listings(clock);
            Stamps::table_of_files(clock, &files_read)
        });
        let mut inputs = Stamps::take(clock, &chosen.workspace.scan, &[read.texts, read.paths].concat());
        let choice = digest_of_choice(&chosen);
        let basis = |inputs: &Stamps| Some(Digest::of(&[inputs.digest()?.0, choice.0].concat()));
        chosen.workspace.timings.lap("stamp");
        let written = match last.and_then(|last| last.outputs_for(basis(&inputs))) {
            Some((files, outputs)) => Ok((keep_files(chosen, files), Some((files, outputs)))),
            None => write_files(chosen, clock, reporter),
        };
        let hashed = hashed.join().ok();
        let (mut generated, outputs) = written?;

        if let Some(((files, outputs), hashed)) = outputs.zip(hashed) {
            let Generated { workspace, selection, outcome, .. } = &generated;
            inputs.accept_own_changes(&workspace.scan, outcome.written.iter().chain(&outcome.removed));
            let facts = Facts {
                basis: basis(&inputs),
                rests_on_files_alone: read.questions == 0,
                answers: selection.answers(),
                warnings: listener.into_warnings(),
                summary: Summary { unchanged: files, ..Summary::of(&generated) },
            };
            let tables = Tables { inputs: &inputs.table(), outputs: &outputs, hashed: &hashed };
            LastRun::save(root, &key, &facts, tables);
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
    let outcome = Outcome::without_changes(files);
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
    let outputs = stamp_outputs(&generated, clock, read.paths);
    Ok((generated, outputs))
}

/// `paths` are all that writing has looked at, since `clock`.
fn stamp_outputs(generated: &Generated, clock: Clock, mut paths: Vec<Utf8PathBuf>) -> Option<Outputs> {
    let Generated { workspace, effects, outcome, .. } = generated;
    let (root, scan) = (&workspace.graph.root, &workspace.scan);
    let is_settled = |outcome: &Outcome| !outcome.changes_files() && outcome.diagnostics.0.is_empty();
    let (files, stamps) = if outcome.changes_files() {
        // A stamp vouches only for what was seen after the clock had passed it.
        let later = Clock::after_next_tick(root)?;
        let (again, mut read) = reads::during(|| effects::check_after(root, effects, outcome));
        let again = again.ok().filter(is_settled)?;
        read.paths.extend(guard::state_files(root));
        let seen_once: Vec<_> = outcome.found_right().map(|path| path.absolute_unnoted(root)).collect();
        let mut stamps = Stamps::take_unlisted(later, scan, &read.paths);
        stamps.append(Stamps::take_unlisted(clock, scan, &seen_once));
        (again.unchanged, stamps)
    } else if is_settled(outcome) {
        paths.extend(guard::state_files(root));
        (outcome.unchanged, Stamps::take_unlisted(clock, scan, &paths))
    } else {
        return None;
    };
    // Somebody may have removed a whole folder meanwhile.
    let absent = stamps.absent();
    let is_whole = !outcome.found_right().chain(&outcome.written).any(|path| absent.contains(path));
    is_whole.then(|| (files, stamps.table()))
}
