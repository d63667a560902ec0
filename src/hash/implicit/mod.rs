//! Files that a build reads although no phase lists them: what scripts declare, what settings
//! name, and what C sources include. Leaving any of them out would be a false hit.

mod includes;
mod scripts;
mod settings;
mod variables;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

pub use self::includes::{INCLUDED, Search};
use self::settings::Named;
use self::variables::Variables;
use super::Pass;
use super::files::{Recorded, Recorder};
use super::record::Block;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::graph::{NodeId, ProjectId, Target};
use crate::scan::{Entry, Include};

type Binaries = Option<Arc<Block>>;

/// What many targets would otherwise work out again.
#[derive(Default)]
pub struct Shared {
    /// The binaries in a searched folder, by the folder that names are relative to and that one.
    binaries: Mutex<FxHashMap<(FilePath, FilePath), Binaries>>,
    /// Xcode's header maps let a quoted include name any header that the same project shows.
    header_maps: OnceLock<FxHashMap<(ProjectId, String), Vec<FilePath>>>,
    /// By node index: what it writes into the checkout.
    generated: OnceLock<Vec<Vec<FilePath>>>,
}

/// Finds the files around one target.
struct Surroundings<'a> {
    pass: &'a Pass<'a>,
    /// The target and all below it.
    closure: Vec<NodeId>,
    /// What those write into the checkout. Their hashes stand for it, because its bytes differ
    /// between a fresh checkout and a used one.
    generated: Vec<&'a FilePath>,
}

impl<'a> Surroundings<'a> {
    fn of(pass: &'a Pass<'a>, id: NodeId) -> Self {
        let reached = pass.graph.reachable([id]);
        let closure: Vec<NodeId> = pass.graph.ids().filter(|id| reached[id.index()]).collect();
        let generated = pass.shared.generated.get_or_init(|| scripts::generated(pass));
        Self { pass, generated: closure.iter().flat_map(|id| &generated[id.index()]).collect(), closure }
    }

    fn is_generated(&self, path: &FilePath) -> bool {
        self.generated.iter().any(|output| path.below(output).is_some())
    }

    fn existing(&self, path: &FilePath) -> Option<Entry> {
        self.pass.scan.probe(&FilePath::root(), path.as_str()).filter(|entry| !self.is_generated(&entry.path))
    }
}

impl Recorder<'_> {
    pub fn implicit_inputs(&mut self, id: NodeId, target: &Target) -> Recorded {
        let pass = self.pass;
        let variables =
            Variables::of(pass.graph, &pass.graph[id].name, target, &pass.request.configuration.name);
        let mut named = Named::in_settings(pass, target, &variables)?;
        if named.is_empty() && self.includers.is_empty() && target.scripts.is_empty() {
            return Ok(());
        }
        let around = Surroundings::of(pass, id);
        named.add_from_dependencies(&around);
        let mut files: BTreeSet<FilePath> =
            scripts::inputs(&around, target, &variables)?.into_iter().collect();
        files.extend(named.files(&around)?);
        let folders = named.header_folders(&around)?;
        let search = Search::of_target(&around, target.project, &folders);
        let forced = named.forced_includes.iter().map(|name| Include { name: name.clone(), quoted: true });
        files.extend(
            forced
                .flat_map(|include| search.elsewhere(pass, &include))
                .filter(|path| !around.is_generated(path)),
        );
        self.files("named file", &files.into_iter().collect::<Vec<_>>())?;
        for folder in named.binary_folders(&around)? {
            // A folder without binaries counts like one that a build has not made yet.
            if let Some(block) = self.binaries_in(&folder)? {
                self.record.include(&block);
            }
        }
        self.included_files(&search)
    }

    /// Any of them may be linked without being named, because Swift links what it imports.
    fn binaries_in(&self, folder: &FilePath) -> Result<Binaries, Diagnostic> {
        let known = || self.pass.shared.binaries.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (self.folder.clone(), folder.clone());
        if let Some(block) = known().get(&key) {
            return Ok(block.clone());
        }
        let builds = self.pass.graph.nodes.iter().filter_map(|node| node.foreign());
        let outputs: Vec<&FilePath> = builds.map(|build| &build.output.path).collect();
        let listing = self.pass.scan.list(folder).map_err(|error| error.diagnostic(None))?;
        let usable = listing.iter().filter(|entry| entry.is_usable() && !outputs.contains(&&entry.path));
        let binaries =
            usable.filter(|entry| matches!(entry.path.extension(), "framework" | "a" | "dylib" | "tbd"));
        let binaries: Vec<FilePath> = binaries.map(|entry| entry.path.clone()).collect();
        let mut recorder = Recorder::new(self.pass, self.folder);
        recorder.files("on a search path", &binaries)?;
        let block = (!binaries.is_empty()).then(|| Arc::new(recorder.record.finish()));
        known().insert(key, block.clone());
        Ok(block)
    }
}
