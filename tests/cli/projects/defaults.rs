//! What forge sets for each kind of product, and how that holds up under the user's settings.

use super::{Project, generated};
use crate::support::Sandbox;

fn project(targets: &str, files: &[&str]) -> Project {
    let manifest = format!("sources = ['a.swift']\n[targets]\n{targets}");
    Project::read(&generated(&manifest, &[&["a.swift"], files].concat()), "Shop")
}

/// Each line is a target, a key and its value in Debug; `-` stands for an absent one.
#[track_caller]
fn check(project: &Project, expected: &str) {
    for line in expected.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (target, rest) = line.split_once(' ').unwrap();
        let (key, value) = rest.split_once(' ').unwrap_or((rest, ""));
        assert_eq!(project.setting_in(Some(target), "Debug", key).as_deref().unwrap_or("-"), value, "{line}");
    }
}

#[test]
fn an_archive_holds_the_app_alone_with_all_its_debug_information() {
    let targets = r#"
        App = { product = "app", dependencies = ["Kit", "Static", "Library", "Macro", "Tool"] }
        Kit = { product = "framework" }
        Static = { product = "static-framework" }
        Library = { product = "static-library" }
        Macro = { product = "macro" }
        Tool = { product = "command-line-tool", platforms = { macos = "14.0" } }
        Alone = { product = "command-line-tool", platforms = { macos = "14.0" } }
        [settings]
        STRIP_INSTALLED_PRODUCT = true
        CODE_SIGN_IDENTITY = "iPhone Distribution"
        PROVISIONING_PROFILE_SPECIFIER = "Store"
    "#;
    let expected = "
        Static STRIP_INSTALLED_PRODUCT NO
        Library STRIP_INSTALLED_PRODUCT NO
        Kit STRIP_INSTALLED_PRODUCT -
        Kit PROVISIONING_PROFILE_SPECIFIER
        App PROVISIONING_PROFILE_SPECIFIER -
        Macro CODE_SIGNING_ALLOWED NO
        Static CODE_SIGNING_ALLOWED NO
        Tool CODE_SIGNING_ALLOWED NO
        Tool SKIP_INSTALL YES
        Alone SKIP_INSTALL -
        Alone CODE_SIGNING_ALLOWED -
    ";
    check(&project(targets, &[]), expected);
}

#[test]
fn assets_with_the_templates_names_are_used() {
    let targets = r#"
        App = { product = "app", resources = ["A.xcassets"] }
        Widget = { product = "app-extension", resources = ["A.xcassets"] }
        Stickers = { product = "messages-extension", resources = ["A.xcassets"] }
        Library = { product = "static-library", resources = ["Localizable.xcstrings"] }
        Bare = { product = "app" }
    "#;
    let sets = ["AccentColor.colorset", "WidgetBackground.colorset", "iMessage App Icon.stickersiconset"];
    let files = sets.map(|set| format!("A.xcassets/{set}/Contents.json"));
    let expected = "
        App ASSETCATALOG_COMPILER_GLOBAL_ACCENT_COLOR_NAME AccentColor
        App ASSETCATALOG_COMPILER_APPICON_NAME -
        Widget ASSETCATALOG_COMPILER_WIDGET_BACKGROUND_COLOR_NAME WidgetBackground
        Stickers ASSETCATALOG_COMPILER_APPICON_NAME iMessage App Icon
        Library SWIFT_EMIT_LOC_STRINGS YES
        Bare ASSETCATALOG_COMPILER_GLOBAL_ACCENT_COLOR_NAME -
    ";
    check(&project(targets, &[&files[0], &files[1], &files[2], "Localizable.xcstrings"]), expected);
}

#[test]
fn a_system_extension_is_named_like_its_bundle_id() {
    let targets = r#"Filter = { product = "system-extension", bundle-id = "a.filter", platforms = { macos = "14.0" } }"#;
    let project = project(targets, &[]);
    check(&project, "Filter PRODUCT_NAME $(PRODUCT_BUNDLE_IDENTIFIER)\nFilter PRODUCT_MODULE_NAME Filter");
    assert!(project.texts("PBXFileReference", "path").contains(&"a.filter.systemextension".to_owned()));
}

#[test]
fn a_framework_defines_a_module_only_if_it_has_one() {
    let manifest = r#"
        [targets]
        Art = { product = "framework", resources = ["a.json"] }
        Plain = { product = "framework", sources = ["a.c"], headers.public = ["C.h"] }
        C = { product = "framework", sources = ["a.c"], headers.public = ["C.h"] }
        Swift = { product = "framework", sources = ["a.swift"] }
        Hidden = { product = "framework", sources = ["a.swift"], settings.SWIFT_INSTALL_OBJC_HEADER = false }
    "#;
    let project = Project::read(&generated(manifest, &["a.json", "a.c", "C.h", "a.swift"]), "Shop");
    let values = ["Art", "Plain", "C", "Swift", "Hidden"].map(|name| project.setting(name, "DEFINES_MODULE"));
    assert_eq!(values, ["NO", "NO", "YES", "YES", "NO"]);
}

#[test]
fn one_build_can_be_for_several_platforms() {
    let targets = r#"
        Widget = { product = "app-extension", platforms = { ios = "17.0", watchos = "10.0" } }
        Shared = { product = "static-library", platforms = { maccatalyst = "17.0", macos = "14.0" } }
        [targets.Once]
        product = "aggregate"
        platforms = { ios = "17.0", watchos = "10.0" }
        scripts = [{ script = "touch made", outputs = ["made"] }]
        [targets.Each]
        product = "aggregate"
        platforms = { ios = "17.0", watchos = "10.0" }
        scripts = [{ script = "true", outputs = ["$(BUILT_PRODUCTS_DIR)/made"] }]
    "#;
    let expected = "
        Widget ALLOW_TARGET_PLATFORM_SPECIALIZATION YES
        Shared UNINSTALLED_PRODUCTS_DIR[sdk=macosx*] $(inherited)$(EFFECTIVE_PLATFORM_NAME)
        Once SDKROOT iphoneos
        Once SUPPORTED_PLATFORMS iphoneos iphonesimulator watchos watchsimulator
        Each ALLOW_TARGET_PLATFORM_SPECIALIZATION YES
    ";
    check(&project(targets, &[]), expected);
}

#[test]
fn a_bundle_compiles_resources_as_its_owner_would() {
    let targets = r#"
        [targets.Kit]
        product = "static-framework"
        resources = ["Card.xib", "Main.storyboard", "Map.xcmappingmodel"]
        configurations.Debug.settings = { PRODUCT_MODULE_NAME = "KitDev", MOCKS_Debug = "Mock*" }
        [targets.Kit.settings]
        EXCLUDED_SOURCE_FILE_NAMES = "$(MOCKS_$(CONFIGURATION)) $(TARGET_NAME).txt"
        IPHONEOS_DEPLOYMENT_TARGET = "15.0"
        UNRELATED = "1"
        [settings]
        INFOPLIST_FILE = "a.swift"
    "#;
    let project = project(targets, &["Card.xib", "Main.storyboard", "Map.xcmappingmodel/x"]);
    let expected = "
        Shop_Kit IBC_MODULE KitDev
        Shop_Kit IBSC_MODULE KitDev
        Shop_Kit MAPC_MODULE KitDev
        Shop_Kit EXCLUDED_SOURCE_FILE_NAMES $(MOCKS_$(CONFIGURATION)) Kit.txt
        Shop_Kit MOCKS_Debug Mock*
        Shop_Kit IPHONEOS_DEPLOYMENT_TARGET 15.0
        Shop_Kit UNRELATED -
        Shop_Kit INFOPLIST_FILE $(SRCROOT)/Derived/InfoPlists/Shop_Kit-Info.plist
    ";
    check(&project, expected);
    assert_eq!(project.setting_in(Some("Shop_Kit"), "Release", "IBC_MODULE").unwrap(), "Kit");
}

fn with_xcconfig(text: &str) -> Project {
    let manifest = r#"[targets.App]
        product = "app"
        bundle-id = "a"
        platforms = { ios = "17.0", macos = "14.0" }
        configurations.Debug.xcconfig = "App.xcconfig""#;
    let sandbox = Sandbox::with_targets(manifest, &[]);
    sandbox.write("App.xcconfig", text);
    sandbox.forge(&["generate"]).succeeds();
    Project::read(&sandbox, "W")
}

#[test]
fn an_xcconfig_that_covers_one_sdk_or_extends_a_name_leaves_the_rest() {
    let expected = "
        App PRODUCT_BUNDLE_IDENTIFIER[sdk=iphoneos*] a
        App PRODUCT_BUNDLE_IDENTIFIER[sdk=iphonesimulator*] a
        App PRODUCT_BUNDLE_IDENTIFIER[sdk=macosx*] -
        App PRODUCT_BUNDLE_IDENTIFIER -
        App PRODUCT_NAME App
    ";
    check(
        &with_xcconfig("PRODUCT_BUNDLE_IDENTIFIER[sdk=macosx*] = m\nPRODUCT_NAME[sdk=xros*] = V"),
        expected,
    );
    check(
        &with_xcconfig("PRODUCT_BUNDLE_IDENTIFIER = $(inherited).beta"),
        "App PRODUCT_BUNDLE_IDENTIFIER a$(inherited)",
    );
}

#[test]
fn an_override_cannot_lose_the_way_to_embedded_frameworks() {
    let targets = r#"
        App = { product = "app", dependencies = ["Kit"], settings.LD_RUNPATH_SEARCH_PATHS = "/mine" }
        Own = { product = "app", dependencies = ["Kit"], settings.LD_RUNPATH_SEARCH_PATHS = "@loader_path/Frameworks" }
        Kit = { product = "framework" }
    "#;
    let expected = "
        App LD_RUNPATH_SEARCH_PATHS /mine @executable_path/Frameworks
        Own LD_RUNPATH_SEARCH_PATHS @loader_path/Frameworks
    ";
    check(&project(targets, &[]), expected);
}

#[test]
fn the_test_host_follows_every_part_of_the_apps_name() {
    let targets = r#"
        Tests = { product = "unit-tests", dependencies = ["App"] }
        [targets.App]
        product = "app"
        settings = { EXECUTABLE_NAME = "main", "PRODUCT_NAME[sdk=iphonesimulator*]" = "Sim" }
    "#;
    let expected = "
        Tests TEST_HOST $(BUILT_PRODUCTS_DIR)/App.app/$(BUNDLE_EXECUTABLE_FOLDER_PATH)/main
        Tests TEST_HOST[sdk=iphonesimulator*] $(BUILT_PRODUCTS_DIR)/Sim.app/$(BUNDLE_EXECUTABLE_FOLDER_PATH)/main
        Tests TEST_HOST[sdk=iphoneos*] -
    ";
    check(&project(targets, &[]), expected);
}

#[test]
fn an_embedded_product_is_copied_under_the_name_that_its_settings_give() {
    let targets = r#"
        App = { product = "app", dependencies = ["Fixed", "Varying"] }
        Fixed = { product = "app-extension", settings.PRODUCT_NAME = "Other" }
        Varying = { product = "app-extension", configurations.Debug.settings.PRODUCT_NAME = "Dev" }
    "#;
    let copied = project(targets, &[]).files("App", "Embed Foundation Extensions");
    assert_eq!(copied, ["$(PRODUCT_NAME).appex RemoveHeadersOnCopy", "Other.appex RemoveHeadersOnCopy"]);
}
