//! The packages that Xcode resolves itself, and the checks that `[external.packages]` shares with them.

use std::collections::BTreeMap;

use super::exactly_one;
use super::files::Files;
use super::manifests::Manifest;
use super::package_state::PackageStates;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Located, Location};
use crate::base::path::FilePath;
use crate::base::pins;

use crate::graph::{
    Graph, PackageProduct, PackageProductKind, Requirement, XcodePackage, XcodePackageSource,
};
use crate::manifest::{ExternalSpec, PackageSpec, Text, full_version, is_registry_identity};
use crate::scan::Scan;

/// Knows which package supplies a product.
#[derive(Default)]
pub struct Packages {
    /// For each of the graph's packages, the products that the manifest lists.
    products: Vec<Vec<String>>,
    states: PackageStates,
}

impl Packages {
    pub fn add_to(
        graph: &mut Graph,
        manifests: &[Manifest],
        scan: &Scan,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let mut declared: Vec<(&String, &Located<PackageSpec>, &Manifest)> = manifests
            .iter()
            .flat_map(|manifest| {
                manifest.document.packages.iter().map(move |(name, spec)| (name, spec, manifest))
            })
            .collect();
        declared.sort_by_key(|(name, ..)| *name);
        for pair in declared.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let error = Diagnostic::error(format!("the package '{}' is declared twice", pair[0].0));
            let error = error.at(&pair[1].1.at).label(&pair[0].1.at, "first declared here");
            diagnostics.push(error.help("declare it once; targets in any project can use it"));
        }
        if let Some(external) = &manifests[0].document.external {
            check_external_packages(&external.value, scan, diagnostics);
        }
        let mut packages = Self::default();
        for (name, spec, manifest) in declared {
            if let Some(source) =
                source(&spec.value, &spec.at, &mut Files::new(scan, &manifest.folder, diagnostics))
            {
                graph.packages.push(XcodePackage { name: name.clone(), source });
                packages.products.push(spec.value.products.clone());
            }
        }
        if !graph.packages.is_empty() {
            packages.states = diagnostics.ok(PackageStates::read(graph, scan)).unwrap_or_default();
        }
        packages
    }

    pub fn product(
        &self,
        graph: &Graph,
        name: &Text,
        kind: PackageProductKind,
    ) -> Result<PackageProduct, Diagnostic> {
        if graph.packages.is_empty() {
            return Err(Diagnostic::error(format!(
                "no package is declared that could supply '{}'",
                name.value
            ))
            .at(&name.at)
            .help("add [packages.NAME] with a url and a version, or with a path"));
        }
        let listed = self.products.iter().position(|products| products.contains(&name.value));
        let named = || graph.packages.iter().position(|package| package.name == name.value);
        let package = listed.or_else(named).or((graph.packages.len() == 1).then_some(0));
        Ok(PackageProduct { package, kind, state: self.states.of(graph, package) })
    }
}

/// Reports what SwiftPM would otherwise report in a file that the user has never seen.
pub fn check_external_packages(external: &ExternalSpec, scan: &Scan, diagnostics: &mut Diagnostics) {
    let root = FilePath::root();
    let mut seen = BTreeMap::new();
    for (_, spec) in external.packages.iter() {
        let Some(source) = source(&spec.value, &spec.at, &mut Files::new(scan, &root, diagnostics)) else {
            continue;
        };
        let identity = match source {
            XcodePackageSource::Remote { url, .. } => pins::identity_of(&url),
            XcodePackageSource::Local(folder) => pins::identity_of_folder(&folder, scan.root()),
        };
        if let Some(first) = seen.insert(identity.clone(), &spec.at) {
            let error = Diagnostic::error(format!("two packages have the identity '{identity}'"));
            let help = "SwiftPM knows a package by the last part of its URL or path; keep one of them";
            diagnostics.push(error.at(&spec.at).label(first, "the first").help(help));
        }
    }
}

fn source(spec: &PackageSpec, at: &Location, files: &mut Files) -> Option<XcodePackageSource> {
    let keys = [("url", &spec.url), ("id", &spec.id), ("path", &spec.path)];
    let (key, text) = files.diagnostics.ok(exactly_one(keys, at))?;
    if key == "path" {
        let folder = files.directory(text)?;
        files.check(text, files.scan.find(&folder.child("Package.swift")))?;
        return Some(XcodePackageSource::Local(folder));
    }
    if key == "id" {
        files.diagnostics.ok(check_registry_package(spec, text))?;
    }
    let requirement = files.diagnostics.ok(requirement(spec, at))?;
    Some(XcodePackageSource::Remote { url: text.value.clone(), requirement })
}

fn check_registry_package(spec: &PackageSpec, id: &Text) -> Result<(), Diagnostic> {
    if !is_registry_identity(&id.value) {
        let error = Diagnostic::error(format!("'{}' is not a registry identity", id.value));
        return Err(error.at(&id.at).help("write it like \"apple.swift-log\", or use 'url'"));
    }
    match spec.branch.as_ref().or(spec.revision.as_ref()) {
        Some(text) => Err(Diagnostic::error("a registry has only versions")
            .at(&text.at)
            .help("use 'from' or 'exact', or name the repository with 'url'")),
        None => Ok(()),
    }
}

fn requirement(spec: &PackageSpec, at: &Location) -> Result<Requirement, Diagnostic> {
    let range = spec.range.as_ref().map(|range| Text { value: String::new(), at: range.at.clone() });
    let keys = [
        ("from", &spec.from),
        ("up-to-next-minor", &spec.up_to_next_minor),
        ("range", &range),
        ("exact", &spec.exact),
        ("branch", &spec.branch),
        ("revision", &spec.revision),
    ];
    Ok(match exactly_one(keys, at)? {
        ("from", text) => Requirement::UpToNextMajor(version(text)?),
        ("up-to-next-minor", text) => Requirement::UpToNextMinor(version(text)?),
        ("exact", text) => Requirement::Exact(version(text)?),
        ("branch", text) => Requirement::Branch(text.value.clone()),
        ("revision", text) => Requirement::Revision(text.value.clone()),
        (_, text) => match spec.range.as_ref().map(|range| range.value.as_slice()) {
            Some([from, below]) => Requirement::Range { from: version(from)?, below: version(below)? },
            _ => {
                return Err(
                    Diagnostic::error("a range is two versions, like [\"1.2.0\", \"3.0.0\"]").at(&text.at)
                );
            }
        },
    })
}

fn version(text: &Text) -> Result<String, Diagnostic> {
    full_version(&text.value).ok_or_else(|| {
        Diagnostic::error(format!("'{}' is not a version", text.value))
            .at(&text.at)
            .help("write it like \"1.2.0\"")
    })
}
