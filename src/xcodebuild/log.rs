//! A build's output: kept whole in a file, and cut down to its errors for people.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::process::{Command, ExitStatus};
use std::time::Duration;

use camino::Utf8Path;

use crate::base::diagnostic::Diagnostic;
use crate::base::interrupt;
use crate::base::log::Logged;

const POLL: Duration = Duration::from_millis(25);
const SHOWN_LINES: usize = 20;
const LONGEST_LINE: usize = 500;

/// Runs the command with its output in `log`, and names each target that it turns to. A pipe would
/// stay open for as long as any daemon that a script starts.
pub fn run_logged(
    command: &mut Command,
    log: &Utf8Path,
    mut on_target: impl FnMut(&str),
) -> io::Result<ExitStatus> {
    let file = File::create(log)?;
    let mut reader = BufReader::new(File::open(log)?);
    let mut child = command.stdout(file.try_clone()?).stderr(file).logged().spawn()?;
    let mut line = Vec::new();
    loop {
        if let Some(status) = child.try_wait()? {
            interrupt::halt_if_stopping();
            return Ok(status);
        }
        while reader.read_until(b'\n', &mut line).is_ok() && line.ends_with(b"\n") {
            target_in(&String::from_utf8_lossy(&line)).map(&mut on_target);
            line.clear();
        }
        std::thread::sleep(POLL);
    }
}

fn target_in(line: &str) -> Option<&str> {
    let rest = line.rsplit_once("(in target '")?.1;
    Some(rest.split_once("' from project").or(rest.split_once("')"))?.0)
}

/// What the log of a failed build holds responsible.
#[derive(Default)]
pub struct Blame {
    pub targets: BTreeSet<String>,
    /// The modules that a compiler could not find.
    pub missing_modules: BTreeSet<String>,
}

impl Blame {
    pub fn read(log: &Utf8Path) -> Self {
        let mut blame = Self::default();
        let mut among_failed_commands = false;
        for line in lines_of(log) {
            among_failed_commands |= line.starts_with("The following build commands failed:");
            if among_failed_commands || is_error(&line) {
                blame.targets.extend(target_in(&line).map(str::to_owned));
            }
            if is_error(&line) {
                let starts = ["error: no such module '", "error: module '"];
                let rest = starts.iter().find_map(|start| Some(line.split_once(start)?.1));
                blame.missing_modules.extend(rest.and_then(|rest| Some(rest.split_once('\'')?.0.to_owned())));
            }
        }
        blame
    }
}

fn lines_of(log: &Utf8Path) -> impl Iterator<Item = String> + use<> {
    let lines = File::open(log).into_iter().flat_map(|file| BufReader::new(file).split(b'\n'));
    lines.map_while(Result::ok).map(|line| String::from_utf8_lossy(&line).into_owned())
}

/// An error that quotes the log's errors, or else its end, and says where the rest is.
pub fn failure(message: String, log: &Utf8Path) -> Diagnostic {
    let quoted: String = excerpt(lines_of(log)).iter().map(|line| format!("\n{line}")).collect();
    Diagnostic::error(message + &quoted).help(format!("the full log is {log}"))
}

fn excerpt(lines: impl Iterator<Item = String>) -> Vec<String> {
    let (mut errors, mut end) = (Vec::new(), Vec::new());
    let mut among_symbols = false;
    for line in lines.filter(|line| !line.trim().is_empty()) {
        // The linker lists what it misses on indented lines, none of which says `error`.
        among_symbols = (among_symbols && line.starts_with(' '))
            || ["Undefined symbols", "duplicate symbol", "ld: "].iter().any(|start| line.starts_with(start));
        let wanted = (among_symbols && !line.contains("warning: ")) || is_error(&line);
        let line = line[..line.floor_char_boundary(LONGEST_LINE)].trim_end().to_owned();
        if wanted && errors.len() < SHOWN_LINES && !errors.contains(&line) {
            errors.push(line.clone());
        }
        end.push(line);
        end.drain(..end.len().saturating_sub(SHOWN_LINES));
    }
    if errors.is_empty() { end } else { errors }
}

/// Indented lines are commands and quoted source code.
fn is_error(line: &str) -> bool {
    !line.starts_with(' ')
        && (line.starts_with("error: ") || line.contains(": error: ") || line.contains(": fatal error: "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(log: &str) -> Vec<String> {
        excerpt(log.lines().map(str::to_owned))
    }

    #[test]
    fn errors_are_quoted_once_each() {
        let log = "SwiftCompile A\n/a.swift:1:2: error: no\n  | `- error: no\n/a.swift:1:2: error: no\n\
                   Undefined symbols for architecture arm64:\n  \"_f\", referenced from:\nLd B\n  cd /\n";
        let expected = [
            "/a.swift:1:2: error: no",
            "Undefined symbols for architecture arm64:",
            "  \"_f\", referenced from:",
        ];
        assert_eq!(of(log), expected);
    }

    #[test]
    fn a_log_without_errors_is_quoted_from_its_end() {
        let lines = of(&(0..100).map(|number| format!("{number}\n")).collect::<String>());
        assert_eq!((lines.len(), lines[0].as_str()), (SHOWN_LINES, "80"));
    }

    #[test]
    fn a_step_names_its_target() {
        assert_eq!(target_in("Ld /x normal (in target 'Core' from project 'Shop')\n"), Some("Core"));
    }
}
