//! The least that a manifest must say for a setting to keep its value.

use std::collections::BTreeSet;

use super::identity::{FILE_KEYS, Names};
use super::is_said_by_targets;
use crate::graph::{INHERITED, Levels, Setting, Settings, lay, setting_name};

/// One level of one configuration.
pub struct Reduction<'a> {
    /// Xcode's values and the project's own levels, up to and including this one.
    pub original: &'a Levels<'a>,
    pub own: &'a Settings,
    /// What lies below this level in the generated project.
    pub below: Levels<'a>,
    /// What forge puts in this level by itself.
    pub supplied: &'a Settings,
    /// Settings to write as the original has them.
    pub verbatim: &'a BTreeSet<String>,
    /// Whether an xcconfig below this level may get settings from a file that was not read.
    pub lacks_xcconfig: bool,
    pub names: Names<'a>,
}

/// How the names start of the settings that CocoaPods and private xcconfigs are known to assign. A value
/// that looks needless today may be there to overrule such a file.
const OFTEN_IN_MISSING_FILES: [&str; 14] = [
    "ALWAYS_EMBED_SWIFT_STANDARD_LIBRARIES",
    "CLANG_WARN_QUOTED_INCLUDE_IN_FRAMEWORK_HEADER",
    "CODE_SIGN_IDENTITY",
    "CODE_SIGN_STYLE",
    "DEVELOPMENT_TEAM",
    "EXCLUDED_ARCHS",
    "FRAMEWORK_SEARCH_PATHS",
    "GCC_PREPROCESSOR_DEFINITIONS",
    "HEADER_SEARCH_PATHS",
    "LD_RUNPATH_SEARCH_PATHS",
    "LIBRARY_SEARCH_PATHS",
    "OTHER_",
    "PROVISIONING_PROFILE",
    "SWIFT_INCLUDE_PATHS",
];

impl Reduction<'_> {
    /// Gives the settings to write for `keys`, and the names of those that forge must not supply.
    pub fn of(&self, keys: BTreeSet<&String>) -> (Settings, BTreeSet<String>) {
        let (mut settings, mut unwanted) = (Settings::new(), BTreeSet::new());
        for key in keys {
            let is_supplied = self.supplied.contains_key(key);
            let wanted = self.original.written(key);
            let may_overrule = |own: &Setting| {
                self.lacks_xcconfig
                    && !own.inherits()
                    && OFTEN_IN_MISSING_FILES.iter().any(|start| key.starts_with(start))
            };
            let is_verbatim = |own: &&Setting| self.verbatim.contains(setting_name(key)) || may_overrule(own);
            if let Some(own) = self.own.get(key).filter(is_verbatim) {
                settings.insert(key.clone(), own.clone());
            } else if let Some(least) = wanted.as_ref().and_then(|wanted| self.least(key, wanted)) {
                settings.extend(least.map(|value| (key.clone(), value)));
            } else if is_supplied && (wanted.is_none() || !is_said_by_targets(key)) {
                unwanted.insert(setting_name(key).to_owned());
            } else if let Some(wanted) = wanted {
                settings.insert(key.clone(), wanted.joined().replace(INHERITED, "").trim().into());
            }
        }
        (settings, unwanted)
    }

    /// What to write, if anything. `None` if nothing that the level had gives the wanted value.
    fn least(&self, key: &str, wanted: &Setting) -> Option<Option<Setting>> {
        let (own, supplied) = (self.own.get(key), self.supplied.get(key));
        let holds = |value: Option<&Setting>| {
            let result = lay(lay(value, supplied.cloned()).as_ref(), self.below.written(key));
            result.is_some_and(|result| {
                result == *wanted || meaning(key, &result, self.names) == meaning(key, wanted, self.names)
            })
        };
        // A repeat of a lower level still matters if it hides a conditional value there, or is one.
        let hides =
            own.is_some() && supplied.is_none() && (key.contains('[') || self.below.has_conditions(key));
        if holds(None) && !hides {
            return Some(None);
        }
        let remainder = own.zip(supplied).filter(|(own, _)| own.inherits()).map(|(own, supplied)| {
            let given = words(&supplied.joined());
            let rest = words(&own.joined()).into_iter().filter(|it| it == INHERITED || !given.contains(it));
            Setting::List(rest.collect())
        });
        remainder.into_iter().chain(own.cloned()).find(|value| holds(Some(value))).map(Some)
    }
}

fn meaning(key: &str, value: &Setting, names: Names) -> Vec<String> {
    let text = value.joined();
    // Filling in would take the default for the value, as if nothing could ever set it.
    let text = if text.contains('$') && !text.contains(":default=") { names.fill(&text) } else { text };
    normal(setting_name(key), words(&text), names)
}

/// Equal for two lists of words that Xcode would act on alike.
pub fn normal(name: &str, mut words: Vec<String>, names: Names) -> Vec<String> {
    if FILE_KEYS.contains(&name) || name == "MODULEMAP_FILE" {
        return vec![names.path(&words.join(" ")).as_str().to_lowercase()];
    } else if matches!(name, "TEST_HOST" | "BUNDLE_LOADER") {
        let path = words.join(" ").replace("$(BUNDLE_EXECUTABLE_FOLDER_PATH)/", "");
        return vec![path.replace("Contents/MacOS/", "")];
    } else if name.ends_with("_DEPLOYMENT_TARGET") {
        return words.iter().map(|version| version.trim_end_matches(".0").to_owned()).collect();
    }
    let is_set = matches!(
        name,
        "GCC_PREPROCESSOR_DEFINITIONS" | "SWIFT_ACTIVE_COMPILATION_CONDITIONS" | "SUPPORTED_PLATFORMS"
    );
    if is_set || name == "LD_RUNPATH_SEARCH_PATHS" {
        // Xcode has nothing of its own in these lists, and a repeat adds nothing.
        let mut seen = BTreeSet::from([INHERITED.to_owned()]);
        words.retain(|word| seen.insert(word.clone()));
    }
    if is_set {
        words.sort();
    }
    words
}

fn words(text: &str) -> Vec<String> {
    text.split_whitespace().map(str::to_owned).collect()
}
