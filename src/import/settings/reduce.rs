//! The least that a manifest must say for a setting to keep its value.

use std::collections::BTreeSet;

use super::identity::{FILE_KEYS, Names};

use crate::graph::{INHERITED, Levels, Setting, Settings, lay};

/// Xcode's own values, where forge's would change what is compiled or shipped. They are written out
/// for a project that relied on them. forge's other defaults, mostly warnings, are let in.
const XCODE_DEFAULTS: [(&str, &str); 10] = [
    ("ALWAYS_SEARCH_USER_PATHS", "YES"),
    ("ASSETCATALOG_COMPILER_GENERATE_SWIFT_ASSET_SYMBOL_EXTENSIONS", "NO"),
    ("CLANG_ENABLE_MODULES", "NO"),
    ("CLANG_ENABLE_OBJC_ARC", "NO"),
    ("DEFINES_MODULE", "NO"),
    ("GCC_PREPROCESSOR_DEFINITIONS", ""),
    ("GENERATE_INFOPLIST_FILE", "NO"),
    ("STRING_CATALOG_GENERATE_SYMBOLS", "NO"),
    ("SWIFT_ACTIVE_COMPILATION_CONDITIONS", ""),
    ("SWIFT_EMIT_LOC_STRINGS", "NO"),
];

/// One level of one configuration.
pub struct Reduction<'a> {
    /// The project's own levels, up to and including this one.
    pub original: &'a Levels<'a>,
    pub own: &'a Settings,
    /// What lies below this level in the generated project.
    pub below: Levels<'a>,
    /// What forge puts in this level by itself.
    pub supplied: &'a Settings,
    pub names: Names<'a>,
}

impl Reduction<'_> {
    /// Gives the settings to write for `keys`, and those of them that only forge sets.
    pub fn of<'k>(&self, keys: BTreeSet<&'k String>) -> (Settings, Vec<&'k String>) {
        let (mut settings, mut added) = (Settings::new(), Vec::new());
        for key in keys {
            let relied_on =
                || XCODE_DEFAULTS.iter().find(|(name, _)| name == key).map(|&(_, value)| value.into());
            match self.original.written(key).or_else(relied_on) {
                Some(wanted) => settings.extend(self.least(key, &wanted).map(|value| (key.clone(), value))),
                None => added.push(key),
            }
        }
        (settings, added)
    }

    fn least(&self, key: &str, wanted: &Setting) -> Option<Setting> {
        let (own, supplied) = (self.own.get(key), self.supplied.get(key));
        let holds = |value: Option<&Setting>| {
            let result = lay(lay(value, supplied.cloned()).as_ref(), self.below.written(key));
            result.is_some_and(|result| self.meaning(key, &result) == self.meaning(key, wanted))
        };
        // A repeat of a lower level still matters if it hides a conditional value there, or is one.
        let hides =
            own.is_some() && supplied.is_none() && (key.contains('[') || self.below.has_conditions(key));
        if holds(None) && !hides {
            return None;
        }
        let remainder = own.zip(supplied).filter(|(own, _)| own.inherits()).map(|(own, supplied)| {
            let given = words(supplied);
            Setting::List(
                words(own).into_iter().filter(|it| it == INHERITED || !given.contains(it)).collect(),
            )
        });
        let candidate = remainder.into_iter().chain(own.cloned()).find(|value| holds(Some(value)));
        Some(candidate.unwrap_or_else(|| wanted.joined().replace(INHERITED, "").trim().into()))
    }

    /// Equal for two values that Xcode would act on alike.
    fn meaning(&self, key: &str, value: &Setting) -> Vec<String> {
        let text = self.names.fill(&value.joined());
        if FILE_KEYS.contains(&key) {
            return vec![self.names.path(&text).as_str().to_lowercase()];
        } else if key == "TEST_HOST" {
            return vec![
                text.replace("$(BUNDLE_EXECUTABLE_FOLDER_PATH)/", "").replace("Contents/MacOS/", ""),
            ];
        }
        let mut words = words(&text.into());
        let is_set = matches!(
            key,
            "GCC_PREPROCESSOR_DEFINITIONS" | "SWIFT_ACTIVE_COMPILATION_CONDITIONS" | "SUPPORTED_PLATFORMS"
        );
        if is_set || key.starts_with("LD_RUNPATH_SEARCH_PATHS") {
            // Xcode has nothing of its own in these lists, and a repeat adds nothing.
            let mut seen = BTreeSet::from([INHERITED.to_owned()]);
            words.retain(|word| seen.insert(word.clone()));
        }
        if is_set {
            words.sort();
        }
        words
    }
}

fn words(value: &Setting) -> Vec<String> {
    value.joined().split_whitespace().map(str::to_owned).collect()
}
