//! A target that Xcode builds. Every list of files is sorted by path and has no repeats.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::Accessors;
use super::{
    BuildRule, CopyFiles, Deployment, FileOptions, Inputs, NodeId, PlatformSet, Product, ProjectId, Script,
    Settings, SettingsStack,
};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;

#[derive(Clone, Debug)]
pub struct Target {
    pub project: ProjectId,
    pub product: Product,
    pub product_name: String,
    pub bundle_id: String,
    pub platforms: Deployment,
    pub sources: Vec<Source>,
    pub headers: Vec<Header>,
    pub resources: Vec<Resource>,
    /// Files of a package whose bytes become constants in `PackageResources`.
    pub embedded_in_code: Vec<FilePath>,
    pub buildable_folders: Vec<BuildableFolder>,
    pub copy_files: Vec<CopyFiles>,
    pub scripts: Vec<Script>,
    pub build_rules: Vec<BuildRule>,
    pub module_map: Option<ModuleMap>,
    pub bridging_header: Option<FilePath>,
    /// `None` means the default one for a wrapper, until the mappers have written it.
    pub info_plist: Option<PlistSource>,
    pub entitlements: Option<PlistSource>,
    pub settings: SettingsStack,
    /// Folders that the target and its dependents search for headers.
    pub exported_header_folders: Vec<FilePath>,
    /// Whether its Swift sees the C module of the same name without an import.
    pub imports_underlying_module: bool,
    /// The settings that name an icon or a colour, for those in its catalogs that are named as in
    /// Xcode's templates.
    pub asset_names: Vec<(&'static str, String)>,
    /// Whether a generated Info.plist starts from forge's keys.
    pub default_info_plist: bool,
    /// Whether a target with resources gets `Bundle.module`.
    pub bundle_accessor: bool,
    /// Typed accessors for its resources, which are Swift sources too.
    pub accessors: Vec<Accessors>,
    /// The keys of a PrivacyInfo.xcprivacy to generate as a resource.
    pub privacy_manifest: Option<plist::Dictionary>,
    /// As for a project.
    pub default_settings: bool,
    /// The generated bundle target that carries this target's resources.
    pub resource_bundle: Option<NodeId>,
    /// For such a generated bundle: whose resources it carries.
    pub resource_owner: Option<NodeId>,
    /// Shown in the navigator and never built.
    pub additional_files: Vec<FilePath>,
    /// What the manifest declares as further inputs of the hash.
    pub hash_inputs: Inputs,
    pub overrides: super::Overrides,
    /// Filled in by the mappers, after hashing.
    pub mapped: Mapped,
}

impl Target {
    pub fn new(project: ProjectId, product: Product, product_name: String) -> Self {
        Self {
            project,
            product,
            product_name,
            bundle_id: String::new(),
            platforms: Deployment::new(),
            sources: Vec::new(),
            headers: Vec::new(),
            resources: Vec::new(),
            embedded_in_code: Vec::new(),
            buildable_folders: Vec::new(),
            copy_files: Vec::new(),
            scripts: Vec::new(),
            build_rules: Vec::new(),
            module_map: None,
            bridging_header: None,
            info_plist: None,
            entitlements: None,
            settings: SettingsStack::default(),
            exported_header_folders: Vec::new(),
            imports_underlying_module: false,
            asset_names: Vec::new(),
            default_info_plist: true,
            bundle_accessor: true,
            accessors: Vec::new(),
            privacy_manifest: None,
            default_settings: true,
            resource_bundle: None,
            resource_owner: None,
            additional_files: Vec::new(),
            hash_inputs: Inputs::default(),
            overrides: super::Overrides::default(),
            mapped: Mapped::default(),
        }
    }

    pub fn platform_set(&self) -> PlatformSet {
        self.platforms.keys().copied().collect()
    }

    pub fn file_name(&self) -> String {
        self.product.file_name(&self.product_name)
    }

    /// The listed sources, and everything in buildable folders.
    pub fn member_files(&self) -> impl Iterator<Item = &FilePath> {
        let synchronized = self.buildable_folders.iter().flat_map(|folder| &folder.files);
        self.sources.iter().map(|source| &source.path).chain(synchronized)
    }

    pub fn has_code(&self) -> bool {
        let is_code = |path: &FilePath| matches!(FileKind::of(path), FileKind::Swift | FileKind::CFamily);
        let is_typed_as_code =
            |source: &Source| source.file_type().is_some_and(|it| it.starts_with("sourcecode.c"));
        self.member_files().any(|path| is_code(path) || self.compiles_by_rule(path))
            || self.sources.iter().any(is_typed_as_code)
            || !self.accessors.is_empty()
    }

    /// The first rule whose patterns take the file, which is the one that Xcode uses.
    pub fn rule_for(&self, path: &FilePath) -> Option<&BuildRule> {
        self.build_rules.iter().find(|rule| rule.matches(path))
    }

    /// Whether a build rule turns the file into code.
    pub fn compiles_by_rule(&self, path: &FilePath) -> bool {
        self.rule_for(path).is_some_and(|rule| rule.makes(FileKind::Swift) || rule.makes(FileKind::CFamily))
    }

    /// The scripts of its phases and of its build rules.
    pub fn all_scripts(&self) -> impl Iterator<Item = &Script> {
        self.scripts.iter().chain(self.build_rules.iter().filter_map(BuildRule::script))
    }

    /// Whether this is a static product with nothing in it to link or to import, such as a system
    /// library of a package. Its module map and its dependencies still reach its consumers.
    pub fn has_nothing_to_build(&self) -> bool {
        let ships = |header: &Header| header.visibility <= Visibility::Private;
        self.product.is_static()
            && !self.has_code()
            && self.scripts.is_empty()
            && self.buildable_folders.is_empty()
            && !(self.product.is_framework() && self.headers.iter().any(ships))
    }

    /// Whether building it gives something that the cache can hold.
    pub fn is_cacheable(&self) -> bool {
        self.product.is_cacheable() && (self.product == Product::Bundle || self.has_code())
    }

    /// Whether it has C++ or Objective-C++, with which Xcode links the C++ library by itself.
    pub fn has_cxx(&self) -> bool {
        let is_cxx =
            |path: &FilePath| matches!(path.extension(), "cc" | "cpp" | "cxx" | "c++" | "C" | "mm" | "M");
        let is_typed_as_cxx =
            |source: &Source| source.file_type().is_some_and(|it| it.starts_with("sourcecode.cpp."));
        self.member_files().any(is_cxx) || self.sources.iter().any(is_typed_as_cxx)
    }

    pub fn has_swift(&self) -> bool {
        let becomes_swift = |path| self.rule_for(path).is_some_and(|rule| rule.makes(FileKind::Swift));
        !self.accessors.is_empty()
            || self.member_files().any(|path| path.as_str().ends_with(".swift") || becomes_swift(path))
    }
}

/// Xcode's `c99extidentifier`: what a product's name becomes as a module's.
pub fn identifier(name: &str) -> String {
    let keep = |(index, c): (usize, char)| c.is_alphabetic() || (c.is_numeric() && index > 0);
    name.chars().enumerate().map(|entry| if keep(entry) { entry.1 } else { '_' }).collect()
}

#[derive(Clone, Debug)]
pub struct Source {
    pub path: FilePath,
    /// Compiler flags for this file alone.
    pub flags: Option<Box<str>>,
    pub platforms: PlatformSet,
    /// For a `.xcdatamodeld`.
    pub model: Option<Box<ModelVersions>>,
    pub options: Option<Box<FileOptions>>,
}

impl Source {
    pub fn new(path: FilePath) -> Self {
        Self { path, flags: None, platforms: PlatformSet::ALL, model: None, options: None }
    }

    pub fn file_type(&self) -> Option<&str> {
        self.options.as_ref()?.file_type.as_deref()
    }

    pub fn is_generated(&self) -> bool {
        self.options.as_ref().is_some_and(|options| options.generated)
    }
}

/// The versions of a Core Data model, as names inside its `.xcdatamodeld`.
#[derive(Clone, Debug)]
pub struct ModelVersions {
    pub all: Vec<String>,
    pub current: String,
}

#[derive(Clone, Debug)]
pub struct Header {
    pub path: FilePath,
    pub visibility: Visibility,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Visibility {
    Public,
    Private,
    Project,
    /// Found by a `sources` glob: shown in the navigator and hashed, but in no build phase.
    Unlisted,
}

/// A file, or a folder that Xcode treats as one. Files in `.lproj` folders are listed singly.
#[derive(Clone, Debug)]
pub struct Resource {
    pub path: FilePath,
    /// A folder reference: copied whole, with its structure.
    pub folder: bool,
    pub platforms: PlatformSet,
    /// For a `.xcdatamodeld`, which Xcode wants in the Sources phase.
    pub model: Option<Box<ModelVersions>>,
    pub options: Option<Box<FileOptions>>,
}

impl Resource {
    pub fn new(path: FilePath) -> Self {
        Self { path, folder: false, platforms: PlatformSet::ALL, model: None, options: None }
    }

    pub fn is_generated(&self) -> bool {
        self.options.as_ref().is_some_and(|options| options.generated)
    }
}

/// A folder whose members Xcode finds by itself.
#[derive(Clone, Debug)]
pub struct BuildableFolder {
    pub path: FilePath,
    /// The members today. They are hashed, and never written to the project.
    pub files: Vec<FilePath>,
    /// Files left out of the target.
    pub excluded: Vec<FilePath>,
    pub public_headers: Vec<FilePath>,
    pub private_headers: Vec<FilePath>,
    pub flags: BTreeMap<FilePath, String>,
}

#[derive(Clone, Debug)]
pub enum ModuleMap {
    /// A file that declares a plain module; dependents are pointed at it.
    Plain(FilePath),
    /// A file that declares a `framework module`; Xcode copies it into the framework.
    Framework(FilePath),
    /// Generated, around this umbrella header.
    UmbrellaHeader(FilePath),
    /// Generated, around every header in this folder.
    UmbrellaFolder(FilePath),
}

#[derive(Clone, Debug)]
pub enum PlistSource {
    File(FilePath),
    /// Keys of a file to generate. In an Info.plist they extend the default.
    Keys(plist::Dictionary),
}

/// What the mappers work out for the renderer.
#[derive(Clone, Debug, Default)]
pub struct Mapped {
    /// Settings that the user's own override, as they override defaults.
    pub settings: Settings,
    /// Elements appended to list settings in every configuration, after the user's, so that no
    /// override can lose them. They are in Xcode's syntax already. A key may carry a condition.
    pub appended: BTreeMap<Cow<'static, str>, Vec<String>>,
    pub wiring: Wiring,
}

impl Mapped {
    pub fn append(&mut self, key: impl Into<Cow<'static, str>>, elements: impl IntoIterator<Item = String>) {
        let mut elements = elements.into_iter().peekable();
        if elements.peek().is_some() {
            self.appended.entry(key.into()).or_default().extend(elements);
        }
    }
}

/// Which other nodes appear in which of a target's phases. No list holds a pruned node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Wiring {
    /// The Frameworks phase.
    pub links: Vec<Use>,
    /// Dynamic code that the product carries in its Frameworks folder.
    pub embeds: Vec<Use>,
    /// Extensions, clips, watch apps, services and plug-ins, each copied to its own place.
    pub nested: Vec<Use>,
    /// Bundles for the Resources phase.
    pub bundles: Vec<Use>,
    /// Cached bundles that a preview of this module looks for in the products folder.
    pub previewed_bundles: Vec<NodeId>,
    /// Xcframeworks listed in a phase only so that Xcode unpacks them where imports find them.
    pub unpacked: Vec<Use>,
    /// Explicit target dependencies: targets and foreign builds in any project, and products of
    /// packages that Xcode resolves.
    pub prerequisites: Vec<Use>,
    /// The app that a test bundle runs in or drives.
    pub host: Option<NodeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Use {
    pub node: NodeId,
    /// [`PlatformSet::ALL`] if it holds on all of the consumer's platforms, else the ones where it
    /// does. Never empty.
    pub platforms: PlatformSet,
    pub weak: bool,
}
