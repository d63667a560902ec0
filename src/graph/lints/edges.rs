//! Lints on what a target depends on.

use crate::base::diagnostic::{Diagnostic, Diagnostics, short_list};
use crate::base::version;
use crate::graph::{Edge, Graph, Link, Linking, NodeId, NodeMap, Platform, Product, Role, Target};

/// For each target, the versions that are known: by platform, then by the index of the configuration.
type Deployments = NodeMap<Vec<((Platform, usize), String)>>;

pub fn deployments(graph: &Graph) -> Deployments {
    NodeMap::new(graph, |id| {
        let mut known = Vec::new();
        for platform in graph[id].target().into_iter().flat_map(|target| target.platform_set().iter()) {
            for (index, configuration) in graph.configurations.iter().enumerate() {
                known.extend(
                    graph.deployment(id, platform, &configuration.name).map(|it| ((platform, index), it)),
                );
            }
        }
        known
    })
}

pub fn lint(
    graph: &Graph,
    id: NodeId,
    target: &Target,
    linking: &Linking,
    deployments: &Deployments,
    diagnostics: &mut Diagnostics,
) {
    for edge in &graph[id].dependencies {
        let Some(other) = graph[edge.to].target().filter(|other| other.resource_owner.is_none()) else {
            continue;
        };
        let pair =
            Pair { graph, id, name: &graph[id].name, target, other_name: &graph[edge.to].name, other, edge };
        let role = linking.roles[edge.to];
        let broken_rule = || pair.forbidden().or_else(|| pair.missing_platform(role));
        let found = (!target.overrides.exact).then(broken_rule).flatten().or_else(|| pair.stray_bundle_id());
        if let Some(found) = found.or_else(|| pair.newer_deployment(role, deployments)) {
            diagnostics.push(found.at(&edge.origin));
        }
    }
    let nested = linking.parts[id].nested.iter().map(|found| &graph[found.node]);
    let clips: Vec<&str> = nested
        .filter(|node| node.product() == Some(Product::AppClip))
        .map(|node| node.name.as_str())
        .collect();
    if clips.len() > 1 {
        let error =
            Diagnostic::error(format!("'{}' has several App Clips: {}", graph[id].name, short_list(clips)));
        diagnostics.push(error.at(&graph[id].origin).help("an app can embed only one").code("app-clip"));
    }
}

struct Pair<'a> {
    graph: &'a Graph,
    id: NodeId,
    name: &'a str,
    target: &'a Target,
    other_name: &'a str,
    other: &'a Target,
    edge: &'a Edge,
}

impl Pair<'_> {
    fn forbidden(&self) -> Option<Diagnostic> {
        use Product::*;
        let (consumer, dependency) = (self.target.product, self.other.product);
        let why = match (consumer, dependency) {
            (Aggregate, _) | (_, Aggregate) => return None,
            _ if self.edge.link == Link::BuildOnly => return None,
            (_, UnitTests | UiTests) => "nothing can use a test bundle; move what is shared into a framework",
            _ if self.edge.link == Link::None => return None,
            (Bundle, _) if !self.target.has_code() => "a bundle of resources takes no targets",
            (_, Macro | CommandLineTool) | (UnitTests | UiTests, _) => return None,
            (Macro, _) if !dependency.is_static() => {
                "a macro runs inside the compiler, so it takes only static targets"
            }
            (DynamicLibrary, _) if !matches!(dependency, DynamicLibrary | Bundle) => {
                "a dynamic library takes only dynamic libraries, bundles and macros; make it a framework"
            }
            (Framework | StaticFramework, DynamicLibrary) => {
                "a framework cannot take a dynamic library; make that a framework"
            }
            (_, Bundle | Framework | StaticFramework | StaticLibrary | DynamicLibrary) | (App, _) => {
                return None;
            }
            (AppClip, AppExtension) | (Framework | AppExtension | ExtensionKitExtension | Xpc, Xpc) => {
                return None;
            }
            _ => "only an app can embed it; add link = \"build-only\" if it merely has to be built first",
        };
        let (name, other) = (self.name, self.other_name);
        let message =
            format!("the {} '{name}' cannot depend on the {} '{other}'", consumer.name(), dependency.name());
        Some(Diagnostic::error(message).help(why).code("product-pair"))
    }

    fn missing_platform(&self, role: Role) -> Option<Diagnostic> {
        let needed = self.target.platform_set() & self.edge.platforms;
        let missing = match role {
            _ if self.target.product == Product::Aggregate => return None,
            Role::Static { .. } | Role::Dynamic { .. } => needed - self.other.platform_set(),
            // An app carries a part on the platforms they share, but there has to be one.
            Role::Nested { product, platforms }
                if product != Product::CommandLineTool && (needed & platforms).is_empty() =>
            {
                needed
            }
            _ => return None,
        };
        let (name, other) = (self.name, self.other_name);
        let error = Diagnostic::error(format!(
            "'{name}' needs '{other}' on {missing}, which '{other}' does not support"
        ));
        let help = format!(
            "add {missing} to the platforms of '{other}', or limit this dependency with platforms = […]"
        );
        (!missing.is_empty() && self.edge.link.is_linked()).then(|| error.help(help).code("platform"))
    }

    /// The system refuses to install a part whose id does not extend its app's.
    fn stray_bundle_id(&self) -> Option<Diagnostic> {
        let is_watch = self.other.is_watch_app();
        let make = match self.other.product {
            Product::AppClip => Diagnostic::error,
            product if product.is_app_extension() || is_watch => Diagnostic::warning,
            _ => return None,
        };
        if !self.target.product.is_app() || self.edge.link == Link::BuildOnly {
            return None;
        }
        let known_ids = |configuration: &str| {
            let id_of = |id| self.graph.settings(id, configuration).text("PRODUCT_BUNDLE_IDENTIFIER");
            Some((format!("{}.", id_of(self.id)?), id_of(self.edge.to)?))
        };
        // A flavour may be built without the part, so one configuration in which they agree is enough.
        let ids: Option<Vec<_>> =
            self.graph.configurations.iter().map(|each| known_ids(&each.name)).collect();
        let ids = ids.filter(|ids| !ids.iter().any(|(prefix, id)| id.starts_with(prefix)))?;
        let (prefix, id) = ids.first()?;
        let problem = make(format!("the bundle id of '{}' must start with '{prefix}'", self.other_name));
        Some(
            problem
                .help(format!("it is '{id}', and the system requires a part's id to extend its app's"))
                .code("bundle-id"),
        )
    }

    fn newer_deployment(&self, role: Role, deployments: &Deployments) -> Option<Diagnostic> {
        if !matches!(role, Role::Static { .. } | Role::Dynamic { .. }) || self.edge.link != Link::Required {
            return None;
        }
        let shared =
            deployments[self.id].iter().filter(|((platform, _), _)| self.edge.platforms.contains(*platform));
        let (platform, own, theirs) = shared
            .filter_map(|(build, own)| {
                let (_, theirs) = deployments[self.edge.to].iter().find(|(other, _)| other == build)?;
                Some((build.0.name(), own, theirs))
            })
            .find(|(_, own, theirs)| own != theirs && version(own) < version(theirs))?;
        let message =
            format!("'{}' runs on {platform} {own}, but '{}' needs {theirs}", self.name, self.other_name);
        Some(
            Diagnostic::warning(message)
                .help("Swift refuses to import a module for a newer system")
                .code("deployment"),
        )
    }
}
