//! Keys whose copy on a remote was found damaged, so that a later push knows to overwrite it.

use std::fs;

use camino::Utf8PathBuf;

use super::{REMOTE_DAMAGE, Store};
use crate::base::digest::Digest;
use crate::base::log::OrLog;

impl Store {
    pub fn is_remote_damaged(&self, key: &Digest) -> bool {
        self.damage_note_path(key).exists()
    }

    /// If this cannot be noted, it takes `cache push --force` to mend the remote.
    pub fn mark_remote_damaged(&self, key: &Digest) {
        if self.create_bucket(REMOTE_DAMAGE).is_ok() {
            fs::write(self.damage_note_path(key), "").or_log("note a damaged remote entry");
        }
    }

    pub fn clear_remote_damaged(&self, key: &Digest) {
        let _ = fs::remove_file(self.damage_note_path(key));
    }

    fn damage_note_path(&self, key: &Digest) -> Utf8PathBuf {
        self.root.join(format!("{REMOTE_DAMAGE}/{key}"))
    }
}
