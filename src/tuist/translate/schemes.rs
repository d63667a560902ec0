//! The schemes that a project or the workspace declares.

use serde_json::Value;

use super::Translator;
use super::index::{Named, configuration_name, configurations_of, usual_configuration};
use crate::base::diagnostic::Diagnostic;
use crate::graph::Product;
use crate::manifest::Keys;
use crate::tuist::NOT_CONVERTED;
use crate::tuist::json::Json;

const SANITIZERS: [(&str, &str); 3] = [
    ("addressSanitizerEnabled", "address"),
    ("detectStackUseAfterReturnEnabled", "stack-use-after-return"),
    ("threadSanitizerEnabled", "thread"),
];

impl<'a> Translator<'a> {
    pub(super) fn schemes(&mut self) -> Keys {
        let mut schemes = Keys::default();
        for scheme in self.dump.json["schemes"].items() {
            let mut translator = self.about(scheme["name"].text());
            let keys = translator.scheme(scheme);
            self.absorb(translator);
            schemes = schemes.maybe(self.index.scheme(self.dump, scheme["name"].text()), keys);
        }
        schemes
    }

    /// `None` if it has nothing to build.
    fn scheme(&mut self, scheme: &Value) -> Option<Keys> {
        let (build, archive) = (&scheme["buildAction"], &scheme["archiveAction"]);
        let build = Keys::default()
            .list("targets", self.references(&build["targets"]))
            .off_if("parallel", build["buildOrder"].case().0 == "manual")
            .off_if("implicit-dependencies", build["findImplicitDependencies"] == false)
            .and(self.hooks(build))
            .flag("post-actions-on-failure", build["runPostActionsOnFailure"].is_true());
        let (run, test) = (self.run(&scheme["runAction"]), self.test(&scheme["testAction"]));
        let has_targets =
            |keys: &Keys| ["targets", "target", "plans"].iter().any(|key| keys.0.contains_key(*key));
        if ![&build, &run, &test].into_iter().any(has_targets) {
            self.report(Diagnostic::note("this scheme builds nothing, so it is left out"));
            return None;
        }
        let keys = Keys::default()
            .maybe("build", (!build.0.is_empty()).then(|| build.or_bare("targets")))
            .table("run", run)
            .table("test", test)
            .table("profile", self.action_configuration(&scheme["profileAction"], false))
            .table("analyze", self.action_configuration(&scheme["analyzeAction"], true))
            .table(
                "archive",
                self.action_configuration(archive, false)
                    .maybe("name", archive["customArchiveName"].given())
                    .and(self.hooks(archive)),
            );
        Some(keys)
    }

    fn run(&mut self, action: &Value) -> Keys {
        // Up to 4.152 it was the reference itself.
        let executable = &action["executable"];
        let executable =
            if executable["targetName"].is_null() { &executable["executable"]["_0"] } else { executable };
        let options = &action["options"];
        let metal = ["shaderValidation", "showGraphicsOverview", "logGraphicsOverview"];
        let changed = [
            ("attachDebugger", action["attachDebugger"] == false),
            ("launchStyle", !matches!(action["launchStyle"].case().0, "" | "automatically")),
            ("metalOptions", metal.iter().any(|key| action["metalOptions"][key].is_true())),
        ];
        for (key, _) in changed.into_iter().filter(|(_, is_changed)| *is_changed) {
            self.report(Diagnostic::note(format!("'{key}' is not converted")).code(NOT_CONVERTED));
        }
        let directory = action.get("customWorkingDirectory").filter(|it| !it.is_null());
        Keys::default()
            .maybe("target", self.reference(executable).map(|it| it.name.as_str()))
            .maybe(
                "executable",
                action.get("filePath").filter(|it| !it.is_null()).map(|it| self.script_path(it)),
            )
            .and(self.action_configuration(action, true))
            .and(launch(&[&action["arguments"]]))
            .and(locale(&options["language"], &options["region"]))
            .maybe("storekit", self.present(&options["storeKitConfigurationPath"]))
            .maybe("working-directory", directory.map(|it| self.script_path(it)))
            .maybe("location", self.location(&options["simulatedLocation"]))
            .and(diagnostics(&action["diagnosticsOptions"]))
            .off_if(
                "thread-performance-checker",
                action["diagnosticsOptions"]["performanceAntipatternCheckerEnabled"] == false,
            )
            .and(self.hooks(action))
    }

    fn test(&mut self, action: &Value) -> Keys {
        if action.is_null() {
            return Keys::default();
        }
        let mut testables: Vec<&Value> = action["targets"].items().iter().collect();
        let mut plans = Vec::new();
        for plan in action["testPlans"].items() {
            // Later releases wrap the path, or generate a plan from a list of targets.
            let values =
                if plan["pathString"].is_null() { plan.get("kind").unwrap_or(plan).case().1 } else { plan };
            if let Some(targets) = values.get("testTargets").or(plan.get("testTargets")) {
                self.report(
                    Diagnostic::note("a generated test plan becomes the list of its targets")
                        .code(NOT_CONVERTED),
                );
                testables.extend(targets.items());
                continue;
            }
            let path = [plan, &plan["path"], &values["path"], &values["_0"]]
                .into_iter()
                .find(|it| it["pathString"].is_string());
            let Some(path) = path.map(|it| self.path(it)) else {
                self.not_converted("a test plan of an unknown kind");
                continue;
            };
            let mut found = self.existing(&path);
            found.retain(|it| {
                it.extension() == "xctestplan"
                    && it.absolute(self.scan.root()).metadata().is_ok_and(|it| it.len() > 0)
            });
            if found.is_empty() {
                self.left_out(format_args!("there is no test plan at '{path}'"));
            }
            plans.extend(
                found.iter().map(|it| self.spell(it)).filter(|it| !plans.contains(it)).collect::<Vec<_>>(),
            );
        }
        // With a plan, Xcode ignores the action's own targets and options.
        if !plans.is_empty() {
            return Keys::default()
                .list("plans", plans)
                .and(self.action_configuration(action, true))
                .and(self.hooks(action));
        }
        let mut targets = Vec::new();
        for testable in testables.into_iter().filter(|it| !it["isSkipped"].is_true()) {
            let Some(target) = self.reference(&testable["target"]) else { continue };
            if !target.product.is_some_and(Product::is_test) {
                self.left_out(format_args!("'{}' is not a test target", target.name));
                continue;
            }
            let keys = Keys::of("target", target.name.as_str())
                .flag(
                    "parallel",
                    testable["isParallelizable"].is_true()
                        || testable["parallelization"].case().0 == "enabled",
                )
                .flag("random-order", testable["isRandomExecutionOrdering"].is_true())
                .list("skip", action["skippedTests"].texts())
                .maybe("location", self.location(&testable["simulatedLocation"]))
                .or_bare("target");
            if !targets.contains(&keys) {
                targets.push(keys);
            }
        }
        let options = &action["options"];
        let covered = if options["coverage"].is_true() {
            self.references(&options["codeCoverageTargets"])
        } else {
            Vec::new()
        };
        Keys::default()
            .list("targets", targets)
            .and(self.action_configuration(action, true))
            .flag("coverage", options["coverage"].is_true())
            .list("coverage-targets", covered)
            .and(launch(&[&action["arguments"]]))
            .and(locale(&options["language"], &options["region"]))
            .and(diagnostics(&action["diagnosticsOptions"]))
            .and(self.hooks(action))
    }

    fn hooks(&mut self, action: &Value) -> Keys {
        let mut keys = Keys::default();
        for (tuists, key) in [("preActions", "pre-actions"), ("postActions", "post-actions")] {
            let hooks = action[tuists].items().iter().map(|hook| {
                Keys::default()
                    .maybe("name", hook["title"].given().filter(|title| *title != "Run Script"))
                    .with("script", hook["scriptText"].text())
                    .maybe("shell", hook["shellPath"].given())
                    .maybe("target", self.reference(&hook["target"]).map(|it| it.name.as_str()))
                    .or_bare("script")
            });
            keys = keys.list(key, hooks);
        }
        keys
    }

    fn action_configuration(&mut self, action: &Value, is_debug: bool) -> Keys {
        let given = &action["configuration"];
        let name = given.as_str().unwrap_or(given["rawValue"].text());
        if !name.is_empty() && self.index.configuration(name).is_none() {
            self.left_out(format_args!("no project has the configuration '{name}'"));
        }
        self.configuration(given, is_debug)
    }

    /// The `configuration` of an action, unless forge would choose the same. Without one it is the project's usual.
    pub(super) fn configuration(&self, given: &Value, is_debug: bool) -> Keys {
        let own = configurations_of(&self.dump.json);
        let given = configuration_name(&serde_json::json!({ "name": given }));
        let name = self
            .index
            .configuration(&given)
            .or(self.index.configuration(&usual_configuration(&own, is_debug).name));
        let is_forges = name == Some(if is_debug { "Debug" } else { "Release" })
            && self.index.default_configuration().is_none();
        Keys::default().maybe("configuration", name.filter(|_| !is_forges))
    }

    pub(super) fn references(&mut self, references: &Value) -> Vec<&'a str> {
        references.items().iter().filter_map(|it| Some(self.reference(it)?.name.as_str())).collect()
    }

    fn reference(&mut self, reference: &Value) -> Option<&'a Named> {
        let name = reference["targetName"].given()?;
        let path = &reference["projectPath"];
        let project = if path.is_null() { self.dump.folder.clone() } else { self.path(path) };
        let found = self.index.target(&project, name);
        if found.is_none() {
            self.left_out(format_args!("the project in '{project}' has no target '{name}'"));
        }
        found
    }

    fn location(&mut self, location: &Value) -> Option<String> {
        location["identifier"].given().map(Into::into).or_else(|| self.present(&location["gpxFile"]))
    }
}

/// The enabled `launchArguments` and `environmentVariables` of these tables. The first to name a variable holds.
pub fn launch(tables: &[&Value]) -> Keys {
    let (mut arguments, mut environment) = (Vec::new(), Keys::default());
    for table in tables {
        let earlier = arguments.clone();
        let enabled = table["launchArguments"].items().iter().filter(|it| it["isEnabled"] != false);
        arguments.extend(enabled.map(|it| it["name"].text()).filter(|name| !earlier.contains(name)));
        for (name, variable) in table["environmentVariables"].entries() {
            if variable["isEnabled"] != false && !name.is_empty() && !environment.0.contains_key(name) {
                environment = environment.with(name, variable.as_str().unwrap_or(variable["value"].text()));
            }
        }
    }
    Keys::default().list("arguments", arguments).table("environment", environment)
}

pub fn locale(language: &Value, region: &Value) -> Keys {
    Keys::default()
        .maybe("language", language.given().or(language["identifier"].given()))
        .maybe("region", region.given())
}

fn diagnostics(options: &Value) -> Keys {
    // Early releases list the checks that are on.
    let is_listed =
        |name: &str| options.items().iter().any(|it| it.case().0 == name.trim_end_matches("Enabled"));
    let mut sanitizers: Vec<&str> = SANITIZERS
        .iter()
        .filter(|(key, _)| options[key].is_true() || is_listed(key))
        .map(|it| it.1)
        .collect();
    if !sanitizers.contains(&"address") {
        sanitizers.retain(|it| *it != "stack-use-after-return");
    }
    Keys::default()
        .list("sanitizers", sanitizers)
        .off_if("main-thread-checker", options["mainThreadCheckerEnabled"] == false)
}
