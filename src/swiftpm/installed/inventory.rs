//! Which installed packages forge builds, and which of them Xcode would build as well.

use std::collections::{BTreeMap, BTreeSet};

use camino::Utf8Path;

use super::Package;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::{pins, text};
use crate::graph::{Graph, NodeId, NodeKind, PackageProductKind, XcodePackage, XcodePackageSource};
use crate::manifest::ExternalSpec;
use crate::swiftpm::layout::{Layout, MANIFEST};

pub struct Inventory {
    layout: Layout,
    /// By identity, without the root package.
    packages: BTreeMap<String, Package>,
}

/// What SwiftPM calls a package of `[packages]`.
pub fn identity(package: &XcodePackage, root: &Utf8Path) -> String {
    match &package.source {
        XcodePackageSource::Remote { url, .. } => pins::identity_of(url),
        XcodePackageSource::Local(folder) => pins::identity_of_folder(folder, root),
    }
}

impl Inventory {
    pub fn read(root: &Utf8Path, spec: Option<&ExternalSpec>) -> Result<Self, Diagnostic> {
        let layout = Layout::new(root, spec);
        let packages = super::read(&layout)?.into_iter().skip(1);
        Ok(Self { packages: packages.map(|it| (it.resolved.identity.clone(), it)).collect(), layout })
    }

    /// The packages that have a product of this name.
    pub fn offering(&self, product: &str) -> Vec<&str> {
        let offers = |package: &Package| package.manifest.products.iter().any(|it| it.name == product);
        self.packages.iter().filter(|(_, it)| offers(it)).map(|(identity, _)| identity.as_str()).collect()
    }

    pub fn identities(&self) -> impl Iterator<Item = &str> {
        self.packages.keys().map(String::as_str)
    }

    pub fn has_library(&self, identity: &str) -> bool {
        let products = self.packages.get(identity).into_iter().flat_map(|it| &it.manifest.products);
        products.into_iter().any(|product| product.library().is_some())
    }

    /// The package that a target or a binary comes from.
    pub fn owner(&self, graph: &Graph, id: NodeId) -> Option<&str> {
        let mut packages = self.packages.values().map(|package| &package.resolved);
        let owner = match &graph[id].kind {
            NodeKind::Target(target) => {
                let project = &graph[target.project];
                project.package.as_ref()?;
                packages.find(|it| it.folder == project.folder)
            }
            NodeKind::Prebuilt(binary) => packages
                .filter(|it| it.artifacts.values().any(|path| *path == binary.path))
                .max_by_key(|it| it.folder.as_str().len()),
            _ => None,
        };
        owner.map(|package| package.identity.as_str())
    }

    /// These packages and all that they depend on.
    pub fn with_dependencies(&self, identities: impl IntoIterator<Item = String>) -> BTreeSet<String> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(identities));
        while let Some(identity) = pending.pop() {
            let package = self.packages.get(&identity);
            if found.insert(identity) {
                let dependencies = package.into_iter().flat_map(|it| it.manifest.dependencies());
                pending.extend(dependencies.map(|it| it.identity.clone()));
            }
        }
        found
    }

    /// All that Xcode may build for one of its packages, as far as the manifests on this disk say.
    pub fn resolved_with(&self, package: &XcodePackage) -> BTreeSet<String> {
        let mut identities = vec![identity(package, &self.layout.root)];
        let (mut seen, mut folders) = (BTreeSet::new(), Vec::new());
        if let XcodePackageSource::Local(folder) = &package.source {
            folders.push(folder.clone());
        }
        // A package that only Xcode resolves has not been evaluated, so its text has to do.
        while let Some(folder) = folders.pop() {
            let path = folder.child(MANIFEST);
            let Ok(file) = text::read(&self.layout.absolute(&path), path.as_str()) else { continue };
            if seen.insert(folder.clone()) {
                identities.push(pins::identity_of_folder(&folder, &self.layout.root));
                identities
                    .extend(declared_literals(&file.text, "url:").iter().map(|url| pins::identity_of(url)));
                let paths = declared_literals(&file.text, "path:");
                folders.extend(paths.iter().map(|path| self.layout.resolve_from(&folder, path)));
            }
        }
        self.with_dependencies(identities)
    }

    /// The packages in `[packages]` that may supply the product of this node.
    pub fn suppliers<'g>(&self, graph: &'g Graph, id: NodeId) -> Vec<&'g XcodePackage> {
        let NodeKind::Package(product) = &graph[id].kind else { return Vec::new() };
        if let Some(index) = product.package {
            return vec![&graph.packages[index]];
        }
        let offering = self.offering(&graph[id].name);
        let declared = || graph.packages.iter();
        let mut found: Vec<_> =
            declared().filter(|it| offering.contains(&identity(it, &graph.root).as_str())).collect();
        if found.is_empty() {
            let reaches = |package: &&XcodePackage| {
                let resolved = self.resolved_with(package);
                offering.is_empty() || offering.iter().any(|&identity| resolved.contains(identity))
            };
            found = declared().filter(reaches).collect();
        }
        found
    }

    /// Warns of each package that both forge and Xcode build.
    pub fn report_both_ways(&self, graph: &Graph, diagnostics: &mut Diagnostics) {
        let mut by_xcode: BTreeMap<String, Option<NodeId>> = BTreeMap::new();
        for id in graph.ids() {
            // A plugin runs during the build, and nothing links it.
            if matches!(&graph[id].kind, NodeKind::Package(product) if product.kind != PackageProductKind::Plugin)
            {
                for identity in self.suppliers(graph, id).into_iter().flat_map(|it| self.resolved_with(it)) {
                    by_xcode.entry(identity).or_insert(Some(id));
                }
            }
        }
        if by_xcode.is_empty() {
            return;
        }
        // Xcode reports pins that it cannot read.
        for pin in pins::read(&graph.root, &graph.package_pins()).unwrap_or_default() {
            by_xcode.entry(pin.identity).or_default();
        }
        let own = graph.targets().filter(|(id, _)| !graph.is_from_package(*id));
        let mut edges: Vec<_> = own.flat_map(|(id, _)| &graph[id].dependencies).collect();
        let mut seen = BTreeSet::new();
        edges.retain(|edge| seen.insert(edge.to) && self.owner(graph, edge.to).is_some());
        for edge in edges {
            for identity in self.built_for(graph, edge.to) {
                let Some(product) = by_xcode.remove(identity) else { continue };
                let warning =
                    Diagnostic::warning(format!("the package '{identity}' is built by both forge and Xcode"))
                        .label(&edge.origin, "forge builds it for this")
                        .code("package-twice");
                let advice = "use it, and all that depends on it, only as `external` or only as `package`";
                diagnostics.push(match product {
                    Some(id) => warning.label(&graph[id].origin, "Xcode builds it for this").help(advice),
                    None => {
                        warning.help(format!("{} pins it for [packages]\n{advice}", graph.package_pins()))
                    }
                });
            }
        }
    }

    /// The packages that forge builds for this node.
    pub fn built_for(&self, graph: &Graph, id: NodeId) -> BTreeSet<&str> {
        graph.reachable([id]).iter().filter_map(|id| self.owner(graph, id)).collect()
    }
}

/// The values of `label` in the `.package(…)` calls of a manifest, where they are plain strings.
fn declared_literals(manifest: &str, label: &str) -> Vec<String> {
    let code: String = manifest.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let literal = |call: &str| {
        let (_, rest) = call.split(')').next()?.split_once(label)?;
        Some(rest.trim_start().strip_prefix('"')?.split('"').next()?.to_owned())
    };
    code.split(".package(").skip(1).filter_map(literal).collect()
}
