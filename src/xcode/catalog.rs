//! What every file needs to know about the nodes and projects, worked out once.

use super::id::Id;
use crate::graph::{Graph, Node, NodeId, NodeKind, NodeMap, Product, Project, ProjectId, ProjectMap, Target};

pub struct Catalog<'g> {
    pub graph: &'g Graph,
    /// The projects that are written: the root's, then the rest by path.
    pub projects: Vec<ProjectId>,
    project_ids: ProjectMap<Id>,
    members: ProjectMap<Vec<NodeId>>,
    entries: NodeMap<Entry>,
}

/// How output refers to one node.
pub struct Entry {
    /// Stands for the node in ids, whatever its place in the graph.
    pub key: Id,
    /// The name of its product, binary or SDK file.
    pub file_name: String,
    /// Its position among all nodes by name.
    pub rank: u32,
    /// A target that embeds this one or only has it built first, whose archive must not list it apart.
    pub container: Option<NodeId>,
}

impl<'g> Catalog<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        let mut entries = NodeMap::new(graph, |id| Entry::new(graph, &graph[id]));
        let mut by_name: Vec<NodeId> = graph.ids().collect();
        by_name.sort_unstable_by_key(|&id| (&graph[id].name, entries[id].key));

        let mut members: ProjectMap<_> = graph.project_ids().map(|_| Vec::new()).collect();
        for (rank, &id) in by_name.iter().enumerate() {
            entries[id].rank = rank as u32;
            let node = &graph[id];
            let Some(project) = node.project().filter(|_| node.is_in_project()) else { continue };
            members[project].push(id);
            for nested in node.target().iter().flat_map(|target| &target.mapped.wiring.nested) {
                entries[nested.node].container.get_or_insert(id);
            }
        }

        mark_built_first(graph, &by_name, &mut entries);

        let project_ids = graph.projects.iter().map(project_id).collect();
        let mut catalog = Self { graph, projects: Vec::new(), project_ids, members, entries };
        catalog.projects = graph.project_ids().filter(|&id| catalog.is_written(id)).collect();
        catalog.projects.sort_by_cached_key(|&id| (id != ProjectId::ROOT, graph[id].bundle()));
        catalog
    }

    pub fn is_written(&self, project: ProjectId) -> bool {
        !self.members(project).is_empty()
            || (project == ProjectId::ROOT && !self.graph[project].additional_files.is_empty())
    }

    /// The targets and foreign builds that the project builds, by name.
    pub fn members(&self, project: ProjectId) -> &[NodeId] {
        &self.members[project]
    }

    /// The members that are not foreign builds.
    pub fn targets(&self, project: ProjectId) -> impl Iterator<Item = (NodeId, &'g Target)> {
        self.members(project).iter().filter_map(|&id| Some((id, self.graph[id].target()?)))
    }

    pub fn entry(&self, node: NodeId) -> &Entry {
        &self.entries[node]
    }

    /// The id of the project's root object, from which its other ids descend.
    pub fn project_id(&self, project: ProjectId) -> Id {
        self.project_ids[project]
    }

    /// The id of a target or foreign build in its own project.
    pub fn target_id(&self, node: NodeId) -> Id {
        self.entry(node).key.child("target")
    }
}

/// Tests only run in their host, and an aggregate on its own groups products that are all wanted.
fn mark_built_first(graph: &Graph, by_name: &[NodeId], entries: &mut NodeMap<Entry>) {
    let is_aggregate = |id: NodeId| graph[id].product() == Some(Product::Aggregate);
    let ships = |id: &NodeId| graph[*id].product().is_some_and(|it| !it.is_test()) && !is_aggregate(*id);
    let mut waiting: Vec<NodeId> = by_name.iter().copied().filter(ships).collect();
    while let Some(id) = waiting.pop() {
        for used in graph[id].target().iter().flat_map(|target| &target.mapped.wiring.prerequisites) {
            let is_program = graph[used.node].product().is_some_and(|product| !product.is_cacheable());
            if is_program && entries[used.node].container.is_none() {
                entries[used.node].container = Some(id);
                waiting.extend(is_aggregate(used.node).then_some(used.node));
            }
        }
    }
}

impl Entry {
    fn new(graph: &Graph, node: &Node) -> Self {
        let key = match &node.kind {
            NodeKind::Target(_) | NodeKind::Foreign(_) => Id::of("member").child(&node.name),
            NodeKind::Prebuilt(binary) => Id::of("prebuilt").child(binary.path.as_str()),
            NodeKind::Sdk => Id::of("sdk").child(&node.name),
            NodeKind::Unmanaged(path) => {
                Id::of("unmanaged").child(path.as_ref().map_or(&node.name, |it| it.as_str()))
            }
            NodeKind::Package(product) => {
                let package = product.package.map_or("", |index| &graph.packages[index].name);
                Id::of("package").child(package).child(product.kind.name()).child(&node.name)
            }
        };
        let file_name = match (node.binary(), node.target()) {
            (Some(binary), _) => binary.path.name().to_owned(),
            (None, Some(target)) => graph.product_reference(&node.name, target),
            (None, None) => node.name.clone(),
        };
        Self { key, file_name, rank: 0, container: None }
    }
}

fn project_id(project: &Project) -> Id {
    // A package's folder says where it was checked out, not what it is.
    let place = match &project.package {
        Some(package) => Id::of("package project").child(&package.identity),
        None => Id::of("project").child(project.folder.as_str()),
    };
    place.child(&project.name)
}
