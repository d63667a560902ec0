//! Evaluates each manifest once, and keeps what SwiftPM printed under a digest of all that decides it.

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStrExt;
use std::process::{Command, Stdio};
use std::sync::{Mutex, OnceLock};

use camino::Utf8Path;
use serde::de::DeserializeOwned;

use super::dump::Dump;
use super::{cannot_start, cannot_write, swift_package};
use crate::base::diagnostic::Diagnostic;
use crate::base::digest::Digest;
use crate::base::log::Logged;
use crate::base::path::FilePath;
use crate::base::{self, shell, text};
use crate::swiftpm::installed::{manifest_files, read_json, record};
use crate::swiftpm::layout::{Layout, MANIFEST};
use crate::swiftpm::manifest::Manifest;

/// Options that cannot change what a manifest comes to, so that passing them evaluates nothing again.
const ONLY_FOR_RESOLVING: [&str; 9] = [
    "--force-resolved-versions",
    "--disable-automatic-resolution",
    "--only-use-versions-from-resolved-file",
    "--skip-update",
    "--verbose",
    "--very-verbose",
    "--quiet",
    "-v",
    "-q",
];

/// A manifest with one of these may give another answer from the same bytes.
const READS_FILES: [&str; 3] = ["FileManager", "contentsOf:", "contentsOfFile:"];

pub struct Evaluations {
    options: Vec<String>,
    swift: OnceLock<String>,
    /// The dumps that this install has made.
    made: Mutex<BTreeSet<FilePath>>,
}

impl Evaluations {
    pub fn new(options: &[String]) -> Self {
        Self { options: options.to_vec(), swift: OnceLock::new(), made: Mutex::default() }
    }

    pub fn swift(&self, layout: &Layout) -> &str {
        self.swift.get_or_init(|| swift_version(&layout.root))
    }

    pub fn manifest(
        &self,
        layout: &Layout,
        folder: &FilePath,
        pin: Option<&str>,
    ) -> Result<Manifest, Diagnostic> {
        let mut manifest = self.evaluate::<Manifest>(layout, folder, pin)?.portable();
        let path = folder.child(MANIFEST);
        if manifest.default_localization.is_none()
            && let Ok(file) = text::read(&layout.absolute(&path), path.as_str())
        {
            manifest.default_localization = default_localization(&file.text).map(str::to_owned);
        }
        Ok(manifest)
    }

    pub fn dump(&self, layout: &Layout, folder: &FilePath, pin: Option<&str>) -> Result<Dump, Diagnostic> {
        self.evaluate(layout, folder, pin)
    }

    fn evaluate<T: DeserializeOwned>(
        &self,
        layout: &Layout,
        folder: &FilePath,
        pin: Option<&str>,
    ) -> Result<T, Diagnostic> {
        let source = source(layout, folder)?;
        let kept = layout
            .scratch
            .join(&format!("forge/manifests-v1/{}.json", self.key(layout, folder, pin, &source)));
        let made = || self.made.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        // A pin stands for the files that a manifest reads. Nothing does so for a local package.
        let reads_files = pin.is_none() && READS_FILES.iter().any(|word| reads(&source, word));
        if (!reads_files || made().contains(&kept))
            && let Ok(Some((known, _))) = read_json(layout, &kept)
        {
            return Ok(known);
        }
        let json = self.run(layout, folder)?;
        let evaluated = serde_json::from_slice(&json).map_err(|error| {
            Diagnostic::error(format!(
                "cannot read what SwiftPM printed for {}: {error}",
                folder.child(MANIFEST)
            ))
            .help("forge needs Swift 5.7 or later; with a very new Swift, update forge")
        })?;
        // An edit during the evaluation leaves it unclear which bytes were read.
        if self::source(layout, folder)? == source {
            record::replace(layout, &kept, &json).map_err(|error| cannot_write(&kept, &error))?;
            made().insert(kept);
        }
        Ok(evaluated)
    }

    fn key(&self, layout: &Layout, folder: &FilePath, pin: Option<&str>, source: &str) -> Digest {
        let options: Vec<_> =
            self.options.iter().filter(|it| !ONLY_FOR_RESOLVING.contains(&it.as_str())).collect();
        let mut variables = Vec::new();
        if source.contains("environment") || source.contains("getenv") {
            let is_named = |name: &str| source.contains(&format!("\"{name}\""));
            let named = std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_named));
            variables =
                base::sorted(named.map(|(name, value)| (name, Digest::of(value.as_bytes()).to_string())));
        }
        let toolchain = (self.swift(layout), std::env::var_os("FORGE_TOOLCHAIN"));
        Digest::of(format!("{:?}", (folder.as_str(), source, pin, toolchain, options, variables)).as_bytes())
    }

    fn run(&self, layout: &Layout, folder: &FilePath) -> Result<Vec<u8>, Diagnostic> {
        // A scratch folder of its own keeps the checkout clean, and the dumps out of each other's lock.
        let scratch = tempfile::tempdir()
            .map_err(|error| Diagnostic::error(format!("cannot make a temporary folder: {error}")))?;
        let mut command = swift_package(layout, folder);
        command.args(&self.options).arg("--scratch-path").arg(scratch.path()).arg("dump-package");
        let mut output = command.stdin(Stdio::null()).logged().output().map_err(cannot_start)?;
        if !output.status.success() {
            let (path, said) = (folder.child(MANIFEST), String::from_utf8_lossy(&output.stderr));
            let message = format!("`swift package dump-package` failed for {path}:\n{}", said.trim_end());
            return Err(Diagnostic::error(message));
        }
        // What a manifest prints may come before the JSON.
        let lines = output.stdout.split_inclusive(|&byte| byte == b'\n');
        let noise: usize = lines.take_while(|line| !line.starts_with(b"{")).map(<[u8]>::len).sum();
        Ok(output.stdout.split_off(noise))
    }
}

/// `append(contentsOf:)` reads no file.
fn reads(source: &str, word: &str) -> bool {
    source.match_indices(word).any(|(at, _)| !source[..at].trim_end().ends_with("append("))
}

/// The names and the text of a package's manifests.
fn source(layout: &Layout, folder: &FilePath) -> Result<String, Diagnostic> {
    let mut source = String::new();
    for path in manifest_files(layout, folder) {
        let file = text::read(&layout.absolute(&path), path.as_str())?;
        source.extend([path.name(), "\0", &file.text, "\0"]);
    }
    Ok(source)
}

/// What the `swift` on PATH says of itself, without the host's system version. Empty if it says nothing.
pub fn swift_version(root: &Utf8Path) -> String {
    let said = shell::output_of(Command::new("swift").arg("--version").current_dir(root)).unwrap_or_default();
    said.lines().filter(|line| !line.starts_with("Target:")).collect::<Vec<_>>().join("; ")
}

pub fn version_number(description: &str) -> Option<[u32; 3]> {
    let (_, rest) = description.split_once("Swift version ")?;
    rest.split(|c: char| !c.is_ascii_digit() && c != '.')
        .next()
        .filter(|it| !it.is_empty())
        .map(base::version)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_version_of_swift() {
        assert_eq!(version_number("Apple Swift version 6.2 (swiftlang-6.2.0.19.9)"), Some([6, 2, 0]));
        assert_eq!(version_number("Swift version 6.3-dev (LLVM 1)"), Some([6, 3, 0]));
        assert_eq!(version_number(""), None);
    }

    #[test]
    fn finds_a_literal_default_localization() {
        assert_eq!(default_localization("name: \"A\", defaultLocalization: \"pt-BR\","), Some("pt-BR"));
        assert_eq!(default_localization("defaultLocalization: LanguageTag(\"fr\")"), Some("fr"));
        assert_eq!(default_localization("// defaultLocalization: \"fr\""), None);
        assert_eq!(default_localization("defaultLocalization: tag, pkgConfig: \"z\""), None);
    }
}
