//! The test targets of local packages, which are in the workspace like the user's own.

use std::collections::{BTreeMap, BTreeSet};

use super::catalog::{Catalog, Key, Referent};
use super::places::Places;
use super::usage::{Demand, Reach, Usage};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::{Platform, PlatformSet};
use crate::swiftpm::manifest::TargetKind;

/// The tests of every local package that `usage` has a part of.
pub fn demands<'a>(catalog: &Catalog<'a>, usage: &Usage, places: &Places) -> Vec<Demand<'a>> {
    let mut demands = Vec::new();
    for package in (0..catalog.packages.len()).filter(|&package| catalog.is_local(package)) {
        let used: Vec<_> = catalog.keys(package).filter_map(|key| usage.get(&key)).collect();
        let Some(first) = used.first() else { continue };
        let direct = used.iter().filter(|it| it.reach.direct).flat_map(|it| it.reach.platforms.iter());
        let of_package: PlatformSet = direct.collect();
        for key in catalog.keys(package).filter(|&key| catalog.target(key).kind == TargetKind::Test) {
            let at = places.target(key).unwrap_or_else(|| first.at.clone());
            demands.push(Demand {
                referent: Referent::Target(key),
                reach: reach(catalog, usage, key, of_package),
                at,
            });
        }
    }
    demands
}

/// A test runs where the workspace uses what it tests, so that nothing is built for a platform more.
fn reach(catalog: &Catalog, usage: &Usage, test: Key, of_package: PlatformSet) -> Reach {
    let mut shared = of_package;
    for dependency in &catalog.target(test).dependencies {
        let Some(Referent::Target(subject)) = catalog.resolve(test.package, dependency) else { continue };
        let condition = catalog.platforms(test.package, dependency.condition());
        match catalog.target(subject).kind {
            TargetKind::Macro | TargetKind::Executable if condition.contains(Platform::MacOs) => {
                return Reach::HOST;
            }
            _ => {}
        }
        match usage.get(&subject).map(|used| used.reach) {
            Some(Reach { direct: false, .. }) => return Reach::HOST,
            Some(reach) => shared = shared - (condition - reach.platforms),
            None => {}
        }
    }
    match [shared, of_package].into_iter().find(|platforms| !platforms.is_empty()) {
        Some(platforms) => Reach { platforms, in_macro: false, direct: true },
        None => Reach::HOST,
    }
}

/// Takes out the tests that need one of the `faulty` targets, and says whether there were any. The
/// rest of the workspace can be built without them.
pub fn leave_out_unbuildable(
    catalog: &Catalog,
    usage: &Usage,
    faulty: &BTreeMap<Key, Diagnostic>,
    tests: &mut Vec<Demand>,
    diagnostics: &mut Diagnostics,
) -> bool {
    let count = tests.len();
    tests.retain(|demand| {
        let Referent::Target(test) = demand.referent else { return true };
        let Some((key, fault)) = first_fault(usage, faulty, test) else { return true };
        let message = format!("the tests '{}' are left out: {}", catalog.target(test).name, fault.message);
        let advice = match usage[&key].unresolved.is_empty() {
            true => fault.help.as_deref().unwrap_or_default(),
            false => {
                "SwiftPM does not fetch a package that only a dependency's tests use: declare it \
                      beside your other packages"
            }
        };
        let help = format!("{advice}\n`local-tests = false` under [external] leaves out all such tests");
        diagnostics.push(Diagnostic::warning(message).at(&demand.at).help(help).code("package-tests"));
        false
    });
    tests.len() < count
}

fn first_fault<'f>(
    usage: &Usage,
    faulty: &'f BTreeMap<Key, Diagnostic>,
    test: Key,
) -> Option<(Key, &'f Diagnostic)> {
    let (mut pending, mut seen) = (vec![test], BTreeSet::new());
    while let Some(key) = pending.pop().filter(|_| !faulty.is_empty()) {
        if let Some(fault) = faulty.get(&key) {
            return Some((key, fault));
        }
        pending.extend(usage[&key].targets.iter().map(|it| it.on).filter(|&on| seen.insert(on)));
    }
    None
}
