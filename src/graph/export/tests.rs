use super::*;
use crate::base::path::FilePath;
use crate::graph::*;

const ODD_NAME: &str = "</script><b>\"end\" \\N &lt; `x`";

fn prebuilt(path: &str) -> Binary {
    Binary::new(FilePath::new(path), BinaryForm::XcFramework, Linkage::Dynamic)
}

fn sample(root: &str, reversed: bool) -> Graph {
    let mut graph = Graph::new(root.into(), "Shop".into());
    let project = graph.add_project(Project::new("Shop".into(), FilePath::root()));
    let target = |name: &str, product, presence| {
        let target = Target::new(project, product, name.into());
        Node { presence, ..Node::new(name, NodeKind::Target(Box::new(target))) }
    };
    let mut dependencies = vec![
        target("Core", Product::Framework, Presence::Replaced(prebuilt(&format!("{root}/cache/Core")))),
        target(ODD_NAME, Product::StaticLibrary, Presence::Source),
        target("Gone", Product::Framework, Presence::Pruned),
        Node::new("Pay.xcframework", NodeKind::Prebuilt(prebuilt("Vendor/Pay.xcframework"))),
        Node::new("Pay.xcframework", NodeKind::Prebuilt(prebuilt(&format!("{root}/Pay.xcframework")))),
        Node::new("StoreKit.framework", NodeKind::Sdk),
    ];
    if reversed {
        dependencies.reverse();
    }
    let mut app = target("App", Product::App, Presence::Source);
    for node in dependencies {
        let is_sdk = matches!(node.kind, NodeKind::Sdk);
        let edge = Edge::to(graph.add(node));
        let weak = Edge { link: Link::Optional, platforms: PlatformSet::only(Platform::Ios), ..edge.clone() };
        app.dependencies.push(if is_sdk { weak } else { edge });
    }
    graph.add(app);
    graph.add(Node::new("Unused.framework", NodeKind::Sdk));
    graph
}

fn view(graph: &Graph) -> View<'_> {
    View::new(graph, |id| match graph[id].presence {
        Presence::Pruned => None,
        Presence::Replaced(_) => Some(Status::Binary),
        Presence::Source if graph[id].project().is_none() => Some(Status::Prebuilt),
        Presence::Source => Some(Status::Source),
    })
}

#[test]
fn json_depends_on_neither_the_machine_nor_the_load_order() {
    let json = |graph: Graph| serde_json::to_string(&view(&graph)).unwrap();
    let here = json(sample("/here", false));
    assert_eq!(here, json(sample("/there", true)));
    assert!(!here.contains("Gone") && !here.contains("Unused"));
}

#[test]
fn dot_keeps_names_as_text() {
    insta::assert_snapshot!(dot(&view(&sample("/here", false))));
}

#[test]
fn mermaid_keeps_names_as_text() {
    insta::assert_snapshot!(mermaid(&view(&sample("/here", false))));
}

#[test]
fn the_page_carries_the_json_whatever_the_names() {
    let graph = sample("/here", false);
    let page = html(&view(&graph));
    let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
    let data: serde_json::Value = serde_json::from_str(rest.split_once("</script").unwrap().0).unwrap();
    assert_eq!(data, serde_json::to_value(view(&graph)).unwrap());
    assert!(!page.contains("<!--"), "a slot was left unfilled");
}
