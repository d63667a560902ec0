//! App Clips and extensions, and how their code finds resources.

use super::*;

#[test]
fn each_part_has_a_display_name_and_only_the_clip_embeds() {
    let sandbox = generated("extensions");
    for part in ["Clip", "Share", "Intents", "Stickers"] {
        assert_eq!(info_plist(&sandbox, part)["CFBundleDisplayName"], "$(PRODUCT_NAME)", "{part}");
    }
    let project = Project::read(&sandbox, "Parts");
    assert_eq!(project.files("Clip", "Frameworks"), ["AppClip.framework", "Kit.framework"]);
    let embedding =
        project.all("PBXCopyFilesBuildPhase").into_iter().filter(|phase| phase["name"] == "Embed Frameworks");
    assert_eq!(embedding.count(), ["App", "Clip"].len());
}

#[test]
fn a_new_member_of_a_buildable_folder_changes_hashes_but_no_project() {
    let sandbox = generated("extensions");
    let add = |file| sandbox.rehashed_by(|_| sandbox.write(file, "// new\n"));
    assert_eq!(add("Modules/Synced/New.swift"), ["ModulesTests", "Synced"]);
    sandbox.forge(&["generate", "--check"]).succeeds();
    assert_eq!(add("Modules/Synced/Texts/new.txt"), ["ModulesTests", "Modules_Synced", "Synced"]);
}

#[test]
fn a_core_ml_model_gives_classes_to_its_owner_alone() {
    let manifest = "targets.Vision = { product = 'static-library', sources = ['Vision'] }";
    let project = Project::read(&demo(manifest, &["Vision/See.swift", "Vision/Net.mlmodel"]), "Demo");
    assert_eq!(project.files("Vision", "Sources"), ["ForgeBundle+Vision.swift", "Net.mlmodel", "See.swift"]);
    assert_eq!(project.files("Demo_Vision", "Sources"), ["Net.mlmodel"]);
    assert_eq!(project.setting("Demo_Vision", "COREML_CODEGEN_LANGUAGE"), "None");
    assert_eq!(project.setting("Vision", "COREML_CODEGEN_LANGUAGE"), "");
    assert_eq!(project.setting("Vision", "COREML_COMPILER_CONTAINER"), "swift-package");
}

#[test]
#[ignore = "needs xcodebuild"]
fn resources_are_found_from_the_app_its_parts_and_a_test() {
    let sandbox = generated("extensions");
    sandbox.check_projects();
    sandbox.xcodebuild("Parts-Workspace", &["test"]).succeeds();
    let products = [
        "Kit.framework",
        "Modules_Artwork.bundle",
        "Modules_Inner.bundle",
        "Modules_Synced.bundle",
        "Synced.framework",
    ];
    for product in products {
        store(&sandbox, product.split_once('.').unwrap().0, &sandbox.product(product));
    }
    store(&sandbox, "Inner", &sandbox.product("libInner.a"));
    check_app(&sandbox, "from source");

    let binaries = ["Inner", "Kit", "Modules_Artwork", "Modules_Inner", "Modules_Synced", "Synced"];
    assert_eq!(generate(&sandbox, &["App"]), binaries);
    sandbox.check_projects();
    sandbox.build("App");
    check_app(&sandbox, "from the cache");
}

/// Moves the app away from the products folder, so that it has only what it carries, and runs it.
fn check_app(sandbox: &Sandbox, folder: &str) {
    let app = sandbox.home.join(folder).join("App.app");
    std::fs::create_dir(app.parent().unwrap()).unwrap();
    std::fs::rename(sandbox.product("App.app"), &app).unwrap();
    sandbox.clean();

    assert_eq!(sandbox.execute(&app, &[]), "app kit inner synced\n");
    assert!(app.join("Modules_Artwork.bundle/artwork.txt").exists());
    assert_eq!(names_in(&app.join("Frameworks")), ["Kit.framework"]);
    let parts = [
        ("AppClips/Clip.app", "kit inner\n"),
        ("PlugIns/Share.appex", "share kit inner synced\n"),
        ("PlugIns/Stickers.appex", "kit inner\n"),
        ("Extensions/Intents.appex", "kit inner\n"),
    ];
    for (part, output) in parts {
        assert!(app.join(part).join("Info.plist").exists(), "{part}");
        if PARTS_RUN_ALONE {
            assert_eq!(sandbox.execute(&app.join(part), &[]), output, "{part}");
        }
    }
}
