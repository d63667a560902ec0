//! Groups that mirror the folders on disk.

use std::collections::BTreeMap;

use super::Context;
use super::files::{IN_GROUP, Item, path_id};
use super::objects::{Isa, Objects};
use super::printer::Label;
use crate::base::path::FilePath;
use crate::xcode::id::Id;

/// An item with its path below the folder of its tree.
type Row<'a> = (&'a str, Item<'a>);

/// Prints the items and their groups. Returns the main group's children: what is in the project's
/// folder, a group for each folder outside it, then `Derived`.
pub fn print<'a>(context: &'a Context, objects: &mut Objects, items: Vec<Item<'a>>) -> Vec<Label<'a>> {
    let (home, derived) = (&context.project.folder, context.project.derived());
    let (mut inside, mut generated) = (Vec::with_capacity(items.len()), Vec::new());
    let mut outside: BTreeMap<&str, Vec<Row>> = BTreeMap::new();
    let mut in_build_folders = Vec::new();
    for item in items {
        if item.in_build_folder().is_some() {
            in_build_folders.push(item);
        } else if let Some(rest) = item.path.below(&derived).filter(|rest| !rest.is_empty()) {
            generated.push((rest, item));
        } else if let Some(rest) = item.path.below(home) {
            inside.push((rest, item));
        } else {
            let (folder, rest) = split_outside(item.path, home);
            outside.entry(folder).or_default().push((rest, item));
        }
    }

    let mut children = tree(context, objects, tree_id(context, home), inside);
    for (folder, rows) in outside {
        let name = folder.rsplit('/').next().filter(|name| !name.is_empty()).unwrap_or(&context.graph.name);
        let folder = FilePath::new(folder);
        let label = Label::new(tree_id(context, &folder), name);
        children.push(top_group(context, objects, label, &folder, rows));
    }
    if !generated.is_empty() {
        let label = Label::new(context.root.child("/derived"), "Derived");
        children.push(top_group(context, objects, label, &derived, generated));
    }
    if !in_build_folders.is_empty() {
        in_build_folders.sort_by_key(|item| (item.path, item.role()));
        in_build_folders.dedup_by_key(|item| (item.path, item.role()));
        let files: Vec<Label> = in_build_folders.iter().map(|item| item.print(context, objects)).collect();
        let label = Label::new(context.root.child("/generated"), "Generated");
        virtual_group(objects, label, &files);
        children.push(label);
    }
    children
}

/// A group that stands for no folder.
pub fn virtual_group(objects: &mut Objects, label: Label, children: &[Label]) {
    group(objects, label, children, None, IN_GROUP);
}

fn group(objects: &mut Objects, label: Label, children: &[Label], path: Option<&str>, tree: &str) {
    objects.add(Isa::PBXGroup, label, |printer| {
        printer.references("children", children.iter().copied());
        if !label.name.is_empty() && path != Some(label.name) {
            printer.text("name", label.name);
        }
        if let Some(path) = path {
            printer.text("path", path);
        }
        printer.text("sourceTree", tree);
    });
}

fn tree_id(context: &Context, folder: &FilePath) -> Id {
    path_id(context, folder).child("group")
}

fn top_group<'a>(
    context: &Context,
    objects: &mut Objects,
    label: Label<'a>,
    folder: &FilePath,
    rows: Vec<Row>,
) -> Label<'a> {
    let children = tree(context, objects, label.id, rows);
    let (path, source_tree) = context.locate(folder);
    group(objects, label, &children, Some(&path), source_tree);
    label
}

/// Splits a path after its first folder that does not lead to `home`, or else after its last folder.
fn split_outside<'a>(path: &'a FilePath, home: &FilePath) -> (&'a str, &'a str) {
    let text = path.as_str();
    let leads_home = |folder: &str| {
        let rest = home.as_str().strip_prefix(folder);
        path.is_absolute() || folder.ends_with("..") || rest.is_some_and(|rest| rest.starts_with('/'))
    };
    let mut slashes = text.match_indices('/').map(|(index, _)| index);
    match slashes.find(|&slash| !leads_home(&text[..slash])).or(text.rfind('/')) {
        Some(slash) => (&text[..slash.max(1)], &text[slash + 1..]),
        None => ("", text),
    }
}

/// A group whose children are still coming.
#[derive(Default)]
struct Open<'a> {
    /// Its path in the tree, with a final slash.
    prefix: &'a str,
    groups: Vec<Label<'a>>,
    files: Vec<Label<'a>>,
}

impl<'a> Open<'a> {
    fn into_children(mut self) -> Vec<Label<'a>> {
        self.groups.append(&mut self.files);
        self.groups
    }
}

/// Prints everything below one folder and returns its children. Sorting brings each folder's
/// contents together, so one pass with a stack of open groups is enough.
fn tree<'a>(context: &Context, objects: &mut Objects, id: Id, mut rows: Vec<Row<'a>>) -> Vec<Label<'a>> {
    rows.sort_by(|a, b| a.0.cmp(b.0).then_with(|| a.1.role().cmp(b.1.role())));
    rows.dedup_by(|a, b| a.0 == b.0 && a.1.role() == b.1.role());

    let files = objects.print_each(&rows, |(_, item), objects| item.print(context, objects));

    let (mut current, mut above) = (Open::default(), Vec::new());
    for (path, file) in
        rows.iter().zip(files).map(|((path, _), file)| (*path, Some(file))).chain([("", None)])
    {
        while !path.starts_with(current.prefix) {
            let closed = std::mem::replace(&mut current, above.pop().unwrap_or_default());
            let name = &closed.prefix[current.prefix.len()..closed.prefix.len() - 1];
            let label = Label::new(id.child(closed.prefix), name);
            group(objects, label, &closed.into_children(), Some(name), IN_GROUP);
            current.groups.push(label);
        }
        while let Some(slash) = path[current.prefix.len()..].find('/') {
            let prefix = &path[..=current.prefix.len() + slash];
            above.push(std::mem::replace(&mut current, Open { prefix, ..Open::default() }));
        }
        current.files.extend(file);
    }
    current.into_children()
}
