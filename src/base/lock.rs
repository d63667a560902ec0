//! Locks between forge processes. The system releases one when its process ends, in any way.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::thread;
use std::time::{Duration, Instant};

use camino::{Utf8Path, Utf8PathBuf};

use super::diagnostic::Diagnostic;
use super::log::OrLog;
use super::state;

const FILE: &str = "lock";
const POLL: Duration = Duration::from_millis(5);

/// How long to wait for another process, going by what that process is doing.
#[derive(Clone, Copy, Debug)]
pub enum WaitFor {
    /// It renames an entry of the store.
    Rename,
    /// It generates, which can mean downloading artifacts or running a foreign build.
    Generate,
    /// It builds, which takes as long as it takes.
    Build,
}

impl WaitFor {
    fn limit(self) -> Duration {
        match self {
            Self::Rename => Duration::from_secs(2 * 60),
            Self::Generate => Duration::from_secs(10 * 60),
            Self::Build => Duration::MAX,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum LockError {
    #[error("cannot lock '{path}': {error}")]
    Io { path: Utf8PathBuf, error: io::Error },
    #[error("another forge{process} has held '{path}' for {minutes} minutes")]
    Busy { path: Utf8PathBuf, process: String, minutes: u64 },
}

/// Released when dropped.
#[must_use]
#[derive(Debug)]
pub struct Lock(File);

impl Lock {
    /// Locks the file at `path`, calling `on_wait` first if another process has it.
    pub fn take(path: &Utf8Path, wait: WaitFor, on_wait: impl FnOnce()) -> Result<Self, LockError> {
        Self::take_within(path, wait.limit(), on_wait)
    }

    /// Lets one forge at a time read the manifests and write the workspace.
    pub fn workspace(root: &Utf8Path, on_wait: impl FnOnce()) -> Result<Self, Diagnostic> {
        let folder =
            state::create(root).map_err(|error| LockError::Io { path: state::folder(root), error })?;
        Ok(Self::take(&folder.join(FILE), WaitFor::Generate, on_wait)?)
    }

    /// A handle that keeps the lock for whichever process has it open, even after this one has ended.
    pub fn share(&self) -> io::Result<File> {
        self.0.try_clone()
    }

    fn take_within(path: &Utf8Path, limit: Duration, on_wait: impl FnOnce()) -> Result<Self, LockError> {
        let (start, mut on_wait) = (Instant::now(), Some(on_wait));
        loop {
            if let Some(lock) =
                Self::try_take(path).map_err(|error| LockError::Io { path: path.into(), error })?
            {
                return Ok(lock);
            }
            if let Some(on_wait) = on_wait.take() {
                tracing::debug!("waiting for the lock {path}{}", holder(path));
                on_wait();
            }
            if start.elapsed() >= limit {
                let minutes = limit.as_secs() / 60;
                return Err(LockError::Busy { path: path.into(), process: holder(path), minutes });
            }
            thread::sleep(POLL);
        }
    }

    fn try_take(path: &Utf8Path) -> io::Result<Option<Self>> {
        let open = || File::options().create(true).truncate(false).write(true).open(path);
        let mut file = match open() {
            // Someone has deleted the folder meanwhile.
            Err(error) if error.kind() == ErrorKind::NotFound => {
                fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| open())?
            }
            opened => opened?,
        };
        if !try_lock(&file)? {
            return Ok(None);
        }
        // A lock on a file that has just been deleted keeps nobody out.
        let held = file.metadata()?;
        if !path.metadata().is_ok_and(|current| (current.dev(), current.ino()) == (held.dev(), held.ino())) {
            return Ok(None);
        }
        // Of fixed width, so that it covers the previous holder's. Only messages need it.
        file.write_all(format!("{:<10}\n", std::process::id()).as_bytes()).or_log("note who holds a lock");
        Ok(Some(Self(file)))
    }
}

/// False if another process has the lock. Some network volumes have none, and forge must work on them.
pub fn try_lock(file: &File) -> io::Result<bool> {
    use rustix::io::Errno;
    let lacks_locks = |error: &io::Error| {
        error.kind() == ErrorKind::Unsupported
            || Errno::from_io_error(error).is_some_and(|code| [Errno::NOLCK, Errno::NOTSUP].contains(&code))
    };
    match file.try_lock() {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Ok(false),
        Err(TryLockError::Error(error)) if lacks_locks(&error) => {
            tracing::debug!("going on without a lock: {error}");
            Ok(true)
        }
        Err(TryLockError::Error(error)) => Err(error),
    }
}

/// Such as ` (process 42)`.
fn holder(path: &Utf8Path) -> String {
    let text = fs::read_to_string(path).unwrap_or_default();
    text.trim().parse::<u32>().map(|id| format!(" (process {id})")).unwrap_or_default()
}

impl From<LockError> for Diagnostic {
    fn from(error: LockError) -> Self {
        Self::error(error.to_string()).help(match error {
            LockError::Io { .. } => "forge must be able to write in the workspace's folder",
            LockError::Busy { .. } => {
                "wait for it or stop it, then try again; a script that forge runs cannot generate the same workspace"
            }
        })
    }
}

/// A folder in `.forge` that one process at a time works in, for as long as a build takes.
pub struct LockedDir {
    pub folder: Utf8PathBuf,
    pub lock: Lock,
}

impl LockedDir {
    /// Creates `.forge/<name>`, and calls `on_wait` first if another process is working there.
    pub fn take(root: &Utf8Path, name: &str, on_wait: impl FnOnce()) -> Result<Self, Diagnostic> {
        let folder = state::folder(root).join(name);
        state::create(root).map_err(|error| LockError::Io { path: folder.clone(), error })?;
        Ok(Self { lock: Lock::take(&folder.join(FILE), WaitFor::Build, on_wait)?, folder })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_run_waits_for_the_first() {
        let folder = tempfile::tempdir().unwrap();
        let root = Utf8Path::from_path(folder.path()).unwrap();
        let first = Lock::workspace(root, || panic!("nobody holds the lock")).unwrap();

        let error = Lock::take_within(&state::folder(root).join(FILE), Duration::ZERO, || ()).unwrap_err();
        assert!(error.to_string().contains(&format!("(process {})", std::process::id())), "{error}");

        let mut first = Some(first);
        let _second = Lock::workspace(root, || drop(first.take())).unwrap();
        assert!(first.is_none());
    }
}
