//! Which package targets the workspace uses, on which platforms, and through which products.

use std::collections::{BTreeMap, BTreeSet};

use super::catalog::{Catalog, Key, Referent};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Location};
use crate::graph::{Platform, PlatformSet};
use crate::swiftpm::installed::RUN_INSTALL;
use crate::swiftpm::installed::state::Prebuilt;
use crate::swiftpm::manifest::{PackageProduct, TargetKind};

/// How a target is reached.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Reach {
    pub platforms: PlatformSet,
    /// Linked into a macro.
    pub in_macro: bool,
    /// By a path with no package's macro on it.
    pub direct: bool,
}

/// What one of the user's targets asks for.
pub struct Demand<'a> {
    pub referent: Referent<'a>,
    pub reach: Reach,
    pub at: &'a Location,
}

pub struct Use<'a> {
    pub reach: Reach,
    /// The first `{ external = … }` that leads here, for messages to point at.
    pub at: &'a Location,
    /// The used products of its own package that it is part of.
    pub products: Vec<&'a PackageProduct>,
    /// Each with its condition.
    pub targets: Vec<(Key, PlatformSet)>,
    /// Each with the product that it supplies.
    pub prebuilts: Vec<(&'a Prebuilt, &'a str)>,
}

pub type Usage<'a> = BTreeMap<Key, Use<'a>>;

/// `available` tells whether a prebuilt library is on the disk.
pub fn find<'a>(
    catalog: &Catalog<'a>,
    demands: &[Demand<'a>],
    available: impl Fn(&Prebuilt) -> bool,
    diagnostics: &mut Diagnostics,
) -> Usage<'a> {
    let mut walk = Walk::run(catalog, demands, BTreeSet::new());
    let swappable = |&package: &usize| {
        let prebuilts = &catalog.packages[package].resolved.prebuilts;
        let mut products = walk.products.iter().filter(|((owner, _), _)| *owner == package);
        // Half from source and half prebuilt would put two copies of a module into one macro.
        !prebuilts.is_empty()
            && prebuilts.iter().all(&available)
            && products.all(|((_, name), _)| supplier(prebuilts, name).is_some())
            && !walk.usage.iter().any(|(key, used)| key.package == package && used.reach.direct)
    };
    let swapped: BTreeSet<usize> = (0..catalog.packages.len()).filter(swappable).collect();
    if !swapped.is_empty() {
        walk = Walk::run(catalog, demands, swapped);
    }
    walk.note_products();
    for (key, name) in walk.unresolved {
        let message =
            format!("{} depends on '{name}', which no installed package has", catalog.describe(key));
        diagnostics.push(Diagnostic::error(message).at(walk.usage[&key].at).help(RUN_INSTALL));
    }
    walk.usage
}

fn supplier<'a>(prebuilts: &'a [Prebuilt], product: &str) -> Option<&'a Prebuilt> {
    prebuilts.iter().find(|prebuilt| prebuilt.products.iter().any(|name| name == product))
}

struct Walk<'a, 'c> {
    catalog: &'c Catalog<'a>,
    /// The packages whose prebuilt libraries take the place of their targets.
    swapped: BTreeSet<usize>,
    usage: Usage<'a>,
    products: BTreeMap<(usize, &'a str), &'a PackageProduct>,
    unresolved: BTreeSet<(Key, &'a str)>,
    pending: Vec<Key>,
}

impl<'a, 'c> Walk<'a, 'c> {
    /// A target is visited again only when its reach has grown, which it can do just a few times.
    fn run(catalog: &'c Catalog<'a>, demands: &[Demand<'a>], swapped: BTreeSet<usize>) -> Self {
        let (usage, products, unresolved, pending) = Default::default();
        let mut walk = Self { catalog, swapped, usage, products, unresolved, pending };
        for demand in demands {
            walk.enter(demand.referent, demand.reach, demand.at);
            while let Some(key) = walk.pending.pop() {
                walk.visit(key);
            }
        }
        walk
    }

    /// Gives the targets that the referent stands for.
    fn enter(&mut self, referent: Referent<'a>, reach: Reach, at: &'a Location) -> Vec<Key> {
        if let Referent::Product(package, product) = referent {
            self.products.insert((package, &product.name), product);
        }
        let mut keys = self.catalog.targets_of(referent);
        keys.retain(|&key| self.catalog.target(key).kind != TargetKind::Other);
        for &key in &keys {
            let reach = match self.catalog.target(key).kind {
                TargetKind::Macro => {
                    Reach { platforms: PlatformSet::only(Platform::MacOs), in_macro: true, direct: false }
                }
                _ => reach,
            };
            let used = self.usage.entry(key).or_insert_with(|| Use {
                reach: Reach::default(),
                at,
                products: Vec::new(),
                targets: Vec::new(),
                prebuilts: Vec::new(),
            });
            let grown = Reach {
                platforms: used.reach.platforms | reach.platforms,
                in_macro: used.reach.in_macro || reach.in_macro,
                direct: used.reach.direct || reach.direct,
            };
            if std::mem::replace(&mut used.reach, grown) != grown {
                self.pending.push(key);
            }
        }
        keys
    }

    fn visit(&mut self, key: Key) {
        let catalog = self.catalog;
        let Use { reach, at, .. } = self.usage[&key];
        let (mut targets, mut prebuilts) = (Vec::new(), Vec::new());
        for dependency in &catalog.target(key).dependencies {
            let condition = catalog.platforms(key.package, dependency.condition());
            let reach = Reach { platforms: reach.platforms & condition, ..reach };
            if reach.platforms.is_empty() {
                continue;
            }
            match catalog.resolve(key.package, dependency) {
                None => _ = self.unresolved.insert((key, dependency.name())),
                Some(Referent::Product(package, product)) if self.swapped.contains(&package) => {
                    let prebuilt = supplier(&catalog.packages[package].resolved.prebuilts, &product.name);
                    prebuilts.extend(prebuilt.map(|prebuilt| (prebuilt, product.name.as_str())));
                }
                Some(found) => {
                    targets.extend(self.enter(found, reach, at).into_iter().map(|to| (to, condition)))
                }
            }
        }
        self.usage.entry(key).and_modify(|used| (used.targets, used.prebuilts) = (targets, prebuilts));
    }

    fn note_products(&mut self) {
        for (&(package, _), &product) in &self.products {
            let mut pending = self.catalog.targets_of(Referent::Product(package, product));
            let mut seen = BTreeSet::new();
            while let Some(key) = pending.pop() {
                let inside = key.package == package && self.catalog.target(key).kind != TargetKind::Macro;
                if let Some(used) = self.usage.get_mut(&key).filter(|_| inside && seen.insert(key)) {
                    used.products.push(product);
                    pending.extend(used.targets.iter().map(|&(to, _)| to));
                }
            }
        }
    }
}
