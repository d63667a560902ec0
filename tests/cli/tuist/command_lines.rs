//! The command lines of scripts that were written for Tuist.

use super::*;

const MANIFEST: &str = r#"
[workspace]
name = "W"

[defaults]
platforms = { ios = "17.0" }
product = "static-framework"
sources = ["{name}/*.swift"]

[targets]
App = { product = "app", dependencies = ["A", { sdk = "StoreKit.framework" }] }
A = {}
Tool = { product = "command-line-tool", platforms = { macos = "14.0" } }
ATests = { product = "unit-tests", dependencies = ["A"] }
BTests = { product = "unit-tests" }
UITests = { product = "ui-tests", dependencies = ["App"] }

[schemes.Beta]
build = ["App"]
run = { configuration = "Release" }
test = { targets = ["BTests"], environment = { API = "beta" } }

[schemes.Planned]
test = { plans = ["One.xctestplan", "Two.xctestplan"] }
"#;

fn workspace() -> Sandbox {
    let files = ["App", "A", "Tool", "ATests", "BTests", "UITests"].map(|name| format!("{name}/a.swift"));
    let sandbox = Sandbox::new(MANIFEST, &files.each_ref().map(String::as_str)).with_fake_xcode();
    for (plan, name) in [("One", "ATests"), ("Two", "BTests")] {
        let target = json!({ "name": name, "containerPath": "container:W.xcodeproj" });
        sandbox.write(
            &format!("{plan}.xctestplan"),
            json!({ "testTargets": [{ "target": target }] }).to_string(),
        );
    }
    sandbox
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

/// The test targets that a command line runs.
#[track_caller]
fn tested(sandbox: &Sandbox, line: &str) -> String {
    sandbox.with_tuist(&words(line)).succeeds();
    let calls = sandbox.calls().join("|");
    Vec::from_iter(calls.split('|').filter_map(|word| word.strip_prefix("-only-testing:"))).join(" ")
}

#[test]
fn options_choose_the_tests() {
    let sandbox = workspace();
    for (line, expected) in [
        ("W-Workspace", "ATests BTests UITests"),
        ("A", "ATests"),
        ("Beta", "BTests"),
        ("Planned", "ATests"),
        ("Planned --test-plan Two", "BTests"),
        ("--test-plan Two", "BTests"),
        ("--test-targets ATests BTests/Slow", "ATests BTests/Slow"),
        ("--skip-test-targets ATests --skip-ui-tests", "BTests"),
        ("--skip-unit-tests", "UITests"),
        ("--generate-only", ""),
    ] {
        assert_eq!(tested(&sandbox, &format!("test --no-selective-testing {line}")), expected, "{line}");
    }
    sandbox.with_tuist(&words("test Bta")).fails().says("did you mean 'Beta'?");
    sandbox.with_tuist(&words("test Beta --test-plan One")).fails().says("unknown test plan 'One'");
    sandbox.with_tuist(&words("test Beta --test-targets ATests")).fails().says("does not test 'ATests'");
}

#[test]
fn a_pass_counts_only_where_the_scheme_gives_the_same() {
    let sandbox = workspace();
    assert_eq!(tested(&sandbox, "test"), "ATests BTests UITests");
    assert_eq!(tested(&sandbox, "test A"), "");
    assert_eq!(tested(&sandbox, "test Beta"), "BTests");
    assert!(sandbox.read("W.xcworkspace/xcshareddata/xcschemes/forge-test-1.xcscheme").contains("\"beta\""));
    assert_eq!(tested(&sandbox, "test Beta"), "");
    sandbox.edit("forge.toml", "\"beta\"", "\"other\"");
    assert_eq!(tested(&sandbox, "test Beta"), "BTests");
    sandbox.with_tuist(&words("clean selectiveTests")).succeeds().says("5 test passes");
    assert_eq!(tested(&sandbox, "test A"), "ATests");
}

#[test]
fn a_device_becomes_a_destination_and_clean_comes_first() {
    let sandbox = workspace();
    sandbox.with_tuist(&words("test A -d iPad -o 18.2 --clean -C Release")).succeeds();
    let calls = sandbox.calls();
    assert!(calls[0].ends_with("|clean") && calls[1].contains("|test|"), "{calls:?}");
    assert!(
        calls[1].contains("|Release|-destination|platform=iOS Simulator,name=iPad,OS=18.2|"),
        "{calls:?}"
    );
    sandbox.with_tuist(&words("test --platform tvOS")).fails();
}

#[test]
fn variables_stand_for_options_that_are_not_given() {
    let sandbox = workspace();
    let run = |line| {
        let variables = [("SCHEME", "A"), ("DEVICE", "iPhone 16"), ("SELECTIVE_TESTING", "false")];
        sandbox
            .run(
                sandbox
                    .faked(&words(line))
                    .envs(variables.map(|(name, value)| (format!("TUIST_TEST_{name}"), value))),
            )
            .succeeds();
        sandbox.calls().join("\n")
    };
    for _ in 0..2 {
        let calls = run("test --skip-test-targets UITests -- -quiet");
        assert!(
            calls.contains("name=iPhone 16|-only-testing:ATests|") && !calls.contains("BTests"),
            "{calls}"
        );
    }
    assert!(run("test Beta --device iPad").contains("name=iPad|-only-testing:BTests|"));
    let mut elsewhere = sandbox.command(&["generate", "--json"]);
    elsewhere
        .current_dir(&sandbox.home)
        .env("TUIST_GENERATE_PATH", &sandbox.root)
        .env("TUIST_GENERATE_BINARY_CACHE", "0");
    assert_eq!(sandbox.run(&mut elsewhere).succeeds().json()["profile"]["origin"], "no-binary-cache");
    sandbox.run(elsewhere.env("TUIST_GENERATE_OPEN", "maybe")).says("neither true nor false");
}

#[test]
fn build_builds_a_scheme_or_all_that_only_tests_need() {
    let sandbox = workspace();
    sandbox.with_tuist(&["build"]).succeeds();
    assert_eq!(sandbox.builds(), ["iOS Simulator: App.app", "macOS: Tool"]);
    sandbox.calls();
    sandbox.with_tuist(&words("build Beta -c -- -quiet")).succeeds();
    assert!(
        sandbox.calls()[0]
            .ends_with("|Release|-destination|generic/platform=iOS Simulator|clean|build|-quiet")
    );
    sandbox.hooked(&["build", "A"], "exit 65").fails().says("did not build: A");
}

#[test]
fn graph_leaves_out_tests_and_externals() {
    let sandbox = workspace();
    let names = |line| {
        let graph = sandbox.forge(&words(line)).succeeds().json();
        Vec::from_iter(graph["nodes"].as_array().unwrap().iter().map(|node| node["name"].as_str().unwrap()))
            .join(" ")
    };
    assert_eq!(names("graph -t -f json --no-open"), "A App Tool StoreKit.framework");
    assert_eq!(names("graph -t -d -l ios -f json -p ."), "A App");
    sandbox.write_executable("../tools/dot", "#!/bin/sh\necho \"$1\"; head -1 \"$2\"\n");
    sandbox.with_tuist(&words("graph -f svg -o out")).succeeds();
    assert!(sandbox.read("out/graph.svg").starts_with("-Tsvg\ndigraph"));
}

#[test]
fn cache_and_inspect_take_tuists_spellings() {
    let sandbox = workspace();
    let hashes = sandbox.forge(&words("hash cache")).succeeds().stdout;
    assert_eq!(sandbox.forge(&words("cache --print-hashes")).succeeds().stdout, hashes);
    sandbox.with_tuist(&words("cache --external-only")).succeeds();
    assert_eq!(sandbox.builds().len(), 0);
    sandbox.forge(&words("inspect implicit-imports")).succeeds();
    sandbox.forge(&words("inspect dependencies --only redundant")).fails().says("'A'");
    sandbox.write("BTests/a.swift", "import A\n");
    sandbox.forge(&words("inspect implicit-imports")).fails().says("BTests");
}

#[test]
fn clean_removes_only_what_can_be_made_again() {
    let sandbox = workspace();
    sandbox.with_tuist(&words("cache warm")).succeeds();
    sandbox.write(".build/mine.txt", "");
    sandbox.forge(&["clean"]).succeeds().says("1 binary");
    assert!(sandbox.exists(".build/mine.txt"));
    sandbox.write(".build/workspace-state.json", "{}");
    sandbox.forge(&words("clean dependencies")).succeeds();
    assert!(!sandbox.exists(".build"));
}

#[test]
fn what_forge_leaves_out_says_what_to_use() {
    let sandbox = Sandbox::empty();
    assert_eq!(sandbox.forge(&["version"]).succeeds().stdout.trim(), env!("CARGO_PKG_VERSION"));
    sandbox.forge(&words("auth login")).says("FORGE_REMOTE_CACHE");
    sandbox.forge(&words("fetch")).says("use `forge install`");
    sandbox.forge(&words("inspect build --path x")).says("no server");
}
