//! An entry as one file: a zstd-compressed tar of its record, then its payload in the record's order.
//!
//! The record alone decides what unpacking creates. The tar's own names are there for people.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};

use camino::Utf8Path;
use tar::{EntryType, Header};

use super::check::Depth;
use super::listing::{self, Item, Listing};
use super::record::{self, Record};
use super::{Entry, Lookup, PAYLOAD, RECORD, Store, StoreError, cannot};
use crate::base::digest::Digest;

const MAX_UNPACKED: u64 = 64 << 30;
/// A folder or symlink takes up to three members: itself, a long name and a long target.
const MEMBERS_PER_ITEM: usize = 3;
const MAX_NAME: u64 = 64 << 10;

impl Store {
    /// Writes the archive of an entry, checking every byte. Only after a hit is it complete.
    pub fn export(&self, key: &Digest, archive: impl Write) -> Result<Lookup, StoreError> {
        if let Ok(scratch) = self.scratch() {
            scratch.hold(&[*key]);
        }
        let record = match self.checked_record(key, Depth::Metadata) {
            Ok(Some(record)) => record,
            Ok(None) => return Ok(Lookup::Miss),
            Err(problem) => return Ok(Lookup::Damaged(problem)),
        };
        let entry = self.entry(key, &record);
        match pack(&record, &entry.folder, archive) {
            Ok(()) => Ok(Lookup::Hit(entry)),
            Err(error) => match self.verify(key) {
                Lookup::Hit(_) => Err(cannot("archive", &entry.folder)(error)),
                gone_or_damaged => Ok(gone_or_damaged),
            },
        }
    }

    /// Publishes an archive as the entry for `key`, if it is exactly that and stays in its folder.
    pub fn import(&self, key: &Digest, archive: impl Read) -> Result<Entry, StoreError> {
        let staging = self.stage()?;
        let record = unpack(archive, key, staging.folder()).map_err(|error| match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                cannot("write to", &self.root)(error)
            }
            _ => StoreError::BadArchive(error.to_string()),
        })?;
        let unpacked = staging.seal(key, record.artifact).map_err(StoreError::BadArchive)?;
        listing::compare(&record.files, &unpacked.files).map_err(StoreError::BadArchive)?;
        self.install(&staging, &unpacked, |_| true)
    }
}

fn pack(record: &Record, payload: &Utf8Path, archive: impl Write) -> io::Result<()> {
    let mut tar = tar::Builder::new(zstd::Encoder::new(archive, zstd::DEFAULT_COMPRESSION_LEVEL)?);
    let bytes = record.encode();
    tar.append_data(&mut header(EntryType::Regular, 0o644, bytes.len() as u64), RECORD, &bytes[..])?;
    for (path, item) in &record.files {
        let name = format!("{PAYLOAD}/{path}");
        match item {
            Item::Folder { mode } => {
                tar.append_data(&mut header(EntryType::Directory, *mode, 0), name, io::empty())?;
            }
            Item::Link { target } => {
                tar.append_link(&mut header(EntryType::Symlink, 0o777, 0), name, target)?
            }
            Item::File { mode, size, blake3 } => {
                let mut file = Hashing(File::open(payload.join(path))?.take(*size), blake3::Hasher::new());
                tar.append_data(&mut header(EntryType::Regular, *mode, *size), name, &mut file)?;
                if Digest::from(file.1.finalize()) != *blake3 {
                    return Err(io::Error::other(format!("'{path}' changed while it was being read")));
                }
            }
        }
    }
    tar.into_inner()?.finish()?.flush()
}

fn header(kind: EntryType, mode: u32, size: u64) -> Header {
    let mut header = Header::new_gnu();
    header.set_entry_type(kind);
    header.set_mode(mode);
    header.set_size(size);
    header.set_mtime(0);
    header.set_uid(0);
    header.set_gid(0);
    header
}

struct Hashing<R>(R, blake3::Hasher);

impl<R: Read> Read for Hashing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1.update(&buffer[..length]);
        Ok(length)
    }
}

fn unpack(archive: impl Read, key: &Digest, payload: &Utf8Path) -> io::Result<Record> {
    let mut tar = tar::Archive::new(zstd::Decoder::new(archive)?);
    // Raw, so that the tar reader keeps no name of unbounded length in memory.
    let mut members = tar.entries()?.raw(true);
    let mut bytes = Vec::new();
    next_file(&mut members)?.take(record::MAX_SIZE).read_to_end(&mut bytes)?;
    let record = Record::decode(&bytes, key).map_err(io::Error::other)?;
    if unpacked_size(&record.files) > MAX_UNPACKED {
        return Err(io::Error::other(format!("it holds more than {} GiB", MAX_UNPACKED >> 30)));
    }
    let mut members = members.take(record.files.len() * MEMBERS_PER_ITEM);
    // Each call fails if its name is taken, so nothing is written through a symlink, even on a
    // volume that takes two spellings for one name.
    for (path, item) in &record.files {
        let place = payload.join(path);
        let created = match item {
            Item::Folder { mode } => fs::create_dir(&place)
                .and_then(|()| fs::set_permissions(&place, Permissions::from_mode(mode & 0o777 | 0o700))),
            Item::Link { target } => symlink(target, &place),
            Item::File { mode, size, .. } => {
                next_file(&mut members).and_then(|member| write_file(member, &place, *mode, *size))
            }
        };
        created.map_err(|error| io::Error::new(error.kind(), format!("'{path}': {error}")))?;
    }
    Ok(record)
}

fn unpacked_size(listing: &Listing) -> u64 {
    let size = |item: &Item| if let Item::File { size, .. } = item { *size } else { 0 };
    listing.values().map(size).fold(0, u64::saturating_add)
}

fn next_file<'a, R: Read>(
    members: impl Iterator<Item = io::Result<tar::Entry<'a, R>>>,
) -> io::Result<tar::Entry<'a, R>> {
    for member in members {
        let member = member?;
        if member.header().entry_type().is_file() {
            return Ok(member);
        }
        if member.size() > MAX_NAME {
            break;
        }
    }
    Err(io::Error::other("the archive lacks a file"))
}

fn write_file<R: Read>(mut member: tar::Entry<R>, place: &Utf8Path, mode: u32, size: u64) -> io::Result<()> {
    if member.size() != size {
        return Err(io::Error::other("its size is not the recorded one"));
    }
    let file = File::create_new(place)?;
    let mut writer = io::BufWriter::with_capacity(size.min(256 << 10) as usize, &file);
    io::copy(&mut member, &mut writer)?;
    writer.flush()?;
    file.set_permissions(Permissions::from_mode(mode & 0o777 | 0o400))
}
