//! Values in an Info.plist that Xcode would refuse or warn of.

use plist::Value;

use super::place_of_setting;
use crate::base::diagnostic::{Diagnostic, short_list};
use crate::base::{sorted, version};
use crate::graph::{Evaluator, Graph, InfoPlist, NodeId, Platform, Product, Target};

/// What the Info.plist has or lacks, and what to do.
type Fault = (String, &'static str);

pub fn lint_info_plist(graph: &Graph, id: NodeId, plist: &InfoPlist) -> Vec<Diagnostic> {
    let node = &graph[id];
    let Some(target) = node.target().filter(|target| target.product.is_wrapper()) else { return Vec::new() };
    let check = Check { graph, id, target, plist, settings: graph.settings(id, "Release") };
    let mut faults: Vec<Fault> =
        plist.keys.iter().filter_map(|(key, value)| check.value(key, value)).collect();
    faults.extend(check.ipad());
    let warning = |(fault, help)| {
        Diagnostic::warning(format!("the Info.plist of '{}' {fault}", node.name)).at(&node.origin).help(help)
    };
    let mut found: Vec<Diagnostic> = faults.into_iter().map(warning).collect();

    // A project-wide setting is meant for the app.
    let is_meant = |name: &&String| {
        target.product.is_app() || graph.settings_in_each(id).any(|it| it.is_set_by_target(name))
    };
    let ignored: Vec<&String> = plist.ignored.iter().filter(is_meant).collect();
    if let Some(first) = ignored.first() {
        let message = format!("the Info.plist of '{}' does not get {}", node.name, short_list(&ignored));
        let help = "put the keys in the Info.plist, or set GENERATE_INFOPLIST_FILE = YES, which also makes \
                    Xcode take its names and versions from the settings";
        found.push(Diagnostic::warning(message).at(&place_of_setting(graph, id, first)).help(help));
    }
    found.into_iter().map(|warning| warning.code("info-plist")).collect()
}

struct Check<'a> {
    graph: &'a Graph,
    id: NodeId,
    target: &'a Target,
    plist: &'a InfoPlist,
    settings: Evaluator<'a>,
}

impl Check<'_> {
    fn value(&self, key: &str, value: &Value) -> Option<Fault> {
        let text = value.as_string();
        let literal = text.filter(|text| !text.contains('$'));
        let platforms = self.target.platform_set();
        let is_only = |platform| platforms.iter().eq([platform]);
        match key {
            "CFBundleIdentifier" if !self.plist.takes_settings => {
                let given = literal.filter(|it| !it.is_empty())?;
                let ids = self
                    .graph
                    .settings_in_each(self.id)
                    .filter_map(|it| it.text("PRODUCT_BUNDLE_IDENTIFIER"));
                let other = ids.into_iter().find(|id| id != given)?;
                Some((
                    format!("has the {key} '{given}', but its bundle id is '{other}'"),
                    "make it $(PRODUCT_BUNDLE_IDENTIFIER), and set 'bundle-id'",
                ))
            }
            "UIDeviceFamily" if !is_only(Platform::MacOs) => {
                Some((format!("has {key}, which Xcode overwrites"), "set TARGETED_DEVICE_FAMILY instead"))
            }
            "UILaunchImages" if platforms.contains(Platform::Ios) => {
                Some((format!("has {key}, which is deprecated"), "use UILaunchScreen or a launch storyboard"))
            }
            "UIRequiredDeviceCapabilities" if !matches!(value, Value::Array(_) | Value::Dictionary(_)) => {
                Some((format!("has a {key} that is no list"), "put it in brackets"))
            }
            "CFBundleDocumentTypes" | "LSApplicationQueriesSchemes"
                if self.target.product == Product::AppClip =>
            {
                Some((format!("has {key}, which an App Clip ignores"), "remove the key"))
            }
            "LSMinimumSystemVersion" | "MinimumOSVersion" => {
                let platform = platforms.iter().find(|&it| {
                    it != Platform::MacCatalyst && (it == Platform::MacOs) == key.starts_with("LS")
                })?;
                let (given, oldest) = (literal?, self.graph.deployment(self.id, platform, "Release")?);
                let is_version = given.split('.').all(|part| part.parse::<u32>().is_ok());
                (!is_version || version(given) < version(&oldest)).then(|| {
                    (
                        format!("has the {key} '{given}', but it is built for {oldest} and later"),
                        "remove the key, which Xcode fills in",
                    )
                })
            }
            _ if key.starts_with("NS")
                && key.ends_with("UsageDescription")
                && text.is_none_or(str::is_empty) =>
            {
                (!self.is_given_by_setting(key))
                    .then(|| (format!("has no text in {key}"), "say why the app asks, or remove the key"))
            }
            _ => None,
        }
    }

    fn is_given_by_setting(&self, key: &str) -> bool {
        self.plist.takes_settings
            && self
                .settings
                .names()
                .iter()
                .any(|it| it.starts_with("INFOPLIST_KEY_") && InfoPlist::key_of(it) == key)
    }

    /// What the App Store wants from an app that can share an iPad's screen.
    fn ipad(&self) -> Vec<Fault> {
        const FAMILY: &str = "TARGETED_DEVICE_FAMILY";
        let keys = &self.plist.keys;
        let has = |key: &str| keys.contains_key(key) || self.is_given_by_setting(key);
        let on_device = self.settings.clone().for_sdk("iphoneos");
        if !self.target.product.is_app()
            || !self.target.platform_set().contains(Platform::Ios)
            || (on_device.is_set(FAMILY) && !on_device.text(FAMILY).is_some_and(|list| list.contains('2')))
            || keys.get("UIRequiresFullScreen").is_some_and(|value| value.as_boolean() != Some(false))
            || self.is_given_by_setting("UIRequiresFullScreen")
        {
            return Vec::new();
        }
        let mut faults = Vec::new();
        let [by_storyboard @ .., _, _] = InfoPlist::LAUNCH_KEYS;
        let has_any = |names: &[&str]| names.iter().any(|key| has(key) || has(&format!("{key}~ipad")));
        let is_old = self
            .graph
            .deployment(self.id, Platform::Ios, "Release")
            .is_some_and(|it| version(&it) < version("14"));
        if is_old && !has_any(&by_storyboard) {
            let help = "before iOS 14 only a storyboard will do; add LaunchScreen.storyboard, or name one in UILaunchStoryboardName";
            faults.push(("has no launch storyboard, which the App Store requires".into(), help));
        } else if !has_any(&InfoPlist::LAUNCH_KEYS) {
            faults.push((
                "has no launch screen, which the App Store requires".into(),
                "add an empty UILaunchScreen dictionary",
            ));
        }

        let names = ["UISupportedInterfaceOrientations~ipad", "UISupportedInterfaceOrientations"];
        let key = names.into_iter().find(|key| has(key));
        let listed =
            key.and_then(|key| keys.get(key)?.as_array()).into_iter().flatten().filter_map(Value::as_string);
        let mut ways: Vec<Option<String>> =
            listed.map(|way| (!way.contains('$')).then(|| way.to_owned())).collect();
        if let Some(key) = key.filter(|key| self.is_given_by_setting(key)) {
            let words = on_device.words(&format!("INFOPLIST_KEY_{}", key.replace("~ipad", "_iPad")));
            ways.extend(words.iter().map(|word| word.known().map(str::to_owned)));
        }
        if !ways.contains(&None) && sorted(ways).len() < 4 {
            let help =
                "list all four in UISupportedInterfaceOrientations~ipad, or set TARGETED_DEVICE_FAMILY = 1";
            faults.push(("lacks orientations that the App Store requires on an iPad".into(), help));
        }
        faults
    }
}
