//! The forms that a scratch folder takes, and what they mean for hashes.

use std::time::{Duration, SystemTime};

use super::*;

fn project(sandbox: &Sandbox, name: &str) -> String {
    generate(sandbox).succeeds();
    sandbox.read(&format!("Derived/Packages/{name}/{name}.xcodeproj/project.pbxproj"))
}

#[test]
fn a_moved_checkout_keeps_its_install_and_its_hashes() {
    let mut sandbox = installed();
    let (old, before) = (sandbox.root.clone(), hashes(&sandbox));
    sandbox.move_to("other/deeper/place");
    // SwiftPM's state still names the old place, where another checkout now is.
    add_package(&sandbox, "Other", &old.join("Kits/Near").to_string_lossy());
    assert_eq!(hashes(&sandbox), before);
    assert!(!project(&sandbox, "Near").contains("My App"));
}

#[test]
fn a_copied_checkout_never_uses_a_local_package_of_the_original() {
    for resolved_since in [false, true] {
        let mut sandbox = installed();
        let original = sandbox.root.clone();
        if resolved_since {
            sandbox.append(STATE, "\n");
        }
        sandbox.root = sandbox.home.join("copy");
        let mut copy = std::process::Command::new("cp");
        sandbox.run(copy.arg("-R").arg(original).arg(&sandbox.root)).succeeds();
        assert!(!project(&sandbox, "Near").contains("My App"));
        std::fs::rename(sandbox.path("Kits"), sandbox.path("Moved")).unwrap();
        generate(&sandbox).fails().says("'near' is missing from 'Kits/Near'").says("run `forge install`");
    }
}

#[test]
fn the_name_of_a_checkout_that_is_itself_a_package_is_in_no_hash() {
    let mut sandbox = resolved();
    let [first, second] = ["first", "second"].map(|checkout| {
        sandbox.move_to(&format!("{checkout}/Example"));
        add_package(&sandbox, "Near", "..");
        let mut around = near(json!("../.."));
        around["packageRef"]["identity"] = json!(checkout);
        write_state(&sandbox, 6, json!({ "dependencies": [far("1"), around] }));
        install(&sandbox, &[]).succeeds();
        hashes(&sandbox)
    });
    assert_eq!(first, second);
}

#[test]
fn a_pin_stands_for_the_files_of_a_remote_package_only() {
    let sandbox = installed();
    let before = hashes(&sandbox);
    sandbox.append(".build/checkouts/Far/Sources/Far/Far.swift", "// edited");
    sandbox.append("Kits/Near/Sources/Near/Near.swift", "// edited");
    assert_eq!(changed(&sandbox, &before), ["Near"]);

    let before = hashes(&sandbox);
    sandbox.edit(STATE, "1111", "2222");
    install(&sandbox, &[]).succeeds();
    assert_eq!(changed(&sandbox, &before), ["Far"]);

    let before = hashes(&sandbox);
    sandbox.append("forge.toml", "[external.target-settings.Far]\nA = 1\n");
    assert_eq!(changed(&sandbox, &before), ["Far"]);
}

#[test]
fn every_kind_of_dependency_is_found_in_its_place() {
    let checkout = || far("1")["state"].clone();
    let download = json!({ "name": "registryDownload", "version": "1.0.0" });
    let at = |name: &str, path: Value| json!({ "name": name, "path": path });
    for (version, kind, state, folder, pinned) in [
        (5, "localSourceControl", checkout(), ".build/checkouts/a/b", true),
        (7, "registry", download, ".build/registry/downloads/a/b", true),
        (6, "remoteSourceControl", at("edited", Value::Null), "Packages/a/b", false),
        (6, "remoteSourceControl", at("edited", json!("../../Fork")), "../Fork", false),
        (7, "registry", at("custom", json!("custom/Far")), ".build/custom/Far", false),
    ] {
        let sandbox = resolved();
        add_package(&sandbox, "Far", folder);
        let dependencies = [dependency("Far", kind, state, "a/b"), near(json!("../Kits/Near"))];
        write_state(&sandbox, version, json!({ "dependencies": dependencies }));
        install(&sandbox, &[]).succeeds();
        assert!(project(&sandbox, "Far").contains(folder), "{folder}");
        let before = hashes(&sandbox);
        sandbox.append(&format!("{folder}/Sources/Far/Far.swift"), "// edited");
        assert_eq!(changed(&sandbox, &before).is_empty(), pinned, "{folder}");
    }
}

#[test]
fn a_checkout_that_links_into_a_global_cache_is_not_followed() {
    let sandbox = installed();
    let (before, global) = (hashes(&sandbox), sandbox.home.join("global"));
    std::fs::rename(sandbox.path(".build/checkouts/Far"), &global).unwrap();
    sandbox.symlink(".build/checkouts/Far", global.to_str().unwrap());
    assert!(!project(&sandbox, "Far").contains("global"));
    assert_eq!(hashes(&sandbox), before);

    // Once that cache is emptied, the link must make way for a new checkout.
    std::fs::remove_dir_all(global).unwrap();
    generate(&sandbox).fails().says("'far' is missing").says("run `forge install`");
    install(&sandbox, &[]);
    assert!(!sandbox.exists(".build/checkouts/Far"));
}

/// As swifterpm leaves it: schema 1 with absolute paths, any other with relative ones.
fn indexed(schema: u32) -> Sandbox {
    let sandbox = resolved();
    let spell = |path: &str| if schema == 1 { json!(sandbox.path(".build").join(path)) } else { json!(path) };
    let entry = |identity: &str, folder: &str, revision: Value| {
        let dump = format!("swifterpm/package-info/{identity}.json");
        sandbox.write(&format!(".build/{dump}"), sandbox.read(&format!(".build/{folder}/dump.json")));
        json!({
            "identity": identity,
            "revision": revision,
            "package_path": spell(folder),
            "package_info_path": spell(&dump),
        })
    };
    let packages = [entry("far", "checkouts/Far", json!("1111")), entry("near", "../Kits/Near", Value::Null)];
    let index =
        json!({ "schema_version": schema, "root": entry("root", "..", Value::Null), "packages": packages });
    sandbox.write(".build/swifterpm/package-info/index.json", index.to_string());
    sandbox.edit(STATE, sandbox.root.to_str().unwrap(), "..");
    sandbox
}

fn set_age(sandbox: &Sandbox, file: &str, time: SystemTime) {
    std::fs::File::open(sandbox.path(file)).unwrap().set_modified(time).unwrap();
}

#[test]
fn swifterpms_index_takes_the_place_of_an_install() {
    let expected = hashes(&installed());
    assert_eq!(hashes(&indexed(1)), expected);
    let mut sandbox = indexed(2);
    sandbox.move_to("other/place");
    assert_eq!(hashes(&sandbox), expected);
    generate(&indexed(3)).fails().says("not installed");
}

#[test]
fn an_index_with_absolute_paths_never_leads_into_another_checkout() {
    let mut sandbox = indexed(1);
    let (before, old_place) = (hashes(&sandbox), sandbox.path("Kits/Near"));
    sandbox.edit(STATE, "../Kits/Near", old_place.to_str().unwrap());
    sandbox.move_to("other/place");
    add_package(&sandbox, "Near", old_place.to_str().unwrap());
    assert_eq!(hashes(&sandbox), before);
    sandbox.append("Kits/Near/Sources/Near/Near.swift", "// edited");
    assert_eq!(changed(&sandbox, &before), ["Near"]);
}

#[test]
fn a_stale_entry_of_the_index_does_not_count() {
    let sandbox = indexed(2);
    set_age(&sandbox, "Kits/Near/Package.swift", SystemTime::now() + Duration::from_secs(60));
    generate(&sandbox).fails().says("Kits/Near/Package.swift has changed");

    let sandbox = indexed(2);
    sandbox.edit(STATE, "1111", "2222");
    generate(&sandbox).fails().says("another version");

    // After an install, contents decide, whatever the times say.
    install(&sandbox, &[]).succeeds();
    sandbox.append("Package.swift", "// edited");
    set_age(&sandbox, "Package.swift", SystemTime::UNIX_EPOCH);
    generate(&sandbox).fails().says("Package.swift has changed");
}

const ARTIFACT: &str = ".build/artifacts/far/Pay/Pay.xcframework";

/// Far's product is an archive, which another machine unpacked, and a C target of the same name.
fn with_artifact() -> Sandbox {
    let sandbox = resolved();
    let mut far_dump = dump("Far", "/ci");
    far_dump["products"][0]["targets"] = json!(["Binary", "Pay"]);
    far_dump["targets"] =
        json!([{ "name": "Binary", "type": "binary" }, { "name": "Pay", "type": "regular" }]);
    sandbox.write(".build/checkouts/Far/dump.json", far_dump.to_string());
    sandbox.write(".build/checkouts/Far/Sources/Pay/empty.c", "");
    let slice = "<key>LibraryIdentifier</key><string>ios</string><key>LibraryPath</key><string>libPay.a</string>\
        <key>SupportedPlatform</key><string>ios</string><key>SupportedArchitectures</key><array><string>arm64</string></array>";
    let plist = format!(
        "<plist><dict><key>AvailableLibraries</key><array><dict>{slice}</dict></array></dict></plist>"
    );
    sandbox.write(&format!("{ARTIFACT}/Info.plist"), plist);
    sandbox.write(&format!("{ARTIFACT}/ios/libPay.a"), "!<arch>\n");
    let artifact = json!({
        "packageRef": far("1")["packageRef"], "targetName": "Binary", "path": format!("/ci/app/{ARTIFACT}"),
        "kind": { "xcframework": {} }, "source": { "type": "remote", "url": "unused", "checksum": "00" },
    });
    let dependencies = [far("1"), near(json!("../Kits/Near"))];
    write_state(
        &sandbox,
        7,
        json!({ "dependencies": dependencies, "artifacts": [artifact], "prebuilts": [] }),
    );
    install(&sandbox, &[]).succeeds();
    sandbox
}

#[test]
fn an_artifact_is_linked_from_this_scratch_folder() {
    let sandbox = with_artifact();
    assert!(!project(&sandbox, "Far").contains("PayWrapper"));
    let app = sandbox.read("Shop.xcodeproj/project.pbxproj");
    assert!(app.contains("Pay.xcframework in Frameworks") && !app.contains("/ci/"), "{app}");
}

#[test]
fn a_target_gives_way_to_a_framework_of_its_name_inside_an_artifact() {
    let sandbox = with_artifact();
    sandbox.edit(&format!("{ARTIFACT}/Info.plist"), "libPay.a", "Pay.framework");
    sandbox.write(&format!("{ARTIFACT}/ios/Pay.framework/Pay"), "!<arch>\n");
    assert!(project(&sandbox, "Far").contains("PayWrapper.framework"));
}

#[test]
fn a_local_archive_that_has_changed_asks_for_an_install() {
    const SHA256_OF_ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    let sandbox = with_artifact();
    let mut near_dump = dump("Near", "/ci");
    near_dump["targets"] = json!([{ "name": "Near", "type": "binary", "path": "Near.zip" }]);
    sandbox.write("Kits/Near/dump.json", near_dump.to_string());
    sandbox.append("Kits/Near/Package.swift", "// now a binary");
    sandbox.write("Kits/Near/Near.zip", "abc");
    sandbox.edit("forge.toml", r#"{ external = "Far" }, "#, "");
    let package = near(json!("../Kits/Near"));
    let artifact = json!({
        "packageRef": package["packageRef"], "targetName": "Near", "path": format!("../{ARTIFACT}"),
        "source": { "type": "local", "checksum": SHA256_OF_ABC },
    });
    write_state(&sandbox, 6, json!({ "dependencies": [far("1"), package], "artifacts": [artifact] }));
    install(&sandbox, &[]).succeeds();
    generate(&sandbox).succeeds();
    sandbox.write("Kits/Near/Near.zip", "abd");
    generate(&sandbox).fails().says("'Kits/Near/Near.zip' has changed").says("run `forge install`");
}

#[test]
fn a_dangling_artifact_is_fetched_again() {
    let sandbox = with_artifact();
    std::fs::remove_dir_all(sandbox.path(ARTIFACT)).unwrap();
    sandbox.symlink(ARTIFACT, "evicted");
    generate(&sandbox).fails().says("Pay.xcframework' is a link to nothing").says("run `forge install`");
    install(&sandbox, &[]).succeeds();
    assert!(!sandbox.exists(ARTIFACT) && !sandbox.read(STATE).contains("Pay.xcframework"));
}

#[test]
fn a_macro_links_the_prebuilt_library_of_this_scratch_folder() {
    let mut sandbox = resolved();
    sandbox.edit("forge.toml", r#"{ external = "Far" }, "#, "");
    let mut near_dump = dump("Near", "/ci");
    near_dump["targets"] = json!([
        { "name": "Near", "type": "regular", "dependencies": [{ "byName": ["Macros", null] }] },
        { "name": "Macros", "type": "macro", "dependencies": [{ "product": ["Far", "far", null, null] }] },
    ]);
    sandbox.write("Kits/Near/dump.json", near_dump.to_string());
    sandbox.write("Kits/Near/Sources/Macros/Plugin.swift", "");
    sandbox.write(".build/prebuilts/far/1/lib/libSupport.a", "!<arch>\n");
    sandbox.write(".build/prebuilts/far/1/Modules/Far.swiftmodule", "");
    sandbox.write(".build/checkouts/Far/include/shims.h", "");
    let prebuilt = json!({
        "identity": "far", "version": "1.0.0", "libraryName": "Support", "path": "/ci/.build/prebuilts/far/1",
        "checkoutPath": "checkouts/Far", "products": ["Far"], "includePath": ["include"], "cModules": [],
    });
    let dependencies = [far("1"), near(json!("../Kits/Near"))];
    write_state(&sandbox, 7, json!({ "dependencies": dependencies, "prebuilts": [prebuilt] }));
    install(&sandbox, &[]).succeeds();
    let near = project(&sandbox, "Near");
    for expected in
        ["libSupport.a in Frameworks", ".build/prebuilts/far/1/Modules", ".build/checkouts/Far/include"]
    {
        assert!(near.contains(expected), "{expected} in {near}");
    }
    assert!(!sandbox.exists("Derived/Packages/Far"));
    assert!(!sandbox.read("Shop.xcodeproj/project.pbxproj").contains("checkouts"));
    let before = hashes(&sandbox);
    sandbox.move_to("other/place");
    assert_eq!(hashes(&sandbox), before);
}
