//! The target that copies cached bundles to the products folder, where a source build would leave them.
//!
//! A preview builds one module and no app, so nothing else would take them out of the cache. One
//! target does it for all, since Xcode lets only one command write a file.

use crate::base::path::FilePath;
use crate::base::{derived, sorted};
use crate::graph::{
    CopyFiles, Destination, Graph, Node, NodeId, NodeKind, PlatformSet, Product, Project, Target, Use,
};

const NAME: &str = "ForgeBundles";

/// Runs `render` on a mapped graph that has this target if it needs it, and leaves the graph as it was.
pub fn with_cached_bundles<T>(graph: &mut Graph, render: impl FnOnce(&mut Graph) -> T) -> T {
    let modules = graph.targets().filter(|(_, target)| !target.mapped.wiring.previewed_bundles.is_empty());
    let modules: Vec<NodeId> = modules.map(|(id, _)| id).collect();
    if modules.is_empty() {
        return render(graph);
    }
    let copier = Use { node: add_target(graph), platforms: PlatformSet::ALL, weak: false };
    for &id in &modules {
        if let Some(target) = graph[id].target_mut() {
            target.mapped.wiring.prerequisites.push(copier);
        }
    }
    let rendered = render(graph);
    for &id in &modules {
        if let Some(target) = graph[id].target_mut() {
            target.mapped.wiring.prerequisites.pop();
        }
    }
    graph.nodes.pop();
    graph.projects.pop();
    rendered
}

/// It has a project of its own, so that no setting of the user's reaches it.
fn add_target(graph: &mut Graph) -> NodeId {
    let bundles = graph.targets().flat_map(|(_, target)| &target.mapped.wiring.previewed_bundles);
    let products = sorted(bundles.copied());
    let project = graph.add_project(Project::new(NAME.into(), FilePath::new(derived::FOLDER).child(NAME)));
    let mut name = NAME.to_owned();
    while graph.nodes.iter().any(|node| node.name.eq_ignore_ascii_case(&name)) {
        name.push('_');
    }
    // With no platforms it follows the destination.
    let mut target = Target::new(project, Product::Aggregate, name.clone());
    target
        .copy_files
        .push(CopyFiles { products, ..CopyFiles::new("Copy Cached Bundles".into(), Destination::Products) });
    graph.add(Node::new(name, NodeKind::Target(Box::new(target))))
}
