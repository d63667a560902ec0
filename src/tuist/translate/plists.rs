//! Info.plists, entitlements and privacy manifests.

use serde_json::Value;

use super::Translator;
use super::products::{WATCH_APP, WATCH_EXTENSION, depends_on, product_of, product_type_of};
use super::target::{has_destination, platforms_of};
use crate::graph::{Platform, Product};
use crate::manifest::Keys;
use crate::tuist::json::Json;

impl Translator<'_> {
    pub(super) fn plists(&mut self, target: &Value, product: Product) -> Keys {
        let mut keys = Keys::default();
        for (tuists, key) in [("infoPlist", "info-plist"), ("entitlements", "entitlements")] {
            let value: Option<toml::Value> = match target[tuists].case() {
                ("file", file) => self.spelled(&file["path"]).map(Into::into),
                ("dictionary", values) => Some(dictionary(&values["_0"]).into()),
                ("extendingDefault", values) if product.is_wrapper() => Some(
                    default_info_plist(target, product)
                        .and(self.watchkit_keys(target))
                        .and(dictionary(&values["with"]))
                        .into(),
                ),
                _ => None,
            };
            keys = keys.maybe(key, value);
        }
        keys.with("default-info-plist", false)
    }

    /// What ties a WatchKit app to its iPhone app, and the extension to the WatchKit app.
    fn watchkit_keys(&self, target: &Value) -> Keys {
        let host = || {
            let targets = self.dump.json["targets"].items().iter();
            let mut apps = targets.filter(|it| product_of(it["product"].text()) == Some(Product::App));
            apps.find(|app| depends_on(app, target))?["bundleId"].given()
        };
        let named = Keys::of("CFBundleDisplayName", target["name"].text());
        match product_type_of(target) {
            Some(WATCH_APP) => named
                .with("UISupportedInterfaceOrientations", orientations(&["Portrait", "PortraitUpsideDown"]))
                .maybe("WKCompanionAppBundleIdentifier", host())
                .with("WKWatchKitApp", true),
            Some(WATCH_EXTENSION) => {
                let attributes = Keys::default().maybe("WKAppBundleIdentifier", host());
                let point = Keys::of("NSExtensionAttributes", attributes)
                    .with("NSExtensionPointIdentifier", "com.apple.watchkit");
                named
                    .with("NSExtension", point)
                    .with("WKExtensionDelegateClassName", "$(PRODUCT_MODULE_NAME).ExtensionDelegate")
            }
            _ => Keys::default(),
        }
    }
}

fn default_info_plist(target: &Value, product: Product) -> Keys {
    let platforms = platforms_of(target);
    let is_for_mac = platforms.contains(Platform::MacOs);
    let has_code = !target["sources"]["globs"].items().is_empty();
    let has_executable =
        product != Product::Bundle || (is_for_mac && platforms.iter().count() == 1 && has_code);
    let mut keys = Keys::of("CFBundleDevelopmentRegion", "$(DEVELOPMENT_LANGUAGE)")
        .maybe("CFBundleExecutable", has_executable.then_some("$(EXECUTABLE_NAME)"))
        .with("CFBundleIdentifier", "$(PRODUCT_BUNDLE_IDENTIFIER)")
        .with("CFBundleInfoDictionaryVersion", "6.0")
        .with("CFBundleName", "$(PRODUCT_NAME)")
        .maybe("CFBundlePackageType", product.traits().package_type)
        .with("CFBundleShortVersionString", "1.0")
        .with("CFBundleVersion", "1")
        .maybe("NSHumanReadableCopyright", is_for_mac.then_some("Copyright ©. All rights reserved."));
    if product != Product::App {
        return keys;
    }
    if platforms.contains(Platform::Ios) || platforms.contains(Platform::MacCatalyst) {
        let on_ipad = orientations(&["Portrait", "PortraitUpsideDown", "LandscapeLeft", "LandscapeRight"]);
        let scenes = Keys::of("UIApplicationSupportsMultipleScenes", false)
            .with("UISceneConfigurations", Keys::default());
        keys = keys
            .with("LSRequiresIPhoneOS", true)
            .with("UIApplicationSceneManifest", scenes)
            .list("UIRequiredDeviceCapabilities", ["armv7"])
            .with(
                "UISupportedInterfaceOrientations",
                orientations(&["Portrait", "LandscapeLeft", "LandscapeRight"]),
            )
            .maybe(
                "UISupportedInterfaceOrientations~ipad",
                has_destination(target, "iPad").then_some(on_ipad),
            );
    }
    if is_for_mac {
        keys = keys
            .with("CFBundleIconFile", "")
            .with("LSMinimumSystemVersion", "$(MACOSX_DEPLOYMENT_TARGET)")
            .with("NSMainStoryboardFile", "Main")
            .with("NSPrincipalClass", "NSApplication");
    }
    keys
}

fn orientations(ways: &[&str]) -> Vec<String> {
    ways.iter().map(|way| format!("UIInterfaceOrientation{way}")).collect()
}

pub fn privacy_manifest(manifest: &Value) -> Option<Keys> {
    let tables = |key: &str| Vec::from_iter(manifest[key].items().iter().map(dictionary));
    manifest.is_object().then(|| {
        Keys::of("NSPrivacyTracking", manifest["tracking"].is_true())
            .with("NSPrivacyTrackingDomains", manifest["trackingDomains"].texts())
            .with("NSPrivacyCollectedDataTypes", tables("collectedDataTypes"))
            .with("NSPrivacyAccessedAPITypes", tables("accessedApiTypes"))
    })
}

fn dictionary(keys: &Value) -> Keys {
    keys.entries().into_iter().map(|(key, item)| (key, value(key, item))).collect()
}

fn value(key: &str, item: &Value) -> toml::Value {
    let (case, values) = item.case();
    let inner = &values["_0"];
    match case {
        // These must be text, whatever they look like.
        "integer" | "real" if crate::manifest::VERSION_KEYS.contains(&key) => inner.to_string().into(),
        "integer" => inner.as_i64().unwrap_or_default().into(),
        "real" => inner.as_f64().unwrap_or_default().into(),
        "boolean" => inner.is_true().into(),
        "array" => Vec::from_iter(inner.items().iter().map(|item| value("", item))).into(),
        "dictionary" => dictionary(inner).into(),
        _ => inner.text().into(),
    }
}
