//! Tuist's automatic schemes, and those that a manifest declares.

use super::*;

fn schemes(sandbox: &Sandbox) -> Vec<String> {
    let listing = std::fs::read_dir(sandbox.path("W.xcodeproj/xcshareddata/xcschemes")).into_iter().flatten();
    let mut names: Vec<_> =
        listing.map(|it| it.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned()).collect();
    names.sort();
    names
}

#[test]
fn targets_are_grouped_by_their_names() {
    let products = [
        ("Cart", "framework"),
        ("CartInterface", "framework"),
        ("CartDemo", "app"),
        ("CartUITests", "ui_tests"),
        ("LoneTests", "unit_tests"),
    ];
    let sandbox = checkout(&[]);
    for (name, _) in products {
        sandbox.write(&format!("{name}/a.swift"), "");
    }
    let mut targets = products.map(|(name, product)| target(name, product, json!({})));
    targets[2]["launchArguments"] =
        json!([{ "name": "-on", "isEnabled": true }, { "name": "-off", "isEnabled": false }]);
    sandbox.manifest("Project.swift", &project("W", &targets, json!({})));
    sandbox.translated();
    assert_eq!(schemes(&sandbox), ["Cart", "LoneTests"]);
    let cart = sandbox.read("W.xcodeproj/xcshareddata/xcschemes/Cart.xcscheme");
    let (before, launch) = cart.split_once("<LaunchAction").unwrap();
    assert!(before.contains("CartInterface.framework") && before.contains("CartUITests.xctest"));
    assert!(launch.contains("CartDemo.app") && launch.contains("-on") && !launch.contains("-off"));

    let grouped = |grouping: &str| json!({ "enabled": { "targetSchemesGrouping": { grouping: {} } } });
    for (option, count) in
        [(grouped("notGrouped"), 5), (grouped("singleScheme"), 1), (json!({ "disabled": {} }), 0)]
    {
        sandbox.manifest(
            "Project.swift",
            &project("W", &targets, json!({ "options": { "automaticSchemesOptions": option } })),
        );
        sandbox.translated();
        assert_eq!(schemes(&sandbox).len(), count);
    }
}

#[test]
fn a_custom_scheme_reads_in_old_and_new_shapes() {
    let sandbox = checkout(&["A/a.swift", "B/a.swift", "T/a.swift"]);
    let targets = [("A", "app"), ("B", "app"), ("T", "unit_tests")]
        .map(|(name, product)| target(name, product, json!({})));
    let named = |name: &str| json!({ "targetName": name });
    let old = (named("B"), json!({ "isParallelizable": true }));
    let new =
        (json!({ "executable": { "_0": named("B") } }), json!({ "parallelization": { "enabled": {} } }));
    for (executable, parallel) in [old, new] {
        let scheme = json!({
            "name": "A",
            "buildAction": { "targets": [named("A"), named("Gone")] },
            "runAction": { "executable": executable, "configuration": { "rawValue": "release" } },
            "testAction": { "targets": [with(json!({ "target": named("T") }), parallel)], "testPlans": [path("gone.xctestplan")] },
        });
        sandbox.manifest("Project.swift", &project("W", &targets, json!({ "schemes": [scheme] })));
        sandbox
            .with_tuist(&["generate"])
            .succeeds()
            .says("has no target 'Gone'")
            .says("no test plan at 'gone.xctestplan'");
        let written = sandbox.read("W.xcodeproj/xcshareddata/xcschemes/A.xcscheme");
        let (before, launch) = written.split_once("<LaunchAction").unwrap();
        assert!(before.contains("parallelizable = \"YES\""));
        assert!(
            launch.trim_start().starts_with("buildConfiguration = \"Release\"") && launch.contains("B.app"),
            "{launch}"
        );
    }
}
