//! What `forge generate` touches on disk, and what it leaves alone.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Run, Sandbox};

const MANIFEST: &str = r#"
[workspace]
name = "Shop"
members = ["Features/*"]

[defaults]
platforms = { ios = "17.0" }
bundle-id = "com.example.{name}"

[targets.App]
product = "app"
sources = ["App/**"]
dependencies = ["Pricing"]

[targets.Pricing]
product = "static-library"
sources = ["Pricing/*.c"]
module-map = "Pricing/module.modulemap"
"#;
const CART: &str = "[project]\n\n[targets.Cart]\nproduct = \"framework\"\nsources = [\"Sources/**\"]\n";
const PBXPROJ: &str = "Shop.xcodeproj/project.pbxproj";
const SCHEMES: &str = "Shop.xcodeproj/xcshareddata/xcschemes";

fn workspace() -> Sandbox {
    let files =
        ["App/main.swift", "Pricing/p.c", "Pricing/module.modulemap", "Features/Cart/Sources/C.swift"];
    let sandbox = Sandbox::new(MANIFEST, &files);
    sandbox.write("Features/Cart/forge.toml", CART);
    sandbox
}

#[track_caller]
fn generate(sandbox: &Sandbox) -> Run {
    sandbox.forge(&["generate", "--no-open"]).succeeds()
}

fn generated() -> Sandbox {
    let sandbox = workspace();
    generate(&sandbox);
    sandbox
}

fn contents(sandbox: &Sandbox) -> BTreeMap<String, String> {
    let paths = sandbox.modification_times().into_keys();
    let relative = paths.map(|path| path.strip_prefix(&sandbox.root).unwrap().to_str().unwrap().to_owned());
    relative.map(|path| (path.clone(), sandbox.mask(&sandbox.read(&path)))).collect()
}

#[test]
fn a_second_run_touches_nothing_even_without_saved_state() {
    let sandbox = Sandbox::fixture("shop");
    generate(&sandbox);
    let times = sandbox.modification_times();
    generate(&sandbox);
    fs::remove_dir_all(sandbox.path(".forge")).unwrap();
    generate(&sandbox);
    assert_eq!(sandbox.modification_times(), times);
}

#[test]
fn files_that_forge_did_not_write_stay() {
    let sandbox = generated();
    let kept = [
        "Derived/ModuleMaps/Package.modulemap",
        "Derived/notes.txt",
        "Derived/ModuleMaps/Tuists-deps.modulemap",
        "Derived/Entitlements/Legacy.entitlements",
        "Shop.xcodeproj/xcuserdata/me.xcuserdatad/state",
        "Shop.xcodeproj/xcshareddata/xcschemes/Mine.xcscheme",
        "Shop.xcworkspace/xcshareddata/swiftpm/Package.resolved",
    ];
    for path in kept.iter() {
        sandbox.write(path, "{}");
    }
    let expected = sandbox.modification_times();

    generate(&sandbox);
    assert_eq!(sandbox.modification_times(), expected);
}

#[test]
fn edited_and_deleted_files_are_restored() {
    let sandbox = generated();
    let expected = contents(&sandbox);
    let modified = sandbox.path(PBXPROJ).metadata().unwrap().modified().unwrap();
    sandbox.edit(PBXPROJ, "main.swift", "MAIN.swift");
    File::options().write(true).open(sandbox.path(PBXPROJ)).unwrap().set_modified(modified).unwrap();
    sandbox.append(&format!("{SCHEMES}/App.xcscheme"), "\n");
    fs::remove_dir_all(sandbox.path("Derived")).unwrap();
    generate(&sandbox);
    assert_eq!(contents(&sandbox), expected);
}

#[test]
fn check_writes_nothing_and_names_what_would_change() {
    let sandbox = workspace();
    let times = sandbox.modification_times();
    sandbox.forge(&["generate", "--check"]).fails();
    assert_eq!(sandbox.modification_times(), times);
    assert!(!sandbox.exists(".forge"));

    generate(&sandbox);
    sandbox.forge(&["generate", "--check"]).succeeds();

    sandbox.write("App/New.swift", "");
    sandbox.edit("forge.toml", "[targets.App]", "[targets.Renamed]");
    let times = sandbox.modification_times();
    sandbox.forge(&["generate", "--check"]).fails().says(PBXPROJ).says("would remove");
    assert_eq!(sandbox.modification_times(), times);
}

#[test]
fn runs_at_once_give_what_one_run_gives() {
    let sandbox = workspace();
    std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(|| generate(&sandbox))));
    assert_eq!(contents(&sandbox), contents(&generated()));
}

#[test]
fn a_run_that_waits_reads_the_manifest_afterwards() {
    let sandbox = generated();
    let lock = File::open(sandbox.path(".forge/lock")).unwrap();
    lock.lock().unwrap();
    let mut waiting = sandbox.command(&["generate", "--no-open"]).stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(waiting.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
    assert!(first.to_lowercase().contains("waiting"), "{first}");

    sandbox.edit("forge.toml", "com.example.", "org.example.");
    lock.unlock().unwrap();
    assert!(waiting.wait().unwrap().success());
    assert!(sandbox.read(PBXPROJ).contains("org.example.App"));
}

#[test]
fn a_handmade_project_is_backed_up_once() {
    let sandbox = workspace();
    sandbox.edit("forge.toml", "\"App/**\"]", "\"App/**\"]\nadditional-files = [\"**/*.md\"]");
    sandbox.write("README.md", "");
    sandbox.write(PBXPROJ, "handmade");
    sandbox.write("Shop.xcodeproj/notes.md", "");
    sandbox.forge(&["generate", "--check"]).fails().says("would be kept as Shop.backup.xcodeproj");
    generate(&sandbox)
        .says("forge did not write Shop.xcodeproj; the original is kept as Shop.backup.xcodeproj");
    assert_eq!(sandbox.read("Shop.backup.xcodeproj/project.pbxproj"), "handmade");
    sandbox.forge(&["generate", "--check"]).succeeds();
}

#[test]
fn a_handmade_scheme_wins_over_a_generated_one() {
    let sandbox = workspace();
    let scheme = format!("{SCHEMES}/App.xcscheme");
    sandbox.write(&scheme, "handmade");
    generate(&sandbox).says(&format!("warning: kept {scheme}"));
    assert_eq!(sandbox.read(&scheme), "handmade");
}

/// Generating before a change leaves no trace after it, even once `.forge` is gone.
#[track_caller]
fn assert_leaves_no_trace(change: impl Fn(&Sandbox)) {
    let (old, fresh) = (generated(), workspace());
    fs::remove_dir_all(old.path(".forge")).unwrap();
    for sandbox in [&old, &fresh] {
        change(sandbox);
        generate(sandbox);
    }
    assert_eq!(contents(&old), contents(&fresh));
}

#[test]
fn a_renamed_target_leaves_no_trace() {
    for name in ["[targets.Main]", "[targets.APP]"] {
        assert_leaves_no_trace(|sandbox| sandbox.edit("forge.toml", "[targets.App]", name));
    }
}

#[test]
fn a_removed_member_leaves_no_trace() {
    assert_leaves_no_trace(|sandbox| sandbox.edit("forge.toml", "members = [\"Features/*\"]", ""));
}

#[test]
fn a_renamed_workspace_leaves_no_trace() {
    assert_leaves_no_trace(|sandbox| sandbox.edit("forge.toml", "\"Shop\"", "\"Store\""));
}

#[test]
fn a_project_emptied_by_focus_goes_and_comes_back() {
    let sandbox = generated();
    let whole = contents(&sandbox);
    sandbox.forge(&["generate", "--no-open", "App"]).succeeds();
    assert!(!sandbox.exists("Features/Cart/Cart.xcodeproj"));
    assert!(!contents(&sandbox).keys().any(|path| path.starts_with("Features/Cart/Derived")));
    generate(&sandbox);
    assert_eq!(contents(&sandbox), whole);
}

const HANDMADE: &str = "// !$*UTF8*$!\n{ objects = {}; rootObject = 0123456789ABCDEF01234567; }\n";

#[test]
fn handmade_files_that_come_back_are_not_lost() {
    let sandbox = generated();
    sandbox.write(PBXPROJ, HANDMADE);
    generate(&sandbox).says("kept as Shop.backup.xcodeproj");
    assert_eq!(sandbox.read("Shop.backup.xcodeproj/project.pbxproj"), HANDMADE);

    sandbox
        .write("Shop.xcworkspace/contents.xcworkspacedata", "<FileRef location = \"group:Mine.xcodeproj\"/>");
    generate(&sandbox).says("kept as Shop.backup.xcworkspace");

    let (scheme, mine) = (format!("{SCHEMES}/App.xcscheme"), "<Scheme LastUpgradeVersion = \"1600\"/>");
    sandbox.write(&scheme, mine);
    generate(&sandbox).says("which forge did not write");
    assert_eq!(sandbox.read(&scheme), mine);
}

#[test]
fn a_handmade_project_stays_when_the_generated_one_of_its_name_is_no_longer_wanted() {
    let sandbox = generated();
    sandbox.write(PBXPROJ, HANDMADE);
    sandbox.edit("forge.toml", "Shop", "Store");
    generate(&sandbox);
    assert_eq!(sandbox.read(PBXPROJ), HANDMADE);
}

#[test]
fn derived_files_are_still_known_without_either_the_workspace_or_the_state() {
    for lost in [".forge", "Shop.xcworkspace"] {
        let sandbox = generated();
        fs::remove_dir_all(sandbox.path(lost)).unwrap();
        sandbox.edit("forge.toml", "[targets.App]", "[targets.App]\ninfo-plist = { Added = true }");
        assert!(!generate(&sandbox).stderr.contains("backup"), "{lost}");
    }
}
