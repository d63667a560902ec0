//! A record of what this process looks at, for a caller that must know all that a result rests on. It is
//! global because the disk is read in many places, on many threads.
//!
//! [`FilePath::absolute`](super::path::FilePath::absolute) adds to it, so code that reaches the disk by the
//! model's paths cannot forget to. Code that makes a path in any other way calls [`looked_at`].

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};

/// One for each recording that is going on; the innermost is the last.
static OPEN: Mutex<Vec<Reads>> = Mutex::new(Vec::new());
/// Spares other runs the lock.
static IS_RECORDING: AtomicBool = AtomicBool::new(false);
static ALL_QUESTIONS: AtomicUsize = AtomicUsize::new(0);

/// Paths are absolute, need not exist, and may repeat.
#[derive(Clone, Default)]
pub struct Reads {
    /// Manifests, xcconfigs and other files that were read as text.
    pub texts: Vec<Utf8PathBuf>,
    /// Files and folders of which anything was asked.
    pub paths: Vec<Utf8PathBuf>,
    /// How often a process or a server was asked. No file tells when its answer would change.
    pub questions: usize,
}

/// Runs `work`, and gives what it looked at, on any thread.
pub fn during<T>(work: impl FnOnce() -> T) -> (T, Reads) {
    let open = || OPEN.lock().unwrap_or_else(PoisonError::into_inner);
    open().push(Reads::default());
    IS_RECORDING.store(true, Ordering::SeqCst);
    let result = work();

    let mut open = open();
    let reads = open.pop().unwrap_or_default();
    match open.last_mut() {
        Some(outer) => {
            outer.texts.extend_from_slice(&reads.texts);
            outer.paths.extend_from_slice(&reads.paths);
            outer.questions += reads.questions;
        }
        None => IS_RECORDING.store(false, Ordering::SeqCst),
    }
    (result, reads)
}

fn add(change: impl FnOnce(&mut Reads)) {
    if IS_RECORDING.load(Ordering::SeqCst)
        && let Some(reads) = OPEN.lock().unwrap_or_else(PoisonError::into_inner).last_mut()
    {
        change(reads);
    }
}

pub fn read_as_text(path: &Utf8Path) {
    add(|reads| reads.texts.push(path.to_owned()));
}

pub fn looked_at(path: impl AsRef<Path>) {
    add(|reads| match Utf8Path::from_path(path.as_ref()) {
        Some(path) if path.is_absolute() => reads.paths.push(path.to_owned()),
        // It cannot be looked at again.
        _ => reads.questions += 1,
    });
}

pub fn asked_a_question() {
    ALL_QUESTIONS.fetch_add(1, Ordering::SeqCst);
    add(|reads| reads.questions += 1);
}

/// Since this process began, whether recorded or not.
pub fn questions_so_far() -> usize {
    ALL_QUESTIONS.load(Ordering::SeqCst)
}

/// Takes back the last `questions`, whose answers turned out to follow from files that were looked at.
pub fn answers_are_remembered(questions: usize) {
    add(|reads| reads.questions = reads.questions.saturating_sub(questions));
}
