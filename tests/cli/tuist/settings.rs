//! Tuist's default settings and plists, and its order of settings.

use super::*;
use crate::support::project::read_plist;

#[test]
fn destinations_and_names_become_settings() {
    let sandbox = checkout(&["App-Beta/a.swift", "Wide/a.swift"]);
    let wide =
        json!({ "destinations": ["macCatalyst", "iPad", "macWithiPadDesign"], "deploymentTargets": null });
    let targets = [target("App-Beta", "app", json!({})), target("Wide", "app", wide)];
    sandbox.manifest("Project.swift", &project("W", &targets, json!({})));
    let project = sandbox.translated();
    let keys = [
        "PRODUCT_NAME",
        "TARGETED_DEVICE_FAMILY",
        "SUPPORTS_MAC_DESIGNED_FOR_IPHONE_IPAD",
        "SUPPORTS_MACCATALYST",
        "IPHONEOS_DEPLOYMENT_TARGET",
    ];
    assert_eq!(keys.map(|key| project.setting("App-Beta", key)), ["App_Beta", "1", "NO", "NO", "17.0"]);
    assert_eq!(keys.map(|key| project.setting("Wide", key)), ["Wide", "2,6", "YES", "YES", ""]);
}

#[test]
fn defaults_and_keys_outrank_the_project_and_xcconfigs() {
    let sandbox = checkout(&["A/a.swift"]);
    let stale = "PRODUCT_BUNDLE_IDENTIFIER = stale\nINFOPLIST_FILE = gone.plist\nSWIFT_VERSION = 4.2\nSWIFT_OPTIMIZATION_LEVEL = -O\n";
    sandbox.write("A.xcconfig", stale);
    let flags = "SWIFT_ACTIVE_COMPILATION_CONDITIONS";
    let debug = json!({ "xcconfig": path("A.xcconfig"), "settings": values(&[("OTHER_CFLAGS", "$(inherited) -DB")]) });
    let base = values(&[("OTHER_CFLAGS", "-DA"), (flags, "$(inherited) MINE")]);
    let settings =
        json!({ "settings": { "base": base, "configurations": [configuration("Debug", "debug", debug)] } });
    let in_project = json!({ "settings": { "base": values(&[("ENABLE_PREVIEWS", "NO")]) } });
    sandbox.manifest("Project.swift", &project("W", &[target("A", "app", settings)], in_project));
    let project = sandbox.translated();
    for (key, value) in [
        ("PRODUCT_BUNDLE_IDENTIFIER", "com.example.a"),
        ("INFOPLIST_FILE", "$(SRCROOT)/Derived/InfoPlists/A-Info.plist"),
        ("SWIFT_VERSION", "5.0"),
        ("SWIFT_OPTIMIZATION_LEVEL", "-Onone"),
        ("ENABLE_PREVIEWS", "YES"),
        ("OTHER_CFLAGS", "$(inherited) -DA -DB"),
        (flags, "$(inherited) MINE DEBUG"),
        ("GENERATE_INFOPLIST_FILE", ""),
        ("SWIFT_EMIT_LOC_STRINGS", ""),
    ] {
        assert_eq!(project.setting("A", key), value, "{key}");
    }
    assert_eq!(project.setting_in(Some("A"), "Release", "OTHER_CFLAGS").unwrap(), "-DA");
    assert_eq!(project.setting_in(None, "Debug", "GCC_C_LANGUAGE_STANDARD").unwrap(), "gnu11");
    assert_eq!(project.setting_in(None, "Debug", "STRING_CATALOG_GENERATE_SYMBOLS"), None);
}

#[test]
fn each_choice_of_defaults_leaves_its_own() {
    let sandbox = checkout(&["A/a.swift", "B/a.swift", "C/a.swift", "D/a.swift"]);
    let choice = |choice: Value| json!({ "settings": { "defaultSettings": choice } });
    let targets = [
        target("A", "framework", json!({})),
        target("B", "framework", choice(json!({ "none": {} }))),
        target("C", "framework", choice(json!({ "recommended": { "excluding": ["DEFINES_MODULE"] } }))),
    ];
    sandbox.manifest(
        "Project.swift",
        &project("W", &targets, choice(json!({ "essential": { "excluding": [] } }))),
    );
    let project = sandbox.translated();
    let of = |name| ["DEFINES_MODULE", "SWIFT_COMPILATION_MODE"].map(|key| project.setting(name, key));
    assert_eq!([of("A"), of("B"), of("C")], [["YES", ""], ["", ""], ["", "singlefile"]]);
    assert_eq!(project.setting_in(None, "Debug", "CLANG_WARN_COMMA"), None);
}

#[test]
fn projects_inherit_nothing_and_lack_no_configuration() {
    let sandbox = checkout(&["A/a.swift", "Kit/K/a.swift"]);
    let own =
        |name: &str, variant| configuration(name, variant, json!({ "settings": values(&[("STAGE", name)]) }));
    let settings = json!({ "settings": { "base": values(&[("ROOT", "1")]), "configurations": [own("Dev", "debug"), own("Prod", "release")] } });
    let app = target("A", "app", json!({ "dependencies": [on_project("K", "Kit")] }));
    sandbox.manifest("Project.swift", &project("W", &[app], settings));
    let settings =
        json!({ "settings": { "configurations": [own("dev", "debug"), own("Release", "release")] } });
    sandbox.manifest("Kit/Project.swift", &project("Kit", &[target("K", "framework", json!({}))], settings));
    assert_eq!(sandbox.with_tuist(&["generate", "--json"]).succeeds().json()["configuration"], "Dev");
    let kit = Project::read(&sandbox, "Kit/Kit");
    assert_eq!(kit.setting_in(None, "Dev", "ROOT"), None);
    let stages = ["Debug", "Dev", "Prod", "Release"].map(|name| kit.setting_in(None, name, "STAGE").unwrap());
    assert_eq!(stages, ["dev", "dev", "Release", "Release"]);
}

#[test]
fn plists_are_tuists() {
    let sandbox = checkout(&["A/a.swift", "B/a.swift", "C/a.swift"]);
    let keys = json!({ "Count": { "integer": { "_0": 3 } }, "CFBundleVersion": { "integer": { "_0": 7 } } });
    let targets = [
        target("A", "app", json!({ "infoPlist": { "extendingDefault": { "with": keys } } })),
        target("B", "app", json!({ "infoPlist": { "dictionary": { "_0": values(&[("Only", "this")]) } } })),
        target("C", "framework", json!({ "infoPlist": null })),
    ];
    sandbox.manifest("Project.swift", &project("W", &targets, json!({})));
    assert_eq!(sandbox.translated().setting("C", "INFOPLIST_FILE"), "");
    let extended = read_plist(&sandbox, "Derived/InfoPlists/A-Info.plist");
    assert_eq!(
        [&extended["CFBundleShortVersionString"], &extended["CFBundleVersion"], &extended["Count"]],
        ["1.0", "7", "3"]
    );
    assert!(
        extended["LSRequiresIPhoneOS"] == true && extended["UISupportedInterfaceOrientations~ipad"].is_null()
    );
    assert_eq!(read_plist(&sandbox, "Derived/InfoPlists/B-Info.plist"), json!({ "Only": "this" }));
}

#[test]
fn tuists_own_settings_draw_no_warning() {
    let sandbox = checkout(&["Kit/a.swift"]);
    let kit = target("Kit", "framework", json!({ "destinations": ["iPad", "macCatalyst"] }));
    let empty = target("Empty", "framework", json!({ "sources": null }));
    sandbox.manifest("Project.swift", &project("W", &[kit, empty], json!({})));
    let run = sandbox.with_tuist(&["generate"]).succeeds();
    assert!(!run.stderr.contains("warning"), "{run}");
}

#[test]
fn the_default_configuration_is_the_chosen_or_the_first_release_one() {
    let sandbox = checkout(&["A/a.swift"]);
    let all = [("Dev", "debug"), ("Store", "release"), ("Beta", "release")]
        .map(|(name, variant)| configuration(name, variant, json!({})));
    for (chosen, expected) in [(json!(null), "Beta"), (json!("Dev"), "Dev")] {
        let settings = json!({ "settings": { "configurations": all, "defaultConfiguration": chosen } });
        sandbox.manifest("Project.swift", &project("W", &[target("A", "app", json!({}))], settings));
        assert_eq!(
            sandbox.translated().texts("XCConfigurationList", "defaultConfigurationName"),
            [expected; 2]
        );
    }
}

#[test]
fn missing_xcconfigs_and_includes_are_reported_once_and_survive_an_import() {
    let sandbox = checkout(&["A/a.swift", "B/a.swift"]);
    sandbox.write("Base.xcconfig", "#include \"Keys.xcconfig\"\n");
    let configurations = [
        configuration("Debug", "debug", json!({ "xcconfig": path("Base.xcconfig") })),
        configuration("Release", "release", json!({ "xcconfig": path("Secrets.xcconfig") })),
    ];
    let settings = json!({ "settings": { "configurations": configurations } });
    let targets = ["A", "B"].map(|name| target(name, "framework", settings.clone()));
    sandbox.manifest("Project.swift", &project("W", &targets, json!({})));
    let said = sandbox.with_tuist(&["generate"]).succeeds().stderr;
    assert_eq!(said.matches("'Base.xcconfig' includes 'Keys.xcconfig'").count(), 1, "{said}");
    assert_eq!(said.matches("'Secrets.xcconfig' does not exist").count(), 1, "{said}");

    sandbox.with_tuist(&["import"]).succeeds();
    sandbox.forge(&["generate"]).succeeds().says("'Secrets.xcconfig' is not there yet");
    sandbox.write("Secrets.xcconfig", "");
    sandbox.forge(&["generate"]).succeeds();
    assert!(sandbox.read("W.xcodeproj/project.pbxproj").contains("Secrets.xcconfig"));
}
