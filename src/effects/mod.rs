//! The only code that changes generated files. It does not know what they mean.
//!
//! A run first reads the disk and makes a [`plan::Plan`], so that whatever can be refused is refused
//! before anything changes, and so that checking is the same code as writing.

mod apply;
mod authorship;
mod backup;
mod bundle;
mod compare;
mod derived_files;
mod effect;
mod pieces;
mod plan;
mod record;
mod seal;
mod stale;
#[cfg(test)]
mod tests;
mod wanted;

use camino::Utf8Path;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub use self::authorship::LAST_UPGRADE;
pub use self::backup::is_backup;
use self::compare::{Identity, State, compare};
pub use self::effect::Effect;
pub use self::pieces::{Pieces, Piecewise};
use self::seal::Seal;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::path::FilePath;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Write,
    /// Reports what [`Mode::Write`] would do, and writes nothing at all.
    Check,
}

#[derive(Debug, Default)]
pub struct Outcome {
    /// Sorted.
    pub written: Vec<FilePath>,
    /// Sorted.
    pub removed: Vec<FilePath>,
    pub unchanged: usize,
    /// Warnings and notes; an error ends the run instead.
    pub diagnostics: Diagnostics,
    found_right: FxHashMap<FilePath, Identity>,
    seals: Vec<Seal>,
}

impl Outcome {
    /// Of a run that had no need to look at its files.
    pub fn without_changes(files: usize) -> Self {
        Self { unchanged: files, ..Self::default() }
    }

    /// The files that held the right bytes already.
    pub fn found_right(&self) -> impl Iterator<Item = &FilePath> {
        self.found_right.keys()
    }

    pub fn changes_files(&self) -> bool {
        !self.written.is_empty() || !self.removed.is_empty()
    }
}

/// Makes the disk agree with `effects`, which describe one whole workspace.
pub fn execute(root: &Utf8Path, effects: &[Effect], mode: Mode) -> Result<Outcome, Diagnostic> {
    let wanted = wanted::Wanted::new(effects)?;
    let states = compare_all(&wanted, |item| compare(root, item))?;
    let plan = plan::Plan::new(root, &wanted, &states)?;
    let seals = if mode == Mode::Write { apply::apply(root, &plan)? } else { Vec::new() };
    let mut found_right = FxHashMap::default();
    for (item, state) in wanted.items.iter().zip(states) {
        if let State::Same(identity) = state {
            found_right.insert(item.path.clone(), identity);
        }
    }
    Ok(Outcome { found_right, seals, ..plan.into_outcome(mode) })
}

/// What another run would do after the one that wrote `effects` and gave `first`. It takes the word of
/// `first` for the files that it [found right](Outcome::found_right), and does not look at them.
pub fn check_after(root: &Utf8Path, effects: &[Effect], first: &Outcome) -> Result<Outcome, Diagnostic> {
    let wanted = wanted::Wanted::new(effects)?;
    let mut right = first.found_right.clone();
    for seal in first.seals.iter().filter(|seal| seal.is_intact(root)) {
        right.insert(seal.path.clone(), seal.identity);
    }
    let states = compare_all(&wanted, |item| match right.get(item.path) {
        Some(&identity) => Ok(State::Same(identity)),
        None => compare(root, item),
    })?;
    Ok(plan::Plan::new(root, &wanted, &states)?.into_outcome(Mode::Check))
}

fn compare_all(
    wanted: &wanted::Wanted,
    compare: impl Fn(wanted::Item) -> Result<State, Diagnostic> + Sync,
) -> Result<Vec<State>, Diagnostic> {
    let states: Vec<_> = wanted.items.par_iter().map(|&item| compare(item)).collect();
    states.into_iter().collect()
}

fn failure(verb: &str, path: &FilePath, error: std::io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot {verb} {path}: {error}"))
}
