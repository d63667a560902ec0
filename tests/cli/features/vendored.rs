//! Prebuilt binaries. A workspace of their own builds them first, so none is kept in the repository.

use std::fs;

use super::*;

const SDKS: [(&str, &str); 5] = [
    ("Counter", "static-framework"),
    ("Pay", "framework"),
    ("Legacy", "framework"),
    ("Archive", "static-framework"),
    ("zip", "static-library"),
];

const APP: &str = r#"
[targets.App]
product = "app"
sources = ["App"]
dependencies = [
  "Wrapper",
  { xcframework = "Third Party/Pay.xcframework" },
  { library = "Third Party/libzip.a", public-headers = "Third Party/zip", swift-module-map = "Third Party/zip/module.modulemap" },
]

[targets.Wrapper]
product = "framework"
sources = ["Wrapper"]
dependencies = [
  { xcframework = "Third Party/Counter.xcframework" },
  { framework = "Third Party/Archive.framework" },
  { framework = "Third Party/Legacy.framework" },
]

[targets.Hosted]
product = "unit-tests"
sources = ["Hosted"]
# For a test runner that loads the bundle outside its host.
settings = { LD_RUNPATH_SEARCH_PATHS = "$(inherited) $(BUILT_PRODUCTS_DIR)/App.app/Frameworks" }
dependencies = ["App", "Wrapper", { library = "Third Party/libzip.a" }]

[targets.Hostless]
product = "unit-tests"
sources = ["Hostless"]
dependencies = ["Wrapper"]
"#;

const SOURCES: [(&str, &str); 4] = [
    (
        "Wrapper/Wrapper.swift",
        "import Archive\nimport Counter\nimport Legacy\npublic func wrapped() -> [Int32] { [nextCounter(), nextArchive(), nextLegacy()] }\n",
    ),
    (
        "App/main.swift",
        "import Pay\nimport Wrapper\nimport zip\nfunc zipped() -> Int32 { nextzip() }\nprint(wrapped(), wrapped(), nextPay(), zipped())\n",
    ),
    (
        "Hosted/Tests.swift",
        "import Testing\nimport zip\n@testable import App\n@Test func oneCopy() { #expect(zipped() + 1 == nextzip()) }\n",
    ),
    (
        "Hostless/Tests.swift",
        "import Testing\nimport Wrapper\n@Test func loads() { #expect(wrapped() == [1, 1, 1]) }\n",
    ),
];

/// Builds SDKs that each count their own calls, so that a second copy of one shows.
fn vendor() -> Sandbox {
    let vendor = Sandbox::new(DEMO, &[]);
    for (name, product) in SDKS {
        let target =
            format!("{{ product = '{product}', sources = ['{name}'], headers.public = ['{name}'] }}");
        vendor.append("forge.toml", &format!("targets.{name} = {target}\n"));
        vendor.write(&format!("{name}/{name}.h"), format!("int next{name}(void);\n"));
        vendor.write(
            &format!("{name}/next.c"),
            format!("static int calls;\nint next{name}(void) {{ return ++calls; }}\n"),
        );
    }
    generate(&vendor, &[]);
    vendor.build("Demo-Workspace");
    vendor
}

#[test]
#[ignore = "needs xcodebuild"]
fn each_form_is_linked_once_and_only_dynamic_ones_are_embedded() {
    let (vendor, sandbox) = (vendor(), Sandbox::new(&[DEMO, APP].concat(), &[]));
    for (path, text) in SOURCES.iter() {
        sandbox.write(path, text);
    }
    sandbox.write("Third Party/zip/zip.h", vendor.read("zip/zip.h"));
    sandbox.write("Third Party/zip/module.modulemap", "module zip { header \"zip.h\" }\n");
    let wrapped =
        ["Counter.framework", "Pay.framework"].map(|name| vendor.xcframework(&vendor.product(name), None));
    let plain = ["Legacy.framework", "Archive.framework", "libzip.a"].map(|name| vendor.product(name));
    for binary in wrapped.iter().chain(&plain) {
        fs::rename(binary, sandbox.path("Third Party").join(binary.file_name().unwrap())).unwrap();
    }
    generate(&sandbox, &[]);
    sandbox.check_projects();
    sandbox.xcodebuild("Hostless", &["test"]).succeeds();
    sandbox.xcodebuild("Hosted", &["test"]).succeeds();
    assert_eq!(sandbox.launch("App"), "[1, 1, 1] [2, 2, 2] 1 1\n");
    let embedded = ["Legacy.framework", "Pay.framework", "Wrapper.framework"];
    assert_eq!(names_in(&sandbox.product("App.app/Frameworks")), embedded);
    assert_eq!(
        Project::read(&sandbox, "Demo").files("App", "Frameworks"),
        ["Pay.xcframework", "Wrapper.framework", "libzip.a"]
    );
}

#[test]
#[ignore = "needs xcodebuild"]
fn each_platform_links_its_own_binary_of_one_name() {
    let vendor = Sandbox::new(DEMO, &[]);
    let both = "platforms = { ios = '17.0', macos = '14.0' }";
    vendor.append(
        "forge.toml",
        &format!("targets.sdk = {{ product = 'static-library', {both}, sources = ['sdk.c'] }}"),
    );
    vendor.write("sdk.c", "int sdk(int value) { return value; }\n");
    generate(&vendor, &[]);
    let sandbox = Sandbox::new(
        &format!("{DEMO}[targets.App]\nproduct = 'app'\n{both}\nsources = ['main.swift']\n"),
        &[],
    );
    sandbox.write("main.swift", "import sdk\nprint(sdk(VALUE))\n");
    let platforms = [("ios", "iOS Simulator", "Debug-iphonesimulator", 1), ("macos", "macOS", "Debug", 2)];
    for (name, destination, products, value) in platforms {
        vendor.build_for("sdk", destination);
        sandbox.write(
            &format!("{name}/libsdk.a"),
            fs::read(vendor.products(products).join("libsdk.a")).unwrap(),
        );
        sandbox.write(&format!("{name}/sdk.h"), format!("#define VALUE {value}\nint sdk(int value);\n"));
        sandbox.write(&format!("{name}/module.modulemap"), "module sdk { header \"sdk.h\" }\n");
        let keys = format!("library = '{name}/libsdk.a'\nswift-module-map = '{name}/module.modulemap'");
        sandbox
            .append("forge.toml", &format!("[[targets.App.dependencies]]\n{keys}\nplatforms = ['{name}']\n"));
    }
    generate(&sandbox, &[]);
    for (_, destination, products, value) in platforms {
        sandbox.build_for("App", destination);
        assert_eq!(sandbox.execute(&sandbox.products(products).join("App.app"), &[]), format!("{value}\n"));
    }
}

#[test]
fn a_framework_for_one_platform_is_searched_only_there() {
    let manifest = r#"
        [targets.App]
        product = "app"
        platforms = { ios = "17.0", macos = "14.0" }
        sources = ["main.c"]
        dependencies = [
          { framework = "ios/Sdk.framework", platforms = ["ios"] },
          { framework = "mac/Sdk.framework", platforms = ["macos"] },
        ]
    "#;
    let sandbox = Sandbox::new(&[DEMO, manifest].concat(), &["main.c"]);
    for folder in ["ios", "mac"].iter() {
        sandbox.write(&format!("{folder}/Sdk.framework/Sdk"), "!<arch>\n");
    }
    let run = sandbox.forge(&["generate", "--no-open"]).succeeds();
    assert!(!run.stderr.contains("warning"), "{run}");
    let project = Project::read(&sandbox, "Demo");
    let searched = |condition| project.setting("App", &format!("FRAMEWORK_SEARCH_PATHS{condition}"));
    assert_eq!(searched(""), "");
    assert_eq!(searched("[sdk=iphonesimulator*]"), "$(inherited) $(SRCROOT)/ios");
    assert_eq!(searched("[sdk=macosx*]"), "$(inherited) $(SRCROOT)/mac");
}
