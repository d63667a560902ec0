//! Edits in the checkouts of pinned packages. The pin stands for a package's files in every hash, so
//! nothing that was built from an edited one may be filed under that hash.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use walkdir::WalkDir;

use crate::base::diagnostic::{Diagnostic, short_list};
use crate::base::kinds::{FileKind, is_junk};
use crate::base::path::FilePath;
use crate::base::shell::output_of;
use crate::base::sorted;
use crate::graph::{Graph, NodeId, NodeSet, ProjectId};

/// Unpacking or copying a package takes less time than this many seconds.
const ARRIVAL: i64 = 60;

/// A file or folder that is not as the pin has it.
#[derive(Clone, Debug)]
pub struct Edit {
    project: ProjectId,
    pub path: FilePath,
    /// With symlinks resolved.
    real: Utf8PathBuf,
    /// Whether the pin lacks it. Xcode and SwiftPM leave files of their own in checkouts.
    is_new: bool,
}

pub struct Edits(Vec<Edit>);

impl Edits {
    /// Looks at the pinned packages that these nodes belong to.
    pub fn find(graph: &Graph, nodes: &NodeSet) -> Self {
        let projects = sorted(nodes.iter().filter_map(|id| graph[id].project()));
        Self(projects.into_par_iter().flat_map_iter(|project| in_project(graph, project)).collect())
    }

    /// `real` has its symlinks resolved.
    pub fn at(&self, real: &Utf8Path) -> Option<&Edit> {
        self.0.iter().find(|edit| real.starts_with(&edit.real))
    }

    /// An edit to one of the target's files, or to a header of its package, which any of them may include.
    pub fn of_target(&self, graph: &Graph, id: NodeId) -> Option<&Edit> {
        let target = graph[id].target()?;
        let edits: Vec<&Edit> = self.0.iter().filter(|edit| edit.project == target.project).collect();
        if edits.is_empty() {
            return None;
        }
        let files = target.files();
        let files: Vec<_> =
            files.iter().filter_map(|it| it.path.absolute(&graph.root).canonicalize_utf8().ok()).collect();
        edits.into_iter().find(|edit| {
            let is_header =
                FileKind::of(&edit.path) == FileKind::Header || edit.path.extension() == "modulemap";
            (is_header && !edit.is_new)
                || files.iter().any(|file| file.starts_with(&edit.real) || edit.real.starts_with(file))
        })
    }
}

impl Edit {
    /// `targets` are those that it keeps out of the cache.
    pub fn refusal(&self, graph: &Graph, targets: &[NodeId]) -> Diagnostic {
        let project = &graph[self.project];
        let identity = project.package.as_ref().map_or(&project.name, |package| &package.identity);
        let names = short_list(sorted(targets.iter().map(|&id| &graph[id].name)));
        let message =
            format!("not stored, because '{}' is not as the package's pin has it: {names}", self.path);
        Diagnostic::error(message).help(format!(
            "undo the edit, or delete '{}' and run `forge install`\n\
             to work on the package, use `swift package edit {identity}` or depend on it by path",
            project.folder
        ))
    }
}

fn in_project(graph: &Graph, id: ProjectId) -> Vec<Edit> {
    let project = &graph[id];
    let Some(pin) = project.package.as_ref().and_then(|package| package.pin.as_deref()) else {
        return Vec::new();
    };
    let Ok(folder) = project.folder.absolute(&graph.root).canonicalize_utf8() else { return Vec::new() };
    let found = by_git(&folder, pin).unwrap_or_else(|| by_metadata(&folder));
    let edit = |(name, is_new): (String, bool)| Edit {
        project: id,
        path: project.folder.join(&name),
        real: folder.join(&name),
        is_new,
    };
    found.into_iter().map(edit).filter(|edit| !is_junk(edit.path.name())).collect()
}

/// Compares with the pinned revision, so a commit in the checkout counts as an edit too.
fn by_git(folder: &Utf8Path, pin: &str) -> Option<Vec<(String, bool)>> {
    // Without its own `.git`, git would answer for the repository around it.
    if !folder.join(".git").exists() || !pin.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return None;
    }
    let ask = |arguments: &[&str]| {
        let mut git = Command::new("git");
        // A hook of the user's own repository sets these.
        for name in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY"] {
            git.env_remove(name);
        }
        git.current_dir(folder).arg("--no-optional-locks");
        for option in ["core.fsmonitor=false", "core.fileMode=false", "diff.autoRefreshIndex=true"] {
            git.args(["-c", option]);
        }
        let names = output_of(git.args(arguments))?;
        Some(names.split_terminator('\0').map(str::to_owned).collect::<Vec<_>>())
    };
    let changed = ask(&["diff", "--name-only", "--no-renames", "--no-ext-diff", "-z", pin, "--"])?;
    let new = ask(&["ls-files", "--others", "--directory", "--no-empty-directory", "-z"])?;
    Some(
        changed
            .into_iter()
            .map(|name| (name, false))
            .chain(new.into_iter().map(|name| (name, true)))
            .collect(),
    )
}

/// A registry's download has no history. An edit shows there as a file that was written after the package
/// arrived, or that is writable although SwiftPM made the package read-only.
fn by_metadata(folder: &Utf8Path) -> Vec<(String, bool)> {
    let Ok(manifest) = folder.join("Package.swift").metadata() else { return Vec::new() };
    let mut edited = Vec::new();
    for item in WalkDir::new(folder).into_iter().filter_entry(|item| item.file_name() != ".git").flatten() {
        let Some(found) = item.metadata().ok().filter(|found| found.is_file()) else { continue };
        let is_unlocked = manifest.permissions().readonly() && !found.permissions().readonly();
        if is_unlocked || found.mtime() > manifest.ctime() + ARRIVAL {
            let name = item.path().strip_prefix(folder).unwrap_or(item.path());
            edited.push((name.to_string_lossy().into_owned(), false));
        }
    }
    edited
}
