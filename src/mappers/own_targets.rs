//! Targets that forge adds to a workspace for its own ends, and that no command lists.

use crate::base::derived;
use crate::base::path::FilePath;
use crate::graph::{Graph, Node, NodeId, NodeKind, PlatformSet, Product, Project, Target, Use};

/// Each has a project of its own, so that no setting of the user's reaches it.
pub fn project(name: &str) -> Project {
    Project::new(name.into(), FilePath::new(derived::FOLDER).child(name))
}

/// Runs `render` while `waiting` depend on an aggregate target that `fill` has given its phases, and leaves
/// the graph as it was.
pub fn with_target<T>(
    graph: &mut Graph,
    name: &str,
    waiting: &[NodeId],
    fill: impl FnOnce(&Graph, &mut Target),
    render: impl FnOnce(&mut Graph) -> T,
) -> T {
    let project = graph.add_project(project(name));
    let mut name = name.to_owned();
    while graph.nodes.iter().any(|node| node.name.eq_ignore_ascii_case(&name)) {
        name.push('_');
    }
    // With no platforms it follows the destination.
    let mut target = Target::new(project, Product::Aggregate, name.clone());
    fill(graph, &mut target);
    let node = graph.add(Node::new(name, NodeKind::Target(Box::new(target))));
    for &id in waiting {
        if let Some(target) = graph[id].target_mut() {
            target.mapped.wiring.prerequisites.push(Use { node, platforms: PlatformSet::ALL, weak: false });
        }
    }
    let rendered = render(graph);
    for &id in waiting {
        if let Some(target) = graph[id].target_mut() {
            target.mapped.wiring.prerequisites.pop();
        }
    }
    graph.nodes.pop();
    graph.projects.pop();
    rendered
}
