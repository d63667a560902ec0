//! Packages and prebuilt binaries, which a manifest alone cannot describe.

use std::fs;

use camino::Utf8Path;

use super::*;
use crate::base::diagnostic::{Location, SourceFile};
use crate::base::path::FilePath;
use crate::graph::{Binary, BinaryForm, Linkage, Node, PackageOrigin, Platform, Product, Project, Source};
use crate::graph::{Edge, NodeKind};

/// The findings for an app with this source. It depends on an xcframework that holds `PayKit`, and
/// on a package's product of `Auth` and `AuthUI`, which use `Inner`. It does not depend on `Other`.
fn findings(source: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let root = Utf8Path::from_path(folder.path()).unwrap();
    fs::create_dir_all(root.join("Pay.xcframework/ios-arm64/PayKit.framework")).unwrap();
    fs::write(root.join("App.swift"), source).unwrap();

    let mut graph = Graph::new(root.into(), "Shop".into());
    let project = Project::new("Shop".into(), FilePath::root());
    let origin = PackageOrigin { identity: "auth".into(), pin: Some("1.0.0".into()) };
    let package = Project { package: Some(origin), ..project.clone() };
    let (project, package) = (graph.add_project(project), graph.add_project(package));
    let binary = Binary::new(FilePath::new("Pay.xcframework"), BinaryForm::XcFramework, Linkage::Dynamic);
    let pay = Edge::to(graph.add(Node::new("Pay.xcframework", NodeKind::Prebuilt(binary))));
    let entry = Location::new(&SourceFile::new("forge.toml", "external"), 0..8);
    // The package's sources do not exist, so reading them would be a finding.
    let mut add = |name: &str, project, dependencies| {
        let mut target = Target::new(project, Product::Framework, name.into());
        target.platforms.insert(Platform::Ios, "17.0".into());
        target.sources.push(Source::new(FilePath::new(&format!("{name}.swift"))));
        let node = Node { dependencies, ..Node::new(name, NodeKind::Target(Box::new(target))) };
        Edge { origin: Some(entry.clone()), ..Edge::to(graph.add(node)) }
    };
    let inner = add("Inner", package, vec![]);
    add("Other", package, vec![]);
    let dependencies = vec![add("Auth", package, vec![inner]), add("AuthUI", package, vec![]), pay];
    add("App", project, dependencies);
    check(&graph, None).findings.0.into_iter().map(|found| found.message).collect()
}

#[test]
fn any_module_of_a_product_or_below_it_uses_the_product() {
    for module in ["Auth", "AuthUI", "Inner"] {
        assert_eq!(findings(&format!("import {module}\nimport PayKit")), [""; 0]);
    }
}

#[test]
fn an_unused_product_is_one_finding_and_a_prebuilt_binary_none() {
    assert_eq!(
        findings("import Other\nimport Pay"),
        ["'App' imports 'Other' but does not depend on it", "'App' depends on 'Auth' but never imports it",]
    );
}
