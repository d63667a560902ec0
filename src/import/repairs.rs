//! Where forge's rules give another project than the original, so that the manifest has to say more.

use std::collections::{BTreeMap, BTreeSet};

/// Each field is by the name of a target, unless it says otherwise.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Repairs {
    /// These get `exact-dependencies`.
    pub exact: BTreeSet<String>,
    /// These get `install-headers`.
    pub installing_headers: BTreeSet<String>,
    /// These get `resource-bundle = false`.
    pub without_bundle: BTreeSet<String>,
    /// These dependencies get `embed`.
    pub embedded: BTreeSet<(String, String)>,
    pub phase_order: BTreeMap<String, Vec<String>>,
    /// Whether a setting is written as in the original, with nothing from forge. One that this did
    /// not help is false, so that it is not tried again.
    pub verbatim: BTreeMap<(String, String), bool>,
    /// By project: the languages that no `.lproj` folder brings.
    pub regions: BTreeMap<String, BTreeSet<String>>,
}

impl Repairs {
    pub fn verbatim_in(&self, target: &str) -> BTreeSet<String> {
        let own = self
            .verbatim
            .range((target.to_owned(), String::new())..)
            .take_while(|((name, _), _)| name == target);
        own.filter(|(_, helps)| **helps).map(|((_, key), _)| key.clone()).collect()
    }
}
