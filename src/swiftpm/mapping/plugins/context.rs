//! Describes a target and the packages around it to a plugin, in the shapes of SwiftPM's `PluginMessages`.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::{Value, json};

use super::super::catalog::{Key, ROOT, Referent};
use super::super::draft::Drafter;
use super::super::files;
use super::inputs::Subject;
use crate::base::diagnostic::Diagnostic;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::{Graph, NodeId, Product, ProjectId, Target, identifier};
use crate::swiftpm::installed::state::Origin;
use crate::swiftpm::manifest::{PackageProduct, TargetKind};
use crate::swiftpm::plugins::Context;

/// One for each package, made when it is first needed.
pub struct Contexts<'a> {
    drafter: &'a Drafter<'a>,
    known: BTreeMap<usize, (Arc<Context>, BTreeMap<Key, usize>)>,
}

impl<'a> Contexts<'a> {
    pub fn new(drafter: &'a Drafter<'a>) -> Self {
        Self { drafter, known: BTreeMap::new() }
    }

    /// The context, and the target's position in it.
    pub fn around(
        &mut self,
        graph: &Graph,
        id: NodeId,
        key: Option<Key>,
        subject: &Subject,
    ) -> Result<(Arc<Context>, usize), Diagnostic> {
        let Some(key) = key else {
            return Ok((Arc::new(Writer::new(self.drafter).own(graph, id, subject)?), 0));
        };
        let (context, targets) = self.known.entry(key.package).or_insert_with(|| {
            let mut writer = Writer::new(self.drafter);
            writer.packages_from(key.package);
            (Arc::new(writer.context), writer.targets)
        });
        Ok((Arc::clone(context), targets[&Key { testable: false, ..key }]))
    }
}

struct Writer<'a> {
    drafter: &'a Drafter<'a>,
    context: Context,
    folders: BTreeMap<FilePath, usize>,
    targets: BTreeMap<Key, usize>,
    products: BTreeMap<(usize, &'a str), usize>,
}

impl<'a> Writer<'a> {
    fn new(drafter: &'a Drafter<'a>) -> Self {
        let (context, folders, targets, products) = Default::default();
        Self { drafter, context, folders, targets, products }
    }

    fn path(&mut self, path: &FilePath) -> usize {
        let (context, root) = (&mut self.context, self.drafter.scan.root());
        *self.folders.entry(path.clone()).or_insert_with(|| context.add_path(&path.absolute(root)))
    }

    /// A target of the user's is the only one of a package that stands for its project.
    fn own(mut self, graph: &Graph, id: NodeId, subject: &Subject) -> Result<Context, Diagnostic> {
        let Some(target) = graph[id].target() else { return Ok(self.context) };
        let has_own_folder = subject.folder != subject.package;
        let others = match has_own_folder {
            true => files::unhandled(self.drafter.scan, &subject.folder, &[], target)?,
            false => Vec::new(),
        };
        // Generators go by this to tell whether `Bundle.module` or the main bundle has the resources.
        let kind = match target.product {
            product if product.is_test() => "test",
            product if product.is_static() || product.is_dynamic() => "generic",
            _ => "executable",
        };
        let info = json!({ "swiftSourceModuleInfo": {
            "moduleName": graph.module_name(id),
            "kind": kind,
            "sourceFiles": self.files(target, &others),
            "compilationConditions": [], "linkedLibraries": [], "linkedFrameworks": [],
        } });
        let (folder, name) = (self.path(&subject.folder), &graph[target.project].name);
        let described =
            json!({ "name": graph[id].name, "directoryId": folder, "dependencies": [], "info": info });
        self.context.targets.push(described);
        let package = json!({
            "identity": name.to_lowercase(), "displayName": name, "directoryId": self.path(&subject.package),
            "origin": { "root": {} }, "toolsVersion": { "major": 6, "minor": 0, "patch": 0 },
            "dependencies": [], "productIds": [], "targetIds": [0],
        });
        self.context.packages.push(package);
        Ok(self.context)
    }

    /// Writes a package, which comes first, and all that it depends on.
    fn packages_from(&mut self, first: usize) {
        let catalog = self.drafter.catalog;
        let dependencies =
            |from| (1..catalog.packages.len()).filter(move |&to| to != from && catalog.declares(from, to));
        let mut packages = vec![first];
        let mut done = 0;
        while let Some(&package) = packages.get(done) {
            let new: Vec<usize> = dependencies(package).filter(|it| !packages.contains(it)).collect();
            packages.extend(new);
            done += 1;
        }
        // Everything gets its position first, since entries refer to later ones too.
        let all = packages.iter().flat_map(|&package| catalog.keys(package));
        let keys: Vec<Key> = all
            .filter(|&key| !matches!(catalog.target(key).kind, TargetKind::Plugin | TargetKind::Other))
            .collect();
        self.targets = keys.iter().copied().zip(0..).collect();
        for &package in &packages {
            for product in &catalog.packages[package].manifest.products {
                self.product(package, product);
            }
        }
        for key in keys {
            let target = self.target(key);
            self.context.targets.push(target);
        }
        for &package in &packages {
            let positions = dependencies(package).filter_map(|to| packages.iter().position(|&it| it == to));
            let described = self.package(package, positions.map(|at| json!({ "packageId": at })).collect());
            self.context.packages.push(described);
        }
    }

    fn package(&mut self, index: usize, dependencies: Vec<Value>) -> Value {
        let catalog = self.drafter.catalog;
        let (resolved, manifest) = (&catalog.packages[index].resolved, &catalog.packages[index].manifest);
        let (folder, version) =
            (self.path(&resolved.folder), resolved.label.as_deref().unwrap_or("no version"));
        let origin = match resolved.origin {
            _ if index == ROOT => json!({ "root": {} }),
            Origin::Root | Origin::Local => json!({ "local": { "path": folder } }),
            Origin::Registry => {
                json!({ "registry": { "identity": resolved.identity, "displayVersion": version } })
            }
            Origin::Repository => json!({ "repository": {
                "url": resolved.identity, "displayVersion": version, "scmRevision": resolved.pin,
            } }),
        };
        let [major, minor, patch] = manifest.tools();
        let products = manifest.products.iter().filter_map(|it| self.products.get(&(index, &*it.name)));
        json!({
            "identity": catalog.name(index).to_lowercase(), "displayName": manifest.name, "directoryId": folder,
            "origin": origin, "toolsVersion": { "major": major, "minor": minor, "patch": patch },
            "dependencies": dependencies, "productIds": products.collect::<Vec<_>>(),
            "targetIds": catalog.keys(index).filter_map(|key| self.targets.get(&key)).collect::<Vec<_>>(),
        })
    }

    fn product(&mut self, package: usize, product: &'a PackageProduct) {
        let keys = self.drafter.catalog.targets_of(Referent::Product(package, product));
        let targets: Vec<usize> = keys.iter().filter_map(|key| self.targets.get(key).copied()).collect();
        let info = match (product.library(), targets.first()) {
            (Some(kind), _) => json!({ "library": { "kind": { kind: {} } } }),
            (None, Some(main)) if product.is_executable() => {
                json!({ "executable": { "mainTargetId": main } })
            }
            _ => return,
        };
        self.products.insert((package, &product.name), self.context.products.len());
        self.context.products.push(json!({ "name": product.name, "targetIds": targets, "info": info }));
    }

    /// A target that cannot be read is described without files. It is reported if it is in use.
    fn target(&mut self, key: Key) -> Value {
        let Drafter { catalog, scan, .. } = *self.drafter;
        let (package, declared) = (&catalog.packages[key.package], catalog.target(key));
        let mut dependencies = Vec::new();
        for dependency in &declared.dependencies {
            let holds = !catalog.platforms(key.package, dependency.condition()).is_empty();
            dependencies.extend(match catalog.resolve(key.package, dependency).filter(|_| holds) {
                Some(Referent::Target(key)) => {
                    self.targets.get(&key).map(|id| json!({ "target": { "targetId": id } }))
                }
                Some(Referent::Product(package, product)) => self
                    .products
                    .get(&(package, &*product.name))
                    .map(|id| json!({ "product": { "productId": id } })),
                None => None,
            });
        }
        let mut target = Target::new(ProjectId::ROOT, Product::StaticFramework, String::new());
        let found = match declared.kind {
            TargetKind::Binary => self.drafter.artifact(key),
            _ => files::expand(scan, package, declared, &mut target),
        };
        let others = found.as_ref().ok().filter(|_| declared.kind != TargetKind::Binary);
        let others =
            others.and_then(|folder| files::unhandled(scan, folder, &declared.exclude, &target).ok());
        let folder = found.unwrap_or_else(|_| package.resolved.folder.clone());
        let info = match declared.kind {
            TargetKind::Binary => {
                let kind =
                    if folder.extension() == "xcframework" { "xcframework" } else { "artifactsArchive" };
                let artifact = self.path(&folder);
                json!({ "binaryArtifactInfo": { "kind": { kind: {} }, "origin": { "local": {} }, "artifactId": artifact } })
            }
            TargetKind::System => json!({ "systemLibraryInfo": {
                "pkgConfig": declared.pkg_config, "compilerFlags": [], "linkerFlags": [],
            } }),
            _ => self.module(key, &target, &others.unwrap_or_default()),
        };
        json!({ "name": declared.name, "directoryId": self.path(&folder), "dependencies": dependencies, "info": info })
    }

    fn module(&mut self, key: Key, target: &Target, others: &[FilePath]) -> Value {
        let declared = self.drafter.catalog.target(key);
        // One plan serves every configuration and platform.
        let values = |name: &str| -> Vec<&str> {
            let always = declared.settings.iter().filter(|it| it.name() == name && it.condition.is_none());
            always.flat_map(|setting| setting.arguments()).collect()
        };
        let kind = match declared.kind {
            TargetKind::Executable => "executable",
            TargetKind::Test => "test",
            TargetKind::Macro => "macro",
            _ => "generic",
        };
        let mut info = json!({
            "moduleName": identifier(&declared.name), "kind": kind, "sourceFiles": self.files(target, others),
            "linkedLibraries": values("linkedLibrary"), "linkedFrameworks": values("linkedFramework"),
        });
        if target.has_swift() {
            info["compilationConditions"] = json!(values("define"));
            return json!({ "swiftSourceModuleInfo": info });
        }
        info["preprocessorDefinitions"] = json!(values("define"));
        info["headerSearchPaths"] = json!(values("headerSearchPath"));
        info["publicHeadersDirId"] = json!(target.exported_header_folders.first().map(|it| self.path(it)));
        json!({ "clangSourceModuleInfo": info })
    }

    fn files(&mut self, target: &Target, others: &[FilePath]) -> Vec<Value> {
        let (sources, compiled): (Vec<_>, Vec<_>) = target
            .member_files()
            .partition(|path| matches!(FileKind::of(path), FileKind::Swift | FileKind::CFamily));
        let copied = target.copy_files.iter().flat_map(|phase| &phase.files);
        let resources = target.resources.iter().chain(copied).map(|resource| &resource.path);
        let resources = resources.chain(compiled).chain(&target.embedded_in_code).collect();
        let mut files = Vec::new();
        for (kind, paths) in
            [("source", sources), ("resource", resources), ("unknown", others.iter().collect())]
        {
            for path in paths {
                files.push(
                    json!({ "basePathId": self.path(&path.parent()), "name": path.name(), "type": kind }),
                );
            }
        }
        files
    }
}
