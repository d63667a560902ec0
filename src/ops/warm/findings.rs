//! What the audit found against one target, and how the user mends it.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::diagnostic::{Diagnostic, short_list};
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{FileRole, Graph, NodeId};
use crate::lint;

use crate::ops::checkouts::Edit;

/// For more files than this, the advice names their folders.
const LISTED_FILES: usize = 5;

pub struct Findings<'a> {
    graph: &'a Graph,
    id: NodeId,
    /// Nodes that it used without depending on them, each with one thing that it read.
    undeclared: BTreeMap<NodeId, String>,
    unhashed: BTreeSet<FilePath>,
    edit: Option<&'a Edit>,
}

impl<'a> Findings<'a> {
    pub fn new(graph: &'a Graph, id: NodeId) -> Self {
        Self { graph, id, undeclared: BTreeMap::new(), unhashed: BTreeSet::new(), edit: None }
    }

    pub fn add_product(&mut self, name: &str, maker: NodeId) {
        self.undeclared.entry(maker).or_insert_with(|| name.to_owned());
    }

    /// `owners` are other nodes whose hashes cover the file.
    pub fn add_file(&mut self, path: &FilePath, owners: &[NodeId]) {
        let graph = self.graph;
        let provides = |&owner: &NodeId| match graph[owner].target() {
            Some(target) => {
                let is_header = |role| {
                    matches!(role, FileRole::Header(_) | FileRole::FolderMember(_) | FileRole::ModuleMap)
                };
                (target.product.is_static() || target.product.is_dynamic())
                    && target.files().iter().any(|file| file.path == path && is_header(file.role))
                    && !graph.reachable([owner]).contains(self.id)
            }
            None => true,
        };
        match owners.iter().copied().find(provides) {
            Some(owner) => self.add_product(path.as_str(), owner),
            None => _ = self.unhashed.insert(path.clone()),
        }
    }

    pub fn add_edit(&mut self, edit: &'a Edit) {
        self.edit.get_or_insert(edit);
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let (graph, name) = (self.graph, &self.graph[self.id].name);
        let mut errors = Vec::new();
        for (&provider, file) in &self.undeclared {
            let other = &graph[provider].name;
            let why = format!("its build read '{file}', and '{name}' does not depend on '{other}'");
            errors.push(self.refusal(&why, lint::how_to_declare(graph, self.id, provider)));
        }
        if !self.unhashed.is_empty() {
            let files = short_list(self.unhashed.iter().map(|path| format!("'{path}'")));
            let why = format!("its build read {files}, which its hash does not cover");
            errors.push(self.refusal(&why, format!("add this to '{name}':\n{}", self.hash_inputs_line())));
        }
        errors.extend(self.edit.map(|edit| edit.refusal(graph, &[self.id])));
        errors
    }

    fn refusal(&self, why: &str, mut remedy: String) -> Diagnostic {
        let node = &self.graph[self.id];
        if self.graph.is_from_package(self.id) {
            remedy = format!(
                "the package's manifest has to declare that; until it does, list '{}' under `except` in the \
                 cache profile that you warm with",
                node.name
            );
        }
        Diagnostic::error(format!("'{}' is not stored: {why}", node.name)).at(&node.origin).help(remedy)
    }

    fn hash_inputs_line(&self) -> String {
        let graph = self.graph;
        let folder =
            graph[self.id].project().map(|project| graph[project].folder.clone()).unwrap_or_default();
        let entry = |path: &FilePath| {
            // A whole project's folder would also hold what forge generates.
            let by_folder = self.unhashed.len() > LISTED_FILES && folder.below(&path.parent()).is_none();
            let (key, path) = if by_folder { ("folder", path.parent()) } else { ("file", path.clone()) };
            format!("{{ {key} = {} }}", toml::Value::from(path.relative_to(&folder, &graph.root)))
        };
        format!("hash-inputs = [{}]", sorted(self.unhashed.iter().map(entry)).join(", "))
    }
}
