//! Gives the project and every target the same configurations, Debug and Release among them.

use std::collections::BTreeMap;

use crate::base::diagnostic::Diagnostic;
use crate::graph::Variant;
use crate::graph::{self, Evaluator};
use crate::import::description::{Levels, Project};
use crate::import::notes::Notes;
use crate::import::xcconfigs::Xcconfigs;

pub fn complete(project: &mut Project, xcconfigs: &Xcconfigs, notes: &mut Notes) -> Result<(), Diagnostic> {
    let levels =
        project.targets.iter().flat_map(|target| target.levels.values()).chain(project.levels.values());
    levels.filter_map(|level| level.xcconfig.as_ref()).try_for_each(|path| xcconfigs.read(path).map(drop))?;
    for (name, level) in &project.levels {
        let settings =
            Evaluator::of_levels(xcconfigs.add_level(graph::Levels::new(name), level)).without_conditions();
        let is = |key, value| settings.text(key).is_some_and(|it| it == value);
        let is_debug = name.to_lowercase().contains("debug")
            || (name != "Release"
                && (is("SWIFT_OPTIMIZATION_LEVEL", "-Onone") || is("GCC_OPTIMIZATION_LEVEL", "0")));
        let variant = project.configurations.entry(name.clone()).or_default();
        variant.get_or_insert(if is_debug { Variant::Debug } else { Variant::Release });
    }
    add_usual(project, "Debug", Variant::Debug, notes);
    add_usual(project, "Release", Variant::Release, notes);
    fill_in(project);
    project.absent.extend(xcconfigs.absent());
    Ok(())
}

/// Configurations are the same in every project of a workspace.
pub fn unite(projects: &mut [Project]) {
    let mut all = BTreeMap::new();
    for (name, variant) in projects.iter().flat_map(|project| &project.configurations) {
        all.entry(name.clone()).or_insert(*variant);
    }
    for project in projects {
        project.configurations.clone_from(&all);
        fill_in(project);
    }
}

/// Xcode builds what lacks a configuration with its default one.
fn fill_in(project: &mut Project) {
    let default = project.default_configuration.as_deref().unwrap_or("Release");
    for levels in project.targets.iter_mut().map(|target| &mut target.levels).chain([&mut project.levels]) {
        let default = levels.get(default).or(levels.values().next()).cloned().unwrap_or_default();
        levels.retain(|name, _| project.configurations.contains_key(name));
        for name in project.configurations.keys() {
            levels.entry(name.clone()).or_insert_with(|| default.clone());
        }
    }
    project.default_configuration.take_if(|name| !project.configurations.contains_key(name));
}

fn add_usual(project: &mut Project, usual: &str, variant: Variant, notes: &mut Notes) {
    if project.configurations.contains_key(usual) {
        return;
    }
    let respelled = project.configurations.keys().find(|name| name.eq_ignore_ascii_case(usual)).cloned();
    let alike =
        project.configurations.iter().find(|(_, it)| **it == Some(variant)).map(|(name, _)| name.clone());
    if let Some(model) = respelled.as_ref().or(alike.as_ref()) {
        let copy =
            |levels: &mut Levels| levels.extend(levels.get(model).cloned().map(|it| (usual.to_owned(), it)));
        project
            .targets
            .iter_mut()
            .map(|target| &mut target.levels)
            .chain([&mut project.levels])
            .for_each(copy);
        notes.project(format!(
            "the configuration {usual}, which forge always has, takes the settings of {model}"
        ));
    }
    project.configurations.retain(|name, _| Some(name) != respelled.as_ref());
    project.configurations.insert(usual.to_owned(), Some(variant));
}
