//! Holds the generated projects against the originals, and lists each difference that could change a build.
//!
//! The generated files are read by the same reader as the originals, which lists what it does not know.

mod entries;
mod phases;
mod schemes;
mod settings;

use std::collections::{BTreeMap, BTreeSet};

use super::description::{Package, Project, Target, Workspace};
use super::notes::{Notes, listed};
use super::repairs::Repairs;
use super::settings::Identity;
use super::tidy::packages;
use super::{Member, links, xcodeproj};
use crate::base::diagnostic::{Diagnostic, SourceFile};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::Product;
use crate::scan::Scan;

/// One target, before and after.
struct Pair<'a> {
    member: &'a Member<'a>,
    identity: &'a Identity,
    old: &'a Target,
    new: &'a Target,
    new_project: &'a Project,
    /// Whether the original is a spec, which leaves headers and resources to its generator's rules.
    is_spec: bool,
}

/// Adds to `repairs` whatever might mend a difference.
pub fn compare(
    workspace: &Workspace,
    members: &[Member],
    files: &BTreeMap<FilePath, String>,
    scan: &Scan,
    repairs: &mut Repairs,
    notes: &mut Notes,
) -> Result<(), Diagnostic> {
    let mut projects = Vec::new();
    let mut platforms = BTreeMap::new();
    for member in members {
        let bundle = member.project.bundle();
        let path = bundle.child("project.pbxproj");
        let text =
            files.get(&path).ok_or_else(|| Diagnostic::error(format!("the manifest gives no {bundle}")))?;
        let file = SourceFile::new(format!("the generated {path}"), text);
        projects.push(xcodeproj::read(&bundle, &file, &member.xcconfigs.scan, &mut Notes::default())?);
        let targets = member.project.targets.iter().zip(member.identities);
        platforms.extend(targets.map(|(target, identity)| (target.name.clone(), identity.platform_set())));
    }
    links::resolve(&mut projects, &platforms);
    for (member, new_project) in members.iter().zip(&projects) {
        notes.project_name = (member.project.folder != FilePath::root()).then(|| member.project.name.clone());
        compare_projects(member, new_project, repairs, notes);
        let by_name: BTreeMap<&String, &Target> =
            new_project.targets.iter().map(|it| (&it.name, it)).collect();
        for (old, identity) in member.project.targets.iter().zip(member.identities) {
            let Some(new) = by_name.get(&old.name) else {
                notes.add(&old.name, "is not in the generated project");
                continue;
            };
            let pair = Pair { member, identity, old, new, new_project, is_spec: workspace.is_spec };
            changed(&old.name, "its type", &product_type(old), &product_type(new), notes);
            entries::compare(&pair, repairs, notes);
            phases::compare(&pair, repairs, notes);
            settings::compare(&pair, repairs, notes);
        }
    }
    notes.project_name = None;
    compare_packages(&workspace.projects, &projects, notes);
    schemes::compare(workspace, &projects, files, scan, notes)
}

fn changed(subject: &str, what: &str, old: &str, new: &str, notes: &mut Notes) {
    if old != new {
        notes.add(subject, format!("{what} was {old}, and is now {new}"));
    }
}

/// A static framework is a framework with a setting.
fn product_type(target: &Target) -> String {
    let product = if target.product.is_framework() { Product::Framework } else { target.product };
    target.product_type.clone().unwrap_or_else(|| product.name().to_owned())
}

fn compare_projects(member: &Member, new: &Project, repairs: &mut Repairs, notes: &mut Notes) {
    let old = member.project;
    let region = |project: &Project| project.development_region.clone().unwrap_or_else(|| "en".into());
    changed("project", "the development region", &region(old), &region(new), notes);
    let default =
        |project: &Project| project.default_configuration.clone().unwrap_or_else(|| "Release".into());
    changed("project", "the default configuration", &default(old), &default(new), notes);
    let lost: Vec<&String> =
        old.known_regions.iter().filter(|it| !new.known_regions.contains(it) && *it != "mul").collect();
    if !lost.is_empty() {
        notes.project(format!("no longer has the languages {}", listed(&lost)));
        repairs.regions.entry(old.name.clone()).or_default().extend(lost.into_iter().cloned());
    }
    let (before, after) = (header_map(old, &member.xcconfigs.scan), header_map(new, &member.xcconfigs.scan));
    for (name, paths) in &before {
        let now = after.get(name).map_or_else(|| "nothing".to_owned(), listed);
        changed("project", &format!("#include \"{name}\""), &listed(paths), &now, notes);
    }
}

/// The headers that an `#include` finds by name, because they are in the project.
fn header_map(project: &Project, scan: &Scan) -> BTreeMap<String, BTreeSet<FilePath>> {
    let mut paths: Vec<FilePath> = project.shown.clone();
    for target in &project.targets {
        paths.extend(target.uses.iter().filter_map(entries::path).cloned());
        for folder in &target.folders {
            paths.extend(scan.below(&folder.path).unwrap_or_default().into_iter().map(|entry| entry.path));
        }
    }
    let mut map: BTreeMap<String, BTreeSet<FilePath>> = BTreeMap::new();
    for path in
        paths.into_iter().filter(|path| FileKind::of(path) == FileKind::Header && scan.find(path).is_ok())
    {
        map.entry(path.name().to_owned()).or_default().insert(path);
    }
    map
}

fn compare_packages(old: &[Project], new: &[Project], notes: &mut Notes) {
    let all = |projects: &[Project]| {
        let mut found = BTreeSet::new();
        for (project, package) in
            projects.iter().flat_map(|it| it.packages.values().map(move |package| (it, package)))
        {
            let rule = match package {
                Package::Local(_) => "local".to_owned(),
                Package::Remote { requirement, values, .. } => {
                    format!("{requirement} {}", listed(values.iter().map(|it| it.trim_end_matches(".0"))))
                }
            };
            found.insert(format!("{} ({rule})", packages::identity(package, project)));
        }
        found
    };
    let (before, after) = (all(old), all(new));
    for (verb, names) in [("no longer has", &before - &after), ("now also has", &after - &before)] {
        if !names.is_empty() {
            notes.project(format!("{verb} the packages {}", listed(names)));
        }
    }
}
