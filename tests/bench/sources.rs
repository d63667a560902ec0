//! The text of a synthetic workspace: Swift files and manifests.

use std::collections::BTreeMap;

use crate::graph::{Graph, Product, TESTED_ONE_IN, Target, draw, module_name};

const FILES_PER_FOLDER: usize = 10;
const FILE_BYTES: usize = 2048;
const IOS: &str = "17.0";
/// The peer's project has its own name, so that neither tool meets the other's output.
pub const PEER_PROJECT: &str = "Peer";

/// A path below the workspace's root, and what the file holds.
pub type File = (String, String);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    OneProject,
    /// Four modules and one test target to a project, and the app in the root.
    Members,
}

impl Layout {
    /// The folder of the target's manifest: empty, or with a slash at the end.
    fn project(self, target: &Target) -> String {
        match target.module.filter(|_| self == Self::Members) {
            Some(number) => format!("Members/Member{:03}/", number / TESTED_ONE_IN),
            None => String::new(),
        }
    }
}

fn source_folder(target: &Target) -> String {
    let leaf = if target.product == Product::Tests { "Tests" } else { "Sources" };
    let owner = target.module.map_or("App".into(), |number| format!("Modules/{}", module_name(number)));
    format!("{owner}/{leaf}")
}

/// No two files have the same contents.
pub fn swift_file(target: &Target, index: usize, layout: Layout) -> File {
    let name = format!("{}Type{index:03}", target.name);
    let imports = target.dependency_names().filter(|_| index == 0);
    let mut text: String = imports.map(|module| format!("import {module}\n")).collect();
    text += &match target.product {
        Product::Tests => format!("import XCTest\n\nfinal class {name}: XCTestCase {{\n"),
        Product::App if index == 0 => format!("\n@main\nstruct {name} {{\n    static func main() {{}}\n"),
        _ => format!("import Foundation\n\npublic struct {name} {{\n    public init() {{}}\n"),
    };
    let mut step = 0;
    while text.len() < FILE_BYTES {
        let salt = draw(1_000_000_000, &format!("{name}/{step}"));
        text += &format!("\n    public func step{step}(_ input: Int) -> Int {{\n");
        text += &format!("        let salt = {salt}\n        return (input &* 31) &+ salt\n    }}\n");
        step += 1;
    }
    let folder = format!("{}{}", layout.project(target), source_folder(target));
    (format!("{folder}/Group{}/{name}.swift", index / FILES_PER_FOLDER), text + "}\n")
}

/// Every project's forge.toml, by the project's folder.
pub fn forge_manifests(graph: &Graph, layout: Layout) -> BTreeMap<String, String> {
    let members = if layout == Layout::Members { "members = [\"Members/*\"]\n" } else { "" };
    let root =
        format!("[workspace]\nname = \"Synth\"\n{members}[defaults]\nplatforms = {{ ios = \"{IOS}\" }}\n");
    let mut manifests = BTreeMap::from([(String::new(), root)]);
    for target in &graph.targets {
        let product = match target.product {
            Product::App => "app",
            Product::Static => "static-framework",
            Product::Dynamic => "framework",
            Product::Tests => "unit-tests",
        };
        let (name, sources) = (&target.name, source_folder(target));
        let dependencies: Vec<_> = target.dependency_names().collect();
        let text = manifests.entry(layout.project(target)).or_insert_with(|| "[project]\n".into());
        *text +=
            &format!("[targets.{name}]\nproduct = \"{product}\"\nbundle-id = \"{}\"\n", bundle_id(target));
        *text += &format!("sources = [\"{sources}/**\"]\ndependencies = {dependencies:?}\n");
    }
    manifests
}

/// XcodeGen's project.yml. It links transitively, as forge does.
pub fn peer_manifest(graph: &Graph) -> File {
    let mut text = format!("name: {PEER_PROJECT}\noptions:\n  transitivelyLinkDependencies: true\n");
    text += &format!("  deploymentTarget:\n    iOS: \"{IOS}\"\n");
    text += "settings:\n  GENERATE_INFOPLIST_FILE: YES\ntargets:\n";
    for target in &graph.targets {
        let product = match target.product {
            Product::App => "application",
            Product::Static => "framework.static",
            Product::Dynamic => "framework",
            Product::Tests => "bundle.unit-test",
        };
        let (name, sources) = (&target.name, source_folder(target));
        text += &format!("  {name}:\n    type: {product}\n    platform: iOS\n    sources: [{sources}]\n");
        text += &format!("    settings:\n      PRODUCT_BUNDLE_IDENTIFIER: {}\n", bundle_id(target));
        if !target.dependencies.is_empty() {
            text += "    dependencies:\n";
            text.extend(target.dependency_names().map(|name| format!("      - target: {name}\n")));
        }
    }
    ("project.yml".into(), text)
}

fn bundle_id(target: &Target) -> String {
    format!("com.example.synth.{}", target.name)
}
