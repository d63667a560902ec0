//! Xcode's levels of settings: xcconfig files and tables, of a project and of a target.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Bound;
use std::sync::Arc;

use super::condition::{Holds, holds, holds_in, setting_name};
use crate::graph::{Setting, Settings, SettingsStack, XcConfig};

/// Lines that each inherit twice would double a value without end.
pub const MAX_VALUE_BYTES: usize = 1 << 20;

/// The levels of one configuration, lowest first.
#[derive(Clone)]
pub struct Levels<'a> {
    pub(super) configuration: &'a str,
    levels: Vec<Level<'a>>,
}

#[derive(Clone)]
enum Level<'a> {
    File(Arc<XcConfig>),
    /// The second table, a configuration's, is laid over the first key by key.
    Table(&'a Settings, Option<&'a Settings>),
}

/// One `KEY[conditions] = value`.
pub(super) struct Definition<'a> {
    pub key: &'a str,
    pub value: Cow<'a, Setting>,
}

impl<'a> Levels<'a> {
    pub fn new(configuration: &'a str) -> Self {
        Self { configuration, levels: Vec::new() }
    }

    pub fn with_file(mut self, file: Option<Arc<XcConfig>>) -> Self {
        self.levels.extend(file.map(Level::File));
        self
    }

    pub fn with_table(mut self, table: &'a Settings) -> Self {
        self.levels.push(Level::Table(table, None));
        self
    }

    /// Adds the xcconfig and then the settings of a project or a target.
    pub fn with_stack(mut self, stack: &'a SettingsStack) -> Self {
        let configured = stack.configurations.get(self.configuration);
        self.levels.extend(configured.and_then(|layer| layer.xcconfig.clone()).map(Level::File));
        self.levels.push(Level::Table(&stack.base, configured.map(|layer| &layer.settings)));
        self
    }

    /// Whether any level sets `name` in this configuration, with or without a condition.
    pub fn sets(&self, name: &str) -> bool {
        self.keys_of(name).any(|key| holds_in(key, self.configuration))
    }

    /// Whether an xcconfig does.
    pub fn xcconfig_sets(&self, name: &str) -> bool {
        let files = self.levels.iter().filter(|level| matches!(level, Level::File(_)));
        files.flat_map(|level| level.keys_of(name)).any(|key| holds_in(key, self.configuration))
    }

    /// Whether any level sets `name` under a condition.
    pub fn has_conditions(&self, name: &str) -> bool {
        self.keys_of(name).any(|key| key != name)
    }

    /// The value that the levels give a key, with references left in place. Conditions other than
    /// the configuration are part of the key. `$(inherited)` in the result is Xcode's own default.
    pub fn written(&self, key: &str) -> Option<Setting> {
        let mut value = None;
        for definition in self.definitions(setting_name(key)) {
            let is_for_configuration = !key.contains('[')
                && definition.key.contains("config=")
                && holds(definition.key, self.configuration, || None) == Holds::Yes;
            if definition.key == key || is_for_configuration {
                value = lay(Some(&definition.value), value);
            }
        }
        value
    }

    /// The names of all settings that the levels set in this configuration.
    pub(super) fn names(&self) -> BTreeSet<&str> {
        let mut keys: Vec<&String> = Vec::new();
        for level in &self.levels {
            match level {
                Level::File(file) => keys.extend(&file.keys),
                Level::Table(base, over) => {
                    keys.extend(base.keys().chain(over.iter().flat_map(|it| it.keys())))
                }
            }
        }
        keys.into_iter()
            .filter(|key| holds_in(key, self.configuration))
            .map(|key| setting_name(key))
            .collect()
    }

    /// All that is said of `name`, those that win last. In a file that is the order of the lines. In
    /// a table, a key with a condition outranks the same key without.
    pub(super) fn definitions(&self, name: &str) -> Vec<Definition<'_>> {
        let mut definitions = Vec::new();
        for level in &self.levels {
            let keys: BTreeSet<&str> = level.keys_of(name).collect();
            match level {
                Level::File(_) if keys.is_empty() => {}
                Level::File(file) => {
                    for line in file.assignments.iter().filter(|line| keys.contains(line.key.as_str())) {
                        let value = Cow::Owned(line.value.as_str().into());
                        definitions.push(Definition { key: &line.key, value });
                    }
                }
                Level::Table(base, over) => {
                    for key in keys {
                        let value = match (base.get(key), over.and_then(|table| table.get(key))) {
                            (Some(earlier), Some(later)) => Cow::Owned(later.over(earlier)),
                            (Some(only), None) | (None, Some(only)) => Cow::Borrowed(only),
                            (None, None) => continue,
                        };
                        definitions.push(Definition { key, value });
                    }
                }
            }
        }
        definitions
    }

    fn keys_of<'s>(&'s self, name: &str) -> impl Iterator<Item = &'s str> {
        self.levels.iter().flat_map(move |level| level.keys_of(name))
    }
}

impl Level<'_> {
    /// The keys that are `name`, with or without conditions.
    fn keys_of<'s>(&'s self, name: &str) -> impl Iterator<Item = &'s str> {
        let (file, tables) = match self {
            Self::File(file) => (Some(file), [None, None]),
            Self::Table(base, over) => (None, [Some(*base), *over]),
        };
        let from = (Bound::Included(name), Bound::Unbounded);
        let is_near = move |key: &&String| key.starts_with(name);
        let in_file =
            file.into_iter().flat_map(move |file| file.keys.range::<str, _>(from).take_while(is_near));
        let in_tables = (tables.into_iter().flatten())
            .flat_map(move |table| table.range::<str, _>(from).map(|(key, _)| key).take_while(is_near));
        in_file.chain(in_tables).map(String::as_str).filter(move |key| setting_name(key) == name)
    }
}

/// One level's value, if it has one, over what lies below it.
pub fn lay(later: Option<&Setting>, earlier: Option<Setting>) -> Option<Setting> {
    match (later, earlier) {
        (Some(later), Some(earlier)) if earlier.joined().len() < MAX_VALUE_BYTES => {
            Some(later.over(&earlier))
        }
        (later, earlier) => later.cloned().or(earlier),
    }
}
