//! Evaluating every manifest that a workspace or a project reaches.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::checkout::{self, PACKAGE, PROJECT, WORKSPACE};
use super::dumper::{Dump, Dumper, contents};
use super::json::Json;
use super::translate::paths::{on_disk, pattern};
use super::{NOT_CONVERTED, known};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Severity};
use crate::base::path::FilePath;
use crate::scan::Scan;

pub struct Dumps {
    pub(super) config: Option<Dump>,
    pub(super) workspace: Option<Dump>,
    /// By folder.
    pub(super) projects: Vec<Dump>,
    /// The Package.swift of the external dependencies, if any target has one.
    pub(super) package: Option<FilePath>,
    pub(super) package_settings: Option<Dump>,
    /// The folder of the workspace, or of the project that stands for it.
    pub(super) start: FilePath,
}

impl Dumps {
    /// `None` if there are errors.
    pub fn evaluate(scan: &Scan, start: &FilePath, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut dumper = Dumper::new(scan, start);
        let root = checkout::root_of(scan, start).unwrap_or_else(|| start.clone());
        // The first dumps run alone: Tuist fetches the plugins and compiles the helpers in them.
        let config = checkout::config(scan, &root).map(|it| dumper.dump("config", &it)).transpose();
        let config_failure = config.as_ref().err().cloned();
        let config = config.ok().flatten();
        if let Some(config) = &config {
            dumper.configure(config);
        }
        let workspace = checkout::file(scan, start, WORKSPACE).map(|it| dumper.dump("workspace", &it));
        let workspace = diagnostics.ok(workspace.transpose())?;
        let first = match &workspace {
            Some(workspace) => listed_projects(workspace, scan, diagnostics),
            None => Vec::from_iter(checkout::file(scan, start, PROJECT)),
        };
        let projects = reach_projects(first, &dumper, scan, diagnostics)?;

        // Tuist loads the config for every dump, so this is not a config that Tuist refuses.
        if let Some(failure) = config_failure {
            let message = format!("{}, so its cache profiles and options do not apply", failure.message);
            diagnostics
                .push(Diagnostic { severity: Severity::Warning, message, ..failure }.code(NOT_CONVERTED));
        }

        let targets = projects.iter().flat_map(|project| project.json["targets"].items());
        let has_external =
            targets.flat_map(|it| it["dependencies"].items()).any(|it| it.case().0 == "external");
        let package = checkout::package(scan, &root).filter(|_| has_external);
        let has_settings = |path: &&FilePath| {
            let bytes = contents(scan, path);
            let text = String::from_utf8_lossy(&bytes);
            // A helper may make them, and an empty manifest is Tuist's to judge.
            ["PackageSettings", "TUIST", "ProjectDescription"].iter().any(|word| text.contains(word))
                || text.is_empty()
        };
        let package_settings = package.as_ref().filter(has_settings).map(|it| dumper.dump("package", it));
        let package_settings = diagnostics.ok(package_settings.transpose())?;

        let others =
            [("config", &config), ("workspace", &workspace), ("package settings", &package_settings)];
        let others = others.into_iter().filter_map(|(kind, dump)| Some((kind, dump.as_ref()?)));
        for (kind, dump) in others.chain(projects.iter().map(|dump| ("project", dump))) {
            known::report_unread_keys(kind, dump, diagnostics);
        }
        Some(Self { config, workspace, projects, package, package_settings, start: start.clone() })
    }

    /// The nearest folder that has every project in or below it.
    pub fn common_folder(&self) -> FilePath {
        let climbs = |folder: &FilePath| folder.as_str().split('/').take_while(|part| *part == "..").count();
        let most = self.projects.iter().map(|project| climbs(&project.folder)).max().unwrap_or(0);
        FilePath::new(&"../".repeat(most))
    }
}

/// The manifests of the folders that the workspace's globs match.
fn listed_projects(workspace: &Dump, scan: &Scan, diagnostics: &mut Diagnostics) -> Vec<FilePath> {
    let mut manifests = Vec::new();
    for entry in workspace.json["projects"].items() {
        let glob = on_disk(scan, &workspace.path(entry, scan));
        let mut folders = Vec::new();
        if let Some(pattern) = pattern(scan, &glob) {
            folders.extend(scan.glob_folders(&pattern).into_iter().flatten().map(|found| found.path));
            folders.extend((glob.name() == "**" && *pattern.base() == glob.parent()).then(|| glob.parent()));
        }
        let before = manifests.len();
        let mut packages = Vec::new();
        for folder in folders {
            match checkout::file(scan, &folder, PROJECT) {
                Some(manifest) => manifests.push(manifest),
                None if folder == workspace.root || folder.name() == "Tuist" => {}
                None => packages.extend(checkout::file(scan, &folder, PACKAGE)),
            }
        }
        let at = known::locate(workspace, super::json::path_text(entry));
        for package in &packages {
            let warning = Diagnostic::warning(format!("the package {package} does not become a project"));
            let help = "targets can still use its products through `.external` or `.package`";
            diagnostics.push(warning.at(&at).help(help).code(NOT_CONVERTED));
        }
        if manifests.len() == before && packages.is_empty() {
            let warning = Diagnostic::warning(format!("there is no {PROJECT} at '{glob}'"));
            diagnostics.push(warning.at(&at).code("empty-glob"));
        }
    }
    manifests
}

/// These projects and all that their targets depend on, each round in parallel.
fn reach_projects(
    mut round: Vec<FilePath>,
    dumper: &Dumper,
    scan: &Scan,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<Dump>> {
    let (mut projects, mut seen) = (Vec::new(), BTreeSet::new());
    let mut problems = Diagnostics::default();
    while !round.is_empty() {
        round.retain(|manifest| seen.insert(manifest.clone()));
        let dumps: Vec<_> = round.par_drain(..).map(|manifest| dumper.dump("project", &manifest)).collect();
        for dump in dumps {
            let Some(dump) = problems.ok(dump) else { continue };
            for dependency in dump.json["targets"].items().iter().flat_map(|it| it["dependencies"].items()) {
                let ("project", keys) = dependency.case() else { continue };
                let folder = on_disk(scan, &dump.path(&keys["path"], scan));
                match checkout::file(scan, &folder, PROJECT) {
                    Some(manifest) => round.push(manifest),
                    None => problems.push(
                        Diagnostic::error(format!("there is no {PROJECT} in '{folder}'")).label(
                            &known::locate(&dump, keys["target"].text()),
                            "needed for this dependency",
                        ),
                    ),
                }
            }
            projects.push(dump);
        }
    }
    projects.sort_by(|a, b| a.folder.cmp(&b.folder));
    problems.0.dedup();
    let failed = problems.has_errors();
    diagnostics.append(problems);
    (!failed).then_some(projects)
}
