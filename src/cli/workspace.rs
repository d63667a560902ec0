//! The loaded workspace, with which most commands begin.

use anyhow::Result;
use camino::{Utf8Path, Utf8PathBuf};

use super::timings::Timings;
use super::{Global, ui};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::cache::profile::Profiles;
use crate::cache::remote::Remote;
use crate::effects::{self, Effect, Lock};
use crate::graph::{self, Configuration, Graph, Linkage, Linking, NodeId, NodeKind, Presence};
use crate::hash::{self, Hashes, toolchain};
use crate::load::{self, Loaded};
use crate::manifest::{CacheSpec, Document};
use crate::scan::{Contents, Scan};
use crate::{mappers, xcode};

pub struct Workspace {
    pub graph: Graph,
    /// Dependencies first.
    pub order: Vec<NodeId>,
    pub linking: Linking,
    pub profiles: Profiles,
    pub root_manifest: Document,
    pub scan: Scan,
    pub timings: Timings,
    /// Whether forge may save its own state in `.forge`.
    pub saves_state: bool,
}

impl Global {
    /// The folder of the root manifest.
    pub fn root(&self) -> Result<Utf8PathBuf> {
        let start = self.folder()?;
        let root = load::find_root(&start)?;
        load::unlisted_manifest(&start, &root).iter().for_each(ui::report);
        Ok(root)
    }
}

/// Keeps other runs from generating in this workspace.
pub fn lock(root: &Utf8Path) -> Result<Lock> {
    Ok(effects::lock(root, || ui::step("Waiting", "for another forge process in this workspace"))?)
}

impl Workspace {
    /// Loads the workspace and prints its problems.
    pub fn open(root: &Utf8Path) -> Result<Self> {
        let mut diagnostics = Diagnostics::default();
        let workspace = Self::load(root, &mut diagnostics);
        ui::report_all(&diagnostics)?;
        workspace.ok_or(ui::Reported.into())
    }

    /// `None` if the manifests have errors. Errors from lints leave a workspace that can be read.
    pub fn load(root: &Utf8Path, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut timings = Timings::start();
        let scan = Scan::new(root);
        let Loaded { mut graph, root_manifest } = load::load(&scan, diagnostics)?;
        mappers::split_resource_bundles(&mut graph);
        timings.lap("load");

        let cache = root_manifest.cache.as_ref().map(|table| &table.value);
        let profiles = Profiles::new(cache, &graph, diagnostics);
        if let Some(name) = cache.and_then(|cache| cache.default_configuration.as_ref()) {
            diagnostics.ok(load::configuration(&graph, &name.value, &name.at));
        }
        let order = diagnostics.ok(graph.order()).filter(|_| !diagnostics.has_errors())?;
        let linking = Linking::of(&graph);
        graph::lint(&graph, &order, &linking, diagnostics);
        timings.lap("link and lint");
        Some(Self { graph, order, linking, profiles, root_manifest, scan, timings, saves_state: true })
    }

    pub fn cache_spec(&self) -> Option<&CacheSpec> {
        self.root_manifest.cache.as_ref().map(|table| &table.value)
    }

    pub fn remote(&self) -> Result<Option<Remote>, Diagnostic> {
        Remote::configured(self.cache_spec().and_then(|cache| cache.remote.as_ref()?.url.as_ref()))
    }

    /// The configuration that binaries are for: the flag's, else the manifest's, else Debug.
    pub fn configuration(&self, flag: Option<&str>) -> Result<Configuration, Diagnostic> {
        let default = self.cache_spec().and_then(|cache| cache.default_configuration.as_ref());
        let name = flag.or(default.map(|name| name.value.as_str())).unwrap_or("Debug");
        load::configuration(&self.graph, name, None).cloned()
    }

    /// Hashes `roots` and all below them. `explain` keeps what went into each hash.
    pub fn hash(&mut self, roots: &[NodeId], configuration: &Configuration, explain: bool) -> Result<Hashes> {
        let graph = &self.graph;
        let wanted = graph.reachable(roots.iter().copied());
        // Foreign builds do not depend on the toolchain, so they need not wait for it either.
        let compiles = graph.targets().any(|(id, _)| wanted[id.index()]);
        let toolchain =
            if compiles { toolchain::identify(&graph.root, self.saves_state) } else { String::new() };
        let contents = Contents::open(&graph.root, self.saves_state);
        let request = hash::Request { configuration, toolchain: &toolchain, wanted: &wanted, explain };
        let hashes = hash::compute(graph, &self.order, &self.scan, &contents, &request);
        contents.save(graph.ids().all(|id| wanted[id.index()] || !graph[id].is_cacheable()));
        self.timings.lap("hash");
        Ok(hashes?)
    }

    /// Takes note of how foreign builds' outputs turned out to link.
    pub fn set_linkages(&mut self, linkages: impl IntoIterator<Item = (NodeId, Linkage)>) {
        let mut changed = false;
        for (id, linkage) in linkages {
            if let NodeKind::Foreign(build) = &mut self.graph[id].kind {
                changed |= std::mem::replace(&mut build.output.linkage, linkage) != linkage;
            }
        }
        if changed {
            self.linking = Linking::of(&self.graph);
        }
    }

    /// Maps the graph, which can be done only once, and gives every file of the Xcode workspace.
    pub fn render(&mut self, presence: &[Presence]) -> Vec<Effect> {
        let cached = self.graph.ids().zip(presence).filter_map(|(id, presence)| match presence {
            Presence::Replaced(binary) => Some((id, binary.linkage)),
            _ => None,
        });
        self.set_linkages(cached);
        let mut effects = mappers::map(&mut self.graph, &self.order, &self.linking, presence);
        self.timings.lap("map");
        effects.extend(xcode::render(&self.graph));
        self.timings.lap("render");
        effects
    }

    /// For the end of a command: freeing a large graph takes time that exiting does not.
    pub fn abandon(self) {
        std::mem::forget(self);
    }
}
