//! Workspaces, subprojects and CocoaPods.

use serde_json::json;

use super::handmade::{Handmade, migrate, migrate_exactly};
use crate::support::Sandbox;
use crate::support::project::Project;

const CONTENTS: &str = "W.xcworkspace/contents.xcworkspacedata";

fn list(sandbox: &Sandbox, locations: &[&str]) {
    let files: Vec<String> =
        locations.iter().map(|it| format!("<FileRef location=\"group:{it}\"/>")).collect();
    sandbox.write(CONTENTS, format!("<Workspace>{}</Workspace>", files.concat()));
}

/// An app that links and embeds a framework of another project, by its file name alone.
fn two_projects(app_folder: &str) -> Sandbox {
    let sandbox = Sandbox::empty();
    let mut kit = Handmade::new(&sandbox, "Libraries/Kit/KitProject");
    kit.plain("Kit", "framework");
    let tests = kit.plain("Tests", "bundle.unit-test");
    kit.write();
    let mut app = Handmade::new(&sandbox, &format!("{app_folder}W"));
    app.settings["OTHER_SWIFT_FLAGS"] = "-DAPP".into();
    let product = app.reference("Kit.framework", "BUILT_PRODUCTS_DIR");
    let phases = [app.sources("App/a.swift"), app.link(&[&product]), app.embed(&[&product])];
    app.target("App", "application", &phases, json!({}));
    app.plain("Tests", "bundle.unit-test");
    app.write();
    list(&sandbox, &[&format!("{app_folder}W.xcodeproj"), "Libraries/Kit/KitProject.xcodeproj"]);
    let reference = format!(
        "<BuildableReference BlueprintIdentifier=\"{}\" ReferencedContainer=\"container:Libraries/Kit/KitProject.xcodeproj\"/>",
        tests.id
    );
    let scheme = format!(
        "<Scheme><BuildAction parallelizeBuildables=\"NO\"/><TestAction enableThreadSanitizer=\"YES\"><Testables>\
         <TestableReference>{reference}</TestableReference></Testables></TestAction></Scheme>"
    );
    sandbox.write("W.xcworkspace/xcshareddata/xcschemes/CI.xcscheme", scheme);
    sandbox
}

#[test]
fn a_workspace_becomes_members_that_keep_to_themselves() {
    for folder in ["", "Apps/"] {
        let sandbox = two_projects(folder);
        let run = migrate(&sandbox).says("1 thing to check").says("KitProject-Tests: was Tests");
        // Xcode found Kit by its name, and still does.
        let app = Project::read(&sandbox, &format!("{folder}W"));
        assert!(app.all("PBXTargetDependency").is_empty(), "{run}");
        assert_eq!(app.files("App", "Frameworks"), ["Kit.framework"]);
        sandbox.edit(&format!("{folder}forge.toml"), "implicit-dependencies = true", "");
        sandbox.forge(&["generate", "--no-open"]).succeeds();
        assert_eq!(Project::read(&sandbox, &format!("{folder}W")).dependencies("App"), ["Kit"]);
        let kit = Project::read(&sandbox, "Libraries/Kit/KitProject");
        assert_eq!(kit.setting_in(None, "Debug", "OTHER_SWIFT_FLAGS"), None);
        assert_eq!(kit.setting("KitProject-Tests", "PRODUCT_NAME"), "Tests");
        assert!(
            sandbox.read("W.xcworkspace/xcshareddata/xcschemes/CI.xcscheme").contains("KitProject-Tests")
        );
        let manifest: toml::Table = sandbox.read("forge.toml").parse().unwrap();
        let scheme = &manifest["schemes"]["CI"];
        assert_eq!(scheme["test"]["targets"], vec!["KitProject-Tests"].into());
        assert_eq!(
            (&scheme["build"]["parallel"], &scheme["test"]["sanitizers"][0]),
            (&false.into(), &"thread".into())
        );
    }
}

#[test]
fn a_members_manifest_is_never_replaced() {
    let sandbox = two_projects("");
    sandbox.write("Libraries/Kit/forge.toml", "mine");
    sandbox.forge(&["import"]).fails().says("Libraries/Kit/forge.toml already exists");
    assert!(!sandbox.exists("forge.toml"));
    assert!(
        sandbox
            .forge(&["import", "--stdout"])
            .succeeds()
            .stdout
            .contains("# Libraries/Kit/forge.toml\n\n[project]")
    );
}

#[test]
fn a_subproject_is_found_through_its_proxies() {
    let sandbox = Sandbox::empty();
    let mut inner = Handmade::new(&sandbox, "Sub/Sub");
    let (kit, tool) = (inner.plain("Kit", "framework"), inner.plain("Tool", "tool"));
    inner.write();
    let mut outer = Handmade::new(&sandbox, "W");
    let portal = outer.reference("Sub/Sub.xcodeproj", "<group>");
    let mut proxy = |id: &str| {
        outer.add(
            "PBXContainerItemProxy",
            json!({ "containerPortal": portal, "remoteGlobalIDString": id, "remoteInfo": "Stale" }),
        )
    };
    let (to_product, to_tool) = (proxy(&kit.product), proxy(&tool.id));
    let product = outer.add(
        "PBXReferenceProxy",
        json!({ "path": "Old.framework", "remoteRef": to_product, "sourceTree": "BUILT_PRODUCTS_DIR" }),
    );
    let phases = [outer.sources("App/a.swift"), outer.link(&[&product]), outer.embed(&[&product])];
    let app = outer.target("App", "application", &phases, json!({}));
    let dependency = outer.add("PBXTargetDependency", json!({ "targetProxy": to_tool }));
    outer.set(&app.id, "dependencies", [dependency].as_slice());
    outer.write();
    sandbox.edit(
        "W.xcodeproj/project.pbxproj",
        "\"mainGroup\"",
        &format!("projectReferences = ({{ ProjectRef = {portal}; }}); mainGroup"),
    );
    migrate_exactly(&sandbox);
    assert_eq!(Project::read(&sandbox, "W").dependencies("App"), ["Kit", "Tool"]);
}

#[test]
fn a_project_that_cannot_be_a_member_stays_in_the_workspace() {
    let sandbox = two_projects("");
    sandbox.write("Libraries/Kit/KitProject.xcodeproj/project.pbxproj", "{}");
    migrate(&sandbox).says("Libraries/Kit/KitProject.xcodeproj is not imported, and stays");
    assert!(sandbox.read(CONTENTS).contains("group:Libraries/Kit/KitProject.xcodeproj"));
    assert_eq!(sandbox.read("Libraries/Kit/KitProject.xcodeproj/project.pbxproj"), "{}");
    assert_eq!(Project::read(&sandbox, "W").files("App", "Frameworks"), ["Kit.framework"]);
}

#[test]
fn pods_stay_integrated_before_and_after_they_are_installed() {
    const XCCONFIG: &str = "Pods/Target Support Files/Pods-Kit/Pods-Kit.xcconfig";
    let sandbox = super::sandbox_with(&["Podfile"]);
    let mut old = Handmade::new(&sandbox, "W");
    let pods = old.reference("libPods-Kit.a", "BUILT_PRODUCTS_DIR");
    let phases =
        [old.script("[CP] Check Pods Manifest.lock"), old.sources("Kit/a.swift"), old.link(&[&pods])];
    let (kit, seer) = (old.target("Kit", "framework", &phases, json!({})), old.plain("Seer", "framework"));
    old.plain("Alone", "framework");
    old.xcconfig(&kit, XCCONFIG);
    old.xcconfig(&seer, XCCONFIG);
    old.write();
    migrate_exactly(&sandbox);
    sandbox.forge(&["generate", "--no-open"]).succeeds().says("run `pod install`");
    let before = sandbox.read("W.xcodeproj/project.pbxproj");
    assert!(
        ["Pods-Kit.xcconfig */;", "libPods-Kit.a in Frameworks", "[CP] Check"]
            .iter()
            .all(|it| before.contains(it))
    );
    sandbox.write(XCCONFIG, "OTHER_LDFLAGS = -ObjC\n");
    sandbox.write("Pods/Pods.xcodeproj/project.pbxproj", "theirs");
    let run = sandbox.forge(&["generate", "--no-open"]).succeeds();
    assert!(!run.stderr.contains("pod install"), "{run}");
    assert_eq!(sandbox.read("W.xcodeproj/project.pbxproj"), before);
    assert!(sandbox.read(CONTENTS).contains("group:Pods/Pods.xcodeproj"));
    let status = sandbox.forge(&["cache", "status", "--cache-profile", "all-possible"]).succeeds().stdout;
    let reason = |name| status.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(reason("Kit").contains("libPods-Kit.a, which forge does not build"), "{status}");
    assert!(reason("Seer").contains("uses pods") && reason("Alone").contains("not in the cache"), "{status}");
}
