//! Which profile applies, and what it lets the cache replace.

use insta::assert_snapshot;

use crate::support::Sandbox;
use crate::support::project::Project;

const EVERYTHING: [&str; 7] =
    ["CPricing", "Catalog", "Checkout", "Checksum", "Core", "Networking", "Shop_Catalog"];

fn warm_shop() -> Sandbox {
    let shop = Sandbox::fixture("shop");
    shop.store_shop_stubs(&EVERYTHING);
    shop
}

#[test]
fn the_first_match_chooses_the_profile() {
    let shop = warm_shop();
    let chosen = |arguments: &[&str], environment: &str| {
        let mut command = shop.command(&[&["generate", "--json"], arguments].concat());
        let profile = &shop.run(command.env("FORGE_CACHE_PROFILE", environment)).succeeds().json()["profile"];
        format!("{} {}", profile["name"].as_str().unwrap(), profile["origin"].as_str().unwrap())
    };
    assert_eq!(chosen(&[], ""), "only-external default");
    assert_eq!(chosen(&["--binary-cache"], ""), "only-external default");
    shop.append("forge.toml", "[cache]\ndefault-profile = \"all-possible\"\n");
    assert_eq!(chosen(&[], ""), "all-possible manifest");
    assert_eq!(chosen(&[], "none"), "none environment");
    assert_eq!(chosen(&["--cache-profile", "ci"], "none"), "ci flag");
    assert_eq!(chosen(&["Core", "--cache-profile", "none"], "ci"), "all-possible focus");
    assert_eq!(chosen(&["Core", "--cache-profile", "ci", "--no-binary-cache"], "ci"), "none no-binary-cache");
}

#[test]
fn each_profile_replaces_what_it_allows() {
    let shop = warm_shop();
    shop.append(
        "forge.toml",
        r#"
        [cache.profiles]
        empty = {}
        local-only = { base = "none", targets = ["Core"] }
        closure = { base = "none", targets = ["Catalog"], include-dependencies = true }
        but-stable = { base = "all-possible", except = ["tag:stable"] }
        but-two = { base = "all-possible", targets = ["Catalog"], except = ["Catalog", "Checksum"] }
        "#,
    );
    for (profile, binaries) in [
        ("none", ""),
        ("only-external", "Checksum"),
        ("empty", "Checksum"),
        ("ci", "CPricing Checksum Core Networking"),
        ("all-possible", &EVERYTHING.join(" ")),
        ("local-only", "Core"),
        ("closure", "CPricing Catalog Core Shop_Catalog"),
        ("but-stable", "Checksum"),
        ("but-two", "CPricing Checkout Core Networking"),
    ] {
        assert_eq!(shop.generated(&["--cache-profile", profile], "binaries"), binaries, "{profile}");
    }
}

#[test]
fn a_replaced_target_leaves_the_project_and_its_scheme_goes() {
    let shop = warm_shop();
    shop.forge(&["generate", "--no-binary-cache"]).succeeds();
    assert_snapshot!(shop.forge(&["generate", "--cache-profile", "ci"]));
    let project = shop.read("Shop.xcodeproj/project.pbxproj");
    assert!(!project.contains("Money.swift") && !project.contains("PBXAggregateTarget"));
    assert!(project.contains(shop.cache.to_str().unwrap()));
    assert!(!shop.exists("Shop.xcodeproj/xcshareddata/xcschemes/Core.xcscheme"));
}

#[test]
fn an_edit_turns_a_target_and_all_above_it_back_into_source() {
    let shop = warm_shop();
    shop.append("Modules/Networking/Sources/Client.swift", "// edited\n");
    assert_eq!(
        shop.generated(&["--cache-profile", "all-possible"], "sources"),
        "App AppTests Checkout CoreTests Networking"
    );
}

#[test]
fn binaries_are_for_one_configuration_and_one_toolchain() {
    let shop = warm_shop();
    assert_eq!(shop.generated(&["--cache-profile", "ci", "--configuration", "Release"], "binaries"), "");
    let mut other = shop.command(&["generate", "--cache-profile", "ci", "--json"]);
    assert_eq!(
        shop.run(other.env("FORGE_TOOLCHAIN", "newer")).json()["binaries"],
        serde_json::json!(["Checksum"])
    );
    shop.append("forge.toml", "[cache]\ndefault-configuration = \"Release\"\n");
    assert_eq!(shop.generated(&["--cache-profile", "ci"], "binaries"), "");
}

#[test]
fn focus_keeps_targets_their_tests_and_what_those_need() {
    let shop = warm_shop();
    assert_snapshot!(shop.forge(&["generate", "Checkout", "--cache-profile", "ci"]));
    assert_eq!(shop.generated(&["Core"], "sources"), "Core CoreTests");
    assert_eq!(shop.generated(&["tag:stable"], "sources"), "CPricing Core CoreTests Networking");
    // AppTests depends on Catalog, and brings its host along.
    assert_eq!(shop.generated(&["Catalog"], "sources"), "App AppTests Catalog Shop_Catalog");
    assert_eq!(shop.generated(&["Catalog"], "pruned"), "CoreTests");
}

#[test]
fn status_gives_each_reason() {
    let shop = Sandbox::fixture("shop");
    shop.store_shop_stubs(&["Checkout", "Core", "Shop_Catalog", "CPricing"]);
    shop.append("forge.toml", "[cache.profiles.most]\nbase = \"all-possible\"\nexcept = [\"Checksum\"]\n");
    let statuses = [&["--cache-profile", "most"][..], &[], &["Core"]]
        .map(|arguments| shop.forge(&[&["cache", "status"], arguments].concat()).to_string());
    assert_snapshot!(statuses.join("\n"));
    assert!(!shop.exists("Shop.xcworkspace"));
}

#[test]
fn generate_says_when_the_cache_does_less_than_expected() {
    let shop = Sandbox::fixture("shop");
    shop.append("forge.toml", "[cache.profiles.top]\ntargets = [\"Checkout\"]\n");
    assert_snapshot!(shop.forge(&["generate", "--cache-profile", "top"]));
}

#[test]
fn a_package_that_nothing_pins_keeps_its_users_out_of_the_cache() {
    let manifest = r#"
        [packages.Log]
        url = "https://example.com/Log.git"
        from = "1.0.0"
        [targets.Kit]
        product = "static-framework"
        sources = ["Kit"]
        dependencies = [{ package = "Log" }]
    "#;
    let sandbox = Sandbox::with_targets(manifest, &["Kit/a.swift"]);
    let reason = || {
        sandbox.forge(&["cache", "status", "--cache-profile", "all-possible", "--json"]).json()["targets"][0]
            ["reason"]
            .clone()
    };
    let pin = |revision: &str| {
        let pins =
            format!(r#"{{"version":3,"pins":[{{"identity":"log","state":{{"revision":"{revision}"}}}}]}}"#);
        sandbox.write("W.xcworkspace/xcshareddata/swiftpm/Package.resolved", pins);
    };
    sandbox.store_stub("Kit", "Kit.framework", false);
    assert_eq!(reason(), "unpinned-package");
    pin("a");
    sandbox.store_stub("Kit", "Kit.framework", false);
    assert_eq!(reason(), "local");
    pin("b");
    assert_eq!(reason(), "miss");
}

#[test]
fn a_tool_keeps_its_bundles_in_the_products_folder() {
    let manifest = r#"
        [targets]
        Tool = { product = "command-line-tool", platforms = { macos = "14.0" }, sources = ["main.swift"], dependencies = ["Kit"] }
        Kit = { product = "static-framework", platforms = { macos = "14.0" }, sources = ["a.swift"], resources = ["a.json"] }
    "#;
    let sandbox = Sandbox::with_targets(manifest, &["main.swift", "a.swift", "a.json"]);
    let status = sandbox.forge(&["cache", "status", "--cache-profile", "all-possible"]).succeeds().stdout;
    assert!(status.contains("W_Kit  source  the tool Tool needs it in the products folder"), "{status}");

    sandbox.store_stub("Kit", "Kit.framework", false);
    assert_eq!(sandbox.generated(&["--cache-profile", "all-possible"], "binaries"), "Kit");
    assert_eq!(Project::read(&sandbox, "W").dependencies("Tool"), ["ForgeGuard", "W_Kit"]);
}

#[test]
fn a_bundle_that_differs_by_platform_holds_back_only_what_copies_it() {
    let manifest = r#"
        [templates.both]
        platforms = { ios = "17.0", macos = "14.0" }
        sources = ["a.swift"]
        [targets]
        App = { product = "app", template = "both", dependencies = ["Feature"] }
        Feature = { product = "static-framework", template = "both", dependencies = ["Kit"] }
        Holder = { product = "framework", template = "both", dependencies = ["Kit"] }
        Kit = { product = "static-framework", template = "both", resources = ["a.json"] }
    "#;
    let sandbox = Sandbox::with_targets(manifest, &["a.swift", "a.json"]);
    for (name, is_dynamic) in [("Kit", false), ("Feature", false), ("Holder", true)] {
        sandbox.store_stub(name, &format!("{name}.framework"), is_dynamic);
    }
    assert_eq!(sandbox.generated(&["--cache-profile", "all-possible"], "binaries"), "Feature Kit");
    let project = Project::read(&sandbox, "W");
    assert_eq!(project.dependencies("App"), ["ForgeGuard", "W_Kit"]);
    assert_eq!(project.files("App", "Resources"), ["W_Kit.bundle"]);

    let rehashed = sandbox.rehashed_by(|sandbox| sandbox.write("a.json", "[1]"));
    assert!(rehashed.contains(&"Kit".to_owned()), "{rehashed:?}");
}

#[test]
fn a_script_that_writes_for_others_keeps_its_target_as_source() {
    for (output, reason) in [
        ("$(BUILT_PRODUCTS_DIR)/include/version.h", "writes-outside-product"),
        ("Generated/version.h", "writes-outside-product"),
        ("$(TARGET_BUILD_DIR)/$(UNLOCALIZED_RESOURCES_FOLDER_PATH)/a.json", "miss"),
        ("$(DERIVED_FILE_DIR)/stamp", "miss"),
        ("Generated/Strings.swift", "miss"),
    ] {
        let manifest = format!(
            "[targets.Kit]\nproduct = 'framework'\nsources = ['a.swift']\nscripts = [{{ script = 'a', outputs = ['{output}'] }}]"
        );
        let status = Sandbox::with_targets(&manifest, &["a.swift"]).forge(&[
            "cache",
            "status",
            "--cache-profile",
            "all-possible",
            "--json",
        ]);
        assert_eq!(status.json()["targets"][0]["reason"], reason, "{output}");
    }
}

#[test]
fn unknown_names_on_the_command_line() {
    let shop = Sandbox::fixture("shop");
    let runs =
        [&["--cache-profile", "cl"][..], &["Chekout"], &["tag:stabel"], &["--configuration", "release"]]
            .map(|arguments| shop.forge(&[&["generate"], arguments].concat()).fails().to_string());
    assert_snapshot!(runs.join("\n"));
    assert!(!shop.exists("Shop.xcworkspace"));
}

#[test]
fn mistakes_in_profiles_fail_whatever_the_flags() {
    let shop = Sandbox::fixture("shop");
    shop.append(
        "forge.toml",
        "[cache]\ndefault-profile = \"dev\"\n[cache.profiles.none]\n[cache.profiles.a]\ntargets = [\"Cor\"]\ntags = [\"wip\"]\n",
    );
    assert_snapshot!(shop.forge(&["generate", "--no-binary-cache"]));
}

#[test]
fn an_artifact_of_the_wrong_kind_is_refused() {
    let shop = Sandbox::fixture("shop");
    shop.write("built/Core.framework/Core", "!<arch>\n        ");
    shop.write("built/Text.framework/Text", "not a binary at all");
    let runs = [
        ["Core", "built/Core.framework"],
        ["Networking", "built/Text.framework"],
        ["App", "built"],
        ["Core", "nowhere"],
    ]
    .map(|arguments| shop.forge(&[&["cache", "store"][..], &arguments].concat()).fails().to_string());
    assert_snapshot!(runs.join("\n"));
    assert_eq!(shop.generated(&["--cache-profile", "all-possible"], "binaries"), "");
}

#[test]
fn status_accepts_the_options_of_generate_that_mean_nothing_to_it() {
    let sandbox = Sandbox::with_targets("[targets.App]\nproduct = 'app'\n", &[]);
    let run = sandbox.forge(&["cache", "status", "--open", "--no-open", "--timings"]).succeeds();
    assert_eq!(run.stdout, sandbox.forge(&["cache", "status"]).stdout);
}

#[test]
fn what_only_xcode_can_build_stays_source() {
    let manifest = r#"product = "framework"
        sources = ["a.swift"]
        [packages]
        Pkg = { path = "Pkg" }
        [targets]
        App = { product = "app", dependencies = ["Merged", "Static", { target = "First", link = "build-only" }], settings.MERGED_BINARY_TYPE = "automatic" }
        Dynamic.dependencies = [{ package = "Pkg" }]
        First = {}
        Mergeable.configurations.Release.settings.MERGEABLE_LIBRARY = true
        Merged = {}
        Static = { product = "static-framework", dependencies = [{ package = "Pkg" }] }
        Unused.dependencies = [{ package = "Pkg" }]
        User = { product = "app", dependencies = ["Dynamic"] }"#;
    let sandbox = Sandbox::with_targets(manifest, &["a.swift", "Pkg/Package.swift", "Pkg/Sources/a.json"]);
    let status =
        sandbox.forge(&["cache", "status", "--cache-profile", "all-possible", "--json"]).succeeds().json();
    let reasons: Vec<_> =
        status["targets"].as_array().unwrap().iter().map(|it| it["reason"].as_str().unwrap()).collect();
    assert_eq!(
        reasons,
        [
            "not-cacheable",
            "links-xcode-package",
            "built-first",
            "mergeable",
            "mergeable",
            "miss",
            "miss",
            "not-cacheable"
        ]
    );

    std::fs::remove_file(sandbox.path("Pkg/Sources/a.json")).unwrap();
    let status = sandbox.forge(&["cache", "status", "--cache-profile", "all-possible", "--json"]).json();
    assert_eq!(status["targets"][1]["reason"], "miss");
}
