//! Telling an intact entry from a damaged one, by metadata where that is proof enough.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::time::Duration;

use camino::Utf8Path;
use rustix::fs::{AtFlags, CWD, Mode, OFlags, Stat};
use rustix::io::Errno;
use xxhash_rust::xxh3::Xxh3Default;

use super::listing::{self, Listing};
use super::record::{self, Record};
use super::{Lookup, PAYLOAD, RECORD, STAMP, Store};
use crate::base::digest::Digest;
use crate::base::log::OrLog;

/// How often to start again on an entry that another process replaces while it is being checked.
const ATTEMPTS: usize = 3;
/// How long to wait for the file system's clock to tick. Most do within a few milliseconds.
const TICK_POLLS: usize = 25;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Metadata,
    Bytes,
}

impl Store {
    pub(super) fn check(&self, key: &Digest, depth: Depth) -> Lookup {
        match self.checked_record(key, depth) {
            Ok(Some(record)) => Lookup::Hit(self.entry(key, &record)),
            Ok(None) => Lookup::Miss,
            Err(problem) => Lookup::Damaged(problem),
        }
    }

    /// The record of an intact entry, nothing if there is no entry, or what is wrong with it.
    pub(super) fn checked_record(&self, key: &Digest, depth: Depth) -> Result<Option<Record>, String> {
        let path = self.folder_of(key);
        for _ in 0..ATTEMPTS {
            let folder = match open_folder(CWD, path.as_str()) {
                Err(Errno::NOENT | Errno::NOTDIR) if path.symlink_metadata().is_err() => break,
                // It appeared just now.
                Err(Errno::NOENT) if path.is_dir() => continue,
                opened => opened.map_err(|error| format!("it cannot be opened: {error}"))?,
            };
            match check_folder(&folder, &path, key, depth) {
                Err(_) if has_moved(&folder, &path) => {}
                checked => return checked.map(Some),
            }
        }
        Ok(None)
    }
}

fn check_folder(folder: &OwnedFd, path: &Utf8Path, key: &Digest, depth: Depth) -> Result<Record, String> {
    let bytes = read(folder, RECORD, record::MAX_SIZE)
        .map_err(|error| format!("its record cannot be read: {error}"))?;
    let record = Record::decode(&bytes, key)?;
    let stamp = Stamp::take(folder, &record.files).ok();
    let expected = stamp.as_ref().map(|stamp| stamp.bytes(&bytes));
    let stamped = expected.is_some() && read(folder, STAMP, 64).ok() == expected;
    if stamped && depth == Depth::Metadata {
        return Ok(record);
    }
    let settled = !stamped && stamp.is_some_and(|stamp| stamp.is_past(folder));
    let payload = path.join(PAYLOAD);
    let compared = listing::list(&payload)
        .and_then(|mut found| listing::read_digests(&payload, &mut found).map(|()| found))
        .map_err(|error| format!("its files cannot be read: {error}"))
        .and_then(|found| listing::compare(&record.files, &found));
    match (&compared, expected) {
        (Ok(()), Some(expected)) if settled => write_stamp(folder, &expected),
        // The disk has rotted under unchanged metadata, which must not vouch for it again.
        (Err(_), _) if stamped => write_stamp(folder, b"-"),
        _ => {}
    }
    compared.map(|()| record)
}

fn has_moved(folder: &OwnedFd, path: &Utf8Path) -> bool {
    let inode = |stat: Stat| stat.st_ino;
    rustix::fs::fstat(folder).map(inode) != rustix::fs::stat(path.as_str()).map(inode)
}

pub fn open_folder(base: impl AsFd, path: &str) -> rustix::io::Result<OwnedFd> {
    rustix::fs::openat(base, path, OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty())
}

fn read(folder: &OwnedFd, name: &str, limit: u64) -> io::Result<Vec<u8>> {
    let flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NONBLOCK;
    let file = File::from(rustix::fs::openat(folder, name, flags, Mode::empty())?);
    let mut bytes = Vec::with_capacity(8192);
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Empties the stamp and writes it in place: a torn or missing one only costs reading the entry.
fn try_write_stamp(folder: &OwnedFd, bytes: &[u8]) -> io::Result<File> {
    let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::TRUNC | OFlags::CLOEXEC;
    let flags = flags | OFlags::NOFOLLOW | OFlags::NONBLOCK;
    let mut file = File::from(rustix::fs::openat(folder, STAMP, flags, Mode::from_raw_mode(0o666))?);
    file.write_all(bytes)?;
    Ok(file)
}

pub fn write_stamp(folder: &OwnedFd, bytes: &[u8]) {
    try_write_stamp(folder, bytes).or_log("write an entry's stamp");
}

/// The metadata of everything in a listing. A folder's times give away what is added to it.
pub struct Stamp {
    hasher: Xxh3Default,
    newest: (i64, i64),
}

impl Stamp {
    pub fn take(folder: &OwnedFd, listing: &Listing) -> io::Result<Self> {
        let payload = open_folder(folder, PAYLOAD)?;
        let mut stamp = Self { hasher: Xxh3Default::new(), newest: (i64::MIN, 0) };
        stamp.add(&rustix::fs::fstat(&payload)?);
        for path in listing.keys() {
            stamp.add(&rustix::fs::statat(&payload, path, AtFlags::SYMLINK_NOFOLLOW)?);
        }
        Ok(stamp)
    }

    // The fields' widths differ between Linux and macOS.
    #[allow(clippy::unnecessary_cast)]
    fn add(&mut self, stat: &Stat) {
        let changed = changed(stat);
        let (size, inode, mode) = (stat.st_size as i64, stat.st_ino as i64, stat.st_mode as i64);
        let fields =
            [size, stat.st_mtime as i64, stat.st_mtime_nsec as i64, changed.0, changed.1, inode, mode];
        self.hasher.update(fields.map(i64::to_le_bytes).as_flattened());
        self.newest = self.newest.max(changed);
    }

    /// What the stamp file holds while this metadata goes with this record.
    pub fn bytes(&self, record: &[u8]) -> Vec<u8> {
        let mut hasher = self.hasher.clone();
        hasher.update(record);
        hasher.digest128().to_le_bytes().to_vec()
    }

    /// Waits briefly for the file system's clock to pass every time in the stamp. From then on
    /// any edit shows in the metadata, so the stamp may vouch for bytes that are read afterwards.
    pub fn is_past(&self, folder: &OwnedFd) -> bool {
        for _ in 0..TICK_POLLS {
            match try_write_stamp(folder, b"-").and_then(|file| Ok(rustix::fs::fstat(file)?)) {
                Ok(clock) if changed(&clock) > self.newest => return true,
                Ok(_) => std::thread::sleep(Duration::from_millis(1)),
                Err(_) => break,
            }
        }
        false
    }
}

#[allow(clippy::unnecessary_cast)]
fn changed(stat: &Stat) -> (i64, i64) {
    (stat.st_ctime as i64, stat.st_ctime_nsec as i64)
}
