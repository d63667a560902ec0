//! The benchmark: whole forge processes on synthetic workspaces, against the cost of looking at the files.

mod artifact;
mod floors;
mod forge;
mod graph;
mod measure;
mod nginx;
mod peer;
mod real_app;
mod report;
mod scenarios;
mod sources;
mod watcher;
mod workspace;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};

use graph::Size;
use scenarios::{Bench, Scenario};

/// What `--keep` leaves. Change the number with the bytes of the workspaces or artifacts.
const FOLDER: &str = "forge-bench-v1";

const EXAMPLES: &str = "\
Examples:
  cargo bench --bench generate                                     Everything
  cargo bench --bench generate -- first unchanged --peer xcodegen  Compare with XcodeGen
  cargo bench --bench generate -- edited --keep ../work --timings  One scenario, phase by phase

Needs b3sum on PATH, and nginx for `remote`. Exits with 1 if a run fails or does not do what its
scenario claims; a missed target only shows in the table.";

/// Time forge on synthetic workspaces, and print the results as Markdown
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench generate --", after_help = EXAMPLES)]
pub struct Options {
    /// What to measure [default: everything]
    #[arg(value_name = "SCENARIO")]
    scenarios: Vec<Scenario>,
    /// The number of targets, and of files in each; the limits are meant for the default
    #[arg(long, value_name = "TARGETSxFILES", default_value = "1000x50")]
    size: Size,
    /// The number of targets in `chain`
    #[arg(long, value_name = "TARGETS", default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(2..))]
    chain: u32,
    /// How often to time each command, after one run that is not counted
    #[arg(long, default_value_t = 9, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Keep the workspaces and stores below this folder, and reuse those that are there
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Measure this executable instead of the one just built
    #[arg(long, value_name = "PATH")]
    forge: Option<PathBuf>,
    /// Also measure this XcodeGen executable in `first` and `unchanged`
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
    /// How often to time the peer
    #[arg(long, value_name = "RUNS", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    peer_runs: u32,
    /// Also print the median time of each of forge's phases
    #[arg(long)]
    timings: bool,
    /// Passed by `cargo bench`, but not by `cargo test --all-targets`.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let result = match arguments.split_first() {
        Some((first, rest)) if first == measure::LAUNCH => measure::launch(rest),
        _ if arguments.iter().any(|argument| argument == "--bench") => run(Options::parse()),
        _ => Ok(()),
    };
    if let Err(error) = &result {
        progress(format_args!("error: {error:#}"));
    }
    ExitCode::from(u8::from(result.is_err()))
}

fn run(mut options: Options) -> Result<()> {
    if options.scenarios.is_empty() {
        options.scenarios = Scenario::value_variants().to_vec();
    }
    options.forge = options.forge.as_deref().map(executable).transpose()?;
    options.peer = options.peer.as_deref().map(executable).transpose()?;
    for tool in options.scenarios.iter().flat_map(|scenario| scenario.tools()) {
        executable(tool.as_ref())?;
    }

    // Not the system's temporary folder, which may be held in memory.
    let temporary = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let home = options.keep.as_deref().unwrap_or(temporary.path()).join(FOLDER);
    std::fs::create_dir_all(&home).with_context(|| format!("cannot create '{}'", home.display()))?;
    let mut bench = Bench::new(&options, home.canonicalize()?);
    let mut failed = Vec::new();
    for &scenario in &options.scenarios {
        progress(format_args!("Measuring {scenario}"));
        if let Err(error) = bench.run(scenario) {
            progress(format_args!("error: {scenario}: {error:#}"));
            failed.push(scenario.to_string());
        }
    }
    anstream::print!("{}", bench.report.markdown(&options));
    ensure!(failed.is_empty(), "these scenarios failed: {}", failed.join(", "));
    Ok(())
}

/// The absolute path of a program, since commands run in other folders. A bare name is looked up.
fn executable(program: &Path) -> Result<PathBuf> {
    if program.components().count() > 1 {
        ensure!(program.is_file(), "there is no executable at '{}'", program.display());
        return Ok(std::path::absolute(program)?);
    }
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let found =
        std::env::split_paths(&folders).map(|folder| folder.join(program)).find(|path| path.is_file());
    let missing = || format!("{} is not on PATH; install it, or name other scenarios", program.display());
    Ok(std::path::absolute(found.with_context(missing)?)?)
}

fn progress(message: std::fmt::Arguments) {
    anstream::eprintln!("{message}");
}
