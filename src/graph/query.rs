//! Choosing targets by name or by `tag:NAME`.

use super::{Graph, NodeId};
use crate::base::diagnostic::Diagnostic;

/// The code of the error for a name that no target has.
pub const UNKNOWN_TARGET: &str = "unknown-target";

impl Graph {
    /// Targets and foreign builds: the nodes that users can name.
    pub fn named(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.ids().filter(|&id| self[id].project().is_some())
    }

    pub fn find(&self, name: &str) -> Result<NodeId, Diagnostic> {
        self.named().find(|&id| self[id].name == name).ok_or_else(|| {
            Diagnostic::error(format!("unknown target '{name}'"))
                .help("`forge graph` shows the targets")
                .code(UNKNOWN_TARGET)
                .suggest(name, self.named().map(|id| self[id].name.as_str()))
        })
    }

    pub fn tagged(&self, tag: &str) -> Result<Vec<NodeId>, Diagnostic> {
        let found: Vec<NodeId> =
            self.named().filter(|&id| self[id].tags.iter().any(|own| own == tag)).collect();
        if found.is_empty() {
            let tags = self.nodes.iter().flat_map(|node| &node.tags).map(String::as_str);
            return Err(Diagnostic::error(format!("no target has the tag '{tag}'")).suggest(tag, tags));
        }
        Ok(found)
    }

    /// A target's name, or `tag:NAME`.
    pub fn query(&self, query: &str) -> Result<Vec<NodeId>, Diagnostic> {
        match query.strip_prefix("tag:") {
            Some(tag) => self.tagged(tag),
            None => Ok(vec![self.find(query)?]),
        }
    }

    /// What any of the queries matches.
    pub fn query_all(&self, queries: &[String]) -> Result<Vec<NodeId>, Diagnostic> {
        Ok(queries.iter().map(|query| self.query(query)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub fn is_from_package(&self, id: NodeId) -> bool {
        self[id].project().is_some_and(|project| self[project].package.is_some())
    }

    /// Whether this is from a remote package. The targets of a local one count as the user's own.
    pub fn is_pinned(&self, id: NodeId) -> bool {
        self[id].project().is_some_and(|project| self[project].is_pinned())
    }

    pub fn sort_by_name(&self, ids: &mut [NodeId]) {
        ids.sort_by_key(|&id| &self[id].name);
    }
}
