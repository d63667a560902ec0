//! The files and folders that build settings name.

use std::collections::{BTreeSet, VecDeque};

use super::Surroundings;
use super::variables::Variables;
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{ModuleMap, Target};
use crate::hash::Pass;
use crate::scan::EntryKind;

/// Settings whose whole value is the path of a file.
const FILE_SETTINGS: [&str; 11] = [
    "CODE_SIGN_ENTITLEMENTS",
    "EXPORTED_SYMBOLS_FILE",
    "GCC_PREFIX_HEADER",
    "INFOPLIST_FILE",
    "INFOPLIST_PREFIX_HEADER",
    "MODULEMAP_FILE",
    "MODULEMAP_PRIVATE_FILE",
    "ORDER_FILE",
    "REEXPORTED_SYMBOLS_FILE",
    "SWIFT_OBJC_BRIDGING_HEADER",
    "UNEXPORTED_SYMBOLS_FILE",
];
/// Flags that take a folder, attached or as the next word. Of two that start alike, the longer is first.
const HEADER_FLAGS: [&str; 6] =
    ["-Isystem", "-I", "-iquote", "-isystem", "-idirafter", "--include-directory"];
const BINARY_FLAGS: [&str; 6] =
    ["-Fsystem", "-F", "-iframework", "-L", "-plugin-path", "-external-plugin-path"];

/// Places that may or may not exist. A folder may end in `**`.
#[derive(Default)]
pub struct Named {
    files: BTreeSet<FilePath>,
    header_folders: BTreeSet<FilePath>,
    binary_folders: BTreeSet<FilePath>,
    /// Files that a flag includes, which the compiler looks for on the search paths too.
    pub forced_includes: Vec<String>,
    /// The file names that `-l` and `-framework` ask for.
    linked: Vec<String>,
    /// Where dependencies have forge search for headers. Their modules are in their own hashes.
    inherited_header_folders: BTreeSet<FilePath>,
}

impl Named {
    pub fn in_settings(pass: &Pass, target: &Target, variables: &Variables) -> Result<Self, Diagnostic> {
        let mut named = Self::default();
        let folders = |value| variables.words(value).into_iter().filter_map(|word| variables.path(&word));
        let per_file = target.sources.iter().filter_map(|source| source.flags.as_deref());
        let per_file = per_file
            .chain(target.buildable_folders.iter().flat_map(|it| it.flags.values().map(String::as_str)));
        let per_file: BTreeSet<&str> = per_file.collect();
        for (key, value) in variables.all().chain(per_file.into_iter().map(|flags| ("OTHER_CFLAGS", flags))) {
            if FILE_SETTINGS.contains(&key) {
                named.files.extend(variables.paths(value.trim_matches('"')));
            } else if key.ends_with("HEADER_SEARCH_PATHS") || key.ends_with("_INCLUDE_PATHS") {
                named.header_folders.extend(folders(value));
            } else if key.ends_with("FRAMEWORK_SEARCH_PATHS") || key == "LIBRARY_SEARCH_PATHS" {
                named.binary_folders.extend(folders(value));
            } else if key.contains("OTHER_") && key.ends_with("FLAGS") || key == "SWIFT_LOAD_BINARY_MACROS" {
                named.add_flags(pass, variables.words(value), variables)?;
            }
        }
        Ok(named)
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
            && self.header_folders.is_empty()
            && self.binary_folders.is_empty()
            && self.linked.is_empty()
    }

    fn add_flags(
        &mut self,
        pass: &Pass,
        words: Vec<String>,
        variables: &Variables,
    ) -> Result<(), Diagnostic> {
        let mut words: VecDeque<String> = unwrapped(words).collect();
        while let Some(word) = words.pop_front() {
            let mut argument = |flags: &[&str]| match flags.iter().find_map(|flag| word.strip_prefix(flag))? {
                "" => words.pop_front(),
                attached => Some(attached.trim_start_matches('=').to_owned()),
            };
            let place = |text: &str| variables.path(text.split('#').next().unwrap_or(text));
            if let Some(folder) = argument(&HEADER_FLAGS) {
                self.header_folders.extend(place(&folder));
            } else if let Some(folder) = argument(&BINARY_FLAGS) {
                self.binary_folders.extend(place(&folder));
            } else if let Some(name) = argument(&["--include", "-include-pch", "-include", "-imacros"]) {
                self.files.extend(place(&name));
                self.forced_includes.push(name);
            } else if let Some(name) = argument(&["-framework", "-weak_framework", "-needed_framework"]) {
                self.linked.push(format!("{name}.framework"));
            } else if let Some(list) = word.strip_prefix('@').and_then(place) {
                let exists = pass
                    .scan
                    .probe(&FilePath::root(), list.as_str())
                    .is_some_and(|it| it.kind == EntryKind::File);
                if self.files.insert(list.clone()) && exists {
                    let file = text::read(&list.absolute(&pass.graph.root), list.as_str())?;
                    words.extend(unwrapped(shlex::split(&file.text).unwrap_or_default()));
                }
            } else if let Some(name) = ["-l", "-weak-l"].iter().find_map(|flag| word.strip_prefix(flag)) {
                self.linked.extend(["a", "dylib"].map(|extension| format!("lib{name}.{extension}")));
            } else if !word.starts_with('-') || (word.contains('=') && !word.starts_with("-D")) {
                self.files.extend(word.rsplit('=').next().and_then(place));
            }
        }
        Ok(())
    }

    /// Adds what lies on the search paths that forge itself supplies.
    pub fn add_from_dependencies(&mut self, around: &Surroundings) {
        let graph = around.pass.graph;
        // An imported module is compiled with this target's search paths, and may include from them.
        let searches = !self.header_folders.is_empty();
        for node in around.closure.iter().map(|&id| &graph[id]) {
            if let Some(binary) = node.binary() {
                self.files.extend(self.linked.iter().map(|name| binary.path.parent().join(name)));
                self.files.extend(binary.module_map.clone().filter(|_| searches));
            }
            let is_pinned = |target: &&Target| graph[target.project].is_pinned();
            if let Some(target) = node.target().filter(|target| !is_pinned(target)) {
                self.inherited_header_folders.extend(graph.exported_header_folders(target));
                if let Some(ModuleMap::Plain(map) | ModuleMap::Framework(map)) = &target.module_map {
                    self.files.extend(searches.then(|| map.clone()));
                }
            }
        }
    }

    /// The files that exist, and the modules that a compiler would find in the searched folders.
    pub fn files(&self, around: &Surroundings) -> Result<Vec<FilePath>, Diagnostic> {
        let existing = self.files.iter().filter_map(|path| around.existing(path));
        let named =
            existing.filter(|entry| entry.kind == EntryKind::File || entry.path.extension() == "framework");
        let mut files: Vec<FilePath> = named.map(|entry| entry.path).collect();
        for folder in existing_folders(around, &self.header_folders)? {
            for entry in around.pass.scan.list(&folder).map_err(|error| error.diagnostic(None))?.iter() {
                let is_module = matches!(entry.path.extension(), "modulemap" | "swiftmodule");
                let module =
                    if is_module { entry.path.clone() } else { entry.path.child("module.modulemap") };
                let may_exist = is_module || entry.kind == EntryKind::Folder;
                files.extend(may_exist.then(|| around.existing(&module)).flatten().map(|found| found.path));
            }
        }
        Ok(files)
    }

    pub fn header_folders(&self, around: &Surroundings) -> Result<Vec<FilePath>, Diagnostic> {
        existing_folders(around, &(&self.header_folders | &self.inherited_header_folders))
    }

    pub fn binary_folders(&self, around: &Surroundings) -> Result<Vec<FilePath>, Diagnostic> {
        existing_folders(around, &self.binary_folders)
    }
}

/// The words as the tool that they are meant for gets them.
fn unwrapped(words: Vec<String>) -> impl Iterator<Item = String> {
    let passes_on = |word: &String| matches!(word.as_str(), "-Xcc" | "-Xlinker" | "-Xfrontend" | "-Xclang");
    words.into_iter().filter(move |word| !passes_on(word)).flat_map(|word| {
        match word.strip_prefix("-Wl,").or(word.strip_prefix("-Wp,")) {
            Some(list) => list.split(',').map(str::to_owned).collect(),
            None => vec![word],
        }
    })
}

fn existing_folders(around: &Surroundings, named: &BTreeSet<FilePath>) -> Result<Vec<FilePath>, Diagnostic> {
    let mut folders = Vec::new();
    for path in named {
        let recursive = path.name() == "**";
        let found = around.existing(&if recursive { path.parent() } else { path.clone() });
        let Some(folder) = found.filter(|entry| entry.kind == EntryKind::Folder) else { continue };
        if recursive {
            let below = around
                .pass
                .scan
                .folders_below(&folder.path, |path| is_searched(path) && !around.is_generated(path));
            folders.extend(below.map_err(|error| error.diagnostic(None))?);
        }
        folders.push(folder.path);
    }
    Ok(folders)
}

/// Whether Xcode's `**` goes into this folder.
fn is_searched(folder: &FilePath) -> bool {
    let extension = folder.extension();
    !matches!(extension, "nib" | "lproj" | "framework" | "gch" | "xcassets")
        && !extension.starts_with("xcode")
}
