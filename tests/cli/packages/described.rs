//! Workspaces whose local packages are given as the dumps that SwiftPM would print.

use serde_json::{Value, json};

use super::{SWIFT, dependency, install, write_state};
use crate::support::Sandbox;
use crate::support::project::Project;

const HEAD: &str = r#"[workspace]
name = "Shop"

[defaults]
platforms = { ios = "17.0" }
bundle-id = "com.example.{name}"
sources = ["Own/**"]
"#;

pub fn target(name: &str, dependencies: &[&str]) -> Value {
    let dependencies: Vec<Value> =
        dependencies.iter().map(|name| json!({ "byName": [name, null] })).collect();
    json!({ "name": name, "type": "regular", "dependencies": dependencies })
}

/// `fields` laid over `base`.
pub fn with(mut base: Value, fields: Value) -> Value {
    base.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    base
}

pub fn library(name: &str, kind: &str, targets: &[&str]) -> Value {
    json!({ "name": name, "targets": targets, "type": { "library": [kind] } })
}

pub fn package(name: &str, products: &[Value], targets: &[Value]) -> Value {
    json!({ "name": name, "toolsVersion": { "_version": "5.9.0" }, "products": products, "targets": targets })
}

/// Each package lies in a folder of its name. A target gets a Swift file unless `files` has one for it.
pub fn workspace(manifest: &str, packages: &[Value], files: &[&str]) -> Sandbox {
    let sandbox =
        Sandbox::new(&format!("{HEAD}{manifest}"), &[&["Own/main.swift", "Package.swift"], files].concat());
    sandbox.write_executable("../bin/swift", SWIFT);
    sandbox.write("dump.json", package("Root", &[], &[]).to_string());
    let mut dependencies = Vec::new();
    for package in packages {
        let name = package["name"].as_str().unwrap();
        let folder = if name == "Root" { "." } else { name };
        let mut text = String::new();
        for target in package["targets"].as_array().unwrap() {
            let parent = if target["type"] == "test" { "Tests" } else { "Sources" };
            let sources = format!("{folder}/{parent}/{}", target["name"].as_str().unwrap());
            if !sandbox.exists(&sources) {
                sandbox.write(&format!("{sources}/a.swift"), "");
            }
            text +=
                &format!(".target(name: {}, dependencies: {}),\n", target["name"], target["dependencies"]);
        }
        sandbox.write(&format!("{folder}/Package.swift"), text);
        sandbox.write(&format!("{folder}/dump.json"), package.to_string());
        if name != "Root" {
            let state = json!({ "name": "fileSystem", "path": sandbox.path(name) });
            dependencies.push(dependency(name, "fileSystem", state, name));
        }
    }
    write_state(&sandbox, 6, json!({ "dependencies": dependencies }));
    install(&sandbox, &[]).succeeds();
    sandbox
}

pub fn project_of(sandbox: &Sandbox, package: &str) -> Project {
    Project::read(sandbox, &format!("Derived/Packages/{package}/{package}"))
}

/// A `[targets.NAME]` table. A dependency that starts with `@` is a package's product.
pub fn own(name: &str, product: &str, dependencies: &[&str]) -> String {
    let spelled = |name: &&str| match name.strip_prefix('@') {
        Some(product) => format!("{{ external = \"{product}\" }}"),
        None => format!("\"{name}\""),
    };
    let dependencies: Vec<String> = dependencies.iter().map(spelled).collect();
    format!("[targets.{name}]\nproduct = \"{product}\"\ndependencies = [{}]\n", dependencies.join(", "))
}
