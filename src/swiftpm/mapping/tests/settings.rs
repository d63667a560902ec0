//! Settings, their conditions, and the user's overrides.

use insta::assert_snapshot;

use super::*;

fn always(tool: &str, name: &str, value: Value) -> Value {
    setting(tool, name, value, Value::Null)
}

fn mapped(settings: &[Value], platforms: &[(Platform, &str)], pin: Option<&str>, manifest: &str) -> String {
    let mut world = World::new();
    let kit = target("Kit", json!({ "settings": settings, "packageAccess": true }));
    world.package("swift-kit", json!({ "name": "Kit", "targets": [kit] }), &[]).pin = pin.map(Into::into);
    world.consumer("App", platforms, &["Kit"]);
    world.map(manifest);
    assert_eq!(world.messages(), "");
    let stack = &world.target("Kit").settings;
    let layers = stack.configurations.iter().map(|(name, own)| (name.as_str(), &own.settings));
    let lines = [("all", &stack.base)].into_iter().chain(layers).flat_map(|(name, settings)| {
        settings.iter().map(move |(key, value)| format!("{name}: {key} = {}\n", value.joined()))
    });
    lines.collect()
}

#[test]
fn every_kind_of_setting_has_its_key() {
    let settings = [
        always("c", "define", json!("NAME=\"a b\"")),
        always("cxx", "headerSearchPath", json!("../Shared Headers/")),
        always("c", "headerSearchPath", json!("../..")),
        always("cxx", "unsafeFlags", json!(["-fno-rtti"])),
        always("c", "disableWarning", json!("shadow")),
        always("swift", "enableUpcomingFeature", json!("ExistentialAny")),
        always("swift", "enableExperimentalFeature", json!("AvailabilityMacro=Kit 1:iOS 17")),
        always("swift", "swiftLanguageMode", json!("6")),
        always("swift", "interoperabilityMode", json!("Cxx")),
        always("swift", "defaultIsolation", json!("MainActor")),
        always("swift", "treatAllWarnings", json!("error")),
        json!({ "tool": "swift", "kind": { "treatWarning": { "_0": "Deprecated", "_1": "warning" } } }),
        json!({ "tool": "swift", "kind": { "strictMemorySafety": {} } }),
    ];
    assert_snapshot!(mapped(&settings, IOS, None, ""), @r#"
    all: GCC_PREPROCESSOR_DEFINITIONS = $(inherited) SWIFT_PACKAGE=1 "NAME=\"a b\""
    all: GENERATE_MASTER_OBJECT_FILE = YES
    all: HEADER_SEARCH_PATHS = $(inherited) "$(SRCROOT)/Sources/Shared Headers" "$(SRCROOT)"
    all: OTHER_CFLAGS = $(inherited) -Wno-shadow
    all: OTHER_CPLUSPLUSFLAGS = $(inherited) -fno-rtti
    all: OTHER_SWIFT_FLAGS = $(inherited) -package-name Kit -enable-upcoming-feature ExistentialAny -enable-experimental-feature "AvailabilityMacro=Kit 1:iOS 17" -warnings-as-errors -Wwarning Deprecated -strict-memory-safety
    all: SWIFT_ACTIVE_COMPILATION_CONDITIONS = $(inherited) SWIFT_PACKAGE
    all: SWIFT_DEFAULT_ACTOR_ISOLATION = MainActor
    all: SWIFT_OBJC_INTEROP_MODE = objcxx
    all: SWIFT_VERSION = 6.0
    "#);
}

#[test]
fn a_pinned_package_has_no_warnings_to_control() {
    let settings = [
        always("swift", "treatAllWarnings", json!("error")),
        always("swift", "unsafeFlags", json!(["-warnings-as-errors", "-Xfrontend", "-warnings-as-errors"])),
    ];
    assert!(
        mapped(&settings, IOS, Some("1"), "")
            .contains("OTHER_SWIFT_FLAGS = $(inherited) -package-name swift_kit\n")
    );
}

fn conditional() -> Vec<Value> {
    let define = |name: &str, condition: Value| setting("swift", "define", json!(name), condition);
    vec![
        define("VERBOSE", json!({ "config": "debug" })),
        define("FAST_PHONE", json!({ "config": "release", "platformNames": ["ios"] })),
        define("APPLE", json!({ "platformNames": ["ios", "macos", "maccatalyst", "tvos"] })),
        define("DESKTOP", json!({ "platformNames": ["macos"] })),
        define("SERVER", json!({ "platformNames": ["linux"] })),
    ]
}

#[test]
fn conditions_combine_and_reach_custom_configurations() {
    let platforms = [(Platform::Ios, "17.0"), (Platform::MacCatalyst, "17.0"), (Platform::MacOs, "14.0")];
    assert_snapshot!(mapped(&conditional(), &platforms, None, ""), @r"
    all: GCC_PREPROCESSOR_DEFINITIONS = $(inherited) SWIFT_PACKAGE=1
    all: GENERATE_MASTER_OBJECT_FILE = YES
    all: OTHER_SWIFT_FLAGS = $(inherited) -package-name Kit
    all: SWIFT_ACTIVE_COMPILATION_CONDITIONS = $(inherited) SWIFT_PACKAGE APPLE
    all: SWIFT_ACTIVE_COMPILATION_CONDITIONS[sdk=macosx*] = $(inherited) $(SWIFT_ACTIVE_COMPILATION_CONDITIONS_MACCATALYST_$(IS_MACCATALYST:default=NO))
    all: SWIFT_ACTIVE_COMPILATION_CONDITIONS_MACCATALYST_NO = $(inherited) DESKTOP
    Beta: SWIFT_ACTIVE_COMPILATION_CONDITIONS[sdk=iphoneos*] = $(inherited) FAST_PHONE
    Beta: SWIFT_ACTIVE_COMPILATION_CONDITIONS[sdk=iphonesimulator*] = $(inherited) FAST_PHONE
    Debug: SWIFT_ACTIVE_COMPILATION_CONDITIONS = $(inherited) VERBOSE
    Release: SWIFT_ACTIVE_COMPILATION_CONDITIONS[sdk=iphoneos*] = $(inherited) FAST_PHONE
    Release: SWIFT_ACTIVE_COMPILATION_CONDITIONS[sdk=iphonesimulator*] = $(inherited) FAST_PHONE
    ");
}

#[test]
fn the_users_settings_come_last() {
    let manifest = "[external.target-settings.Kit]\n\
        SWIFT_ACTIVE_COMPILATION_CONDITIONS = 'MINE'\nOTHER_SWIFT_FLAGS = ['$(inherited)', '-Onone']";
    assert_snapshot!(mapped(&conditional(), IOS, None, manifest), @r"
    all: GCC_PREPROCESSOR_DEFINITIONS = $(inherited) SWIFT_PACKAGE=1
    all: GENERATE_MASTER_OBJECT_FILE = YES
    all: OTHER_SWIFT_FLAGS = $(inherited) -package-name Kit -Onone
    all: SWIFT_ACTIVE_COMPILATION_CONDITIONS = MINE
    ");
}

#[test]
fn the_language_mode_is_the_highest_that_the_toolchain_has() {
    let mode = |tools: &str, declared: Value, manifest: &str| {
        let mut world = World::new();
        let fields = json!({
            "toolsVersion": { "_version": tools }, "swiftLanguageVersions": declared, "targets": [target("Kit", json!({}))],
        });
        world.package("kit", fields, &[]);
        world.consumer("App", IOS, &["Kit"]);
        world.map(manifest);
        world.graph.projects[1].settings.base["SWIFT_VERSION"].joined()
    };
    assert_eq!(mode("4.2.0", Value::Null, ""), "4.2");
    assert_eq!(mode("5.10.0", Value::Null, ""), "5.0");
    assert_eq!(mode("6.1.0", Value::Null, ""), "6.0");
    assert_eq!(mode("5.9.0", json!(["4.2", "5", "6", "7"]), ""), "6.0");
    assert_eq!(mode("5.9.0", json!(["6"]), ""), "6.0");
    assert_eq!(mode("6.0.0", Value::Null, "external.settings.SWIFT_VERSION = '5'"), "5");
}
