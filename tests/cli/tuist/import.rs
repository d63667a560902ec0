//! `forge import` in a Tuist checkout.

use super::*;

#[test]
fn the_imported_manifests_give_the_same_projects_without_tuist() {
    let sandbox = shop();
    sandbox.with_tuist(&["generate"]).succeeds();
    let hashes = sandbox.with_tuist(&["hash", "cache"]).succeeds().stdout;
    let printed = sandbox.with_tuist(&["import", "--stdout"]).succeeds().stdout;
    assert!(!sandbox.exists("forge.toml"));
    sandbox.with_tuist(&["import"]).succeeds().says("4 targets from Tuist into forge.toml and 3 members");
    assert!(printed.contains(&sandbox.read("Features/Cart/forge.toml")));
    insta::assert_snapshot!(printed);

    sandbox.dumps();
    sandbox.with_tuist(&["generate", "--check"]).succeeds();
    assert_eq!(sandbox.with_tuist(&["hash", "cache"]).succeeds().stdout, hashes);
    assert_eq!(sandbox.dumps().len(), 0);
}

#[test]
fn members_of_a_root_that_is_a_project_get_their_own_defaults() {
    let sandbox = checkout(&["App/a.swift", "Core/a.swift", "Kit/A/a.swift", "Kit/B/a.swift"]);
    let framework = |name| target(name, "framework", json!({}));
    let app = target("App", "app", json!({ "dependencies": [on_project("A", "Kit")] }));
    sandbox.manifest("Project.swift", &project("W", &[app, framework("Core")], json!({})));
    sandbox.manifest("Kit/Project.swift", &project("Kit", &["A", "B"].map(framework), json!({})));
    sandbox.translated();
    sandbox.with_tuist(&["import"]).succeeds();
    assert!(sandbox.read("Kit/forge.toml").contains("[defaults]"));
    sandbox.with_tuist(&["generate", "--check"]).succeeds();
}

#[test]
fn an_existing_manifest_stops_all_writing() {
    let sandbox = shop();
    sandbox.write("Other/Pay/forge.toml", "# mine");
    sandbox.with_tuist(&["import"]).fails().says("Other/Pay/forge.toml already exists");
    assert!(!sandbox.exists("forge.toml") && !sandbox.exists("Apps/Shop/forge.toml"));
}

#[test]
fn the_root_moves_up_to_hold_every_project() {
    let sandbox = shop();
    sandbox.with_tuist(&["import", "Apps/Shop/Project.swift"]).succeeds();
    sandbox.forge(&["generate"]).succeeds();
    assert!(sandbox.exists("Shop.xcworkspace") && sandbox.exists("Other/Pay/Pay.xcodeproj"));
}

#[test]
fn package_settings_packages_and_foreign_builds_are_written() {
    let sandbox = checkout(&["A/a.swift", "build.gradle", "Tuist/ResourceSynthesizers/Assets.stencil"]);
    let output = json!({ "xcframework": { "path": path("out/K.xcframework"), "linking": "dynamic" } });
    let build = json!({ "script": "gradle", "inputs": [{ "file": { "_0": path("build.gradle") } }], "output": output });
    let needs =
        json!([{ "external": { "name": "Lib" } }, { "package": { "product": "Kit" } }, on_target("K")]);
    let targets = [
        target("A", "app", json!({ "dependencies": needs, "metadata": { "tags": ["b", "a"] } })),
        target("K", "framework", json!({ "foreignBuild": build })),
    ];
    let version = json!({ "upToNextMinor": { "from": { "major": 1, "minor": 2, "patch": 0, "prereleaseIdentifiers": ["rc"] } } });
    let more = json!({
        "organizationName": "Example",
        "packages": [{ "remote": { "url": "https://example.com/Kit.git", "requirement": version } }],
        "resourceSynthesizers": [{ "parser": "assets", "templateType": { "defaultTemplate": { "resourceName": "Assets" } } }],
    });
    sandbox.manifest("Project.swift", &project("W", &targets, more));
    let beta = configuration("Release", "release", json!({ "settings": values(&[("C", "3")]) }));
    let settings = json!({
        "productTypes": { "Lib": "framework" },
        "baseSettings": { "base": values(&[("A", "1")]), "configurations": [beta] },
        "targetSettings": { "Old": values(&[("B", "2")]), "New": { "base": values(&[("B", "2")]) } },
    });
    sandbox.manifest("Tuist/Package.swift", &settings);
    let run =
        sandbox.with_tuist(&["import", "--stdout"]).succeeds().says("'organizationName' is not converted");
    let written: toml::Table = run.says("Assets.stencil is not converted").stdout.parse().unwrap();
    let expected = toml::toml! {
        [external]
        path = "Tuist"
        product = "static-framework"
        local-tests = false
        products = { Lib = "framework" }
        settings = { A = "1", "C[config=Release]" = "3" }
        target-settings = { New = { B = "2" }, Old = { B = "2" } }
        [packages]
        Kit = { url = "https://example.com/Kit.git", up-to-next-minor = "1.2.0-rc" }
        [foreign-builds.K]
        script = "gradle"
        output = { xcframework = "out/K.xcframework" }
        linking = "dynamic"
        cache-inputs = [{ file = "build.gradle" }]
    };
    for (name, table) in &expected {
        assert_eq!(&written[name], table);
    }
    assert_eq!(written["targets"]["A"]["tags"].to_string(), r#"["a", "b"]"#);
}
