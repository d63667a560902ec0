//! Mistakes that the shape of the graph gives away.

mod edges;
mod files;
mod info_plist;
mod namesakes;
mod settings;
mod static_code;
mod targets;

use rayon::prelude::*;

pub use self::info_plist::lint_info_plist;
pub use self::namesakes::Namesakes;
pub use self::settings::place_of_setting;
use super::{Graph, Linking, NodeId};
use crate::base::diagnostic::Diagnostics;

pub fn lint(graph: &Graph, order: &[NodeId], linking: &Linking, diagnostics: &mut Diagnostics) {
    // A remote package's author has answered for its targets, and forge for the attributes of a local one's.
    for (id, target) in graph.targets().filter(|&(id, _)| !graph.is_pinned(id)) {
        if !graph.is_from_package(id) {
            targets::lint(graph, id, target, diagnostics);
        }
        edges::lint(graph, id, target, linking, diagnostics);
    }
    let own: Vec<_> = graph.targets().filter(|(id, _)| !graph.is_from_package(*id)).collect();
    diagnostics
        .0
        .par_extend(own.into_par_iter().flat_map_iter(|(id, target)| files::lint(graph, id, target)));
    settings::lint(graph, diagnostics);
    namesakes::lint(graph, order, diagnostics);
    targets::clashing_products(graph, diagnostics);
    super::refuse_unspellable_paths(graph, diagnostics);
    static_code::linked_twice(graph, order, linking, diagnostics);
}
