//! The shop's files, byte for byte.

use insta::assert_snapshot;

use super::PBXPROJ;
use crate::support::Sandbox;

fn generate(sandbox: &Sandbox) {
    sandbox.forge(&["generate", "--no-open", "--no-binary-cache"]).succeeds();
}

fn shop() -> Sandbox {
    let sandbox = Sandbox::fixture("shop");
    generate(&sandbox);
    sandbox
}

#[test]
fn project() {
    assert_snapshot!(shop().read(PBXPROJ));
}

#[test]
fn app_scheme() {
    assert_snapshot!(shop().read("Shop.xcodeproj/xcshareddata/xcschemes/App.xcscheme"));
}

#[test]
fn workspace() {
    assert_snapshot!(shop().read("Shop.xcworkspace/contents.xcworkspacedata"));
}

#[test]
fn a_new_file_adds_four_lines_and_changes_none() {
    let sandbox = shop();
    let before = sandbox.read(PBXPROJ);
    sandbox.write("Modules/Core/Sources/Added.swift", "struct Added {}\n");
    generate(&sandbox);
    let after = sandbox.read(PBXPROJ);
    let (new, old): (Vec<_>, Vec<_>) = after.lines().partition(|line| line.contains("Added.swift"));
    assert_eq!(new.len(), 4);
    assert_eq!(old, before.lines().collect::<Vec<_>>());
}

#[test]
fn a_moved_checkout_has_the_same_project() {
    let mut sandbox = shop();
    let before = sandbox.read(PBXPROJ);
    sandbox.move_to("somewhere/else");
    generate(&sandbox);
    assert_eq!(sandbox.read(PBXPROJ), before);
}
