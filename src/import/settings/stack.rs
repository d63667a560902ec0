//! A setting's value through Xcode's levels, with references to other settings left in place.

use std::sync::Arc;

use crate::graph::holds_in;
use crate::graph::{Setting, Settings, XcConfig};
use crate::import::description::Level;
use crate::import::xcconfigs::Xcconfigs;

const MAX_VALUE_BYTES: usize = 1 << 20;

/// The levels of one configuration, lowest first.
#[derive(Clone)]
pub struct Stack<'a> {
    configuration: &'a str,
    layers: Vec<Layer<'a>>,
}

#[derive(Clone)]
enum Layer<'a> {
    File(Arc<XcConfig>),
    Table(&'a Settings),
}

impl<'a> Stack<'a> {
    pub fn new(configuration: &'a str) -> Self {
        Self { configuration, layers: Vec::new() }
    }

    pub fn with_file(mut self, file: Option<Arc<XcConfig>>) -> Self {
        self.layers.extend(file.map(Layer::File));
        self
    }

    pub fn with_table(mut self, table: &'a Settings) -> Self {
        self.layers.push(Layer::Table(table));
        self
    }

    pub fn with(self, level: &'a Level, xcconfigs: &Xcconfigs) -> Self {
        self.with_file(xcconfigs.of(level)).with_table(&level.settings)
    }

    /// `$(inherited)` in the result is Xcode's own default.
    pub fn get(&self, key: &str) -> Option<Setting> {
        let mut value = None;
        for layer in &self.layers {
            match layer {
                Layer::Table(table) => value = lay(table.get(key), value),
                Layer::File(file) => {
                    for assignment in file.assignments.iter().filter(|it| self.assigns(&it.key, key)) {
                        value = lay(Some(&assignment.value.as_str().into()), value);
                    }
                }
            }
        }
        value
    }

    /// Whether any level sets `key` under a condition.
    pub fn varies(&self, key: &str) -> bool {
        let conditional = |other: &String| other.strip_prefix(key).is_some_and(|rest| rest.starts_with('['));
        self.layers.iter().any(|layer| match layer {
            Layer::Table(table) => table.keys().any(conditional),
            Layer::File(file) => file.keys.iter().any(conditional),
        })
    }

    fn assigns(&self, written: &str, key: &str) -> bool {
        let only_config = |rest: &str| rest.starts_with("[config=") && rest.matches('=').count() == 1;
        let rest = written.strip_prefix(key);
        rest.is_some_and(|rest| rest.is_empty() || (only_config(rest) && holds_in(rest, self.configuration)))
    }

    /// The value with the settings that it names filled in, as far as the project defines them.
    pub fn expanded(&self, key: &str) -> Option<String> {
        const MOST_STEPS: usize = 32;
        let mut text = self.get(key)?.joined().replace("${", "$(").replace('}', ")");
        for _ in 0..MOST_STEPS {
            let mut references = text.split("$(").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
            let Some((name, value)) = references.find_map(|name| Some((name, self.get(name)?))) else {
                break;
            };
            text = text.replacen(
                &format!("$({name})"),
                &value.joined().replace("${", "$(").replace('}', ")"),
                1,
            );
        }
        Some(text)
    }
}

/// One level's value, if it has one, over what lies below it.
pub fn lay(later: Option<&Setting>, earlier: Option<Setting>) -> Option<Setting> {
    match (later, earlier) {
        // Lines that each inherit twice would double the value without end.
        (Some(later), Some(earlier)) if earlier.joined().len() < MAX_VALUE_BYTES => {
            Some(later.over(&earlier))
        }
        (later, earlier) => later.cloned().or(earlier),
    }
}
