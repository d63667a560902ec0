//! The files and folders that build settings name.

use std::collections::{BTreeSet, VecDeque};

use super::DependencyContext;

use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{Evaluator, ModuleMap, Target, Value, holds_in};
use crate::hash::HashContext;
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
    pub fn in_settings(
        context: &HashContext,
        target: &Target,
        settings: &Evaluator,
    ) -> Result<Self, Diagnostic> {
        let mut named = Self::default();
        let folders = |name| settings.words(name).into_iter().filter_map(|word| settings.path(&word));
        let per_file = target.sources.iter().filter_map(|source| source.flags.as_deref());
        let per_file = per_file
            .chain(target.buildable_folders.iter().flat_map(|it| it.flags.values().map(String::as_str)));
        let per_file: BTreeSet<&str> = per_file.collect();
        for flags in per_file {
            named.add_flags(context, settings.split(flags), settings)?;
        }
        for key in settings.names() {
            if FILE_SETTINGS.contains(&key) {
                named.files.extend(settings.paths_in(key));
            } else if key.ends_with("HEADER_SEARCH_PATHS") || key.ends_with("_INCLUDE_PATHS") {
                named.header_folders.extend(folders(key));
            } else if key.ends_with("FRAMEWORK_SEARCH_PATHS") || key == "LIBRARY_SEARCH_PATHS" {
                named.binary_folders.extend(folders(key));
            } else if key.contains("OTHER_") && key.ends_with("FLAGS") || key == "SWIFT_LOAD_BINARY_MACROS" {
                named.add_flags(context, settings.words(key), settings)?;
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
        context: &HashContext,
        words: Vec<Value>,
        settings: &Evaluator,
    ) -> Result<(), Diagnostic> {
        let mut words: VecDeque<Value> = unwrapped(words).collect();
        while let Some(word) = words.pop_front() {
            let mut argument = |flags: &[&str]| {
                let attached = flags.iter().find_map(|flag| word.strip_prefix(flag))?;
                if attached.is_empty() {
                    words.pop_front()
                } else {
                    Some(attached.strip_prefix("=").unwrap_or(attached))
                }
            };
            // A macro's plugin is followed by `#` and its module.
            let place = |value: &Value| settings.path(&value.split('#')[0]);
            if let Some(folder) = argument(&HEADER_FLAGS) {
                self.header_folders.extend(place(&folder));
            } else if let Some(folder) = argument(&BINARY_FLAGS) {
                self.binary_folders.extend(place(&folder));
            } else if let Some(name) = argument(&["--include", "-include-pch", "-include", "-imacros"]) {
                self.files.extend(place(&name));
                self.forced_includes.extend(name.known().map(str::to_owned));
            } else if let Some(name) = argument(&["-framework", "-weak_framework", "-needed_framework"]) {
                self.linked.push(format!("{name}.framework"));
            } else if let Some(list) = word.strip_prefix("@").and_then(|path| place(&path)) {
                let exists = context
                    .scan
                    .probe(&FilePath::root(), list.as_str())
                    .is_some_and(|it| it.kind == EntryKind::File);
                if self.files.insert(list.clone()) && exists {
                    let file = text::read(&list.absolute(&context.graph.root), list.as_str())?;
                    words.extend(unwrapped(
                        shlex::split(&file.text).into_iter().flatten().map(Value::text).collect(),
                    ));
                }
            } else if let Some(name) = ["-l", "-weak-l"].iter().find_map(|flag| word.strip_prefix(flag)) {
                self.linked.extend(["a", "dylib"].map(|extension| format!("lib{name}.{extension}")));
            } else if !word.start().starts_with('-')
                || (word.start().contains('=') && !word.start().starts_with("-D"))
            {
                self.files.extend(word.split('=').last().and_then(place));
            }
        }
        Ok(())
    }

    /// Adds what lies on the search paths that forge itself supplies.
    pub fn add_from_dependencies(&mut self, dependencies: &DependencyContext) {
        let graph = dependencies.context.graph;
        // An imported module is compiled with this target's search paths, and may include from them.
        let searches = !self.header_folders.is_empty();
        let configuration = &dependencies.context.request.configuration.name;
        for &id in &dependencies.closure {
            let node = &graph[id];
            if let Some(binary) = node.binary() {
                self.files.extend(self.linked.iter().map(|name| binary.path.parent().join(name)));
                self.files.extend(binary.module_map.clone().filter(|_| searches));
            }
            let is_pinned = |target: &&Target| graph[target.project].is_pinned();
            if let Some(target) = node.target().filter(|target| !is_pinned(target)) {
                let folders = graph.exported_header_folders(id).into_iter();
                self.inherited_header_folders
                    .extend(folders.filter(|it| holds_in(&it.condition, configuration)).map(|it| it.path));
                if let Some(ModuleMap::Plain(map) | ModuleMap::Framework(map)) = &target.module_map {
                    self.files.extend(searches.then(|| map.clone()));
                }
            }
        }
    }

    /// The files that exist, and the modules that a compiler would find in the searched folders.
    pub fn files(&self, dependencies: &DependencyContext) -> Result<Vec<FilePath>, Diagnostic> {
        let existing = self.files.iter().filter_map(|path| dependencies.existing(path));
        let named =
            existing.filter(|entry| entry.kind == EntryKind::File || entry.path.extension() == "framework");
        let mut files: Vec<FilePath> = named.map(|entry| entry.path).collect();
        for folder in existing_folders(dependencies, &self.header_folders)? {
            for entry in
                dependencies.context.scan.list(&folder).map_err(|error| error.diagnostic(None))?.iter()
            {
                let is_module = matches!(entry.path.extension(), "modulemap" | "swiftmodule");
                let module =
                    if is_module { entry.path.clone() } else { entry.path.child("module.modulemap") };
                let may_exist = is_module || entry.kind == EntryKind::Folder;
                files.extend(
                    may_exist.then(|| dependencies.existing(&module)).flatten().map(|found| found.path),
                );
            }
        }
        Ok(files)
    }

    pub fn header_folders(&self, dependencies: &DependencyContext) -> Result<Vec<FilePath>, Diagnostic> {
        existing_folders(dependencies, &(&self.header_folders | &self.inherited_header_folders))
    }

    pub fn binary_folders(&self, dependencies: &DependencyContext) -> Result<Vec<FilePath>, Diagnostic> {
        existing_folders(dependencies, &self.binary_folders)
    }
}

/// The words as the tool that they are meant for gets them.
fn unwrapped(words: Vec<Value>) -> impl Iterator<Item = Value> {
    let passes_on =
        |word: &Value| matches!(word.known(), Some("-Xcc" | "-Xlinker" | "-Xfrontend" | "-Xclang"));
    words.into_iter().filter(move |word| !passes_on(word)).flat_map(|word| {
        match word.strip_prefix("-Wl,").or(word.strip_prefix("-Wp,")) {
            Some(list) => list.split(','),
            None => vec![word],
        }
    })
}

fn existing_folders(
    dependencies: &DependencyContext,
    named: &BTreeSet<FilePath>,
) -> Result<Vec<FilePath>, Diagnostic> {
    let mut folders = Vec::new();
    for path in named {
        let recursive = path.name() == "**";
        let found = dependencies.existing(&if recursive { path.parent() } else { path.clone() });
        let Some(folder) = found.filter(|entry| entry.kind == EntryKind::Folder) else { continue };
        if recursive {
            let below = dependencies
                .context
                .scan
                .folders_below(&folder.path, |path| is_searched(path) && !dependencies.is_generated(path));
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
