//! Test plans, and the targets that their references stand for.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use super::{SCHEME_OPTION, SchemeLoader, is_gpx};
use crate::base::derived::TEST_PLANS;
use crate::base::diagnostic::Diagnostic;
use crate::base::text;
use crate::graph::{NodeId, Product, ProjectId, TestPlan};
use crate::manifest::{TestSpec, Text};

const TEST_PLAN: &str = "test-plan";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct PlanFile {
    #[serde(default)]
    test_targets: Vec<PlanEntry>,
}

#[derive(Deserialize)]
struct PlanEntry {
    target: Reference,
}

#[derive(Deserialize)]
struct Reference {
    name: String,
    #[serde(default, rename = "containerPath")]
    container: String,
}

impl Reference {
    /// The package's folder, if the container is neither a project nor left to mean the scheme's own.
    fn package_folder(&self) -> Option<&str> {
        let path = self.container.strip_prefix("container:").unwrap_or(&self.container);
        (!path.is_empty() && !path.ends_with(".xcodeproj")).then_some(path)
    }
}

impl SchemeLoader<'_, '_> {
    pub(super) fn plans(&mut self, scheme: &str, texts: &[Text]) -> Vec<TestPlan> {
        let mut plans: Vec<TestPlan> = Vec::new();
        for text in texts {
            let Some(plan) = self.plan(scheme, text) else { continue };
            if plans.iter().any(|other| other.path.name().eq_ignore_ascii_case(plan.path.name())) {
                let message =
                    format!("the scheme '{scheme}' has a plan named '{}' already", plan.path.stem());
                let help = "Xcode tells plans apart by their names, so this one is left out; rename it";
                self.files.report(Diagnostic::warning(message).at(&text.at).help(help).code(TEST_PLAN));
            } else {
                plans.push(plan);
            }
        }
        plans
    }

    /// Every other option is written into a copy of the plan.
    pub(super) fn report_what_plans_override(&mut self, spec: &TestSpec) {
        if let Some(first) = spec.targets.first() {
            let warning = Diagnostic::warning("Xcode ignores 'targets' in a scheme that has test plans");
            self.files
                .report(warning.at(&first.target.at).help("list the tests in a plan").code(SCHEME_OPTION));
        }
        if let Some(location) = spec.location.as_ref().filter(|text| is_gpx(text)) {
            let warning = Diagnostic::warning("Xcode ignores this file in a scheme that has test plans");
            let help = "choose it as the plan's Simulated Location";
            self.files.report(warning.at(&location.at).help(help).code(SCHEME_OPTION));
        }
    }

    fn plan(&mut self, scheme: &str, text: &Text) -> Option<TestPlan> {
        let path = self.files.path(text);
        if self.graph.may_be_missing(&path) && self.files.scan.find(&path).is_err() {
            // The scheme still names it, and nothing is known of its tests.
            let (contents, references) = (Value::Null, BTreeMap::new());
            return Some(TestPlan {
                copy: path.clone(),
                path,
                contents,
                targets: Vec::new(),
                has_other_tests: true,
                references,
            });
        }
        let path = self.files.file(text)?;
        let file = self.files.diagnostics.ok(text::read(&path.absolute(&self.graph.root), path.as_str()))?;
        let invalid =
            |error| Diagnostic::error(format!("'{path}' is not a valid test plan: {error}")).at(&text.at);
        let contents: Value = self.files.diagnostics.ok(serde_json::from_str(&file.text).map_err(invalid))?;
        let listed = self.files.diagnostics.ok(PlanFile::deserialize(&contents).map_err(invalid))?;
        let mut references = BTreeMap::new();
        self.find_references(&contents, &mut references);
        let (mut targets, mut has_other_tests) = (Vec::new(), false);
        for PlanEntry { target: reference } in listed.test_targets {
            let fault = match self.referred_to(&reference) {
                Some(id) if self.graph[id].product().is_some_and(Product::is_test) => {
                    targets.push(id);
                    continue;
                }
                // The tests of a package that Xcode resolves are Xcode's to find.
                None if reference.package_folder().is_some() => {
                    has_other_tests = true;
                    continue;
                }
                Some(_) => "a test target",
                None => "a target",
            };
            let message = format!("'{path}' tests '{}', which is not {fault}", reference.name);
            self.files.report(Diagnostic::warning(message).at(&text.at).code(TEST_PLAN));
        }
        let copy = self.graph[ProjectId::ROOT].derived().child(TEST_PLANS.folder).child(scheme);
        Some(TestPlan { copy: copy.child(path.name()), path, contents, targets, has_other_tests, references })
    }

    /// Besides its tests, a plan names targets for coverage and for expanding variables.
    fn find_references(&self, value: &Value, found: &mut BTreeMap<(String, String), NodeId>) {
        if value.get("containerPath").is_some()
            && let Ok(reference) = Reference::deserialize(value)
            && let Some(id) = self.referred_to(&reference)
        {
            found.insert((reference.container, reference.name), id);
        }
        match value {
            Value::Array(items) => items.iter().for_each(|item| self.find_references(item, found)),
            Value::Object(fields) => fields.values().for_each(|field| self.find_references(field, found)),
            _ => {}
        }
    }

    /// Names are unique among the workspace's own targets, so the project's name plays no part.
    fn referred_to(&self, reference: &Reference) -> Option<NodeId> {
        let name = reference.name.as_str();
        let Some(folder) = reference.package_folder() else {
            return self.names.get(name).or_else(|| self.package_target(name));
        };
        self.target_of_package(&self.files.folder.join(folder), name)
    }
}
