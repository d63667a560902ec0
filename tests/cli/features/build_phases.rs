use std::fs::read_to_string;

use super::*;
use crate::support::project::text;

#[test]
fn phases_come_in_order_and_some_only_when_installing() {
    let project = Project::read(&generated("build-phases"), "Phases");
    let describe = |phase: &serde_json::Value| {
        let name = text(phase.get("name").unwrap_or(&phase["isa"]));
        if text(&phase["runOnlyForDeploymentPostprocessing"]) == "1" { name + " (install)" } else { name }
    };
    let phases: Vec<_> =
        project.listed(project.target("App"), "buildPhases").into_iter().map(describe).collect();
    assert_eq!(
        phases.join(", "),
        "Join, PBXSourcesBuildPhase, PBXResourcesBuildPhase, Templates, Support, Receipt (install), \
         PBXFrameworksBuildPhase, Shout, Upload symbols (install)"
    );
    assert_eq!(project.dependencies("App"), ["Quoted", "Stamp", "Theme"]);
    assert_eq!(project.target("Everything")["isa"], "PBXAggregateTarget");
}

#[test]
fn what_a_phase_reads_is_hashed() {
    let sandbox = Sandbox::fixture("build-phases");
    sandbox.append(
        "forge.toml",
        "[targets.Tests]\nproduct = 'unit-tests'\nsources = ['App/main.swift']\ndependencies = ['App']\n",
    );
    assert_rehashes(
        &sandbox,
        &[
            ("Data/second part.txt", &["Tests"]),
            ("Templates/welcome.txt", &["Tests"]),
            ("Theme/theme.txt", &["Tests", "Theme"]),
        ],
    );
    let include = || sandbox.write("Build Settings/Local.xcconfig", "GCC_OPTIMIZATION_LEVEL = 2\n");
    assert_eq!(sandbox.rehashed_by(|_| include()), ["Quoted", "Tests", "Theme"]);
}

#[test]
#[ignore = "needs xcodebuild"]
fn scripts_run_when_they_must_and_settings_merge_in_order() {
    let sandbox = Sandbox::fixture("build-phases");
    // Not every checkout can hold such a name, so the fixture does without it.
    std::fs::rename(sandbox.path("Bob's Tools"), sandbox.path("Bob's \"Tools\"")).unwrap();
    sandbox.edit("forge.toml", r#""Bob's Tools""#, r#""Bob's \"Tools\"""#);
    sandbox.write_executable(
        "Build Settings/it's.sh",
        "#!/bin/sh\necho \"$TARGET_NAME\" > \"$BUILD_DIR/last.txt\"\n",
    );
    sandbox.append("forge.toml", "scripts = [{ script-path = \"Build Settings/it's.sh\" }]\n");
    generate(&sandbox, &[]);
    sandbox.check_projects();
    sandbox.build("Everything");
    assert_eq!(
        sandbox.launch("App"),
        "base_projectfile_project_targetfile_target_debug [\"first\", \"second\"] 1\n"
    );
    let in_app = |path: &str| read_to_string(sandbox.product("App.app").join(path)).ok();
    assert_eq!(in_app("joined.txt").unwrap(), "ONE\nTWO\n");
    for copy in [
        "Mail Templates/welcome.txt",
        "SharedSupport/Templates/welcome.txt",
        "SharedSupport/Theme.bundle/theme.txt",
    ] {
        assert!(in_app(copy).is_some(), "{copy}");
    }
    assert_eq!((in_app("first.txt"), in_app("Theme.bundle/theme.txt")), (None, None));
    assert_eq!(read_to_string(sandbox.products("last.txt")).unwrap(), "Everything\n");

    assert!(!sandbox.build("App").stdout.contains("PhaseScriptExecution Join"));
    sandbox.write("Data/second part.txt", "three\n");
    sandbox.build("App");
    assert_eq!(in_app("joined.txt").unwrap(), "ONE\nTHREE\n");

    sandbox.xcodebuild("App", &["-configuration", "Bare", "build"]).succeeds();
    assert_eq!(
        sandbox.execute(&sandbox.products("Bare-iphonesimulator/App.app"), &[]),
        "bare [\"second\"] 1\n"
    );
    assert_eq!(read_to_string(sandbox.products("stamps.txt")).unwrap(), "Debug\nDebug\nDebug\nBare\n");
}
