//! Building a manifest's table without its empty and default values.

use toml::{Table, Value};

use crate::graph::{Platform, PlatformSet};

#[derive(Default)]
pub struct Keys(pub Table);

impl Keys {
    pub fn set(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.to_owned(), value.into());
        self
    }

    pub fn maybe(self, key: &str, value: Option<impl Into<Value>>) -> Self {
        match value {
            Some(value) => self.set(key, value),
            None => self,
        }
    }

    pub fn unless(self, key: &str, value: &str, default: &str) -> Self {
        self.maybe(key, (value != default).then_some(value))
    }

    pub fn flag(self, key: &str, on: bool) -> Self {
        self.maybe(key, on.then_some(true))
    }

    pub fn list(self, key: &str, items: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        let items: Vec<Value> = items.into_iter().map(Into::into).collect();
        self.maybe(key, (!items.is_empty()).then_some(items))
    }

    pub fn table(self, key: &str, keys: Keys) -> Self {
        self.maybe(key, (!keys.0.is_empty()).then_some(keys))
    }

    pub fn platforms(self, platforms: PlatformSet) -> Self {
        self.list("platforms", platforms.iter().filter(|_| platforms != PlatformSet::ALL).map(Platform::name))
    }

    pub fn and(mut self, other: Keys) -> Self {
        self.0.extend(other.0);
        self
    }

    /// The short form of a table that has nothing but `key`.
    pub fn or_just(mut self, key: &str) -> Value {
        let only = (self.0.len() == 1).then(|| self.0.remove(key)).flatten();
        only.unwrap_or_else(|| self.into())
    }
}

impl From<Keys> for Value {
    fn from(keys: Keys) -> Self {
        Self::Table(keys.0)
    }
}

impl<K: Into<String>, V: Into<Value>> FromIterator<(K, V)> for Keys {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }
}
