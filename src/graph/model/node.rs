//! The things that can be depended on, and the edges between them.

use std::sync::Arc;

use super::{NodeId, PlatformSet, Product, ProjectId, Target};
use crate::base::diagnostic::Location;
use crate::base::path::FilePath;

#[derive(Clone, Debug)]
pub struct Node {
    /// Unique among targets and foreign builds. Other nodes are named after their file or product.
    pub name: String,
    pub kind: NodeKind,
    pub dependencies: Vec<Edge>,
    pub tags: Vec<String>,
    /// Where the manifest declares it.
    pub origin: Option<Location>,
    /// Changed by the focus and replacement mappers. No node is ever removed, so ids stay valid.
    pub presence: Presence,
}

#[derive(Clone, Debug)]
pub enum NodeKind {
    Target(Box<Target>),
    Foreign(Box<ForeignBuild>),
    /// A vendored xcframework, framework or library; one node per path.
    Prebuilt(Binary),
    /// A system framework or library; the node's name is its file name, such as `libz.tbd`.
    Sdk,
    /// A product of a package that Xcode resolves; the node's name is the product's.
    Package(PackageProduct),
    /// A product of a project that forge does not generate, or with a path, a binary that is not on
    /// disk yet. The node's name is its file name.
    Unmanaged(Option<FilePath>),
}

#[derive(Clone, Debug)]
pub enum Presence {
    Source,
    /// Gone from its project; this entry of the cache is used wherever its product was.
    Replaced(Binary),
    Pruned,
}

impl Node {
    pub fn new(name: impl Into<String>, kind: NodeKind) -> Self {
        Self {
            name: name.into(),
            kind,
            dependencies: Vec::new(),
            tags: Vec::new(),
            origin: None,
            presence: Presence::Source,
        }
    }

    pub fn target(&self) -> Option<&Target> {
        match &self.kind {
            NodeKind::Target(target) => Some(target),
            _ => None,
        }
    }

    pub fn target_mut(&mut self) -> Option<&mut Target> {
        match &mut self.kind {
            NodeKind::Target(target) => Some(target),
            _ => None,
        }
    }

    pub fn foreign(&self) -> Option<&ForeignBuild> {
        match &self.kind {
            NodeKind::Foreign(build) => Some(build),
            _ => None,
        }
    }

    /// Whether the cache can hold what this node builds.
    pub fn is_cacheable(&self) -> bool {
        self.foreign().is_some() || self.target().is_some_and(Target::is_cacheable)
    }

    /// Whether this is a dynamic `.framework` from elsewhere. It may hold architectures that the App Store
    /// refuses, which a copy phase would keep.
    pub fn is_embedded_by_script(&self) -> bool {
        matches!(self.kind, NodeKind::Prebuilt(_) | NodeKind::Foreign(_))
            && self
                .binary()
                .is_some_and(|it| it.form == BinaryForm::Framework && it.linkage == Linkage::Dynamic)
    }

    /// Whether this is a vendored static framework that an app embeds for its resources. Xcode leaves the
    /// code out of the copy.
    pub fn is_embedded_for_resources(&self) -> bool {
        matches!(&self.kind, NodeKind::Prebuilt(binary) if binary.resources == StaticResources::Embedded)
    }

    pub fn product(&self) -> Option<Product> {
        self.target().map(|target| target.product)
    }

    /// The project of a target or foreign build; other nodes have none.
    pub fn project(&self) -> Option<ProjectId> {
        self.target().map(|target| target.project).or(self.foreign().map(|build| build.project))
    }

    /// Whether this is a target or foreign build that its Xcode project still builds.
    pub fn is_in_project(&self) -> bool {
        self.project().is_some() && matches!(self.presence, Presence::Source)
    }

    /// The file on disk that consumers use, unless Xcode builds or supplies the node itself.
    pub fn binary(&self) -> Option<&Binary> {
        match (&self.presence, &self.kind) {
            (Presence::Replaced(binary), _) | (_, NodeKind::Prebuilt(binary)) => Some(binary),
            (_, NodeKind::Foreign(build)) => Some(&build.output),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub to: NodeId,
    /// The platforms on which the dependency holds.
    pub platforms: PlatformSet,
    pub link: Link,
    pub origin: Option<Location>,
}

impl Edge {
    pub fn to(node: NodeId) -> Self {
        Self { to: node, platforms: PlatformSet::ALL, link: Link::Required, origin: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Link {
    /// Built first, and no part of the dependent.
    BuildOnly,
    /// Embedded or copied, but not linked.
    None,
    Optional,
    Required,
}

impl Link {
    pub const ALL: [Self; 4] = [Self::Required, Self::Optional, Self::None, Self::BuildOnly];

    pub fn is_linked(self) -> bool {
        matches!(self, Self::Required | Self::Optional)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::BuildOnly => "build-only",
            Self::None => "none",
            Self::Optional => "optional",
            Self::Required => "required",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    Static,
    Dynamic,
}

impl Linkage {
    pub fn name(self) -> &'static str {
        match self {
            Self::Static => "static",
            Self::Dynamic => "dynamic",
        }
    }
}

/// Which dependencies a target merges into its binary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    /// The frameworks and dynamic libraries that it depends on directly.
    Automatic,
    /// Those that are mergeable.
    Manual,
}

impl Merge {
    /// The spelling in manifests, and in `MERGED_BINARY_TYPE`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Automatic => "automatic",
            Self::Manual => "manual",
        }
    }
}

/// Something built outside the workspace: vendored, made by a foreign build, or from the cache.
#[derive(Clone, Debug)]
pub struct Binary {
    pub path: FilePath,
    pub form: BinaryForm,
    /// Bundles and macros, which are never linked, count as static.
    pub linkage: Linkage,
    /// For a library: the folder of its headers.
    pub public_headers: Option<FilePath>,
    /// For a library: its Clang module map, or its `.swiftmodule`.
    pub module_map: Option<FilePath>,
    /// For a vendored xcframework: the file name of the framework or library in its slices.
    pub inner_name: Option<String>,
    pub resources: StaticResources,
}

impl Binary {
    /// The name that it takes among the built products. Unless it is known, the usual one.
    pub fn built_name(&self) -> String {
        self.inner_name.clone().unwrap_or_else(|| self.path.name().replace(".xcframework", ".framework"))
    }

    pub fn new(path: FilePath, form: BinaryForm, linkage: Linkage) -> Self {
        Self {
            path,
            form,
            linkage,
            public_headers: None,
            module_map: None,
            inner_name: None,
            resources: StaticResources::None,
        }
    }
}

/// What becomes of the files that a vendored static framework holds besides its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StaticResources {
    None,
    Embedded,
    /// Xcode refuses to embed a framework whose Info.plist is missing or has no bundle id.
    Unshipped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryForm {
    XcFramework,
    Framework,
    Library,
    Bundle,
    /// A macro's compiler plugin.
    Executable,
}

impl BinaryForm {
    pub fn name(self) -> &'static str {
        match self {
            Self::XcFramework => "xcframework",
            Self::Framework => "framework",
            Self::Library => "library",
            Self::Bundle => "bundle",
            Self::Executable => "executable",
        }
    }
}

/// A script that makes a binary with another build system.
#[derive(Clone, Debug)]
pub struct ForeignBuild {
    pub project: ProjectId,
    pub script: ScriptBody,
    pub output: Binary,
    /// What the manifest says; `output.linkage` is this, or else what was read from the binary.
    pub declared_linkage: Option<Linkage>,
    pub inputs: Inputs,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ScriptBody {
    Inline(String),
    File(FilePath),
}

impl ScriptBody {
    pub fn file(&self) -> Option<&FilePath> {
        match self {
            Self::File(path) => Some(path),
            Self::Inline(_) => None,
        }
    }
}

/// What a hash covers beyond the files that Xcode builds.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// Folders and globs are expanded already. Sorted, without repeats.
    pub files: Vec<FilePath>,
    /// The folders among them, as declared.
    pub folders: Vec<FilePath>,
    /// Shell commands whose standard output is hashed.
    pub scripts: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct PackageProduct {
    /// Index into [`super::Graph::packages`]. Without one, Xcode finds the product by its name.
    pub package: Option<usize>,
    pub kind: PackageProductKind,
    /// What fixes the code Xcode will build: pinned revisions, and the files of local packages.
    /// `None` while nothing does, which keeps dependents out of the cache.
    pub state: Option<PackageState>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PackageProductKind {
    /// Linked like static code, which is what Xcode makes of an automatic library.
    Library,
    /// Linked and embedded.
    DynamicLibrary,
    /// A build plugin: a dependency of the target, never linked.
    Plugin,
}

impl PackageProductKind {
    pub const ALL: [Self; 3] = [Self::Library, Self::DynamicLibrary, Self::Plugin];

    pub fn name(self) -> &'static str {
        match self {
            Self::Library => "library",
            Self::DynamicLibrary => "dynamic-library",
            Self::Plugin => "plugin",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct PackageState {
    /// Identity and revision of every pin in `Package.resolved`, sorted. Empty if it uses no remote package.
    pub pins: Arc<[(String, String)]>,
    /// The folder and the files of each local package that it uses, sorted.
    pub local: Vec<(FilePath, Arc<[FilePath]>)>,
}

/// These are not in the SDK proper, but in the platform's developer folder.
pub fn is_testing_sdk(name: &str) -> bool {
    matches!(
        name,
        "XCTest.framework" | "Testing.framework" | "StoreKitTest.framework" | "XCUIAutomation.framework"
    )
}

/// The SDK's C++ library.
pub const CXX_LIBRARY: &str = "libc++.tbd";
