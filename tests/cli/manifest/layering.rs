//! Defaults, templates and members, as `hash explain` shows their result.

use crate::support::Sandbox;

/// The `key=value` pairs of one section of a target's explanation.
fn section(sandbox: &Sandbox, target: &str, section: &str) -> Vec<String> {
    let explained = sandbox.forge(&["hash", "explain", target, "--json"]).succeeds().json();
    let fields = explained["fields"].as_array().unwrap().iter().filter(|field| field["section"] == section);
    let pair = |field: &serde_json::Value| match (
        field["key"].as_str().unwrap(),
        field["value"].as_str().unwrap(),
    ) {
        (key, digest) if digest.len() == 64 => key.to_owned(),
        (key, value) => format!("{key}={value}"),
    };
    fields.map(pair).collect()
}

#[test]
fn scalars_replace_tables_merge_and_lists_append() {
    let sandbox = Sandbox::with_targets(
        r#"sources = ["Shared"]
        settings = { KEPT = 1, REPLACED = "default", FLAGS = ["$(inherited)", "-a"] }
        info-plist = { Nested = { A = "{name}" }, List = [1] }
        [templates.base]
        product = "static-framework"
        platforms = { macos = "14.0" }
        settings = { REPLACED = "base", FLAGS = ["$(inherited)", "-b"] }
        [templates.feature]
        template = "base"
        sources = ["{name}/**"]
        [targets.Cart]
        template = ["feature", "base"]
        product = "framework"
        sources = ["!Cart/Old"]
        settings = { FLAGS = ["$(inherited)", "-a"], ON = true, SHELL = "${name} {name}", VERSION = 5.10 }
        info-plist = { Nested = { B = 2 }, List = [2] }
        "#,
        &["Shared/s.swift", "Cart/a.swift", "Cart/Old/b.swift"],
    );
    let of = |name| section(&sandbox, "Cart", name);
    assert_eq!(of("source"), ["Cart/a.swift", "Shared/s.swift"]);
    assert_eq!(of("platform"), ["macos=14.0"]);
    assert!(of("identity").contains(&"product=framework".into()));
    assert_eq!(
        of("setting"),
        [
            "FLAGS=$(inherited) -a -b -a",
            "KEPT=1",
            "ON=YES",
            "REPLACED=base",
            "SHELL=${name} Cart",
            "VERSION=5.10"
        ]
    );
    assert_eq!(of("Info.plist"), ["List=[1, 2]", r#"Nested={"A" = "Cart", "B" = 2}"#]);
}

#[test]
fn members_inherit_and_resolve_paths_from_their_own_folder() {
    let sandbox = Sandbox::new(
        r#"workspace = { name = "W", members = ["Features/*", "!Features/Off"] }
        defaults = { platforms = { ios = "17.0" } }
        templates.feature = { product = "framework", sources = ["Sources", "//Shared"] }
        settings = { KEPT = "root", REPLACED = "root", EXTENDED = "root" }
        configurations.Debug.settings = { OUTRANKED = "debug", EXTENDED = "$(inherited) debug" }
        "#,
        &[
            "Shared/s.swift",
            "Features/Cart/Sources/a.swift",
            "Features/Off/forge.toml",
            "Features/Plain/a.md",
        ],
    );
    sandbox.write(
        "Features/Cart/forge.toml",
        r#"project.name = "Basket"
        settings = { REPLACED = "member", OUTRANKED = "member", EXTENDED = "$(inherited) member" }
        targets.Cart.template = "feature"
        "#,
    );
    assert_eq!(section(&sandbox, "Cart", "source"), ["Sources/a.swift", "../../Shared/s.swift"]);
    let settings = ["EXTENDED=root member debug", "KEPT=root", "OUTRANKED=member", "REPLACED=member"];
    assert_eq!(section(&sandbox, "Cart", "project setting"), settings);

    sandbox.forge(&["generate", "--path", "Features/Cart/Sources"]).succeeds();
    assert!(
        sandbox.exists("Features/Cart/Basket.xcodeproj/project.pbxproj") && sandbox.exists("W.xcworkspace")
    );
}

#[test]
fn versions_in_a_plist_stay_as_typed() {
    let keys = "CFBundleShortVersionString = 1.10, CFBundleVersion = 3, MinimumOSVersion = 17.0, Retries = 4";
    let sandbox =
        Sandbox::with_targets(&format!("[targets.App]\nproduct = 'app'\ninfo-plist = {{ {keys} }}"), &[]);
    sandbox.forge(&["generate"]).succeeds();
    let plist = sandbox.read("Derived/InfoPlists/App-Info.plist");
    for value in ["<string>1.10<", "<string>3<", "<string>17.0<", "<integer>4<"] {
        assert!(plist.contains(value), "{value} in {plist}");
    }
}
