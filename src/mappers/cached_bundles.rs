//! The target that copies cached bundles to the products folder, where a source build would leave them.
//!
//! A preview builds one module and no app, so nothing else would take them out of the cache. One
//! target does it for all, since Xcode lets only one command write a file.

use super::own_targets;
use crate::base::sorted;
use crate::graph::{CopyFiles, Destination, Graph, NodeId, Target};

const NAME: &str = "ForgeBundles";

/// Runs `render` on a mapped graph that has this target if it needs it, and leaves the graph as it was.
pub fn with_cached_bundles<T>(graph: &mut Graph, render: impl FnOnce(&mut Graph) -> T) -> T {
    let modules = graph.targets().filter(|(_, target)| !target.mapped.wiring.previewed_bundles.is_empty());
    let modules: Vec<NodeId> = modules.map(|(id, _)| id).collect();
    if modules.is_empty() {
        return render(graph);
    }
    own_targets::with_target(graph, NAME, &modules, add_copy_phase, render)
}

fn add_copy_phase(graph: &Graph, copier: &mut Target) {
    let bundles = graph.targets().flat_map(|(_, target)| &target.mapped.wiring.previewed_bundles);
    let products = sorted(bundles.copied());
    copier
        .copy_files
        .push(CopyFiles { products, ..CopyFiles::new("Copy Cached Bundles".into(), Destination::Products) });
}
