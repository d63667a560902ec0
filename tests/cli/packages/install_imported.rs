//! What `import` does with a project's packages.

use super::install::{asked, with_swift};
use super::install_declared::{declared, pins};
use super::*;

const SPEC: &str = "name: Shop
packages:
  Far: { url: 'https://example.invalid/Far', from: 1.0.0 }
  Near: { path: Kits/Near }
targets:
  App:
    type: application
    platform: iOS
    deploymentTarget: '17.0'
    sources: [App]
    settings: { PRODUCT_BUNDLE_IDENTIFIER: com.example.app }
    dependencies: [{ package: Far }, { package: Near }]
";

const OLD_PINS: &str = "Shop.xcodeproj/project.xcworkspace/xcshareddata/swiftpm/Package.resolved";
const XCODE_PINS: &str = "Shop.xcworkspace/xcshareddata/swiftpm/Package.resolved";

fn project() -> Sandbox {
    let sandbox = declared();
    std::fs::remove_file(sandbox.path("forge.toml")).unwrap();
    sandbox.write("project.yml", SPEC);
    sandbox.write(OLD_PINS, pins("1111"));
    sandbox
}

fn import(sandbox: &Sandbox, options: &[&str]) -> Run {
    with_swift(sandbox, &[&["import", "project.yml"], options].concat()).succeeds()
}

/// Gives a package's target a folder that does not exist.
fn spoil(sandbox: &Sandbox, folder: &str) {
    sandbox.edit(&format!("{folder}/dump.json"), r#""type":"regular""#, r#""type":"regular","path":"Gone""#);
}

#[test]
fn packages_become_external_and_keep_their_pins() {
    let sandbox = project();
    let said = import(&sandbox, &[]).says("Converted 2 package products").stderr;
    assert!(!said.contains("Package.resolved"), "{said}");
    let manifest = sandbox.read("forge.toml");
    assert!(manifest.contains(r#"{ external = "Far" }"#) && !manifest.contains("package ="), "{manifest}");
    let tables = "\n\n[external.packages]\n\
        Far = { url = \"https://example.invalid/Far\", from = \"1.0.0\" }\n\
        Near = { path = \"Kits/Near\" }\n";
    assert!(manifest.ends_with(tables) && !manifest.contains("[packages"), "{manifest}");
    assert!(sandbox.read("Package.resolved").contains("1111") && !sandbox.exists(XCODE_PINS));
    assert!(hashes(&sandbox).contains("Far - "));
    sandbox.forge(&["cache", "status"]).succeeds().says("all-possible");
}

#[test]
fn an_executable_of_a_local_package_needs_no_product() {
    let sandbox = project();
    let mut near = dump("Near", "/ci");
    near["targets"].as_array_mut().unwrap().push(json!({ "name": "Tool", "type": "executable" }));
    sandbox.write("Kits/Near/dump.json", near.to_string());
    sandbox.write("Kits/Near/Sources/Tool/main.swift", "");
    sandbox.edit("project.yml", "{ package: Near }", "{ package: Near, product: Tool, link: false }");
    import(&sandbox, &[]).says("Converted 2 package products");
}

#[test]
fn a_plugin_of_the_projects_own_targets_is_listed() {
    let sandbox = project();
    let mut near = dump("Near", "/ci");
    near["products"] = json!([{ "name": "Near", "targets": ["Near"], "type": { "plugin": null } }]);
    near["targets"] =
        json!([{ "name": "Near", "type": "plugin", "pluginCapability": { "buildTool": null } }]);
    sandbox.write("Kits/Near/dump.json", near.to_string());
    sandbox.edit(
        "project.yml",
        ", { package: Near }]",
        "]\n    buildToolPlugins: [{ plugin: Near, package: Near }]",
    );
    import(&sandbox, &[]).says("the plugin 'Near' now sees your targets as those of a package");
}

#[test]
fn what_a_local_package_imports_without_declaring_it_becomes_a_dependency() {
    let sandbox = project();
    sandbox.write("Kits/Near/Sources/Near/Near.swift", "import Far\nimport Foundation\n");
    import(&sandbox, &[]).says("the package target 'Near' imports Far and does not declare that");
    let manifest = sandbox.read("forge.toml");
    assert!(manifest.ends_with("[external.target-dependencies]\nNear = [\"Far\"]\n"), "{manifest}");
    let before = hashes(&sandbox);
    sandbox.append("forge.toml", "[external.target-settings.Far]\nSWIFT_VERSION = '6'\n");
    assert_eq!(changed(&sandbox, &before), ["Far", "Near"]);

    sandbox.edit("forge.toml", "[\"Far\"]", "['Fra']");
    generate(&sandbox).succeeds().says("the workspace uses no package target named 'Fra'");
    sandbox.edit("forge.toml", "['Fra']", "['Far']\nFar = ['Near']");
    generate(&sandbox).fails().says("forge.toml:");
}

#[test]
fn a_pin_that_could_not_be_kept_is_listed() {
    let sandbox = project();
    sandbox.write(OLD_PINS, pins("0000"));
    import(&sandbox, &[]).says("Package.resolved has other versions of far than Shop.xcodeproj/");
}

#[test]
fn a_package_of_the_projects_own_keeps_its_files() {
    let sandbox = project();
    sandbox.write("Package.swift", "// tools");
    sandbox.write("Package.resolved", pins("9999"));
    sandbox.symlink("Dependencies/.build", "../.build");
    import(&sandbox, &[]).says("Converted 2 package products");
    assert!(sandbox.read("forge.toml").contains("[external]\npath = \"Dependencies\"\n"));
    assert!(sandbox.read("Dependencies/Package.resolved").contains("1111"));
    assert_eq!(sandbox.read("Package.resolved"), pins("9999"));
}

#[test]
fn what_forge_cannot_build_stays_with_xcode() {
    let sandbox = project();
    spoil(&sandbox, ".build/checkouts/Far");
    import(&sandbox, &[]).says("the package product 'Far' stays with Xcode: cannot load the target 'Far'");
    let manifest = sandbox.read("forge.toml");
    assert!(manifest.contains(r#"{ package = "Far" }"#) && manifest.contains(r#"{ external = "Near" }"#));
    assert_eq!((manifest.matches("example.invalid").count(), manifest.matches("Kits/Near").count()), (1, 1));
    assert!(sandbox.read(XCODE_PINS).contains("1111"));
}

#[test]
fn so_does_what_would_be_built_twice() {
    let sandbox = project();
    spoil(&sandbox, "Kits/Near");
    sandbox
        .append("Kits/Near/Package.swift", r#".package(url: "https://example.invalid/Far", from: "1.0.0")"#);
    import(&sandbox, &[])
        .says("'Far' stays with Xcode: it needs the package 'far', which Xcode builds for 'Near'");
    assert!(!sandbox.read("forge.toml").contains("external") && !sandbox.exists("Package.resolved"));
}

#[test]
fn a_product_of_no_listed_package_is_named_as_the_reason() {
    let sandbox = project();
    sandbox.edit("project.yml", "{ package: Near }", "{ package: Near }, { package: Far, product: Lost }");
    import(&sandbox, &[]).says(
        "'Far' stays with Xcode: it needs the package 'far', which Xcode may build for 'Lost'; no listed",
    );
}

#[test]
fn all_stay_on_request_or_if_resolving_fails() {
    let sandbox = project();
    import(&sandbox, &["--xcode-packages"]);
    assert_eq!(asked(&sandbox), [""; 0]);
    let manifest = sandbox.read("forge.toml");
    assert!(manifest.contains(r#"{ package = "Far" }"#), "{manifest}");

    let sandbox = project();
    std::fs::remove_file(sandbox.path("../bin/pins")).unwrap();
    std::fs::remove_dir_all(sandbox.path(".build")).unwrap();
    import(&sandbox, &[]).says("the packages stay with Xcode").says("`swift package resolve` failed");
    assert_eq!(sandbox.read("forge.toml"), manifest);
    assert!(!["Package.resolved", ".build", ".forge"].iter().any(|path| sandbox.exists(path)));
}
