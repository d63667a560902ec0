//! Makes C modules importable by everything above them, through one module map for each consumer.
//!
//! A target from the cache is described by the same files in the checkout as one built from source.
//! They went into its hash, so they are the ones it was built with.

use super::{Context, Patch, is_conditional_binary, owns, patch_targets};
use crate::base::derived::MODULE_MAPS;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::effects::Effect;
use crate::graph::{
    Graph, HeaderFolder, ModuleMap, NodeId, NodeMap, NodeSet, PlatformSet, Presence, Target, identifier,
    quote_word, quoted,
};

const FOLDER: &str = MODULE_MAPS.folder;

pub fn exports_headers(target: &Target) -> bool {
    !target.exported_header_folders.is_empty()
        || target.module_map.as_ref().is_some_and(|map| !matches!(map, ModuleMap::Framework(_)))
}

pub fn expose_modules(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let visible = context.visible(graph);
    let exports = NodeMap::new(graph, |id| Exports::of(graph, id));
    let mut effects = patch_targets(graph, |graph, id, target, patch| {
        if target.imports_underlying_module {
            patch.append("OTHER_SWIFT_FLAGS", ["-import-underlying-module".to_owned()]);
        }
        let own = &exports[id];
        let mut below: Vec<&Exports> = Vec::new();
        for found in &visible[id] {
            match &exports[found.node] {
                theirs if theirs.is_empty() => {}
                theirs if is_conditional_binary(graph, target, found) => {
                    theirs.expose_on(found.platforms, graph, target, patch)
                }
                theirs => below.push(theirs),
            }
        }
        let spelled = |path: &FilePath| quote_word(&graph.setting_path(target.project, path));
        // Its own headers come first, so that a dependency's of the same name cannot shadow them.
        let searched = searched_already(graph, id, &below);
        let others = sorted(below.iter().flat_map(|found| &found.header_folders));
        let others = others
            .into_iter()
            .filter(|folder| !target.exported_header_folders.contains(folder) && !searched.contains(folder));
        patch.append("HEADER_SEARCH_PATHS", target.exported_header_folders.iter().chain(others).map(spelled));
        for HeaderFolder { path, condition } in
            below.iter().flat_map(|found| &found.conditional_header_folders)
        {
            patch.conditional.insert((condition.clone(), "HEADER_SEARCH_PATHS", vec![spelled(path)]));
        }
        patch.append(
            "SWIFT_INCLUDE_PATHS",
            sorted(below.iter().flat_map(|found| &found.swift_folder)).into_iter().map(spelled),
        );
        if own.module.is_some() {
            // Its own headers are included as text, and Xcode makes no second module of them.
            patch.append("OTHER_CFLAGS", [format!("-fmodule-name={}", graph.module_name(id))]);
            patch.settings.insert("DEFINES_MODULE".into(), "NO".into());
        }
        let own_module = own.module.as_ref().filter(|_| target.has_swift());
        let modules = sorted(below.iter().flat_map(|found| &found.module).chain(own_module));
        if !modules.is_empty() {
            add_dependencies_map(graph, id, target, &modules, patch);
        }
    });
    let is_used = |id: NodeId| !matches!(graph[id].presence, Presence::Pruned);
    let mut used = NodeSet::matching(graph, is_used);
    used.extend(visible.values().flatten().map(|found| found.node));
    effects.extend(
        graph
            .targets()
            .filter(|(id, _)| used.contains(*id))
            .filter_map(|(id, target)| generated_map(graph, id, target)),
    );
    effects.extend(owns(graph, FOLDER, MODULE_MAPS.patterns));
    effects
}

/// What a node asks of the compilers above it.
#[derive(Default)]
struct Exports {
    /// The name and the map of its Clang module.
    module: Option<(String, FilePath)>,
    header_folders: Vec<FilePath>,
    /// Those for only some configurations or SDKs.
    conditional_header_folders: Vec<HeaderFolder>,
    swift_folder: Option<FilePath>,
}

impl Exports {
    fn of(graph: &Graph, id: NodeId) -> Self {
        let mut exports = Self::default();
        if let Some(binary) = graph[id].binary() {
            exports.header_folders.extend(binary.public_headers.clone());
            exports.swift_folder = binary.module_map.as_ref().map(FilePath::parent);
            let map = binary.module_map.clone().filter(|map| map.extension() != "swiftmodule");
            let name = if graph[id].project().is_some() {
                &graph[id].name
            } else {
                binary.path.stem().trim_start_matches("lib")
            };
            exports.module = map.map(|map| (identifier(name), map));
        }
        if let Some(target) = graph[id].target() {
            for folder in graph.exported_header_folders(id) {
                if folder.condition.is_empty() {
                    exports.header_folders.push(folder.path);
                } else {
                    exports.conditional_header_folders.push(folder);
                }
            }
            let map = match &target.module_map {
                Some(ModuleMap::Plain(path)) => Some(path.clone()),
                Some(ModuleMap::UmbrellaHeader(_) | ModuleMap::UmbrellaFolder(_)) => {
                    Some(generated_path(graph, id, target))
                }
                Some(ModuleMap::Framework(_)) | None => None,
            };
            exports.module = map.map(|map| (graph.module_name(id), map));
        }
        exports
    }

    fn expose_on(&self, platforms: PlatformSet, graph: &Graph, target: &Target, patch: &mut Patch) {
        let spelled = |path| graph.setting_path(target.project, path);
        for folder in &self.header_folders {
            patch.append_on(platforms, "HEADER_SEARCH_PATHS", &[quote_word(&spelled(folder))]);
        }
        if let Some(folder) = &self.swift_folder {
            patch.append_on(platforms, "SWIFT_INCLUDE_PATHS", &[quote_word(&spelled(folder))]);
        }
        if let Some((_, map)) = &self.module {
            let flags = ["-Xcc".to_owned(), format!("-fmodule-map-file={}", quoted(&spelled(map)))];
            patch.append_on(platforms, "OTHER_CFLAGS", &flags[1..]);
            patch.append_on(platforms, "OTHER_SWIFT_FLAGS", &flags);
        }
    }

    fn is_empty(&self) -> bool {
        self.module.is_none()
            && self.header_folders.is_empty()
            && self.conditional_header_folders.is_empty()
            && self.swift_folder.is_none()
    }
}

/// The folders that a target searches in every build without forge's help.
fn searched_already(graph: &Graph, id: NodeId, dependencies: &[&Exports]) -> Vec<FilePath> {
    if dependencies.is_empty() || !graph.settings_in_each(id).all(|it| it.is_set("HEADER_SEARCH_PATHS")) {
        return Vec::new();
    }
    let always = graph.searched_header_folders(id).into_iter().filter(|folder| folder.condition.is_empty());
    always.map(|folder| folder.path).collect()
}

fn add_dependencies_map(
    graph: &Graph,
    id: NodeId,
    target: &Target,
    modules: &[&(String, FilePath)],
    patch: &mut Patch,
) {
    let line = |(name, map): &&(String, FilePath)| {
        format!("extern module {name} {}\n", quoted(map.absolute(&graph.root).as_str()))
    };
    let path =
        graph[target.project].derived().child(FOLDER).child(&format!("{}-deps.modulemap", graph[id].name));
    let flag = format!("-fmodule-map-file={}", quoted(&graph.setting_path(target.project, &path)));
    patch.append("OTHER_CFLAGS", [flag.clone()]);
    patch.append("OTHER_SWIFT_FLAGS", ["-Xcc".to_owned(), flag]);
    patch.effects.push(Effect::file(path, modules.iter().map(line).collect::<String>()));
}

fn generated_path(graph: &Graph, id: NodeId, target: &Target) -> FilePath {
    graph[target.project].derived().child(FOLDER).child(&format!("{}-generated.modulemap", graph[id].name))
}

fn generated_map(graph: &Graph, id: NodeId, target: &Target) -> Option<Effect> {
    let (keyword, path) = match target.module_map.as_ref()? {
        ModuleMap::UmbrellaHeader(path) => ("umbrella header", path),
        ModuleMap::UmbrellaFolder(path) => ("umbrella", path),
        ModuleMap::Plain(_) | ModuleMap::Framework(_) => return None,
    };
    let umbrella = quoted(path.absolute(&graph.root).as_str());
    let text = format!("module {} {{\n    {keyword} {umbrella}\n    export *\n}}\n", graph.module_name(id));
    Some(Effect::file(generated_path(graph, id, target), text))
}
