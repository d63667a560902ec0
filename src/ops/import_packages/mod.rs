//! The last step of `import`: the packages that Xcode resolved become targets that forge builds and caches.
//!
//! It tries the manifests with every product as `external`, and gives back to Xcode what then does not load.

mod division;
mod manifests;
mod pins;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, anyhow};
use camino::{Utf8Path, Utf8PathBuf};

use self::division::Trial;
use self::manifests::{Division, Manifests};
use self::pins::XcodePins;
use super::{Reporter, install};
use crate::base::diagnostic::{Diagnostics, SourceFile, count, short_list};
use crate::base::log::OrLog;
use crate::base::path::FilePath;
use crate::base::{pins as resolved, state};
use crate::graph::{Edge, Graph, NodeKind, XcodePackage, XcodePackageSource};
use crate::manifest::{self, FILE_NAME};
use crate::scan::Scan;
use crate::swiftpm::install::{Inventory, identity};
use crate::{lint, load};

/// Rewrites the manifests of the workspace at `root`, which came from `source`, a path from there. Adds to
/// `notes` what stays with Xcode, and why. If the packages cannot be resolved, all of them stay.
/// Says whether it converted any, and so has seen to the pins.
pub fn make_external(
    root: &Utf8Path,
    source: &FilePath,
    notes: &mut Vec<String>,
    reporter: &dyn Reporter,
) -> Result<bool> {
    let mut problems = Diagnostics::default();
    let Some(load::Loaded { graph, root_manifest, .. }) = load::load(&Scan::new(root), &mut problems) else {
        return Ok(false);
    };
    let uses_packages = graph.ids().any(|id| matches!(graph[id].kind, NodeKind::Package(_)));
    if !uses_packages || root_manifest.external.is_some() {
        return Ok(false);
    }
    let manifests = Manifests::read(&graph)?;
    let folder = folder_for_pins(root);
    let new_files = absent_now(root, &folder);
    let step = Step { graph: &graph, problems, manifests: &manifests, reporter };
    match step.run(source, folder, notes) {
        Ok(true) => return Ok(true),
        Ok(false) => {}
        Err(error) => {
            let reason = format!("{error:#}").lines().collect::<Vec<_>>().join(" ");
            notes.push(format!(
                "the packages stay with Xcode, which keeps them out of the cache: {reason}; \
                 to try again, delete {FILE_NAME} and import once more"
            ));
        }
    }
    for path in new_files.iter().filter(|path| path.exists()) {
        let removed = if path.is_dir() { std::fs::remove_dir_all(path) } else { std::fs::remove_file(path) };
        removed.or_log("remove what resolving has left");
    }
    manifests.restore(root)?;
    Ok(false)
}

/// The root, unless a package of the project's own keeps its pins there.
fn folder_for_pins(root: &Utf8Path) -> FilePath {
    let is_free = |folder: &FilePath| {
        ["Package.swift", resolved::FILE_NAME].iter().all(|name| !folder.child(name).absolute(root).exists())
    };
    let named = [FilePath::root(), FilePath::new("Dependencies")].into_iter();
    let numbered = (2..).map(|number| FilePath::new(&format!("Dependencies{number}")));
    named.chain(numbered).find(is_free).unwrap_or_default()
}

/// What an install would add to the workspace.
fn absent_now(root: &Utf8Path, folder: &FilePath) -> Vec<Utf8PathBuf> {
    let paths = [
        folder.child(resolved::FILE_NAME),
        folder.child(".build"),
        folder.clone(),
        FilePath::new(state::FOLDER),
    ];
    paths.iter().map(|path| path.absolute(root)).filter(|path| path.symlink_metadata().is_err()).collect()
}

struct Step<'a> {
    /// With all packages left to Xcode.
    graph: &'a Graph,
    /// What is wrong with that graph already.
    problems: Diagnostics,
    manifests: &'a Manifests,
    reporter: &'a dyn Reporter,
}

impl Step<'_> {
    /// False if forge can build none of the products.
    fn run(&self, source: &FilePath, folder: FilePath, notes: &mut Vec<String>) -> Result<bool> {
        let Self { graph, manifests, .. } = *self;
        let pins_path = folder.child(resolved::FILE_NAME);
        let old = XcodePins::find(graph, source)?;
        if let Some(old) = &old {
            old.write(&graph.root, &pins_path, None)?;
        }
        let all = Division {
            folder,
            external: without_overridden(graph),
            with_xcode: graph.packages.iter().map(|package| package.name.as_str()).collect(),
            ..Division::default()
        };
        self.reporter.step("Resolving", &count(all.external.len(), "package"));
        let inventory = self.install(&all)?;

        let mut trial = Trial::new(graph, &inventory, all.clone());
        loop {
            manifests.write(&graph.root, &trial.division)?;
            let mut found = Diagnostics::default();
            let loaded = load::load(&Scan::new(&graph.root), &mut found);
            found.0.retain(|new| !self.problems.0.iter().any(|old| old.message == new.message));
            let loaded = loaded.ok_or_else(|| anyhow!("{found}"))?;
            let allowed = trial.division.plugins.len();
            trial.division.plugins.extend(loaded.plugins.not_allowed);
            if !trial.learn(&loaded.graph, &found)? && trial.division.plugins.len() == allowed {
                trial.division.undeclared = undeclared_imports(loaded.graph, &inventory);
                break;
            }
        }
        let reasons = trial.reasons.iter();
        notes.extend(
            reasons.map(|(product, why)| format!("the package product '{product}' stays with Xcode: {why}")),
        );
        let mut plugins: Vec<String> = trial.division.products.keys().cloned().collect();
        plugins.retain(|product| trial.is_plugin(product));
        let (division, resolved_by_xcode) = trial.finish();
        if division.products.is_empty() {
            return Ok(false);
        }
        if division.external.len() < all.external.len() {
            self.install(&division)?;
        }
        manifests.write(&graph.root, &division)?;

        if let Some(old) = &old {
            if !division.with_xcode.is_empty() {
                old.write(&graph.root, &graph.package_pins(), Some(&resolved_by_xcode))?;
            }
            let new = resolved::read(&graph.root, &pins_path)?;
            let has_moved =
                |pin: &&resolved::Pin| new.iter().any(|it| it.identity == pin.identity && it != *pin);
            let moved: Vec<&str> =
                old.pins.iter().filter(has_moved).map(|pin| pin.identity.as_str()).collect();
            if !moved.is_empty() {
                notes.push(format!(
                    "{pins_path} has other versions of {} than {} had",
                    short_list(moved),
                    old.path
                ));
            }
        }
        notes.extend(division.plugins.iter().map(|identity| {
            format!(
                "the build plugins of the package '{identity}' will run, as they did under Xcode; \
                 if you do not trust them, take it out of `allow-plugins` in [external] before you generate"
            )
        }));
        notes.extend(plugins.iter().map(|product| {
            format!(
                "the plugin '{product}' now sees your targets as those of a package; if it needs its \
                 XcodeBuildToolPlugin code, leave it to Xcode with `{{ package = \"{product}\", kind = \"plugin\" }}`"
            )
        }));
        notes.extend(division.undeclared.iter().map(|(target, imported)| {
            format!(
                "the package target '{target}' imports {} and does not declare that; \
                 [external.target-dependencies] makes up for it until its Package.swift is mended",
                short_list(imported)
            )
        }));
        let products = count(division.products.len(), "package product");
        self.reporter.step("Converted", &format!("{products} to targets that forge builds and caches"));
        Ok(true)
    }

    /// Goes by a manifest that is not on the disk yet, so that an interrupted import leaves a whole one.
    fn install(&self, division: &Division) -> Result<Inventory> {
        let root = &self.graph.root;
        let mut problems = Diagnostics::default();
        let file = SourceFile::new(FILE_NAME, self.manifests.root_text(division)?);
        let document = manifest::parse(&file, &mut problems).ok_or(problems)?;
        let spec = document.external.as_ref().map(|table| &table.value);
        install::run(root, &install::installer(root, spec, &[])?, false, &[], self.reporter)?;
        Ok(Inventory::read(root, spec)?)
    }
}

/// What local packages' targets import from other package targets without depending on them. That works
/// in Xcode as long as the other happens to be built first, but no hash would cover it.
fn undeclared_imports(mut graph: Graph, inventory: &Inventory) -> BTreeMap<String, Vec<String>> {
    let mut found: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for missing in lint::check(&graph, None).missing {
        let (importer, provider) = (missing.importer, missing.provider);
        let is_between_packages =
            graph.is_from_package(importer) && inventory.owner(&graph, provider).is_some();
        if is_between_packages && !graph.reachable([provider]).contains(importer) {
            graph[importer].dependencies.push(Edge::to(provider));
            found.entry(graph[importer].name.clone()).or_default().push(graph[provider].name.clone());
        }
    }
    found
}

/// In Xcode, a local package takes the place of a remote one of its identity.
fn without_overridden(graph: &Graph) -> Vec<&XcodePackage> {
    let (local, remote): (Vec<_>, Vec<_>) =
        graph.packages.iter().partition(|package| matches!(package.source, XcodePackageSource::Local(_)));
    let mut seen = BTreeSet::new();
    let mut packages: Vec<_> =
        local.into_iter().chain(remote).filter(|it| seen.insert(identity(it, &graph.root))).collect();
    packages.sort_by_key(|package| &package.name);
    packages
}
