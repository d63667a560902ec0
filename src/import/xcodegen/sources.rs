//! `sources`: which files a target has, and the phase that XcodeGen gives each.

use std::collections::{BTreeMap, BTreeSet};

use super::{Declared, Reader};
use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::{Destination, Platform, PlatformSet, Product, Visibility};
use crate::import::description::{Item, Place, Role, SyncedFolder, Target, Use, filtered};
use crate::import::syntax::Node;
use crate::scan::{Entry, EntryKind, Pattern};

const SOURCE_KEYS: &str = "path name group type optional excludes includes compilerFlags buildPhase headerVisibility \
    destinationFilters inferDestinationFiltersByPath createIntermediateGroups explicitFolders";

impl Reader<'_> {
    pub(super) fn sources(
        &mut self,
        declared: &Declared,
        target: &mut Target,
        shown: &mut Vec<FilePath>,
    ) -> Result<(), Diagnostic> {
        // The first entry that gives a file a phase decides how it is built.
        let mut members = BTreeMap::new();
        for source in declared.keys.list("sources") {
            self.note_other_keys(declared.name, source, SOURCE_KEYS);
            let Some(entry) = self.locate(source, declared.name)? else { continue };
            let default = self.option("defaultSourceDirectoryType").and_then(Node::as_text);
            let default =
                default.filter(|_| entry.kind == EntryKind::Folder && entry.path.extension().is_empty());
            let kind = source.text("type").or(default);
            let files = match kind {
                Some("syncedFolder") => {
                    self.add_synced_folder(source, entry.path, target)?;
                    continue;
                }
                Some("folder" | "file") => vec![entry.path],
                None if !entry.path.extension().is_empty() => vec![entry.path],
                _ => self.selected(source, &entry.path)?,
            };
            for path in files {
                match self.role(source, &path, kind == Some("folder"), declared.product) {
                    Some(role) => _ = members.entry(path.clone()).or_insert((role, platforms(source, &path))),
                    None => shown.push(path),
                }
            }
        }
        let entry = |(path, (role, platforms))| Use::new(Item::File(path), role, platforms);
        target.uses.extend(members.into_iter().map(entry));
        let is_swift =
            |entry: &Use| matches!(&entry.item, Item::File(path) if FileKind::of(path) == FileKind::Swift);
        if declared.product == Product::StaticLibrary && target.uses.iter().any(is_swift) {
            self.notes
                .add(declared.name, "its -Swift.h is no longer copied to where Objective-C targets find it");
        }
        Ok(())
    }

    /// The first `Info.plist` among the sources, whatever they exclude.
    pub(super) fn default_info_plist(&self, declared: &Declared) -> Option<FilePath> {
        let paths = declared.keys.list("sources").iter().filter_map(|it| it.as_text().or(it.text("path")));
        let files = paths.filter_map(|path| self.scan.glob(&Pattern::literal(FilePath::new(path))).ok());
        files.flatten().map(|entry| entry.path).find(|path| path.name() == "Info.plist")
    }

    fn locate(&mut self, source: &Node, target: &str) -> Result<Option<Entry>, Diagnostic> {
        let path = FilePath::new(source.as_text().map_or_else(|| source.required("path"), Ok)?);
        let found = self.scan.locate(&path)?;
        if found.is_none() {
            self.notes.add(target, format!("the source '{path}' does not exist, and is left out"));
        }
        Ok(found)
    }

    fn everything(&self, source: &Node, folder: &FilePath) -> Result<Vec<FilePath>, Diagnostic> {
        let found = self
            .scan
            .glob(&Pattern::literal(folder.clone()))
            .map_err(|error| error.diagnostic(&source.at))?;
        let mut files: Vec<FilePath> =
            found.into_iter().map(|entry| self.whole(entry.path, folder)).collect();
        files.dedup();
        Ok(files)
    }

    /// The folder that XcodeGen takes for one file, if `path` is inside such a one.
    fn whole(&self, path: FilePath, source: &FilePath) -> FilePath {
        let is_file = |folder: &FilePath| {
            let custom = self.option("fileTypes").and_then(|types| types.get(folder.extension()));
            let usual = matches!(folder.extension(), "swiftcrossimport" | "xpc" | "appex");
            custom.map_or(usual, |it| it.flag("file") != Some(false))
        };
        let text = path.as_str();
        let ends = text.match_indices('/').map(|(slash, _)| slash).filter(|&end| end > source.as_str().len());
        let outermost = ends.map(|end| FilePath::new(&text[..end])).find(is_file);
        outermost.unwrap_or(path)
    }

    fn selected(&self, source: &Node, folder: &FilePath) -> Result<Vec<FilePath>, Diagnostic> {
        let (includes, excludes) =
            (patterns(source, "includes", folder)?, patterns(source, "excludes", folder)?);
        let mut files = self.everything(source, folder)?;
        files.retain(|path| {
            let covered = |patterns: &[Pattern]| patterns.iter().any(|pattern| pattern.covers(path));
            path.extension() != "orig" && !covered(&excludes) && (includes.is_empty() || covered(&includes))
        });
        Ok(files)
    }

    fn add_synced_folder(
        &self,
        source: &Node,
        path: FilePath,
        target: &mut Target,
    ) -> Result<(), Diagnostic> {
        let selected: BTreeSet<_> = self.selected(source, &path)?.into_iter().collect();
        let mut others = self.everything(source, &path)?;
        others.retain(|file| !selected.contains(file));
        for pattern in patterns(source, "explicitFolders", &path)? {
            for folder in self.scan.glob_folders(&pattern).unwrap_or_default() {
                let item = Item::File(folder.path.clone());
                target.uses.push(Use::new(item, Role::Resource, PlatformSet::ALL));
                others.push(folder.path);
            }
        }
        let excluded = others.iter().filter_map(|file| file.below(&path).map(str::to_owned)).collect();
        target.folders.push(SyncedFolder { path, excluded, ..SyncedFolder::default() });
        Ok(())
    }

    fn role(&self, source: &Node, path: &FilePath, is_folder: bool, product: Product) -> Option<Role> {
        let file_type = self.option("fileTypes").and_then(|types| types.get(path.extension()));
        let given = source.get("buildPhase").or(file_type.and_then(|it| it.get("buildPhase")));
        if let Some(copy) = given.and_then(|phase| phase.get("copyFiles")) {
            return Some(Role::Copied(place(copy)));
        }
        let copied = |subpath| Some(Role::Copied(Place::new(Destination::Products, subpath)));
        let include = || copied("include/$(PRODUCT_NAME)").filter(|_| product == Product::StaticLibrary);
        match given.and_then(Node::as_text).unwrap_or(if is_folder { "resources" } else { usual_phase(path) })
        {
            "sources" => {
                let flags: Vec<String> =
                    file_type.into_iter().chain([source]).flat_map(|it| it.texts("compilerFlags")).collect();
                Some(Role::Compiled { flags: (!flags.is_empty()).then(|| flags.join(" ")) })
            }
            "resources" => Some(Role::Resource),
            "headers" => {
                let visibility = match source.text("headerVisibility") {
                    Some("private") => Visibility::Private,
                    Some("project") => Visibility::Project,
                    _ => Visibility::Public,
                };
                match product.is_framework() || product == Product::DynamicLibrary {
                    true => Some(Role::Header(visibility)),
                    false => include().filter(|_| visibility == Visibility::Public),
                }
            }
            "frameworks" => Some(Role::Copied(Place::new(Destination::Frameworks, ""))),
            "modulemap" => include(),
            "swiftcrossimport" if product == Product::Framework => {
                copied("$(PRODUCT_NAME).framework/Modules")
            }
            "xpc" => Place::usual(Product::Xpc, PlatformSet::NONE).map(Role::Copied),
            "appex" => Place::usual(Product::AppExtension, PlatformSet::NONE).map(Role::Copied),
            _ => None,
        }
    }
}

fn patterns(source: &Node, key: &str, folder: &FilePath) -> Result<Vec<Pattern>, Diagnostic> {
    let compile = |node: &Node| {
        let text = node.as_text().filter(|text| !text.is_empty())?;
        Some(Pattern::new(folder, text).map_err(|error| node.error(format!("invalid glob: {error}"))))
    };
    source.list(key).iter().filter_map(compile).collect()
}

/// A phase's name, or the extension of a file that has a rule of its own.
fn usual_phase(path: &FilePath) -> &str {
    match path.extension() {
        "" | "xcconfig" | "entitlements" | "gpx" | "xcfilelist" | "apns" | "pch" | "xctestplan" => "none",
        "gyb" | "cp" => "sources",
        "framework" => "frameworks",
        own @ ("modulemap" | "swiftcrossimport" | "xpc" | "appex") => own,
        _ if FileKind::of(path).compiles() => "sources",
        _ if FileKind::of(path) == FileKind::Header => "headers",
        _ => "resources",
    }
}

pub(super) fn place(copy: &Node) -> Place {
    let destination = match copy.text("destination").unwrap_or_default() {
        "absolutePath" => Destination::Absolute,
        "wrapper" => Destination::Wrapper,
        "executables" => Destination::Executables,
        "resources" => Destination::Resources,
        "javaResources" => Destination::JavaResources,
        "frameworks" => Destination::Frameworks,
        "sharedFrameworks" => Destination::SharedFrameworks,
        "sharedSupport" => Destination::SharedSupport,
        "plugins" => Destination::Plugins,
        _ => Destination::Products,
    };
    Place::new(destination, copy.text("subpath").unwrap_or_default())
}

fn platforms(source: &Node, path: &FilePath) -> PlatformSet {
    let given = source.texts("destinationFilters");
    if !given.is_empty() || !source.is("inferDestinationFiltersByPath") {
        return filtered(&given);
    }
    let path = format!("/{path}").to_lowercase();
    let named = |name: &str| path.contains(&format!("/{name}/")) || path.ends_with(&format!("_{name}.swift"));
    Platform::ALL
        .into_iter()
        .find(|platform| named(platform.name()))
        .map_or(PlatformSet::ALL, PlatformSet::only)
}
