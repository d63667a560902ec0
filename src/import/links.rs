//! Finds the target behind each product that a project names only by its file or through a subproject,
//! as Xcode does when it builds.

use std::collections::BTreeMap;

use super::description::{Item, Project, Role, Target};
use crate::base::path::FilePath;
use crate::graph::PlatformSet;

/// `platforms` gives each target's, by name.
pub fn resolve(projects: &mut [Project], platforms: &BTreeMap<String, PlatformSet>) {
    let mut by_id = BTreeMap::new();
    let mut by_file: BTreeMap<String, Vec<Maker>> = BTreeMap::new();
    for project in projects.iter() {
        for target in &project.targets {
            by_id.extend(target.ids.iter().map(|id| ((project.bundle(), id.clone()), target.name.clone())));
            if let Some(file) = &target.file_name {
                let maker = Maker { name: target.name.clone(), folder: project.folder.clone() };
                by_file.entry(file.clone()).or_default().push(maker);
            }
        }
    }
    for project in projects {
        for target in &mut project.targets {
            for entry in &mut target.uses {
                let Item::Remote { project: other, id, label } = &entry.item else { continue };
                entry.item = match by_id.get(&(project.folder.join(other.as_str()), id.clone())) {
                    Some(name) => Item::Target(name.clone()),
                    None if entry.role == Role::Needed => continue,
                    None => Item::product(label),
                };
            }
            for index in 0..target.uses.len() {
                let makers = target.uses[index].item.as_product().and_then(|file| by_file.get(file));
                if let Some(name) = makers.and_then(|all| choose(all, target, &project.folder, platforms)) {
                    target.uses[index].item = Item::Target(name);
                }
            }
        }
    }
}

struct Maker {
    name: String,
    folder: FilePath,
}

/// Of several targets with one product: the one that `user` depends on, then one for its platform, then
/// one in its project. If that leaves a choice, it stays Xcode's.
fn choose(
    makers: &[Maker],
    user: &Target,
    folder: &FilePath,
    platforms: &BTreeMap<String, PlatformSet>,
) -> Option<String> {
    let platforms_of = |name: &str| platforms.get(name).copied().unwrap_or(PlatformSet::ALL);
    let fitness = |maker: &Maker| {
        let is_named =
            user.uses.iter().any(|it| matches!(&it.item, Item::Target(name) if *name == maker.name));
        let shares_platform = !(platforms_of(&maker.name) & platforms_of(&user.name)).is_empty();
        (is_named, shares_platform, maker.folder == *folder)
    };
    let others = || makers.iter().filter(|maker| maker.name != user.name);
    let best = others().map(fitness).max().filter(|best| *best != (false, false, false))?;
    let mut fittest = others().filter(|maker| fitness(maker) == best);
    fittest.next().filter(|_| fittest.next().is_none()).map(|maker| maker.name.clone())
}
