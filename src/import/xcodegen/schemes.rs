//! `schemes`, and the `scheme` of a target.

use std::collections::BTreeMap;

use super::{Declared, Reader};
use crate::base::path::FilePath;
use crate::graph::Variant;
use crate::import::description::{Action, Hook, Scheme, Testable};
use crate::import::syntax::Node;

const ACTION_KEYS: &str = "targets testTargets config configVariants executable commandLineArguments \
    environmentVariables language region storeKitConfiguration testPlans gatherCoverageData coverageTargets \
    preActions postActions macroExpansion management";

impl Reader<'_> {
    pub(super) fn schemes(&mut self) -> BTreeMap<String, Scheme> {
        let mut schemes = BTreeMap::new();
        for declared in self.targets.clone().values() {
            let Some(keys) = declared.keys.get("scheme") else { continue };
            self.note_other_keys(&format!("scheme {}", declared.name), keys, ACTION_KEYS);
            let variants = keys.texts("configVariants");
            if variants.is_empty() {
                schemes.insert(declared.name.to_owned(), self.configured(of_target(declared, keys), ""));
            }
            for variant in variants {
                let scheme = self.configured(of_target(declared, keys), &variant);
                schemes.insert(format!("{} {variant}", declared.name), scheme);
            }
        }
        for (name, keys) in self.spec.entries("schemes") {
            let mut read = |key| {
                let Some(keys) = keys.get(key) else { return Action::default() };
                self.note_other_keys(&format!("scheme {name}"), keys, ACTION_KEYS);
                action(keys)
            };
            let scheme = Scheme {
                build: Action { targets: built(keys), ..read("build") },
                run: read("run"),
                test: read("test"),
                profile: read("profile"),
                analyze: read("analyze"),
                archive: read("archive"),
                holder: FilePath::root(),
            };
            schemes.insert(name.clone(), self.configured(scheme, ""));
        }
        schemes
    }

    /// Gives each action that names no configuration the first suitable one with `part` in its name.
    fn configured(&self, mut scheme: Scheme, part: &str) -> Scheme {
        let Scheme { run, test, analyze, profile, archive, .. } = &mut scheme;
        let debug = [run, test, analyze].map(|action| (action, Variant::Debug, "Debug"));
        let release = [profile, archive].map(|action| (action, Variant::Release, "Release"));
        for (action, variant, usual) in debug.into_iter().chain(release) {
            let suitable =
                self.configurations.iter().filter(|(name, it)| **it == Some(variant) && name.contains(part));
            let exact = |name: &str| name.replacen(usual, "", 1).trim_matches([' ', '-', '_']) == part;
            let chosen = suitable.min_by_key(|(name, _)| !exact(name)).map(|(name, _)| name.clone());
            action.configuration = action.configuration.take().or(chosen);
        }
        scheme
    }
}

fn of_target(declared: &Declared, keys: &Node) -> Scheme {
    let mut all = action(keys);
    let build = Action {
        targets: vec![declared.name.to_owned()],
        pre_actions: std::mem::take(&mut all.pre_actions),
        post_actions: std::mem::take(&mut all.post_actions),
        ..Action::default()
    };
    let test = Action { arguments: Vec::new(), environment: BTreeMap::new(), ..all.clone() };
    Scheme { build, run: all, test, ..Scheme::default() }
}

/// The targets that a plain build makes, without those built only for testing.
fn built(scheme: &Node) -> Vec<String> {
    let for_building = |kinds: &Node| {
        let listed = kinds
            .items()
            .iter()
            .filter_map(Node::as_text)
            .any(|it| matches!(it, "all" | "run" | "running" | "archive" | "archiving"));
        listed || kinds.is("run") || kinds.is("running")
    };
    let entries = scheme.get("build").into_iter().flat_map(|build| build.entries("targets"));
    entries.filter(|(_, kinds)| for_building(kinds)).map(|(name, _)| name.clone()).collect()
}

fn action(keys: &Node) -> Action {
    let arguments = keys.entries("commandLineArguments").filter(|(_, on)| on.as_bool() == Some(true));
    let mut plans: Vec<&Node> = keys.list("testPlans").iter().collect();
    plans.sort_by_key(|plan| !plan.is("defaultPlan"));
    Action {
        targets: keys.texts("executable"),
        configuration: keys.owned("config"),
        arguments: arguments.map(|(argument, _)| argument.clone()).collect(),
        environment: environment(keys),
        language: keys.owned("language"),
        region: keys.owned("region"),
        storekit: keys.text("storeKitConfiguration").map(FilePath::new),
        testables: keys.list("targets").iter().chain(keys.list("testTargets")).filter_map(testable).collect(),
        plans: plans.into_iter().filter_map(|plan| plan.text("path")).map(FilePath::new).collect(),
        coverage: keys.is("gatherCoverageData"),
        coverage_targets: keys.texts("coverageTargets"),
        pre_actions: keys.list("preActions").iter().filter_map(hook).collect(),
        post_actions: keys.list("postActions").iter().filter_map(hook).collect(),
        ..Action::default()
    }
}

/// From a map, or a list of entries that may be switched off.
fn environment(keys: &Node) -> BTreeMap<String, String> {
    let listed = keys.list("environmentVariables").iter().filter(|it| it.flag("isEnabled") != Some(false));
    let listed = listed.filter_map(|it| Some((it.text("variable")?, it.text("value")?)));
    let mapped =
        keys.entries("environmentVariables").filter_map(|(name, it)| Some((name.as_str(), it.as_text()?)));
    listed.chain(mapped).map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
}

fn testable(entry: &Node) -> Option<Testable> {
    let package = || entry.get("target").and_then(|it| it.text("package").or(it.text("local")));
    let name = entry.as_text().or(entry.text("name")).or(entry.text("target")).or(entry.text("package"));
    Some(Testable {
        target: name.or_else(package).filter(|_| !entry.is("skipped"))?.to_owned(),
        parallel: entry.is("parallelizable"),
        random_order: entry.is("randomExecutionOrder"),
        skip: entry.texts("skippedTests"),
        only: entry.texts("selectedTests"),
        location: entry.owned("location"),
        package: None,
    })
}

fn hook(entry: &Node) -> Option<Hook> {
    Some(Hook {
        name: entry.owned("name"),
        script: entry.owned("script")?,
        target: entry.owned("settingsTarget"),
        shell: entry.owned("shell"),
    })
}
