//! Completes the targets' platforms, and finds the app that tests run in.

use std::collections::BTreeMap;

use super::Identity;

use crate::graph::{Platform, Product};
use crate::import::description::{Item, Project, Role, Target};

/// A manifest needs a platform, and one that has such products. The settings still say what they said.
pub fn fill_in(project: &Project, identities: &mut [Identity]) {
    let usual =
        identities.iter().find_map(|it| it.platforms.keys().next().copied()).unwrap_or(Platform::MacOs);
    for (target, identity) in project.targets.iter().zip(identities) {
        let possible = identity.product.traits().platforms;
        identity.platforms.retain(|platform, _| possible.contains(*platform));
        if identity.platforms.is_empty() {
            let wanted = if target.product == Product::Aggregate { usual } else { Platform::MacOs };
            let platform = if possible.contains(wanted) { wanted } else { Platform::Ios };
            identity.platforms.insert(platform, String::new());
        }
    }
}

pub fn recent_version(platform: Platform) -> &'static str {
    match platform {
        Platform::Ios | Platform::MacCatalyst | Platform::TvOs => "17.0",
        Platform::MacOs => "14.0",
        Platform::VisionOs => "1.0",
        Platform::WatchOs => "10.0",
    }
}

/// Most iOS targets support Catalyst without saying so. Only those that need it get the platform, since
/// the cache builds a target for each that it has.
pub fn add_catalyst(projects: &[Project], identities: &mut [Vec<Identity>]) {
    let targets = projects.iter().flat_map(|project| &project.targets).zip(identities.iter_mut().flatten());
    let mut by_name: BTreeMap<&str, (&Target, &mut Identity)> =
        targets.map(|(target, identity)| (target.name.as_str(), (target, identity))).collect();
    let has_catalyst = by_name.values().filter(|(_, it)| it.platforms.contains_key(&Platform::MacCatalyst));
    let mut waiting: Vec<&Target> = has_catalyst.map(|(target, _)| *target).collect();
    while let Some(user) = waiting.pop() {
        for entry in user.uses.iter().filter(|it| it.platforms.contains(Platform::MacCatalyst)) {
            let is_filtered_link = || {
                user.uses
                    .iter()
                    .any(|other| other.item == entry.item && !other.platforms.contains(Platform::MacCatalyst))
            };
            if let Item::Target(name) = &entry.item
                && !(entry.role == Role::Needed && is_filtered_link())
                && let Some((target, identity)) = by_name.get_mut(name.as_str())
                && give_catalyst(identity)
            {
                waiting.push(target);
            }
        }
    }
}

/// Says whether it is new.
fn give_catalyst(identity: &mut Identity) -> bool {
    let ios = identity.platforms.get(&Platform::Ios).filter(|_| identity.allows_catalyst).cloned();
    ios.is_some_and(|version| identity.platforms.insert(Platform::MacCatalyst, version).is_none())
}

/// The app that a test bundle runs in or drives, out of the apps that it depends on.
pub fn host<'a>(tests: &Identity, apps: impl Iterator<Item = (&'a Target, &'a Identity)>) -> Option<&'a str> {
    let said = tests.host_setting.as_ref()?;
    let apps: Vec<_> = apps.filter(|(app, _)| app.product.is_app()).collect();
    let is_named = |(app, identity): &&(&Target, &Identity)| {
        *said == app.name || said.contains(&format!("/{}.app/", identity.product_name))
    };
    apps.iter().find(is_named).or(apps.first()).map(|(app, _)| app.name.as_str())
}
