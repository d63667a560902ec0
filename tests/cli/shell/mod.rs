//! How forge behaves in a shell, whatever the command.

mod logging;

use std::io::pipe;
use std::process::Stdio;

use crate::support::Sandbox;

const MANIFEST: &str = r#"
[workspace]
name = "Shop"

[targets.App]
product = "app"
platforms = { ios = "17.0" }
bundle-id = "com.example.app"
sources = ["App/**"]
"#;

fn workspace() -> Sandbox {
    Sandbox::new(MANIFEST, &["App/main.swift"])
}

/// Every command, as its words, with its help.
pub fn all_help(sandbox: &Sandbox) -> Vec<(Vec<String>, String)> {
    let mut found = Vec::new();
    let mut pending: Vec<Vec<String>> = vec![Vec::new()];
    while let Some(words) = pending.pop() {
        let help = sandbox.run(sandbox.command(&[]).args(&words).arg("--help")).succeeds().stdout;
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        let names =
            listed.take_while(|line| !line.is_empty()).filter_map(|line| line.split_whitespace().next());
        pending
            .extend(names.filter(|name| *name != "help").map(|name| [&words[..], &[name.into()]].concat()));
        found.push((words, help));
    }
    found
}

#[test]
fn every_command_has_examples_in_its_help() {
    let all = all_help(&Sandbox::empty());
    assert!(all.iter().any(|(words, _)| words == &["cache", "warm"]));
    let has_example = |words: &[String], help: &str| {
        let command = format!("forge {}", words.join(" "));
        help.split_once("Examples:").is_some_and(|(_, examples)| examples.contains(&command))
    };
    let lacking =
        Vec::from_iter(all.iter().filter(|(words, help)| !has_example(words, help)).map(|found| &found.0));
    assert!(lacking.is_empty(), "no examples for {lacking:?}");
}

#[test]
fn wrong_usage_exits_with_2() {
    let sandbox = workspace();
    let wrong = [
        &[][..],
        &["genrate"],
        &["generate", "--no-such-option"],
        &["graph", "--format", "gif"],
        &["graph", "--json", "--format", "dot"],
        &["completions"],
        &["completions", "csh"],
        &["schema", "extra"],
    ];
    for arguments in wrong {
        let run = sandbox.forge(arguments).says("--help");
        assert_eq!((run.code, run.stdout.as_str()), (Some(2), ""), "{arguments:?}");
    }
}

#[test]
fn pipes_and_no_color_turn_colour_off() {
    let sandbox = Sandbox::new("[workspace]\nnmae = 1\n", &[]);
    for arguments in [&["generate"][..], &["--help"], &["genrate"]] {
        let is_coloured = |variables: &[(&str, &str)]| {
            let mut command = sandbox.command(arguments);
            command.env_remove("NO_COLOR").envs(variables.iter().copied());
            sandbox.run(&mut command).to_string().contains('\x1b')
        };
        assert!(!is_coloured(&[]));
        assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
        assert!(!is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
    }
}

#[test]
fn readers_that_have_gone_away_change_no_exit_code() {
    let sandbox = workspace();
    let abandoned = || Stdio::from(pipe().unwrap().1);
    let cases = [
        (&["--help"][..], 0),
        (&["schema"], 0),
        (&["completions", "zsh"], 0),
        (&["generate", "--no-open", "--json"], 0),
        (&["graph", "--format", "html"], 0),
        (&["hash", "cache", "--json"], 0),
        (&["lint", "--json"], 0),
        (&["generate", "NoSuchTarget"], 1),
        (&["genrate"], 2),
    ];
    for (arguments, code) in cases {
        let status = sandbox.command(arguments).stdout(abandoned()).stderr(abandoned()).status().unwrap();
        assert_eq!(status.code(), Some(code), "{arguments:?}");
    }
}

#[test]
fn closed_streams_leak_into_no_file() {
    let sandbox = workspace();
    let forge = sandbox.command(&[]);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "\"$0\" generate --no-open --json <&- >&- 2>&-"]).arg(forge.get_program());
    for (name, value) in forge.get_envs() {
        match value {
            Some(value) => shell.env(name, value),
            None => shell.env_remove(name),
        };
    }
    sandbox.run(shell.current_dir(&sandbox.root)).succeeds();
    sandbox.forge(&["generate", "--check"]).succeeds();
}

#[test]
fn completions_know_the_commands_and_options() {
    let sandbox = Sandbox::empty();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = sandbox.forge(&["completions", shell]).succeeds().stdout;
        assert!(script.contains("cache-profile") && script.contains("warm"), "{shell}");
    }
}

#[test]
fn the_schema_needs_no_workspace() {
    let schema = Sandbox::empty().forge(&["schema"]).succeeds().json();
    assert_eq!(schema["$schema"], "http://json-schema.org/draft-07/schema#");
    assert!(schema["properties"]["targets"]["description"].is_string());
}

#[test]
fn all_help_reads_as_before() {
    let mut all = all_help(&Sandbox::empty());
    all.sort();
    let pages: Vec<String> =
        all.iter().map(|(words, help)| format!("$ forge {}\n{help}", words.join(" "))).collect();
    insta::assert_snapshot!(pages.join("\n"));
}

#[test]
fn a_misspelt_subcommand_of_cache_is_pointed_out() {
    workspace().forge(&["cache", "stauts"]).fails().says("did you mean `forge cache status`?");
    workspace().forge(&["cache", "Ap"]).fails().says("did you mean 'App'?");
}
