//! The parts of a dump that say what resolving will fetch. The record keeps none of them.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::Value;

use super::Installer;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::swiftpm::installed::declared::literal;
use crate::swiftpm::layout::{Layout, MANIFEST};
use crate::swiftpm::manifest::{PackageProduct, PackageTarget, TargetDependency, TargetKind};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Dump {
    #[serde(default)]
    dependencies: Vec<BTreeMap<String, Vec<Dependency>>>,
    #[serde(default)]
    products: Vec<PackageProduct>,
    pub targets: Vec<Target>,
    #[serde(default)]
    package_kind: Value,
}

#[derive(Deserialize)]
pub struct Dependency {
    pub identity: String,
    #[serde(rename = "nameForTargetDependencyResolutionOnly")]
    name: Option<String>,
    pub path: Option<String>,
    #[serde(default)]
    location: Value,
    #[serde(default)]
    requirement: Value,
}

#[derive(Deserialize)]
pub struct Target {
    #[serde(flatten)]
    pub declared: PackageTarget,
    /// Of an archive that has a URL.
    pub checksum: Option<String>,
}

impl Dump {
    pub fn dependencies(&self) -> impl Iterator<Item = &Dependency> {
        self.dependencies.iter().flat_map(BTreeMap::values).flatten()
    }

    /// All that SwiftPM fetches for a package other than the root.
    pub fn needed_by_products(&self) -> impl Iterator<Item = &Dependency> {
        self.needed_by(self.products.iter().flat_map(|product| product.targets.clone()).collect())
    }

    pub fn needed_by_targets_of(&self, kinds: &[TargetKind]) -> impl Iterator<Item = &Dependency> {
        let targets = self.targets.iter().map(|target| &target.declared);
        self.needed_by(targets.filter(|it| kinds.contains(&it.kind)).map(|it| it.name.clone()).collect())
    }

    /// The packages that the named targets use, directly or through other targets.
    fn needed_by(&self, mut pending: Vec<String>) -> impl Iterator<Item = &Dependency> {
        let mut unreached: BTreeMap<&String, &PackageTarget> =
            self.targets.iter().map(|target| (&target.declared.name, &target.declared)).collect();
        let mut packages = BTreeSet::new();
        while let Some(name) = pending.pop() {
            let Some(target) = unreached.remove(&name) else { continue };
            for dependency in target.dependencies_and_plugins() {
                if let TargetDependency::Product(_, Some(package), ..) = &*dependency {
                    packages.insert(package.to_lowercase());
                } else if self.targets.iter().any(|it| it.declared.name == dependency.name()) {
                    pending.push(dependency.name().to_owned());
                } else {
                    packages.insert(dependency.name().to_lowercase());
                }
            }
        }
        self.dependencies()
            .filter(move |it| packages.contains(&it.name.as_ref().unwrap_or(&it.identity).to_lowercase()))
    }

    /// Where a dependency on a path is, now that the package is in `folder`.
    fn folder_of(&self, layout: &Layout, folder: &FilePath, dependency: &Dependency) -> Option<FilePath> {
        let path = layout.resolve(dependency.path.as_ref()?);
        let Some(evaluated_in) = self.package_kind["root"][0].as_str() else { return Some(path) };
        let moved =
            layout.resolve_from(folder, &path.relative_to(&layout.resolve(evaluated_in), &layout.root));
        Some(if layout.exists(&moved) { moved } else { path })
    }

    /// A dependency as the Package.swift in `place` would spell it.
    pub fn spell(
        &self,
        layout: &Layout,
        folder: &FilePath,
        dependency: &Dependency,
        place: &FilePath,
    ) -> Option<String> {
        if let Some(folder) = self.folder_of(layout, folder, dependency) {
            return Some(format!(".package(path: {})", literal(&folder.relative_to(place, &layout.root))));
        }
        let text = |value: &Value| value.as_str().map(literal);
        let Dependency { identity, location, requirement, .. } = dependency;
        let remote = &location["remote"][0];
        let location = match text(&remote["urlString"]).or(text(remote)).or(text(&location["local"][0])) {
            Some(url) => format!("url: {url}"),
            None => format!("id: {}", literal(identity)),
        };
        let (kind, values) = requirement.as_object()?.iter().next()?;
        let requirement = match kind.as_str() {
            "range" => format!("{}..<{}", text(&values[0]["lowerBound"])?, text(&values[0]["upperBound"])?),
            "exact" | "branch" | "revision" => format!("{kind}: {}", text(&values[0])?),
            _ => return None,
        };
        Some(format!(".package({location}, {requirement})"))
    }
}

impl Installer {
    /// The packages in `folders` and those that they reach by path, evaluated without fetching anything.
    pub(super) fn local_packages(
        &self,
        mut folders: Vec<FilePath>,
    ) -> Result<BTreeMap<FilePath, Dump>, Diagnostic> {
        let layout = &self.layout;
        let mut found = BTreeMap::new();
        while !folders.is_empty() {
            // SwiftPM reports a folder without a package.
            let fresh =
                folders.drain(..).filter(|it| !found.contains_key(it) && layout.exists(&it.child(MANIFEST)));
            let fresh = crate::base::sorted(fresh);
            let dumps: Vec<_> =
                fresh.par_iter().with_max_len(1).map(|it| self.evaluations.dump(layout, it, None)).collect();
            for (folder, dump) in fresh.into_iter().zip(dumps) {
                let dump = dump?;
                folders.extend(dump.dependencies().filter_map(|it| dump.folder_of(layout, &folder, it)));
                found.insert(folder, dump);
            }
        }
        Ok(found)
    }
}
