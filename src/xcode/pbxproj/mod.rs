//! `project.pbxproj`.
//!
//! An id can be computed from what it names, so the targets and the navigator are printed side by
//! side with no table of objects between them.

mod build_files;
mod configurations;
mod dependencies;
mod file_types;
mod files;
mod folder_copies;
mod groups;
mod localized;
mod navigator;
mod objects;
mod packages;
mod phases;
mod printer;
mod products;
mod root;
mod rules;
mod scripts;
mod synchronized;
mod target;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use self::localized::Localized;
use self::printer::Label;

use super::catalog::Catalog;
use super::id::Id;
use crate::base::path::FilePath;
use crate::effects::Pieces;
use crate::graph::{Graph, NodeId, Presence, Project, ProjectId, Target};

pub fn render(catalog: &Catalog, id: ProjectId) -> Pieces {
    let context = Context::new(catalog, id);
    let ((shared, format), mut batches) = rayon::join(
        || root::print(&context),
        || context.members().par_iter().map(|&member| target::print(&context, member)).collect::<Vec<_>>(),
    );
    batches.push(shared);
    Pieces::new(objects::File::assemble(batches, format.object_version(), context.root))
}

/// One project, and the labels that its parts use for each other.
struct Context<'a> {
    catalog: &'a Catalog<'a>,
    graph: &'a Graph,
    id: ProjectId,
    project: &'a Project,
    root: Id,
    localized: Localized<'a>,
}

impl<'a> Context<'a> {
    fn new(catalog: &'a Catalog, id: ProjectId) -> Self {
        let (graph, root) = (catalog.graph, catalog.project_id(id));
        Self { catalog, graph, id, project: &graph[id], root, localized: Localized::new(catalog, id) }
    }

    fn members(&self) -> &'a [NodeId] {
        self.catalog.members(self.id)
    }

    fn targets(&self) -> impl Iterator<Item = (NodeId, &'a Target)> {
        self.catalog.targets(self.id)
    }

    fn target_label(&self, member: NodeId) -> Label<'a> {
        Label::new(self.catalog.target_id(member), &self.graph[member].name)
    }

    /// The file reference to a node's product, binary or SDK file.
    fn product_label(&self, node: NodeId) -> Label<'a> {
        let entry = self.catalog.entry(node);
        Label::new(self.root.with(entry.key), &entry.file_name)
    }

    /// The nodes that `list` gives for any target, each once and by name.
    fn collect_nodes<I: Iterator<Item = NodeId>>(&self, list: impl Fn(&'a Target) -> I) -> Vec<NodeId> {
        let nodes: FxHashSet<NodeId> = self.targets().flat_map(|(_, target)| list(target)).collect();
        let mut nodes: Vec<NodeId> = nodes.into_iter().collect();
        nodes.retain(|&node| !matches!(self.graph[node].presence, Presence::Pruned));
        nodes.sort_unstable_by_key(|&node| self.catalog.entry(node).rank);
        nodes
    }

    /// The `path` and `sourceTree` of something whose group stands for the project's folder.
    fn locate(&self, path: &FilePath) -> (String, &'static str) {
        let spelled = self.graph.setting_path(self.id, path);
        match spelled.strip_prefix("$(SRCROOT)") {
            Some(relative) => (relative.strip_prefix('/').unwrap_or(".").to_owned(), files::IN_GROUP),
            None => (spelled, "<absolute>"),
        }
    }
}
