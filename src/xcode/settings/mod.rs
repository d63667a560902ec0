//! The build settings of each configuration: forge's layers, then the user's, then what the mappers
//! append.

mod defaults;
mod derived;

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::catalog::Catalog;
use crate::graph::{
    Configuration, Graph, INHERITED, Mapped, NodeId, Project, Setting, Settings, SettingsStack, holds_in,
    setting_name,
};

/// Settings that forge supplies.
#[derive(Default)]
struct Layer(Vec<(&'static str, Setting)>);

impl Layer {
    fn set(&mut self, key: &'static str, value: impl Into<Setting>) {
        self.0.push((key, value.into()));
    }

    fn set_all(&mut self, pairs: &[(&'static str, &str)]) {
        self.0.extend(pairs.iter().map(|&(key, value)| (key, value.into())));
    }

    /// Adds elements to whatever the lower levels give.
    fn extend(&mut self, key: &'static str, elements: &[&str]) {
        let elements = [INHERITED].iter().chain(elements).map(ToString::to_string);
        self.0.push((key, Setting::List(elements.collect())));
    }

    fn into_values<'a>(self) -> impl Iterator<Item = (&'a str, Cow<'a, Setting>)> {
        self.0.into_iter().map(|(key, value)| (key, Cow::Owned(value)))
    }
}

/// One `buildSettings` table.
#[derive(Default)]
pub struct Resolved<'a>(BTreeMap<&'a str, Value<'a>>);

pub struct Value<'a> {
    setting: Cow<'a, Setting>,
    appended: Vec<&'a str>,
}

impl Value<'_> {
    pub fn elements(&self) -> impl Iterator<Item = &str> + Clone {
        self.setting.elements().iter().map(String::as_str).chain(self.appended.iter().copied())
    }
}

pub fn of_project<'a>(project: &'a Project, configuration: &Configuration) -> Resolved<'a> {
    let user = Level { stack: &project.settings, configuration: &configuration.name };
    let mut resolved = Resolved::default();
    resolved.supply(defaults::of_project(project, configuration.variant).into_values(), user, None);
    resolved.lay_user(user);
    resolved
}

/// The settings of a target or foreign build.
pub fn of_member<'a>(catalog: &Catalog<'a>, member: NodeId, configuration: &Configuration) -> Resolved<'a> {
    let graph = catalog.graph;
    let mut resolved = Resolved::default();
    let Some(target) = graph[member].target() else {
        derived::of_foreign_build().into_values().for_each(|(key, value)| resolved.lay(key, value));
        return resolved;
    };
    let user = Level { stack: &target.settings, configuration: &configuration.name };
    let project = Level { stack: &graph[target.project].settings, ..user };
    let is_nested = catalog.entry(member).container.is_some();
    resolved.supply(defaults::of_target(target, is_nested).into_values(), user, Some(project));
    // These say what the manifest says of this very target, which outranks a project-wide setting.
    resolved.supply(derived::of_target(graph, member, target, &configuration.name).into_values(), user, None);
    resolved.supply(borrowed(&target.mapped.settings), user, None);
    resolved.lay_user(user);
    resolved.append(&target.mapped);
    resolved
}

/// The table that a project gets in one configuration.
pub fn project_settings(project: &Project, configuration: &Configuration) -> Settings {
    of_project(project, configuration).into_settings()
}

/// The table that each target gets in one configuration, in the graph's order.
pub fn target_settings(graph: &Graph, configuration: &Configuration) -> Vec<Settings> {
    let catalog = Catalog::new(graph);
    graph.targets().map(|(id, _)| of_member(&catalog, id, configuration).into_settings()).collect()
}

impl<'a> Resolved<'a> {
    fn into_settings(self) -> Settings {
        let list = |value: &Value| Setting::List(value.elements().map(Into::into).collect());
        self.iter().map(|(key, value)| (key.to_owned(), list(value))).collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value<'a>)> {
        self.0.iter().map(|(&key, value)| (key, value))
    }

    fn lay(&mut self, key: &'a str, later: Cow<'a, Setting>) {
        let setting = match self.0.get(key) {
            Some(earlier) if later.inherits() => Cow::Owned(later.over(&earlier.setting)),
            _ => later,
        };
        self.0.insert(key, Value { setting, appended: Vec::new() });
    }

    /// Lays those of forge's values that hide nothing the user set in the xcconfig of the same level,
    /// or at the level `below`.
    fn supply(
        &mut self,
        values: impl Iterator<Item = (&'a str, Cow<'a, Setting>)>,
        user: Level,
        below: Option<Level>,
    ) {
        for (key, value) in values {
            let name = setting_name(key);
            let hides_lower = user.xcconfig_sets(name) || below.is_some_and(|level| level.sets(name));
            // Within a level, a key with a condition outranks the same key without.
            let outranks_user = name != key && user.replaces(name);
            if (value.inherits() || !hides_lower) && !outranks_user {
                self.lay(key, value);
            }
        }
    }

    fn lay_user(&mut self, user: Level<'a, '_>) {
        user.tables().flat_map(borrowed).for_each(|(key, value)| self.lay(key, value));
    }

    fn append(&mut self, mapped: &'a Mapped) {
        for (key, elements) in &mapped.appended {
            let key: &str = key;
            let inherited = || Value { setting: Cow::Owned(INHERITED.into()), appended: Vec::new() };
            self.0.entry(key).or_insert_with(inherited);
            for (&other, value) in self.0.range_mut(key..).take_while(|(other, _)| other.starts_with(key)) {
                if other == key || (other[key.len()..].starts_with('[') && !value.setting.inherits()) {
                    value.appended.extend(elements.iter().map(String::as_str));
                }
            }
        }
    }
}

/// What the user gave a project or a target for one configuration.
#[derive(Clone, Copy)]
struct Level<'a, 'c> {
    stack: &'a SettingsStack,
    configuration: &'c str,
}

impl<'a> Level<'a, '_> {
    fn tables(self) -> impl Iterator<Item = &'a Settings> + use<'a> {
        let own = self.stack.configurations.get(self.configuration).map(|own| &own.settings);
        [&self.stack.base].into_iter().chain(own)
    }

    /// Whether `name` is set here or in the xcconfig, with or without a condition.
    fn sets(self, name: &str) -> bool {
        let in_table = |table: &Settings| self.any_sets(table.range::<str, _>(from(name)).map(|e| e.0), name);
        self.tables().any(in_table) || self.xcconfig_sets(name)
    }

    fn xcconfig_sets(self, name: &str) -> bool {
        let xcconfig = self.stack.xcconfig(self.configuration);
        xcconfig.is_some_and(|file| self.any_sets(file.keys.range::<str, _>(from(name)), name))
    }

    fn replaces(self, key: &str) -> bool {
        self.tables().any(|table| table.get(key).is_some_and(|value| !value.inherits()))
    }

    fn any_sets<'k>(self, sorted_keys: impl Iterator<Item = &'k String>, name: &str) -> bool {
        let mut candidates = sorted_keys.take_while(|key| key.starts_with(name));
        candidates.any(|key| setting_name(key) == name && holds_in(key, self.configuration))
    }
}

fn from(name: &str) -> (std::ops::Bound<&str>, std::ops::Bound<&str>) {
    (std::ops::Bound::Included(name), std::ops::Bound::Unbounded)
}

fn borrowed(settings: &Settings) -> impl Iterator<Item = (&str, Cow<'_, Setting>)> {
    settings.iter().map(|(key, value)| (key.as_str(), Cow::Borrowed(value)))
}
