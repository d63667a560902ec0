//! What is built for which destination, and what its entry holds.

use super::*;

fn files_in(folder: PathBuf) -> Vec<String> {
    let walk = walkdir::WalkDir::new(&folder).sort_by_file_name().into_iter().map(Result::unwrap);
    let leaves =
        walk.filter(|item| item.path().read_dir().map_or(true, |mut inside| inside.next().is_none()));
    leaves.map(|item| item.path().strip_prefix(&folder).unwrap().display().to_string()).collect()
}

#[test]
fn each_target_is_built_for_its_own_devices_and_simulators() {
    let manifest = r#"
        [targets]
        Wide = { platforms = { ios = "17.0", maccatalyst = "17.0", macos = "14.0", tvos = "17.0" } }
        Phone = { platforms = { ios = "17.0" }, dependencies = ["Wide"] }
    "#;
    let sandbox = workspace(manifest, &["Wide", "Phone"]);
    sandbox.hooked(WARM, "").succeeds();
    let expected = [
        "iOS: Phone.framework Wide.framework",
        "iOS Simulator: Phone.framework Wide.framework",
        "macOS,variant=Mac Catalyst: Wide.framework",
        "macOS: Wide.framework",
        "tvOS: Wide.framework",
        "tvOS Simulator: Wide.framework",
    ];
    assert_eq!(sandbox.builds(), expected);
    let slices = |name| files_in(entry(&sandbox, name).join("files")).len() - 1;
    assert_eq!((slices("Wide"), slices("Phone")), (6, 2));
}

#[test]
fn a_library_keeps_its_module_and_public_headers() {
    let manifest = r#"
        [targets.Lib]
        product = "static-library"
        headers = { public = ["Lib/include/**"], project = ["Lib/own.h"] }
    "#;
    let sandbox = workspace(manifest, &["Lib"]);
    for name in ["include/a.h", "include/deep/a.h", "own.h"] {
        sandbox.write(&format!("Lib/{name}"), "");
    }
    sandbox.hooked(WARM, "").succeeds();
    let slice = entry(&sandbox, "Lib").join("files/Lib.xcframework/Debug");
    assert_eq!(files_in(slice), ["Headers/a.h", "Headers/deep/a.h", "Lib.swiftmodule", "libLib.a"]);
}

#[test]
fn a_macro_is_built_once_for_the_mac_before_its_users() {
    let manifest = r#"
        [targets]
        Plugin = { product = "macro" }
        User = { platforms = { ios = "17.0" }, dependencies = ["Plugin"] }
    "#;
    let sandbox = workspace(manifest, &["Plugin", "User"]);
    sandbox.hooked(WARM, "").succeeds();
    assert_eq!(sandbox.builds(), ["macOS: Plugin", "iOS: User.framework", "iOS Simulator: User.framework"]);
    assert_eq!(files_in(entry(&sandbox, "Plugin").join("files")), ["Plugin.macro"]);
}

fn with_resource(platforms: &str, resource: &str) -> Sandbox {
    let manifest = format!("[targets.Kit]\nplatforms = {{ {platforms} }}\nresources = [\"Resources/*\"]\n");
    let sandbox = workspace(&manifest, &["Kit"]);
    sandbox.write(&format!("Resources/{resource}"), "{}");
    sandbox
}

#[test]
fn a_bundle_that_serves_everywhere_is_the_devices() {
    let cases = [("ios = '17.0'", "A.xcassets/Contents.json"), ("ios = '17.0', tvos = '17.0'", "a.json")];
    for (platforms, resource) in cases {
        let sandbox = with_resource(platforms, resource);
        sandbox.hooked(WARM, "").succeeds();
        let built_for =
            fs::read_to_string(entry(&sandbox, "W_Kit").join("files/W_Kit.bundle/W_Kit")).unwrap();
        assert!(built_for.ends_with("platform=iOS"), "{built_for}");
    }
}

#[test]
fn a_bundle_that_differs_by_destination_stays_source_without_its_owner() {
    let cases = [
        ("ios = '17.0', macos = '14.0'", "a.json"),
        ("ios = '17.0', tvos = '17.0'", "A.xcassets/Contents.json"),
        ("ios = '17.0'", "a.metal"),
    ];
    for (platforms, resource) in cases {
        let sandbox = with_resource(platforms, resource);
        sandbox.hooked(WARM, "").succeeds().says("W_Kit is not warmed: Xcode builds this bundle differently");
        assert_eq!(entry_count(&sandbox), 1);
        assert_eq!(sandbox.generated(&["--cache-profile", "all-possible"], "binaries"), "Kit");
    }
}

#[test]
fn a_target_that_copies_outside_its_product_stays_source() {
    let manifest =
        "[targets.Kit]\ncopy-files = [{ name = 'H', destination = 'products', files = ['a.h'] }]\n";
    let sandbox = workspace(manifest, &["Kit"]);
    sandbox.write("a.h", "");
    sandbox.hooked(WARM, "").succeeds().says("Kit is not warmed: it writes files outside its product");
    assert_eq!(entry_count(&sandbox), 0);
}

#[test]
fn a_product_that_an_xcconfig_renames_keeps_that_name() {
    let sandbox = workspace("[targets.Kit]\nconfigurations.Debug.xcconfig = 'a.xcconfig'\n", &["Kit"]);
    sandbox.write("a.xcconfig", "PRODUCT_NAME = $(TARGET_NAME)Beta\n");
    let hook = r#"cd "$folder"; mv Kit*.framework new; mv new/* new/x; mv new/x new/KitBeta; mv new KitBeta.framework"#;
    sandbox.hooked(WARM, hook).succeeds();
    assert_eq!(
        files_in(entry(&sandbox, "Kit").join("files/Kit.xcframework/Debug")),
        ["KitBeta.framework/KitBeta"]
    );

    // Only Xcode knows this name.
    sandbox.write("a.xcconfig", "PRODUCT_NAME = $(TARGET_NAME)$(FLAVOUR)\n");
    sandbox.hooked(WARM, hook).fails().says("did not name the product of Kit");

    let settings = r#"[{"target": "Kit", "buildSettings": {"FULL_PRODUCT_NAME": "KitBeta.framework"}}]"#;
    sandbox.run(sandbox.faked(WARM).env("HOOK", hook).env("SETTINGS", settings)).succeeds();
    let slice = entry(&sandbox, "Kit").join("files/Kit.xcframework/Debug");
    assert_eq!(files_in(slice), ["KitBeta.framework/KitBeta"]);
}

#[test]
fn packages_that_xcode_resolves_keep_the_users_pins() {
    let manifest = r#"
        [targets.Kit]
        dependencies = [{ package = "Tool" }]

        [packages.Tool]
        url = "https://example.com/tool.git"
        from = "1.0.0"
    "#;
    let sandbox = workspace(manifest, &["Kit"]);
    sandbox.hooked(WARM, "").succeeds().says("Kit is not warmed: it uses Tool");

    let pins = r#"{"version": 2, "pins": [{"identity": "tool", "kind": "remoteSourceControl",
        "location": "https://example.com/tool.git", "state": {"revision": "abc", "version": "1.0.0"}}]}"#;
    sandbox.write("W.xcworkspace/xcshareddata/swiftpm/Package.resolved", pins);
    sandbox.hooked(WARM, r#"cp "$workspace/xcshareddata/swiftpm/Package.resolved" ../seen"#).succeeds();
    assert_eq!(sandbox.read("../seen"), pins);
    assert!(sandbox.calls()[0].contains("|-onlyUsePackageVersionsFromResolvedFile|"));
}
