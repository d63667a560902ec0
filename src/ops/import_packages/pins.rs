//! Keeps the versions that Xcode had resolved.

use std::collections::BTreeSet;

use anyhow::Result;
use camino::Utf8Path;
use serde_json::Value;

use crate::base::path::FilePath;
use crate::base::pins::{self, Pin};
use crate::base::{sorted, text, write};
use crate::graph::Graph;

const IN_WORKSPACE: &str = "xcshareddata/swiftpm/Package.resolved";

pub struct XcodePins {
    pub path: FilePath,
    pub pins: Vec<Pin>,
    json: Value,
}

impl XcodePins {
    /// A workspace's pins come before a project's, since whoever has a workspace opens that.
    pub fn find(graph: &Graph, source: &FilePath) -> Result<Option<Self>> {
        let entries = graph.root.read_dir_utf8().into_iter().flatten().flatten();
        let mut bundles = sorted(entries.map(|entry| FilePath::new(entry.file_name())));
        bundles.retain(|bundle| bundle.extension() == "xcworkspace");
        let projects = [source.clone(), graph.projects[0].bundle()].map(|it| it.child("project.xcworkspace"));
        let places = [source.clone(), graph.workspace_bundle()].into_iter().chain(bundles).chain(projects);
        let Some(path) = places.map(|it| it.join(IN_WORKSPACE)).find(|it| it.absolute(&graph.root).is_file())
        else {
            return Ok(None);
        };
        let pins = pins::read(&graph.root, &path)?;
        let json = serde_json::from_str(&text::read(&path.absolute(&graph.root), path.as_str())?.text)?;
        Ok(Some(Self { path, pins, json }))
    }

    /// Writes the pins of the packages in `only`, or all of them.
    pub fn write(&self, root: &Utf8Path, to: &FilePath, only: Option<&BTreeSet<String>>) -> Result<()> {
        let mut json = self.json.clone();
        let pointer = if json.get("object").is_some() { "/object/pins" } else { "/pins" };
        if let (Some(only), Some(Value::Array(entries))) = (only, json.pointer_mut(pointer)) {
            let mut pins = self.pins.iter();
            entries.retain(|_| pins.next().is_some_and(|pin| only.contains(&pin.identity)));
        }
        // SwiftPM's own layout, so that its next change to the file is a small one.
        let text = format!("{json:#}\n").replace("\": ", "\" : ");
        let path = to.absolute(root);
        let folder = std::fs::create_dir_all(to.parent().absolute(root));
        Ok(folder
            .and_then(|()| write::replace(&path, text.as_bytes()))
            .map_err(|it| write::failure(&path, &it))?)
    }
}
