//! Fits the custom schemes to what is left in the projects, and adds the automatic ones.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use crate::base::derived::TEST_PLANS;
use crate::base::path::composed;
use crate::effects::Effect;
use crate::graph::{Graph, Host, Launch, Namesakes, NodeId, Product, ProjectId, Scheme, Testable};

pub fn complete_schemes(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let (adjusted, mut schemes): (Vec<Scheme>, Vec<Scheme>) =
        std::mem::take(&mut graph.schemes).into_iter().partition(|scheme| scheme.automatic_for.is_some());
    schemes.retain_mut(|scheme| drop_missing_targets(graph, scheme));
    let file_name = |scheme: &Scheme| composed(&scheme.name).to_lowercase();
    let mut taken: FxHashSet<String> = schemes.iter().map(file_name).collect();
    let automatic = automatic(graph, context, adjusted);
    schemes.extend(automatic.into_iter().filter(|scheme| taken.insert(file_name(scheme))));
    graph.schemes = schemes;
    let folder = graph[ProjectId::ROOT].derived().child(TEST_PLANS.folder);
    vec![Effect::Owns { folder, patterns: TEST_PLANS.patterns }]
}

/// Says whether the scheme still has something to do.
fn drop_missing_targets(graph: &Graph, scheme: &mut Scheme) -> bool {
    let stays = |id: &NodeId| graph[*id].is_in_project();
    let test = &mut scheme.test;
    scheme.build.retain(stays);
    scheme.run.target = scheme.run.target.filter(stays);
    scheme.run.host.take_if(|host| matches!(host, Host::Target(id) if !stays(id)));
    test.targets.retain(|testable| stays(&testable.target));
    let covered_some = !test.coverage_targets.is_empty();
    test.coverage_targets.retain(stays);
    // An empty list would mean all targets.
    if covered_some && test.coverage_targets.is_empty() {
        test.coverage = Some(false);
    }
    test.plans.retain_mut(|plan| {
        let tested_some = !plan.targets.is_empty();
        plan.targets.retain(stays);
        !tested_some || !plan.targets.is_empty() || plan.has_other_tests
    });
    let planned: Vec<NodeId> = test.plans.iter().flat_map(|plan| &plan.targets).copied().collect();
    add_tests(&mut test.targets, planned);
    let first = scheme.build.first().copied().or(test.targets.first().map(|testable| testable.target));
    for hooks in [&mut scheme.build_hooks, &mut scheme.run.hooks, &mut test.hooks, &mut scheme.archive_hooks]
    {
        for hook in hooks.pre.iter_mut().chain(&mut hooks.post) {
            hook.target = hook.target.filter(stays).or(first);
        }
    }
    first.is_some() || !test.package_tests.is_empty() || test.plans.iter().any(|plan| plan.has_other_tests)
}

fn add_tests(testables: &mut Vec<Testable>, tests: Vec<NodeId>) {
    let mut listed: FxHashSet<NodeId> = testables.iter().map(|testable| testable.target).collect();
    testables.extend(tests.into_iter().filter(|&id| listed.insert(id)).map(Testable::new));
}

/// One for each of the user's targets, those of local packages included, and one for the whole workspace.
fn automatic(graph: &Graph, context: &Context, adjusted: Vec<Scheme>) -> Vec<Scheme> {
    let is_users = |id: &NodeId| {
        graph[*id].is_in_project()
            && !graph.is_pinned(*id)
            && (!graph.is_from_package(*id) || graph[*id].target().is_some_and(|target| target.has_code()))
            && graph[*id].target().is_none_or(|target| target.resource_owner.is_none())
    };
    let mut ids: Vec<NodeId> = graph.ids().filter(is_users).collect();
    graph.sort_by_name(&mut ids);
    let is_test = |id: &NodeId| graph[*id].product().is_some_and(Product::is_test);
    let mut tests_of: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
    for test in ids.iter().copied().filter(is_test) {
        for subject in graph[test].dependencies.iter().map(|edge| edge.to).chain([test]) {
            tests_of.entry(subject).or_default().push(test);
        }
    }
    let mut adjusted: FxHashMap<NodeId, Scheme> =
        adjusted.into_iter().filter_map(|scheme| Some((scheme.automatic_for?, scheme))).collect();
    let launches: FxHashMap<NodeId, Launch> =
        adjusted.iter().map(|(&id, scheme)| (id, scheme.test_launch().clone())).collect();
    let namesakes = Namesakes::of(graph, context.order);

    let mut schemes = Vec::with_capacity(ids.len() + 1);
    let options = &graph.automatic_schemes;
    for &id in &ids {
        let is_unwanted = graph[id].project().is_some_and(|project| options.except.contains(&project));
        if is_unwanted && !adjusted.contains_key(&id) {
            continue;
        }
        let mut scheme = adjusted.remove(&id).unwrap_or_else(|| {
            let mut plain = options.new_scheme(graph[id].name.clone(), graph[id].project());
            (plain.build, plain.run.target) = (vec![id], Some(id));
            plain
        });
        drop_missing_targets(graph, &mut scheme);
        if scheme.test.plans.is_empty() {
            let tests = namesakes.buildable_with(&scheme.build, tests_of.remove(&id).unwrap_or_default());
            add_tests(&mut scheme.test.targets, tests);
            pass_on_to_tests(&mut scheme, &launches);
        }
        schemes.push(scheme);
    }
    if !ids.is_empty() && !options.none_for_workspace {
        let mut scheme = options.new_scheme(format!("{}-Workspace", graph.name), None);
        scheme.build = namesakes.buildable_with(&[], ids);
        add_tests(&mut scheme.test.targets, scheme.build.iter().copied().filter(is_test).collect());
        pass_on_to_tests(&mut scheme, &launches);
        schemes.push(scheme);
    }
    schemes
}

/// A test target needs its arguments and variables whichever scheme runs it. Xcode has one set for
/// all the tests of a scheme, so the first target to give a variable decides its value.
fn pass_on_to_tests(scheme: &mut Scheme, launches: &FxHashMap<NodeId, Launch>) {
    let own = scheme.test_launch();
    let (mut arguments, mut environment) = (own.arguments.clone(), own.environment.clone());
    let tests = scheme.test.targets.iter().rev();
    for launch in tests.clone().filter_map(|testable| launches.get(&testable.target)) {
        environment.extend(launch.environment.clone());
    }
    environment.extend(scheme.test.launch.environment.clone());
    for launch in tests.rev().filter_map(|testable| launches.get(&testable.target)) {
        let wanted = &launch.arguments;
        // They are kept together, since one may be the value of another.
        if !wanted.is_empty() && !arguments.windows(wanted.len()).any(|run| run == wanted) {
            arguments.extend_from_slice(wanted);
        }
    }
    if arguments != own.arguments || environment != own.environment {
        (scheme.test.launch.arguments, scheme.test.launch.environment) = (arguments, environment);
    }
}
