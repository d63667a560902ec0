//! The two rules: every import is declared, and every declared library is imported.

mod undeclared;
mod unused;

pub use self::undeclared::how_to_declare;
use super::allow::AllowList;
use super::index::Index;
use crate::base::diagnostic::Diagnostics;
use crate::graph::{Graph, NodeId, Target};
use crate::manifest::LintSpec;

#[derive(Default)]
pub struct Report {
    /// In the order of targets' names.
    pub findings: Diagnostics,
    /// The dependencies that would mend the undeclared imports.
    pub missing: Vec<Missing>,
}

#[derive(Clone, Copy)]
pub struct Missing {
    pub importer: NodeId,
    pub provider: NodeId,
}

/// Reads the sources of the workspace's own targets.
pub fn check(graph: &Graph, spec: Option<&LintSpec>) -> Report {
    let index = Index::new(graph);
    let mut undeclared = AllowList::new(spec.map_or(&[], |spec| &spec.allow_undeclared));
    let mut unused = AllowList::new(spec.map_or(&[], |spec| &spec.allow_unused));
    let mut targets: Vec<_> = graph.targets().collect();
    targets.sort_by_key(|&(id, _)| &graph[id].name);
    let mut report = Report::default();
    for (id, target) in targets {
        let checker = Checker { index: &index, graph, id, name: &graph[id].name, target };
        report.findings.append(index.sources(id).errors.clone());
        checker.undeclared_imports(&mut undeclared, &mut report);
        report.findings.0.extend(checker.unused_dependencies(&mut unused));
    }
    report.findings.0.extend(undeclared.needless().chain(unused.needless()));
    report
}

struct Checker<'a> {
    index: &'a Index<'a>,
    graph: &'a Graph,
    id: NodeId,
    name: &'a str,
    target: &'a Target,
}

#[cfg(test)]
mod tests;
