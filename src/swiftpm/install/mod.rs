//! Runs SwiftPM, and records what it found so that nothing else has to.

mod dump;
mod evaluate;
mod offline;
mod root_package;
mod setup;

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::process::Command;

use camino::Utf8Path;
use rayon::prelude::*;
use serde_json::{Value, json};

use self::evaluate::Evaluations;
pub use self::evaluate::swift_version;
pub use self::setup::Setup;
use super::installed::index::Index;
pub use super::installed::inventory::{Inventory, identity};
use super::installed::read_json;
pub use super::installed::reason_to_install;
use super::installed::record::{self, Entry, Record};
use super::installed::state::{Origin, Resolved, State};
use super::layout::{LIST_PACKAGES, Layout, MANIFEST};
use super::manifest::{Manifest, PackageProduct, TargetKind};
use crate::base::diagnostic::{Diagnostic, short_list};
use crate::base::log::{Logged, OrLog};
use crate::base::path::FilePath;
use crate::base::pins::{self, Pin};
use crate::manifest::ExternalSpec;

/// What an install may not do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// Change Package.resolved.
    pub locked: bool,
    /// Use the network. Other pins could not be fetched, so they stay too.
    pub offline: bool,
}

pub struct Installer {
    layout: Layout,
    /// For `swift package`.
    options: Vec<String>,
    evaluations: Evaluations,
    resolves_test_dependencies: bool,
}

/// Whether the problem is that no file lists any packages.
pub fn lacks_packages(problem: &Diagnostic) -> bool {
    problem.help.as_deref() == Some(LIST_PACKAGES)
}

impl Installer {
    /// `options` follow those of the manifest.
    pub fn new(root: &Utf8Path, spec: Option<&ExternalSpec>, options: &[String]) -> Result<Self, Diagnostic> {
        let layout = Layout::new(root, spec);
        layout.require_manifest()?;
        let configured = spec.iter().flat_map(|spec| &spec.swiftpm_options);
        let options: Vec<String> = configured.chain(options).cloned().collect();
        let resolves_test_dependencies = spec.and_then(|spec| spec.local_tests).unwrap_or(true);
        Ok(Self { evaluations: Evaluations::new(&options), layout, options, resolves_test_dependencies })
    }

    /// Where the packages are listed.
    pub fn source(&self) -> String {
        match self.layout.declared {
            Some(_) => "[external.packages]".to_owned(),
            None => self.layout.package.child(MANIFEST).to_string(),
        }
    }

    pub fn pins(&self) -> FilePath {
        self.layout.pins()
    }

    /// Runs `swift package resolve` or `update`, whose output goes to stderr as it comes. Gives the
    /// identities whose pins have changed.
    pub fn resolve(&self, update: bool, limits: Limits) -> Result<Vec<String>, Diagnostic> {
        let layout = &self.layout;
        // An update may start from pins that cannot be read.
        let before = match pins::read(&layout.root, &layout.pins()) {
            Err(error) if !update => return Err(error.help("repair or delete it, then run `forge install`")),
            read => read.unwrap_or_default(),
        };
        let packages = State::read(layout).map(|state| state.packages).unwrap_or_default();
        for package in packages {
            self.clear_dangling_link(&package.folder);
        }
        self.forget_missing_artifacts()?;
        self.write_root_package()?;

        let verb = if update { "update" } else { "resolve" };
        let mut command = swift_package(layout, &layout.root_package());
        command.arg("--scratch-path").arg(layout.absolute(&layout.scratch)).args(&self.options);
        let keeps_pins = limits.locked || limits.offline;
        if keeps_pins {
            command.arg("--force-resolved-versions");
        }
        if limits.offline {
            self.keep_offline(&mut command, &before)?;
        }
        let status = command.arg(verb).stdout(io::stderr()).logged().status().map_err(cannot_start)?;
        if !status.success() {
            let flag = if limits.offline { "--offline" } else { "--locked" };
            let help = if keeps_pins {
                format!(
                    "if it reports that {} is out of date, run `forge install` without {flag}",
                    layout.pins()
                )
            } else {
                "fix what it reports above, then run `forge install` again".to_owned()
            };
            return Err(Diagnostic::error(format!("`swift package {verb}` failed ({status})")).help(help));
        }
        let after = pins::read(&layout.root, &layout.root_package().child(pins::FILE_NAME))?;
        let changed = changed_pins(&before, &after);
        if keeps_pins && !changed.is_empty() {
            let message =
                format!("the pins of {} in {} are out of date", short_list(&changed), layout.pins());
            return Err(Diagnostic::error(message).help("run `forge install` without --locked and --offline"));
        }
        self.keep_pins(!changed.is_empty())?;
        Ok(changed)
    }

    /// Records every manifest, and gives each dependency's identity with its version or its folder.
    /// `toolchain` is the one that hashes know.
    pub fn record(&self, toolchain: String, options: &[String]) -> Result<Vec<(String, String)>, Diagnostic> {
        let layout = &self.layout;
        let mut state = State::read(layout)?;
        let index = Index::read(layout);
        let swift = self.evaluations.swift(layout).to_owned();
        // One task each, since a single manifest can take longer than all the others.
        let packages = state.packages.par_iter().with_max_len(1);
        let entries: Vec<_> = packages.map(|it| self.entry(it, index.as_ref())).collect();
        let left_over = self.left_over(&state, &entries)?;
        let entries = state.packages.iter().zip(entries).filter(|(it, _)| !left_over.contains(&it.identity));
        let packages = entries.map(|(_, entry)| entry).collect::<Result<_, _>>()?;
        state.packages.retain(|package| !left_over.contains(&package.identity));
        let record = Record {
            format: record::FORMAT,
            swift_version: evaluate::version_number(&swift),
            state: state.digest,
            index: index.map(|index| index.digest),
            packages,
            left_over,
        };
        record.write(layout).map_err(|error| cannot_write(&Record::path(layout), &error))?;
        Setup { toolchain, swift, options: options.to_vec() }.write_in(layout)?;
        let described = |package: Resolved| {
            let version = package.label.or(package.pin).unwrap_or_else(|| package.folder.to_string());
            (package.identity, version)
        };
        Ok(state.packages.into_iter().skip(1).map(described).collect())
    }

    /// SwiftPM keeps a package in its state after `[external.packages]` has stopped asking for it.
    fn left_over(
        &self,
        state: &State,
        entries: &[Result<Entry, Diagnostic>],
    ) -> Result<Vec<String>, Diagnostic> {
        let Some(declared) = &self.layout.declared else { return Ok(Vec::new()) };
        let pins = pins::read(&self.layout.root, &self.layout.pins())?;
        // A mirror or a registry changes a package's identity, so whatever has a pin counts as asked for.
        let is_pinned = |package: &Resolved| {
            package.pin.is_some()
                && pins.iter().any(|pin| pin.revision == package.pin || pin.version == package.pin)
        };
        let starts = state.packages.iter().filter(|it| it.origin == Origin::Root || is_pinned(it));
        let mut pending: Vec<&str> =
            starts.map(|it| &it.identity).chain(&declared.identities).map(String::as_str).collect();
        let mut unreached: BTreeMap<&str, _> =
            state.packages.iter().map(|it| it.identity.as_str()).zip(entries).collect();
        while let Some(identity) = pending.pop() {
            if let Some(Ok(entry)) = unreached.remove(identity) {
                pending.extend(entry.dependencies());
            }
        }
        // A manifest may name a repository that none of its targets in use needs. That has no pin either.
        let unpinned = state.packages.iter().filter(|it| it.pin.is_some() && !is_pinned(it));
        Ok(crate::base::sorted(
            unreached.into_keys().chain(unpinned.map(|it| it.identity.as_str())).map(str::to_owned),
        ))
    }

    fn entry(&self, package: &Resolved, index: Option<&Index>) -> Result<Entry, Diagnostic> {
        let layout = &self.layout;
        // Taken first, so that an edit during the dump makes the record outdated and not wrong.
        let source = record::source_digest(layout, package)?;
        let folder =
            if package.origin == Origin::Root { layout.root_package() } else { package.folder.clone() };
        // swifterpm's registry downloads may come without their manifest.
        let indexed = index.filter(|_| !layout.exists(&folder.child(MANIFEST)));
        let mut manifest = match indexed.and_then(|index| index.manifest(layout, package)) {
            Some(manifest) => manifest,
            None => self.evaluations.manifest(layout, &folder, package.pin.as_deref())?,
        };
        if package.origin == Origin::Local {
            add_implied_products(&mut manifest);
        }
        Ok(Entry::new(layout, package, source, manifest))
    }

    /// SwiftPM does not fetch an archive again while its state lists it, even if the files are gone.
    fn forget_missing_artifacts(&self) -> Result<(), Diagnostic> {
        let (layout, path) = (&self.layout, State::path(&self.layout));
        // SwiftPM replaces a damaged state by itself.
        let Ok(Some((mut state, _))) = read_json::<Value>(layout, &path) else { return Ok(()) };
        let Some(Value::Array(artifacts)) = state.pointer_mut("/object/artifacts") else { return Ok(()) };
        let listed = artifacts.len();
        artifacts.retain(|artifact| {
            let is_archive = artifact["source"]["checksum"].is_string();
            let Some(text) = artifact["path"].as_str().filter(|_| is_archive) else { return true };
            let unpacked = layout.resolve_in("artifacts", text);
            self.clear_dangling_link(&unpacked);
            layout.exists(&unpacked)
        });
        if artifacts.len() == listed {
            return Ok(());
        }
        record::replace(layout, &path, format!("{state:#}").as_bytes()).map_err(|e| cannot_write(&path, &e))
    }

    /// A link into a global cache that has been emptied would be in SwiftPM's way.
    fn clear_dangling_link(&self, path: &FilePath) {
        let Some(inside) = path.below(&self.layout.scratch) else { return };
        let scratch = self.layout.absolute(&self.layout.scratch);
        let mut places = Utf8Path::new(inside).ancestors().map(|place| scratch.join(place));
        if let Some(link) = places.find(|place| place.is_symlink() && !place.exists()) {
            // If it stays, SwiftPM says so.
            std::fs::remove_file(link).or_log("remove a dangling link");
        }
    }
}

/// Each executable of a local package is a product, even if the manifest does not say so.
fn add_implied_products(manifest: &mut Manifest) {
    for target in manifest.targets.iter().filter(|target| target.kind == TargetKind::Executable) {
        let name = &target.name;
        let is_listed =
            |it: &PackageProduct| it.name == *name || (it.is_executable() && it.targets.contains(name));
        if !manifest.products.iter().any(is_listed) {
            let product = json!({ "name": name, "targets": [name], "type": { "executable": null } });
            manifest.products.extend(serde_json::from_value::<PackageProduct>(product).ok());
        }
    }
}

fn changed_pins(before: &[Pin], after: &[Pin]) -> Vec<String> {
    let differing = before.iter().chain(after).filter(|pin| !before.contains(pin) || !after.contains(pin));
    crate::base::sorted(differing.map(|pin| pin.identity.clone()))
}

fn swift_package(layout: &Layout, folder: &FilePath) -> Command {
    let mut command = Command::new("swift");
    command.args(["package", "--package-path"]).arg(layout.absolute(folder));
    command.current_dir(&layout.root);
    command
}

fn cannot_start(error: io::Error) -> Diagnostic {
    match error.kind() {
        ErrorKind::NotFound => Diagnostic::error("`swift` is not on PATH")
            .help("install Xcode or a Swift toolchain: forge installs packages with its package manager"),
        _ => Diagnostic::error(format!("cannot start `swift`: {error}")),
    }
}

fn cannot_write(path: &FilePath, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {path}: {error}"))
}
