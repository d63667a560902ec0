//! Custom schemes.

use serde::Deserialize;

use super::files::Files;
use super::names::Names;
use super::projects;
use crate::base::diagnostic::{Diagnostic, Location};
use crate::base::text;
use crate::graph::{Graph, Hook, Hooks, Launch, NodeId, Product, ProjectId, Scheme, TestPlan, Testable};
use crate::manifest::{HookSpec, Named, RunSpec, SchemeSpec, TestSpec, Text};

pub struct SchemeLoader<'a, 'f> {
    pub graph: &'a Graph,
    pub names: &'a Names,
    pub files: Files<'f>,
}

impl SchemeLoader<'_, '_> {
    pub fn scheme(&mut self, name: &str, at: &Location, project: ProjectId, spec: &SchemeSpec) -> Scheme {
        let SchemeSpec { build, run, test, profile, analyze, archive } = spec;
        super::check_name("scheme", name, at, self.files.diagnostics);
        let mut scheme = Scheme::new(name.to_owned(), Some(project));
        if let Some(build) = build {
            scheme.build = self.targets(&build.targets);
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
            scheme.archive_hooks = self.hooks(&archive.pre_actions, &archive.post_actions);
        }
        scheme.run.target = scheme.run.target.or(scheme.build.first().copied());
        scheme.build.extend(scheme.run.target.filter(|target| !scheme.build.contains(target)));
        if build.is_none() && run.is_none() && test.is_none() {
            let warning =
                Diagnostic::warning(format!("the scheme '{name}' builds nothing, so it is not written"));
            self.files.report(warning.at(at).code("empty-scheme"));
        }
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
            pre_actions,
            post_actions,
        } = spec;
        let run = &mut scheme.run;
        run.target = target.as_ref().and_then(|name| self.target(name));
        self.configure(&mut run.configuration, configuration.as_ref());
        run.launch = launch(arguments, environment, language, region);
        run.storekit = storekit.as_ref().and_then(|text| self.files.file(text));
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
            pre_actions,
            post_actions,
        } = spec;
        let test = &mut scheme.test;
        for testable in targets {
            let Some(target) = self.target(&testable.target) else { continue };
            if !self.graph[target].product().is_some_and(Product::is_test) {
                let error = Diagnostic::error(format!("'{}' is not a test target", testable.target.value));
                self.files.report(error.at(&testable.target.at));
            }
            test.targets.push(Testable {
                target,
                parallel: testable.parallel.unwrap_or(false),
                random_order: testable.random_order.unwrap_or(false),
                skipped_tests: testable.skip.clone(),
            });
        }
        test.plans = plans.iter().filter_map(|text| self.plan(text)).collect();
        self.configure(&mut test.configuration, configuration.as_ref());
        test.coverage_targets = self.targets(coverage_targets);
        test.coverage = coverage.unwrap_or(!coverage_targets.is_empty());
        test.launch = launch(arguments, environment, language, region);
        test.hooks = self.hooks(pre_actions, post_actions);
    }

    fn plan(&mut self, text: &Text) -> Option<TestPlan> {
        let path = self.files.file(text)?;
        let file = self.files.diagnostics.ok(text::read(&path.absolute(&self.graph.root), path.as_str()))?;
        let invalid =
            |error| Diagnostic::error(format!("'{path}' is not a valid test plan: {error}")).at(&text.at);
        let contents: serde_json::Value =
            self.files.diagnostics.ok(serde_json::from_str(&file.text).map_err(invalid))?;
        let plan = self.files.diagnostics.ok(PlanFile::deserialize(&contents).map_err(invalid))?;
        let mut targets = Vec::new();
        for PlanEntry { target: PlanTarget { name, container } } in plan.test_targets {
            // A local package's tests are Xcode's to find.
            if container.is_some_and(|container| !container.ends_with(".xcodeproj")) {
                continue;
            }
            match self.names.get(&name) {
                Some(id) => targets.push(id),
                None => self.files.report(
                    Diagnostic::warning(format!("'{path}' tests '{name}', which is not a target"))
                        .at(&text.at)
                        .code("test-plan"),
                ),
            }
        }
        Some(TestPlan { path, contents, targets })
    }

    fn hooks(&mut self, pre: &[HookSpec], post: &[HookSpec]) -> Hooks {
        let mut hook = |spec: &HookSpec| Hook {
            name: spec.name.clone().unwrap_or_else(|| "Run Script".into()),
            script: spec.script.clone(),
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
        self.names.find(name, self.files.diagnostics)
    }

    fn targets(&mut self, names: &[Text]) -> Vec<NodeId> {
        let mut ids = Vec::new();
        for name in names {
            ids.extend(self.target(name).filter(|id| !ids.contains(id)));
        }
        ids
    }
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

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct PlanFile {
    #[serde(default)]
    test_targets: Vec<PlanEntry>,
}

#[derive(Deserialize)]
struct PlanEntry {
    target: PlanTarget,
}

#[derive(Deserialize)]
struct PlanTarget {
    name: String,
    #[serde(rename = "containerPath")]
    container: Option<String>,
}
