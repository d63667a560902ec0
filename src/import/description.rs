//! A project as Xcode would build it: every file listed, every configuration spelled out. Both
//! readers produce this. Paths are relative to the project's folder.

use std::collections::BTreeMap;

use super::notes::Notes;
use crate::base::path::FilePath;
use crate::graph::{
    Destination, Platform, PlatformSet, Product, Script, ScriptBody, Settings, Variant, Visibility, When,
    quoted,
};

#[derive(Default)]
pub struct Project {
    pub name: String,
    pub development_region: Option<String>,
    /// Those without a variant have theirs worked out from their settings.
    pub configurations: BTreeMap<String, Option<Variant>>,
    pub levels: Levels,
    pub targets: Vec<Target>,
    pub packages: BTreeMap<String, Package>,
    pub schemes: BTreeMap<String, Scheme>,
    /// Files and folders in the navigator, whether or not a target uses them.
    pub shown: Vec<FilePath>,
}

/// The settings of a project or a target, by configuration.
pub type Levels = BTreeMap<String, Level>;

#[derive(Clone, Default)]
pub struct Level {
    pub xcconfig: Option<FilePath>,
    pub settings: Settings,
}

pub struct Target {
    pub name: String,
    pub product: Product,
    pub levels: Levels,
    pub uses: Vec<Use>,
    pub folders: Vec<SyncedFolder>,
    pub scripts: Vec<Script>,
    /// The keys of an Info.plist or entitlements file that the generator writes.
    pub info_plist: Option<toml::Table>,
    pub entitlements: Option<toml::Table>,
}

impl Target {
    pub fn new(name: &str, product: Product) -> Self {
        Self {
            name: name.to_owned(),
            product,
            levels: Levels::new(),
            uses: Vec::new(),
            folders: Vec::new(),
            scripts: Vec::new(),
            info_plist: None,
            entitlements: None,
        }
    }

    /// Stands in for an External Build System target.
    pub fn run_tool(&mut self, tool: &str, arguments: &str, folder: &str, notes: &mut Notes) {
        // `$(NAME)` is a build setting here, and would be a command to the shell.
        let for_shell = |text: &str| {
            let mut pieces = text.split("$(");
            let first = pieces.next().unwrap_or_default().to_owned();
            pieces.fold(first, |text, piece| text + "${" + &piece.replacen(')', "}", 1))
        };
        let word = |text: &str| quoted(&for_shell(text)).replace('`', "\\`");
        let enter = if folder.is_empty() { String::new() } else { format!("cd {} && ", word(folder)) };
        let command = format!("{enter}{} {}", word(tool), for_shell(arguments));
        let body = ScriptBody::Inline(command.trim_end().to_owned());
        self.scripts.push(Script { always_run: true, ..script(Some("Build"), When::Post, body) });
        notes.add(&self.name, "the external build tool is now a script, which Clean does not run");
    }
}

/// One entry of a build phase, or one target dependency.
#[derive(Clone)]
pub struct Use {
    pub item: Item,
    pub role: Role,
    pub platforms: PlatformSet,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Item {
    File(FilePath),
    Target(String),
    /// `package` is a key of [`Project::packages`], unless the project leaves it to Xcode.
    PackageProduct {
        name: String,
        package: Option<String>,
        plugin: bool,
    },
    Sdk(String),
}

#[derive(Clone, PartialEq, Eq)]
pub enum Role {
    Compiled {
        flags: Option<String>,
    },
    Resource,
    Header(Visibility),
    Linked {
        weak: bool,
    },
    Copied(Place),
    /// Built first.
    Needed,
}

/// Where a Copy Files phase puts things.
#[derive(Clone, PartialEq, Eq)]
pub struct Place {
    pub name: Option<String>,
    pub destination: Destination,
    pub subpath: String,
    pub code_sign: bool,
    pub install_only: bool,
}

impl Place {
    pub fn new(destination: Destination, subpath: &str) -> Self {
        Self { name: None, destination, subpath: subpath.to_owned(), code_sign: false, install_only: false }
    }

    /// Where Xcode puts an embedded product of this kind, if it has a place of its own.
    pub fn usual(product: Product, platforms: PlatformSet) -> Option<Self> {
        if product.is_dynamic() {
            return Some(Self::new(Destination::Frameworks, ""));
        }
        product.embedding(platforms).map(|embedding| Self::new(embedding.destination, embedding.subpath))
    }
}

/// A folder whose members Xcode finds by itself. Its other paths are relative to it.
#[derive(Default)]
pub struct SyncedFolder {
    pub path: FilePath,
    pub excluded: Vec<String>,
    pub public_headers: Vec<String>,
    pub private_headers: Vec<String>,
    pub flags: BTreeMap<String, String>,
}

pub enum Package {
    Local(FilePath),
    /// The requirement is one of the manifest's keys, with its one or two values.
    Remote {
        url: String,
        requirement: &'static str,
        values: Vec<String>,
    },
}

#[derive(Clone, Default)]
pub struct Scheme {
    pub build: Action,
    pub run: Action,
    pub test: Action,
    pub profile: Action,
    pub analyze: Action,
    pub archive: Action,
}

/// Each action of a scheme uses the fields that apply to it.
#[derive(Clone, Default)]
pub struct Action {
    pub targets: Vec<String>,
    pub configuration: Option<String>,
    pub arguments: Vec<String>,
    pub environment: BTreeMap<String, String>,
    pub language: Option<String>,
    pub region: Option<String>,
    pub storekit: Option<FilePath>,
    pub testables: Vec<Testable>,
    pub plans: Vec<FilePath>,
    pub coverage: bool,
    pub coverage_targets: Vec<String>,
    pub pre_actions: Vec<Hook>,
    pub post_actions: Vec<Hook>,
}

#[derive(Clone, Default)]
pub struct Testable {
    pub target: String,
    pub parallel: bool,
    pub random_order: bool,
    pub skip: Vec<String>,
}

#[derive(Clone)]
pub struct Hook {
    pub name: Option<String>,
    pub script: String,
    pub target: Option<String>,
}

/// The product for the end of an identifier such as `com.apple.product-type.application`.
pub fn product_named(identifier: &str) -> Option<Product> {
    match identifier.trim_start_matches("com.apple.product-type.") {
        "framework.static" => Some(Product::StaticFramework),
        "app-extension.intents-service" | "tv-app-extension" => Some(Product::AppExtension),
        name => Product::ALL
            .into_iter()
            .find(|it| it.traits().xcode_type.is_some_and(|known| known.product == name)),
    }
}

/// The platforms that filters allow, in Xcode's or XcodeGen's spelling. No filter allows all.
pub fn filtered(filters: &[String]) -> PlatformSet {
    let named = |name: &String| Platform::from_name(&name.to_lowercase().replace("xros", "visionos"));
    let platforms: PlatformSet = filters.iter().filter_map(named).collect();
    if platforms.is_empty() { PlatformSet::ALL } else { platforms }
}

/// The manifest's name for the package at a URL or path.
pub fn package_name(location: &str) -> String {
    let last = location.trim_end_matches('/').rsplit(['/', ':']).next().unwrap_or(location);
    last.trim_end_matches(".git").to_owned()
}

/// A script with Xcode's defaults.
pub fn script(name: Option<&str>, when: When, body: ScriptBody) -> Script {
    Script::new(name.unwrap_or_default().to_owned(), when, body)
}
