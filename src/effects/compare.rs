//! Whether the disk already holds what is wanted.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileExt, MetadataExt};

use camino::Utf8Path;
use rayon::prelude::*;

use super::failure;
use super::wanted::{Content, Item};
use crate::base::diagnostic::Diagnostic;

/// Small enough to stay in the processor's cache between the read and the comparison.
const CHUNK: usize = 128 << 10;

/// Device and inode, which tell when two spellings name one file.
pub type Identity = (u64, u64);

pub fn identity(metadata: &Metadata) -> Identity {
    (metadata.dev(), metadata.ino())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Absent,
    Same(Identity),
    Different(Identity),
}

impl State {
    pub fn identity(self) -> Option<Identity> {
        match self {
            Self::Absent => None,
            Self::Same(identity) | Self::Different(identity) => Some(identity),
        }
    }
}

pub fn compare(root: &Utf8Path, item: Item) -> Result<State, Diagnostic> {
    let path = item.path.absolute(root);
    let metadata = match path.symlink_metadata() {
        Ok(metadata) => metadata,
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(State::Absent),
        Err(error) if error.kind() == ErrorKind::NotADirectory => {
            return Err(Diagnostic::error(format!("cannot write {}: a file is in the way", item.path))
                .help("move the file that has the name of one of the folders in this path"));
        }
        Err(error) => return Err(failure("write", item.path, error)),
    };
    if metadata.is_dir() {
        return Err(Diagnostic::error(format!("cannot write {}: a folder is in the way", item.path))
            .help("move or delete the folder"));
    }
    // What cannot be read is no use to Xcode either, so it is replaced.
    let same = match item.content {
        Content::Bytes(bytes) => {
            metadata.is_file() && metadata.len() == bytes.len() as u64 && holds(&path, bytes).unwrap_or(false)
        }
        Content::Link(target) => path.read_link().is_ok_and(|found| found.as_os_str() == target),
    };
    Ok(if same { State::Same(identity(&metadata)) } else { State::Different(identity(&metadata)) })
}

fn holds(path: &Utf8Path, bytes: &[u8]) -> io::Result<bool> {
    let file = File::open(path)?;
    let matches = |buffer: &mut Vec<u8>, (index, chunk): (usize, &[u8])| {
        buffer.resize(chunk.len(), 0);
        file.read_exact_at(buffer, (index * CHUNK) as u64).is_ok() && buffer == chunk
    };
    if bytes.len() <= CHUNK {
        return Ok(matches(&mut Vec::new(), (0, bytes)));
    }
    Ok(bytes.par_chunks(CHUNK).enumerate().map_init(Vec::new, matches).all(|same| same))
}
