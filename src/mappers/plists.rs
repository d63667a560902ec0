//! Generated Info.plists and entitlements.

use plist::{Dictionary, Value};
use rustc_hash::FxHashMap;

use super::{Context, Patch, owns, patch_targets};
use crate::base::derived::{ENTITLEMENTS, INFO_PLISTS};
use crate::effects::Effect;
use crate::graph::{Graph, NodeId, Platform, PlatformSet, PlistSource, Product, Target};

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
        let own_keys = match &target.info_plist {
            Some(PlistSource::Keys(keys)) => Some(keys.clone()),
            None if graph.gets_default_info_plist(id) => Some(Dictionary::new()),
            _ => None,
        };
        if let Some(own_keys) = own_keys {
            let parent = parents.get(&id).filter(|_| is_watch_app(target));
            let companion = parent.and_then(|&parent| companion_id(graph, target, parent, patch));
            let mut keys = default_keys(target, companion);
            keys.extend(own_keys);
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

fn xml(mut keys: Dictionary) -> Vec<u8> {
    keys.sort_keys();
    let mut bytes = Vec::with_capacity(1024);
    Value::Dictionary(keys)
        .to_writer_xml(&mut bytes)
        .expect("memory takes any value that a manifest can hold");
    bytes.push(b'\n');
    bytes
}

fn is_watch_app(target: &Target) -> bool {
    target.product == Product::App && target.platform_set() == PlatformSet::only(Platform::WatchOs)
}

/// A watch app installs only if it names its iPhone app's bundle id, which a beta often changes.
fn companion_id(graph: &Graph, watch_app: &Target, parent: NodeId, patch: &mut Patch) -> Option<String> {
    const KEY: &str = "COMPANION_APP_BUNDLE_IDENTIFIER";
    let id_in = |configuration: &str| {
        graph.setting_seen_from(watch_app.project, parent, "PRODUCT_BUNDLE_IDENTIFIER", configuration)
    };
    let ids: Vec<String> = graph.configurations.iter().map(|each| id_in(&each.name)).collect();
    if ids.iter().all(|id| *id == ids[0]) {
        return ids.into_iter().next();
    }
    for (configuration, id) in graph.configurations.iter().zip(ids) {
        patch.settings.insert(format!("{KEY}[config={}]", configuration.name), id.into());
    }
    Some(format!("$({KEY})"))
}

fn default_keys(target: &Target, companion: Option<String>) -> Dictionary {
    let Some(package_type) = target.product.traits().package_type else { return Dictionary::new() };
    let mut keys = Dictionary::new();
    let mut set = |key: &str, value: Value| _ = keys.insert(key.to_owned(), value);
    set("CFBundleDevelopmentRegion", "$(DEVELOPMENT_LANGUAGE)".into());
    set("CFBundleIdentifier", "$(PRODUCT_BUNDLE_IDENTIFIER)".into());
    set("CFBundleInfoDictionaryVersion", "6.0".into());
    set("CFBundleName", "$(PRODUCT_NAME)".into());
    set("CFBundlePackageType", package_type.into());
    set("CFBundleShortVersionString", "$(MARKETING_VERSION:default=1.0)".into());
    set("CFBundleVersion", "$(CURRENT_PROJECT_VERSION:default=1)".into());
    if target.product != Product::Bundle || target.has_code() {
        set("CFBundleExecutable", "$(EXECUTABLE_NAME)".into());
    }
    // iOS refuses to install an extension without one.
    if target.product.is_app_extension() || target.product == Product::AppClip || is_watch_app(target) {
        set("CFBundleDisplayName", "$(PRODUCT_NAME)".into());
    }
    if target.product == Product::Xpc {
        set("XPCService", Dictionary::from_iter([("ServiceType", "Application")]).into());
    }
    if target.product.is_app() {
        app_keys(target, companion, &mut set);
    }
    keys
}

fn app_keys(target: &Target, companion: Option<String>, set: &mut impl FnMut(&str, Value)) {
    let platforms = target.platform_set();
    let strings = |items: &[&str]| Value::Array(items.iter().map(|&item| item.into()).collect());
    if platforms.contains(Platform::Ios) || platforms.contains(Platform::MacCatalyst) {
        let orientations =
            ["Portrait", "LandscapeLeft", "LandscapeRight"].map(|way| format!("UIInterfaceOrientation{way}"));
        let mut orientations: Vec<&str> = orientations.iter().map(String::as_str).collect();
        set("UISupportedInterfaceOrientations", strings(&orientations));
        // The App Store wants all four from an iPad app that can share the screen.
        orientations.push("UIInterfaceOrientationPortraitUpsideDown");
        set("UISupportedInterfaceOrientations~ipad", strings(&orientations));
        let scenes = [
            ("UIApplicationSupportsMultipleScenes", Value::from(false)),
            ("UISceneConfigurations", Dictionary::new().into()),
        ];
        set("UIApplicationSceneManifest", Dictionary::from_iter(scenes).into());
        if !platforms.contains(Platform::MacOs) {
            set("LSRequiresIPhoneOS", true.into());
        }
    }
    if platforms == PlatformSet::only(Platform::Ios) {
        set("UIRequiredDeviceCapabilities", strings(&["arm64"]));
    } else if platforms == PlatformSet::only(Platform::MacOs) {
        set("LSMinimumSystemVersion", "$(MACOSX_DEPLOYMENT_TARGET)".into());
        set("NSPrincipalClass", "NSApplication".into());
        let resources = target.resources.iter().map(|resource| &resource.path);
        if resources.chain(target.member_files()).any(|path| path.name() == "Main.storyboard") {
            set("NSMainStoryboardFile", "Main".into());
        }
    } else if platforms == PlatformSet::only(Platform::WatchOs) {
        set("WKApplication", true.into());
        match companion {
            Some(id) => set("WKCompanionAppBundleIdentifier", id.into()),
            None => set("WKWatchOnly", true.into()),
        }
    }
}
