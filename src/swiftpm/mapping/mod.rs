//! From manifests to nodes: find what is used, draft each target, name them, then connect them.

mod catalog;
mod draft;
mod edges;
mod files;
mod headers;
mod modules;
mod names;
mod nodes;
mod overrides;
mod settings;
#[cfg(test)]
mod tests;
mod traits;
mod usage;

use rayon::prelude::*;

use self::catalog::{Catalog, Key, Referent};
use self::draft::{Draft, Drafter};
use self::usage::{Demand, Reach, Usage};
use super::Request;
use super::installed::Package;
use super::installed::state::Prebuilt;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::{Edge, Graph, Product};
use crate::manifest::ExternalSpec;
use crate::scan::Scan;

const USE_XCODE: &str = "to have Xcode build the package, declare it in [packages] and use `{ package = … }`";

pub fn add(
    graph: &mut Graph,
    scan: &Scan,
    spec: Option<&ExternalSpec>,
    packages: &[Package],
    requests: &[Request],
    diagnostics: &mut Diagnostics,
) {
    let catalog = Catalog::new(packages);
    let (requests, demands): (Vec<&Request>, Vec<Demand>) = (requests.iter())
        .filter_map(|request| Some((request, demand(graph, &catalog, request, diagnostics)?)))
        .unzip();
    let available = |prebuilt: &Prebuilt| prebuilt.library.absolute(&graph.root).exists();
    let usage = usage::find(&catalog, &demands, available, diagnostics);

    let consumers = requests.iter().filter_map(|request| graph[request.consumer].target());
    let floors = draft::floors(consumers.flat_map(|it| &it.platforms).map(|(&platform, at)| (platform, at)));
    let drafter = Drafter { scan, catalog: &catalog, spec, configurations: &graph.configurations, floors };
    let drafts = draft_all(&drafter, &usage, diagnostics);
    let added = nodes::add(graph, &catalog, spec, &usage, drafts);

    edges::add(graph, &catalog, &usage, &added.nodes);
    for (request, demand) in requests.iter().zip(&demands) {
        let &&Request { consumer, platforms, link, ref product } = request;
        for &to in catalog.targets_of(demand.referent).iter().filter_map(|key| added.nodes.get(key)) {
            edges::connect(graph, consumer, Edge { to, platforms, link, origin: Some(product.at.clone()) });
        }
    }
    modules::pass_aliases(graph, &added.renamed);
    if let Some(spec) = spec {
        let names: Vec<&str> = added.nodes.values().map(|&id| graph[id].name.as_str()).collect();
        overrides::check(spec, &catalog, &names, diagnostics);
    }
}

fn demand<'a>(
    graph: &Graph,
    catalog: &Catalog<'a>,
    request: &'a Request,
    diagnostics: &mut Diagnostics,
) -> Option<Demand<'a>> {
    let at = &request.product.at;
    let referent = diagnostics.ok(catalog.external(&request.product))?;
    if let Referent::Product(_, product) = referent
        && (product.is_plugin() || product.is_executable())
    {
        let problem = if product.is_plugin() {
            "a plugin, which forge does not run"
        } else {
            "an executable, which forge does not build"
        };
        diagnostics
            .push(Diagnostic::warning(format!("'{}' is {problem}", product.name)).at(at).help(USE_XCODE));
        return None;
    }
    let consumer = graph[request.consumer].target()?;
    let platforms = consumer.platform_set() & request.platforms;
    let reach = Reach { platforms, in_macro: consumer.product == Product::Macro, direct: true };
    (!platforms.is_empty()).then_some(Demand { referent, reach, at })
}

fn draft_all(drafter: &Drafter, usage: &Usage, diagnostics: &mut Diagnostics) -> Vec<(Key, Draft)> {
    let outcomes: Vec<_> = (usage.par_iter())
        .map(|(&key, used)| {
            let mut found = Diagnostics::default();
            (key, drafter.draft(key, used, &mut found), found)
        })
        .collect();
    let keep = |(key, draft, found): (Key, Option<Draft>, Diagnostics)| {
        diagnostics.append(found);
        Some((key, draft?))
    };
    outcomes.into_iter().filter_map(keep).collect()
}
