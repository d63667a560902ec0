//! The packages that Xcode resolves. A workspace declares each once, in the first project that has it.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::path::FilePath;
use crate::base::{pins, text};
use crate::import::description::{Item, Package, Project};
use crate::manifest::Keys;
use crate::scan::Scan;

struct Declared<'a> {
    name: String,
    project: usize,
    package: &'a Package,
    products: BTreeSet<&'a str>,
}

/// What makes two packages the same one.
pub fn identity(package: &Package, project: &Project) -> String {
    match package {
        Package::Local(folder) => project.folder.join(folder.as_str()).to_string(),
        Package::Remote { url, .. } => pins::identity_of(url),
    }
}

/// The `[packages]` of each project. `scan` starts at the workspace's folder.
pub fn packages(projects: &[Project], scan: &Scan) -> Vec<Keys> {
    let mut declared: BTreeMap<String, Declared> = BTreeMap::new();
    let mut unplaced = BTreeSet::new();
    for (index, project) in projects.iter().enumerate() {
        for (key, package) in &project.packages {
            let mut name = key.clone();
            while declared.values().any(|other| other.name == name) {
                name.push('_');
            }
            let new = Declared { name, project: index, package, products: BTreeSet::new() };
            declared.entry(identity(package, project)).or_insert(new);
        }
        for entry in project.targets.iter().flat_map(|target| &target.uses) {
            let Item::PackageProduct { name, package, .. } = &entry.item else { continue };
            let package = package.as_ref().and_then(|key| project.packages.get(key));
            match package.and_then(|package| declared.get_mut(&identity(package, project))) {
                Some(known) => known.products.insert(name),
                None => unplaced.insert(name.as_str()),
            };
        }
    }
    let is_alone = declared.len() == 1;
    let mut tables: Vec<Keys> = projects.iter().map(|_| Keys::default()).collect();
    for (location, Declared { name, project, package, mut products }) in declared {
        let keys = match package {
            Package::Local(folder) => {
                // Xcode does not record which local package a product comes from.
                let text = declarations(&FilePath::new(&location), scan);
                let declares = |name: &&str| {
                    ["library", "plugin"]
                        .iter()
                        .any(|kind| text.contains(&format!(".{kind}(name:\"{name}\"")))
                };
                products.extend(unplaced.iter().copied().filter(declares));
                Keys::default().with("path", folder.to_string())
            }
            Package::Remote { url, requirement, values } => {
                let keys = Keys::default().with("url", url.as_str());
                match &values[..] {
                    [only] => keys.with(requirement, only.as_str()),
                    _ => keys.list(requirement, values.clone()),
                }
            }
        };
        let unclear = products.into_iter().filter(|product| *product != name && !is_alone);
        tables[project].0.insert(name.clone(), keys.list("products", unclear).into());
    }
    tables
}

/// The package's manifest without white space. It is only a hint, so one that cannot be read is blank.
fn declarations(folder: &FilePath, scan: &Scan) -> String {
    let path = folder.child("Package.swift");
    let manifest = text::read(&path.absolute(scan.root()), path.as_str());
    manifest.map(|file| file.text.split_whitespace().collect()).unwrap_or_default()
}
