//! Leaves out the settings that forge supplies, so that each setting ends up with the value it had.
//!
//! What forge supplies is asked of the renderer, with a graph that has only what it looks at.

mod configurations;
mod identity;
mod reduce;

use std::collections::{BTreeMap, BTreeSet};

pub use self::configurations::complete;
pub use self::identity::Identity;
use self::identity::Names;
use self::reduce::Reduction;

use super::description::{Item, Levels, Project, Target};
use super::notes::Notes;
use super::xcconfigs::Xcconfigs;
use crate::base::path::FilePath;
use crate::graph::{
    self, Configuration, Graph, Node, NodeId, NodeKind, Platform, PlistSource, Product, ProjectId, Settings,
    SettingsStack, Variant,
};
use crate::scan::Scan;
use crate::xcode;

/// Settings by configuration.
pub type Tables = BTreeMap<String, Settings>;

pub struct Reduced {
    pub project: Tables,
    pub targets: Vec<Tables>,
    /// The settings that forge gives some target, or that have conditions.
    pub overridden: BTreeSet<String>,
}

/// One for each target, in order.
pub fn identities(project: &Project, xcconfigs: &Xcconfigs, scan: &Scan, notes: &mut Notes) -> Vec<Identity> {
    let mut names: Vec<&String> = project.configurations.keys().collect();
    names.sort_by_key(|name| *name != "Release");
    let identity = |target: &Target| {
        let stacks: Vec<graph::Levels> =
            names.iter().map(|name| original(project, target, name, xcconfigs)).collect();
        let in_xcconfig = |key: &str| {
            target
                .levels
                .values()
                .any(|level| xcconfigs.defines(level, key) && !level.settings.contains_key(key))
        };
        Identity::of(
            target,
            Names { project: &project.name, target: Some(&target.name) },
            &stacks,
            in_xcconfig,
            scan,
        )
    };
    let mut identities: Vec<Identity> = project.targets.iter().map(identity).collect();
    let mut newest: BTreeMap<Platform, String> = BTreeMap::new();
    let numbers = |version: &str| version.split('.').map(|it| it.parse().unwrap_or(0)).collect::<Vec<u32>>();
    for (platform, version) in identities.iter().flat_map(|it| &it.platforms).filter(|(_, it)| !it.is_empty())
    {
        let known = newest.entry(*platform).or_default();
        if numbers(version) > numbers(known) {
            known.clone_from(version);
        }
    }
    let usual =
        identities.iter().find_map(|it| it.platforms.keys().next().copied()).unwrap_or(Platform::MacOs);
    for (target, identity) in project.targets.iter().zip(&mut identities) {
        if identity.platforms.is_empty() {
            identity.platforms.insert(
                if target.product == Product::Aggregate { usual } else { Platform::MacOs },
                String::new(),
            );
        }
        for (platform, version) in identity.platforms.iter_mut().filter(|(_, it)| it.is_empty()) {
            *version = newest.get(platform).map_or(recent_version(*platform), String::as_str).to_owned();
            if target.product != Product::Aggregate {
                notes.add(
                    &target.name,
                    format!("had no deployment version for {}; it is now {version}", platform.name()),
                );
            }
        }
    }
    identities
}

pub fn recent_version(platform: Platform) -> &'static str {
    match platform {
        Platform::Ios | Platform::MacCatalyst | Platform::TvOs => "17.0",
        Platform::MacOs => "14.0",
        Platform::VisionOs => "1.0",
        Platform::WatchOs => "10.0",
    }
}

fn original<'a>(
    project: &'a Project,
    target: &'a Target,
    name: &'a str,
    xcconfigs: &Xcconfigs,
) -> graph::Levels<'a> {
    let levels = xcconfigs.add_level(graph::Levels::new(name), &project.levels[name]);
    xcconfigs.add_level(levels, &target.levels[name])
}

pub fn reduce(
    project: &Project,
    identities: &[Identity],
    xcconfigs: &Xcconfigs,
    notes: &mut Notes,
) -> Reduced {
    let mut graph = probe(project, identities, xcconfigs);
    let mut reduced = Reduced {
        project: Tables::new(),
        targets: vec![Tables::new(); identities.len()],
        overridden: BTreeSet::new(),
    };
    let mut added = BTreeSet::new();
    for configuration in graph.configurations.clone() {
        let (name, level) = (&configuration.name, &project.levels[&configuration.name]);
        let below = graph::Levels::new(name).with_file(xcconfigs.of(level));
        let (settings, _) = Reduction {
            original: &below.clone().with_table(&level.settings),
            own: &level.settings,
            below: below.clone(),
            supplied: &xcode::project_settings(&graph[ProjectId::ROOT], &configuration),
            names: Names { project: &project.name, target: None },
        }
        .of(level.settings.keys().filter(|key| !is_said_by_targets(key)).collect());
        graph.projects[0].settings.configurations.entry(name.clone()).or_default().settings =
            settings.clone();
        reduced.project.insert(name.clone(), settings);

        let written = xcode::project_settings(&graph[ProjectId::ROOT], &configuration);
        for (index, mut supplied) in xcode::target_settings(&graph, &configuration).into_iter().enumerate() {
            let (target, identity) = (&project.targets[index], &identities[index]);
            let (original, own) = (original(project, target, name, xcconfigs), &target.levels[name]);
            let conditional =
                level.settings.keys().chain(own.settings.keys()).filter(|key| key.contains('['));
            let conditional =
                conditional.flat_map(|key| [key.as_str(), key.split('[').next().unwrap_or(key)]);
            reduced.overridden.extend(supplied.keys().map(String::as_str).chain(conditional).map(Into::into));
            // Without a file, the setting is what keeps forge from writing an Info.plist of its own.
            if original.written("INFOPLIST_FILE").is_none() {
                supplied.remove("GENERATE_INFOPLIST_FILE");
            }
            let keys =
                [&own.settings, &level.settings, &supplied, &written].into_iter().flat_map(Settings::keys);
            let keys = keys.filter(|key| matters(key, target, identity)).collect();
            let below = below.clone().with_table(&written).with_file(xcconfigs.of(own));
            let names = Names { project: &project.name, target: Some(&target.name) };
            let (settings, new) =
                Reduction { original: &original, own: &own.settings, below, supplied: &supplied, names }
                    .of(keys);
            added.extend(new.into_iter().filter(|key| !restates_target(key)).cloned());
            reduced.targets[index].insert(name.clone(), settings);
        }
    }
    if !added.is_empty() {
        notes.project(format!(
            "forge's defaults now apply where these were not set: {}",
            Vec::from_iter(added).join(", ")
        ));
    }
    reduced
}

/// Project-level settings that every target will repeat in its own keys.
fn is_said_by_targets(key: &str) -> bool {
    matches!(key, "SDKROOT" | "SUPPORTED_PLATFORMS" | "PRODUCT_NAME")
        || Platform::ALL.iter().any(|&it| it.deployment_setting() == key)
}

/// Settings that forge spells out, and that Xcode would otherwise work out alike.
fn restates_target(key: &str) -> bool {
    is_said_by_targets(key)
        || matches!(
            key,
            "SUPPORTS_MACCATALYST"
                | "MACH_O_TYPE"
                | "TEST_TARGET_NAME"
                | "EXECUTABLE_PREFIX"
                | "APPLICATION_EXTENSION_API_ONLY"
        )
}

fn matters(key: &str, target: &Target, identity: &Identity) -> bool {
    let is_deployment = |platform: &Platform| platform.deployment_setting() == key;
    match key {
        "MACOSX_DEPLOYMENT_TARGET" if identity.platforms.contains_key(&Platform::MacCatalyst) => true,
        _ if Platform::ALL.iter().any(is_deployment) => identity.platforms.keys().any(is_deployment),
        "INFOPLIST_FILE" => target.info_plist.is_none(),
        "CODE_SIGN_ENTITLEMENTS" => target.entitlements.is_none(),
        _ => true,
    }
}

fn probe(project: &Project, identities: &[Identity], xcconfigs: &Xcconfigs) -> Graph {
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
        model.bundle_id = identity.bundle_id.clone().unwrap_or_default();
        model.platforms = identity.platforms.clone();
        model.info_plist = identity.info_plist.clone().map(PlistSource::File);
        model.entitlements = identity.entitlements.clone().map(PlistSource::File);
        model.bridging_header = identity.bridging_header.clone();
        model.settings = files_of(&target.levels);
        if target.product.is_test() {
            let is_host = |app: &Target| {
                app.product.is_app()
                    && target
                        .uses
                        .iter()
                        .any(|it| matches!(&it.item, Item::Target(name) if *name == app.name))
            };
            model.mapped.wiring.host =
                project.targets.iter().position(is_host).map(|index| NodeId(index as u32));
        }
        graph.add(Node::new(&target.name, NodeKind::Target(Box::new(model))));
    }
    graph
}
