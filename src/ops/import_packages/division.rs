//! Decides which package products forge builds, and which stay with Xcode.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};

use super::manifests::Division;
use crate::base::diagnostic::{Diagnostics, Location, Severity};
use crate::graph::{Graph, NodeId, NodeKind, PackageProductKind, XcodePackage};
use crate::swiftpm::install::{Inventory, identity};

pub struct Trial<'g> {
    /// With all packages left to Xcode.
    graph: &'g Graph,
    inventory: &'g Inventory,
    /// The node of each product that the project uses.
    products: BTreeMap<&'g str, NodeId>,
    pub division: Division<'g>,
    /// The products that stay with Xcode.
    pub reasons: BTreeMap<String, String>,
}

impl<'g> Trial<'g> {
    /// Starts with every product as `external`.
    pub fn new(graph: &'g Graph, inventory: &'g Inventory, division: Division<'g>) -> Self {
        let nodes = graph.ids().filter(|&id| matches!(graph[id].kind, NodeKind::Package(_)));
        let products: BTreeMap<_, _> = nodes.map(|id| (graph[id].name.as_str(), id)).collect();
        let mut trial = Self { graph, inventory, products, division, reasons: BTreeMap::new() };
        for (&name, &id) in &trial.products {
            let spelled = match inventory.suppliers(graph, id)[..] {
                [package] if inventory.offering(name).len() > 1 => {
                    format!("{}/{name}", identity(package, &graph.root))
                }
                _ => name.to_owned(),
            };
            trial.division.products.insert(name.to_owned(), spelled);
        }
        trial
    }

    /// Takes in how the division has loaded. True if that has changed it, so that it needs another try.
    pub fn learn(&mut self, loaded: &Graph, problems: &Diagnostics) -> Result<bool> {
        let mut returned: Vec<(String, String)> = Vec::new();
        let mut unexplained = None;
        let allowed = self.division.plugins.len();
        for problem in &problems.0 {
            if let (Some("plugin-not-allowed"), Some(help)) = (problem.code, &problem.help) {
                let named =
                    self.inventory.identities().filter(|identity| help.contains(&format!("\"{identity}\"")));
                self.division.plugins.extend(named.map(str::to_owned));
            }
            if problem.severity != Severity::Error && problem.code != Some("package-unsupported") {
                continue;
            }
            match problem.labels.iter().find_map(|label| self.product_at(&label.at)) {
                Some(product) => returned.push((product, problem.message.clone())),
                None if problem.severity == Severity::Error => unexplained = Some(problem),
                None => {}
            }
        }
        if returned.is_empty() {
            returned = self.built_twice(loaded);
        }
        if let Some(problem) = unexplained.filter(|_| returned.is_empty()) {
            bail!("{problem}");
        }
        let has_changed = !returned.is_empty() || self.division.plugins.len() > allowed;
        if !returned.is_empty() {
            // The next try finds those that are still needed.
            self.division.plugins.clear();
        }
        self.division.has_own_modules = loaded.targets().any(|(id, target)| {
            loaded[id].is_cacheable() && !loaded.is_pinned(id) && target.resource_owner.is_none()
        });
        for (product, reason) in returned {
            self.division.products.remove(&product);
            self.reasons.entry(product).or_insert(reason);
        }
        Ok(has_changed)
    }

    /// The external products that share a package with one that stays with Xcode.
    fn built_twice(&self, loaded: &Graph) -> Vec<(String, String)> {
        let mut by_xcode: BTreeMap<String, &str> = BTreeMap::new();
        for product in self.reasons.keys().filter(|product| !self.is_plugin(product)) {
            for identity in self.resolved_for(product) {
                by_xcode.entry(identity).or_insert(product);
            }
        }
        let own = loaded.targets().filter(|(id, _)| !by_xcode.is_empty() && !loaded.is_from_package(*id));
        let mut found = Vec::new();
        for edge in own.flat_map(|(id, _)| &loaded[id].dependencies) {
            let Some(product) = edge.origin.as_ref().and_then(|at| self.product_at(at)) else { continue };
            let mut built = self.inventory.built_for(loaded, edge.to).into_iter();
            if let Some((shared, other)) = built.find_map(|identity| by_xcode.get_key_value(identity)) {
                let why = if self.inventory.offering(other).is_empty() {
                    format!(
                        "which Xcode may build for '{other}'; no listed package has that product, \
                         so add its package or drop it, and import again"
                    )
                } else {
                    format!("which Xcode builds for '{other}'")
                };
                found.push((product, format!("it needs the package '{shared}', {why}")));
            }
        }
        found
    }

    /// The division with each package only where it is needed, and the identities that Xcode resolves.
    pub fn finish(self) -> (Division<'g>, BTreeSet<String>) {
        let (inventory, root) = (self.inventory, &self.graph.root);
        let resolved_for = |products: Vec<&String>| -> BTreeSet<String> {
            products.into_iter().flat_map(|product| self.resolved_for(product)).collect()
        };
        let by_forge = resolved_for(self.division.products.keys().collect());
        let mut by_xcode = resolved_for(self.reasons.keys().collect());
        // Such as a package of command plugins, which Xcode offers in its menus.
        for package in &self.graph.packages {
            let identity = identity(package, root);
            if !by_forge.contains(&identity) && !inventory.has_library(&identity) {
                by_xcode.extend(inventory.resolved_with(package));
            }
        }
        let is_in = |set: &BTreeSet<String>, package: &XcodePackage| set.contains(&identity(package, root));
        let mut division = self.division.clone();
        division.external.retain(|package| is_in(&by_forge, package) || !is_in(&by_xcode, package));
        let with_xcode = self.graph.packages.iter().filter(|package| is_in(&by_xcode, package));
        division.with_xcode = with_xcode.map(|package| package.name.as_str()).collect();
        (division, by_xcode)
    }

    fn resolved_for(&self, product: &str) -> BTreeSet<String> {
        let suppliers = self.inventory.suppliers(self.graph, self.products[product]);
        suppliers.into_iter().flat_map(|package| self.inventory.resolved_with(package)).collect()
    }

    pub fn is_plugin(&self, product: &str) -> bool {
        let kind = &self.graph[self.products[product]].kind;
        matches!(kind, NodeKind::Package(product) if product.kind == PackageProductKind::Plugin)
    }

    /// The product that `{ external = … }` names at this place.
    fn product_at(&self, at: &Location) -> Option<String> {
        let value: toml_edit::Value = at.file.text.get(at.span.clone())?.parse().ok()?;
        let mut products = self.division.products.iter();
        products.find(|(_, spelled)| value.as_str() == Some(spelled)).map(|(name, _)| name.clone())
    }
}
