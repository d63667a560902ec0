//! `forge graph`

use crate::support::Sandbox;

const MANIFEST: &str = r#"
[workspace]
name = "Shop"

[defaults]
platforms = { ios = "17.0", macos = "14.0" }
bundle-id = "com.example.{name}"
sources = ["{name}/**"]

[targets.App]
product = "app"
dependencies = ["Core", "Native", { sdk = "StoreKit.framework", platforms = ["ios"], link = "optional" }]

[targets.Core]
product = "static-framework"
tags = ["stable"]

[foreign-builds.Native]
script = "touch ran"
output = { xcframework = "Native.xcframework" }
linking = "static"
cache-inputs = [{ file = "native.c" }]
"#;

fn workspace() -> Sandbox {
    Sandbox::new(MANIFEST, &["App/main.swift", "Core/Core.swift", "native.c"])
}

/// Each node as `id status`.
fn statuses(sandbox: &Sandbox, options: &[&str]) -> Vec<String> {
    let graph = sandbox.forge(&[&["graph", "--json"], options].concat()).succeeds().json();
    let describe =
        |node: &serde_json::Value| ["id", "status"].map(|key| node[key].as_str().unwrap()).join(" ");
    graph["nodes"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn json_is_the_same_wherever_the_checkout_is() {
    let mut sandbox = workspace();
    let here = sandbox.forge(&["graph", "--json"]).succeeds().stdout;
    sandbox.move_to("elsewhere/shop");
    assert_eq!(sandbox.forge(&["graph", "--format", "json"]).stdout, here);
    insta::assert_snapshot!(here);
}

#[test]
fn every_format_goes_to_stdout_and_nothing_is_built_or_generated() {
    let sandbox = workspace();
    let times = sandbox.modification_times();
    for (format, start) in
        [("dot", "digraph \"Shop\""), ("mermaid", "flowchart"), ("html", "<!doctype html>")]
    {
        let text = sandbox.forge(&["graph", "--format", format]).succeeds().stdout;
        assert!(text.starts_with(start) && text.contains("StoreKit.framework"), "{text}");
    }
    assert!(sandbox.forge(&["graph"]).succeeds().stdout.starts_with("digraph"));
    assert_eq!(sandbox.modification_times(), times);
}

#[test]
fn focus_leaves_out_what_is_not_needed() {
    assert_eq!(statuses(&workspace(), &["Core"]), ["Core source"]);
}

#[test]
fn a_target_without_sources_stays_in_the_picture() {
    let sandbox = Sandbox::new(&MANIFEST.replace("sources = [\"{name}/**\"]", ""), &["native.c"]);
    assert_eq!(statuses(&sandbox, &["--cache-profile", "all-possible"])[1], "Core pruned");
}

#[test]
fn a_cached_target_shows_as_a_binary_if_the_profile_allows() {
    let sandbox = workspace();
    sandbox.write("Core.framework/Core", "!<arch>\n");
    sandbox.forge(&["cache", "store", "Core", "Core.framework"]).succeeds();
    assert_eq!(statuses(&sandbox, &[])[1], "Core source");
    assert_eq!(
        statuses(&sandbox, &["--cache-profile", "all-possible"]),
        ["App source", "Core binary", "Native source", "sdk:StoreKit.framework prebuilt"]
    );
}
