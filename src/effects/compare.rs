//! Whether the disk already holds what is wanted.

use std::cell::RefCell;
use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileExt, MetadataExt};

use camino::Utf8Path;

use super::failure;
use super::wanted::{Content, Item};
use crate::base::diagnostic::Diagnostic;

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
    let open = |length: usize| {
        (metadata.is_file() && metadata.len() == length as u64).then(|| File::open(&path).ok())?
    };
    let same = match item.content {
        Content::Bytes(bytes) => open(bytes.len()).is_some_and(|file| holds(&file, 0, bytes).is_ok()),
        Content::Pieces(pieces) => open(pieces.length())
            .is_some_and(|file| pieces.visit(|offset, bytes| holds(&file, offset, bytes)).is_ok()),
        Content::Link(target) => path.read_link().is_ok_and(|found| found.as_os_str() == target),
    };
    Ok(if same { State::Same(identity(&metadata)) } else { State::Different(identity(&metadata)) })
}

fn holds(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    thread_local!(static FOUND: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) });
    FOUND.with_borrow_mut(|found| {
        found.resize(found.len().max(bytes.len()), 0);
        let found = &mut found[..bytes.len()];
        file.read_exact_at(found, offset)?;
        if found == bytes { Ok(()) } else { Err(ErrorKind::InvalidData.into()) }
    })
}
