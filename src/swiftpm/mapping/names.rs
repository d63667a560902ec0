//! Names for projects, targets, modules and products that nothing else in the workspace has.
//!
//! A name is qualified only on a clash, and then for every package involved, so that the result
//! does not depend on any order. Names compare without case, as the files named after them do.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalog::{Catalog, Key, ROOT};
use super::usage::Usage;
use crate::base::digest::Digest;
use crate::graph::{Graph, identifier};
use crate::swiftpm::manifest::TargetDependency;

/// A name that is safe for a file, and in `tag:NAME` lists.
pub fn sanitised(name: &str) -> String {
    let keep = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
    if name.is_empty() { "_".to_owned() } else { name.chars().map(keep).collect() }
}

fn bundle_id(name: &str) -> String {
    let part = |part: &str| part.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).collect();
    let parts = name.split([' ', '/', '+', '.']).filter(|part| !part.is_empty());
    ["package".to_owned()].into_iter().chain(parts.map(part)).collect::<Vec<String>>().join(".")
}

/// The system refuses to install an app in which two bundles have one id.
pub fn bundle_ids(catalog: &Catalog, keys: impl Iterator<Item = Key>) -> BTreeMap<Key, String> {
    let spelled = |key: Key| {
        let suffix = if key.testable { ".testable" } else { "" };
        format!("{}.{}{suffix}", catalog.packages[key.package].manifest.name, catalog.target(key).name)
    };
    let wanted = keys.map(|key| (key, bundle_id(&spelled(key)))).collect();
    unique(&wanted, [], |key, id| {
        let exact = format!("{}/{}", catalog.name(key.package), spelled(key));
        format!("{id}-{}", Digest::of(exact.as_bytes()).short())
    })
}

/// Gives each item its wanted name if it is the only one to want it, else its fallback.
pub fn unique<K: Ord + Copy>(
    wanted: &BTreeMap<K, String>,
    taken: impl IntoIterator<Item = String>,
    fallback: impl Fn(K, &str) -> String,
) -> BTreeMap<K, String> {
    let mut claims: FxHashMap<String, usize> = FxHashMap::default();
    for name in taken.into_iter().chain(wanted.values().cloned()) {
        *claims.entry(name.to_lowercase()).or_default() += 1;
    }
    let mut used: FxHashSet<String> = claims.keys().cloned().collect();
    let mut choose = |key: K, name: &str| {
        if claims[&name.to_lowercase()] == 1 {
            return name.to_owned();
        }
        let mut name = fallback(key, name);
        while !used.insert(name.to_lowercase()) {
            name.push('_');
        }
        name
    };
    wanted.iter().map(|(&key, name)| (key, choose(key, name))).collect()
}

pub fn projects(graph: &Graph, catalog: &Catalog, used: &BTreeSet<usize>) -> BTreeMap<usize, String> {
    let wanted = used.iter().map(|&it| (it, sanitised(&catalog.packages[it].manifest.name))).collect();
    let taken = graph.projects.iter().map(|project| project.name.clone());
    unique(&wanted, taken, |package, _| format!("{}-package", sanitised(catalog.name(package))))
}

/// The names that the manifests' `moduleAliases` give to each module, in the order they apply.
pub fn aliases<'a>(catalog: &Catalog<'a>, usage: &Usage<'a>) -> BTreeMap<Key, Vec<&'a str>> {
    let mut rules: BTreeMap<(Key, &str), &str> = BTreeMap::new();
    for key in usage.keys().copied().chain(catalog.keys(ROOT)) {
        for dependency in &catalog.target(key).dependencies {
            let TargetDependency::Product(_, _, Some(aliases), _) = dependency else { continue };
            for reached in closure(catalog, key.package, dependency) {
                for (old, new) in aliases {
                    rules.entry((reached, old)).or_insert(new);
                }
            }
        }
    }
    let mut chains = BTreeMap::new();
    for &key in usage.keys() {
        let module = identifier(&catalog.target(key).name);
        let mut chain: Vec<&str> = Vec::new();
        while let Some(&new) = rules.get(&(key, chain.last().copied().unwrap_or(&module))) {
            if new == module || chain.contains(&new) {
                break;
            }
            chain.push(new);
        }
        if !chain.is_empty() {
            chains.insert(key, chain);
        }
    }
    chains
}

/// Every target that a dependency leads to, whatever the conditions on the way.
fn closure(catalog: &Catalog, from: usize, dependency: &TargetDependency) -> BTreeSet<Key> {
    let targets = |from, dependency| catalog.resolve(from, dependency).map(|it| catalog.targets_of(it));
    let mut pending = targets(from, dependency).unwrap_or_default();
    let mut reached = BTreeSet::new();
    while let Some(key) = pending.pop() {
        if reached.insert(key) {
            let dependencies = catalog.target(key).dependencies.iter();
            pending.extend(dependencies.filter_map(|it| targets(key.package, it)).flatten());
        }
    }
    reached
}
