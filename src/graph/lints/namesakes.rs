//! Targets that give the same file, such as the flavours of an app. No build can hold two of them.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::sorted;
use crate::graph::{Graph, Link, NodeId, NodeMap, NodeSet, Platform, PlatformSet, Product, Target};

pub struct Namesakes {
    /// For each target that has any, the others that give one of its files.
    rivals: FxHashMap<NodeId, Vec<(NodeId, Output)>>,
    /// For each node, the targets with rivals among it and its dependencies.
    needs: NodeMap<Vec<NodeId>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Output {
    /// A name in the products folder, of which each platform has its own.
    Product(String),
    /// A path in the checkout that a script declares.
    Written(String),
}

impl Namesakes {
    /// `order` has dependencies first.
    pub fn of(graph: &Graph, order: &[NodeId]) -> Self {
        let mut rivals: FxHashMap<NodeId, Vec<(NodeId, Output)>> = FxHashMap::default();
        let targets: Vec<_> = graph.targets().filter(|(id, _)| graph[*id].is_in_project()).collect();
        for configuration in &graph.configurations {
            let all: Vec<Vec<Output>> = targets
                .par_iter()
                .map(|&(id, target)| outputs(graph, id, target, &configuration.name))
                .collect();
            let mut givers: FxHashMap<Output, Vec<(NodeId, PlatformSet)>> = FxHashMap::default();
            for (&(id, target), outputs) in targets.iter().zip(all) {
                for output in outputs {
                    let is_product = matches!(output, Output::Product(_));
                    let own = if is_product { target.platform_set() } else { PlatformSet::ALL };
                    let earlier = givers.entry(output.clone()).or_default();
                    let clashing =
                        earlier.iter().filter(|(other, theirs)| *other != id && !(*theirs & own).is_empty());
                    // A template may give a thousand targets one output, and a few pairs make the point.
                    for &(other, _) in clashing.take(16) {
                        rivals.entry(id).or_default().push((other, output.clone()));
                        rivals.entry(other).or_default().push((id, output.clone()));
                    }
                    earlier.push((id, own));
                }
            }
        }
        let mut needs = NodeMap::filled(graph, Vec::new());
        for &id in order.iter().filter(|_| !rivals.is_empty()) {
            let of_dependencies = graph[id].dependencies.iter().flat_map(|edge| &needs[edge.to]).copied();
            needs[id] = sorted(of_dependencies.chain(rivals.contains_key(&id).then_some(id)));
        }
        Self { rivals, needs }
    }

    /// Those of `candidates` that one build can hold beside `chosen`. Earlier ones win.
    pub fn buildable_with(&self, chosen: &[NodeId], mut candidates: Vec<NodeId>) -> Vec<NodeId> {
        let mut built: FxHashSet<NodeId> = chosen.iter().flat_map(|&id| &self.needs[id]).copied().collect();
        candidates.retain(|&id| {
            let new: Vec<NodeId> = self.needs[id].iter().copied().filter(|it| !built.contains(it)).collect();
            let fits =
                !new.iter().flat_map(|needed| &self.rivals[needed]).any(|(rival, _)| built.contains(rival));
            if fits {
                built.extend(new);
            }
            fits
        });
        candidates
    }
}

/// Its product, the module of its Swift unless that goes inside a framework, and what its scripts write.
fn outputs(graph: &Graph, id: NodeId, target: &Target, configuration: &str) -> Vec<Output> {
    let settings = graph.settings(id, configuration);
    let declared =
        target.scripts.iter().filter(|script| !script.install_only).flat_map(|script| &script.outputs);
    let mut outputs = Vec::new();
    for text in declared {
        // One that differs among SDKs is no clash.
        if let [value] = &settings.expand(text)[..] {
            outputs.extend(settings.path(value).map(|path| Output::Written(path.to_string())));
        }
    }
    if target.product == Product::Aggregate || target.has_nothing_to_build() {
        return outputs;
    }
    outputs.extend(settings.text("FULL_PRODUCT_NAME").map(Output::Product));
    if !target.product.is_framework() && target.has_swift() {
        outputs.extend(settings.module_name().map(|module| Output::Product(module + ".swiftmodule")));
    }
    outputs
}

/// Xcode stops with "Multiple commands produce" when one build has two tasks for a file.
pub fn lint(graph: &Graph, order: &[NodeId], diagnostics: &mut Diagnostics) {
    let namesakes = Namesakes::of(graph, order);
    let mut written_on_each = FxHashMap::default();
    for (id, target) in graph.targets() {
        if target.platforms.len() > 1 && !target.scripts.is_empty() && !target.runs_once_in_a_build() {
            let all = outputs(graph, id, target, &graph.configurations[0].name);
            written_on_each
                .extend(all.into_iter().find(|it| matches!(it, Output::Written(_))).map(|it| (id, it)));
        }
    }
    let mut dependencies = NodeSet::empty(graph);
    dependencies.extend(graph.nodes.iter().flat_map(|node| &node.dependencies).map(|edge| edge.to));
    let is_suspect = |id: NodeId| namesakes.needs[id].len() > 1 || !written_on_each.is_empty();
    let mut reported = FxHashSet::default();
    for (root, target) in graph.targets().filter(|&(id, _)| !dependencies.contains(id) && is_suspect(id)) {
        for platform in target.platform_set().iter() {
            let built = built_for(graph, root, platform);
            let root = &graph[root].name;
            for (id, platforms) in built.iter().filter(|(_, platforms)| !platforms.is_empty()) {
                let node = &graph[id];
                if let Some(Output::Written(path)) = written_on_each.get(&id)
                    && platforms.iter().count() > 1
                    && reported.insert(id)
                {
                    let message = format!(
                        "'{root}' builds '{}' for {platforms}, and each build writes '{path}'",
                        node.name
                    );
                    let help = "move the script to an aggregate target, or write into $(DERIVED_FILE_DIR)";
                    diagnostics.push(
                        Diagnostic::warning(message).at(&node.origin).help(help).code("duplicate-output"),
                    );
                }
                for (other, output) in namesakes.rivals.get(&id).into_iter().flatten().filter(|it| it.0 < id)
                {
                    let (file, help) = match output {
                        Output::Product(_) if (built[*other] & *platforms).is_empty() => continue,
                        Output::Product(_) if is_product_clash(graph, id, *other) => continue,
                        Output::Product(name) => (name, "change one's product-name"),
                        Output::Written(_) if built[*other].is_empty() => continue,
                        Output::Written(path) => {
                            (path, "move the script to an aggregate target that both depend on")
                        }
                    };
                    if reported.insert(id) {
                        let other = &graph[*other];
                        let message = format!(
                            "'{}' and '{}' both give '{file}', and building '{root}' needs both",
                            other.name, node.name
                        );
                        let warning = Diagnostic::warning(message)
                            .at(&node.origin)
                            .label(&other.origin, "the other one");
                        diagnostics.push(warning.help(help).code("duplicate-output"));
                    }
                }
            }
        }
    }
}

/// Whether `product-clash` has reported the two already.
fn is_product_clash(graph: &Graph, one: NodeId, other: NodeId) -> bool {
    let file = |id: NodeId| graph[id].target().filter(|it| !it.product.is_app()).map(Target::file_name);
    file(one).is_some() && file(one) == file(other)
}

/// The platforms for which each target is built when `root` is built for `platform`.
fn built_for(graph: &Graph, root: NodeId, platform: Platform) -> NodeMap<PlatformSet> {
    let mut built = NodeMap::filled(graph, PlatformSet::NONE);
    let mut due = vec![(root, platform)];
    while let Some((id, platform)) = due.pop() {
        if built[id].contains(platform) {
            continue;
        }
        built[id] = built[id] | PlatformSet::only(platform);
        for edge in graph[id].dependencies.iter().filter(|edge| edge.platforms.contains(platform)) {
            let Some(target) = graph[edge.to].target() else { continue };
            let serves_any =
                matches!(target.product, Product::Macro | Product::CommandLineTool | Product::Aggregate);
            if target.platform_set().contains(platform) {
                due.push((edge.to, platform));
            } else if serves_any
                || edge.link == Link::BuildOnly
                || (target.is_watch_app() && platform == Platform::Ios)
            {
                due.extend(target.platforms.keys().next().map(|&own| (edge.to, own)));
            }
        }
    }
    built
}
