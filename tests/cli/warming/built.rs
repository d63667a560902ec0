//! With the real toolchain: whichever targets are binaries, the app does the same.

use super::*;

/// Builds from nothing with these options. Gives which of `targets` were compiled, what the app
/// printed, and the frameworks and bundles in it.
fn outcome<'a>(
    sandbox: &Sandbox,
    options: &[&str],
    targets: &[&'a str],
) -> (Vec<&'a str>, String, Vec<String>) {
    sandbox.forge(&[&["generate", "--no-open"], options].concat()).succeeds();
    sandbox.clean();
    let compiled = sandbox.build("App").compiled(targets);
    let app = sandbox.product("App.app");
    let walk = walkdir::WalkDir::new(&app).sort_by_file_name().into_iter().map(Result::unwrap);
    let paths = walk.map(|item| item.path().strip_prefix(&app).unwrap().display().to_string());
    let is_part =
        |path: &String| [".framework", ".bundle", "libDynamic.dylib"].iter().any(|end| path.ends_with(end));
    (compiled, sandbox.launch("App"), paths.filter(is_part).collect())
}

/// Each case is what a profile excepts, and the targets that this leaves to compile.
fn behaves_as_from_source(sandbox: &Sandbox, targets: &[&str], cases: &[(&str, &[&str])]) -> String {
    let (compiled, printed, parts) = outcome(sandbox, &["--no-binary-cache"], targets);
    assert_eq!(compiled, targets);
    sandbox.forge(WARM).succeeds();
    for (index, (excepted, sources)) in cases.iter().enumerate() {
        let name = format!("case{index}");
        sandbox.append(
            "forge.toml",
            &format!("\n[cache.profiles.{name}]\nbase = 'all-possible'\nexcept = [{excepted}]\n"),
        );
        let found = outcome(sandbox, &["--cache-profile", &name], targets);
        assert_eq!(found, (sources.to_vec(), printed.clone(), parts.clone()), "except [{excepted}]");
    }
    printed
}

#[test]
#[ignore = "needs xcodebuild"]
fn the_shop_runs_the_same_with_any_part_replaced() {
    let targets = ["App", "Catalog", "Checkout", "Core", "CPricing", "Networking"];
    let cases: [(&str, &[&str]); 4] = [
        ("", &["App"]),
        ("'Catalog', 'Checkout'", &["App", "Catalog", "Checkout"]),
        ("'Networking', 'Checksum'", &["App", "Checkout", "Networking"]),
        ("'Core'", &["App", "Catalog", "Checkout", "Core", "Networking"]),
    ];
    behaves_as_from_source(&Sandbox::fixture("shop"), &targets, &cases);
}

const LIBRARIES: &str = r#"
[targets]
App = { product = "app", dependencies = ["Dynamic", "Static"] }
Dynamic = { product = "dynamic-library" }
Hidden = { product = "static-library", resources = ["Hidden/word.txt"] }
Static = { product = "static-library", product-name = "static-code", dependencies = ["Hidden", "Plugin"] }
Plugin = { product = "macro", platforms = { macos = "14.0" } }
"#;

/// Speaks the compiler's protocol itself, which spares the test a build of swift-syntax.
const PLUGIN: &str = r##"
import Foundation

while let header = try FileHandle.standardInput.read(upToCount: 8), header.count == 8 {
    let length = header.reversed().reduce(0) { $0 << 8 | Int($1) }
    let request = String(decoding: FileHandle.standardInput.readData(ofLength: length), as: UTF8.self)
    let reply = Data((request.contains("getCapability")
        ? #"{"getCapabilityResult":{"capability":{"protocolVersion":7}}}"#
        : #"{"expandMacroResult":{"expandedSource":"42","diagnostics":[]}}"#).utf8)
    FileHandle.standardOutput.write(withUnsafeBytes(of: UInt64(reply.count).littleEndian) { Data($0) } + reply)
}
"##;

const HIDDEN: &str = r#"
import Foundation

public func word() -> String {
    try! String(contentsOf: Bundle.module.url(forResource: "word", withExtension: "txt")!, encoding: .utf8)
}
"#;

const STATIC: &str = r#"
import Hidden

@freestanding(expression) public macro answer() -> Int = #externalMacro(module: "Plugin", type: "Answer")
public func next() -> String { "\(word()) \(#answer + 1)" }
"#;

#[test]
#[ignore = "needs xcodebuild"]
fn libraries_and_macros_run_the_same_with_any_part_replaced() {
    let sandbox =
        Sandbox::new(&[&HEAD.replace("macos = \"14.0\"", "ios = \"17.0\""), LIBRARIES].concat(), &[]);
    sandbox
        .write("App/main.swift", "import Dynamic\nimport static_code\nprint(greeting(), #answer, next())\n");
    sandbox.write("Dynamic/a.swift", "public func greeting() -> String { \"hello\" }\n");
    sandbox.write("Hidden/a.swift", HIDDEN);
    sandbox.write("Hidden/word.txt", "world");
    sandbox.write("Static/a.swift", STATIC);
    sandbox.write("Plugin/main.swift", PLUGIN);
    let cases: [(&str, &[&str]); 2] =
        [("", &["App"]), ("'Dynamic', 'Static'", &["App", "Dynamic", "Static"])];
    let printed = behaves_as_from_source(&sandbox, &["App", "Dynamic", "Hidden", "Plugin", "Static"], &cases);
    assert_eq!(printed, "hello 42 world 43\n");
}

#[test]
#[ignore = "needs xcodebuild"]
fn the_compilers_error_is_shown_and_its_fix_builds_on_what_is_cached() {
    let sandbox = Sandbox::fixture("shop");
    sandbox.forge(&["cache", "warm", "Core"]).succeeds();
    sandbox.write("Modules/Networking/Sources/Extra.swift", "let extra = unheardOf\n");
    sandbox
        .forge(&["cache", "warm", "Networking"])
        .fails()
        .says("Extra.swift:1:13: error: cannot find 'unheardOf'");
    assert_eq!(stored(&sandbox), ["Core"]);
    sandbox.edit("Modules/Networking/Sources/Extra.swift", "unheardOf", "1");
    sandbox.forge(&["cache", "warm", "Networking"]).succeeds().says("1 built, 0 downloaded, 1 in the cache");
}

#[test]
#[ignore = "needs swift and xcodebuild"]
fn packages_run_the_same_as_binaries() {
    let sandbox = Sandbox::fixture("packages");
    sandbox.forge(&["install"]).succeeds();
    sandbox.forge(&["generate", "--no-open"]).succeeds();
    let from_source = sandbox.build_and_launch("Postcard");
    sandbox.forge(WARM).succeeds();
    sandbox
        .forge(&["generate", "--no-open", "--cache-profile", "all-possible"])
        .succeeds()
        .says("1 from source");
    sandbox.clean();
    assert_eq!(sandbox.build_and_launch("Postcard"), from_source);
}
