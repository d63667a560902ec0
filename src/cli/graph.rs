//! `forge graph`

use anyhow::Result;

use super::selection::SelectionArgs;
use super::{Global, ui};
use crate::cache::verdict::Verdict;
use crate::graph::export::{self, Status, View};
use crate::graph::{Node, NodeKind};
use crate::ops::RemoteAccess;
use crate::ops::select::preview;

const EXAMPLES: &str = "\
Examples:
  forge graph --format html > graph.html     A page with search, coloured by binary or source
  forge graph | dot -Tsvg > graph.svg        A picture, drawn by Graphviz
  forge graph Checkout --format mermaid      Checkout, its tests and what they need
  forge graph --json --no-binary-cache       JSON that is the same on every machine";

/// Print the dependency graph, as `generate` would make it from the local cache
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    selection: SelectionArgs,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Dot)]
    format: Format,
    /// The same as `--format json`
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Dot,
    Mermaid,
    Html,
    Json,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let (workspace, selection) =
        preview(&global.root()?, args.selection.options(), RemoteAccess::None, &ui::Terminal)?;
    let graph = &workspace.graph;
    let view = View::new(graph, |id| status(&graph[id], &selection.verdicts[id]));
    match if args.json { Format::Json } else { args.format } {
        Format::Dot => ui::data(&export::dot(&view)),
        Format::Mermaid => ui::data(&export::mermaid(&view)),
        Format::Html => ui::data(&export::html(&view)),
        Format::Json => ui::json(&view),
    }
}

fn status(node: &Node, verdict: &Verdict) -> Option<Status> {
    match (verdict, &node.kind) {
        (Verdict::Pruned, _) => None,

        (_, NodeKind::Prebuilt(_) | NodeKind::Sdk) => Some(Status::Prebuilt),
        // Xcode builds the products of the packages that it resolves.
        _ => verdict.status().or(Some(Status::Source)),
    }
}
