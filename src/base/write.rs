//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, ErrorKind, Write};

use camino::Utf8Path;
use tempfile::NamedTempFile;

use super::diagnostic::Diagnostic;

/// Puts `bytes` at `path`, in place of whatever is there.
pub fn replace(path: &Utf8Path, bytes: &[u8]) -> io::Result<()> {
    replace_with(path, |file| file.write_all(bytes))
}

/// The same for contents that `fill` writes.
pub fn replace_with(path: &Utf8Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    Ok(draft(path, fill)?.persist(path).map(drop)?)
}

/// Like [`replace`], but never in place of another file.
pub fn create(path: &Utf8Path, bytes: &[u8]) -> io::Result<()> {
    Ok(draft(path, |file| file.write_all(bytes))?.persist_noclobber(path).map(drop)?)
}

fn draft(path: &Utf8Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<NamedTempFile> {
    // Opened here so that it has the usual permissions, and so that no error names the draft.
    let mut draft = tempfile::Builder::new().make_in(folder_of(path), |name| File::create_new(name))?;
    fill(draft.as_file_mut())?;
    Ok(draft)
}

fn folder_of(path: &Utf8Path) -> &Utf8Path {
    path.parent().filter(|folder| !folder.as_str().is_empty()).unwrap_or(".".into())
}

/// Says why `path` could not be written, and what to do.
pub fn failure(path: &Utf8Path, error: &io::Error) -> Diagnostic {
    let (failure, folder) = (Diagnostic::error(format!("cannot write '{path}': {error}")), folder_of(path));
    match error.kind() {
        ErrorKind::NotFound if !folder.exists() => {
            failure.help(format!("create the folder '{folder}' first"))
        }
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            failure.help(format!("make the folder '{folder}' writable"))
        }
        _ => failure,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_keeps_the_old_file_and_leaves_no_draft() {
        let temporary = tempfile::tempdir().unwrap();
        let folder = Utf8Path::from_path(temporary.path()).unwrap();
        let path = folder.join("file");
        create(&path, b"first").unwrap();
        replace(&path, b"second").unwrap();
        assert_eq!(create(&path, b"third").unwrap_err().kind(), ErrorKind::AlreadyExists);
        assert!(replace_with(&path, |_| Err(ErrorKind::StorageFull.into())).is_err());
        assert_eq!(std::fs::read(&path).unwrap(), b"second");
        assert_eq!(folder.read_dir().unwrap().count(), 1);
    }

    #[test]
    fn an_error_has_its_cause_and_remedy_and_no_name_of_a_draft() {
        let path = Utf8Path::new("no such folder/file");
        let missing = failure(path, &replace(path, b"").unwrap_err());
        assert_eq!(
            missing.message,
            "cannot write 'no such folder/file': No such file or directory (os error 2)"
        );
        assert_eq!(missing.help.unwrap(), "create the folder 'no such folder' first");
        let denied = failure("a/file".into(), &ErrorKind::PermissionDenied.into());
        assert_eq!(denied.help.unwrap(), "make the folder 'a' writable");
    }
}
