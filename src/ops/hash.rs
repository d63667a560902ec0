//! Hashes for people to read and compare.

use anyhow::Result;
use camino::Utf8Path;

use super::{Reporter, Workspace};
use crate::base::write;
use crate::graph::{Node, NodeId};
use crate::hash::{Hashes, Snapshot};

pub struct Hashed {
    pub workspace: Workspace,
    pub configuration: String,
    /// The nodes that were asked for, by name.
    pub listed: Vec<NodeId>,
    pub hashes: Hashes,
}

/// Hashes the nodes of one kind. With `save`, it also writes a snapshot of the whole graph there.
pub fn list(
    root: &Utf8Path,
    configuration: Option<&str>,
    is_listed: fn(&Node) -> bool,
    save: Option<&Utf8Path>,
    reporter: &dyn Reporter,
) -> Result<Hashed> {
    let mut workspace = Workspace::open(root, reporter)?;
    let configuration = workspace.configuration(configuration)?;
    let all: Vec<NodeId> = workspace.graph.named().collect();
    let mut listed: Vec<NodeId> = all.iter().copied().filter(|&id| is_listed(&workspace.graph[id])).collect();
    workspace.graph.sort_by_name(&mut listed);
    let hashes = if let Some(path) = save {
        let hashes = workspace.hash_and_explain(&all, &configuration)?;
        let snapshot = Snapshot::of(&workspace.graph, &hashes, &configuration.name);
        save_snapshot(path, &snapshot).map_err(|error| write::failure(path, &error))?;
        hashes
    } else {
        workspace.hash(&listed, &configuration)?
    };
    Ok(Hashed { workspace, configuration: configuration.name, listed, hashes })
}

/// Hashes one target, and keeps what went into its hash.
pub fn explain(
    root: &Utf8Path,
    configuration: Option<&str>,
    target: &str,
    reporter: &dyn Reporter,
) -> Result<Hashed> {
    let mut workspace = Workspace::open(root, reporter)?;
    let listed = vec![workspace.graph.find(target)?];
    let configuration = workspace.configuration(configuration)?;
    let hashes = workspace.hash_and_explain(&listed, &configuration)?;
    Ok(Hashed { workspace, configuration: configuration.name, listed, hashes })
}

/// The snapshot of the checkout as it is.
pub fn snapshot(root: &Utf8Path, configuration: Option<&str>, reporter: &dyn Reporter) -> Result<Snapshot> {
    let mut workspace = Workspace::open(root, reporter)?;
    let configuration = workspace.configuration(configuration)?;
    let all: Vec<NodeId> = workspace.graph.named().collect();
    let hashes = workspace.hash_and_explain(&all, &configuration)?;
    Ok(Snapshot::of(&workspace.graph, &hashes, &configuration.name))
}

/// By rename, so that an earlier snapshot is never left half overwritten.
fn save_snapshot(path: &Utf8Path, snapshot: &Snapshot) -> std::io::Result<()> {
    let mut bytes = serde_json::to_vec(snapshot)?;
    bytes.push(b'\n');
    if path.symlink_metadata().is_ok_and(|existing| !existing.is_file()) {
        // Such as /dev/stdout, which a rename would replace.
        return std::fs::write(path, bytes);
    }
    write::replace(path, &bytes)
}
