//! What package targets ask of their dependents: linker flags, and the way to XCTest.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::catalog::{Catalog, Key};
use super::{edges, settings};
use crate::base::kinds::FileKind;
use crate::base::text;
use crate::graph::{Edge, Graph, Link, NodeId, NodeMap, PlatformSet, Product, Role, Target};

/// As in SwiftPM, a target's linker `unsafeFlags` go to everything that links it, however indirectly.
pub fn pass_on_linker_flags(graph: &mut Graph, catalog: &Catalog, nodes: &BTreeMap<Key, NodeId>) {
    let mut dependents = None;
    for (&key, &id) in nodes {
        let Some(folder) = graph[id].project().map(|project| graph[project].folder.clone()) else { continue };
        let all = catalog.target(key).settings.iter();
        for setting in all.filter(|it| it.tool == "linker" && it.name() == "unsafeFlags") {
            let dependents = dependents.get_or_insert_with(|| linked_by(graph));
            let platforms = catalog.platforms(key.package, setting.condition.as_ref());
            let configurations = graph.configurations.clone();
            for (linker, platforms) in linkers(graph, dependents, id, platforms) {
                let Some(project) = graph[linker].project() else { continue };
                let folder = graph.setting_path(project, &folder);
                let flags: Vec<String> =
                    setting.arguments().iter().map(|flag| flag.replace("$(SRCROOT)", &folder)).collect();
                if let Some(target) = graph[linker].target_mut() {
                    settings::add_linker_flags(target, &flags, setting, platforms, &configurations);
                }
            }
        }
    }
}

fn linked_by(graph: &Graph) -> NodeMap<Vec<(NodeId, PlatformSet)>> {
    let mut dependents = NodeMap::filled(graph, Vec::new());
    for id in graph.ids() {
        for edge in graph[id].dependencies.iter().filter(|edge| edge.link.is_linked()) {
            dependents[edge.to].push((id, edge.platforms));
        }
    }
    dependents
}

/// The dependents of `start` that run the linker, each with the platforms on which it is one.
fn linkers(
    graph: &Graph,
    dependents: &NodeMap<Vec<(NodeId, PlatformSet)>>,
    start: NodeId,
    platforms: PlatformSet,
) -> BTreeMap<NodeId, PlatformSet> {
    let mut found: BTreeMap<NodeId, PlatformSet> = BTreeMap::new();
    let mut pending = vec![(start, platforms)];
    while let Some((id, platforms)) = pending.pop() {
        if !matches!(Role::of(graph, id), Role::Static { .. } | Role::Dynamic { .. }) {
            continue;
        }
        for &(dependent, condition) in &dependents[id] {
            let known = found.entry(dependent).or_default();
            let new = (platforms & condition) - *known;
            if !new.is_empty() {
                *known = *known | new;
                pending.push((dependent, new));
            }
        }
    }
    found.retain(|&id, _| graph[id].product().is_some_and(|it| !it.is_static() && it != Product::Aggregate));
    found
}

/// A library of the user's needs the testing search paths to use a package that imports XCTest. Only
/// the packages that such a library uses, and no program but tests, are read to find out.
pub fn expose_testing_frameworks(graph: &mut Graph) {
    let own = |wanted: &dyn Fn(Product) -> bool| {
        let targets =
            graph.targets().filter(|&(id, target)| !graph.is_from_package(id) && wanted(target.product));
        graph.reachable(targets.map(|(id, _)| id))
    };
    let is_library = |product: Product| product.is_static() || product.is_dynamic();
    let in_libraries = own(&is_library);
    let in_programs =
        own(&|product| !is_library(product) && !product.is_test() && product != Product::Aggregate);
    let suspects: Vec<(NodeId, &Target)> = (graph.targets())
        .filter(|&(id, _)| {
            graph.is_from_package(id) && in_libraries.contains(id) && !in_programs.contains(id)
        })
        .collect();
    let importers: Vec<NodeId> =
        suspects.par_iter().filter(|(_, target)| imports_testing(graph, target)).map(|&(id, _)| id).collect();
    for id in importers {
        let sdk = edges::sdk(graph, "XCTest.framework");
        // The import links it.
        edges::connect(graph, id, Edge { link: Link::None, ..Edge::to(sdk) });
    }
}

fn imports_testing(graph: &Graph, target: &Target) -> bool {
    let is_import = |line: &str| {
        let mut words =
            line.split(|c: char| c.is_whitespace() || "<>/.;".contains(c)).filter(|it| !it.is_empty());
        !line.trim_start().starts_with("//")
            && words.any(|word| matches!(word, "import" | "#import" | "@import"))
            && words.take(2).any(|word| matches!(word, "XCTest" | "Testing" | "StoreKitTest"))
    };
    let files = target.member_files().chain(target.headers.iter().map(|header| &header.path));
    files.filter(|path| FileKind::of(path) != FileKind::OtherSource).any(|path| {
        let file = text::read(&path.absolute(&graph.root), path.as_str());
        file.is_ok_and(|file| file.text.lines().any(|line| line.contains("import") && is_import(line)))
    })
}
