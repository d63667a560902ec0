//! Tells compilers, the linker and the loader where prebuilt binaries lie.

use rustc_hash::FxHashMap;

use super::{Context, Patch, is_conditional_binary, owns, patch_targets};
use crate::base::derived::SEARCH_PATHS;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::effects::Effect;
use crate::graph::{
    Binary, BinaryForm, Graph, Linkage, NodeId, NodeKind, NodeMap, Product, Target, Use, is_testing_sdk,
    quote_word, quoted,
};

const FOLDER: &str = SEARCH_PATHS.folder;
/// From this many folders on, they go into a file: Xcode passes every setting to every script and
/// tool, and a long list overflows the system's limit on arguments.
const RESPONSE_FILE_FROM: usize = 20;

/// A binary and its folder, which many consumers share.
struct Place<'a> {
    binary: &'a Binary,
    folder: FilePath,
}

pub fn add_search_paths(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let visible = context.visible(graph);
    let binaries = NodeMap::new(graph, |id| graph[id].binary().cloned());
    let places = NodeMap::new(graph, |id| {
        binaries[id].as_ref().map(|binary| Place { binary, folder: binary.path.parent() })
    });
    let mut effects = patch_targets(graph, |graph, id, target, patch| {
        let uses = visible[id].iter().chain(&target.mapped.wiring.links);
        let (conditional, everywhere): (Vec<&Use>, Vec<&Use>) =
            uses.partition(|found| is_conditional_binary(graph, target, found));
        for found in conditional {
            add_conditional_paths(graph, target, found, patch);
        }
        let reached = sorted(everywhere.iter().map(|found| found.node));
        if reached
            .iter()
            .any(|&id| matches!(graph[id].kind, NodeKind::Sdk) && is_testing_sdk(&graph[id].name))
        {
            patch.settings.insert("ENABLE_TESTING_SEARCH_PATHS".into(), "YES".into());
            patch.append(
                "FRAMEWORK_SEARCH_PATHS",
                ["$(PLATFORM_DIR)/Developer/Library/Frameworks".to_owned()],
            );
        }
        let reached: Vec<&Place> = reached.iter().filter_map(|&id| places[id].as_ref()).collect();
        let spelled = |folder: &FilePath| quote_word(&graph.setting_path(target.project, folder));
        let folders = |wanted: &dyn Fn(&Binary) -> bool| {
            sorted(reached.iter().filter(|place| wanted(place.binary)).map(|place| &place.folder))
        };

        patch.append(
            "LIBRARY_SEARCH_PATHS",
            folders(&|binary| binary.form == BinaryForm::Library).into_iter().map(spelled),
        );
        let framework_folders = folders(&is_framework);
        if framework_folders.len() < RESPONSE_FILE_FROM {
            patch.append("FRAMEWORK_SEARCH_PATHS", framework_folders.into_iter().map(spelled));
        } else {
            add_response_file(graph, id, target, &framework_folders, patch);
            add_swift_flags(graph, id, target, &reached, patch);
        }
        // A plug-in cannot count on its host's runpaths to reach the frameworks that it carries.
        if target.product == Product::Bundle && !target.mapped.wiring.embeds.is_empty() {
            patch.append("LD_RUNPATH_SEARCH_PATHS", ["@loader_path/../Frameworks".to_owned()]);
        }
        if runs_in_place(target) {
            let beside = (!target.product.is_wrapper()).then(|| "@executable_path".to_owned());
            patch.append(
                "LD_RUNPATH_SEARCH_PATHS",
                beside.into_iter().chain(folders(&is_loaded_where_it_lies).into_iter().map(spelled)),
            );
        }
    });
    effects.extend(owns(graph, FOLDER, SEARCH_PATHS.patterns));
    effects
}

fn add_conditional_paths(graph: &Graph, target: &Target, found: &Use, patch: &mut Patch) {
    let Some(binary) = graph[found.node].binary() else { return };
    let folder = [quote_word(&graph.setting_path(target.project, &binary.path.parent()))];
    let key = if is_framework(binary) { "FRAMEWORK_SEARCH_PATHS" } else { "LIBRARY_SEARCH_PATHS" };
    patch.append_on(found.platforms, key, &folder);
    if runs_in_place(target) && is_loaded_where_it_lies(binary) {
        patch.append_on(found.platforms, "LD_RUNPATH_SEARCH_PATHS", &folder);
    }
}

/// Xcode unpacks an xcframework into the products folder, but leaves other binaries where they are.
fn is_loaded_where_it_lies(binary: &Binary) -> bool {
    binary.linkage == Linkage::Dynamic && binary.form != BinaryForm::XcFramework
}

fn is_framework(binary: &Binary) -> bool {
    matches!(binary.form, BinaryForm::Framework | BinaryForm::XcFramework)
}

/// Whether the target loads dynamic code that nothing embeds for it.
fn runs_in_place(target: &Target) -> bool {
    match target.product {
        Product::UnitTests => target.mapped.wiring.host.is_none(),
        product => matches!(product, Product::CommandLineTool | Product::Macro),
    }
}

/// Build settings are not expanded inside a response file, so its paths are absolute.
fn add_response_file(graph: &Graph, id: NodeId, target: &Target, folders: &[&FilePath], patch: &mut Patch) {
    let mut text = String::new();
    for folder in folders {
        text.extend(["-F", &quoted(folder.absolute(&graph.root).as_str()), "\n"]);
    }
    let path = graph[target.project].derived().child(FOLDER).child(&format!("{}.resp", graph[id].name));
    let flag = quoted(&format!("@{}", graph.setting_path(target.project, &path)));
    patch.append("OTHER_CFLAGS", [flag.clone()]);
    patch.append("OTHER_LDFLAGS", [flag]);
    patch.effects.push(Effect::file(path, text));
}

/// Swift's driver mishandles response files, so frameworks are gathered in one folder of symlinks.
/// An xcframework cannot be linked to like that, and neither can two frameworks of one name.
fn add_swift_flags(graph: &Graph, id: NodeId, target: &Target, reached: &[&Place], patch: &mut Patch) {
    let mut uses_of_name: FxHashMap<&str, usize> = FxHashMap::default();
    for place in reached.iter().filter(|place| place.binary.form == BinaryForm::Framework) {
        *uses_of_name.entry(place.binary.path.name()).or_default() += 1;
    }
    let frameworks = reached.iter().copied().filter(|place| is_framework(place.binary));
    let (gathered, apart): (Vec<&Place>, Vec<&Place>) =
        frameworks.partition(|place| uses_of_name.get(place.binary.path.name()) == Some(&1));
    let folder = graph[target.project].derived().child(FOLDER).child("Swift").child(&graph[id].name);
    for Place { binary, .. } in &gathered {
        let path = folder.child(binary.path.name());
        patch.effects.push(Effect::Symlink { path, target: binary.path.absolute(&graph.root).into() });
    }
    let first = (!gathered.is_empty()).then_some(&folder);
    let folders = first.into_iter().chain(sorted(apart.iter().map(|place| &place.folder)));
    patch.append(
        "OTHER_SWIFT_FLAGS",
        folders.flat_map(|folder| ["-F".to_owned(), quoted(&graph.setting_path(target.project, folder))]),
    );
}
