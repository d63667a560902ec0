//! Mistakes that the shape of the graph gives away.

mod edges;
mod files;
mod info_plist;
mod namesakes;
mod place;
mod scripts;
mod settings;
mod static_code;
mod targets;

use rayon::prelude::*;

pub use self::info_plist::lint_info_plist;
pub use self::namesakes::Namesakes;
pub use self::place::place_of_setting;
use super::{Graph, Linking, NodeId, Target};
use crate::base::diagnostic::Diagnostics;

pub fn lint(graph: &Graph, order: &[NodeId], linking: &Linking, diagnostics: &mut Diagnostics) {
    let deployments = edges::deployments(graph);
    // A remote package's author has answered for its targets, and forge for the attributes of a local one's.
    for (id, target) in graph.targets().filter(|&(id, _)| !graph.is_pinned(id)) {
        if !graph.is_from_package(id) {
            targets::lint(graph, id, target, diagnostics);
        }
        edges::lint(graph, id, target, linking, &deployments, diagnostics);
    }
    let own: Vec<_> = graph.targets().filter(|(id, _)| !graph.is_from_package(*id)).collect();
    let of_target = |&(id, target): &(NodeId, &Target)| {
        files::lint(graph, id, target).into_iter().chain(scripts::lint(graph, id, target))
    };
    diagnostics.0.par_extend(own.par_iter().flat_map_iter(of_target));
    settings::lint(graph, &own, diagnostics);
    namesakes::lint(graph, order, diagnostics);
    targets::clashing_products(graph, diagnostics);
    super::refuse_unspellable_paths(graph, diagnostics);
    static_code::linked_twice(graph, order, linking, diagnostics);
}
