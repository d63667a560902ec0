//! A target, or the foreign build that it stands for.

use serde_json::Value;

use super::products::{
    WATCH_EXTENSION, depends_on, product_name_of, product_of, product_type_of, takes_no_code,
};
use super::{Translator, plists, settings};
use crate::base::diagnostic::Diagnostic;
use crate::base::sorted;
use crate::graph::{Platform, PlatformSet, Settings};
use crate::manifest::Keys;
use crate::tuist::json::{self, Json};

/// Each destination with its platform and its `TARGETED_DEVICE_FAMILY`.
const DESTINATIONS: [(&str, Platform, &str); 9] = [
    ("iPhone", Platform::Ios, "1"),
    ("iPad", Platform::Ios, "2"),
    ("appleTv", Platform::TvOs, "3"),
    ("appleWatch", Platform::WatchOs, "4"),
    ("macCatalyst", Platform::MacCatalyst, "6"),
    ("appleVision", Platform::VisionOs, "7"),
    ("mac", Platform::MacOs, ""),
    ("macWithiPadDesign", Platform::Ios, ""),
    ("appleVisionWithiPadDesign", Platform::Ios, ""),
];

pub fn has_destination(target: &Value, name: &str) -> bool {
    target["destinations"].items().iter().any(|it| it.case().0 == name)
}

pub fn platforms_of(target: &Value) -> PlatformSet {
    DESTINATIONS.iter().filter(|(name, ..)| has_destination(target, name)).map(|it| it.1).collect()
}

/// forge's names for a list of platform filters.
pub fn platforms_in(filters: &Value) -> Vec<&'static str> {
    let names = filters.items().iter().map(|filter| filter.case().0);
    let platforms =
        names.filter_map(|name| Platform::from_name(if name == "catalyst" { "maccatalyst" } else { name }));
    sorted(platforms).into_iter().map(Platform::name).collect()
}

/// The `platforms` of a condition, if it has any. `None` if it holds on no platform that forge builds for.
pub fn condition(condition: &Value) -> Option<Keys> {
    let filters = &condition["platformFilters"];
    let platforms = platforms_in(filters);
    (filters.items().is_empty() || !platforms.is_empty())
        .then(|| Keys::default().list("platforms", platforms))
}

impl Translator<'_> {
    /// `name` is forge's for it.
    pub(super) fn target(&mut self, target: &Value, name: &str) -> Option<Keys> {
        let Some(product) = product_of(target["product"].text()) else {
            let help = "keep that target in an Xcode project of its own";
            let error = Diagnostic::error(format!("forge has no product '{}'", target["product"].text()));
            self.report(error.help(help).code("tuist-product"));
            return None;
        };
        let project = &self.dump.json;
        let product_name = product_name_of(target);
        let own_defaults = Some(&target["settings"]).filter(|it| !it.is_null()).map(settings::defaults);
        let merge =
            Some(target["mergedBinaryType"].case().0).filter(|it| matches!(*it, "automatic" | "manual"));
        let tags = &target["onDemandResourcesTags"];
        let on_demand = Keys::default()
            .list("initial-install", sorted(tags["initialInstall"].texts()))
            .list("prefetch", tags["prefetchOrder"].texts());
        let derived = self.derived_settings(target);
        let keys = Keys::of("product", product.name())
            .maybe("product-type", product_type_of(target))
            .maybe("product-name", (product_name != name).then_some(product_name.as_str()))
            .with("platforms", self.platforms(target))
            .maybe("bundle-id", target["bundleId"].given())
            .maybe(
                "tuist-defaults",
                own_defaults.filter(|own| *own != settings::defaults(&project["settings"])),
            )
            .and(self.files(target))
            .and(self.plists(target, product))
            .maybe("privacy-manifest", plists::privacy_manifest(&target["resources"]["privacyManifest"]))
            .off_if("bundle-accessor", project["options"]["disableBundleAccessors"].is_true())
            .maybe("resource-accessors", self.accessors(target))
            .list("dependencies", self.dependencies(target))
            .and(self.phases(target))
            .list("build-rules", self.build_rules(target))
            .flag("mergeable", target["mergeable"].is_true())
            .maybe("merge", merge)
            .table("on-demand", on_demand)
            .list("tags", sorted(target["metadata"]["tags"].texts()))
            .and(self.settings(&target["settings"], derived));
        Some(Keys(keys.0.into_iter().map(|(key, value)| (key, escaped(value))).collect()))
    }

    fn platforms(&mut self, target: &Value) -> Keys {
        for destination in target["destinations"].items().iter().map(|it| it.case().0) {
            if !DESTINATIONS.iter().any(|known| known.0 == destination) {
                self.not_converted(format_args!("the destination '{destination}'"));
            }
        }
        let version = |platform| {
            let key = match platform {
                Platform::Ios | Platform::MacCatalyst => "iOS",
                Platform::MacOs => "macOS",
                Platform::TvOs => "tvOS",
                Platform::WatchOs => "watchOS",
                Platform::VisionOs => "visionOS",
            };
            target["deploymentTargets"][key].given().unwrap_or("inherited")
        };
        platforms_of(target).iter().map(|platform| (platform.name(), version(platform))).collect()
    }

    /// What Tuist derives and forge has no key for.
    fn derived_settings(&self, target: &Value) -> Settings {
        let mut settings = Settings::new();
        let mut set = |key: &str, value: &str| _ = settings.insert(key.to_owned(), value.into());
        let has = |destination: &str| has_destination(target, destination);
        let families: Vec<&str> =
            DESTINATIONS.iter().filter(|it| !it.2.is_empty() && has(it.0)).map(|it| it.2).collect();
        if !families.is_empty() {
            set("TARGETED_DEVICE_FAMILY", &families.join(","));
        }
        if platforms_of(target).contains(Platform::Ios) || has("macCatalyst") {
            let answer = |destination| if has(destination) { "YES" } else { "NO" };
            set("SUPPORTS_MAC_DESIGNED_FOR_IPHONE_IPAD", answer("macWithiPadDesign"));
            set("SUPPORTS_XR_DESIGNED_FOR_IPHONE_IPAD", answer("appleVisionWithiPadDesign"));
        }
        if has("macCatalyst") {
            set("DERIVE_MACCATALYST_PRODUCT_BUNDLE_IDENTIFIER", "YES");
        }
        for (key, setting) in [("infoPlist", "INFOPLIST_FILE"), ("entitlements", "CODE_SIGN_ENTITLEMENTS")] {
            if let Some(variable) = target[key]["variable"]["_0"].given() {
                set(setting, variable);
            }
        }
        // The storyboards of a WatchKit app name classes of its extension.
        for other in self.dump.json["targets"].items() {
            if takes_no_code(target)
                && product_type_of(other) == Some(WATCH_EXTENSION)
                && depends_on(target, other)
            {
                set("IBSC_MODULE", &product_name_of(other));
            }
        }
        let project = &self.dump.json["settings"];
        let defaults =
            target.get("settings").filter(|it| !it.is_null()).unwrap_or(project)["defaultSettings"].case();
        if let Some(version) = json::version(&self.index.options["generationOptions"]["defaultSwiftVersion"])
            && project["base"]["SWIFT_VERSION"].is_null()
            && defaults.0 != "none"
            && !defaults.1["excluding"].texts().contains(&"SWIFT_VERSION")
        {
            set("SWIFT_VERSION", &version);
        }
        settings
    }

    /// The `resource-accessors` that the project's synthesizers come to.
    fn accessors(&self, target: &Value) -> Option<toml::Value> {
        let resources = target["resources"].get("resources").unwrap_or(&target["resources"]);
        let lists = [resources, &target["buildableFolders"], &target["coreDataModels"]];
        if takes_no_code(target) || lists.iter().all(|list| list.items().is_empty()) {
            return None;
        }
        let options = &self.dump.json["options"];
        let (mut kinds, mut details) = (Vec::new(), Keys::default());
        for synthesizer in synthesizers(&self.dump.json) {
            let parser = synthesizer["parser"].text();
            if has_accessors(parser) {
                kinds.push(parser);
            }
            if parser == "strings" {
                let separator = synthesizer["parserOptions"]["separator"]["string"]["_0"].given();
                let language = options["developmentRegion"].is_null().then_some("first");
                details = details.maybe("separator", separator).maybe("language", language);
            }
        }
        kinds.extend((!options["disableBundleAccessors"].is_true()).then_some("bundle"));
        (!kinds.is_empty()).then(|| Keys::of("kinds", sorted(kinds)).and(details).or_bare("kinds"))
    }

    pub(super) fn foreign_build(&mut self, target: &Value) -> Keys {
        let build = &target["foreignBuild"];
        let mut inputs = Vec::new();
        for (case, values) in build["inputs"].items().iter().map(Json::case) {
            let path = self.path(&values["_0"]);
            match case {
                "script" => inputs.push(Keys::of(case, values["_0"].text())),
                "file" | "folder" if !self.exists(&path) => {
                    self.left_out(format_args!("the input '{path}' does not exist"))
                }
                "file" | "folder" | "glob" => inputs.push(Keys::of(case, self.spell(&path))),
                _ => {}
            }
        }
        let (form, output) = build["output"].case();
        Keys::of("script", build["script"].text())
            .with("output", Keys::default().maybe(form, self.spelled(&output["path"])))
            .maybe("linking", Some(output["linking"].case().0).filter(|it| !it.is_empty()))
            .list("cache-inputs", inputs)
            .list("tags", sorted(target["metadata"]["tags"].texts()))
    }
}

pub fn synthesizers(project: &Value) -> &[Value] {
    let is_off = project["options"]["disableSynthesizedResourceAccessors"].is_true();
    if is_off { &[] } else { project["resourceSynthesizers"].items() }
}

/// Whether forge generates what Tuist's own template for this parser does.
pub fn has_accessors(parser: &str) -> bool {
    matches!(parser, "assets" | "fonts" | "plists" | "strings")
}

/// In a target of forge's, `{name}` would stand for its name.
fn escaped(value: toml::Value) -> toml::Value {
    match value {
        toml::Value::String(text) if text.contains("{name}") => text.replace("{name}", "{{name}}").into(),
        toml::Value::Array(items) => toml::Value::Array(items.into_iter().map(escaped).collect()),
        toml::Value::Table(keys) => {
            toml::Value::Table(keys.into_iter().map(|(key, it)| (key, escaped(it))).collect())
        }
        other => other,
    }
}
