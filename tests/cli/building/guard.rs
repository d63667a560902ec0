//! The guard's script, run as Xcode runs it, on binaries that no compiler made.

use std::fs;
use std::process::Command;

use crate::support::project::{Project, text};
use crate::support::{Run, Sandbox};

const GUARD: &str = "Derived/ForgeGuard/ForgeGuard";
const ALL: [&str; 3] = ["generate", "--cache-profile", "all-possible"];
const MEND: &str = "Run `forge generate --cache-profile all-possible` in [ROOT]";

fn workspace(kit: &str) -> Sandbox {
    let manifest = format!(
        "sources = [\"{{name}}/**\"]\n[targets.App]\nproduct = \"app\"\ndependencies = [\"Kit\"]\n\
         [targets.Kit]\nproduct = \"static-framework\"\n{kit}\n"
    );
    let sandbox = Sandbox::with_targets(
        &manifest,
        &["App/main.swift", "Kit/a.swift", "Kit/b.swift", "Kit.xcconfig", "tool.txt"],
    );
    sandbox.store_stub("Kit", "Kit.framework", false);
    sandbox.forge(&ALL).succeeds();
    sandbox
}

/// Runs the script with only these variables and those that Xcode always sets.
pub fn build(sandbox: &Sandbox, variables: &[(&str, &str)]) -> Run {
    let script =
        text(&Project::read(sandbox, GUARD).phase("ForgeGuard", "Check Cached Binaries")["shellScript"]);
    let folder = sandbox.path("Derived/ForgeGuard");
    let mut command = Command::new("/bin/sh");
    command.args(["-c", &script]).current_dir(&folder).env_clear().env("SRCROOT", &folder);
    command.envs([("PATH", "/usr/bin:/bin"), ("CONFIGURATION", "Debug"), ("ACTION", "build")]);
    sandbox.run(command.envs(variables.iter().copied()))
}

/// Builds until the guard answers from its stamps, which leave out what is as new as they are.
pub fn settle(sandbox: &Sandbox) {
    let hashes_again =
        || build(sandbox, &[("FORGE_LOG", "debug")]).succeeds().stderr.contains("hashing again");
    assert!((0..100).any(|_| !hashes_again()), "the stamps never hold");
}

#[test]
fn every_target_waits_for_a_guard_that_no_command_lists() {
    let sandbox = workspace("");
    assert_eq!(Project::read(&sandbox, "W").dependencies("App"), ["ForgeGuard"]);
    assert_eq!(sandbox.generated(&ALL[1..], "sources"), "App");
    assert_eq!(sandbox.generated(&ALL[1..], "written"), "");
    for command in [&["graph"][..], &["cache", "status", "--json"]] {
        assert!(!sandbox.forge(&[command, &ALL[1..]].concat()).succeeds().stdout.contains("Guard"));
    }
    sandbox.forge(&["generate", "--no-binary-cache"]).succeeds();
    assert!(!sandbox.exists(&format!("{GUARD}.xcodeproj")));

    sandbox.append("forge.toml", "[cache]\nguard = false\n");
    assert_eq!(sandbox.generated(&ALL[1..], "binaries"), "Kit");
    assert_eq!(Project::read(&sandbox, "W").dependencies("App"), [""; 0]);
}

#[test]
fn each_kind_of_change_fails_the_build_and_is_named() {
    type Change = fn(&Sandbox);
    let cases: [(Change, &str); 8] = [
        (|it| it.edit("Kit/a.swift", "Kit", "Kat"), "Kit/a.swift has changed"),
        (|it| it.write("Kit/New/c.swift", ""), "Kit/New/c.swift has been added"),
        (|it| fs::remove_file(it.path("Kit/b.swift")).unwrap(), "Kit/b.swift has been removed"),
        (|it| it.append("Kit.xcconfig", "A = 1\n"), "Kit.xcconfig has changed"),
        (
            |it| it.append("forge.toml", "settings.A = 1\n"),
            "what the manifest says of Kit has changed (forge.toml:9)",
        ),
        (|it| it.append("tool.txt", "2"), "the output of `cat tool.txt` has changed"),
        (|it| it.write("forge.toml", it.read("forge.toml").replace("Kit", "App2")), "cannot be checked"),
        (|it| it.append("forge.toml", "["), "cannot be checked"),
    ];
    for (change, cause) in cases {
        let sandbox = workspace(
            "configurations.Debug.xcconfig = \"Kit.xcconfig\"\nhash-inputs = [{ script = \"cat tool.txt\" }]",
        );
        settle(&sandbox);
        change(&sandbox);
        build(&sandbox, &[]).fails().says(cause).says(MEND);
    }
}

#[test]
fn what_changes_no_binary_passes() {
    let sandbox = workspace("configurations.Debug.xcconfig = \"Kit.xcconfig\"");
    settle(&sandbox);
    sandbox.write("App/saved", "// edited");
    fs::rename(sandbox.path("App/saved"), sandbox.path("App/main.swift")).unwrap();
    assert!(!build(&sandbox, &[("FORGE_LOG", "debug")]).succeeds().stderr.contains("hashing again"));

    sandbox.write("App/new.swift", "");
    sandbox.write("Kit/a.swift", sandbox.read("Kit/a.swift"));
    sandbox.append("Kit.xcconfig", "// a comment\n");
    sandbox.append("forge.toml", "tags = [\"new\"]\n");
    build(&sandbox, &[]).succeeds().says("Checked 1 cached binary");
}

#[test]
fn binaries_serve_only_configurations_that_would_build_the_same() {
    let sandbox = workspace(
        "configurations.Staging.settings.A = 1\n[configurations]\nQA.variant = \"debug\"\nStaging.variant = \"debug\"",
    );
    settle(&sandbox);
    build(&sandbox, &[("CONFIGURATION", "QA")]).succeeds();
    for name in ["Release", "Staging"] {
        build(&sandbox, &[("CONFIGURATION", name)])
            .fails()
            .says(&format!("error: the configuration {name} would use debug binaries, built for Debug"))
            .says(&format!("`forge generate --cache-profile all-possible --configuration {name}`"));
    }
    build(&sandbox, &[("ACTION", "install")])
        .fails()
        .says("archive would use debug")
        .says("--no-binary-cache");

    sandbox.forge(&["cache", "store", "Kit", "../stubs/Kit.framework", "-c", "Release"]).succeeds();
    sandbox.forge(&["generate", "App", "-c", "Release"]).succeeds();
    build(&sandbox, &[("ACTION", "install"), ("CONFIGURATION", "Release")]).succeeds();
    build(&sandbox, &[]).fails().says("would use release binaries").says("`forge generate App`");

    let reads_the_name =
        workspace("info-plist.Kind = \"$(CONFIGURATION)\"\n[configurations]\nQA.variant = \"debug\"");
    build(&reads_the_name, &[("CONFIGURATION", "QA")]).fails();
}

#[test]
fn it_stays_out_of_indexing_and_previews_and_warns_without_forge() {
    let sandbox = workspace("");
    sandbox.append("Kit/a.swift", "// edited");
    for variable in [("ACTION", "indexbuild"), ("ENABLE_PREVIEWS", "YES")] {
        assert_eq!(build(&sandbox, &[variable]).to_string(), "exit: 0\n");
    }
    sandbox.write_executable("../old/forge", "#!/bin/sh\nexit 2\n");
    sandbox.write(".forge/guard-program-v1", sandbox.home.join("old/forge").to_str().unwrap());
    assert!(build(&sandbox, &[]).succeeds().stdout.starts_with("warning: [HOME]/old/forge is too old"));

    // On a machine where Homebrew has forge, the script finds that one.
    if !["/opt/homebrew/bin/forge", "/usr/local/bin/forge"].iter().any(|path| fs::exists(path).unwrap()) {
        fs::remove_file(sandbox.home.join("old/forge")).unwrap();
        assert!(build(&sandbox, &[]).succeeds().stdout.starts_with("warning: forge cannot be found"));
    }
}

#[test]
fn it_needs_none_of_forges_state() {
    let sandbox = workspace("");
    let folder = std::path::Path::new(env!("CARGO_BIN_EXE_forge")).parent().unwrap();
    let path = format!("{}:/usr/bin:/bin", folder.display());
    fs::remove_dir_all(sandbox.path(".forge")).unwrap();
    build(&sandbox, &[("PATH", &path)]).succeeds().says("Checked 1");
    sandbox.append("Kit/a.swift", "// edited");
    build(&sandbox, &[("PATH", &path)]).fails().says("an input of Kit has changed");
    sandbox.write(&format!("{GUARD}.xcodeproj/forge-guard.json"), "{");
    build(&sandbox, &[("PATH", &path)]).fails().says("is damaged");
}

#[test]
fn input_scripts_run_with_the_path_of_generate_and_xcode_must_be_the_same() {
    let sandbox = workspace("");
    sandbox.append(
        "forge.toml",
        "hash-inputs = [{ script = \"tool\" }, { script = \"echo $ONLY_IN_SHELL\" }]\n",
    );
    sandbox.write_executable("../bin/tool", "#!/bin/sh\necho 1\n");
    let forge = |arguments: &[&str]| {
        let mut command = sandbox.command(arguments);
        command.env("PATH", sandbox.home.join("bin")).env("ONLY_IN_SHELL", "private");
        sandbox.run(command.env("FORGE_TOOLCHAIN", "Xcode 16.2; Build version 16C5032a")).succeeds()
    };
    forge(&["cache", "store", "Kit", "../stubs/Kit.framework"]);
    forge(&ALL).says("builds cannot check all of the input script `echo $ONLY_IN_SHELL`");
    build(&sandbox, &[("XCODE_PRODUCT_BUILD_VERSION", "16C5032a")]).succeeds();
    build(&sandbox, &[("XCODE_PRODUCT_BUILD_VERSION", "17A1"), ("DEVELOPER_DIR", "/Xcode beta")])
        .fails()
        .says("`DEVELOPER_DIR='/Xcode beta' forge generate --cache-profile all-possible`");
    sandbox.edit("../bin/tool", "1", "2");
    build(&sandbox, &[]).fails().says("the output of `tool` has changed");
}
