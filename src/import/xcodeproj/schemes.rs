//! Shared schemes, of projects and of workspaces.

use std::sync::Arc;

use toml::Table;

use crate::base::diagnostic::{Diagnostic, SourceFile};
use crate::base::path::FilePath;
use crate::import::description::{Action, Hook, Project, Scheme, Target, Testable};
use crate::import::notes::Notes;
use crate::import::syntax::{Node, xml};
use crate::scan::Scan;

/// The attributes and elements of actions that are converted.
const CONVERTED: &str = "buildConfiguration language region codeCoverageEnabled parallelizeBuildables \
    buildImplicitDependencies runPostActionsOnFailure onlyGenerateCoverageForSpecifiedTargets customArchiveName \
    shouldUseLaunchSchemeArgsEnv useCustomWorkingDirectory customWorkingDirectory enableAddressSanitizer \
    enableASanStackUseAfterReturn enableThreadSanitizer enableUBSanitizer disableMainThreadChecker \
    disablePerformanceAntipatternChecker BuildActionEntries PreActions PostActions Testables TestPlans \
    CodeCoverageTargets CommandLineArguments EnvironmentVariables BuildableProductRunnable RemoteRunnable \
    PathRunnable LocationScenarioReference StoreKitConfigurationFileReference AdditionalOptions";
/// Those that only arrange the debugger and Xcode's windows.
const HARMLESS: &str = "selectedDebuggerIdentifier selectedLauncherIdentifier launchStyle askForAppToLaunch \
    launchAutomaticallySubstyle ignoresPersistentStateOnLaunch debugDocumentVersioning debugServiceExtension \
    debugXPCServices allowLocationSimulation savedToolIdentifier revealArchiveInOrganizer consoleMode \
    structuredConsoleMode viewDebuggingEnabled queueDebuggingEnabled queueDebuggingEnableBacktraceRecording \
    enableGPUFrameCaptureMode enableGPUValidationMode migratedStopOnEveryIssue shouldAutocreateTestPlan \
    showNonLocalizedStrings MacroExpansion MetalAPIValidationSettings";
const SANITIZERS: [(&str, &str); 4] = [
    ("enableAddressSanitizer", "address"),
    ("enableASanStackUseAfterReturn", "stack-use-after-return"),
    ("enableThreadSanitizer", "thread"),
    ("enableUBSanitizer", "undefined-behavior"),
];

/// Reads the schemes of one project or workspace. All paths are from the workspace's folder.
pub struct SchemeReader<'a> {
    pub holder: &'a FilePath,
    pub projects: &'a [Project],
    pub scan: &'a Scan,
}

impl SchemeReader<'_> {
    pub fn read(&self, name: &str, file: &Arc<SourceFile>, notes: &mut Notes) -> Result<Scheme, Diagnostic> {
        let root = xml::parse(file)?;
        let mut read = |key| {
            let Some(element) = root.list(key).first() else { return Action::default() };
            note_other_keys(name, element, notes);
            self.action(element)
        };
        let mut scheme = Scheme {
            holder: self.holder.clone(),
            build: read("BuildAction"),
            run: read("LaunchAction"),
            test: read("TestAction"),
            profile: read("ProfileAction"),
            analyze: read("AnalyzeAction"),
            archive: read("ArchiveAction"),
        };
        scheme.build.targets = self.built(name, &root, notes);
        let has_launch = |action: &Action| !action.arguments.is_empty() || !action.environment.is_empty();
        let keeps_apart =
            root.list("TestAction").iter().any(|it| it.flag("shouldUseLaunchSchemeArgsEnv") == Some(false));
        if keeps_apart
            && has_launch(&scheme.run)
            && !has_launch(&scheme.test)
            && !scheme.test.testables.is_empty()
        {
            notes.scheme(name, "its tests had no arguments or variables, and now get those of Run");
        }
        if root.is("wasCreatedForAppExtension") || scheme.run.options.contains_key("host-bundle-id") {
            let mut named = scheme.run.targets.iter().chain(&scheme.build.targets);
            let is_extension =
                |name: &&String| self.target(name).is_some_and(|it| it.product.is_app_extension());
            scheme.run.extension = named.find(is_extension).cloned();
        }
        Ok(scheme)
    }

    /// forge builds what a scheme lists for every action, and tests only for testing.
    fn built(&self, scheme: &str, root: &Node, notes: &mut Notes) -> Vec<String> {
        let entries = below(root, &["BuildAction", "BuildActionEntries", "BuildActionEntry"]);
        let is_usual = |entry: &Node| entry.is("buildForRunning") || entry.is("buildForArchiving");
        let has_usual = entries.iter().any(|entry| is_usual(entry));
        let mut built = Vec::new();
        for entry in entries {
            let Some(name) = self.names(entry).next() else { continue };
            let is_test = self.target(&name).is_none_or(|it| it.product.is_test());
            if !is_usual(entry) && (is_test || !entry.is("buildForTesting")) {
                continue;
            }
            if has_usual && !is_test && entry.flag("buildForArchiving") == Some(false) {
                notes.scheme(scheme, format!("did not build {name} for archiving, and now does"));
            }
            built.push(name);
        }
        built
    }

    fn action(&self, element: &Node) -> Action {
        let storekit = below(element, &["StoreKitConfigurationFileReference"]).pop();
        let mut action = Action {
            targets: element.list("BuildableProductRunnable").iter().flat_map(|it| self.names(it)).collect(),
            configuration: element.owned("buildConfiguration"),
            language: element.owned("language"),
            region: element.owned("region"),
            storekit: storekit.and_then(|it| it.text("identifier")).map(|path| self.file(path)),
            coverage: element.is("codeCoverageEnabled"),
            pre_actions: self.hooks(element, "PreActions"),
            post_actions: self.hooks(element, "PostActions"),
            options: self.options(element),
            ..Action::default()
        };
        if !element.is("shouldUseLaunchSchemeArgsEnv") {
            let enabled = |path: &[&str]| below(element, path).into_iter().filter(|it| it.is("isEnabled"));
            let variable = |it: &Node| Some((it.owned("key")?, it.owned("value").unwrap_or_default()));
            let arguments = enabled(&["CommandLineArguments", "CommandLineArgument"]);
            action.arguments = arguments.filter_map(|it| it.owned("argument")).collect();
            action.environment =
                enabled(&["EnvironmentVariables", "EnvironmentVariable"]).filter_map(variable).collect();
        }
        if element.is("onlyGenerateCoverageForSpecifiedTargets") {
            let lists = element.list("CodeCoverageTargets");
            action.coverage_targets = lists.iter().flat_map(|it| self.names(it)).collect();
        }
        let mut plans = below(element, &["TestPlans", "TestPlanReference"]);
        plans.sort_by_key(|plan| !plan.is("default"));
        let plans = plans.into_iter().filter_map(|plan| plan.text("reference"));
        action.plans = plans.map(|path| self.container(path)).collect();
        // With a plan, Xcode ignores the list of tests.
        if action.plans.is_empty() {
            let listed = below(element, &["Testables", "TestableReference"]);
            action.testables = listed.into_iter().filter_map(|it| self.testable(it)).collect();
        }
        action
    }

    fn options(&self, element: &Node) -> Table {
        let mut options = Table::new();
        let mut sanitizers: Vec<&str> =
            SANITIZERS.iter().filter(|it| element.is(it.0)).map(|it| it.1).collect();
        // Xcode keeps this switch when the address sanitizer is turned off.
        sanitizers.retain(|it| *it != "stack-use-after-return" || element.is("enableAddressSanitizer"));
        if !sanitizers.is_empty() {
            options.insert("sanitizers".into(), sanitizers.into());
        }
        for (attribute, unusual, key, value) in [
            ("parallelizeBuildables", false, "parallel", false),
            ("buildImplicitDependencies", false, "implicit-dependencies", false),
            ("runPostActionsOnFailure", true, "post-actions-on-failure", true),
            ("disableMainThreadChecker", true, "main-thread-checker", false),
            ("disablePerformanceAntipatternChecker", true, "thread-performance-checker", false),
        ] {
            if element.flag(attribute) == Some(unusual) {
                options.insert(key.into(), value.into());
            }
        }
        let inner = |name, attribute| element.list(name).first().and_then(|it| it.owned(attribute));
        let directory =
            element.owned("customWorkingDirectory").filter(|_| element.is("useCustomWorkingDirectory"));
        for (key, value) in [
            ("name", element.owned("customArchiveName")),
            ("working-directory", directory),
            ("location", self.location(element)),
            ("host-bundle-id", inner("RemoteRunnable", "BundleIdentifier")),
            ("executable", inner("PathRunnable", "FilePath")),
        ] {
            options.extend(value.map(|text| (key.to_owned(), text.into())));
        }
        options
    }

    fn location(&self, element: &Node) -> Option<String> {
        let name = element.list("LocationScenarioReference").first()?.owned("identifier")?;
        if !name.ends_with(".gpx") {
            return Some(name);
        }
        self.scan.locate(&self.file(&name)).ok()?.map(|entry| format!("//{}", entry.path))
    }

    /// Xcode counts from the project's inner workspace, or from an outer one.
    fn file(&self, path: &str) -> FilePath {
        let starts = [self.holder.child("project.xcworkspace"), self.holder.clone(), FilePath::new("outer")];
        let mut places = starts.iter().map(|start| start.join(path));
        places.find(|place| self.scan.find(place).is_ok()).unwrap_or_else(|| self.holder.join(path))
    }

    fn container(&self, reference: &str) -> FilePath {
        self.holder.parent().join(reference.trim_start_matches("container:"))
    }

    fn testable(&self, element: &Node) -> Option<Testable> {
        let tests =
            |list| below(element, &[list, "Test"]).into_iter().filter_map(|it| it.owned("Identifier"));
        let selects = element.is("useTestSelectionWhitelist");
        let container = self.container(
            element.list("BuildableReference").first()?.text("ReferencedContainer").unwrap_or_default(),
        );
        let is_package = self.scan.find(&container.child("Package.swift")).is_ok();
        Some(Testable {
            target: self.names(element).next().filter(|_| !element.is("skipped"))?,
            package: is_package.then_some(container),
            parallel: element.is("parallelizable"),
            random_order: element.text("testExecutionOrdering") == Some("random"),
            skip: tests("SkippedTests").filter(|_| !selects).collect(),
            only: tests("SelectedTests").filter(|_| selects).collect(),
            location: self.location(element),
        })
    }

    fn hooks(&self, element: &Node, name: &str) -> Vec<Hook> {
        let hook = |content: &Node| {
            Some(Hook {
                name: content.owned("title"),
                script: content.owned("scriptText")?,
                shell: content.owned("shellToInvoke").filter(|it| it != "/bin/sh"),
                target: content.list("EnvironmentBuildable").iter().flat_map(|it| self.names(it)).next(),
            })
        };
        below(element, &[name, "ExecutionAction", "ActionContent"]).into_iter().filter_map(hook).collect()
    }

    /// A scheme keeps a target's old name after a rename, or has none, so the id decides.
    fn names(&self, element: &Node) -> impl Iterator<Item = String> {
        element.list("BuildableReference").iter().filter_map(|reference| {
            let container = self.container(reference.text("ReferencedContainer").unwrap_or_default());
            let project = self.projects.iter().find(|project| project.bundle() == container);
            let id = reference.owned("BlueprintIdentifier").unwrap_or_default();
            let target = project.and_then(|it| it.targets.iter().find(|target| target.ids.contains(&id)));
            let name = target.map(|it| it.name.clone()).or_else(|| reference.owned("BlueprintName"));
            name.or_else(|| reference.owned("BuildableName"))
        })
    }

    fn target(&self, name: &str) -> Option<&Target> {
        self.projects.iter().flat_map(|project| &project.targets).find(|target| target.name == name)
    }
}

fn note_other_keys(scheme: &str, action: &Node, notes: &mut Notes) {
    for (key, value) in action.as_map().into_iter().flatten() {
        let is_known = CONVERTED.split(' ').chain(HARMLESS.split(' ')).any(|known| known == key);
        if !is_known && value.as_bool() != Some(false) && !matches!(value.as_text(), Some("" | "Automatic")) {
            let shown = value.as_text().map(|text| format!(" = {text}")).unwrap_or_default();
            notes.scheme(scheme, format!("'{key}{shown}' is left out"));
        }
    }
    let options = below(action, &["AdditionalOptions", "AdditionalOption"]);
    for key in options.into_iter().filter(|it| it.is("isEnabled")).filter_map(|it| it.text("key")) {
        notes.scheme(scheme, format!("the diagnostic option {key} is left out"));
    }
    for hooks in ["PreActions", "PostActions"] {
        if below(action, &[hooks, "ExecutionAction", "ActionContent"])
            .iter()
            .any(|it| it.get("scriptText").is_none())
        {
            notes.scheme(scheme, "an action that is no script is left out");
        }
    }
}

fn below<'a>(element: &'a Node, path: &[&str]) -> Vec<&'a Node> {
    path.iter()
        .fold(vec![element], |parents, name| parents.into_iter().flat_map(|it| it.list(name)).collect())
}
