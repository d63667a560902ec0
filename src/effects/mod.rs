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
mod stale;
#[cfg(test)]
mod tests;
mod wanted;

pub use authorship::LAST_UPGRADE;
pub use backup::is_backup;
use camino::Utf8Path;
pub use effect::Effect;

pub use pieces::{Pieces, Piecewise};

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
}

impl Outcome {
    pub fn changes_files(&self) -> bool {
        !self.written.is_empty() || !self.removed.is_empty()
    }
}

/// Makes the disk agree with `effects`, which describe one whole workspace.
pub fn execute(root: &Utf8Path, effects: &[Effect], mode: Mode) -> Result<Outcome, Diagnostic> {
    let wanted = wanted::Wanted::new(effects)?;
    let plan = plan::Plan::new(root, &wanted)?;
    if mode == Mode::Write {
        apply::apply(root, &plan)?;
    }
    Ok(plan.into_outcome(mode))
}

fn failure(verb: &str, path: &FilePath, error: std::io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot {verb} {path}: {error}"))
}
