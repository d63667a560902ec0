//! Workspaces on disk.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{fs, io};

use anyhow::{Context, Result};
use rayon::prelude::*;
use walkdir::WalkDir;

use crate::graph::Graph;
use crate::progress;
use crate::sources::{self, Layout};

pub struct Workspace {
    pub root: PathBuf,
    /// The folders that forge generates into, relative to the root.
    pub projects: Vec<String>,
    pub targets: usize,
}

pub struct Synthetic {
    pub workspace: Workspace,
    pub graph: Graph,
    pub files: usize,
    layout: Layout,
}

impl Workspace {
    /// A fresh copy of one of the project's fixtures.
    pub fn fixture(home: &Path, name: &str) -> Result<Self> {
        let original = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name);
        let root = home.join(name);
        remove(&root)?;
        for entry in WalkDir::new(&original) {
            let entry = entry?;
            if entry.file_type().is_file() {
                write(&root.join(entry.path().strip_prefix(&original)?), fs::read(entry.path())?)?;
            }
        }
        let manifest: toml::Table = fs::read_to_string(root.join("forge.toml"))?.parse()?;
        let count = |key| manifest.get(key).and_then(toml::Value::as_table).map_or(0, toml::Table::len);
        settle();
        Ok(Self { root, projects: vec![String::new()], targets: count("targets") + count("foreign-builds") })
    }

    /// Removes all that was generated, and forge's saved state.
    pub fn clean(&self) -> Result<()> {
        for project in &self.projects {
            for entry in fs::read_dir(self.root.join(project))? {
                let path = entry?.path();
                let is_bundle =
                    path.extension().is_some_and(|end| end == "xcodeproj" || end == "xcworkspace");
                if is_bundle || path.ends_with("Derived") || path.ends_with(".forge") {
                    remove(&path)?;
                }
            }
        }
        Ok(())
    }
}

impl Synthetic {
    /// Writes the workspace, unless an earlier invocation has. Nothing generated is left in it.
    pub fn open(root: PathBuf, graph: Graph, files_per_target: usize, layout: Layout) -> Result<Self> {
        let manifests = sources::forge_manifests(&graph, layout);
        if !root.exists() {
            progress(format_args!("  writing {}", root.display()));
            let partial = root.with_extension("partial");
            remove(&partial)?;
            let save = |(path, text): sources::File| write(&partial.join(path), text);
            graph.targets.par_iter().try_for_each(|target| {
                (0..files_per_target).try_for_each(|index| save(sources::swift_file(target, index, layout)))
            })?;
            manifests
                .iter()
                .try_for_each(|(folder, text)| save((format!("{folder}forge.toml"), text.clone())))?;
            if layout == Layout::OneProject {
                save(sources::peer_manifest(&graph))?;
            }
            fs::rename(partial, &root)?;
        }
        let targets = graph.targets.len();
        let workspace = Workspace { root, projects: manifests.into_keys().collect(), targets };
        let synthetic = Self { workspace, graph, files: targets * files_per_target, layout };
        synthetic.workspace.clean()?;
        // An interrupted invocation may have left an edit.
        synthetic.edit("")?;
        _ = synthetic.remove_added_file();
        settle();
        Ok(synthetic)
    }

    /// Gives the first module's first file this ending, in place of any earlier one.
    pub fn edit(&self, ending: &str) -> Result<()> {
        let (path, text) = sources::swift_file(&self.graph.targets[0], 0, self.layout);
        write(&self.workspace.root.join(path), text + ending)
    }

    pub fn add_file(&self) -> Result<()> {
        write(&self.added_file(), "enum Added {}\n")
    }

    pub fn remove_added_file(&self) -> Result<()> {
        Ok(fs::remove_file(self.added_file())?)
    }

    fn added_file(&self) -> PathBuf {
        let (beside, _) = sources::swift_file(&self.graph.targets[0], 0, self.layout);
        self.workspace.root.join(beside).with_file_name("Added.swift")
    }

    /// The size of the sources and of forge's manifests.
    pub fn input_bytes(&self) -> Result<u64> {
        let mut bytes = 0;
        let walk = WalkDir::new(&self.workspace.root).into_iter();
        for entry in walk.filter_entry(|entry| entry.file_name() != "Derived") {
            let entry = entry?;
            if entry.path().extension().is_some_and(|end| end == "swift" || end == "toml") {
                bytes += entry.metadata()?.len();
            }
        }
        Ok(bytes)
    }
}

/// Flushes what was written, so that the disk is idle while a command is timed, and lets it age.
pub fn settle() {
    _ = Command::new("sync").status();
    age();
}

/// Waits for the file system's clock to tick: forge does not remember a file as new as its own run.
pub fn age() {
    std::thread::sleep(Duration::from_millis(50));
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, contents));
    written.with_context(|| format!("cannot write '{}'", path.display()))
}

/// Removes a folder, if it is there.
pub fn remove(folder: &Path) -> Result<()> {
    match fs::remove_dir_all(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        removed => removed.with_context(|| format!("cannot remove '{}'", folder.display())),
    }
}
