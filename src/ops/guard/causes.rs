//! Naming what made a binary out of date.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use camino::Utf8Path;
use rustc_hash::FxHashSet;

use crate::base::diagnostic::short_list;
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::base::{pins, state};
use crate::graph::{NodeId, NodeKind};
use crate::hash::Hashes;
use crate::ops::Workspace;
use crate::scan::path_table;

const FILE_NAME: &str = "guard-files-v1";

/// The files in these nodes' hashes. A list that several share comes once.
pub fn files_of(
    hashes: &Hashes,
    ids: impl Iterator<Item = NodeId>,
) -> impl Iterator<Item = &(FilePath, Digest)> {
    let mut seen = FxHashSet::default();
    let groups = ids.flat_map(|id| hashes.files(id)).filter(move |group| seen.insert(Arc::as_ptr(group)));
    groups.flat_map(|group| group.iter())
}

pub fn save_files(root: &Utf8Path, hashes: &Hashes, ids: impl Iterator<Item = NodeId>, record: &Digest) {
    let mut table = record.0.to_vec();
    for (path, digest) in files_of(hashes, ids) {
        path_table::push(&mut table, (path.as_str(), &digest.0));
    }
    state::save(root, FILE_NAME, table);
}

/// `stale` names the binaries whose hashes are not the recorded ones.
pub fn describe(workspace: &Workspace, hashes: &Hashes, stale: &BTreeSet<&str>, record: &Digest) -> String {
    let graph = &workspace.graph;
    let mut in_order = workspace.order.iter().copied();
    let Some(first) =
        in_order.find(|&id| graph[id].project().is_some() && stale.contains(graph[id].name.as_str()))
    else {
        return "the manifest no longer has such a target".into();
    };
    let bytes = state::load(&graph.root, FILE_NAME).unwrap_or_default();
    let Some(before) = bytes.strip_prefix(&record.0).and_then(path_table::rows) else {
        return format!("an input of {} has changed", graph[first].name);
    };
    let before: BTreeMap<&str, _> = before.into_iter().collect();
    let now: BTreeMap<&str, _> =
        files_of(hashes, graph.ids()).map(|(path, digest)| (path.as_str(), &digest.0)).collect();
    let changed = now.keys().filter(|&path| before.get(path).is_some_and(|old| *old != now[path]));
    let added = now.keys().filter(|&path| !before.contains_key(path));
    let removed = before.keys().filter(|&path| !now.contains_key(path) && !graph.root.join(path).exists());
    let lists: [(Vec<&&str>, &str); 3] = [
        (changed.collect(), "changed"),
        (added.collect(), "been added"),
        (removed.collect(), "been removed"),
    ];
    let mut causes = Vec::new();
    for (paths, what) in lists.into_iter().filter(|(paths, _)| !paths.is_empty()) {
        let verb = if paths.len() == 1 { "has" } else { "have" };
        causes.push(format!("{} {verb} {what}", short_list(paths)));
    }
    if !causes.is_empty() {
        return causes.join("; ");
    }

    let node = &graph[first];
    let uses_xcode_package =
        node.dependencies.iter().any(|edge| matches!(graph[edge.to].kind, NodeKind::Package(_)));
    match &node.origin {
        Some(at) if !graph.is_from_package(first) => {
            let pins =
                if uses_xcode_package { format!(", or {}", graph.package_pins()) } else { String::new() };
            format!(
                "what the manifest says of {} has changed ({}:{}{pins})",
                node.name,
                at.file.name,
                at.line()
            )
        }
        _ => format!("the package of {} has changed, in {} or in the manifest", node.name, pins::FILE_NAME),
    }
}
