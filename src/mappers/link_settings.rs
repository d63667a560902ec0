//! Settings without which Xcode would link too much, or nothing at all.

use super::{Context, patch_targets};
use crate::effects::Effect;
use crate::graph::{Graph, NodeKind, quoted};

pub fn add_link_settings(graph: &mut Graph, _: &Context) -> Vec<Effect> {
    patch_targets(graph, |graph, _, target, patch| {
        let links = &target.mapped.wiring.links;
        // Each target of a package is one object file in the products folder. An archive that took
        // them in would repeat code that the app links too.
        if target.product.is_static()
            && !target.overrides.exact
            && links.iter().any(|found| matches!(graph[found.node].kind, NodeKind::Package(_)))
        {
            patch.append(
                "EXCLUDED_SOURCE_FILE_NAMES",
                [quoted("$(CONFIGURATION)$(EFFECTIVE_PLATFORM_NAME)/*.o")],
            );
        }
        // Xcode makes no binary without an object file, and dependents link this one. The versioning
        // system supplies a source file.
        if target.product.is_dynamic() && !target.has_code() {
            patch.settings.insert("VERSIONING_SYSTEM".into(), "apple-generic".into());
        }
    })
}
