//! Each test target on each destination: whether it is to run, and how it went.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use serde_json::json;

use super::Options;
use super::scope::Scope;
use crate::base::diagnostic::{Diagnostic, count};
use crate::base::digest::Digest;
use crate::cache::remote::{Remote, StallTimeout};
use crate::cache::store::Store;
use crate::graph::{Configuration, Graph, NodeId, NodeKind, NodeSet, PlatformSet, Product, Target};
use crate::hash::Hashes;
use crate::ops::{Reporter, Workspace};
use crate::xcodebuild::{Arguments, Extent, Runner};

/// Raise this whenever a pass would start to mean something else.
const KEY_VERSION: &str = "test pass 1";

pub struct Suites {
    pub runners: Vec<Runner>,
    /// By runner, then by name.
    pub all: Vec<Suite>,
    pub hashes: Hashes,
    /// Tests for none of the destinations that were given.
    elsewhere: Vec<NodeId>,
}

pub struct Suite {
    pub target: NodeId,
    pub name: String,
    /// Index into [`Suites::runners`].
    pub runner: usize,
    /// What a pass is filed under. There is none if only a part runs, or if no hash covers it all.
    pub key: Option<Digest>,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Due,
    PassedBefore,
    Passed {
        recorded: bool,
    },
    /// Or was not reached, in a run that failed.
    Failed,
}

impl Suite {
    pub fn recorded_key(&self) -> Option<Digest> {
        self.key.filter(|_| matches!(self.status, Status::PassedBefore | Status::Passed { recorded: true }))
    }
}

impl Suites {
    pub fn of(
        workspace: &mut Workspace,
        configuration: &Configuration,
        options: &Options,
        scope: &Scope,
    ) -> Result<Self> {
        let arguments = options.arguments;
        let mut tests = chosen_tests(&workspace.graph, arguments)?;
        tests.retain(|&id| scope.includes(&workspace.graph, id));
        let is_outside = |name: &&str| {
            !tests.iter().any(|&id| workspace.graph[id].name == *name)
                && arguments.extent(name) != Extent::Nothing
        };
        if let Some(scheme) = &scope.scheme
            && let Some(name) = arguments.wanted_targets().find(is_outside)
        {
            return Err(
                Diagnostic::error(format!("the scheme '{}' does not test '{name}'", scheme.name)).into()
            );
        }
        if let Some(shard) = options.shard {
            tests = shard.share_of(tests);
        }
        let hashes = workspace.hash(&tests, configuration)?;
        let graph = &workspace.graph;
        let platforms = |id: NodeId| graph[id].target().map_or(PlatformSet::NONE, Target::platform_set);

        let mut uncovered = rests_on_unpinned_package(graph, &workspace.order);
        uncovered.extend(hashes.incomplete(graph, &workspace.order).iter());
        let runners = runners(tests.iter().flat_map(|&id| platforms(id).iter()).collect(), options)?;
        let mut all = Vec::new();
        for (index, runner) in runners.iter().enumerate() {
            for &target in tests.iter().filter(|&&id| platforms(id).contains(runner.platform)) {
                let name = graph[target].name.clone();
                let is_covered = !uncovered.contains(target) && !arguments.reads_unhashed_file;
                let has_key = is_covered && arguments.extent(&name) == Extent::Whole;
                let key = if has_key {
                    Some(key(&hashes[target], runner, arguments, scope.influence(target)))
                } else {
                    None
                };
                all.push(Suite { target, name, runner: index, key, status: Status::Due });
            }
        }
        let served: PlatformSet = runners.iter().map(|runner| runner.platform).collect();
        let elsewhere: Vec<NodeId> =
            tests.into_iter().filter(|&id| (platforms(id) & served).is_empty()).collect();
        if all.is_empty() && !elsewhere.is_empty() && options.shard.is_none() {
            let error = Diagnostic::error(format!("no test target is for {served}"));
            return Err(error.help("without -destination, each runs on its own platforms").into());
        }
        Ok(Self { runners, all, hashes, elsewhere })
    }

    /// Marks what has passed here or elsewhere. Says whether the remote, if any, is worth asking again.
    pub fn find_passes(&mut self, store: &Store, remote: Option<&Remote>, reporter: &dyn Reporter) -> bool {
        let keyed = self.all.iter().filter_map(|suite| Some((suite.key?, suite.name.clone())));
        let (local, unknown): (Vec<_>, Vec<_>) = keyed.partition(|(key, _)| store.has_passed(key));
        let elsewhere = remote
            .map(|remote| remote.fetch_passes(store, &unknown, StallTimeout::Brief))
            .unwrap_or_default();
        if let Some(warning) = &elsewhere.warning {
            reporter.report(warning);
        }
        let passed: BTreeSet<Digest> =
            local.into_iter().map(|(key, _)| key).chain(elsewhere.keys.clone()).collect();
        for suite in self.all.iter_mut().filter(|suite| suite.key.is_some_and(|key| passed.contains(&key))) {
            suite.status = Status::PassedBefore;
        }
        elsewhere.warning.is_none() || !elsewhere.keys.is_empty()
    }

    pub fn due_targets(&self) -> Vec<NodeId> {
        let due = self.all.iter().filter(|suite| suite.status == Status::Due).map(|suite| suite.target);
        due.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Names every target that will not run: a reader of CI's log has no other way to know.
    pub fn announce(&self, graph: &Graph, reporter: &dyn Reporter) {
        for place in self.by_runner(|status| status == Status::PassedBefore) {
            reporter.step("Skipping", &format!("{place}: passed before"));
        }
        if !self.elsewhere.is_empty() {
            let names: Vec<&str> = self.elsewhere.iter().map(|&id| graph[id].name.as_str()).collect();
            reporter.step("Skipping", &format!("{}: for another platform", names.join(", ")));
        }
    }

    /// Such as `A, B on macOS`, for each runner that has any with such a status.
    fn by_runner(&self, wanted: impl Fn(Status) -> bool) -> Vec<String> {
        let mut names: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
        for suite in self.all.iter().filter(|suite| wanted(suite.status)) {
            names.entry(suite.runner).or_default().push(&suite.name);
        }
        let line = |(runner, names): (usize, Vec<&str>)| {
            format!("{} on {}", names.join(", "), self.runners[runner].description)
        };
        names.into_iter().map(line).collect()
    }

    pub fn conclude(&self, build_only: bool, reporter: &dyn Reporter) -> Result<(), Diagnostic> {
        let number =
            |wanted: fn(Status) -> bool| self.all.iter().filter(|suite| wanted(suite.status)).count();
        let passed = number(|status| matches!(status, Status::Passed { .. }));
        let skipped = number(|status| status == Status::PassedBefore);
        let failed = self.by_runner(|status| status == Status::Failed);
        if self.all.is_empty() {
            reporter.report(&Diagnostic::warning("there are no test targets to run"));
        } else if build_only {
            reporter.step("Built", &format!("{}, {skipped} skipped", count(passed, "test target")));
        } else {
            let failed = number(|status| status == Status::Failed);
            let all = count(self.all.len(), "target");
            reporter.step("Tested", &format!("{all}: {passed} passed, {failed} failed, {skipped} skipped"));
        }
        if failed.is_empty() {
            return Ok(());
        }
        let verb = if build_only { "build" } else { "pass" };
        Err(Diagnostic::error(format!("did not {verb}: {}", failed.join("; ")))
            .help("xcodebuild's output is above"))
    }
}

/// The test targets that the filters leave, by name.
fn chosen_tests(graph: &Graph, arguments: &Arguments) -> Result<Vec<NodeId>, Diagnostic> {
    let mut tests: Vec<NodeId> =
        graph.ids().filter(|&id| graph[id].product().is_some_and(Product::is_test)).collect();
    graph.sort_by_name(&mut tests);
    let names: BTreeSet<&str> = tests.iter().map(|&id| graph[id].name.as_str()).collect();
    if let Some(unknown) = arguments.filtered_targets().find(|name| !names.contains(name)) {
        let error = Diagnostic::error(format!("unknown test target '{unknown}'"));
        return Err(error.help("`forge hash test` lists them").suggest(unknown, names));
    }
    tests.retain(|&id| arguments.extent(&graph[id].name) != Extent::Nothing);
    Ok(tests)
}

fn runners(platforms: PlatformSet, options: &Options) -> Result<Vec<Runner>, Diagnostic> {
    let Options { arguments, place, build_only, .. } = *options;
    if !arguments.destinations.is_empty() {
        return arguments.destinations.iter().map(|specifier| Runner::given(specifier, platforms)).collect();
    }
    (place.platforms(platforms) & platforms)
        .iter()
        .map(|platform| place.runner(platform, build_only))
        .collect()
}

/// Xcode may build any revision of such a package, under the same hash.
fn rests_on_unpinned_package(graph: &Graph, order: &[NodeId]) -> NodeSet {
    let mut unpinned = NodeSet::empty(graph);
    for &id in order {
        let is_unpinned = matches!(&graph[id].kind, NodeKind::Package(product) if product.state.is_none());
        if is_unpinned || graph[id].dependencies.iter().any(|edge| unpinned.contains(edge.to)) {
            unpinned.insert(id);
        }
    }
    unpinned
}

fn key(
    hash: &Digest,
    runner: &Runner,
    arguments: &Arguments,
    of_scheme: Option<serde_json::Value>,
) -> Digest {
    // These are the variables that xcodebuild hands to the tests.
    let variables = std::env::vars_os()
        .map(|(name, value)| [name, value].map(|text| text.to_string_lossy().into_owned()));
    let variables: BTreeSet<_> = variables.filter(|[name, _]| name.starts_with("TEST_RUNNER_")).collect();
    let parts = json!([KEY_VERSION, hash, runner.description, arguments.significant, variables]);
    let parts = of_scheme.into_iter().fold(parts, |parts, more| json!([parts, more]));
    Digest::of(parts.to_string().as_bytes())
}
