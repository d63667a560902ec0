//! `forge lint --fix`

use super::{NOTHING, PREAMBLE, findings, workspace};

#[test]
fn imports_are_declared_and_the_rest_of_the_text_stays() {
    let before = r#"# Why these exist.
Core = {}
Maps = { platforms = { ios = "17.0" } }
Short = { dependencies = ["Core"] } # one line
Bare = { tags = ["a"] }

[targets.App]
dependencies = [
    "Short", # the first
    # "Old",
]
"#;
    let after = r#"# Why these exist.
Core = {}
Maps = { platforms = { ios = "17.0" } }
Short = { dependencies = ["Core", "Bare"] } # one line
Bare = { tags = ["a"], dependencies = ["Core"] }

[targets.App]
dependencies = [
    "Short", # the first
    # "Old",
    "Core",
    { target = "Maps", platforms = ["ios"] },
]
"#;
    let files = [
        ("App/a.swift", "import Short\nimport Core\n#if os(iOS)\nimport Maps\n#endif"),
        ("Short/s.swift", "import Core\nimport Bare"),
        ("Bare/b.swift", "import Core"),
        ("Core/c.swift", ""),
        ("Maps/m.swift", ""),
    ];
    for line_end in ["\n", "\r\n"] {
        let sandbox = workspace("", &files);
        sandbox.write("forge.toml", [PREAMBLE, before].concat().replace('\n', line_end));
        sandbox
            .forge(&["lint", "--fix"])
            .succeeds()
            .says("'Maps' to the dependencies of 'App' in forge.toml");
        assert_eq!(sandbox.read("forge.toml"), [PREAMBLE, after].concat().replace('\n', line_end));
        assert_eq!(findings(&sandbox), NOTHING);
    }
}

#[test]
fn a_fix_never_makes_a_cycle() {
    let sandbox = workspace("A = {}\nB = {}\n", &[("A/a.swift", "import B"), ("B/b.swift", "import A")]);
    sandbox.forge(&["lint", "--fix"]).says("'B' to the dependencies of 'A'");
    assert!(sandbox.read("forge.toml").ends_with("B = {}\n"));
    sandbox.forge(&["generate"]).succeeds();
}

#[test]
fn a_fix_never_links_static_code_twice() {
    let targets = "App = { product = \"app\", dependencies = [\"Kit\"] }\nKit.dependencies = [\"Core\"]\n\
                   Core.product = \"static-framework\"\n";
    let files =
        [("App/a.swift", "import Kit\nimport Core"), ("Kit/k.swift", "import Core"), ("Core/c.swift", "")];
    let sandbox = workspace(targets, &files);
    sandbox.forge(&["lint", "--fix"]).succeeds();
    assert!(sandbox.read("forge.toml").contains("\"Core\", link = \"none\""));
    assert_eq!(findings(&sandbox), NOTHING);
}

#[test]
fn a_fix_does_not_link_a_package_a_second_time() {
    let targets = "App = { product = 'app', dependencies = ['Kit'] }\nKit.dependencies = [{ package = 'Core' }]\n\
                   [packages.Core]\npath = 'Core'\n";
    let files = [
        ("App/a.swift", "import Kit\nimport Core"),
        ("Kit/k.swift", "import Core"),
        ("Core/Package.swift", ""),
    ];
    let sandbox = workspace(targets, &files);
    sandbox.forge(&["lint", "--fix"]).succeeds();
    assert!(sandbox.read("forge.toml").contains("{ package = \"Core\", link = \"none\" }"));
}

#[test]
fn a_full_line_is_continued_below() {
    let sdks =
        ["Accelerate", "AVFoundation", "Foundation"].map(|name| format!("{{ sdk = '{name}.framework' }}"));
    let targets = format!("Kit = {{}}\n[targets.App]\ndependencies = [{}]\n", sdks.join(", "));
    let sandbox = workspace(&targets, &[("App/a.swift", "import Kit"), ("Kit/k.swift", "")]);
    sandbox.forge(&["lint", "--fix"]).succeeds();
    assert!(sandbox.read("forge.toml").ends_with("' },\n  \"Kit\"]\n"));
}
