//! What `generate` leaves for the guard: the hash of each binary, and what it takes to hash again.

use std::collections::{BTreeMap, BTreeSet};

use camino::Utf8Path;
use serde::{Deserialize, Serialize};

use super::causes;
use super::origin::Origin;
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::base::text;
use crate::cache::verdict::Verdict;
use crate::effects::Effect;
use crate::graph::{NodeId, Variant};
use crate::hash::{self, ScriptOutputs};
use crate::mappers::guard::record_path;
use crate::ops::select::Selection;
use crate::ops::{Reporter, Workspace};

const VERSION: u32 = 1;

/// A generated file, so it holds only what follows from the checkout and the choice of binaries.
#[derive(Serialize, Deserialize)]
pub struct Record {
    version: u32,
    pub(super) cache_version: String,
    pub(super) configuration: String,
    pub(super) is_debug: bool,
    pub(super) toolchain: String,
    pub(super) scripts: Vec<InputScript>,
    pub(super) binaries: BTreeMap<String, Digest>,
}

/// A `{ script = … }` input of a binary.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct InputScript {
    pub folder: String,
    pub text: String,
    pub output: Digest,
}

impl Record {
    /// `None` if the workspace gets no guard. The graph must not have been mapped yet.
    pub fn of(workspace: &Workspace, selection: &Selection) -> Option<Self> {
        let (graph, hashes) = (&workspace.graph, selection.hashes.as_ref()?);
        let replaced = replaced(workspace, selection);
        if replaced.is_empty() || workspace.cache_spec().is_some_and(|cache| cache.guard == Some(false)) {
            return None;
        }
        let mut used = BTreeSet::new();
        for node in graph.reachable(replaced.iter().copied()).iter().map(|id| &graph[id]) {
            let inputs = node.target().map(|it| &it.hash_inputs).or(node.foreign().map(|it| &it.inputs));
            if let Some((inputs, project)) = inputs.zip(node.project()) {
                used.extend(
                    inputs.scripts.iter().map(|script| (graph[project].folder.clone(), script.clone())),
                );
            }
        }
        let scripts = hashes.script_outputs.iter().filter(|(key, _)| used.contains(*key));
        Some(Self {
            version: VERSION,
            cache_version: hash::CACHE_VERSION.into(),
            configuration: selection.configuration.name.clone(),
            is_debug: selection.configuration.variant == Variant::Debug,
            // Foreign builds do not depend on it.
            toolchain: if replaced.iter().any(|&id| graph[id].target().is_some()) {
                hashes.toolchain.clone()
            } else {
                String::new()
            },
            scripts: scripts
                .map(|((folder, text), &output)| InputScript {
                    folder: folder.as_str().into(),
                    text: text.clone(),
                    output,
                })
                .collect(),
            binaries: replaced.iter().map(|&id| (graph[id].name.clone(), hashes[id])).collect(),
        })
    }

    /// With the digest of the file. `None` if the workspace has no guard.
    pub(super) fn read(root: &Utf8Path) -> Result<Option<(Self, Digest)>, Diagnostic> {
        let path = record_path();
        if !super::is_in(root) {
            return Ok(None);
        }
        let bytes =
            text::read_bytes(&path.absolute(root), path.as_str(), text::MAX_TEXT_BYTES).unwrap_or_default();
        match serde_json::from_slice::<Self>(&bytes) {
            Ok(record) if record.version == VERSION => Ok(Some((record, Digest::of(&bytes)))),
            _ => Err(Diagnostic::error(format!(
                "the cached binaries cannot be checked: {path} is damaged, or from another version of forge. Run `forge generate` in {root}"
            ))),
        }
    }

    pub fn effect(&self) -> Effect {
        Effect::file(record_path(), self.text())
    }

    pub fn text(&self) -> String {
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }

    /// Saves what belongs to this machine, and what lets the guard name the file that changed.
    pub fn save_state(&self, workspace: &Workspace, selection: &Selection, reporter: &dyn Reporter) {
        let (root, digest) = (&workspace.graph.root, Digest::of(self.text().as_bytes()));
        let earlier = Origin::saved(root);
        if let Some(hashes) = &selection.hashes
            && earlier.as_ref().is_none_or(|earlier| earlier.record != digest)
        {
            causes::save_files(
                root,
                hashes,
                workspace.graph.reachable(replaced(workspace, selection)).iter(),
                &digest,
            );
        }
        Origin::save(workspace, selection, self, digest, earlier, reporter);
    }

    pub(super) fn script_outputs(&self) -> ScriptOutputs {
        self.scripts.iter().map(|it| ((FilePath::new(&it.folder), it.text.clone()), it.output)).collect()
    }
}

fn replaced(workspace: &Workspace, selection: &Selection) -> Vec<NodeId> {
    workspace.graph.named().filter(|&id| matches!(selection.verdicts[id], Verdict::Binary(_))).collect()
}
