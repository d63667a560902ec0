//! A target that fails costs only itself and its dependents.

use super::*;

/// Fails whenever the scheme holds `target`, and prints `log`.
fn failing(target: &str, log: &str) -> String {
    format!("case $names in *{target}.framework*) printf \"{log}\\n\"; exit 65 ;; esac")
}

#[test]
fn the_others_are_stored_however_the_log_names_the_failed_target() {
    let logs = [
        "a.swift:1:2: error: no\\nThe following build commands failed:\\n\\tSwiftCompile normal (in target 'Middle' from project 'W')",
        "warning: odd (in target 'Other' from project 'W')\\nerror: no (in target 'Middle' from project 'W')",
    ];
    for log in logs {
        let sandbox = chain();
        let run = sandbox.hooked(WARM, &failing("Middle", log)).fails();
        run.says("the build of Middle for macOS failed")
            .says("error: no")
            .says("lacks 2 targets: Middle, Top");
        assert_eq!(stored(&sandbox), ["Base", "Other"]);
        assert_eq!(sandbox.builds()[1..], ["macOS: Base.framework Other.framework"]);
        assert!(sandbox.read(".forge/warm-v1/logs/1-macOS.log").contains("error: no"));
    }
}

#[test]
fn a_failure_that_names_no_target_is_found_by_halving() {
    for (target, spared) in [("Middle", ["Base", "Other"].as_slice()), ("Other", &["Base", "Middle", "Top"])]
    {
        let sandbox = chain();
        let run = sandbox.hooked(WARM, &failing(target, "error: no")).fails();
        run.says(&format!("the build of {target} for macOS failed"));
        assert_eq!(stored(&sandbox), spared);
    }
}

#[test]
fn a_destination_that_is_not_installed_is_tried_once_and_spares_other_platforms() {
    let manifest = r#"
        [targets]
        Phone = { platforms = { ios = "17.0" } }
        Both = { platforms = { ios = "17.0", macos = "14.0" } }
        Mac = {}
    "#;
    let sandbox = workspace(manifest, &["Phone", "Both", "Mac"]);
    let run =
        sandbox.hooked(WARM, "case $destination in *Simulator) echo 'error: none'; exit 70 ;; esac").fails();
    run.says("the build of Both, Phone for iOS Simulator failed").says("logs/1-iOS-Simulator.log");
    assert_eq!(stored(&sandbox), ["Mac"]);
    assert_eq!(sandbox.builds()[2..], ["macOS: Mac.framework"]);
}

#[test]
fn a_module_that_is_missing_for_want_of_a_dependency_is_explained() {
    let sandbox = chain();
    let log =
        "a.swift:1:8: error: no such module 'Base'\\nerror: failed (in target 'Other' from project 'W')";
    sandbox.hooked(WARM, &failing("Other", log)).fails().says("add \"Base\" to the dependencies of 'Other'");
}

#[test]
fn products_of_one_name_are_built_apart() {
    let manifest = r#"
        [targets]
        Blue = { product-name = "Brand" }
        Red = { product-name = "Brand" }
        Phone = { product-name = "Brand", platforms = { ios = "17.0" } }
        Theme = { dependencies = ["Red"] }
    "#;
    let sandbox = workspace(manifest, &["Blue", "Red", "Phone", "Theme"]);
    sandbox.hooked(WARM, r#"case $targets in *Blue*Red*) exit 1 ;; esac"#).succeeds();
    assert_eq!(stored(&sandbox), ["Blue", "Phone", "Red", "Theme"]);
    assert_eq!(sandbox.builds().len(), 4);
}
