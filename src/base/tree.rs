//! Copying and deleting whole folders.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use walkdir::WalkDir;

/// Copies a file or folder to `to`, which is the copy's own path, creating the folders above it.
///
/// Keeps symlinks and modes, except that `from` itself is followed and folders stay writable.
pub fn copy_tree(from: impl AsRef<Path>, to: impl AsRef<Path>) -> io::Result<()> {
    let (from, to) = (from.as_ref().canonicalize()?, to.as_ref());
    if let Some(parent) = to.parent().filter(|parent| !parent.as_os_str().is_empty()) {
        fs::create_dir_all(parent)?;
        if parent.canonicalize()?.starts_with(&from) {
            return Err(io::Error::other("a folder cannot be copied into itself"));
        }
    }
    for item in WalkDir::new(&from) {
        let item = item?;
        let relative = item.path().strip_prefix(&from).map_err(io::Error::other)?;
        let copy = if item.depth() == 0 { to.to_owned() } else { to.join(relative) };
        copy_one(&item, &copy)
            .map_err(|error| io::Error::new(error.kind(), format!("'{}': {error}", item.path().display())))?;
    }
    Ok(())
}

fn copy_one(item: &walkdir::DirEntry, copy: &Path) -> io::Result<()> {
    let kind = item.file_type();
    if kind.is_symlink() {
        symlink(fs::read_link(item.path())?, copy)
    } else if kind.is_dir() {
        fs::create_dir_all(copy)?;
        fs::set_permissions(copy, Permissions::from_mode(item.metadata()?.permissions().mode() | 0o700))
    } else if kind.is_file() {
        fs::copy(item.path(), copy).map(drop)
    } else {
        Err(io::Error::other("not a file, folder or symlink"))
    }
}

/// Deletes whatever is at `path`, read-only folders included. Nothing there is no error.
pub fn remove_tree(path: impl AsRef<Path>) -> io::Result<()> {
    let path = path.as_ref();
    let remove = || match path.symlink_metadata()?.is_dir() {
        true => fs::remove_dir_all(path),
        false => fs::remove_file(path),
    };
    let removed = remove().or_else(|_| {
        let items = WalkDir::new(path).follow_root_links(false).into_iter().flatten();
        for folder in items.filter(|item| item.file_type().is_dir()) {
            let _ = fs::set_permissions(folder.path(), Permissions::from_mode(0o700));
        }
        remove()
    });
    removed.or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

/// The bytes in all files below `path`, as far as they can be seen.
pub fn size_of_tree(path: impl AsRef<Path>) -> u64 {
    let items = WalkDir::new(path).follow_root_links(false).into_iter().flatten();
    let files = items.filter(|item| item.file_type().is_file());
    files.filter_map(|file| file.metadata().ok()).map(|metadata| metadata.len()).sum()
}
