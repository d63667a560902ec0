//! Quoting, comments and ids.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Digits are left out because the parser turns `007` into a number.
const AWKWARD: &str = r#"([a_$./*"'\\ ;=,(){}<>&é日🙂\x00\x07\t\r\n]|\*/|/\*|//|___){0,10}"#;

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_text_comes_back_as_it_went_in(text in AWKWARD) {
        let name = format!("T{text}");
        let mut graph = shop();
        add(&mut graph, &name, Product::App, |target| {
            target.sources = sources(&[&format!("x{text}x/y{text}.c")]);
            target.sources[0].flags = Some(text.as_str().into());
            target.resources = resources(&[&format!("r{text}.png")]);
            target.settings.base.insert(format!("K{text}"), text.as_str().into());
        });
        let project = Parsed::root_of(&graph);
        let target = project.target(&name);
        prop_assert_eq!(project.setting(target, "Debug", &format!("K{text}")), Some(text.clone()));
        let entry = &project.list(&project.list(target, "buildPhases")[0], "files")[0];
        prop_assert_eq!(project.text(entry, "settings"), text.clone());
        let file = project.text(project.get(entry, "fileRef").unwrap(), "path");
        prop_assert_eq!(file, path(&format!("y{text}.c")).name().to_owned());
    }
}

#[test]
fn only_what_xcode_quotes_is_quoted() {
    let mut graph = shop();
    let cases = [
        ("a/b_c.$d", "a/b_c.$d"),
        ("", r#""""#),
        ("a//b", r#""a//b""#),
        ("a___", r#""a___""#),
        ("a-b", r#""a-b""#),
    ];
    for (value, printed) in cases {
        graph.projects[0].settings.base.insert("KEY".into(), value.into());
        graph.projects[0].additional_files = vec![path("README.md")];
        assert!(rendered(&graph)[PBXPROJ].contains(&format!("\tKEY = {printed};\n")), "{value}");
    }
}

/// An app and its frameworks, added in the given order.
fn app_with(frameworks: [&str; 3]) -> Graph {
    let mut graph = shop();
    let nodes = frameworks.map(|name| {
        add(&mut graph, name, Product::Framework, |target| {
            target.sources = sources(&[&format!("{name}/a.swift")])
        })
    });
    add(&mut graph, "App", Product::App, |target| {
        target.mapped.wiring =
            Wiring { links: uses(&nodes), prerequisites: uses(&nodes), ..Wiring::default() };
    });
    graph
}

#[test]
fn neither_load_order_nor_the_checkout_changes_a_byte() {
    let mut moved = app_with(["C", "A", "B"]);
    moved.root = "/elsewhere".into();
    assert_eq!(rendered(&moved), rendered(&app_with(["A", "B", "C"])));
}

#[test]
fn a_new_source_adds_four_lines() {
    let mut graph = app_with(["A", "B", "C"]);
    let before = rendered(&graph);
    graph[NodeId(1)].target_mut().unwrap().sources.insert(0, Source::new(path("B/New.swift")));
    let after = rendered(&graph);
    let (new, old): (Vec<_>, Vec<_>) = after[PBXPROJ].lines().partition(|line| line.contains("New.swift"));
    assert_eq!(new.len(), 4);
    assert_eq!(old, before[PBXPROJ].lines().collect::<Vec<_>>());
}

#[test]
fn a_large_project_is_whole_and_sorted() {
    let mut graph = shop();
    for name in ["A", "B", "C"] {
        let files = (0..1500).map(|number| Source::new(path(&format!("{name}/{number}.swift"))));
        add(&mut graph, name, Product::Framework, |target| target.sources = files.collect());
    }
    let project = Parsed::root_of(&graph);
    let order: Vec<_> =
        project.objects.iter().map(|(id, object)| (project.text(object, "isa"), id)).collect();
    assert!(order.is_sorted());
    assert_eq!(order.iter().filter(|(isa, _)| isa == "PBXBuildFile").count(), 4500);
}
