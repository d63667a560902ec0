//! Putting entries into the store and taking them out, each in one rename.

use std::sync::Arc;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};
use rustix::fs::{CWD, RenameFlags};

use super::check::{self, Depth, Stamp};
use super::record::{self, Record};
use super::scratch::Scratch;
use super::{ARTIFACTS, Artifact, Entry, PAYLOAD, RECORD, Store, StoreError, cannot, listing, touch};
use crate::base::digest::Digest;
use crate::base::log::OrLog;
use crate::base::tree::remove_tree;

/// An entry in the making. Dropping it deletes it.
pub struct Staging {
    entry: Utf8PathBuf,
    payload: Utf8PathBuf,
    scratch: Arc<Scratch>,
}

impl Staging {
    /// The empty folder to fill.
    pub fn folder(&self) -> &Utf8Path {
        &self.payload
    }

    /// Describes the payload as it is now, and writes the record and the stamp beside it.
    pub(super) fn seal(&self, key: &Digest, artifact: Artifact) -> Result<Record, String> {
        let text = |error: io::Error| error.to_string();
        let mut record = Record { key: *key, artifact, files: listing::list(&self.payload).map_err(text)? };
        record.confine()?;
        if let Some(path) = record.artifact_paths().find(|path| !self.payload.join(path).exists()) {
            return Err(format!("'{path}' is missing"));
        }
        let folder = check::open_folder(CWD, self.entry.as_str()).map_err(|error| error.to_string())?;
        let stamp = Stamp::take(&folder, &record.files).map_err(text)?;
        let settled = stamp.is_past(&folder);
        listing::read_digests(&self.payload, &mut record.files).map_err(text)?;
        let bytes = record.encode();
        if bytes.len() as u64 > record::MAX_SIZE {
            return Err(format!("its {} files are too many for one binary", record.files.len()));
        }
        fs::write(self.entry.join(RECORD), &bytes).map_err(text)?;
        if settled {
            check::write_stamp(&folder, &stamp.bytes(&bytes));
        }
        Ok(record)
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // Whatever is left goes with the scratch space.
        remove_tree(&self.entry).or_log(format_args!("remove {}", self.entry));
    }
}

impl Store {
    pub fn stage(&self) -> Result<Staging, StoreError> {
        let scratch = self.scratch()?;
        let entry = scratch.fresh_path()?;
        let payload = entry.join(PAYLOAD);
        fs::create_dir(&entry).and_then(|()| fs::create_dir(&payload)).map_err(cannot("create", &payload))?;
        Ok(Staging { entry, payload, scratch })
    }

    /// Makes `staging` the entry for `key`, unless there is an intact one, which is returned.
    pub fn publish(&self, staging: Staging, key: &Digest, artifact: Artifact) -> Result<Entry, StoreError> {
        let record = seal(&staging, key, artifact)?;
        self.install(&staging, &record, |_| true)
    }

    /// Makes `staging` the entry for `key`, unless there is an identical one.
    pub fn replace(&self, staging: Staging, key: &Digest, artifact: Artifact) -> Result<Entry, StoreError> {
        let record = seal(&staging, key, artifact)?;
        self.install(&staging, &record, |existing| *existing == record)
    }

    pub(super) fn install(
        &self,
        staging: &Staging,
        record: &Record,
        keep: impl Fn(&Record) -> bool,
    ) -> Result<Entry, StoreError> {
        let (key, place) = (&record.key, self.folder_of(&record.key));
        self.create_bucket(ARTIFACTS)?;
        staging.scratch.hold(&[*key]);
        let _lock = self.lock_entry(key)?;
        match self.checked_record(key, Depth::Metadata) {
            Ok(Some(existing)) if keep(&existing) => {
                touch(&place.join(RECORD));
                return Ok(self.entry(key, &existing));
            }
            Ok(None) => fs::rename(&staging.entry, &place).map_err(cannot("write", &place))?,
            _ => swap(staging, &place)?,
        }
        Ok(self.entry(key, record))
    }

    /// Deletes the entry for `key` if `condition` holds once no one else can replace it.
    pub(super) fn remove_if(&self, key: &Digest, condition: impl Fn() -> bool) -> Result<bool, StoreError> {
        let (place, bin) = (self.folder_of(key), self.scratch()?.fresh_path()?);
        let lock = self.lock_entry(key)?;
        if place.symlink_metadata().is_err() || !condition() {
            return Ok(false);
        }
        fs::rename(&place, &bin).map_err(cannot("delete", &place))?;
        drop(lock);
        remove_tree(&bin).map_err(cannot("delete", &bin))?;
        Ok(true)
    }
}

fn seal(staging: &Staging, key: &Digest, artifact: Artifact) -> Result<Record, StoreError> {
    let name = artifact.name.clone();
    staging.seal(key, artifact).map_err(|reason| StoreError::Unfit { name, reason })
}

/// Puts the staged entry in place of another. Only on a volume that cannot exchange two names is
/// there a moment with neither.
fn swap(staging: &Staging, place: &Utf8Path) -> Result<(), StoreError> {
    let (from, to) = (staging.entry.as_str(), place.as_str());
    if rustix::fs::renameat_with(CWD, from, CWD, to, RenameFlags::EXCHANGE).is_ok() {
        return Ok(());
    }
    let bin = staging.scratch.fresh_path()?;
    fs::rename(place, &bin).and_then(|()| fs::rename(from, to)).map_err(cannot("replace", place))
}
