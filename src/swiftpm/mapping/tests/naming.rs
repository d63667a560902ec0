//! Sanitised names, clashes and module aliases.

use insta::assert_snapshot;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::swiftpm::mapping::names::unique;

/// A package whose product `name` is built on an inner target named Utils.
fn with_utils(world: &mut World, identity: &str, name: &str, files: &[&str]) {
    let targets = [
        target(name, json!({ "dependencies": [{ "target": ["Utils", null] }] })),
        target("Utils", json!({})),
    ];
    world.package(identity, json!({ "name": "Same", "targets": targets }), files);
}

fn aliases(world: &World) -> String {
    let line = |(id, target): (NodeId, &Target)| {
        let name = &world.graph[id].name;
        let flags = world.setting(name, "OTHER_SWIFT_FLAGS").replace("$(inherited)", "");
        format!("{name}: {} as {}{flags}\n", target.file_name(), world.graph.module_name(id))
    };
    world.graph.targets().map(line).collect()
}

#[test]
fn names_become_valid() {
    let mut world = World::new();
    world.package("kit", json!({ "name": "../Kit.swift", "targets": [target("My Kit-2+", json!({}))] }), &[]);
    world.map_for(&["My Kit-2+"]);
    let target = world.target("My_Kit-2_");
    assert_eq!([&target.product_name, &target.bundle_id], ["My_Kit_2_", "package.Kit.swift.My.Kit-2"]);
    assert_eq!(world.graph[target.project].output.as_str(), "Derived/Packages/___Kit_swift");
}

#[test]
fn modules_of_one_name_are_built_under_two() {
    let mut world = World::new();
    with_utils(&mut world, "left", "Left", &[]);
    with_utils(&mut world, "right", "Right", &[]);
    world.consumer("Both", IOS, &["Left", "Right"]);
    world.map_for(&["Left", "right/Utils"]);
    assert_snapshot!(aliases(&world), @r"
    Both: Both.app as Both
    App: App.app as App -module-alias Utils=right_Utils
    Left: Left.framework as Left -module-alias Utils=left_Utils
    left_Utils: left_Utils.framework as left_Utils -module-alias Utils=left_Utils
    Right: Right.framework as Right -module-alias Utils=right_Utils
    right_Utils: right_Utils.framework as right_Utils -module-alias Utils=right_Utils
    ");
    let projects: Vec<&str> = world.graph.projects.iter().map(|it| it.name.as_str()).collect();
    assert_eq!(projects, ["Shop", "left-package", "right-package"]);
}

#[test]
fn the_users_target_keeps_its_name() {
    let mut world = World::new();
    with_utils(&mut world, "left", "Left", &[]);
    world.consumer("Utils", IOS, &["Left"]);
    world.map("");
    assert_snapshot!(aliases(&world), @r"
    Utils: Utils.app as Utils
    Left: Left.framework as Left -module-alias Utils=left_Utils
    left_Utils: left_Utils.framework as left_Utils -module-alias Utils=left_Utils
    ");
}

#[test]
fn c_modules_keep_their_names_under_other_products() {
    let mut world = World::new();
    with_utils(&mut world, "left", "Left", &["Sources/Left/a.swift", "Sources/Utils/a.c"]);
    with_utils(&mut world, "right", "Right", &["Sources/Right/a.swift", "Sources/Utils/a.c"]);
    world.map_for(&["Left", "Right"]);
    assert_snapshot!(aliases(&world), @r"
    App: App.app as App
    Left: Left.framework as Left
    left_Utils: left_Utils.framework as Utils
    Right: Right.framework as Right
    right_Utils: right_Utils.framework as Utils
    ");
}

#[test]
fn a_declared_alias_holds_wherever_the_old_name_is_free() {
    let mut world = World::new();
    with_utils(&mut world, "left", "Left", &[]);
    with_utils(&mut world, "right", "Right", &[]);
    let aliased = json!({ "product": ["Left", "left", { "Utils": "LeftUtils" }, null] });
    let targets = [
        target("One", json!({ "dependencies": [aliased] })),
        target("Two", json!({ "dependencies": [aliased, uses("Right", "right")] })),
    ];
    world.package("top", json!({ "targets": targets }), &[]);
    world.map_for(&["One", "Two"]);
    assert_snapshot!(aliases(&world), @r"
    App: App.app as App
    Left: Left.framework as Left -module-alias Utils=LeftUtils
    LeftUtils: LeftUtils.framework as LeftUtils -module-alias Utils=LeftUtils
    Right: Right.framework as Right
    Utils: Utils.framework as Utils
    One: One.framework as One -module-alias Utils=LeftUtils
    Two: Two.framework as Two
    ");
}

#[test]
fn a_shared_product_name_needs_its_package_unless_the_root_names_one() {
    let mapped = |declared: &[&str]| {
        let mut world = World::new();
        let dependencies: Vec<Value> =
            declared.iter().map(|it| json!({ "fileSystem": [{ "identity": it }] })).collect();
        world.root(json!({ "dependencies": dependencies }));
        with_utils(&mut world, "left", "Left", &[]);
        with_utils(&mut world, "right", "Right", &[]);
        world.consumer("App", IOS, &["Utils"]);
        world.map("");
        world
    };
    assert_snapshot!(mapped(&["left", "right"]).messages(), @r#"Error: several packages have a product named 'Utils' (say which: "left/Utils" or "right/Utils")"#);
    let world = mapped(&["right"]);
    assert_eq!(world.graph[world.target("Utils").project].folder.as_str(), "right");
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_two_names_are_alike(wanted in vec("[aA_]{1,3}", 0..8), taken in vec("[aA_]{1,3}", 0..4)) {
        let wanted = wanted.into_iter().enumerate().collect();
        let given = unique(&wanted, taken.clone(), |_, name| format!("a_{name}"));
        let mut seen: Vec<String> = taken.iter().map(|name| name.to_lowercase()).collect();
        for name in given.values().map(|name| name.to_lowercase()) {
            prop_assert!(!seen.contains(&name), "{name} in {given:?}");
            seen.push(name);
        }
    }
}
