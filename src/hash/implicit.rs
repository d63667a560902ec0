//! Files that a build reads although no phase lists them: what scripts declare, what settings
//! name, and what C sources include. Leaving any of them out would be a false hit.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Pass;
use super::files::{Recorded, Recorder};
use super::record::Block;
use super::variables::{SOURCE_ROOT, Variables};
use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{ProjectId, Target};
use crate::scan::{Entry, EntryKind, Pattern};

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

/// What a compiler or linker can pick up from a folder that it searches.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Searched {
    Headers,
    Binaries,
}

/// What many targets would otherwise work out again.
#[derive(Default)]
pub struct Shared {
    folders: Mutex<FxHashMap<(FilePath, FilePath, Searched), Arc<Block>>>,
    /// Xcode's header maps let a quoted include name any header of the same project.
    header_maps: OnceLock<FxHashMap<(ProjectId, String), Vec<FilePath>>>,
}

#[derive(Default)]
struct Named {
    files: BTreeSet<FilePath>,
    folders: BTreeSet<(FilePath, Searched)>,
}

impl Recorder<'_> {
    pub fn implicit_inputs(&mut self, name: &str, target: &Target) -> Recorded {
        let variables = Variables::of(self.pass.graph, name, target, &self.pass.request.configuration.name);
        let mut named = Named::default();
        named
            .folders
            .extend(target.exported_header_folders.iter().map(|folder| (folder.clone(), Searched::Headers)));
        for (key, value) in &variables.values {
            self.note_setting(
                &mut named,
                key.split('[').next().unwrap_or(key),
                value.elements(),
                &variables,
            )?;
        }
        for flags in target.sources.iter().filter_map(|source| source.flags.as_deref()) {
            self.note_setting(&mut named, "OTHER_CFLAGS", &[flags.to_owned()], &variables)?;
        }
        named.files.extend(self.script_inputs(target, &variables)?);
        self.files("named file", &named.files.into_iter().collect::<Vec<_>>())?;
        for (folder, searched) in &named.folders {
            let block = self.searched_folder(folder, *searched)?;
            self.record.include(&block);
        }
        self.included_files(Some(target.project))
    }

    /// What exists at `path`, unless a foreign build puts it there.
    fn existing(&self, path: Option<FilePath>) -> Option<Entry> {
        let path = path.filter(|path| !self.pass.is_foreign_output(path))?;
        match self.pass.scan.find(&path) {
            // The compiler would find it on the volumes that Macs have.
            Err(crate::scan::ScanError::WrongCase { actual, .. }) => self.pass.scan.find(&actual).ok(),
            found => found.ok(),
        }
    }

    fn note_setting(
        &self,
        named: &mut Named,
        key: &str,
        elements: &[String],
        variables: &Variables,
    ) -> Recorded {
        let searched = match key {
            "FRAMEWORK_SEARCH_PATHS" | "SYSTEM_FRAMEWORK_SEARCH_PATHS" | "LIBRARY_SEARCH_PATHS" => {
                Some(Searched::Binaries)
            }
            _ if key.ends_with("HEADER_SEARCH_PATHS") || key == "SWIFT_INCLUDE_PATHS" => {
                Some(Searched::Headers)
            }
            _ if key.starts_with("OTHER_") && key.ends_with("FLAGS") || FILE_SETTINGS.contains(&key) => None,
            _ => return Ok(()),
        };
        let value = variables.expand(&elements.join(" "));
        let words = match FILE_SETTINGS.contains(&key) {
            true => vec![value.trim_matches('"').to_owned()],
            false => {
                shlex::split(&value).unwrap_or_else(|| value.split_whitespace().map(str::to_owned).collect())
            }
        };
        for (index, word) in words.iter().enumerate() {
            let is_binaries = |flag: &str| flag.starts_with("-F") || flag.starts_with("-L");
            let follows =
                index.checked_sub(1).map(|before| words[before].as_str()).filter(|flag| flag.len() == 2);
            let of_flag = if is_binaries(word) || follows.is_some_and(is_binaries) {
                Searched::Binaries
            } else {
                Searched::Headers
            };
            let place = if word.contains(SOURCE_ROOT) { word } else { without_flag(word) };
            let recursive = place.strip_suffix("/**");
            match self.existing(variables.path(recursive.unwrap_or(place))) {
                Some(entry) if entry.kind == EntryKind::File => _ = named.files.insert(entry.path),
                // A bare word among flags, such as a framework's name, is rarely meant as a folder.
                Some(entry)
                    if searched.is_some()
                        || place != word
                        || word.contains(SOURCE_ROOT)
                        || follows.is_some() =>
                {
                    let searched = searched.unwrap_or(of_flag);
                    if searched == Searched::Binaries && recursive.is_some() {
                        let below =
                            self.pass.scan.glob_folders(&Pattern::everything_below(entry.path.clone()));
                        let below = below.map_err(|error| error.diagnostic(None))?;
                        named.folders.extend(below.into_iter().map(|folder| (folder.path, searched)));
                    }
                    named.folders.insert((entry.path, searched));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The inputs that exist, less the outputs: those differ between a fresh checkout and a used one.
    fn script_inputs(&self, target: &Target, variables: &Variables) -> Result<Vec<FilePath>, Diagnostic> {
        let resolve = |text: &str| variables.path(&variables.expand(text.trim()));
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for script in &target.scripts {
            let sides = [
                (&mut inputs, &script.inputs, &script.input_file_lists),
                (&mut outputs, &script.outputs, &script.output_file_lists),
            ];
            let mut lists = Vec::new();
            for (paths, direct, listed) in sides {
                paths.extend(direct.iter().filter_map(|text| resolve(text)));
                for list in listed.iter().filter_map(|text| self.existing(resolve(text))) {
                    let file = text::read(&list.path.absolute(&self.pass.graph.root), list.path.as_str())?;
                    paths.extend(file.text.lines().filter(|line| !line.starts_with('#')).filter_map(resolve));
                    lists.push(list.path);
                }
            }
            inputs.append(&mut lists);
        }
        inputs.retain(|input| !outputs.iter().any(|output| input.below(output).is_some()));
        let mut files = Vec::new();
        for entry in inputs.into_iter().filter_map(|path| self.existing(Some(path))) {
            let found =
                self.pass.scan.glob(&Pattern::literal(entry.path)).map_err(|error| error.diagnostic(None))?;
            files.extend(found.into_iter().map(|entry| entry.path).filter(|path| !outputs.contains(path)));
        }
        Ok(files)
    }

    fn searched_folder(&self, folder: &FilePath, searched: Searched) -> Result<Arc<Block>, Diagnostic> {
        let known = || self.pass.shared.folders.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (self.folder.clone(), folder.clone(), searched);
        if let Some(block) = known().get(&key) {
            return Ok(Arc::clone(block));
        }
        let scan = self.pass.scan;
        let found = match searched {
            Searched::Headers => scan.glob(&Pattern::literal(folder.clone())),
            Searched::Binaries => scan.list(folder).map(|listing| listing.to_vec()),
        };
        let is_wanted = |path: &FilePath| match searched {
            Searched::Headers => {
                let is_module = path.extension() == "modulemap" || path.as_str().contains(".swiftmodule");
                FileKind::of(path) == FileKind::Header || is_module
            }
            Searched::Binaries => matches!(path.extension(), "framework" | "a" | "dylib" | "tbd"),
        };
        let found = found.map_err(|error| error.diagnostic(None))?.into_iter();
        let usable = found.filter(|entry| entry.kind != EntryKind::Unusable).map(|entry| entry.path);
        let paths: Vec<FilePath> =
            usable.filter(|path| is_wanted(path) && !self.pass.is_foreign_output(path)).collect();
        let mut recorder = Recorder::new(self.pass, self.folder);
        recorder.files("on a search path", &paths)?;
        recorder.included_files(None)?;
        let block = Arc::new(recorder.record.finish());
        known().insert(key, Arc::clone(&block));
        Ok(block)
    }

    /// Follows quoted includes from every file recorded so far, and records the files they add.
    pub fn included_files(&mut self, project: Option<ProjectId>) -> Recorded {
        let mut seen: FxHashSet<FilePath> = self.includers.iter().map(|(path, _)| path.clone()).collect();
        while !self.includers.is_empty() {
            let mut added = Vec::new();
            for (path, digest) in std::mem::take(&mut self.includers) {
                for name in
                    self.reader.includes(&path, digest).map_err(|error| error.diagnostic(None))?.iter()
                {
                    let beside = self.existing((!name.starts_with('/')).then(|| path.parent().join(name)));
                    let mapped = project
                        .filter(|_| beside.is_none())
                        .map(|project| self.pass.mapped_headers(project, name));
                    let found = beside
                        .map(|entry| entry.path)
                        .into_iter()
                        .chain(mapped.into_iter().flatten().cloned());
                    added.extend(found.filter(|path| seen.insert(path.clone())));
                }
            }
            for folder in added.extract_if(.., |path| self.pass.scan.list(path).is_ok()).collect::<Vec<_>>() {
                // A module map's umbrella folder.
                let found =
                    self.pass.scan.glob(&Pattern::literal(folder)).map_err(|error| error.diagnostic(None))?;
                let headers = found
                    .into_iter()
                    .map(|entry| entry.path)
                    .filter(|path| FileKind::of(path) == FileKind::Header);
                added.extend(headers.filter(|path| seen.insert(path.clone())));
            }
            self.files("included file", &added)?;
        }
        Ok(())
    }
}

/// The path in a flag such as `-IVendor` or `-fmodule-map-file=a.modulemap`.
fn without_flag(word: &str) -> &str {
    let prefixes = ["-I", "-F", "-L", "-iquote", "-isystem", "@"];
    let attached = prefixes.iter().find_map(|prefix| word.strip_prefix(prefix));
    attached
        .unwrap_or_else(|| word.rsplit(['=', ',']).next().filter(|_| !word.starts_with("-D")).unwrap_or(word))
}

impl Pass<'_> {
    fn is_foreign_output(&self, path: &FilePath) -> bool {
        self.foreign_outputs.iter().any(|output| path.below(output).is_some())
    }

    fn mapped_headers(&self, project: ProjectId, included: &str) -> &[FilePath] {
        let maps = self.shared.header_maps.get_or_init(|| {
            let mut maps: FxHashMap<_, Vec<FilePath>> = FxHashMap::default();
            for (_, target) in self.graph.targets() {
                let headers = target.headers.iter().map(|header| &header.path).chain(target.member_files());
                for path in headers.filter(|path| FileKind::of(path) == FileKind::Header) {
                    maps.entry((target.project, path.name().to_lowercase())).or_default().push(path.clone());
                }
            }
            maps
        });
        let name = included.rsplit('/').next().unwrap_or(included).to_lowercase();
        maps.get(&(project, name)).map_or(&[], Vec::as_slice)
    }
}
