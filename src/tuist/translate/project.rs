//! A Project.swift.

use rayon::prelude::*;
use serde_json::Value;

use super::index::{allowed_name, configurations_of, file_name_of, usual_configuration};
use super::target::{has_accessors, synthesizers};
use super::{Translator, automatic, settings};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::graph::Settings;
use crate::manifest::Keys;
use crate::tuist::NOT_CONVERTED;
use crate::tuist::json::{self, Json};

impl Translator<'_> {
    pub(super) fn project(&mut self) -> Keys {
        let project = &self.dump.json;
        self.report_templates();
        let (targets, foreign_builds) = self.targets();
        let mut schemes = self.schemes();
        for (name, group) in automatic::groups(project) {
            let name = self.index.scheme(self.dump, &name);
            if !schemes.0.contains_key(name) {
                schemes = schemes.with(name, self.automatic_scheme(&group));
            }
        }
        Keys::of("project", self.options())
            .and(self.settings(&project["settings"], Settings::new()))
            .table("packages", self.packages())
            .table("targets", targets)
            .table("foreign-builds", foreign_builds)
            .table("schemes", schemes)
    }

    fn options(&mut self) -> Keys {
        let project = &self.dump.json;
        let is_root = self.output == FilePath::root();
        let name = allowed_name(file_name_of(project));
        let fallback = if is_root { &self.index.name } else { self.output.name() };
        let options = &project["options"];
        let mut regions = options["defaultKnownRegions"].texts();
        regions.retain(|region| *region != "Base");
        let root_is_project = self.index.dumps.projects.iter().any(|it| it.folder == FilePath::root());
        Keys::default()
            .maybe("name", (name != fallback).then_some(name))
            .off_if("inherit", root_is_project && !is_root)
            .with("tuist-defaults", settings::defaults(&project["settings"]))
            .with("automatic-schemes", false)
            .maybe("default-configuration", self.default_configuration())
            .maybe("development-region", options["developmentRegion"].given())
            .list("known-regions", regions)
            .list("additional-files", self.additional_files(&project["additionalFiles"]))
    }

    /// What `xcodebuild` builds if it is given no configuration, unless that is Release.
    fn default_configuration(&self) -> Option<&str> {
        let project = &self.dump.json;
        let own = configurations_of(project);
        let chosen = self.index.configuration(project["settings"]["defaultConfiguration"].text());
        let name = chosen.or(self.index.configuration(&usual_configuration(&own, false).name));
        name.filter(|name| *name != "Release")
    }

    /// The targets, and the foreign builds.
    fn targets(&mut self) -> (Keys, Keys) {
        let declared = self.dump.json["targets"].items().par_iter();
        let translated: Vec<_> = declared
            .filter_map(|target| {
                let mut translator = self.about(target["name"].text());
                let name = self.index.target(&self.dump.folder, translator.subject)?.name.as_str();
                let is_foreign = target["foreignBuild"].is_object();
                let keys = if is_foreign {
                    Some(translator.foreign_build(target))
                } else {
                    translator.target(target, name)
                };
                Some((name, is_foreign, keys, translator))
            })
            .collect();
        let (mut targets, mut foreign_builds) = (Keys::default(), Keys::default());
        for (name, is_foreign, keys, translator) in translated {
            self.absorb(translator);
            let list = if is_foreign { &mut foreign_builds } else { &mut targets };
            list.0.extend(keys.map(|keys| (name.to_owned(), keys.into())));
        }
        (targets, foreign_builds)
    }

    /// The packages that Xcode resolves, without those that an earlier project declares.
    fn packages(&mut self) -> Keys {
        let mut packages = Keys::default();
        for package in self.dump.json["packages"].items() {
            let Some((name, first)) = self.index.package(self.dump, package) else { continue };
            let (case, values) = package.case();
            if !std::ptr::eq(first, package) {
                if first.case().1["requirement"] != values["requirement"] {
                    self.not_converted(format_args!("a second version requirement for the package '{name}'"));
                }
                continue;
            }
            let source = match case {
                "local" => Keys::default().maybe("path", self.spelled(&values["path"])),
                "remote" => Keys::of("url", values["url"].text()),
                _ => Keys::of("id", values["identifier"].text()),
            };
            packages = packages.with(name, source.and(requirement(&values["requirement"])));
        }
        packages
    }

    /// forge runs no Stencil templates.
    fn report_templates(&mut self) {
        for synthesizer in synthesizers(&self.dump.json) {
            let (case, template) = synthesizer["templateType"].case();
            let (parser, name) = (synthesizer["parser"].text(), template["resourceName"].text());
            let own = self.dump.root.join(&format!("Tuist/ResourceSynthesizers/{name}.stencil"));
            let what = match case {
                "plugin" => format!("the template '{name}' of the plugin '{}'", template["name"].text()),
                _ if self.exists(&own) => format!("the template {own}"),
                _ if has_accessors(parser) => continue,
                _ => format!("the resource synthesizer for '{parser}'"),
            };
            let help = if has_accessors(parser) {
                format!("forge writes the usual accessors for {parser} in its place")
            } else {
                "commit the code that it generates, or run SwiftGen in a script".to_owned()
            };
            self.report(
                Diagnostic::warning(format!("{what} is not converted")).help(help).code(NOT_CONVERTED),
            );
        }
    }
}

fn requirement(requirement: &Value) -> Keys {
    let (case, values) = requirement.case();
    let version = |key: &str| json::version(&values[key]);
    match case {
        "upToNextMajor" => Keys::default().maybe("from", version("from")),
        "upToNextMinor" => Keys::default().maybe("up-to-next-minor", version("from")),
        "range" => Keys::default().list("range", ["from", "to"].into_iter().filter_map(version)),
        "exact" | "branch" | "revision" => Keys::default().maybe(case, version("_0")),
        _ => Keys::default(),
    }
}
