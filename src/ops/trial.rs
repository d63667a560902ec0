//! Generates from manifests that are not on disk, and writes nothing.

use camino::Utf8Path;

use super::Workspace;
use super::generate::render;
use crate::base::diagnostic::{Diagnostics, Severity};
use crate::base::path::FilePath;
use crate::effects::{self, Effect, Mode};
use crate::graph::{NodeMap, Presence};
use crate::import::Trial;
use crate::load;

/// `drafts` has each manifest's folder and text, the root's first. Every target stays source.
pub fn generate(root: &Utf8Path, drafts: &[(FilePath, String)]) -> Trial {
    let mut found = Diagnostics::default();
    let workspace =
        Workspace::load_with(root, &mut found, |scan, found| load::load_drafts(scan, drafts, found));
    found.0.retain(|it| it.severity == Severity::Error);
    let mut trial = Trial { errors: found, ..Trial::default() };
    let Some(mut workspace) = workspace else { return trial };
    let on_edges = trial.errors.0.iter().filter(|it| matches!(it.code, Some("product-pair" | "platform")));
    for error in on_edges {
        for node in
            workspace.graph.nodes.iter().filter(|node| error.message.contains(&format!("'{}'", node.name)))
        {
            if node
                .dependencies
                .iter()
                .any(|edge| edge.origin.as_ref() == error.labels.first().map(|it| &it.at))
            {
                trial.refused.insert(node.name.clone());
            }
        }
    }
    let presence = NodeMap::new(&workspace.graph, |_| Presence::Source);
    let (_, effects) =
        render(workspace.graph, &workspace.order, &workspace.linking, &presence, &mut workspace.timings);
    if let Err(error) = effects::execute(root, &effects, Mode::Check) {
        trial.errors.push(error);
    }
    for effect in effects {
        let (path, bytes) = match effect {
            Effect::File { path, bytes } => (path, bytes),
            Effect::LargeFile { path, pieces } => (path, pieces.to_vec()),
            _ => continue,
        };
        trial.files.insert(path, String::from_utf8_lossy(&bytes).into_owned());
    }
    trial
}
