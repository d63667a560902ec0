//! Side tables: facts about nodes or projects that are kept beside the graph.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use rayon::prelude::*;

use super::{Graph, NodeId, ProjectId};

/// One value for each node.
pub type NodeMap<T> = IdMap<NodeId, T>;
/// One value for each project.
pub type ProjectMap<T> = IdMap<ProjectId, T>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdMap<I, T>(Vec<T>, PhantomData<I>);

impl<I, T> IdMap<I, T> {
    pub fn values(&self) -> std::slice::Iter<'_, T> {
        self.0.iter()
    }
}

impl<T> NodeMap<T> {
    pub fn new(graph: &Graph, value: impl FnMut(NodeId) -> T) -> Self {
        graph.ids().map(value).collect()
    }

    /// Like [`Self::new`], on all cores.
    pub fn in_parallel(graph: &Graph, value: impl Fn(NodeId) -> T + Sync) -> Self
    where
        T: Send,
    {
        Self::in_parallel_with(graph, || (), |(), id| value(id))
    }

    /// Like [`Self::in_parallel`], with scratch space that each thread reuses.
    pub fn in_parallel_with<S>(
        graph: &Graph,
        scratch: impl Fn() -> S + Send + Sync,
        value: impl Fn(&mut S, NodeId) -> T + Send + Sync,
    ) -> Self
    where
        T: Send,
    {
        let ids = (0..graph.nodes.len() as u32).into_par_iter().map(NodeId);
        Self(ids.map_init(scratch, value).collect(), PhantomData)
    }

    pub fn filled(graph: &Graph, value: T) -> Self
    where
        T: Clone,
    {
        Self(vec![value; graph.nodes.len()], PhantomData)
    }

    pub fn iter(&self) -> impl Iterator<Item = (NodeId, &T)> {
        (0..).map(NodeId).zip(&self.0)
    }

    /// The nodes whose value is `wanted`.
    pub fn ids_where(&self, wanted: impl Fn(&T) -> bool) -> Vec<NodeId> {
        self.iter().filter(|(_, value)| wanted(value)).map(|(id, _)| id).collect()
    }
}

impl<I, T> Default for IdMap<I, T> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

/// The values must come in the order of the ids.
impl<I, T> FromIterator<T> for IdMap<I, T> {
    fn from_iter<V: IntoIterator<Item = T>>(values: V) -> Self {
        Self(values.into_iter().collect(), PhantomData)
    }
}

impl<I: Into<usize>, T> Index<I> for IdMap<I, T> {
    type Output = T;
    fn index(&self, id: I) -> &T {
        &self.0[id.into()]
    }
}

impl<I: Into<usize>, T> IndexMut<I> for IdMap<I, T> {
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.into()]
    }
}

impl From<NodeId> for usize {
    fn from(id: NodeId) -> Self {
        id.index()
    }
}

impl From<ProjectId> for usize {
    fn from(id: ProjectId) -> Self {
        id.index()
    }
}

/// Some of a graph's nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NodeSet(NodeMap<bool>);

impl NodeSet {
    pub fn empty(graph: &Graph) -> Self {
        Self(NodeMap::filled(graph, false))
    }

    pub fn all(graph: &Graph) -> Self {
        Self(NodeMap::filled(graph, true))
    }

    pub fn matching(graph: &Graph, is_member: impl FnMut(NodeId) -> bool) -> Self {
        Self(NodeMap::new(graph, is_member))
    }

    pub fn contains(&self, id: NodeId) -> bool {
        self.0[id]
    }

    /// Says whether the node is new to the set.
    pub fn insert(&mut self, id: NodeId) -> bool {
        !std::mem::replace(&mut self.0[id], true)
    }

    pub fn iter(&self) -> impl Iterator<Item = NodeId> {
        self.0.iter().filter(|(_, is_member)| **is_member).map(|(id, _)| id)
    }
}

impl Extend<NodeId> for NodeSet {
    fn extend<I: IntoIterator<Item = NodeId>>(&mut self, ids: I) {
        for id in ids {
            self.insert(id);
        }
    }
}
