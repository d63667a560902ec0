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
use crate::cache::verdict::Verdict;
use crate::effects::Mode;
use crate::graph::export::Status;
use crate::graph::{Graph, Scheme};
use crate::ops::generate::{Generated, generate};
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
    let generated = generate(&global.root()?, args.selection.options(), mode, &ui::Terminal)?;

    if args.json {
        generated.print_json(&args)?;
    }
    let result = generated.print(args.check);
    if args.timings {
        for (phase, time) in &generated.workspace.timings.phases {
            ui::say(format_args!("  {phase:<14} {:>8}", readable(*time)));
        }
    }
    if args.opens() {
        open(&generated.workspace.graph);
    }
    generated.abandon();
    result
}

/// Prints the first run, and after it only those that change something or end a failure.
fn keep_generating(global: &Global, args: &Args) -> Result<()> {
    let (mut is_first, mut must_open) = (true, args.opens());
    let mut last_failure = None;
    watch(&global.root()?, args.selection.options(), &ui::Terminal, |result| {
        match result {
            Ok(generated) => {
                let is_changed =
                    !generated.outcome.written.is_empty() || !generated.outcome.removed.is_empty();
                if last_failure.take().is_some() || is_first || is_changed {
                    generated.print(false)?;
                }
                if std::mem::take(&mut must_open) {
                    open(&generated.workspace.graph);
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

fn open(graph: &Graph) {
    open_with(selected_xcode(), &graph.workspace_bundle().absolute(&graph.root));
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

impl Generated {
    /// Binaries are built without sanitizers, whatever a scheme says.
    fn note_sanitizers(&self) {
        let graph = &self.workspace.graph;
        let sanitizes =
            |it: &&Scheme| !it.run.checks.sanitizers.is_empty() || !it.test.checks.sanitizers.is_empty();
        let schemes = short_list(graph.schemes.iter().filter(sanitizes).map(|scheme| &scheme.name));
        if !schemes.is_empty() && !self.names(Status::Binary).is_empty() {
            let note = Diagnostic::note(format!(
                "the sanitizers of {schemes} do not see into binaries from the cache"
            ));
            ui::report(&note.help("generate with --no-binary-cache to check all the code"));
        }
    }

    fn names(&self, status: Status) -> Vec<&str> {
        self.selection.names_with(&self.workspace.graph, status)
    }

    fn print(&self, check: bool) -> Result<()> {
        if check {
            return self.print_check();
        }
        self.note_sanitizers();
        let Self { workspace, selection, outcome, .. } = self;
        let extra = |number: usize, what: &str| {
            if number == 0 { String::new() } else { format!(", {number} {what}") }
        };
        let fetched = match selection.downloads() {
            (0, _) => String::new(),
            (entries, bytes) => format!(" ({entries} downloaded, {})", progress::size(bytes)),
        };
        ui::step(
            "Generated",
            format_args!("{} in {}", workspace.graph.workspace_bundle(), readable(workspace.timings.total())),
        );
        ui::say(format_args!(
            "  profile  {} ({}), {}\n  targets  {}{fetched}, {} from source{}\n  files    {} written, {} unchanged{}",
            selection.profile,
            selection.origin,
            selection.configuration.name,
            count(self.names(Status::Binary).len(), "binary"),
            self.names(Status::Source).len(),
            extra(self.names(Status::Pruned).len(), "left out"),
            outcome.written.len(),
            outcome.unchanged,
            extra(outcome.removed.len(), "removed"),
        ));
        Ok(())
    }

    fn print_check(&self) -> Result<()> {
        let graph = &self.workspace.graph;
        let bundle = graph.workspace_bundle();
        let lists = [
            ("write", self.outcome.written.iter().map(FilePath::as_str).collect()),
            ("remove", self.outcome.removed.iter().map(FilePath::as_str).collect()),
            ("build", self.unbuilt()),
            ("download", self.selection.names(graph, |verdict| *verdict == Verdict::Remote)),
        ];
        let changes = lists.into_iter().filter(|(_, names)| !names.is_empty());
        let changes: Vec<String> = changes
            .map(|(verb, names)| format!("`forge generate` would {verb} {}", short_list(names)))
            .collect();
        if changes.is_empty() {
            ui::step(
                "Checked",
                format_args!("{bundle}: all {} are up to date", count(self.outcome.unchanged, "file")),
            );
            return Ok(());
        }
        Err(Diagnostic::error(format!("{bundle} is out of date")).help(changes.join("\n")).into())
    }

    fn print_json(&self, args: &Args) -> Result<()> {
        let Self { workspace, selection, outcome, .. } = self;
        let paths = |paths: &[FilePath]| paths.iter().map(ToString::to_string).collect::<Vec<_>>();
        let mut summary = json!({
            "version": 1,
            "workspace": workspace.graph.workspace_bundle().as_str(),
            "profile": { "name": selection.profile, "origin": selection.origin.key() },
            "configuration": selection.configuration.name,
            "binaries": self.names(Status::Binary),
            "sources": self.names(Status::Source),
            "pruned": self.names(Status::Pruned),
            "downloaded": selection.downloads().0,
            "written": paths(&outcome.written),
            "removed": paths(&outcome.removed),
            "unchanged": outcome.unchanged,
        });
        if args.timings {
            let phases = workspace.timings.phases.iter();
            summary["timings"] = phases
                .map(|(phase, time)| json!({ "phase": phase, "seconds": time.as_secs_f64() }))
                .collect();
        }
        ui::json(&summary)
    }
}
