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
        sandbox.with_tuist(&["lint", "--fix"]).succeeds();
        assert_eq!(sandbox.translated().files("Net", "Frameworks"), ["Model.framework", "Util.framework"]);
    }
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
