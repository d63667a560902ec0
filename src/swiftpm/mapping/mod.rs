//! From manifests to nodes: find what is used, draft each target, name them, then connect them.

mod artifact_bundle;
mod bundles;
mod catalog;
mod dependents;
mod draft;
mod edges;

mod files;
mod headers;
mod images;
mod local_tests;
mod modules;
mod names;
mod nodes;
mod overrides;
mod places;
mod plugins;
mod settings;
#[cfg(test)]
mod tests;
mod traits;
mod usage;

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use self::catalog::{Catalog, Key, Referent};
use self::draft::{Draft, Drafter};
use super::plugins::Plugins;

use self::places::Places;
use self::usage::{Demand, Reach, Usage};
use super::Request;
use super::installed::state::Prebuilt;
use super::installed::{Package, RUN_INSTALL};
use super::manifest::TargetKind;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::{Edge, Graph, NodeSet, Product};
use crate::manifest::ExternalSpec;
use crate::scan::Scan;

const USE_XCODE: &str = "to have Xcode build the package, declare it in [packages] and use `{ package = … }`";

/// The code of the warnings about what forge cannot build as SwiftPM would.
const UNSUPPORTED: &str = "package-unsupported";

pub fn add(
    graph: &mut Graph,
    scan: &Scan,
    spec: Option<&ExternalSpec>,
    packages: &[Package],
    requests: &[Request],
    diagnostics: &mut Diagnostics,
) -> Plugins {
    let with_tests = spec.and_then(|spec| spec.local_tests).unwrap_or(true);
    let catalog = Catalog::new(packages, spec.map_or(&[], |spec| &spec.allow_plugins));
    let places = Places::new(&catalog, &graph.root);
    let (requests, demands): (Vec<&Request>, Vec<Demand>) = (requests.iter())
        .filter_map(|request| Some((request, demand(graph, &catalog, request, diagnostics)?)))
        .unzip();
    let consumers = requests.iter().filter_map(|request| graph[request.consumer].target());
    let floors = draft::floors(consumers.flat_map(|it| &it.platforms).map(|(&platform, at)| (platform, at)));
    let configurations = graph.configurations.clone();
    let drafter = Drafter { scan, catalog: &catalog, spec, configurations: &configurations, floors };
    let (usage, drafts) = draft_what_is_used(&drafter, &demands, with_tests.then_some(&places), diagnostics);
    let added = nodes::add(graph, &catalog, spec, &usage, &places, drafts);

    edges::add(graph, &catalog, &usage, &places, &added.nodes);
    if let Some(spec) = spec {
        edges::add_undeclared(graph, spec, &added.nodes, diagnostics);
    }
    for (request, demand) in requests.iter().zip(&demands) {
        let &&Request { consumer, platforms, link, ref product } = request;
        for &to in catalog.targets_of(demand.referent).iter().filter_map(|key| added.nodes.get(key)) {
            edges::connect(graph, consumer, Edge { to, platforms, link, origin: Some(product.at.clone()) });
        }
    }
    let mut undecided = NodeSet::empty(graph);
    for (&key, &id) in &added.nodes {
        if graph[id].target().is_some_and(|it| overrides::is_undecided(spec, &catalog, key, &usage[&key], it))
        {
            undecided.insert(id);
        }
    }
    images::arrange(graph, &catalog, &usage, &added.nodes, &undecided);
    nodes::link_whole(graph, &added.nodes);
    let own = requests.iter().zip(&demands).map(|(request, demand)| (request.consumer, demand));
    let plugins = plugins::apply(graph, &drafter, &usage, &added.nodes, own, diagnostics);
    bundles::name_all(graph, &catalog, &added.nodes);
    dependents::pass_on_linker_flags(graph, &catalog, &added.nodes);
    dependents::expose_testing_frameworks(graph);
    modules::pass_aliases(graph, &added.renamed);
    if let Some(spec) = spec {
        let names: Vec<&str> = added.nodes.values().map(|&id| graph[id].name.as_str()).collect();
        overrides::check(spec, &catalog, &names, diagnostics);
    }
    plugins
}

fn demand<'a>(
    graph: &Graph,
    catalog: &Catalog<'a>,
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> Option<Demand<'a>> {
    let at = &request.product.at;
    let referent = diagnostics.ok(catalog.external(&request.product))?;
    let targets: Vec<_> = catalog.targets_of(referent).into_iter().map(|key| catalog.target(key)).collect();
    let has = |kind| targets.iter().any(|target| target.kind == kind);
    let problem = match referent {
        _ if has(TargetKind::Plugin) && !targets.iter().any(|it| it.is_build_plugin()) => {
            Some("a command plugin, which takes no part in a build")
        }
        Referent::Product(_, product) if product.is_executable() && !has(TargetKind::Executable) => {
            Some("an executable without an `.executableTarget`, which forge does not build")
        }
        _ => None,
    };
    if let Some(problem) = problem {
        let warning = Diagnostic::warning(format!("'{}' is {problem}", request.product.value));
        diagnostics.push(warning.at(at).help(USE_XCODE).code(UNSUPPORTED));
        return None;
    }
    let consumer = graph[request.consumer].target()?;
    let platforms = consumer.platform_set() & request.platforms;
    let reach = Reach { platforms, in_macro: consumer.product == Product::Macro, direct: true };
    (!platforms.is_empty()).then(|| Demand { referent, reach, at: at.clone() })
}

/// With `places`, the tests of local packages count as used too, if they can be built.
fn draft_what_is_used<'a>(
    drafter: &Drafter<'a>,
    demands: &[Demand<'a>],
    places: Option<&Places>,
    diagnostics: &mut Diagnostics,
) -> (Usage<'a>, Vec<(Key, Draft)>) {
    let catalog = drafter.catalog;
    let available = |prebuilt: &Prebuilt| prebuilt.library.absolute(drafter.scan.root()).exists();
    let find = |tests: &[Demand<'a>]| usage::find(catalog, &[demands, tests].concat(), available);
    let mut usage = find(&[]);
    let needed: BTreeSet<Key> = usage.keys().copied().collect();
    let mut tests = places.map(|places| local_tests::demands(catalog, &usage, places)).unwrap_or_default();
    if !tests.is_empty() {
        usage = find(&tests);
    }
    let mut outcomes = draft_all(drafter, &usage);
    let faulty: BTreeMap<Key, Diagnostic> = (outcomes.iter())
        .filter(|(key, _, found)| !needed.contains(key) && found.has_errors())
        .map(|(key, _, found)| (*key, found.0[0].clone()))
        .collect();
    if local_tests::leave_out_unbuildable(catalog, &usage, &faulty, &mut tests, diagnostics) {
        usage = find(&tests);
        outcomes = draft_all(drafter, &usage);
    }
    let mut drafts = Vec::new();
    for (key, draft, found) in outcomes {
        diagnostics.append(found);
        drafts.extend(draft.map(|draft| (key, draft)));
    }
    (usage, drafts)
}

fn draft_all(drafter: &Drafter, usage: &Usage) -> Vec<(Key, Option<Draft>, Diagnostics)> {
    (usage.par_iter())
        .map(|(&key, used)| {
            let mut found = Diagnostics::default();
            for name in &used.unresolved {
                let target = drafter.catalog.describe(key);
                let message = format!("{target} depends on '{name}', which no installed package has");
                found.push(Diagnostic::error(message).at(&used.at).help(RUN_INSTALL));
            }
            (key, drafter.draft(key, used, &mut found), found)
        })
        .collect()
}
