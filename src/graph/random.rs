//! Random graphs, for property tests.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::base::path::FilePath;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Target(Product),
    PackageBundle,
    Prebuilt(BinaryForm, Linkage),
    Sdk,
}

const LEAVES: [Kind; 8] = [
    Kind::Target(Product::Bundle),
    Kind::PackageBundle,
    Kind::Prebuilt(BinaryForm::XcFramework, Linkage::Static),
    Kind::Prebuilt(BinaryForm::XcFramework, Linkage::Dynamic),
    Kind::Prebuilt(BinaryForm::Framework, Linkage::Dynamic),
    Kind::Prebuilt(BinaryForm::Library, Linkage::Dynamic),
    Kind::Sdk,
    Kind::Target(Product::Macro),
];
const MODULES: [Product; 3] = [Product::StaticFramework, Product::StaticLibrary, Product::Framework];
const TOPS: [Product; 5] =
    [Product::AppExtension, Product::App, Product::UnitTests, Product::UnitTests, Product::UiTests];

pub const PLATFORMS: [Platform; 2] = [Platform::Ios, Platform::TvOs];

/// Leaves, then modules, then an extension, an app and tests. Edges lead only to earlier nodes.
pub fn graph() -> impl Strategy<Value = Graph> {
    let conditions = [PlatformSet::ALL, PlatformSet::only(PLATFORMS[0]), PlatformSet::only(PLATFORMS[1])];
    let condition = prop_oneof![3 => Just(PlatformSet::ALL), 1 => select(conditions.to_vec())];
    let link = prop_oneof![4 => Just(Link::Required), 1 => select(Link::ALL.to_vec())];
    let edges = vec((any::<Index>(), condition, link), 1..5);
    let modules = vec(select(MODULES.to_vec()).prop_map(Kind::Target), 2..9);
    (vec(select(LEAVES.to_vec()), 1..6), modules, vec(edges, 20)).prop_map(|(leaves, modules, edges)| {
        let mut graph = Graph::new("/w".into(), "W".into());
        graph.add_project(Project::new("W".into(), FilePath::root()));
        graph.add_project(Project::new("Member".into(), FilePath::new("Member")));
        let package = Some(PackageOrigin { identity: "p".into(), pin: Some("1".into()) });
        graph.add_project(Project { package, ..Project::new("P".into(), FilePath::new("P")) });
        let kinds = leaves.iter().copied().chain(modules).chain(TOPS.map(Kind::Target));
        for ((index, kind), edges) in kinds.enumerate().zip(edges) {
            let id = graph.add(node(index, kind));
            for (to, platforms, link) in edges.into_iter().filter(|_| index >= leaves.len()) {
                let to = NodeId(to.index(index) as u32);
                if !graph[to].product().is_some_and(Product::is_test) {
                    graph[id].dependencies.push(Edge { to, platforms, link, origin: None });
                }
            }
        }
        // The first of the tests is always hosted.
        let app = NodeId(graph.nodes.len() as u32 - 4);
        graph[NodeId(app.0 + 1)].dependencies.push(Edge::to(app));
        graph
    })
}

fn node(index: usize, kind: Kind) -> Node {
    let name = format!("N{index}");
    let target = |project, product| {
        let mut target = Target::new(ProjectId(project), product, name.clone());
        target.platforms = PLATFORMS.map(|platform| (platform, "17.0".to_owned())).into();
        if product != Product::Bundle {
            target.sources.push(Source::new(FilePath::new(&format!("{name}.swift"))));
        }
        if product == Product::StaticLibrary {
            target.module_map = Some(ModuleMap::Plain(FilePath::new(&format!("{name}.modulemap"))));
        }
        NodeKind::Target(Box::new(target))
    };
    let kind = match kind {
        Kind::Target(product) => target(index as u32 % 2, product),
        Kind::PackageBundle => target(2, Product::Bundle),
        Kind::Prebuilt(form, linkage) => NodeKind::Prebuilt(Binary::new(FilePath::new(&name), form, linkage)),
        Kind::Sdk => NodeKind::Sdk,
    };
    Node::new(name, kind)
}
