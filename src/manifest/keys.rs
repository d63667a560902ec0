//! Building a table of a manifest, in a way that leaves out what says nothing.

use toml::{Table, Value};

use crate::graph::{Platform, PlatformSet};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Keys(pub Table);

impl Keys {
    pub fn of(key: &str, value: impl Into<Value>) -> Self {
        Self::default().with(key, value)
    }

    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.to_owned(), value.into());
        self
    }

    pub fn maybe(self, key: &str, value: Option<impl Into<Value>>) -> Self {
        match value {
            Some(value) => self.with(key, value),
            None => self,
        }
    }

    /// Only if it is true.
    pub fn flag(self, key: &str, is_set: bool) -> Self {
        self.maybe(key, is_set.then_some(true))
    }

    /// Only if it is false.
    pub fn off_if(self, key: &str, is_off: bool) -> Self {
        self.maybe(key, is_off.then_some(false))
    }

    pub fn unless(self, key: &str, value: &str, default: &str) -> Self {
        self.maybe(key, (value != default).then_some(value))
    }

    pub fn platforms(self, platforms: PlatformSet) -> Self {
        self.list("platforms", platforms.iter().filter(|_| platforms != PlatformSet::ALL).map(Platform::name))
    }

    pub fn list(self, key: &str, items: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        let items: Vec<Value> = items.into_iter().map(Into::into).collect();
        self.maybe(key, (!items.is_empty()).then_some(items))
    }

    pub fn table(self, key: &str, keys: Keys) -> Self {
        self.maybe(key, (!keys.0.is_empty()).then_some(keys))
    }

    pub fn and(mut self, more: Keys) -> Self {
        self.0.extend(more.0);
        self
    }

    /// The table, or the bare value if `key` is all that it has.
    pub fn or_bare(mut self, key: &str) -> Value {
        let only = if self.0.len() == 1 { self.0.remove(key) } else { None };
        only.unwrap_or(Value::Table(self.0))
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
