//! Build-tool plugins: with a stand-in toolchain whose plugins answer from a file, and with the real one.

use std::process::Command;

use serde_json::{Value, json};

use super::described::{library, own, package, project_of, target, with, workspace};
use super::{SWIFT, dependency, far, install, write_state};
use crate::support::project::text;
use crate::support::{Run, Sandbox};

const SWIFTC: &str = r#"#!/bin/sh
case "$1" in -print-target-info) echo '{"paths": {"runtimeResourcePath": "/swift"}}'; exit ;; esac
for output; do :; done
printf '#!/bin/sh\ncat > "%s/request"\ncat "%s/answer"\n' "${0%/*}" "${0%/*}" > "$output" && chmod +x "$output"
"#;
const OUTPUTS: &str = ".forge/plugins-v1/outputs/Kit/Gen";

fn generator() -> [Value; 2] {
    let capability = json!({ "type": "plugin", "pluginCapability": { "buildTool": null } });
    [with(target("Gen", &["tool"]), capability), with(target("tool", &[]), json!({ "type": "executable" }))]
}

/// The app uses Kit, which uses the plugin Gen: its own, or with `remote` that of the package Far.
fn with_plugin(remote: bool) -> Sandbox {
    let usage = json!({ "pluginUsages": [{ "plugin": ["Gen", remote.then_some("Far")] }] });
    let mut targets = vec![with(target("Kit", &[]), usage)];
    targets.extend(generator().into_iter().filter(|_| !remote));
    let kit = package("Kit", &[library("Kit", "automatic", &["Kit"])], &targets);
    let files = ["Kit/Sources/Kit/a.swift", "Kit/Sources/Kit/it's.words"];
    let sandbox = workspace(&own("App", "app", &["@Kit"]), &[kit], &files);
    if remote {
        let product = json!({ "name": "Gen", "targets": ["Gen"], "type": { "plugin": null } });
        sandbox.write(".build/checkouts/Far/dump.json", package("Far", &[product], &generator()).to_string());
        for file in ["Package.swift", "Plugins/Gen/a.swift", "Sources/tool/main.swift"] {
            sandbox.write(&format!(".build/checkouts/Far/{file}"), "");
        }
        let kit = dependency(
            "Kit",
            "fileSystem",
            json!({ "name": "fileSystem", "path": sandbox.path("Kit") }),
            "Kit",
        );
        write_state(&sandbox, 6, json!({ "dependencies": [far("1111"), kit] }));
    }
    sandbox.write_executable("../bin/swiftc", SWIFTC);
    sandbox.write_executable(
        "../bin/swift",
        &format!("{SWIFT}case \"$1\" in *.swift) shift; exec \"$@\" ;; esac\n"),
    );
    install(&sandbox, &[]).succeeds();
    answer_with_a_generator(&sandbox);
    sandbox
}

fn answer(sandbox: &Sandbox, messages: &[Value]) {
    let framed = messages.iter().map(Value::to_string);
    let framed = framed.flat_map(|text| [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat());
    sandbox.write("../bin/answer", framed.collect::<Vec<u8>>());
}

fn answer_with_a_generator(sandbox: &Sandbox) {
    let input = sandbox.path("Kit/Sources/Kit/it's.words");
    let outputs = ["Words.swift", "words.txt"].map(|name| sandbox.path(&format!("{OUTPUTS}/{name}")));
    let url = |path: &std::path::PathBuf| format!("file://{}", path.display()).replace(' ', "%20");
    let configuration = json!({
        "executable": url(&sandbox.path(".forge/plugins-v1/built-by-xcode/tool")),
        "arguments": [input, outputs[0]],
        "environment": { "TOKEN": "secret", "STYLE": "$(loud)" },
    });
    let outputs = outputs.each_ref().map(url);
    let command =
        json!({ "configuration": configuration, "inputFiles": [url(&input)], "outputFiles": outputs });
    answer(sandbox, &[json!({ "defineBuildCommand": command })]);
}

fn forge(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    let path = format!("{}:/usr/bin:/bin", sandbox.home.join("bin").display());
    sandbox.run(sandbox.command(arguments).env("PATH", path).env("TOKEN", "secret"))
}

#[track_caller]
fn kits_hash(sandbox: &Sandbox) -> String {
    let listed = forge(sandbox, &["hash", "cache"]).succeeds().stdout;
    listed.lines().find(|line| line.starts_with("Kit - ")).unwrap().to_owned()
}

/// Runs Kit's first phase as Xcode would, with `products` for the products folder.
fn run_phase(sandbox: &Sandbox) -> Run {
    let project = project_of(sandbox, "BuildPlugins");
    let script = text(&project.listed(project.target("Kit-plugins"), "buildPhases")[0]["shellScript"]);
    let mut shell = Command::new("/bin/sh");
    Run::of(
        shell
            .args(["-c", &script])
            .env("SRCROOT", &sandbox.root)
            .env("BUILT_PRODUCTS_DIR", sandbox.path("products")),
    )
}

#[test]
fn a_generators_commands_become_phases_and_its_outputs_part_of_the_target() {
    let sandbox = with_plugin(false);
    forge(&sandbox, &["generate", "--no-open"]).succeeds().says("the build plugins of Kit");
    let request = std::fs::read(sandbox.path("../bin/request")).unwrap();
    assert!(String::from_utf8_lossy(&request).contains(r#""name":"it's.words","type":"unknown""#));
    let kit = project_of(&sandbox, "Kit");
    assert!(kit.files("Kit", "Sources").contains(&"Words.swift".to_owned()));
    assert_eq!(kit.files("Kit_Kit", "Resources"), ["words.txt"]);
    for dependent in ["Kit", "Kit_Kit"] {
        assert!(kit.dependencies(dependent).contains(&"Kit-plugins".to_owned()));
    }
    assert_eq!(project_of(&sandbox, "BuildPlugins").dependencies("Kit-plugins"), ["tool"]);
    assert!(
        !sandbox
            .read("Derived/Packages/BuildPlugins/BuildPlugins.xcodeproj/project.pbxproj")
            .contains("secret")
    );

    sandbox.write_executable("products/tool", "#!/bin/sh\n{ cat \"$1\"; echo \"$STYLE\"; } > \"$2\"\n");
    run_phase(&sandbox).succeeds();
    assert_eq!(sandbox.read(&format!("{OUTPUTS}/Words.swift")), "// Kit/Sources/Kit/it's.words\n$(loud)\n");
    let again = forge(&sandbox, &["generate", "--no-open"]).succeeds().says(" 0 written");
    assert!(!again.stderr.contains("plugins"), "{again}");
}

#[test]
fn what_a_plugin_reads_and_runs_is_hashed_and_what_it_writes_is_not() {
    let mut sandbox = with_plugin(false);
    let mut before = kits_hash(&sandbox);
    for file in ["Sources/Kit/it's.words", "Sources/Gen/a.swift", "Sources/tool/a.swift", ".gen.yml"] {
        sandbox.write(&format!("Kit/{file}"), "// changed\n");
        assert_ne!(std::mem::replace(&mut before, kits_hash(&sandbox)), before, "{file}");
    }
    sandbox.write(&format!("{OUTPUTS}/Words.swift"), "// built\n");
    assert_eq!(kits_hash(&sandbox), before);
    sandbox.move_to("elsewhere");
    answer_with_a_generator(&sandbox);
    assert_eq!(kits_hash(&sandbox), before);
    let status = forge(&sandbox, &["cache", "status", "--cache-profile", "all-possible"]).succeeds().stdout;
    assert!(!status.contains("depends on Kit-plugins"), "{status}");
}

#[test]
fn the_plugins_of_a_binary_leave_the_workspace() {
    let sandbox = with_plugin(false);
    // The answer has no resources, so Kit has no bundle.
    let configuration = json!({ "executable": "/bin/true", "arguments": [], "environment": {} });
    let command = json!({ "configuration": configuration, "inputFiles": [], "outputFiles": [] });
    answer(&sandbox, &[json!({ "defineBuildCommand": command })]);
    forge(&sandbox, &["generate", "--no-open"]).succeeds();
    sandbox.store_stub("Kit", "Kit.framework", false);
    let project = "Derived/Packages/BuildPlugins/BuildPlugins.xcodeproj/project.pbxproj";
    assert_eq!(sandbox.generated(&["--cache-profile", "all-possible"], "binaries"), "Kit");
    assert!(!sandbox.exists(project));
    sandbox.generated(&["Kit"], "binaries");
    assert!(sandbox.exists(project));
}

#[test]
fn a_plugin_is_told_whether_a_target_of_the_users_is_a_program() {
    let sandbox = with_plugin(true);
    answer(&sandbox, &[]);
    sandbox.append("forge.toml", "[external]\nallow-plugins = ['far']\n");
    let manifest = sandbox.read("forge.toml").replace("Kit", "Gen");
    for (product, kind) in [("app", "executable"), ("framework", "generic")] {
        sandbox.write("forge.toml", manifest.replace("\"app\"", &format!("'{product}'")));
        forge(&sandbox, &["generate", "--no-open"]).succeeds();
        let request = std::fs::read(sandbox.path("../bin/request")).unwrap();
        assert!(String::from_utf8_lossy(&request).contains(&format!(r#""kind":"{kind}""#)), "{product}");
    }
}

#[test]
fn a_remote_plugin_runs_only_once_it_is_allowed() {
    let sandbox = with_plugin(true);
    forge(&sandbox, &["generate", "--no-open"]).succeeds().says("add \"far\" to `allow-plugins`");
    assert!(!sandbox.exists("../bin/request") && !sandbox.exists("Derived/Packages/Far"));
    sandbox.append("forge.toml", "[external]\nallow-plugins = ['far']\n");
    forge(&sandbox, &["generate", "--check"]).fails();
    assert!(!sandbox.exists("../bin/request"));
    forge(&sandbox, &["generate", "--no-open"]).succeeds();
    assert!(project_of(&sandbox, "Kit").files("Kit", "Sources").contains(&"Words.swift".to_owned()));
}

#[test]
fn a_prebuild_command_runs_to_learn_its_files_whose_bytes_are_hashed() {
    let sandbox = with_plugin(false);
    let folder = sandbox.path(OUTPUTS);
    let arguments = json!(["-c", "cp ../templates/* \"$0\"", folder]);
    let configuration = json!({ "executable": "/bin/sh", "arguments": arguments, "environment": {} });
    let command = json!({ "configuration": configuration, "outputFilesDirectory": folder });
    answer(&sandbox, &[json!({ "definePrebuildCommand": command })]);
    sandbox.write("templates/One.swift", "// one\n");
    let before = kits_hash(&sandbox);
    sandbox.write("templates/One.swift", "// another\n");
    assert_ne!(kits_hash(&sandbox), before);
    forge(&sandbox, &["generate", "--no-open"]).succeeds();
    assert!(project_of(&sandbox, "Kit").files("Kit", "Sources").contains(&"One.swift".to_owned()));
    run_phase(&sandbox).succeeds();
    sandbox.write("templates/Two.swift", "");
    assert!(run_phase(&sandbox).fails().stdout.contains("run forge generate"));
}

#[test]
fn a_plugins_error_stops_the_command() {
    let sandbox = with_plugin(false);
    answer(&sandbox, &[json!({ "emitDiagnostic": { "severity": "error", "message": "no settings file" } })]);
    forge(&sandbox, &["generate", "--no-open"])
        .fails()
        .says("the plugin 'Gen' failed for 'Kit': no settings file");
    sandbox.write("../bin/answer", "not a message");
    forge(&sandbox, &["generate", "--no-open"]).fails().says("cut short");
}

const REAL_MANIFEST: &str = r#"// swift-tools-version: 5.9
import PackageDescription
let package = Package(name: "Kit", targets: [
    .target(name: "Kit", plugins: ["Gen"]),
    .plugin(name: "Gen", capability: .buildTool(), dependencies: ["quote"]),
    .binaryTarget(name: "quote", path: "quote.artifactbundle"),
])
"#;

const REAL_PLUGIN: &str = r#"import PackagePlugin
@main struct Gen: BuildToolPlugin {
    func createBuildCommands(context: PluginContext, target: Target) throws -> [Command] {
        try (target as! SourceModuleTarget).sourceFiles(withSuffix: "words").map { file in
            let output = context.pluginWorkDirectory.appending(file.path.stem + ".swift")
            return .buildCommand(
                displayName: "Quote", executable: try context.tool(named: "quote").path,
                arguments: [file.path.string, output.string], inputFiles: [file.path], outputFiles: [output])
        }
    }
}
"#;

#[test]
#[ignore = "needs swift and xcodebuild"]
fn generated_code_follows_its_input_and_comes_from_the_cache() {
    let manifest = "[workspace]\nname = 'Shop'\n[targets.App]\nproduct = 'app'\nplatforms = { ios = '17.0' }\n\
        bundle-id = 'com.example.app'\nsources = ['App/**']\ndependencies = [{ external = 'Kit' }]\n";
    let sandbox = Sandbox::new(manifest, &["Sources/Kit/a.swift"]);
    sandbox.write("App/main.swift", "import Kit\nprint(greeting)\n");
    sandbox.write("Package.swift", REAL_MANIFEST);
    sandbox.write("Plugins/Gen/Gen.swift", REAL_PLUGIN);
    sandbox.write("Sources/Kit/greeting.words", "hello");
    let triples = ["arm64-apple-macosx", "x86_64-apple-macosx", "x86_64-unknown-linux-gnu"];
    let quote = json!({ "type": "executable", "version": "1", "variants": [{ "path": "quote", "supportedTriples": triples }] });
    let info = json!({ "schemaVersion": "1.0", "artifacts": { "quote": quote } });
    sandbox.write("quote.artifactbundle/info.json", info.to_string());
    let tool = "#!/bin/sh\nprintf 'public let greeting = \"%s\"\\n' \"$(cat \"$1\")\" > \"$2\"\n";
    sandbox.write_executable("quote.artifactbundle/quote", tool);

    sandbox.forge(&["generate", "--no-open"]).succeeds();
    assert_eq!(sandbox.build_and_launch("App"), "hello\n");
    sandbox.write("Sources/Kit/greeting.words", "good day");
    assert_eq!(sandbox.build_and_launch("App"), "good day\n");
    sandbox.forge(&["cache", "warm", "--cache-profile", "all-possible"]).succeeds();
    sandbox.forge(&["generate", "--no-open", "--cache-profile", "all-possible"]).succeeds();
    sandbox.clean();
    assert_eq!(sandbox.build("App").compiled(&["Kit"]), [""; 0]);
    assert_eq!(sandbox.launch("App"), "good day\n");
}
