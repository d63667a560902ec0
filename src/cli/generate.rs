//! `forge generate`.

use std::io::IsTerminal;
use std::process::{Command, Stdio};

use anyhow::Result;
use serde_json::json;

use super::selection::{Reach, Selection, SelectionArgs};
use super::timings::readable;
use super::workspace::{self, Workspace};
use super::{Global, progress, ui};
use crate::base::diagnostic::{Diagnostic, Severity, count, short_list};
use crate::base::path::FilePath;
use crate::cache::foreign;
use crate::cache::remote::Patience;
use crate::cache::verdict::Verdict;
use crate::effects::{self, Mode, Outcome};
use crate::graph::{BinaryForm, ForeignBuild, Graph, NodeId};

const EXAMPLES: &str = "\
Examples:
  forge generate                          Use binaries for packages and foreign builds
  forge generate --cache-profile ci       Use the profile [cache.profiles.ci]
  forge generate Checkout tag:payments    Work on these, with binaries for all they need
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
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    /// Show how long each phase took
    #[arg(long)]
    timings: bool,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let root = global.root()?;
    let (mode, reach) = if args.check {
        (Mode::Check, Reach::AskRemote)
    } else {
        (Mode::Write, Reach::Fetch(Patience::Brief))
    };
    let lock = (!args.check).then(|| workspace::lock(&root)).transpose()?;
    let mut workspace = Workspace::open(&root)?;
    workspace.saves_state = !args.check;
    let selection = Selection::of(&mut workspace, &args.selection, reach)?;
    let outcome = generate(&mut workspace, &selection, mode)?;
    drop(lock);

    selection.explain_surprises(&workspace.graph);
    let summary = Summary { workspace: &workspace, selection: &selection, outcome: &outcome };
    if args.json {
        summary.print_json(&args)?;
    }
    let result = summary.print(args.check);
    if args.timings {
        workspace
            .timings
            .phases
            .iter()
            .for_each(|(phase, time)| ui::say(format_args!("  {phase:<14} {:>8}", readable(*time))));
    }
    if args.opens() {
        open(&workspace.graph);
    }
    workspace.abandon();
    result
}

/// Maps, renders and writes. The caller holds the workspace's lock.
pub fn generate(workspace: &mut Workspace, selection: &Selection, mode: Mode) -> Result<Outcome> {
    if mode == Mode::Write {
        build_missing_outputs(workspace, selection)?;
    }
    let effects = workspace.render(&selection.verdicts.presence());
    let outcome = effects::execute(&workspace.graph.root, &effects, mode)?;
    std::mem::forget(effects);
    workspace.timings.lap("write");
    ui::report_all(&outcome.diagnostics)?;
    Ok(outcome)
}

/// Xcode reads every xcframework before it runs any script, and only a binary says how it links.
/// Other outputs are made too, so that the project indexes; if that fails, Xcode will try again.
fn build_missing_outputs(workspace: &mut Workspace, selection: &Selection) -> Result<()> {
    let graph = &workspace.graph;
    let mut linkages = Vec::new();
    for (id, build) in missing_outputs(graph, selection) {
        ui::step("Building", format_args!("{}, because {} is missing", graph[id].name, build.output.path));
        let can_wait = match build.output.form {
            BinaryForm::XcFramework => false,
            form => form == BinaryForm::Library || build.declared_linkage.is_some(),
        };
        match foreign::run(graph, &graph[id], build, &selection.configuration.name) {
            Ok(linkage) => linkages.push((id, linkage)),
            Err(error) if can_wait => ui::report(&Diagnostic { severity: Severity::Warning, ..error }),
            Err(error) => return Err(error.into()),
        }
    }
    if !linkages.is_empty() {
        workspace.set_linkages(linkages);
        workspace.timings.lap("foreign builds");
    }
    Ok(())
}

fn missing_outputs<'g>(graph: &'g Graph, selection: &Selection) -> Vec<(NodeId, &'g ForeignBuild)> {
    let from_source = graph.named().filter(|&id| matches!(selection.verdict(id), Verdict::Source(_)));
    let builds = from_source.filter_map(|id| Some((id, graph[id].foreign()?)));
    builds.filter(|(_, build)| !build.output.path.absolute(&graph.root).exists()).collect()
}

impl Args {
    fn opens(&self) -> bool {
        let attended =
            cfg!(target_os = "macos") && std::io::stdout().is_terminal() && std::env::var_os("CI").is_none();
        !self.check && !self.no_open && (self.open || (attended && !self.json))
    }
}

fn open(graph: &Graph) {
    let opener = if cfg!(target_os = "macos") { "open" } else { "xdg-open" };
    let path = graph.workspace_bundle().absolute(&graph.root);
    let status = Command::new(opener).arg(&path).stdin(Stdio::null()).stdout(Stdio::null()).status();
    if !status.is_ok_and(|status| status.success()) {
        ui::report(&Diagnostic::warning(format!("cannot open '{path}' with `{opener}`")));
    }
}

struct Summary<'a> {
    workspace: &'a Workspace,
    selection: &'a Selection,
    outcome: &'a Outcome,
}

impl Summary<'_> {
    fn names(&self, wanted: impl Fn(&Verdict) -> bool) -> Vec<&str> {
        self.selection.names(&self.workspace.graph, wanted)
    }

    fn binaries(&self) -> Vec<&str> {
        self.names(|verdict| matches!(verdict, Verdict::Binary(_) | Verdict::Remote))
    }

    fn sources(&self) -> Vec<&str> {
        self.names(|verdict| matches!(verdict, Verdict::Source(_)))
    }

    fn pruned(&self) -> Vec<&str> {
        self.names(|verdict| matches!(verdict, Verdict::Pruned | Verdict::Hollow))
    }

    fn print(&self, check: bool) -> Result<()> {
        if check {
            return self.print_check();
        }
        let Self { workspace, selection, outcome } = self;
        let extra = |number: usize, what: &str| {
            if number == 0 { String::new() } else { format!(", {number} {what}") }
        };
        let fetched = if selection.fetched == 0 {
            String::new()
        } else {
            format!(" ({} downloaded, {})", selection.fetched, progress::size(selection.fetched_bytes))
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
            count(self.binaries().len(), "binary"),
            self.sources().len(),
            extra(self.pruned().len(), "left out"),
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
            (
                "build",
                missing_outputs(graph, self.selection)
                    .iter()
                    .map(|(id, _)| graph[*id].name.as_str())
                    .collect(),
            ),
            ("download", self.names(|verdict| *verdict == Verdict::Remote)),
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
        let Self { workspace, selection, outcome } = self;
        let paths = |paths: &[FilePath]| paths.iter().map(ToString::to_string).collect::<Vec<_>>();
        let mut summary = json!({
            "version": 1,
            "workspace": workspace.graph.workspace_bundle().as_str(),
            "profile": { "name": selection.profile, "origin": selection.origin.key() },
            "configuration": selection.configuration.name,
            "binaries": self.binaries(),
            "sources": self.sources(),
            "pruned": self.pruned(),
            "downloaded": selection.fetched,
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
