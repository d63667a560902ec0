//! Settings that follow from what a target holds and from what uses it.

use super::{Context, patch_targets};
use crate::effects::Effect;
use crate::graph::{Graph, NodeId, NodeSet, PlatformSet, Product};

pub fn fit_settings_to_products(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let has_tools = graph.targets().any(|(_, target)| target.product == Product::CommandLineTool);
    let needed_by_apps = |wanted: fn(PlatformSet) -> bool| {
        let apps =
            graph.targets().filter(|(_, it)| has_tools && it.product.is_app() && wanted(it.platform_set()));
        graph.reachable(apps.map(|(id, _)| id))
    };
    let for_apps = needed_by_apps(|_| true);
    let for_mac_apps = needed_by_apps(|platforms| !(platforms & PlatformSet::MACS).is_empty());
    let mut embedded = NodeSet::empty(graph);
    embedded.extend(graph.ids().flat_map(|id| &context.linking.parts[id].nested).map(|part| part.node));
    embedded.extend(graph.targets().flat_map(|(_, it)| &it.copy_files).flat_map(|it| &it.products).copied());

    patch_targets(graph, |graph, id, target, patch| {
        let is_set = |name: &str| graph.settings_in_each(id).any(|settings| settings.is_set(name));
        let mut set = |name: &str, value: &str| _ = patch.settings.insert(name.into(), value.into());
        if target.product.is_framework() && !is_set("DEFINES_MODULE") && graph.lacks_module(id) {
            set("DEFINES_MODULE", "NO");
        }
        // Xcode refuses a profile for these, and a project-wide one is meant for the app.
        for name in ["PROVISIONING_PROFILE", "PROVISIONING_PROFILE_SPECIFIER"] {
            if target.product.is_cacheable() && is_set_by_project(graph, id, name) {
                set(name, "");
            }
        }
        if target.product == Product::CommandLineTool && for_apps.contains(id) {
            // An archive with anything installed beside the app cannot be distributed.
            set("SKIP_INSTALL", "YES");
            // It only serves the build, and the project's identity is not one for the Mac.
            let serves_build = !embedded.contains(id) && !for_mac_apps.contains(id);
            if serves_build && target.entitlements.is_none() && !is_set("CODE_SIGN_ENTITLEMENTS") {
                set("CODE_SIGNING_ALLOWED", "NO");
            }
        }
    })
}

fn is_set_by_project(graph: &Graph, id: NodeId, name: &str) -> bool {
    graph.settings_in_each(id).any(|settings| settings.without_target().is_set(name))
}
