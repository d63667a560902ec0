//! `forge install`, and when other commands ask for it.

use insta::assert_snapshot;

use super::*;

#[test]
fn resolves_then_records_without_absolute_paths() {
    let sandbox = resolved();
    assert_snapshot!(install(&sandbox, &["--update", "--", "--skip-update"]), @r"
    exit: 0
    --- stderr
    Updating Package.swift
    Installed 2 packages
      far 1.0.0
      near Kits/Near
    ");
    assert_eq!(
        sandbox.mask(&sandbox.read("../bin/log")).lines().next(),
        Some("package --package-path [ROOT] --scratch-path [ROOT]/.build --skip-update update")
    );
    let record = sandbox.read(".build/forge/packages-v1.json");
    assert_eq!(sandbox.mask(&record), record);
    generate(&sandbox).succeeds();
    assert!(
        sandbox.read("Derived/Packages/Far/Far.xcodeproj/project.pbxproj").contains("-I$(SRCROOT)/include")
    );
}

#[test]
fn installing_and_generating_again_touches_nothing() {
    let sandbox = installed();
    generate(&sandbox).succeeds();
    let before = sandbox.modification_times();
    install(&sandbox, &[]).succeeds();
    generate(&sandbox).succeeds();
    assert_eq!(sandbox.modification_times(), before);
}

#[test]
fn a_missing_install_is_asked_for() {
    let sandbox = resolved();
    assert_snapshot!(generate(&sandbox), @r#"
    exit: 1
    --- stderr
    error: the Swift packages are not installed
     --> forge.toml:9:30
      |
    9 | dependencies = [{ external = "Far" }, { external = "Near" }]
      |                              ^^^^^ needed for this dependency
    help: run `forge install`
    "#);
    std::fs::remove_file(sandbox.path("Package.swift")).unwrap();
    generate(&sandbox).fails().says("'Package.swift' does not exist");
    install(&sandbox, &[]).fails().says("set `path` in [external]");
}

#[test]
fn an_outdated_install_is_asked_for_again() {
    let pins = r#"{ "pins": [{ "identity": "far", "state": { "revision": "2222" } }] }"#;
    let old_pins = r#"{ "object": { "pins": [{ "package": "Far", "state": { "revision": "2222" } }] } }"#;
    let state = json!({ "version": 6, "object": { "dependencies": [far("2222")] } }).to_string();
    for (file, contents, reason) in [
        ("Package.swift", "// other", "out of date: Package.swift has changed"),
        ("Kits/Near/Package@swift-6.swift", "", "Kits/Near/Package.swift has changed"),
        ("Package.resolved", pins, "Package.resolved pins another version of 'far'"),
        ("Package.resolved", old_pins, "Package.resolved pins another version of 'far'"),
        (
            "Package.resolved",
            "{\n<<<<<<< HEAD",
            "cannot read Package.resolved: key must be a string at line 2",
        ),
        (STATE, &state, "'far' was resolved to another version"),
        (STATE, "{", "cannot read .build/workspace-state.json"),
        (STATE, r#"{ "version": 8 }"#, "has version 8, and forge reads 5 to 7"),
        (".build/forge/packages-v1.json", "{", "not installed"),
    ] {
        let sandbox = installed();
        sandbox.write(file, contents);
        generate(&sandbox).fails().says(reason).says("run `forge install`");
    }
    let sandbox = installed();
    std::fs::remove_dir_all(sandbox.path(".build/checkouts")).unwrap();
    generate(&sandbox).fails().says("'far' is missing from '.build/checkouts/Far'").says("forge install");
}

#[test]
fn a_manifest_saved_again_is_still_installed() {
    let sandbox = installed();
    sandbox.edit("Package.swift", "\n", "\r\n");
    generate(&sandbox).succeeds();
}

#[test]
fn a_failure_of_swift_is_shown_and_keeps_the_record() {
    let sandbox = installed();
    std::fs::remove_file(sandbox.path("Kits/Near/dump.json")).unwrap();
    install(&sandbox, &[]).fails().says("dump-package` failed for Kits/Near/Package.swift").says("dump.json");
    sandbox.write_executable("../bin/swift", "#!/bin/sh\necho no such tag\nexit 3\n");
    let run = install(&sandbox, &[]).fails().says("no such tag").says("`swift package resolve` failed");
    assert_eq!(run.stdout, "");
    sandbox
        .run(sandbox.command(&["install"]).env("PATH", "/nonexistent"))
        .fails()
        .says("`swift` is not on PATH");
    generate(&sandbox).succeeds();
}

#[test]
fn both_folders_can_be_elsewhere() {
    let sandbox = resolved();
    sandbox.append("forge.toml", "[external]\npath = 'Deps'\nscratch-path = '//Scratch'\n");
    sandbox.write("Deps/keep", "");
    for (from, to) in
        [("Package.swift", "Deps/Package.swift"), ("dump.json", "Deps/dump.json"), (".build", "Scratch")]
    {
        std::fs::rename(sandbox.path(from), sandbox.path(to)).unwrap();
    }
    install(&sandbox, &[]).succeeds().says("Resolving Deps/Package.swift");
    generate(&sandbox).succeeds();
    assert!(
        sandbox.read("Derived/Packages/Far/Far.xcodeproj/project.pbxproj").contains("Scratch/checkouts/Far")
    );
}
