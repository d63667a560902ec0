//! A path that forge cannot settle is hashed in all its values, or keeps its target source.

use crate::support::Sandbox;

fn kit(keys: &str) -> Sandbox {
    let manifest = format!(
        "product = \"static-framework\"\nsources = [\"a.c\"]\n[targets.User]\ndependencies = [\"Kit\"]\n[targets.Kit]\n{keys}\n"
    );
    let sandbox = Sandbox::with_targets(&manifest, &[]);
    sandbox.write("a.c", "#include <x.h>\n");
    sandbox
}

/// The reasons of Kit and User, and the explanation of the first.
fn status(sandbox: &Sandbox) -> (String, String) {
    let mut command = sandbox.command(&["cache", "status", "--cache-profile", "all-possible", "--json"]);
    let targets = sandbox.run(command.env("FROM_SHELL", "-DA")).succeeds().json()["targets"].take();
    let text = |index: usize, key: &str| targets[index][key].as_str().unwrap().to_owned();
    (format!("{} {}", text(0, "reason"), text(1, "reason")), text(0, "explanation"))
}

#[test]
fn every_value_that_a_build_may_choose_is_hashed() {
    for (keys, file) in [
        (r#"settings.LIBRARY_SEARCH_PATHS = "$(SRCROOT)/L/$(CURRENT_ARCH)""#, "L/arm64/libv.a"),
        (r#"settings.HEADER_SEARCH_PATHS = "H/$(SDK_NAME)/include""#, "H/iphoneos18.2/include/x.h"),
        (r#"settings.HEADER_SEARCH_PATHS = "H/$(LLVM_TARGET_TRIPLE_SUFFIX)""#, "H/x.h"),
        (r#"settings.OTHER_LDFLAGS = "-force_load L/lib-$(arch).a""#, "L/lib-x86_64.a"),
        (r#"settings = { OTHER_CFLAGS = "$(F_$(CURRENT_ARCH))", F_arm64 = "-I H" }"#, "H/x.h"),
        (r#"settings = { HEADER_SEARCH_PATHS = "$(D_$(XCODE_VERSION_MAJOR))/i", D_1600 = "H" }"#, "H/i/x.h"),
        (r#"scripts = [{ script = "a", inputs = ["$(SRCROOT)/$(ARCHS).json"] }]"#, "arm64.json"),
        (r#"scripts = [{ script = "a", inputs = ["Conf"] }]"#, "Conf/.env"),
        (r#"settings.PRELINK_LIBS = "a.a $(SRCROOT)/b.a""#, "b.a"),
        (r#"settings.SWIFT_EXEC = "$(SRCROOT)/swiftc""#, "swiftc"),
        (r#"settings.WARNING_CFLAGS = "-include w.h""#, "w.h"),
        ("settings.CLANG_USE_OPTIMIZATION_PROFILE = true", "OptimizationProfiles/W.profdata"),
        (r#"settings.HEADER_SEARCH_PATHS = "'HOME/brew/include'""#, "../brew/include/x.h"),
        (
            r#"settings = { LIBRARY_SEARCH_PATHS = "'HOME/brew/lib'", OTHER_LDFLAGS = "-lv" }"#,
            "../brew/lib/libv.a",
        ),
    ] {
        let sandbox = kit(keys);
        sandbox
            .write("forge.toml", sandbox.read("forge.toml").replace("HOME", sandbox.home.to_str().unwrap()));
        sandbox.write(file, "// 1\n");
        assert_eq!(sandbox.rehashed_by(|sandbox| sandbox.append(file, "// 2\n")), ["Kit", "User"], "{keys}");
        assert_eq!(status(&sandbox).0, "miss miss", "{keys}");
    }
}

#[test]
fn a_path_that_may_lead_anywhere_keeps_its_target_source() {
    for (keys, named) in [
        (r#"settings.HEADER_SEARCH_PATHS = "$(VENDOR)/include""#, "$(VENDOR) in HEADER_SEARCH_PATHS"),
        (r#"settings.FRAMEWORK_SEARCH_PATHS = "$(HOME)/SDKs""#, "$(HOME) in FRAMEWORK_SEARCH_PATHS"),
        (r#"settings.GCC_PREFIX_HEADER = "$(PREFIX)""#, "$(PREFIX) in GCC_PREFIX_HEADER"),
        (r#"settings.OTHER_LDFLAGS = "$(VENDOR)/libv.a""#, "$(VENDOR) in OTHER_LDFLAGS"),
        (r#"settings.OTHER_CFLAGS = "$(FROM_SHELL)""#, "$(FROM_SHELL) in OTHER_CFLAGS"),
        (
            r#"scripts = [{ script = "a", inputs = ["$(SRCROOT)/$(FLAVOR).json"] }]"#,
            "$(FLAVOR) in a script's inputs",
        ),
    ] {
        let sandbox = kit(keys);
        let (reasons, explanation) = status(&sandbox);
        assert_eq!(reasons, "unknown-path source-dependency", "{keys}");
        assert!(explanation.contains(named), "{explanation}");
        sandbox
            .run(sandbox.command(&["cache", "warm"]).env("FROM_SHELL", "-DA"))
            .succeeds()
            .says("Kit is not warmed")
            .says(named);
    }
}

#[test]
fn references_that_name_no_input_cost_nothing() {
    for keys in [
        r#"settings.OTHER_SWIFT_FLAGS = "$(inherited) $(NOBODY_SETS_THIS) -D $(MODE) -debug-prefix-map $(A)/b=c""#,
        r#"settings.OTHER_LDFLAGS = "-Xlinker -rpath -Xlinker $(ELSEWHERE)/lib -L/usr/lib/swift""#,
        r#"settings.HEADER_SEARCH_PATHS = "$(SDKROOT)/usr/include/libxml2 $(DERIVED_FILE_DIR)/$(ANY)""#,
        r#"settings = { HEADER_SEARCH_PATHS = "$(SRCROOT)/$(D)", "D[sdk=iphoneos*]" = "V" }"#,
        r#"scripts = [{ script = "a", inputs = ["$(TARGET_BUILD_DIR)/$(INFOPLIST_PATH)"] }]"#,
    ] {
        assert_eq!(status(&kit(keys)).0, "miss miss", "{keys}");
    }
}

#[test]
fn a_setting_that_doubles_itself_is_not_followed_to_the_end() {
    let sandbox = kit("configurations.Debug.xcconfig = \"c.xcconfig\"");
    sandbox.write(
        "c.xcconfig",
        "OTHER_CFLAGS = -DA\n".to_owned() + &"OTHER_CFLAGS = $(inherited) $(OTHER_CFLAGS)\n".repeat(40),
    );
    assert_eq!(status(&sandbox).0, "unknown-path source-dependency");
}

#[test]
fn a_dependencys_header_may_include_from_this_targets_search_path() {
    let sandbox = kit("headers.public = [\"K/K.h\"]");
    sandbox.edit("forge.toml", "[\"Kit\"]", "[\"Kit\"]\nsettings.HEADER_SEARCH_PATHS = \"Config\"");
    sandbox.write("K/K.h", "#include <k_config.h>\n");
    sandbox.write("Config/k_config.h", "#include \"more.inc\"\n");
    assert_eq!(sandbox.rehashed_by(|sandbox| sandbox.write("Config/more.inc", "")), ["User"]);
}

#[test]
fn a_folder_that_a_setting_cannot_spell_is_refused() {
    for (folder, fault) in [("p$(x)q", "a '$'"), ("one\ntwo", "a line end")] {
        let sandbox = kit("product = \"static-library\"\nheaders.public = [\"C/**/*.h\"]");
        sandbox.write(&format!("C/{folder}/c.h"), "");
        sandbox.forge(&["generate"]).fails().says(fault).says("a build setting cannot spell");
    }
}
