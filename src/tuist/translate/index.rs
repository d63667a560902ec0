//! What has to be settled across projects: names, configurations and packages are the workspace's in forge.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::products::{product_name_of, product_of};
use super::target::{platforms_in, platforms_of};
use super::{Purpose, automatic};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::path::{FilePath, composed, is_forbidden_in_name};
use crate::graph::{PlatformSet, Product, identifier};
use crate::scan::Scan;
use crate::tuist::dumper::Dump;
use crate::tuist::json::{self, Json};
use crate::tuist::{Dumps, NOT_CONVERTED, known};

pub struct Index<'a> {
    pub dumps: &'a Dumps,
    pub scan: &'a Scan,
    pub purpose: Purpose,
    pub name: String,
    /// The config's options for generated projects.
    pub options: &'a Value,
    /// Debug, Release, and every other one that some project has.
    pub configurations: Vec<Configuration>,
    /// By the folder of their project, then by Tuist's name.
    targets: FxHashMap<&'a FilePath, BTreeMap<&'a str, Named>>,
    /// By the name of their module.
    libraries: FxHashMap<String, Vec<Library>>,
    /// By the name of the manifest's file, and Tuist's name.
    schemes: FxHashMap<(&'a str, String), String>,
    /// The packages that Xcode resolves, by identity: the name and the first declaration.
    packages: FxHashMap<String, (String, &'a Value)>,
    /// Whether some project has Debug.
    has_debug: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Configuration {
    pub name: String,
    pub is_debug: bool,
}

/// A target or an external product that can be imported.
pub struct Library {
    /// The key with which a dependency names it.
    pub key: &'static str,
    pub name: String,
    /// For a product, those on which some target uses it.
    pub platforms: PlatformSet,
}

pub struct Named {
    /// Unique across the workspace.
    pub name: String,
    pub product: Option<Product>,
    pub platforms: PlatformSet,
}

impl Named {
    pub fn is_library(&self) -> bool {
        self.product.is_some_and(|it| it.is_static() || it.is_dynamic())
    }
}

impl<'a> Index<'a> {
    pub fn new(dumps: &'a Dumps, scan: &'a Scan, purpose: Purpose, diagnostics: &mut Diagnostics) -> Self {
        let first = dumps.workspace.as_ref().or(dumps.projects.iter().find(|it| it.folder == dumps.start));
        let mut index = Self {
            dumps,
            scan,
            purpose,
            name: allowed_name(first.map_or("", |dump| file_name_of(&dump.json))),
            options: dumps.config.as_ref().map_or(&Value::Null, |config| json::tuist_options(&config.json)),
            configurations: Vec::new(),
            targets: FxHashMap::default(),
            libraries: FxHashMap::default(),
            schemes: FxHashMap::default(),
            packages: FxHashMap::default(),
            has_debug: false,
        };
        index.add_configurations(diagnostics);
        index.name_targets(diagnostics);
        index.add_external_libraries();
        index.name_schemes(diagnostics);
        for project in &dumps.projects {
            for package in project.json["packages"].items() {
                let name = package_name(project, package, scan);
                index.packages.entry(name.to_lowercase()).or_insert((name, package));
            }
        }
        index
    }

    fn add_configurations(&mut self, diagnostics: &mut Diagnostics) {
        let mut all = configurations_of(&Value::Null);
        let mut declared = BTreeSet::new();
        for project in &self.dumps.projects {
            for own in configurations_of(&project.json) {
                let is_first = declared.insert(own.name.to_lowercase());
                match all.iter_mut().find(|known| known.name.eq_ignore_ascii_case(&own.name)) {
                    None => all.push(own),
                    Some(known) if is_first => known.is_debug = own.is_debug,
                    Some(known) if known.is_debug != own.is_debug => {
                        let message = format!(
                            "'{}' is a debug configuration in one project and a release one in another",
                            own.name
                        );
                        let warning = Diagnostic::warning(message).at(&known::locate(project, &own.name));
                        let kind = if known.is_debug { "debug" } else { "release" };
                        let help = format!("forge takes it for a {kind} one in all projects");
                        diagnostics.push(warning.help(help).code(NOT_CONVERTED));
                    }
                    Some(_) => {}
                }
            }
        }
        self.configurations = all;
        self.has_debug = declared.contains("debug") || declared.is_empty();
    }

    fn name_targets(&mut self, diagnostics: &mut Diagnostics) {
        let projects = &self.dumps.projects;
        let targets = || {
            projects
                .iter()
                .flat_map(|project| project.json["targets"].items().iter().map(move |it| (project, it)))
        };
        let mut names = UniqueNames::of(targets().map(|(_, target)| target["name"].text()));
        for (project, target) in targets() {
            let own = target["name"].text();
            let in_project = self.targets.entry(&project.folder).or_default();
            if in_project.contains_key(own) {
                let error = Diagnostic::error(format!("the target '{own}' is declared twice"));
                diagnostics.push(error.at(&known::locate(project, own)));
                continue;
            }
            let name = names.take("target", own, project, diagnostics);
            let named = Named {
                name,
                product: product_of(target["product"].text()),
                platforms: platforms_of(target),
            };
            if named.is_library() && !target["foreignBuild"].is_object() {
                let library = Library { key: "target", name: named.name.clone(), platforms: named.platforms };
                self.libraries.entry(identifier(&product_name_of(target))).or_default().push(library);
            }
            in_project.insert(own, named);
        }
    }

    fn add_external_libraries(&mut self) {
        let mut used: BTreeMap<&str, PlatformSet> = BTreeMap::new();
        for target in self.dumps.projects.iter().flat_map(|project| project.json["targets"].items()) {
            for dependency in target["dependencies"].items() {
                let ("external", values) = dependency.case() else { continue };
                let mut platforms = platforms_of(target);
                let filters = &values["condition"]["platformFilters"];
                if !filters.items().is_empty() {
                    let allowed = platforms_in(filters);
                    platforms = platforms.iter().filter(|it| allowed.contains(&it.name())).collect();
                }
                let known = used.entry(values["name"].text()).or_default();
                *known = *known | platforms;
            }
        }
        for (name, platforms) in used {
            let library = Library { key: "external", name: name.to_owned(), platforms };
            self.libraries.entry(identifier(name)).or_default().push(library);
        }
    }

    /// Schemes that people wrote keep their names ahead of automatic ones.
    fn name_schemes(&mut self, diagnostics: &mut Diagnostics) {
        let mut all: Vec<(&'a Dump, String)> = Vec::new();
        for dump in self.dumps.workspace.iter().chain(&self.dumps.projects) {
            all.extend(
                dump.json["schemes"].items().iter().map(|scheme| (dump, scheme["name"].text().to_owned())),
            );
        }
        for dump in &self.dumps.projects {
            all.extend(automatic::groups(&dump.json).into_keys().map(|name| (dump, name)));
        }
        let mut names = UniqueNames::of(all.iter().map(|(_, name)| name.as_str()));
        for (dump, own) in all {
            let key = (dump.file.name.as_str(), own.clone());
            self.schemes.entry(key).or_insert_with(|| names.take("scheme", &own, dump, diagnostics));
        }
    }

    pub fn target(&self, project: &FilePath, name: &str) -> Option<&Named> {
        self.targets.get(project)?.get(name)
    }

    pub fn libraries_called(&self, module: &str) -> &[Library] {
        self.libraries.get(module).map_or(&[], Vec::as_slice)
    }

    /// Every target, with Tuist's name for it.
    pub fn all_targets(&self) -> impl Iterator<Item = (&str, &Named)> {
        let projects = self.dumps.projects.iter().filter_map(|project| self.targets.get(&project.folder));
        projects.flatten().map(|(own, named)| (*own, named))
    }

    pub fn scheme<'s>(&'s self, dump: &'a Dump, name: &'s str) -> &'s str {
        self.schemes.get(&(dump.file.name.as_str(), name.to_owned())).map_or(name, String::as_str)
    }

    /// The name of a package that a project declares, and its first declaration in the workspace.
    pub fn package(&self, project: &Dump, package: &Value) -> Option<(&str, &'a Value)> {
        let (name, first) = self.packages.get(&package_name(project, package, self.scan).to_lowercase())?;
        (!name.is_empty()).then_some((name, first))
    }

    /// The configuration that binaries are for, unless it is Debug: the config's, else a debug one in use.
    pub fn default_configuration(&self) -> Option<&str> {
        let chosen = self.configuration(self.options["generationOptions"]["defaultConfiguration"].text());
        let in_use = self.configurations[2..].iter().filter(|it| it.is_debug && !self.has_debug);
        chosen.or(in_use.map(|it| it.name.as_str()).min()).filter(|name| *name != "Debug")
    }

    /// Tuist compares these names ignoring case.
    pub fn configuration(&self, name: &str) -> Option<&str> {
        let name = allowed_name(name);
        self.configurations
            .iter()
            .map(|known| known.name.as_str())
            .find(|known| known.eq_ignore_ascii_case(&name))
    }
}

/// The configurations that a project has under Tuist, sorted by name.
pub fn configurations_of(project: &Value) -> Vec<Configuration> {
    let declared = project["settings"]["configurations"].items().iter();
    let mut own: Vec<Configuration> = declared
        .map(|it| Configuration { name: configuration_name(it), is_debug: it["variant"].case().0 == "debug" })
        .collect();
    if own.is_empty() {
        own = [("Debug", true), ("Release", false)]
            .map(|(name, is_debug)| Configuration { name: name.into(), is_debug })
            .into();
    }
    own.sort_by(|a, b| a.name.cmp(&b.name));
    own
}

pub fn configuration_name(configuration: &Value) -> String {
    allowed_name(configuration["name"].as_str().unwrap_or(configuration["name"]["rawValue"].text()))
}

/// Debug or Release if there is one, else the first of that variant, else the first.
pub fn usual_configuration(own: &[Configuration], is_debug: bool) -> &Configuration {
    let usual = if is_debug { "Debug" } else { "Release" };
    let named = own.iter().find(|it| it.name.eq_ignore_ascii_case(usual));
    named.or(own.iter().find(|it| it.is_debug == is_debug)).unwrap_or(&own[0])
}

fn package_name(project: &Dump, package: &Value, scan: &Scan) -> String {
    let name = match package.case() {
        ("local", values) => {
            project.path(&values["path"], scan).absolute(scan.root()).file_name().map(Into::into)
        }
        ("remote", values) => {
            values["url"].text().trim_end_matches('/').rsplit(['/', ':']).next().map(Into::into)
        }
        (_, values) => values["identifier"].text().split_once('.').map(|(_, name)| name.to_owned()),
    };
    name.unwrap_or_default().trim_end_matches(".git").to_owned()
}

/// What the `.xcodeproj` or `.xcworkspace` is called.
pub fn file_name_of(manifest: &Value) -> &str {
    manifest["options"]["xcodeProjectName"].given().unwrap_or(manifest["name"].text())
}

pub fn allowed_name(name: &str) -> String {
    name.trim().trim_start_matches('.').replace(is_forbidden_in_name, "-")
}

/// Tuist's names need be unique only within a project.
struct UniqueNames {
    wanted: FxHashSet<String>,
    taken: FxHashSet<String>,
}

impl UniqueNames {
    fn of<'n>(names: impl Iterator<Item = &'n str>) -> Self {
        Self { wanted: names.map(folded).collect(), taken: FxHashSet::default() }
    }

    fn take(&mut self, noun: &str, own: &str, dump: &Dump, diagnostics: &mut Diagnostics) -> String {
        let mut name = allowed_name(own);
        if !self.taken.insert(folded(&name)) {
            let prefixed = format!("{}-{name}", allowed_name(dump.json["name"].text()));
            name.clone_from(&prefixed);
            let mut number = 1;
            while self.wanted.contains(&folded(&name)) || !self.taken.insert(folded(&name)) {
                number += 1;
                name = format!("{prefixed}-{number}");
            }
        }
        if name != own {
            let warning = Diagnostic::warning(format!("the {noun} '{own}' is called '{name}' in forge"));
            let help = "names are unique across the workspace, and have no '/', ':', '$', '\\' or '\"'";
            diagnostics.push(warning.at(&known::locate(dump, own)).help(help).code("tuist-renamed"));
        }
        name
    }
}

fn folded(name: &str) -> String {
    composed(name).to_lowercase()
}
