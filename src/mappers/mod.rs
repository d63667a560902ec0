//! The passes that turn a hashed graph into one that can be printed. They do no I/O.

mod accessors;
mod cached_bundles;
mod cached_search_paths;
mod focus;
pub mod guard;
mod header_maps;
mod link_settings;
mod macros;
mod module_maps;
mod own_targets;
mod package_links;
mod plists;
mod privacy;
mod product_settings;
mod resource_bundles;
mod schemes;
mod search_paths;
mod typed_accessors;
mod wiring;

use std::collections::BTreeSet;
use std::sync::OnceLock;

use rayon::prelude::*;

pub use self::cached_bundles::with_cached_bundles;
pub use self::focus::kept_by_focus;
pub use self::resource_bundles::split_resource_bundles;
use crate::effects::Effect;
use crate::graph::{
    Graph, Linking, NodeId, NodeKind, NodeMap, Platform, PlatformSet, PlistSource, Presence, Settings,
    Source, Target, Use, is_testing_sdk,
};

type Pass = fn(&mut Graph, &Context) -> Vec<Effect>;

/// In order. The first decides what is left in the projects, and the rest work on that.
const PASSES: &[Pass] = &[
    focus::prune_and_replace,
    wiring::wire,
    link_settings::add_link_settings,
    privacy::write_privacy_manifests,
    accessors::add_bundle_accessors,
    typed_accessors::add_typed_accessors,
    module_maps::expose_modules,
    header_maps::keep_headers_includable,
    search_paths::add_search_paths,
    package_links::link_packages,
    cached_search_paths::pass_on_search_paths,
    macros::load_macros,
    product_settings::fit_settings_to_products,
    plists::write_plists,
    schemes::complete_schemes,
];

pub struct Context<'a> {
    order: &'a [NodeId],
    linking: &'a Linking,
    /// What focus and the cache have decided.
    presence: &'a NodeMap<Presence>,
    visible: OnceLock<NodeMap<Vec<Use>>>,
}

pub fn map(
    graph: &mut Graph,
    order: &[NodeId],
    linking: &Linking,
    presence: &NodeMap<Presence>,
) -> Vec<Effect> {
    let context = Context { order, linking, presence, visible: OnceLock::new() };
    PASSES.iter().flat_map(|pass| pass(graph, &context)).collect()
}

impl Context<'_> {
    /// The nodes below a target that its compiler has to be told about. Modules that the workspace
    /// builds are left out: Xcode finds those in its products folder.
    fn visible(&self, graph: &Graph) -> &NodeMap<Vec<Use>> {
        self.visible.get_or_init(|| {
            let compiles =
                |id: NodeId| graph[id].is_in_project() && graph[id].target().is_some_and(Target::has_code);
            let needs_telling = |id: NodeId| match &graph[id].kind {
                NodeKind::Target(target) => {
                    graph[id].binary().is_some()
                        || module_maps::exports_headers(target)
                        || macros::is_macro(target)
                }
                NodeKind::Sdk => is_testing_sdk(&graph[id].name),
                NodeKind::Unmanaged(_) => false,
                NodeKind::Foreign(_) | NodeKind::Prebuilt(_) | NodeKind::Package(_) => true,
            };
            self.linking.visible(graph, self.order, compiles, needs_telling)
        })
    }
}

/// What a pass changes in one target. Passes work these out in parallel, on a graph that stays still.
#[derive(Default)]
struct Patch {
    /// Those of the target.
    platforms: PlatformSet,
    settings: Settings,
    appended: Vec<(&'static str, Vec<String>)>,
    /// The same with an ending on the key, such as `[sdk=macosx*]`: the ending, the key and the elements.
    conditional: BTreeSet<(String, &'static str, Vec<String>)>,
    sources: Vec<Source>,
    info_plist: Option<PlistSource>,
    entitlements: Option<PlistSource>,
    effects: Vec<Effect>,
}

impl Patch {
    fn append(&mut self, key: &'static str, elements: impl IntoIterator<Item = String>) {
        self.appended.push((key, elements.into_iter().collect()));
    }

    /// Appends one argument, which may be several elements, only when building for these platforms.
    fn append_on(&mut self, platforms: PlatformSet, key: &'static str, elements: &[String]) {
        let mut platforms = platforms;
        let on_mac = platforms & PlatformSet::MACS;
        // macOS and Mac Catalyst share an SDK, so only a setting can tell them apart.
        if on_mac.iter().count() == 1 && self.platforms.covers(PlatformSet::MACS) {
            let is_catalyst = if on_mac.contains(Platform::MacCatalyst) { "YES" } else { "NO" };
            self.conditional.insert((format!("_CATALYST_{is_catalyst}"), key, elements.to_vec()));
            let chosen = format!("$({key}_CATALYST_$(IS_MACCATALYST:default=NO))");
            self.conditional.insert(("[sdk=macosx*]".into(), key, vec![chosen]));
            platforms = platforms - on_mac;
        }
        let sdks = platforms.iter().flat_map(Platform::sdks);
        self.conditional.extend(sdks.map(|sdk| (format!("[sdk={sdk}*]"), key, elements.to_vec())));
    }
}

/// Whether this is a vendored or foreign binary for only some of the target's platforms. Another
/// platform's may have the same name, so neither may be on the other's search paths.
fn is_conditional_binary(graph: &Graph, target: &Target, found: &Use) -> bool {
    matches!(graph[found.node].kind, NodeKind::Prebuilt(_) | NodeKind::Foreign(_))
        && !found.platforms.covers(target.platform_set())
}

/// Patches every target that is still in its project.
fn patch_targets(
    graph: &mut Graph,
    patch: impl Fn(&Graph, NodeId, &Target, &mut Patch) + Sync,
) -> Vec<Effect> {
    let targets: Vec<(NodeId, &Target)> =
        graph.targets().filter(|(id, _)| graph[*id].is_in_project()).collect();
    let of_target = |(id, target)| {
        let mut own = Patch { platforms: Target::platform_set(target), ..Patch::default() };
        patch(graph, id, target, &mut own);
        (id, own)
    };
    let patches: Vec<(NodeId, Patch)> = targets.into_par_iter().map(of_target).collect();
    let mut effects = Vec::new();
    for (id, mut patch) in patches {
        let Some(target) = graph[id].target_mut() else { continue };
        target.mapped.settings.append(&mut patch.settings);
        for (key, elements) in patch.appended {
            target.mapped.append(key, elements);
        }
        for (condition, key, elements) in patch.conditional {
            target.mapped.append(format!("{key}{condition}"), elements);
        }
        for source in patch.sources {
            let at = target.sources.partition_point(|other| other.path < source.path);
            target.sources.insert(at, source);
        }
        target.info_plist = patch.info_plist.or(target.info_plist.take());
        target.entitlements = patch.entitlements.or(target.entitlements.take());
        effects.append(&mut patch.effects);
    }
    effects
}

/// Claims these patterns in a folder of every project's `Derived`, so that stale files go.
fn owns(graph: &Graph, folder: &str, patterns: &'static [&'static str]) -> Vec<Effect> {
    graph
        .projects
        .iter()
        .map(|project| Effect::Owns { folder: project.derived().child(folder), patterns })
        .collect()
}
