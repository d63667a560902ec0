//! Loads each macro into every compiler that can see its declaration.

use super::{Context, patch_targets};
use crate::base::sorted;
use crate::effects::Effect;
use crate::graph::{Graph, Product, Target, quote_word};

const KEY: &str = "SWIFT_LOAD_BINARY_MACROS";

pub fn is_macro(target: &Target) -> bool {
    target.product == Product::Macro
}

/// One mechanism serves built and cached macros alike, and reaches across projects.
pub fn load_macros(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let visible = context.visible(graph);
    patch_targets(graph, |graph, id, target, patch| {
        let mut everywhere = Vec::new();
        for found in &visible[id] {
            let node = &graph[found.node];
            let Some(plugin) = node.target().filter(|other| is_macro(other)) else { continue };
            let path = match node.binary() {
                Some(binary) => graph.setting_path(target.project, &binary.path),
                // Where macOS products go, whichever platform is being built for.
                None => format!("$(BUILD_DIR)/$(CONFIGURATION)/{}", plugin.file_name()),
            };
            let element = quote_word(&format!("{path}#{}", graph.module_name(found.node)));
            // Xcode makes each plugin an input of the compiler, so it may be named only where it is built.
            match found.platforms.covers(target.platform_set()) {
                true => everywhere.push(element),
                false => patch.append_on(found.platforms, KEY, &[element]),
            }
        }
        patch.append(KEY, sorted(everywhere));
    })
}
