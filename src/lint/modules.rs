//! The modules that each node of the graph offers for importing.

use camino::{Utf8Path, Utf8PathBuf};

use super::clang;
use crate::base::text;
use crate::graph::{
    Binary, BinaryForm, Graph, ModuleMap, Node, NodeId, NodeKind, PackageProductKind, Product, Target,
    Visibility,
};

/// Empty for a node that cannot be imported, such as a bundle or a library without a module map.
pub fn of(graph: &Graph, id: NodeId) -> Vec<String> {
    let node = &graph[id];
    let mut modules = match &node.kind {
        NodeKind::Target(target) => of_target(graph, id, target),
        NodeKind::Foreign(build) => of_binary(&graph.root, &build.output),
        NodeKind::Prebuilt(binary) => of_binary(&graph.root, binary),
        NodeKind::Sdk => node.name.strip_suffix(".framework").map(str::to_owned).into_iter().collect(),
        NodeKind::Package(product) if product.kind == PackageProductKind::Plugin => Vec::new(),
        NodeKind::Package(_) => vec![node.name.clone()],
        NodeKind::Unmanaged(_) => node
            .name
            .strip_suffix("framework")
            .and_then(|it| it.split('.').next())
            .map(str::to_owned)
            .into_iter()
            .collect(),
    };
    modules.sort_unstable();
    modules.dedup();
    modules
}

/// Whether the node exists to be imported. An app, a macro or a system framework has a module too,
/// but is depended on for other reasons.
pub fn is_library(node: &Node) -> bool {
    let links = |product: Product| product.is_static() || product.is_dynamic();
    !matches!(node.kind, NodeKind::Sdk | NodeKind::Unmanaged(_)) && node.product().is_none_or(links)
}

/// The folders in which dependents find the node's headers.
pub fn header_folders(root: &Utf8Path, node: &Node) -> Vec<Utf8PathBuf> {
    let exported = node.target().into_iter().flat_map(|target| &target.exported_header_folders);
    let public = node.binary().and_then(|binary| binary.public_headers.as_ref());
    let xcframework = node.binary().filter(|binary| binary.form == BinaryForm::XcFramework);
    let slices = xcframework.into_iter().flat_map(|binary| children(&binary.path.absolute(root)));
    let folders = exported.chain(public).map(|folder| folder.absolute(root));
    folders.chain(slices.map(|slice| slice.join("Headers"))).collect()
}

fn of_target(graph: &Graph, id: NodeId, target: &Target) -> Vec<String> {
    let has_public_headers = target.headers.iter().any(|header| header.visibility == Visibility::Public)
        || target.buildable_folders.iter().any(|folder| !folder.public_headers.is_empty());
    let (mut modules, generated_map) = match &target.module_map {
        Some(ModuleMap::Plain(map) | ModuleMap::Framework(map)) => {
            (in_map(&map.absolute(&graph.root)), false)
        }
        other => (Vec::new(), other.is_some()),
    };
    if generated_map || target.has_swift() || (target.product.is_framework() && has_public_headers) {
        modules.push(graph.module_name(id));
    }
    modules
}

fn of_binary(root: &Utf8Path, binary: &Binary) -> Vec<String> {
    let path = binary.path.absolute(root);
    match binary.form {
        BinaryForm::Framework => vec![binary.path.stem().to_owned()],
        // One that a foreign build has yet to make can only be guessed at.
        BinaryForm::XcFramework if !path.exists() => vec![binary.path.stem().to_owned()],
        BinaryForm::XcFramework => children(&path).flat_map(|slice| in_slice(&slice)).collect(),
        BinaryForm::Library => match &binary.module_map {
            Some(module) if module.extension() == "swiftmodule" => vec![module.stem().to_owned()],
            Some(map) => in_map(&map.absolute(root)),
            None => Vec::new(),
        },
        BinaryForm::Bundle | BinaryForm::Executable => Vec::new(),
    }
}

/// An xcframework need not be named after the module in it.
fn in_slice(slice: &Utf8Path) -> Vec<String> {
    let named = children(slice)
        .filter(|path| matches!(path.extension(), Some("framework" | "swiftmodule")))
        .filter_map(|path| path.file_stem().map(str::to_owned));
    let headers = slice.join("Headers");
    let folders = children(&headers).chain([headers]);
    named.chain(folders.flat_map(|folder| in_map(&folder.join("module.modulemap")))).collect()
}

fn children(folder: &Utf8Path) -> impl Iterator<Item = Utf8PathBuf> + use<> {
    folder.read_dir_utf8().into_iter().flatten().flatten().map(|entry| entry.into_path())
}

/// A map that is missing, as a foreign build's may be, declares nothing that is known.
fn in_map(path: &Utf8Path) -> Vec<String> {
    text::read(path, path.as_str()).map(|map| clang::declared_modules(&map.text)).unwrap_or_default()
}

/// Whether Apple's SDKs have a module of this name, among the names that people give their own too.
pub fn is_also_in_the_sdk(module: &str) -> bool {
    const NAMES: &str = "Accessibility Accounts Charts Collaboration Combine Compression Contacts Dispatch Intents \
        Matter Messages Metal Network Observation Photos Security Social Spatial Speech Symbols Synchronization \
        System Testing Translation Vision";
    NAMES.split_whitespace().any(|name| name == module)
}
