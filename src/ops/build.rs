//! `build`: generating the workspace, and building a scheme of it.

use anyhow::Result;
use camino::Utf8Path;

use super::generate::{Generated, write_workspace};
use super::place::Place;
use super::select::{self, Purpose, Request, Selection};
use super::{RemoteAccess, Reporter, Workspace, schemes, workspace};
use crate::base::diagnostic::{Diagnostic, short_list};
use crate::base::log::Logged;
use crate::cache::remote::StallTimeout;
use crate::effects::Mode;
use crate::graph::{Graph, NodeId, NodeSet, Platform, PlatformSet, Product, Scheme, Target};
use crate::xcodebuild::{self, Runner};

pub struct Options<'a> {
    pub cache: select::Options<'a>,
    pub scheme: Option<&'a str>,
    pub place: Place<'a>,
    pub clean: bool,
    pub generate_only: bool,
    /// Passed to xcodebuild.
    pub arguments: &'a [String],
}

/// One run of xcodebuild.
struct Run {
    scheme: Scheme,
    platform: Platform,
}

pub fn build(root: &Utf8Path, options: &Options, reporter: &dyn Reporter) -> Result<()> {
    let lock = workspace::lock(root, reporter)?;
    let mut workspace = Workspace::open(root, reporter)?;
    let named = options.scheme.map(|name| schemes::named(&workspace.graph, name)).transpose()?;
    let of_scheme = named.as_ref().map(|scheme| scheme.run.configuration.as_str());
    let configuration = workspace.configuration(options.cache.configuration.or(of_scheme))?;
    let runs = runs(&workspace.graph, named, options.place)?;

    workspace.graph.schemes.extend(runs.iter().map(|run| run.scheme.clone()));
    let (profile, origin) = select::choose_profile(&workspace, options.cache, Purpose::Generate, reporter)?;
    // What was asked for is built, whatever the cache has.
    let focused = runs.iter().flat_map(|run| run.scheme.build.iter().copied()).collect();
    let request = Request { profile, origin, configuration, focused, kept: NodeSet::all(&workspace.graph) };
    let selection =
        Selection::new(&mut workspace, request, RemoteAccess::Fetch(StallTimeout::Brief), reporter)?;
    let Generated { workspace, selection, .. } =
        write_workspace(workspace, selection, Mode::Write, reporter)?;
    drop(lock);

    let graph = &workspace.graph;
    reporter
        .step("Generated", &format!("{} with the profile {}", graph.workspace_bundle(), selection.profile));
    for run in runs.iter().filter(|_| !options.generate_only) {
        let names = short_list(run.scheme.build.iter().map(|&id| &graph[id].name));
        let given = options.arguments.iter().position(|word| word == "-destination");
        let mut arguments = options.arguments.to_vec();
        let runner = match given.filter(|at| at + 1 < arguments.len()) {
            Some(at) => {
                let specifier = arguments.drain(at..at + 2).next_back().unwrap_or_default();
                Runner { platform: run.platform, description: specifier.clone(), specifier }
            }
            None if options.place.device.or(options.place.os).is_some() || options.place.rosetta => {
                options.place.runner(run.platform, true)?
            }
            None => Runner::generic(run.platform),
        };
        reporter.step("Building", &format!("{names} for {}", runner.description));
        let mut command =
            xcodebuild::on_scheme(graph, &run.scheme.name, &selection.configuration.name, &runner.specifier);
        command.args(options.clean.then_some("clean")).arg("build").args(arguments);
        if !command.logged().status().map_err(xcodebuild::cannot_start)?.success() {
            return Err(Diagnostic::error(format!("did not build: {names}"))
                .help("xcodebuild's output is above")
                .into());
        }
        reporter.step("Built", &names);
    }
    Ok(())
}

/// One for a scheme that is named. Otherwise each of the user's targets that only tests depend on is built for its
/// first platform.
fn runs(graph: &Graph, named: Option<Scheme>, place: Place) -> Result<Vec<Run>, Diagnostic> {
    let platforms = |id: NodeId| graph[id].target().map_or(PlatformSet::ALL, Target::platform_set);
    let chosen = |id: NodeId| (place.platforms(platforms(id)) & platforms(id)).iter().next();
    let mut runs: Vec<Run> = Vec::new();
    if let Some(mut scheme) = named {
        if let Some(platform) = scheme.run.target.iter().chain(&scheme.build).find_map(|&id| chosen(id)) {
            scheme.build.retain(|&id| platforms(id).contains(platform));
            scheme.test = Scheme::new(String::new(), None).test;
            runs.push(Run { scheme, platform });
        }
    } else {
        let is_test = |id: NodeId| graph[id].product().is_some_and(Product::is_test);
        let mut needed = NodeSet::empty(graph);
        for edge in graph.ids().filter(|&id| !is_test(id)).flat_map(|id| &graph[id].dependencies) {
            needed.insert(edge.to);
        }
        let mut tops: Vec<NodeId> = graph.targets().map(|(id, _)| id).collect();
        tops.retain(|&id| !is_test(id) && !needed.contains(id) && !graph.is_from_package(id));
        graph.sort_by_name(&mut tops);
        for id in tops {
            let Some(platform) = chosen(id) else { continue };
            // Flavours of one app give the same product, so each app has a run of its own.
            let is_app = |id: NodeId| graph[id].product().is_some_and(Product::is_app);
            let shared = runs
                .iter_mut()
                .find(|run| run.platform == platform && !is_app(id) && !is_app(run.scheme.build[0]));
            match shared {
                Some(run) => run.scheme.build.push(id),
                None => runs.push(Run {
                    scheme: Scheme { build: vec![id], ..Scheme::new(String::new(), None) },
                    platform,
                }),
            }
        }
    }
    for (number, run) in (1..).zip(&mut runs) {
        (run.scheme.name, run.scheme.project, run.scheme.automatic_for) =
            (format!("forge-build-{number}"), None, None);
    }
    if runs.is_empty() {
        let error = Diagnostic::error("there is nothing to build");
        return Err(if place.is_given() { error.help("no target is for that platform") } else { error });
    }
    Ok(runs)
}
