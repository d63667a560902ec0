//! Leaves out the settings that forge supplies, so that each setting ends up with the value it had.
//!
//! What forge supplies is asked of the renderer, with a graph that has only what it looks at.

mod configurations;
pub mod defaults;
mod identity;
mod platforms;
mod reduce;

use std::collections::{BTreeMap, BTreeSet};

pub use self::configurations::{complete, unite};
pub use self::identity::{Identity, Names, platforms as platforms_in};
pub use self::platforms::{add_catalyst, host, recent_version};
use self::reduce::Reduction;
pub use self::reduce::normal;
use super::Member;
use super::description::{Item, Levels, Project, Target};
use super::repairs::Repairs;
use super::xcconfigs::Xcconfigs;
use crate::base::path::FilePath;
use crate::graph::{
    self, Configuration, Evaluator, Graph, Node, NodeId, NodeKind, Platform, PlistSource, ProjectId,
    Settings, SettingsStack, Variant, setting_name,
};
use crate::xcode;

/// Settings by configuration.
pub type Tables = BTreeMap<String, Settings>;

/// What the manifest says of a project's or a target's settings.
#[derive(Clone, Default)]
pub struct Reduced {
    pub tables: Tables,
    pub xcode_defaults: BTreeSet<String>,
}

/// One for each target, in order.
pub fn identities(project: &Project, xcconfigs: &Xcconfigs) -> Vec<Identity> {
    let mut names: Vec<&String> = project.configurations.keys().collect();
    names.sort_by_key(|name| *name != "Release");
    let identity = |target: &Target| {
        let stack = |name| add_levels(graph::Levels::new(name), project, target, xcconfigs);
        let stacks: Vec<graph::Levels> = names.iter().map(|name| stack(name.as_str())).collect();
        let in_xcconfig = |key: &str| {
            target
                .levels
                .values()
                .any(|level| xcconfigs.defines(level, key) && !level.settings.contains_key(key))
        };
        let names = Names { project: &project.name, target: Some(&target.name) };
        Identity::of(target, names, &stacks, in_xcconfig, &xcconfigs.scan)
    };
    let mut identities: Vec<Identity> = project.targets.iter().map(identity).collect();
    platforms::fill_in(project, &mut identities);
    identities
}

/// Lays the project's and the target's levels over `levels`, for its configuration.
pub fn add_levels<'a>(
    mut levels: graph::Levels<'a>,
    project: &'a Project,
    target: &'a Target,
    xcconfigs: &Xcconfigs,
) -> graph::Levels<'a> {
    let name = Evaluator::of_levels(levels.clone()).configuration();
    for level in project.levels.get(name).into_iter().chain(target.levels.get(name)) {
        levels = xcconfigs.add_level(levels, level);
    }
    levels
}

/// The project's settings, and each target's.
pub fn reduce(member: &Member, repairs: &Repairs) -> (Reduced, Vec<Reduced>) {
    let mut graph = probe(member);
    let verbatim: Vec<_> = member.project.targets.iter().map(|it| repairs.verbatim_in(&it.name)).collect();
    // A setting that forge must not supply in one configuration has to be written in the others.
    let mut project = Reduced::default();
    while reduce_project(member, &mut graph, &mut project) {}
    let mut targets = vec![Reduced::default(); verbatim.len()];
    for ((reduced, target), keys) in targets.iter_mut().zip(&member.project.targets).zip(&verbatim) {
        let is_replaced = |key: &&String| {
            target.levels.values().all(|it| it.settings.get(*key).is_some_and(|it| !it.inherits()))
        };
        reduced.xcode_defaults.extend(keys.iter().filter(|key| !is_replaced(key)).cloned());
    }
    while reduce_targets(member, &mut graph, &verbatim, &mut targets) {}
    (project, targets)
}

/// Says whether it found more to leave to Xcode.
fn reduce_project(member: &Member, graph: &mut Graph, reduced: &mut Reduced) -> bool {
    let Member { project, xcconfigs, .. } = member;
    let (of_xcode, known) = (defaults::of_xcode(None), reduced.xcode_defaults.len());
    graph.projects[0].xcode_defaults.clone_from(&reduced.xcode_defaults);
    for configuration in graph.configurations.clone() {
        let (name, level) = (&configuration.name, &project.levels[&configuration.name]);
        graph.projects[0].settings.configurations.entry(name.clone()).or_default().settings.clear();
        let supplied = xcode::project_settings(&graph[ProjectId::ROOT], &configuration);
        let below = graph::Levels::new(name).with_table(&of_xcode).with_file(xcconfigs.of(level));
        let is_replaced_by_all = |key: &String| {
            let replaces =
                |target: &Target| target.levels[name].settings.get(key).is_some_and(|it| !it.inherits());
            !level.settings.contains_key(key) && project.targets.iter().all(replaces)
        };
        let keys = level.settings.keys().chain(supplied.keys());
        let (settings, unwanted) = Reduction {
            original: &below.clone().with_table(&level.settings),
            own: &level.settings,
            below: below.clone(),
            supplied: &supplied,
            verbatim: &BTreeSet::new(),
            lacks_xcconfig: xcconfigs.is_incomplete(level),
            names: Names { project: &project.name, target: None },
        }
        .of(keys.filter(|key| !is_said_by_targets(key) && !is_replaced_by_all(key)).collect());
        graph.projects[0]
            .settings
            .configurations
            .entry(name.clone())
            .or_default()
            .settings
            .clone_from(&settings);
        reduced.tables.insert(name.clone(), settings);
        reduced.xcode_defaults.extend(unwanted);
    }
    reduced.xcode_defaults.len() > known
}

/// Says whether it found more to leave to Xcode.
fn reduce_targets(
    member: &Member,
    graph: &mut Graph,
    verbatim: &[BTreeSet<String>],
    all: &mut [Reduced],
) -> bool {
    let Member { project, identities, xcconfigs } = member;
    let count = |all: &[Reduced]| all.iter().map(|it| it.xcode_defaults.len()).sum::<usize>();
    let known = count(all);
    for (model, reduced) in graph.nodes.iter_mut().filter_map(Node::target_mut).zip(all.iter()) {
        model.overrides.xcode_defaults.clone_from(&reduced.xcode_defaults);
    }
    for configuration in &graph.configurations {
        let (name, level) = (&configuration.name, &project.levels[&configuration.name]);
        let written = xcode::project_settings(&graph[ProjectId::ROOT], configuration);
        for (index, mut supplied) in xcode::target_settings(graph, configuration).into_iter().enumerate() {
            let (target, identity) = (&project.targets[index], &identities[index]);
            let (own, of_xcode) = (&target.levels[name], defaults::of_xcode(Some(target.product)));
            let bottom = graph::Levels::new(name).with_table(&of_xcode);
            let original = add_levels(bottom.clone(), project, target, xcconfigs);
            // Without a file, the setting is what keeps forge from writing an Info.plist of its own.
            if original.written("INFOPLIST_FILE").is_none() && target.info_plist.is_none() {
                supplied.remove("GENERATE_INFOPLIST_FILE");
            }
            let dropped = level.settings.keys().filter(|key| is_said_by_targets(key));
            let keys = own.settings.keys().chain(supplied.keys()).chain(dropped);
            let is_restated = |key: &str| defaults::only_restates(key, identity) && !original.sets(key);
            let (settings, unwanted) = Reduction {
                original: &original,
                own: &own.settings,
                below: bottom
                    .with_file(xcconfigs.of(level))
                    .with_table(&written)
                    .with_file(xcconfigs.of(own)),
                supplied: &supplied,
                verbatim: &verbatim[index],
                lacks_xcconfig: xcconfigs.is_incomplete(own) || xcconfigs.is_incomplete(level),
                names: Names { project: &project.name, target: Some(&target.name) },
            }
            .of(keys
                .filter(|key| matters(setting_name(key), target, identity) && !is_restated(key))
                .collect());
            all[index].tables.insert(name.clone(), settings);
            all[index].xcode_defaults.extend(unwanted);
        }
    }
    count(all) > known
}

/// Project-level settings that every target will repeat in its own keys.
fn is_said_by_targets(key: &str) -> bool {
    matches!(key, "SDKROOT" | "SUPPORTED_PLATFORMS" | "PRODUCT_NAME")
        || Platform::ALL.iter().any(|&it| it.deployment_setting() == key)
}

/// Whether the setting has any effect on the target, and is not a table in its manifest.
pub fn matters(key: &str, target: &Target, identity: &Identity) -> bool {
    let is_deployment = |platform: &Platform| platform.deployment_setting() == key;
    match key {
        "MACOSX_DEPLOYMENT_TARGET" if identity.platforms.contains_key(&Platform::MacCatalyst) => true,
        _ if Platform::ALL.iter().any(is_deployment) => identity.platforms.keys().any(is_deployment),
        "SUPPORTS_MACCATALYST" => identity.platforms.contains_key(&Platform::Ios),
        "INFOPLIST_FILE" => target.info_plist.is_none(),
        "CODE_SIGN_ENTITLEMENTS" => target.entitlements.is_none(),
        _ => true,
    }
}

fn probe(member: &Member) -> Graph {
    let Member { project, identities, xcconfigs } = *member;
    let files_of = |levels: &Levels| {
        let mut stack = SettingsStack::default();
        for (name, level) in levels {
            stack.configurations.entry(name.clone()).or_default().xcconfig = xcconfigs.of(level);
        }
        stack
    };
    let mut graph = Graph::new("/".into(), project.name.clone());
    let configuration = |(name, variant): (&String, &Option<Variant>)| Configuration {
        name: name.clone(),
        variant: variant.unwrap_or(Variant::Release),
    };
    graph.configurations = project.configurations.iter().map(configuration).collect();
    let root = graph::Project::new(project.name.clone(), FilePath::root());
    graph.add_project(graph::Project { settings: files_of(&project.levels), ..root });
    for (target, identity) in project.targets.iter().zip(identities) {
        let mut model = graph::Target::new(ProjectId::ROOT, identity.product, identity.product_name.clone());
        // The loader makes one up where the manifest has none.
        model.bundle_id = identity.bundle_id.clone().unwrap_or_else(|| target.name.clone());
        model.platforms = identity.platforms.clone();
        model.info_plist = identity.info_plist.clone().map(PlistSource::File);
        model.entitlements = identity.entitlements.clone().map(PlistSource::File);
        model.bridging_header = identity.bridging_header.clone();
        model.settings = files_of(&target.levels);
        let is_used = |(app, _): &(&Target, &Identity)| {
            target.uses.iter().any(|it| matches!(&it.item, Item::Target(name) if *name == app.name))
        };
        if let Some(name) = host(identity, project.targets.iter().zip(identities).filter(is_used)) {
            let index = project.targets.iter().position(|app| app.name == name);
            model.mapped.wiring.host = index.map(|index| NodeId(index as u32));
        }
        graph.add(Node::new(&target.name, NodeKind::Target(Box::new(model))));
    }
    graph
}
