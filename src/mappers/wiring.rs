//! Sorts each target's dependencies into its build phases.

use rayon::prelude::*;

use super::Context;
use crate::effects::Effect;
use crate::graph::{
    BinaryForm, Graph, NodeId, NodeKind, PackageProductKind, PlatformSet, Product, Role, Target, Use, Wiring,
    subtract,
};

pub fn wire(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let visible = context.visible(graph);
    let targets: Vec<_> = graph.targets().filter(|(id, _)| graph[*id].is_in_project()).collect();
    let wired: Vec<(NodeId, Wiring)> = targets
        .into_par_iter()
        .map(|(id, target)| (id, wiring(graph, context, id, target, &visible[id])))
        .collect();
    for (id, wiring) in wired {
        if let Some(target) = graph[id].target_mut() {
            target.mapped.wiring = wiring;
        }
    }
    Vec::new()
}

fn wiring(graph: &Graph, context: &Context, id: NodeId, target: &Target, visible: &[Use]) -> Wiring {
    let parts = &context.linking.parts[id];
    let unused = |mut uses: Vec<Use>, lists: &[&Vec<Use>]| {
        for list in lists.iter() {
            subtract(&mut uses, list);
        }
        uses
    };
    let visible_where = |wanted: &dyn Fn(NodeId) -> bool| {
        visible.iter().filter(|found| wanted(found.node)).map(|found| Use { weak: false, ..*found }).collect()
    };
    let is_xcframework =
        |id: NodeId| graph[id].binary().is_some_and(|binary| binary.form == BinaryForm::XcFramework);
    let is_package = |id: NodeId| matches!(graph[id].kind, NodeKind::Package(_));

    // Across projects Xcode finds the order by itself, from the products that phases mention. It
    // does not find a part that is built for another platform, as a watch app is.
    let is_explicit = |found: &Use| {
        let node = &graph[found.node];
        node.project() == Some(target.project)
            || target.product == Product::Aggregate
            || node.target().is_none_or(|other| {
                let is_nested = parts.nested.iter().any(|part| part.node == found.node);
                (is_nested && !other.platform_set().covers(found.platforms))
                    || !other.has_code()
                    || matches!(other.product, Product::Macro | Product::Bundle)
            })
    };
    let (mut prerequisites, elsewhere): (Vec<Use>, Vec<Use>) =
        direct(graph, context, id, target).into_iter().partition(is_explicit);
    prerequisites.extend(unused(visible_where(&is_package), &[&parts.links]));
    let mut wiring = Wiring {
        links: parts.links.clone(),
        embeds: parts.embeds.clone(),
        nested: parts.nested.clone(),
        // A tool has no folder to copy into. It finds its bundles beside itself, where they are built.
        bundles: if target.product.is_wrapper() { parts.bundles.clone() } else { Vec::new() },
        ordered: unused(elsewhere, &[&parts.links, &parts.embeds, &parts.nested]),
        unpacked: unused(visible_where(&is_xcframework), &[&parts.links, &parts.embeds]),
        prerequisites,
        host: parts.host,
    };
    let Wiring { links, embeds, nested, bundles, ordered, unpacked, prerequisites, host: _ } = &mut wiring;
    let everywhere = target.platform_set();
    for found in [links, embeds, nested, bundles, ordered, unpacked, prerequisites].into_iter().flatten() {
        if found.platforms == everywhere {
            found.platforms = PlatformSet::ALL;
        }
    }
    wiring
}

/// The direct dependencies that Xcode has to build, sorted by id.
fn direct(graph: &Graph, context: &Context, id: NodeId, target: &Target) -> Vec<Use> {
    let mut uses: Vec<Use> = Vec::new();
    for edge in &graph[id].dependencies {
        let node = &graph[edge.to];
        let is_plugin =
            matches!(&node.kind, NodeKind::Package(product) if product.kind == PackageProductKind::Plugin);
        let mut platforms = target.platform_set() & edge.platforms;
        // A part is built only where it is carried. A tool that is carried nowhere serves a script.
        if let Role::Nested { platforms: carried, .. } = context.linking.roles[edge.to]
            && !(platforms & carried).is_empty()
            && node.product() != Some(Product::CommandLineTool)
        {
            platforms = platforms & carried;
        }
        if (node.is_in_project() || is_plugin) && !platforms.is_empty() {
            uses.push(Use { node: edge.to, platforms, weak: false });
        }
    }
    uses.sort_unstable_by_key(|found| found.node);
    uses.dedup_by(|later, first| {
        let same = later.node == first.node;
        if same {
            first.platforms = first.platforms | later.platforms;
        }
        same
    });
    uses
}
