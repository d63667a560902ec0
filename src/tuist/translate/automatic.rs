//! The schemes that Tuist makes by itself, written out as custom ones.

use std::collections::BTreeMap;

use serde_json::Value;

use super::Translator;
use super::products::{depends_on, product_of};
use super::schemes::{launch, locale};
use crate::graph::Product;
use crate::manifest::Keys;
use crate::tuist::json::Json;

/// The targets of one scheme, each list sorted by name.
#[derive(Default)]
pub struct Group<'a> {
    libraries: Vec<&'a Value>,
    runnable: Vec<&'a Value>,
    tests: Vec<&'a Value>,
}

/// A project's automatic schemes by name. Targets are grouped by their names alone.
pub fn groups(project: &Value) -> BTreeMap<String, Group<'_>> {
    let ("enabled", options) = project["options"]["automaticSchemesOptions"].case() else {
        return BTreeMap::new();
    };
    let (grouping, suffixes) = options["targetSchemesGrouping"].case();
    let mut targets: Vec<&Value> = project["targets"].items().iter().collect();
    // Whether an app joins a group depends on the other targets.
    targets.sort_by_key(|target| (role(target) == "run", target["name"].text()));
    let mut groups: BTreeMap<&str, Group> = BTreeMap::new();
    for target in targets {
        let (name, role) = (target["name"].text(), role(target));
        let has_group = groups.get(name).is_some_and(|it| !it.libraries.is_empty() || !it.tests.is_empty());
        let stem = match grouping {
            "singleScheme" => project["name"].text(),
            _ if role == "run" && has_group => name,
            _ => suffixes[role].texts().iter().filter_map(|it| name.strip_suffix(it)).min().unwrap_or(name),
        };
        let group = groups.entry(if stem.is_empty() && role == "build" { name } else { stem }).or_default();
        match role {
            "run" => group.runnable.push(target),
            "test" => group.tests.push(target),
            _ => group.libraries.push(target),
        }
    }
    let mut named = BTreeMap::new();
    for (stem, group) in groups {
        let members = [&group.libraries[..], &group.runnable, &group.tests].concat();
        // `App` and `Tests` leave no stem.
        let is_named_after_target = stem.is_empty() || (members.len() == 1 && grouping != "singleScheme");
        let name = if is_named_after_target { members[0]["name"].text() } else { stem };
        named.entry(name.to_owned()).or_insert(group);
    }
    named
}

/// Which of Tuist's lists of suffixes holds for a target.
fn role(target: &Value) -> &'static str {
    match product_of(target["product"].text()) {
        Some(Product::App | Product::AppClip | Product::CommandLineTool | Product::Xpc) => "run",
        Some(product) if product.is_test() => "test",
        _ => "build",
    }
}

impl Translator<'_> {
    pub(super) fn automatic_scheme(&self, group: &Group) -> Keys {
        let options = &self.dump.json["options"]["automaticSchemesOptions"]["enabled"];
        let name_of =
            |target: &Value| Some(self.index.target(&self.dump.folder, target["name"].text())?.name.as_str());
        let launched = match group.runnable[..] {
            [only] => Some(only),
            _ => group.libraries.iter().find_map(|target| self.host_of(target)),
        };
        let mut built: Vec<&str> =
            group.libraries.iter().chain(&group.runnable).filter_map(|it| name_of(it)).collect();
        built.extend(launched.and_then(name_of).filter(|name| !built.contains(name)));
        let tests: Vec<&str> = group.tests.iter().filter_map(|it| name_of(it)).collect();
        if built.is_empty() {
            built.clone_from(&tests);
        }
        let mut run = self.configuration(&Value::Null, true);
        if let Some(target) = launched {
            run = run
                .maybe("target", name_of(target).filter(|name| built.first() != Some(name)))
                .and(launch(&[target]))
                .and(locale(&options["runLanguage"], &options["runRegion"]));
        }
        let mut test = Keys::default();
        if !tests.is_empty() {
            test = testing(&tests, options)
                .and(self.configuration(&Value::Null, true))
                .flag("coverage", options["codeCoverageEnabled"].is_true())
                .and(launch(&group.tests));
        }
        Keys::default()
            .list("build", built)
            .table("run", run)
            .table("test", test)
            .table("profile", self.configuration(&Value::Null, false))
            .table("analyze", self.configuration(&Value::Null, true))
            .table("archive", self.configuration(&Value::Null, false))
    }

    /// The first app, by name, that embeds this extension.
    fn host_of(&self, extension: &Value) -> Option<&Value> {
        let product = product_of(extension["product"].text())?;
        if !matches!(product, Product::AppExtension | Product::MessagesExtension) {
            return None;
        }
        let embeds = |app: &&Value| {
            product_of(app["product"].text()).is_some_and(Product::is_app) && depends_on(app, extension)
        };
        self.dump.json["targets"].items().iter().filter(embeds).min_by_key(|app| app["name"].text())
    }

    /// The scheme that builds and tests everything, if its options make it differ from forge's own.
    pub(super) fn workspace_scheme(&mut self, options: &Value) -> Option<Keys> {
        let (coverage, covered) = options["codeCoverageMode"].case();
        let covers = matches!(coverage, "all" | "relevant" | "targets");
        if !covers
            && testing(&[], options).0.is_empty()
            && options["testingOptions"].as_u64().unwrap_or(0) == 0
        {
            return None;
        }
        let all = || self.index.all_targets().map(|(_, named)| named);
        let built: Vec<&str> = all().map(|it| it.name.as_str()).collect();
        let tests: Vec<&str> =
            all().filter(|it| it.product.is_some_and(Product::is_test)).map(|it| it.name.as_str()).collect();
        let test = testing(&tests, options)
            .flag("coverage", covers)
            .list("coverage-targets", self.references(&covered["_0"]));
        Some(Keys::default().list("build", built).table("test", test))
    }
}

fn testing(targets: &[&str], options: &Value) -> Keys {
    let bits = options["testingOptions"].as_u64().unwrap_or(0);
    let testable = |name: &&str| {
        Keys::of("target", *name)
            .flag("parallel", bits & 1 != 0)
            .flag("random-order", bits & 2 != 0)
            .or_bare("target")
    };
    Keys::default()
        .list("targets", targets.iter().map(testable))
        .and(locale(&options["testLanguage"], &options["testRegion"]))
}
