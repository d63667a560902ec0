//! Generated Info.plists and entitlements.

use plist::{Dictionary, Value};
use rustc_hash::FxHashMap;

use super::{Context, owns, patch_targets};
use crate::base::derived::{ENTITLEMENTS, INFO_PLISTS};
use crate::effects::Effect;
use crate::graph::{Configuration, Graph, InfoPlist, NodeId, Platform, PlistSource, Settings, Target};

pub fn write_plists(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let mut parents: FxHashMap<NodeId, NodeId> = FxHashMap::default();
    let mut ids: Vec<NodeId> =
        graph.ids().filter(|&id| !context.linking.parts[id].nested.is_empty()).collect();
    graph.sort_by_name(&mut ids);
    for &id in ids.iter().rev() {
        parents.extend(context.linking.parts[id].nested.iter().map(|part| (part.node, id)));
    }
    let mut effects = patch_targets(graph, |graph, id, target, patch| {
        let (derived, name) = (graph[target.project].derived(), &graph[id].name);
        let parent = parents.get(&id).filter(|_| target.is_watch_app());
        let mut settings = Settings::new();
        let companion = parent.map(|&parent| companion_id(graph, target, parent, &mut settings));
        if let Some(InfoPlist { keys, takes_settings, .. }) = InfoPlist::generated(graph, id, companion) {
            const GENERATE: &str = "GENERATE_INFOPLIST_FILE";
            if takes_settings && !graph.settings_in_each(id).any(|it| it.is_set(GENERATE)) {
                settings.insert(GENERATE.into(), "YES".into());
            }
            patch.settings = settings;
            let path = derived.child(INFO_PLISTS.folder).child(&format!("{name}-Info.plist"));
            patch.info_plist = Some(PlistSource::File(path.clone()));
            patch.effects.push(Effect::file(path, xml(keys)));
        }
        if let Some(PlistSource::Keys(keys)) = &target.entitlements {
            let path = derived.child(ENTITLEMENTS.folder).child(&format!("{name}.entitlements"));
            patch.entitlements = Some(PlistSource::File(path.clone()));
            patch.effects.push(Effect::file(path, xml(keys.clone())));
        }
    });
    effects.extend(owns(graph, INFO_PLISTS.folder, INFO_PLISTS.patterns));
    effects.extend(owns(graph, ENTITLEMENTS.folder, ENTITLEMENTS.patterns));
    effects
}

pub(super) fn xml(mut keys: Dictionary) -> Vec<u8> {
    keys.sort_keys();
    let mut bytes = Vec::with_capacity(1024);
    Value::Dictionary(keys)
        .to_writer_xml(&mut bytes)
        .expect("memory takes any value that a manifest can hold");
    bytes.push(b'\n');
    bytes
}

/// A watch app installs only if it names its iPhone app's bundle id, which a beta often changes.
fn companion_id(graph: &Graph, watch_app: &Target, parent: NodeId, settings: &mut Settings) -> String {
    const KEY: &str = "COMPANION_APP_BUNDLE_IDENTIFIER";
    const ID: &str = "PRODUCT_BUNDLE_IDENTIFIER";
    let mut ids = Vec::new();
    for Configuration { name, .. } in &graph.configurations {
        let usual = graph.setting_seen_from(watch_app.project, parent, ID, name);
        let of_parent = graph.settings(parent, name);
        ids.push((format!("{KEY}[config={name}]"), usual));
        for (phone, watch) in Platform::Ios.sdks().iter().zip(Platform::WatchOs.sdks()) {
            if let [id] = &of_parent.clone().for_sdk(phone).values(ID)[..]
                && of_parent.clone().without_conditions().values(ID) != [id.clone()]
            {
                ids.push((format!("{KEY}[config={name}][sdk={watch}*]"), id.to_string()));
            }
        }
    }
    if ids.iter().all(|(_, id)| *id == ids[0].1) {
        return ids.swap_remove(0).1;
    }
    settings.extend(ids.into_iter().map(|(key, id)| (key, id.into())));
    format!("$({KEY})")
}
