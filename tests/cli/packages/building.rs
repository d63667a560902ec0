//! The packages fixture through the real SwiftPM, and built.

use std::process::Command;

use super::{changed, hashes};
use crate::support::{Run, Sandbox};

const POSTCARD: &str = "Bonjour, Ada!\nYours, the shop\n16 m2\n";
const MODULES: [&str; 4] = ["CCount", "CSquare", "Greeter", "Measure"];

/// Generates, builds from nothing and runs. Gives the package modules that were compiled.
#[track_caller]
fn compiled_for(sandbox: &Sandbox, expected: &str) -> Vec<&'static str> {
    sandbox.forge(&["generate", "--no-open"]).succeeds();
    sandbox.check_projects();
    sandbox.clean();
    let build = sandbox.build("Postcard");
    assert_eq!(sandbox.launch("Postcard"), expected);
    build.compiled(&MODULES)
}

/// Turns a vendored package into a tagged repository outside the workspace.
fn publish(sandbox: &Sandbox, name: &str) {
    let repository = sandbox.home.join(name);
    std::fs::rename(sandbox.path("Vendor").join(name), &repository).unwrap();
    for step in ["init -q", "add .", "commit -qm first", "tag 1.0.0"] {
        let mut git = Command::new("git");
        git.args(["-c", "user.name=test", "-c", "user.email=test@example.com"]).args(step.split(' '));
        Run::of(git.current_dir(&repository).env("GIT_CONFIG_GLOBAL", "/dev/null")).succeeds();
    }
    let remote = format!("url: \"file://{}\", from: \"1.0.0\"", repository.display());
    sandbox.edit("Package.swift", &format!("path: \"Vendor/{name}\""), &remote);
}

#[test]
#[ignore = "needs swift and xcodebuild"]
fn local_packages_build_and_are_hashed_by_content() {
    let sandbox = Sandbox::fixture("packages");
    sandbox.forge(&["install"]).succeeds().says("Installed 2 packages");
    let before = hashes(&sandbox);
    sandbox.edit("Vendor/Measure/Sources/CCount/private/first.h", "0", "1");
    assert_eq!(changed(&sandbox, &before), ["CCount", "CSquare", "Measure"]);
    let before = hashes(&sandbox);
    sandbox.edit("Vendor/Measure/Sources/CLimits/shim.h", "100", "20");
    assert!(changed(&sandbox, &before).contains(&"Measure".to_owned()));
    assert_eq!(compiled_for(&sandbox, &POSTCARD.replace("16", "20")), MODULES);
    let project = sandbox.read("Derived/Packages/Greeter/Greeter.xcodeproj/project.pbxproj");
    assert!(project.contains("developmentRegion = fr;"));
}

#[test]
#[ignore = "needs git, swift and xcodebuild"]
fn remote_packages_come_from_the_cache_after_a_move() {
    let mut sandbox = Sandbox::fixture("packages");
    publish(&sandbox, "Greeter");
    publish(&sandbox, "Measure");
    sandbox.forge(&["install"]).succeeds().says("greeter 1.0.0");
    sandbox.forge(&["cache", "warm", "--cache-profile", "only-external"]).succeeds();
    let before = hashes(&sandbox);
    sandbox.move_to("another/machine");
    assert_eq!(hashes(&sandbox), before);
    assert_eq!(compiled_for(&sandbox, POSTCARD), [""; 0]);
}
