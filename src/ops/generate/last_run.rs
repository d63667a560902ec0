//! What `generate` remembers of its last run, so that it need not work out again what it knows.
//!
//! If all that the last run looked at is as it was, its summary is repeated. If only hashed files have
//! changed and the same binaries are chosen, the files that it wrote are still right, and none is rendered.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use camino::Utf8Path;
use serde::{Deserialize, Serialize};

use super::Summary;
use super::warnings::Warnings;
use crate::base::digest::Digest;
use crate::base::log::OrLog;
use crate::base::state;
use crate::ops::Reporter;
use crate::ops::install::limits;
use crate::ops::lookup::Answers;
use crate::ops::select::Options;
use crate::ops::workspace::Metadata;
use crate::scan::SavedStamps;

const FILE_NAME: &str = "last-run-v1";
/// Shells set these anew for each command, and they steer nothing that is generated.
const PASSING_VARIABLES: [&str; 5] = ["_", "FORGE_LOG", "OLDPWD", "PWD", "SHLVL"];

#[derive(Serialize, Deserialize)]
pub struct Facts {
    /// Of all that the generated files follow from. `None` if some of it was too new to tell.
    pub basis: Option<Digest>,
    /// False if a process or the remote was asked, and might answer otherwise now.
    pub rests_on_files_alone: bool,
    pub answers: Answers,
    pub warnings: Warnings,
    pub summary: Summary,
}

/// Tables of [`Stamps`](crate::scan::Stamps).
pub struct Tables<'a> {
    /// All that was looked at, but for the next two.
    pub inputs: &'a [u8],
    pub outputs: &'a [u8],
    pub hashed: &'a [u8],
}

pub struct LastRun<'a> {
    root: &'a Utf8Path,
    facts: Facts,
    bytes: Arc<Vec<u8>>,
    inputs: SavedStamps,
    hashed: SavedStamps,
    /// Where their table is in `bytes`.
    outputs: Range<usize>,
    outputs_hold: OnceCell<bool>,
}

/// Stands for all that a run depends on and no file holds. Settings and manifests can read any variable.
pub fn key(root: &Utf8Path, options: Options) -> Digest {
    let mut variables: Vec<_> = std::env::vars_os().collect();
    variables.retain(|(name, _)| !PASSING_VARIABLES.iter().any(|passing| name == passing));
    variables.sort();
    let (program, limits) = (std::env::current_exe().ok(), limits());
    let text = format!("{program:?} {root:?} {options:?} {} {} {variables:?}", limits.locked, limits.offline);
    Digest::of(text.as_bytes())
}

impl<'a> LastRun<'a> {
    /// `None` if it had another key, or its file is missing or damaged.
    pub fn read(root: &'a Utf8Path, key: &Digest) -> Option<Self> {
        let bytes = Arc::new(state::load(root, FILE_NAME).filter(|bytes| bytes.starts_with(&key.0))?);
        let mut end = key.0.len();
        let mut next_part = || {
            let length = u64::from_le_bytes(*bytes.get(end..)?.first_chunk()?);
            let start = end + size_of::<u64>();
            end = start.checked_add(length.try_into().ok()?).filter(|end| *end <= bytes.len())?;
            Some(start..end)
        };
        let facts = serde_json::from_slice(&bytes[next_part()?]).ok()?;
        let inputs = SavedStamps::new(root, &bytes, next_part()?)?;
        let outputs = next_part()?;
        let hashed = SavedStamps::new(root, &bytes, next_part()?)?;
        Some(Self { root, facts, bytes, inputs, hashed, outputs, outputs_hold: OnceCell::new() })
    }

    pub fn save(root: &Utf8Path, key: &Digest, facts: &Facts, tables: Tables) {
        let Some(facts) = serde_json::to_vec(facts).or_log("remember this run") else { return };
        let parts = [&facts[..], tables.inputs, tables.outputs, tables.hashed];
        let mut bytes = Vec::with_capacity(parts.iter().map(|part| part.len() + 32).sum());
        bytes.extend_from_slice(&key.0);
        for part in parts {
            bytes.extend_from_slice(&(part.len() as u64).to_le_bytes());
            bytes.extend_from_slice(part);
        }
        state::save(root, FILE_NAME, bytes);
    }

    /// For a new run, which is likely to look at the same folders and files.
    pub fn metadata(&self) -> Metadata {
        self.hashed.look_ahead();
        Metadata { folders: self.inputs.clone(), files: self.hashed.clone() }
    }

    fn outputs_hold(&self) -> bool {
        let outputs = || SavedStamps::new(self.root, &self.bytes, self.outputs.clone());
        *self.outputs_hold.get_or_init(|| outputs().is_some_and(|outputs| outputs.hold()))
    }

    /// Says all that it said again, if nothing has changed since.
    pub fn repeat(&self, reporter: &dyn Reporter) -> Option<Summary> {
        // The cheapest come first.
        let is_unchanged = self.facts.rests_on_files_alone
            && self.inputs.hold()
            && self.outputs_hold()
            && self.hashed.hold()
            && self.facts.answers.hold();
        if !is_unchanged {
            return None;
        }
        tracing::debug!("nothing has changed since the last run");
        self.facts.warnings.repeat(reporter);
        Some(Summary { root: self.root.to_owned(), ..self.facts.summary.clone() })
    }

    /// The number of its files and their stamps, if they follow from the same basis and are untouched.
    pub fn outputs_for(&self, basis: Option<Digest>) -> Option<(usize, Vec<u8>)> {
        let are_right = basis.is_some() && basis == self.facts.basis && self.outputs_hold();
        are_right.then(|| (self.facts.summary.unchanged, self.bytes[self.outputs.clone()].to_vec()))
    }
}
