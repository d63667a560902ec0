//! Asking the store, and then the remote, for entries.

use std::collections::BTreeSet;

use anyhow::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Reporter, Workspace};
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::reads;
use crate::cache::remote::{Remote, StallTimeout};
use crate::cache::store::{Lookup, Store};
use crate::cache::verdict::{Reason, Verdict};
use crate::graph::{Graph, NodeId};
use crate::hash::Hashes;

/// How far to look for what the store lacks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RemoteAccess {
    None,
    /// Asks the remote what it has, and changes nothing.
    Ask,
    /// Downloads, and marks the entries as in use.
    Fetch(StallTimeout),
}

/// Where entries are kept, and how this run came by them. While it lives, pruning spares those in use.
pub struct Cache {
    pub store: Store,
    pub remote: Option<Remote>,
    access: RemoteAccess,
    /// Missing from the store once, so that they are asked of the remote and warned about only once.
    missed: BTreeSet<Digest>,
    pub downloaded: BTreeSet<Digest>,
    /// Compressed.
    pub downloaded_bytes: u64,
    pub answers: Answers,
}

/// What the store said of some keys.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Answers {
    keys: Vec<Digest>,
    digests: Vec<Digest>,
}

impl Answers {
    /// Asks again, which counts as a use of the entries.
    pub fn hold(&self) -> bool {
        self.keys.is_empty()
            || Store::from_environment().is_ok_and(|store| {
                store.mark_used(&self.keys);
                self.keys
                    .par_iter()
                    .zip(&self.digests)
                    .all(|(key, digest)| digest_of(&store.lookup(key)) == *digest)
            })
    }
}

fn digest_of(lookup: &Lookup) -> Digest {
    Digest::of(format!("{lookup:?}").as_bytes())
}

impl Cache {
    pub fn new(access: RemoteAccess) -> Result<Self> {
        let (missed, downloaded) = Default::default();
        Ok(Self {
            store: Store::from_environment()?,
            remote: None,
            access,
            missed,
            downloaded,
            downloaded_bytes: 0,
            answers: Answers::default(),
        })
    }

    /// A verdict for each of `ids`, going only by whether the cache has it.
    pub fn look_up(
        &mut self,
        workspace: &Workspace,
        ids: &[NodeId],
        hashes: &Hashes,
        reporter: &dyn Reporter,
    ) -> Result<Vec<(NodeId, Verdict)>> {
        let graph = &workspace.graph;
        let keys: Vec<Digest> = ids.iter().map(|&id| hashes[id]).collect();
        if matches!(self.access, RemoteAccess::Fetch(_)) {
            // Before looking, so that a prune cannot take an entry between the look and its use.
            self.store.mark_used(&keys);
        }
        let lookups: Vec<Lookup> = keys.par_iter().map(|key| self.store.lookup(key)).collect();
        self.answers.digests.extend(lookups.iter().map(digest_of));
        self.answers.keys.extend(keys);

        let (mut answers, mut missing) = (Vec::with_capacity(ids.len()), Vec::new());
        for (&id, lookup) in ids.iter().zip(lookups) {
            let is_new_miss = !matches!(lookup, Lookup::Hit(_)) && self.missed.insert(hashes[id]);
            if is_new_miss {
                tracing::debug!("the local cache lacks {} ({})", graph[id].name, hashes[id].short());
                missing.push(id);
            }
            let verdict = match lookup {
                Lookup::Hit(entry) => Verdict::Binary(entry),
                Lookup::Miss => Verdict::Source(Reason::Miss),
                Lookup::Damaged(fault) => {
                    if is_new_miss {
                        let message = format!("the cached binary of {} is damaged: {fault}", graph[id].name);
                        reporter.report(
                            &Diagnostic::warning(message)
                                .help("it counts as a miss; `forge cache warm` replaces it"),
                        );
                    }
                    Verdict::Source(Reason::Damaged(fault))
                }
            };
            answers.push((id, verdict));
        }

        if !missing.is_empty() && self.access != RemoteAccess::None {
            if self.remote.is_none() {
                self.remote = workspace.remote()?;
            }
            // These come later, so they take the place of the misses.
            answers.extend(self.ask_remote(graph, &missing, hashes, reporter));
        }
        Ok(answers)
    }

    fn ask_remote(
        &mut self,
        graph: &Graph,
        missing: &[NodeId],
        hashes: &Hashes,
        reporter: &dyn Reporter,
    ) -> Vec<(NodeId, Verdict)> {
        let Some(remote) = &self.remote else { return Vec::new() };
        reads::asked_a_question();
        let mut hits = Vec::new();
        let warning = if let RemoteAccess::Fetch(timeout) = self.access {
            let wanted: Vec<_> = missing.iter().map(|&id| (hashes[id], graph[id].name.clone())).collect();
            let fetched = remote.fetch(&self.store, &wanted, timeout, &*reporter.transfers("Fetching"));
            self.downloaded.extend(fetched.entries.keys());
            self.downloaded_bytes += fetched.bytes;
            for &id in missing {
                if let Some(entry) = fetched.entries.get(&hashes[id]) {
                    hits.push((id, Verdict::Binary(entry.clone())));
                }
            }
            fetched.warning
        } else {
            let present = remote.contains(&missing.iter().map(|&id| hashes[id]).collect::<Vec<_>>());
            for &id in missing.iter().filter(|&&id| present.keys.contains(&hashes[id])) {
                hits.push((id, Verdict::Remote));
            }
            present.warning
        };
        if let Some(warning) = warning {
            reporter.report(&warning);
        }
        hits
    }
}
