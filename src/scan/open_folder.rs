//! Keeps the last folder open, so that the kernel resolves one name for each file instead of a whole path.

use std::io;
use std::os::fd::OwnedFd;

use camino::Utf8Path;
use rustix::fs::{AtFlags, Mode, OFlags};

use super::stat_cache::Stamp;
use crate::base::path::{FilePath, split_name};

pub struct OpenFolder<'a> {
    root: &'a Utf8Path,
    last: Option<(String, OwnedFd)>,
}

impl<'a> OpenFolder<'a> {
    pub fn new(root: &'a Utf8Path) -> Self {
        Self { root, last: None }
    }

    /// The folder of `path`, and its name there.
    pub fn locate<'p>(&mut self, path: &'p str) -> io::Result<(&OwnedFd, &'p str)> {
        let (parent, name) = split_name(path);
        let open = match self.last.take().filter(|(open, _)| open == parent) {
            Some(open) => open,
            None => {
                let absolute = FilePath::new(parent).absolute_unnoted(self.root);
                let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
                (parent.to_owned(), rustix::fs::open(absolute.as_str(), flags, Mode::empty())?)
            }
        };
        Ok((&self.last.insert(open).1, if name.is_empty() { "." } else { name }))
    }

    pub fn stamp(&mut self, path: &str) -> Option<Stamp> {
        let (folder, name) = self.locate(path).ok()?;
        Some(Stamp::of(&rustix::fs::statat(folder, name, AtFlags::empty()).ok()?))
    }
}
