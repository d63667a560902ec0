//! A map from paths that many threads use at once.

use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::path::FilePath;

const SHARDS: usize = 64;

pub struct ByPath<V>(Vec<Mutex<FxHashMap<FilePath, V>>>);

impl<V: Clone> ByPath<V> {
    pub fn new() -> Self {
        Self((0..SHARDS).map(|_| Mutex::default()).collect())
    }

    /// The part of the map that `path` belongs in.
    pub fn lock(&self, path: &FilePath) -> MutexGuard<'_, FxHashMap<FilePath, V>> {
        // A map picks its buckets by the lowest bits, so these must differ within a shard.
        let shard = (FxBuildHasher.hash_one(path) >> 32) as usize % SHARDS;
        self.0[shard].lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn entries(&self) -> Vec<(FilePath, V)> {
        let mut all = Vec::new();
        for shard in &self.0 {
            let shard = shard.lock().unwrap_or_else(PoisonError::into_inner);
            all.extend(shard.iter().map(|(path, value)| (path.clone(), value.clone())));
        }
        all
    }
}
