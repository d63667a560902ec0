//! SwiftPM's `workspace-state.json`: which packages were resolved, and where they are.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::Deserialize;

use super::{RUN_INSTALL, read_json};
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::path::FilePath;
use crate::swiftpm::layout::{Layout, STATE};

const VERSIONS: RangeInclusive<u32> = 5..=7;

pub struct State {
    /// `None` if there is no file, as for a root package without dependencies.
    pub digest: Option<Digest>,
    /// The root package, then the others by identity.
    pub packages: Vec<Resolved>,
}

/// In the order of preference, where one package was resolved from several places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    #[default]
    Root,
    Local,
    Registry,
    Repository,
}

#[derive(Debug, Default)]
pub struct Resolved {
    /// Empty for the root package, whose identity changes with the name of the checkout.
    pub identity: String,
    pub name: String,
    pub origin: Origin,
    pub folder: FilePath,
    /// A repository's revision, or a registry's version.
    pub pin: Option<String>,
    /// What a pinned package is called in reports: its version, or its branch.
    pub label: Option<String>,
    /// Unpacked archives, by the name of their binary target.
    pub artifacts: BTreeMap<String, FilePath>,
    /// The SHA-256 that each of those archives had.
    pub checksums: BTreeMap<String, String>,
    pub prebuilts: Vec<Prebuilt>,
    /// That of the toolchain which evaluated the manifest, where it is known.
    pub swift_version: Option<[u32; 3]>,
}

/// A library that SwiftPM downloaded so that macros need not build these products.
#[derive(Debug)]
pub struct Prebuilt {
    pub library: FilePath,
    pub modules: FilePath,
    pub header_folders: Vec<FilePath>,
    pub products: Vec<String>,
}

impl State {
    pub fn path(layout: &Layout) -> FilePath {
        layout.scratch.child(STATE)
    }

    pub fn read(layout: &Layout) -> Result<Self, Diagnostic> {
        let path = Self::path(layout);
        let root = Resolved { folder: layout.package.clone(), ..Resolved::default() };
        let Some((Versioned { version }, _)) = read_json(layout, &path)? else {
            return Ok(Self { digest: None, packages: vec![root] });
        };
        if !VERSIONS.contains(&version) {
            let (first, last) = VERSIONS.into_inner();
            let message = format!("{path} has version {version}, and forge reads {first} to {last}");
            return Err(Diagnostic::error(message).help(if version < first {
                "run `forge install` with Swift 5.7 or later"
            } else {
                "update forge, or run `forge install` with an earlier Swift"
            }));
        }
        let (File { object }, digest) = read_json(layout, &path)?.ok_or_else(super::not_installed)?;
        let mut packages = vec![root];
        for dependency in object.dependencies {
            packages.push(dependency.resolved(layout).map_err(|problem| {
                Diagnostic::error(format!("cannot read {path}: {problem}")).help(RUN_INSTALL)
            })?);
        }
        packages[1..].sort_by(|a, b| a.identity.cmp(&b.identity));
        for package in &mut packages {
            let artifacts = object.artifacts.iter().filter(|artifact| artifact.package_ref.names(package));
            let artifacts: Vec<&Artifact> = artifacts.collect();
            let checksum =
                |it: &&Artifact| Some((it.target_name.clone(), it.source.as_ref()?.checksum.clone()?));
            package.checksums = artifacts.iter().filter_map(checksum).collect();
            package.artifacts = artifacts
                .iter()
                .map(|artifact| {
                    (artifact.target_name.clone(), layout.resolve_in("artifacts", &artifact.path))
                })
                .collect();
            let prebuilts = object.prebuilts.iter().filter(|it| it.identity == package.identity);
            package.prebuilts = prebuilts.map(|it| it.resolved(layout, &package.folder)).collect();
        }
        Ok(Self { digest: Some(digest), packages })
    }
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[derive(Deserialize)]
struct File {
    object: Object,
}

#[derive(Deserialize)]
struct Object {
    dependencies: Vec<Dependency>,
    #[serde(default)]
    artifacts: Vec<Artifact>,
    #[serde(default)]
    prebuilts: Vec<PrebuiltEntry>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Dependency {
    package_ref: PackageRef,
    state: DependencyState,
    subpath: String,
}

#[derive(Deserialize)]
struct PackageRef {
    identity: String,
    kind: String,
    name: String,
    location: Option<String>,
    path: Option<String>,
}

impl PackageRef {
    fn names(&self, package: &Resolved) -> bool {
        if self.kind == "root" { package.origin == Origin::Root } else { self.identity == package.identity }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DependencyState {
    name: String,
    path: Option<String>,
    version: Option<String>,
    checkout_state: Option<Checkout>,
}

#[derive(Deserialize)]
struct Checkout {
    revision: String,
    version: Option<String>,
    branch: Option<String>,
}

impl Dependency {
    /// The state says where the sources are; the kind only says where they came from.
    fn resolved(self, layout: &Layout) -> Result<Resolved, String> {
        let Self { package_ref: PackageRef { identity, name, location, path, .. }, state, subpath } = self;
        let lacks = |what: &str| format!("the package '{identity}' has no {what}");
        let (origin, folder, pin, label) = match state.name.as_str() {
            "sourceControlCheckout" | "checkout" => {
                let checkout = state.checkout_state.ok_or_else(|| lacks("revision"))?;
                let folder = layout.scratch.child("checkouts").join(&subpath);
                (Origin::Repository, folder, Some(checkout.revision), checkout.version.or(checkout.branch))
            }
            "registryDownload" => {
                let version = state.version.ok_or_else(|| lacks("version"))?;
                let folder = layout.scratch.join("registry/downloads").join(&subpath);
                (Origin::Registry, folder, Some(version.clone()), Some(version))
            }
            "edited" if state.path.is_none() => {
                (Origin::Local, layout.package.child("Packages").join(&subpath), None, None)
            }
            "fileSystem" | "local" | "edited" | "custom" => {
                let path = state.path.or(path).or(location).ok_or_else(|| lacks("path"))?;
                (Origin::Local, layout.resolve(&path), None, None)
            }
            other => return Err(format!("the package '{identity}' is in the unknown state '{other}'")),
        };
        Ok(Resolved { identity, name, origin, folder, pin, label, ..Resolved::default() })
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Artifact {
    package_ref: PackageRef,
    target_name: String,
    path: String,
    source: Option<ArtifactSource>,
}

#[derive(Deserialize)]
struct ArtifactSource {
    checksum: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct PrebuiltEntry {
    identity: String,
    library_name: String,
    path: String,
    checkout_path: Option<String>,
    products: Vec<String>,
    include_path: Option<Vec<String>>,
    #[serde(default)]
    c_modules: Vec<String>,
}

impl PrebuiltEntry {
    fn resolved(&self, layout: &Layout, package: &FilePath) -> Prebuilt {
        let folder = layout.resolve_in("prebuilts", &self.path);
        let checkout = self.checkout_path.as_ref().map(|path| layout.resolve_in("checkouts", path));
        let checkout = checkout.filter(|path| layout.exists(path)).unwrap_or_else(|| package.clone());
        Prebuilt {
            library: folder.join(&format!("lib/lib{}.a", self.library_name)),
            modules: folder.child("Modules"),
            header_folders: match &self.include_path {
                Some(paths) => paths.iter().map(|path| checkout.join(path)).collect(),
                None => self.c_modules.iter().map(|module| folder.child("include").join(module)).collect(),
            },
            products: self.products.clone(),
        }
    }
}
