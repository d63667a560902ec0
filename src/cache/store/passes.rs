//! Test hashes that have passed: one file each, holding the target's name.

use std::fs;

use camino::Utf8PathBuf;

use super::{PASSES, Store, StoreError, cannot, touch};
use crate::base::digest::Digest;

impl Store {
    /// Asking counts as using the pass, which keeps it from `prune --max-age`.
    pub fn has_passed(&self, key: &Digest) -> bool {
        let path = self.pass_path(key);
        let passed = path.is_file();
        if passed {
            touch(&path);
        }
        passed
    }

    pub fn record_pass(&self, key: &Digest, name: &str) -> Result<(), StoreError> {
        self.create_bucket(PASSES)?;
        let (draft, path) = (self.scratch()?.fresh_path()?, self.pass_path(key));
        let written = fs::write(&draft, format!("{name}\n")).and_then(|()| fs::rename(&draft, &path));
        written.map_err(cannot("write", &path))
    }

    /// Every pass with its target's name, sorted by key.
    pub fn passes(&self) -> Result<Vec<(Digest, String)>, StoreError> {
        let named = |key| Some((key, fs::read_to_string(self.pass_path(&key)).ok()?.trim_end().to_owned()));
        Ok(self.keys_in(PASSES)?.into_iter().filter_map(named).collect())
    }

    pub(super) fn pass_path(&self, key: &Digest) -> Utf8PathBuf {
        self.root.join(format!("{PASSES}/{key}"))
    }
}
