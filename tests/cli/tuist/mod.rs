//! Tuist checkouts, with a stand-in for `tuist` that prints dumps made here; accessors; Tuist's command lines.

mod accessors;
mod built;
mod checkout;
mod command_lines;
mod files;
mod import;
mod products;
mod schemes;
mod settings;
mod undeclared;

use serde_json::{Value, json};

use crate::support::project::Project;
use crate::support::{Run, Sandbox};

/// A manifest's dump lies beside it, with `$TUIST_FLAVOR` in its name.
const STAND_IN: &str = r#"#!/bin/sh
echo "$1 $2" >> "$TOOLS/dumps"
[ "$1" = version ] && exec cat "$TOOLS/version"
echo '{ "printed": "by the manifest" }'
cat "$4/.$2$TUIST_FLAVOR.json"
"#;

fn path(text: &str) -> Value {
    json!({ "type": "relativeToManifest", "pathString": text })
}

fn from_root(text: &str) -> Value {
    json!({ "type": "relativeToRoot", "pathString": text })
}

fn with(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

/// For iPhone, with the sources below a folder of its name.
fn target(name: &str, product: &str, more: Value) -> Value {
    let base = json!({
        "name": name, "product": product, "bundleId": "com.example.a", "destinations": ["iPhone"],
        "deploymentTargets": { "iOS": "17.0" }, "infoPlist": { "extendingDefault": { "with": {} } },
        "sources": { "globs": [{ "glob": path(&format!("{name}/**")) }] },
    });
    with(base, more)
}

fn project(name: &str, targets: &[Value], more: Value) -> Value {
    let suffixes = json!({ "build": ["Interface"], "test": ["Tests", "UITests"], "run": ["Demo"] });
    let schemes = json!({ "enabled": { "targetSchemesGrouping": { "byNameSuffix": suffixes } } });
    with(json!({ "name": name, "targets": targets, "options": { "automaticSchemesOptions": schemes } }), more)
}

fn on_target(name: &str) -> Value {
    json!({ "target": { "name": name, "status": "required" } })
}

fn on_project(name: &str, folder: &str) -> Value {
    json!({ "project": { "target": name, "path": from_root(folder), "status": "required" } })
}

fn values(pairs: &[(&str, &str)]) -> Value {
    pairs.iter().map(|(key, value)| ((*key).to_owned(), json!({ "string": { "_0": value } }))).collect()
}

fn configuration(name: &str, variant: &str, more: Value) -> Value {
    with(json!({ "name": { "rawValue": name }, "variant": variant, "settings": {} }), more)
}

fn resources(globs: &[&str]) -> Value {
    let globs: Vec<Value> = globs.iter().map(|glob| json!({ "glob": { "pattern": path(glob) } })).collect();
    json!({ "resources": { "resources": globs } })
}

/// A checkout with these files and no manifest yet.
fn checkout(files: &[&str]) -> Sandbox {
    let sandbox = Sandbox::empty().with_fake_xcode();
    sandbox.write_executable("../tools/tuist", STAND_IN);
    sandbox.write("../tools/version", "4.100.0\n");
    sandbox.write("Tuist/.gitkeep", "");
    for file in files {
        sandbox.write(file, format!("// {file}\n"));
    }
    sandbox
}

impl Sandbox {
    /// Writes a manifest that names its targets line by line, and its dump.
    fn manifest(&self, file: &str, dump: &Value) {
        let (folder, name) = file.rsplit_once('/').unwrap_or((".", file));
        let kind = name.to_lowercase().replace(".swift", "").replace("tuist", "config");
        let targets = dump["targets"].as_array().into_iter().flatten();
        let lines: String =
            targets.map(|it| format!(".target(name: {}, product: .a),\n", it["name"])).collect();
        self.write(
            file,
            format!("import ProjectDescription\n{lines}// {}\n", dump.to_string().replace('"', "'")),
        );
        self.write(&format!("{folder}/.{kind}.json"), format!("{dump:#}"));
    }

    fn with_tuist(&self, arguments: &[&str]) -> Run {
        self.run(&mut self.faked(arguments))
    }

    /// Generates, and reads `W.xcodeproj`.
    #[track_caller]
    fn translated(&self) -> Project {
        self.with_tuist(&["generate"]).succeeds();
        Project::read(self, "W")
    }

    /// What Tuist was started for since this was last asked, sorted.
    fn dumps(&self) -> Vec<String> {
        let text = if self.exists("../tools/dumps") { self.read("../tools/dumps") } else { String::new() };
        self.write("../tools/dumps", "");
        let mut lines: Vec<String> =
            text.lines().map(|line| line.replace("dump", "").trim().to_owned()).collect();
        lines.sort();
        lines
    }
}

/// A workspace of an app and two features, one of which only the app's dependency reaches.
fn shop() -> Sandbox {
    let sandbox = checkout(&[
        "Apps/Shop/Shop/main.swift",
        "Features/Cart/Cart/a.swift",
        "Features/Cart/CartTests/a.swift",
        "Other/Pay/Pay/a.swift",
        "Tuist/ProjectDescriptionHelpers/Helper.swift",
    ]);
    sandbox.manifest("Tuist.swift", &json!({ "project": { "tuist": { "plugins": [] } } }));
    sandbox.manifest(
        "WorkSpace.swift",
        &json!({ "name": "W", "projects": [path("Apps/*"), path("Features/**")] }),
    );
    let needs =
        json!({ "dependencies": [on_project("Cart", "Features/Cart"), on_project("Pay", "Other/Pay")] });
    sandbox.manifest("Apps/Shop/Project.swift", &project("Shop", &[target("Shop", "app", needs)], json!({})));
    let tests = target("CartTests", "unit_tests", json!({ "dependencies": [on_target("Cart")] }));
    let cart = [target("Cart", "framework", json!({})), tests];
    sandbox.manifest("Features/Cart/Project.swift", &project("Cart", &cart, json!({})));
    sandbox.manifest(
        "Other/Pay/Project.swift",
        &project("Pay", &[target("Pay", "framework", json!({}))], json!({})),
    );
    sandbox
}
