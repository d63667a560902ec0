//! `forge test`.

mod running;
mod suites;

use anyhow::Result;
use clap::error::ErrorKind;

use self::running::{Batch, Session};
use self::suites::{Suite, Suites};
use super::selection::{CacheArgs, Reach, Selection, profile_in_environment};
use super::watch::Watch;
use super::workspace::{self, Workspace};
use super::{Global, cache, generate, ui};
use crate::base::diagnostic::{Diagnostic, count};
use crate::cache::profile::{Choice, Origin};
use crate::cache::remote::{Patience, Remote};
use crate::cache::store::Store;
use crate::cache::turn::Turn;
use crate::effects::Mode;
use crate::graph::{Configuration, Graph, NodeId, Variant};
use crate::hash::Digest;
use crate::manifest::ProfileBase;
use crate::xcodebuild::{self, Arguments};

const EXAMPLES: &str = "\
Examples:
  forge test                                Run the test targets that have not passed as they are now
  forge test --all                          Run every test target
  forge test -- -only-testing:CoreTests
  forge test -- -destination 'platform=iOS Simulator,name=iPhone 16' -quiet

The profile is all-possible unless --cache-profile or FORGE_CACHE_PROFILE names another.";

/// Generate the workspace, then run the test targets whose hash has not passed before
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Build the test targets without running them
    #[arg(long)]
    build_only: bool,
    /// Include the test targets that have passed before
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    cache: CacheArgs,
    /// Passed to xcodebuild
    #[arg(last = true, value_name = "XCODEBUILD-ARGS")]
    xcodebuild: Vec<String>,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let arguments = Arguments::parse(&args.xcodebuild)
        .unwrap_or_else(|message| clap::Error::raw(ErrorKind::InvalidValue, message + "\n").exit());
    let root = global.root()?;
    let turn =
        Turn::take(&root, "test-v1", || ui::step("Waiting", "for another test run in this workspace"))?;
    let lock = workspace::lock(&root)?;
    let mut workspace = Workspace::open(&root)?;
    let configuration = workspace.configuration(args.cache.configuration.as_deref())?;
    let (store, remote) = (Store::from_environment()?, workspace.remote()?);

    let mut suites = Suites::of(&mut workspace, &configuration, &arguments, args.build_only)?;
    let remote_answers = args.all || suites.find_passes(&store, remote.as_ref());
    let batches = Batch::all(&suites, args.build_only);
    let tests = suites.due_targets();
    let watch = Watch::start(&workspace, &tests, &suites.hashes, &configuration)?;
    workspace.graph.schemes.extend(batches.iter().map(|batch| batch.scheme(&suites, &configuration.name)));
    let reach = if remote_answers { Reach::Fetch(Patience::Brief) } else { Reach::Local };
    let selection = select(&mut workspace, &args.cache, &arguments, configuration, &tests, reach)?;
    generate::generate(&mut workspace, &selection, Mode::Write)?;
    drop(lock);

    selection.explain_surprises(&workspace.graph);
    let graph = &workspace.graph;
    ui::step(
        "Generated",
        format_args!("{} with the profile {}", graph.workspace_bundle(), selection.profile),
    );
    suites.announce(graph);
    if !batches.is_empty() && !xcodebuild::is_installed() {
        let error = Diagnostic::error("running tests takes xcodebuild, which is not on PATH");
        return Err(error.help(xcodebuild::HOW_TO_INSTALL).into());
    }
    let configuration = &selection.configuration.name;
    let session = Session { graph, configuration, arguments: &arguments, watch, store: &store, turn };
    session.run(&batches, &mut suites, args.build_only)?;
    let pushed = push(&workspace, remote.as_ref(), &suites, args.build_only);
    let outcome = suites.conclude(args.build_only);
    match (outcome, pushed) {
        (Err(failure), Err(upload)) => {
            ui::report(&upload);
            Err(failure.into())
        }
        (outcome, pushed) => Ok(outcome.and(pushed)?),
    }
}

fn select(
    workspace: &mut Workspace,
    args: &CacheArgs,
    arguments: &Arguments,
    configuration: Configuration,
    tests: &[NodeId],
    reach: Reach,
) -> Result<Selection> {
    let environment = profile_in_environment();
    let (flag, environment) = (args.cache_profile.as_deref(), environment.as_deref());
    let choice = Choice { no_binary_cache: args.no_binary_cache, focused: false, flag, environment };
    let (mut profile, mut origin) = workspace.profiles.choose(&choice)?;
    if matches!(origin, Origin::Manifest | Origin::Default) {
        (profile, origin) = (workspace.profiles.named(ProfileBase::AllPossible.name())?, Origin::Default);
    }
    // A pass is filed under the arguments, so it has to come from targets that were built with them.
    if let Some(argument) =
        arguments.changes_build.as_ref().filter(|_| profile.name != ProfileBase::None.name())
    {
        ui::report(&Diagnostic::note(format!(
            "building from source, because no binary was built with {argument}"
        )));
        (profile, origin) = (workspace.profiles.named(ProfileBase::None.name())?, Origin::NoBinaryCache);
    }
    let (profile, graph) = (profile.clone(), &workspace.graph);
    let subjects = tests.iter().flat_map(|&id| &graph[id].dependencies).map(|edge| edge.to);
    // Tests can reach into any of the team's own modules below them.
    let below = graph.reachable(tests.iter().copied());
    let is_own = |id: NodeId| graph[id].project().is_some_and(|project| graph[project].package.is_none());
    let subjects = subjects.chain(graph.ids().filter(|&id| below[id.index()] && is_own(id)));
    let focused: Vec<NodeId> = subjects.filter(|&id| hides_internals(graph, id, &configuration)).collect();
    let kept = vec![true; graph.nodes.len()];
    Selection::with(workspace, (&profile, origin), configuration, &focused, &kept, reach)
}

/// Whether `@testable import` would refuse this target's cached binary.
fn hides_internals(graph: &Graph, id: NodeId, configuration: &Configuration) -> bool {
    let Some(target) = graph[id].target().filter(|target| target.has_swift()) else { return false };
    let mut testable = configuration.variant == Variant::Debug;
    for stack in [&graph[target.project].settings, &target.settings] {
        for (key, value) in stack.assignments(&configuration.name) {
            if key == "ENABLE_TESTABILITY" {
                testable = value == "YES";
            } else if key.starts_with("ENABLE_TESTABILITY[") && value != "YES" {
                return true;
            }
        }
    }
    !testable
}

fn push(
    workspace: &Workspace,
    remote: Option<&Remote>,
    suites: &Suites,
    build_only: bool,
) -> Result<(), Diagnostic> {
    let keys: Vec<Digest> = suites.all.iter().filter_map(Suite::recorded_key).collect();
    if build_only || keys.is_empty() {
        return Ok(());
    }
    let Some(remote) = cache::remote_to_push_to(workspace, remote) else { return Ok(()) };
    let pushed = remote.push_passes(&keys)?;
    if pushed.uploaded > 0 {
        ui::step("Pushed", format_args!("{} to {}", count(pushed.uploaded, "test result"), remote.url()));
    }
    Ok(())
}
