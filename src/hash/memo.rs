//! Work that many nodes need, done by the first thread that asks while the others wait.

use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Diagnostic;

type Slot<V> = Arc<OnceLock<Result<V, Diagnostic>>>;

pub struct Memo<K, V>(Mutex<FxHashMap<K, Slot<V>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Memo<K, V> {
    pub fn get_or_make(
        &self,
        key: &K,
        make: impl FnOnce() -> Result<V, Diagnostic>,
    ) -> Result<V, Diagnostic> {
        let slot =
            Arc::clone(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key.clone()).or_default());
        slot.get_or_init(make).clone()
    }

    /// All that was made without an error.
    pub fn into_values(self) -> impl Iterator<Item = (K, V)> {
        let slots = self.0.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter();
        slots.filter_map(|(key, slot)| Some((key, slot.get()?.clone().ok()?)))
    }
}
