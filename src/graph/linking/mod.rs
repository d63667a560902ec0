//! What each target links, embeds and copies, and which modules it can see.
//!
//! None of this looks at whether a node was replaced by a binary. That is why a cached app is made
//! of the same parts as one built from source.

mod overrides;
mod role;
#[cfg(test)]
mod tests;
mod walker;

pub use self::role::Role;
use self::role::{is_linker, takes_local_bundles, takes_package_bundles};
pub use self::walker::subtract;
use self::walker::{Step, Walker};
use super::{Edge, Graph, Link, NodeId, NodeMap, NodeSet, PlatformSet, Product, Target, Use};

/// Each list is sorted by id, and its platforms are a subset of the target's.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parts {
    pub links: Vec<Use>,
    pub embeds: Vec<Use>,
    pub nested: Vec<Use>,
    pub bundles: Vec<Use>,
    pub host: Option<NodeId>,
}

pub struct Linking {
    pub roles: NodeMap<Role>,
    pub parts: NodeMap<Parts>,
}

impl Linking {
    pub fn of(graph: &Graph) -> Self {
        let roles = NodeMap::new(graph, |id| Role::of(graph, id));
        let any_bundles = roles.values().any(|role| matches!(role, Role::Bundle { .. }));
        let of_node = |walker: &mut Walker, id: NodeId| {
            let rules = graph[id].target().map(|target| Rules { graph, roles: &roles, id, target });
            rules.map(|rules| rules.parts(walker, any_bundles)).unwrap_or_default()
        };
        let mut parts = NodeMap::in_parallel_with(graph, || Walker::new(graph, &roles), of_node);
        for id in graph.ids().filter(|&id| graph[id].product() == Some(Product::UnitTests)) {
            let mut own = std::mem::take(&mut parts[id]);
            if let Some(host) = own.host.map(|host| &parts[host]) {
                // The test bundle is loaded into its host, which has this code already.
                let is_static = |found: &&Use| matches!(roles[found.node], Role::Static { .. });
                subtract(&mut own.links, &host.links.iter().filter(is_static).copied().collect::<Vec<_>>());
                subtract(&mut own.embeds, &host.embeds);
                overrides::apply(graph, &roles, id, &mut own);
            }
            parts[id] = own;
        }
        Self { roles, parts }
    }

    /// For each consumer: those `wanted` nodes whose modules its compiler may have to load.
    /// Importing a module loads all that it imports, however the code behind them is linked.
    pub fn visible(
        &self,
        graph: &Graph,
        order: &[NodeId],
        is_consumer: impl Fn(NodeId) -> bool + Sync,
        wanted: impl Fn(NodeId) -> bool,
    ) -> NodeMap<Vec<Use>> {
        let wanted = NodeSet::matching(graph, wanted);
        let mut leads_on = NodeSet::empty(graph);
        for &id in order {
            if graph[id]
                .dependencies
                .iter()
                .any(|edge| wanted.contains(edge.to) || leads_on.contains(edge.to))
            {
                leads_on.insert(id);
            }
        }
        let of_consumer = |walker: &mut Walker, id: NodeId| {
            let Some(target) = graph[id].target().filter(|_| leads_on.contains(id) && is_consumer(id)) else {
                return Vec::new();
            };
            let mut found = walker.walk(id, target.platform_set(), |from, edge, role| match role {
                _ if !wanted.contains(edge.to) && !leads_on.contains(edge.to) => Step::Skip,
                Role::Static { .. } | Role::Dynamic { .. } => Step::Enter,
                Role::Macro | Role::Sdk => Step::Take,
                // `@testable import App`
                Role::Nested { .. } if from == id && target.product == Product::UnitTests => Step::Enter,
                Role::Nested { .. } | Role::Bundle { .. } | Role::Prerequisite => Step::Skip,
            });
            found.retain(|found| wanted.contains(found.node));
            found
        };
        NodeMap::in_parallel_with(graph, || Walker::new(graph, &self.roles), of_consumer)
    }

    /// For each module that is built from source: the cached bundles that its code may look for, and that
    /// neither it nor a dependency built from source brings along.
    pub fn cached_bundles(&self, graph: &Graph) -> NodeMap<Vec<NodeId>> {
        let is_cached_bundle =
            |id: NodeId| matches!(self.roles[id], Role::Bundle { .. }) && graph[id].binary().is_some();
        if !graph.ids().any(is_cached_bundle) {
            return NodeMap::filled(graph, Vec::new());
        }
        let of_module = |walker: &mut Walker, id: NodeId| {
            let is_module = matches!(self.roles[id], Role::Static { .. } | Role::Dynamic { .. });
            if !is_module || !graph[id].is_in_project() {
                return Vec::new();
            }
            let mut found = walker.walk(id, PlatformSet::ALL, |from, edge, role| match role {
                _ if graph[edge.to].is_in_project() => Step::Skip,
                Role::Static { .. } | Role::Dynamic { .. } => Step::Enter,
                // A cached framework holds its own bundles, except those of packages.
                Role::Bundle { from_package }
                    if from_package || !graph[from].product().is_some_and(takes_local_bundles) =>
                {
                    Step::Take
                }
                _ => Step::Skip,
            });
            let own = &self.parts[id].bundles;
            found.retain(|found| {
                is_cached_bundle(found.node) && own.binary_search_by_key(&found.node, |it| it.node).is_err()
            });
            found.iter().map(|found| found.node).collect()
        };
        NodeMap::in_parallel_with(graph, || Walker::new(graph, &self.roles), of_module)
    }

    /// For each target in a project: the bundles that Xcode builds for the binaries below it. From source,
    /// their owners would have had them built.
    pub fn bundles_behind_binaries(&self, graph: &Graph) -> NodeMap<Vec<Use>> {
        let is_left_behind = |id: NodeId| {
            let owner = graph[id].target().and_then(|target| target.resource_owner);
            graph[id].is_in_project() && owner.is_some_and(|owner| !graph[owner].is_in_project())
        };
        if !graph.ids().any(is_left_behind) {
            return NodeMap::filled(graph, Vec::new());
        }
        let of_target = |walker: &mut Walker, id: NodeId| {
            let Some(target) = graph[id].target().filter(|_| graph[id].is_in_project()) else {
                return Vec::new();
            };
            let mut found = walker.walk(id, target.platform_set(), |_, edge, role| match role {
                Role::Bundle { .. } => Step::Take,
                Role::Static { .. } | Role::Dynamic { .. } if !graph[edge.to].is_in_project() => Step::Enter,
                _ => Step::Skip,
            });
            found.retain(|found| is_left_behind(found.node));
            strong(found)
        };
        NodeMap::in_parallel_with(graph, || Walker::new(graph, &self.roles), of_target)
    }

    /// The bundles that a program's code may look for, packages' included, other than those that a
    /// framework carries itself.
    pub fn bundles_below(&self, graph: &Graph, program: NodeId) -> Vec<NodeId> {
        let found =
            Walker::new(graph, &self.roles).walk(program, PlatformSet::ALL, |_, _, role| match role {
                Role::Static { .. } | Role::Dynamic { .. } => Step::Enter,
                Role::Bundle { from_package: true } => Step::Take,
                _ => Step::Skip,
            });
        let of_packages =
            found.into_iter().filter(|found| matches!(self.roles[found.node], Role::Bundle { .. }));
        of_packages.chain(self.parts[program].bundles.iter().copied()).map(|found| found.node).collect()
    }
}

/// The rules, applied to one target.
struct Rules<'a> {
    graph: &'a Graph,
    roles: &'a NodeMap<Role>,
    id: NodeId,
    target: &'a Target,
}

impl Rules<'_> {
    fn parts(&self, walker: &mut Walker, any_bundles: bool) -> Parts {
        let host = self.host();
        let product = self.target.product;
        let embeds = product.embeds_frameworks(self.target.platform_set(), host.is_some());
        let mut parts = Parts {
            links: self.links(walker),
            embeds: if embeds { self.embeds(walker) } else { Vec::new() },
            nested: self.nested(walker),
            bundles: if any_bundles { self.bundles(walker) } else { Vec::new() },
            host,
        };
        // A product that the manifest copies somewhere goes there and nowhere else.
        for copied in self.target.copy_files.iter().flat_map(|phase| &phase.products) {
            for list in [&mut parts.embeds, &mut parts.nested, &mut parts.bundles] {
                list.retain(|found| found.node != *copied);
            }
        }
        overrides::apply(self.graph, self.roles, self.id, &mut parts);
        parts
    }

    fn role(&self, found: &Use) -> Role {
        self.roles[found.node]
    }

    fn host(&self) -> Option<NodeId> {
        let direct = self.graph[self.id].dependencies.iter().filter(|edge| edge.link.is_linked());
        let apps =
            direct.map(|edge| edge.to).filter(|&id| self.graph[id].product().is_some_and(Product::is_app));
        apps.min_by_key(|&id| &self.graph[id].name).filter(|_| self.target.product.is_test())
    }

    /// A linker takes the static code below it, and what that code links. Others link only their
    /// direct dynamic dependencies.
    fn links(&self, walker: &mut Walker) -> Vec<Use> {
        let linker = is_linker(self.target);
        if !linker && (!self.target.product.is_static() || self.target.has_nothing_to_build()) {
            return Vec::new();
        }
        let mut found = walker.walk(self.id, self.target.platform_set(), |_, edge, role| match role {
            _ if edge.link == Link::None => Step::Skip,
            Role::Static { .. } if linker => Step::Enter,
            Role::Dynamic { .. } | Role::Sdk => Step::Take,
            _ => Step::Skip,
        });
        found.retain_mut(|found| {
            // An archive cannot link weakly, and Xcode warns of it. The image that links the archive does.
            found.weak &= linker && !matches!(self.role(found), Role::Static { .. });
            self.role(found) != Role::Static { code: false }
        });
        found
    }

    /// Dynamic code at any depth, including that of parts which cannot carry their own.
    fn embeds(&self, walker: &mut Walker) -> Vec<Use> {
        let mut found = walker.walk(self.id, self.target.platform_set(), |_, _, role| match role {
            Role::Static { .. } | Role::Dynamic { .. } => Step::Enter,
            Role::Nested { product, platforms } if !product.embeds_frameworks(platforms, false) => {
                Step::Enter
            }
            _ => Step::Skip,
        });
        found.retain(|found| {
            self.role(found) == Role::Dynamic { embedded: true }
                || self.graph[found.node].is_embedded_for_resources()
        });
        strong(found)
    }

    fn nested(&self, walker: &mut Walker) -> Vec<Use> {
        let parent = self.target.product;
        strong(walker.walk(self.id, self.target.platform_set(), |_, _, role| match role {
            Role::Nested { product: Product::Xpc, .. }
                if parent.is_app_extension() || parent == Product::Framework =>
            {
                Step::Take
            }
            Role::Nested { .. } if parent.is_app() => Step::Take,
            _ => Step::Skip,
        }))
    }

    /// A bundle lands in the nearest product above it that takes its kind.
    fn bundles(&self, walker: &mut Walker) -> Vec<Use> {
        let mut all = Vec::new();
        for (kind, takes) in
            [(false, takes_local_bundles as fn(Product) -> bool), (true, takes_package_bundles)]
        {
            if !takes(self.target.product) {
                continue;
            }
            let passes = |edge: &Edge| self.graph[edge.to].product().is_some_and(|product| !takes(product));
            let found = walker.walk(self.id, self.target.platform_set(), |_, edge, role| match role {
                Role::Bundle { from_package } if from_package == kind => Step::Take,
                Role::Static { .. } | Role::Dynamic { .. } if passes(edge) => Step::Enter,
                Role::Nested { product, platforms }
                    if passes(edge) && !product.embeds_frameworks(platforms, false) =>
                {
                    Step::Enter
                }
                _ => Step::Skip,
            });
            all.extend(found.into_iter().filter(|found| matches!(self.role(found), Role::Bundle { .. })));
        }
        all.sort_unstable_by_key(|found| found.node);
        strong(all)
    }
}

/// Weakness means something only in a link.
fn strong(mut uses: Vec<Use>) -> Vec<Use> {
    for used in &mut uses {
        used.weak = false;
    }
    uses
}
