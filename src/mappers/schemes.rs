//! Fits the custom schemes to what is left in the projects, and adds the automatic ones.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::Context;
use crate::base::derived::TEST_PLANS;
use crate::effects::Effect;
use crate::graph::{Graph, NodeId, Product, ProjectId, Scheme, TestPlan, Testable};

const PLANS: &str = TEST_PLANS.folder;

pub fn complete_schemes(graph: &mut Graph, _: &Context) -> Vec<Effect> {
    let mut effects = vec![Effect::Owns {
        folder: graph[ProjectId::ROOT].derived().child(PLANS),
        patterns: TEST_PLANS.patterns,
    }];
    let mut schemes = std::mem::take(&mut graph.schemes);
    schemes.retain_mut(|scheme| shake(graph, scheme, &mut effects));
    let mut taken: FxHashSet<String> = schemes.iter().map(|scheme| scheme.name.to_lowercase()).collect();
    schemes.extend(automatic(graph).into_iter().filter(|scheme| taken.insert(scheme.name.to_lowercase())));
    graph.schemes = schemes;
    effects
}

/// Drops what is gone. Says whether the scheme still has something to do.
fn shake(graph: &Graph, scheme: &mut Scheme, effects: &mut Vec<Effect>) -> bool {
    let stays = |id: &NodeId| graph[*id].is_in_project();
    let test = &mut scheme.test;
    scheme.build.retain(stays);
    scheme.run.target = scheme.run.target.filter(stays);
    test.targets.retain(|testable| stays(&testable.target));
    let covered_some = !test.coverage_targets.is_empty();
    test.coverage_targets.retain(stays);
    // An empty list would mean all targets.
    test.coverage &= !(covered_some && test.coverage_targets.is_empty());
    test.plans.retain_mut(|plan| shake_plan(graph, &scheme.name, plan, effects));
    for &id in test.plans.iter().flat_map(|plan| &plan.targets) {
        if !test.targets.iter().any(|testable| testable.target == id) {
            test.targets.push(Testable::new(id));
        }
    }
    let first = scheme.build.first().copied().or(test.targets.first().map(|testable| testable.target));
    for hooks in [&mut scheme.build_hooks, &mut scheme.run.hooks, &mut test.hooks, &mut scheme.archive_hooks]
    {
        for hook in hooks.pre.iter_mut().chain(&mut hooks.post) {
            hook.target = hook.target.filter(stays).or(first);
        }
    }
    first.is_some()
}

/// A plan that names missing targets fails in Xcode, so the scheme gets a copy without them.
fn shake_plan(graph: &Graph, scheme: &str, plan: &mut TestPlan, effects: &mut Vec<Effect>) -> bool {
    let tested_some = !plan.targets.is_empty();
    plan.targets.retain(|&id| graph[id].is_in_project());
    if tested_some && plan.targets.is_empty() {
        return false;
    }
    let gone: FxHashSet<&str> =
        graph.named().filter(|&id| !graph[id].is_in_project()).map(|id| graph[id].name.as_str()).collect();
    let mut shaken = plan.contents.clone();
    drop_references(&mut shaken, &gone);
    if shaken != plan.contents {
        plan.path = graph[ProjectId::ROOT].derived().child(PLANS).child(scheme).child(plan.path.name());
        effects.push(Effect::file(plan.path.clone(), format!("{shaken:#}\n")));
    }
    true
}

fn drop_references(value: &mut Value, gone: &FxHashSet<&str>) {
    let dangles = |value: &Value| {
        let reference = value.get("target").unwrap_or(value);
        reference.get("containerPath").is_some()
            && reference["name"].as_str().is_some_and(|name| gone.contains(name))
    };
    match value {
        Value::Array(items) => {
            items.retain(|item| !dangles(item));
            for item in items.iter_mut() {
                drop_references(item, gone);
            }
        }
        Value::Object(fields) => {
            fields.retain(|_, field| !dangles(field));
            fields.values_mut().for_each(|field| drop_references(field, gone));
        }
        _ => {}
    }
}

/// One for each of the user's targets, and one for the whole workspace.
fn automatic(graph: &Graph) -> Vec<Scheme> {
    let is_users = |id: &NodeId| {
        graph[*id].is_in_project()
            && !graph.is_from_package(*id)
            && graph[*id].target().is_none_or(|target| target.resource_owner.is_none())
    };
    let mut ids: Vec<NodeId> = graph.ids().filter(is_users).collect();
    graph.sort_by_name(&mut ids);
    let tests: Vec<NodeId> =
        ids.iter().copied().filter(|&id| graph[id].product().is_some_and(Product::is_test)).collect();
    let mut tests_of: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
    for &test in &tests {
        for subject in graph[test].dependencies.iter().map(|edge| edge.to).chain([test]) {
            tests_of.entry(subject).or_default().push(test);
        }
    }
    let scheme = |name: String, project, build: Vec<NodeId>, run, mut tests: Vec<NodeId>| {
        let mut scheme = Scheme::new(name, project);
        tests.dedup();
        scheme.test.targets = tests.into_iter().map(Testable::new).collect();
        (scheme.build, scheme.run.target) = (build, run);
        scheme
    };
    let of_target = |&id: &NodeId| {
        scheme(
            graph[id].name.clone(),
            graph[id].project(),
            vec![id],
            Some(id),
            tests_of.remove(&id).unwrap_or_default(),
        )
    };
    let mut schemes: Vec<Scheme> = ids.iter().map(of_target).collect();
    if !ids.is_empty() {
        schemes.push(scheme(format!("{}-Workspace", graph.name), None, ids, None, tests));
    }
    schemes
}
