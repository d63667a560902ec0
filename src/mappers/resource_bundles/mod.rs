//! A static product has no folder of its own at run time, so its resources get a bundle target.
//!
//! This runs before hashing: the bundle is a target like any other, with a hash and a cache entry.

mod settings;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::{
    CopyFiles, Destination, Edge, Graph, Node, NodeId, NodeKind, PlistSource, Product, Resource, Script,
    Setting, Source, Target, When, identifier,
};

const BUNDLE_SETTINGS: [(&str, &str); 5] = [
    ("CODE_SIGNING_ALLOWED", "NO"),
    ("GENERATE_MASTER_OBJECT_FILE", "NO"),
    ("PACKAGE_RESOURCE_TARGET_KIND", "resource"),
    ("SKIP_INSTALL", "YES"),
    ("VERSIONING_SYSTEM", ""),
];

pub fn split_resource_bundles(graph: &mut Graph) {
    let targets = Vec::from_iter(graph.targets()).into_par_iter();
    let owners: Vec<NodeId> =
        targets.filter(|(_, target)| needs_bundle(graph, target)).map(|(id, _)| id).collect();
    let mut taken: FxHashSet<String> = graph.named().map(|id| graph[id].name.to_lowercase()).collect();
    for id in owners {
        let Some(project) = graph[id].project() else { continue };
        let mut name = identifier(&format!("{}_{}", graph[project].name, graph[id].name));
        while !taken.insert(name.to_lowercase()) {
            name += "_Resources";
        }
        let bundle_id = NodeId(graph.nodes.len() as u32);
        let scripts = graph[id].target().into_iter().flat_map(|target| &target.scripts);
        let movable: Vec<MovableScript> =
            scripts.map(|script| MovableScript::of(graph, id, script)).collect();
        // A script that moves to the bundle may need a tool built first.
        let is_tool = |edge: &&Edge| {
            matches!(graph[edge.to].product(), Some(Product::Aggregate | Product::CommandLineTool))
        };
        let tools: Vec<Edge> = graph[id].dependencies.iter().filter(is_tool).cloned().collect();
        let product_name = graph[id].target().and_then(|target| package_bundle_name(graph, target));
        let owner = &mut graph[id];
        owner.dependencies.push(Edge::to(bundle_id));
        let origin = owner.origin.clone();
        let Some(owner) = owner.target_mut() else { continue };
        owner.resource_bundle = Some(bundle_id);
        let mut bundle = Target {
            resource_owner: Some(id),
            ..move_resources(owner, product_name.as_ref().unwrap_or(&name))
        };
        move_generating_scripts(movable, owner, &mut bundle);
        // A plugin may generate resources.
        let is_needed = |edge: &Edge| !bundle.scripts.is_empty() || graph.runs_plugins(edge.to);
        let dependencies = tools.into_iter().filter(is_needed).collect();
        settings::share(graph, id, &mut bundle);
        graph.add(Node { origin, dependencies, ..Node::new(name, NodeKind::Target(Box::new(bundle))) });
    }
}

/// The name that SwiftPM gives a package target's bundle, which it has whatever its product.
fn package_bundle_name(graph: &Graph, target: &Target) -> Option<String> {
    graph[target.project].package.as_ref()?;
    target.settings.base.get("PACKAGE_RESOURCE_BUNDLE_NAME").map(Setting::joined)
}

fn needs_bundle(graph: &Graph, target: &Target) -> bool {
    (target.product.needs_resource_bundle() || package_bundle_name(graph, target).is_some())
        && !target.overrides.keeps_resources
        && (!target.resources.is_empty()
            || target.privacy_manifest.is_some()
            || target.copy_files.iter().any(copies_into_product)
            || target.sources.iter().any(|source| compiles_to_resource(&source.path))
            || target
                .buildable_folders
                .iter()
                .flat_map(|folder| &folder.files)
                .any(|path| is_resource_member(target, path)))
}

/// A phase that copies to the products folder, as libraries do with headers, needs no wrapper.
fn copies_into_product(phase: &CopyFiles) -> bool {
    use Destination::{Absolute, Products};
    phase.products.is_empty() && !matches!(phase.destination, Absolute | Products)
}

fn compiles_to_resource(path: &FilePath) -> bool {
    path.extension() == "metal" || is_model(path)
}

/// A model gives the bundle its compiled form and the owner its generated classes.
fn is_model(path: &FilePath) -> bool {
    matches!(path.extension(), "xcdatamodeld" | "xcdatamodel" | "xcmappingmodel") || is_core_ml(path)
}

fn is_core_ml(path: &FilePath) -> bool {
    matches!(path.extension(), "mlmodel" | "mlpackage")
}

fn is_resource_member(target: &Target, path: &FilePath) -> bool {
    (FileKind::of(path) == FileKind::Other || compiles_to_resource(path)) && !target.compiles_by_rule(path)
}

fn move_resources(owner: &mut Target, name: &str) -> Target {
    let mut bundle = Target::new(owner.project, Product::Bundle, name.to_owned());
    let legal = |c: char| c.is_ascii_alphanumeric() || owner.bundle_id.contains('$') || c == '.';
    bundle.bundle_id = owner.bundle_id.replace(|c| !legal(c), "-") + ".generated.resources";
    bundle.platforms = owner.platforms.clone();
    bundle.build_rules = owner.build_rules.clone();
    bundle.settings.base =
        BUNDLE_SETTINGS.iter().map(|&(key, value)| (key.to_owned(), value.into())).collect();
    bundle.copy_files = owner.copy_files.extract_if(.., |phase| copies_into_product(phase)).collect();
    bundle.resources = std::mem::take(&mut owner.resources);
    bundle.privacy_manifest = owner.privacy_manifest.take();
    // The project's INFOPLIST_FILE would name a program that the bundle lacks.
    bundle.info_plist = Some(PlistSource::Keys(plist::Dictionary::new()));
    let mut folders = std::mem::take(&mut owner.buildable_folders);
    for folder in &mut folders {
        let members: Vec<FilePath> =
            folder.files.extract_if(.., |path| is_resource_member(owner, path)).collect();
        bundle.resources.extend(members.iter().cloned().map(Resource::new));
        folder.excluded.extend(members);
        folder.excluded.sort();
    }
    owner.buildable_folders = folders;
    for Source { path, flags, platforms, model, options } in
        owner.sources.extract_if(.., |source| compiles_to_resource(&source.path))
    {
        match is_model(&path) {
            true => bundle.resources.push(Resource { path, folder: false, platforms, model, options }),
            false => bundle.sources.push(Source { path, flags, platforms, model, options }),
        }
    }
    let shaders =
        bundle.resources.extract_if(.., |resource| resource.path.extension() == "metal" && !resource.folder);
    bundle.sources.extend(shaders.map(as_source));
    bundle.sources.sort_by(|a, b| a.path.cmp(&b.path));
    bundle.resources.sort_by(|a, b| a.path.cmp(&b.path));
    bundle.resources.dedup_by(|a, b| a.path == b.path);
    if owner.has_code() {
        keep_generated_symbols(owner, &bundle);
    }
    share_core_ml(owner, &mut bundle);
    bundle
}

/// One of the owner's scripts, as it would have to be in the bundle.
struct MovableScript {
    script: Script,
    outputs: Vec<FilePath>,
}

impl MovableScript {
    fn of(graph: &Graph, owner: NodeId, script: &Script) -> Self {
        let outputs = script.outputs.iter().flat_map(|text| graph.paths_in_each(owner, text)).collect();
        let mut script = script.clone();
        let Script { inputs, outputs: spelled_outputs, input_file_lists, output_file_lists, .. } =
            &mut script;
        for text in [inputs, spelled_outputs, input_file_lists, output_file_lists].into_iter().flatten() {
            *text = graph.text_seen_from_project(owner, text);
        }
        Self { script, outputs }
    }
}

/// The bundle is built before its owner, so a script that writes a resource has to run there.
fn move_generating_scripts(movable: Vec<MovableScript>, owner: &mut Target, bundle: &mut Target) {
    let overlaps =
        |output: &FilePath, path: &FilePath| output.below(path).is_some() || path.below(output).is_some();
    let is_resource =
        |output: &FilePath| bundle.resources.iter().any(|resource| overlaps(output, &resource.path));
    for (script, moved) in std::mem::take(&mut owner.scripts).into_iter().zip(movable) {
        if script.when == When::Pre
            && (moved.outputs.iter().any(is_resource)
                || bundle.resources.iter().any(|it| script.names_output(&it.path)))
        {
            bundle.scripts.push(moved.script);
        } else {
            owner.scripts.push(script);
        }
    }
    if !bundle.scripts.is_empty() {
        bundle.hash_inputs = owner.hash_inputs.clone();
    }
}

/// Core ML's compiler has settings of its own for the same division of work. Left to itself it would
/// generate classes in the bundle too, and fail for want of a language.
fn share_core_ml(owner: &mut Target, bundle: &mut Target) {
    let models = bundle.resources.extract_if(.., |resource| is_core_ml(&resource.path) && !resource.folder);
    let models: Vec<Source> = models.map(as_source).collect();
    if models.is_empty() {
        return;
    }
    bundle.sources.extend(models);
    bundle.sources.sort_by(|a, b| a.path.cmp(&b.path));
    bundle.settings.base.insert("COREML_CODEGEN_LANGUAGE".into(), "None".into());
    for target in [owner, bundle] {
        target.settings.base.entry("COREML_COMPILER_CONTAINER".into()).or_insert("swift-package".into());
    }
}

fn as_source(resource: Resource) -> Source {
    let Resource { path, folder: _, platforms, model, options } = resource;
    Source { path, flags: None, platforms, model, options }
}

/// Xcode generates accessors for catalogs and models in the target that lists them. The two settings
/// tell it that another target compiles the files themselves.
fn keep_generated_symbols(owner: &mut Target, bundle: &Target) {
    for resource in bundle.resources.iter().filter(|resource| !resource.folder) {
        match resource.path.extension() {
            "xcstrings" => owner.resources.push(resource.clone()),
            extension if extension == "xcassets" || is_model(&resource.path) => {
                owner.sources.push(as_source(resource.clone()))
            }
            _ => {}
        }
    }
    owner.sources.sort_by(|a, b| a.path.cmp(&b.path));
    let settings = [
        ("PACKAGE_RESOURCE_BUNDLE_NAME", bundle.product_name.as_str()),
        ("PACKAGE_RESOURCE_TARGET_KIND", "regular"),
    ];
    for (key, value) in settings {
        owner.settings.base.entry(key.to_owned()).or_insert_with(|| Setting::from(value));
    }
}
