//! The files that plugins and their commands may read without declaring them.

use super::super::catalog::Key;
use super::super::draft::Drafter;
use super::super::files;
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::base::{pins, sorted, state};
use crate::graph::{FileRole, Graph, NodeId, ProjectId};
use crate::scan::{EntryKind, Scan};
use crate::swiftpm::plugins::Command;

/// The programs that come with the system, and differ between its versions as the rest of it does.
const SYSTEM_FOLDERS: [&str; 4] = ["/bin/", "/sbin/", "/usr/bin/", "/usr/sbin/"];

/// A target that plugins apply to.
pub struct Subject {
    /// The folder of its package, or of its project.
    pub package: FilePath,
    pub folder: FilePath,
    /// All in its folder, and the files at the top of its package, where tools look for their settings.
    pub files: Vec<FilePath>,
}

impl Subject {
    pub fn of(drafter: &Drafter, graph: &Graph, id: NodeId, key: Option<Key>) -> Result<Self, Diagnostic> {
        let scan = drafter.scan;
        let package = graph[graph[id].project().unwrap_or(ProjectId::ROOT)].folder.clone();
        let listed = graph[id].target().map(|target| target.files()).unwrap_or_default();
        let is_content =
            |role| matches!(role, FileRole::Source | FileRole::Resource | FileRole::FolderMember(_));
        let exists = |path: &&FilePath| scan.probe(&FilePath::root(), path.as_str()).is_some();
        let mut found: Vec<FilePath> = listed
            .iter()
            .filter(|it| is_content(it.role))
            .map(|it| it.path)
            .filter(exists)
            .cloned()
            .collect();
        let folder = match key {
            Some(key) => {
                files::folder(scan, &drafter.catalog.packages[key.package], drafter.catalog.target(key))?
            }
            None => common_folder(&found, &package),
        };
        if key.is_some() || folder != package {
            found.extend(scan.below(&folder)?.into_iter().map(|entry| entry.path));
        }
        for place in [&folder, &package] {
            let entries = scan.list(place).map_err(|error| error.diagnostic(None))?;
            found.extend(entries.iter().filter(|it| it.kind == EntryKind::File).map(|it| it.path.clone()));
        }
        // These change often, and no tool is set up by them.
        found.retain(|path| {
            path.parent() != package
                || !(path.extension() == "md" || ["forge.toml", pins::FILE_NAME].contains(&path.name()))
        });
        Ok(Self { package, folder, files: sorted(found) })
    }
}

/// The innermost folder in `project` that has all of the files.
fn common_folder(files: &[FilePath], project: &FilePath) -> FilePath {
    let mut folder = files.first().map_or(project.clone(), FilePath::parent);
    while folder.below(project).is_some_and(|rest| !rest.is_empty()) {
        if files.iter().all(|file| file.below(&folder).is_some()) {
            return folder;
        }
        folder = folder.parent();
    }
    project.clone()
}

/// Of the names of a node and its files, and of its package's version.
pub fn listing(graph: &Graph, id: NodeId) -> Digest {
    let mut text = graph[id].name.clone();
    if let Some(target) = graph[id].target() {
        match graph[target.project].package.as_ref().and_then(|package| package.pin.as_ref()) {
            Some(pin) => text += pin,
            None => text.extend(target.files().iter().map(|file| file.path.as_str())),
        }
    }
    Digest::of(text.as_bytes())
}

/// The files that generators' command lines name: programs from anywhere but the system, and arguments.
pub fn named_by(scan: &Scan, commands: &[Command]) -> Vec<FilePath> {
    let mut files = Vec::new();
    for command in commands.iter().filter(|command| !command.outputs.is_empty()) {
        let values = command.arguments.iter().chain(command.environment.values());
        for word in values
            .map(|word| word.split_once("=/").map_or(&**word, |(name, _)| &word[name.len() + 1..]))
            .chain([&*command.executable])
        {
            if !word.starts_with('/') || SYSTEM_FOLDERS.iter().any(|folder| word.starts_with(folder)) {
                continue;
            }
            let near = FilePath::from_absolute(word.into(), scan.root());
            let path = if near.as_str().starts_with("..") && word == command.executable {
                FilePath::new(word)
            } else {
                near
            };
            let is_written = path.below(&FilePath::new(state::FOLDER)).is_some()
                || command.outputs.iter().any(|it| it == word);
            if !is_written && is_file(word) {
                files.push(path);
            }
        }
    }
    files
}

fn is_file(path: &str) -> bool {
    crate::base::reads::looked_at(path);
    camino::Utf8Path::new(path).is_file()
}
