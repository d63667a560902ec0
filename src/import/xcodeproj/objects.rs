//! The objects of a pbxproj, and where on disk its file references point.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::graph::in_build_folder;
use crate::import::syntax::{Map, Node};

pub struct Objects<'a> {
    all: &'a Map,
    pub project: &'a Node,
    /// The folder of the group that holds each file or group.
    parents: BTreeMap<&'a str, Spot<'a>>,
    packages: BTreeMap<&'a str, &'a str>,
    /// The objects in the navigator, by `isa`.
    shown: BTreeMap<&'a str, Vec<(&'a str, &'a Node)>>,
}

#[derive(Clone)]
pub enum Spot<'a> {
    Disk(FilePath),
    /// Below a build setting such as `SDKROOT`.
    Below(&'a str, FilePath),
}

impl<'a> Objects<'a> {
    pub fn new(archive: &'a Node) -> Result<Self, Diagnostic> {
        let all = archive.get("objects").and_then(Node::as_map);
        let project = all.zip(archive.text("rootObject")).and_then(|(all, root)| all.get(root));
        let (Some(all), Some(project)) = (all, project) else {
            return Err(archive.error("this is not an Xcode project: it has no root object"));
        };
        let supplied = all.values().filter_map(|it| Some((it.text("productName")?, it.text("package")?)));
        let packages = supplied.filter(|(_, package)| all.contains_key(*package)).collect();
        let mut objects = Self { all, project, parents: BTreeMap::new(), shown: BTreeMap::new(), packages };
        let mut seen = BTreeSet::new();
        let mut waiting: Vec<&str> = project.text("mainGroup").into_iter().collect();
        while let Some(id) = waiting.pop() {
            let Some(group) = all.get(id).filter(|_| seen.insert(id)) else { continue };
            objects.shown.entry(group.text("isa").unwrap_or_default()).or_default().push((id, group));
            let folder = objects.spot(id);
            for child in group.list("children").iter().filter_map(Node::as_text) {
                objects.parents.entry(child).or_insert_with(|| folder.clone());
                waiting.push(child);
            }
        }
        Ok(objects)
    }

    pub fn get(&self, id: &str) -> Option<&'a Node> {
        self.all.get(id)
    }

    /// The object whose id `owner` holds under `key`.
    pub fn one(&self, owner: &Node, key: &str) -> Option<&'a Node> {
        self.get(owner.text(key)?)
    }

    /// The objects that `owner` lists. Merges leave ids that lead nowhere, which Xcode ignores too.
    pub fn many(&self, owner: &'a Node, key: &str) -> Vec<(&'a str, &'a Node)> {
        let ids = owner.list(key).iter().filter_map(Node::as_text);
        ids.filter_map(|id| Some((id, self.get(id)?))).collect()
    }

    /// Everything of one kind in the navigator.
    pub fn shown(&self, isa: &str) -> Vec<(&'a str, &'a Node)> {
        self.shown.get(isa).cloned().unwrap_or_default()
    }

    /// The id of the package that supplies a product.
    pub fn package_of(&self, product: &str) -> Option<&'a str> {
        self.packages.get(product).copied()
    }

    pub fn spot(&self, id: &str) -> Spot<'a> {
        let text = |key| self.get(id).and_then(|object| object.text(key));
        let mut path = text("path").unwrap_or_default();
        let parent = self.parents.get(id);
        let mut tree = text("sourceTree").unwrap_or("<group>");
        // With no folder in front of it, a setting at the start of a path is as good as a source tree.
        let has_no_folder = match (tree, parent) {
            ("<group>", Some(Spot::Disk(folder))) => *folder == FilePath::root(),
            ("<group>", Some(Spot::Below(..))) => false,
            _ => matches!(tree, "<group>" | "<absolute>" | "SOURCE_ROOT"),
        };
        if let Some((setting, rest)) = path.strip_prefix("$(").and_then(|it| it.split_once(")/"))
            && has_no_folder
            && in_build_folder(&FilePath::root().child(path)).is_some()
            && !rest.contains('$')
        {
            (tree, path) = (setting, rest);
        }
        match (tree, parent) {
            ("<group>", Some(Spot::Disk(folder))) => Spot::Disk(folder.join(path)),
            ("<group>", Some(Spot::Below(setting, folder))) => Spot::Below(setting, folder.join(path)),
            ("<group>" | "<absolute>" | "SOURCE_ROOT" | "SRCROOT" | "PROJECT_DIR", _) => {
                Spot::Disk(FilePath::new(path))
            }
            (setting, _) => Spot::Below(setting, FilePath::new(path)),
        }
    }

    pub fn path(&self, id: &str) -> Option<FilePath> {
        match self.spot(id) {
            Spot::Disk(path) => Some(path),
            Spot::Below(..) => None,
        }
    }
}
