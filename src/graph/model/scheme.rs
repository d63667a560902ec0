//! Shared schemes, custom and automatic.

use std::collections::{BTreeMap, BTreeSet};

use super::{NodeId, ProjectId};
use crate::base::path::FilePath;

/// What the manifests say about all automatic schemes.
#[derive(Clone, Debug, Default)]
pub struct AutomaticSchemes {
    /// For Run, Test and Analyze, in place of Debug.
    pub configuration: Option<String>,
    /// The projects whose targets get none.
    pub except: BTreeSet<ProjectId>,
    /// Whether to do without the one for the whole workspace.
    pub none_for_workspace: bool,
}

impl AutomaticSchemes {
    pub fn new_scheme(&self, name: String, project: Option<ProjectId>) -> Scheme {
        let mut scheme = Scheme::new(name, project);
        if let Some(name) = &self.configuration {
            for slot in [
                &mut scheme.run.configuration,
                &mut scheme.test.configuration,
                &mut scheme.analyze_configuration,
            ] {
                slot.clone_from(name);
            }
        }
        scheme
    }
}

/// After the mappers, every node that a scheme names is still in its project.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub name: String,
    /// The project that stores the scheme, or `None` for the workspace.
    pub project: Option<ProjectId>,
    /// Set if this is the automatic scheme of a target, with what its `scheme` key adds.
    pub automatic_for: Option<NodeId>,
    pub build: Vec<NodeId>,
    pub build_options: BuildOptions,
    pub build_hooks: Hooks,
    pub run: RunAction,
    pub test: TestAction,
    pub profile_configuration: String,
    pub analyze_configuration: String,
    pub archive_configuration: String,
    pub archive_name: Option<String>,
    pub archive_hooks: Hooks,
}

impl Scheme {
    pub fn new(name: String, project: Option<ProjectId>) -> Self {
        Self {
            name,
            project,
            automatic_for: None,
            build: Vec::new(),
            build_options: BuildOptions::default(),
            build_hooks: Hooks::default(),
            run: RunAction { configuration: "Debug".into(), ..RunAction::default() },
            test: TestAction { configuration: "Debug".into(), ..TestAction::default() },
            profile_configuration: "Release".into(),
            analyze_configuration: "Debug".into(),
            archive_configuration: "Release".into(),
            archive_name: None,
            archive_hooks: Hooks::default(),
        }
    }

    /// The arguments and variables that its tests get: the Test action's, or else the Run action's.
    pub fn test_launch(&self) -> &Launch {
        if self.test.launch.passes_anything() { &self.test.launch } else { &self.run.launch }
    }

    /// The StoreKit and GPX files that it names.
    pub fn files(&self) -> impl Iterator<Item = &FilePath> {
        let of_tests = self.test.targets.iter().map(|testable| &testable.location);
        let of_tests = of_tests.chain(self.test.package_tests.iter().map(|testable| &testable.location));
        let locations = [&self.run.location, &self.test.location].into_iter().chain(of_tests).flatten();
        self.run.storekit.iter().chain(locations.filter_map(SimulatedLocation::file))
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct BuildOptions {
    pub in_order: bool,
    pub only_explicit_dependencies: bool,
    pub post_actions_on_failure: bool,
}

#[derive(Clone, Debug, Default)]
pub struct RunAction {
    /// Launched if it can be; otherwise it only supplies build settings to expand.
    pub target: Option<NodeId>,
    pub configuration: String,
    pub launch: Launch,
    pub storekit: Option<FilePath>,
    /// Launched in place of `target`.
    pub host: Option<Host>,
    pub working_directory: Option<LaunchPath>,
    pub location: Option<SimulatedLocation>,
    pub checks: RuntimeChecks,
    pub hooks: Hooks,
}

#[derive(Clone, Debug, Default)]
pub struct TestAction {
    pub targets: Vec<Testable>,
    pub package_tests: Vec<Testable<PackageTest>>,
    /// The first is the default. With any plan, Xcode ignores `targets`.
    pub plans: Vec<TestPlan>,
    pub configuration: String,
    /// Where nothing is said, a scheme gathers none and a plan decides for itself.
    pub coverage: Option<bool>,
    /// Limits coverage to these; empty means all targets.
    pub coverage_targets: Vec<NodeId>,
    /// When empty, tests use the run action's.
    pub launch: Launch,
    /// For the targets that have none of their own.
    pub location: Option<SimulatedLocation>,
    pub checks: RuntimeChecks,
    pub hooks: Hooks,
}

#[derive(Clone, Debug)]
pub struct Testable<T = NodeId> {
    pub target: T,
    pub parallel: bool,
    pub random_order: bool,
    pub skipped_tests: Vec<String>,
    /// Empty means all.
    pub selected_tests: Vec<String>,
    pub location: Option<SimulatedLocation>,
}

impl<T> Testable<T> {
    pub fn new(target: T) -> Self {
        let (skipped_tests, selected_tests) = (Vec::new(), Vec::new());
        Self { target, parallel: false, random_order: false, skipped_tests, selected_tests, location: None }
    }
}

/// A test target of a local package that Xcode resolves.
#[derive(Clone, Debug)]
pub struct PackageTest {
    pub name: String,
    pub package: FilePath,
}

#[derive(Clone, Debug)]
pub struct TestPlan {
    pub path: FilePath,
    pub contents: serde_json::Value,
    /// The test targets that the file names.
    pub targets: Vec<NodeId>,
    /// Whether it also has tests that are no targets of the graph, such as those of a package that
    /// Xcode resolves.
    pub has_other_tests: bool,
    /// What each pair of a `containerPath` and a `name` in the file stands for.
    pub references: BTreeMap<(String, String), NodeId>,
    /// Where a corrected copy goes, if the file does not fit the generated projects.
    pub copy: FilePath,
}

#[derive(Clone, Debug)]
pub enum Host {
    Target(NodeId),
    /// An installed app.
    BundleId(String),
    Executable(LaunchPath),
}

#[derive(Clone, Debug)]
pub enum LaunchPath {
    Path(FilePath),
    /// Starts with a build setting, which Xcode expands.
    Text(String),
}

#[derive(Clone, Debug)]
pub enum SimulatedLocation {
    /// One of the places that Xcode lists.
    Named(String),
    Gpx(FilePath),
}

impl SimulatedLocation {
    pub fn file(&self) -> Option<&FilePath> {
        match self {
            Self::Gpx(path) => Some(path),
            Self::Named(_) => None,
        }
    }
}

/// The Diagnostics tab of an action.
#[derive(Clone, Debug, Default)]
pub struct RuntimeChecks {
    pub sanitizers: BTreeSet<Sanitizer>,
    pub main_thread_checker: Option<bool>,
    pub thread_performance_checker: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sanitizer {
    Address,
    /// An option of the address sanitizer.
    StackUseAfterReturn,
    Thread,
    UndefinedBehavior,
}

impl Sanitizer {
    pub const ALL: [Self; 4] =
        [Self::Address, Self::StackUseAfterReturn, Self::Thread, Self::UndefinedBehavior];

    /// The spelling in manifests.
    pub fn name(self) -> &'static str {
        match self {
            Self::Address => "address",
            Self::StackUseAfterReturn => "stack-use-after-return",
            Self::Thread => "thread",
            Self::UndefinedBehavior => "undefined-behavior",
        }
    }

    /// The attribute of an action in an `.xcscheme` that turns it on.
    pub fn attribute(self) -> &'static str {
        match self {
            Self::Address => "enableAddressSanitizer",
            Self::StackUseAfterReturn => "enableASanStackUseAfterReturn",
            Self::Thread => "enableThreadSanitizer",
            Self::UndefinedBehavior => "enableUBSanitizer",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Launch {
    pub arguments: Vec<String>,
    pub environment: BTreeMap<String, String>,
    pub language: Option<String>,
    pub region: Option<String>,
}

impl Launch {
    pub fn passes_anything(&self) -> bool {
        !self.arguments.is_empty() || !self.environment.is_empty()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Hooks {
    pub pre: Vec<Hook>,
    pub post: Vec<Hook>,
}

/// A script that runs before or after one of a scheme's actions.
#[derive(Clone, Debug)]
pub struct Hook {
    pub name: String,
    pub script: String,
    pub shell: Option<String>,
    /// The target whose build settings become its environment.
    pub target: Option<NodeId>,
}
