//! Notices inputs that change while a build runs, so that its result is not filed under their hash.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;

use anyhow::Result;
use camino::Utf8PathBuf;

use super::checkouts::Edits;
use super::workspace::Workspace;
use crate::base::diagnostic::{Diagnostic, Diagnostics, short_list};
use crate::base::digest::Digest;
use crate::base::kinds::is_opaque_folder;
use crate::base::path::FilePath;
use crate::graph::{Configuration, Graph, NodeId, NodeMap};
use crate::hash::{self, DEPENDENCY, Field, Hashes};
use crate::scan::Contents;

pub struct InputGuard {
    root: Utf8PathBuf,
    configuration: Configuration,
    /// By name, since ids change with the manifest.
    before: BTreeMap<String, State>,
    /// As they were at the start. Later ones count as changes.
    pub edits: Edits,
}

struct State {
    hash: Digest,
    /// The hash's fields again, with each file's metadata mixed in. These show an edit that was undone.
    fields: Vec<Field>,
}

/// The targets whose inputs have changed, and what changed.
#[derive(Default)]
pub struct Changes {
    pub targets: BTreeSet<String>,
    causes: BTreeSet<String>,
}

impl InputGuard {
    /// `hashes` covers `roots`, and the graph has not been mapped yet.
    pub fn start(
        workspace: &Workspace,
        roots: &[NodeId],
        hashes: &Hashes,
        configuration: &Configuration,
    ) -> Result<Self> {
        let before = states(workspace, roots, hashes, configuration)?;
        let graph = &workspace.graph;
        let edits = Edits::find(graph, &graph.reachable(roots.iter().copied()));
        Ok(Self { root: graph.root.clone(), configuration: configuration.clone(), before, edits })
    }

    /// Loads and hashes from scratch. `ids` are among the roots, in the graph that the guard began with.
    pub fn changes(&self, graph: &Graph, ids: &[NodeId]) -> Changes {
        let names: Vec<&str> = ids.iter().map(|&id| graph[id].name.as_str()).collect();
        let Some(now) = self.look_again(&names) else {
            let targets = names.iter().map(ToString::to_string).collect();
            return Changes { targets, causes: ["the workspace, which no longer loads".into()].into() };
        };
        let edited: Vec<_> =
            graph.ids().filter_map(|id| Some((id, self.edits.of_target(graph, id)?))).collect();
        let edit_in_dependencies = |id: NodeId| {
            let closure = (!edited.is_empty()).then(|| graph.reachable([id]))?;
            let (_, edit) = edited.iter().find(|(id, _)| closure.contains(*id))?;
            Some(format!("{}, which is not as its package's pin has it", edit.path))
        };
        let mut changes = Changes::default();
        for (&id, name) in ids.iter().zip(names) {
            let cause = match (&self.before[name], now.get(name)) {
                (before, Some(now)) => before.difference(now).or_else(|| edit_in_dependencies(id)),
                (_, None) => Some("the manifest".into()),
            };
            if let Some(cause) = cause {
                changes.targets.insert(name.to_owned());
                changes.causes.insert(cause);
            }
        }
        changes
    }

    fn look_again(&self, names: &[&str]) -> Option<BTreeMap<String, State>> {
        let mut workspace = Workspace::load(&self.root, &mut Diagnostics::default())?;
        let configuration = workspace.configuration(Some(&self.configuration.name)).ok()?;
        let names: BTreeSet<&str> = names.iter().copied().collect();
        let graph = &workspace.graph;
        let roots: Vec<NodeId> = graph.named().filter(|&id| names.contains(&*graph[id].name)).collect();
        let hashes = workspace.hash(&roots, &configuration).ok()?;
        states(&workspace, &roots, &hashes, &configuration).ok()
    }
}

impl State {
    fn difference(&self, now: &Self) -> Option<String> {
        if self.fields == now.fields {
            return (self.hash != now.hash).then(|| "the toolchain or a script's output".into());
        }
        let same = self.fields.iter().zip(&now.fields).take_while(|(before, now)| before == now).count();
        let new = now.fields.get(same).filter(|field| !self.fields.contains(field));
        let field = new.or(self.fields.get(same));
        Some(field.map_or("the manifest".into(), |field| format!("{} {}", field.section, field.key)))
    }
}

impl Changes {
    /// `consequence` is what becomes of the targets, such as `not stored`.
    pub fn diagnostic(&self, consequence: &str) -> Option<Diagnostic> {
        let message =
            format!("{consequence}, because inputs changed meanwhile: {}", short_list(&self.targets));
        let help = format!(
            "what changed: {}\nif a script regenerated that, run this again; if it does so in every build, \
             declare the file as the script's output",
            short_list(&self.causes)
        );
        (!self.targets.is_empty()).then(|| Diagnostic::error(message).help(help))
    }
}

fn states(
    workspace: &Workspace,
    roots: &[NodeId],
    hashes: &Hashes,
    configuration: &Configuration,
) -> Result<BTreeMap<String, State>> {
    let graph = &workspace.graph;
    let wanted = graph.reachable(roots.iter().copied());
    // A script may write these on every build. Only their bytes have to stay the same.
    let outputs = graph.ids().flat_map(|id| graph.script_outputs(id)).collect();
    let contents = Contents::with_history(&graph.root, outputs);
    let request = hash::Request { configuration, toolchain: "", wanted: &wanted, explain: true };
    let stamped = hash::compute(graph, &workspace.order, &workspace.scan, &contents, &request)?;
    let mut fields: NodeMap<Vec<Field>> = NodeMap::filled(graph, Vec::new());
    let mut digests = NodeMap::filled(graph, Digest::default());
    for &id in workspace.order.iter().filter(|&&id| wanted.contains(id)) {
        let own = stamped.fields(id).iter().filter(|field| field.section != DEPENDENCY).cloned();
        let unread =
            unread_inputs(workspace, id, &configuration.name).into_iter().map(|path| stamp(graph, &path));
        let below = graph[id].dependencies.iter().map(|edge| Field {
            section: DEPENDENCY.into(),
            key: graph[edge.to].name.clone(),
            value: digests[edge.to].to_string(),
        });
        fields[id] = own.chain(unread).chain(below).collect();
        digests[id] = Digest::of(&serde_json::to_vec(&fields[id])?);
    }
    let state = |id: NodeId| State { hash: hashes[id], fields: std::mem::take(&mut fields[id]) };
    Ok(roots.iter().map(|&id| graph[id].name.clone()).zip(roots.iter().copied().map(state)).collect())
}

/// What Xcode reads during a build, and the hash has from the loader rather than from the disk.
fn unread_inputs(workspace: &Workspace, id: NodeId, configuration: &str) -> BTreeSet<FilePath> {
    let graph = &workspace.graph;
    // A build that lists a folder by itself may see a file that came and went.
    let listed = |folders: &[FilePath], files: &[FilePath]| -> Vec<FilePath> {
        let inside = files.iter().filter(|file| folders.iter().any(|folder| file.below(folder).is_some()));
        inside.map(FilePath::parent).chain(folders.iter().cloned()).collect()
    };
    let mut paths = BTreeSet::new();
    if let Some(build) = graph[id].foreign() {
        let output = &build.output;
        let written = || [&output.path].into_iter().chain(&output.module_map);
        let is_written_in = |folder: &FilePath| {
            written().any(|path| path.below(folder).is_some())
                || output.public_headers.as_ref().is_some_and(|it| folder.below(it).is_some())
        };
        paths.extend(
            listed(&build.inputs.folders, &build.inputs.files)
                .into_iter()
                .filter(|folder| !is_written_in(folder)),
        );
    }
    let Some(target) = graph[id].target() else { return paths };
    if graph[target.project].is_pinned() {
        let checkout = &graph[target.project].folder;
        paths.extend(
            target
                .files()
                .iter()
                .map(|file| file.path)
                .filter(|path| path.below(checkout).is_some())
                .cloned(),
        );
    }
    let stacks = [&graph[target.project].settings, &target.settings];
    let xcconfigs = stacks.into_iter().filter_map(|stack| stack.xcconfig(configuration));
    paths.extend(xcconfigs.flat_map(|file| &file.texts).map(|(path, _)| path.clone()));
    if target.scripts.is_empty() {
        for folder in &target.buildable_folders {
            paths.extend(listed(std::slice::from_ref(&folder.path), &folder.files));
        }
        let resources = target.resources.iter().filter(|it| it.folder || is_opaque_folder(it.path.name()));
        for resource in resources {
            let inside = workspace.scan.folders_below(&resource.path, |_| true).unwrap_or_default();
            paths.extend(inside.into_iter().chain([resource.path.clone()]));
        }
    }
    paths
}

fn stamp(graph: &Graph, path: &FilePath) -> Field {
    let found = path.absolute(&graph.root).metadata().ok();
    let value = format!("{:?}", found.map(|found| (found.ino(), found.ctime(), found.ctime_nsec())));
    Field { section: "path".into(), key: path.to_string(), value }
}
