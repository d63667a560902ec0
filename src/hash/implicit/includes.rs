//! Following `#include` to every file that it could mean.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::DependencyContext;
use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::{Graph, NodeId, NodeKind, NodeMap, ProjectId, Visibility};
use crate::hash::HashContext;
use crate::hash::files::{INCLUDED, Recorded, Recorder};
use crate::scan::{Content, Entry, EntryKind, Include, Reader};

/// Where to look besides the including file's own folder.
#[derive(Default)]
pub struct Search<'a> {
    folders: FxHashSet<FilePath>,
    /// Whose header map to consult.
    project: Option<ProjectId>,
    dependencies: Option<&'a DependencyContext<'a>>,
}

impl<'a> Search<'a> {
    pub(super) fn of_target(
        dependencies: &'a DependencyContext,
        project: ProjectId,
        folders: Vec<FilePath>,
    ) -> Self {
        let (folders, context) = (folders.into_iter().collect(), dependencies.context);
        context.shared.header_index.add(context.scan, &folders);
        Self { folders, project: Some(project), dependencies: Some(dependencies) }
    }

    /// All matches rather than the first, because the order of search may depend on the SDK.
    pub(super) fn elsewhere(&self, context: &HashContext, include: &Include) -> Vec<FilePath> {
        let mut found = self.on_paths(context, include);
        if let Some(project) = self.project.filter(|_| include.quoted) {
            let name = include.name.rsplit('/').next().unwrap_or_default().to_lowercase();
            let maps = context.shared.header_maps.get_or_init(|| header_maps(context.graph));
            found.extend(maps.get(&(project, name)).into_iter().flatten().cloned());
        }
        found
    }

    fn on_paths(&self, context: &HashContext, include: &Include) -> Vec<FilePath> {
        let folders = context.shared.header_index.candidates(&self.folders, &include.name);
        let found = folders.iter().filter_map(|folder| context.scan.probe(folder, &include.name));
        found.filter(|entry| entry.kind == EntryKind::File).map(|entry| entry.path).collect()
    }

    /// What the headers of the target's dependencies find on its search paths.
    pub(super) fn for_dependencies(
        &self,
        target: NodeId,
        reader: &mut Reader,
    ) -> Result<Vec<FilePath>, Diagnostic> {
        let Some(dependencies) = self.dependencies else { return Ok(Vec::new()) };
        let context = dependencies.context;
        let known =
            context.shared.open_includes.get_or_init(|| NodeMap::new(context.graph, |_| OnceLock::new()));
        let mut wanted: FxHashSet<&Include> = FxHashSet::default();
        for &id in dependencies.closure.iter().filter(|&&id| id != target) {
            if known[id].get().is_none() {
                let includes = open_includes(context, id, reader)?;
                known[id].get_or_init(|| includes);
            }
            wanted.extend(known[id].get().into_iter().flatten());
        }
        let found = wanted.into_iter().flat_map(|include| self.on_paths(context, include));
        Ok(found.filter(|path| !dependencies.is_generated(path)).collect())
    }
}

/// What the headers that a node offers include, and do not find beside themselves.
fn open_includes(context: &HashContext, id: NodeId, reader: &mut Reader) -> Result<Vec<Include>, Diagnostic> {
    let mut pending = offered_headers(context, id)?;
    let mut seen: FxHashSet<FilePath> = pending.iter().cloned().collect();
    let mut open = FxHashSet::default();
    while let Some(path) = pending.pop() {
        if context.generated[id].iter().any(|output| path.below(output).is_some()) {
            continue;
        }
        let Content::File { digest, .. } = reader.read(&path).map_err(|error| error.diagnostic(None))? else {
            continue;
        };
        for include in reader.includes(&path, digest).map_err(|error| error.diagnostic(None))?.iter() {
            match include.quoted.then(|| beside(context, &path, &include.name)).flatten() {
                _ if include.name.starts_with('/') => {}
                Some(entry) if seen.insert(entry.path.clone()) => pending.push(entry.path),
                Some(_) => {}
                None => _ = open.insert(include.clone()),
            }
        }
    }
    Ok(open.into_iter().collect())
}

fn offered_headers(context: &HashContext, id: NodeId) -> Result<Vec<FilePath>, Diagnostic> {
    let mut headers = Vec::new();
    let mut folders: Vec<&FilePath> = Vec::new();
    match &context.graph[id].kind {
        NodeKind::Target(target) => {
            let offered =
                target.files().into_iter().filter(|file| file.role.visibility() <= Visibility::Private);
            headers.extend(offered.map(|file| file.path.clone()));
            folders.extend(&target.exported_header_folders);
        }
        NodeKind::Prebuilt(binary) => {
            folders.extend([&binary.path].into_iter().chain(&binary.public_headers))
        }
        NodeKind::Foreign(_) | NodeKind::Package(_) | NodeKind::Sdk | NodeKind::Unmanaged(_) => {}
    }
    for folder in folders.into_iter().filter_map(|path| context.scan.probe(&FilePath::root(), path.as_str()))
    {
        let inside = context.scan.users_files_in(&folder).map_err(|error| error.diagnostic(None))?;
        headers.extend(inside.into_iter().map(|entry| entry.path).filter(is_header));
    }
    Ok(headers)
}

impl Recorder<'_> {
    /// Follows the includes of every file recorded so far, and records the files that they add.
    pub fn included_files(&mut self, search: &Search) -> Recorded {
        let context = self.context;
        let mut seen: FxHashSet<FilePath> = self.includers.iter().map(|(path, _)| path.clone()).collect();
        let mut searched: FxHashSet<Include> = FxHashSet::default();
        while !self.includers.is_empty() {
            let mut added = Vec::new();
            for (path, digest) in std::mem::take(&mut self.includers) {
                let includes = self.reader.includes(&path, digest).map_err(|error| error.diagnostic(None))?;
                for include in includes.iter().filter(|include| !include.name.starts_with('/')) {
                    match include.quoted.then(|| beside(context, &path, &include.name)).flatten() {
                        Some(entry) if entry.kind == EntryKind::File => added.push(entry.path),
                        // A module map's umbrella.
                        Some(folder) if path.extension() == "modulemap" => {
                            let found = context.scan.below(&folder.path)?;
                            added.extend(found.into_iter().map(|entry| entry.path).filter(is_header));
                        }
                        _ if searched.insert(include.clone()) => {
                            added.extend(search.elsewhere(context, include))
                        }
                        _ => {}
                    }
                }
            }
            added.retain(|path| {
                !search.dependencies.is_some_and(|dependencies| dependencies.is_generated(path))
                    && seen.insert(path.clone())
            });
            self.files(INCLUDED, &added)?;
        }
        Ok(())
    }
}

fn beside(context: &HashContext, includer: &FilePath, name: &str) -> Option<Entry> {
    if !name.contains("..") {
        return context.scan.probe(&includer.parent(), name);
    }
    // The compiler leaves `..` to the system, which climbs out of where a symlink leads.
    let real = includer.parent().absolute(&context.graph.root).canonicalize_utf8().ok()?.join(name);
    context.scan.probe(&FilePath::root(), FilePath::from_absolute(&real, &context.graph.root).as_str())
}

fn is_header(path: &FilePath) -> bool {
    FileKind::of(path) == FileKind::Header
}

/// By project and lowercase file name.
fn header_maps(graph: &Graph) -> FxHashMap<(ProjectId, String), Vec<FilePath>> {
    let of_projects =
        graph.project_ids().flat_map(|id| graph[id].additional_files.iter().map(move |path| (id, path)));
    let of_targets = graph.targets().flat_map(|(_, target)| {
        let shown = target.files().into_iter().filter(|file| file.role.is_shown());
        shown.map(|file| (target.project, file.path))
    });
    let mut maps: FxHashMap<_, Vec<FilePath>> = FxHashMap::default();
    for (project, path) in of_projects.chain(of_targets).filter(|(_, path)| is_header(path)) {
        maps.entry((project, path.name().to_lowercase())).or_default().push(path.clone());
    }
    maps
}
