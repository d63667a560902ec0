//! Several platforms in one target, conditions, and the parts of a Mac app.

use super::*;
use crate::support::project::text;

#[test]
fn conditions_unite_across_paths_and_optional_links_are_weak() {
    let sandbox = generated("platforms");
    let project = Project::read(&sandbox, "Platforms");
    let links = [
        "AppKit.framework macos Weak",
        "Haptics.framework ios tvos",
        "Shared.framework Weak",
        "libRemote.a tvos",
        "libTouch.a ios",
    ];
    assert_eq!(project.files("App", "Frameworks"), links);
    assert_eq!(project.files("App", "Embed XPC Services"), ["Service.xpc macos RemoveHeadersOnCopy"]);
    assert_eq!(project.setting("App", "SDKROOT"), "auto");
    assert_eq!(project.setting("App", "SUPPORTS_MACCATALYST"), "NO");
    assert_eq!(project.setting("Touch", "SUPPORTS_MACCATALYST"), "YES");
    assert_eq!(
        project.setting("PlugIn", "LD_RUNPATH_SEARCH_PATHS"),
        "$(inherited) @loader_path/../Frameworks"
    );
    assert_eq!(info_plist(&sandbox, "Service")["XPCService"]["ServiceType"], "Application");
}

#[test]
fn a_macro_is_loaded_only_where_it_is_built() {
    let manifest = r#"
        targets.Plugin = { product = "macro", sources = ["main.swift"] }
        [targets.Kit]
        product = "framework"
        platforms = { ios = "17.0", tvos = "17.0" }
        sources = ["Kit.swift"]
        dependencies = [{ target = "Plugin", platforms = ["tvos"] }]
    "#;
    let project = Project::read(&demo(manifest, &["main.swift", "Kit.swift"]), "Demo");
    let loaded = |condition| project.setting("Kit", &format!("SWIFT_LOAD_BINARY_MACROS{condition}"));
    assert_eq!([loaded(""), loaded("[sdk=iphoneos*]")], ["", ""]);
    for condition in ["[sdk=appletvos*]", "[sdk=appletvsimulator*]"] {
        assert_eq!(loaded(condition), "$(inherited) $(BUILD_DIR)/$(CONFIGURATION)/Plugin#Plugin");
    }
}

#[test]
fn a_watch_app_of_another_project_is_referred_to_as_that_targets_product() {
    let manifest = r#"
        workspace = { name = "Demo", members = ["Wrist"] }
        targets.App = { product = "app", platforms = { ios = "17.0" }, bundle-id = "a.b", dependencies = ["Watch"] }
    "#;
    let member = r#"
        project = {}
        targets.Watch = { product = "app", platforms = { watchos = "10.0" }, bundle-id = "a.b.c", sources = ["main.c"] }
    "#;
    let sandbox = Sandbox::new(manifest, &["Wrist/main.c"]);
    sandbox.write("Wrist/forge.toml", member);
    generate(&sandbox, &[]);
    let (project, wrist) = (Project::read(&sandbox, "Demo"), Project::read(&sandbox, "Wrist/Wrist"));
    assert_eq!(project.dependencies("App"), ["Watch"]);
    let embedded =
        project.get(&project.listed(project.phase("App", "Embed Watch Content"), "files")[0]["fileRef"]);
    assert_eq!(embedded["isa"], "PBXReferenceProxy");
    let remote = project.get(&embedded["remoteRef"]);
    assert_eq!(text(&remote["remoteGlobalIDString"]), text(&wrist.target("Watch")["productReference"]));
}

#[test]
#[ignore = "needs xcodebuild"]
fn one_app_builds_for_each_platform_with_its_own_parts() {
    let sandbox = generated("platforms");
    sandbox.check_projects();
    assert_eq!(sandbox.build_and_launch("App"), "shared haptics\n");
    assert!(!sandbox.products("Debug").exists(), "the Mac's parts were built for iOS");
    assert!(!sandbox.product("App.app/menu.txt").exists());

    sandbox.build_for("App", "tvOS Simulator");
    let tv = sandbox.products("Debug-appletvsimulator");
    assert_eq!(names_in(&tv.join("App.app/Frameworks")), ["Haptics.framework", "Shared.framework"]);
    assert!(tv.join("libRemote.a").exists() && !tv.join("libTouch.a").exists());

    sandbox.build_for("Standalone", "macOS");
    assert_eq!(sandbox.execute(&sandbox.products("Debug/Standalone"), &[]), "shared\n");

    sandbox.build_for("App", "macOS");
    let contents = sandbox.products("Debug/App.app/Contents");
    assert_eq!(sandbox.execute(contents.parent().unwrap(), &[]), "shared mouse\n");
    assert_eq!(names_in(&contents.join("Frameworks")), ["Shared.framework"]);
    assert!(contents.join("Resources/menu.txt").exists());
    assert!(contents.join("PlugIns/PlugIn.bundle/Contents/MacOS/PlugIn").exists());
    let programs = [
        "MacOS/Tool",
        "XPCServices/Service.xpc",
        "Library/LoginItems/LoginItem.app",
        "Library/SystemExtensions/com.example.platforms.Filter.systemextension",
    ];
    for program in programs {
        assert_eq!(sandbox.execute(&contents.join(program), &[]), "shared\n", "{program}");
    }
}
