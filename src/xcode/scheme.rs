//! Shared schemes.

use rayon::prelude::*;

use super::catalog::Catalog;
use super::pbxproj::LAST_UPGRADE;
use super::xml::Xml;
use crate::base::path::FilePath;
use crate::effects::Effect;
use crate::graph::{Hook, Hooks, Launch, NodeId, Product, Scheme, Testable};

const DEBUGGER: &str = "Xcode.DebuggerFoundation.Debugger.LLDB";
const LAUNCHER: &str = "Xcode.DebuggerFoundation.Launcher.LLDB";
const EXTENSION_LAUNCHER: &str = "Xcode.IDEFoundation.Launcher.PosixSpawn";
const SCRIPT_ACTION: &str = "Xcode.IDEStandardExecutionActionsCore.ExecutionActionType.ShellScriptAction";

type Attributes<'a> = Vec<(&'a str, &'a str)>;

pub fn render_all(catalog: &Catalog) -> Vec<Effect> {
    let render = |scheme| {
        let writer = Writer::new(catalog, scheme);
        let path = writer.bundle.child(&format!("xcshareddata/xcschemes/{}.xcscheme", writer.scheme.name));
        Effect::file(path, writer.document())
    };
    catalog.graph.schemes.par_iter().map(render).collect()
}

struct Writer<'a> {
    catalog: &'a Catalog<'a>,
    scheme: &'a Scheme,
    /// The project or workspace that stores the scheme, and the folder that holds that.
    bundle: FilePath,
    folder: &'a FilePath,
    /// Whether Run is for an app extension, which only an app can start.
    runs_extension: bool,
    /// What Run and Profile start.
    runnable: Option<NodeId>,
}

impl<'a> Writer<'a> {
    fn new(catalog: &'a Catalog, scheme: &'a Scheme) -> Self {
        let graph = catalog.graph;
        let (bundle, folder) = match scheme.project.filter(|&project| catalog.is_written(project)) {
            Some(project) => (graph[project].bundle(), &graph[project].output),
            None => (graph.workspace_bundle(), &graph.output),
        };
        let product = scheme.run.target.and_then(|target| graph[target].product());
        let runs_extension = product.is_some_and(Product::is_app_extension);
        let runnable = match product {
            Some(Product::App | Product::AppClip | Product::CommandLineTool) => scheme.run.target,
            _ if runs_extension => scheme.run.target.and_then(|target| catalog.entry(target).container),
            _ => None,
        };
        Self { catalog, scheme, bundle, folder, runs_extension, runnable }
    }

    fn document(&self) -> String {
        let mut attributes = vec![("LastUpgradeVersion", LAST_UPGRADE)];
        if self.runs_extension {
            attributes.extend([("wasCreatedForAppExtension", "YES"), ("version", "2.0")]);
        } else {
            attributes.push(("version", "1.7"));
        }
        Xml::document("Scheme", &attributes, |xml| {
            self.build_action(xml);
            self.test_action(xml);
            self.launch_action(xml);
            self.profile_action(xml);
            xml.leaf("AnalyzeAction", &[("buildConfiguration", &self.scheme.analyze_configuration)]);
            self.archive_action(xml);
        })
    }

    fn build_action(&self, xml: &mut Xml) {
        let listed = &self.scheme.build;
        let launched = self.runnable.filter(|runnable| !listed.contains(runnable));
        let attributes = [("parallelizeBuildables", "YES"), ("buildImplicitDependencies", "YES")];
        xml.element("BuildAction", &attributes, |xml| {
            self.hooks(xml, &self.scheme.build_hooks);
            let targets = listed.iter().copied().chain(launched);
            xml.list("BuildActionEntries", targets, |xml, target| self.build_entry(xml, target));
        });
    }

    fn build_entry(&self, xml: &mut Xml, target: NodeId) {
        // Tests need testable builds, which Profile and Archive do not make.
        let ships = yes_or_no(!self.catalog.graph[target].product().is_some_and(Product::is_test));
        let attributes = [
            ("buildForTesting", "YES"),
            ("buildForRunning", "YES"),
            ("buildForProfiling", ships),
            ("buildForArchiving", ships),
            ("buildForAnalyzing", "YES"),
        ];
        xml.element("BuildActionEntry", &attributes, |xml| self.buildable(xml, target));
    }

    fn test_action(&self, xml: &mut Xml) {
        let test = &self.scheme.test;
        let has_own_launch = !test.launch.arguments.is_empty() || !test.launch.environment.is_empty();
        let covered = if test.coverage { &test.coverage_targets[..] } else { &[] };
        let mut attributes = vec![
            ("buildConfiguration", test.configuration.as_str()),
            ("selectedDebuggerIdentifier", DEBUGGER),
            ("selectedLauncherIdentifier", LAUNCHER),
        ];
        attributes.extend(locale(&test.launch));
        attributes.push(("shouldUseLaunchSchemeArgsEnv", yes_or_no(!has_own_launch)));
        attributes.extend(test.coverage.then_some(("codeCoverageEnabled", "YES")));
        attributes.extend(covered.first().map(|_| ("onlyGenerateCoverageForSpecifiedTargets", "YES")));
        xml.element("TestAction", &attributes, |xml| {
            self.hooks(xml, &test.hooks);
            if has_own_launch {
                self.macro_expansion(xml);
                arguments_and_environment(xml, &test.launch);
            }
            xml.list("CodeCoverageTargets", covered, |xml, &target| self.buildable(xml, target));
            xml.list("TestPlans", test.plans.iter().enumerate(), |xml, (index, plan)| {
                let reference = self.container_path(&plan.path);
                let mut attributes = vec![("reference", reference.as_str())];
                attributes.extend((index == 0).then_some(("default", "YES")));
                xml.leaf("TestPlanReference", &attributes);
            });
            xml.list("Testables", &test.targets, |xml, testable| self.testable(xml, testable));
        });
    }

    fn testable(&self, xml: &mut Xml, testable: &Testable) {
        let mut attributes = vec![("skipped", "NO"), ("parallelizable", yes_or_no(testable.parallel))];
        attributes.extend(testable.random_order.then_some(("testExecutionOrdering", "random")));
        xml.element("TestableReference", &attributes, |xml| {
            self.buildable(xml, testable.target);
            xml.list("SkippedTests", &testable.skipped_tests, |xml, test| {
                xml.leaf("Test", &[("Identifier", test)]);
            });
        });
    }

    fn launch_action(&self, xml: &mut Xml) {
        let run = &self.scheme.run;
        let (debugger, launcher) =
            if self.runs_extension { ("", EXTENSION_LAUNCHER) } else { (DEBUGGER, LAUNCHER) };
        let mut attributes = vec![
            ("buildConfiguration", run.configuration.as_str()),
            ("selectedDebuggerIdentifier", debugger),
            ("selectedLauncherIdentifier", launcher),
        ];
        attributes.extend(locale(&run.launch));
        attributes.extend([
            ("launchStyle", "0"),
            ("useCustomWorkingDirectory", "NO"),
            ("ignoresPersistentStateOnLaunch", "NO"),
            ("debugDocumentVersioning", "YES"),
            ("debugServiceExtension", "internal"),
            ("allowLocationSimulation", "YES"),
        ]);
        xml.element("LaunchAction", &self.with_extension_launch(attributes), |xml| {
            self.hooks(xml, &run.hooks);
            self.runnable(xml);
            arguments_and_environment(xml, &run.launch);
            if let Some(storekit) = &run.storekit {
                let path = storekit.relative_to(&self.bundle, &self.catalog.graph.root);
                xml.leaf("StoreKitConfigurationFileReference", &[("identifier", &path)]);
            }
        });
    }

    fn profile_action(&self, xml: &mut Xml) {
        let attributes = vec![
            ("buildConfiguration", self.scheme.profile_configuration.as_str()),
            ("shouldUseLaunchSchemeArgsEnv", "YES"),
            ("savedToolIdentifier", ""),
            ("useCustomWorkingDirectory", "NO"),
            ("debugDocumentVersioning", "YES"),
        ];
        xml.element("ProfileAction", &self.with_extension_launch(attributes), |xml| self.runnable(xml));
    }

    fn archive_action(&self, xml: &mut Xml) {
        let attributes = [
            ("buildConfiguration", self.scheme.archive_configuration.as_str()),
            ("revealArchiveInOrganizer", "YES"),
        ];
        xml.element("ArchiveAction", &attributes, |xml| self.hooks(xml, &self.scheme.archive_hooks));
    }

    fn with_extension_launch<'b>(&self, mut attributes: Attributes<'b>) -> Attributes<'b> {
        if self.runs_extension {
            attributes.extend([("askForAppToLaunch", "Yes"), ("launchAutomaticallySubstyle", "2")]);
        }
        attributes
    }

    fn runnable(&self, xml: &mut Xml) {
        let Some(target) = self.runnable else { return self.macro_expansion(xml) };
        let attributes = [("runnableDebuggingMode", "0")];
        xml.element("BuildableProductRunnable", &attributes, |xml| self.buildable(xml, target));
    }

    /// Names the target whose settings `$(NAME)` means in arguments and variables.
    fn macro_expansion(&self, xml: &mut Xml) {
        xml.list("MacroExpansion", self.main_target(), |xml, target| self.buildable(xml, target));
    }

    fn main_target(&self) -> Option<NodeId> {
        let first_test = self.scheme.test.targets.first().map(|testable| testable.target);
        self.scheme.run.target.or(self.scheme.build.first().copied()).or(first_test)
    }

    fn hooks(&self, xml: &mut Xml, hooks: &Hooks) {
        xml.list("PreActions", &hooks.pre, |xml, hook| self.hook(xml, hook));
        xml.list("PostActions", &hooks.post, |xml, hook| self.hook(xml, hook));
    }

    fn hook(&self, xml: &mut Xml, hook: &Hook) {
        xml.element("ExecutionAction", &[("ActionType", SCRIPT_ACTION)], |xml| {
            xml.element("ActionContent", &[("title", &hook.name), ("scriptText", &hook.script)], |xml| {
                let target = hook.target.or(self.main_target());
                xml.list("EnvironmentBuildable", target, |xml, target| self.buildable(xml, target));
            });
        });
    }

    fn buildable(&self, xml: &mut Xml, target: NodeId) {
        let graph = self.catalog.graph;
        let node = &graph[target];
        let Some(project) = node.project() else { return };
        let has_product = node.product().is_some_and(|product| product != Product::Aggregate);
        let product = if has_product { &self.catalog.entry(target).file_name } else { &node.name };
        let attributes = [
            ("BuildableIdentifier", "primary"),
            ("BlueprintIdentifier", &self.catalog.target_id(target).to_string()),
            ("BuildableName", product),
            ("BlueprintName", &node.name),
            ("ReferencedContainer", &self.container_path(&graph[project].bundle())),
        ];
        xml.leaf("BuildableReference", &attributes);
    }

    fn container_path(&self, path: &FilePath) -> String {
        ["container:", &path.relative_to(self.folder, &self.catalog.graph.root)].concat()
    }
}

fn arguments_and_environment(xml: &mut Xml, launch: &Launch) {
    xml.list("CommandLineArguments", &launch.arguments, |xml, argument| {
        xml.leaf("CommandLineArgument", &[("argument", argument), ("isEnabled", "YES")]);
    });
    xml.list("EnvironmentVariables", &launch.environment, |xml, (key, value)| {
        xml.leaf("EnvironmentVariable", &[("key", key), ("value", value), ("isEnabled", "YES")]);
    });
}

fn locale(launch: &Launch) -> impl Iterator<Item = (&str, &str)> {
    let pairs = [("language", &launch.language), ("region", &launch.region)];
    pairs.into_iter().filter_map(|(key, value)| Some((key, value.as_deref()?)))
}

fn yes_or_no(value: bool) -> &'static str {
    if value { "YES" } else { "NO" }
}
