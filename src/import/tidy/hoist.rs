//! Says each setting and xcconfig once, for all configurations that share it.

use std::collections::BTreeMap;

use toml::Value;

use crate::graph::{Setting, Settings};
use crate::import::description::Levels;
use crate::import::settings::Tables;
use crate::manifest::Keys;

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

    /// The `settings` and `configurations` of a target.
    pub fn keys(&self, levels: &Levels) -> Keys {
        let configurations = levels
            .keys()
            .fold(Keys::default(), |all, name| all.table(name, self.configuration(name, levels)));
        Keys::default().table("settings", table(&self.base)).table("configurations", configurations)
    }

    pub fn configuration(&self, name: &str, levels: &Levels) -> Keys {
        let own = levels.get(name).and_then(|level| level.xcconfig.as_ref()).map(ToString::to_string);
        Keys::default()
            .maybe("xcconfig", own.filter(|path| Some(path) != shared_xcconfig(levels).as_ref()))
            .table("settings", self.configurations.get(name).map(table).unwrap_or_default())
    }
}

/// The one that most configurations have, provided that none is without.
pub fn shared_xcconfig(levels: &Levels) -> Option<String> {
    let paths = levels.values().map(|level| level.xcconfig.as_ref()).collect::<Option<Vec<_>>>()?;
    majority(&paths).map(ToString::to_string)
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
