//! Holds the files that a build read against the files that its hash covers.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::findings::Findings;
use super::folder::RoundWorkspace;
use super::namesakes::built_names;
use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::is_junk;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{Graph, NodeId, NodeKind, NodeSet};
use crate::hash::{Coverage, Hashes};
use crate::ops::checkouts::Edits;
use crate::xcodebuild::files_read;

pub struct Audit<'a> {
    graph: &'a Graph,
    generated: &'a RoundWorkspace,
    edits: &'a Edits,
    coverage: Coverage,
    /// Files and folders outside a pinned package's checkout that the package stands for all the same.
    supplied: FxHashMap<FilePath, Vec<NodeId>>,
    /// How hashes spell each covered path, by that path with its symlinks and letter case resolved.
    spellings: OnceLock<FxHashMap<Utf8PathBuf, Vec<FilePath>>>,
    /// The nodes that put each name into the products folder.
    makers: FxHashMap<String, Vec<NodeId>>,
    intermediates: BTreeMap<String, Vec<Utf8PathBuf>>,
    checkout: Vec<Utf8PathBuf>,
    /// Folders whose contents follow from hashes, even if they lie in the checkout.
    derived: [Utf8PathBuf; 2],
    /// Most targets read the same thousands of files.
    known: Mutex<FxHashMap<Utf8PathBuf, Arc<Input>>>,
}

enum Input {
    /// Part of the toolchain or the machine, or written by forge.
    Elsewhere,
    /// Built by one of these nodes, under this name.
    Product(String, Vec<NodeId>),
    /// A file of the checkout, with the nodes whose own hashes cover it.
    File { path: FilePath, real: Utf8PathBuf, owners: Vec<NodeId> },
}

pub enum Outcome {
    Covered,
    /// The build left no lists of what it read.
    Unchecked,
    Refused(Vec<Diagnostic>),
}

/// Clang reads every module map that it passes while it looks for a module, so that alone is no use of
/// another target. Importing the module shows in its headers, unless it is a system module or has none.
fn is_map_of_listed_headers(path: &Utf8Path) -> bool {
    let names_headers = |text: &str| text.contains("header \"") || text.contains("umbrella \"");
    path.extension() == Some("modulemap")
        && text::read(path, path.as_str())
            .is_ok_and(|map| names_headers(&map.text) && !map.text.contains("[system]"))
}

impl<'a> Audit<'a> {
    /// `graph` is the user's, which has not been mapped.
    pub fn new(
        graph: &'a Graph,
        hashes: &Hashes,
        generated: &'a RoundWorkspace,
        edits: &'a Edits,
        store: &Utf8Path,
    ) -> Self {
        let mut makers: FxHashMap<String, Vec<NodeId>> = FxHashMap::default();
        for id in graph.ids() {
            let mut names = built_names(graph, id, &generated.configuration);
            if matches!(graph[id].kind, NodeKind::Package(_)) {
                names.push(format!("{}.swiftmodule", graph[id].name.to_lowercase()));
            }
            for name in names {
                makers.entry(name).or_default().push(id);
            }
        }
        Self {
            graph,
            generated,
            edits,
            coverage: Coverage::of(graph, hashes),
            supplied: supplied_by_packages(graph),
            spellings: OnceLock::new(),
            makers,
            intermediates: files_read::intermediate_folders(&generated.intermediates()),
            checkout: checkout(graph),
            derived: [resolved(&generated.warm_dir), resolved(store)],
            known: Mutex::default(),
        }
    }

    pub fn check(&self, id: NodeId) -> Outcome {
        let (graph, node) = (self.graph, &self.graph[id]);
        let Some(target) = node.target() else { return Outcome::Covered };
        let read = match self.read_by(id) {
            Ok(Some(read)) => read,
            Ok(None) if target.has_code() => return Outcome::Unchecked,
            Ok(None) => return Outcome::Covered,
            Err(error) => {
                let message =
                    format!("'{}' is not stored: cannot tell what its build read: {error}", node.name);
                return Outcome::Refused(vec![Diagnostic::error(message)]);
            }
        };
        let closure = graph.reachable([id]);
        let folder = graph[target.project].folder.absolute(&graph.root);
        let mut findings = Findings::new(graph, id);
        for spelled in read {
            match &*self.classify(folder.join(spelled)) {
                Input::Elsewhere => {}
                Input::Product(name, makers) => {
                    if !makers.iter().any(|&maker| self.stands_for(&closure, maker)) {
                        findings.add_product(name, makers[0]);
                    }
                }
                Input::File { path, real, owners } => {
                    if !owners.iter().any(|&owner| closure.contains(owner)) {
                        if owners.is_empty() || !is_map_of_listed_headers(real) {
                            findings.add_file(path, owners);
                        }
                    } else if let Some(edit) = self.edits.at(real) {
                        findings.add_edit(edit);
                    }
                }
            }
        }
        let errors = findings.diagnostics();
        if errors.is_empty() { Outcome::Covered } else { Outcome::Refused(errors) }
    }

    fn read_by(&self, id: NodeId) -> std::io::Result<Option<Vec<String>>> {
        let mut lists = Vec::new();
        for folder in self.intermediates.get(&self.graph[id].name).into_iter().flatten() {
            lists.extend(files_read::lists_in(folder)?);
        }
        // A script's list is mostly among the derived files, but may be in the checkout.
        let settings = self.graph.settings(id, &self.generated.configuration);
        let scripts = self.graph[id].target().into_iter().flat_map(|target| &target.scripts);
        let declared = scripts.flat_map(|script| &script.dependency_file).flat_map(|it| settings.paths(it));
        lists.extend(declared.map(|path| path.absolute(&self.graph.root)).filter(|path| path.is_file()));
        if lists.is_empty() { Ok(None) } else { files_read::inputs_in(&lists).map(Some) }
    }

    /// Whether a hash with this closure changes whenever the node's code does.
    fn stands_for(&self, closure: &NodeSet, id: NodeId) -> bool {
        let graph = self.graph;
        let pinned_project = |id: NodeId| graph[id].project().filter(|&project| graph[project].is_pinned());
        let is_resolved_by_xcode = |id: NodeId| matches!(graph[id].kind, NodeKind::Package(_));
        closure.contains(id)
            // A pin covers all targets of its package, and SwiftPM lets them import each other.
            || pinned_project(id).is_some_and(|it| closure.iter().any(|other| pinned_project(other) == Some(it)))
            // Only Xcode knows which of these depend on which.
            || (is_resolved_by_xcode(id) && closure.iter().any(is_resolved_by_xcode))
    }

    fn classify(&self, spelled: Utf8PathBuf) -> Arc<Input> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(input) = known().get(&spelled) {
            return Arc::clone(input);
        }
        let input = Arc::new(self.look_at(&spelled));
        known().insert(spelled, Arc::clone(&input));
        input
    }

    fn look_at(&self, spelled: &Utf8Path) -> Input {
        let root = &self.graph.root;
        let real = resolved(spelled);
        if let Ok(inside) = real.strip_prefix(resolved(&self.generated.folder)) {
            return self.product_at(inside);
        }
        let is_xcodes = ["/Contents/Developer/", ".xctoolchain/"].iter().any(|it| real.as_str().contains(it));
        if is_xcodes || self.derived.iter().any(|folder| real.starts_with(folder)) || real.is_dir() {
            return Input::Elsewhere;
        }
        // After a symlink, `..` does not lead where its spelling says.
        let climbs = spelled.as_str().contains("/../");
        let is_below_root = spelled.starts_with(root);
        let path = FilePath::from_absolute(if is_below_root && !climbs { spelled } else { &real }, root);
        let mut owners = self.owners(&path);
        let spellings = self.spellings.get_or_init(|| self.resolve_covered_paths());
        for folder in real.ancestors() {
            let rest = real.strip_prefix(folder).map_or("", Utf8Path::as_str);
            for spelling in spellings.get(folder).into_iter().flatten() {
                owners.extend(self.owners(&spelling.join(rest)));
            }
        }
        // What a relative path leads to travels with the checkout, wherever it is.
        let travels = is_below_root || self.checkout.iter().any(|folder| real.starts_with(folder));
        if (owners.is_empty() && !travels) || is_junk(path.name()) {
            return Input::Elsewhere;
        }
        Input::File { path, real, owners }
    }

    /// `path` is relative to the round's folder.
    fn product_at(&self, path: &Utf8Path) -> Input {
        let intermediates = self.generated.intermediates();
        let in_intermediates = intermediates.strip_prefix(&self.generated.folder).ok();
        // Such as another target's generated header.
        if let Some(inside) = in_intermediates.and_then(|folder| path.strip_prefix(folder).ok())
            && let Some(name) = inside.iter().nth(2).and_then(|name| name.strip_suffix(".build"))
        {
            return match self.graph.targets().find(|&(id, _)| self.graph[id].name == name) {
                Some((id, _)) => Input::Product(path.file_name().unwrap_or_default().to_owned(), vec![id]),
                None => Input::Elsewhere,
            };
        }
        // The outermost name decides: a framework holds a module, and a bundle may hold a framework.
        for name in path.strip_prefix("DerivedData/Build").into_iter().flatten() {
            if let Some(makers) = self.makers.get(&name.to_lowercase()).filter(|_| name.contains('.')) {
                return Input::Product(name.to_owned(), makers.clone());
            }
        }
        Input::Elsewhere
    }

    fn owners(&self, path: &FilePath) -> Vec<NodeId> {
        let mut owners = self.coverage.owners(path);
        for folder in Utf8Path::new(path.as_str()).ancestors() {
            owners.extend(self.supplied.get(&FilePath::new(folder.as_str())).into_iter().flatten());
        }
        owners
    }

    fn resolve_covered_paths(&self) -> FxHashMap<Utf8PathBuf, Vec<FilePath>> {
        let paths: Vec<&FilePath> = self.coverage.paths().chain(self.supplied.keys()).collect();
        let resolve = |path: &FilePath| (resolved(&path.absolute(&self.graph.root)), path.clone());
        let mut spellings: FxHashMap<Utf8PathBuf, Vec<FilePath>> = FxHashMap::default();
        for (real, path) in paths.into_par_iter().map(resolve).collect::<Vec<_>>() {
            spellings.entry(real).or_default().push(path);
        }
        spellings
    }
}

fn resolved(path: &Utf8Path) -> Utf8PathBuf {
    path.canonicalize_utf8().unwrap_or_else(|_| FilePath::new(path.as_str()).as_str().into())
}

/// The workspace, its projects, and the repository around it.
fn checkout(graph: &Graph) -> Vec<Utf8PathBuf> {
    // Some people keep their home folder in git, and their tools in that.
    let home = std::env::home_dir();
    let mut around = graph.root.ancestors().take_while(|it| Some(it.as_std_path()) != home.as_deref());
    let repository = around.find(|folder| folder.parent().is_some() && folder.join(".git").exists());
    let projects = graph.projects.iter().map(|project| resolved(&project.folder.absolute(&graph.root)));
    let folders: BTreeSet<Utf8PathBuf> = projects.chain(repository.map(Utf8Path::to_owned)).collect();
    folders.into_iter().collect()
}

/// SwiftPM's prebuilt libraries come in one archive with their modules and headers.
fn supplied_by_packages(graph: &Graph) -> FxHashMap<FilePath, Vec<NodeId>> {
    let mut supplied: FxHashMap<FilePath, Vec<NodeId>> = FxHashMap::default();
    for (id, target) in graph.targets().filter(|&(id, _)| graph.is_from_package(id)) {
        let project = &graph[target.project];
        let mut paths = Vec::new();
        for edge in &graph[id].dependencies {
            if let NodeKind::Prebuilt(binary) = &graph[edge.to].kind
                && let Some(module) = binary.module_map.as_ref().filter(|it| it.extension() == "swiftmodule")
            {
                paths.push(module.parent());
                let archive = module.parent().parent();
                let headers = target.exported_header_folders.iter();
                paths.extend(headers.filter(|folder| folder.below(&archive).is_some()).cloned());
            }
        }
        if project.is_pinned() {
            let files = target.files().into_iter().map(|file| file.path);
            paths.extend(files.filter(|path| path.below(&project.folder).is_none()).cloned());
        }
        for path in paths {
            supplied.entry(path).or_default().push(id);
        }
    }
    supplied
}
