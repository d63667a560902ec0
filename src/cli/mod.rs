//! Arguments and all printing. Each command has a file, with its options and its help.

mod build;
mod cache;
mod clean;
mod completions;
mod generate;
mod graph;
mod hash;
mod import;
mod init;
mod inspect;
mod install;
mod lint;
mod logging;
mod progress;
mod schema;
mod selection;
mod test;
mod tuist;
mod version;
mod xcodebuild;

mod ui;

use std::process::ExitCode;

use anyhow::{Context, Result};
use camino::Utf8PathBuf;
use clap::{Parser, Subcommand};

use crate::ops::install::{Limits, set_limits};

const EXAMPLES: &str = "\
Examples:
  forge init                            Start a workspace in this folder
  forge generate --cache-profile ci     Write the Xcode workspace, with cached targets as binaries
  forge cache warm                      Build and store what the cache lacks
  forge hash diff before.json           Say what changed since `forge hash cache --save before.json`";

/// Generates Xcode workspaces from forge.toml, with unchanged targets replaced by cached binaries
#[derive(Parser)]
#[command(name = "forge", version, after_help = EXAMPLES)]
struct Cli {
    #[command(flatten)]
    global: Global,
    #[command(subcommand)]
    command: Command,
}

/// Options that every command takes.
#[derive(clap::Args)]
pub struct Global {
    /// Look for the workspace from this folder; other paths stay relative to the current one, except import's SOURCE
    #[arg(long, short, global = true, value_name = "DIR", value_hint = clap::ValueHint::DirPath, display_order = 100)]
    path: Option<Utf8PathBuf>,

    /// Also log processes, requests, retries, waits and errors that are passed over [env: FORGE_LOG]
    #[arg(long, short, global = true, action = clap::ArgAction::Count, display_order = 101)]
    verbose: u8,

    /// Print only data, warnings and errors
    #[arg(long, short, global = true, conflicts_with = "verbose", display_order = 102)]
    quiet: bool,

    /// Fail rather than change Package.resolved
    #[arg(long, global = true, display_order = 103)]
    locked: bool,

    /// Use no network: fetch no package, and leave out the remote cache
    #[arg(long, global = true, display_order = 104)]
    offline: bool,
}

impl Global {
    /// The folder of the root manifest.
    fn root(&self) -> Result<Utf8PathBuf> {
        Ok(crate::ops::find_root(&self.folder()?, &ui::Terminal)?)
    }

    /// The absolute, symlink-free form of `--path`, or of the current folder.
    fn folder(&self) -> Result<Utf8PathBuf> {
        let given = self.path.as_deref().unwrap_or(".".into());
        given.canonicalize_utf8().with_context(|| format!("cannot open the folder '{given}'"))
    }
}

#[derive(Subcommand)]
enum Command {
    Generate(generate::Args),
    Hash(hash::Args),
    Cache(cache::Args),
    Build(build::Args),
    Test(test::Args),
    Install(install::Args),
    Graph(graph::Args),
    Lint(lint::Args),
    Inspect(inspect::Args),
    Clean(clean::Args),
    Init(init::Args),
    Import(import::Args),
    Schema(schema::Args),
    Completions(completions::Args),
    Version(version::Args),
}

pub fn run() -> ExitCode {
    let Cli { global, command } = tuist::parse();
    ui::set_quiet(global.quiet);
    logging::start(global.verbose);
    set_limits(Limits { locked: global.locked, offline: global.offline });
    let outcome = match command {
        Command::Generate(args) => generate::run(&global, args),
        Command::Hash(args) => hash::run(&global, args),
        Command::Cache(args) => cache::run(&global, args),
        Command::Test(args) => test::run(&global, args),
        Command::Install(args) => install::run(&global, args),
        Command::Graph(args) => graph::run(&global, args),
        Command::Lint(args) => lint::run(&global, args),
        Command::Build(args) => build::run(&global, args),
        Command::Inspect(args) => inspect::run(&global, args),
        Command::Clean(args) => clean::run(&global, args),
        Command::Version(args) => version::run(&global, args),
        Command::Init(args) => init::run(&global, args),
        Command::Import(args) => import::run(&global, args),
        Command::Schema(args) => schema::run(&global, args),
        Command::Completions(args) => completions::run(&global, args),
    };
    // A failure may only be the result of a signal, which decides how forge ends.
    crate::base::interrupt::halt_if_stopping();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            ui::report_failure(&error);
            ExitCode::FAILURE
        }
    }
}
