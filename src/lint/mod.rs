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

use self::condition::{Facts, Truth};
use crate::base::path::FilePath;
use crate::graph::PlatformSet;

/// The modules that a source may need on one of `platforms`, without those that may be the system's.
pub fn modules_imported_by(path: &FilePath, text: &str, platforms: PlatformSet) -> Vec<String> {
    let facts = Facts { declared: &|_| None, is_set: &|_| None };
    let mut imports = sources::imports_in(path, text, platforms, facts);
    imports.retain(|it| !it.optional && !it.form.is_header() && !modules::is_also_in_the_sdk(&it.name));
    imports.into_iter().map(|import| import.name).collect()
}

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
