//! A list of the files that this process reads as text, for a caller that must know all that a result
//! rests on. It is global because manifests, xcconfigs and package state are read in many places.

use std::sync::{Mutex, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};

static READ: Mutex<Option<Vec<Utf8PathBuf>>> = Mutex::new(None);

/// Runs `work`, and gives the paths that it tried to read, on any thread.
pub fn during<T>(work: impl FnOnce() -> T) -> (T, Vec<Utf8PathBuf>) {
    let list = || READ.lock().unwrap_or_else(PoisonError::into_inner);
    *list() = Some(Vec::new());
    let result = work();
    (result, list().take().unwrap_or_default())
}

pub fn note(path: &Utf8Path) {
    if let Some(paths) = &mut *READ.lock().unwrap_or_else(PoisonError::into_inner) {
        paths.push(path.to_owned());
    }
}
