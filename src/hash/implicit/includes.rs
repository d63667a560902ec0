//! Following `#include` to every file that it could mean.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Surroundings;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::{Graph, ProjectId};
use crate::hash::Pass;
use crate::hash::files::{Recorded, Recorder};
use crate::scan::{Entry, EntryKind, Include};

/// Where to look besides the including file's own folder.
#[derive(Default)]
pub struct Search<'a> {
    folders: &'a [FilePath],
    /// Whose header map to consult.
    project: Option<ProjectId>,
    around: Option<&'a Surroundings<'a>>,
}

impl<'a> Search<'a> {
    pub(super) fn of_target(around: &'a Surroundings, project: ProjectId, folders: &'a [FilePath]) -> Self {
        Self { folders, project: Some(project), around: Some(around) }
    }

    /// All matches rather than the first, because the order of search may depend on the SDK.
    pub(super) fn elsewhere(&self, pass: &Pass, include: &Include) -> Vec<FilePath> {
        let on_paths = self.folders.iter().filter_map(|folder| pass.scan.probe(folder, &include.name));
        let mut found: Vec<FilePath> =
            on_paths.filter(|entry| entry.kind == EntryKind::File).map(|entry| entry.path).collect();
        if let Some(project) = self.project.filter(|_| include.quoted) {
            let name = include.name.rsplit('/').next().unwrap_or_default().to_lowercase();
            let maps = pass.shared.header_maps.get_or_init(|| header_maps(pass.graph));
            found.extend(maps.get(&(project, name)).into_iter().flatten().cloned());
        }
        found
    }
}

impl Recorder<'_> {
    /// Follows the includes of every file recorded so far, and records the files that they add.
    pub fn included_files(&mut self, search: &Search) -> Recorded {
        let pass = self.pass;
        let mut seen: FxHashSet<FilePath> = self.includers.iter().map(|(path, _)| path.clone()).collect();
        let mut searched: FxHashSet<Include> = FxHashSet::default();
        while !self.includers.is_empty() {
            let mut added = Vec::new();
            for (path, digest) in std::mem::take(&mut self.includers) {
                let includes = self.reader.includes(&path, digest).map_err(|error| error.diagnostic(None))?;
                for include in includes.iter().filter(|include| !include.name.starts_with('/')) {
                    match include.quoted.then(|| beside(pass, &path, &include.name)).flatten() {
                        Some(entry) if entry.kind == EntryKind::File => added.push(entry.path),
                        // A module map's umbrella.
                        Some(folder) if path.extension() == "modulemap" => {
                            let found = pass.scan.below(&folder.path)?;
                            added.extend(found.into_iter().map(|entry| entry.path).filter(is_header));
                        }
                        _ if searched.insert(include.clone()) => {
                            added.extend(search.elsewhere(pass, include))
                        }
                        _ => {}
                    }
                }
            }
            added.retain(|path| {
                !search.around.is_some_and(|around| around.is_generated(path)) && seen.insert(path.clone())
            });
            self.files(INCLUDED, &added)?;
        }
        Ok(())
    }
}

/// The section of included files, which may include others whatever their extension.
pub const INCLUDED: &str = "included file";

fn beside(pass: &Pass, includer: &FilePath, name: &str) -> Option<Entry> {
    if !name.contains("..") {
        return pass.scan.probe(&includer.parent(), name);
    }
    // The compiler leaves `..` to the system, which climbs out of where a symlink leads.
    let real = includer.parent().absolute(&pass.graph.root).canonicalize_utf8().ok()?.join(name);
    pass.scan.probe(&FilePath::root(), FilePath::from_absolute(&real, &pass.graph.root).as_str())
}

fn is_header(path: &FilePath) -> bool {
    FileKind::of(path) == FileKind::Header
}

/// By project and lowercase file name.
fn header_maps(graph: &Graph) -> FxHashMap<(ProjectId, String), Vec<FilePath>> {
    let of_projects = (0..)
        .map(ProjectId)
        .zip(&graph.projects)
        .flat_map(|(id, project)| project.additional_files.iter().map(move |path| (id, path)));
    let of_targets = graph.targets().flat_map(|(_, target)| {
        let listed = target.headers.iter().map(|header| &header.path).chain(&target.bridging_header);
        let copied = target.copy_files.iter().flat_map(|phase| &phase.files).map(|file| &file.path);
        listed
            .chain(copied)
            .chain(&target.additional_files)
            .chain(target.member_files())
            .map(|path| (target.project, path))
    });
    let mut maps: FxHashMap<_, Vec<FilePath>> = FxHashMap::default();
    for (project, path) in of_projects.chain(of_targets).filter(|(_, path)| is_header(path)) {
        maps.entry((project, path.name().to_lowercase())).or_default().push(path.clone());
    }
    maps
}
