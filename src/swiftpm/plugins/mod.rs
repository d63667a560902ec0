//! Build-tool plugins. A plugin is a program that says which commands a target's build needs.
//!
//! Loading starts no process. It turns the [`Plan`] that each target's plugins last gave into script
//! phases, and leaves a [`Job`] where that plan is missing or out of date. After [`run`] has done the
//! jobs, the workspace is loaded again.

mod messages;
mod run;
mod toolchain;

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub use self::run::run;
use crate::base::diagnostic::Location;
use crate::base::digest::Digest;
use crate::base::state;

/// In `.forge`.
const FOLDER: &str = "plugins-v1";

#[derive(Default)]
pub struct Plugins {
    pub jobs: Vec<Job>,
    /// The identities of the remote packages whose plugins are used, and not allowed to run.
    pub not_allowed: BTreeSet<String>,
}

/// The plugins of one target, which run in order: each is told what the earlier ones generate.
pub struct Job {
    pub target: String,
    pub(super) at: Option<Location>,
    pub(super) key: Digest,
    /// The package's folder, in which plugins and their commands start.
    pub(super) folder: Utf8PathBuf,
    pub(super) task: Task,
}

pub(super) enum Task {
    Plan {
        context: Arc<Context>,
        target: usize,
        plugins: Vec<Invocation>,
    },
    /// Nothing says what a prebuild command reads, so one that generates files runs every time.
    Prebuild(Plan),
}

/// The package graph, as SwiftPM describes it to a plugin. Entries refer to each other by position,
/// and the target's own package is the first.
#[derive(Clone, Default, Serialize)]
pub(super) struct Context {
    pub paths: Vec<Value>,
    pub targets: Vec<Value>,
    pub products: Vec<Value>,
    pub packages: Vec<Value>,
}

impl Context {
    pub fn add_path(&mut self, path: &Utf8Path) -> usize {
        self.paths.push(serde_json::json!({ "subpath": path.as_str().trim_start_matches('/') }));
        self.paths.len() - 1
    }
}

#[derive(Clone)]
pub(super) struct Invocation {
    pub name: String,
    pub sources: Vec<Utf8PathBuf>,
    pub tools_version: [u32; 3],
    /// Where its commands may write.
    pub work_folder: Utf8PathBuf,
    pub tools: BTreeMap<String, Tool>,
}

#[derive(Clone, Debug)]
pub(super) enum Tool {
    /// Xcode builds it. The path is in [`built_tools`].
    Built(Utf8PathBuf),
    Binary(Utf8PathBuf),
    ForOtherMachines,
}

/// What a target's plugins asked for. Its paths are absolute.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Plan {
    /// Of all that the plugins were told, and of the state of the files that they are likely to read.
    pub key: Digest,
    pub commands: Vec<Command>,
    /// The files that the plugins wrote themselves, with the digests of their bytes.
    pub written: BTreeMap<String, Digest>,
}

#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Command {
    pub plugin: String,
    pub title: Option<String>,
    pub executable: String,
    pub arguments: Vec<String>,
    pub environment: BTreeMap<String, String>,
    pub inputs: Vec<String>,
    /// Those of a prebuild command are what it left in its folder.
    pub outputs: Vec<String>,
    pub prebuild: Option<Prebuild>,
}

#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Prebuild {
    pub folder: String,
    /// Every file in it, with the digest of its bytes.
    pub files: BTreeMap<String, Digest>,
    pub failed: bool,
}

impl Plan {
    fn file(target: &str) -> String {
        format!("{FOLDER}/{target}.plan")
    }

    pub fn load(root: &Utf8Path, target: &str) -> Option<Self> {
        crate::base::reads::looked_at(state::folder(root).join(Self::file(target)));
        serde_json::from_slice(&state::load(root, &Self::file(target))?).ok()
    }

    pub fn needs_prebuild(&self) -> bool {
        self.commands
            .iter()
            .any(|it| it.prebuild.as_ref().is_some_and(|run| run.failed || !it.outputs.is_empty()))
    }
}

/// The folder that plugins are told tools from source are in. Script phases have Xcode's in its place.
pub(super) fn built_tools(root: &Utf8Path) -> Utf8PathBuf {
    state::folder(root).join(FOLDER).join("built-by-xcode")
}

/// Text that changes when the file does.
pub(super) fn stamp(path: &Utf8Path) -> String {
    crate::base::reads::looked_at(path);
    let found =
        path.metadata().ok().map(|it| (it.size(), it.mtime(), it.mtime_nsec(), it.ctime(), it.ctime_nsec()));
    format!("{path} {found:?}\n")
}
