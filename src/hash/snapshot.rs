//! Hashes with all that went into them, saved so that another machine can compare.

use std::collections::BTreeMap;

use camino::Utf8Path;
use serde::{Deserialize, Serialize};

use super::{Field, Hashes};
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::text;
use crate::graph::Graph;

const FORMAT: &str = "forge-hash-snapshot";
const VERSION: u32 = 1;
/// A workspace of a million files gives about a fifth of this.
const MAX_BYTES: u64 = 1 << 30;

#[derive(Debug, Serialize, Deserialize)]
pub struct Snapshot {
    format: String,
    version: u32,
    pub configuration: String,
    /// Every node by name: targets, and what else they depend on.
    pub nodes: BTreeMap<String, Entry>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Entry {
    pub hash: Digest,
    pub fields: Vec<Field>,
}

impl Snapshot {
    pub fn of(graph: &Graph, hashes: &Hashes, configuration: &str) -> Self {
        let mut ids: Vec<_> = graph.ids().filter(|&id| hashes.get(id).is_some()).collect();
        ids.sort_by_key(|&id| (graph[id].project().is_none(), graph[id].binary().map(|binary| &binary.path)));
        let mut nodes: BTreeMap<String, Entry> = BTreeMap::new();
        for id in ids {
            // Vendored files and package products can share a name with something else.
            let names = (1..)
                .map(|n| if n == 1 { graph[id].name.clone() } else { format!("{} ({n})", graph[id].name) });
            let name = names.into_iter().find(|name| !nodes.contains_key(name)).unwrap_or_default();
            nodes.insert(name, Entry { hash: hashes[id], fields: hashes.fields(id).to_vec() });
        }
        Self { format: FORMAT.into(), version: VERSION, configuration: configuration.into(), nodes }
    }

    pub fn read(path: &Utf8Path) -> Result<Self, Diagnostic> {
        #[derive(Deserialize)]
        struct Header {
            format: String,
            version: u32,
        }
        let text = text::decode(text::read_bytes(path, path.as_str(), MAX_BYTES)?, path.as_str())?;
        let invalid = |why: &str| {
            Diagnostic::error(format!("'{path}' is not a hash snapshot{why}"))
                .help("save one with `forge hash cache --save FILE`")
        };
        match serde_json::from_str::<Header>(&text) {
            Ok(header) if header.format != FORMAT => return Err(invalid("")),
            Ok(header) if header.version != VERSION => {
                let error =
                    Diagnostic::error(format!("'{path}' is a snapshot of version {}", header.version));
                return Err(error.help(format!("this forge reads version {VERSION}; update it")));
            }
            Err(error) if error.is_data() => return Err(invalid("")),
            _ => {}
        }
        serde_json::from_str(&text).map_err(|error| invalid(&format!(": {error}")))
    }
}
