//! Packages that Xcode resolves, and their products.

use super::Context;
use super::objects::{Isa, Objects};
use super::printer::{Label, Printer};
use crate::graph::{
    Node, NodeId, NodeKind, PackageProduct, PackageProductKind, ProjectId, Requirement, XcodePackage,
    XcodePackageSource,
};
use crate::xcode::catalog::Catalog;
use crate::xcode::id::Id;

pub fn product_of(node: &Node) -> Option<&PackageProduct> {
    match &node.kind {
        NodeKind::Package(product) => Some(product),
        _ => None,
    }
}

/// The packages that a project lists, by name. One that no product names may hold any product that
/// names no package, so it goes wherever those are used.
pub fn listed<'a>(context: &Context<'a>) -> Vec<&'a XcodePackage> {
    let graph = context.graph;
    if graph.packages.is_empty() {
        return Vec::new();
    }
    let mut is_listed = vec![false; graph.packages.len()];
    if takes_unnamed(context) {
        is_listed.fill(true);
        let named = graph.nodes.iter().filter_map(|node| product_of(node)?.package);
        named.for_each(|package| is_listed[package] = false);
    }
    let used = products_in(context.catalog, context.id).filter_map(|product| product.package);
    used.for_each(|package| is_listed[package] = true);
    let mut listed: Vec<_> =
        graph.packages.iter().zip(is_listed).filter(|pair| pair.1).map(|pair| pair.0).collect();
    listed.sort_by_key(|package| &package.name);
    listed
}

fn takes_unnamed(context: &Context) -> bool {
    let needs_them = |project: ProjectId| {
        context.graph[project].package.is_none()
            && products_in(context.catalog, project).any(|product| product.package.is_none())
    };
    needs_them(context.id)
        || (context.id == ProjectId::ROOT && !context.catalog.projects.iter().copied().any(needs_them))
}

fn products_in<'a>(catalog: &'a Catalog, project: ProjectId) -> impl Iterator<Item = &'a PackageProduct> {
    let nodes = catalog.targets(project).flat_map(|(_, target)| {
        let prerequisites = target.mapped.wiring.prerequisites.iter().map(|used| used.node);
        super::products::in_phases(target).chain(prerequisites)
    });
    nodes.filter_map(|node| product_of(&catalog.graph[node]))
}

/// The id and the comment of a package's reference.
fn identify(context: &Context, package: &XcodePackage) -> (Id, String) {
    let name = match &package.source {
        XcodePackageSource::Remote { url, .. } => {
            let repository = url.trim_end_matches('/').rsplit('/').next().unwrap_or(url);
            format!("XCRemoteSwiftPackageReference \"{}\"", repository.trim_end_matches(".git"))
        }
        XcodePackageSource::Local(path) => {
            format!("XCLocalSwiftPackageReference \"{}\"", context.locate(path).0)
        }
    };
    (context.root.child("/package").child(&package.name), name)
}

pub fn print_reference(context: &Context, objects: &mut Objects, package: &XcodePackage) -> (Id, String) {
    let (id, name) = identify(context, package);
    let label = Label::new(id, &name);
    match &package.source {
        XcodePackageSource::Remote { url, requirement } => {
            objects.add(Isa::XCRemoteSwiftPackageReference, label, |printer| {
                printer.text("repositoryURL", url);
                printer.table("requirement", |printer| print_requirement(printer, requirement));
            });
        }
        XcodePackageSource::Local(path) => objects.add(Isa::XCLocalSwiftPackageReference, label, |printer| {
            printer.text("relativePath", &context.locate(path).0);
        }),
    }
    (id, name)
}

fn print_requirement(printer: &mut Printer, requirement: &Requirement) {
    let fields: &[(&str, &str)] = match requirement {
        Requirement::UpToNextMajor(from) => &[("kind", "upToNextMajorVersion"), ("minimumVersion", from)],
        Requirement::UpToNextMinor(from) => &[("kind", "upToNextMinorVersion"), ("minimumVersion", from)],
        Requirement::Range { from, below } => {
            &[("kind", "versionRange"), ("maximumVersion", below), ("minimumVersion", from)]
        }
        Requirement::Exact(version) => &[("kind", "exactVersion"), ("version", version)],
        Requirement::Branch(branch) => &[("branch", branch), ("kind", "branch")],
        Requirement::Revision(revision) => &[("kind", "revision"), ("revision", revision)],
    };
    for (key, value) in fields.iter() {
        printer.text(key, value);
    }
}

/// Each user of a product, a target or a target dependency, has an object of its own for it.
pub fn product_label<'a>(context: &Context<'a>, user: Id, node: NodeId) -> Label<'a> {
    Label::new(user.with(context.catalog.entry(node).key), &context.graph[node].name)
}

pub fn print_product<'a>(context: &Context<'a>, objects: &mut Objects, user: Id, node: NodeId) -> Label<'a> {
    let (product, label) = (product_of(&context.graph[node]), product_label(context, user, node));
    objects.add(Isa::XCSwiftPackageProductDependency, label, |printer| {
        if let Some(package) = product.and_then(|product| product.package) {
            let (id, name) = identify(context, &context.graph.packages[package]);
            printer.reference("package", Label::new(id, &name));
        }
        let is_plugin = product.is_some_and(|product| product.kind == PackageProductKind::Plugin);
        printer.text("productName", &[if is_plugin { "plugin:" } else { "" }, label.name].concat());
    });
    label
}
