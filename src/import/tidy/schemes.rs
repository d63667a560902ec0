//! Schemes, except those that forge writes anyway.

use toml::Value;

use super::keys::Keys;
use crate::base::diagnostic::short_list;
use crate::import::description::{Action, Hook, Item, Project, Scheme, Testable};
use crate::import::notes::Notes;

pub fn schemes(project: &Project, notes: &mut Notes) -> Keys {
    let mut schemes = Keys::default();
    for (name, scheme) in &project.schemes {
        let mut scheme = scheme.clone();
        let unknown = drop_unknown(&mut scheme, project);
        let keys = keys(&scheme);
        if scheme.build.targets.is_empty()
            && scheme.run.targets.is_empty()
            && scheme.test.testables.is_empty()
            && scheme.test.plans.is_empty()
        {
            notes.scheme(name, "left out, because it builds no imported target");
            continue;
        } else if !unknown.is_empty() {
            notes.scheme(
                name,
                format!("goes without {}, which the manifest does not have", short_list(unknown)),
            );
        }
        if keys.0 != self::keys(&automatic(name, project)).0 {
            schemes = schemes.set(name, keys);
        }
    }
    schemes
}

fn automatic(name: &str, project: &Project) -> Scheme {
    let item = Item::Target(name.to_owned());
    let tests = project
        .targets
        .iter()
        .filter(|it| it.product.is_test() && it.uses.iter().any(|entry| entry.item == item));
    let mut scheme = Scheme::default();
    scheme.build.targets.push(name.to_owned());
    scheme.test.testables =
        tests.map(|it| Testable { target: it.name.clone(), ..Testable::default() }).collect();
    scheme.test.testables.sort_by(|a, b| a.target.cmp(&b.target));
    scheme
}

/// Gives the names that were dropped.
fn drop_unknown(scheme: &mut Scheme, project: &Project) -> std::collections::BTreeSet<String> {
    let mut unknown = std::collections::BTreeSet::new();
    let mut keep = |name: &String, known: bool| {
        if !known {
            unknown.insert(name.clone());
        }
        known
    };
    let product = |name: &String| project.targets.iter().find(|it| it.name == *name).map(|it| it.product);
    let Scheme { build, run, test, profile, analyze, archive } = scheme;
    for action in [build, run, test, profile, analyze, archive] {
        action.targets.retain(|name| keep(name, product(name).is_some()));
        action.coverage_targets.retain(|name| keep(name, product(name).is_some()));
        action.testables.retain(|it| keep(&it.target, product(&it.target).is_some_and(|it| it.is_test())));
        action.configuration.take_if(|name| !keep(name, project.configurations.contains_key(name)));
        for hook in action.pre_actions.iter_mut().chain(&mut action.post_actions) {
            hook.target.take_if(|name| !keep(name, product(name).is_some()));
        }
    }
    unknown
}

fn keys(scheme: &Scheme) -> Keys {
    let Scheme { build, run, test, profile, analyze, archive } = scheme;
    let built = Keys::default().list("targets", build.targets.clone()).and(hooks(build));
    let launched = run.targets.first().filter(|&name| Some(name) != build.targets.first());
    let run =
        (Keys::default().maybe("target", launched.cloned()).and(configured(run, "Debug")).and(launch(run)))
            .maybe("storekit", run.storekit.as_ref().map(ToString::to_string))
            .and(hooks(run));
    let test = Keys::default()
        .list("targets", test.testables.iter().filter(|_| test.plans.is_empty()).map(testable))
        .list("plans", test.plans.iter().map(ToString::to_string))
        .and(configured(test, "Debug"))
        .flag("coverage", test.coverage)
        .list("coverage-targets", test.coverage_targets.iter().filter(|_| test.coverage).cloned())
        .and(launch(test))
        .and(hooks(test));
    Keys::default()
        .maybe("build", (!built.0.is_empty()).then(|| built.or_just("targets")))
        .table("run", run)
        .table("test", test)
        .table("profile", configured(profile, "Release"))
        .table("analyze", configured(analyze, "Debug"))
        .table("archive", configured(archive, "Release").and(hooks(archive)))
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
}

fn hooks(action: &Action) -> Keys {
    let hook = |hook: &Hook| {
        Keys::default()
            .maybe("name", hook.name.clone().filter(|name| name != "Run Script"))
            .set("script", hook.script.as_str())
            .maybe("target", hook.target.clone())
            .or_just("script")
    };
    Keys::default()
        .list("pre-actions", action.pre_actions.iter().map(hook))
        .list("post-actions", action.post_actions.iter().map(hook))
}

fn testable(testable: &Testable) -> Value {
    Keys::default()
        .set("target", testable.target.as_str())
        .flag("parallel", testable.parallel)
        .flag("random-order", testable.random_order)
        .list("skip", testable.skip.clone())
        .or_just("target")
}
