//! The build settings that a manifest says with keys of their own.

use crate::base::path::FilePath;
use crate::graph::{Deployment, Evaluator, INHERITED, Levels, Platform, Product, Value};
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
    pub info_plist: Option<FilePath>,
    pub entitlements: Option<FilePath>,
    pub bridging_header: Option<FilePath>,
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
            platforms: platforms(&settings),
            info_plist: info_plist.filter(|_| target.info_plist.is_none()),
            entitlements: entitlements.filter(|_| target.entitlements.is_none()),
            bridging_header,
        }
    }
}

fn platforms(settings: &Evaluator) -> Deployment {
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
