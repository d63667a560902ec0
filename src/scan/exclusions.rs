//! Many exclusions, held against a path in the time of a few.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Pattern;
use crate::base::path::{FilePath, composed};

/// The patterns by their leading part without wildcards, in NFC.
#[derive(Default)]
pub struct Exclusions(FxHashMap<String, Vec<Pattern>>);

impl Exclusions {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether any of them matches `path` or a folder that holds it.
    pub fn covers(&self, path: &FilePath) -> bool {
        if self.is_empty() {
            return false;
        }
        let normal: Cow<str> = composed(path.as_str());
        let folders = normal.match_indices('/').map(|(slash, _)| &normal[..slash.max(1)]);
        let bases = ["", &normal].into_iter().chain(folders);
        bases.filter_map(|base| self.0.get(base)).flatten().any(|pattern| pattern.covers(path))
    }
}

impl FromIterator<Pattern> for Exclusions {
    fn from_iter<I: IntoIterator<Item = Pattern>>(patterns: I) -> Self {
        let mut by_base: FxHashMap<String, Vec<Pattern>> = FxHashMap::default();
        for pattern in patterns {
            by_base.entry(composed(pattern.base().as_str()).into_owned()).or_default().push(pattern);
        }
        Self(by_base)
    }
}
