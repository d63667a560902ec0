//! Sorts each target's dependencies into its build phases.
//!
//! Every direct dependency is explicit, which orders the whole build. Xcode also matches each file in
//! a phase to any target whose product has that name, unless an explicit dependency has it. So a
//! product whose name is not unique is an explicit dependency wherever it is listed. A project with
//! `implicit-dependencies` relies on that matching for what it links from other projects.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Context;
use crate::effects::Effect;
use crate::graph::{
    BinaryForm, CXX_LIBRARY, Graph, Link, NodeId, NodeKind, NodeSet, PackageProductKind, PlatformSet,
    Product, Role, Target, Use, Wiring, identifier, subtract,
};

pub fn wire(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let visible = context.visible(graph);
    let namesakes = Namesakes::of(graph);
    let cached_bundles = context.linking.cached_bundles(graph);
    let source_bundles = context.linking.bundles_behind_binaries(graph);
    let targets: Vec<_> = graph.targets().filter(|(id, _)| graph[*id].is_in_project()).collect();
    let wired: Vec<(NodeId, Wiring)> = targets
        .into_par_iter()
        .map(|(id, target)| {
            (id, wiring(graph, context, &namesakes, id, target, &visible[id], &source_bundles[id]))
        })
        .collect();
    for (id, mut wiring) in wired {
        // The products folder holds one file of a name.
        wiring.previewed_bundles.extend(cached_bundles[id].iter().filter(|&&it| !namesakes.all.contains(it)));
        let domain = namesakes.of_binaries.contains(id).then(|| identifier(&graph[id].name));
        let Some(target) = graph[id].target_mut() else { continue };
        target.mapped.wiring = wiring;
        // Xcode matches by name only within a domain.
        if let Some(domain) = domain {
            target
                .mapped
                .settings
                .insert("IMPLICIT_DEPENDENCY_DOMAIN".into(), format!("forge_{domain}").into());
        }
    }
    Vec::new()
}

/// The nodes whose file has the name of another's.
struct Namesakes {
    all: NodeSet,
    /// Those where one of the name is not built by Xcode, so that no dependency can stand for it.
    of_binaries: NodeSet,
}

impl Namesakes {
    fn of(graph: &Graph) -> Self {
        let mut by_name: FxHashMap<String, Vec<NodeId>> = FxHashMap::default();
        for id in graph.ids() {
            let node = &graph[id];
            let name = match (node.binary(), &node.kind) {
                (Some(binary), _) => binary.path.name().to_owned(),
                (None, NodeKind::Target(target))
                    if node.is_in_project() && target.product != Product::Aggregate =>
                {
                    target.file_name()
                }
                (None, NodeKind::Sdk) => node.name.clone(),
                (None, _) => continue,
            };
            by_name.entry(name).or_default().push(id);
        }
        let mut found = Self { all: NodeSet::empty(graph), of_binaries: NodeSet::empty(graph) };
        for nodes in by_name.into_values().filter(|nodes| nodes.len() > 1) {
            if nodes.iter().any(|&id| graph[id].target().is_none() || !graph[id].is_in_project()) {
                found.of_binaries.extend(nodes.iter().copied());
            }
            found.all.extend(nodes);
        }
        found
    }
}

fn wiring(
    graph: &Graph,
    context: &Context,
    namesakes: &Namesakes,
    id: NodeId,
    target: &Target,
    visible: &[Use],
    source_bundles: &[Use],
) -> Wiring {
    let parts = &context.linking.parts[id];
    let visible_where = |wanted: &dyn Fn(NodeId) -> bool| -> Vec<Use> {
        visible.iter().filter(|found| wanted(found.node)).map(|found| Use { weak: false, ..*found }).collect()
    };
    let is_xcframework =
        |id: NodeId| graph[id].binary().is_some_and(|binary| binary.form == BinaryForm::XcFramework);
    let mut packages = visible_where(&|id| matches!(graph[id].kind, NodeKind::Package(_)));

    let mut links = parts.links.clone();
    links.retain(|found| !is_implied_cxx_library(graph, id, target, found.node));
    // Xcode passes on a package's module maps only along links. `link_settings` keeps the code out.
    if target.product.is_static() && !target.overrides.exact {
        subtract(&mut packages, &links);
        links.extend(&packages);
        links = united(links);
    }
    subtract(&mut packages, &links);

    let mut unpacked = visible_where(&is_xcframework);
    subtract(&mut unpacked, &links);
    subtract(&mut unpacked, &parts.embeds);

    let listed = links.iter().chain(&parts.embeds);
    let ambiguous =
        listed.filter(|found| namesakes.all.contains(found.node) && graph[found.node].is_in_project());
    let mut prerequisites = direct(graph, context, id, target);
    // A target with a domain of its own finds nothing by name.
    if graph[target.project].implicit_dependencies && !namesakes.of_binaries.contains(id) {
        let is_found_by_name = |needed: &Use| {
            let mut listed = links.iter().chain(&parts.embeds);
            graph[needed.node].target().is_some_and(|other| other.project != target.project)
                && !graph.is_from_package(needed.node)
                && listed.any(|found| found.node == needed.node && found.platforms.covers(needed.platforms))
        };
        prerequisites.retain(|needed| !is_found_by_name(needed));
    }
    prerequisites.extend(ambiguous.map(|found| Use { weak: false, ..*found }).chain(packages));
    prerequisites.extend(source_bundles);

    let mut wiring = Wiring {
        links,
        embeds: parts.embeds.clone(),
        nested: parts.nested.clone(),
        // A tool has no folder to copy into. It finds its bundles beside itself, where they are built.
        bundles: if target.product.is_wrapper() { parts.bundles.clone() } else { Vec::new() },
        previewed_bundles: Vec::new(),
        unpacked,
        prerequisites: united(prerequisites),
        host: parts.host,
    };
    let Wiring { links, embeds, nested, bundles, previewed_bundles: _, unpacked, prerequisites, host: _ } =
        &mut wiring;
    let everywhere = target.platform_set();
    for found in [links, embeds, nested, bundles, unpacked, prerequisites].into_iter().flatten() {
        if found.platforms == everywhere
            && (target.overrides.xcode_defaults.is_empty()
                || everywhere == graph.unfiltered_platforms(id, found.node))
        {
            found.platforms = PlatformSet::ALL;
        }
    }
    wiring
}

/// Xcode adds the C++ library for a target's own C++, and the linker warns of a second one.
fn is_implied_cxx_library(graph: &Graph, id: NodeId, target: &Target, linked: NodeId) -> bool {
    graph[linked].name == CXX_LIBRARY
        && !graph[id].dependencies.iter().any(|edge| edge.to == linked && edge.origin.is_some())
        && target.has_cxx()
}

/// The direct dependencies that Xcode has to build.
fn direct(graph: &Graph, context: &Context, id: NodeId, target: &Target) -> Vec<Use> {
    let mut uses: Vec<Use> = Vec::new();
    for edge in &graph[id].dependencies {
        let node = &graph[edge.to];
        // A package's product that is linked needs no more than that.
        let is_unlinked_package = matches!(&node.kind, NodeKind::Package(product) if product.kind == PackageProductKind::Plugin || !edge.link.is_linked());
        let mut platforms = target.platform_set() & edge.platforms;
        // A part is built only where it is carried. A tool that is carried nowhere serves a script.
        if let Role::Nested { platforms: carried, .. } = context.linking.roles[edge.to]
            && !(platforms & carried).is_empty()
            && node.product() != Some(Product::CommandLineTool)
            && edge.link != Link::BuildOnly
        {
            platforms = platforms & carried;
        }
        if (node.is_in_project() || is_unlinked_package) && !platforms.is_empty() {
            uses.push(Use { node: edge.to, platforms, weak: false });
        }
    }
    uses
}

/// Each node once, on all of its platforms, sorted by id.
fn united(mut uses: Vec<Use>) -> Vec<Use> {
    uses.sort_by_key(|found| found.node);
    uses.dedup_by(|later, first| {
        let same = later.node == first.node;
        if same {
            first.platforms = first.platforms | later.platforms;
        }
        same
    });
    uses
}
