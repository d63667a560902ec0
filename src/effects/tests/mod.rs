//! The executor against a real disk.

mod bundles;
mod files;

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use camino::{Utf8Path, Utf8PathBuf};
use walkdir::WalkDir;

use super::{Effect, Mode, Outcome, execute};
use crate::base::path::FilePath;
use crate::base::state;

struct Disk(tempfile::TempDir);

impl Disk {
    fn new() -> Self {
        let disk = Self(tempfile::tempdir().unwrap());
        state::create(disk.root()).unwrap();
        disk
    }

    fn root(&self) -> &Utf8Path {
        Utf8Path::from_path(self.0.path()).unwrap()
    }

    fn place(&self, path: &str) -> Utf8PathBuf {
        let path = self.root().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    fn plant(&self, path: &str, text: &str) {
        fs::write(self.place(path), text).unwrap();
    }

    fn link(&self, path: &str, target: &str) {
        symlink(target, self.place(path)).unwrap();
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.root().join(path)).unwrap()
    }

    fn has(&self, path: &str) -> bool {
        self.root().join(path).symlink_metadata().is_ok()
    }

    /// Everything below the root, with what tells that it was touched.
    fn stamps(&self) -> BTreeMap<String, (u64, i64, i64)> {
        let stamp = |entry: walkdir::DirEntry| {
            let found = entry.metadata().unwrap();
            let path = entry.path().strip_prefix(self.root()).unwrap().to_str().unwrap().to_owned();
            (path, (found.ino(), found.mtime(), found.mtime_nsec()))
        };
        WalkDir::new(self.root())
            .min_depth(1)
            .into_iter()
            .filter_entry(|entry| entry.file_name() != state::FOLDER)
            .map(Result::unwrap)
            .map(stamp)
            .collect()
    }

    fn paths(&self) -> Vec<String> {
        self.stamps().into_keys().collect()
    }

    /// Also asserts that checking predicts the run, and that a second run has nothing to do.
    #[track_caller]
    fn run(&self, effects: &[Effect]) -> Outcome {
        let before = self.stamps();
        let predicted = execute(self.root(), effects, Mode::Check).unwrap();
        assert_eq!(self.stamps(), before);
        let outcome = execute(self.root(), effects, Mode::Write).unwrap();
        assert_eq!((&predicted.written, &predicted.removed), (&outcome.written, &outcome.removed));

        let after = self.stamps();
        let again = execute(self.root(), effects, Mode::Write).unwrap();
        assert_eq!((again.written, again.removed), (vec![], vec![]));
        assert_eq!(self.stamps(), after);
        outcome
    }

    /// The message of a run that fails without changing anything.
    #[track_caller]
    fn refusal(&self, effects: &[Effect]) -> String {
        let before = self.stamps();
        let error = execute(self.root(), effects, Mode::Write).unwrap_err();
        assert_eq!(self.stamps(), before);
        error.message
    }
}

fn file(path: &str, text: &str) -> Effect {
    Effect::file(FilePath::new(path), text)
}

fn link(path: &str, target: &str) -> Effect {
    Effect::Symlink { path: FilePath::new(path), target: target.into() }
}

fn owns(folder: &str, patterns: &'static [&'static str]) -> Effect {
    Effect::Owns { folder: FilePath::new(folder), patterns }
}

fn names(paths: &[FilePath]) -> Vec<&str> {
    paths.iter().map(FilePath::as_str).collect()
}
