//! Where lint cannot know, it says nothing.

use super::{NOTHING, findings, workspace};

#[test]
fn a_header_counts_once_a_compiled_file_includes_it() {
    let files = [("App/a.m", ""), ("App/Tv.h", "#import <Diff/Diff.h>"), ("Diff/d.swift", "")];
    let sandbox = workspace("App = {}\nDiff = {}", &files);
    assert_eq!(findings(&sandbox), NOTHING);
    sandbox.write("App/a.m", "#import \"Tv.h\"");
    assert_eq!(findings(&sandbox), ["undeclared-import App/Tv.h:1"]);
}

#[test]
fn conditions_are_those_of_the_targets_settings() {
    let targets = "Pay = {}\n[targets.App]\nsettings.SWIFT_ACTIVE_COMPILATION_CONDITIONS = \"$(inherited) SHOP\"\n\
                   settings.OTHER_SWIFT_FLAGS = \"-D FULL\"";
    let sandbox = workspace(targets, &[("Pay/p.swift", "")]);
    for (condition, is_compiled) in [
        ("SHOP", true),
        ("FULL && !WIDGET", true),
        ("WIDGET", false),
        ("!SHOP", false),
        ("arch(i386)", false),
    ] {
        sandbox.write("App/a.swift", format!("#if {condition}\nimport Pay\n#endif\n"));
        assert_eq!(findings(&sandbox).len(), usize::from(is_compiled), "{condition}");
    }
    let files = [("Pay/p.swift", ""), ("App/a.swift", "#if DEBUG\nimport Pay\n#endif")];
    assert_eq!(findings(&workspace("App = {}\nPay = {}", &files)), ["undeclared-import App/a.swift:2"]);
}

#[test]
fn an_excluded_file_imports_nothing() {
    let files = [("App/Old/a.swift", "import Pay"), ("App/b.swift", ""), ("Pay/p.swift", "")];
    for (pattern, expected) in [("a.swift", 0), ("App/Old/*", 0), ("b.*", 1)] {
        let targets = format!("Pay = {{}}\nApp.settings.EXCLUDED_SOURCE_FILE_NAMES = \"{pattern}\"");
        assert_eq!(findings(&workspace(&targets, &files)).len(), expected, "{pattern}");
    }
}

#[test]
fn a_package_product_may_hold_any_module() {
    let targets = "App.dependencies = [{ package = \"LookDynamic\" }]\nKit.dependencies = [{ package = \"Look\" }]\n\
                   [packages.Look]\npath = \"Look\"";
    let files = [("App/a.swift", "import Look"), ("Kit/k.swift", ""), ("Look/Package.swift", "")];
    assert_eq!(findings(&workspace(targets, &files)), NOTHING);
}

#[test]
fn a_target_named_like_a_system_framework_is_meant_only_by_those_above_it() {
    let files = [("App/a.swift", "import Network"), ("Network/n.swift", "")];
    assert_eq!(findings(&workspace("App = {}\nNetwork = {}", &files)), NOTHING);
}

#[test]
fn a_library_that_may_be_used_without_an_import_is_not_unused() {
    let targets = "App = { product = \"static-framework\", dependencies = [\"Kit\", \"Cart\"], resources = [\"Views/*\"] }\n\
                   Kit = {}\nCart = {}\n\
                   Tests = { product = \"unit-tests\", dependencies = [\"App\"] }\n\
                   [lint]\nallow-undeclared = [\"Cart:Kit\"]";
    let files = [
        ("App/a.swift", "import Cart"),
        ("Views/a.xib", ""),
        ("Kit/k.swift", ""),
        ("Cart/c.swift", ""),
        ("Tests/t.swift", "import App"),
    ];
    let is_unused = |change: (&str, &str)| {
        let sandbox = workspace(targets, &files);
        sandbox.write(change.0, change.1);
        findings(&sandbox).iter().any(|finding| finding.starts_with("unused-dependency"))
    };
    assert!(is_unused(("App/b.swift", "")));
    for change in [
        ("Views/a.xib", "<view customModule=\"Kit\"/>"),
        ("App/b.swift", "let type = NSClassFromString(\"Kit.Scanner\")"),
        ("App/b.m", "#import \"Elsewhere.h\""),
        ("Kit/Extras.m", "@implementation NSString (Extras)\n@end"),
        ("Cart/c.swift", "import Kit"),
        ("Tests/t.swift", "import App\nimport Kit"),
    ] {
        assert!(!is_unused(change), "{change:?}");
    }
}

#[test]
fn static_code_is_doubled_only_where_it_is_sure_to_be() {
    let files = [
        ("App/a.swift", "import Kit\nimport Low"),
        ("Kit/k.swift", "import Low"),
        ("Low/l.swift", ""),
        ("P/Package.swift", ""),
    ];
    let is_doubled = |kit: &str, low: &str, rest: &str| {
        let targets = format!(
            "App = {{ product = 'app', exact-dependencies = true, dependencies = ['Kit', {low}] }}\n\
             Kit = {{ product = '{kit}', exact-dependencies = true, dependencies = [{low}] }}\n{rest}"
        );
        findings(&workspace(&targets, &files)).iter().any(|finding| finding.starts_with("static-twice"))
    };
    let library = "Low.product = 'static-library'";
    assert!(is_doubled("framework", "'Low'", library));
    assert!(!is_doubled("static-library", "'Low'", library));
    assert!(!is_doubled("framework", "{ package = 'Low' }", "[packages.Low]\npath = 'P'"));
}

#[test]
fn a_script_that_phase_order_places_is_not_late() {
    let target = "[targets.App]\nresources = ['a.json']\nscripts = [{ name = 'Make', script = 'make', outputs = ['a.json'] }]\n";
    let files = [("App/a.swift", ""), ("a.json", "")];
    assert_eq!(findings(&workspace(target, &files)).len(), 1);
    assert_eq!(
        findings(&workspace(&format!("{target}phase-order = ['Make', 'Resources']"), &files)),
        NOTHING
    );
}
