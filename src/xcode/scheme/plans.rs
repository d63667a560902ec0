//! Corrected copies of test plans. The user's own file is never changed.

use serde_json::{Map, Value, json};

use super::{Writer, main_target};
use crate::graph::{NodeId, Sanitizer, SimulatedLocation, TestPlan};

impl Writer<'_> {
    /// The text of the copy, or `None` if the file serves as it is.
    pub(super) fn corrected(&self, plan: &TestPlan) -> Option<String> {
        let mut contents = plan.contents.clone();
        self.correct_references(plan, &mut contents);
        let mut options = contents["defaultOptions"].as_object().cloned().unwrap_or_default();
        self.add_options(&mut options);
        if !options.is_empty() {
            contents.as_object_mut()?.insert("defaultOptions".into(), options.into());
        }
        (contents != plan.contents).then(|| format!("{contents:#}\n"))
    }

    /// Points each reference at its target as it is generated. Xcode fails on one whose target is gone.
    fn correct_references(&self, plan: &TestPlan, value: &mut Value) {
        let target_of = |value: &Value| {
            let key = (value.get("containerPath")?.as_str()?.to_owned(), value["name"].as_str()?.to_owned());
            plan.references.get(&key).copied()
        };
        let is_gone = |value: &Value| {
            let target = target_of(value.get("target").unwrap_or(value));
            target.is_some_and(|id| !self.catalog.graph[id].is_in_project())
        };
        if let Some(id) = target_of(value) {
            *value = self.reference(id);
            return;
        }
        match value {
            Value::Array(items) => {
                items.retain(|item| !is_gone(item));
                for item in items {
                    self.correct_references(plan, item);
                }
            }
            Value::Object(fields) => {
                fields.retain(|_, field| !is_gone(field));
                fields.values_mut().for_each(|field| self.correct_references(plan, field));
            }
            _ => {}
        }
    }

    fn reference(&self, target: NodeId) -> Value {
        let graph = self.catalog.graph;
        json!({
            "containerPath": graph[target].project().map(|project| self.container_path(&graph[project].bundle())),
            "identifier": self.catalog.target_id(target).to_string(),
            "name": graph[target].name,
        })
    }

    /// Once a scheme has a plan, Xcode reads these options from the plan alone.
    fn add_options(&self, options: &mut Map<String, Value>) {
        let test = &self.scheme.test;
        for argument in &test.launch.arguments {
            if let Some(entries) = list(options, "commandLineArgumentEntries") {
                entries.push(json!({ "argument": argument }));
            }
        }
        for (key, value) in &test.launch.environment {
            if let Some(entries) = list(options, "environmentVariableEntries") {
                entries.retain(|entry| entry["key"] != *key);
                entries.push(json!({ "key": key, "value": value }));
            }
        }
        let mut texts = test.launch.arguments.iter().chain(test.launch.environment.values());
        if let Some(target) = main_target(self.scheme).filter(|_| texts.any(|text| text.contains('$'))) {
            options.entry("targetForVariableExpansion").or_insert_with(|| self.reference(target));
        }
        let covered: Vec<Value> = test.coverage_targets.iter().map(|&id| self.reference(id)).collect();
        match test.coverage {
            Some(true) if !covered.is_empty() => {
                options.insert("codeCoverage".into(), json!({ "targets": covered }));
            }
            // A plan gathers coverage unless it says not to.
            Some(true) => options.retain(|key, value| key != "codeCoverage" || *value != false),
            Some(false) => _ = options.insert("codeCoverage".into(), false.into()),
            None => {}
        }
        let mut set = |key: &str, value: Value| _ = options.insert(key.to_owned(), value);
        for (key, value) in [("language", &test.launch.language), ("region", &test.launch.region)] {
            if let Some(value) = value {
                set(key, value.as_str().into());
            }
        }
        if let Some(SimulatedLocation::Named(name)) = &test.location {
            set("locationScenario", json!({ "identifier": name, "referenceType": "built-in" }));
        }
        if let Some(enabled) = test.checks.main_thread_checker {
            set("mainThreadCheckerEnabled", enabled.into());
        }
        for sanitizer in &test.checks.sanitizers {
            match sanitizer {
                Sanitizer::Address => set("addressSanitizer", json!({ "enabled": true })),
                Sanitizer::StackUseAfterReturn => {
                    set("addressSanitizer", json!({ "detectStackUseAfterReturn": true, "enabled": true }));
                }
                Sanitizer::Thread => set("threadSanitizerEnabled", true.into()),
                Sanitizer::UndefinedBehavior => set("undefinedBehaviorSanitizerEnabled", true.into()),
            }
        }
    }
}

fn list<'a>(options: &'a mut Map<String, Value>, key: &str) -> Option<&'a mut Vec<Value>> {
    options.entry(key).or_insert_with(|| json!([])).as_array_mut()
}
