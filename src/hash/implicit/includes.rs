//! Following `#include` to every file that it could mean.

use rustc_hash::{FxHashMap, FxHashSet};

use super::DependencyContext;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::{Graph, ProjectId};
use crate::hash::HashContext;
use crate::hash::files::{INCLUDED, Recorded, Recorder};
use crate::scan::{Entry, EntryKind, Include};

/// Where to look besides the including file's own folder.
#[derive(Default)]
pub struct Search<'a> {
    folders: &'a [FilePath],
    /// Whose header map to consult.
    project: Option<ProjectId>,
    dependencies: Option<&'a DependencyContext<'a>>,
}

impl<'a> Search<'a> {
    pub(super) fn of_target(
        dependencies: &'a DependencyContext,
        project: ProjectId,
        folders: &'a [FilePath],
    ) -> Self {
        Self { folders, project: Some(project), dependencies: Some(dependencies) }
    }

    /// All matches rather than the first, because the order of search may depend on the SDK.
    pub(super) fn elsewhere(&self, context: &HashContext, include: &Include) -> Vec<FilePath> {
        let on_paths = self.folders.iter().filter_map(|folder| context.scan.probe(folder, &include.name));
        let mut found: Vec<FilePath> =
            on_paths.filter(|entry| entry.kind == EntryKind::File).map(|entry| entry.path).collect();
        if let Some(project) = self.project.filter(|_| include.quoted) {
            let name = include.name.rsplit('/').next().unwrap_or_default().to_lowercase();
            let maps = context.shared.header_maps.get_or_init(|| header_maps(context.graph));
            found.extend(maps.get(&(project, name)).into_iter().flatten().cloned());
        }
        found
    }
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
