//! `forge inspect`: parts of `forge lint`, under Tuist's names.

use anyhow::Result;
use clap::Subcommand;

use super::{Global, tuist, ui};
use crate::base::diagnostic::{Diagnostic, Severity, count};
use crate::ops::lint::lint;

const EXAMPLES: &str = "\
Examples:
  forge inspect dependencies                    Fail on undeclared imports and on unused dependencies
  forge inspect dependencies --only implicit    Only the former";

/// Compare imports with dependencies, as a part of `forge lint` does
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Fail on imports that are undeclared and on dependencies that are unused
    #[command(after_help = EXAMPLES)]
    Dependencies {
        /// Look for this kind only
        #[arg(long, value_enum)]
        only: Vec<Kind>,
    },
    #[command(hide = true)]
    ImplicitImports,
    #[command(hide = true)]
    RedundantImports,
    #[command(hide = true, aliases = ["test", "bundle"])]
    Build {
        #[arg(allow_hyphen_values = true)]
        rest: Vec<String>,
    },
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    Implicit,
    Redundant,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let kinds = match args.command {
        Command::Dependencies { only } if only.is_empty() => vec![Kind::Implicit, Kind::Redundant],
        Command::Dependencies { only } => only,
        Command::ImplicitImports => vec![Kind::Implicit],
        Command::RedundantImports => vec![Kind::Redundant],
        Command::Build { rest: _ } => tuist::refuse(
            "forge has no server to send builds, tests or bundles to; it inspects only `dependencies`",
        ),
    };
    let mut linted = lint(&global.root()?, &ui::Terminal);
    let kind_of = |finding: &Diagnostic| match finding.code {
        Some("undeclared-import" | "undeclared-optional-import") => Some(Kind::Implicit),
        Some("unused-dependency") => Some(Kind::Redundant),
        _ => None,
    };
    linted.findings.0.retain(|finding| kind_of(finding).is_none_or(|kind| kinds.contains(&kind)));
    // Scripts rely on the exit code.
    for finding in linted.findings.0.iter_mut().filter(|finding| kind_of(finding) == Some(Kind::Redundant)) {
        finding.severity = Severity::Error;
    }
    ui::report_all(&linted.findings)?;
    ui::step("Checked", count(linted.targets, "target"));
    Ok(())
}
