//! Which traits each package is built with: all that any package asks of it.

use std::collections::BTreeSet;

use super::catalog::answers_to;
use crate::swiftpm::installed::Package;
use crate::swiftpm::manifest::Condition;

pub const DEFAULT: &str = "default";

pub type Traits<'a> = BTreeSet<&'a str>;

/// A condition needs any one of the traits that it lists.
pub fn allow(enabled: &Traits, condition: &Condition) -> bool {
    let listed = condition.traits.as_deref().unwrap_or_default();
    listed.is_empty() || listed.iter().any(|name| enabled.contains(name.as_str()))
}

/// Repeats until nothing is added, because one trait can switch on requests for others.
pub fn enabled(packages: &[Package]) -> Vec<Traits<'_>> {
    let named = |identity: &str| {
        let exact = packages.iter().position(|it| it.resolved.identity.eq_ignore_ascii_case(identity));
        exact.or_else(|| packages.iter().position(|it| answers_to(it, identity)))
    };
    let requests: Vec<_> = (packages.iter().enumerate())
        .flat_map(|(from, package)| package.manifest.dependencies().map(move |dependency| (from, dependency)))
        .filter_map(|(from, dependency)| Some((from, named(&dependency.identity)?, &dependency.traits)))
        .collect();
    let mut enabled = vec![Traits::from([DEFAULT]); packages.len()];
    for &(_, to, _) in &requests {
        enabled[to].clear();
    }
    loop {
        let mut wanted: Vec<(usize, &str)> = Vec::new();
        for &(from, to, traits) in &requests {
            let Some(traits) = traits else {
                wanted.push((to, DEFAULT));
                continue;
            };
            let active =
                traits.iter().filter(|it| it.condition.as_ref().is_none_or(|c| allow(&enabled[from], c)));
            wanted.extend(active.map(|request| (to, request.name.as_str())));
        }
        for (index, package) in packages.iter().enumerate() {
            let active =
                package.manifest.traits.iter().flatten().filter(|it| enabled[index].contains(&*it.name));
            wanted.extend(active.flat_map(|it| &it.enabled_traits).map(|name| (index, name.as_str())));
        }
        let added = wanted.into_iter().filter(|&(package, name)| enabled[package].insert(name)).count();
        if added == 0 {
            return enabled;
        }
    }
}
