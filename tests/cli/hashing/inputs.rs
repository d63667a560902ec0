//! Each input, one at a time.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::Sandbox;

const FILES: [&str; 12] = [
    "Kit/a.swift",
    "Kit/b.c",
    "Kit/b.h",
    "Other/a.swift",
    "a.json",
    "Web/.well-known/a",
    "Info.plist",
    "Kit.entitlements",
    "Kit.xcconfig",
    "Bridge.h",
    "gen.sh",
    "Notes.md",
];

/// `Kit`, with these keys, beside a target that must never be affected.
fn manifest(keys: &str) -> String {
    let has = |key: &str| keys.starts_with(&format!("{key} "));
    let product = if has("product") { "" } else { "product = \"framework\"" };
    let sources = if has("sources") { "" } else { "sources = [\"Kit\"]" };
    let other = "[targets.Other]\nproduct = \"framework\"\nsources = [\"Other\"]";
    format!("{}{other}\n[targets.Kit]\n{product}\n{sources}\n{keys}\n", crate::support::PREAMBLE)
}

#[test]
fn every_key_that_reaches_the_product_gives_another_hash() {
    let sandbox = Sandbox::new("", &FILES);
    sandbox.write("Kit.modulemap", "module Kit {}");
    sandbox.write("Kit.xcconfig", "A = 1");
    let variants = [
        "",
        r#"product = "static-framework""#,
        r#"product-name = "Renamed""#,
        r#"bundle-id = "a.b""#,
        r#"platforms = { ios = "16.0" }"#,
        r#"platforms = { ios = "17.0", maccatalyst = "17.0" }"#,
        r#"sources = ["Kit", { glob = "Kit/b.c", flags = "-O3" }]"#,
        r#"sources = ["Kit", { glob = "Kit/b.c", platforms = ["ios"] }]"#,
        r#"resources = ["a.json"]"#,
        r#"resources = [{ glob = "a.json", platforms = ["tvos"] }]"#,
        r#"resources = [{ folder = "Web" }]"#,
        r#"headers = { public = ["Kit/b.h"] }"#,
        r#"headers = { private = ["Kit/b.h"] }"#,
        r#"headers = { project = ["Kit/b.h"] }"#,
        r#"module-map = "Kit.modulemap""#,
        r#"bridging-header = "Bridge.h""#,
        r#"info-plist = "Info.plist""#,
        r#"info-plist = { A = "1" }"#,
        r#"info-plist = { A = 1 }"#,
        r#"info-plist = { A = 1.0 }"#,
        r#"entitlements = "Kit.entitlements""#,
        r#"entitlements = { A = 1 }"#,
        r#"settings = { A = "1" }"#,
        r#"configurations.Debug.settings = { A = "2" }"#,
        r#"configurations.Debug.xcconfig = "Kit.xcconfig""#,
        r#"scripts = [{ script = "a" }]"#,
        r#"scripts = [{ script = "a", when = "pre" }]"#,
        r#"scripts = [{ script = "a", install-only = true }]"#,
        r#"scripts = [{ script = "a", shell = "/bin/zsh" }]"#,
        r#"scripts = [{ script = "a", outputs = ["x"] }]"#,
        r#"scripts = [{ script = "a" }, { script = "b" }]"#,
        r#"scripts = [{ script = "b" }, { script = "a" }]"#,
        r#"scripts = [{ script-path = "gen.sh" }]"#,
        r#"copy-files = [{ destination = "resources", files = ["a.json"] }]"#,
        r#"copy-files = [{ destination = "resources", subpath = "x", files = ["a.json"] }]"#,
        r#"copy-files = [{ destination = "wrapper", files = ["a.json"] }]"#,
        r#"buildable-folders = ["Other"]"#,
        r#"buildable-folders = [{ path = "Other", exclude = ["a.swift"] }]"#,
        r#"buildable-folders = [{ path = "Other", flags = { "a.swift" = "-x" } }]"#,
        r#"hash-inputs = [{ file = "Notes.md" }]"#,
        r#"hash-inputs = [{ script = "echo 1" }]"#,
        r#"bundle-accessor = false"#,
        r#"dependencies = ["Other"]"#,
        r#"dependencies = [{ target = "Other", link = "optional" }]"#,
        r#"dependencies = [{ target = "Other", link = "none" }]"#,
        r#"dependencies = [{ target = "Other", platforms = ["ios"] }]"#,
        r#"dependencies = [{ sdk = "libz.tbd" }]"#,
    ];
    let mut seen = std::collections::BTreeMap::new();
    let mut others = std::collections::BTreeSet::new();
    for keys in variants {
        sandbox.write("forge.toml", manifest(keys));
        let mut hashes = sandbox.hashes();
        assert_eq!(seen.insert(hashes.remove("Kit").unwrap(), keys), None, "{keys}");
        others.insert(hashes.remove("Other").unwrap());
    }
    assert_eq!(others.len(), 1);
}

#[test]
fn files_that_no_phase_lists_are_found() {
    let cases = [
        (r#"settings = { GCC_PREFIX_HEADER = "My Prefix.pch" }"#, "My Prefix.pch"),
        (
            r#"settings = { INFOPLIST_FILE = "$(SRCROOT)/$(TARGET_NAME)-$(CONFIGURATION).plist" }"#,
            "Kit-Debug.plist",
        ),
        (r#"settings = { HEADER_SEARCH_PATHS = ["$(SRCROOT)/Third Party/**"] }"#, "Third Party/deep/x.h"),
        (r#"settings = { V = "$(SRCROOT)/V", OTHER_CFLAGS = "-I$(V)" }"#, "V/x.h"),
        (r#"settings = { OTHER_SWIFT_FLAGS = "-Xcc -fmodule-map-file=M/m.modulemap" }"#, "M/m.modulemap"),
        (r#"settings = { "LIBRARY_SEARCH_PATHS[sdk=iphoneos*]" = "$(PROJECT_DIR)/L" }"#, "L/libx.a"),
        (r#"settings = { OTHER_LDFLAGS = "-F $(SRCROOT)/F" }"#, "F/X.framework/X"),
        (r#"scripts = [{ script = "a", input-file-lists = ["in.xcfilelist"] }]"#, "listed.txt"),
        (r#"scripts = [{ script = "a", inputs = ["$(SRCROOT)/Schemas"] }]"#, "Schemas/a.graphql"),
        (r#"resources = [{ folder = "Web" }]"#, "Web/.well-known/a"),
        (r#"hash-inputs = [{ script = "cat \"$SRCROOT/$CONFIGURATION.txt\"" }]"#, "Debug.txt"),
        (r#"dependencies = [{ library = "libv.a", public-headers = "VH" }]"#, "VH/v.h"),
        (r#"settings = { HEADER_SEARCH_PATHS = "V" }"#, "V/impl.c"),
        (r#"settings = { OTHER_CFLAGS = "-isystem V" }"#, "V/Dense"),
        (r#"settings = { OTHER_SWIFT_FLAGS = "-Xcc -I -Xcc V" }"#, "V/C/module.modulemap"),
        (r#"settings = { OTHER_CFLAGS = "@flags.txt" }"#, "Listed/x.h"),
        (r#"settings = { HEADER_SEARCH_PATHS = "$(SRCROOT)/V $(HEADER_SEARCH_PATHS)" }"#, "V/x.h"),
        (r#"settings = { HEADER_SEARCH_PATHS = "$(SRCROOT)/$(D)", "D[sdk=iphoneos*]" = "V" }"#, "V/x.h"),
        (r#"settings = { LIBRARY_SEARCH_PATHS = "$(SRCROOT)/$(PLATFORM_NAME)" }"#, "iphonesimulator/libx.a"),
        (r#"settings = { OTHER_LDFLAGS = "-Wl,-force_load,$(SRCROOT)/V/x.a,-dead_strip" }"#, "V/x.a"),
        (r##"settings = { SWIFT_LOAD_BINARY_MACROS = "$(SRCROOT)/V/plugin#M" }"##, "V/plugin"),
        ("settings.OTHER_LDFLAGS = \"-lw\"\ndependencies = [{ library = \"libv.a\" }]", "libw.a"),
        (r#"additional-files = ["V/*.h"]"#, "V/mapped.h"),
        (r#"scripts = [{ script = "a", inputs = ["V/{a,b}.txt"] }]"#, "V/a.txt"),
        (r#"configurations.Debug.xcconfig = "Config/Top.xcconfig""#, "Config/Local.xcconfig"),
        (r#"settings = { HEADER_SEARCH_PATHS = "V/**" }"#, "V/X.xcframework/ios/Headers/x.h"),
        (r#"settings = { HEADER_SEARCH_PATHS = "V", OTHER_CFLAGS = "-include pre.h" }"#, "V/pre.h"),
        (r#"settings = { OTHER_CFLAGS = "-includeV/pre.h" }"#, "V/pre.h"),
        (r#"settings = { HEADER_SEARCH_PATHS = "Kit V" }"#, "V/b.h"),
        (r#"scripts = [{ script = "a", inputs = ["Gen/a.template"], outputs = ["Gen"] }]"#, "Gen/a.template"),
        // Through `#include`, twice over, and through the project's header map.
        ("", "Shared/inner.inc"),
        ("", "Other/mapped.h"),
    ];
    for (keys, file) in cases {
        let sandbox = Sandbox::new(&manifest(keys), &[&FILES[..], &[file]].concat());
        sandbox.write("in.xcfilelist", "# inputs\n$(SRCROOT)/listed.txt\n");
        sandbox.write("libv.a", "!<arch>\n        ");
        sandbox.write("Kit/b.c", "#include \"../Shared/outer.h\"\n#import \"mapped.h\"\n");
        sandbox.append("Kit/b.c", "#include <x.h>\n#include <Dense>\n#include \"impl.c\"\n");
        sandbox.write("Kit/b.h", "#include_next \"b.h\"\n");
        sandbox.write("flags.txt", "-I Listed");
        sandbox.write("Config/Top.xcconfig", "#include? \"Config/Local\"\n");
        sandbox.write("Shared/outer.h", "#include \"inner.inc\"\n#include \"outer.h\"\n");
        let expected = if file.starts_with("Other") { &["Kit", "Other"][..] } else { &["Kit"] };
        assert_eq!(sandbox.rehashed_by(|sandbox| sandbox.append(file, "EDITED = 1\n")), expected, "{file}");
    }
}

#[test]
fn what_reaches_no_product_changes_nothing() {
    let keys = "resources = [{ folder = \"Web\" }]\nsettings = { A = \"1\", B = [\"x\", \"y\"] }\ninfo-plist = { A = 1, B = 2 }\n\
                dependencies = [\"Other\", { sdk = \"libz.tbd\" }]\n\
                scripts = [{ script = \"a\", inputs = [\"made.txt\"], outputs = [\"made.txt\"] }]";
    let sandbox = Sandbox::new(&manifest(keys), &FILES);
    let changed = sandbox.rehashed_by(|sandbox| {
        for junk in
            ["Kit/.DS_Store", "Web/.ds_store", "Web/._a", "Kit/README.md", "Kit/.hidden.swift", "made.txt"]
        {
            sandbox.write(junk, "junk");
        }
        sandbox.write("Kit/a.swift", sandbox.read("Kit/a.swift"));
        fs::set_permissions(sandbox.path("Kit/a.swift"), fs::Permissions::from_mode(0o755)).unwrap();
        sandbox.edit("forge.toml", "A = \"1\", B = [\"x\", \"y\"]", "B = \"x y\",   A = 1");
        sandbox.edit("forge.toml", "A = 1, B = 2", "B = 2, A = 1");
        sandbox.edit(
            "forge.toml",
            "\"Other\", { sdk = \"libz.tbd\" }",
            "{ sdk = \"libz.tbd\" }, { target = \"Other\" }",
        );
        sandbox.append("forge.toml", "tags = [\"new\"] # a comment\nadditional-files = [\"Notes.md\"]\n");
        sandbox.append(
            "forge.toml",
            "configurations.Release = { xcconfig = \"Kit.xcconfig\", settings = { A = \"2\" } }\n",
        );
        sandbox.append(
            "forge.toml",
            "[configurations.Beta]\nvariant = \"release\"\n[schemes.S]\nbuild = [\"Kit\"]\n",
        );
        sandbox.forge(&["generate"]).succeeds();
    });
    assert_eq!(changed, [""; 0]);
}

#[test]
fn a_search_path_adds_only_what_is_found_on_it() {
    let keys =
        "settings = { HEADER_SEARCH_PATHS = \"$(SRCROOT)\", OTHER_CFLAGS = \"-fdebug-compilation-dir=.\" }";
    let sandbox = Sandbox::new(&manifest(keys), &FILES);
    let changed = sandbox.rehashed_by(|sandbox| {
        sandbox.write("build/Intermediates/Other-Swift.h", "");
        sandbox.append("Bridge.h", "// not included\n");
        sandbox.edit("forge.toml", "{ HEADER_", "{ \"A[config=Release]\" = 1, HEADER_");
    });
    assert_eq!(changed, [""; 0]);
}

#[test]
fn an_imported_module_may_include_from_its_consumers_search_path() {
    let keys = "sources = [\"Kit/a.swift\"]\nsettings.HEADER_SEARCH_PATHS = \"Config\"\n\
                dependencies = [{ library = \"libv.a\", swift-module-map = \"V/v.modulemap\" }]";
    let sandbox = Sandbox::new(&manifest(keys), &[&FILES[..], &["Config/options.h"]].concat());
    sandbox.write("libv.a", "!<arch>\n        ");
    sandbox.write("V/v.modulemap", "module V { header \"v.h\" }");
    sandbox.write("V/v.h", "#include <options.h>\n");
    assert_eq!(sandbox.rehashed_by(|sandbox| sandbox.append("Config/options.h", "// edited")), ["Kit"]);
}

#[test]
fn a_fresh_checkout_hashes_like_one_that_has_been_built() {
    let keys = r#"settings.HEADER_SEARCH_PATHS = "Made Foreign"
        settings.LIBRARY_SEARCH_PATHS = "out/**"
        dependencies = ["Tool", "Lib"]
        scripts = [{ script = "a", inputs = ["tool.txt"], outputs = ["Made/own.h"] }]
        [targets.Tool]
        product = "aggregate"
        scripts = [{ script = "b", outputs = ["tool.txt"] }]
        [foreign-builds.Lib]
        script = "c"
        output = { library = "out/libx.a", public-headers = "Foreign" }
        cache-inputs = [{ file = "a.json" }]"#;
    let sandbox = Sandbox::new(&manifest(keys), &FILES);
    sandbox.write("Kit/b.c", "#include <own.h>\n#include <foreign.h>\n");
    let build = |sandbox: &Sandbox| {
        for made in ["Made/own.h", "tool.txt", "Foreign/foreign.h", "out/libx.a"].iter() {
            sandbox.write(made, "");
        }
    };
    assert_eq!(sandbox.rehashed_by(build), [""; 0]);
}

#[test]
fn what_forge_writes_is_no_input_even_of_the_whole_folder() {
    let sandbox = Sandbox::new(&manifest("hash-inputs = [{ folder = \".\" }]"), &FILES);
    assert_eq!(sandbox.rehashed_by(|sandbox| _ = sandbox.forge(&["generate"]).succeeds()), [""; 0]);
}

#[test]
fn an_include_climbs_out_of_where_a_symlink_leads() {
    let sandbox = Sandbox::new(&manifest("sources = [\"Linked\"]"), &["Other/a.swift", "Real/x.h"]);
    sandbox.write("Real/Kit/a.c", "#include \"../x.h\"\n");
    sandbox.symlink("Linked", "Real/Kit");
    assert_eq!(sandbox.rehashed_by(|sandbox| sandbox.append("Real/x.h", "// edited")), ["Kit"]);
}

#[test]
fn another_configuration_counts_where_it_decides_on_the_info_plist() {
    let sandbox =
        Sandbox::new(&manifest("configurations.Debug.settings.GENERATE_INFOPLIST_FILE = true"), &FILES);
    let edit = |sandbox: &Sandbox| {
        sandbox.append("forge.toml", "configurations.Release.settings.GENERATE_INFOPLIST_FILE = true\n")
    };
    assert_eq!(sandbox.rehashed_by(edit), ["Kit"]);
}

#[test]
fn the_mode_of_a_copied_file_counts() {
    let sandbox = Sandbox::new(&manifest("resources = [\"gen.sh\"]"), &FILES);
    let chmod = |sandbox: &Sandbox| {
        fs::set_permissions(sandbox.path("gen.sh"), fs::Permissions::from_mode(0o755)).unwrap()
    };
    assert_eq!(sandbox.rehashed_by(chmod), ["Kit"]);
}

#[test]
fn a_foreign_build_is_hashed_by_its_inputs_and_never_by_its_output() {
    let shop = Sandbox::fixture("shop");
    shop.edit(
        "forge.toml",
        "{ folder = \"native/src\" }, { folder = \"native/include\" }",
        "{ glob = \"native/**/*.{c,h,a}\" }",
    );
    assert_eq!(shop.rehashed_by(|shop| shop.write("native/build/libchecksum.a", "anything")), [""; 0]);
    let above = ["AppTests", "Checksum"];
    assert_eq!(shop.rehashed_by(|shop| shop.append("native/src/checksum.c", "\n")), above);
    assert_eq!(shop.rehashed_by(|shop| shop.edit("forge.toml", "cc -fPIC", "cc -O2 -fPIC")), above);
    assert_eq!(shop.rehashed_by(|shop| shop.append("forge.toml", "linking = \"static\"\n")), above);
}

#[test]
fn a_failing_input_script_is_an_error() {
    let sandbox =
        Sandbox::new(&manifest("hash-inputs = [{ script = \"echo no compiler >&2; exit 3\" }]"), &FILES);
    insta::assert_snapshot!(sandbox.forge(&["hash", "cache"]));
}

#[test]
fn every_command_agrees_on_a_hash() {
    let shop = Sandbox::fixture("shop");
    let listed = &shop.hashes()["Networking"];
    assert_eq!(shop.forge(&["hash", "explain", "Networking", "--json"]).json()["hash"], *listed);
    assert_eq!(
        shop.forge(&["hash", "cache", "--json", "--save", "../s.json"]).json()["hashes"]["Networking"],
        *listed
    );
    let focused = shop.forge(&["cache", "status", "Checkout", "--json"]).json();
    assert_eq!(focused["targets"][2]["name"], "Networking");
    assert_eq!(focused["targets"][2]["hash"], *listed);
    assert_eq!(shop.forge(&["hash", "selective-testing"]).stdout, shop.forge(&["hash", "test"]).stdout);
}
