//! What every format shows. Its serialised form is the JSON output, and so a promise.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::base::path::FilePath;
use crate::graph::{Edge, Graph, Link, Node, NodeId, NodeKind, Platform, PlatformSet, Product};

const VERSION: u32 = 1;

/// Sorted throughout, and free of anything that depends on where the checkout or the cache is.
#[derive(Serialize)]
pub struct View<'a> {
    version: u32,
    pub(super) workspace: &'a str,
    pub(super) nodes: Vec<NodeView<'a>>,
}

#[derive(Serialize)]
pub(super) struct NodeView<'a> {
    pub id: String,
    pub name: &'a str,
    pub kind: &'static str,
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub product: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    project: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    package: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<&'a str>,
    platforms: BTreeMap<&'static str, &'a str>,
    tags: Vec<&'a str>,
    pub dependencies: Vec<EdgeView>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Built with the workspace.
    Source,
    /// Replaced by an artifact from the cache.
    Binary,
    /// Vendored, or part of an SDK.
    Prebuilt,
    /// Left out of its project, having nothing to build. It still joins other nodes together.
    Pruned,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Source => "source",
            Self::Binary => "binary",
            Self::Prebuilt => "prebuilt",
            Self::Pruned => "pruned",
        }
    }
}

impl Serialize for Status {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(super) struct EdgeView {
    pub id: String,
    pub link: &'static str,
    /// Absent if the dependency always holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub platforms: Option<Vec<&'static str>>,
}

impl<'a> View<'a> {
    /// `status` gives `None` for a node to leave out.
    pub fn new(graph: &'a Graph, status: impl Fn(NodeId) -> Option<Status>) -> Self {
        let ids = ids(graph, |&id| status(id).is_some());
        let view = |(&id, name): (&NodeId, &String)| {
            Some(node_view(graph, &graph[id], name.clone(), status(id)?, &ids))
        };
        let mut nodes: Vec<NodeView> = ids.iter().filter_map(view).collect();
        nodes.sort_unstable_by(|a, b| a.id.cmp(&b.id));
        Self { version: VERSION, workspace: &graph.name, nodes }
    }
}

/// A unique name for each node that is shown.
fn ids(graph: &Graph, is_kept: impl Fn(&NodeId) -> bool + Copy) -> BTreeMap<NodeId, String> {
    let targets = || graph.ids().filter(|&id| graph[id].project().is_some()).filter(is_kept);
    let used = targets().flat_map(|id| &graph[id].dependencies).map(|edge| edge.to).filter(is_kept);
    let mut shown: Vec<NodeId> = targets().chain(used).collect();
    shown.sort_unstable_by_key(|&id| (vendored_path(&graph[id]), id));
    shown.dedup();

    let mut uses: BTreeMap<String, usize> = BTreeMap::new();
    let unique = |id: NodeId| {
        let node = &graph[id];
        let name =
            if node.project().is_some() { node.name.clone() } else { [kind(node), &node.name].join(":") };
        match *uses.entry(name.clone()).and_modify(|number| *number += 1).or_insert(1) {
            1 => (id, name),
            number => (id, format!("{name}#{number}")),
        }
    };
    shown.into_iter().map(unique).collect()
}

fn kind(node: &Node) -> &'static str {
    match node.kind {
        NodeKind::Target(_) => "target",
        NodeKind::Foreign(_) => "foreign-build",
        NodeKind::Prebuilt(_) => "prebuilt",
        NodeKind::Sdk => "sdk",
        NodeKind::Unmanaged(_) => "unmanaged",
        NodeKind::Package(_) => "package-product",
    }
}

fn vendored_path(node: &Node) -> Option<&FilePath> {
    match &node.kind {
        NodeKind::Prebuilt(binary) => Some(&binary.path),
        _ => None,
    }
}

fn node_view<'a>(
    graph: &'a Graph,
    node: &'a Node,
    id: String,
    status: Status,
    ids: &BTreeMap<NodeId, String>,
) -> NodeView<'a> {
    let project = node.project().map(|project| &graph[project]);
    let platforms = node.target().into_iter().flat_map(|target| &target.platforms);
    let mut tags: Vec<&str> = node.tags.iter().map(String::as_str).collect();
    tags.sort_unstable();
    tags.dedup();
    let mut dependencies: Vec<_> = node.dependencies.iter().filter_map(|edge| edge_view(edge, ids)).collect();
    dependencies.sort_unstable();
    dependencies.dedup();
    NodeView {
        id,
        name: &node.name,
        kind: kind(node),
        status,
        product: node.product().map(Product::name).or(node.binary().map(|binary| binary.form.name())),
        project: project.map(|project| project.name.as_str()),
        package: project
            .and_then(|project| project.package.as_ref())
            .map(|package| package.identity.as_str()),
        path: vendored_path(node).and_then(|path| path.below(&FilePath::root())),
        platforms: platforms.map(|(platform, version)| (platform.name(), version.as_str())).collect(),
        tags,
        dependencies,
    }
}

fn edge_view(edge: &Edge, ids: &BTreeMap<NodeId, String>) -> Option<EdgeView> {
    let condition = (edge.platforms != PlatformSet::ALL).then(|| edge.platforms.iter().map(Platform::name));
    Some(EdgeView {
        id: ids.get(&edge.to)?.clone(),
        link: edge.link.name(),
        platforms: condition.map(Vec::from_iter),
    })
}

impl EdgeView {
    /// What sets it apart from a plain dependency; empty if nothing does.
    pub fn label(&self) -> String {
        let link = (self.link != Link::Required.name()).then(|| format!("link: {}", self.link));
        let parts: Vec<String> = self.platforms.iter().map(|names| names.join(", ")).chain(link).collect();
        parts.join("; ")
    }
}
