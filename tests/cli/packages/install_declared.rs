//! `[external.packages]`, `--locked` and `--offline`.

use insta::assert_snapshot;

use super::install::{asked, with_swift};
use super::*;

const ROOT_PACKAGE: &str = ".forge/forge-root-package/Package.swift";

/// Resolving pins what `bin/pins` holds, and every package without a `dump.json` is the root.
const RESOLVING_SWIFT: &str = r#"#!/bin/sh
bin=$(dirname "$0")
echo "$*" >> "$bin/log"
case "$*" in
*dump-package) cat "$3/dump.json" 2>/dev/null || cat dump.json ;;
*resolve | *update) cp "$bin/pins" "$3/Package.resolved" ;;
esac
"#;

pub fn pins(revision: &str) -> String {
    json!({ "version": 2, "pins": [{ "identity": "far", "state": { "revision": revision } }] }).to_string()
}

/// Like `resolved`, with the packages in forge.toml.
pub fn declared() -> Sandbox {
    let sandbox = resolved();
    std::fs::remove_file(sandbox.path("Package.swift")).unwrap();
    sandbox.write_executable("../bin/swift", RESOLVING_SWIFT);
    sandbox.write("../bin/pins", pins("1111"));
    sandbox.append(
        "forge.toml",
        "[external.packages]\n\
         Far = { url = 'https://example.invalid/Far', from = '1' }\n\
         Near = { path = 'Kits/Near' }\n",
    );
    sandbox
}

/// A dependency on a repository, as a dump has it.
fn remote(name: &str) -> Value {
    let location = json!({ "remote": [{ "urlString": format!("https://example.invalid/{name}") }] });
    json!({ "sourceControl": [{ "identity": name, "location": location, "requirement": { "exact": ["2.0.0"] } }] })
}

#[test]
fn generate_alone_installs_and_pins() {
    let sandbox = declared();
    with_swift(&sandbox, &["generate", "--no-open"]).succeeds().says("Updated Package.resolved: far");
    assert_eq!(sandbox.read("Package.resolved"), pins("1111"));
    assert!(!sandbox.exists("Package.swift"));
    assert_eq!(hashes(&sandbox), hashes(&installed()));

    // The same pins in another layout are not written again, and `.build` alone holds the install.
    sandbox.append("Package.resolved", "\n");
    let before = sandbox.modification_times();
    install(&sandbox, &[]).succeeds();
    std::fs::remove_dir_all(sandbox.path(".forge")).unwrap();
    generate(&sandbox).succeeds();
    assert_eq!(sandbox.modification_times(), before);

    sandbox.edit("forge.toml", "from = '1'", "exact = '1'");
    with_swift(&sandbox, &["graph"]).succeeds().says("because [external.packages] has changed");
    std::fs::remove_file(sandbox.path("Package.resolved")).unwrap();
    with_swift(&sandbox, &["graph"]).succeeds().says("because Package.resolved has no pin for 'far'");
}

#[test]
fn a_package_that_is_no_longer_listed_is_gone_though_swiftpm_remembers_it() {
    let sandbox = declared();
    install(&sandbox, &[]).succeeds();
    sandbox.edit("forge.toml", "Far = {", "# Far = {");
    sandbox.write("../bin/pins", r#"{ "version": 2, "pins": [] }"#);
    with_swift(&sandbox, &["graph"]).fails().says("no installed package has a product named 'Far'");
    sandbox.edit("forge.toml", r#"{ external = "Far" }, "#, "");
    generate(&sandbox).succeeds();
}

#[test]
fn every_kind_of_package_reaches_swiftpm_as_text() {
    let sandbox = declared();
    sandbox.append(
        "forge.toml",
        r#"A = { id = "acme.a", up-to-next-minor = "1.2" }
B = { url = "../b.git", range = ["1", "2.1.0-beta"] }
C = { url = "git@example.invalid:c", branch = 'x"\(exit(1))' }
D = { url = "https://example.invalid/d", revision = "abc" }
"#,
    );
    sandbox.write(".swiftpm/configuration/mirrors.json", "mirrors");
    let mut near = dump("Near", "/ci");
    near["dependencies"] = json!([remote("checks"), remote("docs"), remote("far")]);
    let used = ["checks", "far"].map(|name| json!({ "product": ["P", name, null, null] }));
    near["targets"]
        .as_array_mut()
        .unwrap()
        .push(json!({ "name": "Tests", "type": "test", "dependencies": used }));
    sandbox.write("Kits/Near/dump.json", near.to_string());
    install(&sandbox, &[]).succeeds();
    assert_snapshot!(sandbox.read(ROOT_PACKAGE), @r#"
    // swift-tools-version: 5.7
    // Written by forge from [external.packages] in forge.toml.
    import PackageDescription

    let package = Package(name: "ExternalPackages", dependencies: [
        .package(id: "acme.a", .upToNextMinor(from: "1.2.0")),
        .package(path: "../../Kits/Near"),
        .package(url: "../../../b.git", "1.0.0"..<"2.1.0-beta"),
        .package(url: "git@example.invalid:c", branch: "x\u{22}\u{5c}(exit(1))"),
        .package(url: "https://example.invalid/Far", from: "1.0.0"),
        .package(url: "https://example.invalid/d", revision: "abc"),
    ])
    package.dependencies.append(.package(url: "https://example.invalid/checks", exact: "2.0.0"))
    "#);
    assert_eq!(sandbox.read(".forge/forge-root-package/.swiftpm/configuration/mirrors.json"), "mirrors");
}

#[test]
fn what_a_local_package_needs_beyond_its_products_is_resolved_too() {
    let sandbox = declared();
    let product = |package: &str| json!({ "product": ["P", package, null, null] });
    let mut near = dump("Near", "/ci");
    near["dependencies"] = ["arguments", "linter", "log", "snapshots", "unused"].map(remote).into();
    near["targets"] = json!([
        { "name": "Near", "type": "regular", "dependencies": [product("log")] },
        { "name": "Tool", "type": "executable", "dependencies": [product("arguments"), product("log")] },
        { "name": "Helpers", "type": "regular", "dependencies": [product("snapshots")] },
        { "name": "Spare", "type": "regular", "dependencies": [product("unused")] },
        {
            "name": "Tests",
            "type": "test",
            "dependencies": [{ "byName": ["Helpers", null] }],
            "pluginUsages": [{ "plugin": ["Lint", "linter"] }],
        },
    ]);
    sandbox.write("Kits/Near/dump.json", near.to_string());
    let extras = || {
        install(&sandbox, &[]).succeeds();
        let text = sandbox.read(ROOT_PACKAGE);
        let lines = text.lines().filter(|line| line.contains("append"));
        lines.map(|line| line.split(['/', '"']).nth(4).unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(extras(), ["arguments", "linter", "snapshots"]);
    sandbox.append("forge.toml", "[external]\nlocal-tests = false\n");
    assert_eq!(extras(), ["arguments"]);
}

#[test]
fn mistakes_are_reported_in_the_manifest_before_swiftpm_starts() {
    for (line, message) in [
        ("A = { url = 'https://example.invalid/a' }", "this needs one of the keys from,"),
        ("A = { id = 'a', from = '1' }", "'a' is not a registry identity"),
        ("A = { id = 'acme.a', branch = 'main' }", "a registry has only versions"),
        ("A = { url = 'https://example.invalid/a', from = 'one' }", "'one' is not a version"),
        (
            "A = { url = 'https://example.invalid/near.git', from = '1' }",
            "two packages have the identity 'near'",
        ),
    ] {
        let sandbox = declared();
        sandbox.append("forge.toml", line);
        for command in ["install", "graph"] {
            let said = with_swift(&sandbox, &[command]).fails().says("--> forge.toml:").stderr;
            assert_eq!(said.matches(message).count(), 1, "{said}");
        }
        assert_eq!(asked(&sandbox), [""; 0]);
    }
    let sandbox = declared();
    sandbox.write("Package.swift", "");
    install(&sandbox, &[]).fails().says("[external.packages] and Package.swift would share Package.resolved");
    sandbox.append("forge.toml", "[external]\npath = 'Deps'\nscratch-path = '.build'\n");
    with_swift(&sandbox, &["graph"]).succeeds();
    assert!(sandbox.exists("Deps/Package.resolved") && !sandbox.exists("Package.resolved"));
}

#[test]
fn locked_installs_and_keeps_the_pins() {
    let sandbox = declared();
    sandbox.write("Package.resolved", pins("0000"));
    with_swift(&sandbox, &["graph", "--locked"])
        .fails()
        .says("the pins of far in Package.resolved are out of date");
    assert_eq!(sandbox.read("Package.resolved"), pins("0000"));
    assert!(asked(&sandbox).iter().any(|line| line.ends_with("--force-resolved-versions resolve")));
    sandbox.write("Package.resolved", pins("1111"));
    with_swift(&sandbox, &["graph", "--locked"]).succeeds().says("Installed 2 packages");
    install(&sandbox, &["--update", "--locked"]).fails().says("--update changes the pins");
}

#[test]
fn offline_resolves_only_when_nothing_has_to_be_fetched() {
    let sandbox = declared();
    let resolves = || asked(&sandbox).into_iter().find(|line| line.ends_with(" resolve"));
    sandbox.write("Package.resolved", pins("2222"));
    with_swift(&sandbox, &["graph", "--offline"])
        .fails()
        .says("the pinned version of 'far' has not been fetched");
    assert_eq!(resolves(), None);

    sandbox.write("Package.resolved", pins("1111"));
    with_swift(&sandbox, &["graph", "--offline"]).succeeds();
    assert!(resolves().unwrap().contains("--force-resolved-versions --skip-update"));

    let mut near = dump("Near", "/ci");
    near["targets"] = json!([{ "name": "Near", "type": "binary", "checksum": "00" }]);
    sandbox.write("Kits/Near/dump.json", near.to_string());
    sandbox.append("Kits/Near/Package.swift", "// now a binary");
    with_swift(&sandbox, &["graph", "--offline"])
        .fails()
        .says("the binary target 'Near' has not been downloaded");
    assert_eq!(resolves(), None);
}

#[test]
fn offline_leaves_out_the_remote_cache() {
    let sandbox = installed();
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    sandbox
        .append("forge.toml", &format!("[cache.remote]\nurl = 'http://{}'\n", server.local_addr().unwrap()));
    sandbox.forge(&["generate", "--no-open", "--offline"]).succeeds();
    sandbox.forge(&["cache", "push", "--offline"]).fails().says("--offline");
    assert!(server.accept().is_err());
}

#[test]
#[ignore = "needs swift and git"]
fn swiftpm_resolves_and_pins_a_declared_repository() {
    let sandbox = Sandbox::new(&MANIFEST.replace(r#", { external = "Near" }"#, ""), &["App/main.swift"]);
    sandbox.write(
        "../Far/Package.swift",
        "// swift-tools-version: 5.9\nimport PackageDescription\nlet package = Package(name: \"Far\", \
         products: [.library(name: \"Far\", targets: [\"Far\"])], targets: [.target(name: \"Far\")])\n",
    );
    sandbox.write("../Far/Sources/Far/Far.swift", "");
    let release = |tag: &str| {
        let script = format!(
            "git init -q && git add . && git -c user.name=a -c user.email=a@example.invalid \
             commit -q --allow-empty -m {tag} && git tag {tag}"
        );
        let mut shell = std::process::Command::new("sh");
        sandbox.run(shell.args(["-c", &script]).current_dir(sandbox.home.join("Far"))).succeeds();
    };
    release("1.0.0");
    let url = format!("file://{}/Far", sandbox.home.display());
    sandbox.append("forge.toml", &format!("[external.packages]\nFar = {{ url = '{url}', from = '1' }}\n"));
    sandbox.forge(&["graph", "--locked"]).fails();
    assert!(!sandbox.exists("Package.resolved"));
    sandbox.forge(&["generate", "--no-open"]).succeeds();
    let pinned = sandbox.read("Package.resolved");
    assert!(pinned.contains("1.0.0"), "{pinned}");

    release("1.1.0");
    sandbox.forge(&["install", "--offline"]).succeeds().says("far 1.0.0");
    std::fs::remove_dir_all(sandbox.path(".build")).unwrap();
    sandbox.forge(&["generate", "--no-open", "--locked"]).succeeds();
    assert_eq!(sandbox.read("Package.resolved"), pinned);
    sandbox.forge(&["install", "--update"]).succeeds().says("far 1.1.0");
    assert!(sandbox.read("Package.resolved").contains("1.1.0"));
}
