//! Explicit target dependencies, within a project and across projects.

use super::build_files::print_platform_filter;
use super::objects::{Isa, Objects};
use super::printer::Label;
use super::{Context, file_types, files, groups, packages};
use crate::graph::{NodeId, PlatformSet, ProjectId, Use};
use crate::xcode::id::Id;

/// Prints one target's dependencies.
pub fn print(context: &Context, objects: &mut Objects, target: Id, uses: &[Use]) -> Vec<Label<'static>> {
    let exists = |used: &&Use| {
        let node = &context.graph[used.node];
        node.is_in_project() || packages::product_of(node).is_some()
    };
    let seed = target.child("dependency");
    uses.iter().filter(exists).map(|used| dependency(context, objects, seed, used)).collect()
}

fn dependency(context: &Context, objects: &mut Objects, seed: Id, used: &Use) -> Label<'static> {
    let label = Label::new(seed.with(context.catalog.entry(used.node).key), "PBXTargetDependency");
    let Some(project) = context.graph[used.node].project() else {
        let product = packages::print_product(context, objects, label.id, used.node);
        objects.add(Isa::PBXTargetDependency, label, |printer| {
            print_platform_filter(printer, used.platforms);
            printer.reference("productRef", product);
        });
        return label;
    };
    let target = context.target_label(used.node);
    let proxy = proxy(context, objects, label.id, project, used.node);
    objects.add(Isa::PBXTargetDependency, label, |printer| {
        if project != context.id {
            printer.text("name", target.name);
        }
        print_platform_filter(printer, used.platforms);
        if project == context.id {
            printer.reference("target", target);
        }
        printer.reference("targetProxy", proxy);
    });
    label
}

fn proxy(
    context: &Context,
    objects: &mut Objects,
    dependency: Id,
    project: ProjectId,
    node: NodeId,
) -> Label<'static> {
    let label = Label::new(dependency.child("proxy"), "PBXContainerItemProxy");
    objects.add(Isa::PBXContainerItemProxy, label, |printer| {
        if project == context.id {
            printer.reference("containerPortal", Label::new(context.root, "Project object"));
        } else {
            printer.reference("containerPortal", OtherProject::new(context, project).file());
        }
        printer.text("proxyType", "1");
        printer.id("remoteGlobalIDString", context.catalog.target_id(node));
        printer.text("remoteInfo", &context.graph[node].name);
    });
    label
}

/// A project that holds a dependency of one of this project's targets.
pub struct OtherProject {
    id: Id,
    /// Its project object, in its own file.
    root: Id,
    name: String,
}

impl OtherProject {
    fn new(context: &Context, project: ProjectId) -> Self {
        let name = [&context.graph[project].name, ".xcodeproj"].concat();
        let root = context.catalog.project_id(project);
        Self { id: context.root.with(root), root, name }
    }

    pub fn file(&self) -> Label<'_> {
        Label::new(self.id, &self.name)
    }

    /// Where Xcode lists the other project's products.
    pub fn products(&self) -> Label<'static> {
        Label::new(self.id.child("products"), "Products")
    }
}

/// Products of other projects that are copied into one built for another platform, as a watch app is.
/// A plain reference would look for them in that target's products folder.
pub fn proxied_products(context: &Context) -> Vec<NodeId> {
    let graph = context.graph;
    context.collect_nodes(|target| {
        let wiring = &target.mapped.wiring;
        let parts = wiring.nested.iter().chain(&wiring.bundles).map(|used| (used.node, used.platforms));
        let copied =
            target.copy_files.iter().flat_map(|phase| &phase.products).map(|&node| (node, PlatformSet::ALL));
        let is_proxied = move |&(node, platforms): &(NodeId, PlatformSet)| {
            let other = graph[node].target().filter(|other| other.project != context.id);
            graph[node].is_in_project()
                && other.is_some_and(|other| !other.platform_set().covers(platforms & target.platform_set()))
        };
        parts.chain(copied).filter(is_proxied).map(|(node, _)| node)
    })
}

fn product_proxy<'a>(
    context: &Context<'a>,
    objects: &mut Objects,
    other: &OtherProject,
    node: NodeId,
) -> Label<'a> {
    let label = context.product_label(node);
    let remote = Label::new(label.id.child("proxy"), "PBXContainerItemProxy");
    objects.add(Isa::PBXContainerItemProxy, remote, |printer| {
        printer.reference("containerPortal", other.file());
        printer.text("proxyType", "2");
        printer.id("remoteGlobalIDString", other.root.with(context.catalog.entry(node).key));
        printer.text("remoteInfo", &context.graph[node].name);
    });
    objects.add(Isa::PBXReferenceProxy, label, |printer| {
        if let Some(types) = context.graph[node].product().and_then(|product| product.traits().xcode_type) {
            printer.text("fileType", types.file);
        }
        printer.text("path", label.name);
        printer.reference("remoteRef", remote);
        printer.text("sourceTree", "BUILT_PRODUCTS_DIR");
    });
    label
}

pub fn print_other_projects(context: &Context, objects: &mut Objects) -> Vec<OtherProject> {
    let (graph, proxied) = (context.graph, proxied_products(context));
    let nodes =
        context.collect_nodes(|target| target.mapped.wiring.prerequisites.iter().map(|used| used.node));
    let built = nodes.into_iter().chain(proxied.iter().copied()).filter(|&node| graph[node].is_in_project());
    let mut projects: Vec<ProjectId> = built.filter_map(|node| graph[node].project()).collect();
    projects.retain(|&project| project != context.id);
    projects.sort_by_key(|&project| (&graph[project].name, &graph[project].output));
    projects.dedup();
    let print = |project| {
        let other = OtherProject::new(context, project);
        let (path, tree) = context.locate(&graph[project].bundle());
        files::reference(objects, other.file(), file_types::of_file(&other.name), &path, tree);
        let its_own = proxied.iter().filter(|&&node| graph[node].project() == Some(project));
        let products: Vec<_> = its_own.map(|&node| product_proxy(context, objects, &other, node)).collect();
        groups::virtual_group(objects, other.products(), &products);
        other
    };
    projects.into_iter().map(print).collect()
}
