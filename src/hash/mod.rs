//! The Merkle pass, and the explanations it leaves behind. Knows nothing of storage.

#[allow(dead_code)]
mod coverage;
mod diff;
mod files;
mod implicit;
mod nodes;
mod record;
mod scripts;
mod snapshot;
mod target;
pub mod toolchain;

use std::ops::Index;

use rayon::prelude::*;

#[allow(unused_imports)]
pub use self::coverage::Coverage;
pub use self::diff::{AffectedTarget, Change, Diff};
use self::record::Block;
pub use self::record::{DEPENDENCY, Field, FileGroup};
pub use self::snapshot::Snapshot;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::graph::{Configuration, Graph, NodeId, NodeMap, NodeSet, ProjectMap};
use crate::scan::{Contents, Scan};

/// Raise this whenever the same inputs would start to build a different binary: a new default
/// setting, a changed mapper, another way of warming.
const CACHE_VERSION: &str = "2";

pub struct Request<'a> {
    pub configuration: &'a Configuration,
    pub toolchain: &'a str,
    /// It must include the dependencies of each node in it. A node's hash is the
    /// same whichever others are asked for.
    pub wanted: &'a NodeSet,
    /// Keep the fields that went into each hash.
    pub explain: bool,
}

pub struct Hashes {
    digests: NodeMap<Option<Digest>>,
    fields: NodeMap<Vec<Field>>,
    files: NodeMap<Vec<FileGroup>>,
    /// What each node declares that it writes into the checkout.
    generated: NodeMap<Vec<FilePath>>,
}

impl Hashes {
    pub fn get(&self, id: NodeId) -> Option<Digest> {
        self.digests[id]
    }

    /// Empty unless the request asked to explain.
    pub fn fields(&self, id: NodeId) -> &[Field] {
        &self.fields[id]
    }

    /// The files that the node's own hash covers, without its dependencies'.
    pub fn files(&self, id: NodeId) -> &[FileGroup] {
        &self.files[id]
    }
}

impl Index<NodeId> for Hashes {
    type Output = Digest;
    fn index(&self, id: NodeId) -> &Digest {
        self.digests[id].as_ref().expect("the request wanted this node")
    }
}

/// What the threads of one pass share.
struct HashContext<'a> {
    graph: &'a Graph,
    scan: &'a Scan,
    contents: &'a Contents,
    request: &'a Request<'a>,
    projects: ProjectMap<Block>,
    script_outputs: scripts::ScriptOutputs,
    shared: implicit::Shared,
    /// What each node declares that it writes into the checkout.
    generated: NodeMap<Vec<FilePath>>,
}

/// Reads the files in parallel, then chains the hashes in `order`, dependencies first.
pub fn compute(
    graph: &Graph,
    order: &[NodeId],
    scan: &Scan,
    contents: &Contents,
    request: &Request,
) -> Result<Hashes, Diagnostics> {
    let mut context = HashContext {
        graph,
        scan,
        contents,
        request,
        projects: ProjectMap::default(),
        script_outputs: Default::default(),
        shared: Default::default(),
        generated: NodeMap::default(),
    };
    context.generated = implicit::generated(&context);
    context.projects = graph.projects.iter().map(|project| nodes::project(&context, project)).collect();
    let wanted: Vec<NodeId> = order.iter().copied().filter(|&id| request.wanted.contains(id)).collect();
    let own: Vec<Result<Block, Diagnostic>> = wanted.par_iter().map(|&id| nodes::own(&context, id)).collect();

    let mut hashes = Hashes {
        digests: NodeMap::filled(graph, None),
        fields: NodeMap::filled(graph, Vec::new()),
        files: NodeMap::filled(graph, Vec::new()),
        generated: NodeMap::default(),
    };
    let mut errors = Diagnostics::default();
    for (id, own) in wanted.into_iter().zip(own) {
        if let Some(own) = errors.ok(own) {
            let Block { digest, fields, files } = nodes::combine(&context, id, &own, &hashes.digests);
            (hashes.digests[id], hashes.fields[id], hashes.files[id]) = (Some(digest), fields, files);
        }
    }
    hashes.generated = context.generated;
    if errors.has_errors() { Err(errors) } else { Ok(hashes) }
}
