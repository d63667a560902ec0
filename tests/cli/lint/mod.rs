//! `forge lint`

mod fixing;
mod silence;

use crate::support::Sandbox;

const PREAMBLE: &str = r#"
[workspace]
name = "Shop"

[defaults]
platforms = { ios = "17.0", macos = "14.0" }
bundle-id = "com.example.{name}"
product = "framework"
sources = ["{name}/**"]

[targets]
"#;

/// Each line of `targets` declares one, and its sources are in the folder of its name.
fn workspace(targets: &str, files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new(&[PREAMBLE, targets].concat(), &[]);
    for (path, text) in files.iter() {
        sandbox.write(path, text);
    }
    sandbox
}

/// Each finding as `code file:line`.
#[track_caller]
fn findings(sandbox: &Sandbox) -> Vec<String> {
    let run = sandbox.forge(&["lint", "--json"]);
    let report = run.json();
    let found = report["findings"].as_array().unwrap();
    assert_eq!(run.code, Some(found.iter().any(|one| one["severity"] == "error").into()));
    let describe = |one: &serde_json::Value| format!("{} {}:{}", one["code"], one["file"], one["line"]);
    found.iter().map(|one| describe(one).replace('"', "")).collect()
}

const NOTHING: [&str; 0] = [];

fn faulty() -> Sandbox {
    workspace(
        "App = { product = \"app\", dependencies = [\"Cart\"] }\nCart.dependencies = [\"Core\"]\nCore = {}\n",
        &[
            ("App/a.swift", "import UIKit\nimport Cart\nimport struct Core.Money\n"),
            ("App/b.swift", "import Core\n"),
            ("Cart/Cart.swift", "// import Core\n"),
            ("Core/Core.swift", ""),
        ],
    )
}

#[test]
fn the_shop_is_clean() {
    insta::assert_snapshot!(Sandbox::fixture("shop").forge(&["lint"]).succeeds());
}

#[test]
fn findings_point_at_the_import_and_at_the_dependency() {
    insta::assert_snapshot!(faulty().forge(&["lint"]).fails());
}

#[test]
fn findings_as_json() {
    insta::assert_snapshot!(faulty().forge(&["lint", "--json"]).fails());
}

#[test]
fn problems_of_the_manifest_and_the_graph_are_findings_too() {
    let files = [("A/a.swift", "import B"), ("B/b.swift", "import A")];
    for (targets, message) in [
        ("A.dependencies = [\"B\"]\nB.dependencies = [\"A\"]", "cycle"),
        ("A.dependencies = [\"Nowhere\"]", "Nowhere"),
        ("A.prodcut = \"app\"", "prodcut"),
    ] {
        let report = workspace(targets, &files).forge(&["lint", "--json"]).fails().json();
        assert!(report["findings"][0].to_string().contains(message), "{report}");
        assert_eq!(report["findings"][0]["file"], "forge.toml");
    }
}

#[test]
fn the_allow_list_takes_modules_and_pairs() {
    let sandbox = faulty();
    sandbox.append("forge.toml", "[lint]\nallow-undeclared = [\"App:Core\"]\nallow-unused = [\"Core\"]\n");
    assert_eq!(findings(&sandbox), NOTHING);
    sandbox.edit("forge.toml", "App:Core", "Cart:Core");
    assert_eq!(findings(&sandbox), ["undeclared-import App/a.swift:3", "needless-allowance forge.toml:16"]);
}

#[test]
fn a_re_export_declares_and_uses() {
    let sandbox = workspace(
        "App.dependencies = [\"Kit\"]\nKit.dependencies = [\"Mid\"]\nCore = {}\n\
         Mid = { dependencies = [\"Core\"], headers.public = [\"Mid/*.h\"] }",
        &[
            ("App/a.swift", "import Core"),
            ("Kit/k.swift", "@_exported import Mid"),
            ("Mid/Mid.h", "#import <Core/Core.h>"),
            ("Mid/m.m", ""),
            ("Core/c.swift", ""),
        ],
    );
    assert_eq!(findings(&sandbox), NOTHING);
    sandbox.write("Kit/k.swift", "import Mid");
    assert_eq!(findings(&sandbox), ["undeclared-import App/a.swift:1", "unused-dependency forge.toml:12"]);
}

#[test]
fn an_import_must_be_declared_wherever_it_is_compiled() {
    let targets = "App.dependencies = [{ target = \"Maps\", platforms = [\"ios\"] }]\nMaps = {}\nPay = {}";
    let sandbox = workspace(targets, &[("Maps/m.swift", ""), ("Pay/p.swift", "")]);
    for (condition, expected) in [
        ("os(iOS)", None),
        ("canImport(Maps)", None),
        ("canImport(UIKit)", None),
        ("HAS_MAPS", None),
        ("!os(iOS)", Some("undeclared-import App/a.swift:2")),
        ("os(watchOS)", Some("unused-dependency forge.toml:12")),
    ] {
        sandbox.write("App/a.swift", format!("#if {condition}\nimport Maps\n#endif\n"));
        assert_eq!(findings(&sandbox), expected.as_slice(), "{condition}");
    }
    sandbox.write("App/a.swift", "import Maps");
    sandbox.forge(&["lint"]).fails().says("'App' imports 'Maps' on macos but does not depend on it there");
    sandbox.write("App/a.swift", "#if os(iOS)\nimport Maps\n#endif\n#if canImport(Pay)\nimport Pay\n#endif");
    assert_eq!(findings(&sandbox), ["undeclared-optional-import App/a.swift:5"]);
}

#[test]
fn dependencies_that_are_not_for_importing_are_never_unused() {
    let sandbox = workspace(
        r#"App = { product = "app", dependencies = [
             "Intents", "Assets", "Plain", { target = "Late", link = "none" }, { sdk = "StoreKit.framework" },
           ] }
           Intents = { product = "app-extension", bundle-id = "com.example.App.Intents" }
           Assets.product = "bundle"
           Plain.product = "static-library"
           Late = {}
           Tests = { product = "unit-tests", dependencies = ["App"] }"#,
        &[
            ("App/a.swift", ""),
            ("Intents/i.swift", "import Intents"),
            ("Assets/a.metal", ""),
            ("Plain/p.c", ""),
            ("Late/l.swift", "import Intents"),
            ("Tests/t.swift", ""),
        ],
    );
    assert_eq!(findings(&sandbox), NOTHING);
    sandbox.write("Tests/t.swift", "@testable import Intents");
    assert_eq!(findings(&sandbox), ["undeclared-import Tests/t.swift:1"]);
}

#[test]
fn c_code_uses_a_library_by_its_module_or_by_a_header() {
    let sandbox = workspace(
        "App.dependencies = [\"Zip\"]\nOther = {}\n\
         Zip = { product = \"static-library\", module-map = \"Zip/module.modulemap\" }",
        &[
            ("Other/o.swift", ""),
            ("Zip/module.modulemap", "module CZip { header \"zip.h\" }"),
            ("Zip/zip.h", ""),
            ("Zip/zip.c", ""),
        ],
    );
    for (text, expected) in [
        (&b"@import CZip;"[..], None),
        (b"#include \"zip.h\"", None),
        (b"#include <stdio.h>", Some("unused-dependency forge.toml:12")),
        (b"// caf\xE9\r\n@import CZip;\r\n#import <Other/Other.h>", Some("undeclared-import App/a.m:3")),
    ] {
        sandbox.write("App/a.m", text);
        assert_eq!(findings(&sandbox), expected.as_slice());
    }
}
