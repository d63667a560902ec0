//! Tuist's globs, and the phases of a target.

use super::*;
use crate::support::project::read_plist;

fn app(files: &[&str], keys: Value) -> Sandbox {
    let sandbox = checkout(files);
    sandbox.manifest("Project.swift", &project("W", &[target("A", "app", keys)], json!({})));
    sandbox
}

#[test]
fn an_exclusion_belongs_to_its_glob_and_removes_only_what_it_matches() {
    let files = [
        "S/top.swift",
        "S/Old/kept.swift",
        "S/Gone/a.swift",
        "S/Gone/back.swift",
        "Plain/b.swift",
        "T/x/c.swift",
    ];
    let globs = json!([
        { "glob": path("s/**"), "excluding": [path("S/Old"), path("S/Gone/**")] },
        { "glob": path("S/Gone/back.swift") },
        { "glob": path("Plain") },
        { "glob": path("missing.swift") },
        { "glob": path("T/**.swift") },
    ]);
    let sandbox = app(&files, json!({ "sources": { "globs": globs } }));
    assert_eq!(
        sandbox.translated().files("A", "Sources"),
        ["back.swift", "c.swift", "kept.swift", "top.swift"]
    );
}

#[test]
fn the_later_globs_flags_hold() {
    let globs = json!([{ "glob": path("A/*.c"), "compilerFlags": "-w" }, { "glob": path("A/b.c") }]);
    let project = app(&["A/a.c", "A/b.c"], json!({ "sources": { "globs": globs } })).translated();
    assert_eq!(project.files("A", "Sources"), ["a.c", "b.c"]);
    let flagged =
        project.all("PBXBuildFile").into_iter().filter(|file| file["settings"]["COMPILER_FLAGS"] == "-w");
    assert_eq!(Vec::from_iter(flagged.map(|file| &project.get(&file["fileRef"])["path"])), ["a.c"]);
}

#[test]
fn resources_keep_every_file_and_bundles_stay_whole() {
    let files = [
        "A/a.swift",
        "R/.env",
        "R/.gitkeep",
        "R/sample.swift",
        "R/Keys.xcconfig",
        "R/Info.plist",
        "R/a.png",
        "Art.xcassets/Contents.json",
        "J/In.xcassets/Contents.json",
        "J/a.json",
        "J/b.txt",
    ];
    let sandbox = app(&files, resources(&["R/**", "Art.xcassets/**", "J/**/*.json", "gone.png", "None/**"]));
    sandbox.with_tuist(&["generate"]).succeeds().says("'gone.png' does not exist, so it is left out");
    let expected =
        [".env", "Art.xcassets", "In.xcassets", "Keys.xcconfig", "a.json", "a.png", "sample.swift"];
    assert_eq!(sandbox.translated().files("A", "Resources"), expected);
}

#[test]
fn generated_files_are_never_picked_up_again() {
    let keys =
        with(resources(&["R/**"]), json!({ "sources": { "globs": [{ "glob": path("*/**/*.swift") }] } }));
    let sandbox = app(&["A/a.swift", "R/a.png", "Derived/Sources/TuistBundle+A.swift"], keys);
    let first = sandbox.translated().files("A", "Sources");
    assert!(!first.iter().any(|name| name.starts_with("Tuist")), "{first:?}");
    assert_eq!(sandbox.translated().files("A", "Sources"), first);
}

#[test]
fn an_umbrella_header_decides_what_is_public() {
    let sandbox = checkout(&["K/shown.h", "K/hidden.h", "K/a.c"]);
    sandbox.write("K/K.h", "#import <K/shown.h>\n");
    let all = json!({ "globs": [{ "glob": path("K/**") }] });
    let headers = json!({ "headers": { "public": all, "private": all, "umbrellaHeader": path("K/K.h"), "exclusionRule": 0 } });
    sandbox.manifest("Project.swift", &project("W", &[target("K", "framework", headers)], json!({})));
    assert_eq!(
        sandbox.translated().files("K", "Headers"),
        ["K.h Public", "hidden.h Private", "shown.h Public"]
    );
}

#[test]
fn scripts_keep_their_text_and_paths() {
    let scripts = json!([
        { "name": "One", "order": "pre", "script": { "embedded": { "_0": "echo {name}" } }, "basedOnDependencyAnalysis": false,
          "inputPaths": [{ "glob": path("$(SRCROOT)/in") }, path("old.txt")], "outputPaths": [path("out/$(CONFIGURATION)")] },
        { "name": "Two", "order": "post", "script": { "scriptPath": { "path": path("my tools/run.sh"), "args": ["-a", "$B"] } } },
    ]);
    let project = app(&["A/a.swift", "my tools/run.sh"], json!({ "scripts": scripts })).translated();
    let text = |name, key: &str| crate::support::project::text(&project.phase("A", name)[key]);
    assert_eq!([text("One", "shellScript").trim(), &text("One", "alwaysOutOfDate")], ["echo {name}", "1"]);
    assert_eq!(text("One", "inputPaths"), "$(SRCROOT)/in $(SRCROOT)/old.txt");
    assert_eq!(text("One", "outputPaths"), "$(SRCROOT)/out/$(CONFIGURATION)");
    assert_eq!(text("Two", "shellScript").trim(), "\"$SRCROOT\"/'my tools/run.sh' -a $B");
}

#[test]
fn a_privacy_manifest_joins_the_resources_or_their_bundle() {
    let sandbox = checkout(&["A/a.swift", "K/a.swift"]);
    let keys = json!({ "resources": { "resources": [], "privacyManifest": { "tracking": true, "trackingDomains": ["a.b"] } } });
    let targets = [target("A", "app", keys.clone()), target("K", "staticFramework", keys)];
    sandbox.manifest("Project.swift", &project("W", &targets, json!({})));
    let project = sandbox.translated();
    for name in ["A", "W_K"] {
        assert_eq!(project.files(name, "Resources"), ["PrivacyInfo.xcprivacy"]);
        let written = read_plist(&sandbox, &format!("Derived/Privacy/{name}/PrivacyInfo.xcprivacy"));
        assert_eq!(written["NSPrivacyTrackingDomains"], json!(["a.b"]));
    }
    let before = sandbox.with_tuist(&["hash", "cache"]).succeeds().stdout;
    sandbox.write(".project.json", sandbox.read(".project.json").replace("a.b", "c.d"));
    sandbox.append("Project.swift", "\n");
    assert_ne!(sandbox.with_tuist(&["hash", "cache"]).succeeds().stdout, before);
}
