//! Where Tuist's files are.

use camino::{Utf8Path, Utf8PathBuf};

use crate::base::path::FilePath;
use crate::scan::{EntryKind, Scan};

pub const PROJECT: &str = "Project.swift";
pub const WORKSPACE: &str = "Workspace.swift";
pub const PACKAGE: &str = "Package.swift";
const CONFIG: &str = "Tuist.swift";

pub fn is_manifest_name(name: &str) -> bool {
    [PROJECT, WORKSPACE, CONFIG].iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// The folder that Tuist would generate from: the nearest, from `start` upwards, with a workspace or a project.
pub fn find_start(start: &Utf8Path) -> Option<&Utf8Path> {
    for folder in start.ancestors() {
        let scan = Scan::new(folder);
        // A model called `Project` or `Workspace` is an ordinary source file.
        let is_manifest = |name: &&str| {
            let bytes =
                file(&scan, &FilePath::root(), name).and_then(|it| std::fs::read(it.absolute(folder)).ok());
            bytes.is_some_and(|bytes| declares_manifest(&String::from_utf8_lossy(&bytes)))
        };
        if [WORKSPACE, PROJECT].iter().any(is_manifest) {
            return Some(folder);
        }
        if is_root(folder) {
            // At the root no file of these names is anything else.
            return [WORKSPACE, PROJECT]
                .iter()
                .find_map(|name| file(&scan, &FilePath::root(), name))
                .map(|_| folder);
        }
    }
    None
}

fn declares_manifest(text: &str) -> bool {
    text.contains("ProjectDescription") || text.trim().is_empty()
}

/// The file of this name in `folder`, in whatever letter case, as on a Mac.
pub fn file(scan: &Scan, folder: &FilePath, name: &str) -> Option<FilePath> {
    scan.probe(folder, name).filter(|entry| entry.kind == EntryKind::File).map(|entry| entry.path)
}

/// What `.relativeToRoot` starts from for a manifest in `folder`, and where its helpers are.
pub fn root_of(scan: &Scan, folder: &FilePath) -> Option<FilePath> {
    let absolute = folder.absolute(scan.root());
    absolute.ancestors().find(|above| is_root(above)).map(|root| FilePath::from_absolute(root, scan.root()))
}

fn is_root(folder: &Utf8Path) -> bool {
    ["Tuist", ".git"].iter().any(|name| folder.join(name).is_dir())
        || [CONFIG, "tuist.toml", "Plugin.swift"].iter().any(|name| folder.join(name).is_file())
}

pub fn config(scan: &Scan, root: &FilePath) -> Option<FilePath> {
    file(scan, root, "Tuist/Config.swift").or_else(|| file(scan, root, CONFIG))
}

pub fn package(scan: &Scan, root: &FilePath) -> Option<FilePath> {
    file(scan, root, "Tuist/Package.swift").or_else(|| file(scan, root, PACKAGE))
}

/// The folder of the Package.swift that Tuist would use from `start`, without evaluating anything.
pub fn package_folder(start: &Utf8Path) -> Option<Utf8PathBuf> {
    let scan = Scan::new(start);
    let root = root_of(&scan, &FilePath::root()).unwrap_or_default();
    Some(package(&scan, &root)?.parent().absolute(start))
}
