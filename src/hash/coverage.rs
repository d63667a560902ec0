//! Which hashes cover a file, for holding what a build read against what was hashed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Hashes;
use crate::base::path::FilePath;
use crate::graph::{Graph, NodeId};

/// Paths are spelled as the scan found them: in the disk's letter case, with symlinks unresolved.
pub struct Coverage {
    /// Files whose bytes are hashed, each with indices into `groups`.
    files: FxHashMap<FilePath, Vec<usize>>,
    /// The nodes that share each list of files.
    groups: Vec<Vec<NodeId>>,
    /// Files and folders that something else stands for: declared outputs, and pinned packages.
    trees: FxHashMap<FilePath, Vec<NodeId>>,
}

impl Coverage {
    /// Takes time in proportion to the files hashed, so make one for all nodes.
    pub fn of(graph: &Graph, hashes: &Hashes) -> Self {
        let mut coverage =
            Self { files: FxHashMap::default(), groups: Vec::new(), trees: FxHashMap::default() };
        let mut numbers = FxHashMap::default();
        for id in graph.ids().filter(|&id| hashes.get(id).is_some()) {
            for group in hashes.files(id) {
                let number = *numbers.entry(Arc::as_ptr(group)).or_insert(coverage.groups.len());
                if number == coverage.groups.len() {
                    coverage.groups.push(Vec::new());
                    for (path, _) in group.iter() {
                        coverage.files.entry(path.clone()).or_default().push(number);
                    }
                }
                coverage.groups[number].push(id);
            }
            let project = graph[id].project().map(|project| &graph[project]);
            let checkout = project.filter(|project| project.is_pinned()).map(|project| &project.folder);
            for path in hashes.generated[id].iter().chain(checkout) {
                coverage.trees.entry(path.clone()).or_default().push(id);
            }
        }
        coverage
    }

    /// The nodes whose own hash covers `path`, not counting their dependents.
    pub fn owners(&self, path: &FilePath) -> Vec<NodeId> {
        let groups = self.files.get(path).into_iter().flatten();
        let mut owners: Vec<NodeId> = groups.flat_map(|&number| &self.groups[number]).copied().collect();
        let mut tree = path.clone();
        loop {
            owners.extend(self.trees.get(&tree).into_iter().flatten());
            if matches!(tree.name(), "" | "..") {
                return owners;
            }
            tree = tree.parent();
        }
    }

    /// Every file and folder that is covered by name, for a caller that has to resolve symlinks.
    pub fn paths(&self) -> impl Iterator<Item = &FilePath> {
        self.files.keys().chain(self.trees.keys())
    }
}
