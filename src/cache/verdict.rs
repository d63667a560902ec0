//! For each target: binary or source, and why.

use super::profile::Permission;
use super::store::Entry;
use super::{artifact, cacheability};
use crate::base::path::FilePath;
use crate::graph::export::Status;
use crate::graph::{
    Graph, Link, Linking, NodeId, NodeKind, NodeMap, NodeSet, Presence, Product, ProductKind,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Could be replaced. Only the cache's contents are still to be asked.
    Candidate,
    Binary(Entry),
    /// In the remote cache, and not downloaded by this command.
    Remote,
    /// Leaves the project without an artifact, having nothing to build.
    NothingToBuild,
    Source(Reason),
    /// Left out by the focus.
    Pruned,
    /// Not a target or foreign build, so the cache has no say.
    NotATarget,
}

impl Verdict {
    /// What every command calls it. `None` for a node that the cache has no say in, or has not been asked about.
    pub fn status(&self) -> Option<Status> {
        match self {
            Self::Binary(_) | Self::Remote => Some(Status::Binary),
            Self::Source(_) => Some(Status::Source),
            Self::NothingToBuild | Self::Pruned => Some(Status::Pruned),
            Self::Candidate | Self::NotATarget => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    NotCacheable,
    Focused,
    Excepted,
    NotInProfile,
    Miss,
    Damaged(String),
    /// This direct dependency is built from source.
    Dependency(NodeId),
    /// It holds the resources of this target, which is built from source.
    Owner(NodeId),
    /// Nothing says which revision of this package product Xcode will build.
    Unpinned(NodeId),
    /// This tool looks for the bundle in the products folder.
    BesideTool(NodeId),
    /// Its entry shows that it has App Intents.
    AppIntents,
    /// Its product holds code that only its own build would sign.
    EmbedsCode,
    /// It is a bundle, and no one build of it serves all its destinations.
    PerPlatform,
    /// It is built with something that forge does not manage, such as pods.
    Unmanaged,
    /// A phase writes outside its product.
    WritesOutside,
    /// This target has it built first without linking it, and may look for it in the products folder.
    BuiltFirst(NodeId),
    /// It is a mergeable library, or merges others.
    Mergeable,
    /// It is dynamic and links this product of a package that Xcode resolves.
    LinksXcodePackage(NodeId),
    /// This file in its package's checkout is not as the pin has it.
    EditedCheckout(FilePath),
    /// One of its paths holds a reference that forge cannot evaluate, so no hash covers what it leads to.
    UnknownPath {
        source: String,
        reference: String,
    },
}

impl Reason {
    /// The spelling in JSON.
    pub fn key(&self) -> &'static str {
        match self {
            Self::NotCacheable => "not-cacheable",
            Self::Focused => "focused",
            Self::Excepted => "excepted",
            Self::NotInProfile => "not-in-profile",
            Self::Miss => "miss",
            Self::Damaged(_) => "damaged",
            Self::Dependency(_) => "source-dependency",
            Self::Owner(_) => "source-owner",
            Self::Unpinned(_) => "unpinned-package",
            Self::AppIntents => "app-intents",
            Self::EmbedsCode => "embeds-code",
            Self::BesideTool(_) => "beside-tool",
            Self::PerPlatform => "per-platform-bundle",
            Self::Unmanaged => "unmanaged-input",
            Self::WritesOutside => "writes-outside-product",
            Self::BuiltFirst(_) => "built-first",
            Self::Mergeable => "mergeable",
            Self::LinksXcodePackage(_) => "links-xcode-package",
            Self::EditedCheckout(_) => "edited-checkout",
            Self::UnknownPath { .. } => "unknown-path",
        }
    }

    pub fn describe(&self, graph: &Graph, id: NodeId, profile: &str) -> String {
        match self {
            Self::NotCacheable => match graph[id].product() {
                Some(product) if !product.is_cacheable() => {
                    format!("the product '{}' cannot be cached", product.name())
                }
                _ => "it has no code to cache".to_owned(),
            },
            Self::Focused => "it is focused".to_owned(),
            Self::Unmanaged => graph.unmanaged_input(id).unwrap_or_default(),
            Self::Excepted => format!("the profile '{profile}' excepts it"),
            Self::NotInProfile => format!("the profile '{profile}' does not allow it"),
            Self::Miss => "it is not in the cache".to_owned(),
            Self::Damaged(fault) => format!("its cached binary is damaged: {fault}"),
            Self::Dependency(other) => {
                format!("it depends on {}, which is built from source", graph[*other].name)
            }
            Self::Owner(owner) => {
                format!("it holds the resources of {}, which is built from source", graph[*owner].name)
            }
            Self::Unpinned(product) => {
                format!(
                    "it uses {}, and no Package.resolved pins all that Xcode will build for it",
                    graph[*product].name
                )
            }
            Self::AppIntents => {
                "it has App Intents, which Xcode gives an app only from targets that it builds".to_owned()
            }
            Self::EmbedsCode => "it embeds other code, which nothing would sign inside a binary".to_owned(),
            Self::BesideTool(tool) => {
                format!("the tool {} needs it in the products folder", graph[*tool].name)
            }
            Self::UnknownPath { source, reference } => format!(
                "forge cannot tell which files $({reference}) in {source} leads to; define it in the manifest or an xcconfig"
            ),
            Self::BuiltFirst(other) => format!(
                "{} needs it built first, and no binary would be put in the products folder",
                graph[*other].name
            ),
            Self::Mergeable => {
                "it takes part in merging libraries, and Xcode merges only what it builds".to_owned()
            }
            Self::LinksXcodePackage(product) => format!(
                "it links {}, and Xcode passes a package's resources and modules on only through targets that it builds; make it static, or have forge install the package",
                graph[*product].name
            ),
            Self::EditedCheckout(path) => format!("'{path}' is not as the package's pin has it"),
            Self::PerPlatform => {
                "Xcode builds this bundle differently for each platform or simulator, and the cache holds one"
                    .to_owned()
            }
            Self::WritesOutside => {
                "it writes files outside its product, which a binary would not do".to_owned()
            }
        }
    }
}

/// What one run allows.
pub struct Policy<'a> {
    pub permissions: &'a NodeMap<Permission>,
    pub focused: &'a [NodeId],
    pub kept: &'a NodeSet,
}

#[derive(Clone, Debug)]
pub struct Verdicts(NodeMap<Verdict>);

impl std::ops::Index<NodeId> for Verdicts {
    type Output = Verdict;
    fn index(&self, id: NodeId) -> &Verdict {
        &self.0[id]
    }
}

impl Verdicts {
    /// Decides all that can be decided without a hash, which leaves the candidates.
    pub fn before_lookup(graph: &Graph, order: &[NodeId], linking: &Linking, policy: &Policy) -> Self {
        let mut verdicts = Self(graph.ids().map(|id| on_its_own(graph, id, policy)).collect());
        for &id in policy.focused {
            verdicts.0[id] = Verdict::Source(Reason::Focused);
        }
        for id in graph.ids().filter(|&id| artifact::embedding::embeds_code(graph, linking, id)) {
            verdicts.hold_back(id, Reason::EmbedsCode);
        }
        let is_tool =
            |id: &NodeId| policy.kept.contains(*id) && graph[*id].product() == Some(Product::CommandLineTool);
        for tool in graph.ids().filter(is_tool) {
            for bundle in linking.bundles_below(graph, tool) {
                verdicts.hold_back(bundle, Reason::BesideTool(tool));
            }
        }
        // What copies a bundle has it in its product.
        for id in graph.ids() {
            for bundle in &linking.parts[id].bundles {
                if verdicts.is_built_apart(graph, bundle.node) {
                    verdicts.hold_back(id, Reason::Dependency(bundle.node));
                }
            }
        }
        verdicts.hold_back_what_xcode_must_build(graph, linking, policy);
        verdicts.settle(graph, order);
        verdicts
    }

    fn hold_back_what_xcode_must_build(&mut self, graph: &Graph, linking: &Linking, policy: &Policy) {
        let mut has_consumer = NodeSet::empty(graph);
        has_consumer.extend(graph.ids().flat_map(|id| &graph[id].dependencies).map(|edge| edge.to));
        for (id, target) in graph.targets().filter(|(id, _)| policy.kept.contains(*id)) {
            let edges = || graph[id].dependencies.iter();
            for edge in edges().filter(|edge| edge.link == Link::BuildOnly) {
                self.hold_back(edge.to, Reason::BuiltFirst(id));
            }
            let is_dynamic_candidate = |id: &NodeId| {
                self.0[*id] == Verdict::Candidate
                    && graph[*id].product().is_some_and(|it| it.kind() == ProductKind::DynamicCode)
            };
            let mut merged: Vec<NodeId> = edges().map(|edge| edge.to).filter(is_dynamic_candidate).collect();
            if !merged.is_empty() && !cacheability::merges_dependencies(graph, id) {
                merged.clear();
            }
            merged.extend(
                Some(id)
                    .filter(is_dynamic_candidate)
                    .filter(|&id| cacheability::takes_part_in_merging(graph, id)),
            );
            for id in merged {
                self.hold_back(id, Reason::Mergeable);
            }
            // One that nothing pins is left to the rule that says so.
            let has_more_to_pass_on = |id: &NodeId| matches!(&graph[*id].kind, NodeKind::Package(product) if product.state.as_ref().is_some_and(cacheability::may_hold_more_than_swift));
            if target.product.kind() == ProductKind::DynamicCode
                && has_consumer.contains(id)
                && let Some(product) =
                    linking.parts[id].links.iter().map(|used| used.node).find(has_more_to_pass_on)
            {
                self.hold_back(id, Reason::LinksXcodePackage(product));
            }
        }
    }

    pub fn candidates(&self) -> Vec<NodeId> {
        self.0.ids_where(|verdict| *verdict == Verdict::Candidate)
    }

    /// Takes what the cache said of the candidates, and works out what follows for their dependents.
    pub fn after_lookup(
        &mut self,
        graph: &Graph,
        order: &[NodeId],
        answers: impl IntoIterator<Item = (NodeId, Verdict)>,
    ) {
        for (id, verdict) in answers {
            let has_app_intents = matches!(&verdict, Verdict::Binary(entry) if entry.has_app_intents);
            let is_target = graph[id].target().is_some();
            self.0[id] =
                if has_app_intents && is_target { Verdict::Source(Reason::AppIntents) } else { verdict };
        }
        self.settle(graph, order);
    }

    /// Keeps these as source, and with them their dependents.
    pub fn hold_back_all(&mut self, graph: &Graph, order: &[NodeId], reasons: Vec<(NodeId, Reason)>) {
        if reasons.is_empty() {
            return;
        }
        for (id, reason) in reasons {
            self.hold_back(id, reason);
        }
        self.settle(graph, order);
    }

    /// Applies the rules between targets. A binary can only rest on binaries: one that was linked
    /// against yesterday's dependency must not run with today's.
    fn settle(&mut self, graph: &Graph, order: &[NodeId]) {
        for &id in order {
            let blocking = graph[id].dependencies.iter().filter_map(|edge| {
                match (&self.0[edge.to], &graph[edge.to].kind) {
                    _ if graph.runs_plugins(edge.to) || self.is_built_apart(graph, edge.to) => None,
                    (Verdict::Source(_), _) => Some((&graph[edge.to].name, Reason::Dependency(edge.to))),
                    (_, NodeKind::Package(product)) if product.state.is_none() => {
                        Some((&graph[edge.to].name, Reason::Unpinned(edge.to)))
                    }
                    _ => None,
                }
            });
            if let Some((_, reason)) = blocking.min_by_key(|(name, _)| *name) {
                self.hold_back(id, reason);
            }
        }
        for (id, owner) in graph.targets().filter_map(|(id, target)| Some((id, target.resource_owner?))) {
            if matches!(self.0[owner], Verdict::Source(_)) {
                self.hold_back(id, Reason::Owner(owner));
            }
        }
        self.prune_idle_plugins(graph);
    }

    /// A target's plugins are in the workspace only while Xcode builds that target or its bundle.
    fn prune_idle_plugins(&mut self, graph: &Graph) {
        let is_undecided = |id: &NodeId| {
            graph.runs_plugins(*id)
                && matches!(self.0[*id], Verdict::Source(Reason::NotCacheable) | Verdict::Pruned)
        };
        let runners: Vec<NodeId> = graph.ids().filter(is_undecided).collect();
        if runners.is_empty() {
            return;
        }
        let mut needed = NodeSet::empty(graph);
        for id in graph.ids() {
            if matches!(self.0[id], Verdict::Candidate | Verdict::Remote | Verdict::Source(_)) {
                needed.extend(graph[id].dependencies.iter().map(|edge| edge.to));
            }
        }
        for id in runners {
            self.0[id] =
                if needed.contains(id) { Verdict::Source(Reason::NotCacheable) } else { Verdict::Pruned };
        }
    }

    /// Whether this is a target's resource bundle that Xcode has to build whatever the cache holds. The
    /// target can be a binary all the same: its product has nothing of the bundle, and its hash covers it.
    fn is_built_apart(&self, graph: &Graph, id: NodeId) -> bool {
        matches!(self.0[id], Verdict::Source(Reason::PerPlatform | Reason::BesideTool(_)))
            && graph[id].target().is_some_and(|target| target.resource_owner.is_some())
    }

    fn hold_back(&mut self, id: NodeId, reason: Reason) {
        let verdict = &mut self.0[id];
        if matches!(
            verdict,
            Verdict::Candidate | Verdict::Binary(_) | Verdict::Remote | Verdict::NothingToBuild
        ) {
            *verdict = Verdict::Source(reason);
        }
    }

    /// What the mappers are to do with each node.
    pub fn presence(&self) -> NodeMap<Presence> {
        let of = |verdict: &Verdict| match verdict {
            Verdict::Binary(entry) => Presence::Replaced(artifact::binary(entry)),
            Verdict::NothingToBuild | Verdict::Pruned => Presence::Pruned,
            Verdict::Candidate | Verdict::Remote | Verdict::Source(_) | Verdict::NotATarget => {
                Presence::Source
            }
        };
        self.0.values().map(of).collect()
    }
}

fn on_its_own(graph: &Graph, id: NodeId, policy: &Policy) -> Verdict {
    let node = &graph[id];
    let is_empty = node.target().is_some_and(|target| target.has_nothing_to_build());
    match policy.permissions[id] {
        _ if !policy.kept.contains(id) => Verdict::Pruned,
        _ if node.project().is_none() => Verdict::NotATarget,
        _ if !is_empty && !node.is_cacheable() => Verdict::Source(Reason::NotCacheable),
        Permission::Excepted => Verdict::Source(Reason::Excepted),
        Permission::NotAllowed => Verdict::Source(Reason::NotInProfile),
        _ if graph.unmanaged_input(id).is_some() => Verdict::Source(Reason::Unmanaged),
        _ if node.target().is_some_and(|target| cacheability::writes_outside(graph, id, target)) => {
            Verdict::Source(Reason::WritesOutside)
        }
        _ if node.target().is_some_and(|target| cacheability::differs_by_destination(graph, id, target)) => {
            Verdict::Source(Reason::PerPlatform)
        }
        Permission::Listed | Permission::Allowed if is_empty => Verdict::NothingToBuild,
        Permission::Listed | Permission::Allowed => Verdict::Candidate,
    }
}
