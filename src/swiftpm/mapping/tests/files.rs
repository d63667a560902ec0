//! Sources, resources, headers and module maps.

use super::*;

fn names<'a>(paths: impl IntoIterator<Item = &'a FilePath>) -> Vec<&'a str> {
    paths.into_iter().map(|path| path.as_str().trim_start_matches("kit/")).collect()
}

fn mapped(fields: Value, files: &[&str], pin: Option<&str>) -> Target {
    let mut world = World::new();
    world.package("kit", json!({ "targets": [target("Kit", fields)] }), files).pin = pin.map(Into::into);
    world.map_for(&["Kit"]);
    world.target("Kit").clone()
}

fn sources(fields: Value, files: &[&str]) -> Vec<String> {
    let target = mapped(fields, files, Some("1"));
    names(target.member_files()).into_iter().map(Into::into).collect()
}

#[test]
fn finds_sources_where_swiftpm_does() {
    assert_eq!(
        sources(json!({}), &["src/Kit/a.cxx", "src/Kit/b.S", "src/Kit/.c.c"]),
        ["src/Kit/a.cxx", "src/Kit/b.S"]
    );
    assert_eq!(sources(json!({}), &["Sources/a.swift", "Sources/Kit.docc/b.swift"]), ["Sources/a.swift"]);
    assert_eq!(sources(json!({ "path": "code" }), &["Code/a.swift"]), ["Code/a.swift"]);
    let files = ["Package.swift", "Package@swift-6.swift", "a.swift", "Old.v1/b.swift", "Older/c.swift"];
    assert_eq!(
        sources(json!({ "path": ".", "exclude": ["Old.v1/", "Old", "gone"] }), &files),
        ["Older/c.swift", "a.swift"]
    );
    let listed = json!({ "path": "[K]", "sources": ["Core", "one.c", "../shared.c"] });
    let files = ["[K]/Core/a.c", "[K]/one.c", "[K]/two.c", "shared.c"];
    assert_eq!(sources(listed, &files), ["[K]/Core/a.c", "[K]/one.c", "shared.c"]);
}

#[test]
fn resources_follow_their_rules() {
    let rule = |path: &str, name: &str| json!({ "path": path, "rule": { name: {} } });
    let rules =
        [rule("Res", "process"), rule("Web", "copy"), rule("key.txt", "embedInCode"), rule("gone", "copy")];
    let files = [
        "K/a.swift",
        "K/Res/deep/a.json",
        "K/Res/draft.json",
        "K/Res/A.xcassets/Contents.json",
        "K/Web/b.swift",
        "K/key.txt",
        "K/Main.storyboard",
        "K/T.xcstrings",
        "K/fr.lproj/a.txt",
        "K/Blur.metal",
        "K/notes.md",
    ];
    let target =
        mapped(json!({ "path": "K", "resources": rules, "exclude": ["Res/draft.json"] }), &files, None);
    assert_eq!(names(target.member_files()), ["K/Blur.metal", "K/a.swift"]);
    assert_eq!(
        names(target.resources.iter().map(|it| &it.path)),
        [
            "K/Main.storyboard",
            "K/Res/A.xcassets",
            "K/Res/deep/a.json",
            "K/T.xcstrings",
            "K/Web",
            "K/fr.lproj/a.txt"
        ]
    );
    assert_eq!(names(target.resources.iter().filter(|it| it.folder).map(|it| &it.path)), ["K/Web"]);
    assert_eq!(names(&target.embedded_in_code), ["K/key.txt"]);
}

#[test]
fn the_public_headers_decide_the_module_map() {
    let map = |files: &[&str]| format!("{:?}", mapped(json!({ "path": "K" }), files, None).module_map);
    assert_eq!(
        map(&["K/include/Kit.h", "K/include/module.modulemap"]),
        r#"Some(Plain("kit/K/include/module.modulemap"))"#
    );
    assert_eq!(map(&["K/include/Kit.h", "K/include/a.h"]), r#"Some(UmbrellaHeader("kit/K/include/Kit.h"))"#);
    assert_eq!(map(&["K/include/Kit/Kit.h"]), r#"Some(UmbrellaHeader("kit/K/include/Kit/Kit.h"))"#);
    assert_eq!(map(&["K/include/deep/a.h"]), r#"Some(UmbrellaFolder("kit/K/include"))"#);
    assert_eq!(map(&["K/a.c", "K/a.h"]), "None");
    assert_eq!(map(&["K/a.swift", "K/include/Kit.h"]), "None");
}

#[test]
fn a_system_library_is_its_module_map() {
    let target =
        mapped(json!({ "type": "system" }), &["Sources/Kit/module.modulemap", "Sources/Kit/shim.h"], None);
    assert!(
        target.sources.is_empty() && matches!(target.module_map, Some(crate::graph::ModuleMap::Plain(_)))
    );
    assert_eq!(names(&target.exported_header_folders), ["Sources/Kit"]);
}

#[test]
fn whatever_an_unpinned_target_can_include_is_an_input() {
    let search = setting("c", "headerSearchPath", json!("../../Third"), Value::Null);
    let fields = json!({ "exclude": ["table.c"], "settings": [search] });
    let files = [
        "Sources/Kit/a.c",
        "Sources/Kit/a.h",
        "Sources/Kit/table.c",
        "Sources/Shared/b.h",
        "Third/vector",
        "Tests/t.h",
    ];
    let target = mapped(fields.clone(), &files, None);
    assert_eq!(names(target.headers.iter().map(|it| &it.path)), ["Sources/Kit/a.h"]);
    assert_eq!(
        names(&target.hash_inputs.files),
        ["Sources/Kit/table.c", "Sources/Shared/b.h", "Third/vector"]
    );
    assert_eq!(mapped(fields, &files, Some("1")).hash_inputs.files, []);
}

#[test]
fn a_copied_shader_is_not_compiled() {
    let rules = json!([{ "path": "Blur.metal", "rule": { "copy": {} } }]);
    let target = mapped(json!({ "path": "K", "resources": rules }), &["K/a.swift", "K/Blur.metal"], None);
    assert_eq!(names(target.member_files()), ["K/a.swift"]);
    assert_eq!(names(target.copy_files[0].files.iter().map(|it| &it.path)), ["K/Blur.metal"]);
}
