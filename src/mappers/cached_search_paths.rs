//! A Swift module that is built from source tells its importers where it found the modules that it
//! imports. A cached one cannot, since those would be the paths of another checkout. So its dependents
//! are told here.

use std::collections::{BTreeMap, BTreeSet};

use super::{Context, patch_targets};
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::effects::Effect;
use crate::graph::{
    Evaluator, Graph, NodeId, NodeMap, Place, Platform, Presence, Product, ProjectId, Target, Value,
    quote_word,
};

const MODULES: &str = "SWIFT_INCLUDE_PATHS";
const FRAMEWORKS: &str = "FRAMEWORK_SEARCH_PATHS";
const SYSTEM_MODULES: &str = "SWIFT_SYSTEM_INCLUDE_PATHS";
const SYSTEM_FRAMEWORKS: &str = "SYSTEM_FRAMEWORK_SEARCH_PATHS";
/// Each setting, with the flag that does the same. Of two flags that start alike, the longer is first.
const KINDS: [(&str, &str); 4] =
    [(SYSTEM_MODULES, "-Isystem"), (SYSTEM_FRAMEWORKS, "-Fsystem"), (MODULES, "-I"), (FRAMEWORKS, "-F")];
const FLAGS: &str = "OTHER_SWIFT_FLAGS";
const TESTING: &str = "ENABLE_TESTING_SEARCH_PATHS";

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct SearchPath {
    /// Such as `[config=Debug][sdk=iphoneos*]`. Empty if it always holds.
    condition: String,
    setting: &'static str,
    folder: Folder,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Folder {
    Known(FilePath),
    /// With references that mean the same in every target.
    Spelled(String),
}

pub fn pass_on_search_paths(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let is_cached_module = |id: NodeId| {
        matches!(graph[id].presence, Presence::Replaced(_))
            && graph[id].target().is_some_and(|target| target.product != Product::Macro && target.has_swift())
    };
    let paths =
        NodeMap::in_parallel(
            graph,
            |id| if is_cached_module(id) { of_target(graph, id) } else { Vec::new() },
        );
    if paths.values().all(Vec::is_empty) {
        return Vec::new();
    }
    let visible = context.visible(graph);
    patch_targets(graph, |graph, id, target, patch| {
        let mut needed: BTreeSet<&SearchPath> =
            visible[id].iter().flat_map(|found| &paths[found.node]).collect();
        if needed.is_empty() || !target.has_swift() {
            return;
        }
        let own = of_target(graph, id);
        needed.retain(|path| !own.contains(path));
        for SearchPath { condition, setting, folder } in needed {
            let element = quote_word(&folder.spelled(graph, target.project));
            if condition.is_empty() {
                patch.append(setting, [element]);
            } else {
                patch.conditional.insert((condition.clone(), setting, vec![element]));
            }
        }
    })
}

impl Folder {
    fn spelled(&self, graph: &Graph, project: ProjectId) -> String {
        match self {
            Self::Known(path) => graph.setting_path(project, path),
            Self::Spelled(text) => text.clone(),
        }
    }
}

/// Those that the user's settings give. What forge adds for dependencies, it adds for dependents too.
fn of_target(graph: &Graph, id: NodeId) -> Vec<SearchPath> {
    let sdks = graph[id].target().map(Target::platform_set).unwrap_or_default();
    let sdks = sorted(sdks.iter().flat_map(Platform::sdks).copied());
    let mut builds: BTreeMap<(&'static str, Folder), Vec<(&str, &str)>> = BTreeMap::new();
    for settings in graph.settings_in_each(id) {
        if !KINDS.iter().map(|kind| kind.0).chain([FLAGS, TESTING]).any(|name| settings.is_set(name)) {
            continue;
        }
        for &sdk in &sdks {
            for found in sorted(in_build(&settings.clone().for_sdk(sdk))) {
                builds.entry(found).or_default().push((settings.configuration(), sdk));
            }
        }
    }
    let mut paths = Vec::new();
    for ((setting, folder), builds) in builds {
        let condition = |&(configuration, sdk): &(&str, &str)| {
            let in_all_configurations =
                builds.iter().filter(|it| it.1 == sdk).count() == graph.configurations.len();
            let for_all_sdks = builds.iter().filter(|it| it.0 == configuration).count() == sdks.len();
            match (in_all_configurations, for_all_sdks) {
                _ if builds.len() == sdks.len() * graph.configurations.len() => String::new(),
                (true, _) => format!("[sdk={sdk}*]"),
                (false, true) => format!("[config={configuration}]"),
                (false, false) => format!("[config={configuration}][sdk={sdk}*]"),
            }
        };
        for condition in sorted(builds.iter().map(condition)) {
            paths.push(SearchPath { condition, setting, folder: folder.clone() });
        }
    }
    paths
}

fn in_build(settings: &Evaluator) -> Vec<(&'static str, Folder)> {
    let words = |name| if settings.is_set(name) { settings.words(name) } else { Vec::new() };
    let mut values: Vec<(&'static str, Value)> = Vec::new();
    for (setting, _) in KINDS {
        values.extend(words(setting).into_iter().map(|word| (setting, word)));
    }
    let mut flags = words(FLAGS).into_iter();
    while let Some(flag) = flags.next() {
        // What goes to Clang is not passed on from source either.
        if matches!(flag.known(), Some("-Xcc" | "-Xlinker")) {
            flags.next();
        } else if let Some((setting, rest)) =
            KINDS.iter().find_map(|it| Some((it.0, flag.strip_prefix(it.1)?)))
        {
            values.extend(
                if rest.is_empty() { flags.next() } else { Some(rest) }.map(|value| (setting, value)),
            );
        }
    }
    let mut found = Vec::new();
    for (setting, value) in values {
        // A target's derived files are gone with it.
        let is_private = |name: &str| {
            ["DERIVED_", "TEMP_", "OBJECT_FILE_DIR", "inherited"].iter().any(|it| name.contains(it))
        };
        match settings.place(&value) {
            Place::Checkout(path) | Place::Machine(path) => found.push((setting, Folder::Known(path))),
            Place::Xcode { setting: name, .. } | Place::Unknown(name) if !is_private(&name) => {
                found.push((setting, Folder::Spelled(value.to_string())));
            }
            Place::Xcode { .. } | Place::Unknown(_) | Place::Nowhere => {}
        }
    }
    if settings.flag(TESTING, false) == Some(true) {
        found.push((FRAMEWORKS, Folder::Spelled("$(PLATFORM_DIR)/Developer/Library/Frameworks".into())));
        found.push((MODULES, Folder::Spelled("$(PLATFORM_DIR)/Developer/usr/lib".into())));
    }
    found
}
