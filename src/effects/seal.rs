//! A way to tell that a large file is as it was written, without reading it back.
//!
//! A write in the same tick of the clock would leave the file's metadata as it is. So its time is set back
//! a little, to one that no later write can give it.

use std::fs::File;
use std::time::{Duration, SystemTime};

use camino::Utf8Path;

use super::compare::{Identity, identity};
use crate::base::path::FilePath;

/// Reading a smaller file back costs no more than sealing it.
pub const WORTH_SEALING: usize = 256 << 10;

#[derive(Debug)]
pub struct Seal {
    pub path: FilePath,
    pub identity: Identity,
    modified: SystemTime,
}

impl Seal {
    /// `file` has been written, and is or will be at `path`. `None` if the volume does not keep the time.
    pub fn put_on(file: &File, path: &FilePath) -> Option<Self> {
        let written = file.metadata().ok()?.modified().ok()?;
        file.set_modified(written.checked_sub(Duration::from_micros(1))?).ok()?;
        let metadata = file.metadata().ok()?;
        let modified = metadata.modified().ok().filter(|modified| *modified < written)?;
        Some(Self { path: path.clone(), identity: identity(&metadata), modified })
    }

    pub fn is_intact(&self, root: &Utf8Path) -> bool {
        let Ok(now) = self.path.absolute(root).symlink_metadata() else { return false };
        identity(&now) == self.identity && now.modified().is_ok_and(|time| time == self.modified)
    }
}
