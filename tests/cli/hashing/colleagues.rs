//! What differs between colleagues changes a hash only if it can reach the binary.

use crate::support::Sandbox;
use crate::support::project::Project;

const NOTHING: [&str; 0] = [];

fn kit(keys: &str) -> Sandbox {
    let manifest = format!(
        "[configurations.Debug]\nxcconfig = \"Shared.xcconfig\"\n[targets.Kit]\nproduct = \"framework\"\nsources = [\"Kit/**\"]\n{keys}\n"
    );
    let sandbox = Sandbox::with_targets(&manifest, &["Kit/a.swift", "in.txt"]);
    sandbox.write("Shared.xcconfig", "#include? \"Local.xcconfig\"\n");
    sandbox
}

#[test]
fn a_signing_team_counts_only_where_something_reads_it() {
    let local = |sandbox: &Sandbox| {
        sandbox.write("Local.xcconfig", "// mine\nMY_TEAM = ABCDE12345\nDEVELOPMENT_TEAM = $(MY_TEAM)\nCODE_SIGN_STYLE[sdk=iphoneos*] = Manual\n");
    };
    for (keys, plist, counts) in [
        ("", "", false),
        (r#"settings.A = "$(B_$(CONFIGURATION))""#, "", false),
        (r#"info-plist = "I.plist""#, "$(PRODUCT_NAME)", false),
        (r#"info-plist = "I.plist""#, "$(DEVELOPMENT_TEAM)", true),
        (r#"settings.INFOPLIST_FILE = "I.plist""#, "${AppIdentifierPrefix}group", true),
        (r#"info-plist.Team = "$(MY_TEAM:lower)""#, "", true),
        (r#"bundle-id = "com.$(DEVELOPMENT_TEAM).kit""#, "", true),
        (r#"settings.GCC_PREPROCESSOR_DEFINITIONS = "TEAM=$DEVELOPMENT_TEAM""#, "", true),
        (r#"settings = { WHAT = "TEAM", A = "$(DEVELOPMENT_$(WHAT))" }"#, "", true),
        (r#"sources = [{ glob = "Kit/**", flags = "-D$(MY_TEAM)" }]"#, "", true),
        (r#"scripts = [{ script = "./stamp" }]"#, "", true),
    ] {
        let sandbox = kit(keys);
        if keys.starts_with("sources") {
            sandbox.edit("forge.toml", "sources = [\"Kit/**\"]\n", "");
        }
        sandbox.write("I.plist", format!("<plist><dict><key>A</key><string>{plist}</string></dict></plist>"));
        assert_eq!(!sandbox.rehashed_by(local).is_empty(), counts, "{keys} {plist}");
    }
}

#[test]
fn an_xcconfig_counts_by_its_assignments() {
    let sandbox = kit("");
    sandbox.write("Local.xcconfig", "A = 1\nA = 2\n");
    let write = |text: &'static str| sandbox.rehashed_by(|sandbox| sandbox.write("Local.xcconfig", text));
    assert_eq!(write("// mine\n\nA=1 // one\nA = 2;\nB[config=Release] = 3"), NOTHING);
    assert_eq!(write("A = 2\nA = 1\n"), ["Kit"]);
    assert_eq!(write("A = 2\nA = 1\n#include \"<DEVELOPER_DIR>/More.xcconfig\""), ["Kit"]);
}

#[test]
fn a_generated_source_counts_by_what_makes_it() {
    let script = |inputs: &str| {
        kit(&format!(
            "scripts = [{{ when = \"pre\", script = \"gen\", inputs = [{inputs}], outputs = [\"Kit/G.swift\"] }}]"
        ))
    };
    let regenerate = |sandbox: &Sandbox| {
        sandbox.write("Kit/G.swift", "let g = 1");
        sandbox.rehashed_by(|sandbox| sandbox.write("Kit/G.swift", "let g = 2"))
    };
    let sandbox = script("\"in.txt\"");
    assert_eq!(sandbox.rehashed_by(|sandbox| sandbox.write("Kit/G.swift", "let g = 0")), NOTHING);
    assert_eq!(regenerate(&sandbox), NOTHING);
    std::fs::remove_file(sandbox.path("Kit/G.swift")).unwrap();
    sandbox.forge(&["generate"]).succeeds();
    assert_eq!(Project::read(&sandbox, "W").files("Kit", "Sources"), ["G.swift", "a.swift"]);
    assert_eq!(sandbox.rehashed_by(|sandbox| sandbox.append("in.txt", "2")), ["Kit"]);
    // Here nothing but its own bytes says what it is made from.
    assert_eq!(regenerate(&script("")), ["Kit"]);
    assert_eq!(regenerate(&script("\"Kit/G.swift\"")), ["Kit"]);
}

fn hashes_with_xcode(sandbox: &Sandbox, architecture: &str) -> Vec<String> {
    let swift = format!(
        "#!/bin/sh\necho 'Apple Swift version 6.0.3'\necho 'Target: {architecture}-apple-macosx15.0'\n"
    );
    if !sandbox.exists("../bin/xcrun") || sandbox.read("../bin/xcrun") != swift {
        sandbox.write_executable("../bin/xcrun", &swift);
        sandbox.write_executable(
            "../bin/xcodebuild",
            "#!/bin/sh\n[ -e ../busy ] && exit 69\necho 'Xcode 16.2'\n",
        );
    }
    let mut command = sandbox.command(&["hash", "cache"]);
    let run = sandbox.run(command.env_remove("FORGE_TOOLCHAIN").env("PATH", sandbox.home.join("bin")));
    run.succeeds().stdout.lines().map(str::to_owned).collect()
}

#[test]
fn the_hosts_architecture_counts_for_macros_and_for_what_names_it() {
    let sandbox = kit(r#"[targets]
        Macro = { product = "macro", sources = ["Kit/**"] }
        Native = { product = "framework", sources = ["Kit/**"], settings.ARCHS = "$(NATIVE_ARCH_ACTUAL)" }
        User = { product = "framework", sources = ["Kit/**"], dependencies = ["Macro"] }"#);
    let (arm, intel) = (hashes_with_xcode(&sandbox, "arm64"), hashes_with_xcode(&sandbox, "x86_64"));
    let shared: Vec<_> =
        arm.iter().filter(|line| intel.contains(line)).map(|line| line.split(' ').next()).collect();
    assert_eq!((arm.len(), shared), (4, vec![Some("Kit")]));
}

#[test]
fn a_failed_question_to_the_toolchain_is_asked_again() {
    let sandbox = kit("");
    sandbox.write("../busy", "");
    hashes_with_xcode(&sandbox, "arm64");
    std::fs::remove_file(sandbox.path("../busy")).unwrap();
    assert_eq!(hashes_with_xcode(&sandbox, "arm64"), hashes_with_xcode(&kit(""), "arm64"));
}

#[test]
fn a_local_package_counts_for_the_targets_that_use_it() {
    let manifest = r#"product = "static-framework"
        sources = ["a.swift"]
        [packages]
        One = { path = "One" }
        Two = { path = "Two" }
        Base = { path = "Base" }
        Far = { url = "https://example.com/far.git", from = "1.0.0" }
        [targets]
        UsesOne.dependencies = [{ package = "One" }]
        UsesTwo.dependencies = [{ package = "Two" }]
        UsesFar.dependencies = [{ package = "Far" }]"#;
    let sandbox = Sandbox::with_targets(
        manifest,
        &["a.swift", "One/Package.swift", "Two/Package.swift", "Base/Package.swift"],
    );
    sandbox.append("One/Package.swift", ".package(path: \"../Base\")\n");
    let resolved = "W.xcworkspace/xcshareddata/swiftpm/Package.resolved";
    sandbox.write(resolved, r#"{ "pins": [{ "identity": "far", "state": { "revision": "1" } }] }"#);
    let edit = |path: &'static str| sandbox.rehashed_by(|sandbox| sandbox.write(path, "// edited"));
    assert_eq!(edit("Two/a.swift"), ["UsesTwo"]);
    assert_eq!(edit("Base/a.swift"), ["UsesOne"]);
    assert_eq!(sandbox.rehashed_by(|sandbox| sandbox.edit(resolved, "\"1\"", "\"2\"")), ["UsesFar"]);
    // Xcode would use a clone in place of whichever remote package has its name.
    sandbox.write("Two/.git/HEAD", "");
    assert_eq!(edit("Two/b.swift"), ["UsesFar", "UsesTwo"]);
}
