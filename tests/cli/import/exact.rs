//! An imported project builds what it built before, and `import` lists whatever it does not.

use serde_json::json;

use super::handmade::{Handmade, migrate, migrate_exactly};
use super::imported;
use crate::support::Sandbox;
use crate::support::project::Project;

fn phases(project: &Project, target: &str) -> Vec<String> {
    let phases = project.listed(project.target(target), "buildPhases");
    let name =
        |phase: &serde_json::Value| phase.get("name").unwrap_or(&phase["isa"]).as_str().unwrap().to_owned();
    phases.into_iter().map(|phase| name(phase).replace("PBX", "").replace("BuildPhase", "")).collect()
}

#[test]
fn what_was_left_to_xcode_stays_so() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    let app = old.plain("App", "application");
    old.xcconfig(&app, "App.xcconfig");
    sandbox.write(
        "App.xcconfig",
        "#include \"base.xcconfig\"\nGCC_PREPROCESSOR_DEFINITIONS = $(GCC_PREPROCESSOR_DEFINITIONS) A=1\n",
    );
    sandbox.write("Base.xcconfig", "MARKETING_VERSION = 2\n");
    old.write();
    migrate_exactly(&sandbox);
    let new = Project::read(&sandbox, "W");
    for key in [
        "ENABLE_NS_ASSERTIONS",
        "GCC_PREPROCESSOR_DEFINITIONS",
        "CLANG_WARN_OBJC_ROOT_CLASS",
        "INFOPLIST_FILE",
    ] {
        for (owner, configuration) in [(None, "Debug"), (None, "Release"), (Some("App"), "Release")] {
            assert_eq!(new.setting_in(owner, configuration, key), None, "{key}");
        }
    }
    assert!(new.texts("PBXProject", "knownRegions")[0].contains("ja"));
}

#[test]
fn phases_keep_their_order() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    let (extension, extra) = (old.plain("Share", "app-extension"), old.file("extra.txt"));
    let list = [
        old.copy("Extras", "12", &[&extra], json!({})),
        old.script("Prune"),
        old.sources("App/a.swift"),
        old.link(&[]),
        old.script("Strip"),
        old.phase("Resources", &[], json!({})),
        old.script("Lint"),
        old.copy("Embed Extensions", "13", &[&extension.product], json!({})),
    ];
    old.target("App", "application", &list, json!({}));
    old.write();
    migrate_exactly(&sandbox);
    assert_eq!(
        phases(&Project::read(&sandbox, "W"), "App"),
        [
            "Extras",
            "Prune",
            "Sources",
            "Frameworks",
            "Strip",
            "Resources",
            "Lint",
            "Embed Foundation Extensions"
        ]
    );
}

#[test]
fn nothing_is_shipped_that_was_not() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    let (kit, tool) = (old.plain("Kit", "framework"), old.plain("Stamp", "tool"));
    let list = [old.sources("Helper/a.swift"), old.link(&[&kit.product])];
    old.target("Helper", "xpc-service", &list, json!({}));
    let list = [old.sources("App/a.swift"), old.link(&[&kit.product]), old.embed(&[&kit.product])];
    let app = old.target("App", "application", &list, json!({}));
    old.depend(&app, &[&tool]);
    old.write();
    migrate_exactly(&sandbox);
    let new = Project::read(&sandbox, "W");
    assert_eq!(new.texts("PBXCopyFilesBuildPhase", "name"), ["Embed Frameworks"]);
    assert_eq!(new.files("App", "Embed Frameworks"), ["Kit.framework CodeSignOnCopy RemoveHeadersOnCopy"]);
    assert_eq!(new.dependencies("App"), ["Kit", "Stamp"]);
    assert_eq!(sandbox.read("forge.toml").matches("exact-dependencies").count(), 1);
}

#[test]
fn a_link_that_the_rules_refuse_is_kept() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    let kit = old.plain("Kit", "framework");
    let list = [old.sources("Plug/a.c"), old.link(&[&kit.product])];
    old.target("Plug", "library.dynamic", &list, json!({}));
    old.write();
    migrate_exactly(&sandbox);
    assert_eq!(Project::read(&sandbox, "W").files("Plug", "Frameworks"), ["Kit.framework"]);
}

#[test]
fn catalyst_reaches_only_what_needs_it_and_filters_hold() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    old.settings = json!({ "SDKROOT": "iphoneos", "IPHONEOS_DEPLOYMENT_TARGET": "17.0", "ROOT_ID": "a.b" });
    let (kit, _) = (old.plain("Kit", "framework"), old.plain("Other", "framework"));
    let sources = old.sources("Bridge/a.swift");
    let bridge = old.target("Bridge", "bundle", &[sources], json!({ "SDKROOT": "macosx" }));
    let list = [
        old.sources("App/a.swift"),
        old.link(&[&kit.product]),
        old.embed(&[&kit.product]),
        old.copy("Plug", "13", &[&bridge.product], json!({ "platformFilter": "maccatalyst" })),
    ];
    let settings = json!({ "SUPPORTS_MACCATALYST": "YES", "PRODUCT_BUNDLE_IDENTIFIER": "$ROOT_ID" });
    old.target("App", "application", &list, settings);
    old.write();
    migrate_exactly(&sandbox);
    let new = Project::read(&sandbox, "W");
    assert_eq!(new.files("App", "Plug"), ["Bridge.bundle maccatalyst"]);
    assert_eq!(
        [new.setting("Kit", "SUPPORTS_MACCATALYST"), new.setting("Other", "SUPPORTS_MACCATALYST")],
        ["YES", ""]
    );
}

#[test]
fn files_keep_their_types_and_need_not_exist_yet() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    let (glue, keys) = (old.file("App/glue.c"), old.reference("App/Keys.swift", "<group>"));
    old.set(&glue, "explicitFileType", "sourcecode.c.objc");
    let (others, derived) =
        ([old.file("App/a.m"), old.file("App/b.m")], old.reference("../Made/B.swift", "BUILT_PRODUCTS_DIR"));
    old.file("Tool/Job.h");
    sandbox.write("App/Job.h", "#error left over");
    let script = old.script("{name}");
    old.set(&script, "outputPaths", ["$(SRCROOT)/App/Keys.swift"].as_slice());
    let sources = old.phase("Sources", &[&glue, &keys, &derived, &others[0], &others[1]], json!({}));
    old.target("App", "application", &[script, sources], json!({}));
    old.write();
    migrate_exactly(&sandbox);
    let text = sandbox.read("W.xcodeproj/project.pbxproj");
    for part in
        ["Keys.swift in Sources", "B.swift in Sources", "explicitFileType = sourcecode.c.objc", "echo {name}"]
    {
        assert!(text.contains(part), "{part}");
    }
    assert_eq!(text.matches("path = Job.h").count(), 1);
}

#[test]
fn external_tools_rules_and_rarer_products_are_kept() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    let go = old.target("Go", "tool", &[], json!({}));
    old.set(&go.id, "buildToolPath", "/usr/bin/make");
    old.set(&go.id, "buildArgumentsString", "$(ACTION)");
    let plugin = old.plain("Editor", "xcode-extension");
    let rule = json!({ "compilerSpec": "com.apple.compilers.proxy.script", "fileType": "pattern.proxy", "filePatterns": "*.y", "script": "yacc", "outputFiles": ["$(DERIVED_FILE_DIR)/y.c"] });
    let rule = old.add("PBXBuildRule", rule);
    old.set(&plugin.id, "buildRules", [rule].as_slice());
    old.write();
    sandbox.edit("W.xcodeproj/project.pbxproj", "\"productType\" = \"com.apple.product-type.tool\";", "");
    migrate_exactly(&sandbox);
    let new = Project::read(&sandbox, "W");
    assert_eq!(new.texts("PBXLegacyTarget", "buildArgumentsString"), ["$(ACTION)"]);
    assert_eq!(new.target("Editor")["productType"], "com.apple.product-type.xcode-extension");
    assert_eq!(new.texts("PBXBuildRule", "filePatterns"), ["*.y"]);
}

#[test]
fn what_still_differs_is_listed_with_both_values() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    let object = old.file("Vendor/crt.o");
    let file = old.file("App/a.swift");
    let list =
        [old.phase("Sources", &[&file], json!({ "settings": { "FUTURE": "on" } })), old.link(&[&object])];
    old.target("App", "application", &list, json!({}));
    let system = old.reference("Library/Frameworks/Extra.framework", "SDKROOT");
    let list = [old.sources("Bare/a.swift"), old.copy("Embed", "10", &[&system], json!({}))];
    old.target("Bare", "application", &list, json!({}));
    old.write();
    migrate(&sandbox)
        .says("App: 'FUTURE = on' of a file is left out")
        .says("App: no longer links Vendor/crt.o")
        .says("Bare: embeds Extra.framework: was plain, and is now signed");
}

#[test]
fn a_manifest_that_does_not_generate_is_a_failure() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    let (one, other) = (old.plain("One", "framework"), old.plain("Other", "framework"));
    old.depend(&one, &[&other]);
    old.depend(&other, &[&one]);
    old.write();
    sandbox.forge(&["import", "--stdout"]).fails().says("One -> Other -> One");
    sandbox.forge(&["import"]).fails().says("Wrote forge.toml, but it does not generate");
}

#[test]
fn what_targets_share_is_said_once() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    old.plain("App", "application");
    sandbox.write("Plugin.xcconfig", "");
    for number in 0..6 {
        let name = format!("Plugin{number}");
        let sources = old.sources(&format!("Plugins/{name}/main.c"));
        let target = old.target(&name, "bundle", &[sources], json!({ "WRAPPER_EXTENSION": "plugin" }));
        old.xcconfig(&target, "Plugin.xcconfig");
    }
    old.write();
    let manifest = imported(&sandbox);
    assert_eq!(manifest["targets"]["Plugin3"].to_string(), r#"{ template = "bundle" }"#);
    assert_eq!(manifest["templates"]["bundle"]["sources"], vec!["Plugins/{name}/**"].into());
    assert_eq!(manifest.to_string().matches("Plugin.xcconfig").count(), 1);
}

#[test]
fn a_static_library_keeps_its_headers_and_shaders() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    let (header, code, shader) = (old.file("Lib/lib.h"), old.file("Lib/a.c"), old.file("Lib/a.metal"));
    let list = [
        old.phase("Headers", &[&header], json!({ "settings": { "ATTRIBUTES": ["Public"] } })),
        old.phase("Sources", &[&code, &shader], json!({})),
    ];
    old.target("Lib", "library.static", &list, json!({}));
    old.write();
    migrate(&sandbox).says("2 things to check").says("remove install-headers").says("remove resource-bundle");
    let project = Project::read(&sandbox, "W");
    assert_eq!(project.files("Lib", "Headers"), ["lib.h Public"]);
    assert_eq!(project.files("Lib", "Sources"), ["a.c", "a.metal"]);
    assert_eq!(project.setting_in(Some("Lib"), "Debug", "HEADER_SEARCH_PATHS"), None);
}

#[test]
fn a_static_library_still_takes_in_its_packages_and_their_versions_stay() {
    const PINS: &str = "xcshareddata/swiftpm/Package.resolved";
    let sandbox = super::sandbox_with(&["Log/Package.swift"]);
    sandbox.write(&format!("W.xcodeproj/project.xcworkspace/{PINS}"), r#"{"version":3,"pins":[]}"#);
    let mut old = Handmade::new(&sandbox, "W");
    old.reference("Log", "<group>");
    let product = old.add("XCSwiftPackageProductDependency", json!({ "productName": "Log" }));
    let entry = old.add("PBXBuildFile", json!({ "productRef": product }));
    let list = [old.sources("Lib/a.swift"), old.add("PBXFrameworksBuildPhase", json!({ "files": [entry] }))];
    old.target("Lib", "library.static", &list, json!({}));
    old.write();
    sandbox.forge(&["import", "--stdout"]).succeeds().says("to keep the packages' versions, copy");
    assert!(!sandbox.exists("W.xcworkspace"));
    migrate_exactly(&sandbox);
    assert_eq!(
        Project::read(&sandbox, "W").setting_in(Some("Lib"), "Debug", "EXCLUDED_SOURCE_FILE_NAMES"),
        None
    );
    assert_eq!(sandbox.read(&format!("W.xcworkspace/{PINS}")), r#"{"version":3,"pins":[]}"#);
}

#[test]
fn a_path_may_start_with_a_setting() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    let (framework, data) =
        (old.reference("$(ROOT)/lib/A.framework", "<group>"), old.reference("$(ROOT)/data", "<group>"));
    let library = old.reference("lib/libb.a", "ROOT");
    let list = [
        old.sources("App/a.swift"),
        old.link(&[&framework, &library]),
        old.phase("Resources", &[&data], json!({})),
        old.embed(&[&framework]),
    ];
    old.target("App", "application", &list, json!({ "ROOT": "root-$(PLATFORM_NAME)" }));
    old.write();
    migrate_exactly(&sandbox);
    let project = Project::read(&sandbox, "W");
    let below_root = project.all("PBXFileReference").into_iter().filter(|it| it["sourceTree"] == "ROOT");
    let paths: std::collections::BTreeSet<&str> = below_root.filter_map(|it| it["path"].as_str()).collect();
    assert_eq!(paths, ["data", "lib/A.framework", "lib/libb.a"].into());
    assert_eq!(project.files("App", "Frameworks").len(), 2);
}

#[test]
fn a_setting_that_a_missing_xcconfig_could_change_is_kept() {
    let sandbox = Sandbox::empty();
    sandbox.write("App.xcconfig", "#include \"Private.xcconfig\"\n");
    let mut old = Handmade::new(&sandbox, "W");
    let list = [old.sources("App/a.swift")];
    let settings = json!({ "OTHER_LDFLAGS": "", "EXCLUDED_ARCHS": "$(inherited)", "VERSION_INFO_PREFIX": "$(PREFIX:default=)" });
    let app = old.target("App", "application", &list, settings);
    old.xcconfig(&app, "App.xcconfig");
    old.write();
    migrate(&sandbox).says("1 thing to check").says("Private.xcconfig is not on disk");
    let project = Project::read(&sandbox, "W");
    assert_eq!(project.setting("App", "OTHER_LDFLAGS"), "");
    assert_eq!(project.setting("App", "VERSION_INFO_PREFIX"), "$(PREFIX:default=)");
    assert_eq!(project.setting_in(Some("App"), "Debug", "EXCLUDED_ARCHS"), None);
}

#[test]
fn an_sdk_that_forge_lacks_decides_the_platform() {
    let sandbox = Sandbox::empty();
    let mut old = Handmade::new(&sandbox, "W");
    let list = [old.sources("Driver/a.cpp")];
    old.target("Driver", "driver-extension", &list, json!({ "SDKROOT": "driverkit" }));
    old.write();
    migrate_exactly(&sandbox);
    let project = Project::read(&sandbox, "W");
    assert_eq!(project.setting("Driver", "SDKROOT"), "driverkit");
    assert_eq!(project.setting_in(Some("Driver"), "Debug", "SUPPORTED_PLATFORMS"), None);
}
