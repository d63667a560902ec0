//! The edges of package targets: to each other, to the SDK and to prebuilt libraries.

use std::collections::BTreeMap;

use super::catalog::{Catalog, Key};
use super::places::Places;
use super::settings::is_link;
use super::usage::{Usage, Use};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Location};
use crate::graph::{Binary, BinaryForm, Edge, Graph, Linkage, Node, NodeId, NodeKind, PlatformSet, Target};
use crate::manifest::ExternalSpec;
use crate::swiftpm::manifest::TargetKind;

pub fn add(
    graph: &mut Graph,
    catalog: &Catalog,
    usage: &Usage,
    places: &Places,
    nodes: &BTreeMap<Key, NodeId>,
) {
    let mut sdks: BTreeMap<String, NodeId> = BTreeMap::new();
    let architecture = prebuilt_architecture(usage);
    for (&key, &from) in nodes {
        let used = &usage[&key];
        for dependency in &used.targets {
            if let Some(&to) = nodes.get(&dependency.on) {
                let origin = places.dependency(key, &dependency.named);
                connect(graph, from, Edge { platforms: dependency.condition, origin, ..Edge::to(to) });
            }
        }
        for (name, platforms) in system_libraries(graph, catalog, key, used, from) {
            let to = *sdks.entry(name).or_insert_with_key(|name| sdk(graph, name));
            connect(graph, from, Edge { platforms, ..Edge::to(to) });
        }
        link_prebuilts(graph, from, used);
        if let (Some(name), false, Some(target)) = (architecture, used.reach.direct, graph[from].target_mut())
        {
            target.settings.base.entry("ARCHS".into()).or_insert_with(|| name.into());
        }
    }
}

/// `[external.target-dependencies]`. Like the import that it stands for, such an edge holds only on the
/// platforms for which something else has the dependency built.
pub fn add_undeclared(
    graph: &mut Graph,
    spec: &ExternalSpec,
    nodes: &BTreeMap<Key, NodeId>,
    diagnostics: &mut Diagnostics,
) {
    let by_name: BTreeMap<String, NodeId> = nodes.values().map(|&id| (graph[id].name.clone(), id)).collect();
    let mut find = |name: &str, at: &Location| {
        let found = by_name.get(name).copied();
        if found.is_none() {
            let warning = Diagnostic::warning(format!("the workspace uses no package target named '{name}'"));
            diagnostics
                .push(warning.at(at).help("remove it").suggest(name, by_name.keys().map(String::as_str)));
        }
        found
    };
    for (name, listed) in &spec.target_dependencies {
        let Some(from) = find(name, &listed.at) else { continue };
        let Some(own) = graph[from].target().map(Target::platform_set) else { continue };
        for dependency in &listed.value {
            let Some(to) = find(&dependency.value, &dependency.at) else { continue };
            let offered = graph[to].target().map_or(PlatformSet::ALL, Target::platform_set);
            let platforms = if offered.covers(own) { PlatformSet::ALL } else { offered & own };
            if !platforms.is_empty() {
                connect(graph, from, Edge { platforms, origin: Some(dependency.at.clone()), ..Edge::to(to) });
            }
        }
    }
}

/// Adds an edge, or widens the one that is there: several products may share a target.
pub fn connect(graph: &mut Graph, from: NodeId, edge: Edge) {
    let edges = &mut graph[from].dependencies;
    match edges.iter_mut().find(|other| other.to == edge.to) {
        Some(other) => {
            other.platforms = other.platforms | edge.platforms;
            other.link = other.link.max(edge.link);
        }
        None => edges.push(edge),
    }
}

/// The one node for this system framework or library.
pub fn sdk(graph: &mut Graph, name: &str) -> NodeId {
    let known = graph.ids().find(|&id| matches!(graph[id].kind, NodeKind::Sdk) && graph[id].name == name);
    known.unwrap_or_else(|| graph.add(Node::new(name, NodeKind::Sdk)))
}

/// The one node for this path.
pub fn prebuilt(graph: &mut Graph, binary: Binary) -> NodeId {
    let same = |&id: &NodeId| matches!(&graph[id].kind, NodeKind::Prebuilt(it) if it.path == binary.path);
    let known = graph.ids().find(same);
    known.unwrap_or_else(|| graph.add(Node::new(binary.path.name().to_owned(), NodeKind::Prebuilt(binary))))
}

/// An edge cannot depend on the configuration, so what one configuration links, all do.
fn system_libraries(
    graph: &Graph,
    catalog: &Catalog,
    key: Key,
    used: &Use,
    node: NodeId,
) -> Vec<(String, PlatformSet)> {
    let mut found = Vec::new();
    let siblings = &catalog.packages[key.package].manifest.targets;
    for setting in catalog.target(key).settings.iter().filter(|setting| is_link(setting)) {
        let platforms = catalog.platforms(key.package, setting.condition.as_ref());
        let &[name] = &setting.arguments()[..] else { continue };
        let is_own_binary = siblings.iter().any(|it| it.kind == TargetKind::Binary && it.name == name);
        match setting.name() {
            _ if (platforms & used.reach.platforms).is_empty() => {}
            "linkedLibrary" => found.push((format!("lib{name}.tbd"), platforms)),
            _ if is_own_binary => {}
            _ => found.push((format!("{name}.framework"), platforms)),
        }
    }
    // Xcode links the C++ library only into targets that have C++ sources themselves.
    let mut sources = graph[node].target().into_iter().flat_map(|target| target.member_files());
    if sources.any(|path| matches!(path.extension(), "cc" | "cpp" | "cxx" | "mm")) {
        found.push(("libc++.tbd".to_owned(), PlatformSet::ALL));
    }
    found
}

fn link_prebuilts(graph: &mut Graph, from: NodeId, used: &Use) {
    for &(library, product) in &used.prebuilts {
        let mut binary = Binary::new(library.library.clone(), BinaryForm::Library, Linkage::Static);
        // Any one module puts the folder of them all on the search path.
        let module = library.products.first().map_or(product, String::as_str);
        binary.module_map = Some(library.modules.child(&format!("{module}.swiftmodule")));
        // A library has one folder of headers, so any others go to the target that links it.
        let mut header_folders = library.header_folders.iter().cloned();
        binary.public_headers = header_folders.next();
        let to = prebuilt(graph, binary);
        connect(graph, from, Edge::to(to));
        if let Some(target) = graph[from].target_mut() {
            target.exported_header_folders.extend(header_folders);
            target.exported_header_folders.sort();
            target.exported_header_folders.dedup();
        }
    }
}

/// A prebuilt library for one architecture says so in its folder's name, and binds macros to it.
fn prebuilt_architecture(usage: &Usage) -> Option<&'static str> {
    usage.values().flat_map(|used| &used.prebuilts).find_map(|(prebuilt, _)| {
        let folder = prebuilt.modules.parent();
        let known = [("aarch64", "arm64"), ("x86_64", "x86_64")];
        known.into_iter().find(|(suffix, _)| folder.name().ends_with(suffix)).map(|(_, name)| name)
    })
}
