//! `forge graph`

use std::io::Write;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use camino::Utf8PathBuf;

use super::selection::SelectionArgs;
use super::{Global, ui};
use crate::base::diagnostic::Diagnostic;
use crate::base::log::Logged;
use crate::base::write;
use crate::cache::verdict::Verdict;
use crate::graph::export::{self, Status, View};
use crate::graph::{Graph, Node, NodeId, NodeKind, NodeSet, Platform, Product};
use crate::ops::RemoteAccess;
use crate::ops::select::preview;

const EXAMPLES: &str = "\
Examples:
  forge graph --format html > graph.html     A page with search, coloured by binary or source
  forge graph -t -d -f svg                   graph.svg, drawn by Graphviz, without tests and packages
  forge graph Checkout --format mermaid      Checkout, its tests and what they need
  forge graph --json --no-binary-cache       JSON that is the same on every machine";

/// Print the dependency graph, as `generate` would make it from the local cache
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    selection: SelectionArgs,
    /// What to print; png and svg are written to a file
    #[arg(long, short, value_enum, default_value_t = Format::Dot)]
    format: Format,
    /// The same as `--format json`
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Leave out the test targets, and what only they need
    #[arg(long, short = 't')]
    skip_test_targets: bool,
    /// Leave out packages, prebuilt binaries and SDKs
    #[arg(long, short = 'd')]
    skip_external_dependencies: bool,
    /// Show only the targets for this platform
    #[arg(long, short = 'l', value_name = "NAME", value_parser = super::xcodebuild::platform)]
    platform: Option<Platform>,
    /// Write graph.FORMAT into this folder, and print nothing
    #[arg(long, short, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    output_path: Option<Utf8PathBuf>,
    /// Open the file that is written
    #[arg(long, overrides_with = "no_open")]
    open: bool,
    /// Accepted for Tuist's sake; it is the default
    #[arg(long, hide = true)]
    no_open: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Dot,
    Mermaid,
    Html,
    Json,
    Png,
    Svg,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let (workspace, selection) =
        preview(&global.root()?, args.selection.options(), RemoteAccess::None, &ui::Terminal)?;
    let graph = &workspace.graph;
    let shown = args.shown(graph);
    let view =
        View::new(graph, |id| status(&graph[id], &selection.verdicts[id]).filter(|_| shown.contains(id)));
    let format = if args.json { Format::Json } else { args.format };
    let (text, extension) = match format {
        Format::Json if args.output_path.is_none() => return ui::json(&view),
        Format::Json => (serde_json::to_string_pretty(&view)? + "\n", "json"),
        Format::Dot => (export::dot(&view), "dot"),
        Format::Mermaid => (export::mermaid(&view), "mmd"),
        Format::Html => (export::html(&view), "html"),
        Format::Png => (export::dot(&view), "png"),
        Format::Svg => (export::dot(&view), "svg"),
    };
    let is_picture = matches!(format, Format::Png | Format::Svg);
    let Some(folder) = args.output_path.as_deref().or(is_picture.then_some(".".into())) else {
        return ui::data(&text);
    };
    let path = folder.join(format!("graph.{extension}"));
    let bytes = if is_picture { draw(&text, extension)? } else { text.into_bytes() };
    std::fs::create_dir_all(folder)
        .and_then(|()| write::replace(&path, &bytes))
        .map_err(|error| write::failure(&path, &error))?;
    ui::step("Wrote", &path);
    if args.open {
        super::generate::open_with(None, &path);
    }
    Ok(())
}

impl Args {
    fn shown(&self, graph: &Graph) -> NodeSet {
        let is_own = |id: NodeId| graph[id].project().is_some() && !graph.is_from_package(id);
        let is_wanted = |id: NodeId| {
            let is_for_platform =
                |platform| graph[id].target().is_none_or(|it| it.platform_set().contains(platform));
            !(self.skip_test_targets && graph[id].product().is_some_and(Product::is_test))
                && (!self.skip_external_dependencies || is_own(id))
                && self.platform.is_none_or(is_for_platform)
        };
        let is_filtered = self.skip_test_targets || self.platform.is_some();
        let reached =
            graph.reachable(graph.ids().filter(|&id| is_wanted(id) && (is_own(id) || !is_filtered)));
        let mut shown = NodeSet::empty(graph);
        for id in reached.iter().filter(|&id| is_wanted(id)) {
            shown.insert(id);
        }
        shown
    }
}

fn draw(dot: &str, extension: &str) -> Result<Vec<u8>> {
    let mut input = tempfile::NamedTempFile::new().context("cannot make a temporary file")?;
    input.write_all(dot.as_bytes()).context("cannot write a temporary file")?;
    let mut command = Command::new("dot");
    command.arg(format!("-T{extension}")).arg(input.path()).stdin(Stdio::null()).stderr(Stdio::inherit());
    let output = command.logged().output().map_err(|error| {
        Diagnostic::error(format!("drawing takes Graphviz, and `dot` cannot be started: {error}"))
            .help("install it with `brew install graphviz`, or use `--format html`")
    })?;
    anyhow::ensure!(output.status.success(), "`dot` failed ({})", output.status);
    Ok(output.stdout)
}

fn status(node: &Node, verdict: &Verdict) -> Option<Status> {
    match (verdict, &node.kind) {
        (Verdict::Pruned, _) => None,

        (_, NodeKind::Prebuilt(_) | NodeKind::Sdk) => Some(Status::Prebuilt),
        // Xcode builds the products of the packages that it resolves.
        _ => verdict.status().or(Some(Status::Source)),
    }
}
