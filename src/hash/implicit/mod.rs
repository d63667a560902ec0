//! Files that a build reads although no phase lists them: what scripts declare, what settings
//! name, and what C sources include. Leaving any of them out would be a false hit.

mod includes;
mod scripts;
mod settings;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

pub use self::includes::Search;
pub(super) use self::scripts::generated;
use self::settings::Named;

use super::HashContext;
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
}

/// Finds the files around one target.
struct DependencyContext<'a> {
    context: &'a HashContext<'a>,
    /// The target and all below it.
    closure: Vec<NodeId>,
    /// What those write into the checkout. Their hashes stand for it, because its bytes differ
    /// between a fresh checkout and a used one.
    generated: Vec<&'a FilePath>,
}

impl<'a> DependencyContext<'a> {
    fn of(context: &'a HashContext<'a>, id: NodeId) -> Self {
        let closure: Vec<NodeId> = context.graph.reachable([id]).iter().collect();

        Self { context, generated: closure.iter().flat_map(|&id| &context.generated[id]).collect(), closure }
    }

    fn is_generated(&self, path: &FilePath) -> bool {
        self.generated.iter().any(|output| path.below(output).is_some())
    }

    fn existing(&self, path: &FilePath) -> Option<Entry> {
        self.context
            .scan
            .probe(&FilePath::root(), path.as_str())
            .filter(|entry| !self.is_generated(&entry.path))
    }
}

impl Recorder<'_> {
    pub fn implicit_inputs(&mut self, id: NodeId, target: &Target) -> Recorded {
        let context = self.context;
        let settings = context.graph.settings(id, &context.request.configuration.name);
        let mut named = Named::in_settings(context, target, &settings)?;
        if named.is_empty() && self.includers.is_empty() && target.scripts.is_empty() {
            return Ok(());
        }
        let dependencies = DependencyContext::of(context, id);
        named.add_from_dependencies(&dependencies);
        let mut files: BTreeSet<FilePath> =
            scripts::inputs(&dependencies, target, &settings)?.into_iter().collect();
        files.extend(named.files(&dependencies)?);
        let folders = named.header_folders(&dependencies)?;
        let search = Search::of_target(&dependencies, target.project, &folders);
        let forced = named.forced_includes.iter().map(|name| Include { name: name.clone(), quoted: true });
        files.extend(
            forced
                .flat_map(|include| search.elsewhere(context, &include))
                .filter(|path| !dependencies.is_generated(path)),
        );
        self.files("named file", &files.into_iter().collect::<Vec<_>>())?;
        for folder in named.binary_folders(&dependencies)? {
            // A folder without binaries counts like one that a build has not made yet.
            if let Some(block) = self.binaries_in(&folder)? {
                self.record.include(&block);
            }
        }
        self.included_files(&search)
    }

    /// Any of them may be linked without being named, because Swift links what it imports.
    fn binaries_in(&self, folder: &FilePath) -> Result<Binaries, Diagnostic> {
        let known = || self.context.shared.binaries.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (self.folder.clone(), folder.clone());
        if let Some(block) = known().get(&key) {
            return Ok(block.clone());
        }
        let builds = self.context.graph.nodes.iter().filter_map(|node| node.foreign());
        let outputs: Vec<&FilePath> = builds.map(|build| &build.output.path).collect();
        let listing = self.context.scan.list(folder).map_err(|error| error.diagnostic(None))?;
        let usable = listing.iter().filter(|entry| entry.is_usable() && !outputs.contains(&&entry.path));
        let binaries =
            usable.filter(|entry| matches!(entry.path.extension(), "framework" | "a" | "dylib" | "tbd"));
        let binaries: Vec<FilePath> = binaries.map(|entry| entry.path.clone()).collect();
        let mut recorder = Recorder::new(self.context, self.folder);
        recorder.files("on a search path", &binaries)?;
        let block = (!binaries.is_empty()).then(|| Arc::new(recorder.record.finish()));
        known().insert(key, block.clone());
        Ok(block)
    }
}
