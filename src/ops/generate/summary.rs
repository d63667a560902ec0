//! What a run of `generate` has to tell.

use std::time::Duration;

use camino::Utf8PathBuf;
use serde::{Deserialize, Serialize};

use super::Generated;
use crate::base::path::FilePath;
use crate::cache::profile::Origin;
use crate::cache::verdict::Verdict;
use crate::graph::export::Status;
use crate::ops::foreign;

/// The fields that are skipped are those that a run with nothing to do does not share with the one before it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Summary {
    /// The name of the `.xcworkspace`, which is in the root.
    pub workspace: String,
    pub profile: String,
    pub origin: Origin,
    pub configuration: String,
    pub binaries: Vec<String>,
    pub sources: Vec<String>,
    pub pruned: Vec<String>,
    pub unchanged: usize,
    #[serde(skip)]
    pub root: Utf8PathBuf,
    #[serde(skip)]
    pub written: Vec<FilePath>,
    #[serde(skip)]
    pub removed: Vec<FilePath>,
    /// How many entries, and their compressed size.
    #[serde(skip)]
    pub downloads: (usize, u64),
    /// The foreign builds that a run would have to start. Empty unless it only checked.
    #[serde(skip)]
    pub unbuilt: Vec<String>,
    /// What it would have to download, likewise.
    #[serde(skip)]
    pub not_downloaded: Vec<String>,
    #[serde(skip)]
    pub phases: Vec<(&'static str, Duration)>,
    #[serde(skip)]
    pub time: Duration,
}

impl Summary {
    pub fn of(generated: &Generated) -> Self {
        let Generated { workspace, selection, outcome, .. } = generated;
        let graph = &workspace.graph;
        let owned = |names: Vec<&str>| names.into_iter().map(str::to_owned).collect();
        let unbuilt = foreign::missing_outputs(graph, selection);
        Self {
            workspace: graph.workspace_bundle().to_string(),
            profile: selection.profile.clone(),
            origin: selection.origin,
            configuration: selection.configuration.name.clone(),
            binaries: owned(selection.names_with(graph, Status::Binary)),
            sources: owned(selection.names_with(graph, Status::Source)),
            pruned: owned(selection.names_with(graph, Status::Pruned)),
            unchanged: outcome.unchanged,
            root: graph.root.clone(),
            written: outcome.written.clone(),
            removed: outcome.removed.clone(),
            downloads: selection.downloads(),
            unbuilt: unbuilt.iter().map(|(id, _)| graph[*id].name.clone()).collect(),
            not_downloaded: owned(selection.names(graph, |verdict| *verdict == Verdict::Remote)),
            phases: workspace.timings.phases.clone(),
            time: workspace.timings.total(),
        }
    }
}
