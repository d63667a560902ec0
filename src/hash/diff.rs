//! From two snapshots to root causes, each with the targets it changed.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::record::{DEPENDENCY, ENVIRONMENT, VERSION_KEY};
use super::snapshot::{Entry, Snapshot};
use crate::base::digest::Digest;

#[derive(Debug, Serialize)]
pub struct Diff {
    pub causes: Vec<Cause>,
    pub added: Vec<String>,
    pub removed: Vec<String>,
    /// Every node in both snapshots whose hash differs.
    pub changed: Vec<String>,
}

/// Changes that hit exactly the same targets.
#[derive(Debug, Serialize)]
pub struct Cause {
    pub changes: Vec<Change>,
    /// A tree in depth-first order. Each target appears once, on a shortest path from the change.
    pub targets: Vec<AffectedTarget>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Change {
    pub section: String,
    pub key: String,
    pub old: Option<String>,
    pub new: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct AffectedTarget {
    pub name: String,
    /// The dependency that passed the change on; none for a target that has the input itself.
    pub through: Option<String>,
    #[serde(skip)]
    pub depth: usize,
}

impl Diff {
    pub fn between(old: &Snapshot, new: &Snapshot) -> Self {
        let only_in = |a: &Snapshot, b: &Snapshot| {
            a.nodes.keys().filter(|name| !b.nodes.contains_key(*name)).cloned().collect()
        };
        let changed: Vec<(&str, &Entry, &Entry)> = (new.nodes.iter())
            .filter_map(|(name, after)| Some((name.as_str(), old.nodes.get(name)?, after)))
            .filter(|(_, before, after)| before.hash != after.hash)
            .collect();
        let by_hash: BTreeMap<String, &str> =
            changed.iter().map(|(name, _, after)| (after.hash.to_string(), *name)).collect();

        let version = change_of_version(old, new);
        let mut owners: BTreeMap<Change, Vec<&str>> = BTreeMap::new();
        let mut dependents: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for &(name, before, after) in &changed {
            let mut changes = changes(before, after);
            if let Some(version) = &version {
                // The two were hashed by different rules, so only the bytes of the same file compare.
                let is_digest =
                    |value: &Option<String>| value.as_ref().is_some_and(|it| it.parse::<Digest>().is_ok());
                changes.retain(|change| {
                    change.section != DEPENDENCY && is_digest(&change.old) && is_digest(&change.new)
                });
                changes.push(version.clone());
            }
            if changes.is_empty() {
                // The same fields in another order, such as two scripts' inputs swapped.
                changes.push(Change {
                    section: "order of inputs".into(),
                    key: name.into(),
                    old: Some("before".into()),
                    new: Some("after".into()),
                });
            }
            for change in changes {
                let is_passed_on = change.section == DEPENDENCY && change.old.is_some();
                match change.new.as_ref().and_then(|hash| by_hash.get(hash)).filter(|_| is_passed_on) {
                    Some(dependency) => dependents.entry(dependency).or_default().push(name),
                    None => owners.entry(change).or_default().push(name),
                }
            }
        }
        let mut grouped: BTreeMap<Vec<&str>, Vec<Change>> = BTreeMap::new();
        for (change, owners) in owners {
            grouped.entry(owners).or_default().push(change);
        }
        let mut causes: Vec<Cause> = grouped
            .into_iter()
            .map(|(owners, changes)| Cause { changes, targets: spread(&owners, &dependents) })
            .collect();
        causes.sort_by_key(|cause| std::cmp::Reverse(cause.targets.len()));
        let changed = changed.iter().map(|(name, ..)| (*name).to_owned()).collect();
        Self { causes, added: only_in(new, old), removed: only_in(old, new), changed }
    }
}

fn change_of_version(old: &Snapshot, new: &Snapshot) -> Option<Change> {
    let version = |snapshot: &Snapshot| {
        let mut fields = snapshot.nodes.values().flat_map(|entry| &entry.fields);
        fields
            .find(|field| field.section == ENVIRONMENT && field.key == VERSION_KEY)
            .map(|field| field.value.clone())
    };
    let (old, new) = (version(old)?, version(new)?);
    (old != new).then(|| Change {
        section: ENVIRONMENT.into(),
        key: VERSION_KEY.into(),
        old: Some(old),
        new: Some(new),
    })
}

fn changes(before: &Entry, after: &Entry) -> Vec<Change> {
    fn values(entry: &Entry) -> BTreeMap<(&str, &str), String> {
        let mut values: BTreeMap<_, String> = BTreeMap::new();
        for field in &entry.fields {
            let repeated = |known: &mut String| {
                if *known != field.value {
                    *known = format!("{known}\n{}", field.value);
                }
            };
            values
                .entry((&*field.section, &*field.key))
                .and_modify(repeated)
                .or_insert_with(|| field.value.clone());
        }
        values
    }
    let (old, new) = (values(before), values(after));
    let places: BTreeSet<_> = old.keys().chain(new.keys()).collect();
    let differing = places.into_iter().filter(|place| old.get(place) != new.get(place));
    let change = |place: &(&str, &str)| Change {
        section: place.0.into(),
        key: place.1.into(),
        old: old.get(place).cloned(),
        new: new.get(place).cloned(),
    };
    differing.map(change).collect()
}

fn spread(owners: &[&str], dependents: &BTreeMap<&str, Vec<&str>>) -> Vec<AffectedTarget> {
    let mut seen: BTreeSet<&str> = owners.iter().copied().collect();
    let mut children: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    let mut queue: std::collections::VecDeque<&str> = owners.iter().copied().collect();
    while let Some(name) = queue.pop_front() {
        let fresh: Vec<&str> =
            dependents.get(name).into_iter().flatten().copied().filter(|next| seen.insert(next)).collect();
        queue.extend(&fresh);
        children.insert(name, fresh);
    }
    let mut tree = Vec::new();
    let mut stack: Vec<(&str, Option<&str>, usize)> =
        owners.iter().rev().map(|name| (*name, None, 0)).collect();
    while let Some((name, through, depth)) = stack.pop() {
        tree.push(AffectedTarget { name: name.into(), through: through.map(Into::into), depth });
        stack.extend(children[name].iter().rev().map(|child| (*child, Some(name), depth + 1)));
    }
    tree
}
