//! What `generate` says about a graph that loads but would not work.

use insta::assert_snapshot;

use crate::support::{Run, Sandbox};

fn generate(targets: &str) -> Run {
    Sandbox::with_targets(&format!("sources = [\"a.swift\"]\n[targets]\n{targets}"), &["a.swift"])
        .forge(&["generate"])
}

#[test]
fn static_code_in_two_images_of_one_process() {
    assert_snapshot!(generate(
        r#"App = { product = "app", dependencies = ["Kit", "Log"] }
Kit = { product = "framework", dependencies = ["Log"] }
Log = { product = "static-library" }
"#
    ));
}

#[test]
fn separate_processes_and_platforms_may_each_have_a_copy() {
    let run = generate(
        r#"App = { product = "app", bundle-id = "a", dependencies = ["Log", "Widget", { target = "Tv", platforms = ["tvos"] }] }
Widget = { product = "app-extension", bundle-id = "a.w", dependencies = ["Log"] }
Tv = { product = "framework", platforms = { tvos = "17.0" }, dependencies = ["Log"] }
Hosted = { product = "unit-tests", dependencies = ["App", "Log"] }
Driving = { product = "ui-tests", dependencies = ["App", "Log"] }
Log = { product = "static-library", platforms = { ios = "17.0", tvos = "17.0" } }
"#,
    );
    assert!(!run.succeeds().stderr.contains("warning"));
}

#[test]
fn forbidden_pairs() {
    assert_snapshot!(generate(
        r#"Kit = { product = "framework", dependencies = ["App", "Dylib", "Tests"] }
App = { product = "app" }
Dylib = { product = "dynamic-library" }
Tests = { product = "unit-tests" }
Macro = { product = "macro", dependencies = ["Mac"] }
Mac = { product = "framework", platforms = { macos = "13.0" } }
"#
    ));
}

#[test]
fn platforms_ids_and_names() {
    assert_snapshot!(generate(
        r#"App = { product = "app", platforms = { ios = "16.0", macos = "14.0" }, dependencies = ["Kit", "Clip"] }
Kit = { product = "framework", bundle-id = "com.example.my_kit" }
Old = { product = "framework", platforms = { ios = "15.0" }, dependencies = ["Kit", "Kit"] }
Twin = { product = "static-framework", product-name = "Kit" }
My-Kit = { product = "framework", bundle-id = "$(PREFIX:lower).ok" }
Clip = { product = "app-clip" }
Tool = { product = "command-line-tool" }
"#
    ));
}

#[test]
fn a_flood_of_one_kind_is_summarised() {
    let names: Vec<String> = (0..300).map(|index| format!("S{index}")).collect();
    let statics: String =
        names.iter().map(|name| format!("{name} = {{ product = \"static-library\" }}\n")).collect();
    let targets = format!(
        "{statics}All = {{ product = \"static-library\", dependencies = {names:?} }}\n\
         Kit = {{ product = \"framework\", dependencies = [\"All\"] }}\n\
         App = {{ product = \"app\", dependencies = [\"All\", \"Kit\"] }}\n"
    );
    let run = generate(&targets).succeeds().says("296 more warnings of the kind 'static-twice'");
    assert!(run.stderr.lines().count() < 50, "{run}");
}

const FILES: [&str; 12] = [
    "a.swift",
    "b/a.swift",
    "x/l.json",
    "y/l.json",
    "x/K.h",
    "y/K.h",
    "L.xcstrings",
    "en.lproj/L.strings",
    "fr.lproj/L.strings",
    "en.lproj/M.xcstrings",
    "Resources/a.txt",
    "README.md",
];

/// What `generate` warns of, for a target named T with these keys.
fn warnings(keys: &str) -> String {
    let product = if keys.contains("product = ") && !keys.contains("\n[") { "" } else { "product = 'app'\n" };
    let sandbox =
        Sandbox::with_targets(&format!("sources = ['a.swift']\n[targets.T]\n{product}{keys}"), &FILES);
    let plist = |body: &str| format!("<?xml version=\"1.0\"?>\n<plist version=\"1.0\">{body}</plist>");
    sandbox.write("Empty.plist", plist("<dict/>"));
    sandbox.write("Broken.plist", plist("<dict><key>A</key></plist>"));
    let said = sandbox.forge(&["generate"]).succeeds().stderr;
    said.split("Generated W.xcworkspace").next().unwrap().trim().to_owned()
}

#[test]
fn what_xcode_would_refuse_is_said_first() {
    let script = "scripts = [{ script = 'true', outputs = ['made'] }]";
    let both = "platforms = { ios = '17.0', watchos = '10.0' }";
    let with_watch = format!(
        "bundle-id = 'a'\ndependencies = ['Watch', 'Kit']\n[targets.Kit]\nproduct = 'framework'\n{both}\n{script}\n\
         [targets.Watch]\nproduct = 'app'\nbundle-id = 'a.w'\nplatforms = {{ watchos = '10.0' }}\ndependencies = ['Kit']"
    );
    let shared_output =
        format!("{script}\ndependencies = ['Kit']\n[targets.Kit]\nproduct = 'framework'\n{script}");
    for (keys, message) in [
        ("sources = ['b/*']", "compiles two files named 'a.swift'"),
        ("sources = ['README.md']", "no rule to compile 'README.md'"),
        ("resources = ['*/l.json']", "'x/l.json' and 'y/l.json' land in the same place"),
        ("buildable-folders = ['x', 'y']", "land in the same place"),
        ("product = 'static-library'\nresources = ['*/l.json']", "in the product of 'T'"),
        (
            "resources = ['x/l.json']\ncopy-files = [{ destination = 'resources', files = ['y/l.json'] }]",
            "land in the same place",
        ),
        ("resources = ['b/a.swift']", "is Swift, which Xcode does not copy"),
        ("resources = ['L.xcstrings', 'en.lproj/L.strings']", "holds the same table as"),
        ("resources = ['en.lproj/M.xcstrings']", "a string catalog in a language's folder"),
        ("resources = [{ folder = 'Resources' }]", "keeps the app from being signed"),
        ("product = 'framework'\nheaders.public = ['*/K.h']", "installs two headers named 'K.h'"),
        (
            "scripts = [{ script = 'a', outputs = ['o'] }, { script = 'b', outputs = ['o'] }]",
            "as another script has",
        ),
        ("scripts = [{ script = 'a', inputs = ['o'], outputs = ['o'] }]", "both an input and an output"),
        ("scripts = [{ script = 'a', outputs = ['a.swift'] }]", "writes 'a.swift' after it is compiled"),
        (
            "resources = ['README.md']\nscripts = [{ script = 'a', outputs = ['README.md'] }]",
            "after it is copied",
        ),
        (
            "scripts = [{ script = 'a', outputs = ['o'] }, { when = 'pre', script = 'b', inputs = ['o'] }]",
            "which a later script writes",
        ),
        (
            "scripts = [{ when = 'pre', script = 'a', inputs = ['$(TARGET_BUILD_DIR)/$(EXECUTABLE_PATH)'] }]",
            "before it is linked",
        ),
        (
            "scripts = [{ script = 'a', outputs = ['${TARGET_BUILD_DIR}/${INFOPLIST_PATH}'] }]",
            "Info.plist as an output",
        ),
        ("scripts = [{ script = 'a', input-file-lists = ['$(SRCROOT)/gone'] }]", "the file list 'gone'"),
        (&shared_output, "both give 'made', and building 'T' needs both"),
        (&with_watch, "builds 'Kit' for ios, watchos, and each build writes 'made'"),
        (
            "dependencies = ['L']\n[targets.L]\nproduct = 'static-library'\nproduct-name = 'T'",
            "both give 'T.swiftmodule'",
        ),
        (both, "a watch app has to be a target of its own"),
        ("platforms = { macos = '10.9' }", "since Xcode 15 the oldest is 10.13"),
        (
            "product = 'system-extension'\nproduct-name = 'N'\nplatforms = { macos = '14.0' }",
            "will not activate",
        ),
        ("settings.SWIFT_VERSION = '3.0'", "SWIFT_VERSION of 'T' is '3.0'"),
        ("settings.TARGETED_DEVICE_FAMILY = '3'", "names no device of its platforms"),
        ("settings.PRODUCT_BUNDLE_IDENTIFIER = 'a_b'", "no valid bundle id"),
        ("settings.LIBRARY_SEARCH_PATHS = '$(DT_TOOLCHAIN_DIR)/lib'", "uses DT_TOOLCHAIN_DIR"),
        ("product = 'framework'\nsettings.MACH_O_TYPE = 'staticlib'", "embeds it as dynamic code"),
        (
            "product = 'app-extension'\nsettings.APPLICATION_EXTENSION_API_ONLY = false",
            "refuses for an extension",
        ),
        (
            "settings.CODE_SIGN_ENTITLEMENTS = 'Gone.entitlements'",
            "names 'Gone.entitlements', which does not exist",
        ),
        ("settings.DEVELOPMENT_ASSET_PATHS = '\"Preview Content\" x'", "names 'Preview Content', which"),
        ("entitlements = 'Broken.plist'", "is not a valid property list"),
        ("info-plist = 'Empty.plist'", "has no launch screen"),
        (
            "info-plist = 'Empty.plist'\nsettings.INFOPLIST_KEY_LSUIElement = true",
            "does not get INFOPLIST_KEY_LSUIElement",
        ),
        ("platforms = { ios = '13.0' }", "has no launch storyboard"),
        ("info-plist.'UISupportedInterfaceOrientations~ipad' = ['A']", "lacks orientations"),
        ("info-plist.CFBundleIdentifier = 'other'", "but its bundle id is 'W.T'"),
        ("info-plist.NSCameraUsageDescription = ''", "has no text in NSCameraUsageDescription"),
        ("info-plist.MinimumOSVersion = '15.0'", "but it is built for 17.0"),
        (
            "dependencies = ['K']\n[targets.K]\nproduct = 'framework'\nsettings.IPHONEOS_DEPLOYMENT_TARGET = '18.0'",
            "'K' needs 18.0",
        ),
    ] {
        let said = warnings(keys);
        assert!(said.contains(message) && said.contains("forge.toml:"), "{keys}\n{said}");
    }
    assert!(warnings("tags = []\nsettings.SWIFT_VERSION = '3.0'").contains("forge.toml:9:10"));
}

#[test]
fn what_xcode_accepts_or_forge_cannot_know_draws_no_warning() {
    let apart = "platforms = { ios = '17.0', macos = '14.0' }\n\
                 resources = [{ glob = 'x/l.json', platforms = ['ios'] }, { glob = 'y/l.json', platforms = ['macos'] }]";
    let script = "scripts = [{ script = 'true', outputs = ['made'] }]";
    for keys in [
        apart,
        "resources = ['*.lproj/L.strings']",
        "scripts = [{ script = 'b', inputs = ['a.swift'] }, { when = 'pre', script = 'a', outputs = ['a.swift'] }]",
        "resources = [{ folder = 'x' }, { folder = 'y' }]",
        "resources = ['*/l.json']\nsettings.EXCLUDED_SOURCE_FILE_NAMES = '$(UNWANTED)/*'",
        "settings = { SWIFT_VERSION = '5.10', PRODUCT_BUNDLE_IDENTIFIER = '$(PREFIX).a' }",
        "settings.SWIFT_VERSION = '$(FROM_CI)'",
        "info-plist = 'Empty.plist'\nsettings.TARGETED_DEVICE_FAMILY = '1'",
        &format!("{script}\nsettings.CODE_SIGN_ENTITLEMENTS = 'made'"),
        &format!("{script}\n[targets.Flavour]\nproduct = 'app'\nproduct-name = 'T'\n{script}"),
        &format!("product = 'framework'\nplatforms = {{ ios = '17.0', watchos = '10.0' }}\n{script}"),
        "dependencies = ['K']\n[targets.K]\nproduct = 'framework'\nplatforms.ios = '18.0'\nsettings.IPHONEOS_DEPLOYMENT_TARGET = '17.0'",
    ] {
        assert_eq!(warnings(keys), "", "{keys}");
    }
}
