//! A cached target gives its dependents all that its source did, or it stays source.

use super::*;

const BINARIES: &[&str] = &["generate", "--no-open", "--cache-profile", "all-possible"];

fn reason(sandbox: &Sandbox, name: &str) -> String {
    let status =
        sandbox.forge(&["cache", "status", "--cache-profile", "all-possible", "--json"]).succeeds().json();
    let found = status["targets"].as_array().unwrap().iter().find(|target| target["name"] == name).unwrap();
    found["reason"].as_str().unwrap().to_owned()
}

/// A static xcframework. Each slice is a platform, a variant and its architectures.
fn write_xcframework(sandbox: &Sandbox, name: &str, slices: &[(&str, &str, &[&str])]) {
    let mut listed = String::new();
    for (platform, variant, architectures) in slices {
        let pairs = [
            ("LibraryIdentifier", format!("{platform}-{variant}")),
            ("LibraryPath", format!("{name}.framework")),
            ("SupportedPlatform", platform.to_string()),
            ("SupportedPlatformVariant", variant.to_string()),
        ];
        let keys = pairs.map(|(key, value)| format!("<key>{key}</key><string>{value}</string>")).concat();
        let names = architectures.join("</string><string>");
        listed += &format!(
            "<dict>{keys}<key>SupportedArchitectures</key><array><string>{names}</string></array></dict>"
        );
        sandbox
            .write(&format!("{name}.xcframework/{platform}-{variant}/{name}.framework/{name}"), "!<arch>\n");
    }
    let info = format!("<plist><dict><key>AvailableLibraries</key><array>{listed}</array></dict></plist>");
    sandbox.write(&format!("{name}.xcframework/Info.plist"), info);
}

/// The header of a Mach-O object file.
fn mach_o(architecture: &str) -> Vec<u8> {
    let cpu = if architecture == "arm64" { 0x0100_000c } else { 0x0100_0007 };
    [0xfeed_facf_u32, cpu, 0, 1, 0, 0, 0, 0].iter().flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn dependents_get_the_search_paths_of_a_cached_module() {
    let sandbox = chain();
    let settings = r#"Base.settings = { SWIFT_INCLUDE_PATHS = "$(SRCROOT)/Shim $(DERIVED_FILE_DIR)/Own",
        OTHER_SWIFT_FLAGS = "-F $(SDKROOT)/Extra -Xcc -IOnlyClang" }"#;
    let in_release = r#"Base.configurations.Release.settings.FRAMEWORK_SEARCH_PATHS = "Vendor""#;
    sandbox.edit("forge.toml", "Base = {}", &format!("{}\n{in_release}", settings.replace('\n', " ")));
    sandbox.hooked(WARM, "").succeeds();
    sandbox.forge(BINARIES).succeeds().says("1 from source");
    let project = sandbox.read("W.xcodeproj/project.pbxproj");
    for passed_on in ["$(SRCROOT)/Shim", "$(SDKROOT)/Extra", "$(SRCROOT)/Vendor"] {
        assert!(project.contains(passed_on), "{passed_on} in\n{project}");
    }
    assert!(!project.contains("/Own") && !project.contains("OnlyClang"), "{project}");
}

#[test]
#[ignore = "needs xcodebuild"]
fn a_cached_module_finds_the_c_module_on_its_own_search_path() {
    let manifest = r#"
        [targets]
        Tool = { product = "command-line-tool", dependencies = ["Kit"] }
        Kit = { settings = { SWIFT_INCLUDE_PATHS = "$(SRCROOT)/Shim" } }
    "#;
    let sandbox = Sandbox::new(&[HEAD, manifest].concat(), &[]);
    sandbox.write("Shim/module.modulemap", "module Shim { header \"shim.h\" }\n");
    sandbox.write("Shim/shim.h", "#define ANSWER 42\n");
    sandbox.write("Kit/a.swift", "import Shim\npublic let answer = ANSWER\n");
    sandbox.write("Tool/main.swift", "import Kit\nprint(answer)\n");
    sandbox.forge(WARM).succeeds();
    sandbox.forge(BINARIES).succeeds();
    assert_eq!(sandbox.build_for("Tool", "macOS").compiled(&["Kit"]), [""; 0]);
    assert_eq!(sandbox.execute(&sandbox.products("Debug").join("Tool"), &[]), "42\n");
}

#[test]
fn a_target_with_app_intents_stays_source() {
    for place in ["Middle.appintents", "Middle.framework"] {
        let sandbox = chain();
        let hook = format!(
            r#"cd "$folder"; mkdir -p {place}/Metadata.appintents; : > {place}/Metadata.appintents/extract.actionsdata"#
        );
        sandbox.hooked(WARM, &hook).succeeds().says("Middle will stay source: it has App Intents");
        assert_eq!(
            [reason(&sandbox, "Middle"), reason(&sandbox, "Top")],
            ["app-intents", "source-dependency"]
        );
        sandbox.hooked(WARM, "").succeeds().says("0 built");
    }
}

#[test]
fn a_plug_in_that_embeds_code_stays_source() {
    let manifest = r#"
        [targets]
        App = { product = "app", dependencies = ["Plug", "Plain"] }
        Plug = { product = "bundle", dependencies = ["Kit"] }
        Plain = { product = "bundle" }
        Kit = { product = "framework" }
    "#;
    let sandbox = workspace(manifest, &["App", "Plug", "Plain", "Kit"]);
    assert_eq!([reason(&sandbox, "Plug"), reason(&sandbox, "Plain")], ["embeds-code", "miss"]);
}

#[test]
fn an_architecture_that_a_vendor_lacks_is_left_out_of_its_dependents() {
    let manifest = r#"
        [targets]
        Kit = { platforms = { ios = "17.0" }, dependencies = [{ xcframework = "Core.xcframework" }] }
        Feature = { platforms = { ios = "17.0" }, dependencies = ["Kit"] }
        Free = { platforms = { ios = "17.0" } }
        Mac = { dependencies = [{ library = "libold.a", public-headers = "Free" }] }
    "#;
    let sandbox = workspace(manifest, &["Kit", "Feature", "Free", "Mac"]);
    write_xcframework(&sandbox, "Core", &[("ios", "", &["arm64"]), ("ios", "simulator", &["arm64"])]);
    sandbox.write("libold.a", mach_o("x86_64"));
    let hook =
        r#"cat "$workspace"/../projects/*/*/project.pbxproj | grep -c EXCLUDED_ARCHS >> ../counts; true"#;
    let run = sandbox.hooked(WARM, hook).succeeds();
    let run =
        run.says("Core.xcframework lacks x86_64 for iOS Simulator, so that is left out of Feature, Kit\n");
    run.says("libold.a lacks arm64 for macOS, so that is left out of Mac\n");
    // Once in each of two configurations.
    assert_eq!(sandbox.read("../counts"), "0\n4\n2\n");
}

#[test]
fn storing_by_hand_refuses_a_missing_platform_and_reports_smaller_gaps() {
    let sandbox = workspace("[targets]\nKit = { platforms = { ios = '17.0' } }", &["Kit"]);
    let store = || sandbox.forge(&["cache", "store", "Kit", "Kit.xcframework"]);
    write_xcframework(&sandbox, "Kit", &[("tvos", "", &["arm64"])]);
    store().fails().says("has no slice for ios");
    assert_eq!(entry_count(&sandbox), 0);
    write_xcframework(&sandbox, "Kit", &[("ios", "simulator", &["arm64"])]);
    store().succeeds().says("no code for iOS, iOS Simulator on x86_64");
}

#[test]
fn a_foreign_binary_from_the_other_kind_of_mac_is_reported() {
    let sandbox = super::foreign::with_earlier_output();
    let (own, other) = if cfg!(target_arch = "aarch64") { ("arm64", "x86_64") } else { ("x86_64", "arm64") };
    for architecture in [other, own] {
        sandbox.write("../libnative.a", mach_o(architecture));
        sandbox.forge(&["cache", "store", "Native", "../libnative.a"]).succeeds();
        let said = sandbox.forge(&["generate", "--no-open"]).succeeds().stderr;
        assert_eq!(said.contains(&format!("'Native' lacks {own}")), architecture == other, "{said}");
    }
}
