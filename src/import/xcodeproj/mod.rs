//! Reads an `.xcodeproj`. A key that it neither converts nor knows to be harmless is listed.

mod entries;
mod objects;
mod phases;
pub mod schemes;
mod synced;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::objects::Objects;
use super::description::{Level, Levels, Package, Project, Target, package_name, product_named};
use super::notes::Notes;
use super::syntax::{Node, Value, openstep};
use crate::base::diagnostic::{Diagnostic, SourceFile};
use crate::base::path::FilePath;

use crate::graph::{ExternalTool, Product, Setting};
use crate::scan::Scan;

const TARGET_KEYS: &str = "isa name productName productReference productType productInstallPath comments \
    buildPhases buildRules dependencies buildConfigurationList packageProductDependencies \
    fileSystemSynchronizedGroups buildToolPath buildArgumentsString buildWorkingDirectory \
    passBuildSettingsInEnvironment";

/// `bundle` is the project's path from the workspace's folder, and `scan` starts at the project's own.
pub fn read(
    bundle: &FilePath,
    pbxproj: &Arc<SourceFile>,
    scan: &Scan,
    notes: &mut Notes,
) -> Result<Project, Diagnostic> {
    let archive = openstep::parse(pbxproj)?;
    let objects = Objects::new(&archive)?;
    let root = objects.project;
    if let Some(folder) = root.get("projectDirPath").filter(|it| !matches!(it.as_text(), Some("" | "."))) {
        return Err(folder
            .error("the project's source root is not the folder that holds it")
            .help("move the project there, and clear Project Directory in Xcode's file inspector"));
    }
    let mut reader =
        Reader { objects, scan, notes, products: BTreeMap::new(), package_names: BTreeMap::new() };
    let mut project = Project {
        name: bundle.stem().to_owned(),
        folder: bundle.parent(),
        default_configuration: reader.default_configuration(root),
        known_regions: root.texts("knownRegions"),
        development_region: root.owned("developmentRegion").map(|region| region.replace("English", "en")),
        levels: reader.levels(root),
        packages: reader.packages(),
        ..Project::default()
    };
    project.configurations = project.levels.keys().map(|name| (name.clone(), None)).collect();
    let targets = reader.objects.many(root, "targets");
    for (_, target) in &targets {
        reader.products.extend(target.text("productReference").zip(target.text("name")));
    }
    for (id, target) in targets {
        project.targets.extend(reader.target(id, target)?);
    }
    reader.navigator(&mut project);

    Ok(project)
}

struct Reader<'a> {
    objects: Objects<'a>,
    scan: &'a Scan,
    notes: &'a mut Notes,
    /// Target names by the id of their product's file reference.
    products: BTreeMap<&'a str, &'a str>,
    /// Keys of [`Project::packages`] by object id.
    package_names: BTreeMap<&'a str, String>,
}

impl<'a> Reader<'a> {
    fn target(&mut self, id: &str, object: &'a Node) -> Result<Option<Target>, Diagnostic> {
        let name = object.required("name")?;
        let kind = object.text("productType");
        let Some((product, product_type)) = kind.map_or(Some((Product::Aggregate, None)), product_named)
        else {
            self.notes.add(name, format!("left out; forge has no product like {}", kind.unwrap_or_default()));
            return Ok(None);
        };
        let mut target = Target::new(name, product);
        self.note_other_keys(name, "the target", object, TARGET_KEYS);
        target.product_type = product_type;
        target.ids = [id].into_iter().chain(object.text("productReference")).map(Into::into).collect();
        target.file_name = self.objects.one(object, "productReference").and_then(|it| it.owned("path"));
        target.levels = self.levels(object);
        // Xcode builds a target that lacks a configuration with its default one.
        let default = self.default_configuration(object).and_then(|name| target.levels.get(&name).cloned());
        if let Some(default) = default {
            for name in self.levels(self.objects.project).into_keys() {
                target.levels.entry(name).or_insert_with(|| default.clone());
            }
        }
        target.tool = object.owned("buildToolPath").map(|path| ExternalTool {
            path,
            arguments: object.owned("buildArgumentsString").unwrap_or_default(),
            directory: object.owned("buildWorkingDirectory").unwrap_or_default(),
            passes_settings: object.is("passBuildSettingsInEnvironment"),
        });
        self.rules(object, &mut target);
        self.phases(object, &mut target);
        self.dependencies(object, &mut target);
        self.synced_folders(id, object, &mut target);
        Ok(Some(target))
    }

    fn note_other_keys(&mut self, subject: &str, owner: &str, object: &Node, known: &str) {
        for (key, value) in object.as_map().into_iter().flatten() {
            let is_blank = value.as_text() == Some("")
                || value.items().is_empty()
                || value.as_map().is_some_and(BTreeMap::is_empty);
            if !is_blank && !known.split(' ').any(|known| known == key) {
                let shown = value.as_text().map(|text| format!(" = {text}")).unwrap_or_default();
                self.notes.add(subject, format!("'{key}{shown}' of {owner} is left out"));
            }
        }
    }

    fn default_configuration(&self, owner: &Node) -> Option<String> {
        self.objects.one(owner, "buildConfigurationList")?.owned("defaultConfigurationName")
    }

    fn levels(&self, owner: &Node) -> Levels {
        let list = self.objects.one(owner, "buildConfigurationList");
        let configurations = list.map(|list| self.objects.many(list, "buildConfigurations"));
        let level = |object: &Node| Level {
            xcconfig: self.xcconfig(object),
            settings: object
                .entries("buildSettings")
                .map(|(key, value)| (key.clone(), setting(value)))
                .collect(),
        };
        configurations.iter().flatten().filter_map(|(_, it)| Some((it.owned("name")?, level(it)))).collect()
    }

    fn xcconfig(&self, configuration: &Node) -> Option<FilePath> {
        if let Some(file) = configuration.text("baseConfigurationReference") {
            return self.objects.get(file).and(self.objects.path(file));
        }
        let folder = self.objects.path(configuration.text("baseConfigurationReferenceAnchor")?)?;
        Some(folder.join(configuration.text("baseConfigurationReferenceRelativePath")?))
    }

    fn packages(&mut self) -> BTreeMap<String, Package> {
        let mut packages = BTreeMap::new();
        for (id, object) in self.objects.many(self.objects.project, "packageReferences") {
            let location = object.text("relativePath").or(object.text("repositoryURL")).unwrap_or_default();
            let package = match object.get("requirement") {
                Some(requirement) => remote_package(location, requirement),
                None => object.text("relativePath").map(|path| Package::Local(FilePath::new(path))),
            };
            match package {
                Some(package) => _ = self.package_names.insert(id, add_package(&mut packages, package)),
                None => {
                    self.notes.project(format!("the package {location} has no version rule that forge knows"))
                }
            }
        }
        packages
    }

    /// Also finds the local packages that were dragged into the project, or lie in a synchronized folder.
    fn navigator(&mut self, project: &mut Project) {
        let paths = |isa| self.objects.shown(isa).into_iter().filter_map(|(id, _)| self.objects.path(id));
        let mut shown: Vec<FilePath> = paths("PBXFileReference").collect();
        for folder in paths("PBXFileSystemSynchronizedRootGroup") {
            if project.targets.iter().flat_map(|target| &target.folders).all(|own| own.path != folder) {
                let children = self.scan.list(&folder).unwrap_or_default();
                let packages =
                    children.iter().map(|entry| entry.path.clone()).filter(|it| self.is_package(it));
                let packages: Vec<FilePath> = packages.collect();
                shown.extend(if packages.is_empty() { vec![folder] } else { packages });
            }
        }
        for reference in self.objects.project.list("projectReferences") {
            project.subprojects.extend(reference.text("ProjectRef").and_then(|id| self.objects.path(id)));
        }
        for path in shown {
            if self.is_package(&path) {
                add_package(&mut project.packages, Package::Local(path));
            } else {
                project.shown.push(path);
            }
        }
    }

    fn is_package(&self, folder: &FilePath) -> bool {
        self.scan.find(&folder.child("Package.swift")).is_ok()
    }
}

fn setting(node: &Node) -> Setting {
    match &node.value {
        Value::List(items) => Setting::List(items.iter().filter_map(Node::as_text).map(Into::into).collect()),
        _ => node.as_text().unwrap_or_default().into(),
    }
}

fn remote_package(url: &str, rule: &Node) -> Option<Package> {
    let (requirement, keys): (_, &[&str]) = match rule.text("kind")? {
        "upToNextMajorVersion" => ("from", &["minimumVersion"]),
        "upToNextMinorVersion" => ("up-to-next-minor", &["minimumVersion"]),
        "versionRange" => ("range", &["minimumVersion", "maximumVersion"]),
        "exactVersion" => ("exact", &["version"]),
        "branch" => ("branch", &["branch"]),
        "revision" => ("revision", &["revision"]),
        _ => return None,
    };
    let values = keys.iter().map(|key| rule.owned(key)).collect::<Option<_>>()?;
    Some(Package::Remote { url: url.to_owned(), requirement, values })
}

/// Gives the package's key. One that is listed twice keeps its first entry.
pub fn add_package(packages: &mut BTreeMap<String, Package>, package: Package) -> String {
    let location = |package: &Package| match package {
        Package::Local(path) => path.to_string(),
        Package::Remote { url, .. } => url.clone(),
    };
    let mut name = package_name(&location(&package));
    while packages.get(&name).is_some_and(|other| location(other) != location(&package)) {
        name.push('_');
    }
    packages.entry(name.clone()).or_insert(package);
    name
}
