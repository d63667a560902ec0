//! Shared schemes.

mod launch;
mod plans;
mod references;

use rayon::prelude::*;

use super::catalog::Catalog;

use super::xml::Xml;
use crate::base::path::FilePath;
use crate::effects::{Effect, LAST_UPGRADE};
use crate::graph::{Hook, Hooks, Host, Launch, NodeId, Product, ProjectId, RuntimeChecks, Scheme, Testable};

const DEBUGGER: &str = "Xcode.DebuggerFoundation.Debugger.LLDB";
const LAUNCHER: &str = "Xcode.DebuggerFoundation.Launcher.LLDB";
const EXTENSION_LAUNCHER: &str = "Xcode.IDEFoundation.Launcher.PosixSpawn";
const SCRIPT_ACTION: &str = "Xcode.IDEStandardExecutionActionsCore.ExecutionActionType.ShellScriptAction";

type Attributes<'a> = Vec<(&'a str, &'a str)>;

pub fn render_all(catalog: &Catalog) -> Vec<Effect> {
    let render = |scheme| {
        let writer = Writer::new(catalog, scheme);
        let path = writer.bundle.child(&format!("xcshareddata/xcschemes/{}.xcscheme", writer.scheme.name));
        let plans = writer.scheme.test.plans.iter();
        let mut files: Vec<Effect> =
            plans.filter_map(|plan| Some(Effect::file(plan.copy.clone(), writer.corrected(plan)?))).collect();
        files.push(Effect::file(path, writer.document()));
        files
    };
    catalog.graph.schemes.par_iter().flat_map_iter(render).collect()
}

/// Xcode only offers a StoreKit file, a GPX file or a test plan that is in the workspace, so each
/// goes in the project of the target that it is for.
pub fn files_shown_in<'a>(catalog: &Catalog<'a>, project: ProjectId) -> Vec<&'a FilePath> {
    let graph = catalog.graph;
    let mut files = Vec::new();
    for scheme in &graph.schemes {
        let is_here = |target: Option<NodeId>| target.is_some_and(|id| graph[id].project() == Some(project));
        let main = main_target(scheme);
        files.extend(scheme.files().filter(|_| is_here(main)));
        for plan in scheme.test.plans.iter().filter(|plan| is_here(plan.targets.first().copied().or(main))) {
            files.push(&plan.path);
            files.push(Writer::new(catalog, scheme).plan_path(plan));
        }
    }
    files
}

fn main_target(scheme: &Scheme) -> Option<NodeId> {
    let first_test = scheme.test.targets.first().map(|testable| testable.target);
    scheme.run.target.or(scheme.build.first().copied()).or(first_test)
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
        let runnable = match (&scheme.run.host, product) {
            (Some(Host::Target(host)), _) => Some(*host),
            (Some(_), _) => None,
            (None, Some(Product::App | Product::AppClip | Product::CommandLineTool)) => scheme.run.target,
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
        let mut targets = self.scheme.build.clone();
        // An extension is installed with the app that embeds it, whichever app is launched.
        let extension = self.scheme.run.target.filter(|_| self.runs_extension);
        let container = extension.and_then(|target| self.catalog.entry(target).container);
        for app in container.into_iter().chain(self.runnable) {
            if !targets.contains(&app) {
                targets.push(app);
            }
        }
        let options = self.scheme.build_options;
        let mut attributes = vec![
            ("parallelizeBuildables", yes_or_no(!options.in_order)),
            ("buildImplicitDependencies", yes_or_no(!options.only_explicit_dependencies)),
        ];
        attributes.extend(options.post_actions_on_failure.then_some(("runPostActionsOnFailure", "YES")));
        xml.element("BuildAction", &attributes, |xml| {
            self.hooks(xml, &self.scheme.build_hooks);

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

    /// Absolute, as the paths of cached binaries are: a scheme need not have a target that gives `SRCROOT`.
    fn lldb_init(&self) -> Option<String> {
        let graph = self.catalog.graph;
        Some(graph.lldb_init.as_ref()?.absolute(&graph.root).into())
    }

    fn test_action(&self, xml: &mut Xml) {
        let test = &self.scheme.test;
        let has_own_launch = test.launch.passes_anything();
        let coverage = test.coverage == Some(true);
        let covered = if coverage { &test.coverage_targets[..] } else { &[] };
        let mut attributes = vec![
            ("buildConfiguration", test.configuration.as_str()),
            ("selectedDebuggerIdentifier", DEBUGGER),
            ("selectedLauncherIdentifier", LAUNCHER),
        ];
        let lldb_init = self.lldb_init();
        attributes.extend(lldb_init.as_deref().map(|path| ("customLLDBInitFile", path)));
        attributes.extend(locale(&test.launch));
        attributes.push(("shouldUseLaunchSchemeArgsEnv", yes_or_no(!has_own_launch)));
        attributes.extend(runtime_checks(&test.checks));
        attributes.extend(coverage.then_some(("codeCoverageEnabled", "YES")));
        attributes.extend(covered.first().map(|_| ("onlyGenerateCoverageForSpecifiedTargets", "YES")));
        xml.element("TestAction", &attributes, |xml| {
            self.hooks(xml, &test.hooks);
            if has_own_launch {
                self.macro_expansion(xml);
                arguments_and_environment(xml, &test.launch);
            }
            xml.list("CodeCoverageTargets", covered, |xml, &target| self.buildable(xml, target));
            xml.list("TestPlans", test.plans.iter().enumerate(), |xml, (index, plan)| {
                let reference = self.container_path(self.plan_path(plan));
                let mut attributes = vec![("reference", reference.as_str())];
                attributes.extend((index == 0).then_some(("default", "YES")));
                xml.leaf("TestPlanReference", &attributes);
            });
            if !test.targets.is_empty() || !test.package_tests.is_empty() {
                xml.element("Testables", &[], |xml| {
                    for testable in &test.targets {
                        self.testable(xml, testable, |xml| self.buildable(xml, testable.target));
                    }
                    for testable in &test.package_tests {
                        self.testable(xml, testable, |xml| self.package_test(xml, &testable.target));
                    }
                });
            }
        });
    }

    fn testable<T>(&self, xml: &mut Xml, testable: &Testable<T>, reference: impl FnOnce(&mut Xml)) {
        let mut attributes = vec![("skipped", "NO"), ("parallelizable", yes_or_no(testable.parallel))];
        attributes.extend(testable.random_order.then_some(("testExecutionOrdering", "random")));
        attributes.extend(testable.selected_tests.first().map(|_| ("useTestSelectionWhitelist", "YES")));
        xml.element("TestableReference", &attributes, |xml| {
            reference(xml);
            for (name, tests) in
                [("SkippedTests", &testable.skipped_tests), ("SelectedTests", &testable.selected_tests)]
            {
                xml.list(name, tests, |xml, test| xml.leaf("Test", &[("Identifier", test)]));
            }
            self.location(xml, testable.location.as_ref().or(self.scheme.test.location.as_ref()));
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
        let lldb_init = self.lldb_init();
        attributes.extend(lldb_init.as_deref().map(|path| ("customLLDBInitFile", path)));
        let directory = self.working_directory();
        attributes.extend(runtime_checks(&run.checks));
        attributes.extend(locale(&run.launch));
        attributes.push(("launchStyle", "0"));
        attributes.extend(directory_attributes(&directory));
        attributes.extend([
            ("ignoresPersistentStateOnLaunch", "NO"),
            ("debugDocumentVersioning", "YES"),
            ("debugServiceExtension", "internal"),
            ("allowLocationSimulation", "YES"),
        ]);
        xml.element("LaunchAction", &self.with_extension_launch(attributes), |xml| {
            self.hooks(xml, &run.hooks);
            self.runnable(xml);
            arguments_and_environment(xml, &run.launch);
            self.location(xml, run.location.as_ref());
            if let Some(storekit) = &run.storekit {
                xml.leaf(
                    "StoreKitConfigurationFileReference",
                    &[("identifier", &self.workspace_path(storekit))],
                );
            }
        });
    }

    fn profile_action(&self, xml: &mut Xml) {
        let directory = self.working_directory();
        let mut attributes = vec![
            ("buildConfiguration", self.scheme.profile_configuration.as_str()),
            ("shouldUseLaunchSchemeArgsEnv", "YES"),
            ("savedToolIdentifier", ""),
        ];
        attributes.extend(directory_attributes(&directory));
        attributes.push(("debugDocumentVersioning", "YES"));
        xml.element("ProfileAction", &self.with_extension_launch(attributes), |xml| self.runnable(xml));
    }

    fn archive_action(&self, xml: &mut Xml) {
        let mut attributes = vec![("buildConfiguration", self.scheme.archive_configuration.as_str())];
        attributes.extend(self.scheme.archive_name.as_deref().map(|name| ("customArchiveName", name)));
        attributes.push(("revealArchiveInOrganizer", "YES"));
        xml.element("ArchiveAction", &attributes, |xml| self.hooks(xml, &self.scheme.archive_hooks));
    }

    fn with_extension_launch<'b>(&self, mut attributes: Attributes<'b>) -> Attributes<'b> {
        if self.runs_extension {
            attributes.extend(self.scheme.run.host.is_none().then_some(("askForAppToLaunch", "Yes")));
            attributes.push(("launchAutomaticallySubstyle", "2"));
        }
        attributes
    }

    fn hooks(&self, xml: &mut Xml, hooks: &Hooks) {
        xml.list("PreActions", &hooks.pre, |xml, hook| self.hook(xml, hook));
        xml.list("PostActions", &hooks.post, |xml, hook| self.hook(xml, hook));
    }

    fn hook(&self, xml: &mut Xml, hook: &Hook) {
        let mut attributes = vec![("title", hook.name.as_str()), ("scriptText", &hook.script)];
        attributes.extend(hook.shell.as_deref().map(|shell| ("shellToInvoke", shell)));
        xml.element("ExecutionAction", &[("ActionType", SCRIPT_ACTION)], |xml| {
            xml.element("ActionContent", &attributes, |xml| {
                let target = hook.target.or(main_target(self.scheme));
                xml.list("EnvironmentBuildable", target, |xml, target| self.buildable(xml, target));
            });
        });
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

fn runtime_checks<'a>(checks: &RuntimeChecks) -> Attributes<'a> {
    let mut attributes: Attributes = checks.sanitizers.iter().map(|each| (each.attribute(), "YES")).collect();
    if checks.main_thread_checker == Some(false) {
        attributes.push(("disableMainThreadChecker", "YES"));
    }
    if checks.thread_performance_checker == Some(false) {
        attributes.push(("disablePerformanceAntipatternChecker", "YES"));
    }
    attributes
}

fn directory_attributes(directory: &Option<String>) -> Attributes<'_> {
    let mut attributes = vec![("useCustomWorkingDirectory", yes_or_no(directory.is_some()))];
    attributes.extend(directory.as_deref().map(|path| ("customWorkingDirectory", path)));
    attributes
}

fn locale(launch: &Launch) -> impl Iterator<Item = (&str, &str)> {
    let pairs = [("language", &launch.language), ("region", &launch.region)];
    pairs.into_iter().filter_map(|(key, value)| Some((key, value.as_deref()?)))
}

fn yes_or_no(value: bool) -> &'static str {
    if value { "YES" } else { "NO" }
}
