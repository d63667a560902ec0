//! Custom schemes, and what targets add to their automatic ones.

mod launch;
mod plans;

use std::collections::BTreeMap;

use super::files::Files;
use super::manifests::Manifest;
use super::names::Names;
use super::{projects, with_projects};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Located};
use crate::base::path::{FilePath, composed};
use crate::graph::{
    AutomaticSchemes, BuildOptions, Graph, Hook, Hooks, Launch, NodeId, PackageTest, Product, ProjectId,
    RuntimeChecks, Scheme, Testable, Variant,
};
use crate::manifest::{HookSpec, Named, RunSpec, SchemeSpec, TargetSpec, TestSpec, TestableSpec, Text};
use crate::scan::Scan;

/// The code of warnings about an option that Xcode would not act on.
const SCHEME_OPTION: &str = "scheme-option";

/// Runs once the packages are in the graph, since a scheme may name their targets too.
pub fn add_schemes(
    graph: &mut Graph,
    manifests: &[Manifest],
    targets: &[(NodeId, &Manifest, TargetSpec)],
    scan: &Scan,
    names: &Names,
    diagnostics: &mut Diagnostics,
) {
    graph.automatic_schemes = automatic_schemes(graph, manifests);
    let mut schemes = Vec::new();
    let mut seen = BTreeMap::new();
    for (project, manifest) in with_projects(manifests) {
        for (name, Located { value: spec, at }) in &manifest.document.schemes {
            super::check_name("scheme", name, at, diagnostics);
            if let Some(first) = seen.insert(composed(name).to_lowercase(), at) {
                let error = Diagnostic::error(format!("the scheme '{name}' is declared twice"));
                diagnostics.push(error.at(at).label(first, "first declared here"));
            }
            if spec.build.is_none() && spec.run.is_none() && spec.test.is_none() {
                let message = format!("the scheme '{name}' builds nothing, so it is not written");
                diagnostics.push(Diagnostic::warning(message).at(at).code("empty-scheme"));
            }
            let files = Files::new(scan, &manifest.folder, diagnostics);
            schemes.push(SchemeLoader { graph, names, files }.scheme(name, Some(project), None, spec));
        }
    }
    for (id, manifest, spec) in targets {
        if let Some(spec) = &spec.scheme {
            let files = Files::new(scan, &manifest.folder, diagnostics);
            let (name, project) = (&graph[*id].name, graph[*id].project());
            schemes.push(SchemeLoader { graph, names, files }.scheme(name, project, Some(*id), spec));
        }
    }
    graph.schemes = schemes;
}

fn automatic_schemes(graph: &Graph, manifests: &[Manifest]) -> AutomaticSchemes {
    let wants = |manifest: &Manifest| manifest.document.project.as_ref()?.automatic_schemes;
    let unwanted =
        with_projects(manifests).filter(|(_, it)| wants(it).or(wants(&manifests[0])) == Some(false));
    // Binaries are for this configuration. One made for release would not do for debugging and tests.
    let default = manifests[0].document.cache.as_ref().and_then(|it| it.value.default_configuration.as_ref());
    let mut debug = graph.configurations.iter().filter(|each| each.variant == Variant::Debug);
    let chosen = debug.find(|each| default.is_some_and(|name| name.value == each.name));
    AutomaticSchemes {
        configuration: chosen.map(|it| it.name.clone()),
        except: unwanted.map(|(project, _)| project).collect(),
        none_for_workspace: manifests[0]
            .document
            .workspace
            .as_ref()
            .is_some_and(|it| it.value.automatic_scheme == Some(false)),
    }
}

struct SchemeLoader<'a, 'f> {
    graph: &'a Graph,
    names: &'a Names,
    files: Files<'f>,
}

impl SchemeLoader<'_, '_> {
    fn scheme(
        &mut self,
        name: &str,
        project: Option<ProjectId>,
        automatic_for: Option<NodeId>,
        spec: &SchemeSpec,
    ) -> Scheme {
        let SchemeSpec { build, run, test, profile, analyze, archive } = spec;
        let mut scheme = match automatic_for {
            Some(_) => self.graph.automatic_schemes.new_scheme(name.to_owned(), project),
            None => Scheme::new(name.to_owned(), project),
        };
        scheme.automatic_for = automatic_for;
        scheme.build.extend(automatic_for);
        if let Some(build) = build {
            scheme
                .build
                .extend(self.targets(&build.targets).into_iter().filter(|&id| Some(id) != automatic_for));
            scheme.build_options = BuildOptions {
                in_order: build.parallel == Some(false),
                only_explicit_dependencies: build.implicit_dependencies == Some(false),
                post_actions_on_failure: build.post_actions_on_failure == Some(true),
            };
            scheme.build_hooks = self.hooks(&build.pre_actions, &build.post_actions);
        }
        if let Some(run) = run {
            self.run(&mut scheme, run);
        }
        if let Some(test) = test {
            self.test(&mut scheme, test);
        }
        let profiled = profile.as_ref().and_then(|action| action.configuration.as_ref());
        self.configure(&mut scheme.profile_configuration, profiled);
        let analyze = analyze.as_ref().and_then(|action| action.configuration.as_ref());
        self.configure(&mut scheme.analyze_configuration, analyze);
        if let Some(archive) = archive {
            self.configure(&mut scheme.archive_configuration, archive.configuration.as_ref());
            scheme.archive_name.clone_from(&archive.name);
            scheme.archive_hooks = self.hooks(&archive.pre_actions, &archive.post_actions);
        }
        scheme.run.target = scheme.run.target.or(scheme.build.first().copied());
        scheme.build.extend(scheme.run.target.filter(|target| !scheme.build.contains(target)));
        scheme
    }

    fn run(&mut self, scheme: &mut Scheme, spec: &RunSpec) {
        let RunSpec {
            target,
            configuration,
            arguments,
            environment,
            language,
            region,
            storekit,
            host_app: _,
            host_bundle_id: _,
            executable: _,
            working_directory,
            location,
            sanitizers,
            main_thread_checker,
            thread_performance_checker,
            pre_actions,
            post_actions,
        } = spec;
        let run = &mut scheme.run;
        run.target = target.as_ref().and_then(|name| self.target(name));
        self.configure(&mut run.configuration, configuration.as_ref());
        run.launch = launch(arguments, environment, language, region);
        run.storekit = storekit.as_ref().and_then(|text| self.files.file(text));
        run.host = self.host(spec);
        run.working_directory = working_directory.as_ref().map(|text| self.working_directory(text));
        run.location = self.location(location);
        run.checks = RuntimeChecks {
            thread_performance_checker: *thread_performance_checker,
            ..self.checks(sanitizers, *main_thread_checker)
        };
        run.hooks = self.hooks(pre_actions, post_actions);
    }

    fn test(&mut self, scheme: &mut Scheme, spec: &TestSpec) {
        let TestSpec {
            targets,
            plans,
            configuration,
            coverage,
            coverage_targets,
            arguments,
            environment,
            language,
            region,
            location,
            sanitizers,
            main_thread_checker,
            pre_actions,
            post_actions,
        } = spec;
        let test = &mut scheme.test;
        for spec in targets {
            let name = &spec.target;
            let target = match &spec.package {
                Some(folder) => {
                    let Some(package) = self.files.directory(folder) else { continue };
                    let built_by_forge = self.target_of_package(&package, &name.value);
                    if built_by_forge.is_none() {
                        test.package_tests
                            .push(self.testable(PackageTest { name: name.value.clone(), package }, spec));
                    }
                    built_by_forge
                }
                None => self.target(name),
            };
            let Some(target) = target else { continue };
            if !self.graph[target].product().is_some_and(Product::is_test) {
                let error = Diagnostic::error(format!("'{}' is not a test target", name.value));
                self.files.report(error.at(&name.at));
            }
            test.targets.push(self.testable(target, spec));
        }
        test.plans = self.plans(&scheme.name, plans);
        self.configure(&mut test.configuration, configuration.as_ref());
        test.coverage_targets = self.targets(coverage_targets);
        test.coverage = coverage.or((!coverage_targets.is_empty()).then_some(true));
        test.launch = launch(arguments, environment, language, region);
        test.location = self.location(location);
        test.checks = self.checks(sanitizers, *main_thread_checker);
        test.hooks = self.hooks(pre_actions, post_actions);
        if !plans.is_empty() {
            self.report_what_plans_override(spec);
        }
    }

    fn testable<T>(&mut self, target: T, spec: &TestableSpec) -> Testable<T> {
        let TestableSpec { target: _, package: _, only, parallel, random_order, skip, location } = spec;
        Testable {
            target,
            parallel: parallel.unwrap_or(false),
            random_order: random_order.unwrap_or(false),
            skipped_tests: skip.clone(),
            selected_tests: only.clone(),
            location: self.location(location),
        }
    }

    fn hooks(&mut self, pre: &[HookSpec], post: &[HookSpec]) -> Hooks {
        let mut hook = |spec: &HookSpec| Hook {
            name: spec.name.clone().unwrap_or_else(|| "Run Script".into()),
            script: spec.script.clone(),
            shell: spec.shell.clone(),
            target: spec.target.as_ref().and_then(|name| self.target(name)),
        };
        Hooks { pre: pre.iter().map(&mut hook).collect(), post: post.iter().map(&mut hook).collect() }
    }

    fn configure(&mut self, slot: &mut String, chosen: Option<&Text>) {
        if let Some(name) = chosen {
            self.files.diagnostics.ok(projects::configuration(self.graph, &name.value, &name.at));
            slot.clone_from(&name.value);
        }
    }

    fn target(&mut self, name: &Text) -> Option<NodeId> {
        let known = self.names.get(&name.value).or_else(|| self.package_target(&name.value));
        known.or_else(|| self.names.find(name, self.files.diagnostics))
    }

    /// A package's target is renamed if one of the workspace's has its name. Its module is not.
    fn target_of_package(&self, folder: &FilePath, name: &str) -> Option<NodeId> {
        let mut in_package = self.graph.targets().filter(|(_, target)| {
            let project = &self.graph[target.project];
            project.package.is_some() && project.folder == *folder
        });
        in_package
            .find(|(id, target)| self.graph[*id].name == name || target.product_name == name)
            .map(|found| found.0)
    }

    fn package_target(&self, name: &str) -> Option<NodeId> {
        self.graph.named().find(|&id| self.graph[id].name == name && self.graph.is_from_package(id))
    }

    fn targets(&mut self, names: &[Text]) -> Vec<NodeId> {
        let mut ids = Vec::new();
        for name in names {
            ids.extend(self.target(name).filter(|id| !ids.contains(id)));
        }
        ids
    }
}

fn is_gpx(location: &Text) -> bool {
    location.value.to_lowercase().ends_with(".gpx")
}

fn launch(
    arguments: &[String],
    environment: &Named<String>,
    language: &Option<String>,
    region: &Option<String>,
) -> Launch {
    Launch {
        arguments: arguments.to_vec(),
        environment: environment.iter().map(|(name, text)| (name.clone(), text.value.clone())).collect(),
        language: language.clone(),
        region: region.clone(),
    }
}
