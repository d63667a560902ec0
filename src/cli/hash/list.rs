//! `forge hash cache` and `forge hash test`.

use anyhow::Result;
use camino::{Utf8Path, Utf8PathBuf};
use serde_json::json;

use crate::base::diagnostic::Diagnostic;
use crate::base::write;
use crate::cli::workspace::Workspace;
use crate::cli::{Global, ui};
use crate::graph::{Node, NodeId};
use crate::hash::Snapshot;

#[derive(clap::Args)]
pub struct Args {
    /// The configuration to hash for [default: cache.default-configuration, or Debug]
    #[arg(long, short, value_name = "NAME")]
    configuration: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also save a snapshot of the whole graph, for `forge hash diff`
    #[arg(long, value_name = "FILE")]
    save: Option<Utf8PathBuf>,
}

pub fn run(global: &Global, args: Args, kind: &str, is_listed: fn(&Node) -> bool) -> Result<()> {
    let mut workspace = Workspace::open(&global.root()?)?;
    let configuration = workspace.configuration(args.configuration.as_deref())?;
    let all: Vec<NodeId> = workspace.graph.named().collect();
    let mut listed: Vec<NodeId> = all.iter().copied().filter(|&id| is_listed(&workspace.graph[id])).collect();
    workspace.graph.sort_by_name(&mut listed);
    let hashes = workspace.hash(
        if args.save.is_some() { &all } else { &listed },
        &configuration,
        args.save.is_some(),
    )?;
    let graph = &workspace.graph;
    if let Some(path) = &args.save {
        let snapshot = Snapshot::of(graph, &hashes, &configuration.name);
        save(path, &snapshot).map_err(|error| write::failure(path, &error))?;
    }
    if listed.is_empty() {
        ui::report(&Diagnostic::warning(format!("the workspace has no {kind} targets")));
    }
    let pairs = listed.iter().map(|&id| (&graph[id].name, hashes[id]));
    if args.json {
        let hashes: serde_json::Map<_, _> = pairs.map(|(name, hash)| (name.clone(), json!(hash))).collect();
        ui::json(&json!({ "version": 1, "configuration": configuration.name, "hashes": hashes }))?;
    } else {
        ui::data(&pairs.map(|(name, hash)| format!("{name} - {hash}\n")).collect::<String>())?;
    }
    workspace.abandon();
    Ok(())
}

/// By rename, so that an earlier snapshot is never left half overwritten.
fn save(path: &Utf8Path, snapshot: &Snapshot) -> std::io::Result<()> {
    let mut bytes = serde_json::to_vec(snapshot)?;
    bytes.push(b'\n');
    if path.symlink_metadata().is_ok_and(|existing| !existing.is_file()) {
        // Such as /dev/stdout, which a rename would replace.
        return std::fs::write(path, bytes);
    }
    write::replace(path, &bytes)
}
