//! Every mistake is shown in the source, with all others that the run can find.

use insta::assert_snapshot;

use crate::support::{Run, Sandbox};

#[track_caller]
fn errors(rest: &str, files: &[&str]) -> Run {
    let sandbox = Sandbox::with_targets(rest, files);
    let run = sandbox.forge(&["generate"]).fails();
    assert!(!sandbox.exists("W.xcworkspace"));
    run
}

#[test]
fn misspelt_keys_words_and_targets_in_one_run() {
    assert_snapshot!(errors(
        r#"[targets.App]
product = "app"
bundle_id = "a.b"
sources = ["Sorces/main.swift"]
dependencies = ["Netwroking", { sdk = "UIKit" }]
[targets.Networking]
product = "framwork"
colour = "red"
"#,
        &["Sources/main.swift"]
    ));
}

#[test]
fn values_of_the_wrong_type() {
    assert_snapshot!(errors(
        r#"[targets.App]
product = "app"
platforms = { iOS = "17.0", tvos = "latest" }
sources = "App/**"
tags = [1]
settings = { "NO GOOD" = "x", NESTED = { a = 1 } }
info-plist = ["a"]
scripts = [{ name = "Empty" }, { script = "a", script-path = "b" }]
"#,
        &[]
    ));
}

#[test]
fn syntax_errors_name_their_likely_cause() {
    assert_snapshot!(errors("[targets.App]\nproduct = “app”\n<<<<<<< HEAD\ntags\u{A0}= []\n", &[]));
}

#[test]
fn missing_keys_and_templates() {
    assert_snapshot!(errors(
        r#"[templates]
a = { template = "b" }
b = { template = "a" }
feature = {}
[targets]
NoProduct = {}
Typo = { template = "faeture" }
Loop = { template = "a" }
"A/B" = { product = "app" }
[configurations.Beta]
"#,
        &[]
    ));
}

#[test]
fn a_cycle_is_spelled_out() {
    assert_snapshot!(errors(
        r#"[targets]
App = { product = "app", dependencies = ["A"] }
A = { product = "framework", dependencies = ["B"] }
B = { product = "framework", dependencies = ["C"] }
C = { product = "framework", dependencies = ["A"] }
"#,
        &[]
    ));
}

#[test]
fn mistakes_in_members_name_their_file() {
    let root = "[workspace]\nname = \"W\"\nmembers = [\"Features/*\", \"Empty\"]\n[defaults]\nplatforms = { ios = \"17.0\" }\n\
                [targets.Cart]\nproduct = \"app\"\n";
    let sandbox = Sandbox::new(root, &["Empty/a"]);
    sandbox.write(
        "Features/Cart/forge.toml",
        "[targets.Cart]\nproduct = \"framework\"\n[cache]\n[configurations.Beta]\n",
    );
    assert_snapshot!(sandbox.forge(&["generate"]));
}

#[test]
fn there_has_to_be_a_workspace() {
    let sandbox = Sandbox::empty();
    let nothing = sandbox.forge(&["generate"]);
    sandbox.write("forge.toml", "[project]\n");
    assert_snapshot!(format!(
        "{nothing}{}{}",
        sandbox.forge(&["generate"]),
        sandbox.forge(&["generate", "--path", "nowhere"])
    ));
}

#[test]
fn xcconfigs_binaries_packages_and_schemes() {
    let sandbox = Sandbox::with_targets(
        r#"[packages]
Both = { url = "https://example.com/a", from = "1", branch = "main" }
Odd = { url = "https://example.com/b", exact = "v1" }
[targets.App]
product = "app"
configurations = { Debug.xcconfig = "a.xcconfig", Release.xcconfig = "loop.xcconfig", Prod = {} }
dependencies = [{ framework = "Lfs.framework" }, { xcframework = "Lfs.framework/Lfs" }, { target = "A", sdk = "B" }]
[schemes.Main]
test = { targets = ["App"], configuration = "Relase" }
"#,
        &[],
    );
    sandbox.write("a.xcconfig", "A = 1\n#include \"gone.xcconfig\"\n");
    sandbox.write("loop.xcconfig", "#include \"loop.xcconfig\"\n");
    sandbox.write("Lfs.framework/Lfs", "version https://git-lfs.github.com/spec/v1\n");
    assert_snapshot!(sandbox.forge(&["generate"]));
}

#[test]
fn a_glob_that_matches_nothing_is_only_a_warning() {
    let sandbox = Sandbox::with_targets(
        "[targets.App]\nproduct = \"app\"\nsources = [\"Sorces/**\", \"Docs\"]\n",
        &["Sources/a.swift", "Docs/a.md"],
    );
    assert_snapshot!(sandbox.forge(&["generate"]));
}

#[test]
fn nesting_and_size_have_limits() {
    let deep = format!("[targets.App]\ninfo-plist.A = {}{}\n", "[".repeat(100_000), "]".repeat(100_000));
    errors(&deep, &[]).says("invalid TOML").says("forge.toml:6");
    let sandbox = Sandbox::empty();
    std::fs::File::create(sandbox.path("forge.toml")).unwrap().set_len(1 << 30).unwrap();
    sandbox.forge(&["generate"]).fails().says("larger than the limit of 64 MiB");
}

/// Cuts, repeats and swaps pieces of a real manifest.
#[test]
fn no_mangled_manifest_panics() {
    let shop = Sandbox::fixture("shop");
    let original = shop.read("forge.toml");
    let pieces: Vec<&str> = original.split_inclusive([' ', '\n', '"']).collect();
    let strays = ["é", "**", "{name}", "[", "}", "..", "//", "!", "\\\\", "$(", "", "\u{0}", "1e999", "App"];
    let mut state = 1_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    for _ in 0..150 {
        let mut mangled: Vec<String> = pieces.iter().map(ToString::to_string).collect();
        let at = below(pieces.len());
        mangled[at] = match below(3) {
            0 => pieces[below(pieces.len())].to_owned(),
            _ => format!("{}{}", strays[below(strays.len())], pieces[at]),
        };
        shop.write("forge.toml", mangled.concat());
        // `--check` goes through every stage, and runs no script.
        let run = shop.forge(&["generate", "--check", "--cache-profile", "all-possible"]);
        assert!(run.code == Some(1) && run.stderr.contains("error"), "{}\n{run}", mangled.concat());
    }
}

#[test]
fn a_manifest_that_is_not_a_member_is_pointed_out() {
    let sandbox = Sandbox::with_targets("[targets.App]\nproduct = 'app'\n", &["Cart/Sources/a.swift"]);
    sandbox.write("Cart/forge.toml", "[project]\n[targets.Cart]\nproduct = 'framework'\n");
    let generate = || sandbox.forge(&["generate", "--path", "Cart/Sources"]);
    generate().succeeds().says("Cart/forge.toml is ignored").says("add \"Cart\" to members");
    sandbox.append("forge.toml", "dependencies = ['Cart']\n");
    generate().fails().says("add its manifest's folder to members");
    sandbox.edit("forge.toml", "[defaults]", "members = ['C*']\n[defaults]");
    assert!(!generate().succeeds().stderr.contains("is ignored"));
}

#[test]
fn double_brackets_are_corrected() {
    errors("[[targets]]\nname = 'App'\n[[targets]]\nname = 'Kit'\n", &[])
        .says("write [targets.NAME] for each");
    errors("[[targets.App]]\nproduct = 'app'\n", &[]).says("write [targets.App], in single brackets");
}

#[test]
fn deep_nesting_is_located_and_names_the_limit() {
    let key = "a.".repeat(200) + "a";
    for line in
        [format!("{key} = 1"), format!("[{key}]"), format!("a = {}{}", "[".repeat(200), "]".repeat(200))]
    {
        errors(&line, &[]).says("the limit of 80 levels").says("forge.toml:5:");
    }
}

#[test]
fn saving_into_a_missing_folder_says_to_create_it() {
    let run = Sandbox::with_targets("", &[]).forge(&["hash", "cache", "--save", "gone/a.json"]).fails();
    run.says("No such file or directory").says("create the folder 'gone' first");
}
