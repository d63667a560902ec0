//! The packages that Xcode resolves itself.

use super::exactly_one;
use super::files::Files;
use super::manifests::Manifest;
use super::package_state::PackageStates;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Located, Location};

use crate::graph::{
    Graph, PackageProduct, PackageProductKind, Requirement, XcodePackage, XcodePackageSource,
};
use crate::manifest::{PackageSpec, Text};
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

fn source(spec: &PackageSpec, at: &Location, files: &mut Files) -> Option<XcodePackageSource> {
    let (key, text) = files.diagnostics.ok(exactly_one([("url", &spec.url), ("path", &spec.path)], at))?;
    if key == "url" {
        let requirement = files.diagnostics.ok(requirement(spec, at))?;
        return Some(XcodePackageSource::Remote { url: text.value.clone(), requirement });
    }
    let folder = files.directory(text)?;
    files.check(text, files.scan.find(&folder.child("Package.swift")))?;
    Some(XcodePackageSource::Local(folder))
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

/// Xcode wants all three numbers.
fn version(text: &Text) -> Result<String, Diagnostic> {
    let (numbers, suffix) = text.value.split_at(text.value.find(['-', '+']).unwrap_or(text.value.len()));
    let parts = numbers.split('.').count();
    if parts > 3 || numbers.split('.').any(|part| part.parse::<u64>().is_err()) {
        return Err(Diagnostic::error(format!("'{}' is not a version", text.value))
            .at(&text.at)
            .help("write it like \"1.2.0\""));
    }
    Ok(format!("{numbers}{}{suffix}", ".0".repeat(3 - parts)))
}
