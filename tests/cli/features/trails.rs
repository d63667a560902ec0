//! The shipping app.

use std::collections::BTreeSet;

use walkdir::WalkDir;

use super::*;
use crate::support::project::text;

fn scheme(sandbox: &Sandbox, name: &str) -> String {
    sandbox.read(&format!("Trails.xcodeproj/xcshareddata/xcschemes/{name}.xcscheme"))
}

#[test]
fn the_app_carries_its_parts_and_resources() {
    let project = Project::read(&generated("trails"), "Trails");
    let files = |phase| project.files("Trails", phase);
    assert_eq!(files("Embed Watch Content"), ["TrailsWatch.app RemoveHeadersOnCopy"]);
    assert_eq!(files("Embed Foundation Extensions"), ["TrailsWidget.appex RemoveHeadersOnCopy"]);
    assert_eq!(
        files("Frameworks"),
        ["Geo.framework", "Journal.framework", "StoreKit.framework", "libQuoting.a"]
    );
    let resources = [
        "Assets.xcassets",
        "Help",
        "InfoPlist.strings",
        "Journal_Journal.bundle",
        "Localizable.xcstrings",
        "PrivacyInfo.xcprivacy",
    ];
    assert_eq!(files("Resources"), resources);
    assert_eq!(text(&project.all("PBXProject")[0]["knownRegions"]), "Base en fr");
    for embedder in ["Trails", "TrailsWatch"] {
        assert_eq!(
            project.files(embedder, "Embed Frameworks"),
            ["Geo.framework CodeSignOnCopy RemoveHeadersOnCopy"]
        );
    }
    assert_eq!(project.files("TrailsTests", "Frameworks"), ["Geo.framework"]);
    assert_eq!(project.setting("TrailsUITests", "TEST_TARGET_NAME"), "Trails");
    assert_eq!(project.setting("TrailsUITests", "TEST_HOST"), "");
}

#[test]
fn a_static_framework_keeps_its_symbols_and_its_bundle_the_files() {
    let project = Project::read(&generated("trails"), "Modules/Journal/Journal");
    let sources = [
        "ForgeBundle+Journal.swift",
        "Journal.swift",
        "Journal.xcdatamodeld",
        "Media.xcassets",
        "Symbols.swift",
    ];
    assert_eq!(project.files("Journal", "Sources"), sources);
    assert_eq!(project.files("Journal", "Resources"), ["Localizable.xcstrings"]);
    assert_eq!(project.files("Journal_Journal", "Sources"), ["Journal.xcdatamodeld"]);
    let resources = ["Localizable.xcstrings", "Media.xcassets", "PrivacyInfo.xcprivacy", "latest.txt"];
    assert_eq!(project.files("Journal_Journal", "Resources"), resources);
    assert_eq!(
        project.get(&project.all("XCVersionGroup")[0]["currentVersion"])["path"],
        "Journal 2.xcdatamodel"
    );
    assert_eq!(
        project.setting("Journal", "SWIFT_ACTIVE_COMPILATION_CONDITIONS"),
        "$(inherited) SWIFT_MODULE_RESOURCE_BUNDLE_AVAILABLE SWIFT_PACKAGE"
    );
}

#[test]
fn the_watch_app_names_its_companion_in_each_configuration() {
    let sandbox = generated("trails");
    let key = "COMPANION_APP_BUNDLE_IDENTIFIER";
    assert_eq!(info_plist(&sandbox, "TrailsWatch")["WKCompanionAppBundleIdentifier"], format!("$({key})"));
    let project = Project::read(&sandbox, "Trails");
    assert_eq!(project.setting("TrailsWatch", &format!("{key}[config=Release]")), "com.example.trails");
    assert_eq!(project.setting("TrailsWatch", &format!("{key}[config=Beta]")), "com.example.trails-beta");

    let id = r#"settings = { PRODUCT_BUNDLE_IDENTIFIER = "com.example.$(PRODUCT_NAME:rfc1034identifier)" }"#;
    sandbox.edit(
        "forge.toml",
        r#"configurations.Beta = { settings = { PRODUCT_BUNDLE_IDENTIFIER = "com.example.trails-beta" } }"#,
        id,
    );
    generate(&sandbox, &[]);
    assert_eq!(info_plist(&sandbox, "TrailsWatch")["WKCompanionAppBundleIdentifier"], "com.example.Trails");
}

#[test]
fn custom_schemes_say_what_the_manifest_says() {
    let sandbox = generated("trails");
    let expected: [(&str, &[&str]); 3] = [
        (
            "Beta",
            &[
                "-showsGrid YES",
                "TRAILS_LOG",
                r#"language = "fr""#,
                "Config/Trails.storekit",
                "<PreActions>",
                "<PostActions>",
            ],
        ),
        ("Nightly", &["container:Config/Nightly.xctestplan"]),
        (
            "Units",
            &["<CodeCoverageTargets>", r#"parallelizable = "YES""#, "container:Modules/Geo/Geo.xcodeproj"],
        ),
    ];
    for (name, parts) in expected {
        let scheme = scheme(&sandbox, name);
        for part in parts.iter() {
            assert!(scheme.contains(part), "{part} is not in\n{scheme}");
        }
    }
}

/// The ids that schemes and the test plans they use name, but no project has.
fn dangling(sandbox: &Sandbox) -> BTreeSet<String> {
    let files = WalkDir::new(&sandbox.root).into_iter().map(|entry| entry.unwrap().into_path());
    let files: Vec<_> = files.filter_map(|path| Some((std::fs::read_to_string(&path).ok()?, path))).collect();
    let texts = |extension: &str| -> String {
        let matching = files.iter().filter(|(_, path)| path.extension().is_some_and(|own| own == extension));
        matching.map(|(text, _)| text.as_str()).collect()
    };
    let (projects, schemes) = (texts("pbxproj"), texts("xcscheme"));
    let plans = schemes.split('"').filter_map(|word| word.strip_prefix("container:"));
    let plans: String =
        plans.filter(|path| path.ends_with(".xctestplan")).map(|path| sandbox.read(path)).collect();
    let is_id = |word: &&str| word.len() == 24 && word.chars().all(|c| c.is_ascii_hexdigit());
    let words =
        [&schemes, &plans, &projects].into_iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric()));
    let is_defined = |id: &str| projects.contains(&format!("\n\t\t{id} "));
    words.filter(is_id).filter(|id| !is_defined(id)).map(str::to_owned).collect()
}

#[test]
fn no_focus_leaves_a_dangling_reference() {
    let sandbox = generated("trails");
    assert_eq!(dangling(&sandbox), BTreeSet::new());
    for target in ["Trails", "TrailsWatch", "TrailsWidget", "Journal", "QuotingPlugin", "CGeo", "Geo"] {
        generate(&sandbox, &[target]);
        assert_eq!(dangling(&sandbox), BTreeSet::new(), "{target}");
    }
    let schemes = "Trails.xcworkspace/xcshareddata/xcschemes";
    assert_eq!(
        names_in(&sandbox.path(schemes)),
        ["Nightly.xcscheme", "Trails-Workspace.xcscheme", "Units.xcscheme"]
    );
    assert!(sandbox.read(&format!("{schemes}/Units.xcscheme")).contains("GeoTests.xctest"));
    assert!(sandbox.read("Derived/TestPlans/Nightly/Nightly.xctestplan").contains("GeoTests"));
}

#[test]
fn each_kind_of_file_rehashes_its_target_and_those_above() {
    let app = ["TrailsTests", "TrailsUITests"];
    let journal = ["Journal", "Journal_Journal", "TrailsTests", "TrailsUITests"];
    assert_rehashes(
        &Sandbox::fixture("trails"),
        &[
            ("App/Help/style/help.css", &app),
            ("App/Resources/fr.lproj/InfoPlist.strings", &app),
            ("App/Tests/expected.txt", &app[..1]),
            ("Watch/WatchApp.swift", &app),
            ("Modules/Journal/Resources/Journal.xcdatamodeld/.xccurrentversion", &journal),
            ("Modules/Journal/Resources/Media.xcassets/Clay.colorset/Contents.json", &journal),
            ("Modules/Journal/Resources/PrivacyInfo.xcprivacy", &journal),
            (
                "Modules/Macros/Plugin/main.swift",
                &["Quoting", "QuotingPlugin", "TrailsTests", "TrailsUITests"],
            ),
            ("Config/Beta.xcconfig", &[]),
        ],
    );
}

#[test]
#[ignore = "needs xcodebuild"]
fn it_builds_and_runs_from_source_and_from_the_cache() {
    let sandbox = generated("trails");
    sandbox.check_projects();
    sandbox.build_for("TrailsWatch", "watchOS Simulator");
    if PARTS_RUN_ALONE {
        assert_eq!(
            sandbox.execute(&sandbox.products("Debug-watchsimulator/TrailsWatch.app"), &[]),
            "12 km\n"
        );
        // Only Xcode builds one framework for two platforms in a single build.
        sandbox.edit("forge.toml", "  \"TrailsWatch\",\n", "");
        generate(&sandbox, &[]);
    }
    let check = |configuration: &str, first_line: &str| {
        let app = sandbox.products(&format!("{configuration}-iphonesimulator/Trails.app"));
        let report = format!("{first_line}\nRidge loop: 12 km\n40 + 2 = 42\nhelp: true\n");
        assert_eq!(sandbox.execute(&app, &["--report"]), report);
        if PARTS_RUN_ALONE {
            let widget = app.join("PlugIns/TrailsWidget.appex");
            assert_eq!(sandbox.execute(&widget, &[]), "Ridge loop, 12 km so far\n");
        }
    };
    sandbox.xcodebuild("Nightly", &["test"]).succeeds();
    check("Debug", "store 2.4 on api.example.com");
    sandbox.xcodebuild("Beta", &["-configuration", "Beta", "build"]).succeeds();
    check("Beta", "beta 2.4 on beta.api.example.com");

    store(&sandbox, "QuotingPlugin", &sandbox.products("Debug/QuotingPlugin"));
    store(&sandbox, "Quoting", &sandbox.product("libQuoting.a"));
    sandbox.clean();
    assert_eq!(generate(&sandbox, &["Trails"]), ["Quoting", "QuotingPlugin"]);
    sandbox.check_projects();
    sandbox.build("Trails");
    check("Debug", "store 2.4 on api.example.com");
}
