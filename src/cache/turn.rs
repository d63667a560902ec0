//! Private folders in `.forge` that one process at a time works in. Unlike the workspace's lock,
//! they may be held for as long as a build takes.

use std::fs::{self, File, TryLockError};
use std::io;

use camino::{Utf8Path, Utf8PathBuf};

use crate::base::diagnostic::Diagnostic;
use crate::base::state;

/// Ends when dropped, or when the process does.
pub struct Turn {
    pub folder: Utf8PathBuf,
    lock: File,
}

impl Turn {
    /// Creates `.forge/<name>`, and calls `on_wait` first if another process is working there.
    pub fn take(root: &Utf8Path, name: &str, on_wait: impl FnOnce()) -> Result<Self, Diagnostic> {
        let take = || -> io::Result<Self> {
            let folder = state::create(root)?.join(name);
            fs::create_dir_all(&folder)?;
            let lock = File::options().create(true).append(true).open(folder.join("lock"))?;
            // Any other failure is a volume without locks, on which forge must still work.
            if let Err(TryLockError::WouldBlock) = lock.try_lock() {
                on_wait();
                lock.lock()?;
            }
            Ok(Self { folder, lock })
        };
        take().map_err(|error| {
            Diagnostic::error(format!("cannot work in {}/{name}: {error}", state::FOLDER))
                .help("forge must be able to write in the workspace's folder")
        })
    }

    /// A handle that keeps the turn for whichever process has it open, even after this one has ended.
    pub fn share(&self) -> io::Result<File> {
        self.lock.try_clone()
    }
}
