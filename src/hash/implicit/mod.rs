//! Files that a build reads although no phase lists them: what scripts declare, what settings
//! name, and what C sources include. Leaving any of them out would be a false hit.

mod header_index;
mod includes;
mod places;
mod scripts;
mod settings;

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub use self::includes::Search;
pub use self::places::{Places, UnknownPath};
pub(super) use self::scripts::{generated, reproducible_outputs};
use self::settings::Named;
pub(super) use self::settings::files_in;
use crate::base::sorted;

use super::HashContext;
use super::files::{INCLUDED, Recorded, Recorder};
use super::memo::Memo;
use super::record::Block;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::graph::{NodeId, NodeMap, ProjectId, Target};
use crate::scan::{Entry, Include};

type Binaries = Option<Arc<Block>>;

/// What many targets would otherwise work out again.
#[derive(Default)]
pub struct Shared {
    /// The binaries in a searched folder, by the folder that names are relative to and that one.
    binaries: Memo<(FilePath, FilePath), Binaries>,
    /// Xcode's header maps let a quoted include name any header that the same project shows.
    header_maps: OnceLock<FxHashMap<(ProjectId, String), Vec<FilePath>>>,
    header_index: header_index::HeaderIndex,
    /// What each node's headers include and do not find beside themselves.
    open_includes: OnceLock<NodeMap<OnceLock<Vec<Include>>>>,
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
        let places = Places::new(context, &settings);
        self.files_in_places(id, target, &places)?;
        self.unknown_path = places.unknown();
        // So that `cache store` cannot file such a build under the key of one that is known.
        if let Some(UnknownPath { source, reference }) = &self.unknown_path {
            self.record.text("unknown path in", source, reference);
        }
        Ok(())
    }

    fn files_in_places(&mut self, id: NodeId, target: &Target, places: &Places) -> Recorded {
        let context = self.context;
        let mut named = Named::in_settings(places, target)?;
        if named.is_empty() && self.includers.is_empty() && target.all_scripts().next().is_none() {
            return Ok(());
        }
        let dependencies = DependencyContext::of(context, id);
        named.add_from_dependencies(&dependencies);
        let mut files: BTreeSet<FilePath> =
            scripts::inputs(&dependencies, target, places)?.into_iter().collect();
        files.extend(named.files(&dependencies)?);
        let folders = named.header_folders(&dependencies)?;
        let search = Search::of_target(&dependencies, target.project, folders);
        let forced = named.forced_includes.iter().map(|name| Include { name: name.clone(), quoted: true });
        files.extend(
            forced
                .flat_map(|include| search.elsewhere(context, &include))
                .filter(|path| !dependencies.is_generated(path)),
        );
        // A dependency's headers are compiled with this target's search paths, and may include from them.
        if named.searches_headers() {
            let found = sorted(search.for_dependencies(id, &mut self.reader)?);
            self.files(INCLUDED, &found)?;
        }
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
        self.context
            .shared
            .binaries
            .get_or_make(&(self.folder.clone(), folder.clone()), || self.record_binaries_in(folder))
    }

    fn record_binaries_in(&self, folder: &FilePath) -> Result<Binaries, Diagnostic> {
        let builds = self.context.graph.nodes.iter().filter_map(|node| node.foreign());
        let outputs: Vec<&FilePath> = builds.map(|build| &build.output.path).collect();
        let listing = self.context.scan.list(folder).map_err(|error| error.diagnostic(None))?;
        let usable = listing.iter().filter(|entry| entry.is_usable() && !outputs.contains(&&entry.path));
        let binaries =
            usable.filter(|entry| matches!(entry.path.extension(), "framework" | "a" | "dylib" | "tbd"));
        let binaries: Vec<FilePath> = binaries.map(|entry| entry.path.clone()).collect();
        let mut recorder = Recorder::new(self.context, self.folder);
        recorder.files("on a search path", &binaries)?;
        Ok((!binaries.is_empty()).then(|| Arc::new(recorder.record.finish())))
    }
}
