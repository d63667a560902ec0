//! The names of resource bundles. Packages open theirs by name, so it has to be SwiftPM's.

use std::collections::BTreeMap;

use super::catalog::{Catalog, Key};
use super::names;
use crate::graph::{Graph, NodeId, Product, Target, identifier};

pub fn name_all(graph: &mut Graph, catalog: &Catalog, nodes: &BTreeMap<Key, NodeId>) {
    // These would mean something in a path or in a build setting.
    let safe = |c: char| if c.is_control() || "/:$\\\"".contains(c) { '_' } else { c };
    let mut wanted = BTreeMap::new();
    for (&key, &id) in nodes.iter().filter(|(_, id)| graph[**id].target().is_some_and(has_resources)) {
        let name = format!("{}_{}", catalog.packages[key.package].manifest.name, catalog.target(key).name);
        wanted.insert(id, name.chars().map(safe).collect::<String>());
    }
    let bundles = graph.targets().filter(|(_, target)| target.product == Product::Bundle);
    let taken = bundles.map(|(_, target)| target.product_name.clone());
    let qualified = |id: NodeId, _: &str| {
        let project = graph[id].project().map_or("", |project| &graph[project].name);
        identifier(&format!("{project}_{}", graph[id].name))
    };
    for (id, name) in names::unique(&wanted, taken, qualified) {
        let Some(target) = graph[id].target_mut() else { continue };
        if target.member_files().any(|path| matches!(path.extension(), "mlmodel" | "mlpackage")) {
            let language = if target.has_swift() { "Swift" } else { "Objective-C" };
            target.settings.base.entry("COREML_CODEGEN_LANGUAGE".into()).or_insert(language.into());
        }
        target.settings.base.entry("PACKAGE_RESOURCE_BUNDLE_NAME".into()).or_insert(name.into());
    }
}

fn has_resources(target: &Target) -> bool {
    !target.resources.is_empty()
        || !target.copy_files.is_empty()
        || target.member_files().any(|path| matches!(path.extension(), "metal" | "mlmodel" | "mlpackage"))
}
