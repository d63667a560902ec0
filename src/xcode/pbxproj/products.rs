//! References to what targets build and link: the Products and Frameworks groups.

use super::objects::{Isa, Objects};
use super::printer::Label;
use super::{Context, file_types, files};
use crate::graph::{Node, NodeId, NodeKind, Presence, Product, Target, in_build_folder, is_testing_sdk};

/// Whether a phase can list the node.
pub fn has_file(node: &Node) -> bool {
    node.product() != Some(Product::Aggregate) && !matches!(node.presence, Presence::Pruned)
}

/// Every node in one of the target's phases, with repeats.
pub fn in_phases(target: &Target) -> impl Iterator<Item = NodeId> {
    let wiring = &target.mapped.wiring;
    let lists = [&wiring.links, &wiring.embeds, &wiring.nested, &wiring.bundles, &wiring.unpacked];
    let copied = target.copy_files.iter().flat_map(|phase| &phase.products);
    lists.into_iter().flatten().map(|used| used.node).chain(copied.copied())
}

/// Prints the products of the project's own targets.
pub fn print_own<'a>(context: &Context<'a>, objects: &mut Objects) -> Vec<Label<'a>> {
    let built = context.targets().filter(|(_, target)| target.product != Product::Aggregate);
    built.map(|(id, _)| print(context, objects, id)).collect()
}

/// Prints whatever else is among `used`, except the products of packages, which are not files.
pub fn print_others<'a>(context: &Context<'a>, objects: &mut Objects, used: &[NodeId]) -> Vec<Label<'a>> {
    let is_other = |node: &Node| match &node.kind {
        NodeKind::Package(_) => false,
        NodeKind::Target(target) if node.is_in_project() && target.project == context.id => false,
        _ => has_file(node),
    };
    let others = used.iter().filter(|&&id| is_other(&context.graph[id]));
    others.map(|&id| print(context, objects, id)).collect()
}

fn print<'a>(context: &Context<'a>, objects: &mut Objects, id: NodeId) -> Label<'a> {
    let (node, label) = (&context.graph[id], context.product_label(id));
    if let (None, Some(types)) =
        (node.binary(), node.product().and_then(|product| product.traits().xcode_type))
    {
        objects.add(Isa::PBXFileReference, label, |printer| {
            printer.text("explicitFileType", types.file);
            printer.text("includeInIndex", "0");
            printer.text("path", label.name);
            printer.text("sourceTree", "BUILT_PRODUCTS_DIR");
        });
    } else {
        let (path, tree) = match (node.binary(), &node.kind) {
            (Some(binary), _) => context.locate(&binary.path),
            (None, NodeKind::Unmanaged(Some(path))) => match in_build_folder(path) {
                Some((setting, rest)) => (rest.to_owned(), setting),
                None => context.locate(path),
            },
            (None, NodeKind::Unmanaged(None)) => (label.name.to_owned(), "BUILT_PRODUCTS_DIR"),
            (None, _) => in_sdk(label.name),
        };
        files::reference(objects, label, file_types::of_file(label.name), &path, tree);
    }
    label
}

/// The linker is given only the name, so one path serves every platform.
fn in_sdk(name: &str) -> (String, &'static str) {
    let (folder, tree) = match name {
        _ if is_testing_sdk(name) => ("Library/Frameworks/", "DEVELOPER_DIR"),
        _ if name.ends_with(".framework") => ("System/Library/Frameworks/", "SDKROOT"),
        _ if name.starts_with("libswift") => ("usr/lib/swift/", "SDKROOT"),
        _ => ("usr/lib/", "SDKROOT"),
    };
    ([folder, name].concat(), tree)
}
