//! Reads a project with its subprojects, or a workspace with all of its projects.

use std::collections::{BTreeSet, VecDeque};

use super::description::{Item, Package, Project, Workspace};
use super::notes::Notes;
use super::syntax::{Node, xml};
use super::xcodeproj::schemes::SchemeReader;
use super::{tidy, xcodeproj};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::Setting;
use crate::scan::Scan;

pub const PODS_PROJECT: &str = "Pods/Pods.xcodeproj";

/// `source` is a project or a workspace in the folder that `scan` starts at.
pub fn read(source: &FilePath, scan: &Scan, notes: &mut Notes) -> Result<Workspace, Diagnostic> {
    // `generate` writes over the workspace of the project's name, so what that holds has to come along.
    let bundle = FilePath::new(&format!("{}.xcworkspace", source.stem()));
    let mut listed = match source.extension() {
        "xcworkspace" => contents(scan, source)?,
        _ if scan.find(&bundle.child(CONTENTS)).is_ok() => contents(scan, &bundle)?,
        _ => Vec::new(),
    };
    let namesake = FilePath::new(&format!("{}.xcodeproj", source.stem()));
    if *source == namesake || listed.contains(&namesake) {
        listed.insert(0, namesake);
    }
    if scan.find(&FilePath::new("Podfile")).is_ok() {
        listed.push(FilePath::new(PODS_PROJECT));
    }
    let mut workspace = Workspace { name: source.stem().to_owned(), ..Workspace::default() };
    let (projects, others): (Vec<_>, Vec<_>) =
        listed.into_iter().partition(|it| it.extension() == "xcodeproj");
    add_projects(&mut workspace, source, projects.into(), scan, notes)?;
    if let Some(first) = workspace.projects.first_mut() {
        for folder in others.iter().filter(|it| scan.find(&it.child("Package.swift")).is_ok()) {
            let path = FilePath::new(&folder.relative_to(&first.folder, scan.root()));
            xcodeproj::add_package(&mut first.packages, Package::Local(path));
        }
    }
    rename_namesakes(&mut workspace.projects, notes);
    let holders: Vec<FilePath> =
        [bundle].into_iter().chain(workspace.projects.iter().map(Project::bundle)).collect();
    for holder in holders {
        add_schemes(&mut workspace, &holder, scan, notes)?;
    }
    Ok(workspace)
}

const CONTENTS: &str = "contents.xcworkspacedata";

/// The files and folders that a workspace lists, from its own folder.
pub fn contents(scan: &Scan, bundle: &FilePath) -> Result<Vec<FilePath>, Diagnostic> {
    let path = bundle.child(CONTENTS);
    let root = xml::parse(&text::read(&path.absolute(scan.root()), path.as_str())?)?;
    let place = |node: &Node, group: &FilePath| match node.text("location").and_then(|it| it.split_once(':'))
    {
        Some(("group", path)) => group.join(path),
        Some((_, path)) => FilePath::new(path),
        None => group.clone(),
    };
    let mut found = Vec::new();
    let mut groups = VecDeque::from([(&root, FilePath::root())]);
    while let Some((group, folder)) = groups.pop_front() {
        found.extend(group.list("FileRef").iter().map(|file| place(file, &folder)));
        groups.extend(group.list("Group").iter().map(|inner| (inner, place(inner, &folder))));
    }
    Ok(found)
}

fn add_projects(
    workspace: &mut Workspace,
    source: &FilePath,
    mut waiting: VecDeque<FilePath>,
    scan: &Scan,
    notes: &mut Notes,
) -> Result<(), Diagnostic> {
    let mut seen = BTreeSet::new();
    while let Some(typed) = waiting.pop_front() {
        let found = scan.locate(&typed)?.map(|entry| entry.path);
        let bundle = found.clone().unwrap_or(typed);
        if !seen.insert(bundle.clone()) {
            continue;
        }
        if bundle.name() == "Pods.xcodeproj" {
            workspace.unmanaged.push(bundle);
            continue;
        }
        let mut own_notes = Notes::default();
        own_notes.project_name = (bundle.parent() != FilePath::root()).then(|| bundle.stem().to_owned());
        let project = match obstacle(&bundle, found.is_some(), workspace) {
            Some(reason) => Err(Diagnostic::error(reason)),
            None => read_project(&bundle, scan, &mut own_notes),
        };
        match project {
            Ok(project) => {
                waiting.extend(project.subprojects.iter().map(|path| project.folder.join(path.as_str())));
                workspace.projects.push(project);
                notes.append(own_notes);
            }
            Err(error) if bundle.stem() == source.stem() && bundle.parent() == FilePath::root() => {
                return Err(error);
            }
            Err(error) => {
                let reason = error.message;
                notes.add(
                    "workspace",
                    format!("{bundle} is not imported, and stays in it as it is: {reason}"),
                );
                workspace.unmanaged.push(bundle);
            }
        }
    }
    workspace.projects.sort_by(|a, b| a.folder.cmp(&b.folder));
    Ok(())
}

/// Why a project cannot become a member.
fn obstacle(bundle: &FilePath, exists: bool, workspace: &Workspace) -> Option<String> {
    let neighbor = workspace.projects.iter().find(|other| other.folder == bundle.parent());
    if !exists {
        Some("it is not on disk".to_owned())
    } else if bundle.below(&FilePath::root()).is_none() {
        Some("it lies outside the workspace's folder".to_owned())
    } else {
        neighbor.map(|other| format!("a folder holds one manifest, and {} is in the same", other.name))
    }
}

fn read_project(bundle: &FilePath, scan: &Scan, notes: &mut Notes) -> Result<Project, Diagnostic> {
    let path = bundle.child("project.pbxproj");
    let pbxproj = text::read(&path.absolute(scan.root()), path.as_str())?;
    let project =
        xcodeproj::read(bundle, &pbxproj, &Scan::new(&bundle.parent().absolute(scan.root())), notes)?;
    tidy::check_names(&project)?;
    tidy::require_targets(&project, bundle, notes)?;
    Ok(project)
}

/// Names of targets are unique across a workspace. A renamed target's product keeps its name.
fn rename_namesakes(projects: &mut [Project], notes: &mut Notes) {
    let mut taken = BTreeSet::new();
    for project in projects {
        for index in 0..project.targets.len() {
            let old = project.targets[index].name.clone();
            let mut name = old.clone();
            while !taken.insert(tidy::folded(&name)) {
                name = format!("{}-{name}", project.name);
            }
            if name == old {
                continue;
            }
            notes.add(
                &name,
                format!("was {old}, a name that another project has too; check scripts and xcconfigs that use TARGET_NAME"),
            );
            for entry in project.targets.iter_mut().flat_map(|target| &mut target.uses) {
                if entry.item == Item::Target(old.clone()) {
                    entry.item = Item::Target(name.clone());
                }
            }
            let target = &mut project.targets[index];
            target.name = name;
            for (configuration, level) in &mut target.levels {
                let outer = project.levels.get(configuration).into_iter().flat_map(|it| &it.settings);
                for (key, value) in outer.filter(|(_, value)| value.joined().contains("TARGET_NAME")) {
                    level.settings.entry(key.clone()).or_insert_with(|| value.clone());
                }
                for value in
                    level.settings.values_mut().filter(|value| value.joined().contains("TARGET_NAME"))
                {
                    let text = value.joined().replace("$(TARGET_NAME)", &old).replace("${TARGET_NAME}", &old);
                    *value = Setting::Text(
                        text.replace("$(TARGET_NAME:c99extidentifier)", &crate::graph::identifier(&old)),
                    );
                }
            }
        }
    }
}

fn add_schemes(
    workspace: &mut Workspace,
    holder: &FilePath,
    scan: &Scan,
    notes: &mut Notes,
) -> Result<(), Diagnostic> {
    let folder = scan.find_optional(&holder.join("xcshareddata/xcschemes"));
    let listing = folder.and_then(|folder| folder.map(|folder| scan.list(&folder.path)).transpose());
    let listing = listing.map_err(|error| error.diagnostic(None))?.unwrap_or_default();
    let reader = SchemeReader { holder, projects: &workspace.projects, scan };
    for path in listing.iter().map(|entry| &entry.path).filter(|path| path.extension() == "xcscheme") {
        let mut name = path.stem().to_owned();
        while workspace.schemes.contains_key(&name) {
            name = format!("{name} ({})", holder.stem());
        }
        if name != path.stem() {
            notes.scheme(&name, format!("was '{}', a name that another project has too", path.stem()));
        }
        let scheme = reader.read(&name, &text::read(&path.absolute(scan.root()), path.as_str())?, notes)?;
        workspace.schemes.insert(name, scheme);
    }
    Ok(())
}
