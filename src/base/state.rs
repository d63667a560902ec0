//! `.forge`, the folder of forge's own state in a workspace. Deleting it loses nothing but time.

use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};

pub const FOLDER: &str = ".forge";

pub fn folder(root: &Utf8Path) -> Utf8PathBuf {
    root.join(FOLDER)
}

/// Makes sure that the folder exists and ignores itself in git.
pub fn create(root: &Utf8Path) -> io::Result<Utf8PathBuf> {
    let folder = folder(root);
    let ignore = folder.join(".gitignore");
    if !ignore.metadata().is_ok_and(|metadata| metadata.len() > 0) {
        fs::create_dir_all(&folder)?;
        fs::write(ignore, "*\n")?;
    }
    Ok(folder)
}
