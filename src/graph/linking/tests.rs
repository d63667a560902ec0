//! The closures, checked against a plain and slow statement of the rules that follows every path.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::is_linker;
use crate::base::diagnostic::Diagnostics;
use crate::graph::*;

/// The rules on one platform.
struct Plain<'a> {
    graph: &'a Graph,
    platform: Platform,
}

impl Plain<'_> {
    /// Every path from `from` that passes only through nodes for which `through` holds.
    fn paths(&self, from: NodeId, through: &dyn Fn(NodeId) -> bool) -> Vec<Vec<&Edge>> {
        let mut paths = Vec::new();
        for edge in self.graph[from]
            .dependencies
            .iter()
            .filter(|edge| edge.platforms.contains(self.platform) && edge.link != Link::BuildOnly)
        {
            paths.push(vec![edge]);
            if through(edge.to) {
                paths
                    .extend(self.paths(edge.to, through).into_iter().map(|rest| [vec![edge], rest].concat()));
            }
        }
        paths
    }

    fn ends(
        &self,
        from: NodeId,
        through: &dyn Fn(NodeId) -> bool,
        wanted: &dyn Fn(NodeId) -> bool,
    ) -> BTreeSet<NodeId> {
        self.paths(from, through)
            .iter()
            .map(|path| path[path.len() - 1].to)
            .filter(|&id| wanted(id))
            .collect()
    }

    fn is(&self, id: NodeId, products: &[Product]) -> bool {
        self.graph[id].product().is_some_and(|product| products.contains(&product))
    }

    fn is_static(&self, id: NodeId) -> bool {
        self.is(id, &[Product::StaticFramework, Product::StaticLibrary])
            || self.graph[id].binary().is_some_and(|binary| binary.linkage == Linkage::Static)
    }

    fn is_dynamic(&self, id: NodeId) -> bool {
        self.is(id, &[Product::Framework])
            || self.graph[id].binary().is_some_and(|binary| binary.linkage == Linkage::Dynamic)
    }

    fn host(&self, id: NodeId) -> Option<NodeId> {
        let linked = self.graph[id].dependencies.iter().filter(|edge| edge.link.is_linked());
        linked
            .map(|edge| edge.to)
            .find(|&to| self.is(to, &[Product::App]) && self.is(id, &[Product::UnitTests]))
    }

    /// The last edge of each path along which something is linked.
    fn linking_edges(&self, id: NodeId) -> Vec<&Edge> {
        let absorbs = !self.is_static(id);
        let paths = self.paths(id, &|next| absorbs && self.is_static(next));
        let linked = paths.into_iter().filter(|path| path.iter().all(|edge| edge.link.is_linked()));
        let is_linkable = |to| {
            (absorbs && self.is_static(to))
                || self.is_dynamic(to)
                || matches!(self.graph[to].kind, NodeKind::Sdk)
        };
        linked.map(|path| path[path.len() - 1]).filter(|edge| is_linkable(edge.to)).collect()
    }

    fn links(&self, id: NodeId) -> BTreeSet<NodeId> {
        let in_host = self.host(id).map(|host| self.links(host)).unwrap_or_default();
        self.linking_edges(id)
            .iter()
            .map(|edge| edge.to)
            .filter(|to| !(self.is_static(*to) && in_host.contains(to)))
            .collect()
    }

    fn embeds(&self, id: NodeId) -> BTreeSet<NodeId> {
        if !self.is(id, &[Product::App, Product::UiTests]) && self.host(id).is_none() {
            return BTreeSet::new();
        }
        let through =
            |next| self.is_static(next) || self.is_dynamic(next) || self.is(next, &[Product::AppExtension]);
        let is_dylib =
            |to: NodeId| self.graph[to].binary().is_some_and(|binary| binary.form == BinaryForm::Library);
        let own = self.ends(id, &through, &|to| self.is_dynamic(to) && !is_dylib(to));
        &own - &self.host(id).map(|host| self.embeds(host)).unwrap_or_default()
    }

    fn bundles(&self, id: NodeId) -> BTreeSet<NodeId> {
        let is_bundle = |to: NodeId, from_package| {
            self.is(to, &[Product::Bundle])
                && (self.graph[to].project() == Some(ProjectId(2))) == from_package
        };
        let mut bundles = BTreeSet::new();
        if !self.is_static(id) {
            bundles.extend(self.ends(id, &|next| self.is_static(next), &|to| is_bundle(to, false)));
        }
        if !self.is_static(id) && !self.is_dynamic(id) {
            bundles.extend(
                self.ends(id, &|next| self.is_static(next) || self.is_dynamic(next), &|to| {
                    is_bundle(to, true)
                }),
            );
        }
        bundles
    }

    /// The static nodes of which a process that starts at `root` holds two copies.
    fn doubled(&self, root: NodeId) -> BTreeSet<NodeId> {
        let mut images = BTreeSet::from([root]);
        for start in [root].into_iter().chain(self.host(root)) {
            images.insert(start);
            images.extend(self.ends(start, &|next| self.is_static(next) || self.is_dynamic(next), &|to| {
                self.is(to, &[Product::Framework])
            }));
        }
        let copies = |id: &NodeId| images.iter().filter(|&&image| self.links(image).contains(id)).count();
        self.graph.ids().filter(|&id| self.is_static(id) && copies(&id) > 1).collect()
    }
}

proptest! {
    #![proptest_config(crate::base::seeded(300))]

    #[test]
    fn closures_agree_with_the_plain_rules(graph in random::graph()) {
        let linking = Linking::of(&graph);
        let rules = random::PLATFORMS.map(|platform| Plain { graph: &graph, platform });
        for (id, target) in graph.targets() {
            let parts = &linking.parts[id];
            for plain in &rules {
                let on_platform = |uses: &[Use]| -> BTreeSet<NodeId> {
                    uses.iter().filter(|found| found.platforms.contains(plain.platform)).map(|found| found.node).collect()
                };
                prop_assert_eq!(on_platform(&parts.links), plain.links(id), "links of {:?}", id);
                prop_assert_eq!(on_platform(&parts.embeds), plain.embeds(id), "embeds of {:?}", id);
                prop_assert_eq!(on_platform(&parts.bundles), plain.bundles(id), "bundles of {:?}", id);
            }
            for link in &parts.links {
                let mut edges = rules.iter().flat_map(|plain| plain.linking_edges(id)).filter(|edge| edge.to == link.node);
                let weak = is_linker(target) && !rules[0].is_static(link.node) && edges.all(|edge| edge.link == Link::Optional);
                prop_assert_eq!(link.weak, weak);
            }
        }
    }

    #[test]
    fn all_static_code_that_a_process_holds_twice_is_reported(graph in random::graph()) {
        let mut diagnostics = Diagnostics::default();
        lint(&graph, &graph.order().unwrap(), &Linking::of(&graph), &mut diagnostics);
        let programs = graph.targets().filter(|(_, target)| !target.product.is_cacheable());
        for (root, _) in programs {
            for platform in random::PLATFORMS {
                for id in (Plain { graph: &graph, platform }).doubled(root) {
                    let message = format!("the static '{}' is linked more than once", graph[id].name);
                    prop_assert!(diagnostics.0.iter().any(|found| found.message.starts_with(&message)), "{}", message);
                }
            }
        }
    }
}
