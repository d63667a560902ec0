//! `forge hash cache` and `forge hash test`.

use anyhow::Result;
use camino::Utf8PathBuf;
use serde_json::json;

use crate::base::diagnostic::Diagnostic;

use crate::cli::{Global, ui};
use crate::graph::Node;
use crate::ops::hash::{self, Hashed};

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

impl Args {
    pub fn for_configuration(configuration: Option<String>) -> Self {
        Self { configuration, json: false, save: None }
    }
}

pub fn run(global: &Global, args: Args, kind: &str, is_listed: fn(&Node) -> bool) -> Result<()> {
    let Hashed { workspace, configuration, listed, hashes } = hash::list(
        &global.root()?,
        args.configuration.as_deref(),
        is_listed,
        args.save.as_deref(),
        &ui::Terminal,
    )?;
    let graph = &workspace.graph;
    if listed.is_empty() {
        ui::report(&Diagnostic::warning(format!("the workspace has no {kind} targets")));
    }
    let pairs = listed.iter().map(|&id| (&graph[id].name, hashes[id]));
    if args.json {
        let hashes: serde_json::Map<_, _> = pairs.map(|(name, hash)| (name.clone(), json!(hash))).collect();
        ui::json(&json!({ "version": 1, "configuration": configuration, "hashes": hashes }))?;
    } else {
        ui::data(&pairs.map(|(name, hash)| format!("{name} - {hash}\n")).collect::<String>())?;
    }
    workspace.abandon();
    Ok(())
}
