//! Dependency order, and plain reachability.

use super::{Graph, NodeId, NodeMap, NodeSet};
use crate::base::diagnostic::Diagnostic;

impl Graph {
    /// Every node, each after all that it depends on. Fails with a cycle spelled out.
    pub fn order(&self) -> Result<Vec<NodeId>, Diagnostic> {
        #[derive(Clone, Copy, PartialEq)]
        enum Mark {
            Unseen,
            Open,
            Done,
        }
        let mut marks = NodeMap::filled(self, Mark::Unseen);
        let mut order = Vec::with_capacity(self.nodes.len());
        // Each open node, with the number of its edges that have been followed.
        let mut open: Vec<(NodeId, usize)> = Vec::new();
        for start in self.ids() {
            if marks[start] == Mark::Unseen {
                open.push((start, 0));
            }
            while let Some((id, followed)) = open.last_mut() {
                marks[*id] = Mark::Open;
                let Some(edge) = self[*id].dependencies.get(*followed) else {
                    marks[*id] = Mark::Done;
                    order.push(*id);
                    open.pop();
                    continue;
                };
                *followed += 1;
                match marks[edge.to] {
                    Mark::Unseen => open.push((edge.to, 0)),
                    Mark::Open => {
                        let first = open.iter().position(|(id, _)| *id == edge.to).unwrap_or_default();
                        return Err(self.cycle(&open[first..]));
                    }
                    Mark::Done => {}
                }
            }
        }
        Ok(order)
    }

    fn cycle(&self, members: &[(NodeId, usize)]) -> Diagnostic {
        const LABELLED: usize = 8;
        const NAMED: usize = 40;
        let mut names: Vec<&str> =
            members.iter().chain(&members[..1]).map(|(id, _)| self[*id].name.as_str()).collect();
        let skipped = format!("({} more)", names.len().saturating_sub(NAMED));
        if names.len() > NAMED + 1 {
            names.splice(NAMED / 2..names.len() - NAMED / 2, [skipped.as_str()]);
        }
        let error = Diagnostic::error(format!("dependency cycle: {}", names.join(" -> ")));
        let error = members.iter().take(LABELLED).fold(error, |error, &(id, followed)| {
            let edge = &self[id].dependencies[followed - 1];
            error.label(&edge.origin, format!("{} depends on {}", self[id].name, self[edge.to].name))
        });
        error
            .help("remove one of these dependencies, or move what they share into a new target")
            .code("cycle")
    }

    /// `roots` and all that they depend on.
    pub fn reachable(&self, roots: impl IntoIterator<Item = NodeId>) -> NodeSet {
        let mut reached = NodeSet::empty(self);
        let mut waiting: Vec<NodeId> = roots.into_iter().collect();
        while let Some(id) = waiting.pop() {
            if reached.insert(id) {
                waiting.extend(self[id].dependencies.iter().map(|edge| edge.to));
            }
        }
        reached
    }
}
