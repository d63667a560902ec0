//! Whether one cache entry can stand for all that building a target does.

use crate::base::kinds::FileKind;
use crate::graph::{
    CopyFiles, Destination, Graph, Platform, PlatformSet, Product, Resource, SettingsStack, Target,
};

/// Resources that come out the same whichever platform Xcode builds them for.
const SAME_EVERYWHERE: [&str; 30] = [
    "aiff",
    "bin",
    "caf",
    "cer",
    "css",
    "csv",
    "der",
    "gif",
    "html",
    "jpeg",
    "jpg",
    "js",
    "json",
    "m4a",
    "md",
    "mp3",
    "mp4",
    "otf",
    "pdf",
    "pem",
    "plist",
    "png",
    "strings",
    "stringsdict",
    "ttf",
    "txt",
    "wav",
    "xcprivacy",
    "xcstrings",
    "xml",
];

/// A bundle has no slices: its entry is one folder, which every destination copies.
pub fn differs_by_destination(graph: &Graph, target: &Target) -> bool {
    let platforms = target.platform_set();
    let destinations: usize = platforms.iter().map(|platform| platform.sdks().len()).sum();
    if target.product != Product::Bundle || destinations < 2 {
        return false;
    }
    let resources = || target.resources.iter().chain(target.copy_files.iter().flat_map(|phase| &phase.files));
    let members = || target.buildable_folders.iter().flat_map(|folder| &folder.files);
    let mut files = target.member_files().chain(resources().map(|resource| &resource.path));
    // These differ even between a device and its simulator.
    if files.any(|path| matches!(path.extension(), "metal" | "rkassets"))
        || target.has_code()
        || !target.scripts.is_empty()
        || target.copy_files.iter().any(|phase| !phase.products.is_empty())
        || [&graph[target.project].settings, &target.settings].into_iter().any(chooses_files_by_sdk)
    {
        return true;
    }
    let is_shared = |resource: &Resource| {
        resource.platforms.covers(platforms)
            && (resource.folder || SAME_EVERYWHERE.contains(&resource.path.extension()))
    };
    // A Mac's bundles keep everything in `Contents`, and the others' are flat.
    let macs = PlatformSet::from_iter([Platform::MacOs, Platform::MacCatalyst]);
    let has_one_layout = macs.covers(platforms) || (macs & platforms).is_empty();
    let is_copied = target.sources.is_empty()
        && resources().all(is_shared)
        && members().all(|path| SAME_EVERYWHERE.contains(&path.extension()));
    platforms.iter().count() > 1 && !(has_one_layout && is_copied)
}

fn chooses_files_by_sdk(stack: &SettingsStack) -> bool {
    let configurations = stack.configurations.values();
    let keys = configurations
        .flat_map(|own| own.settings.keys().chain(own.xcconfig.iter().flat_map(|file| &file.keys)));
    keys.chain(stack.base.keys()).any(|key| key.contains("_SOURCE_FILE_NAMES") && key.contains("sdk="))
}

/// Whether a phase puts files where others find them, and where no entry would.
pub fn writes_outside(graph: &Graph, target: &Target) -> bool {
    let copies_out = |phase: &CopyFiles| {
        matches!(phase.destination, Destination::Absolute | Destination::Products)
            && !phase.install_only
            && !(phase.files.is_empty() && phase.products.is_empty())
    };
    let mut outputs =
        target.scripts.iter().filter(|script| !script.install_only).flat_map(|script| &script.outputs);
    target.copy_files.iter().any(copies_out) || outputs.any(|output| is_for_others(graph, target, output))
}

fn is_for_others(graph: &Graph, target: &Target, output: &str) -> bool {
    if let Some(path) = graph[target.project].resolve(output) {
        let mut resources = target.resources.iter();
        return FileKind::of(&path) != FileKind::Swift
            && !target
                .member_files()
                .any(|file| file.below(&path).is_some() && FileKind::of(file).compiles())
            && !resources.any(|resource| {
                path.below(&resource.path).is_some() || resource.path.below(&path).is_some()
            });
    }
    let (folder, rest) = output.split_once('/').unwrap_or((output, ""));
    let first = rest.split('/').next().unwrap_or(rest);
    let is_own_product = first == target.file_name()
        || ["_PATH", "PRODUCT_NAME", "WRAPPER_NAME"].iter().any(|name| first.contains(name));
    let is_private = ["DERIVED_", "TEMP_", "OBJECT_FILE_DIR", "CODESIGNING_FOLDER_PATH"]
        .iter()
        .any(|name| folder.contains(name));
    !(is_private || (is_own_product && target.product.is_wrapper()))
}
