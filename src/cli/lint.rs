//! `forge lint`

use anyhow::Result;
use serde_json::{Value, json};

use super::{Global, ui};
use crate::base::diagnostic::{Diagnostic, Location, Severity, count};
use crate::ops::lint::{Linted, fix, lint};

const EXAMPLES: &str = "\
Examples:
  forge lint            Fail if a target imports what it does not depend on
  forge lint --fix      Declare those imports in the manifests
  forge lint --json     List every finding, with its file and line";

/// Check the graph, and find imports that are undeclared and dependencies that are unused
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    /// Add the dependencies that targets import but do not declare to the manifests
    #[arg(long)]
    fix: bool,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let root = global.root()?;
    if args.fix {
        fix(&root, &ui::Terminal)?;
    }
    let Linted { findings, targets } = lint(&root, &ui::Terminal);
    if args.json {
        ui::json(&json!({ "version": 1, "findings": Vec::from_iter(findings.0.iter().map(finding)) }))?;
        return if findings.has_errors() { Err(ui::Reported.into()) } else { Ok(()) };
    }
    ui::report_all(&findings)?;
    let result = match findings.0.iter().filter(|one| one.severity == Severity::Warning).count() {
        0 => "no problems".to_owned(),
        warnings => count(warnings, "warning"),
    };
    ui::step("Checked", format_args!("{}: {result}", count(targets, "target")));
    Ok(())
}

fn finding(diagnostic: &Diagnostic) -> Value {
    let at = diagnostic.labels.first().map(|label| &label.at);
    json!({
        "severity": match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        },
        "code": diagnostic.code,
        "message": diagnostic.message,
        "file": at.map(|at| &at.file.name),
        "line": at.map(Location::line),
        "column": at.map(column),
        "help": diagnostic.help,
    })
}

/// In characters, counted from 1.
fn column(at: &Location) -> usize {
    let before = &at.file.text[..at.file.text.floor_char_boundary(at.span.start)];
    before.chars().rev().take_while(|&character| character != '\n').count() + 1
}
