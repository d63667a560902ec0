//! Finding the scheme that a command names, before the mappers have added the automatic ones.

use crate::base::diagnostic::Diagnostic;
use crate::graph::{Graph, NodeId, Product, Scheme, Testable};

/// A custom scheme, else a target's own, else the workspace's.
pub fn named(graph: &Graph, name: &str) -> Result<Scheme, Diagnostic> {
    let declared =
        graph.schemes.iter().filter(|scheme| scheme.name == name).min_by_key(|it| it.automatic_for.is_some());
    if let Some(custom) = declared.filter(|scheme| scheme.automatic_for.is_none()) {
        return Ok(custom.clone());
    }
    let own = || graph.named().filter(|&id| !graph.is_from_package(id));
    let whole = format!("{}-Workspace", graph.name);
    let target = graph.named().find(|&id| graph[id].name == name);
    if target.is_none() && name != whole {
        let names =
            graph.schemes.iter().map(|it| it.name.as_str()).chain(own().map(|id| graph[id].name.as_str()));
        let error = Diagnostic::error(format!("unknown scheme '{name}'"));
        return Err(error
            .help(format!("name a scheme, a target or {whole}"))
            .suggest(name, names.chain([&*whole])));
    }
    let mut scheme =
        declared.cloned().unwrap_or_else(|| graph.automatic_schemes.new_scheme(name.to_owned(), None));
    if scheme.build.is_empty() {
        scheme.build = target.map_or_else(|| own().collect(), |id| vec![id]);
    }
    let tests_it = |&id: &NodeId| {
        let is_about = |target| id == target || graph[id].dependencies.iter().any(|edge| edge.to == target);
        graph[id].product().is_some_and(Product::is_test) && target.is_none_or(is_about)
    };
    for id in graph.ids().filter(tests_it).filter(|_| scheme.test.plans.is_empty()).collect::<Vec<_>>() {
        if !scheme.test.targets.iter().any(|testable| testable.target == id) {
            scheme.test.targets.push(Testable::new(id));
        }
    }
    Ok(scheme)
}
