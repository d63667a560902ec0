//! Recording files: each one's name, relative to its project, and its bytes.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::HashContext;
use super::implicit::UnknownPath;
use super::record::Record;
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::kinds::FileKind;
use crate::base::path::{FilePath, composed};
use crate::graph::PlatformSet;
use crate::scan::{Content, Entry, EntryKind, Reader};

/// The section of included files, which may include others whatever their extension.
pub const INCLUDED: &str = "included file";

/// Records one node, or one block that several share.
pub struct Recorder<'a> {
    pub context: &'a HashContext<'a>,
    pub record: Record,
    /// What names are relative to.
    pub folder: &'a FilePath,
    /// A package's pin stands in for the bytes of its files.
    pub pinned: bool,
    /// The files recorded so far that can include others.
    pub includers: Vec<(FilePath, Digest)>,
    pub reader: Reader<'a>,
    /// What the node declares that it writes, which need not exist yet.
    pub outputs: &'a [FilePath],
    /// Those of them whose names are hashed, and not their bytes.
    pub reproducible: FxHashSet<FilePath>,
    pub runs_scripts: bool,
    pub unknown_path: Option<UnknownPath>,
}

pub type Recorded = Result<(), Diagnostic>;

impl<'a> Recorder<'a> {
    pub fn new(context: &'a HashContext<'a>, folder: &'a FilePath) -> Self {
        let record = Record::new(context.request.explain);
        Self {
            context,
            record,
            folder,
            pinned: false,
            includers: Vec::new(),
            reader: context.contents.reader(),
            outputs: &[],
            reproducible: FxHashSet::default(),
            runs_scripts: false,
            unknown_path: None,
        }
    }

    pub fn name<'p>(&self, path: &'p FilePath) -> Cow<'p, str> {
        match path.below(self.folder) {
            Some(name) => composed(name),
            None => composed(&path.relative_to(self.folder, &self.context.graph.root)).into_owned().into(),
        }
    }

    /// A file, or everything in a folder such as an asset catalog.
    pub fn file(&mut self, section: &str, path: &FilePath) -> Recorded {
        if crate::graph::is_plugin_output(path) {
            self.record.text(section, path.as_str(), "generated");
        } else if self.pinned {
            let name = self.name(path);
            self.record.text(section, &name, "pinned");
        } else if let Some(state) = self.state_of_output(path) {
            // A header that is only shown in the navigator builds the same whether a glob found it or not.
            if !(section == "header" && self.reproducible.contains(path)) {
                let name = self.name(path);
                self.record.text(section, &name, state);
            }
        } else if !self.single_file(section, path)? {
            let name = self.name(path);
            self.record.text(section, &name, "folder");
            let folder = Entry { path: path.clone(), kind: EntryKind::Folder, symlink: false };
            let inside = self.context.scan.everything_in(&folder).map_err(|error| error.diagnostic(None))?;
            for entry in in_hash_order(&inside, |entry| &entry.path) {
                self.single_file(section, &entry.path)?;
            }
        }
        Ok(())
    }

    /// What stands for the bytes of a file that the target's own script writes, if anything does.
    fn state_of_output(&self, path: &FilePath) -> Option<&'static str> {
        if !self.outputs.contains(path) {
            return None;
        }
        match self.context.scan.probe(&FilePath::root(), path.as_str()) {
            // A folder that a script fills may hold files of the user's too.
            Some(entry) if entry.kind == EntryKind::Folder => None,
            _ if self.reproducible.contains(path) => Some("generated"),
            Some(_) => None,
            None => Some("not generated yet"),
        }
    }

    pub fn files(&mut self, section: &str, paths: &[FilePath]) -> Recorded {
        in_hash_order(paths, |path| path).into_iter().try_for_each(|path| self.file(section, path))
    }

    /// Returns false, having recorded nothing, for a folder.
    fn single_file(&mut self, section: &str, path: &FilePath) -> Result<bool, Diagnostic> {
        let Content::File { digest, executable } =
            self.reader.read(path).map_err(|error| error.diagnostic(None))?
        else {
            return Ok(false);
        };
        let name = self.name(path);
        self.record.digest(section, &name, &digest);
        self.record.covers(path, digest);
        match FileKind::of(path) {
            FileKind::Swift => {}
            _ if section == INCLUDED => self.includers.push((path.clone(), digest)),
            FileKind::CFamily | FileKind::Header => self.includers.push((path.clone(), digest)),
            _ if matches!(path.extension(), "modulemap" | "metal") => {
                self.includers.push((path.clone(), digest))
            }
            // A copy keeps the mode; a compiler ignores it.
            _ => self.record.flag("executable", &name, executable),
        }
        Ok(true)
    }

    /// Something that is said about a file, unless it is empty.
    pub fn attribute(&mut self, section: &str, path: &FilePath, value: &str) {
        if !value.is_empty() {
            let name = self.name(path);
            self.record.text(section, &name, value);
        }
    }

    pub fn condition(&mut self, section: &str, path: &FilePath, platforms: PlatformSet) {
        if platforms != PlatformSet::ALL {
            self.attribute(section, path, &format!("only {platforms}"));
        }
    }
}

/// Sorted by name in NFC, so that the form in which a disk hands out names changes nothing.
pub fn in_hash_order<T>(items: &[T], path: impl Fn(&T) -> &FilePath) -> Vec<&T> {
    let mut sorted: Vec<&T> = items.iter().collect();
    if items.iter().all(|item| path(item).as_str().is_ascii()) {
        sorted.sort_by(|a, b| path(a).cmp(path(b)));
    } else {
        sorted.sort_by_cached_key(|item| composed(path(item).as_str()).into_owned());
    }
    sorted
}
