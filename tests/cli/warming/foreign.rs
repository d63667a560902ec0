//! Foreign builds, which need no Xcode.

use super::*;

/// The script does as `$STEP` says.
const MANIFEST: &str = r#"
[targets.Kit]
dependencies = ["Native"]

[foreign-builds.Native]
script = 'eval "$STEP"'
output = { library = "libnative.a" }
cache-inputs = [{ file = "native.c" }]
"#;
pub const BUILD: &str = r#"printf '!<arch>\n%s' "new $CONFIGURATION" > libnative.a; echo >> ../runs"#;
pub const EARLIER: &str = "!<arch>\nearlier";

pub fn with_earlier_output() -> Sandbox {
    let sandbox = workspace(MANIFEST, &["Kit"]);
    sandbox.write("native.c", "// c\n");
    sandbox.write("libnative.a", EARLIER);
    sandbox
}

fn warm(sandbox: &Sandbox, step: &str) -> crate::support::Run {
    sandbox.run(sandbox.faked(WARM).env("STEP", step))
}

/// A warm whose script kills it between two steps.
fn killed_warm(sandbox: &Sandbox, before: &str, after: &str) {
    let step = format!("{before}; until [ -s ../pid ]; do sleep 0.05; done; kill -9 $(cat ../pid); {after}");
    let mut forge =
        sandbox.faked(WARM).env("STEP", step).stderr(std::process::Stdio::null()).spawn().unwrap();
    sandbox.write("../pid", forge.id().to_string());
    assert_eq!(forge.wait().unwrap().code(), None);
}

#[test]
fn without_xcodebuild_it_warms_foreign_builds_and_says_what_is_missing() {
    let sandbox = with_earlier_output();
    insta::assert_snapshot!(sandbox.run(sandbox.command(WARM).env("PATH", &sandbox.home).env("STEP", BUILD)));
    let library = entry(&sandbox, "Native").join("files/libnative.a");
    assert_eq!(fs::read_to_string(library).unwrap(), "!<arch>\nnew Debug");
    sandbox.run(sandbox.command(&["cache", "warm", "Native"]).env("PATH", &sandbox.home)).succeeds();
}

#[test]
fn the_script_runs_once_and_xcode_gets_its_binary() {
    let sandbox = with_earlier_output();
    let hook = r#"cat "$workspace"/../projects/*/*/project.pbxproj > ../project"#;
    sandbox.run(sandbox.faked(WARM).env("STEP", BUILD).env("HOOK", hook)).succeeds().says("2 built");
    assert!(!sandbox.read("../project").contains("PBXAggregateTarget"));
    warm(&sandbox, BUILD).succeeds();
    assert_eq!(sandbox.read("../runs"), "\n");
}

#[test]
fn sources_that_the_script_generates_are_in_its_consumers_hash() {
    let sandbox = with_earlier_output();
    warm(&sandbox, &format!("{BUILD}; echo // > Kit/bindings.swift")).succeeds();
    assert_eq!(stored(&sandbox), ["Kit", "Native"]);
}

#[test]
fn a_script_that_fails_or_writes_nothing_stores_nothing_and_loses_nothing() {
    let steps = [
        ("true", "did not make 'libnative.a'"),
        ("echo half > libnative.a; exit 3", "the foreign build 'Native' failed"),
        ("echo text > libnative.a", "neither an archive nor"),
    ];
    for (step, message) in steps {
        let sandbox = with_earlier_output();
        warm(&sandbox, step).fails().says(message).says("still lacks 2 targets: Kit, Native");
        assert_eq!((entry_count(&sandbox), sandbox.builds().len()), (0, 0));
        assert_eq!(sandbox.read("libnative.a"), EARLIER);
    }
}

#[test]
fn the_earlier_output_outlives_a_killed_warm() {
    let sandbox = with_earlier_output();
    killed_warm(&sandbox, "echo half > libnative.a", "true");
    warm(&sandbox, "exit 1").fails();
    assert_eq!(sandbox.read("libnative.a"), EARLIER);
}

#[test]
fn an_input_that_changes_while_the_script_runs_keeps_its_output_out() {
    let sandbox = with_earlier_output();
    let run = warm(&sandbox, &format!("echo // d > native.c; {BUILD}; echo // c > native.c"));
    run.fails().says("inputs changed meanwhile: Native").says("input native.c");
    assert_eq!(entry_count(&sandbox), 0);
}

#[test]
fn the_script_of_a_killed_forge_ends_before_the_next_begins() {
    let sandbox = with_earlier_output();
    killed_warm(&sandbox, "true", r"sleep 1; printf '!<arch>\nold' > libnative.a; : > ../ended");
    warm(&sandbox, &format!("[ -e ../ended ] && {BUILD}")).succeeds();
    let library = entry(&sandbox, "Native").join("files/libnative.a");
    assert_eq!(fs::read_to_string(library).unwrap(), "!<arch>\nnew Debug");
}

#[test]
fn a_file_that_came_and_went_in_an_input_folder_stores_nothing() {
    let sandbox = with_earlier_output();
    sandbox.write("src/a.c", "");
    sandbox.edit("forge.toml", r#"{ file = "native.c" }"#, r#"{ folder = "src" }"#);
    warm(&sandbox, &format!("sleep 0.05; : > src/b.c; {BUILD}; rm src/b.c"))
        .fails()
        .says("what changed: path src");
    assert_eq!(stored(&sandbox), [""; 0]);
}

#[test]
fn the_script_does_not_get_the_remotes_token() {
    let sandbox = with_earlier_output();
    let mut command = sandbox.faked(WARM);
    command.env("STEP", format!("env; {BUILD}")).env("FORGE_REMOTE_TOKEN", "dummy-token");
    assert!(!sandbox.run(&mut command).succeeds().says("SRCROOT=").stderr.contains("dummy-token"));
}

#[test]
fn the_script_sees_the_same_variables_whoever_starts_it() {
    let sandbox = with_earlier_output();
    let step = format!("env | grep -E '=given$|^PATH=|^CONFIGURATION=' | sort > ../seen; {BUILD}");
    let from_xcode = ["SDKROOT", "IPHONEOS_DEPLOYMENT_TARGET", "ARCHS", "PLATFORM_NAME", "SDK_DIR_iphoneos"];
    let with_variables = |command: &mut std::process::Command| {
        command.envs(from_xcode.iter().chain(&["CARGO_HOME", "ENABLE_MINE"]).map(|name| (name, "given")));
        command.env("DEVELOPER_DIR", "/My Xcode.app").env("STEP", &step);
        sandbox.run(command.env("PATH", "/My Xcode.app/usr/bin:/usr/bin:/a b:/bin")).succeeds();
        sandbox.read("../seen")
    };
    let expected = "CARGO_HOME=given\nCONFIGURATION=Debug\nENABLE_MINE=given\nPATH=/usr/bin:/a b:/bin\n";
    assert_eq!(with_variables(&mut sandbox.command(&["cache", "warm", "Native"])), expected);

    fs::remove_file(sandbox.path("../seen")).unwrap();
    sandbox.forge(&["generate", "--no-open", "--no-binary-cache"]).succeeds();
    let project = sandbox.read("W.xcodeproj/project.pbxproj");
    let line = project.lines().find(|line| line.contains("shellScript") && line.contains("$STEP")).unwrap();
    let script: String =
        serde_json::from_str(line.split_once(" = ").unwrap().1.trim_end_matches(';')).unwrap();
    let mut phase = std::process::Command::new("/bin/sh");
    phase.args(["-c", &script]).current_dir(&sandbox.root).env("CONFIGURATION", "Debug");
    assert_eq!(
        with_variables(phase.env("SCRIPT_OUTPUT_FILE_0", sandbox.home.join("stamps/a.stamp"))),
        expected
    );
}
