//! Compares what sources import with what their targets declare.
//!
//! An undeclared import often builds from source, because Xcode puts all products in one folder. It
//! fails once the module is a cached binary, and its changes never reach the importer's hash.

mod allow;
mod builds;
mod check;
mod clang;
mod condition;
mod fix;
mod index;
mod modules;
mod sources;
mod swift;
#[cfg(test)]
mod tests;
mod token;

use std::ops::Range;

pub use check::{Report, check, how_to_declare};
pub use fix::{Edit, edits};

use self::condition::Truth;

#[derive(Clone, Debug, PartialEq, Eq)]
struct Import {
    /// The top-level module, or the header's path.
    name: String,
    span: Range<usize>,
    form: Form,
    /// Where the `#if` blocks around it hold.
    active: Truth,
    /// Whether those blocks first ask if this very module can be imported.
    optional: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Plain,
    Testable,
    /// Whoever imports the target gets this module too.
    Exported,
    /// `#include <b.h>`, which need not be any module's.
    Include,
    /// `#include "a/b.h"`.
    Quoted,
}

impl Form {
    fn is_header(self) -> bool {
        matches!(self, Self::Include | Self::Quoted)
    }
}
