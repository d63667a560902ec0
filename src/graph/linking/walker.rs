//! A traversal that carries platform conditions: intersected along a path, united across paths.

use super::role::Role;
use crate::graph::{Edge, Graph, Link, NodeId, NodeMap, PlatformSet, Use};

pub enum Step {
    Skip,
    /// Record the node and stop there.
    Take,
    /// Record the node and go on below it.
    Enter,
}

/// Scratch space for one thread, so that a walk costs only what it reaches.
pub struct Walker<'a> {
    graph: &'a Graph,
    roles: &'a NodeMap<Role>,
    marks: NodeMap<Mark>,
    touched: Vec<NodeId>,
    waiting: Vec<(NodeId, PlatformSet)>,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    reached: PlatformSet,
    entered: PlatformSet,
    required: bool,
}

impl<'a> Walker<'a> {
    pub fn new(graph: &'a Graph, roles: &'a NodeMap<Role>) -> Self {
        Self {
            graph,
            roles,
            marks: NodeMap::filled(graph, Mark::default()),
            touched: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// What lies below `start` on `platforms`, sorted by id. `step` is given each edge's source too.
    /// A node is entered again only with platforms that are new to it, so at most six times.
    pub fn walk(
        &mut self,
        start: NodeId,
        platforms: PlatformSet,
        step: impl Fn(NodeId, &Edge, Role) -> Step,
    ) -> Vec<Use> {
        self.waiting.push((start, platforms));
        while let Some((from, platforms)) = self.waiting.pop() {
            for edge in &self.graph[from].dependencies {
                let role = self.roles[edge.to];
                let platforms = platforms & edge.platforms & role.platforms_as_part();
                let is_absent = platforms.is_empty() || edge.link == Link::BuildOnly;
                let step = if is_absent { Step::Skip } else { step(from, edge, role) };
                if matches!(step, Step::Skip) {
                    continue;
                }
                let mark = &mut self.marks[edge.to];
                if mark.reached.is_empty() {
                    self.touched.push(edge.to);
                }
                mark.reached = mark.reached | platforms;
                mark.required |= edge.link != Link::Optional;
                if matches!(step, Step::Enter) && !mark.entered.covers(platforms) {
                    self.waiting.push((edge.to, platforms - mark.entered));
                    mark.entered = mark.entered | platforms;
                }
            }
        }
        self.touched.sort_unstable();
        let found = self.touched.drain(..).map(|node| {
            let mark = std::mem::take(&mut self.marks[node]);
            Use { node, platforms: mark.reached, weak: !mark.required }
        });
        found.collect()
    }
}

/// Takes from each use the platforms on which `other`, which is sorted by id, has it too.
pub fn subtract(uses: &mut Vec<Use>, other: &[Use]) {
    uses.retain_mut(|own| {
        if let Ok(at) = other.binary_search_by_key(&own.node, |found| found.node) {
            own.platforms = own.platforms - other[at].platforms;
        }
        !own.platforms.is_empty()
    });
}
