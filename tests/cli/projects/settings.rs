//! From the manifest's settings to the project's.

use super::{Project, generated};

const APP: Option<&str> = Some("App");

#[test]
fn each_layer_takes_the_place_of_inherited_in_the_next() {
    let manifest = r#"
        [settings]
        SWIFT_ACTIVE_COMPILATION_CONDITIONS = "$(inherited) SHOP"
        [configurations.Beta]
        variant = "release"
        settings = { SWIFT_ACTIVE_COMPILATION_CONDITIONS = "$(inherited) BETA" }
        [targets.App]
        product = "app"
        sources = ["App/**"]
        settings = { OTHER_LDFLAGS = ["-framework", "A"] }
        configurations.Beta = { settings = { OTHER_LDFLAGS = ["$(inherited)", "-framework", "B"] } }
    "#;
    let objects = Project::read(&generated(manifest, &["App/main.swift"]), "Shop");
    let conditions = |name| objects.setting_in(None, name, "SWIFT_ACTIVE_COMPILATION_CONDITIONS").unwrap();
    assert_eq!(conditions("Debug"), "$(inherited) DEBUG SHOP");
    assert_eq!(conditions("Beta"), "$(inherited) SHOP BETA");
    assert_eq!(objects.setting_in(None, "Beta", "SWIFT_OPTIMIZATION_LEVEL").unwrap(), "-O");
    assert_eq!(objects.setting_in(APP, "Beta", "OTHER_LDFLAGS").unwrap(), "-framework A -framework B");
}

#[test]
fn what_a_dependency_needs_survives_an_override() {
    let manifest = r#"
        [targets.App]
        product = "app"
        sources = ["App/**"]
        dependencies = ["C"]
        configurations.Debug = { settings = { OTHER_SWIFT_FLAGS = "-v" } }
        [targets.C]
        product = "static-library"
        sources = ["C/*.c"]
        module-map = "C/module.modulemap"
    "#;
    let objects =
        Project::read(&generated(manifest, &["App/main.swift", "C/c.c", "C/module.modulemap"]), "Shop");
    let flags = objects.setting_in(APP, "Debug", "OTHER_SWIFT_FLAGS").unwrap();
    assert!(flags.starts_with("-v -Xcc ") && flags.contains("App-deps.modulemap"), "{flags}");
}

#[test]
fn a_default_gives_way_to_an_included_xcconfig() {
    let sandbox =
        generated("[targets.App]\nproduct = \"app\"\nsources = [\"App/**\"]\n", &["App/main.swift"]);
    sandbox.write("Config/Debug.xcconfig", "#include \"Base.xcconfig\"\n");
    sandbox.write("Config/Base.xcconfig", "SWIFT_VERSION = 6.0\nTARGETED_DEVICE_FAMILY = 1\n");
    sandbox.append("forge.toml", "[configurations.Debug]\nxcconfig = \"Config/Debug.xcconfig\"\n");
    sandbox.forge(&["generate", "--no-open"]).succeeds();
    let objects = Project::read(&sandbox, "Shop");
    assert_eq!(objects.setting_in(None, "Debug", "SWIFT_VERSION"), None);
    assert_eq!(objects.setting_in(APP, "Debug", "TARGETED_DEVICE_FAMILY"), None);
    assert_eq!(objects.setting_in(APP, "Release", "TARGETED_DEVICE_FAMILY").unwrap(), "1,2");
    assert_eq!(objects.texts("XCBuildConfiguration", "baseConfigurationReference").len(), 1);
}
