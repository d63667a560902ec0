//! Loads each macro into every compiler that can see its declaration.

use super::{Context, patch_targets, sorted};
use crate::effects::Effect;
use crate::graph::{Graph, Product, Target, quote_word};

pub fn is_macro(target: &Target) -> bool {
    target.product == Product::Macro
}

/// One mechanism serves built and cached macros alike, and reaches across projects.
pub fn load_macros(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let visible = context.visible(graph);
    patch_targets(graph, |graph, id, target, patch| {
        let nodes = visible[id.index()].iter().map(|found| &graph[found.node]);
        let plugins = nodes.filter_map(|node| {
            let plugin = node.target().filter(|other| is_macro(other))?;
            let path = match node.binary() {
                Some(binary) => graph.setting_path(target.project, &binary.path),
                // Where macOS products go, whichever platform is being built for.
                None => format!("$(BUILD_DIR)/$(CONFIGURATION)/{}", plugin.file_name()),
            };
            Some(quote_word(&format!("{path}#{}", plugin.module_name())))
        });
        patch.append("SWIFT_LOAD_BINARY_MACROS", sorted(plugins));
    })
}
