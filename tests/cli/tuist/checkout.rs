//! Working on a checkout as it is.

use super::*;

const NONE: [&str; 0] = [];

#[test]
fn a_workspace_has_its_projects_and_those_that_they_reach() {
    let sandbox = shop();
    let run = sandbox.with_tuist(&["generate"]).succeeds();
    assert!(!run.stderr.contains("warning"), "{run}");
    let app = Project::read(&sandbox, "Apps/Shop/Shop");
    assert_eq!(app.files("Shop", "Frameworks"), ["Cart.framework", "Pay.framework"]);
    assert!(sandbox.read("W.xcworkspace/contents.xcworkspacedata").contains("Pay.xcodeproj"));
    assert!(!sandbox.exists("forge.toml"));
    assert_eq!(sandbox.with_tuist(&["hash", "cache"]).succeeds().stdout.lines().count(), 2);
    sandbox.with_tuist(&["lint"]).succeeds();
}

#[test]
fn a_projects_folder_gives_that_project_and_what_it_reaches() {
    let sandbox = shop();
    sandbox.write("Apps/Shop/Shop/Models/Project.swift", "struct Project {}\n");
    sandbox.with_tuist(&["generate", "-p", "Apps/Shop/Shop/Models"]).succeeds();
    assert!(
        sandbox
            .read("Apps/Shop/Shop.xcworkspace/contents.xcworkspacedata")
            .contains("../../Other/Pay/Pay.xcodeproj")
    );
    assert_eq!(Project::read(&sandbox, "Other/Pay/Pay").files("Pay", "Sources"), ["a.swift"]);
}

#[test]
fn tuist_is_started_only_for_what_changed() {
    let sandbox = shop();
    let after = |change: &dyn Fn()| {
        change();
        sandbox.with_tuist(&["generate"]).succeeds();
        sandbox.dumps()
    };
    let all = ["config", "project", "project", "project", "version", "workspace"];
    assert_eq!(after(&|| {}), all);
    let written = sandbox.modification_times();
    assert_eq!(after(&|| {}), NONE);
    assert_eq!(sandbox.modification_times(), written);
    assert_eq!(after(&|| sandbox.write("Other/Pay/Pay/b.swift", "")), NONE);
    assert_eq!(Project::read(&sandbox, "Other/Pay/Pay").files("Pay", "Sources").len(), 2);
    assert_eq!(after(&|| sandbox.append("Other/Pay/Project.swift", "// more")), ["project"]);
    let helped = ["project", "project", "project", "workspace"];
    assert_eq!(after(&|| sandbox.append("Tuist/ProjectDescriptionHelpers/Helper.swift", "// more")), helped);
    // The pin's file changed, and the version did not.
    assert_eq!(after(&|| sandbox.write(".mise.toml", "")), ["version"]);
    sandbox.write("../tools/version", "4.101.0\n");
    assert_eq!(after(&|| sandbox.write(".mise.toml", "tuist = '4.101.0'")), all);
    assert_eq!(after(&|| _ = sandbox.with_tuist(&["clean", "manifests"]).succeeds()), all);

    let plugins = json!([{ "type": { "local": { "path": from_root("Plugin") } } }]);
    after(&|| sandbox.manifest("Tuist.swift", &json!({ "project": { "tuist": { "plugins": plugins } } })));
    assert_eq!(after(&|| sandbox.write("Plugin/ProjectDescriptionHelpers/a.swift", "")), helped);
    // What is remembered serves without Tuist.
    sandbox.run(sandbox.command(&["generate"]).env("PATH", "/nowhere")).succeeds();
}

#[test]
fn variables_choose_among_remembered_dumps() {
    let sandbox = checkout(&["Kit/a.swift"]);
    let of = |product| project("W", &[target("Kit", product, json!({}))], json!({}));
    sandbox.manifest("Project.swift", &of("framework"));
    sandbox.write(".projectstatic.json", of("staticFramework").to_string());
    for (flavor, kind, dumps) in
        [("", "", 2), ("static", "staticlib", 1), ("", "", 0), ("static", "staticlib", 0)]
    {
        sandbox.run(sandbox.faked(&["generate"]).env("TUIST_FLAVOR", flavor)).succeeds();
        assert_eq!(Project::read(&sandbox, "W").setting("Kit", "MACH_O_TYPE"), kind);
        assert_eq!(sandbox.dumps().len(), dumps);
    }
}

#[test]
fn the_guard_uses_the_dumps_of_generate_though_it_lacks_the_secrets() {
    let sandbox = checkout(&["A/a.swift", "Kit/a.swift"]);
    let of = |key| {
        let kit = json!({ "settings": { "base": values(&[("API_KEY", key)]) } });
        let app = target("A", "app", json!({ "dependencies": [on_target("Kit")] }));
        project("W", &[app, target("Kit", "framework", kit)], json!({}))
    };
    sandbox.manifest("Project.swift", &of("one"));
    let generate = |key| {
        let mut command = sandbox.faked(&["generate", "--cache-profile", "all-possible"]);
        sandbox.run(command.env("TUIST_API_KEY", key)).succeeds();
    };
    sandbox.with_tuist(&["generate"]).succeeds();
    sandbox.store_stub("Kit", "Kit.framework", true);
    generate("one");
    // From here on Tuist prints another project, of which no binary is stored.
    sandbox.write(".project.json", of("two").to_string());
    generate("two");
    generate("one");
    sandbox.dumps();
    crate::building::guard::build(&sandbox, &[]).succeeds().says("Checked 1 cached binary");
    assert_eq!(sandbox.dumps(), NONE);
}

#[test]
fn problems_point_at_the_swift_manifest() {
    let sandbox = checkout(&["A/a.swift", "B/a.swift"]);
    let run = |b: Value| {
        sandbox.manifest("Project.swift", &project("W", &[target("A", "app", json!({})), b], json!({})));
        sandbox.with_tuist(&["generate"])
    };
    let missing = json!({ "entitlements": { "file": { "path": path("B.entitlements") } } });
    run(target("B", "app", missing)).fails().says("'B.entitlements' does not exist").says("Project.swift:3");
    run(target("B", "hologram", json!({})))
        .fails()
        .says("'B': forge has no product 'hologram'")
        .says("Project.swift:3");
    run(target("B", "app", json!({ "dependencies": [on_target("C")] }))).fails().says("has no target 'C'");
    run(target("B", "app", json!({ "dependencies": [on_project("C", "C")] })))
        .fails()
        .says("no Project.swift in 'C'");
    run(target("B", "app", json!({ "brandNew": [1], "dependencies": [{ "teleport": {} }] })))
        .succeeds()
        .says("does not know Tuist's key 'brandNew' in 'targets'")
        .says("'teleport' in 'dependencies'");
}

#[test]
fn a_failing_or_missing_tuist_is_explained_and_not_remembered() {
    let sandbox = checkout(&["A/a.swift"]);
    sandbox.manifest("Project.swift", &project("W", &[target("A", "app", json!({}))], json!({})));
    let without = sandbox.run(sandbox.command(&["generate"]).env("PATH", "/nowhere"));
    without.fails().says("only Tuist can evaluate Project.swift");
    sandbox.write_executable("../tools/tuist", "#!/bin/sh\necho 'cannot find Foo in scope' >&2; exit 1\n");
    sandbox
        .with_tuist(&["generate"])
        .fails()
        .says("failed for Project.swift")
        .says("cannot find Foo in scope");
    sandbox.write_executable("../tools/tuist", "#!/bin/sh\necho '{ broken'\n");
    sandbox.with_tuist(&["generate"]).fails().says("printed no manifest");
    sandbox.write_executable("../tools/tuist", STAND_IN);
    sandbox.translated().target("A");
}

#[test]
fn a_dump_of_any_shape_gives_no_panic() {
    let sandbox = checkout(&["A/a.swift"]);
    let keys = "name product destinations deploymentTargets sources resources headers scripts copyFiles dependencies \
        settings infoPlist buildRules buildableFolders coreDataModels foreignBuild";
    for odd in [json!(1), json!([[null], {}, "a"]), json!({ "globs": [1], "file": 2, "configurations": [3] })]
    {
        let targets = keys
            .split_whitespace()
            .enumerate()
            .map(|(n, key)| target(&format!("A{n}"), "app", json!({ key: odd })));
        let more = json!({ "schemes": odd, "packages": odd, "settings": odd, "additionalFiles": odd });
        sandbox.manifest("Project.swift", &project("W", &targets.collect::<Vec<_>>(), more));
        assert!(!sandbox.with_tuist(&["generate"]).fails().stderr.contains("panicked"));
    }
}

#[test]
fn names_that_repeat_across_projects_are_told_apart() {
    let sandbox = checkout(&["A/Demo/a.swift", "B/Demo/a.swift", "B/Check/a.swift"]);
    sandbox.manifest("Workspace.swift", &json!({ "name": "W", "projects": [path("*")] }));
    let demo = target("Demo", "app", json!({}));
    let check = target("Check", "unit_tests", json!({ "dependencies": [on_target("Demo")] }));
    sandbox.manifest("A/Project.swift", &project("A", std::slice::from_ref(&demo), json!({})));
    sandbox.manifest("B/Project.swift", &project("B", &[demo, check], json!({})));
    sandbox.with_tuist(&["generate"]).succeeds().says("the target 'Demo' is called 'B-Demo' in forge");
    let second = Project::read(&sandbox, "B/B");
    assert_eq!(second.setting("B-Demo", "PRODUCT_NAME"), "Demo");
    assert_eq!(second.dependencies("Check"), ["B-Demo"]);
}

#[test]
fn the_config_gives_cache_profiles_in_either_shape() {
    let sandbox = shop();
    let profile = json!({ "base": "none", "targetQueries": [{ "named": "Pay" }, { "named": "Gone" }] });
    let profiles =
        json!({ "defaultProfile": { "custom": { "_0": "mine" } }, "profileByName": { "mine": profile } });
    let options = json!({ "cacheOptions": { "profiles": profiles }, "generationOptions": { "defaultConfiguration": "release" } });
    for config in [json!({ "project": { "tuist": options } }), options] {
        sandbox.manifest("Tuist.swift", &config);
        let summary =
            sandbox.with_tuist(&["generate", "--json"]).succeeds().says("'Gone', which is no target").json();
        assert_eq!([&summary["profile"]["name"], &summary["configuration"]], ["mine", "Release"]);
    }
}

#[test]
fn package_settings_beside_a_forge_manifest_are_reported() {
    let sandbox = Sandbox::new("[workspace]\nname = 'W'\n[external]\npath = 'Tuist'\n", &[]);
    sandbox.write("Tuist/Package.swift", "#if TUIST\nlet settings = PackageSettings()\n#endif\n");
    sandbox.forge(&["lint"]).says("PackageSettings are Tuist's").says("Package.swift:2");
    sandbox.append("forge.toml", "product = 'static-framework'\n");
    assert!(!sandbox.forge(&["lint"]).stderr.contains("PackageSettings"));
}
