//! `forge install`, and when other commands ask for it.

use insta::assert_snapshot;

use super::*;

/// Runs forge with the stand-in for SwiftPM.
pub fn with_swift(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    sandbox.run(&mut command_with_swift(sandbox, arguments))
}

fn command_with_swift(sandbox: &Sandbox, arguments: &[&str]) -> std::process::Command {
    let mut command = sandbox.command(arguments);
    command.env("PATH", format!("{}:/usr/bin:/bin", sandbox.home.join("bin").display()));
    command
}

/// What the stand-in has been asked since the last call.
pub fn asked(sandbox: &Sandbox) -> Vec<String> {
    let log = std::fs::read_to_string(sandbox.path("../bin/log")).unwrap_or_default();
    sandbox.write("../bin/log", "");
    sandbox.mask(&log).lines().map(str::to_owned).collect()
}

/// The folders whose manifests have been evaluated since the last call.
fn evaluated(sandbox: &Sandbox) -> Vec<String> {
    let dumps = asked(sandbox).into_iter().filter(|line| line.ends_with("dump-package"));
    let mut folders: Vec<String> = dumps.map(|line| line.split(' ').nth(2).unwrap().to_owned()).collect();
    folders.sort();
    folders
}

#[test]
fn every_command_that_needs_packages_installs_them_once() {
    for arguments in
        [&["generate", "--no-open"][..], &["hash", "cache"], &["graph"], &["lint"], &["cache", "status"]]
    {
        let sandbox = resolved();
        with_swift(&sandbox, arguments)
            .succeeds()
            .says("Installing packages, because the Swift packages are not installed")
            .says("Installed 2 packages");
        asked(&sandbox);
        with_swift(&sandbox, arguments).succeeds();
        assert_eq!(asked(&sandbox), [""; 0]);
    }
}

#[test]
fn only_a_manifest_that_may_differ_is_evaluated_again() {
    let sandbox = installed();
    assert_eq!(evaluated(&sandbox).len(), 3);
    install(&sandbox, &["--", "--skip-update"]).succeeds();
    assert_eq!(evaluated(&sandbox), [""; 0]);

    sandbox.append("Kits/Near/Package.swift", "// edited");
    with_swift(&sandbox, &["graph"]).succeeds().says("because Kits/Near/Package.swift has changed");
    assert_eq!(evaluated(&sandbox), ["[ROOT]/Kits/Near"]);

    sandbox.edit(STATE, "1111", "2222");
    install(&sandbox, &[]).succeeds();
    assert_eq!(evaluated(&sandbox), ["[ROOT]/.build/checkouts/Far"]);
}

#[test]
fn another_swift_evaluates_every_manifest_again() {
    let sandbox = resolved();
    sandbox.append("../bin/swift", "[ \"$1\" != --version ] || echo Swift version 6.0.3\n");
    install(&sandbox, &[]).succeeds();
    asked(&sandbox);
    let graph =
        |toolchain| sandbox.run(command_with_swift(&sandbox, &["graph"]).env("FORGE_TOOLCHAIN", toolchain));
    graph("another Xcode").succeeds();
    assert_eq!(asked(&sandbox), ["--version"]);
    sandbox.edit("../bin/swift", "6.0.3", "6.2");
    graph("another Swift").succeeds().says("because Swift has changed");
    assert_eq!(evaluated(&sandbox).len(), 3);
}

#[test]
fn a_manifest_is_evaluated_again_for_the_variables_and_files_that_it_reads() {
    let sandbox = resolved();
    sandbox.append(".build/checkouts/Far/Package.swift", r#"Context.environment["FAR_FAST"]"#);
    sandbox.append("Package.swift", "targets.append(contentsOf: more)");
    install(&sandbox, &[]).succeeds();
    asked(&sandbox);
    sandbox.run(command_with_swift(&sandbox, &["install"]).env("UNRELATED", "1")).succeeds();
    assert_eq!(evaluated(&sandbox), [""; 0]);
    sandbox.run(command_with_swift(&sandbox, &["install"]).env("FAR_FAST", "1")).succeeds();
    assert_eq!(evaluated(&sandbox), ["[ROOT]/.build/checkouts/Far"]);

    sandbox.append("Kits/Near/Package.swift", "FileManager.default");
    for _ in 0..2 {
        install(&sandbox, &[]).succeeds();
        assert_eq!(evaluated(&sandbox), ["[ROOT]/Kits/Near"]);
    }
}

#[test]
fn options_reach_the_evaluation_and_the_next_automatic_install() {
    let sandbox = installed();
    sandbox.append("forge.toml", "[external]\nswiftpm-options = ['--disable-keychain']\n");
    let has_both = |line: &&String| line.contains("--disable-keychain --replace-scm-with-registry");
    install(&sandbox, &["--", "--replace-scm-with-registry"]).succeeds();
    assert_eq!(asked(&sandbox).iter().filter(has_both).count(), 4);
    sandbox.append("Package.swift", "// edited");
    with_swift(&sandbox, &["graph"]).succeeds().says("Installing packages with --replace-scm-with-registry");
    assert_eq!(asked(&sandbox).iter().filter(has_both).count(), 2);
}

#[test]
fn there_may_be_nothing_to_install() {
    let sandbox = Sandbox::new("[workspace]\nname = 'Shop'\n", &[]);
    sandbox.run(sandbox.command(&["install"]).env("PATH", "")).succeeds().says("Installed 0 packages");
    sandbox.append("forge.toml", "[external]\npath = 'Mistyped'\n");
    sandbox.forge(&["install"]).fails().says("'Mistyped/Package.swift' does not exist");
}

#[test]
fn a_package_that_xcode_builds_too_is_reported() {
    let sandbox = installed();
    sandbox.write("Kits/Around/Package.swift", r#".package(path: "../Near")"#);
    sandbox.write("Kits/Apart/Package.swift", r#"// .package(path: "../Near")"#);
    sandbox.edit("forge.toml", r#"{ external = "Near" }"#, r#"{ external = "Near" }, { package = "Kit" }"#);
    let manifest = sandbox.read("forge.toml");
    for (package, twice) in [
        ("path = 'Kits/Near'", Some("near")),
        ("path = 'Kits/Around'", Some("near")),
        ("url = 'https://example.invalid/Far.git', from = '1'", Some("far")),
        ("path = 'Kits/Apart'", None),
    ] {
        sandbox.write("forge.toml", format!("{manifest}[packages]\nKit = {{ {package} }}\n"));
        let said = generate(&sandbox).succeeds().stderr;
        let reported = said.split("the package '").nth(1).and_then(|it| it.split_once("' is built by both"));
        assert_eq!(reported.map(|(identity, _)| identity), twice, "{said}");
    }
    let pins = r#"{ "pins": [{ "identity": "far", "state": { "revision": "1111" } }] }"#;
    sandbox.write("Shop.xcworkspace/xcshareddata/swiftpm/Package.resolved", pins);
    generate(&sandbox).succeeds().says("'far' is built by both forge and Xcode");
}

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
fn a_check_asks_for_a_missing_install() {
    let sandbox = resolved();
    assert_snapshot!(with_swift(&sandbox, &["generate", "--check"]), @r#"
    exit: 1
    --- stderr
    error: the Swift packages are not installed
     --> forge.toml:9:30
      |
    9 | dependencies = [{ external = "Far" }, { external = "Near" }]
      |                              ^^^^^ needed for this dependency
    help: run `forge install`
    "#);
    assert!(!sandbox.exists("../bin/log") && !sandbox.exists(".forge"));
    generate(&sandbox).fails().says("not installed").says("`swift` is not on PATH");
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
    sandbox.write("Kits/Near/Package@swift-6.swift", "");
    install(&sandbox, &[]).fails().says("dump-package` failed for Kits/Near/Package.swift").says("dump.json");
    std::fs::remove_file(sandbox.path("Kits/Near/Package@swift-6.swift")).unwrap();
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
