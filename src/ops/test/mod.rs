//! `test`: generating the workspace, and running the test targets that have not passed as they are.

mod running;
mod scope;
mod shard;
mod suites;

use anyhow::Result;
use camino::Utf8Path;

use self::running::{Batch, Session};
use self::scope::Scope;
pub use self::shard::Shard;
use self::suites::{Suite, Suites};
use super::generate::{Generated, write_workspace};
use super::input_guard::InputGuard;
use super::place::Place;
use super::select::{self, Purpose, Request, Selection};
use super::{RemoteAccess, Reporter, Workspace, workspace};
use crate::base::diagnostic::{Diagnostic, count};
use crate::base::digest::Digest;
use crate::base::lock::LockedDir;
use crate::cache::remote::{Remote, StallTimeout};
use crate::cache::store::Store;
use crate::effects::Mode;
use crate::graph::{Configuration, Graph, NodeId, NodeSet, Target, Variant};
use crate::xcodebuild::{self, Arguments};

pub struct Options<'a> {
    pub cache: select::Options<'a>,
    /// What is passed to xcodebuild.
    pub arguments: &'a Arguments,
    pub build_only: bool,
    /// Include the test targets that have passed before.
    pub all: bool,
    pub shard: Option<Shard>,
    pub scheme: Option<&'a str>,
    pub plan: Option<&'a str>,
    pub skip_ui_tests: bool,
    pub skip_unit_tests: bool,
    pub place: Place<'a>,
    pub clean: bool,
    /// Whether passes may go to the remote.
    pub uploads: bool,
    pub generate_only: bool,
}

pub fn test(root: &Utf8Path, options: &Options, reporter: &dyn Reporter) -> Result<()> {
    let Options { arguments, build_only, .. } = *options;
    let locked_dir = LockedDir::take(root, "test-v1", || {
        reporter.step("Waiting", "for another test run in this workspace")
    })?;
    let lock = workspace::lock(root, reporter)?;
    let mut workspace = Workspace::open(root, reporter)?;
    let scope = Scope::of(&workspace.graph, options)?;
    let of_scheme = scope.scheme.as_ref().map(|scheme| scheme.test.configuration.as_str());
    let configuration = workspace.configuration(options.cache.configuration.or(of_scheme))?;
    let (store, remote) = (Store::from_environment()?, workspace.remote()?);

    let mut suites = Suites::of(&mut workspace, &configuration, options, &scope)?;
    let remote_answers = options.all || suites.find_passes(&store, remote.as_ref(), reporter);
    let batches = Batch::all(&suites, build_only);
    let tests = suites.due_targets();
    let guard = InputGuard::start(&workspace, &tests, &suites.hashes, &configuration)?;

    workspace
        .graph
        .schemes
        .extend(batches.iter().map(|batch| batch.scheme(&suites, &scope, &configuration.name)));
    let purpose =
        Purpose::Test { changes_build: arguments.changes_build.as_deref().or(scope.changes_build()) };
    let (profile, origin) = select::choose_profile(&workspace, options.cache, purpose, reporter)?;
    let focused = untestable_as_binaries(&workspace.graph, &tests, &configuration);
    let request = Request { profile, origin, configuration, focused, kept: NodeSet::all(&workspace.graph) };
    let access = if remote_answers { RemoteAccess::Fetch(StallTimeout::Brief) } else { RemoteAccess::None };
    let selection = Selection::new(&mut workspace, request, access, reporter)?;
    let Generated { workspace, selection, .. } =
        write_workspace(workspace, selection, Mode::Write, reporter)?;
    drop(lock);

    let graph = &workspace.graph;
    reporter
        .step("Generated", &format!("{} with the profile {}", graph.workspace_bundle(), selection.profile));
    suites.announce(graph, reporter);
    if options.generate_only {
        return Ok(());
    }
    if !batches.is_empty() && !xcodebuild::is_installed() {
        let error = Diagnostic::error("running tests takes xcodebuild, which is not on PATH");
        return Err(error.help(xcodebuild::HOW_TO_INSTALL).into());
    }
    let configuration = &selection.configuration.name;
    let session = Session { graph, configuration, arguments, guard, store: &store, locked_dir, reporter };
    session.run(&batches, &mut suites, build_only, options.clean)?;

    let pushed = if build_only || !options.uploads {
        Ok(())
    } else {
        push_passes(&workspace, remote.as_ref(), &suites, reporter)
    };
    let outcome = suites.conclude(build_only, reporter);
    if let (Err(_), Err(upload)) = (&outcome, &pushed) {
        reporter.report(upload);
    }
    Ok(outcome.and(pushed)?)
}

/// The modules that these tests may import with `@testable`, and whose cached binaries would refuse that.
fn untestable_as_binaries(graph: &Graph, tests: &[NodeId], configuration: &Configuration) -> Vec<NodeId> {
    let mut subjects: Vec<NodeId> =
        tests.iter().flat_map(|&id| &graph[id].dependencies).map(|edge| edge.to).collect();
    // Tests can reach into any of the team's own modules that they depend on.
    subjects.extend(graph.reachable(tests.iter().copied()).iter().filter(|&id| !graph.is_pinned(id)));
    let by_default = configuration.variant == Variant::Debug;
    subjects.retain(|&id| {
        graph[id].target().is_some_and(Target::has_swift)
            && graph.settings(id, &configuration.name).flag("ENABLE_TESTABILITY", by_default) != Some(true)
    });
    subjects
}

fn push_passes(
    workspace: &Workspace,
    remote: Option<&Remote>,
    suites: &Suites,
    reporter: &dyn Reporter,
) -> Result<(), Diagnostic> {
    let keys: Vec<Digest> = suites.all.iter().filter_map(Suite::recorded_key).collect();
    if keys.is_empty() {
        return Ok(());
    }
    let Some(remote) = workspace.remote_to_push_to(remote, reporter) else { return Ok(()) };
    let pushed = remote.push_passes(&keys)?;
    if pushed.uploaded > 0 {
        reporter.step("Pushed", &format!("{} to {}", count(pushed.uploaded, "test pass"), remote.url()));
    }
    Ok(())
}
