//! Following a page as a reader would: writing its files, running its commands, comparing their output.
//!
//! `docs/contributing.md` describes the marks on a page's code blocks.

use std::env::consts::OS;
use std::fs;
use std::ops::Range;
use std::os::unix::fs::symlink;
use std::process::Command;

use super::{is_updating, path_of, read};
use crate::support::{Run, Sandbox};

/// Stands around each step's exit code in the shell's output.
const SEPARATOR: char = '\x1e';
/// What pages call the folder that holds the reader's work.
const HOME: &str = "/Users/me";
/// `cargo run -q -- ARGUMENTS` would build the forge that is being tested a second time.
const PRELUDE: &str = r#"exec 2>&1
cargo() { if [ "$1 $2 $3" = "run -q --" ]; then forge "${@:4}"; else command cargo "$@"; fi; }
"#;

#[derive(Clone, Copy, PartialEq)]
pub enum Xcode {
    Absent,
    Present,
}

struct Step {
    command: String,
    /// The lines of the page that show its output.
    shown: Range<usize>,
}

/// A checkout of forge's fixtures in `forge`, an empty folder beside it, and `forge` on PATH.
pub struct Reader {
    pub sandbox: Sandbox,
}

impl Reader {
    pub fn new() -> Self {
        let sandbox = Sandbox::empty();
        for folder in ["forge/fixtures", "bin", "work"] {
            fs::create_dir_all(sandbox.home.join(folder)).unwrap();
        }
        for name in ["recipes", "shop"] {
            fs::rename(&Sandbox::fixture(name).root, sandbox.home.join("forge/fixtures").join(name)).unwrap();
        }
        // A fixture's copy has no projects, and this one is not generated.
        let project = "fixtures/recipes/Recipes.xcodeproj/project.pbxproj";
        sandbox.write(&format!("../forge/{project}"), read(project));
        symlink(env!("CARGO_BIN_EXE_forge"), sandbox.home.join("bin/forge")).unwrap();
        Self { sandbox }
    }

    /// Runs the page's steps in one shell. Each must succeed and print what the page shows.
    pub fn follow(&self, page: &str, xcode: Xcode) {
        let text = read(page);
        let mut lines: Vec<String> = text.lines().map(|line| format!("{line}\n")).collect();
        let steps = self.steps(&text, xcode);
        assert!(steps.iter().any(|step| !step.shown.is_empty()), "{page} shows no output");
        let printed = self.run(&steps);
        let mut faults = Vec::new();
        // From the end, so that an update moves no line that is still to come.
        for (step, printed) in steps.iter().zip(printed).rev() {
            let shown = lines[step.shown.clone()].concat();
            if !matches(&without_amounts(&shown), &without_amounts(&printed)) {
                faults.push(format!("$ {}\n--- shown\n{shown}--- printed\n{printed}", step.command));
                lines.splice(step.shown.clone(), [printed]);
            }
        }
        if is_updating() && !faults.is_empty() {
            fs::write(path_of(page), lines.concat()).unwrap();
        } else {
            assert!(faults.is_empty(), "{page}:\n{}", faults.join("\n"));
        }
    }

    fn steps(&self, text: &str, xcode: Xcode) -> Vec<Step> {
        let lines: Vec<&str> = text.lines().collect();
        let fences: Vec<usize> = (0..lines.len()).filter(|&at| lines[at].starts_with("```")).collect();
        let quote = |text: &str| shlex::try_quote(text).unwrap().into_owned();
        let mut steps = Vec::new();
        for fence in fences.chunks(2) {
            let (marks, body) = (Vec::from_iter(lines[fence[0]][3..].split(' ')), fence[0] + 1..fence[1]);
            if marks.contains(&"xcode") && xcode == Xcode::Absent {
                continue;
            }
            let contents = quote(&lines[body.clone()].join("\n"));
            for mark in &marks {
                let command = match mark.split_once('=') {
                    Some(("file", path)) => {
                        format!("mkdir -p \"$(dirname {path})\" && printf '%s\\n' {contents} > {path}")
                    }
                    Some(("append", path)) => format!("printf '\\n%s\\n' {contents} >> {path}"),
                    Some(("in", path)) => {
                        format!("cd {}/forge/{path}", quote(self.sandbox.home.to_str().unwrap()))
                    }
                    _ => continue,
                };
                steps.push(Step { command, shown: body.start..body.start });
            }
            if marks[0] == "console" {
                for at in body {
                    match lines[at].strip_prefix("$ ") {
                        Some(command) => steps.push(Step { command: command.into(), shown: at + 1..at + 1 }),
                        None => steps.last_mut().unwrap().shown.end = at + 1,
                    }
                }
            }
        }
        steps
    }

    /// What each step prints, on both streams.
    fn run(&self, steps: &[Step]) -> Vec<String> {
        let home = &self.sandbox.home;
        let mut script = PRELUDE.to_owned();
        for step in steps {
            // As in `Sandbox::execute`: only a Mac starts a built program by itself.
            if OS != "macos" && step.command.starts_with("build/Build/Products/") {
                script += "launch ";
            }
            script += &format!("{}\necho -n {SEPARATOR}$?{SEPARATOR}\n", step.command);
        }
        let mut shell = Command::new("bash");
        for (name, value) in self.sandbox.command(&[]).get_envs() {
            match value {
                Some(value) => shell.env(name, value),
                None => shell.env_remove(name),
            };
        }
        shell.env("PATH", format!("{}/bin:{}", home.display(), std::env::var("PATH").unwrap()));
        let output = Run::of(shell.args(["-c", &script]).current_dir(home.join("work"))).stdout;
        let output = output.replace(home.to_str().unwrap(), HOME);
        let mut parts = output.split(SEPARATOR);
        let outcome = |step: &Step| {
            let printed = parts.next().unwrap();
            assert_eq!(parts.next(), Some("0"), "$ {}\n{printed}", step.command);
            printed.to_owned()
        };
        steps.iter().map(outcome).collect()
    }
}

/// Leaves out durations and sizes, such as `12ms` and `1.5 MB`, which no two runs share.
fn without_amounts(text: &str) -> String {
    let (mut result, mut rest) = (String::new(), text);
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let after = rest[start..].trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let mut units = ["ms", "s", " B", " kB", " MB"].iter().filter_map(|unit| after.strip_prefix(unit));
        match units.find(|end| !end.starts_with(char::is_alphanumeric)) {
            Some(end) => {
                result += &rest[..start];
                rest = end;
            }
            None => {
                result += &rest[..rest.len() - after.len()];
                rest = after;
            }
        }
    }
    result + rest
}

/// In what is shown, `...` stands for any text.
fn matches(shown: &str, printed: &str) -> bool {
    let Some((start, end)) = shown.split_once("...") else { return shown == printed };
    let Some(rest) = printed.strip_prefix(start) else { return false };
    rest.char_indices().any(|(at, _)| matches(end, &rest[at..]))
}

#[test]
fn only_amounts_and_gaps_may_differ() {
    let same = |shown, printed| matches(&without_amounts(shown), &without_amounts(printed));
    assert!(same("4 built in 1.5s (2 kB)\n", "4 built in 20ms (1.1 MB)\n"));
    assert!(same("a\n...\nz\n", "a\nb\nc\nz\n"));
    assert!(!same("4 built in 1.5s\n", "3 built in 1.5s\n"));
    assert!(!same("1 skipped\n", "0 skipped\n"));
    assert!(!same("a\n...\nz\n", "a\nb\nz\nwarning\n"));
}
