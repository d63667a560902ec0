//! The module that a C-family target offers, and the files that its code can include.

use std::collections::BTreeSet;

use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::{ModuleMap, Target, identifier};
use crate::scan::{EntryKind, Scan};
use crate::swiftpm::installed::Package;
use crate::swiftpm::manifest::PackageTarget;

pub const MODULE_MAP: &str = "module.modulemap";

pub fn export(
    scan: &Scan,
    declared: &PackageTarget,
    root: &FilePath,
    target: &mut Target,
) -> Result<(), Diagnostic> {
    let public = root.join(declared.public_headers_path.as_deref().unwrap_or("include"));
    if let Some(public) = scan.locate(&public)?.filter(|entry| entry.kind == EntryKind::Folder) {
        target.module_map = module_map(scan, &public.path, &identifier(&declared.name))?;
        target.exported_header_folders.push(public.path);
    }
    Ok(())
}

fn module_map(scan: &Scan, public: &FilePath, module: &str) -> Result<Option<ModuleMap>, Diagnostic> {
    let files = scan.below(public)?;
    let first = |candidates: &[FilePath]| {
        candidates.iter().find(|&path| files.iter().any(|file| file.path == *path)).cloned()
    };
    let umbrella = format!("{module}.h");
    // Clang finds a map in a folder of the module's name by itself, so a second one would clash.
    let maps = [public.child(MODULE_MAP), public.child(module).child(MODULE_MAP)];
    let umbrellas = [public.child(&umbrella), public.child(module).child(&umbrella)];
    let has_headers = files.iter().any(|file| FileKind::of(&file.path) == FileKind::Header);
    Ok(first(&maps)
        .map(ModuleMap::Plain)
        .or_else(|| first(&umbrellas).map(ModuleMap::UmbrellaHeader))
        .or_else(|| has_headers.then(|| ModuleMap::UmbrellaFolder(public.clone()))))
}

/// What the hash of an unpinned target must cover beyond its listed files: `#include` takes any
/// file, excluded ones too, and `../` reaches the neighbours.
pub fn includable(
    scan: &Scan,
    package: &Package,
    declared: &PackageTarget,
    root: &FilePath,
    target: &Target,
) -> Result<Vec<FilePath>, Diagnostic> {
    let search_paths = declared.settings.iter().filter(|setting| setting.name() == "headerSearchPath");
    let mut searched: Vec<FilePath> =
        search_paths.flat_map(|setting| setting.arguments()).map(|path| root.join(path)).collect();
    let is_metal = |path: &FilePath| path.extension() == "metal";
    if !target.has_swift() || target.member_files().any(is_metal) {
        searched.push(root.clone());
        searched.extend(target.exported_header_folders.iter().cloned());
    }
    let mut files = BTreeSet::new();
    let mut add = |folder: &FilePath, wanted: &dyn Fn(&FilePath) -> bool| -> Result<(), Diagnostic> {
        if let Some(folder) = scan.locate(folder)? {
            let found = scan.below(&folder.path)?.into_iter().filter(|it| it.kind == EntryKind::File);
            files.extend(found.map(|entry| entry.path).filter(wanted));
        }
        Ok(())
    };
    let is_header = |path: &FilePath| FileKind::of(path) == FileKind::Header;
    let is_code = |path: &FilePath| {
        is_header(path) || FileKind::of(path) == FileKind::CFamily || path.extension() == "modulemap"
    };
    for folder in &searched {
        // The top of a package holds much that is no code, build products among it.
        let is_inner = folder.below(&package.resolved.folder).is_some_and(|rest| !rest.is_empty());
        let is_text = |path: &FilePath| !matches!(path.extension(), "swift" | "md");
        add(folder, if is_inner { &is_text } else { &is_code })?;
    }
    if searched.contains(root)
        && root.parent().below(&package.resolved.folder).is_some_and(|it| !it.is_empty())
    {
        add(&root.parent(), &is_header)?;
    }
    for listed in target.member_files().chain(target.headers.iter().map(|header| &header.path)) {
        files.remove(listed);
    }
    Ok(files.into_iter().collect())
}
