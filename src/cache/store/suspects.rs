//! Keys whose copy on a remote was found damaged, so that a later push knows to overwrite it.

use std::fs;

use camino::Utf8PathBuf;

use super::{SUSPECTS, Store};
use crate::hash::Digest;

impl Store {
    pub fn is_suspect(&self, key: &Digest) -> bool {
        self.suspect_path(key).exists()
    }

    /// If this cannot be noted, it takes `cache push --force` to mend the remote.
    pub fn suspect(&self, key: &Digest) {
        if self.create_bucket(SUSPECTS).is_ok() {
            let _ = fs::write(self.suspect_path(key), "");
        }
    }

    pub fn acquit(&self, key: &Digest) {
        let _ = fs::remove_file(self.suspect_path(key));
    }

    fn suspect_path(&self, key: &Digest) -> Utf8PathBuf {
        self.root.join(format!("{SUSPECTS}/{key}"))
    }
}
