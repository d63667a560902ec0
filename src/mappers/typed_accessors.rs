//! Writes the typed accessors of resources, and adds them to their targets.

use super::{Context, patch_targets};
use crate::base::derived::SOURCES;
use crate::effects::Effect;
use crate::graph::{AccessorKind, Graph, Source};

/// Runs after the pass for `Bundle.module`, which also claims these files.
pub fn add_typed_accessors(graph: &mut Graph, _: &Context) -> Vec<Effect> {
    patch_targets(graph, |graph, id, target, patch| {
        for accessors in &target.accessors {
            let title = match accessors.kind {
                AccessorKind::Assets => "Assets",
                AccessorKind::Bundle => "BundleClass",
                AccessorKind::Fonts => "Fonts",
                AccessorKind::Plists => "Plists",
                AccessorKind::Strings => "Strings",
            };
            let name = format!("Forge{title}+{}.swift", graph[id].name);
            let path = graph[target.project].derived().child(SOURCES.folder).child(&name);
            patch.sources.push(Source::new(path.clone()));
            patch.effects.push(Effect::file(path, accessors.code.clone()));
        }
    })
}
