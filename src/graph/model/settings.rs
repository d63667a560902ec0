//! Build settings as the user gave them, before defaults and merging.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::base::path::FilePath;

/// A value in the syntax of Xcode's build settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Setting {
    /// Passed on as written. Xcode splits it at unquoted spaces if the setting is a list.
    Text(String),
    /// Each element is in Xcode's syntax already: one with a space in a path carries its quotes.
    List(Vec<String>),
}

/// Keys may carry conditions, as in `OTHER_LDFLAGS[sdk=iphoneos*]`.
pub type Settings = BTreeMap<String, Setting>;

pub const INHERITED: &str = "$(inherited)";
const INHERITED_SPELLINGS: [&str; 3] = [INHERITED, "${inherited}", "$inherited"];

impl Setting {
    pub fn elements(&self) -> &[String] {
        match self {
            Self::Text(text) => std::slice::from_ref(text),
            Self::List(elements) => elements,
        }
    }

    /// The value as one string, which is how Xcode reads a list.
    pub fn joined(&self) -> String {
        self.elements().join(" ")
    }

    pub fn inherits(&self) -> bool {
        self.elements().iter().any(|element| inherited_spelling(element).is_some())
    }

    /// Lays this value over `earlier`, which takes the place of `$(inherited)` as it would in Xcode.
    pub fn over(&self, earlier: &Setting) -> Setting {
        let substitute = |text: &str| match inherited_spelling(text) {
            Some(spelling) => text.replace(spelling, &earlier.joined()),
            None => text.to_owned(),
        };
        match self {
            Self::Text(text) => Self::Text(substitute(text)),
            Self::List(elements) => {
                let mut merged = Vec::new();
                for element in elements {
                    if INHERITED_SPELLINGS.contains(&element.as_str()) {
                        merged.extend_from_slice(earlier.elements());
                    } else {
                        merged.push(substitute(element));
                    }
                }
                Self::List(merged)
            }
        }
    }
}

impl From<&str> for Setting {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Setting {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

fn inherited_spelling(text: &str) -> Option<&'static str> {
    INHERITED_SPELLINGS.into_iter().find(|spelling| text.contains(spelling))
}

/// Lays `later` over `settings`, key by key, with [`Setting::over`].
pub fn overlay(settings: &mut Settings, later: &Settings) {
    for (key, value) in later {
        let merged = settings.get(key).map_or_else(|| value.clone(), |earlier| value.over(earlier));
        settings.insert(key.clone(), merged);
    }
}

/// Makes `word` survive Xcode's splitting of a list setting as a single argument.
pub fn quote_word(word: &str) -> String {
    if word.is_empty() || word.contains(|c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '\\')) {
        quoted(word)
    } else {
        word.to_owned()
    }
}

/// `text` in double quotes, as list settings, response files and module maps all read them.
pub fn quoted(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    if text.contains(['"', '\\']) {
        out.push_str(&text.replace('\\', "\\\\").replace('"', "\\\""));
    } else {
        out.push_str(text);
    }
    out.push('"');
    out
}

/// The settings of one project or one target.
#[derive(Clone, Debug, Default)]
pub struct SettingsStack {
    pub base: Settings,
    /// By configuration name; a configuration with nothing of its own is absent.
    pub configurations: BTreeMap<String, ConfigurationSettings>,
}

impl SettingsStack {
    /// The base with one configuration laid over it.
    pub fn resolved(&self, configuration: &str) -> Settings {
        let mut settings = self.base.clone();
        if let Some(own) = self.configurations.get(configuration) {
            overlay(&mut settings, &own.settings);
        }
        settings
    }

    pub fn xcconfig(&self, configuration: &str) -> Option<&XcConfig> {
        self.configurations.get(configuration)?.xcconfig.as_deref()
    }
}

#[derive(Clone, Debug, Default)]
pub struct ConfigurationSettings {
    pub xcconfig: Option<Arc<XcConfig>>,
    pub settings: Settings,
}

/// An xcconfig file, read with everything it includes.
#[derive(Clone, Debug)]
pub struct XcConfig {
    pub path: FilePath,
    /// The decoded text of the file and of each include.
    pub texts: Vec<(FilePath, String)>,
    /// Every assignment, in the order Xcode applies them.
    pub assignments: Vec<Assignment>,
    /// The keys of `assignments`, conditions included.
    pub keys: BTreeSet<String>,
}

#[derive(Clone, Debug)]
pub struct Assignment {
    pub key: String,
    pub value: String,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list(elements: &[&str]) -> Setting {
        Setting::List(elements.iter().map(ToString::to_string).collect())
    }

    #[test]
    fn inheriting_keeps_order_and_repeats() {
        let earlier = list(&[INHERITED, "-Xcc", "-DA"]);
        let later = list(&["-Xcc", "-DB", INHERITED]);
        assert_eq!(later.over(&earlier), list(&["-Xcc", "-DB", INHERITED, "-Xcc", "-DA"]));
        assert_eq!(Setting::from("${inherited} B").over(&"A".into()), "A B".into());
        assert_eq!(Setting::from("B").over(&earlier), "B".into());
    }

    #[test]
    fn only_words_that_would_split_are_quoted() {
        assert_eq!(quote_word("$(SRCROOT)/a"), "$(SRCROOT)/a");
        assert_eq!(quote_word(r#"a "b"\c"#), r#""a \"b\"\\c""#);
    }
}
