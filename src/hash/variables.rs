//! Just enough of Xcode's evaluation of build settings to find the files that they name.

use std::collections::BTreeMap;

use crate::base::path::FilePath;
use crate::graph::{Graph, Setting, Target};

/// Stands for the project's folder while a value is split, whatever characters its path has.
pub const SOURCE_ROOT: &str = "\u{1}";
/// Bounds settings that refer to themselves, or to each other many times over.
const MAX_EXPANSIONS: usize = 200;

pub struct Variables<'a> {
    folder: &'a FilePath,
    /// All that the user sets for one configuration. A key with a condition stays a key of its own.
    pub values: BTreeMap<String, Setting>,
    built_in: [(&'static str, &'a str); 7],
}

impl<'a> Variables<'a> {
    pub fn of(graph: &'a Graph, name: &'a str, target: &'a Target, configuration: &'a str) -> Self {
        let project = &graph[target.project];
        let mut values: BTreeMap<String, Setting> = BTreeMap::new();
        for stack in [&project.settings, &target.settings] {
            let assignments = stack.xcconfig(configuration).into_iter().flat_map(|file| &file.assignments);
            let from_file =
                assignments.map(|assignment| (assignment.key.clone(), assignment.value.as_str().into()));
            for (key, value) in from_file.chain(stack.resolved(configuration)) {
                let merged = values.get(&key).map(|earlier| value.over(earlier)).unwrap_or(value);
                values.insert(key, merged);
            }
        }
        let built_in = [
            ("SRCROOT", SOURCE_ROOT),
            ("SOURCE_ROOT", SOURCE_ROOT),
            ("PROJECT_DIR", SOURCE_ROOT),
            ("TARGET_NAME", name),
            ("PRODUCT_NAME", &target.product_name),
            ("PROJECT_NAME", &project.name),
            ("CONFIGURATION", configuration),
        ];
        Self { folder: &project.folder, values, built_in }
    }

    /// Replaces `$(NAME)`, `${NAME}` and `$NAME`. A name that only Xcode knows is left as a `$`.
    pub fn expand(&self, text: &str) -> String {
        let mut text = text.to_owned();
        let mut end = text.len();
        // From the right, so that the inner part of `$(A_$(B))` comes first.
        for _ in 0..MAX_EXPANSIONS {
            let Some(start) = text[..end].rfind('$') else { break };
            let rest = &text[start + 1..];
            let (name, length) =
                match rest.strip_prefix(['(', '{']).and_then(|inner| inner.split_once([')', '}'])) {
                    Some((name, _)) => (name, name.len() + 2),
                    None => {
                        let name = rest
                            .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                            .next()
                            .unwrap_or_default();
                        (name, name.len())
                    }
                };
            let built_in =
                self.built_in.iter().find(|(known, _)| *known == name).map(|(_, value)| (*value).to_owned());
            let known = self
                .values
                .get(name)
                .map(Setting::joined)
                .or(built_in)
                .or((name == "inherited").then(String::new));
            end = start + known.as_ref().map_or(0, String::len);
            text.replace_range(start..start + 1 + length, known.as_deref().unwrap_or("$"));
        }
        text
    }

    /// The place that an expanded word names, if it lies in the checkout's reach.
    pub fn path(&self, word: &str) -> Option<FilePath> {
        let relative = match word.split_once(SOURCE_ROOT) {
            Some((_, rest)) => rest.trim_start_matches('/'),
            None if word.is_empty() || word.starts_with('/') => return None,
            None => word,
        };
        (!relative.contains('$')).then(|| self.folder.join(relative))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expands_nested_names_and_survives_loops() {
        let folder = FilePath::new("Cart");
        let values = [("DIR_Debug", "${SRCROOT}/d"), ("LOOP", "$(LOOP)$(LOOP)")];
        let mut built_in = [("SRCROOT", SOURCE_ROOT); 7];
        built_in[1] = ("CONFIGURATION", "Debug");
        let values = values.into_iter().map(|(key, value)| (key.to_owned(), value.into())).collect();
        let variables = Variables { folder: &folder, values, built_in };
        let path = |text: &str| variables.path(&variables.expand(text));
        assert_eq!(path("-I$(DIR_$(CONFIGURATION))/é.h"), Some(FilePath::new("Cart/d/é.h")));
        assert_eq!(path("$SRCROOT/../a"), Some(FilePath::new("a")));
        for outside in ["$(SDKROOT)/usr", "/usr/include", "$(inherited)", "$(LOOP)", "$("] {
            assert_eq!(path(outside), None, "{outside}");
        }
    }
}
