//! The README and the guides, followed word for word.

use std::collections::BTreeSet;

use super::transcript::{Reader, Xcode};
use super::{pages, path_of, read};

/// Each page gets two tests: one of the steps that need no Xcode, and one of all.
macro_rules! guides {
    ($($name:ident: $page:literal,)+) => {
        const GUIDES: &[&str] = &[$($page),+];

        mod without_xcode {
            $( #[test] fn $name() { super::reader().follow($page, super::Xcode::Absent) } )+
        }

        mod whole {
            $(
                #[test]
                #[ignore = "needs xcodebuild"]
                fn $name() { super::reader().follow($page, super::Xcode::Present) }
            )+
        }
    };
}

guides! {
    getting_started: "docs/getting-started.md",
    from_xcode: "docs/guides/from-xcode.md",
    from_xcodegen: "docs/guides/from-xcodegen.md",
    from_tuist: "docs/guides/from-tuist.md",
    ci: "docs/guides/ci.md",
    rust_library: "docs/guides/rust-library.md",
}

/// With a stand-in for `tuist`, which prints what Tuist's module made of the guide's `Project.swift`.
fn reader() -> Reader {
    let reader = Reader::new();
    reader.sandbox.write("../bin/dump.json", include_str!("recipes-dump.json"));
    let script =
        "#!/bin/sh\nif [ \"$1\" = version ]; then echo 4.152.0; else cat \"${0%/*}/dump.json\"; fi\n";
    reader.sandbox.write_executable("../bin/tuist", script);
    reader
}

#[test]
fn no_page_with_a_transcript_is_left_out() {
    for (path, page) in pages().into_iter().filter(|(path, _)| !path.ends_with("README.md")) {
        let is_followed = GUIDES.iter().any(|guide| path_of(guide) == path);
        assert_eq!(page.contains("```console"), is_followed, "{}", path.display());
    }
}

#[test]
fn the_readme_replaces_a_target_without_xcode() {
    let reader = Reader::new();
    reader.follow("README.md", Xcode::Absent);
    let summary = reader.sandbox.forge(&["generate", "--json", "-p", "../forge/fixtures/shop"]).json();
    assert_eq!(summary["binaries"], serde_json::json!(["Checksum"]));
}

#[test]
#[ignore = "needs xcodebuild"]
fn the_readme_leads_to_its_picture() {
    let reader = Reader::new();
    reader.follow("README.md", Xcode::Present);
    let recipes = "../forge/fixtures/recipes";
    reader.sandbox.append(&format!("{recipes}/Search/Search.swift"), "// An edit\n");
    let graph =
        reader.sandbox.forge(&["graph", "--json", "--cache-profile", "all-possible", "-p", recipes]).json();

    // Graphviz gives each node and edge a group, with a class and a title.
    let mut expected = BTreeSet::new();
    for node in graph["nodes"].as_array().unwrap() {
        let (name, status) = (node["id"].as_str().unwrap(), node["status"].as_str().unwrap());
        expected.insert(format!("node {status}\">\n<title>{name}"));
        for edge in node["dependencies"].as_array().unwrap() {
            expected.insert(format!("edge\">\n<title>{name}&#45;&gt;{}", edge["id"].as_str().unwrap()));
        }
    }
    let picture = read("docs/graph.svg");
    let groups = picture.split("class=\"").skip(1).filter(|group| !group.starts_with("graph"));
    let drawn = groups.map(|group| group.split("</title>").next().unwrap().to_owned());
    assert_eq!(drawn.collect::<BTreeSet<_>>(), expected);
}
