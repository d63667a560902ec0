//! What is used, on which platforms, and as what.

use insta::assert_snapshot;

use super::*;
use crate::swiftpm::installed::state::Prebuilt;

fn only_on(name: &str, platforms: &[&str]) -> Value {
    json!({ "byName": [name, { "platformNames": platforms }] })
}

fn by_name(name: &str) -> Value {
    json!({ "byName": [name, null] })
}

#[test]
fn keeps_what_is_used_on_the_platforms_that_use_it() {
    let mut world = World::new();
    let dependencies =
        [only_on("Touch", &["ios", "tvos"]), only_on("Absent", &["linux"]), only_on("Wrist", &["watchos"])];
    let targets = [
        target("Kit", json!({ "dependencies": dependencies })),
        target("Touch", json!({})),
        target("Wrist", json!({})),
        target("Unused", json!({ "path": "nowhere" })),
    ];
    world.package("kit", json!({ "targets": targets }), &[]);
    world.package("idle", json!({ "targets": [target("Idle", json!({}))] }), &[]);
    world.consumer("Tool", &[(Platform::MacOs, "14.0")], &["Kit"]);
    world.map_for(&["Kit"]);
    assert_snapshot!(world.outline(), @r"
    Tool: app [macos] -> Kit
    App: app [ios] -> Kit
    Kit: static-framework [ios, macos] -> Touch[ios, tvos]
    Touch: static-framework [ios] ->
    ");
    let outputs: Vec<String> = world.graph.projects.iter().map(|it| it.bundle().to_string()).collect();
    assert_eq!(outputs, ["Shop.xcodeproj", "Derived/Packages/kit/kit.xcodeproj"]);
}

#[test]
fn deploys_to_the_declared_version_or_the_oldest_that_is_needed() {
    let mut world = World::new();
    let platforms =
        json!([{ "platformName": "ios", "version": "16.0" }, { "platformName": "macos", "version": "10.9" }]);
    world.package("kit", json!({ "platforms": platforms, "targets": [target("Kit", json!({}))] }), &[]);
    let versions = ["17.0", "17.0", "10.15", "18.0"];
    world.consumer("App", &Platform::ALL.into_iter().zip(versions).collect::<Vec<_>>(), &["Kit"]);
    world.map("");
    assert_eq!(world.target("Kit").platforms.values().collect::<Vec<_>>(), ["16.0", "16.0", "10.15", "15.0"]);
}

#[test]
fn the_product_in_use_decides_the_linkage_unless_overridden() {
    let products_under = |manifest: &str, product: &str| {
        let mut world = World::new();
        let products = [
            library("Auto", "automatic", &["Kit"]),
            library("Shared", "dynamic", &["Kit"]),
            library("Fixed", "static", &["Kit"]),
        ];
        let targets =
            [target("Kit", json!({ "dependencies": [by_name("Base")] })), target("Base", json!({}))];
        world.package("kit", json!({ "products": products, "targets": targets }), &[]);
        world.consumer("App", IOS, &[product]);
        world.map(manifest);
        ["Kit", "Base"].map(|name| world.target(name).product.name())
    };
    assert_eq!(products_under("", "Auto"), ["static-framework"; 2]);
    assert_eq!(products_under("", "Shared"), ["framework", "static-framework"]);
    assert_eq!(products_under("external.product = 'framework'", "Auto"), ["framework"; 2]);
    assert_eq!(products_under("external.product = 'framework'", "Fixed"), ["static-framework"; 2]);
    let named = "external.products = { Auto = 'framework', Base = 'static-library' }";
    assert_eq!(products_under(named, "Auto"), ["framework", "static-library"]);
}

fn with_macro(prebuilt: &[&str]) -> World {
    let mut world = World::new();
    let targets = [
        target("Kit", json!({ "dependencies": [by_name("Macros")] })),
        target("Macros", json!({ "type": "macro", "dependencies": [uses("Syntax", "syntax")] })),
    ];
    world.package("kit", json!({ "targets": targets }), &[]);
    let syntax = world.package("syntax", json!({ "targets": [target("Syntax", json!({}))] }), &[]);
    syntax.prebuilts.push(Prebuilt {
        library: FilePath::new("macos_aarch64/lib/libSupport.a"),
        modules: FilePath::new("macos_aarch64/Modules"),
        header_folders: vec![FilePath::new("syntax/include"), FilePath::new("syntax/more")],
        products: prebuilt.iter().map(ToString::to_string).collect(),
    });
    world
}

#[test]
fn a_macro_and_what_it_links_are_static_and_for_the_mac() {
    let mut world = with_macro(&["Syntax"]);
    world.consumer("App", IOS, &["Kit"]);
    world.map("external.product = 'framework'");
    assert_snapshot!(world.outline(), @r"
    App: app [ios] -> Kit
    Kit: framework [ios] -> Macros
    Macros: macro [macos] -> Syntax
    Syntax: static-framework [macos] ->
    ");
}

#[test]
fn a_prebuilt_library_serves_only_where_it_replaces_the_whole_package() {
    let mapped = |prebuilt: &[&str], products: &[&str]| {
        let mut world = with_macro(prebuilt);
        world.write("macos_aarch64/lib/libSupport.a", "");
        world.map_for(products);
        world
    };
    let world = mapped(&["Syntax"], &["Kit"]);
    assert!(world.outline().ends_with("Macros: macro [macos] -> libSupport.a\n"), "{}", world.outline());
    assert_eq!(world.setting("Macros", "ARCHS"), "arm64");
    assert_eq!(world.target("Macros").exported_header_folders, [FilePath::new("syntax/more")]);
    for world in [mapped(&["Other"], &["Kit"]), mapped(&["Syntax"], &["Kit", "Syntax"])] {
        assert!(world.outline().contains("Macros: macro [macos] -> Syntax\n"), "{}", world.outline());
    }
}

#[test]
fn traits_switch_on_dependencies_conditions_and_further_traits() {
    let mut world = World::new();
    let asks = |identity: &str, traits: Value| {
        json!([
            { "sourceControl": [{ "identity": identity, "traits": traits }] },
        ])
    };
    let with = |name: &str| json!({ "traits": [name] });
    world.root(json!({ "dependencies": asks("top", json!([{ "name": "Full" }])) }));
    world.package("base", json!({ "targets": [target("Base", json!({}))] }), &[]);
    let top = json!({
        "traits": [
            { "name": "default", "enabledTraits": ["Logs"] },
            { "name": "Full", "enabledTraits": ["Net"] },
        ],
        "dependencies": asks("base", json!([
            { "name": "Tls", "condition": with("Net") },
            { "name": "Trace", "condition": with("Logs") },
        ])),
        "targets": [target("Top", json!({
            "dependencies": [
                { "product": ["Base", "base", null, with("Net")] },
                { "byName": ["Logger", with("Logs")] },
            ],
            "settings": [
                setting("swift", "define", json!("ONLINE"), with("Net")),
                setting("swift", "define", json!("LOUD"), with("Logs")),
            ],
        }))],
    });
    world.package("top", top, &[]);
    world.map_for(&["Top"]);
    let conditions = |name| world.setting(name, "SWIFT_ACTIVE_COMPILATION_CONDITIONS");
    assert_eq!(conditions("Top"), "$(inherited) SWIFT_PACKAGE Full Net ONLINE");
    assert_eq!(conditions("Base"), "$(inherited) SWIFT_PACKAGE Tls");
}

#[test]
fn linked_libraries_become_shared_sdk_nodes() {
    let mut world = World::new();
    let settings = [
        setting("linker", "linkedLibrary", json!("z"), json!({ "config": "debug" })),
        setting("linker", "linkedFramework", json!("UIKit"), json!({ "platformNames": ["ios"] })),
        setting("linker", "linkedFramework", json!("AppKit"), json!({ "platformNames": ["macos"] })),
    ];
    let targets = [target("Zip", json!({ "settings": settings }))];
    world.package("zip", json!({ "targets": targets }), &["Sources/Zip/zip.cpp"]);
    world.graph.add(Node::new("libz.tbd", NodeKind::Sdk));
    world.map_for(&["Zip"]);
    assert!(
        world.outline().ends_with("-> libz.tbd UIKit.framework[ios] libc++.tbd\n"),
        "{}",
        world.outline()
    );
    assert_eq!(world.graph.nodes.iter().filter(|node| node.name == "libz.tbd").count(), 1);
}

#[test]
fn a_local_copy_of_a_package_beats_the_remote_one() {
    let mut world = World::new();
    let kit = || json!({ "targets": [target("Kit", json!({}))] });
    world.package("kit", kit(), &[]);
    let fork = world.package("fork", kit(), &[]);
    (fork.name, fork.origin) = ("Kit".into(), Origin::Local);
    world.map_for(&["Kit"]);
    assert_eq!(world.graph[world.target("Kit").project].folder.as_str(), "fork");
}

#[test]
fn a_cycle_ends_the_walk_and_is_left_to_the_lints() {
    let mut world = World::new();
    let targets =
        [("A", "B"), ("B", "A")].map(|(name, to)| target(name, json!({ "dependencies": [by_name(to)] })));
    world.package("kit", json!({ "targets": targets }), &[]);
    world.map_for(&["A"]);
    assert!(world.outline().ends_with("B: static-framework [ios] -> A\n"));
}

#[test]
fn says_what_it_cannot_do() {
    let mut world = World::new();
    let kit = target(
        "Kit",
        json!({
            "dependencies": [
                by_name("Gone"),
                by_name("Zlib"),
                by_name("Tool"),
                by_name("Archive"),
                by_name("Lost"),
            ],
            "pluginUsages": [{ "plugin": ["Check", null] }],
            "settings": [
                setting("swift", "novelty", json!(1), Value::Null),

            ],
        }),
    );
    let targets = [
        kit,
        target("Zlib", json!({ "type": "system", "pkgConfig": "zlib-ng" })),
        target("Tool", json!({ "type": "binary", "path": "Tool.artifactbundle" })),
        target("Archive", json!({ "type": "binary" })),
        target("Lost", json!({})),
        target("Check", json!({ "type": "plugin", "pluginCapability": { "buildTool": null } })),
        target("Lint", json!({ "type": "plugin", "pluginCapability": { "command": [] } })),
    ];
    let products = [
        library("Kit", "automatic", &["Kit"]),
        json!({ "name": "Lint", "targets": ["Lint"], "type": { "plugin": null } }),
    ];
    let files = ["Sources/Kit/a.swift", "Sources/Zlib/module.modulemap", "Tool.artifactbundle/info.json"];
    world.package("swift-kit", json!({ "products": products, "targets": targets }), &files);
    world.consumer("App", IOS, &["Kit", "Lint", "Kti", "swift-kit", "other/Kit", "Unheard"]);
    world.map("[external]\nproduct = 'app'\nproducts.Kot = 'framework'\ntarget-settings.Nothing = {}");
    assert_snapshot!(world.messages(), @r#"
    Warning: 'Lint' is a command plugin, which takes no part in a build (to have Xcode build the package, declare it in [packages] and use `{ package = … }`)
    Error: no installed package has a product named 'Kti' (did you mean 'Kit'?)
    Error: no installed package has a product named 'swift-kit' (the libraries of the package 'swift-kit': Kit)
    Error: no installed package has a product named 'other/Kit' (did you mean 'swift-kit/Kit'?)
    Error: no installed package has a product named 'Unheard' (add its package to Package.swift, then run `forge install`)
    Error: the target 'Kit' of the package 'swift-kit' depends on 'Gone', which no installed package has (run `forge install`)
    Warning: the target 'Kit' of the package 'swift-kit' has the setting 'novelty', which forge does not know (to have Xcode build the package, declare it in [packages] and use `{ package = … }`)
    Warning: the target 'Zlib' of the package 'swift-kit' asks pkg-config for 'zlib-ng', which forge does not run (if the SDK lacks the library, give its paths in the settings of the targets that use it
    an [external.target-settings.Zlib] table, even an empty one, ends this warning
    to have Xcode build the package, declare it in [packages] and use `{ package = … }`)
    Warning: the target 'Tool' of the package 'swift-kit' is no xcframework, so forge does not link it (to have Xcode build the package, declare it in [packages] and use `{ package = … }`)
    Error: cannot load the target 'Archive' of the package 'swift-kit': its archive is not unpacked (run `forge install`)
    Error: cannot load the target 'Lost' of the package 'swift-kit': the folder 'swift-kit/Sources/Lost' does not exist (delete the package's checkout, then run `forge install`)
    Warning: 'Kit' uses the build plugin 'Check', which is not allowed to run (it is code from the package 'swift-kit', and would run with your rights
    if you trust it, add "swift-kit" to `allow-plugins` under [external]
    until then, whatever it would generate is missing from the build)
    Error: a package's library cannot be built as 'app' (use static-framework, framework, static-library or dynamic-library)
    Warning: no installed package has a target or product named 'Kot' (did you mean 'Kit'?)
    Warning: no installed package has a target named 'Nothing' (remove the entry)
    "#);
}

#[test]
fn a_system_library_of_the_sdk_needs_no_pkg_config() {
    for name in ["libxml-2.0", "sqlite3"] {
        let mut world = World::new();
        let targets = [target("Kit", json!({ "type": "system", "pkgConfig": name }))];
        world.package("swift-kit", json!({ "targets": targets }), &["Sources/Kit/module.modulemap"]);
        world.consumer("App", IOS, &["Kit"]);
        world.map("");
        assert_eq!(world.messages(), "");
    }
}
