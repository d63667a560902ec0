//! Which package targets the workspace uses, on which platforms, and through which products.

use std::collections::{BTreeMap, BTreeSet};

use super::catalog::{Catalog, Key, Referent};
use crate::base::diagnostic::Location;
use crate::graph::{Platform, PlatformSet};

use crate::swiftpm::installed::state::Prebuilt;
use crate::swiftpm::manifest::{PackageProduct, TargetKind};

/// How a target is reached.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Reach {
    pub platforms: PlatformSet,
    /// Linked into a macro.
    pub in_macro: bool,
    /// By a path with no package's macro or executable on it.
    pub direct: bool,
}

impl Reach {
    /// That of a program which the build itself runs.
    pub const HOST: Self =
        Self { platforms: PlatformSet::only(Platform::MacOs), in_macro: false, direct: false };
}

/// What one of the user's targets asks for, or a test target of a local package.
#[derive(Clone)]
pub struct Demand<'a> {
    pub referent: Referent<'a>,
    pub reach: Reach,
    pub at: Location,
}

pub struct Use<'a> {
    pub reach: Reach,
    /// The first `{ external = … }` that leads here, for messages to point at.
    pub at: Location,
    /// The used products of its own package that it is part of.
    pub products: Vec<&'a PackageProduct>,
    pub targets: Vec<Dependency>,
    /// The build plugins that apply to it, in order, whether they may run or not.
    pub plugins: Vec<Key>,
    /// The dependencies that no installed package has.
    pub unresolved: Vec<String>,
    /// Each with the product that it supplies.
    pub prebuilts: Vec<(&'a Prebuilt, &'a str)>,
}

pub struct Dependency {
    pub on: Key,
    pub condition: PlatformSet,
    /// The target or product that the manifest names.
    pub named: String,
}

pub type Usage<'a> = BTreeMap<Key, Use<'a>>;

/// `available` tells whether a prebuilt library is on the disk.
pub fn find<'a>(
    catalog: &Catalog<'a>,
    demands: &[Demand<'a>],
    available: impl Fn(&Prebuilt) -> bool,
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

    pending: Vec<Key>,
}

impl<'a, 'c> Walk<'a, 'c> {
    /// A target is visited again only when its reach has grown, which it can do just a few times.
    fn run(catalog: &'c Catalog<'a>, demands: &[Demand<'a>], swapped: BTreeSet<usize>) -> Self {
        let (usage, products, pending) = Default::default();
        let mut walk = Self { catalog, swapped, usage, products, pending };
        for demand in demands {
            walk.enter(demand.referent, demand.reach, &demand.at);
            while let Some(key) = walk.pending.pop() {
                walk.visit(key);
            }
        }
        walk
    }

    /// Gives the targets that the referent stands for.
    fn enter(&mut self, referent: Referent<'a>, reach: Reach, at: &Location) -> Vec<Key> {
        if let Referent::Product(package, product) = referent {
            self.products.insert((package, &product.name), product);
        }
        let mut keys = self.catalog.targets_of(referent);
        for &key in &keys {
            if self.catalog.target(key).is_build_plugin() && self.catalog.may_run_plugins(key.package) {
                for tool in self.catalog.tools_of(key).into_iter().filter_map(|(_, tool)| tool) {
                    if self.catalog.target(tool).kind == TargetKind::Executable {
                        self.enter(Referent::Target(tool), Reach::HOST, at);
                    }
                }
            }
        }
        keys.retain(|&key| !matches!(self.catalog.target(key).kind, TargetKind::Plugin | TargetKind::Other));
        for &key in &keys {
            let reach = match self.catalog.target(key).kind {
                _ if key.testable => reach,
                TargetKind::Macro => Reach { in_macro: true, ..Reach::HOST },
                TargetKind::Executable => Reach::HOST,
                _ => reach,
            };
            let used = self.usage.entry(key).or_insert_with(|| Use {
                reach: Reach::default(),
                at: at.clone(),
                products: Vec::new(),
                targets: Vec::new(),
                plugins: Vec::new(),
                unresolved: Vec::new(),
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
        let (reach, at) = (self.usage[&key].reach, self.usage[&key].at.clone());
        let (mut targets, mut prebuilts, mut unresolved) = (Vec::new(), Vec::new(), Vec::new());
        let mut plugins = Vec::new();
        for dependency in catalog.target(key).dependencies_and_plugins() {
            let (named, condition) =
                (dependency.name(), catalog.platforms(key.package, dependency.condition()));
            let reach = Reach { platforms: reach.platforms & condition, ..reach };
            if reach.platforms.is_empty() {
                continue;
            }
            match catalog.resolve(key.package, &dependency) {
                None => unresolved.push(named.to_owned()),
                Some(Referent::Product(package, product)) if self.swapped.contains(&package) => {
                    let prebuilt = supplier(&catalog.packages[package].resolved.prebuilts, &product.name);
                    prebuilts.extend(prebuilt.map(|prebuilt| (prebuilt, product.name.as_str())));
                }
                Some(found) => {
                    for plugin in catalog.targets_of(found) {
                        if catalog.target(plugin).is_build_plugin() && !plugins.contains(&plugin) {
                            plugins.push(plugin);
                        }
                    }
                    for referent in self.built_for(key, found) {
                        let entered = self.enter(referent, reach, &at);
                        targets.extend(entered.into_iter().map(|on| Dependency {
                            on,
                            condition,
                            named: named.to_owned(),
                        }));
                    }
                }
            }
        }
        self.usage.entry(key).and_modify(|used| {
            (used.targets, used.prebuilts) = (targets, prebuilts);
            (used.plugins, used.unresolved) = (plugins, unresolved);
        });
    }

    /// What a dependency comes to. Only tests can use the code of something that is no library.
    fn built_for(&self, dependent: Key, found: Referent<'a>) -> Vec<Referent<'a>> {
        let is_test = self.catalog.target(dependent).kind == TargetKind::Test;
        let key = match found {
            Referent::Product(_, product) if product.is_executable() => return Vec::new(),
            Referent::Product(..) => return vec![found],
            Referent::Target(key) => key,
        };
        let testable = Referent::Target(Key { testable: true, ..key });
        match self.catalog.target(key).kind {
            TargetKind::Macro | TargetKind::Executable if is_test => vec![found, testable],
            TargetKind::Test if is_test => vec![testable],
            TargetKind::Executable | TargetKind::Test => Vec::new(),
            _ => vec![found],
        }
    }

    fn note_products(&mut self) {
        for (&(package, _), &product) in &self.products {
            let mut pending = self.catalog.targets_of(Referent::Product(package, product));
            let mut seen = BTreeSet::new();
            while let Some(key) = pending.pop() {
                let inside = key.package == package && self.catalog.target(key).kind != TargetKind::Macro;
                if let Some(used) = self.usage.get_mut(&key).filter(|_| inside && seen.insert(key)) {
                    used.products.push(product);
                    pending.extend(used.targets.iter().map(|dependency| dependency.on));
                }
            }
        }
    }
}
