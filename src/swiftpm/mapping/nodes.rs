//! Puts drafts into the graph, each under a name of its own.

use std::collections::BTreeMap;

use super::catalog::{Catalog, Key, ROOT};
use super::draft::Draft;
use super::modules::Renamed;
use super::places::Places;
use super::usage::Usage;
use super::{edges, names, overrides, settings};
use crate::base::path::FilePath;
use crate::graph::{
    Graph, Node, NodeId, NodeKind, PackageOrigin, Product, Project, ProjectId, Target, identifier, overlay,
};
use crate::manifest::ExternalSpec;
use crate::swiftpm::layout::MANIFEST;

type Targets = BTreeMap<Key, Box<Target>>;

pub struct Added {
    pub nodes: BTreeMap<Key, NodeId>,
    pub renamed: Vec<Renamed>,
}

pub fn add(
    graph: &mut Graph,
    catalog: &Catalog,
    spec: Option<&ExternalSpec>,
    usage: &Usage,
    places: &Places,
    drafts: Vec<(Key, Draft)>,
) -> Added {
    let mut added = Added { nodes: BTreeMap::new(), renamed: Vec::new() };
    let mut targets = Targets::new();
    for (key, draft) in drafts {
        match draft {
            Draft::Binary(binary) => _ = added.nodes.insert(key, edges::prebuilt(graph, binary)),
            Draft::Target(target) => _ = targets.insert(key, target),
        }
    }
    let projects = add_projects(graph, catalog, spec, &targets);
    let aliases = names::aliases(catalog, usage);
    let qualify = |key: Key, name: &str| format!("{}_{name}", names::sanitised(catalog.name(key.package)));
    // SwiftPM can rename only Swift modules.
    let aliases_of = |key: &Key, target: &Target| aliases.get(key).filter(|_| target.has_swift());
    let declared: BTreeMap<Key, Vec<&str>> = (targets.iter())
        .map(|(key, target)| {
            let later = aliases_of(key, target).into_iter().flatten().copied();
            (*key, [catalog.target(*key).name.as_str()].into_iter().chain(later).collect())
        })
        .collect();
    let wanted = |spell: fn(&str) -> String| {
        declared.iter().map(|(&key, all)| (key, spell(all[all.len() - 1]))).collect::<BTreeMap<_, _>>()
    };
    let taken = graph.nodes.iter().filter(|node| node.project().is_some()).map(|node| node.name.clone());
    let mut node_names = wanted(names::sanitised);
    for (_, name) in node_names.iter_mut().filter(|(key, _)| key.testable) {
        name.push_str("-testable");
    }
    let node_names = names::unique(&node_names, taken, qualify);
    // A testable copy is the same module as its original.
    let original = |key: Key| Key { testable: false, ..key };
    let modules = wanted(identifier).into_iter().map(|(key, name)| (original(key), name)).collect();
    let products = names::unique(&modules, built_names(graph), |key, name| identifier(&qualify(key, name)));
    let mut bundle_ids = names::bundle_ids(catalog, targets.keys().copied());
    let binaries: Vec<String> =
        (graph.nodes.iter()).filter_map(|node| Some(node.binary()?.built_name().to_lowercase())).collect();
    for (key, mut target) in targets {
        target.project = projects[&key.package];
        target.bundle_id = bundle_ids.remove(&key).unwrap_or_default();
        let (module, product) = (&modules[&original(key)], &products[&original(key)]);
        // Swift finds a module by its framework's name, so the two change together.
        let qualified = product != module && target.has_swift() && target.product != Product::Macro;
        // Other programs may know a tool by its name, as protoc does its plugins.
        let is_tool = target.product == Product::CommandLineTool && product == module;
        let file = if is_tool { &names::sanitised(&catalog.target(key).name) } else { product };
        name_product(&mut target, if qualified { product } else { module }, file, &binaries);
        let name = &node_names[&key];
        overrides::target_settings(spec, [&catalog.target(key).name, name], &mut target.settings);
        let mut node = Node::new(name, NodeKind::Target(target));
        node.origin = Some(places.target(key).unwrap_or_else(|| usage[&key].at.clone()));
        let node = graph.add(node);
        added.nodes.insert(key, node);
        let mut former: Vec<String> = declared[&key].iter().map(|name| identifier(name)).collect();
        former.truncate(former.len() - usize::from(!qualified));
        if !former.is_empty() {
            added.renamed.push(Renamed { node, former, qualified });
        }
    }
    added
}

/// SwiftPM links all of a target, not only the files that something refers to. So a static one is
/// built as a single object, which a mapper has the linker ask for.
pub fn link_whole(graph: &mut Graph, nodes: &BTreeMap<Key, NodeId>) {
    for &id in nodes.values() {
        if let Some(target) = graph[id].target_mut().filter(|it| it.product.is_static() && it.has_code()) {
            // Xcode 26 has a new name for the setting, which defaults to this one.
            target.settings.base.entry("GENERATE_MASTER_OBJECT_FILE".into()).or_insert("YES".into());
        }
    }
}

/// What the user's targets put into the products folder, or offer for import.
fn built_names(graph: &Graph) -> Vec<String> {
    let names = graph.targets().filter(|(_, target)| target.product != Product::Aggregate);
    names.flat_map(|(id, target)| [graph.module_name(id), target.product_name.clone()]).collect()
}

/// Xcode unpacks an xcframework beside the built products, so a wrapper cannot have its name.
fn name_product(target: &mut Target, module: &str, product: &str, binaries: &[String]) {
    let wraps = binaries.contains(&target.product.file_name(product).to_lowercase());
    target.product_name = if wraps { format!("{product}Wrapper") } else { product.to_owned() };
    if target.product_name != module {
        target.settings.base.insert("PRODUCT_MODULE_NAME".into(), module.into());
    }
}

fn add_projects(
    graph: &mut Graph,
    catalog: &Catalog,
    spec: Option<&ExternalSpec>,
    targets: &Targets,
) -> BTreeMap<usize, ProjectId> {
    let names = names::projects(graph, catalog, &targets.keys().map(|key| key.package).collect());
    let add = |(index, name): (usize, String)| {
        let package = &catalog.packages[index];
        let mut project = Project::new(name, package.resolved.folder.clone());
        project.output = FilePath::new("Derived/Packages").child(&project.name);
        project.settings.base = settings::of_project(package);
        if let Some(spec) = spec {
            overlay(&mut project.settings.base, &spec.settings.0);
        }
        if catalog.is_local(index) {
            project.additional_files = vec![project.folder.child(MANIFEST)];
        }
        if let Some(language) = &package.manifest.default_localization {
            project.development_region.clone_from(language);
        }
        // A package around the workspace has the checkout's name for its identity, which no hash may hold.
        let is_around = graph.root.starts_with(project.folder.absolute(&graph.root));
        let identity =
            if is_around || index == ROOT { &project.name } else { &package.resolved.identity }.clone();
        project.package = Some(PackageOrigin { identity, pin: package.resolved.pin.clone() });
        (index, graph.add_project(project))
    };
    names.into_iter().map(add).collect()
}
