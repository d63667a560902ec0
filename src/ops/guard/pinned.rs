//! Binaries of pinned packages whose checkouts have been edited. A hash has only the pin, so it
//! cannot tell, and the edit would be left out of the build without a word.

use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::graph::{Graph, NodeId, NodeSet};
use crate::ops::checkouts::Edits;
use crate::scan::{Clock, SavedStamps, Scan, Stamps};

const STAMPS_FILE: &str = "checkout-stamps-v1";

/// Those of `ids` that an edit reaches, each with the file. Git is asked only if a file of some
/// package has been touched since it last found none.
pub fn edited(graph: &Graph, ids: &[NodeId], saves_state: bool) -> Vec<(NodeId, FilePath)> {
    if !ids.iter().any(|&id| is_pinned(graph, id)) {
        return Vec::new();
    }
    let files = files(graph);
    // This also notes them among what the run rests on.
    let paths: Vec<_> = files.iter().map(|file| file.absolute(&graph.root)).collect();
    let mut key = blake3::Hasher::new();
    let pins = graph.projects.iter().filter_map(|project| project.package.as_ref()?.pin.as_deref());
    for text in pins.chain(files.iter().map(FilePath::as_str)) {
        key.update(text.as_bytes()).update(&[0]);
    }
    let key = Digest::from(key.finalize());
    if SavedStamps::load(&graph.root, STAMPS_FILE, &key).is_some_and(|saved| saved.hold()) {
        return Vec::new();
    }

    let clock = if saves_state { Clock::now(&graph.root) } else { None };
    let pinned = NodeSet::matching(graph, |id| is_pinned(graph, id));
    let edits = Edits::find(graph, &pinned);
    let mut edited: Vec<_> =
        pinned.iter().filter_map(|id| Some((id, edits.of_target(graph, id)?.path.clone()))).collect();
    if let Some(clock) = clock.filter(|_| edited.is_empty()) {
        let stamps = Stamps::take(clock, &Scan::new(&graph.root), &paths);
        SavedStamps::save(&graph.root, STAMPS_FILE, &key, &[&stamps.table()]);
    }
    edited.retain(|(id, _)| ids.contains(id));
    edited
}

/// The files of all targets of pinned packages.
fn files(graph: &Graph) -> Vec<FilePath> {
    let targets = graph.targets().filter(|(id, _)| is_pinned(graph, *id));
    targets.flat_map(|(_, target)| target.files()).map(|file| file.path.clone()).collect()
}

fn is_pinned(graph: &Graph, id: NodeId) -> bool {
    graph[id].project().is_some_and(|project| graph[project].is_pinned())
}
