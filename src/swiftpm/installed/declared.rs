//! The Package.swift that forge writes for `[external.packages]`.

use std::fmt::Write;

use crate::base::diagnostic::Location;
use crate::base::path::FilePath;
use crate::base::{pins, state};
use crate::manifest::{ExternalSpec, PackageSpec, Text, full_version, is_registry_identity};
use crate::swiftpm::layout::Layout;

pub struct Declared {
    /// The text of the Package.swift.
    pub manifest: String,
    /// Those of the local packages.
    pub folders: Vec<FilePath>,
    pub identities: Vec<String>,
    /// The first package in forge.toml.
    pub at: Location,
}

/// Where an install puts it. The last name is the package's identity, which no dependency may share.
pub fn folder() -> FilePath {
    FilePath::new(state::FOLDER).child("forge-root-package")
}

/// `None` without packages. `load` reports mistakes in them, and nothing is installed until they are mended.
pub fn read(layout: &Layout, spec: &ExternalSpec) -> Option<Declared> {
    let at = spec.packages.iter().next()?.1.at.clone();
    let mut lines: Vec<String> = spec.packages.values().map(|it| dependency(layout, &it.value)).collect();
    lines.sort();
    // From 5.10 on, Package.resolved would hold a digest of absolute paths, and change on every machine.
    let manifest = format!(
        "// swift-tools-version: 5.7\n\
         // Written by forge from [external.packages] in forge.toml.\n\
         import PackageDescription\n\n\
         let package = Package(name: \"ExternalPackages\", dependencies: [\n{}])\n",
        lines.iter().fold(String::new(), |text, line| text + "    " + line + ",\n")
    );
    let (mut folders, mut identities) = (Vec::new(), Vec::new());
    for (_, package) in spec.packages.iter() {
        let PackageSpec { url, id, path, .. } = &package.value;
        if let Some(location) = url.as_ref().or(id.as_ref()) {
            identities.push(pins::identity_of(&location.value));
        } else if let Some(path) = path {
            let folder = layout.configured(&path.value);
            identities.push(pins::identity_of_folder(&folder, &layout.root));
            folders.push(folder);
        }
    }
    Some(Declared { manifest, folders, identities, at })
}

fn dependency(layout: &Layout, spec: &PackageSpec) -> String {
    let from_here = |text: &str| layout.configured(text).relative_to(&folder(), &layout.root);
    let Some(location) = spec.url.as_ref().or(spec.id.as_ref()).map(|text| text.value.as_str()) else {
        let path = spec.path.as_ref().map_or("", |path| &path.value);
        return format!(".package(path: {})", literal(&from_here(path)));
    };
    let location = if is_registry_identity(location) {
        format!("id: {}", literal(location))
    } else if location.starts_with('.') {
        format!("url: {}", literal(&from_here(location)))
    } else {
        format!("url: {}", literal(location))
    };
    format!(".package({location}, {})", requirement(spec).unwrap_or_default())
}

fn requirement(spec: &PackageSpec) -> Option<String> {
    let version = |text: &Text| full_version(&text.value).map(|version| literal(&version));
    Some(match spec {
        PackageSpec { from: Some(text), .. } => format!("from: {}", version(text)?),
        PackageSpec { up_to_next_minor: Some(text), .. } => {
            format!(".upToNextMinor(from: {})", version(text)?)
        }
        PackageSpec { range: Some(range), .. } => {
            format!("{}..<{}", version(range.value.first()?)?, version(range.value.last()?)?)
        }
        PackageSpec { exact: Some(text), .. } => format!("exact: {}", version(text)?),
        PackageSpec { branch: Some(text), .. } => format!("branch: {}", literal(&text.value)),
        _ => format!("revision: {}", literal(&spec.revision.as_ref()?.value)),
    })
}

/// A Swift string in which no character of `text` means anything.
pub fn literal(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        if matches!(character, '"' | '\\') || character.is_control() {
            let _ = write!(literal, "\\u{{{:x}}}", u32::from(character));
        } else {
            literal.push(character);
        }
    }
    literal + "\""
}
