//! Shared schemes, custom and automatic.

use std::collections::BTreeMap;

use super::{NodeId, ProjectId};
use crate::base::path::FilePath;

/// After the mappers, every node that a scheme names is still in its project.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub name: String,
    /// The project that stores the scheme, or `None` for the workspace.
    pub project: Option<ProjectId>,
    pub build: Vec<NodeId>,
    pub build_hooks: Hooks,
    pub run: RunAction,
    pub test: TestAction,
    pub profile_configuration: String,
    pub analyze_configuration: String,
    pub archive_configuration: String,
    pub archive_hooks: Hooks,
}

impl Scheme {
    pub fn new(name: String, project: Option<ProjectId>) -> Self {
        Self {
            name,
            project,
            build: Vec::new(),
            build_hooks: Hooks::default(),
            run: RunAction { configuration: "Debug".into(), ..RunAction::default() },
            test: TestAction { configuration: "Debug".into(), ..TestAction::default() },
            profile_configuration: "Release".into(),
            analyze_configuration: "Debug".into(),
            archive_configuration: "Release".into(),
            archive_hooks: Hooks::default(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct RunAction {
    /// Launched if it can be; otherwise it only supplies build settings to expand.
    pub target: Option<NodeId>,
    pub configuration: String,
    pub launch: Launch,
    pub storekit: Option<FilePath>,
    pub hooks: Hooks,
}

#[derive(Clone, Debug, Default)]
pub struct TestAction {
    pub targets: Vec<Testable>,
    /// The first is the default. With any plan, Xcode ignores `targets`.
    pub plans: Vec<TestPlan>,
    pub configuration: String,
    pub coverage: bool,
    /// Limits coverage to these; empty means all targets.
    pub coverage_targets: Vec<NodeId>,
    /// When empty, tests use the run action's.
    pub launch: Launch,
    pub hooks: Hooks,
}

#[derive(Clone, Debug)]
pub struct Testable {
    pub target: NodeId,
    pub parallel: bool,
    pub random_order: bool,
    pub skipped_tests: Vec<String>,
}

impl Testable {
    pub fn new(target: NodeId) -> Self {
        Self { target, parallel: false, random_order: false, skipped_tests: Vec::new() }
    }
}

#[derive(Clone, Debug)]
pub struct TestPlan {
    pub path: FilePath,
    pub contents: serde_json::Value,
    /// The test targets that the file names.
    pub targets: Vec<NodeId>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Launch {
    pub arguments: Vec<String>,
    pub environment: BTreeMap<String, String>,
    pub language: Option<String>,
    pub region: Option<String>,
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
    /// The target whose build settings become its environment.
    pub target: Option<NodeId>,
}
