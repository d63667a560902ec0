//! The loaded workspace, with which most commands begin.

use std::sync::Arc;

use anyhow::Result;
use camino::{Utf8Path, Utf8PathBuf};

use super::timings::Timings;
use super::{Reporter, install};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::lock::Lock;
use crate::cache::profile::Profiles;
use crate::cache::remote::Remote;

use crate::graph::{self, Configuration, Graph, Linking, NodeId};
use crate::hash::{self, Hashes, toolchain};
use crate::load::{self, Loaded};
use crate::manifest::{CacheSpec, Document, ExternalSpec};
use crate::mappers;
use crate::scan::{Contents, FilesRead, SavedStamps, Scan};
use crate::swiftpm::install::{Inventory, reason_to_install};

pub struct Workspace {
    pub graph: Graph,
    /// Dependencies first.
    pub order: Vec<NodeId>,
    pub linking: Linking,
    pub profiles: Profiles,
    pub root_manifest: Document,
    pub scan: Arc<Scan>,
    pub timings: Timings,
    /// Whether forge may save its own state in `.forge`.
    pub saves_state: bool,
    /// The files that hashing has read.
    pub files_read: Vec<FilesRead>,
    /// For the first hashing only, since a later one may follow a build.
    file_stamps: SavedStamps,
    /// The targets whose build plugins have to run before the graph is up to date.
    plugin_jobs: Vec<crate::swiftpm::plugins::Job>,
}

/// What this process has asked the disk before loading. It serves until something is installed or run.
#[derive(Default)]
pub struct Metadata {
    pub folders: SavedStamps,
    pub files: SavedStamps,
}

/// The folder of the root manifest, going up from `start`.
pub fn find_root(start: &Utf8Path, reporter: &dyn Reporter) -> Result<Utf8PathBuf, Diagnostic> {
    let root = load::find_root(start)?;
    if let Some(warning) = load::unlisted_manifest(start, &root) {
        reporter.report(&warning);
    }
    tracing::debug!("the workspace is at {root}");
    Ok(root)
}

/// Keeps other runs from generating in this workspace.
pub fn lock(root: &Utf8Path, reporter: &dyn Reporter) -> Result<Lock, Diagnostic> {
    Lock::workspace(root, || reporter.step("Waiting", "for another forge process in this workspace"))
}

impl Workspace {
    /// Loads the workspace, with an install first if it needs one. Reports its warnings or fails with its errors.
    pub fn open(root: &Utf8Path, reporter: &dyn Reporter) -> Result<Self, Diagnostics> {
        Self::open_with(root, Metadata::default(), reporter)
    }

    pub fn open_with(root: &Utf8Path, known: Metadata, reporter: &dyn Reporter) -> Result<Self, Diagnostics> {
        let mut diagnostics = Diagnostics::default();
        Self::accept(Self::prepare_with(root, known, &mut diagnostics, reporter), diagnostics, reporter)
    }

    /// Like [`Self::open`], for a run that must change nothing.
    pub fn open_as_it_is(root: &Utf8Path, reporter: &dyn Reporter) -> Result<Self, Diagnostics> {
        let mut diagnostics = Diagnostics::default();
        Self::accept(Self::load(root, &mut diagnostics), diagnostics, reporter)
    }

    fn accept(
        workspace: Option<Self>,
        diagnostics: Diagnostics,
        reporter: &dyn Reporter,
    ) -> Result<Self, Diagnostics> {
        match workspace {
            Some(workspace) if !diagnostics.has_errors() => {
                reporter.report_all(&diagnostics);
                Ok(workspace)
            }
            _ => Err(diagnostics),
        }
    }

    /// Like [`Self::load`], and installs the packages if they are missing or out of date.
    /// Then runs the build plugins that are due.
    pub fn prepare(root: &Utf8Path, diagnostics: &mut Diagnostics, reporter: &dyn Reporter) -> Option<Self> {
        Self::prepare_with(root, Metadata::default(), diagnostics, reporter)
    }

    fn prepare_with(
        root: &Utf8Path,
        known: Metadata,
        diagnostics: &mut Diagnostics,
        reporter: &dyn Reporter,
    ) -> Option<Self> {
        let mut found = Diagnostics::default();
        let workspace = Self::load_installed(root, known, &mut found, reporter);
        let Some(due) = workspace.as_ref().filter(|it| !it.plugin_jobs.is_empty()) else {
            diagnostics.append(found);
            return workspace;
        };
        if !super::plugins::run(root, &due.plugin_jobs, diagnostics, reporter) {
            return None;
        }
        Self::load(root, diagnostics)
    }

    fn load_installed(
        root: &Utf8Path,
        known: Metadata,
        diagnostics: &mut Diagnostics,
        reporter: &dyn Reporter,
    ) -> Option<Self> {
        let mut found = Diagnostics::default();
        let workspace = Self::load_and_lint(root, known, &mut found, load::load);
        let is_outdated =
            |it: &Self| it.uses_packages() && install::has_swift_changed(root, it.external_spec());
        let reason = found.0.iter().find_map(reason_to_install);
        let Some(reason) =
            reason.or_else(|| workspace.as_ref().is_some_and(is_outdated).then_some("Swift has changed"))
        else {
            diagnostics.append(found);
            return workspace;
        };
        let Err(mut failure) = install::install_because(root, reason, reporter) else {
            return Self::load(root, diagnostics);
        };
        // Loading has reported the mistakes in the manifest too.
        failure.0.retain(|problem| !found.0.contains(problem));
        diagnostics.append(found);
        diagnostics.append(failure);
        None
    }

    /// `None` if the manifests have errors. Errors from lints leave a workspace that can be read.
    pub fn load(root: &Utf8Path, diagnostics: &mut Diagnostics) -> Option<Self> {
        Self::load_with(root, diagnostics, load::load)
    }

    /// The same, with another source of manifests.
    pub fn load_with(
        root: &Utf8Path,
        diagnostics: &mut Diagnostics,
        load: impl Fn(&Scan, &mut Diagnostics) -> Option<Loaded>,
    ) -> Option<Self> {
        Self::load_and_lint(root, Metadata::default(), diagnostics, load)
    }

    fn load_and_lint(
        root: &Utf8Path,
        known: Metadata,
        diagnostics: &mut Diagnostics,
        load: impl Fn(&Scan, &mut Diagnostics) -> Option<Loaded>,
    ) -> Option<Self> {
        let mut timings = Timings::start();
        let scan = Scan::with_saved_listings(root, known.folders);
        let Loaded { mut graph, root_manifest, plugins } = load(&scan, diagnostics)?;
        mappers::split_resource_bundles(&mut graph);
        timings.lap("load");

        let cache = root_manifest.cache.as_ref().map(|table| &table.value);
        let profiles = Profiles::new(cache, &graph, diagnostics);
        if let Some(name) = cache.and_then(|cache| cache.default_configuration.as_ref()) {
            diagnostics.ok(load::configuration(&graph, &name.value, &name.at));
        }
        let order = diagnostics.ok(graph.order())?;
        if diagnostics.has_errors() {
            return None;
        }
        let linking = Linking::of(&graph);
        graph::lint(&graph, &order, &linking, diagnostics);
        if !graph.packages.is_empty()
            && let Ok(inventory) =
                Inventory::read(root, root_manifest.external.as_ref().map(|table| &table.value))
        {
            inventory.report_both_ways(&graph, diagnostics);
        }
        timings.lap("link and lint");
        Some(Self {
            graph,
            order,
            linking,
            profiles,
            root_manifest,
            scan: Arc::new(scan),
            timings,
            saves_state: true,
            files_read: Vec::new(),
            file_stamps: known.files,
            plugin_jobs: plugins.jobs,
        })
    }

    fn uses_packages(&self) -> bool {
        self.graph.projects.iter().any(|project| project.package.is_some())
    }

    fn external_spec(&self) -> Option<&ExternalSpec> {
        self.root_manifest.external.as_ref().map(|table| &table.value)
    }

    pub fn cache_spec(&self) -> Option<&CacheSpec> {
        self.root_manifest.cache.as_ref().map(|table| &table.value)
    }

    pub fn remote(&self) -> Result<Option<Remote>, Diagnostic> {
        if install::limits().offline {
            return Ok(None);
        }
        Remote::configured(self.cache_spec().and_then(|cache| cache.remote.as_ref()))
    }

    /// The remote, if the manifest says that results are to be uploaded.
    pub fn remote_to_push_to<'a>(
        &self,
        remote: Option<&'a Remote>,
        reporter: &dyn Reporter,
    ) -> Option<&'a Remote> {
        if self.cache_spec()?.remote.as_ref()?.push != Some(true) {
            return None;
        }
        if install::limits().offline {
            reporter.report(&Diagnostic::note("nothing is uploaded with --offline"));
        } else if remote.is_none() {
            let warning =
                Diagnostic::warning("nothing is uploaded: `push` is true, but there is no remote cache");
            reporter.report(&warning.help("set `url` under [cache.remote], or FORGE_REMOTE_CACHE"));
        }
        remote
    }

    /// The configuration that binaries are for: the flag's, else the manifest's, else Debug.
    pub fn configuration(&self, flag: Option<&str>) -> Result<Configuration, Diagnostic> {
        let default = self.cache_spec().and_then(|cache| cache.default_configuration.as_ref());
        let name = flag.or(default.map(|name| name.value.as_str())).unwrap_or("Debug");
        load::configuration(&self.graph, name, None).cloned()
    }

    /// Hashes `roots` and their dependencies.
    pub fn hash(&mut self, roots: &[NodeId], configuration: &Configuration) -> Result<Hashes> {
        self.compute_hashes(roots, configuration, false)
    }

    /// Like [`Self::hash`], and keeps what went into each hash.
    pub fn hash_and_explain(&mut self, roots: &[NodeId], configuration: &Configuration) -> Result<Hashes> {
        self.compute_hashes(roots, configuration, true)
    }

    fn compute_hashes(
        &mut self,
        roots: &[NodeId],
        configuration: &Configuration,
        explain: bool,
    ) -> Result<Hashes> {
        let graph = &self.graph;
        let wanted = graph.reachable(roots.iter().copied());
        // Foreign builds do not depend on the toolchain, so they need not wait for it either.
        let compiles = graph.targets().any(|(id, _)| wanted.contains(id));
        let toolchain =
            if compiles { toolchain::identify(&graph.root, self.saves_state) } else { String::new() };
        let stamps = std::mem::take(&mut self.file_stamps);
        let contents = Contents::open(&graph.root, self.saves_state).with_stamps(stamps);
        let request = hash::Request { configuration, toolchain: &toolchain, wanted: &wanted, explain };
        let hashes = hash::compute(graph, &self.order, &self.scan, &contents, &request);
        let is_whole = graph.ids().all(|id| wanted.contains(id) || !graph[id].is_cacheable());
        self.files_read.extend(contents.save(is_whole));
        self.timings.lap("hash");
        Ok(hashes?)
    }

    /// For the end of a command: freeing a large graph takes time that exiting does not.
    pub fn abandon(self) {
        std::mem::forget(self);
    }
}
