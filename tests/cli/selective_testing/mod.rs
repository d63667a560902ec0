//! `forge test`.

mod built;
mod destinations;

use std::fs;

use crate::support::Sandbox;

const TEST: &[&str] = &["test"];
const FAIL_A: &str = "case $names in *ATests*) exit 65 ;; esac";

const MANIFEST: &str = r#"
[workspace]
name = "W"

[defaults]
platforms = { ios = "17.0" }
bundle-id = "com.example.{name}"
product = "static-framework"
sources = ["{name}/*.swift"]

[targets]
A = { dependencies = ["Base"] }
B = {}
Base = {}
ATests = { product = "unit-tests", dependencies = ["A"] }
BTests = { product = "unit-tests", dependencies = ["B"] }
"#;

fn workspace() -> Sandbox {
    let files = ["A/a.swift", "B/a.swift", "Base/a.swift", "ATests/a.swift", "BTests/a.swift"];
    Sandbox::new(MANIFEST, &files).with_fake_xcode()
}

/// Runs `forge test` with these words, and gives the letters of the test targets that ran.
#[track_caller]
fn ran(sandbox: &Sandbox, words: &str) -> String {
    sandbox.builds();
    sandbox.hooked(&[TEST, &words.split_whitespace().collect::<Vec<_>>()].concat(), "").succeeds();
    let builds = sandbox.builds().join(" ");
    builds.split(' ').filter_map(|word| word.strip_suffix("Tests.xctest")).collect()
}

fn binaries(sandbox: &Sandbox) -> Vec<&'static str> {
    let project = sandbox.read("W.xcodeproj/project.pbxproj");
    ["A", "B", "Base"].into_iter().filter(|name| project.contains(&format!("/{name}.xcframework"))).collect()
}

#[test]
fn only_what_has_not_passed_runs() {
    let sandbox = workspace();
    assert_eq!(ran(&sandbox, ""), "AB");
    assert_eq!(ran(&sandbox, ""), "");
    assert_eq!(ran(&sandbox, "--all"), "AB");
    sandbox.append("Base/a.swift", "// more\n");
    insta::assert_snapshot!(sandbox.hooked(TEST, ""));
    assert_eq!(ran(&sandbox, "--configuration Release"), "AB");
    sandbox.run(sandbox.faked(TEST).env("FORGE_TOOLCHAIN", "another")).succeeds().says("2 passed");
}

#[test]
fn a_failure_is_not_recorded_and_the_rest_is() {
    let sandbox = workspace();
    insta::assert_snapshot!(sandbox.hooked(TEST, FAIL_A));
    assert_eq!(ran(&sandbox, ""), "A");
}

#[test]
fn one_run_serves_all_targets_where_its_results_can_be_read() {
    let report = |a: &str| {
        let bundle = |name, result| serde_json::json!({ "nodeType": "Unit test bundle", "name": name, "result": result });
        let bundles = [bundle("ATests", a), bundle("BTests", "Passed")];
        serde_json::json!({ "testNodes": [{ "nodeType": "Test Plan", "children": bundles }] }).to_string()
    };
    let cases = [
        (report("Failed"), FAIL_A, "A"),
        (report("Passed"), FAIL_A, "AB"),
        (report("Failed"), "kill $$", "AB"),
        ("unreadable".into(), FAIL_A, "AB"),
    ];
    for (report, hook, runs_again) in cases {
        let sandbox = workspace();
        sandbox.xcrun_answers("xcresulttool version", "xcresulttool version 23500, format version 3.53");
        sandbox.xcrun_answers("xcresulttool get", &report);
        sandbox.hooked(TEST, hook).fails();
        assert_eq!(sandbox.builds(), ["iOS Simulator: ATests.xctest BTests.xctest"]);
        assert_eq!(ran(&sandbox, ""), runs_again, "{report} {hook}");
    }
}

#[test]
fn what_did_not_wholly_run_is_not_recorded() {
    let cases = [
        ("--build-only", "AB", "AB"),
        ("-- -only-testing:ATests", "A", "B"),
        ("-- -only-testing ATests/Suite", "A", "AB"),
        ("-- -skip-testing:ATests", "B", "A"),
        ("-- -skip-testing:ATests/Suite/one", "AB", "A"),
        ("-- -xcconfig a.xcconfig", "AB", "AB"),
    ];
    for (words, first, second) in cases {
        let sandbox = workspace();
        assert_eq!([ran(&sandbox, words), ran(&sandbox, "")], [first, second], "{words}");
    }
}

#[test]
fn build_only_asks_for_no_test_run() {
    let sandbox = workspace();
    sandbox.hooked(&["test", "--build-only", "--", "-quiet"], "").succeeds().says("Built 2 test targets");
    let expected = "-workspace|[ROOT]/W.xcworkspace|-scheme|forge-test-1|-configuration|Debug|\
                    -destination|platform=iOS Simulator|-only-testing:ATests|-only-testing:BTests|\
                    build-for-testing|ENABLE_TESTABILITY=YES|-quiet";
    assert_eq!(sandbox.calls(), [expected]);
}

#[test]
fn a_pass_is_not_recorded_if_its_inputs_changed_meanwhile() {
    let sandbox = workspace();
    let undone = "cp Base/a.swift ../kept; echo // >> Base/a.swift; cp ../kept Base/a.swift";
    sandbox
        .hooked(TEST, undone)
        .succeeds()
        .says("not recorded as passed, because inputs changed meanwhile: ATests");
    assert_eq!(ran(&sandbox, ""), "A");
}

#[test]
fn a_pass_holds_only_for_arguments_that_mean_the_same() {
    let sandbox = workspace();
    assert_eq!(ran(&sandbox, "-- -quiet -derivedDataPath here"), "AB");
    assert_eq!(ran(&sandbox, "-- -jobs 2"), "");
    assert_eq!(ran(&sandbox, "-- -testLanguage de"), "AB");
    assert_eq!(ran(&sandbox, "-- -testLanguage de -quiet"), "");
    sandbox.run(sandbox.faked(TEST).env("TEST_RUNNER_MODE", "slow")).succeeds().says("2 passed");
}

#[test]
fn mistaken_arguments_are_refused() {
    let sandbox = workspace();
    for word in ["-scheme", "-configuration", "-dry-run", "build", "-destination"] {
        assert_eq!(sandbox.hooked(&["test", "--", word], "").says(word).code, Some(2));
    }
    sandbox.hooked(&["test", "--", "-only-testing:ATest"], "").fails().says("did you mean 'ATests'?");
    assert_eq!(sandbox.calls(), [""; 0]);
}

#[test]
fn binaries_are_used_unless_the_tests_need_another_build() {
    let sandbox = workspace();
    sandbox.append("forge.toml", "[cache]\ndefault-profile = \"none\"\n");
    for name in ["Debug", "Release"] {
        sandbox.hooked(&["cache", "warm", "-c", name], "").succeeds();
    }
    let cases: [(&str, &[&str]); 5] = [
        ("-- CODE_SIGNING_ALLOWED=NO", &["A", "B", "Base"]),
        ("--no-binary-cache", &[]),
        ("--cache-profile only-external", &[]),
        ("-- -enableAddressSanitizer YES", &[]),
        // A release build cannot be imported with `@testable`.
        ("-c Release", &[]),
    ];
    for (words, expected) in cases {
        ran(&sandbox, &format!("--all {words}"));
        assert_eq!(binaries(&sandbox), expected, "{words}");
    }
}

#[test]
fn passes_are_shared_through_the_remote() {
    let (first, second) = (workspace(), workspace());
    fs::create_dir(first.home.join("remote")).unwrap();
    let remote = format!("[cache.remote]\nurl = \"file://{}/remote\"\n", first.home.display());
    first.append("forge.toml", &format!("{remote}push = true\n"));
    second.append("forge.toml", &remote);
    first.hooked(TEST, FAIL_A).fails().says("Pushed 1 test pass");
    assert_eq!(ran(&second, ""), "A");
    assert_eq!(ran(&first, ""), "A");

    first.write("../file", "");
    first.edit("forge.toml", "/remote\"", "/file/remote\"");
    first.hooked(TEST, "").fails().says("cannot upload");
}

#[test]
fn without_xcodebuild_it_fails_only_if_something_has_to_run() {
    let sandbox = workspace();
    let bare = || sandbox.run(sandbox.command(TEST).env("PATH", &sandbox.home));
    bare().fails().says("xcodebuild, which is not on PATH");
    ran(&sandbox, "");
    bare().succeeds().says("2 skipped");
}
