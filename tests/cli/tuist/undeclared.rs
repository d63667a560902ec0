//! Imports of modules that a target does not depend on.

use super::*;

/// `Net` has this source and depends on `Model`, which depends on `Base`. `Screen` depends on `Net`.
fn with_source(text: &str, net: Value) -> Sandbox {
    let sandbox =
        checkout(&["Base/a.swift", "Model/a.swift", "Network/a.swift", "Screen/a.swift", "Util/a.swift"]);
    sandbox.write("Net/a.swift", text);
    let on = |name| json!({ "dependencies": [on_target(name)] });
    let targets = [
        target("Base", "framework", json!({})),
        target("Model", "framework", on("Base")),
        target("Net", "framework", with(on("Model"), net)),
        target("Network", "framework", json!({})),
        target("Screen", "framework", on("Net")),
        target("Util", "framework", json!({})),
    ];
    sandbox.manifest("Project.swift", &project("W", &targets, json!({})));
    sandbox
}

#[test]
fn the_module_is_built_first_but_is_neither_linked_nor_taken_for_declared() {
    let in_folder = json!({ "sources": null, "buildableFolders": [{ "path": path("Net") }] });
    for net in [json!({}), in_folder] {
        let sandbox = with_source("import Model\n", net);
        assert_eq!(sandbox.translated().dependencies("Net"), ["Model"]);
        sandbox.append("Net/a.swift", "import Util\n");
        let project = sandbox.translated();
        assert_eq!(project.dependencies("Net"), ["Model", "Util"]);
        assert_eq!(project.files("Net", "Frameworks"), ["Model.framework"]);
        sandbox
            .with_tuist(&["inspect", "implicit-imports"])
            .fails()
            .says("'Net' imports 'Util' but does not");

        sandbox.with_tuist(&["import"]).succeeds().says("'Net' imports 'Util' without depending on it");
        sandbox.with_tuist(&["generate", "--check"]).succeeds();
    }
}

#[test]
fn a_cached_module_can_be_found() {
    let sandbox = with_source("import Util\n", json!({}));
    sandbox.translated();
    sandbox.store_stub("Util", "Util.framework", true);
    let summary = sandbox.with_tuist(&["generate", "Net", "--json"]).succeeds().json();
    assert!(summary["binaries"].to_string().contains("Util"), "{summary}");
    let project = Project::read(&sandbox, "W");
    assert!(!project.setting("Net", "FRAMEWORK_SEARCH_PATHS").is_empty());
}

#[test]
fn an_external_product_is_added_for_the_platforms_on_which_it_is_used() {
    let sandbox = checkout(&["App/a.swift", "Tuist/Package.swift"]);
    sandbox.write("Kit/a.swift", "import Foundation\nimport Yams\n");
    let needs = json!({ "dependencies": [on_target("Kit"), { "external": { "name": "Yams" } }] });
    let kit = target("Kit", "framework", json!({ "destinations": ["iPhone", "mac"] }));
    sandbox.manifest("Project.swift", &project("W", &[target("App", "app", needs), kit], json!({})));
    let manifest: toml::Table =
        sandbox.with_tuist(&["import", "--stdout"]).succeeds().stdout.parse().unwrap();
    assert_eq!(
        json!(manifest["targets"]["Kit"]["dependencies"]),
        json!([{ "external": "Yams", "link": "none", "platforms": ["ios"] }])
    );
}

#[test]
fn imports_that_need_no_waiting_add_nothing() {
    for text in [
        "import Base",
        "import Screen",
        "import Network",
        "// import Util",
        "#if os(macOS)\nimport Util\n#endif",
        "#if canImport(Util)\nimport Util\n#endif",
    ] {
        assert_eq!(with_source(text, json!({})).translated().dependencies("Net"), ["Model"], "{text}");
    }
}
