//! Running `tuist dump`, and remembering what it printed under all that decides it.

use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};

use camino::Utf8Path;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::json::{self, Json};
use super::{checkout, version};
use crate::base::diagnostic::{Diagnostic, Location, SourceFile};
use crate::base::digest::Digest;
use crate::base::log::{Logged, OrLog};
use crate::base::path::FilePath;
use crate::base::{derived, saved_environment, sorted, state, text};
use crate::scan::Scan;

pub const PROGRAM: &str = "tuist";
/// In `.forge`.
pub const STATE_FOLDER: &str = "tuist-v1";
/// For each manifest, so that switching between branches or sets of variables starts nothing.
const DUMPS_KEPT: usize = 4;
const HELPERS: &str = "ProjectDescriptionHelpers";

/// An evaluated manifest.
pub struct Dump {
    pub file: Arc<SourceFile>,
    pub folder: FilePath,
    /// What its `.relativeToRoot` starts from.
    pub root: FilePath,
    pub json: Value,
}

impl Dump {
    pub fn start(&self) -> Location {
        Location::new(&self.file, 0..0)
    }

    /// Where one of this manifest's paths or globs leads.
    pub fn path(&self, path: &Value, scan: &Scan) -> FilePath {
        let from = match path["type"].text() {
            "relativeToRoot" => self.root.clone(),
            "relativeToCurrentFile" if Utf8Path::new(path["callerPath"].text()).is_absolute() => {
                FilePath::from_absolute(path["callerPath"].text().into(), scan.root()).parent()
            }
            _ => self.folder.clone(),
        };
        let joined = from.join(json::path_text(path));
        if !joined.is_absolute() && !joined.as_str().starts_with("..") {
            return joined;
        }
        // It may lead back into the checkout.
        let from_root = FilePath::from_absolute(&joined.absolute(scan.root()), scan.root());
        if from_root.below(&FilePath::root()).is_some() { from_root } else { joined }
    }
}

pub struct Dumper<'a> {
    scan: &'a Scan,
    /// Where Tuist is started.
    start: &'a FilePath,
    /// All that holds for every manifest.
    shared: blake3::Hasher,
    /// The variables that are not saved for the guard, such as a token.
    unsaved: blake3::Hasher,
    /// By Tuist's root.
    helpers: Mutex<FxHashMap<FilePath, Digest>>,
}

impl<'a> Dumper<'a> {
    pub fn new(scan: &'a Scan, start: &'a FilePath) -> Self {
        let mut shared = blake3::Hasher::new();
        add(&mut shared, version::identify(scan.root()).as_bytes());
        // A dump may hold absolute paths.
        add(&mut shared, start.absolute(scan.root()).as_str().as_bytes());
        let mut dumper =
            Self { scan, start, shared, unsaved: blake3::Hasher::new(), helpers: Mutex::default() };
        dumper.add_variables(&["TUIST_*", "CI", "DEVELOPER_DIR"]);
        dumper
    }

    /// In a name, `*` stands for any part of it.
    fn add_variables(&mut self, names: &[&str]) {
        for (name, value) in sorted(std::env::vars_os()) {
            let name = name.to_string_lossy();
            if names.iter().any(|pattern| derived::matches(pattern, &name)) {
                let hasher =
                    if saved_environment::is_kept(&name) { &mut self.shared } else { &mut self.unsaved };
                add(hasher, name.as_bytes());
                add(hasher, value.as_encoded_bytes());
            }
        }
    }

    /// Makes later dumps depend on the config's plugins, and on the variables that it lets manifests see.
    pub fn configure(&mut self, config: &Dump) {
        // This pins the plugins that come from git.
        add(&mut self.shared, config.file.text.as_bytes());
        let options = json::tuist_options(&config.json);
        for table in [options, &options["generationOptions"]] {
            self.add_variables(&table["manifestEnvironment"].texts());
        }
        for plugin in options["plugins"].items() {
            let path = &plugin["type"]["local"]["path"];
            if path.is_null() {
                continue;
            }
            // Tuist starts a relative path from the config file, as if that were a folder.
            let from_file = FilePath::new(&config.file.name).join(json::path_text(path));
            for folder in [config.path(path, self.scan), from_file] {
                for part in ["Plugin.swift", HELPERS] {
                    self.shared.update(&swift_files(self.scan, &folder, part).0);
                }
            }
        }
    }

    /// `kind` is what `tuist dump` calls the manifest.
    pub fn dump(&self, kind: &str, manifest: &FilePath) -> Result<Dump, Diagnostic> {
        let workspace = self.scan.root();
        let read = || text::read(&manifest.absolute(workspace), manifest.as_str());
        let (file, folder) = (read()?, manifest.parent());
        let root = checkout::root_of(self.scan, &folder).unwrap_or_else(|| self.start.clone());
        let mut hasher = self.shared.clone();
        add(&mut hasher, file.text.as_bytes());
        if kind != "config" {
            hasher.update(&self.helpers_at(&root).0);
        }
        let key = Digest::from(hasher.finalize()).to_string();
        let unsaved = Digest::from(self.unsaved.finalize()).to_string();

        // One line for each dump: its two keys, then its JSON.
        let name = format!("{kind}-{}", Digest::of(manifest.as_str().as_bytes()).short());
        let saved = load_state(workspace, &name).unwrap_or_default();
        let mut lines: Vec<&str> = saved.lines().collect();
        let full_key = format!("{key}{unsaved}");
        let newest = lines.iter().position(|line| line.starts_with(&key));
        // The guard lacks the unsaved variables, so it takes the dump that was last used with the others.
        let found = match saved_environment::is_restored() {
            true => newest,
            false => lines.iter().position(|line| line.starts_with(&full_key)),
        };
        if let Some(index) = found
            && let Some(Ok(json)) = lines[index].get(full_key.len()..).map(serde_json::from_str)
        {
            if found != newest {
                lines[..=index].rotate_right(1);
                save_state(workspace, &name, lines.join("\n"));
            }
            return Ok(Dump { file, folder, root, json });
        }
        let json = self.run(kind, &folder, &file)?;
        if read().is_ok_and(|again| again.text == file.text) {
            lines.truncate(DUMPS_KEPT - 1);
            save_state(workspace, &name, format!("{full_key}{json}\n{}", lines.join("\n")));
        }
        Ok(Dump { file, folder, root, json })
    }

    fn helpers_at(&self, root: &FilePath) -> Digest {
        let mut known = self.helpers.lock().unwrap_or_else(PoisonError::into_inner);
        *known.entry(root.clone()).or_insert_with(|| {
            let mut hasher = blake3::Hasher::new();
            hasher.update(&swift_files(self.scan, root, &format!("Tuist/{HELPERS}")).0);
            // Of the files that manifests read by themselves, this is the usual one.
            add(&mut hasher, &contents(self.scan, &root.child(".env")));
            hasher.finalize().into()
        })
    }

    fn run(&self, kind: &str, folder: &FilePath, file: &Arc<SourceFile>) -> Result<Value, Diagnostic> {
        let failure = |message: String| Diagnostic::error(message).at(&Location::new(file, 0..0));
        let mut command = Command::new(PROGRAM);
        command.args(["dump", kind, "--path", folder.absolute(self.scan.root()).as_str()]);
        command.current_dir(self.start.absolute(self.scan.root())).stdin(Stdio::null());
        let output = command.logged().output().map_err(|error| {
            failure(format!("only Tuist can evaluate {}, and `tuist` cannot be started: {error}", file.name))
                .help(
                    "put the Tuist that this checkout uses on PATH, as with `mise exec -- forge …`\n\
                 after `forge import` on a machine that has it, Tuist is no longer needed",
                )
        })?;
        let printed = String::from_utf8_lossy(&output.stdout);
        let said = || [printed.trim(), String::from_utf8_lossy(&output.stderr).trim()].join("\n");
        if !output.status.success() {
            let message = format!("`tuist dump {kind}` failed for {} ({})", file.name, output.status);
            return Err(Diagnostic { help: excerpt(&said()), ..failure(message) });
        }
        object_in(&printed).ok_or_else(|| {
            let message = format!("`tuist dump {kind}` printed no manifest for {}", file.name);
            Diagnostic { help: excerpt(&said()), ..failure(message) }
        })
    }
}

/// The dump among whatever the manifest and Tuist print around it. A manifest may print JSON too, but earlier.
fn object_in(mut printed: &str) -> Option<Value> {
    let mut last = None;
    while !printed.is_empty() {
        if printed.starts_with('{') {
            let mut values = serde_json::Deserializer::from_str(printed).into_iter::<Value>();
            if let Some(Ok(value)) = values.next() {
                printed = &printed[values.byte_offset()..];
                last = Some(value);
            }
        }
        printed = printed.split_once('\n').map_or("", |(_, rest)| rest);
    }
    last
}

fn excerpt(said: &str) -> Option<String> {
    const LINES: usize = 40;
    let lines: Vec<&str> = said.trim().lines().take(LINES).collect();
    (!lines.is_empty()).then(|| format!("Tuist said:\n{}", lines.join("\n")))
}

fn add(hasher: &mut blake3::Hasher, bytes: &[u8]) {
    hasher.update(&bytes.len().to_le_bytes()).update(bytes);
}

/// The names and contents of the Swift files at or below a path that need not exist.
fn swift_files(scan: &Scan, folder: &FilePath, relative: &str) -> Digest {
    let mut hasher = blake3::Hasher::new();
    let found =
        scan.probe(folder, relative).and_then(|entry| scan.everything_in(&entry).or_log("list helpers"));
    for entry in found.iter().flatten().filter(|entry| entry.path.extension() == "swift") {
        add(&mut hasher, entry.path.as_str().as_bytes());
        add(&mut hasher, &contents(scan, &entry.path));
    }
    hasher.finalize().into()
}

/// Empty for a file that is not there.
pub fn contents(scan: &Scan, path: &FilePath) -> Vec<u8> {
    text::read_bytes(&path.absolute(scan.root()), path.as_str(), text::MAX_TEXT_BYTES).unwrap_or_default()
}

pub fn load_state(root: &Utf8Path, name: &str) -> Option<String> {
    let name = format!("{STATE_FOLDER}/{name}");
    crate::base::reads::looked_at(state::folder(root).join(&name));
    String::from_utf8(state::load(root, &name)?).ok()
}

pub fn save_state(root: &Utf8Path, name: &str, text: String) {
    state::create(root)
        .and_then(|folder| std::fs::create_dir_all(folder.join(STATE_FOLDER)))
        .or_log("keep dumps");
    state::save(root, &format!("{STATE_FOLDER}/{name}"), text.into_bytes());
}
