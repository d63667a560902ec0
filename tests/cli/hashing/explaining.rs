//! `hash explain`, snapshots and `hash diff`.

use insta::assert_snapshot;

use crate::support::Sandbox;

/// If this changes, users' cache entries stop being found. That has to be meant.
#[test]
fn the_shops_hashes_are_the_same_on_every_machine() {
    let shop = Sandbox::fixture("shop");
    assert_snapshot!(format!("{}{}", shop.forge(&["hash", "cache"]), shop.forge(&["hash", "test"])));
}

#[test]
fn explain_shows_every_input() {
    let shop = Sandbox::fixture("shop");
    assert_snapshot!(
        ["CPricing", "Checksum"].map(|name| shop.forge(&["hash", "explain", name]).to_string()).concat()
    );
}

#[test]
fn diff_goes_from_each_cause_to_the_targets_it_changed() {
    let shop = Sandbox::fixture("shop");
    shop.forge(&["hash", "cache", "--save", "../old.json"]).succeeds();
    assert_eq!(shop.forge(&["hash", "diff", "../old.json"]).succeeds().stdout, "No hash changed.\n");
    shop.append("Modules/Networking/Sources/Client.swift", "// edited\n");
    shop.write("Modules/Catalog/Resources/new.json", "[]");
    shop.edit(
        "forge.toml",
        "product = \"static-library\"",
        "product = \"static-library\"\nsettings = { GCC_OPTIMIZATION_LEVEL = 3 }",
    );
    shop.append("forge.toml", "[targets.Extra]\nproduct = \"bundle\"\n");
    assert_snapshot!(shop.forge(&["hash", "diff", "../old.json"]));
    let causes = &shop.forge(&["hash", "diff", "../old.json", "--json"]).json()["causes"];
    let edit =
        causes.as_array().unwrap().iter().find(|cause| cause["targets"][0]["name"] == "Networking").unwrap();
    assert_eq!(edit["changes"][0]["key"], "Modules/Networking/Sources/Client.swift");
    assert_eq!(edit["targets"][1], serde_json::json!({ "name": "Checkout", "through": "Networking" }));
}

#[test]
fn two_machines_snapshots_compare_without_a_checkout() {
    let shop = Sandbox::fixture("shop");
    shop.forge(&["hash", "cache", "--save", "../ci.json"]).succeeds();
    shop.run(
        shop.command(&["hash", "cache", "--save", "../laptop.json"]).env("FORGE_TOOLCHAIN", "Xcode 26.1"),
    )
    .succeeds();
    assert!(!shop.read("../ci.json").contains(shop.home.to_str().unwrap()));
    assert_snapshot!(
        shop.run(shop.command(&["hash", "diff", "ci.json", "laptop.json"]).current_dir(&shop.home))
    );
}

#[test]
fn a_snapshot_of_version_1_still_opens() {
    let sandbox = Sandbox::with_targets(
        "[targets.Kit]\nproduct = \"framework\"\nsources = [\"a.swift\"]\n",
        &["a.swift"],
    );
    sandbox.write("v1.json", include_str!("snapshot-v1.json"));
    sandbox.append("a.swift", "// edited\n");
    let diff = sandbox.forge(&["hash", "diff", "v1.json"]).succeeds().stdout;
    assert!(diff.contains("source a.swift changed\n└─ Kit\n"), "{diff}");
}

#[test]
fn a_snapshot_of_an_earlier_cache_version_names_that_as_the_cause() {
    let shop = Sandbox::fixture("shop");
    shop.forge(&["hash", "cache", "--save", "../old.json"]).succeeds();
    let mut old: serde_json::Value = serde_json::from_str(&shop.read("../old.json")).unwrap();
    for node in old["nodes"].as_object_mut().unwrap().values_mut() {
        node["hash"] = "0".repeat(64).into();
        for field in node["fields"].as_array_mut().unwrap() {
            // Earlier versions spelled other fields in their own way.
            if field["section"] == "environment" {
                field["value"] = "0".into();
            }
        }
    }
    shop.write("../old.json", old.to_string());
    let diff = shop.forge(&["hash", "diff", "../old.json"]).succeeds().stdout;
    assert!(
        diff.starts_with("environment cache version changed: 0 -> ") && !diff.contains("toolchain"),
        "{diff}"
    );
}

#[test]
fn other_files_are_no_snapshots() {
    let sandbox = Sandbox::empty();
    sandbox.write("other.json", "{}");
    sandbox.write("cut.json", &include_str!("snapshot-v1.json")[..100]);
    sandbox.write("newer.json", r#"{ "format": "forge-hash-snapshot", "version": 2 }"#);
    let runs = ["other.json", "cut.json", "newer.json", "absent.json"]
        .map(|name| sandbox.forge(&["hash", "diff", name]).fails().to_string());
    assert_snapshot!(runs.concat());
}
