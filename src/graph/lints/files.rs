//! Files of one target that Xcode would refuse or warn of.

use std::borrow::Cow;

use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;

use crate::graph::{
    Destination, FileRole, Graph, NodeId, PlatformSet, Resource, RuleFiles, Target, Visibility,
};

/// Where a file ends up, which file it is, and on which platforms.
type Placed<'a> = (Cow<'a, str>, &'a FilePath, PlatformSet);

pub fn lint(graph: &Graph, id: NodeId, target: &Target) -> Vec<Diagnostic> {
    let owner = target.resource_owner.unwrap_or(id);
    let name = &graph[owner].name;
    let mut found = Vec::new();
    let mut warn =
        |message: String, help: &str, code| found.push(Diagnostic::warning(message).help(help).code(code));
    let files = target.files();

    let code = files.iter().filter(|it| it.role.is_compiled() && it.path.extension() == "swift");
    if let Some((one, other)) =
        same_place(target, code.map(|it| (it.path.name().into(), it.path, it.platforms)))
    {
        let message = format!("'{name}' compiles two files named '{}': '{one}' and '{other}'", one.name());
        warn(message, "Swift tells a module's files apart by their names; rename one", "sources");
    }
    let has_no_rule = |path: &FilePath| {
        matches!(
            path.extension(),
            "md" | "txt" | "json" | "yml" | "yaml" | "xcconfig" | "modulemap" | "proto" | "graphql"
        )
    };
    let mut plain =
        target.sources.iter().filter(|it| it.file_type().is_none() && target.rule_for(&it.path).is_none());
    if let Some(source) = plain.find(|source| has_no_rule(&source.path)) {
        let message = format!("Xcode has no rule to compile '{}', a source of '{name}'", source.path);
        warn(message, "list it in 'resources' or 'additional-files', or add a build rule", "sources");
    }
    for visibility in
        [Visibility::Public, Visibility::Private].into_iter().filter(|_| target.product.is_framework())
    {
        let headers = files.iter().filter(|it| it.role.visibility() == visibility);
        if let Some((one, other)) =
            same_place(target, headers.map(|it| (it.path.name().into(), it.path, it.platforms)))
        {
            let message =
                format!("'{name}' installs two headers named '{}': '{one}' and '{other}'", one.name());
            warn(message, "a framework's headers lie side by side; rename one", "duplicate-output");
        }
    }

    // The bundle has the resources, and its owner only those that it generates symbols for.
    if target.resource_bundle.is_none() && target.product.is_wrapper() {
        let members =
            files.iter().filter(|it| matches!(it.role, FileRole::FolderMember(_)) && is_copied(it.path));
        let members: Vec<Resource> = members.map(|it| Resource::new(it.path.clone())).collect();
        let resources: Vec<&Resource> = target.resources.iter().chain(&members).collect();
        if let Some((one, other)) = same_place(target, places(target, &resources).into_iter()) {
            let message = format!("'{one}' and '{other}' land in the same place in the product of '{name}'");
            let help = "resources lie side by side; rename one, or copy its folder whole with { folder = … }";
            warn(message, help, "duplicate-output");
        }
        if let Some((message, help)) =
            resources.iter().find_map(|it| refused_resource(name, target, it, &resources))
        {
            warn(message, help, "resources");
        }
    }

    // Only Xcode knows which files these leave in a build, and what a rule for a whole type makes of them.
    let is_uncertain = || {
        graph.settings_in_each(id).any(|settings| settings.is_set("EXCLUDED_SOURCE_FILE_NAMES"))
            || target.build_rules.iter().any(|rule| matches!(rule.files, RuleFiles::Type(_)))
    };
    if !found.is_empty() && is_uncertain() {
        return Vec::new();
    }
    found.into_iter().map(|warning| warning.at(&graph[owner].origin)).collect()
}

/// Two files that go to one place on one of the target's platforms.
fn same_place<'a>(
    target: &Target,
    placed: impl Iterator<Item = Placed<'a>>,
) -> Option<(&'a FilePath, &'a FilePath)> {
    let mut placed: Vec<Placed> = placed.collect();
    placed.sort_unstable();
    for namesakes in placed.chunk_by(|one, other| one.0 == other.0) {
        for (index, (_, later, platforms)) in namesakes.iter().enumerate().skip(1) {
            let platforms = *platforms & target.platform_set();
            if let Some(earlier) = namesakes[..index].iter().find(|it| !(it.2 & platforms).is_empty()) {
                return Some((earlier.1, later));
            }
        }
    }
    None
}

/// Whether Xcode takes a file of a buildable folder for a resource.
fn is_copied(path: &FilePath) -> bool {
    FileKind::of(path) == FileKind::Other
        && !path.name().starts_with('.')
        && path.name() != "Info.plist"
        && !matches!(path.extension(), "entitlements" | "xcconfig" | "modulemap" | "xctestplan")
}

fn language_folder(path: &FilePath) -> Option<&str> {
    path.as_str().rsplit('/').nth(1).filter(|folder| folder.ends_with(".lproj"))
}

fn places<'a>(target: &'a Target, resources: &[&'a Resource]) -> Vec<Placed<'a>> {
    let mut placed = Vec::new();
    for resource in resources {
        let path = &resource.path;
        let is_typed = resource.options.as_ref().is_some_and(|options| options.file_type.is_some());
        let name: Cow<str> = match path.extension() {
            _ if resource.folder => path.name().into(),
            _ if is_typed || target.rule_for(path).is_some() => continue,
            // All the files of each of these types make one output.
            "xcassets" | "xcstickers" | "icon" | "metal" | "docc" => continue,
            "xib" => format!("{}.nib", path.stem()).into(),
            "storyboard" => format!("{}.storyboardc", path.stem()).into(),
            "xcdatamodeld" => format!("{}.momd", path.stem()).into(),
            "mlmodel" | "mlpackage" => format!("{}.mlmodelc", path.stem()).into(),
            _ => path.name().into(),
        };
        let place = match language_folder(path).filter(|_| !resource.folder) {
            Some(folder) => format!("{folder}/{name}").into(),
            None => name,
        };
        placed.push((place, path, resource.platforms));
    }
    for phase in &target.copy_files {
        let root = if phase.destination == Destination::Resources { "" } else { phase.destination.name() };
        for file in &phase.files {
            let parts = [root, phase.subpath.trim_matches('/'), file.path.name()];
            let place: Vec<&str> = parts.into_iter().filter(|part| !part.is_empty()).collect();
            let start = if root.is_empty() { "" } else { "/" };
            placed.push((format!("{start}{}", place.join("/")).into(), &file.path, file.platforms));
        }
    }
    placed
}

fn refused_resource(
    name: &str,
    target: &Target,
    resource: &Resource,
    all: &[&Resource],
) -> Option<(String, &'static str)> {
    let path = &resource.path;
    let platforms = resource.platforms & target.platform_set();
    let is_flat = !PlatformSet::MACS.covers(platforms);
    let is_same_table = |other: &&&Resource| {
        matches!(other.path.extension(), "strings" | "stringsdict")
            && other.path.stem() == path.stem()
            && !(other.platforms & platforms).is_empty()
    };
    let (fault, help) = match path.extension() {
        _ if platforms.is_empty() || resource.options.is_some() || target.rule_for(path).is_some() => {
            return None;
        }
        _ if is_flat
            && path.name() == "Info.plist"
            && language_folder(path).is_none()
            && !is_own_plist(target, path) =>
        {
            ("would take the place of its Info.plist".to_owned(), "rename it, or drop it from 'resources'")
        }
        _ if is_flat && path.name() == target.product_name && target.has_code() => (
            "would take the place of its executable".to_owned(),
            "rename it, or copy it to a subpath with 'copy-files'",
        ),
        _ if resource.folder
            && is_flat
            && target.product.is_app()
            && path.name().eq_ignore_ascii_case("Resources") =>
        {
            (
                "keeps the app from being signed".to_owned(),
                "outside macOS no folder of an app may be named Resources; rename it",
            )
        }
        _ if resource.folder => return None,
        "swift" => (
            "is Swift, which Xcode does not copy".to_owned(),
            "list it in 'sources', or copy it with 'copy-files'",
        ),
        "xcstrings" if language_folder(path).is_some_and(|folder| folder != "mul.lproj") => (
            "is a string catalog in a language's folder".to_owned(),
            "a catalog holds every language; move it out of the folder",
        ),
        "xcstrings" => {
            let other = &all.iter().find(is_same_table)?.path;
            (
                format!("holds the same table as '{other}'"),
                "Xcode takes a catalog or strings files for a table, not both",
            )
        }
        _ => return None,
    };
    Some((format!("'{path}', a resource of '{name}', {fault}"), help))
}

/// That mistake has a message of its own.
fn is_own_plist(target: &Target, path: &FilePath) -> bool {
    target.info_plist.as_ref().and_then(|source| source.file()) == Some(path)
}
