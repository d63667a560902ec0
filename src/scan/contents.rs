//! The digests of files' bytes, read only when the stat cache cannot vouch for them.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use rustix::fs::{AtFlags, FileType, Mode, OFlags};

use super::by_path::ByPath;
use super::includes::{Include, Includes};
use super::open_folder::OpenFolder;
use super::stat_cache::{Stamp, StatCache};
use super::{SavedStamps, ScanError};
use crate::base::digest::Digest;
use crate::base::path::FilePath;

pub struct Contents {
    root: Utf8PathBuf,
    cache: StatCache,
    stamps: SavedStamps,
    /// Many targets read the same header, and few the same Swift file, so those are left out.
    /// Each has the number of `scripts_ended` from before it was read.
    shared: ByPath<(usize, Content)>,
    scripts_ended: AtomicUsize,
    includes: Includes,
    writable: bool,
    /// If set, the digest of every file but these also covers when it was last changed.
    without_history: Option<BTreeSet<FilePath>>,
    read: Mutex<Vec<FilesRead>>,
}

/// Files, each with the stamp that it had before it was read.
pub type FilesRead = Vec<(FilePath, Stamp)>;

/// What a hash needs to know of one path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    File { digest: Digest, executable: bool },
    Folder,
}

/// Reads files one after another, which is quickest if those of one folder come together.
pub struct Reader<'a> {
    contents: &'a Contents,
    folder: OpenFolder<'a>,
    read: FilesRead,
}

impl Contents {
    /// With `writable` false, nothing is written to the workspace.
    pub fn open(root: &Utf8Path, writable: bool) -> Self {
        Self {
            root: root.to_owned(),
            cache: StatCache::load(root, writable),
            stamps: SavedStamps::default(),
            shared: ByPath::new(),
            scripts_ended: AtomicUsize::new(0),
            includes: Includes::new(root),
            writable,
            without_history: None,
            read: Mutex::default(),
        }
    }

    /// Takes the metadata of the files in `stamps` from there.
    pub fn with_stamps(self, stamps: SavedStamps) -> Self {
        Self { stamps, ..self }
    }

    /// Digests that change with every write to a file, even one that leaves its bytes as they were.
    /// They mean something only on this machine.
    pub fn with_history(root: &Utf8Path, except: BTreeSet<FilePath>) -> Self {
        Self { without_history: Some(except), ..Self::open(root, false) }
    }

    /// A script may have written anywhere, so files that were read before are looked at again.
    pub fn script_has_ended(&self) {
        self.scripts_ended.fetch_add(1, Ordering::SeqCst);
    }

    pub fn reader(&self) -> Reader<'_> {
        Reader { contents: self, folder: OpenFolder::new(&self.root), read: Vec::new() }
    }

    /// Saves the stat cache. `whole_workspace` says that every file in use has been asked for.
    pub fn save(self, whole_workspace: bool) -> Vec<FilesRead> {
        let read = self.read.into_inner().unwrap_or_else(PoisonError::into_inner);
        let files_in_use = whole_workspace.then(|| read.iter().map(Vec::len).sum());
        if self.writable {
            self.includes.save(files_in_use.map_or(usize::MAX, |files: usize| 2 * files));
            self.cache.save(files_in_use);
        }
        read
    }
}

impl Reader<'_> {
    pub fn read(&mut self, path: &FilePath) -> Result<Content, ScanError> {
        let unreadable = |error| ScanError::Unreadable { path: path.clone(), error };
        if path.extension() == "swift" {
            return self.content(path).map_err(unreadable);
        }
        let scripts_ended = self.contents.scripts_ended.load(Ordering::SeqCst);
        if let Some(&(ended_then, known)) = self.contents.shared.lock(path).get(path)
            && ended_then == scripts_ended
        {
            return Ok(known);
        }
        let content = self.content(path).map_err(unreadable)?;
        self.contents.shared.lock(path).insert(path.clone(), (scripts_ended, content));
        Ok(content)
    }

    /// What a file with this digest includes.
    pub fn includes(&self, path: &FilePath, digest: Digest) -> Result<Arc<[Include]>, ScanError> {
        let found = self.contents.includes.of(path, digest);
        found.map_err(|error| ScanError::Unreadable { path: path.clone(), error })
    }

    fn content(&mut self, file_path: &FilePath) -> io::Result<Content> {
        let (cache, path) = (&self.contents.cache, file_path.as_str());
        if let Some(stamp) = self.contents.stamps.current(file_path)
            && let Some(digest) = cache.get(path, &stamp)
        {
            self.read.push((file_path.clone(), stamp));
            return Ok(Content::File { digest, executable: stamp.is_executable });
        }
        let (folder, name) = self.folder.locate(path)?;
        let exempt = self.contents.without_history.as_ref();
        let has_history = exempt.is_some_and(|paths| !paths.contains(file_path));
        let file = |stat: &rustix::fs::Stat, stamp: Stamp, digest: Digest| {
            let history = || format!("{digest} {} {} {}", stat.st_ino, stat.st_ctime, stat.st_ctime_nsec);
            let digest = if has_history { Digest::of(history().as_bytes()) } else { digest };
            Content::File { digest, executable: stamp.is_executable }
        };
        if !cache.is_empty() {
            let stat = rustix::fs::statat(folder, name, AtFlags::empty())?;
            let stamp = Stamp::of(&stat);
            if let Some(digest) = cache.get(path, &stamp) {
                self.read.push((file_path.clone(), stamp));
                return Ok(file(&stat, stamp, digest));
            }
        }
        cache.start_clock();
        let flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NONBLOCK;
        let opened = File::from(rustix::fs::openat(folder, name, flags, Mode::empty())?);
        let stat = rustix::fs::fstat(&opened)?;
        match FileType::from_raw_mode(stat.st_mode) {
            FileType::Directory => Ok(Content::Folder),
            FileType::RegularFile => {
                let digest = digest_of(opened, stat.st_size as u64)?;
                let stamp = Stamp::of(&stat);
                cache.learn(path, &stamp, digest);
                self.read.push((file_path.clone(), stamp));
                Ok(file(&stat, stamp, digest))
            }
            _ => Err(io::Error::other("it is neither a file nor a folder")),
        }
    }
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        let read = std::mem::take(&mut self.read);
        self.contents.read.lock().unwrap_or_else(PoisonError::into_inner).push(read);
    }
}

/// Stops at the size that was stamped, which saves the read that would only find the end.
fn digest_of(mut file: File, size: u64) -> io::Result<Digest> {
    thread_local!(static BUFFER: RefCell<Vec<u8>> = RefCell::new(vec![0; 1 << 16]));
    BUFFER.with_borrow_mut(|buffer| {
        let mut hasher = blake3::Hasher::new();
        while hasher.count() < size {
            match file.read(buffer) {
                Ok(0) => break,
                Ok(length) => _ = hasher.update(&buffer[..length]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(hasher.finalize().into())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_file_is_read_again_after_a_script() {
        let temporary = tempfile::tempdir().unwrap();
        let root = Utf8Path::from_path(temporary.path()).unwrap();
        let contents = Contents::open(root, false);
        for text in ["before", "after"] {
            std::fs::write(root.join("a.h"), text).unwrap();
            contents.script_has_ended();
            let expected = Content::File { digest: Digest::of(text.as_bytes()), executable: false };
            assert_eq!(contents.reader().read(&FilePath::new("a.h")).unwrap(), expected);
        }
    }
}
