//! Generated privacy manifests.

use super::plists::xml;
use super::{Context, owns};
use crate::base::derived::PRIVACY;
use crate::effects::Effect;
use crate::graph::{Graph, Resource};

/// Runs before the pass for `Bundle.module`, to which this is a resource like any other.
pub fn write_privacy_manifests(graph: &mut Graph, _: &Context) -> Vec<Effect> {
    let mut effects = owns(graph, PRIVACY.folder, PRIVACY.patterns);
    for id in graph.ids() {
        let Some(target) = graph[id].target().filter(|_| graph[id].is_in_project()) else { continue };
        let Some(keys) = target.privacy_manifest.clone() else { continue };
        let folder = graph[target.project].derived().child(PRIVACY.folder).child(&graph[id].name);
        let path = folder.child("PrivacyInfo.xcprivacy");
        effects.push(Effect::file(path.clone(), xml(keys)));
        if let Some(target) = graph[id].target_mut() {
            let at = target.resources.partition_point(|other| other.path < path);
            target.resources.insert(at, Resource::new(path));
        }
    }
    effects
}
