//! The Merkle pass, and the explanations it leaves behind. Knows nothing of storage.

mod coverage;
mod diff;
mod files;
mod implicit;
mod memo;
mod nodes;
mod overrides;
mod record;
mod references;
mod scripts;
mod signing;
mod snapshot;
mod target;
pub mod toolchain;

use std::ops::Index;
use std::sync::Arc;

use rayon::prelude::*;

pub use self::coverage::Coverage;
pub use self::diff::{AffectedTarget, Change, Diff};
pub use self::implicit::UnknownPath;
use self::memo::Memo;
use self::record::Block;
pub use self::record::{DEPENDENCY, Field, FileGroup};
pub use self::scripts::ScriptOutputs;
pub use self::snapshot::Snapshot;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::graph::{Configuration, Graph, NodeId, NodeMap, NodeSet, ProjectMap};
use crate::scan::{Contents, Scan};

/// Raise this whenever the same inputs would start to build a different binary: a new default
/// setting, a changed mapper, another way of warming.
pub const CACHE_VERSION: &str = "2";

pub struct Request<'a> {
    pub configuration: &'a Configuration,
    pub toolchain: &'a str,
    /// It must include the dependencies of each node in it. A node's hash is the
    /// same whichever others are asked for.
    pub wanted: &'a NodeSet,
    /// Keep the fields that went into each hash.
    pub explain: bool,
}

/// For hashing again what an earlier run hashed, where scripts cannot be run as they were then.
pub struct Replay {
    pub script_outputs: ScriptOutputs,
    /// Leaves the configuration's name out wherever the build cannot read it. Two configurations then
    /// give the same hashes if they build the same binaries. These are no keys of the cache.
    pub hides_configuration: bool,
}

pub struct Hashes {
    unknown_paths: NodeMap<Option<UnknownPath>>,
    pub script_outputs: ScriptOutputs,
    pub toolchain: String,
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

    /// A path of the node's own that its hash cannot cover. Neither that hash nor a dependent's may be
    /// used as a key.
    pub fn unknown_path(&self, id: NodeId) -> Option<&UnknownPath> {
        self.unknown_paths[id].as_ref()
    }

    /// The nodes that have such a path, or depend on one that has. `order` has dependencies first.
    pub fn incomplete(&self, graph: &Graph, order: &[NodeId]) -> NodeSet {
        let mut incomplete = NodeSet::empty(graph);
        for &id in order {
            if self.unknown_paths[id].is_some()
                || graph.unmanaged_input(id).is_some()
                || graph[id].dependencies.iter().any(|edge| incomplete.contains(edge.to))
            {
                incomplete.insert(id);
            }
        }
        incomplete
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
    replay: Option<&'a Replay>,
    script_outputs: Memo<(FilePath, String), Digest>,
    /// The files of each local package that Xcode resolves, by its folder.
    local_packages: Memo<FilePath, Arc<Block>>,
    shared: implicit::Shared,
    /// What each node declares that it writes into the checkout.
    generated: NodeMap<Vec<FilePath>>,
}

impl HashContext<'_> {
    fn hides_configuration(&self) -> bool {
        self.replay.is_some_and(|replay| replay.hides_configuration)
    }
}

/// Reads the files in parallel, then chains the hashes in `order`, dependencies first.
pub fn compute(
    graph: &Graph,
    order: &[NodeId],
    scan: &Scan,
    contents: &Contents,
    request: &Request,
) -> Result<Hashes, Diagnostics> {
    compute_with(graph, order, scan, contents, request, None)
}

pub fn compute_with(
    graph: &Graph,
    order: &[NodeId],
    scan: &Scan,
    contents: &Contents,
    request: &Request,
    replay: Option<&Replay>,
) -> Result<Hashes, Diagnostics> {
    let mut context = HashContext {
        graph,
        scan,
        contents,
        request,
        projects: ProjectMap::default(),
        replay,
        script_outputs: Memo::default(),
        local_packages: Memo::default(),
        shared: Default::default(),
        generated: NodeMap::default(),
    };
    context.generated = implicit::generated(&context);
    context.projects = graph.projects.iter().map(|project| nodes::project(&context, project)).collect();
    let wanted: Vec<NodeId> = order.iter().copied().filter(|&id| request.wanted.contains(id)).collect();
    let own: Vec<Result<nodes::Own, Diagnostic>> =
        wanted.par_iter().map(|&id| nodes::own(&context, id)).collect();

    let mut hashes = Hashes {
        unknown_paths: NodeMap::filled(graph, None),
        script_outputs: ScriptOutputs::new(),
        toolchain: request.toolchain.to_owned(),
        digests: NodeMap::filled(graph, None),
        fields: NodeMap::filled(graph, Vec::new()),
        files: NodeMap::filled(graph, Vec::new()),
        generated: NodeMap::default(),
    };
    let mut errors = Diagnostics::default();
    for (id, own) in wanted.into_iter().zip(own) {
        if let Some(own) = errors.ok(own) {
            let Block { digest, fields, files, .. } =
                nodes::combine(&context, id, &own.block, &hashes.digests);
            hashes.unknown_paths[id] = own.unknown_path;
            (hashes.digests[id], hashes.fields[id], hashes.files[id]) = (Some(digest), fields, files);
        }
    }
    hashes.generated = context.generated;
    hashes.script_outputs = context.script_outputs.into_values().collect();
    if errors.has_errors() { Err(errors) } else { Ok(hashes) }
}
