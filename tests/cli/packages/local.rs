//! Local packages are the user's own modules.

use serde_json::{Value, json};

use super::described::{library, own, package, project_of, target, with, workspace};
use super::{generate, hashes};
use crate::support::Sandbox;
use crate::support::project::Project;

fn of_kind(kind: &str, name: &str, dependencies: &[&str]) -> Value {
    with(target(name, dependencies), json!({ "type": kind }))
}

fn with_tests(manifest: &str, dependencies: &[&str]) -> Sandbox {
    let targets = [target("Kit", &[]), of_kind("test", "KitTests", dependencies)];
    let kit = package("Kit", &[library("Kit", "automatic", &["Kit"])], &targets);
    workspace(&(own("App", "app", &["@Kit"]) + manifest), &[kit], &[])
}

#[test]
fn a_focused_module_has_a_scheme_its_tests_and_its_manifest() {
    let sandbox = with_tests("", &["Kit"]);
    sandbox.forge(&["generate", "--no-open", "Kit"]).succeeds();
    let scheme = sandbox.read("Derived/Packages/Kit/Kit.xcodeproj/xcshareddata/xcschemes/Kit.xcscheme");
    assert!(scheme.contains("KitTests.xctest"), "{scheme}");
    assert!(
        project_of(&sandbox, "Kit").texts("PBXFileReference", "path").contains(&"Package.swift".to_owned())
    );
}

#[test]
fn a_custom_scheme_can_name_its_tests() {
    let sandbox = with_tests("[schemes.All]\ntest = { targets = ['KitTests'] }", &["Kit"]);
    generate(&sandbox).succeeds();
    assert!(sandbox.read("Shop.xcodeproj/xcshareddata/xcschemes/All.xcscheme").contains("KitTests.xctest"));
}

#[test]
fn tests_change_no_hash_and_can_be_left_out() {
    let (with, without) = (with_tests("", &["Kit"]), with_tests("[external]\nlocal-tests = false", &["Kit"]));
    assert_eq!(hashes(&with), hashes(&without));
    without.forge(&["generate", "--no-open", "KitTests"]).fails().says("unknown target");
}

#[test]
fn tests_that_cannot_be_built_are_named_and_stop_nothing() {
    let sandbox = with_tests("", &["Kit", "Snapshots"]);
    let run = generate(&sandbox).succeeds().says("the tests 'KitTests' are left out").says("'Snapshots'");
    run.says("Kit/Package.swift:2");
}

#[test]
fn tests_link_a_copy_of_a_macro_or_an_executable_on_the_mac() {
    let targets = [
        target("Kit", &["Macros"]),
        of_kind("macro", "Macros", &[]),
        of_kind("executable", "a-tool", &[]),
        of_kind("test", "HostTests", &["Macros", "a-tool"]),
    ];
    let kit = package("Kit", &[library("Kit", "automatic", &["Kit"])], &targets);
    let sandbox = workspace(&own("App", "app", &["@Kit"]), &[kit], &[]);
    generate(&sandbox).succeeds();
    let kit = project_of(&sandbox, "Kit");
    assert_eq!(kit.files("HostTests", "Frameworks"), ["Macros.framework", "a_tool.framework"]);
    assert_eq!([kit.setting("HostTests", "SDKROOT"), kit.setting("Kit", "SDKROOT")], ["macosx", "iphoneos"]);
    assert!(kit.setting("Macros-testable", "OTHER_SWIFT_FLAGS").contains("Macros_main"));
    assert_eq!(kit.setting("a-tool", "PRODUCT_NAME"), "a-tool");
}

#[test]
fn the_root_package_has_modules_with_or_without_a_product() {
    let targets = [target("Kit", &[]), target("Bare", &[]), of_kind("test", "BareTests", &["Bare"])];
    let root = package("Root", &[library("Everything", "automatic", &["Kit"])], &targets);
    let mut sandbox = workspace(&own("App", "app", &["@Everything", "@Bare"]), &[root], &[]);
    generate(&sandbox).succeeds();
    assert_eq!(
        Project::read(&sandbox, "Shop").files("App", "Frameworks"),
        ["Bare.framework", "Kit.framework"]
    );
    assert_eq!(project_of(&sandbox, "Root").files("BareTests", "Frameworks"), ["Bare.framework"]);
    let before = hashes(&sandbox);
    sandbox.move_to("elsewhere");
    assert_eq!(hashes(&sandbox), before);
}
