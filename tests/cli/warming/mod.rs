//! `forge cache warm`.

mod audit;
mod built;
mod consumers;
mod debugging;
mod failures;
mod fake;
mod foreign;
mod products;
mod refusals;
mod signals;

use std::fs;
use std::path::PathBuf;

use crate::support::Sandbox;

const WARM: &[&str] = &["cache", "warm"];

const HEAD: &str = r#"
[workspace]
name = "W"

[defaults]
platforms = { macos = "14.0" }
bundle-id = "com.example.{name}"
product = "static-framework"
sources = ["{name}/*.swift"]
"#;

/// `Top` rests on `Middle`, and that on `Base`. `Other` stands apart.
const CHAIN: &str = r#"
[targets]
App = { product = "app", dependencies = ["Top", "Other"] }
Top = { dependencies = ["Middle"] }
Middle = { dependencies = ["Base"], tags = ["stable"] }
Base = {}
Other = {}
"#;

/// A workspace with one Swift file for each of these targets.
fn workspace(manifest: &str, targets: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new(&[HEAD, manifest].concat(), &[]).with_fake_xcode();
    for name in targets.iter() {
        sandbox.write(&format!("{name}/a.swift"), "// a\n");
    }
    sandbox
}

fn chain() -> Sandbox {
    workspace(CHAIN, &["App", "Top", "Middle", "Base", "Other"])
}

/// The folder of each target's entry for the workspace as it is now, by name.
fn entries(sandbox: &Sandbox) -> Vec<(String, PathBuf)> {
    let hashes = sandbox.forge(&["hash", "cache", "--json"]).succeeds().json();
    let hashes = hashes["hashes"].as_object().unwrap().iter();
    let folder = |hash: &serde_json::Value| sandbox.cache.join("artifacts-v1").join(hash.as_str().unwrap());
    hashes.map(|(name, hash)| (name.clone(), folder(hash))).filter(|(_, folder)| folder.exists()).collect()
}

fn stored(sandbox: &Sandbox) -> Vec<String> {
    entries(sandbox).into_iter().map(|(name, _)| name).collect()
}

fn entry(sandbox: &Sandbox, name: &str) -> PathBuf {
    entries(sandbox).into_iter().find(|(found, _)| found == name).expect("an entry").1
}

/// Under any hash.
fn entry_count(sandbox: &Sandbox) -> usize {
    fs::read_dir(sandbox.cache.join("artifacts-v1")).map_or(0, Iterator::count)
}

#[test]
fn only_misses_are_built() {
    let sandbox = chain();
    sandbox.hooked(WARM, "").succeeds().says("4 built, 0 downloaded, 0 in the cache already");
    assert_eq!(sandbox.builds(), ["macOS: Base.framework Middle.framework Other.framework Top.framework"]);
    sandbox.hooked(&["cache"], "").succeeds().says("0 built, 0 downloaded, 4 in the cache already");
    assert_eq!(sandbox.builds(), [""; 0]);

    sandbox.append("Middle/a.swift", "// more\n");
    sandbox.hooked(WARM, r#"cat "$workspace"/../projects/*/*/project.pbxproj > ../project"#).succeeds();
    assert_eq!(sandbox.builds(), ["macOS: Middle.framework Top.framework"]);
    let project = sandbox.read("../project");
    assert!(project.contains("Base.xcframework"), "{project}");
    assert!(!project.contains("Other") && !project.contains("App.app"), "{project}");
}

#[test]
fn a_hit_between_two_misses_is_not_rebuilt() {
    let sandbox = chain();
    sandbox.hooked(WARM, "").succeeds();
    sandbox.builds();
    for name in ["Base", "Top"] {
        fs::remove_dir_all(entry(&sandbox, name)).unwrap();
    }
    sandbox.hooked(WARM, "").succeeds().says("2 built");
    assert_eq!(sandbox.builds(), ["macOS: Base.framework", "macOS: Top.framework"]);
}

#[test]
fn a_damaged_entry_is_built_again() {
    let sandbox = chain();
    sandbox.hooked(WARM, "").succeeds();
    fs::remove_file(entry(&sandbox, "Base").join("files/Base.xcframework/Info.plist")).unwrap();
    sandbox.hooked(WARM, "").succeeds().says("the cached binary of Base is damaged").says("1 built");
    sandbox.forge(&["cache", "verify"]).succeeds();
}

#[test]
fn the_users_files_stay_as_they_are() {
    let sandbox = chain();
    sandbox.forge(&["generate", "--no-open"]).succeeds();
    let before = sandbox.modification_times();
    sandbox.hooked(WARM, "").succeeds();
    assert_eq!(sandbox.modification_times(), before);
    sandbox.forge(&["generate", "--check"]).succeeds();
    assert_eq!(fs::read_dir(sandbox.path(".forge/warm-v1/builds")).unwrap().count(), 0);
}

#[test]
fn names_and_tags_narrow_it_to_what_they_need() {
    let sandbox = chain();
    sandbox.hooked(&["cache", "warm", "tag:stable"], "").succeeds();
    assert_eq!(stored(&sandbox), ["Base", "Middle"]);
    sandbox.hooked(&["cache", "warm", "Othr"], "").fails().says("did you mean 'Other'?");
    sandbox.hooked(&["cache", "App"], "").succeeds().says("2 built");
}

#[test]
fn only_the_flag_chooses_another_profile() {
    let sandbox = chain();
    sandbox.append(
        "forge.toml",
        "[cache]\ndefault-profile = \"none\"\nprofiles.some.targets = [\"Other\", \"Top\"]",
    );
    let run = sandbox.hooked(&["cache", "warm", "--cache-profile", "some"], "").succeeds();
    run.says("Top is not warmed: it depends on Middle");
    assert_eq!(stored(&sandbox), ["Other"]);
    sandbox.run(sandbox.faked(WARM).env("FORGE_CACHE_PROFILE", "none")).succeeds().says("3 built");
}

#[test]
fn an_option_before_a_subcommand_is_wrong_usage() {
    let sandbox = chain();
    for subcommand in ["warm", "status"] {
        let run = sandbox.hooked(&["cache", "-c", "Release", subcommand], "").says("go after the subcommand");
        assert_eq!(run.code, Some(2));
    }
    sandbox.hooked(&["cache", "--path", ".", "status"], "").succeeds();
    sandbox.hooked(&["cache", "-c", "Release"], "").succeeds().says("for Release");
    assert_eq!((entry_count(&sandbox), stored(&sandbox).len()), (4, 0));
}

#[test]
fn build_settings_and_secrets_in_the_environment_do_not_reach_xcode() {
    let sandbox = chain();
    let names = ["XCODE_XCCONFIG_FILE", "OTHER_SWIFT_FLAGS", "SDKROOT", "FORGE_REMOTE_TOKEN", "FOR_A_SCRIPT"];
    sandbox
        .run(sandbox.faked(WARM).envs(names.map(|name| (name, "given"))).env("HOOK", "env > ../env"))
        .succeeds();
    let seen = sandbox.read("../env");
    assert_eq!(
        seen.lines().filter(|line| line.ends_with("=given")).collect::<Vec<_>>(),
        ["FOR_A_SCRIPT=given"]
    );
}

#[test]
fn generate_does_not_wait_for_a_warm() {
    let sandbox = chain();
    sandbox.hooked(WARM, r#""$FORGE" generate --no-open"#).succeeds().says("4 built");
    assert!(sandbox.exists("W.xcworkspace"));
}

#[test]
fn warms_at_once_build_each_target_once() {
    let sandbox = chain();
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| sandbox.hooked(WARM, "sleep 0.2").succeeds());
        }
    });
    assert_eq!((sandbox.builds().len(), stored(&sandbox).len()), (1, 4));
}

#[test]
fn pushing_uploads_earlier_hits_too_and_others_download() {
    let (first, second) = (chain(), chain());
    let remote = format!("[cache.remote]\nurl = \"file://{}\"\n", first.home.join("remote").display());
    fs::create_dir(first.home.join("remote")).unwrap();
    for sandbox in [&first, &second] {
        sandbox.append("forge.toml", &remote);
    }
    first.hooked(&["cache", "warm", "Base"], "").succeeds();
    assert_eq!(fs::read_dir(first.home.join("remote")).unwrap().count(), 0);

    first.append("forge.toml", "push = true\n");
    first.hooked(WARM, "").succeeds().says("3 built").says("Pushed 4 binaries");
    second.append("Top/a.swift", "// more\n");
    second.hooked(WARM, "").succeeds().says("1 built, 3 downloaded");
    assert_eq!(second.builds(), ["macOS: Top.framework"]);
}

#[test]
fn a_failed_upload_fails_the_command() {
    let sandbox = chain();
    sandbox.write("../file", "");
    let url = format!("file://{}/file/remote", sandbox.home.display());
    sandbox.append("forge.toml", &format!("[cache.remote]\nurl = \"{url}\"\npush = true\n"));
    sandbox.hooked(WARM, "").fails().says("cannot upload");
    assert_eq!(stored(&sandbox).len(), 4);
}
