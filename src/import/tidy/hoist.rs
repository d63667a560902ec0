//! Says each setting once: for all configurations, all targets, or all targets of one kind.

use std::collections::{BTreeMap, BTreeSet};

use toml::Value;

use super::keys::Keys;
use crate::graph::{Setting, Settings};
use crate::import::description::Levels;
use crate::import::settings::Tables;

/// Settings as a manifest holds them.
#[derive(Default)]
pub struct Split {
    pub base: Settings,
    pub configurations: Tables,
}

impl Split {
    /// A value that most configurations share moves to the base, if the rest replace it outright.
    pub fn of(mut tables: Tables) -> Self {
        let mut base = Settings::new();
        for key in tables.values().next().cloned().unwrap_or_default().into_keys() {
            let values = tables.values().map(|table| table.get(&key)).collect::<Option<Vec<_>>>();
            let Some(shared) = values.and_then(|values| shared_setting(&values)) else { continue };
            for table in tables.values_mut() {
                remove_if(table, &key, &shared);
            }
            base.insert(key, shared);
        }
        Self { base, configurations: tables }
    }

    pub fn len(&self) -> usize {
        self.base.len() + self.configurations.values().map(Settings::len).sum::<usize>()
    }

    pub fn mentions(&self, key: &str) -> bool {
        self.base.contains_key(key) || self.configurations.values().any(|table| table.contains_key(key))
    }

    /// What the targets can take from a template or from `[defaults]` instead.
    pub fn common(targets: &[&Split]) -> Split {
        let mut common = Split::default();
        let [first, _, ..] = targets else { return common };
        for key in first.base.keys() {
            let values = targets.iter().map(|it| it.base.get(key)).collect::<Option<Vec<_>>>();
            common.base.extend(values.and_then(|values| shared_setting(&values)).map(|it| (key.clone(), it)));
        }
        for (name, table) in &first.configurations {
            let everywhere = |(key, value): &(&String, &Setting)| {
                targets
                    .iter()
                    .all(|it| it.configurations.get(name).and_then(|table| table.get(*key)) == Some(value))
            };
            let shared = table.iter().filter(everywhere).map(|(key, value)| (key.clone(), value.clone()));
            common.configurations.insert(name.clone(), shared.collect());
        }
        common
    }

    pub fn subtract(&mut self, common: &Split) {
        common.base.iter().for_each(|(key, value)| remove_if(&mut self.base, key, value));
        for (name, table) in &mut self.configurations {
            common
                .configurations
                .get(name)
                .into_iter()
                .flatten()
                .for_each(|(key, value)| remove_if(table, key, value));
        }
    }

    /// Takes the settings that `moves` picks out of `other`.
    pub fn take_from(&mut self, other: &mut Split, moves: impl Fn(&str) -> bool) {
        self.base.extend(other.base.extract_if(.., |key, _| moves(key)));
        for (name, table) in &mut other.configurations {
            self.configurations
                .entry(name.clone())
                .or_default()
                .extend(table.extract_if(.., |key, _| moves(key)));
        }
    }

    /// The `settings` and `configurations` of a target or template.
    pub fn keys(&self, levels: &Levels) -> Keys {
        let names: BTreeSet<&String> = self.configurations.keys().chain(levels.keys()).collect();
        let configurations = names
            .into_iter()
            .fold(Keys::default(), |all, name| all.table(name, self.configuration(name, levels)));
        Keys::default().table("settings", table(&self.base)).table("configurations", configurations)
    }

    pub fn configuration(&self, name: &str, levels: &Levels) -> Keys {
        Keys::default()
            .maybe(
                "xcconfig",
                levels.get(name).and_then(|level| level.xcconfig.as_ref()).map(ToString::to_string),
            )
            .table("settings", self.configurations.get(name).map(table).unwrap_or_default())
    }
}

fn remove_if(table: &mut Settings, key: &str, value: &Setting) {
    if table.get(key) == Some(value) {
        table.remove(key);
    }
}

fn shared_setting(values: &[&Setting]) -> Option<Setting> {
    let texts: Vec<String> = values.iter().map(|value| value.joined()).collect();
    let shared = values[texts.iter().position(|it| Some(it) == majority(&texts))?];
    values.iter().all(|value| *value == shared || !value.inherits()).then(|| shared.clone())
}

/// The value that more than half have, if that is at least two.
pub fn majority<T: Ord>(values: &[T]) -> Option<&T> {
    let mut counts: BTreeMap<&T, usize> = BTreeMap::new();
    for value in values.iter() {
        *counts.entry(value).or_default() += 1;
    }
    counts.into_iter().find(|&(_, count)| count > 1 && count * 2 > values.len()).map(|(value, _)| value)
}

pub fn table(settings: &Settings) -> Keys {
    settings.iter().map(|(key, setting)| (key.as_str(), value(setting))).collect()
}

fn value(setting: &Setting) -> Value {
    // The manifest would quote an element with spaces, which Xcode splits.
    let stays = |element: &String| !element.contains(' ') || element.contains('"');
    match (setting, setting.joined()) {
        (Setting::List(elements), _) if elements.len() > 1 && elements.iter().all(stays) => {
            elements.clone().into()
        }
        (_, text) if text == "YES" || text == "NO" => (text == "YES").into(),
        (_, text) => text.into(),
    }
}
