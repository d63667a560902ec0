//! A project as Xcode would build it: every file listed, every configuration spelled out. Both
//! readers produce this. Paths are relative to the project's folder.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::path::FilePath;
use crate::graph::{
    Destination, ExternalTool, Platform, PlatformSet, Product, Script, ScriptBody, Settings, Variant,
    Visibility, When,
};

/// The projects that are imported together.
#[derive(Default)]
pub struct Workspace {
    /// Whether it comes from a spec, which leaves some choices to its generator.
    pub is_spec: bool,
    pub name: String,
    pub projects: Vec<Project>,
    /// Projects that stay as they are, such as CocoaPods'. These and the paths in schemes are
    /// relative to the workspace's folder.
    pub unmanaged: Vec<FilePath>,
    pub schemes: BTreeMap<String, Scheme>,
}

#[derive(Default)]
pub struct Project {
    pub name: String,
    /// From the workspace's folder.
    pub folder: FilePath,
    pub default_configuration: Option<String>,
    pub known_regions: Vec<String>,
    pub subprojects: Vec<FilePath>,
    /// Files that it builds with and that are not on disk, such as those that a setup step makes.
    pub absent: BTreeSet<FilePath>,
    /// Binaries that are there, but only as a stand-in such as a Git LFS pointer.
    pub unreadable: BTreeSet<FilePath>,
    pub development_region: Option<String>,
    /// Those without a variant have theirs worked out from their settings.
    pub configurations: BTreeMap<String, Option<Variant>>,
    pub levels: Levels,
    pub targets: Vec<Target>,
    pub packages: BTreeMap<String, Package>,
    /// Files and folders in the navigator, whether or not a target uses them.
    pub shown: Vec<FilePath>,
}

impl Project {
    /// The `.xcodeproj`, from the workspace's folder.
    pub fn bundle(&self) -> FilePath {
        self.folder.child(&format!("{}.xcodeproj", self.name))
    }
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
    /// Xcode's identifier, where `product` is only the nearest that forge has.
    pub product_type: Option<String>,
    /// The ids of the target and of its product, by which other projects and schemes refer to them.
    pub ids: Vec<String>,
    /// The name of the built file, as the project has it.
    pub file_name: Option<String>,
    pub tool: Option<ExternalTool>,
    /// Each with the keys of `build-rules`.
    pub rules: Vec<toml::Table>,
    /// In their order. A spec does not say.
    pub phases: Vec<Phase>,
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
            product_type: None,
            ids: Vec::new(),
            file_name: None,
            tool: None,
            rules: Vec::new(),
            phases: Vec::new(),
            levels: Levels::new(),
            uses: Vec::new(),
            folders: Vec::new(),
            scripts: Vec::new(),
            info_plist: None,
            entitlements: None,
        }
    }
}

pub struct Phase {
    pub name: String,
    pub kind: PhaseKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PhaseKind {
    Headers,
    Sources,
    Resources,
    Link,
    Copy,
    /// With its index in [`Target::scripts`].
    Script(usize),
}

/// One entry of a build phase, or one target dependency.
#[derive(Clone)]
pub struct Use {
    pub item: Item,
    pub role: Role,
    pub platforms: PlatformSet,
    pub options: Options,
}

impl Use {
    pub fn new(item: Item, role: Role, platforms: PlatformSet) -> Self {
        Self { item, role, platforms, options: Options::default() }
    }
}

/// What few files have, as the manifest spells it.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Options {
    pub file_type: Option<String>,
    pub codegen: Option<&'static str>,
    pub asset_tags: Vec<String>,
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
    /// A path below the folder that a build setting names, and that no imported target builds.
    Built {
        setting: String,
        path: String,
    },
    /// A subproject's target or product, until all projects are read. `label` is the target's name or
    /// the product's file name.
    Remote {
        project: FilePath,
        id: String,
        label: String,
    },
}

/// The setting for the folder in which targets find each other's products.
pub const PRODUCTS_FOLDER: &str = "BUILT_PRODUCTS_DIR";

impl Item {
    pub fn product(file_name: &str) -> Self {
        Self::Built { setting: PRODUCTS_FOLDER.to_owned(), path: file_name.to_owned() }
    }

    /// The file name, if this is a product that some other project builds.
    pub fn as_product(&self) -> Option<&str> {
        match self {
            Self::Built { setting, path } if setting == PRODUCTS_FOLDER && !path.contains('/') => Some(path),
            _ => None,
        }
    }
}

impl std::fmt::Display for Item {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::File(path) => write!(f, "{path}"),
            Self::Target(name) | Self::Sdk(name) | Self::Remote { label: name, .. } => f.write_str(name),
            Self::PackageProduct { name, .. } => write!(f, "the package product {name}"),
            Self::Built { setting, path } => write!(f, "$({setting})/{path}"),
        }
    }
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
    pub remove_headers: bool,
    pub install_only: bool,
    /// The index in [`Target::phases`].
    pub phase: Option<usize>,
}

impl Place {
    pub fn new(destination: Destination, subpath: &str) -> Self {
        Self {
            name: None,
            destination,
            subpath: subpath.to_owned(),
            code_sign: false,
            remove_headers: false,
            install_only: false,
            phase: None,
        }
    }

    /// Whether both lead to the same folder.
    pub fn is_at(&self, other: &Self) -> bool {
        self.destination == other.destination && self.folder() == other.folder()
    }

    /// The subpath, in one of its spellings.
    pub fn folder(&self) -> String {
        let long = "$(CONTENTS_FOLDER_PATH)/Library/SystemExtensions";
        self.subpath.replace("$(SYSTEM_EXTENSIONS_FOLDER_PATH)", long).trim_end_matches('/').to_owned()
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

#[derive(Clone, PartialEq)]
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
    /// The project or workspace that holds it. Empty for a spec's.
    pub holder: FilePath,
    pub build: Action,
    pub run: Action,
    pub test: Action,
    pub profile: Action,
    pub analyze: Action,
    pub archive: Action,
}

impl Scheme {
    pub fn is_in_workspace(&self) -> bool {
        self.holder.extension() == "xcworkspace"
    }

    /// That of the manifest that declares it.
    pub fn folder(&self) -> FilePath {
        if self.holder == FilePath::root() { FilePath::root() } else { self.holder.parent() }
    }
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
    /// The app extension that Run starts in its target.
    pub extension: Option<String>,
    /// Further keys of the manifest, such as `sanitizers`.
    pub options: toml::Table,
}

#[derive(Clone, Default)]
pub struct Testable {
    pub target: String,
    /// The folder of the local package that has the target.
    pub package: Option<FilePath>,
    pub only: Vec<String>,
    pub location: Option<String>,
    pub parallel: bool,
    pub random_order: bool,
    pub skip: Vec<String>,
}

#[derive(Clone)]
pub struct Hook {
    pub name: Option<String>,
    pub script: String,
    pub shell: Option<String>,
    pub target: Option<String>,
}

/// Types of product that follow the rules of one of forge's.
const LIKE_ANOTHER: [(&str, Product); 11] = [
    ("app-extension.intents-service", Product::AppExtension),
    ("app-extension.messages-sticker-pack", Product::MessagesExtension),
    ("application.messages", Product::App),
    ("application.watchapp2", Product::App),
    ("application.watchapp2-container", Product::App),
    ("driver-extension", Product::SystemExtension),
    ("instruments-package", Product::Bundle),
    ("kernel-extension", Product::Bundle),
    ("tv-app-extension", Product::AppExtension),
    ("watchkit2-extension", Product::AppExtension),
    ("xcode-extension", Product::AppExtension),
];

/// The product for the end of an identifier such as `com.apple.product-type.application`, and that
/// end if forge would write another.
pub fn product_named(identifier: &str) -> Option<(Product, Option<String>)> {
    let name = identifier.trim_start_matches("com.apple.product-type.");
    if name == "framework.static" {
        return Some((Product::StaticFramework, None));
    }
    if let Some((_, product)) = LIKE_ANOTHER.iter().find(|(known, _)| *known == name) {
        return Some((*product, Some(name.to_owned())));
    }
    let is_named = |product: &Product| product.traits().xcode_type.is_some_and(|it| it.product == name);
    Some((Product::ALL.into_iter().find(is_named)?, None))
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
    Script::new(name.unwrap_or("Run Script").to_owned(), when, body)
}
