//! A build setting means the same to every part of forge, however and wherever it is written.

use crate::support::Sandbox;
use crate::support::project::Project;

const ROOTS: [&str; 5] = ["$(SRCROOT)", "${SOURCE_ROOT}", "$PROJECT_DIR", "$SRCROOT", "${PROJECT_DIR}"];
const IN_XCCONFIG: &str =
    "configurations = { Debug.xcconfig = 'Kit.xcconfig', Release.xcconfig = 'Kit.xcconfig' }";

fn kit(product: &str, keys: &str, files: &[&str]) -> Sandbox {
    let manifest = format!("[targets.Kit]\nproduct = '{product}'\nsources = ['Kit/**']\n{keys}\n");
    Sandbox::with_targets(&manifest, &[&["Kit/a.swift"], files].concat())
}

fn status(sandbox: &Sandbox) -> serde_json::Value {
    let run = sandbox.forge(&["cache", "status", "--cache-profile", "all-possible", "--json"]).succeeds();
    run.json()["targets"].as_array().unwrap().iter().find(|row| row["name"] == "Kit").unwrap().clone()
}

fn reason_with_output(output: &str) -> serde_json::Value {
    let script = format!("scripts = [{{ when = 'pre', script = 'true', outputs = ['{output}'] }}]");
    status(&kit("framework", &script, &[]))["reason"].take()
}

#[test]
fn a_scripts_output_is_judged_by_where_it_leads() {
    for root in ROOTS {
        assert_eq!(reason_with_output(&format!("{root}/$(TARGET_NAME)/Made.swift")), "miss", "{root}");
        assert_eq!(reason_with_output(&format!("{root}/$(PRODUCT_NAME)/v.h")), "writes-outside-product");
    }
    for inside in [
        "$(BUILT_PRODUCTS_DIR)/$(WRAPPER_NAME)/a",
        "$(TARGET_BUILD_DIR)/$(INFOPLIST_PATH)",
        "$DERIVED_FILE_DIR/a",
    ] {
        assert_eq!(reason_with_output(inside), "miss", "{inside}");
    }
    for outside in ["$(BUILT_PRODUCTS_DIR)/$(PRODUCT_NAME)/a.h", "$(ELSEWHERE)/$(WRAPPER_NAME)/a"] {
        assert_eq!(reason_with_output(outside), "writes-outside-product", "{outside}");
    }
}

#[test]
fn a_script_that_writes_a_resource_runs_in_the_bundle() {
    for root in ROOTS {
        let keys = format!(
            "resources = ['Kit/a.json']
            scripts = [{{ name = 'Make', when = 'pre', script = 'true', outputs = ['{root}/$(TARGET_NAME)/a.json'] }}]"
        );
        let sandbox = kit("static-framework", &keys, &["Kit/a.json"]);
        sandbox.forge(&["generate"]).succeeds();
        let project = Project::read(&sandbox, "W");
        assert_eq!(project.phase("W_Kit", "Make")["outputPaths"][0], format!("{root}/Kit/a.json"));
    }
}

#[test]
fn a_c_modules_search_paths_reach_its_dependents_under_their_conditions() {
    let keys = format!(
        "module-map = 'Kit/module.modulemap'\n{IN_XCCONFIG}
        [targets.App]\nproduct = 'app'\nsources = ['App/**']\ndependencies = ['Kit']"
    );
    let sandbox = kit("static-library", &keys, &["Kit/module.modulemap", "App/main.swift"]);
    sandbox.write(
        "Kit.xcconfig",
        "FAR = Else where\nHEADER_SEARCH_PATHS = $SRCROOT/$(FAR) gen/$(CONFIGURATION)\n",
    );
    sandbox.forge(&["generate"]).succeeds();
    let project = Project::read(&sandbox, "W");
    assert_eq!(project.setting("App", "HEADER_SEARCH_PATHS"), r#"$(inherited) "$(SRCROOT)/Else where""#);
    assert_eq!(
        project.setting("App", "HEADER_SEARCH_PATHS[config=Debug]"),
        "$(inherited) $(SRCROOT)/gen/Debug"
    );
}

#[test]
fn lint_knows_a_module_that_an_xcconfig_names() {
    let keys = format!("{IN_XCCONFIG}\n[targets.App]\nproduct = 'app'\nsources = ['App/**']");
    let sandbox = kit("static-library", &keys, &[]);
    sandbox.write("Kit.xcconfig", "PRODUCT_MODULE_NAME = $(TARGET_NAME)Core\n");
    sandbox.write("App/main.swift", "import KitCore\n");
    sandbox.forge(&["lint"]).fails().says("'App' imports 'KitCore' but does not depend on it");
}

#[test]
fn testability_that_is_off_in_another_configuration_keeps_binaries() {
    let binaries = |key: &str| {
        let keys = format!(
            "settings = {{ '{key}' = 'NO' }}
            [targets.Tests]\nproduct = 'unit-tests'\nsources = ['Tests/**']\ndependencies = ['Kit']"
        );
        let sandbox = kit("framework", &keys, &["Tests/t.swift"]);
        sandbox.store_stub("Kit", "Kit.framework", true);
        // With no xcodebuild to run, it stops once the workspace is written.
        sandbox.run(sandbox.command(&["test"]).env("PATH", "")).fails().says("Generated");
        Project::read(&sandbox, "W").texts("PBXNativeTarget", "name") == ["Tests"]
    };
    assert!(binaries("ENABLE_TESTABILITY[config=Release]"));
    assert!(!binaries("ENABLE_TESTABILITY[config=Debug]"));
    assert!(!binaries("ENABLE_TESTABILITY[sdk=iphonesimulator*]"));
}

#[test]
fn a_scripts_input_in_derived_is_refused_rather_than_deleted() {
    let file = "Derived/InfoPlists/Base-Info.plist";
    for key in ["inputs", "input-file-lists"] {
        let sandbox = kit(
            "framework",
            &format!("scripts = [{{ script = 'true', {key} = ['$PROJECT_DIR/{file}'] }}]"),
            &[file],
        );
        sandbox.forge(&["generate"]).fails().says("would overwrite or remove");
        assert!(sandbox.exists(file));
    }
}

#[test]
fn version_1_of_package_resolved_pins_a_package_that_xcode_resolves() {
    let keys = "dependencies = [{ package = 'Log' }]\n[packages.Log]\nurl = 'https://example.com/Log.git'\nfrom = '1.0.0'";
    let sandbox = kit("static-framework", keys, &[]);
    assert_eq!(status(&sandbox)["reason"], "unpinned-package");
    let pin =
        r#"{"package": "Other", "repositoryURL": "https://example.com/Log.git", "state": {"revision": "a"}}"#;
    sandbox.write(
        "W.xcworkspace/xcshareddata/swiftpm/Package.resolved",
        format!(r#"{{"version": 1, "object": {{"pins": [{pin}]}}}}"#),
    );
    assert_eq!(status(&sandbox)["reason"], "miss");
}

#[test]
fn every_command_calls_a_target_with_nothing_to_build_pruned() {
    let sandbox = Sandbox::with_targets("[targets.Kit]\nproduct = 'static-framework'", &[]);
    assert_eq!(sandbox.generated(&["--cache-profile", "all-possible"], "pruned"), "Kit");
    assert_eq!(status(&sandbox)["status"], "pruned");
    let graph = sandbox.forge(&["graph", "--json", "--cache-profile", "all-possible"]).succeeds().json();
    assert_eq!(graph["nodes"][0]["status"], "pruned");
}
