//! Every installed package, and what the names in their manifests refer to.

use rustc_hash::FxHashMap;

use super::traits::{self, Traits};
use crate::base::diagnostic::{Diagnostic, Located};
use crate::graph::{Platform, PlatformSet};
use crate::swiftpm::installed::Package;
use crate::swiftpm::installed::state::Origin;
use crate::swiftpm::manifest::{Condition, PackageProduct, PackageTarget, TargetDependency, TargetKind};

/// The index of the root package.
pub const ROOT: usize = 0;

/// A target of a package, by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    pub package: usize,
    pub target: usize,
    /// The copy of a macro, an executable or a test target that tests link as a library.
    pub testable: bool,
}

impl Key {
    pub fn new(package: usize, target: usize) -> Self {
        Self { package, target, testable: false }
    }
}

/// What a dependency names.
#[derive(Clone, Copy)]
pub enum Referent<'a> {
    Target(Key),
    Product(usize, &'a PackageProduct),
}

pub struct Catalog<'a> {
    pub packages: &'a [Package],
    pub traits: Vec<Traits<'a>>,
    /// The remote packages whose plugins may run.
    allowed: &'a [Located<String>],
    targets: FxHashMap<(usize, &'a str), Key>,
    products: FxHashMap<&'a str, Vec<(usize, &'a PackageProduct)>>,
}

impl<'a> Catalog<'a> {
    pub fn new(packages: &'a [Package], allowed: &'a [Located<String>]) -> Self {
        let mut targets = FxHashMap::default();
        let mut products: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (package, Package { manifest, .. }) in packages.iter().enumerate() {
            for (target, declared) in manifest.targets.iter().enumerate() {
                targets.insert((package, declared.name.as_str()), Key::new(package, target));
            }
            for product in manifest.products.iter().filter(|_| package != ROOT) {
                products.entry(product.name.as_str()).or_default().push((package, product));
            }
        }
        for offers in products.values_mut() {
            let all = offers.clone();
            offers.retain(|&(own, _)| {
                !all.iter().any(|&(other, _)| overrides(&packages[other], &packages[own]))
            });
        }
        Self { packages, traits: traits::enabled(packages), allowed, targets, products }
    }

    pub fn target(&self, key: Key) -> &'a PackageTarget {
        &self.packages[key.package].manifest.targets[key.target]
    }

    /// What messages call a package.
    pub fn name(&self, package: usize) -> &'a str {
        let Package { resolved, manifest } = &self.packages[package];
        if package == ROOT { &manifest.name } else { &resolved.identity }
    }

    /// What messages call a target.
    pub fn describe(&self, key: Key) -> String {
        format!("the target '{}' of the package '{}'", self.target(key).name, self.name(key.package))
    }

    pub fn keys(&self, package: usize) -> impl Iterator<Item = Key> + use<> {
        (0..self.packages[package].manifest.targets.len()).map(move |target| Key::new(package, target))
    }

    /// Whether the package is the user's own: on a path, being edited, or the root.
    pub fn is_local(&self, package: usize) -> bool {
        self.packages[package].resolved.pin.is_none()
    }

    pub fn may_run_plugins(&self, package: usize) -> bool {
        self.is_local(package) || self.allowed.iter().any(|it| answers_to(&self.packages[package], &it.value))
    }

    /// The executables and binary targets that a plugin depends on, by the names that it knows them by.
    /// One that no installed package has is `None`.
    pub fn tools_of(&self, plugin: Key) -> Vec<(&'a str, Option<Key>)> {
        let mut tools = Vec::new();
        for dependency in &self.target(plugin).dependencies {
            if !self.platforms(plugin.package, dependency.condition()).contains(Platform::MacOs) {
                continue;
            }
            let Some(found) = self.resolve(plugin.package, dependency) else {
                tools.push((dependency.name(), None));
                continue;
            };
            let is_tool =
                |&key: &Key| matches!(self.target(key).kind, TargetKind::Executable | TargetKind::Binary);
            tools.extend(
                self.targets_of(found).into_iter().filter(is_tool).map(|key| (dependency.name(), Some(key))),
            );
        }
        tools
    }

    pub fn targets_of(&self, referent: Referent) -> Vec<Key> {
        match referent {
            Referent::Target(key) => vec![key],
            Referent::Product(package, product) => {
                product.targets.iter().filter_map(|name| self.sibling(package, name)).collect()
            }
        }
    }

    /// The platforms on which a condition in this package holds: none, if its traits are off.
    pub fn platforms(&self, package: usize, condition: Option<&Condition>) -> PlatformSet {
        match condition {
            Some(condition) if !traits::allow(&self.traits[package], condition) => PlatformSet::NONE,
            Some(Condition { platform_names: names, .. }) if !names.is_empty() => {
                let named: PlatformSet = names.iter().filter_map(|name| Platform::from_name(name)).collect();
                // Manifests could not name Mac Catalyst before 5.5, and SwiftPM counts it as macOS there.
                let implied =
                    named.contains(Platform::MacOs) && self.packages[package].manifest.tools() < [5, 5, 0];
                if implied { named | PlatformSet::only(Platform::MacCatalyst) } else { named }
            }
            _ => PlatformSet::ALL,
        }
    }

    pub fn resolve(&self, from: usize, dependency: &TargetDependency) -> Option<Referent<'a>> {
        let sibling = |name| self.sibling(from, name).map(Referent::Target);
        match dependency {
            TargetDependency::Target(name, _) => sibling(name),
            TargetDependency::ByName(name, _) => sibling(name).or_else(|| self.product(from, name, name)),
            TargetDependency::Product(name, package, ..) => {
                self.product(from, name, package.as_ref().unwrap_or(name))
            }
        }
    }

    fn sibling(&self, package: usize, name: &str) -> Option<Key> {
        self.targets.get(&(package, name)).copied()
    }

    /// Mirrors and registries change identities, so the package that is named is only preferred.
    fn product(&self, from: usize, name: &str, package: &str) -> Option<Referent<'a>> {
        let mut declared = self.packages[from].manifest.dependencies();
        let renamed =
            declared.find(|it| it.name.as_deref().is_some_and(|it| it.eq_ignore_ascii_case(package)));
        let identity = renamed.map_or(package, |dependency| &dependency.identity);
        let offers = self.products.get(name)?.iter().filter(|&&(offering, _)| offering != from);
        let &(package, product) = offers.min_by_key(|&&(offering, _)| {
            let resolved = &self.packages[offering].resolved;
            let named = resolved.identity.eq_ignore_ascii_case(identity);
            (!named, !self.declares(from, offering), !resolved.name.eq_ignore_ascii_case(package))
        })?;
        Some(Referent::Product(package, product))
    }

    pub fn declares(&self, from: usize, package: usize) -> bool {
        let mut declared = self.packages[from].manifest.dependencies();
        declared.any(|it| answers_to(&self.packages[package], &it.identity))
    }

    /// The meaning of `{ external = "Product" }`, or of `"package/Product"`.
    pub fn external(&self, typed: &Located<String>) -> Result<Referent<'a>, Diagnostic> {
        if let Some(key) = self.root_binaries().find(|&key| self.target(key).name == typed.value) {
            return Ok(Referent::Target(key));
        }
        let exact = |name: &str| self.products.get(name).cloned().unwrap_or_default();
        if exact(&typed.value).is_empty()
            && let Some(own) = self.in_root(&typed.value)
        {
            return Ok(own);
        }
        // As in Tuist, letter case counts only where a name matches exactly.
        let offers = |name: &str| {
            let mut found = exact(name);
            if found.is_empty() {
                let alike = self.products.iter().filter(|(other, _)| other.eq_ignore_ascii_case(name));
                found.extend(alike.flat_map(|(_, offers)| offers));
                found.sort_by_key(|&(package, product)| (package, &product.name));
            }
            found
        };
        let mut found = offers(&typed.value);
        if let Some((package, name)) = typed.value.split_once('/').filter(|_| found.is_empty()) {
            found = offers(name);
            found.retain(|&(offering, _)| self.name(offering).eq_ignore_ascii_case(package));
        }
        if found.iter().any(|&(package, _)| self.declares(ROOT, package)) {
            found.retain(|&(package, _)| self.declares(ROOT, package));
        }
        match found[..] {
            [(package, product)] => Ok(Referent::Product(package, product)),
            [] => Err(self.unknown(typed)),
            _ => {
                let spell = |&(package, product): &(usize, &PackageProduct)| {
                    format!("\"{}/{}\"", self.name(package), product.name)
                };
                let choices: Vec<String> = found.iter().map(spell).collect();
                Err(Diagnostic::error(format!("several packages have a product named '{}'", typed.value))
                    .at(&typed.at)
                    .help(format!("say which: {}", choices.join(" or "))))
            }
        }
    }

    /// A product of the root package, or else a target: one's own modules need no product.
    fn in_root(&self, typed: &str) -> Option<Referent<'a>> {
        let name = match typed.split_once('/') {
            Some((package, name)) if package.eq_ignore_ascii_case(self.name(ROOT)) => name,
            _ => typed,
        };
        let product = self.packages[ROOT].manifest.products.iter().find(|product| product.name == name);
        let target = self.sibling(ROOT, name).filter(|&key| self.target(key).kind != TargetKind::Test);
        product.map(|product| Referent::Product(ROOT, product)).or(target.map(Referent::Target))
    }

    fn root_binaries(&self) -> impl Iterator<Item = Key> {
        self.keys(ROOT).filter(|&key| self.target(key).kind == TargetKind::Binary)
    }

    fn unknown(&self, typed: &Located<String>) -> Diagnostic {
        let name = typed.value.as_str();
        let error =
            Diagnostic::error(format!("no installed package has a product named '{name}'")).at(&typed.at);
        let bare = name.split_once('/').map_or(name, |(_, product)| product);
        if let Some(&(package, _)) = self.products.get(bare).and_then(|offers| offers.first()) {
            return error.help(format!("did you mean '{}/{bare}'?", self.name(package)));
        }
        // The name of a package, or of one of its targets, is an easy mistake.
        let meant = (1..self.packages.len()).find(|&package| {
            self.name(package).eq_ignore_ascii_case(name) || self.sibling(package, name).is_some()
        });
        let help = match meant {
            Some(package) => {
                let libraries =
                    self.packages[package].manifest.products.iter().filter(|it| it.library().is_some());
                let names: Vec<&str> = libraries.map(|product| product.name.as_str()).collect();
                let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
                format!("the libraries of the package '{}': {names}", self.name(package))
            }
            None => "add its package to Package.swift, then run `forge install`".to_owned(),
        };
        let own = self.keys(ROOT).map(|key| self.target(key).name.as_str());
        error.help(help).suggest(name, self.products.keys().copied().chain(own))
    }
}

/// Whether a manifest that names this identity means this package. A registry's `scope.name` may have
/// taken the place of a repository.
pub fn answers_to(package: &Package, identity: &str) -> bool {
    let own = &package.resolved.identity;
    let in_registry = own.split_once('.').filter(|_| package.resolved.origin == Origin::Registry);
    own.eq_ignore_ascii_case(identity)
        || in_registry.is_some_and(|(_, name)| name.eq_ignore_ascii_case(identity))
}

/// Whether the two are one package from different places, and `one` is the copy to use.
fn overrides(one: &Package, other: &Package) -> bool {
    let name = |package: &Package| match package.resolved.origin {
        Origin::Registry => package.resolved.name.rsplit('.').next().unwrap_or_default().to_lowercase(),
        _ => package.resolved.name.to_lowercase(),
    };
    one.resolved.origin < other.resolved.origin && name(one) == name(other)
}
