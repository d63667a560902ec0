//! What goes into a target's Info.plist: forge's keys, the manifest's, and `INFOPLIST_KEY_*` settings.

use std::collections::BTreeSet;

use plist::{Dictionary, Value};

use super::{Graph, NodeId, Platform, PlatformSet, PlistSource, Product, Target, setting_name};
use crate::base::sorted;

const PREFIX: &str = "INFOPLIST_KEY_";
const GENERATE: &str = "GENERATE_INFOPLIST_FILE";
const SCENES: &str = "UIApplicationSceneManifest";
const LAUNCH_SCREEN: &str = "UILaunchScreen";
const COMPANION: &str = "WKCompanionAppBundleIdentifier";

/// With their values in forge's default. Once Xcode generates keys, it overwrites these.
const FROM_SETTINGS: [(&str, &str); 6] = [
    ("CFBundleDevelopmentRegion", "$(DEVELOPMENT_LANGUAGE)"),
    ("CFBundleExecutable", "$(EXECUTABLE_NAME)"),
    ("CFBundleIdentifier", "$(PRODUCT_BUNDLE_IDENTIFIER)"),
    ("CFBundleName", "$(PRODUCT_NAME)"),
    ("CFBundleShortVersionString", "$(MARKETING_VERSION:default=1.0)"),
    ("CFBundleVersion", "$(CURRENT_PROJECT_VERSION:default=1)"),
];

pub struct InfoPlist {
    /// Those of the file that Xcode is given.
    pub keys: Dictionary,
    /// Whether Xcode adds the `INFOPLIST_KEY_*` settings to them, in some build at least.
    pub takes_settings: bool,
    /// Such settings that reach the product in no way.
    pub ignored: Vec<String>,
}

impl InfoPlist {
    /// Each of these gives an app a launch screen.
    pub const LAUNCH_KEYS: [&str; 4] =
        ["UILaunchStoryboardName", "UILaunchStoryboards", LAUNCH_SCREEN, "UILaunchScreens"];

    /// For a file of the user's.
    pub fn of_file(graph: &Graph, id: NodeId, keys: Dictionary) -> Self {
        let takes_settings = graph.settings_in_each(id).any(|it| it.flag(GENERATE, false) != Some(false));
        let mut ignored = if takes_settings { Vec::new() } else { key_settings(graph, id) };
        ignored.retain(|setting| !keys.contains_key(&Self::key_of(setting)));
        Self { keys, takes_settings, ignored }
    }

    /// The file that forge writes, if it does. `companion` is the bundle id of a watch app's iPhone app.
    pub fn generated(graph: &Graph, id: NodeId, companion: Option<String>) -> Option<Self> {
        let target = graph[id].target()?;
        let own = match &target.info_plist {
            Some(PlistSource::Keys(keys)) => keys.clone(),
            None if graph.gets_default_info_plist(id) => Dictionary::new(),
            _ => return None,
        };
        let settings = if target.resource_owner.is_some() { Vec::new() } else { key_settings(graph, id) };
        let overwrites = |&(key, usual): &(&str, &str)| {
            let plain = usual.split_once(':').map_or(usual.to_owned(), |(start, _)| format!("{start})"));
            own.get(key).is_some_and(|value| ![Some(usual), Some(&plain)].contains(&value.as_string()))
        };
        let would_overwrite = FROM_SETTINGS.iter().any(overwrites) || own.contains_key("CFBundlePackageType");
        let mut plist = Self::of_file(graph, id, own);
        if !settings.is_empty() && !graph.settings_in_each(id).any(|it| it.is_set(GENERATE)) {
            plist.takes_settings = !would_overwrite;
            plist.ignored.clear();
            for setting in settings.iter().filter(|_| would_overwrite) {
                plist.spell_out(graph, id, setting);
            }
        }
        if target.default_info_plist
            && let Some(package_type) = target.product.traits().package_type
        {
            let mut keys = default_keys(target, package_type, companion);
            let by_settings: BTreeSet<String> =
                settings.iter().filter(|it| !plist.ignored.contains(it)).map(|it| Self::key_of(it)).collect();
            let is_given = |key: &str| plist.keys.contains_key(key) || by_settings.contains(key);
            let has_launch_screen = Self::LAUNCH_KEYS.into_iter().any(is_given);
            keys.retain(|key, value| match key.as_str() {
                _ if Self::LAUNCH_KEYS.contains(&key.as_str()) => !has_launch_screen,
                "WKWatchOnly" => !is_given(COMPANION),
                // Xcode would add the setting's elements to these, where it replaces a single value.
                _ if matches!(value, Value::Array(_) | Value::Dictionary(_)) => !is_given(key),
                _ => true,
            });
            keys.extend(std::mem::take(&mut plist.keys));
            plist.keys = keys;
        }
        Some(plist)
    }

    /// The key that a setting such as `INFOPLIST_KEY_UISupportedInterfaceOrientations_iPad` gives.
    pub fn key_of(setting: &str) -> String {
        let name = setting.trim_start_matches(PREFIX).trim_end_matches("_Generation");
        name.replace("_iPad", "~ipad").replace("_iPhone", "~iphone")
    }

    /// Does with one setting what Xcode would, as far as one file can serve every build.
    fn spell_out(&mut self, graph: &Graph, id: NodeId, setting: &str) {
        const LISTS: [&str; 3] =
            ["UISupportedInterfaceOrientations", "UIRequiredDeviceCapabilities", "WKSupportsLive"];
        let key = Self::key_of(setting);
        let values = sorted(graph.settings_in_each(id).flat_map(|settings| settings.values(setting)));
        let is_text = |value: &super::Value| {
            value.unknowns().all(|name| name != setting) && !matches!(value.known(), Some("YES" | "NO"))
        };
        let is_list = LISTS.iter().any(|start| key.starts_with(start));
        let only = if let [only] = &values[..] { only.known() } else { None };
        let value = match (key.as_str(), only) {
            // What a binary holds must not depend on configurations other than its own.
            _ if graph[id].is_cacheable() => return self.ignored.push(setting.to_owned()),
            (LAUNCH_SCREEN | SCENES, Some("NO")) => return,
            (LAUNCH_SCREEN, Some("YES")) => Dictionary::new().into(),
            (SCENES, Some("YES")) => scenes(true).into(),
            (_, Some(switch @ ("YES" | "NO"))) => (switch == "YES").into(),
            (_, Some(words)) if is_list => Value::Array(words.split_whitespace().map(Into::into).collect()),
            _ if !is_list && values.iter().all(is_text) => format!("$({setting})").into(),
            _ => return self.ignored.push(setting.to_owned()),
        };
        self.keys.insert(key, value);
    }
}

/// The names of the `INFOPLIST_KEY_*` settings that a target or its project has in any configuration.
fn key_settings(graph: &Graph, id: NodeId) -> Vec<String> {
    let Some(target) = graph[id].target() else { return Vec::new() };
    let is_one = |key: &&String| key.starts_with(PREFIX);
    let from = (std::ops::Bound::Included(PREFIX), std::ops::Bound::Unbounded);
    let mut keys = Vec::new();
    for stack in [&graph[target.project].settings, &target.settings] {
        let layers = stack.configurations.values();
        for table in layers.clone().map(|layer| &layer.settings).chain([&stack.base]) {
            keys.extend(table.range::<str, _>(from).map(|(key, _)| key).take_while(is_one));
        }
        for file in layers.flat_map(|layer| &layer.xcconfig) {
            keys.extend(file.keys.range::<str, _>(from).take_while(is_one));
        }
    }
    sorted(keys.into_iter().map(|key| setting_name(key).to_owned()))
}

fn default_keys(target: &Target, package_type: &str, companion: Option<String>) -> Dictionary {
    let mut keys: Dictionary = FROM_SETTINGS.into_iter().collect();
    if target.product == Product::Bundle && !target.has_code() {
        keys.remove("CFBundleExecutable");
    }
    let mut set = |key: &str, value: Value| _ = keys.insert(key.to_owned(), value);
    set("CFBundleInfoDictionaryVersion", "6.0".into());
    set("CFBundlePackageType", package_type.into());
    // iOS refuses to install an extension without one.
    if target.product.is_app_extension()
        || matches!(target.product, Product::AppClip | Product::SystemExtension)
        || target.is_watch_app()
    {
        set("CFBundleDisplayName", "$(PRODUCT_NAME)".into());
    }
    if target.product == Product::Xpc {
        set("XPCService", Dictionary::from_iter([("ServiceType", "Application")]).into());
    }
    if target.product == Product::AppClip {
        let requests = ["NSAppClipRequestEphemeralUserNotification", "NSAppClipRequestLocationConfirmation"];
        set("NSAppClip", Dictionary::from_iter(requests.map(|key| (key, false))).into());
    }
    if target.product.is_app() {
        app_keys(target, companion, &mut set);
    }
    keys
}

fn app_keys(target: &Target, companion: Option<String>, set: &mut impl FnMut(&str, Value)) {
    let platforms = target.platform_set();
    let has_resource = |name: &str| {
        target
            .resources
            .iter()
            .map(|it| &it.path)
            .chain(target.member_files())
            .any(|path| path.name() == name)
    };
    let is_for_ios = platforms.contains(Platform::Ios) || platforms.contains(Platform::MacCatalyst);
    if is_for_ios {
        let on_phone = ["Portrait", "LandscapeLeft", "LandscapeRight"];
        set("UISupportedInterfaceOrientations", orientations(&on_phone));
        // The App Store wants all four from an iPad app that can share the screen.
        set(
            "UISupportedInterfaceOrientations~ipad",
            orientations(&[&on_phone[..], &["PortraitUpsideDown"]].concat()),
        );
        set("UIApplicationSupportsIndirectInputEvents", true.into());
        set(SCENES, scenes(false).into());
    } else if platforms.contains(Platform::VisionOs) {
        let mut manifest = scenes(true);
        let role = "UIWindowSceneSessionRoleApplication";
        manifest.insert("UIApplicationPreferredDefaultSceneSessionRole".into(), role.into());
        set(SCENES, manifest.into());
    }
    if is_for_ios || platforms.contains(Platform::TvOs) {
        // Xcode takes this out again for the Mac.
        set("LSRequiresIPhoneOS", true.into());
        // Without a launch screen an app runs letterboxed, and the App Store refuses it.
        match ["LaunchScreen", "Launch Screen"]
            .into_iter()
            .find(|it| has_resource(&format!("{it}.storyboard")))
        {
            Some(name) => set("UILaunchStoryboardName", name.into()),
            None => set(LAUNCH_SCREEN, Dictionary::new().into()),
        }
    }
    if platforms.contains(Platform::TvOs) {
        set("UIUserInterfaceStyle", "Automatic".into());
    }
    if platforms == PlatformSet::only(Platform::Ios) {
        set("UIRequiredDeviceCapabilities", Value::Array(vec!["arm64".into()]));
    } else if platforms == PlatformSet::only(Platform::MacOs) {
        set("LSMinimumSystemVersion", "$(MACOSX_DEPLOYMENT_TARGET)".into());
        set("NSPrincipalClass", "NSApplication".into());
        if has_resource("Main.storyboard") {
            set("NSMainStoryboardFile", "Main".into());
        } else if has_resource("MainMenu.xib") {
            set("NSMainNibFile", "MainMenu".into());
        }
    } else if target.is_watch_app() {
        set("UISupportedInterfaceOrientations", orientations(&["Portrait", "PortraitUpsideDown"]));
        set("WKApplication", true.into());
        match companion {
            Some(id) => set(COMPANION, id.into()),
            None => set("WKWatchOnly", true.into()),
        }
    }
}

fn orientations(ways: &[&str]) -> Value {
    Value::Array(ways.iter().map(|way| format!("UIInterfaceOrientation{way}").into()).collect())
}

fn scenes(several: bool) -> Dictionary {
    let configurations = ("UISceneConfigurations", Dictionary::new().into());
    Dictionary::from_iter([("UIApplicationSupportsMultipleScenes", Value::from(several)), configurations])
}
