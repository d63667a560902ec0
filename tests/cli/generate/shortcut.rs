//! A run that remembers the last one does what a run with no memory would.

use std::collections::BTreeMap;
use std::fs;
use std::time::{Duration, SystemTime};

use crate::support::{Run, Sandbox};

const LAST_RUN: &str = ".forge/last-run-v1";
const PROJECT: &str = "W.xcodeproj/project.pbxproj";
const REPEATED: &str = "nothing has changed since the last run";
const NOT_RENDERED: &str = "follow from the same inputs as before";
const TARGETS: &str = r#"
[configurations.Debug]
xcconfig = "Base.xcconfig"
[configurations.Release]
[targets.App]
product = "app"
sources = ["App/**"]
resources = ["Nothing/**"]
dependencies = ["Kit", "Core"]
[targets.Kit]
product = "framework"
sources = ["Kit/**"]
dependencies = ["Core"]
[targets.Core]
product = "static-framework"
sources = ["Core/**"]
"#;

fn workspace() -> Sandbox {
    let files = ["App/a.swift", "Kit/k.swift", "Core/c.c", "Shared/s.h", "Base.xcconfig"];
    let sandbox = Sandbox::with_targets(TARGETS, &files);
    sandbox.write("Core/c.c", "#include \"../Shared/s.h\"\n");
    sandbox.append("Base.xcconfig", "#include? \"Local.xcconfig\"\n");
    sandbox
}

fn generate(sandbox: &Sandbox, profile: &str) -> Run {
    sandbox.forge(&["generate", "--json", "-v", "--cache-profile", profile]).succeeds()
}

/// What was written a moment ago is too new to trust, so it may take more than one run.
fn settle(sandbox: &Sandbox) -> Run {
    for _ in 0..200 {
        let run = generate(sandbox, "all-possible");
        if run.stderr.contains(REPEATED) {
            return run;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    panic!("no run took the shortcut");
}

#[test]
fn an_unchanged_run_repeats_the_summary_and_the_warnings() {
    let sandbox = workspace();
    let short = settle(&sandbox);
    fs::remove_file(sandbox.path(LAST_RUN)).unwrap();
    let long = sandbox.forge(&["generate", "--json", "--cache-profile", "all-possible"]).succeeds();
    assert_eq!(short.stdout, long.stdout);
    assert!(long.stderr.contains("Nothing/**"), "{}", long.stderr);
    for line in long.stderr.lines() {
        assert!(short.stderr.contains(line), "{line} is not in {}", short.stderr);
    }
}

#[test]
fn an_edit_that_changes_no_choice_renders_nothing() {
    let sandbox = workspace();
    settle(&sandbox);
    sandbox.append("Kit/k.swift", "let more = 1");
    generate(&sandbox, "all-possible").says(NOT_RENDERED);
}

#[test]
fn an_output_edited_behind_its_old_time_and_size_is_restored() {
    let sandbox = workspace();
    settle(&sandbox);
    let (text, time) = (sandbox.read(PROJECT), sandbox.path(PROJECT).metadata().unwrap().modified().unwrap());
    sandbox.edit(PROJECT, "Kit", "Kat");
    fs::File::options().write(true).open(sandbox.path(PROJECT)).unwrap().set_modified(time).unwrap();
    generate(&sandbox, "all-possible");
    assert_eq!(sandbox.read(PROJECT), text);
}

#[test]
fn a_file_from_the_future_is_never_vouched_for() {
    let sandbox = workspace();
    settle(&sandbox);
    let manifest = fs::File::options().write(true).open(sandbox.path("forge.toml")).unwrap();
    manifest.set_modified(SystemTime::now() + Duration::from_secs(3600)).unwrap();
    for _ in 0..3 {
        let said = generate(&sandbox, "all-possible").stderr;
        assert!(!said.contains(REPEATED) && !said.contains(NOT_RENDERED), "{said}");
    }
}

#[test]
fn an_input_script_is_asked_every_time() {
    let sandbox = workspace();
    sandbox.append("forge.toml", "hash-inputs = [{ script = \"cat ../version\" }]\n");
    sandbox.write("../version", "1");
    sandbox.store_stub("Core", "Core.framework", false);
    for _ in 0..3 {
        assert_eq!(sandbox.generated(&["--cache-profile", "all-possible"], "binaries"), "Core");
    }
    sandbox.write("../version", "2");
    assert_eq!(sandbox.generated(&["--cache-profile", "all-possible"], "binaries"), "");
}

#[test]
fn a_file_that_an_input_script_writes_is_hashed_as_the_script_left_it() {
    let sandbox = workspace();
    let inputs =
        "hash-inputs = [{ script = \"cmp -s ../version Shared/s.h || cp ../version Shared/s.h\" }]\n";
    sandbox.append("forge.toml", inputs);
    sandbox.write("../version", sandbox.read("Shared/s.h"));
    sandbox.store_stub("Core", "Core.framework", false);
    for _ in 0..3 {
        assert_eq!(sandbox.generated(&["--cache-profile", "all-possible"], "binaries"), "Core");
    }
    sandbox.write("../version", "int changed;");
    assert_eq!(sandbox.generated(&["--cache-profile", "all-possible"], "binaries"), "");
}

fn change_something(sandbox: &Sandbox, random: &mut fastrand::Rng) -> usize {
    let toggle = |path: &str, text: &str| match sandbox.exists(path) {
        true => fs::remove_file(sandbox.path(path)).unwrap(),
        false => sandbox.write(path, text),
    };
    let version = random.u8(0..2);
    let kind = random.usize(0..18);
    match kind {
        0 => sandbox.write("Kit/k.swift", format!("let k = {version}")),
        1 => sandbox.write("Shared/s.h", format!("int s{version};")),
        2 => sandbox.write("App/a.swift", format!("let a = {version}")),
        3 => toggle("Kit/Deep/new.swift", ""),
        4 => toggle("Nothing/image.png", ""),
        5 => toggle("Local.xcconfig", "OTHER_CFLAGS = -DLOCAL"),
        6 => sandbox.write("forge.toml", sandbox.read("forge.toml").replace("17.0", "17.1")),
        7 => sandbox.append(PROJECT, " "),
        8 => _ = fs::remove_dir_all(sandbox.path("Derived")),
        9 => _ = fs::remove_dir_all(sandbox.path("W.xcworkspace")),
        10 | 11 => sandbox.store_stub("Core", "Core.framework", false),
        12 => sandbox.store_stub("Kit", "Kit.framework", true),
        13 => _ = fs::remove_dir_all(&sandbox.cache),
        14 => {
            let mut bytes = fs::read(sandbox.path(LAST_RUN)).unwrap_or_default();
            bytes.truncate(random.usize(..=bytes.len()));
            sandbox.write(LAST_RUN, bytes);
        }
        _ => {}
    }
    kind
}

#[test]
fn after_any_history_the_long_way_finds_nothing_left_to_do() {
    let mut ways: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in 0..4 {
        let (sandbox, mut random) = (workspace(), fastrand::Rng::with_seed(seed));
        settle(&sandbox);
        let mut history = Vec::new();
        for _ in 0..30 {
            history.push(change_something(&sandbox, &mut random));
            let profile = if random.u8(0..10) == 0 { "none" } else { "all-possible" };
            let run = generate(&sandbox, profile);
            let way = [REPEATED, NOT_RENDERED].into_iter().find(|way| run.stderr.contains(way));
            *ways.entry(way.unwrap_or("long")).or_default() += 1;

            // It never takes the shortcut.
            let check = sandbox.forge(&["generate", "--check", "--json", "--cache-profile", profile]);
            assert!(!check.stderr.contains("out of date"), "seed {seed}, {history:?}: {}", check.stderr);
            let (run, check) = (run.json(), check.succeeds().json());
            for key in ["profile", "binaries", "sources", "pruned"] {
                assert_eq!(run[key], check[key], "seed {seed}, {history:?}");
            }
        }
    }
    assert_eq!(ways.len(), 3, "{ways:?}");
}
