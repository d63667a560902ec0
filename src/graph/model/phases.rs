//! The phases and build rules that a manifest adds to a target.

use globset::GlobSet;

use super::{NodeId, Resource, ScriptBody};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;

#[derive(Clone, Debug)]
pub struct CopyFiles {
    pub name: String,
    pub when: When,
    pub destination: Destination,
    pub subpath: String,
    pub files: Vec<Resource>,
    /// Products of targets that this one depends on.
    pub products: Vec<NodeId>,
    pub code_sign: bool,
    pub remove_headers: bool,
    pub install_only: bool,
}

impl CopyFiles {
    /// An empty phase, in the usual place.
    pub fn new(name: String, destination: Destination) -> Self {
        Self {
            name,
            when: When::AfterResources,
            destination,
            subpath: String::new(),
            files: Vec::new(),
            products: Vec::new(),
            code_sign: false,
            remove_headers: false,
            install_only: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    Absolute,
    Products,
    Wrapper,
    Executables,
    Resources,
    JavaResources,
    Frameworks,
    SharedFrameworks,
    SharedSupport,
    Plugins,
}

/// Settings that name a wrapped product, or a folder in it, from the products folder.
const OWN_FOLDERS: [&str; 12] = [
    "CONTENTS_FOLDER_PATH",
    "EXECUTABLE_FOLDER_PATH",
    "EXTENSIONS_FOLDER_PATH",
    "FRAMEWORKS_FOLDER_PATH",
    "FULL_PRODUCT_NAME",
    "MODULES_FOLDER_PATH",
    "PLUGINS_FOLDER_PATH",
    "SHARED_SUPPORT_FOLDER_PATH",
    "SYSTEM_EXTENSIONS_FOLDER_PATH",
    "UNLOCALIZED_RESOURCES_FOLDER_PATH",
    "WRAPPER_NAME",
    "XPCSERVICES_FOLDER_PATH",
];

impl Destination {
    /// Whether a copy to `subpath` here may land outside the product that makes it. `is_set` says
    /// whether the user gives a setting a value.
    pub fn may_leave(self, subpath: &str, product: super::Product, is_set: &dyn Fn(&str) -> bool) -> bool {
        if self != Self::Products {
            return self == Self::Absolute;
        }
        let (first, rest) = subpath.split_once('/').unwrap_or((subpath, ""));
        let is_own =
            OWN_FOLDERS.iter().any(|name| first == format!("$({name})") || first == format!("${{{name}}}"));
        !is_own
            || !product.is_wrapper()
            || rest.contains("..")
            || rest.contains('$')
            || OWN_FOLDERS.iter().any(|name| is_set(name))
    }

    pub const ALL: [Self; 10] = [
        Self::Absolute,
        Self::Products,
        Self::Wrapper,
        Self::Executables,
        Self::Resources,
        Self::JavaResources,
        Self::Frameworks,
        Self::SharedFrameworks,
        Self::SharedSupport,
        Self::Plugins,
    ];

    /// The spelling in manifests.
    pub fn name(self) -> &'static str {
        match self {
            Self::Absolute => "absolute",
            Self::Products => "products",
            Self::Wrapper => "wrapper",
            Self::Executables => "executables",
            Self::Resources => "resources",
            Self::JavaResources => "java-resources",
            Self::Frameworks => "frameworks",
            Self::SharedFrameworks => "shared-frameworks",
            Self::SharedSupport => "shared-support",
            Self::Plugins => "plugins",
        }
    }
}

/// A Run Script phase. Its paths are in Xcode's syntax, such as `$(SRCROOT)/a.txt`.
#[derive(Clone, Debug)]
pub struct Script {
    pub name: String,
    pub when: When,
    /// The name of a copy phase in the same place that it precedes. Other scripts follow those.
    pub before: Option<String>,
    pub body: ScriptBody,
    pub shell: String,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub input_file_lists: Vec<String>,
    pub output_file_lists: Vec<String>,
    pub dependency_file: Option<String>,
    pub install_only: bool,
    pub always_run: bool,
    pub show_environment: bool,
}

impl Script {
    /// A script with Xcode's defaults.
    pub fn new(name: String, when: When, body: ScriptBody) -> Self {
        Self {
            name,
            when,
            before: None,
            body,
            shell: "/bin/sh".into(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            input_file_lists: Vec::new(),
            output_file_lists: Vec::new(),
            dependency_file: None,
            install_only: false,
            always_run: false,
            show_environment: true,
        }
    }

    /// Whether it declares a generated file whose path starts with a build setting.
    pub fn names_output(&self, path: &FilePath) -> bool {
        self.outputs.iter().any(|output| output == path.as_str())
    }
}

/// A place among the phases that every target has, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum When {
    Pre,
    AfterHeaders,
    AfterSources,
    AfterResources,
    AfterLink,
    Post,
}

impl When {
    pub const ALL: [Self; 6] = [
        Self::Pre,
        Self::AfterHeaders,
        Self::AfterSources,
        Self::AfterResources,
        Self::AfterLink,
        Self::Post,
    ];

    /// The spelling in manifests.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pre => "pre",
            Self::AfterHeaders => "after-headers",
            Self::AfterSources => "after-sources",
            Self::AfterResources => "after-resources",
            Self::AfterLink => "after-link",
            Self::Post => "post",
        }
    }
}

#[derive(Clone, Debug)]
pub struct BuildRule {
    pub name: Option<String>,
    pub files: RuleFiles,
    pub action: RuleAction,
    /// Compiler flags for each of a script's outputs.
    pub output_flags: Vec<String>,
    pub per_architecture: bool,
}

#[derive(Clone, Debug)]
pub enum RuleFiles {
    /// Shell patterns with spaces between them, and the same ready for matching.
    Patterns(String, GlobSet),
    /// Xcode's name for a type of file.
    Type(String),
}

#[derive(Clone, Debug)]
pub enum RuleAction {
    /// It runs once for each file, so what places a phase means nothing here.
    Script(Box<Script>),
    /// The identifier of one of Xcode's tools.
    Compiler(String),
}

impl BuildRule {
    pub fn script(&self) -> Option<&Script> {
        match &self.action {
            RuleAction::Script(script) => Some(script),
            RuleAction::Compiler(_) => None,
        }
    }

    /// Whether its patterns take the file. Xcode holds them against the whole path.
    pub fn matches(&self, path: &FilePath) -> bool {
        matches!(&self.files, RuleFiles::Patterns(_, patterns) if patterns.is_match(format!("/{path}")))
    }

    /// Whether it turns its files into this kind of code.
    pub fn makes(&self, kind: FileKind) -> bool {
        match &self.action {
            RuleAction::Script(script) => {
                script.outputs.iter().any(|output| FileKind::of(&FilePath::new(output)) == kind)
            }
            RuleAction::Compiler(tool) if tool.contains("swift") => kind == FileKind::Swift,
            RuleAction::Compiler(tool) => {
                kind == FileKind::CFamily
                    && ["clang", "gcc", "lex", "yacc"].iter().any(|it| tool.contains(it))
            }
        }
    }
}
