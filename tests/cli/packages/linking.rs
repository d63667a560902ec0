//! Packages are linked, and their resources shipped, as under SwiftPM.

use serde_json::json;

use super::described::{library, own, package, project_of, target, with, workspace};
use super::generate;
use crate::support::Sandbox;
use crate::support::project::Project;

fn is_dynamic(project: &Project, name: &str) -> bool {
    project.setting(name, "MACH_O_TYPE") != "staticlib"
}

#[track_caller]
fn generate_quietly(sandbox: &Sandbox) {
    let run = generate(sandbox).succeeds();
    assert!(!run.stderr.contains("warning"), "{run}");
}

#[test]
fn the_linker_is_asked_for_every_static_target_whole() {
    let kit = package(
        "Kit",
        &[library("Kit", "automatic", &["Kit"])],
        &[target("Kit", &["Extras"]), target("Extras", &[])],
    );
    let sandbox = workspace(&own("App", "app", &["@Kit"]), &[kit], &["Kit/Sources/Extras/More.m"]);
    generate_quietly(&sandbox);
    let flags = Project::read(&sandbox, "Shop").setting("App", "OTHER_LDFLAGS");
    for name in ["Kit", "Extras"] {
        assert!(flags.contains(&format!("-Wl,-u,_forge_link_{name}")), "{flags}");
        assert_eq!(project_of(&sandbox, "Kit").setting(name, "GENERATE_MASTER_OBJECT_FILE"), "YES");
        let marker = sandbox.read(&format!("Derived/Packages/Kit/Derived/Sources/ForgeLink+{name}.c"));
        assert!(marker.contains(&format!("forge_link_{name} = 0")));
    }
}

#[test]
fn a_dynamic_product_is_one_framework_even_beside_its_tests() {
    let tests = with(target("Tests", &["Top", "Inner"]), json!({ "type": "test" }));
    let targets = [target("Inner", &[]), target("Top", &["Inner"]), target("Side", &["Inner"]), tests];
    let kit = package("Kit", &[library("Kit", "dynamic", &["Inner", "Top", "Side"])], &targets);
    let sandbox = workspace(&own("App", "app", &["@Kit"]), &[kit], &[]);
    generate_quietly(&sandbox);
    let (app, kit) = (Project::read(&sandbox, "Shop"), project_of(&sandbox, "Kit"));
    assert_eq!(app.files("App", "Frameworks"), ["Top.framework"]);
    assert_eq!(kit.files("Top", "Frameworks"), ["Inner.framework", "Side.framework"]);
    assert_eq!(["Top", "Side", "Inner"].map(|name| is_dynamic(&kit, name)), [true, false, false]);
    assert_eq!(kit.files("Tests", "Frameworks"), ["Top.framework"]);
}

fn dynamic_under(manifest: &[String]) -> (Sandbox, [bool; 2]) {
    let products = [library("Kit", "automatic", &["Kit"]), library("Base", "automatic", &["Base"])];
    let kit = package("Kit", &products, &[target("Kit", &["Base"]), target("Base", &[])]);
    let files = ["Kit/Sources/Base/b.c", "Kit/Sources/Base/include/Base.h"];
    let sandbox = workspace(&manifest.concat(), &[kit], &files);
    generate(&sandbox).succeeds();
    let kit = project_of(&sandbox, "Kit");
    (sandbox, ["Kit", "Base"].map(|name| is_dynamic(&kit, name)))
}

#[test]
fn what_two_images_of_one_process_link_becomes_dynamic() {
    let feature = own("Feature", "framework", &["@Kit"]);
    let app = |dependencies: &[&str]| own("App", "app", dependencies);
    assert_eq!(dynamic_under(&[app(&["Feature"]), feature.clone()]).1, [false, false]);
    assert_eq!(dynamic_under(&[app(&["Feature", "@Kit"]), feature.clone()]).1, [true, false]);
    assert_eq!(dynamic_under(&[app(&["Feature", "@Base"]), feature.clone()]).1, [false, true]);
    // Another process has its own copy, and hosted tests use their host's.
    let others = [own("Other", "app", &["Feature"]), own("Tests", "unit-tests", &["App", "@Kit"])];
    assert_eq!(dynamic_under(&[app(&["@Kit"]), others.concat(), feature.clone()]).1, [false, false]);
    let fixed = "[external.products]\nKit = 'static-framework'\n".to_owned();
    let (sandbox, dynamic) = dynamic_under(&[app(&["Feature", "@Kit"]), feature, fixed]);
    assert_eq!(dynamic, [false, false]);
    generate(&sandbox).says("linked more than once");
}

#[test]
fn a_dynamic_c_target_behind_a_framework_is_linked() {
    let (sandbox, dynamic) =
        dynamic_under(&[own("App", "app", &["@Kit"]), "[external]\nproduct = 'framework'".into()]);
    assert_eq!(dynamic, [true, true]);
    assert!(Project::read(&sandbox, "Shop").setting("App", "OTHER_LDFLAGS").contains("-Wl,-framework,Base"));
}

#[test]
fn linker_flags_reach_whatever_links_the_target() {
    let flags = json!([{ "tool": "linker", "kind": { "unsafeFlags": { "_0": ["-L$(SRCROOT)/lib"] } } }]);
    let kit = with(target("Kit", &[]), json!({ "settings": flags }));
    let kit = package("Kit", &[library("Kit", "automatic", &["Kit"])], &[kit]);
    let manifest = own("App", "app", &["Feature"]) + &own("Feature", "static-framework", &["@Kit"]);
    let sandbox = workspace(&manifest, &[kit], &[]);
    generate_quietly(&sandbox);
    assert!(Project::read(&sandbox, "Shop").setting("App", "OTHER_LDFLAGS").contains("-L$(SRCROOT)/Kit/lib"));
}

#[test]
fn a_bundle_has_swiftpms_name_whatever_the_product_and_ids_are_distinct() {
    let names = ["Kit", "_Kit", "-Kit"];
    let targets = [target("Kit", &[]), target("_Kit", &[]), target("-Kit", &[])];
    let kit = package("swift-kit", &[library("Kit", "automatic", &names)], &targets);
    let manifest = own("App", "app", &["@kit"]) + "[external]\nproduct = 'framework'";
    let files = ["swift-kit/Sources/Kit/a.swift", "swift-kit/Sources/Kit/Room.rkassets/a.usda"];
    let sandbox = workspace(&manifest, &[kit], &files);
    generate(&sandbox).succeeds();
    assert_eq!(Project::read(&sandbox, "Shop").files("App", "Resources"), ["swift-kit_Kit.bundle"]);
    let accessor = sandbox.read("Derived/Packages/swift-kit/Derived/Sources/ForgeBundle+Kit.swift");
    assert!(accessor.contains("\"swift-kit_Kit.bundle\""));
    let [a, b, c] =
        names.map(|name| project_of(&sandbox, "swift-kit").setting(name, "PRODUCT_BUNDLE_IDENTIFIER"));
    assert!(a != b && b != c && a != c, "{a} {b} {c}");
}

#[test]
fn only_a_library_over_a_package_that_imports_xctest_gets_the_testing_paths() {
    let products = [library("Kit", "automatic", &["Kit"]), library("Asserts", "automatic", &["Asserts"])];
    let kit = package("Kit", &products, &[target("Kit", &[]), target("Asserts", &[])]);
    let manifest = own("Support", "framework", &["@Asserts"]) + &own("Feature", "framework", &["@Kit"]);
    let sandbox = workspace(&manifest, &[kit], &[]);
    sandbox.write("Kit/Sources/Asserts/a.swift", "@_exported import XCTest\n");
    sandbox.write("Kit/Sources/Kit/a.swift", "// import XCTest\n");
    generate_quietly(&sandbox);
    let setting = |name| Project::read(&sandbox, "Shop").setting(name, "ENABLE_TESTING_SEARCH_PATHS");
    assert_eq!([setting("Support"), setting("Feature")], ["YES", ""]);
}
