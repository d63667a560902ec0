//! The files and folders that build settings name.

use std::collections::{BTreeSet, VecDeque};

use super::DependencyContext;
use super::places::Places;

use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{ModuleMap, Target, Value, holds_in};
use crate::hash::signing::is_for_signing;
use crate::scan::EntryKind;

/// Settings whose whole value is the path of a file, besides the tools whose names end in `_EXEC`.
const FILE_SETTINGS: [&str; 25] = [
    "ALTERNATE_LINKER",
    "ALTERNATE_LINKER_PATH",
    "AR",
    "CC",
    "CLANG_OPTIMIZATION_PROFILE_FILE",
    "CODE_SIGN_ENTITLEMENTS",
    "CPLUSPLUS",
    "CXX",
    "C_COMPILER_LAUNCHER",
    "EXPORTED_SYMBOLS_FILE",
    "GCC_PREFIX_HEADER",
    "INFOPLIST_FILE",
    "INFOPLIST_PREFIX_HEADER",
    "LD",
    "LDPLUSPLUS",
    "LEX",
    "LIBTOOL",
    "MODULEMAP_FILE",
    "MODULEMAP_PRIVATE_FILE",
    "ORDER_FILE",
    "REEXPORTED_SYMBOLS_FILE",
    "REZ_PREFIX_FILE",
    "SWIFT_OBJC_BRIDGING_HEADER",
    "UNEXPORTED_SYMBOLS_FILE",
    "YACC",
];
/// Settings that list files, which are read like flags.
const LIST_SETTINGS: [&str; 3] = ["PRELINK_LIBS", "REEXPORTED_LIBRARY_PATHS", "SWIFT_LOAD_BINARY_MACROS"];
/// Where Xcode looks for a profile unless a setting says otherwise.
const DEFAULT_PROFILE: &str = "$(SRCROOT)/OptimizationProfiles/$(PROJECT_NAME).profdata";
/// The word after one of these is not a file that the build reads.
const NAME_FLAGS: [&str; 7] =
    ["-D", "-U", "-rpath", "-install_name", "-dylib_install_name", "-map", "-object_path_lto"];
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
    pub fn in_settings(places: &Places, target: &Target) -> Result<Self, Diagnostic> {
        let (mut named, settings) = (Self::default(), places.settings);
        let folders = |key| places.words(key).into_iter().flat_map(move |word| places.of_path(&word, key));
        let per_file = target.sources.iter().filter_map(|source| source.flags.as_deref());
        let per_file = per_file
            .chain(target.buildable_folders.iter().flat_map(|it| it.flags.values().map(String::as_str)));
        let per_file: BTreeSet<&str> = per_file.collect();
        for flags in per_file {
            named.add_flags(places, settings.split(flags), "a file's flags")?;
        }
        for key in settings.names() {
            if FILE_SETTINGS.contains(&key) || key.ends_with("_EXEC") {
                named.files.extend(files_in(places, key));
            } else if key.ends_with("HEADER_SEARCH_PATHS") || key.ends_with("_INCLUDE_PATHS") {
                named.header_folders.extend(folders(key));
            } else if key.ends_with("FRAMEWORK_SEARCH_PATHS") || key == "LIBRARY_SEARCH_PATHS" {
                named.binary_folders.extend(folders(key));
            } else if (key.ends_with("FLAGS") && !is_for_signing(key)) || LIST_SETTINGS.contains(&key) {
                named.add_flags(places, places.words(key), key)?;
            } else if key == "CLANG_USE_OPTIMIZATION_PROFILE" {
                named.files.extend(places.of_text(DEFAULT_PROFILE, key));
            }
        }
        // A folder such as Homebrew's holds much that no build of this target reads.
        for folder in named.binary_folders.extract_if(.., FilePath::is_absolute) {
            named.files.extend(named.linked.iter().map(|name| folder.join(name)));
        }
        Ok(named)
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
            && self.header_folders.is_empty()
            && self.binary_folders.is_empty()
            && self.linked.is_empty()
    }

    /// Whether the target has header search paths of its own.
    pub fn searches_headers(&self) -> bool {
        !self.header_folders.is_empty()
    }

    fn add_flags(&mut self, places: &Places, words: Vec<Value>, source: &str) -> Result<(), Diagnostic> {
        let context = places.context;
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
            let paths = |value: &Value| places.of_path(&value.split('#')[0], source);
            if let Some(folder) = argument(&HEADER_FLAGS) {
                self.header_folders.extend(paths(&folder));
            } else if let Some(folder) = argument(&BINARY_FLAGS) {
                self.binary_folders.extend(paths(&folder));
            } else if let Some(name) = argument(&["--include", "-include-pch", "-include", "-imacros"]) {
                self.files.extend(paths(&name));
                self.forced_includes.extend(name.known().map(str::to_owned));
            } else if let Some(name) = argument(&["-framework", "-weak_framework", "-needed_framework"]) {
                self.linked.push(format!("{name}.framework"));
            } else if let Some(file) = argument(&["-force_load", "-filelist"]) {
                self.files.extend(paths(&file));
            } else if word
                .known()
                .is_some_and(|flag| NAME_FLAGS.contains(&flag) || flag.ends_with("prefix-map"))
            {
                words.pop_front();
            } else if let Some(lists) = word.strip_prefix("@").map(|path| paths(&path)) {
                for list in lists {
                    let found = context.scan.probe(&FilePath::root(), list.as_str());
                    if self.files.insert(list.clone()) && found.is_some_and(|it| it.kind == EntryKind::File) {
                        let file = text::read(&list.absolute(&context.graph.root), list.as_str())?;
                        words.extend(unwrapped(
                            shlex::split(&file.text).into_iter().flatten().map(Value::text).collect(),
                        ));
                    }
                }
            } else if let Some(name) = ["-l", "-weak-l"].iter().find_map(|flag| word.strip_prefix(flag)) {
                self.linked.extend(["a", "dylib"].map(|extension| format!("lib{name}.{extension}")));
            } else if may_name_file(word.start())
                && let Some(last) = word.split('=').last()
            {
                self.files.extend(places.of_word(&last.split('#')[0], source));
            }
        }
        Ok(())
    }

    /// Adds what lies on the search paths that forge itself supplies.
    pub fn add_from_dependencies(&mut self, dependencies: &DependencyContext) {
        let graph = dependencies.context.graph;
        // An imported module is compiled with this target's search paths, and may include from them.
        let searches = self.searches_headers();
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
        for folder in
            existing_folders(dependencies, &self.header_folders)?.into_iter().filter(|it| !it.is_absolute())
        {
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

/// For a setting whose whole value is a path, which people often put in quotes.
pub fn files_in(places: &Places, key: &str) -> Vec<FilePath> {
    let mut paths = Vec::new();
    for value in places.settings.values(key) {
        if let Some(bare) = value.split('"').into_iter().find(|piece| !piece.is_empty()) {
            paths.extend(places.of_path(&bare, key));
        }
    }
    paths
}

/// Whether a word that starts like this may be a file, or end in `=` and a file.
fn may_name_file(start: &str) -> bool {
    !start.starts_with('-')
        || (start.contains('=') && !start.starts_with("-D") && !start.contains("prefix-map="))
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
