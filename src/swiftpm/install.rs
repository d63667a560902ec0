//! Runs SwiftPM, and records what it found so that nothing else has to.

use std::io::{self, ErrorKind};
use std::process::{Command, Stdio};

use camino::Utf8Path;
use rayon::prelude::*;
use serde_json::Value;

use super::installed::index::Index;
use super::installed::read_json;
use super::installed::record::{self, Entry, Record};
use super::installed::state::{Resolved, State};
use super::layout::{Layout, MANIFEST};
use super::manifest::Manifest;
use crate::base::diagnostic::Diagnostic;
use crate::base::log::Logged;
use crate::base::log::OrLog;
use crate::base::path::FilePath;
use crate::base::text;
use crate::manifest::ExternalSpec;

pub struct Installer {
    layout: Layout,
}

impl Installer {
    pub fn new(root: &Utf8Path, spec: Option<&ExternalSpec>) -> Result<Self, Diagnostic> {
        let layout = Layout::new(root, spec);
        layout.require_manifest()?;
        Ok(Self { layout })
    }

    pub fn manifest(&self) -> FilePath {
        self.layout.package.child(MANIFEST)
    }

    /// Runs `swift package resolve` or `update`, whose output goes to stderr as it comes.
    pub fn resolve(&self, update: bool, options: &[String]) -> Result<(), Diagnostic> {
        let packages = State::read(&self.layout).map(|state| state.packages).unwrap_or_default();
        for package in packages {
            self.clear_dangling_link(&package.folder);
        }
        self.forget_missing_artifacts()?;
        let verb = if update { "update" } else { "resolve" };
        let mut command = self.swift_package(&self.layout.package);
        command.arg("--scratch-path").arg(self.layout.absolute(&self.layout.scratch));
        let status =
            command.args(options).arg(verb).stdout(io::stderr()).logged().status().map_err(cannot_start)?;
        if status.success() {
            return Ok(());
        }
        Err(Diagnostic::error(format!("`swift package {verb}` failed ({status})"))
            .help("fix what it reports above, then run `forge install` again"))
    }

    /// Records every manifest, and gives each dependency's identity with its version or its folder.
    pub fn record(&self) -> Result<Vec<(String, String)>, Diagnostic> {
        let state = State::read(&self.layout)?;
        let index = Index::read(&self.layout);
        let entries: Vec<_> = state.packages.par_iter().map(|it| self.entry(it, index.as_ref())).collect();
        let packages = entries.into_iter().collect::<Result<_, _>>()?;
        let record = Record { state: state.digest, index: index.map(|index| index.digest), packages };
        record.write(&self.layout).map_err(|error| cannot_write(&Record::path(&self.layout), &error))?;
        let described = |package: Resolved| {
            let version = package.label.or(package.pin).unwrap_or_else(|| package.folder.to_string());
            (package.identity, version)
        };
        Ok(state.packages.into_iter().skip(1).map(described).collect())
    }

    fn entry(&self, package: &Resolved, index: Option<&Index>) -> Result<Entry, Diagnostic> {
        // Taken first, so that an edit during the dump makes the record outdated and not wrong.
        let source = record::source_digest(&self.layout, &package.folder)?;
        let path = package.folder.child(MANIFEST);
        // swifterpm's registry downloads may come without their manifest.
        let indexed = index.filter(|_| !self.layout.exists(&path));
        let mut manifest = match indexed.and_then(|index| index.manifest(&self.layout, package)) {
            Some(manifest) => manifest,
            None => self.dump(&package.folder)?,
        };
        if manifest.default_localization.is_none()
            && let Ok(file) = text::read(&self.layout.absolute(&path), path.as_str())
        {
            manifest.default_localization = default_localization(&file.text).map(str::to_owned);
        }
        Ok(Entry::new(&self.layout, package, source, manifest))
    }

    fn dump(&self, folder: &FilePath) -> Result<Manifest, Diagnostic> {
        let path = folder.child(MANIFEST);
        // A scratch folder of its own keeps the checkout clean, and the dumps out of each other's lock.
        let scratch = tempfile::tempdir()
            .map_err(|error| Diagnostic::error(format!("cannot make a temporary folder: {error}")))?;
        let mut command = self.swift_package(folder);
        command.arg("--scratch-path").arg(scratch.path()).arg("dump-package").stdin(Stdio::null());
        let output = command.logged().output().map_err(cannot_start)?;
        if !output.status.success() {
            let said = String::from_utf8_lossy(&output.stderr);
            let message = format!("`swift package dump-package` failed for {path}:\n{}", said.trim_end());
            return Err(Diagnostic::error(message));
        }
        // What a manifest prints may come before the JSON.
        let lines = output.stdout.split_inclusive(|&byte| byte == b'\n');
        let noise: usize = lines.take_while(|line| !line.starts_with(b"{")).map(<[u8]>::len).sum();
        let manifest: Manifest = serde_json::from_slice(&output.stdout[noise..]).map_err(|error| {
            Diagnostic::error(format!("cannot read what SwiftPM printed for {path}: {error}"))
                .help("forge needs Swift 5.7 or later; with a very new Swift, update forge")
        })?;
        Ok(manifest.portable())
    }

    fn swift_package(&self, folder: &FilePath) -> Command {
        let mut command = Command::new("swift");
        command.args(["package", "--package-path"]).arg(self.layout.absolute(folder));
        command.current_dir(&self.layout.root);
        command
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

/// Dumps leave this out before Swift 6.3, and a bundle needs it to fall back to the right language.
fn default_localization(manifest: &str) -> Option<&str> {
    let mut code = manifest.lines().map(|line| line.split_once("//").map_or(line, |(code, _)| code));
    let (_, rest) = code.find_map(|line| line.split_once("defaultLocalization:"))?;
    let (before, rest) = rest.split_once('"')?;
    let (tag, _) = rest.split_once('"')?;
    let is_tag = !tag.is_empty() && tag.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
    (is_tag && !before.contains(',')).then_some(tag)
}

fn cannot_start(error: io::Error) -> Diagnostic {
    match error.kind() {
        ErrorKind::NotFound => Diagnostic::error("`swift` is not on PATH")
            .help("install Xcode or a Swift toolchain: `forge install` runs its package manager"),
        _ => Diagnostic::error(format!("cannot start `swift`: {error}")),
    }
}

fn cannot_write(path: &FilePath, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {path}: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_literal_default_localization() {
        assert_eq!(default_localization("name: \"A\", defaultLocalization: \"pt-BR\","), Some("pt-BR"));
        assert_eq!(default_localization("defaultLocalization: LanguageTag(\"fr\")"), Some("fr"));
        assert_eq!(default_localization("// defaultLocalization: \"fr\""), None);
        assert_eq!(default_localization("defaultLocalization: tag, pkgConfig: \"z\""), None);
    }
}
