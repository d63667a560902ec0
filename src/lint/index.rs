//! What every target imports, and what its dependencies let it import.

use rustc_hash::FxHashMap;

use super::condition::Facts;
use super::sources::{self, Sources};
use super::{Form, modules};
use crate::graph::{Edge, Graph, NodeId, NodeMap, PlatformSet};

pub struct Index<'a> {
    pub graph: &'a Graph,
    modules: NodeMap<Vec<String>>,
    /// Empty for all but the workspace's own targets.
    sources: NodeMap<Sources>,
    /// The dependencies whose modules its dependents may import too.
    passed_on: NodeMap<Vec<&'a Edge>>,
    providers: FxHashMap<String, Vec<NodeId>>,
}

/// Modules, each with the platforms on which it can be imported.
pub type Available<'a> = FxHashMap<&'a str, PlatformSet>;

impl<'a> Index<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let modules = NodeMap::in_parallel(graph, |id| modules::of(graph, id));
        let mut providers: FxHashMap<String, Vec<NodeId>> = FxHashMap::default();
        for id in graph.ids() {
            for name in &modules[id] {
                providers.entry(name.clone()).or_default().push(id);
            }
        }
        let mut index =
            Self { graph, modules, sources: NodeMap::default(), passed_on: NodeMap::default(), providers };
        index.sources = NodeMap::in_parallel(graph, |id| index.scan(id));
        index.passed_on = NodeMap::in_parallel(graph, |id| index.exported_dependencies(id));
        index
    }

    pub fn modules(&self, id: NodeId) -> &[String] {
        &self.modules[id]
    }

    pub fn sources(&self, id: NodeId) -> &Sources {
        &self.sources[id]
    }

    pub fn providers(&self, module: &str) -> &[NodeId] {
        self.providers.get(module).map_or(&[], Vec::as_slice)
    }

    /// The modules of these dependencies, and of all that they pass on.
    pub fn available<'e>(&self, edges: impl IntoIterator<Item = &'e Edge>) -> Available<'_> {
        let mut reached: FxHashMap<NodeId, PlatformSet> = FxHashMap::default();
        let mut available = Available::default();
        let mut pending: Vec<_> = edges.into_iter().map(|edge| (edge.to, edge.platforms)).collect();
        while let Some((id, platforms)) = pending.pop() {
            let known = reached.entry(id).or_default();
            if known.covers(platforms) {
                continue;
            }
            *known = *known | platforms;
            self.offer(id, platforms, &mut available);
            pending.extend(self.passed_on[id].iter().map(|edge| (edge.to, edge.platforms & platforms)));
        }
        available
    }

    /// The modules of the node's own dependencies alone.
    pub fn declared(&self, id: NodeId) -> Available<'_> {
        let mut declared = Available::default();
        for edge in &self.graph[id].dependencies {
            self.offer(edge.to, edge.platforms, &mut declared);
        }
        declared
    }

    fn offer<'s>(&'s self, id: NodeId, platforms: PlatformSet, available: &mut Available<'s>) {
        for module in self.modules(id) {
            let known = available.entry(module).or_default();
            *known = *known | platforms;
        }
    }

    fn scan(&self, id: NodeId) -> Sources {
        let Some(target) = self.graph[id].target().filter(|_| !self.graph.is_pinned(id)) else {
            return Sources::default();
        };
        let declared = self.declared(id);
        let facts = Facts { declared: &|module| declared.get(module).copied(), is_set: &|_| None };
        sources::scan(self.graph, id, target, facts)
    }

    /// A package passes on everything, as under SwiftPM: its inner targets cannot be declared.
    fn exported_dependencies(&self, id: NodeId) -> Vec<&'a Edge> {
        let imports = self.sources(id).imports().map(|(_, import)| import);
        let exported: Vec<_> = imports.filter(|import| import.form == Form::Exported).collect();
        let passes_on = |edge: &&Edge| {
            self.graph.is_from_package(id)
                || exported.iter().any(|import| self.modules(edge.to).contains(&import.name))
        };
        self.graph[id].dependencies.iter().filter(passes_on).collect()
    }
}
