//! Whether one cache entry can stand for all that building a target does.

use std::sync::Arc;

use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{
    CopyFiles, Evaluator, Graph, NodeId, PackageState, Place, PlatformSet, Product, Resource, Target, Value,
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
pub fn differs_by_destination(graph: &Graph, id: NodeId, target: &Target) -> bool {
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
        || target.all_scripts().next().is_some()
        || target.copy_files.iter().any(|phase| !phase.products.is_empty())
        || graph.settings_in_each(id).any(|settings| chooses_files_by_sdk(&settings, target))
    {
        return true;
    }
    let is_shared = |resource: &Resource| {
        resource.platforms.covers(platforms)
            && (resource.folder || SAME_EVERYWHERE.contains(&resource.path.extension()))
    };
    // A Mac's bundles keep everything in `Contents`, and the others' are flat.
    let macs = PlatformSet::MACS;
    let has_one_layout = macs.covers(platforms) || (macs & platforms).is_empty();
    let is_copied = target.sources.is_empty()
        && resources().all(is_shared)
        && members().all(|path| SAME_EVERYWHERE.contains(&path.extension()));
    platforms.iter().count() > 1 && !(has_one_layout && is_copied)
}

fn chooses_files_by_sdk(settings: &Evaluator, target: &Target) -> bool {
    let differs = |name: &str| {
        let sdks = target.platforms.keys().flat_map(|platform| platform.sdks());
        sorted(sdks.map(|sdk| settings.clone().for_sdk(sdk).values(name))).len() > 1
    };
    differs("EXCLUDED_SOURCE_FILE_NAMES") || differs("INCLUDED_SOURCE_FILE_NAMES")
}

/// Whether the target merges libraries or can be merged. Xcode merges only what it builds.
pub fn takes_part_in_merging(graph: &Graph, id: NodeId) -> bool {
    graph.settings_in_each(id).any(|settings| {
        let may_be_on = |name| settings.is_set(name) && settings.flag(name, false) != Some(false);
        may_be_on("MERGEABLE_LIBRARY")
            || may_be_on("MAKE_MERGEABLE")
            || merges_other_than(&settings, &["", "none"])
    })
}

/// Whether Xcode may make the target's direct dynamic dependencies mergeable.
pub fn merges_dependencies(graph: &Graph, id: NodeId) -> bool {
    graph.settings_in_each(id).any(|settings| merges_other_than(&settings, &["", "none", "manual"]))
}

fn merges_other_than(settings: &Evaluator, kinds: &[&str]) -> bool {
    const NAME: &str = "MERGED_BINARY_TYPE";
    settings.is_set(NAME)
        && settings.values(NAME).iter().any(|it| it.known().is_none_or(|kind| !kinds.contains(&kind)))
}

/// Whether packages that Xcode resolves may have resources or C modules. Of a remote one, nothing is known.
pub fn may_hold_more_than_swift(state: &PackageState) -> bool {
    let is_plain = |(folder, files): &(FilePath, Arc<[FilePath]>)| {
        let is_beside_manifest =
            |path: &FilePath| path.parent() == *folder && matches!(path.extension(), "" | "md");
        files.iter().all(|path| FileKind::of(path) == FileKind::Swift || is_beside_manifest(path))
    };
    !(state.pins.is_empty() && state.local.iter().all(is_plain))
}

/// Whether a phase puts files where others find them, and where no entry would.
pub fn writes_outside(graph: &Graph, id: NodeId, target: &Target) -> bool {
    let is_set = |name: &str| graph.settings_in_each(id).any(|settings| settings.is_set(name));
    let copies_out = |phase: &CopyFiles| {
        phase.destination.may_leave(&phase.subpath, target.product, &is_set)
            && !phase.install_only
            && !(phase.files.is_empty() && phase.products.is_empty())
    };
    if target.copy_files.iter().any(copies_out) {
        return true;
    }
    for output in
        target.all_scripts().filter(|script| !script.install_only).flat_map(|script| &script.outputs)
    {
        for settings in graph.settings_in_each(id) {
            if settings.expand(output).iter().any(|value| is_for_others(&settings, target, value)) {
                return true;
            }
        }
    }
    false
}

fn is_for_others(settings: &Evaluator, target: &Target, output: &Value) -> bool {
    match settings.place(output) {
        Place::Checkout(path) | Place::Machine(path) => !is_built_into(target, &path),
        Place::Xcode { setting, rest } => {
            let is_private = ["DERIVED_", "TEMP_", "OBJECT_FILE_DIR", "CODESIGNING_FOLDER_PATH"]
                .iter()
                .any(|name| setting.contains(name));
            // Settings such as CONTENTS_FOLDER_PATH start with the product's own folder.
            let first = rest.split('/').next().unwrap_or_default();
            let is_own_product = first.ends_with("_PATH)")
                || settings.values("FULL_PRODUCT_NAME").iter().any(|name| name.to_string() == first);
            !(is_private || (is_own_product && target.product.is_wrapper()))
        }
        Place::Unknown(_) => true,
        Place::Nowhere => false,
    }
}

/// Whether what a script writes at `path` ends up in the target's own product.
fn is_built_into(target: &Target, path: &FilePath) -> bool {
    let is_compiled = |file: &FilePath| file.below(path).is_some() && FileKind::of(file).compiles();
    let overlaps =
        |resource: &Resource| path.below(&resource.path).is_some() || resource.path.below(path).is_some();
    FileKind::of(path) == FileKind::Swift
        || target.member_files().any(is_compiled)
        || target.resources.iter().any(overlaps)
}
