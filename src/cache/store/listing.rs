//! What a payload holds, and the rules that keep all of it inside its folder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::PermissionsExt;

use camino::Utf8Path;
use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use crate::base::digest::Digest;

/// By relative path, so a folder comes before what is in it.
pub type Listing = BTreeMap<String, Item>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Item {
    Folder { mode: u32 },
    File { mode: u32, size: u64, blake3: Digest },
    Link { target: String },
}

/// Lists a payload without reading its files, whose digests are left for [`read_digests`].
pub fn list(payload: &Utf8Path) -> io::Result<Listing> {
    let mut listing = Listing::new();
    for found in WalkDir::new(payload).min_depth(1) {
        let found = found?;
        // The Finder leaves one wherever someone looks.
        if found.file_name() == ".DS_Store" && found.file_type().is_file() {
            continue;
        }
        let path = found.path().strip_prefix(payload).map_err(io::Error::other)?;
        let unfit = |what| io::Error::other(format!("'{}' {what}", path.display()));
        let metadata = found.metadata()?;
        let mode = metadata.permissions().mode() & 0o777;
        let item = if metadata.is_dir() {
            Item::Folder { mode }
        } else if metadata.is_file() {
            Item::File { mode, size: metadata.len(), blake3: Digest::default() }
        } else if metadata.is_symlink() {
            let target = fs::read_link(found.path())?.into_os_string().into_string();
            Item::Link { target: target.map_err(|_| unfit("points to a name that is not UTF-8"))? }
        } else {
            return Err(unfit("is not a file, folder or symlink"));
        };
        listing.insert(path.to_str().ok_or_else(|| unfit("is not a UTF-8 name"))?.to_owned(), item);
    }
    Ok(listing)
}

pub fn read_digests(payload: &Utf8Path, listing: &mut Listing) -> io::Result<()> {
    for (path, item) in listing {
        if let Item::File { blake3, .. } = item {
            let read = |file| blake3::Hasher::new().update_reader(file).map(|hasher| hasher.finalize());
            let digest = File::open(payload.join(path)).and_then(read);
            *blake3 = digest.map_err(|error| io::Error::other(format!("'{path}': {error}")))?.into();
        }
    }
    Ok(())
}

/// Fails with the first difference. Of a mode only the right to execute counts, because people
/// make a store read-only, and restoring one applies their umask.
pub fn compare(recorded: &Listing, found: &Listing) -> Result<(), String> {
    for (path, item) in recorded {
        let problem = match (item, found.get(path)) {
            (_, None) => "is missing",
            (Item::Folder { .. }, Some(Item::Folder { .. })) => continue,
            (Item::Link { .. }, Some(link)) if link == item => continue,
            (
                Item::File { mode, blake3, size },
                Some(Item::File { mode: now, blake3: bytes, size: length }),
            ) if (blake3, size) == (bytes, length) => {
                if mode & !now & 0o100 == 0 {
                    continue;
                }
                "is no longer executable"
            }
            _ => "has changed",
        };
        return Err(format!("'{path}' {problem}"));
    }
    match found.keys().find(|path| !recorded.contains_key(*path)) {
        Some(path) => Err(format!("'{path}' was added")),
        None => Ok(()),
    }
}

/// Checks that creating or following anything in the listing stays inside the payload.
pub fn confine(listing: &Listing) -> Result<(), String> {
    for (path, item) in listing {
        let plain = path.split('/').all(|name| !matches!(name, "" | "." | ".."));
        let parent = path.rsplit_once('/').map(|(parent, _)| listing.get(parent));
        if !plain || !matches!(parent, None | Some(Some(Item::Folder { .. }))) {
            return Err(format!("'{path}' is not inside the binary's folder"));
        }
        if let Item::Link { target } = item
            && !stays_inside(target, path.matches('/').count())
        {
            return Err(format!(
                "the symlink '{path}' points to '{target}', which may be outside the binary's folder"
            ));
        }
    }
    Ok(())
}

/// Whether a path stays in the payload when followed from a folder `depth` levels below its top.
/// `..` may only come first: after a name, which could be a symlink, it could lead anywhere.
pub fn stays_inside(path: &str, depth: usize) -> bool {
    let names = || path.split('/').filter(|name| !matches!(*name, "" | "."));
    let ups = names().take_while(|name| *name == "..").count();
    !path.starts_with('/') && ups <= depth && names().skip(ups).all(|name| name != "..")
}
