//! `forge generate`: its summary, and the files it finds.

mod files;
mod shapes;
mod shortcut;

use insta::assert_snapshot;

use crate::support::Sandbox;

#[test]
fn the_summary_says_what_was_done() {
    let shop = Sandbox::fixture("shop");
    let runs = [(); 2].map(|()| shop.forge(&["generate", "--cache-profile", "ci"]).to_string());
    assert_snapshot!(runs.join("\n"));
    assert_snapshot!("as_json", shop.forge(&["generate", "Core", "--json"]).succeeds().stdout);
}

#[test]
fn timings_name_each_phase() {
    let run = Sandbox::fixture("shop").forge(&["generate", "--timings", "--json"]).succeeds();
    let summary = run.json();
    let phases: Vec<&str> =
        summary["timings"].as_array().unwrap().iter().map(|lap| lap["phase"].as_str().unwrap()).collect();
    assert_eq!(
        phases,
        [
            "load",
            "link and lint",
            "hash",
            "look up",
            "foreign builds",
            "stamp",
            "map",
            "render",
            "write",
            "remember"
        ]
    );
    assert!(phases.iter().all(|phase| run.stderr.contains(&format!("\n  {phase} "))));
}

#[test]
fn a_missing_xcframework_is_built_unless_it_is_pruned() {
    let manifest = r#"
        [foreign-builds.Rust]
        script = 'echo "$CONFIGURATION in ${SRCROOT##*/}" >> runs; exit 3'
        output = { xcframework = "Rust.xcframework" }
        cache-inputs = [{ file = "a.swift" }]
        [targets]
        App = { product = "app", sources = ["a.swift"], dependencies = ["Rust"] }
        Kit = { product = "framework", sources = ["a.swift"] }
    "#;
    let sandbox = Sandbox::with_targets(manifest, &["a.swift"]);
    sandbox.forge(&["generate", "Kit"]).succeeds();
    sandbox.forge(&["generate", "--check"]).fails();
    assert!(!sandbox.exists("runs"));
    sandbox
        .forge(&["generate", "-c", "Release"])
        .fails()
        .says("the foreign build 'Rust' failed (exit status: 3)");
    assert_eq!(sandbox.read("runs"), "Release in [Client] My App\n");
    sandbox.edit("forge.toml", "exit 3", "exit 0");
    sandbox.forge(&["generate"]).fails().says("did not make 'Rust.xcframework'");
}

#[test]
fn open_hands_the_workspace_to_the_system() {
    let sandbox = Sandbox::with_targets("[targets.App]\nproduct = \"app\"\n", &[]);
    for opener in ["open", "xdg-open"] {
        sandbox.write_executable(&format!("../bin/{opener}"), "#!/bin/sh\necho \"$1\" >> opened\n");
    }
    for flags in [&[][..], &["--open", "--no-open"], &["--open"]] {
        sandbox
            .run(
                sandbox
                    .command(&[&["generate"], flags].concat())
                    .env("PATH", sandbox.home.join("bin"))
                    .env_remove("DEVELOPER_DIR"),
            )
            .succeeds();
    }
    assert_eq!(sandbox.mask(&sandbox.read("opened")), "[ROOT]/W.xcworkspace\n");
}

#[test]
fn open_starts_the_selected_xcode() {
    let sandbox = Sandbox::with_targets("[targets.App]\nproduct = \"app\"\n", &[]);
    sandbox.write_executable("../bin/open", "#!/bin/sh\necho \"$1 $2\" >> opened\n");
    sandbox
        .write_executable("../bin/xcode-select", "#!/bin/sh\necho '/Apps/Xcode 16.app/Contents/Developer'\n");
    for chosen in ["", "/Apps/Beta.app"] {
        let mut command = sandbox.command(&["generate", "--open"]);
        sandbox.run(command.env("PATH", sandbox.home.join("bin")).env("DEVELOPER_DIR", chosen)).succeeds();
    }
    assert_eq!(sandbox.read("opened"), "-a /Apps/Xcode 16.app\n-a /Apps/Beta.app\n");
}

#[test]
fn an_app_icon_is_named_only_if_there_is_one() {
    let sandbox = Sandbox::with_targets(
        "[targets.App]\nproduct = \"app\"\nbuildable-folders = [\"App\"]\n",
        &["App/A.xcassets/Logo.imageset/a"],
    );
    let names_icon = || {
        sandbox.forge(&["generate"]).succeeds();
        sandbox.read("W.xcodeproj/project.pbxproj").contains("ASSETCATALOG_COMPILER_APPICON_NAME = AppIcon;")
    };
    assert!(!names_icon());
    sandbox.write("App/A.xcassets/Icons/AppIcon.appiconset/Contents.json", "{}");
    assert!(names_icon());
    sandbox.edit("forge.toml", "ios =", "tvos =");
    sandbox.write("App/A.xcassets/App Icon & Top Shelf Image.brandassets/Contents.json", "{}");
    assert!(!names_icon());
    assert!(
        sandbox
            .read("W.xcodeproj/project.pbxproj")
            .contains("APPICON_NAME = \"App Icon & Top Shelf Image\";")
    );
}

#[test]
fn known_regions_join_those_of_lproj_folders() {
    let manifest =
        "[project]\nknown-regions = [\"ja\"]\n[targets.App]\nproduct = \"app\"\nresources = [\"R\"]\n";
    let sandbox = Sandbox::with_targets(manifest, &["R/fr.lproj/a.strings"]);
    sandbox.forge(&["generate"]).succeeds();
    let project: String = sandbox.read("W.xcodeproj/project.pbxproj").split_whitespace().collect();
    assert!(project.contains("knownRegions=(Base,en,fr,ja,);"));
}

#[test]
fn a_script_file_runs_whatever_its_name_and_mode() {
    let manifest = "[foreign-builds.Lib]\nscript-path = 'my \"$x`.sh'\noutput.library = \"libx.a\"\ncache-inputs = [{ script = \"true\" }]\n";
    let sandbox = Sandbox::with_targets(manifest, &[]);
    sandbox.write("my \"$x`.sh", "printf '!<arch>\\n        ' > libx.a\n");
    assert!(!sandbox.forge(&["generate"]).succeeds().stderr.contains("warning"));
    assert!(sandbox.exists("libx.a"));
}

#[test]
fn a_localized_file_is_left_out_of_a_buildable_folder_under_xcodes_name_for_it() {
    let manifest = "[targets.Kit]\nproduct = \"static-framework\"\nbuildable-folders = [\"Kit\"]\n";
    let sandbox = Sandbox::with_targets(
        manifest,
        &["Kit/a.swift", "Kit/R/fr.lproj/B.strings", "Kit/R/en.lproj/B.strings"],
    );
    sandbox.forge(&["generate"]).succeeds();
    assert_eq!(sandbox.read("W.xcodeproj/project.pbxproj").matches("\t/Localized/R/B.strings,\n").count(), 1);
}

#[test]
fn check_fails_while_a_foreign_output_is_missing() {
    let shop = Sandbox::fixture("shop");
    shop.forge(&["generate"]).succeeds();
    std::fs::remove_dir_all(shop.path("native/build")).unwrap();
    shop.forge(&["generate", "--check"]).fails().says("`forge generate` would build Checksum");
}

#[test]
fn a_generated_bundle_takes_its_owners_settings_for_resources() {
    let manifest = r#"[targets.Kit]
        product = "static-framework"
        resources = ["a.json"]
        settings = { MTL_FAST_MATH = false, OTHER_SWIFT_FLAGS = "-v" }
        configurations.Debug.xcconfig = "Kit.xcconfig""#;
    let sandbox = Sandbox::with_targets(manifest, &["a.json"]);
    sandbox.write("Kit.xcconfig", "EXCLUDED_SOURCE_FILE_NAMES = Mock*\nPRODUCT_NAME = Kit\n");
    let bundle = sandbox.forge(&["hash", "explain", "W_Kit"]).succeeds().stdout;
    assert!(
        bundle.contains("MTL_FAST_MATH: NO") && bundle.contains("EXCLUDED_SOURCE_FILE_NAMES: Mock*"),
        "{bundle}"
    );
    assert!(!bundle.contains("OTHER_SWIFT_FLAGS") && !bundle.contains("PRODUCT_NAME"), "{bundle}");
}
