//! The build settings that a manifest says with keys of their own.

use crate::base::path::FilePath;
use crate::graph::{Deployment, Evaluator, INHERITED, Levels, Platform, PlatformSet, Product, Value};
use crate::import::description::Target;

use crate::load::name_fault;
use crate::scan::{EntryKind, Scan};

pub const FILE_KEYS: [&str; 3] = ["INFOPLIST_FILE", "CODE_SIGN_ENTITLEMENTS", "SWIFT_OBJC_BRIDGING_HEADER"];

pub struct Identity {
    pub product: Product,
    pub product_name: String,
    pub bundle_id: Option<String>,
    /// A version is empty if the project leaves it to the SDK.
    pub platforms: Deployment,
    /// Whether Xcode would also build it for Catalyst, which `platforms` has only if something needs that.
    pub allows_catalyst: bool,
    /// Whether its SDK is of none of forge's platforms, as DriverKit's is.
    pub has_other_sdk: bool,
    pub info_plist: Option<FilePath>,
    pub entitlements: Option<FilePath>,
    pub bridging_header: Option<FilePath>,
    /// For tests that have an app: its executable, or for UI tests its name.
    pub host_setting: Option<String>,
}

/// The names that settings refer to, and that do not change.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub project: &'a str,
    pub target: Option<&'a str>,
}

impl<'a> Names<'a> {
    /// Evaluates what holds for every SDK.
    pub fn evaluator(self, levels: Levels<'a>) -> Evaluator<'a> {
        Evaluator::of_levels(levels).named(self.project, self.target).without_conditions()
    }

    /// The text with only these names filled in.
    fn value(self, text: &str) -> Value {
        self.evaluator(Levels::new("$(CONFIGURATION)")).expand(text).pop().unwrap_or_default()
    }

    pub fn fill(self, text: &str) -> String {
        // What is inherited belongs to the comparison, so it stays.
        let pieces: Vec<String> = text.split(INHERITED).map(|piece| self.value(piece).to_string()).collect();
        pieces.join(INHERITED)
    }

    /// The path that a setting names, from the project's folder.
    pub fn path(self, text: &str) -> FilePath {
        let spelled = self.value(text.trim_matches('"')).to_string();
        FilePath::new(spelled.strip_prefix("$(SRCROOT)/").unwrap_or(&spelled))
    }
}

impl Identity {
    pub fn platform_set(&self) -> PlatformSet {
        self.platforms.keys().copied().collect()
    }

    /// The platforms on which Xcode holds a filter against it.
    pub fn filtered_platforms(&self) -> PlatformSet {
        let catalyst =
            if self.allows_catalyst { PlatformSet::only(Platform::MacCatalyst) } else { PlatformSet::NONE };
        self.platform_set() | catalyst
    }

    /// `stacks` has one entry for each configuration, the one to go by first.
    pub fn of(
        target: &Target,
        names: Names,
        stacks: &[Levels],
        in_xcconfig: impl Fn(&str) -> bool,
        scan: &Scan,
    ) -> Self {
        let first = &stacks[0];
        // Where the target's xcconfig decides, a key in the manifest would only seem to.
        let written = |key: &str| first.written(key).map(|it| it.joined()).filter(|_| !in_xcconfig(key));
        let [info_plist, entitlements, bridging_header] = FILE_KEYS.map(|key| {
            let same = stacks.iter().all(|stack| stack.written(key) == first.written(key));
            let entry = scan.locate(&names.path(&written(key).filter(|_| same)?)).ok()??;
            (entry.kind == EntryKind::File).then_some(entry.path)
        });
        let settings = names.evaluator(first.clone());
        let is_static = settings.text("MACH_O_TYPE").is_some_and(|it| it == "staticlib");
        let product_name = settings.text("PRODUCT_NAME");
        let bundle_id = written("PRODUCT_BUNDLE_IDENTIFIER").filter(|it| is_plain_bundle_id(it));
        let platforms = platforms(&settings);
        let host_key = if target.product == Product::UiTests { "TEST_TARGET_NAME" } else { "TEST_HOST" };
        let hosts = stacks.iter().filter_map(|stack| stack.written(host_key)).map(|it| it.joined());
        let host_setting = hosts.filter(|it| target.product.is_test() && !it.is_empty()).min();
        Self {
            product: if is_static && target.product.is_framework() {
                Product::StaticFramework
            } else {
                target.product
            },
            product_name: product_name.filter(|it| name_fault(it).is_none()).unwrap_or(target.name.clone()),
            bundle_id: bundle_id.filter(|_| target.product != Product::Aggregate),
            allows_catalyst: platforms.contains_key(&Platform::Ios)
                && super::defaults::supports_catalyst(target.product)
                && !settings.is_set("SUPPORTS_MACCATALYST"),
            has_other_sdk: platforms.is_empty()
                && settings.is_set("SDKROOT")
                && settings.text("SDKROOT").is_none_or(|it| !it.is_empty()),
            platforms,
            info_plist: info_plist.filter(|_| target.info_plist.is_none()),
            entitlements: entitlements.filter(|_| target.entitlements.is_none()),
            bridging_header,
            host_setting,
        }
    }
}

/// Whether `bundle-id` takes it. Any other stays a build setting.
fn is_plain_bundle_id(text: &str) -> bool {
    let outside_references = text.split(['(', ')', '{', '}']).step_by(2).flat_map(str::chars);
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-.$".contains(c);
    !text.is_empty() && !text.contains("inherited") && outside_references.into_iter().all(is_allowed)
}

pub fn platforms(settings: &Evaluator) -> Deployment {
    let named = |key| {
        let text = settings.values(key).first().map(Value::to_string).unwrap_or_default();
        let has = |platform: &Platform| {
            platform.sdks().iter().any(|sdk| text.split(' ').any(|word| word.starts_with(sdk)))
        };
        Platform::ALL.into_iter().filter(|&it| it != Platform::MacCatalyst).filter(has).collect::<Vec<_>>()
    };
    let mut platforms = named("SUPPORTED_PLATFORMS");
    if platforms.is_empty() {
        platforms = named("SDKROOT");
    }
    if platforms.contains(&Platform::Ios)
        && settings.text("SUPPORTS_MACCATALYST").is_some_and(|it| it == "YES")
    {
        platforms.push(Platform::MacCatalyst);
    }
    let is_version =
        |text: &String| text.split('.').count() <= 3 && text.split('.').all(|it| it.parse::<u32>().is_ok());
    let version = |platform: Platform| {
        settings.text(platform.deployment_setting()).filter(is_version).unwrap_or_default()
    };
    platforms.into_iter().map(|platform| (platform, version(platform))).collect()
}
