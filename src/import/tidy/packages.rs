//! The packages that Xcode resolves.

use std::collections::BTreeSet;

use super::keys::Keys;
use crate::base::path::FilePath;
use crate::base::text;
use crate::import::description::{Item, Package, Project};
use crate::scan::Scan;

pub fn packages(project: &Project, scan: &Scan) -> Keys {
    let used = project.targets.iter().flat_map(|target| &target.uses).filter_map(|entry| match &entry.item {
        Item::PackageProduct { name, package, .. } => Some((name.as_str(), package.as_deref())),
        _ => None,
    });
    let used: BTreeSet<_> = used.collect();
    let entry = |(key, package): (&String, &Package)| {
        let (keys, declarations) = match package {
            Package::Local(folder) => {
                (Keys::default().set("path", folder.to_string()), declarations(folder, scan))
            }
            Package::Remote { url, requirement, values } => {
                let keys = Keys::default().set("url", url.as_str());
                match &values[..] {
                    [only] => (keys.set(requirement, only.as_str()), String::new()),
                    _ => (keys.list(requirement, values.clone()), String::new()),
                }
            }
        };
        // Xcode does not record which local package a product comes from.
        let declares = |name| {
            ["library", "plugin"]
                .iter()
                .any(|kind| declarations.contains(&format!(".{kind}(name:\"{name}\"")))
        };
        let own =
            used.iter().filter(|(name, package)| package.map_or_else(|| declares(name), |it| it == key));
        let unclear: BTreeSet<&str> =
            own.map(|(name, _)| *name).filter(|name| name != key && project.packages.len() > 1).collect();
        (key.clone(), keys.list("products", unclear))
    };
    project.packages.iter().map(entry).collect()
}

/// The package's manifest without white space. It is only a hint, so one that cannot be read is blank.
fn declarations(folder: &FilePath, scan: &Scan) -> String {
    let path = folder.child("Package.swift");
    let manifest = text::read(&path.absolute(scan.root()), path.as_str());
    manifest.map(|file| file.text.split_whitespace().collect()).unwrap_or_default()
}
