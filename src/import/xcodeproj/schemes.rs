//! Shared schemes.

use std::collections::BTreeMap;

use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;
use crate::import::description::{Action, Hook, Scheme, Testable};
use crate::import::notes::Notes;
use crate::import::syntax::{Node, xml};
use crate::scan::Scan;

/// Attributes and elements that the manifest cannot say, and that Xcode writes only when they are on.
const UNSUPPORTED: [&str; 10] = [
    "enableAddressSanitizer",
    "enableThreadSanitizer",
    "enableUBSanitizer",
    "disableMainThreadChecker",
    "customLLDBInitFile",
    "customWorkingDirectory",
    "runPostActionsOnFailure",
    "customArchiveName",
    "LocationScenarioReference",
    "PathRunnable",
];

pub fn read(
    bundle: &FilePath,
    scan: &Scan,
    notes: &mut Notes,
) -> Result<BTreeMap<String, Scheme>, Diagnostic> {
    let folder = scan.find_optional(&bundle.join("xcshareddata/xcschemes"));
    let listing = folder.and_then(|folder| folder.map(|folder| scan.list(&folder.path)).transpose());
    let listing = listing.map_err(|error| error.diagnostic(None))?.unwrap_or_default();
    let mut schemes = BTreeMap::new();
    for path in listing.iter().map(|entry| &entry.path).filter(|path| path.extension() == "xcscheme") {
        let root = xml::parse(&text::read(&path.absolute(scan.root()), path.as_str())?)?;
        let mut read = |name| {
            let Some(element) = root.list(name).first() else { return Action::default() };
            for key in UNSUPPORTED
                .iter()
                .filter(|key| element.get(key).is_some_and(|it| it.as_bool() != Some(false)))
            {
                notes.scheme(path.stem(), format!("'{key}' is left out"));
            }
            action(element, bundle, scan)
        };
        let scheme = Scheme {
            build: read("BuildAction"),
            run: read("LaunchAction"),
            test: read("TestAction"),
            profile: read("ProfileAction"),
            analyze: read("AnalyzeAction"),
            archive: read("ArchiveAction"),
        };
        schemes.insert(path.stem().to_owned(), scheme);
    }
    Ok(schemes)
}

fn action(element: &Node, bundle: &FilePath, scan: &Scan) -> Action {
    let entries = below(element, &["BuildActionEntries", "BuildActionEntry"]);
    let built =
        entries.into_iter().filter(|entry| entry.is("buildForRunning") || entry.is("buildForArchiving"));
    let storekit = below(element, &["StoreKitConfigurationFileReference"]).pop();
    let mut action = Action {
        targets: built.chain(element.list("BuildableProductRunnable")).flat_map(targets).collect(),
        configuration: element.owned("buildConfiguration"),
        language: element.owned("language"),
        region: element.owned("region"),
        storekit: storekit.and_then(|it| it.text("identifier")).map(|path| storekit_file(path, bundle, scan)),
        coverage: element.is("codeCoverageEnabled"),
        pre_actions: hooks(element, "PreActions"),
        post_actions: hooks(element, "PostActions"),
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
        action.coverage_targets = element.list("CodeCoverageTargets").iter().flat_map(targets).collect();
    }
    let mut plans = below(element, &["TestPlans", "TestPlanReference"]);
    plans.sort_by_key(|plan| !plan.is("default"));
    let plans = plans.into_iter().filter_map(|plan| plan.text("reference"));
    action.plans = plans.map(|path| FilePath::new(path.trim_start_matches("container:"))).collect();
    action.testables =
        below(element, &["Testables", "TestableReference"]).into_iter().filter_map(testable).collect();
    action
}

/// Xcode counts from the project's inner workspace, or from an outer one.
fn storekit_file(path: &str, bundle: &FilePath, scan: &Scan) -> FilePath {
    let inner = bundle.child("project.xcworkspace").join(path);
    if scan.find(&inner).is_ok() { inner } else { bundle.join(path) }
}

fn testable(element: &Node) -> Option<Testable> {
    let skipped = below(element, &["SkippedTests", "Test"]);
    Some(Testable {
        target: targets(element).next().filter(|_| !element.is("skipped"))?,
        parallel: element.is("parallelizable"),
        random_order: element.text("testExecutionOrdering") == Some("random"),
        skip: skipped.into_iter().filter_map(|test| test.owned("Identifier")).collect(),
    })
}

fn hooks(element: &Node, name: &str) -> Vec<Hook> {
    let hook = |content: &Node| {
        Some(Hook {
            name: content.owned("title"),
            script: content.owned("scriptText")?,
            target: content.list("EnvironmentBuildable").iter().flat_map(targets).next(),
        })
    };
    below(element, &[name, "ExecutionAction", "ActionContent"]).into_iter().filter_map(hook).collect()
}

fn targets(element: &Node) -> impl Iterator<Item = String> {
    element.list("BuildableReference").iter().filter_map(|reference| reference.owned("BlueprintName"))
}

fn below<'a>(element: &'a Node, path: &[&str]) -> Vec<&'a Node> {
    path.iter()
        .fold(vec![element], |parents, name| parents.into_iter().flat_map(|it| it.list(name)).collect())
}
