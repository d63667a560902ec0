//! References to files and folders on disk.

use super::localized::VariantGroup;
use super::objects::{Isa, Objects};
use super::printer::Label;
use super::{Context, file_types, synchronized};
use crate::base::path::FilePath;
use crate::graph::{BuildableFolder, ModelVersions, NodeId, Resource, Source};
use crate::xcode::id::Id;

/// The `sourceTree` of a path that is relative to its group.
pub const IN_GROUP: &str = "<group>";

/// One row of the navigator.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub path: &'a FilePath,
    pub kind: Kind<'a>,
}

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    File,
    Folder,
    Model(&'a ModelVersions),
    Variants(&'a VariantGroup<'a>),
    /// A buildable folder, with each target that has it.
    Synchronized(&'a [(NodeId, &'a BuildableFolder)]),
}

impl<'a> Item<'a> {
    pub fn file(path: &'a FilePath) -> Self {
        Self { path, kind: Kind::File }
    }

    pub fn source(source: &'a Source) -> Self {
        Self { path: &source.path, kind: source.model.as_deref().map_or(Kind::File, Kind::Model) }
    }

    pub fn resource(resource: &'a Resource) -> Self {
        let kind = resource.model.as_deref().map_or(Kind::File, Kind::Model);
        Self { path: &resource.path, kind: if resource.folder { Kind::Folder } else { kind } }
    }

    pub fn variants(group: &'a VariantGroup) -> Self {
        Self { path: &group.path, kind: Kind::Variants(group) }
    }

    /// Tells apart the items of one path, such as a folder that is both copied and built.
    pub fn role(self) -> &'a str {
        match self.kind {
            Kind::File => "",
            Kind::Folder => "folder reference",
            Kind::Model(_) => "versioned model",
            Kind::Variants(group) => &group.role,
            Kind::Synchronized(_) => "buildable folder",
        }
    }

    pub fn label(self, context: &Context) -> Label<'a> {
        let id = path_id(context, self.path);
        let name = Some(self.path.name()).filter(|name| !name.is_empty()).unwrap_or(".");
        Label::new(if self.role().is_empty() { id } else { id.child(self.role()) }, name)
    }

    /// Prints the reference, as a child of the group of its folder.
    pub fn print(self, context: &Context, objects: &mut Objects) -> Label<'a> {
        let label = self.label(context);
        match self.kind {
            Kind::File | Kind::Folder => {
                reference(objects, label, self.file_type(label.name), label.name, IN_GROUP)
            }
            Kind::Model(versions) => model(objects, label, versions),
            Kind::Variants(group) => group.print(objects, label),
            Kind::Synchronized(owners) => synchronized::print(context, objects, label, owners),
        }
        label
    }

    pub fn file_type(self, name: &str) -> Option<&'static str> {
        if matches!(self.kind, Kind::Folder) { Some("folder") } else { file_types::of_file(name) }
    }
}

/// The same wherever the project's folder is.
pub fn path_id(context: &Context, path: &FilePath) -> Id {
    match path.below(&context.project.folder) {
        Some(inside) => context.root.child(inside),
        None => context.root.child("/outside").child(path.as_str()),
    }
}

pub fn reference(objects: &mut Objects, label: Label, file_type: Option<&str>, path: &str, tree: &str) {
    objects.add(Isa::PBXFileReference, label, |printer| {
        if let Some(file_type) = file_type {
            printer.text("lastKnownFileType", file_type);
        }
        if label.name != path {
            printer.text("name", label.name);
        }
        printer.text("path", path);
        printer.text("sourceTree", tree);
    });
}

fn model(objects: &mut Objects, label: Label, versions: &ModelVersions) {
    let version = |name| Label::new(label.id.child(name), name);
    for name in &versions.all {
        reference(objects, version(name), Some("wrapper.xcdatamodel"), name, IN_GROUP);
    }
    objects.add(Isa::XCVersionGroup, label, |printer| {
        printer.references("children", versions.all.iter().map(|name| version(name)));
        if versions.all.contains(&versions.current) {
            printer.reference("currentVersion", version(&versions.current));
        }
        printer.text("path", label.name);
        printer.text("sourceTree", IN_GROUP);
        printer.text("versionGroupType", "wrapper.xcdatamodel");
    });
}
