//! The build settings of each configuration: forge's layers, then the user's, then what the mappers
//! append.

mod defaults;
mod derived;

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::catalog::Catalog;
use crate::graph::{
    Configuration, Graph, Holds, INHERITED, Linkage, Mapped, NodeId, Platform, PlatformSet, Product, Project,
    Setting, Settings, SettingsStack, Target, Use, holds, holds_in, setting_name,
};

/// Settings that forge supplies.
#[derive(Default)]
struct Layer(Vec<(Cow<'static, str>, Setting)>);

impl Layer {
    fn set(&mut self, key: impl Into<Cow<'static, str>>, value: impl Into<Setting>) {
        self.0.push((key.into(), value.into()));
    }

    fn set_all(&mut self, pairs: &[(&'static str, &str)]) {
        self.0.extend(pairs.iter().map(|&(key, value)| (key.into(), value.into())));
    }

    /// Adds elements to whatever the lower levels give.
    fn extend(&mut self, key: &'static str, elements: &[&str]) {
        let elements = [INHERITED].iter().chain(elements).map(ToString::to_string);
        self.0.push((key.into(), Setting::List(elements.collect())));
    }

    /// An xcconfig lies beneath forge's values, so its `$(inherited).beta` would extend nothing. The
    /// value goes in front of what the xcconfig gives instead.
    fn lead_into_xcconfig(&mut self, user: Level, project: Level) {
        let Some(xcconfig) = user.stack.xcconfig(user.configuration) else { return };
        for (key, value) in &mut self.0 {
            let mut lines = xcconfig.assignments.iter().filter(|line| setting_name(&line.key) == key);
            if matches!(&**key, "PRODUCT_NAME" | "PRODUCT_BUNDLE_IDENTIFIER")
                && xcconfig.keys.iter().any(|other| setting_name(other) == key)
                && lines.all(|line| line.value.starts_with(INHERITED))
                && project.keys(key).next().is_none()
            {
                *value = format!("{}{INHERITED}", value.joined()).into();
            }
        }
    }

    fn into_values<'a>(self) -> impl Iterator<Item = (Key<'a>, Cow<'a, Setting>)> {
        self.0.into_iter().map(|(key, value)| (key, Cow::Owned(value)))
    }
}

type Key<'a> = Cow<'a, str>;

/// One `buildSettings` table.
#[derive(Default)]
pub struct Resolved<'a>(BTreeMap<Key<'a>, Value<'a>>);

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
    let user =
        Level { stack: &project.settings, configuration: &configuration.name, platforms: PlatformSet::ALL };
    let mut resolved = Resolved::default();
    resolved.supply(defaults::of_project(project, configuration.variant).into_values(), user, None);
    resolved.leave_to_xcode(&project.xcode_defaults);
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
    let platforms = target.platform_set();
    let user = Level { stack: &target.settings, configuration: &configuration.name, platforms };
    let project = Level { stack: &graph[target.project].settings, ..user };
    let is_nested = catalog.entry(member).container.is_some();
    let defaults = defaults::of_target(target, &graph[target.project], is_nested);
    resolved.supply(defaults.into_values(), user, Some(project));
    // These say what the manifest says of this very target, which outranks a project-wide setting.
    let mut derived = derived::of_target(graph, member, target, &configuration.name);
    derived.lead_into_xcconfig(user, project);
    resolved.supply(derived.into_values(), user, None);
    resolved.supply(borrowed(&target.mapped.settings), user, None);
    resolved.leave_to_xcode(&target.overrides.xcode_defaults);
    resolved.lay_user(user);
    resolved.append(&target.mapped);
    resolved.keep_runpaths(graph, target);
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
        self.0.iter().map(|(key, value)| (&**key, value))
    }

    fn lay(&mut self, key: Key<'a>, later: Cow<'a, Setting>) {
        let setting = match self.0.get(&key) {
            Some(earlier) if later.inherits() => Cow::Owned(later.over(&earlier.setting)),
            _ => later,
        };
        self.0.insert(key, Value { setting, appended: Vec::new() });
    }

    /// Lays those of forge's values that hide nothing the user set in the xcconfig of the same level,
    /// or at the level `below`. What the user set for only some SDKs leaves forge's value to the others.
    fn supply(
        &mut self,
        values: impl Iterator<Item = (Key<'a>, Cow<'a, Setting>)>,
        user: Level,
        below: Option<Level>,
    ) {
        for (key, value) in values {
            let name = setting_name(&key);
            // Within a level, a key with a condition outranks the same key without.
            if name != key && user.replaces(name) {
                continue;
            }
            let lower: Vec<&str> =
                user.xcconfig_keys(name).chain(below.iter().flat_map(|it| it.keys(name))).collect();
            if lower.is_empty() || value.inherits() {
                self.lay(key, value);
                continue;
            }
            let may_hold = |key: &str, sdk| holds(key, user.configuration, || Some(sdk)) != Holds::No;
            let sdks =
                user.platforms.iter().flat_map(Platform::sdks).copied().filter(|sdk| may_hold(&key, sdk));
            let (taken, free): (Vec<&str>, Vec<&str>) =
                sdks.partition(|sdk| lower.iter().any(|it| may_hold(it, sdk)));
            if taken.is_empty() && !free.is_empty() {
                self.lay(key, value);
            } else if name == key && user.table_keys(name).next().is_none() {
                for sdk in free {
                    self.lay(format!("{name}[sdk={sdk}*]").into(), value.clone());
                }
            }
        }
    }

    /// Takes back what forge has supplied for these settings.
    fn leave_to_xcode(&mut self, names: &std::collections::BTreeSet<String>) {
        if !names.is_empty() {
            self.0.retain(|key, _| !names.contains(setting_name(key)));
        }
    }

    fn lay_user(&mut self, user: Level<'a, '_>) {
        user.tables().flat_map(borrowed).for_each(|(key, value)| self.lay(key, value));
    }

    fn append(&mut self, mapped: &'a Mapped) {
        let inherited = || Value { setting: Cow::Owned(INHERITED.into()), appended: Vec::new() };
        for (key, elements) in &mapped.appended {
            let key: &str = key;
            let name = setting_name(key);
            let mut keys = vec![Key::from(key)];
            // Of the keys that hold, the last in order wins, so those that replace need the elements too.
            let later = self.0.range::<str, _>(from(key)).take_while(|(other, _)| other.starts_with(name));
            for (other, value) in later.filter(|(other, _)| *other != key && setting_name(other) == name) {
                if value.setting.inherits() || exclude_each_other(key, other) {
                    continue;
                }
                keys.push(if other.starts_with(key) {
                    other.clone()
                } else {
                    format!("{other}{}", &key[name.len()..]).into()
                });
            }
            for key in keys {
                self.0
                    .entry(key)
                    .or_insert_with(inherited)
                    .appended
                    .extend(elements.iter().map(String::as_str));
            }
        }
    }

    /// An override that leads to no Frameworks folder would have the program fail at launch.
    fn keep_runpaths(&mut self, graph: &Graph, target: &Target) {
        const NAME: &str = "LD_RUNPATH_SEARCH_PATHS";
        let wiring = &target.mapped.wiring;
        let is_dynamic = |found: &Use| {
            let node = &graph[found.node];
            node.product().is_some_and(Product::is_dynamic)
                || node.binary().is_some_and(|it| it.linkage == Linkage::Dynamic)
        };
        let overrides =
            self.0.range_mut::<str, _>(from(NAME)).take_while(|(key, _)| setting_name(key) == NAME);
        for (_, value) in overrides {
            let may_lead_there =
                value.elements().any(|path| path.contains("Frameworks") || path.contains('$'));
            if !may_lead_there && (!wiring.embeds.is_empty() || wiring.links.iter().any(is_dynamic)) {
                value.appended.extend(defaults::essential_runpaths(target));
            }
        }
    }
}

/// Whether two keys plainly name different SDKs or configurations.
fn exclude_each_other(one: &str, other: &str) -> bool {
    ["[sdk=", "[config="].into_iter().any(|parameter| {
        let start = |key: &str| Some(key.split_once(parameter)?.1.split(['*', ']', ',']).next()?.to_owned());
        start(one).zip(start(other)).is_some_and(|(a, b)| !a.starts_with(&b) && !b.starts_with(&a))
    })
}

/// What the user gave a project or a target for one configuration.
#[derive(Clone, Copy)]
struct Level<'a, 'c> {
    stack: &'a SettingsStack,
    configuration: &'c str,
    /// Those that it may be built for.
    platforms: PlatformSet,
}

impl<'a> Level<'a, '_> {
    fn tables(self) -> impl Iterator<Item = &'a Settings> + use<'a> {
        let own = self.stack.configurations.get(self.configuration).map(|own| &own.settings);
        [&self.stack.base].into_iter().chain(own)
    }

    /// The keys that set `name` here or in the xcconfig, with or without a condition.
    fn keys(self, name: &str) -> impl Iterator<Item = &'a str> {
        self.table_keys(name).chain(self.xcconfig_keys(name))
    }

    fn table_keys(self, name: &str) -> impl Iterator<Item = &'a str> {
        self.tables().flat_map(move |table| self.among(table.range::<str, _>(from(name)).map(|e| e.0), name))
    }

    fn xcconfig_keys(self, name: &str) -> impl Iterator<Item = &'a str> {
        let xcconfig = self.stack.xcconfig(self.configuration).into_iter();
        xcconfig.flat_map(move |file| self.among(file.keys.range::<str, _>(from(name)), name))
    }

    fn replaces(self, key: &str) -> bool {
        self.tables().any(|table| table.get(key).is_some_and(|value| !value.inherits()))
    }

    fn among(
        self,
        sorted_keys: impl Iterator<Item = &'a String>,
        name: &str,
    ) -> impl Iterator<Item = &'a str> {
        let candidates = sorted_keys.map(String::as_str).take_while(move |key| key.starts_with(name));
        candidates.filter(move |key| setting_name(key) == name && holds_in(key, self.configuration))
    }
}

fn from(name: &str) -> (std::ops::Bound<&str>, std::ops::Bound<&str>) {
    (std::ops::Bound::Included(name), std::ops::Bound::Unbounded)
}

fn borrowed(settings: &Settings) -> impl Iterator<Item = (Key<'_>, Cow<'_, Setting>)> {
    settings.iter().map(|(key, value)| (key.into(), Cow::Borrowed(value)))
}
