//! `generate --watch`: generating again whenever an input changes.

mod inputs;
mod repeats;

use std::collections::BTreeSet;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use anyhow::Result;
use camino::{Utf8Path, Utf8PathBuf};
use notify::{Event, RecursiveMode, Watcher};

use self::inputs::Inputs;
use self::repeats::WithoutRepeats;
use super::Reporter;
use super::generate::{Summary, generate_again};
use super::select::Options;
use crate::base::diagnostic::Diagnostic;
use crate::base::log::OrLog;
use crate::base::{reads, shell};

/// The silence that ends one save, which an editor may make in several steps.
const AFTER_A_SAVE: Duration = Duration::from_millis(25);
/// The silence that ends a burst of changes, such as a pull.
const AFTER_A_BURST: Duration = Duration::from_millis(300);
/// More events than this are a burst.
const MOST_IN_A_SAVE: usize = 12;
/// Neither a lock that git left behind nor a file that never rests holds up the workspace for longer.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

type Events = Receiver<notify::Result<Event>>;

/// Ends only if the files cannot be watched. `show` gets the result of each run, a failure too.
pub fn watch(
    root: &Utf8Path,
    options: Options,
    reporter: &dyn Reporter,
    mut show: impl FnMut(Result<Summary, &anyhow::Error>) -> Result<()>,
) -> Result<()> {
    // Events name real paths.
    let root = &root.canonicalize_utf8()?;
    let (sender, events) = mpsc::channel();
    let forward = move |event: notify::Result<Event>| {
        if !event.as_ref().is_ok_and(|event| event.kind.is_access()) {
            sender.send(event).or_log("pass on a change");
        }
    };
    let mut watcher = notify::recommended_watcher(forward).map_err(|error| cannot_watch(root, &error))?;
    watcher
        .watch(root.as_std_path(), RecursiveMode::Recursive)
        .map_err(|error| cannot_watch(root, &error))?;
    let git_lock = git_lock(root);
    let reporter = WithoutRepeats::new(reporter);
    let (mut watched_outside, mut is_first) = (BTreeSet::new(), true);
    loop {
        reporter.start_run();
        let (generated, read) = reads::during(|| generate_again(root, options, &reporter));

        if !is_first {
            show(generated.as_ref().map(Summary::of))?;
        }
        let inputs = Inputs::of(root, generated.as_ref().ok(), read.texts);
        for folder in inputs.folders_outside() {
            if !watched_outside.contains(folder)
                && watcher.watch(folder, RecursiveMode::NonRecursive).or_log("watch a folder").is_some()
            {
                watched_outside.insert(folder.to_owned());
            }
        }
        // Whoever hears of the first run may count on every folder being watched.
        if std::mem::take(&mut is_first) {
            show(generated.as_ref().map(Summary::of))?;
        }
        drop(generated);
        wait_for_change(&events, &inputs, git_lock.as_deref())?;
    }
}

/// Returns once an input has changed and all is quiet again.
fn wait_for_change(events: &Events, inputs: &Inputs, git_lock: Option<&Utf8Path>) -> Result<()> {
    // After an error, events may have been lost.
    let matters = |event: notify::Result<Event>| event.map_or(true, |event| inputs.are_changed_by(&event));
    while !matters(events.recv()?) {}
    let (first, mut last, mut changes) = (Instant::now(), Instant::now(), 1);
    let mut is_burst = false;
    while first.elapsed() < LONGEST_WAIT {
        if git_lock.is_some_and(Utf8Path::exists) {
            (is_burst, last) = (true, Instant::now());
        }
        let silence = if is_burst || changes > MOST_IN_A_SAVE { AFTER_A_BURST } else { AFTER_A_SAVE };
        let Some(left) = silence.checked_sub(last.elapsed()) else { break };
        if events.recv_timeout(left).is_ok_and(matters) {
            (changes, last) = (changes + 1, Instant::now());
        }
    }
    Ok(())
}

/// The file that exists while git changes the checkout.
fn git_lock(root: &Utf8Path) -> Option<Utf8PathBuf> {
    let mut git = std::process::Command::new("git");
    let path = shell::output_of(git.args(["rev-parse", "--git-path", "index.lock"]).current_dir(root))?;
    Some(root.join(path.trim()))
}

fn cannot_watch(root: &Utf8Path, error: &notify::Error) -> Diagnostic {
    let failure = Diagnostic::error(format!("cannot watch '{root}': {error}"));
    match error.kind {
        notify::ErrorKind::MaxFilesWatch => {
            failure.help("raise the limit with `sysctl fs.inotify.max_user_watches`")
        }
        _ => failure,
    }
}
