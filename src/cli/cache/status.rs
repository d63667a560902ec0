//! `forge cache status`.

use anyhow::Result;
use serde::Serialize;
use serde_json::json;

use crate::base::digest::Digest;
use crate::cache::verdict::Verdict;
use crate::cli::selection::SelectionArgs;
use crate::cli::{Global, ui};
use crate::graph::{Graph, NodeId};
use crate::ops::RemoteAccess;
use crate::ops::select::{Selection, preview};

const EXAMPLES: &str = "\
Examples:
  forge cache status --cache-profile ci     What `forge generate --cache-profile ci` would do
  forge cache status Checkout               What `forge generate Checkout` would do";

/// Say for each target whether `generate` would use a binary or its source, and why
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    selection: SelectionArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
    // These change nothing, so that a command line of `generate` can be reused.
    #[arg(long = "open", hide = true)]
    _open: bool,
    #[arg(long = "no-open", hide = true)]
    _no_open: bool,
    #[arg(long = "timings", hide = true)]
    _timings: bool,
}

#[derive(Serialize)]
struct Row<'a> {
    name: &'a str,
    /// `binary`, `source` or `pruned`.
    status: &'static str,
    reason: &'static str,
    explanation: String,
    /// Only for what was looked up.
    hash: Option<Digest>,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let (workspace, selection) =
        preview(&global.root()?, args.selection.options(), RemoteAccess::Ask, &ui::Terminal)?;
    let graph = &workspace.graph;
    let mut rows: Vec<Row> = graph.named().filter_map(|id| row(graph, &selection, id)).collect();
    rows.sort_by_key(|row| row.name);
    let Selection { profile, origin, configuration, .. } = &selection;
    if args.json {
        let profile = json!({ "name": profile, "origin": origin.key() });
        return ui::json(
            &json!({ "version": 1, "profile": profile, "configuration": configuration.name, "targets": rows }),
        );
    }
    ui::step("Profile", format_args!("{profile} ({origin}), {}", configuration.name));
    let width = rows.iter().map(|row| row.name.chars().count()).max().unwrap_or_default();
    ui::data(
        &rows
            .iter()
            .map(|row| format!("{:<width$}  {}  {}\n", row.name, row.status, row.explanation))
            .collect::<String>(),
    )
}

fn row<'a>(graph: &'a Graph, selection: &Selection, id: NodeId) -> Option<Row<'a>> {
    let verdict = &selection.verdicts[id];
    let (reason, explanation) = match verdict {
        Verdict::Binary(_) => ("local", "it is in the local cache".to_owned()),
        Verdict::Remote => ("remote", "it is in the remote cache".to_owned()),
        Verdict::NothingToBuild => ("no-code", "it has nothing to build".to_owned()),
        Verdict::Source(reason) => (reason.key(), reason.describe(graph, id, &selection.profile)),
        Verdict::Candidate | Verdict::Pruned | Verdict::NotATarget => return None,
    };
    let hash = selection.hashes.as_ref().and_then(|hashes| hashes.get(id));
    Some(Row { name: &graph[id].name, status: verdict.status()?.name(), reason, explanation, hash })
}
