use insta::assert_snapshot;

use super::sandbox_with;
use crate::support::Sandbox;

#[test]
fn the_new_workspace_generates_without_warnings() {
    for platform in ["ios", "macos"] {
        let sandbox = Sandbox::empty();
        sandbox.forge(&["init", "--platform", platform]).succeeds();
        let run = sandbox.forge(&["generate", "--no-open"]).succeeds();
        assert!(!run.stderr.contains("warning"), "{run}");
        assert!(
            sandbox.read("ClientMyApp.xcodeproj/project.pbxproj").contains("ClientMyAppApp.swift in Sources")
        );
    }
}

#[test]
fn a_name_and_a_new_folder_can_be_given() {
    let sandbox = Sandbox::empty();
    let run = sandbox.forge(&["init", "Shop", "--path", "new/shop"]);
    assert_snapshot!(format!(
        "{run}\n{}\n{}",
        sandbox.read("new/shop/forge.toml"),
        sandbox.read("new/shop/.gitignore")
    ));
}

#[test]
fn an_existing_gitignore_only_gains_lines() {
    let sandbox = Sandbox::empty();
    sandbox.write(".gitignore", "Derived/\nsecrets");
    sandbox.forge(&["init"]).succeeds();
    let ignored = sandbox.read(".gitignore");
    assert!(ignored.starts_with("Derived/\nsecrets\n") && ignored.contains("\n*.xcodeproj/\n"), "{ignored}");
    assert_eq!(ignored.matches("Derived/").count(), 1);
}

#[test]
fn nothing_is_written_where_something_is_in_the_way() {
    for (file, message) in [
        ("forge.toml", "forge.toml already exists"),
        ("ShopCore/Old.swift", "'ShopCore' already exists"),
        ("Old.xcodeproj/project.pbxproj", "run `forge import`"),
    ] {
        let sandbox = sandbox_with(&[file]);
        let before = sandbox.modification_times();
        sandbox.forge(&["init", "Shop"]).fails().says(message);
        assert_eq!(sandbox.modification_times(), before);
    }
}

#[test]
fn a_name_that_cannot_be_a_module_is_wrong_usage() {
    for name in ["my app", "../Shop", "SwiftUI", ""] {
        assert_eq!(Sandbox::empty().forge(&["init", name]).says("the name").code, Some(2));
    }
}

#[test]
#[ignore = "needs xcodebuild"]
fn the_new_workspace_passes_its_tests() {
    let sandbox = Sandbox::empty();
    sandbox.forge(&["init", "Shop"]).succeeds();
    sandbox.forge(&["generate", "--no-open"]).succeeds();
    sandbox.check_projects();
    sandbox.xcodebuild("ShopCore", &["test"]).succeeds();
}

#[test]
#[cfg(target_os = "macos")]
#[ignore = "needs xcodebuild"]
fn the_new_app_builds() {
    let sandbox = Sandbox::empty();
    sandbox.forge(&["init", "Shop"]).succeeds();
    sandbox.forge(&["generate", "--no-open"]).succeeds();
    sandbox.build("Shop");
    assert!(sandbox.product("Shop.app").exists());
}

#[test]
fn a_workspace_is_not_started_inside_another() {
    let sandbox = Sandbox::with_targets("", &["Old/a.swift"]);
    for folder in ["Old", "New/Cart"] {
        let run = sandbox.forge(&["init", "--path", folder]).fails();
        run.says("inside the workspace at [ROOT]").says("[targets.NAME]").says("members");
    }
    assert!(!sandbox.exists("New") && !sandbox.exists("Old/forge.toml"));
    sandbox.forge(&["init", "--path", "../Beside"]).succeeds();
}

#[test]
fn the_longest_name_loads() {
    let sandbox = Sandbox::empty();
    assert_eq!(sandbox.forge(&["init", &"A".repeat(112)]).says("at most 111 letters").code, Some(2));
    let long_folder = "9".repeat(200);
    for (folder, name) in [("given", Some("A".repeat(111))), (&long_folder, None)] {
        let arguments: Vec<&str> = ["init", "--path", folder].into_iter().chain(name.as_deref()).collect();
        sandbox.forge(&arguments).succeeds();
        sandbox.forge(&["generate", "--path", folder]).succeeds();
    }
}

#[test]
fn the_manual_shows_the_gitignore_that_is_written() {
    let sandbox = Sandbox::empty();
    sandbox.forge(&["init"]).succeeds();
    let block = format!("```gitignore\n{}```", sandbox.read(".gitignore"));
    assert!(include_str!("../../../docs/getting-started.md").contains(&block), "{block}");
}
