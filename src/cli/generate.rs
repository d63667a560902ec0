//! `forge generate`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::Result;
use serde_json::json;

use super::selection::SelectionArgs;
use super::{Global, progress, ui};
use crate::base::diagnostic::{Diagnostic, count, short_list};
use crate::base::log::Logged;
use crate::base::path::FilePath;
use crate::base::shell::output_of;

use crate::effects::Mode;

use crate::ops::generate::{Summary, generate};
use crate::ops::timings::readable;
use crate::ops::watch::watch;

const EXAMPLES: &str = "\
Examples:
  forge generate                          Use binaries for packages and foreign builds
  forge generate --cache-profile ci       Use the profile [cache.profiles.ci]
  forge generate Checkout tag:payments    Work on these, with binaries for all they need
  forge generate --watch                  Keep the workspace up to date while you work
  forge generate --check                  Fail if the generated files are out of date";

/// Write the Xcode workspace, with cached targets as binaries
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    selection: SelectionArgs,
    /// Open the workspace afterwards; the default in a terminal on macOS
    #[arg(long, overrides_with = "no_open")]
    open: bool,
    /// Do not open the workspace
    #[arg(long)]
    no_open: bool,
    /// Write nothing, and exit with 1 if anything would change
    #[arg(long)]
    check: bool,
    /// Keep running, and generate again whenever a file changes
    #[arg(long, conflicts_with_all = ["check", "json", "timings"])]
    watch: bool,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Show how long each phase took
    #[arg(long)]
    timings: bool,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    if args.watch {
        return keep_generating(global, &args);
    }
    let mode = if args.check { Mode::Check } else { Mode::Write };
    let summary = generate(&global.root()?, args.selection.options(), mode, &ui::Terminal)?;

    if args.json {
        print_json(&summary, &args)?;
    }
    let mut result = Ok(());
    if args.check {
        result = print_check(&summary);
    } else {
        print(&summary);
    }
    if args.timings {
        for (phase, time) in &summary.phases {
            ui::say(format_args!("  {phase:<14} {:>8}", readable(*time)));
        }
    }
    if args.opens() {
        open(&summary);
    }
    result
}

/// Prints the first run, and after it only those that change something or end a failure.
fn keep_generating(global: &Global, args: &Args) -> Result<()> {
    let (mut is_first, mut must_open) = (true, args.opens());
    let mut last_failure = None;
    watch(&global.root()?, args.selection.options(), &ui::Terminal, |result| {
        match result {
            Ok(summary) => {
                let is_changed = !summary.written.is_empty() || !summary.removed.is_empty();
                if last_failure.take().is_some() || is_first || is_changed {
                    print(&summary);
                }
                if std::mem::take(&mut must_open) {
                    open(&summary);
                }
            }
            Err(error) => {
                let failure = Some(format!("{error:?}"));
                if failure != last_failure {
                    ui::report_failure(error);
                }
                last_failure = failure;
            }
        }
        if std::mem::take(&mut is_first) {
            ui::step("Watching", "for changes; Ctrl-C stops");
        }
        Ok(())
    })
}

impl Args {
    fn opens(&self) -> bool {
        let attended =
            cfg!(target_os = "macos") && std::io::stdout().is_terminal() && std::env::var_os("CI").is_none();
        !self.check && !self.no_open && (self.open || (attended && !self.json))
    }
}

fn open(summary: &Summary) {
    open_with(selected_xcode(), &summary.root.join(&summary.workspace));
}

/// Without `xcode`, in the system's choice of app.
pub(super) fn open_with(xcode: Option<PathBuf>, path: &camino::Utf8Path) {
    let opener = if cfg!(target_os = "macos") || xcode.is_some() { "open" } else { "xdg-open" };
    let mut command = Command::new(opener);
    if let Some(xcode) = xcode {
        command.arg("-a").arg(xcode);
    }
    let status = command.arg(path).stdin(Stdio::null()).stdout(Stdio::null()).logged().status();
    if !status.is_ok_and(|status| status.success()) {
        ui::report(&Diagnostic::warning(format!("cannot open '{path}' with `{opener}`")));
    }
}

/// The Xcode that binaries are for. The system would open the workspace with whichever it prefers.
fn selected_xcode() -> Option<PathBuf> {
    let chosen = std::env::var_os("DEVELOPER_DIR").filter(|folder| !folder.is_empty());
    let asked = || Some(output_of(Command::new("xcode-select").arg("-p"))?.trim_end().into());
    let folder = PathBuf::from(chosen.or_else(asked)?);
    folder.ancestors().find(|path| path.extension().is_some_and(|it| it == "app")).map(Into::into)
}

fn print(summary: &Summary) {
    let extra = |number: usize, what: &str| {
        if number == 0 { String::new() } else { format!(", {number} {what}") }
    };
    let fetched = match summary.downloads {
        (0, _) => String::new(),
        (entries, bytes) => format!(" ({entries} downloaded, {})", progress::size(bytes)),
    };
    ui::step("Generated", format_args!("{} in {}", summary.workspace, readable(summary.time)));
    ui::say(format_args!(
        "  profile  {} ({}), {}\n  targets  {}{fetched}, {} from source{}\n  files    {} written, {} unchanged{}",
        summary.profile,
        summary.origin,
        summary.configuration,
        count(summary.binaries.len(), "binary"),
        summary.sources.len(),
        extra(summary.pruned.len(), "left out"),
        summary.written.len(),
        summary.unchanged,
        extra(summary.removed.len(), "removed"),
    ));
}

fn print_check(summary: &Summary) -> Result<()> {
    let lists = [
        ("write", short_list(summary.written.iter().map(FilePath::as_str))),
        ("remove", short_list(summary.removed.iter().map(FilePath::as_str))),
        ("build", short_list(&summary.unbuilt)),
        ("download", short_list(&summary.not_downloaded)),
    ];
    let changes = lists.into_iter().filter(|(_, names)| !names.is_empty());
    let changes: Vec<String> =
        changes.map(|(verb, names)| format!("`forge generate` would {verb} {names}")).collect();
    let bundle = &summary.workspace;
    if changes.is_empty() {
        ui::step(
            "Checked",
            format_args!("{bundle}: all {} are up to date", count(summary.unchanged, "file")),
        );
        return Ok(());
    }
    Err(Diagnostic::error(format!("{bundle} is out of date")).help(changes.join("\n")).into())
}

fn print_json(summary: &Summary, args: &Args) -> Result<()> {
    let paths = |paths: &[FilePath]| paths.iter().map(ToString::to_string).collect::<Vec<_>>();
    let mut output = json!({
        "version": 1,
        "workspace": summary.workspace,
        "profile": { "name": summary.profile, "origin": summary.origin.key() },
        "configuration": summary.configuration,
        "binaries": summary.binaries,
        "sources": summary.sources,
        "pruned": summary.pruned,
        "downloaded": summary.downloads.0,
        "written": paths(&summary.written),
        "removed": paths(&summary.removed),
        "unchanged": summary.unchanged,
    });
    if args.timings {
        let phases = summary.phases.iter();
        output["timings"] =
            phases.map(|(phase, time)| json!({ "phase": phase, "seconds": time.as_secs_f64() })).collect();
    }
    ui::json(&output)
}
