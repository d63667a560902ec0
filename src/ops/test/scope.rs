//! Which tests a run is about, and what their scheme gives them.

use serde_json::{Value, json};

use super::Options;
use crate::base::diagnostic::Diagnostic;
use crate::graph::{Graph, NodeId, Product, Scheme, Testable};
use crate::ops::schemes;

pub struct Scope {
    /// The scheme that was named, with only the plan that is to run.
    pub scheme: Option<Scheme>,
    skipped_products: Vec<Product>,
}

impl Scope {
    pub fn of(graph: &Graph, options: &Options) -> Result<Self, Diagnostic> {
        let mut scheme = options.scheme.map(|name| schemes::named(graph, name)).transpose()?;
        if let Some(name) = options.plan {
            let has_plan = |scheme: &&Scheme| scheme.test.plans.iter().any(|plan| plan.path.stem() == name);
            let candidates: Vec<&Scheme> =
                scheme.as_ref().map_or_else(|| graph.schemes.iter().collect(), |it| vec![it]);
            let Some(found) = candidates.iter().copied().find(has_plan) else {
                let plans =
                    candidates.iter().flat_map(|scheme| &scheme.test.plans).map(|plan| plan.path.stem());
                let error = Diagnostic::error(format!("unknown test plan '{name}'"));
                return Err(error.help("name one of the scheme's, without .xctestplan").suggest(name, plans));
            };
            let mut found = found.clone();
            found.test.plans.retain(|plan| plan.path.stem() == name);
            scheme = Some(found);
        }
        if let Some(scheme) = &mut scheme {
            scheme.test.plans.truncate(1);
        }
        let skipped =
            [(Product::UiTests, options.skip_ui_tests), (Product::UnitTests, options.skip_unit_tests)];
        Ok(Self { scheme, skipped_products: skipped.iter().filter(|it| it.1).map(|it| it.0).collect() })
    }

    pub fn includes(&self, graph: &Graph, id: NodeId) -> bool {
        let in_scheme = |scheme: &Scheme| match scheme.test.plans.first() {
            Some(plan) => plan.targets.contains(&id) && !is_disabled(&plan.contents, &graph[id].name),
            None => scheme.test.targets.iter().any(|testable| testable.target == id),
        };
        graph[id].product().is_some_and(|product| !self.skipped_products.contains(&product))
            && self.scheme.as_ref().is_none_or(in_scheme)
    }

    /// What the scheme turns on that no cached binary was built with.
    pub fn changes_build(&self) -> Option<&'static str> {
        let test = &self.scheme.as_ref()?.test;
        let in_plan = |key: &str| test.plans.iter().any(|plan| plan.contents.to_string().contains(key));
        if !test.checks.sanitizers.is_empty()
            || in_plan("SanitizerEnabled\":true")
            || in_plan("\"addressSanitizer\"")
        {
            Some("the scheme's sanitizers")
        } else {
            (test.coverage == Some(true)).then_some("the scheme's code coverage")
        }
    }

    /// All in the scheme that can change this target's result. `None` if there is nothing, so that a pass also
    /// counts for a run without the scheme.
    pub fn influence(&self, id: NodeId) -> Option<Value> {
        let of = |scheme: &Scheme| {
            let test = &scheme.test;
            let plain = Testable::new(id);
            let own = test.targets.iter().find(|testable| testable.target == id).unwrap_or(&plain);
            let (launch, hooks) = (scheme.test_launch(), [&scheme.build_hooks, &test.hooks]);
            json!([
                [&launch.arguments, &own.skipped_tests, &own.selected_tests],
                launch.environment,
                [&test.launch.language, &test.launch.region],
                Vec::from_iter(test.plans.iter().map(|plan| &plan.contents)),
                Vec::from_iter(
                    hooks.iter().flat_map(|it| it.pre.iter().chain(&it.post)).map(|hook| &hook.script)
                ),
                Vec::from_iter(test.checks.sanitizers.iter().map(|sanitizer| sanitizer.name())),
                format!("{:?}", own.location.as_ref().or(test.location.as_ref())),
            ])
        };
        self.scheme.as_ref().map(of).filter(|influence| *influence != of(&Scheme::new(String::new(), None)))
    }

    /// A scheme that builds and tests just these.
    pub fn scheme_for(&self, name: String, targets: Vec<NodeId>) -> Scheme {
        let mut scheme = self.scheme.clone().unwrap_or_else(|| Scheme::new(String::new(), None));
        (scheme.name, scheme.project, scheme.automatic_for) = (name, None, None);
        let testable = |&id: &NodeId| {
            scheme
                .test
                .targets
                .iter()
                .find(|it| it.target == id)
                .cloned()
                .unwrap_or_else(|| Testable::new(id))
        };
        scheme.test.targets = targets.iter().map(testable).collect();
        scheme.test.package_tests.clear();
        (scheme.build, scheme.run.target, scheme.run.host) = (targets, None, None);
        scheme
    }
}

fn is_disabled(plan: &Value, target: &str) -> bool {
    let mut entries = plan["testTargets"].as_array().into_iter().flatten();
    entries.any(|entry| entry["target"]["name"] == target && entry["enabled"] == false)
}
