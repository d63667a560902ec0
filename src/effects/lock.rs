//! Lets one forge at a time read the manifests and write a workspace.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::thread;
use std::time::{Duration, Instant};

use camino::Utf8Path;

use super::compare::identity;
use crate::base::diagnostic::Diagnostic;
use crate::base::state;

const FILE: &str = "lock";
/// Long enough for the holder to download artifacts or run a foreign build.
const PATIENCE_MINUTES: u64 = 10;
const POLL: Duration = Duration::from_millis(10);

/// Released when dropped, or by the system when the process ends in any way.
#[must_use]
#[derive(Debug)]
pub struct Lock {
    _file: File,
}

/// Takes the workspace's lock, calling `on_wait` first if another process has it.
pub fn lock(root: &Utf8Path, on_wait: impl FnOnce()) -> Result<Lock, Diagnostic> {
    lock_within(root, Duration::from_secs(PATIENCE_MINUTES * 60), on_wait)
}

fn lock_within(root: &Utf8Path, patience: Duration, on_wait: impl FnOnce()) -> Result<Lock, Diagnostic> {
    let start = Instant::now();
    let mut on_wait = Some(on_wait);
    loop {
        let attempt = try_lock(root).map_err(|error| {
            Diagnostic::error(format!("cannot lock {}/{FILE}: {error}", state::FOLDER))
                .help("forge must be able to write in the workspace's folder")
        });
        if let Some(lock) = attempt? {
            return Ok(lock);
        }
        if let Some(on_wait) = on_wait.take() {
            on_wait();
        }
        if start.elapsed() >= patience {
            return Err(gave_up(root));
        }
        thread::sleep(POLL);
    }
}

fn try_lock(root: &Utf8Path) -> io::Result<Option<Lock>> {
    let path = state::create(root)?.join(FILE);
    let mut file = File::options().create(true).truncate(false).write(true).open(&path)?;
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => return Ok(None),
        // Some network volumes have no locks, and forge must still work on them.
        Err(TryLockError::Error(error)) if lacks_locks(&error) => {}
        Err(TryLockError::Error(error)) => return Err(error),
    }
    // A lock on a file that has just been deleted keeps nobody out.
    let held = identity(&file.metadata()?);
    if !path.metadata().is_ok_and(|current| identity(&current) == held) {
        return Ok(None);
    }
    // Of fixed width, so that it covers the previous holder's.
    file.write_all(format!("{:<10}\n", std::process::id()).as_bytes())?;
    Ok(Some(Lock { _file: file }))
}

fn lacks_locks(error: &io::Error) -> bool {
    use rustix::io::Errno;
    error.kind() == ErrorKind::Unsupported
        || Errno::from_io_error(error).is_some_and(|code| [Errno::NOLCK, Errno::NOTSUP].contains(&code))
}

fn gave_up(root: &Utf8Path) -> Diagnostic {
    let text = fs::read_to_string(state::folder(root).join(FILE)).unwrap_or_default();
    let process = text.trim().parse::<u32>().map(|id| format!(" (process {id})")).unwrap_or_default();
    Diagnostic::error(format!(
        "another forge{process} has held {}/{FILE} for {PATIENCE_MINUTES} minutes",
        state::FOLDER
    ))
    .help(
        "wait for it or stop it, then try again; a script that forge runs cannot generate the same workspace",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_run_waits_for_the_first() {
        let folder = tempfile::tempdir().unwrap();
        let root = Utf8Path::from_path(folder.path()).unwrap();
        let first = lock(root, || panic!("nobody holds the lock")).unwrap();

        let error = lock_within(root, Duration::ZERO, || ()).unwrap_err();
        assert!(error.message.contains(&format!("(process {})", std::process::id())), "{error}");

        let mut first = Some(first);
        let _second = lock(root, || drop(first.take())).unwrap();
        assert!(first.is_none());
    }
}
