//! Small manifests and file lists in, nodes out.

mod dependencies;
mod files;
mod naming;
mod settings;

use camino::Utf8Path;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::base::diagnostic::{Diagnostics, Located, Location, SourceFile};
use crate::base::path::FilePath;
use crate::graph::{
    Configuration, Edge, Graph, Link, Node, NodeId, NodeKind, Platform, PlatformSet, Product, Project,
    ProjectId, Target, Variant,
};
use crate::scan::Scan;
use crate::swiftpm::Request;
use crate::swiftpm::installed::Package;
use crate::swiftpm::installed::state::{Origin, Resolved};

const IOS: &[(Platform, &str)] = &[(Platform::Ios, "17.0")];

struct World {
    folder: TempDir,
    graph: Graph,
    packages: Vec<Package>,
    requests: Vec<Request>,
    diagnostics: Diagnostics,
}

/// `fields` laid over `base`.
fn merged(mut base: Value, fields: Value) -> Value {
    base.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    base
}

fn target(name: &str, fields: Value) -> Value {
    merged(json!({ "name": name, "type": "regular" }), fields)
}

fn library(name: &str, kind: &str, targets: &[&str]) -> Value {
    json!({ "name": name, "targets": targets, "type": { "library": [kind] } })
}

fn uses(product: &str, package: &str) -> Value {
    json!({ "product": [product, package, null, null] })
}

fn setting(tool: &str, name: &str, value: Value, condition: Value) -> Value {
    json!({ "tool": tool, "kind": { name: { "_0": value } }, "condition": condition })
}

impl World {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let mut graph = Graph::new(Utf8Path::from_path(folder.path()).unwrap().to_owned(), "Shop".into());
        graph.add_project(Project::new("Shop".into(), FilePath::root()));
        graph.configurations.push(Configuration { name: "Beta".into(), variant: Variant::Release });
        let (packages, requests, diagnostics) = Default::default();
        let mut world = Self { folder, graph, packages, requests, diagnostics };
        world.package("", json!({ "name": "Root" }), &[]).origin = Origin::Root;
        world
    }

    /// A pinned package in a folder of its identity. Without `products`, each target is one; without
    /// `files`, each has a Swift file.
    fn package(&mut self, identity: &str, fields: Value, files: &[&str]) -> &mut Resolved {
        let targets = fields["targets"].as_array().cloned().unwrap_or_default();
        let names = || targets.iter().map(|target| target["name"].as_str().unwrap());
        let products: Vec<Value> = names().map(|name| library(name, "automatic", &[name])).collect();
        let base = json!({
            "name": identity, "toolsVersion": { "_version": "5.9.0" }, "products": products, "targets": [],
        });
        let usual = names().filter(|_| files.is_empty()).map(|name| format!("Sources/{name}/a.swift"));
        for file in files.iter().map(ToString::to_string).chain(usual) {
            self.write(&format!("{identity}/{file}"), "");
        }
        let resolved = Resolved {
            identity: identity.into(),
            name: identity.into(),
            origin: Origin::Repository,
            folder: FilePath::new(identity),
            pin: Some("1".into()),
            ..Resolved::default()
        };
        self.packages
            .push(Package { resolved, manifest: serde_json::from_value(merged(base, fields)).unwrap() });
        &mut self.packages.last_mut().unwrap().resolved
    }

    fn root(&mut self, fields: Value) {
        self.package("", merged(json!({ "name": "Root", "products": [] }), fields), &["Package.swift"]);
        self.packages[0].manifest = self.packages.pop().unwrap().manifest;
    }

    fn write(&self, path: &str, contents: &str) {
        let path = self.folder.path().join(path.trim_start_matches('/'));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    /// One of the user's targets, which asks for these products.
    fn consumer(&mut self, name: &str, platforms: &[(Platform, &str)], products: &[&str]) -> NodeId {
        let mut target = Target::new(ProjectId::ROOT, Product::App, name.into());
        target.platforms = platforms.iter().map(|&(platform, version)| (platform, version.into())).collect();
        target.sources.push(crate::graph::Source::new(FilePath::new("main.swift")));
        let consumer = self.graph.add(Node::new(name, NodeKind::Target(Box::new(target))));
        for &product in products {
            let at = Location::new(&SourceFile::new("forge.toml", product), 0..product.len());
            let product = Located { value: product.into(), at };
            self.requests.push(Request {
                consumer,
                product,
                platforms: PlatformSet::ALL,
                link: Link::Required,
            });
        }
        consumer
    }

    /// Maps the packages under this forge.toml.
    fn map(&mut self, manifest: &str) {
        let document =
            crate::manifest::parse(&SourceFile::new("forge.toml", manifest), &mut self.diagnostics);
        let spec = document.unwrap().external.map(|spec| spec.value);
        let scan = Scan::new(&self.graph.root);
        super::add(
            &mut self.graph,
            &scan,
            spec.as_ref(),
            &self.packages,
            &self.requests,
            &mut self.diagnostics,
        );
    }

    /// Maps the packages for an iOS app that asks for these products, which must raise no complaint.
    #[track_caller]
    fn map_for(&mut self, products: &[&str]) {
        self.consumer("App", IOS, products);
        self.map("");
        assert_eq!(self.messages(), "");
    }

    fn messages(&self) -> String {
        let line = |found: &crate::base::diagnostic::Diagnostic| {
            format!("{:?}: {found} ({})\n", found.severity, found.help.as_deref().unwrap_or_default())
        };
        self.diagnostics.0.iter().map(line).collect()
    }

    #[track_caller]
    fn target(&self, name: &str) -> &Target {
        self.graph.nodes.iter().find(|node| node.name == name).and_then(Node::target).expect(name)
    }

    fn setting(&self, name: &str, key: &str) -> String {
        self.target(name).settings.base.get(key).map(|value| value.joined()).unwrap_or_default()
    }

    /// A line for each target: its product, platforms and edges.
    fn outline(&self) -> String {
        let edge = |edge: &Edge| match edge.platforms {
            PlatformSet::ALL => format!(" {}", self.graph[edge.to].name),
            platforms => format!(" {}{platforms:?}", self.graph[edge.to].name),
        };
        let line = |(id, target): (NodeId, &Target)| {
            let edges: String = self.graph[id].dependencies.iter().map(edge).collect();
            format!(
                "{}: {} {:?} ->{edges}\n",
                self.graph[id].name,
                target.product.name(),
                target.platform_set()
            )
        };
        self.graph.targets().map(line).collect()
    }
}
