//! The files of one package target, sorted into sources, resources and headers as SwiftPM does.

use std::collections::BTreeSet;

use super::headers;
use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::{
    CopyFiles, Destination, FileRole, Header, ModuleMap, Resource, Source, Target, Visibility,
};
use crate::scan::{Entry, EntryKind, Scan, model_versions};
use crate::swiftpm::installed::{Package, is_manifest};
use crate::swiftpm::manifest::{PackageTarget, ResourceRule, TargetKind};

const SOURCE_FOLDERS: [&str; 4] = ["Sources", "Source", "src", "srcs"];

/// Fills in the target's files, and gives its folder.
pub fn expand(
    scan: &Scan,
    package: &Package,
    declared: &PackageTarget,
    target: &mut Target,
) -> Result<FilePath, Diagnostic> {
    let root = folder(scan, package, declared)?;
    let found = scan.below(&root)?;
    if declared.kind == TargetKind::System {
        let map = root.child(headers::MODULE_MAP);
        let map = scan.locate(&map)?.ok_or_else(|| Diagnostic::error(format!("'{map}' does not exist")))?;
        target.module_map = Some(ModuleMap::Plain(map.path));
        target.exported_header_folders.push(root.clone());
    } else {
        classify(scan, package, declared, &root, &found, target)?;
        if !target.has_swift() {
            headers::export(scan, declared, &root, target)?;
        }
    }
    let is_header = |entry: &&Entry| FileKind::of(&entry.path) == FileKind::Header;
    if !target.has_swift() {
        let listed = |entry: &Entry| Header { path: entry.path.clone(), visibility: Visibility::Unlisted };
        target.headers = found.iter().filter(is_header).map(listed).collect();
    }
    target.sources.sort_by(|a, b| a.path.cmp(&b.path));
    target.sources.dedup_by(|a, b| a.path == b.path);
    target.headers.sort_by(|a, b| a.path.cmp(&b.path));
    target.resources.sort_by(|a, b| a.path.cmp(&b.path));
    target.resources.dedup_by(|a, b| a.path == b.path);
    target.embedded_in_code.sort();
    target.embedded_in_code.dedup();
    if package.resolved.pin.is_none() {
        target.hash_inputs.files = headers::includable(scan, package, declared, &root, target)?;
    }
    Ok(root)
}

pub fn folder(scan: &Scan, package: &Package, declared: &PackageTarget) -> Result<FilePath, Diagnostic> {
    let base = &package.resolved.folder;
    let candidates: Vec<FilePath> = match &declared.path {
        Some(path) => vec![base.join(path.trim_start_matches('/'))],
        None => {
            let first = match declared.kind {
                TargetKind::Test => Some("Tests"),
                TargetKind::Plugin => Some("Plugins"),
                _ => None,
            };
            let parents: Vec<FilePath> =
                first.into_iter().chain(SOURCE_FOLDERS).map(|it| base.child(it)).collect();
            let named = parents.iter().map(|parent| parent.join(&declared.name));
            // The only target of its kind may lie in `Sources` itself.
            let group = |target: &PackageTarget| match target.kind {
                TargetKind::Macro | TargetKind::System | TargetKind::Executable => TargetKind::Regular,
                other => other,
            };
            let mut others = package.manifest.targets.iter().filter(|other| other.name != declared.name);
            let alone = !others.any(|other| group(other) == group(declared));
            named
                .chain(
                    parents
                        .iter()
                        .take(if first.is_some() { 1 } else { usize::MAX })
                        .filter(|_| alone)
                        .cloned(),
                )
                .collect()
        }
    };
    for candidate in &candidates {
        if let Some(entry) = scan.locate(candidate)?.filter(|entry| entry.kind == EntryKind::Folder) {
            return Ok(entry.path);
        }
    }
    Err(Diagnostic::error(format!("the folder '{}' does not exist", candidates[0])))
}

/// The files in a target's folder that are neither excluded nor any part of it, such as a generator's input.
pub fn unhandled(
    scan: &Scan,
    root: &FilePath,
    excluded: &[String],
    target: &Target,
) -> Result<Vec<FilePath>, Diagnostic> {
    let mut claimed = entries(scan, root, excluded)?;
    claimed.extend(target.resources.iter().filter(|it| it.folder).map(|it| it.path.clone()));
    let known: BTreeSet<&FilePath> =
        target.files().iter().filter(|file| file.role != FileRole::HashInput).map(|file| file.path).collect();
    let found = scan.below(root)?.into_iter().map(|entry| entry.path);
    Ok(found
        .filter(|path| !known.contains(path) && !within(&claimed, path) && !is_manifest(path.name()))
        .collect())
}

fn classify(
    scan: &Scan,
    package: &Package,
    declared: &PackageTarget,
    root: &FilePath,
    found: &[Entry],
    target: &mut Target,
) -> Result<(), Diagnostic> {
    let excluded = entries(scan, root, &declared.exclude)?;
    let mut claimed = excluded.clone();
    for resource in &declared.resources {
        // SwiftPM, too, carries on without a resource that is missing.
        let Some(entry) = scan.locate(&root.join(&resource.path))? else { continue };
        match resource.rule {
            ResourceRule::Process {} => {
                for file in scan.below(&entry.path)?.iter().filter(|it| !within(&excluded, &it.path)) {
                    add_processed(scan, &file.path, target)?;
                }
            }
            // In a Resources phase, Xcode would compile it.
            ResourceRule::Copy {} if entry.kind == EntryKind::File && is_transformed(&entry.path) => {
                copy_verbatim(&entry.path, target);
            }
            ResourceRule::Copy {} => {
                let folder = entry.kind == EntryKind::Folder;
                target.resources.push(Resource { folder, ..Resource::new(entry.path.clone()) });
            }
            ResourceRule::EmbedInCode {} => target.embedded_in_code.push(entry.path.clone()),
        }
        claimed.push(entry.path);
    }
    let listed = declared.sources.as_ref().map(|paths| entries(scan, root, paths)).transpose()?;
    // `sources` may lead out of the target's folder.
    let outside = listed.iter().flatten().filter(|path| path.below(root).is_none());
    let outside = outside.map(|path| scan.below(path)).collect::<Result<Vec<_>, _>>()?;

    for Entry { path, .. } in found.iter().chain(outside.iter().flatten()) {
        if within(&claimed, path) || (is_manifest(path.name()) && path.parent() == package.resolved.folder) {
            continue;
        }
        if is_source(path) {
            if listed.as_ref().is_none_or(|listed| within(listed, path)) {
                target.sources.push(Source::new(path.clone()));
            }
        } else if implicit_resource_since(path).is_some_and(|since| package.manifest.tools() >= since) {
            add_processed(scan, path, target)?;
        }
    }
    Ok(())
}

fn copy_verbatim(path: &FilePath, target: &mut Target) {
    if target.copy_files.is_empty() {
        target.copy_files.push(CopyFiles::new("Copy Resources".into(), Destination::Resources));
    }
    let files = &mut target.copy_files[0].files;
    files.insert(files.partition_point(|other| other.path < *path), Resource::new(path.clone()));
}

pub fn add_processed(scan: &Scan, path: &FilePath, target: &mut Target) -> Result<(), Diagnostic> {
    // Xcode compiles these only from a Sources phase.
    if path.extension() == "metal" || is_generator_input(path) {
        target.sources.push(Source::new(path.clone()));
    } else {
        target.resources.push(Resource { model: model_versions(scan, path)?, ..Resource::new(path.clone()) });
    }
    Ok(())
}

fn is_source(path: &FilePath) -> bool {
    matches!(path.extension(), "swift" | "c" | "m" | "mm" | "cc" | "cpp" | "cxx" | "s" | "S")
        || is_generator_input(path)
}

fn is_transformed(path: &FilePath) -> bool {
    FileKind::of(path).compiles() || matches!(path.extension(), "xib" | "storyboard" | "xcstrings" | "png")
}

fn is_generator_input(path: &FilePath) -> bool {
    matches!(path.extension(), "mlmodel" | "mlpackage" | "intentdefinition")
}

/// The tools version from which a file is a resource without being declared.
fn implicit_resource_since(path: &FilePath) -> Option<[u32; 3]> {
    match path.extension() {
        _ if path.parent().extension() == "lproj" => Some([5, 3, 0]),
        "nib" | "xib" | "storyboard" | "xcassets" | "metal" => Some([5, 3, 0]),
        "xcdatamodeld" | "xcdatamodel" | "xcmappingmodel" => Some([5, 3, 0]),
        "rkassets" => Some([5, 7, 0]),
        "xcstrings" => Some([5, 9, 0]),
        "xcprivacy" => Some([6, 0, 0]),
        _ => None,
    }
}

fn within(folders: &[FilePath], path: &FilePath) -> bool {
    folders.iter().any(|folder| path.below(folder).is_some())
}

/// Those of the paths that exist, spelled as on the disk.
fn entries(scan: &Scan, root: &FilePath, paths: &[String]) -> Result<Vec<FilePath>, Diagnostic> {
    let found = paths.iter().filter_map(|path| scan.locate(&root.join(path)).transpose());
    found.map(|entry| Ok(entry?.path)).collect()
}
