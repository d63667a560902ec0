//! Swift packages: `forge install`, what it leaves in the scratch folder, and builds that use it.

mod building;
mod described;
mod edited;
mod install;
mod install_declared;
mod install_imported;
mod linking;
mod local;
mod plugins;
mod scratch;

use serde_json::{Value, json};

use crate::support::{Run, Sandbox};

const MANIFEST: &str = r#"[workspace]
name = "Shop"

[targets.App]
product = "app"
platforms = { ios = "17.0" }
bundle-id = "com.example.app"
sources = ["App/**"]
dependencies = [{ external = "Far" }, { external = "Near" }]
"#;

/// Stands in for SwiftPM where a test has laid out its results: it logs, and prints `dump.json`.
const SWIFT: &str = r#"#!/bin/sh
echo "$*" >> "$(dirname "$0")/log"
case "$*" in *dump-package) exec cat "$3/dump.json" ;; esac
"#;

const STATE: &str = ".build/workspace-state.json";

/// An app with the remote package Far and the local package Near, resolved and not yet recorded.
fn resolved() -> Sandbox {
    let sandbox = Sandbox::new(MANIFEST, &["App/main.swift", "Package.swift"]);
    sandbox.write_executable("../bin/swift", SWIFT);
    sandbox.write("dump.json", dump("Root", &sandbox.root.to_string_lossy()).to_string());
    add_package(&sandbox, "Far", ".build/checkouts/Far");
    add_package(&sandbox, "Near", "Kits/Near");
    write_state(
        &sandbox,
        6,
        json!({ "dependencies": [far("1111"), near(json!(sandbox.path("Kits/Near")))] }),
    );
    sandbox
}

fn installed() -> Sandbox {
    let sandbox = resolved();
    install(&sandbox, &[]).succeeds();
    sandbox
}

fn install(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    let path = format!("{}:{}", sandbox.home.join("bin").display(), std::env::var("PATH").unwrap());
    sandbox.run(sandbox.command(&["install"]).args(arguments).env("PATH", path))
}

/// With nothing on PATH, so that it could not start Swift if it tried.
fn generate(sandbox: &Sandbox) -> Run {
    sandbox.run(sandbox.command(&["generate", "--no-open"]).env("PATH", ""))
}

#[track_caller]
fn hashes(sandbox: &Sandbox) -> String {
    sandbox.forge(&["hash", "cache"]).succeeds().stdout
}

/// The names whose hashes differ from those in `before`.
#[track_caller]
fn changed(sandbox: &Sandbox, before: &str) -> Vec<String> {
    let now = hashes(sandbox);
    let new = now.lines().filter(|line| !before.lines().any(|old| old == *line));
    new.map(|line| line.split(" - ").next().unwrap().to_owned()).collect()
}

fn dump(name: &str, folder: &str) -> Value {
    let flags =
        json!({ "tool": "swift", "kind": { "unsafeFlags": { "_0": [format!("-I{folder}/include")] } } });
    json!({
        "name": name,
        "toolsVersion": { "_version": "5.9.0" },
        "packageKind": { "root": [folder] },
        "products": [{ "name": name, "targets": [name], "type": { "library": ["automatic"] } }],
        "targets": [{ "name": name, "type": "regular", "settings": [flags] }],
    })
}

fn add_package(sandbox: &Sandbox, name: &str, folder: &str) {
    sandbox.write(&format!("{folder}/Package.swift"), format!("// {name}\n"));
    sandbox.write(&format!("{folder}/Sources/{name}/{name}.swift"), "");
    sandbox.write(
        &format!("{folder}/dump.json"),
        dump(name, &sandbox.path(folder).to_string_lossy()).to_string(),
    );
}

fn dependency(name: &str, kind: &str, state: Value, subpath: &str) -> Value {
    let reference =
        json!({ "identity": name.to_lowercase(), "kind": kind, "location": "unused", "name": name });
    json!({ "packageRef": reference, "state": state, "subpath": subpath })
}

fn far(revision: &str) -> Value {
    let state = json!({
        "name": "sourceControlCheckout",
        "checkoutState": { "revision": revision, "version": "1.0.0" },
    });
    dependency("Far", "remoteSourceControl", state, "Far")
}

fn near(path: Value) -> Value {
    dependency("Near", "fileSystem", json!({ "name": "fileSystem", "path": path }), "near")
}

fn write_state(sandbox: &Sandbox, version: u32, object: Value) {
    sandbox.write(STATE, json!({ "version": version, "object": object }).to_string());
}
