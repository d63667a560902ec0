//! The workspace as every stage sees it.
//!
//! Ids follow load order, so they never reach a hash or an output file.

mod accessors;
mod files;
mod node;
mod options;
mod overrides;
mod phases;
mod platform;
mod product;
mod scheme;
mod settings;
mod tables;
mod target;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::{Index, IndexMut};

use camino::Utf8PathBuf;

pub use self::{
    accessors::*, files::*, node::*, options::*, overrides::*, phases::*, platform::*, product::*, scheme::*,
    settings::*, tables::*, target::*,
};
use crate::base::path::FilePath;
use crate::base::{derived, pins};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProjectId(pub u32);

impl ProjectId {
    /// The project of the root manifest.
    pub const ROOT: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct Graph {
    /// Absolute. Every [`FilePath`] is relative to it.
    pub root: Utf8PathBuf,
    pub name: String,
    /// The folder that holds the `.xcworkspace`: the root, except while warming.
    pub output: FilePath,
    /// Debug, Release, then the custom ones by name. Every project has all of them.
    pub configurations: Vec<Configuration>,
    pub projects: Vec<Project>,
    pub nodes: Vec<Node>,
    pub schemes: Vec<Scheme>,
    pub automatic_schemes: AutomaticSchemes,
    /// Packages that Xcode resolves itself, by name.
    pub packages: Vec<XcodePackage>,
    /// Projects that the workspace lists and forge does not generate.
    pub unmanaged_projects: Vec<FilePath>,
    /// Files and folders that a setup step makes.
    pub optional_paths: Vec<FilePath>,
    /// The bytes of the files that targets have `embedded_in_code`.
    pub embedded: BTreeMap<FilePath, Vec<u8>>,
    /// The file of commands that schemes give LLDB, if it needs any.
    pub lldb_init: Option<FilePath>,
}

impl Graph {
    pub fn new(root: Utf8PathBuf, name: String) -> Self {
        let configuration = |name: &str, variant| Configuration { name: name.into(), variant };
        Self {
            root,
            name,
            output: FilePath::root(),
            configurations: vec![
                configuration("Debug", Variant::Debug),
                configuration("Release", Variant::Release),
            ],
            projects: Vec::new(),
            nodes: Vec::new(),
            schemes: Vec::new(),
            automatic_schemes: AutomaticSchemes::default(),
            packages: Vec::new(),
            unmanaged_projects: Vec::new(),
            optional_paths: Vec::new(),
            embedded: BTreeMap::new(),
            lldb_init: None,
        }
    }

    pub fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn add_project(&mut self, project: Project) -> ProjectId {
        self.projects.push(project);
        ProjectId(self.projects.len() as u32 - 1)
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn project_ids(&self) -> impl Iterator<Item = ProjectId> + use<> {
        (0..self.projects.len() as u32).map(ProjectId)
    }

    pub fn targets(&self) -> impl Iterator<Item = (NodeId, &Target)> {
        self.ids().filter_map(|id| Some((id, self[id].target()?)))
    }

    pub fn workspace_bundle(&self) -> FilePath {
        self.output.child(&format!("{}.xcworkspace", self.name))
    }

    /// Where Xcode keeps the versions of the packages that it resolves.
    pub fn package_pins(&self) -> FilePath {
        self.workspace_bundle().join("xcshareddata/swiftpm").child(pins::FILE_NAME)
    }

    /// What `sh` is given to run a script of `project`. No character of a file's path means anything,
    /// and a file that has lost its executable bit still runs.
    pub fn commands<'a>(&self, project: ProjectId, body: &'a ScriptBody) -> Cow<'a, str> {
        match body {
            ScriptBody::Inline(text) => text.into(),
            ScriptBody::File(path) => {
                let file = self.shell_path(project, path);
                format!("if [ -x {file} ]; then {file}; else /bin/sh {file}; fi\n").into()
            }
        }
    }

    /// How a script of `project` spells `path`, as one quoted word.
    pub fn shell_path(&self, project: ProjectId, path: &FilePath) -> String {
        let path = self.setting_path(project, path);
        let (start, rest) = path.strip_prefix("$(SRCROOT)").map_or(("", &*path), |rest| ("$SRCROOT", rest));
        let escaped =
            ['\\', '"', '$', '`'].iter().fold(rest.to_owned(), |text, c| text.replace(*c, &format!("\\{c}")));
        format!("\"{start}{escaped}\"")
    }

    /// How a build setting of `project` spells `path`, before any quoting.
    pub fn setting_path(&self, project: ProjectId, path: &FilePath) -> String {
        let project = &self[project];
        // A package's checkout may be a symlink, which `..` would climb out of on the wrong side.
        if path.is_absolute() || (project.package.is_some() && path.below(&project.folder).is_none()) {
            return path.absolute(&self.root).into();
        }
        match path.relative_to(&project.folder, &self.root).as_str() {
            "" => "$(SRCROOT)".to_owned(),
            relative => ["$(SRCROOT)/", relative].concat(),
        }
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl IndexMut<NodeId> for Graph {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}

impl IndexMut<ProjectId> for Graph {
    fn index_mut(&mut self, id: ProjectId) -> &mut Project {
        &mut self.projects[id.index()]
    }
}

impl Index<ProjectId> for Graph {
    type Output = Project;
    fn index(&self, id: ProjectId) -> &Project {
        &self.projects[id.index()]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Configuration {
    pub name: String,
    pub variant: Variant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    Debug,
    Release,
}

#[derive(Clone, Debug)]
pub struct Project {
    pub name: String,
    /// `SRCROOT`: the folder of the manifest or of the package.
    pub folder: FilePath,
    /// The folder that holds the `.xcodeproj` and its `Derived`. It differs from `folder` for
    /// packages, whose checkouts stay untouched, and while warming.
    pub output: FilePath,
    pub settings: SettingsStack,
    /// Settings for which forge supplies no project-level default.
    pub xcode_defaults: BTreeSet<String>,
    /// The one that `xcodebuild` uses if it is given none.
    pub default_configuration: String,
    /// Whether Xcode finds what its targets link from other projects by name, with no reference to them.
    pub implicit_dependencies: bool,
    /// Whether forge supplies its default settings. With `tuist-defaults`, those are among `settings`.
    pub default_settings: bool,
    pub development_region: String,
    /// In addition to the languages of `.lproj` folders.
    pub known_regions: Vec<String>,
    /// Shown in the navigator and never built.
    pub additional_files: Vec<FilePath>,
    /// Set for the project of a Swift package.
    pub package: Option<PackageOrigin>,
}

impl Project {
    pub fn new(name: String, folder: FilePath) -> Self {
        Self {
            name,
            output: folder.clone(),
            folder,
            settings: SettingsStack::default(),
            xcode_defaults: BTreeSet::new(),
            default_configuration: "Release".into(),
            implicit_dependencies: false,
            default_settings: true,
            development_region: "en".into(),
            known_regions: Vec::new(),
            additional_files: Vec::new(),
            package: None,
        }
    }

    pub fn bundle(&self) -> FilePath {
        self.output.child(&format!("{}.xcodeproj", self.name))
    }

    pub fn derived(&self) -> FilePath {
        self.output.child(derived::FOLDER)
    }

    /// Whether this is a package whose pin stands for its files.
    pub fn is_pinned(&self) -> bool {
        self.package.as_ref().is_some_and(|package| package.pin.is_some())
    }
}

#[derive(Clone, Debug)]
pub struct PackageOrigin {
    pub identity: String,
    /// A revision or registry version that stands in for the bytes of the package's files. Local
    /// and edited packages have none: they count as internal and are hashed by content.
    pub pin: Option<String>,
}

/// A package that Xcode resolves and builds itself.
#[derive(Clone, Debug)]
pub struct XcodePackage {
    pub name: String,
    pub source: XcodePackageSource,
}

#[derive(Clone, Debug)]
pub enum XcodePackageSource {
    Remote { url: String, requirement: Requirement },
    Local(FilePath),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Requirement {
    UpToNextMajor(String),
    UpToNextMinor(String),
    Range { from: String, below: String },
    Exact(String),
    Branch(String),
    Revision(String),
}

impl fmt::Display for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UpToNextMajor(version) => write!(f, "from {version}"),
            Self::UpToNextMinor(version) => write!(f, "up to the next minor from {version}"),
            Self::Range { from, below } => write!(f, "from {from} below {below}"),
            Self::Exact(version) => write!(f, "exactly {version}"),
            Self::Branch(name) => write!(f, "branch {name}"),
            Self::Revision(name) => write!(f, "revision {name}"),
        }
    }
}
