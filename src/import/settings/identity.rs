//! The build settings that a manifest says with keys of their own.

use super::stack::Stack;
use crate::base::path::FilePath;
use crate::graph::{Deployment, Platform, Product, identifier, substitute};
use crate::import::description::Target;
use crate::import::tidy::locate;
use crate::load::name_fault;
use crate::scan::{EntryKind, Scan};

pub const FILE_KEYS: [&str; 3] = ["INFOPLIST_FILE", "CODE_SIGN_ENTITLEMENTS", "SWIFT_OBJC_BRIDGING_HEADER"];

pub struct Identity {
    pub product: Product,
    pub product_name: String,
    pub bundle_id: Option<String>,
    /// A version is empty if the project leaves it to the SDK.
    pub platforms: Deployment,
    pub info_plist: Option<FilePath>,
    pub entitlements: Option<FilePath>,
    pub bridging_header: Option<FilePath>,
}

/// The names that settings refer to, and that do not change.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub project: &'a str,
    pub target: &'a str,
}

impl Names<'_> {
    pub fn fill(self, text: &str) -> String {
        let mut text = text.replace("$(TARGET_NAME:c99extidentifier)", &identifier(self.target));
        for (key, name) in [("TARGET_NAME", self.target), ("PROJECT_NAME", self.project)] {
            text = substitute(&text, key, name);
        }
        text
    }

    /// The path that a setting names, from the project's folder.
    pub fn path(self, text: &str) -> FilePath {
        let text = self.fill(text).replace("${", "$(").replace('}', ")");
        let roots = ["$(SRCROOT)/", "$(SOURCE_ROOT)/", "$(PROJECT_DIR)/", "$SRCROOT/"];
        let text = text.trim_matches('"');
        FilePath::new(roots.iter().find_map(|root| text.strip_prefix(root)).unwrap_or(text))
    }
}

impl Identity {
    /// `stacks` has one entry for each configuration, the one to go by first.
    pub fn of(
        target: &Target,
        names: Names,
        stacks: &[Stack],
        in_xcconfig: impl Fn(&str) -> bool,
        scan: &Scan,
    ) -> Self {
        let first = &stacks[0];
        // Where the target's xcconfig decides, a key in the manifest would only seem to.
        let written = |key: &str| first.get(key).map(|it| it.joined()).filter(|_| !in_xcconfig(key));
        let [info_plist, entitlements, bridging_header] = FILE_KEYS.map(|key| {
            let same = stacks.iter().all(|stack| stack.get(key) == first.get(key));
            let entry = locate(scan, &names.path(&written(key).filter(|_| same)?)).ok()??;
            (entry.kind == EntryKind::File).then_some(entry.path)
        });
        let is_static = first.expanded("MACH_O_TYPE").is_some_and(|it| it == "staticlib");
        let product_name = first.expanded("PRODUCT_NAME").map(|it| names.fill(&it));
        let bundle_id =
            written("PRODUCT_BUNDLE_IDENTIFIER").filter(|it| !it.is_empty() && !it.contains("inherited"));
        Self {
            product: if is_static && target.product.is_framework() {
                Product::StaticFramework
            } else {
                target.product
            },
            product_name: product_name.filter(|it| name_fault(it).is_none()).unwrap_or(target.name.clone()),
            bundle_id: bundle_id.filter(|_| target.product != Product::Aggregate),
            platforms: platforms(first),
            info_plist: info_plist.filter(|_| target.info_plist.is_none()),
            entitlements: entitlements.filter(|_| target.entitlements.is_none()),
            bridging_header,
        }
    }
}

pub fn deployment_key(platform: Platform) -> &'static str {
    match platform {
        Platform::Ios | Platform::MacCatalyst => "IPHONEOS_DEPLOYMENT_TARGET",
        Platform::MacOs => "MACOSX_DEPLOYMENT_TARGET",
        Platform::TvOs => "TVOS_DEPLOYMENT_TARGET",
        Platform::VisionOs => "XROS_DEPLOYMENT_TARGET",
        Platform::WatchOs => "WATCHOS_DEPLOYMENT_TARGET",
    }
}

fn platforms(stack: &Stack) -> Deployment {
    let named = |key| {
        let text = stack.expanded(key).unwrap_or_default();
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
        && stack.expanded("SUPPORTS_MACCATALYST").is_some_and(|it| it == "YES")
    {
        platforms.push(Platform::MacCatalyst);
    }
    let is_version =
        |text: &String| text.split('.').count() <= 3 && text.split('.').all(|it| it.parse::<u32>().is_ok());
    let version = |platform| stack.expanded(deployment_key(platform)).filter(is_version).unwrap_or_default();
    platforms.into_iter().map(|platform| (platform, version(platform))).collect()
}
