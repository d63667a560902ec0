//! Build rules, the places of phases, generated files, and what may be said of single files.

use super::*;
use crate::support::project::text;

#[test]
fn scripts_and_copies_take_any_place_among_the_phases() {
    let manifest = r#"[targets.Kit]
        product = "framework"
        sources = ["a.c"]
        headers.public = ["Kit.h"]
        copy-files = [
          { name = "One", destination = "resources", files = ["1.txt"] },
          { name = "Two", destination = "resources", files = ["2.txt"] },
          { name = "Early", when = "pre", destination = "resources", files = ["3.txt"] },
        ]
        scripts = [
          { name = "Last", script = ":" },
          { name = "Linked", when = "after-link", script = ":" },
          { name = "Prune", when = "after-resources", script = ":" },
          { name = "Between", before = "Two", script = ":" },
          { name = "Compiled", when = "after-sources", script = ":" },
          { name = "Scan", when = "after-headers", script = ":" },
          { name = "First", when = "pre", script = ":" },
        ]"#;
    let sandbox = demo(manifest, &["a.c", "Kit.h", "1.txt", "2.txt", "3.txt"]);
    let project = Project::read(&sandbox, "Demo");
    let phases = project.listed(project.target("Kit"), "buildPhases").into_iter();
    let names: Vec<_> = phases.map(|phase| text(phase.get("name").unwrap_or(&phase["isa"]))).collect();
    assert_eq!(
        names.join(" ").replace("PBX", "").replace("BuildPhase", ""),
        "Early First Headers Scan Sources Compiled Resources One Between Two Prune Frameworks Linked Last"
    );
    assert_eq!(
        sandbox.rehashed_by(|it| it.edit("forge.toml", "before = \"Two\"", "before = \"One\"")),
        ["Kit"]
    );
}

const GENERATING: &str = r#"[targets.App]
    product = "app"
    sources = ["main.swift"]
    dependencies = ["Kit"]

    [targets.Kit]
    product = "static-framework"
    sources = ["Kit/**", { generated = "Kit/Key.swift" }, { generated = "$(DERIVED_FILE_DIR)/Far.swift" }]

    [[targets.Kit.scripts]]
    when = "pre"
    script = """
    echo 'public let key = 1' > "$SCRIPT_OUTPUT_FILE_0"
    echo 'public let far = 2' > "$SCRIPT_OUTPUT_FILE_1"
    """
    outputs = ["Kit/Key.swift", "$(DERIVED_FILE_DIR)/Far.swift"]

    [[targets.Kit.build-rules]]
    patterns = "*.word"
    script-path = "word.sh"
    outputs = ["$(DERIVED_FILE_DIR)/$(INPUT_FILE_BASE).swift"]
    "#;

fn generating() -> Sandbox {
    let sandbox = demo(GENERATING, &["main.swift", "Kit/hello.word", "Kit/notes.txt", "word.sh"]);
    sandbox.write("main.swift", "import Kit\nprint(key, far, hello)\n");
    sandbox.write("word.sh", "echo \"public let $INPUT_FILE_BASE = 3\" > \"$SCRIPT_OUTPUT_FILE_0\"\n");
    sandbox
}

#[test]
fn generated_sources_change_nothing_by_appearing() {
    let sandbox = generating();
    let project = Project::read(&sandbox, "Demo");
    let mut sources = project.files("Kit", "Sources");
    sources.retain(|name| !name.starts_with("Forge"));
    assert_eq!(sources, ["Far.swift", "Key.swift", "hello.word"]);
    assert!(project.texts("PBXFileReference", "sourceTree").contains(&"DERIVED_FILE_DIR".to_owned()));
    assert_eq!(project.texts("PBXBuildRule", "filePatterns"), ["*.word"]);
    assert_eq!(project.texts("PBXBuildRule", "inputFiles"), ["$(SRCROOT)/word.sh"]);

    assert_eq!(sandbox.rehashed_by(|it| it.write("Kit/Key.swift", "public let key = 1\n")), [""; 0]);
    sandbox.forge(&["generate", "--check"]).succeeds();
    assert_rehashes(&sandbox, &[("word.sh", &["Kit"]), ("Kit/hello.word", &["Kit"])]);
}

#[test]
fn a_generated_source_that_no_script_declares_is_hashed_as_it_is() {
    let sandbox =
        demo("[targets.Kit]\nproduct = 'framework'\nsources = [{ generated = 'Key.swift' }]\n", &[]);
    assert_eq!(sandbox.rehashed_by(|it| it.write("Key.swift", "let key = 1\n")), ["Kit"]);
    assert_rehashes(&sandbox, &[("Key.swift", &["Kit"])]);
}

#[test]
fn a_generated_path_may_climb_out_of_a_build_folder() {
    let manifest =
        "[targets.Kit]\nproduct = 'framework'\nsources = [{ generated = '$(OBJROOT)/../Gen/a.swift' }]\n";
    let project = Project::read(&demo(manifest, &[]), "Demo");
    let file = project.get(&project.listed(project.phase("Kit", "Sources"), "files")[0]["fileRef"]);
    assert_eq!([&file["sourceTree"], &file["path"]], ["OBJROOT", "../Gen/a.swift"]);
}

#[test]
#[ignore = "needs xcodebuild"]
fn what_rules_and_scripts_write_is_compiled() {
    assert_eq!(generating().build_and_launch("App"), "1 2 3\n");
}

#[test]
fn files_get_their_types_code_generation_and_tags() {
    let manifest = r#"[targets.App]
        product = "app"
        sources = [{ glob = "glue.c", file-type = "sourcecode.c.objc" }, { glob = "*/*.intentdefinition", codegen = "none" }]
        resources = [{ glob = "Levels/1.json", on-demand = ["level 1", "free"] }, "Levels/**"]
        on-demand = { initial-install = ["level 1"], prefetch = ["free"] }
        [targets.Plain]
        product = "static-library"
        sources = ["glue.c"]"#;
    let files = ["glue.c", "Base.lproj/Ask.intentdefinition", "Levels/1.json", "Levels/2.json"];
    let sandbox = demo(manifest, &files);
    let project = Project::read(&sandbox, "Demo");
    assert_eq!(project.files("App", "Sources"), ["Ask.intentdefinition no_codegen", "glue.c"]);
    let first_type = |target| {
        let entry = project.listed(project.phase(target, "Sources"), "files")[0];
        text(&project.get(&entry["fileRef"])["explicitFileType"])
    };
    assert_eq!([first_type("App"), first_type("Plain")], ["sourcecode.c.objc", ""]);
    let entries = project.listed(project.phase("App", "Resources"), "files").into_iter();
    let tags: Vec<_> = entries.map(|entry| text(&entry["settings"]["ASSET_TAGS"])).collect();
    assert_eq!(tags, ["free level 1", ""]);
    assert_eq!(text(&project.all("PBXProject")[0]["attributes"]["KnownAssetTags"]), "free level 1");
    assert_eq!(project.setting("App", "ON_DEMAND_RESOURCES_INITIAL_INSTALL_TAGS"), "\"level 1\"");
    let retype = "sources = [{ glob = 'glue.c', file-type = 'sourcecode.cpp.cpp' }]";
    assert_eq!(sandbox.rehashed_by(|it| it.edit("forge.toml", "sources = [\"glue.c\"]", retype)), ["Plain"]);
}

#[test]
fn a_build_only_dependency_is_no_part_of_its_dependent() {
    let manifest = r#"[targets]
        App = { product = "app", platforms.macos = "14.0", sources = ["a.swift"], dependencies = [
          { target = "Gen", link = "build-only" }, { target = "Kit", link = "build-only" }] }
        Gen = { product = "command-line-tool", platforms.macos = "14.0", sources = ["a.swift"] }
        Kit = { product = "framework", sources = ["a.swift"] }"#;
    let project = Project::read(&demo(manifest, &["a.swift"]), "Demo");
    assert_eq!(project.dependencies("App"), ["Gen", "Kit"]);
    assert_eq!(project.files("App", "Frameworks"), [""; 0]);
    assert_eq!(project.all("PBXCopyFilesBuildPhase").len(), 0);
}

#[test]
fn doubled_braces_spell_the_placeholder() {
    let manifest = "[targets.App]\nproduct = 'app'\nsources = ['a.swift']\n\
        info-plist = { Link = '{name} {{name}} ${name} {{{name}}} {{name},b} {a,{name}}' }\n";
    let link = &info_plist(&demo(manifest, &["a.swift"]), "App")["Link"];
    assert_eq!(link, "App {name} ${name} {{name}} {App,b} {a,App}");
}

#[test]
fn xcconfigs_that_include_each_other_are_read_once() {
    let manifest = "[targets.A]\nproduct = 'framework'\nsources = ['a.swift']\nconfigurations.Debug.xcconfig = 'a.xcconfig'\n";
    let sandbox = Sandbox::new(&[DEMO, manifest].concat(), &["a.swift"]);
    sandbox.write("a.xcconfig", "#include \"b.xcconfig\"\n");
    sandbox.write("b.xcconfig", "#include \"a.xcconfig\"\n");
    sandbox
        .forge(&["generate", "--no-open"])
        .succeeds()
        .says("'a.xcconfig' includes itself")
        .says("b.xcconfig:1");
    assert_eq!(sandbox.rehashed_by(|it| it.append("b.xcconfig", "B = 1\n")), ["A"]);
}

#[test]
fn mistakes_in_these_keys_are_reported() {
    for (keys, message) in [
        ("build-rules = [{ patterns = '*.x', script = ':' }]", "has no 'outputs'"),
        ("build-rules = [{ patterns = '[', compiler = 'a.b' }]", "is not a list of patterns"),
        ("build-rules = [{ script = ':' }]", "needs one of the keys patterns, file-type"),
        ("scripts = [{ before = 'Fonts', script = ':' }]", "no copy phase is named 'Fonts'"),
        ("sources = [{ generated = 'Gen/*.swift' }]", "is not the path of one file"),
        ("sources = [{ glob = 'a.c', file-type = 'objc' }]", "is not Xcode's name for a type of file"),
        ("dependencies = [{ sdk = 'UIKit.framework', link = 'build-only' }]", "cannot be 'build-only'"),
        ("mergeable = true", "a static-library cannot be mergeable"),
        ("merge = 'manual'", "a static-library cannot merge"),
        ("resources = [{ glob = 'a.c', on-demand = ['x'] }]", "cannot have on-demand resources"),
    ] {
        let sandbox =
            Sandbox::new(&format!("{DEMO}[targets.A]\nproduct = 'static-library'\n{keys}\n"), &["a.c"]);
        sandbox.forge(&["generate", "--no-open"]).says(message).says("forge.toml:5");
    }
}
