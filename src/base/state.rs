//! `.forge`, the folder of forge's own state in a workspace. Deleting it loses nothing but time.

use crate::base::log::OrLog;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};
use xxhash_rust::xxh3::xxh3_64;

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

/// Reads a file that [`save`] wrote, unless it is missing or damaged.
pub fn load(root: &Utf8Path, name: &str) -> Option<Vec<u8>> {
    let mut bytes = fs::read(folder(root).join(name)).ok()?;
    let (body, checksum) = bytes.split_last_chunk()?;
    let length = (xxh3_64(body).to_le_bytes() == *checksum).then_some(body.len())?;
    bytes.truncate(length);
    Some(bytes)
}

/// Replaces a file atomically. Failing to is no error: the next run works it out again.
pub fn save(root: &Utf8Path, name: &str, mut bytes: Vec<u8>) {
    bytes.extend_from_slice(&xxh3_64(&bytes).to_le_bytes());
    create(root)
        .and_then(|folder| super::write::replace(&folder.join(name), &bytes))
        .or_log(format_args!("save {FOLDER}/{name}"));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_damage_reads_as_nothing_saved() {
        let temporary = tempfile::tempdir().unwrap();
        let root = Utf8Path::from_path(temporary.path()).unwrap();
        save(root, "state", b"contents".to_vec());
        assert_eq!(load(root, "state").unwrap(), b"contents");
        let path = folder(root).join("state");
        let bytes = fs::read(&path).unwrap();
        for at in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[at] ^= 1;
            for damaged in [&flipped, &bytes[..at]] {
                fs::write(&path, damaged).unwrap();
                assert_eq!(load(root, "state"), None);
            }
        }
    }
}
