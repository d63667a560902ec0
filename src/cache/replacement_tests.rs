//! Whatever the cache holds, the targets that stay are made of the same parts as from source.

use proptest::collection::vec;
use proptest::prelude::*;

use super::artifact::embedding::embeds_code;
use super::profile::Permission;
use super::store::{Artifact, Entry};
use super::verdict::{Policy, Reason, Verdict, Verdicts};
use crate::effects::Effect;
use crate::graph::*;
use crate::mappers;

fn hit(graph: &Graph, id: NodeId) -> Verdict {
    let (name, product) = (graph[id].name.clone(), graph[id].product().unwrap());
    let form = match product {
        Product::Bundle => BinaryForm::Bundle,
        Product::Macro => BinaryForm::Executable,
        _ => BinaryForm::XcFramework,
    };
    let linkage = if product.is_dynamic() { Linkage::Dynamic } else { Linkage::Static };
    let artifact =
        Artifact { path: name.clone(), name, form, linkage, public_headers: None, module_map: None };
    Verdict::Binary(Entry { folder: format!("/cache/{}", id.0).into(), artifact, has_app_intents: false })
}

fn mapped(graph: &Graph, stored: &[bool]) -> (Graph, Vec<Effect>) {
    let (mut graph, order, linking) = (graph.clone(), graph.order().unwrap(), Linking::of(graph));
    let policy = Policy {
        permissions: &NodeMap::filled(&graph, Permission::Allowed),
        focused: &[],
        kept: &NodeSet::all(&graph),
    };
    let mut verdicts = Verdicts::before_lookup(&graph, &order, &linking, &policy);
    let answer =
        |id: NodeId| (id, if stored[id.index()] { hit(&graph, id) } else { Verdict::Source(Reason::Miss) });
    verdicts.after_lookup(&graph, &order, verdicts.candidates().into_iter().map(answer));
    let effects = mappers::map(&mut graph, &order, &linking, &verdicts.presence());
    (graph, effects)
}

/// The modules that importing the target's dependencies can load, on one platform.
fn imported(graph: &Graph, id: NodeId, platform: Platform) -> Vec<NodeId> {
    let edges = graph[id]
        .dependencies
        .iter()
        .filter(|edge| edge.platforms.contains(platform) && edge.link != Link::BuildOnly);
    let is_module =
        |to: &NodeId| graph[*to].product().is_some_and(|product| product.is_static() || product.is_dynamic());
    edges
        .map(|edge| edge.to)
        .filter(is_module)
        .flat_map(|to| imported(graph, to, platform).into_iter().chain([to]))
        .collect()
}

fn macro_modules(target: &Target) -> Vec<&str> {
    let plugins = target.mapped.appended.get("SWIFT_LOAD_BINARY_MACROS").into_iter().flatten();
    let mut modules: Vec<&str> = plugins.filter_map(|plugin| plugin.rsplit('#').next()).collect();
    modules.sort_unstable();
    modules
}

proptest! {
    #![proptest_config(crate::base::seeded(300))]

    #[test]
    fn cached_equals_source(graph in random::graph(), stored in vec(prop::bool::weighted(0.8), 20)) {
        let (source, source_effects) = mapped(&graph, &[false; 20]);
        let (cached, cached_effects) = mapped(&graph, &stored);
        let linking = Linking::of(&graph);
        for (id, after) in cached.targets() {
            let rests_on_source = cached[id].dependencies.iter().any(|edge| cached[edge.to].is_in_project());
            let mut edges = graph.nodes.iter().flat_map(|node| &node.dependencies);
            let is_built_first = edges.any(|edge| edge.to == id && edge.link == Link::BuildOnly);
            let must_stay = !after.is_cacheable() || is_built_first || embeds_code(&graph, &linking, id);
            prop_assert_eq!(cached[id].is_in_project(), must_stay || !stored[id.index()] || rests_on_source);
            if !cached[id].is_in_project() {
                continue;
            }
            let before = source[id].target().unwrap();
            let (old, new) = (&before.mapped.wiring, &after.mapped.wiring);
            prop_assert_eq!((&old.links, &old.embeds, &old.nested), (&new.links, &new.embeds, &new.nested));
            prop_assert_eq!((&old.bundles, old.host), (&new.bundles, new.host));
            prop_assert_eq!(macro_modules(before), macro_modules(after));
            prop_assert!(new.prerequisites.iter().all(|found| cached[found.node].is_in_project()));
            for platform in random::PLATFORMS {
                for module in imported(&cached, id, platform).into_iter().filter(|&module| !cached[module].is_in_project()) {
                    let mut listed = new.links.iter().chain(&new.embeds).chain(&new.unpacked);
                    prop_assert!(listed.any(|found| found.node == module && found.platforms.contains(platform)));
                }
            }
        }
        let is_module_map = |effect: &&Effect| matches!(effect, Effect::File { path, .. } if path.extension() == "modulemap");
        prop_assert!(cached_effects.iter().filter(is_module_map).all(|map| source_effects.contains(map)));
    }
}
