//! References to files and folders on disk.

use super::localized::VariantGroup;
use super::objects::{Isa, Objects};
use super::printer::Label;
use super::{Context, file_types, synchronized};
use crate::base::path::FilePath;
use crate::graph::{BuildableFolder, FileOptions, ModelVersions, NodeId, Resource, Source, in_build_folder};
use crate::xcode::id::Id;

/// The `sourceTree` of a path that is relative to its group.
pub const IN_GROUP: &str = "<group>";

const GUESSED_TYPE: &str = "lastKnownFileType";

/// One row of the navigator.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub path: &'a FilePath,
    pub kind: Kind<'a>,
    pub options: Option<&'a FileOptions>,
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
    pub fn new(path: &'a FilePath, kind: Kind<'a>) -> Self {
        Self { path, kind, options: None }
    }

    pub fn file(path: &'a FilePath) -> Self {
        Self::new(path, Kind::File)
    }

    pub fn source(source: &'a Source) -> Self {
        let kind = source.model.as_deref().map_or(Kind::File, Kind::Model);
        Self { path: &source.path, kind, options: source.options.as_deref() }
    }

    pub fn resource(resource: &'a Resource) -> Self {
        let kind = resource.model.as_deref().map_or(Kind::File, Kind::Model);
        let kind = if resource.folder { Kind::Folder } else { kind };
        Self { path: &resource.path, kind, options: resource.options.as_deref() }
    }

    pub fn variants(group: &'a VariantGroup) -> Self {
        Self::new(&group.path, Kind::Variants(group))
    }

    fn forced_type(self) -> Option<&'a str> {
        self.options?.file_type.as_deref()
    }

    /// For a generated file outside the checkout: the setting that its path starts with, and the rest.
    pub fn in_build_folder(self) -> Option<(&'a str, &'a str)> {
        self.options.filter(|options| options.generated).and_then(|_| in_build_folder(self.path))
    }

    /// Tells apart the items of one path, such as a folder that is both copied and built.
    pub fn role(self) -> &'a str {
        match self.kind {
            Kind::File => self.forced_type().unwrap_or_default(),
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
                let (tree, path) = self.in_build_folder().unwrap_or((IN_GROUP, label.name));
                self.print_reference(objects, label, path, tree);
            }
            Kind::Model(versions) => model(objects, label, versions),
            Kind::Variants(group) => group.print(objects, label),
            Kind::Synchronized(owners) => synchronized::print(context, objects, label, owners),
        }
        label
    }

    pub fn print_reference(self, objects: &mut Objects, label: Label, path: &str, tree: &str) {
        let file_type = match (self.forced_type(), self.kind) {
            (Some(forced), _) => Some(("explicitFileType", forced)),
            (None, Kind::Folder) => Some((GUESSED_TYPE, "folder")),
            (None, _) => file_types::of_file(self.path.name()).map(|name| (GUESSED_TYPE, name)),
        };
        typed_reference(objects, label, file_type, path, tree);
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
    typed_reference(objects, label, file_type.map(|name| (GUESSED_TYPE, name)), path, tree);
}

fn typed_reference(
    objects: &mut Objects,
    label: Label,
    file_type: Option<(&str, &str)>,
    path: &str,
    tree: &str,
) {
    objects.add(Isa::PBXFileReference, label, |printer| {
        if let Some((key, name)) = file_type {
            printer.text(key, name);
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
