use insta::assert_snapshot;

use super::{imported, sandbox_with};
use crate::support::Sandbox;

const SPEC: &str = r#"
name: Radio
include:
  - Player/spec.yml
  - { path: Secret.yml, enable: "${WITH_SECRETS}" }
options: { bundleIdPrefix: com.example, deploymentTarget: { iOS: 16.10, macOS: 13 }, postGenCommand: make }
configs: { Debug: debug, Store Release: release, Release: release }
packages:
  Charts: { github: example/charts, from: 5.1.0 }
  Lint: { url: "https://example.com/lint.git", branch: main }
settingGroups:
  strict: { SWIFT_TREAT_WARNINGS_AS_ERRORS: true, SWIFT_VERSION: 5.10 }
settings:
  groups: [strict]
  configs: { store: { CHANNEL: store } }
targets:
  Radio:
    type: application
    platform: iOS
    sources:
      - { path: App, excludes: ["**/*.md", Mocks] }
      - { path: Sounds, type: folder }
    info:
      path: App/Info.plist
      properties: { CFBundleVersion: "7", UIBackgroundModes: [audio], UIRequiresFullScreen: YES, Retries: 3 }
    dependencies:
      - target: Player_iOS
      - { package: Charts, product: DGCharts }
      - { sdk: AVKit.framework, weak: true }
      - carthage: Reachability
    buildToolPlugins: [{ plugin: LintPlugin, package: Lint }]
    preBuildScripts: [{ name: Stamp, script: date, basedOnDependencyAnalysis: false }]
    scheme: { configVariants: [Store], environmentVariables: { HOST: store } }
  Player:
    templates: [module]
"#;

const INCLUDED: &str = r#"
targetTemplates:
  module:
    type: framework
    platform: [iOS, macOS]
    sources: ["Sources", "Sources-${platform}"]
    settings: { MODULE: "${target_name}" }
"#;

fn radio() -> Sandbox {
    let sandbox = sandbox_with(&[
        "App/Info.plist",
        "App/Logo.png",
        "App/Mocks/Fake.swift",
        "App/Notes.md",
        "App/Radio.swift",
        "App/Station.swift",
        "App/Views/Dial.swift",
        "Player/Sources/Player.h",
        "Player/Sources/Player.swift",
        "Player/Sources-iOS/Session.swift",
        "Player/Sources-macOS/Session.swift",
        "Sounds/click.wav",
    ]);
    sandbox.write("project.yml", SPEC);
    sandbox.write("Player/spec.yml", INCLUDED);
    sandbox
}

fn shop() -> Sandbox {
    let sandbox = Sandbox::fixture("shop");
    std::fs::remove_file(sandbox.path("forge.toml")).unwrap();
    sandbox.forge(&["import"]).succeeds();
    sandbox.forge(&["generate", "--no-open"]).succeeds();
    sandbox
}

#[test]
fn a_spec_with_includes_and_templates_becomes_a_manifest() {
    let sandbox = radio();
    assert_snapshot!(sandbox.forge(&["import", "--stdout"]));
    sandbox.forge(&["import"]).succeeds();
    sandbox.forge(&["generate", "--no-open"]).succeeds();
}

#[test]
fn the_shop_imports_and_generates() {
    assert_snapshot!(shop().read("forge.toml"));
}

#[test]
#[ignore = "needs xcodebuild"]
fn the_imported_shop_builds_and_runs() {
    let expected = Sandbox::fixture("shop");
    expected.forge(&["generate", "--no-open"]).succeeds();
    let output = shop().build_and_launch("App");
    assert!(output.contains("items, total"), "{output}");
    assert_eq!(output, expected.build_and_launch("App"));
}

#[test]
fn replace_drops_what_a_template_gave() {
    let sandbox = radio();
    sandbox.append("project.yml", "    sources:REPLACE: [App/Views]\n");
    assert_eq!(imported(&sandbox)["targets"]["Player_iOS"]["sources"], vec!["App/Views/**"].into());
}

#[test]
fn files_that_include_each_other_are_read_once() {
    let sandbox = radio();
    let plain = imported(&sandbox);
    sandbox.append("Player/spec.yml", "include: ../project.yml\n");
    assert_eq!(imported(&sandbox), plain);
}

#[test]
fn transitive_linking_is_spelled_out() {
    let sandbox = radio();
    sandbox.append("project.yml", "    dependencies: [sdk: libz.tbd]\n");
    let has_z = || imported(&sandbox)["targets"]["Radio"]["dependencies"].to_string().contains("libz.tbd");
    assert!(!has_z());
    sandbox.edit("project.yml", "postGenCommand: make", "transitivelyLinkDependencies: true");
    assert!(has_z());
}

#[test]
fn a_script_file_need_not_be_executable() {
    let sandbox = radio();
    sandbox.edit("project.yml", "script: date", "path: my stamp.sh");
    let script = || imported(&sandbox)["targets"]["Radio"]["scripts"][0].clone();
    sandbox.write("my stamp.sh", "date");
    assert_eq!(script()["script"], ". './my stamp.sh'".into());
    sandbox.write_executable("my stamp.sh", "date");
    assert_eq!(script()["script-path"], "my stamp.sh".into());
}

#[test]
fn a_test_plan_may_name_the_tests_of_a_local_package() {
    let sandbox = radio();
    sandbox.edit("project.yml", "configVariants: [Store]", "testPlans: [path: All.xctestplan]");
    let entry =
        |container, name| serde_json::json!({ "target": { "containerPath": container, "name": name } });
    let entries = [entry("container:Kit", "KitTests"), entry("container:Radio.xcodeproj", "GoneTests")];
    sandbox.write("All.xctestplan", serde_json::json!({ "testTargets": entries }).to_string());
    sandbox.forge(&["import"]).succeeds();
    let run = sandbox.forge(&["generate", "--no-open"]).succeeds().says("'GoneTests', which is not a target");
    assert!(!run.stderr.contains("KitTests"), "{run}");
}

#[test]
fn mistakes_are_located() {
    for (from, to, message, place) in [
        ("platform: iOS", "platform: Android", "unknown platform 'Android'", "project.yml:19:15"),
        ("Player/spec.yml", "Player/gone.yml", "'Player/gone.yml' does not exist", "project.yml:4:5"),
        ("SWIFT_VERSION: 5.10", "groups: [strict]", "setting groups use each other", "project.yml:12:3"),
        ("type: application", "type: “application”", "YAML needs straight ones", "project.yml:18:11"),
        ("    platform: iOS", "\u{A0}   platform: iOS", "non-breaking", "project.yml:19:"),
        ("platform: iOS", "platform:\u{A0}iOS", "non-breaking", "project.yml:19:"),
        ("name: Radio", "name:\u{A0}Radio", "non-breaking", "project.yml:2:"),
        ("targets:", "targets: [1, 2]\nrest:", "expected a mapping for 'targets'", "project.yml:16:1"),
        ("name: Radio", "name: Radio: 2", "invalid YAML", "project.yml:2:"),
    ] {
        let sandbox = radio();
        sandbox.edit("project.yml", from, to);
        sandbox.forge(&["import"]).fails().says(message).says(place);
        assert!(!sandbox.exists("forge.toml"));
    }
}

#[test]
fn a_version_in_a_plist_stays_as_typed() {
    let sandbox = radio();
    sandbox.edit("project.yml", "CFBundleVersion: \"7\"", "CFBundleVersion: 7.10");
    assert_eq!(imported(&sandbox)["targets"]["Radio"]["info-plist"]["CFBundleVersion"], "7.10".into());
}

#[test]
fn a_framework_is_embedded_only_if_the_spec_says_so() {
    for (embed, settings) in
        [(false, ""), (true, ""), (false, "MACH_O_TYPE: staticlib"), (true, "MACH_O_TYPE: staticlib")]
    {
        let sandbox = radio();
        sandbox.edit(
            "project.yml",
            "- target: Player_iOS",
            &format!("- {{ target: Player_iOS, embed: {embed} }}"),
        );
        sandbox.append("project.yml", &format!("    settings: {{ {settings} }}\n"));
        let run = super::handmade::migrate(&sandbox);
        assert!(!run.stderr.contains("embeds"), "{run}");
        assert_eq!(
            sandbox.read("Radio.xcodeproj/project.pbxproj").contains("Player.framework in Embed Frameworks"),
            embed
        );
    }
}

#[test]
fn a_copy_that_keeps_a_target_out_of_the_cache_is_listed() {
    let run = Sandbox::fixture("shop").forge(&["import", "--stdout"]).succeeds();
    run.says("CPricing: copies files to 'products', so neither it nor its dependents can be cached; drop");
}

#[test]
fn a_name_that_would_not_load_is_refused() {
    for (from, to, message) in [
        ("name: Radio", "name: a/b", "the project \"a/b\": its name cannot contain '/'"),
        ("name: Radio", "name: ''", "the project \"\": its name cannot be empty"),
        ("  Radio:", "  A$B:", "the target \"A$B\": its name cannot contain '$'"),
        ("  Radio:", "  player_ios:", "in more than letter case"),
        ("Store Release:", "Store/Release:", "the configuration \"Store/Release\""),
    ] {
        let sandbox = radio();
        sandbox.edit("project.yml", from, to);
        sandbox.forge(&["import"]).fails().says(message).says("rename it");
        assert!(!sandbox.exists("forge.toml"));
    }
}

#[test]
fn a_scheme_whose_name_would_not_load_is_renamed() {
    let sandbox = radio();
    let scheme = "{ build: { targets: { Radio: all } } }";
    sandbox.append(
        "project.yml",
        &format!("    productName: 'a:b'\nschemes: {{ a/b: {scheme}, a-b: {scheme} }}\n"),
    );
    sandbox.forge(&["import"]).succeeds().says("scheme a/b: is now 'a-b 2'");
    sandbox.forge(&["generate", "--no-open"]).succeeds();
}
