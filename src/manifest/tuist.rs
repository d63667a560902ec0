//! The tables for what Tuist does by default.

use super::*;
use crate::graph::AccessorKind;

table! {
    /// Tuist's default build settings, in place of forge's.
    pub struct TuistDefaultsSpec or string as base {
        /// Which of Tuist's sets.
        base: TuistDefaults,
        /// The names of settings to leave out.
        except: Vec<String>,
    }

    /// Generated Swift that names a target's resources.
    pub struct AccessorsSpec or array as kinds {
        /// What to generate them for.
        kinds: Vec<AccessorKind>,
        /// What divides the key of a string into nested types. By default `.`.
        separator: Option<String>,
        /// The language whose keys count, or `first` for the first by name. By default the development region.
        language: Option<String>,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TuistDefaults {
    Recommended,
    Essential,
    None,
}

impl TuistDefaults {
    pub const WORDS: [(&str, Self); 3] =
        [("recommended", Self::Recommended), ("essential", Self::Essential), ("none", Self::None)];
}
