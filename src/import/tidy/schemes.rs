//! Schemes, except those that forge writes anyway.

use std::collections::{BTreeMap, BTreeSet};

use toml::Value;

use super::{derived, names};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{Product, Variant};
use crate::import::description::{Action, Hook, Item, Scheme, Target, Testable, Workspace};
use crate::import::notes::{Notes, listed};
use crate::manifest::Keys;
use crate::scan::Scan;

/// Takes out of the schemes what no manifest will have.
pub fn prepare_schemes(workspace: &mut Workspace, scan: &Scan, notes: &mut Notes) -> Result<(), Diagnostic> {
    names::rename_schemes(workspace, notes);
    let targets = workspace.projects.iter().flat_map(|project| &project.targets);
    let products = targets.map(|target| (target.name.as_str(), target.product)).collect();
    for (name, scheme) in &mut workspace.schemes {
        let unknown = drop_unknown(scheme, &products, &workspace.projects[0].configurations);
        if !unknown.is_empty() {
            notes.scheme(name, format!("goes without {}, which the manifest does not have", listed(unknown)));
        }
        for plan in scheme.test.plans.extract_if(.., |path| derived::is_owned(path)) {
            notes.scheme(
                name,
                format!("{plan} is generated, so left out; name the plan that it was made from"),
            );
        }
        for plan in &mut scheme.test.plans {
            match scan.locate(plan)? {
                Some(entry) => *plan = entry.path,
                None => notes.scheme(name, format!("not on disk, and kept: {plan}")),
            }
        }
        let plans = &scheme.test.plans;
        if let Some(Value::Array(sanitizers)) =
            scheme.test.options.get_mut("sanitizers").filter(|_| !plans.is_empty())
        {
            // Xcode goes by the plans, and forge would add the scheme's to them.
            sanitizers.retain(|it| plans.iter().all(|plan| plan_has_sanitizer(plan, it, scan) == Some(true)));
        }
        if let Some(path) = scheme.run.storekit.take() {
            scheme.run.storekit = scan.locate(&path)?.map(|entry| entry.path);
            if scheme.run.storekit.is_none() {
                notes.scheme(name, format!("not on disk, so left out: {path}"));
            }
        }
    }
    workspace.schemes.retain(|name, Scheme { build, run, test, .. }| {
        let is_empty = build.targets.is_empty()
            && run.targets.is_empty()
            && test.testables.is_empty()
            && test.plans.is_empty();
        if is_empty {
            notes.scheme(name, "left out, because it builds no imported target");
        }
        !is_empty
    });
    Ok(())
}

/// Whether each configuration of a test plan runs with it.
fn plan_has_sanitizer(plan: &FilePath, sanitizer: &Value, scan: &Scan) -> Option<bool> {
    let switch = match sanitizer.as_str()? {
        "address" => "/addressSanitizer/enabled",
        "thread" => "/threadSanitizerEnabled",
        "undefined-behavior" => "/undefinedBehaviorSanitizerEnabled",
        _ => return None,
    };
    let file = text::read(&plan.absolute(scan.root()), plan.as_str()).ok()?;
    let plan: serde_json::Value = serde_json::from_str(&file.text).ok()?;
    let usual = plan["defaultOptions"].pointer(switch);
    let is_on = |each: &serde_json::Value| each["options"].pointer(switch).or(usual) == Some(&true.into());
    Some(plan["configurations"].as_array()?.iter().all(is_on))
}

/// The `[schemes]` of the manifest in `folder`.
pub fn schemes(workspace: &Workspace, folder: &FilePath) -> Keys {
    let targets: Vec<&Target> = workspace.projects.iter().flat_map(|project| &project.targets).collect();
    let mut schemes = Keys::default();
    for (name, scheme) in workspace.schemes.iter().filter(|(_, scheme)| scheme.folder() == *folder) {
        let own = keys(scheme, folder);
        if scheme.is_in_workspace() || own.0 != keys(&automatic(name, &targets), folder).0 {
            schemes = schemes.with(name, own);
        }
    }
    schemes
}

fn automatic(name: &str, targets: &[&Target]) -> Scheme {
    let item = Item::Target(name.to_owned());
    let is_tested = |it: &&&Target| it.name == name || it.uses.iter().any(|entry| entry.item == item);
    let tests = targets.iter().filter(|it| it.product.is_test()).filter(is_tested);
    let mut scheme = Scheme::default();
    scheme.build.targets.push(name.to_owned());
    scheme.test.testables =
        tests.map(|it| Testable { target: it.name.clone(), ..Testable::default() }).collect();
    scheme.test.testables.sort_by(|a, b| a.target.cmp(&b.target));
    scheme
}

/// Gives the names that were dropped.
fn drop_unknown(
    scheme: &mut Scheme,
    products: &BTreeMap<&str, Product>,
    configurations: &BTreeMap<String, Option<Variant>>,
) -> BTreeSet<String> {
    let mut unknown = BTreeSet::new();
    let mut keep = |name: &String, known: bool| {
        if !known {
            unknown.insert(name.clone());
        }
        known
    };
    let product = |name: &String| products.get(name.as_str());
    let Scheme { build, run, test, profile, analyze, archive, holder: _ } = scheme;
    for action in [build, run, test, profile, analyze, archive] {
        action.targets.retain(|name| keep(name, product(name).is_some()));
        action.coverage_targets.retain(|name| keep(name, product(name).is_some()));
        let is_test =
            |it: &Testable| it.package.is_some() || product(&it.target).is_some_and(|it| it.is_test());
        action.testables.retain(|it| keep(&it.target, is_test(it)));
        action.configuration.take_if(|name| !keep(name, configurations.contains_key(name)));
        for hook in action.pre_actions.iter_mut().chain(&mut action.post_actions) {
            hook.target.take_if(|name| !keep(name, product(name).is_some()));
        }
    }
    unknown
}

/// As the manifest in `folder` would have them.
pub fn keys(scheme: &Scheme, folder: &FilePath) -> Keys {
    let Scheme { build, run, test, profile, analyze, archive, holder: _ } = scheme;
    let spelled = |path: &FilePath| match path.below(folder) {
        Some("") => ".".to_owned(),
        Some(rest) => rest.to_owned(),
        None if path.is_absolute() || *folder == FilePath::root() => path.to_string(),
        None => format!("//{path}"),
    };
    let built = Keys::default().list("targets", build.targets.clone()).and(options(build)).and(hooks(build));
    let has_host = run.options.contains_key("host-bundle-id");
    let launched = run.extension.as_ref().or(run.targets.first());
    let run = Keys::default()
        .maybe("target", launched.filter(|&name| Some(name) != build.targets.first()).cloned())
        .maybe("host-app", run.targets.first().filter(|_| run.extension.is_some() && !has_host).cloned())
        .and(configured(run, "Debug"))
        .and(launch(run))
        .maybe("storekit", run.storekit.as_ref().map(spelled))
        .and(hooks(run));
    // With a plan, Xcode takes what is tested, and how, from there.
    let planned = Action {
        plans: test.plans.clone(),
        options: test
            .options
            .clone()
            .into_iter()
            .filter(|(key, it)| key == "sanitizers" && it.get(0).is_some())
            .collect(),
        configuration: test.configuration.clone(),
        pre_actions: test.pre_actions.clone(),
        post_actions: test.post_actions.clone(),
        ..Action::default()
    };
    let test = if test.plans.is_empty() { test } else { &planned };
    let mut test = Keys::default()
        .list("targets", test.testables.iter().map(|it| testable(it, &spelled)))
        .list("plans", test.plans.iter().map(spelled))
        .and(configured(test, "Debug"))
        .flag("coverage", test.coverage)
        .list("coverage-targets", test.coverage_targets.iter().filter(|_| test.coverage).cloned())
        .and(launch(test))
        .and(hooks(test));
    // Xcode offers this only for running.
    test.0.retain(|key, _| key != "thread-performance-checker");
    Keys::default()
        .maybe("build", (!built.0.is_empty()).then(|| built.or_bare("targets")))
        .table("run", run)
        .table("test", test)
        .table("profile", configured(profile, "Release"))
        .table("analyze", configured(analyze, "Debug"))
        .table("archive", configured(archive, "Release").and(options(archive)).and(hooks(archive)))
}

fn options(action: &Action) -> Keys {
    Keys(action.options.clone())
}

fn testable(testable: &Testable, spelled: &dyn Fn(&FilePath) -> String) -> Value {
    Keys::default()
        .with("target", testable.target.as_str())
        .maybe("package", testable.package.as_ref().map(spelled))
        .flag("parallel", testable.parallel)
        .flag("random-order", testable.random_order)
        .list("skip", testable.skip.clone())
        .list("only", testable.only.clone())
        .maybe("location", testable.location.clone())
        .or_bare("target")
}

fn configured(action: &Action, default: &str) -> Keys {
    Keys::default().unless("configuration", action.configuration.as_deref().unwrap_or(default), default)
}

fn launch(action: &Action) -> Keys {
    Keys::default()
        .list("arguments", action.arguments.clone())
        .table("environment", action.environment.clone().into_iter().collect())
        .maybe("language", action.language.clone())
        .maybe("region", action.region.clone())
        .and(options(action))
}

fn hooks(action: &Action) -> Keys {
    let hook = |hook: &Hook| {
        Keys::default()
            .maybe("name", hook.name.clone().filter(|name| name != "Run Script"))
            .with("script", hook.script.as_str())
            .maybe("shell", hook.shell.clone())
            .maybe("target", hook.target.clone())
            .or_bare("script")
    };
    Keys::default()
        .list("pre-actions", action.pre_actions.iter().map(hook))
        .list("post-actions", action.post_actions.iter().map(hook))
}
