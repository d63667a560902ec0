//! What `generate` says about a graph that loads but would not work.

use insta::assert_snapshot;

use crate::support::{Run, Sandbox};

fn generate(targets: &str) -> Run {
    Sandbox::with_targets(&format!("sources = [\"a.swift\"]\n[targets]\n{targets}"), &["a.swift"])
        .forge(&["generate"])
}

#[test]
fn static_code_in_two_images_of_one_process() {
    assert_snapshot!(generate(
        r#"App = { product = "app", dependencies = ["Kit", "Log"] }
Kit = { product = "framework", dependencies = ["Log"] }
Log = { product = "static-library" }
"#
    ));
}

#[test]
fn separate_processes_and_platforms_may_each_have_a_copy() {
    let run = generate(
        r#"App = { product = "app", bundle-id = "a", dependencies = ["Log", "Widget", { target = "Tv", platforms = ["tvos"] }] }
Widget = { product = "app-extension", bundle-id = "a.w", dependencies = ["Log"] }
Tv = { product = "framework", platforms = { tvos = "17.0" }, dependencies = ["Log"] }
Hosted = { product = "unit-tests", dependencies = ["App", "Log"] }
Driving = { product = "ui-tests", dependencies = ["App", "Log"] }
Log = { product = "static-library", platforms = { ios = "17.0", tvos = "17.0" } }
"#,
    );
    assert!(!run.succeeds().stderr.contains("warning"));
}

#[test]
fn forbidden_pairs() {
    assert_snapshot!(generate(
        r#"Kit = { product = "framework", dependencies = ["App", "Dylib", "Tests"] }
App = { product = "app" }
Dylib = { product = "dynamic-library" }
Tests = { product = "unit-tests" }
Macro = { product = "macro", dependencies = ["Mac"] }
Mac = { product = "framework", platforms = { macos = "13.0" } }
"#
    ));
}

#[test]
fn platforms_ids_and_names() {
    assert_snapshot!(generate(
        r#"App = { product = "app", platforms = { ios = "16.0", macos = "14.0" }, dependencies = ["Kit", "Clip"] }
Kit = { product = "framework", bundle-id = "com.example.my_kit" }
Old = { product = "framework", platforms = { ios = "15.0" }, dependencies = ["Kit", "Kit"] }
Twin = { product = "static-framework", product-name = "Kit" }
My-Kit = { product = "framework", bundle-id = "$(PREFIX:lower).ok" }
Clip = { product = "app-clip" }
Tool = { product = "command-line-tool" }
"#
    ));
}

#[test]
fn a_flood_of_one_kind_is_summarised() {
    let names: Vec<String> = (0..300).map(|index| format!("S{index}")).collect();
    let statics: String =
        names.iter().map(|name| format!("{name} = {{ product = \"static-library\" }}\n")).collect();
    let targets = format!(
        "{statics}All = {{ product = \"static-library\", dependencies = {names:?} }}\n\
         Kit = {{ product = \"framework\", dependencies = [\"All\"] }}\n\
         App = {{ product = \"app\", dependencies = [\"All\", \"Kit\"] }}\n"
    );
    let run = generate(&targets).succeeds().says("296 more warnings of the kind 'static-twice'");
    assert!(run.stderr.lines().count() < 50, "{run}");
}
