use std::fs;

use super::{generate, names_in, store};
use crate::support::Sandbox;

const COUNT: usize = 21;

/// An app in Swift and C above frameworks `F0`, `F1` and so on, of which every other one is dynamic.
fn workspace(names: &[String]) -> Sandbox {
    let mut manifest = format!(
        r#"
        workspace = {{ name = "Many" }}
        defaults = {{ platforms = {{ ios = "17.0" }} }}
        [targets.App]
        product = "app"
        sources = ["App"]
        bridging-header = "App/sum.h"
        dependencies = {names:?}
        configurations.Debug.settings = {{ OTHER_CFLAGS = "-Wall", OTHER_LDFLAGS = "-ObjC", OTHER_SWIFT_FLAGS = "-DOWN" }}
        "#
    );
    let sandbox = Sandbox::empty();
    let (mut imports, mut includes) = (String::new(), String::new());
    for (index, name) in names.iter().enumerate() {
        let product = ["framework", "static-framework"][index % 2];
        manifest += &format!(
            "[targets.{name}]\nproduct = '{product}'\nsources = ['{name}']\nheaders.public = ['{name}']\n"
        );
        sandbox.write(&format!("{name}/{name}.h"), format!("int value{name}(void);\n"));
        sandbox.write(&format!("{name}/value.c"), format!("int value{name}(void) {{ return {index}; }}\n"));
        imports += &format!("import {name}\n");
        includes += &format!("#include <{name}/{name}.h>\n");
    }
    let calls: Vec<String> = names.iter().map(|name| format!("value{name}()")).collect();
    sandbox.write("App/sum.h", "int sum(void);\n");
    sandbox.write("App/sum.c", format!("{includes}int sum(void) {{ return {}; }}\n", calls.join(" + ")));
    sandbox.write("App/main.swift", format!("{imports}print(sum(), [{}].reduce(0, +))\n", calls.join(", ")));
    sandbox.write("forge.toml", manifest);
    sandbox
}

#[test]
#[ignore = "needs xcodebuild"]
fn many_cached_frameworks_are_found_through_a_response_file() {
    let names: Vec<String> = (0..COUNT).map(|index| format!("F{index}")).collect();
    let sandbox = workspace(&names);
    generate(&sandbox, &[]);
    assert_eq!(sandbox.build_and_launch("App"), "210 210\n");
    let embedded = names_in(&sandbox.product("App.app/Frameworks"));
    let products: Vec<_> = names.iter().map(|name| sandbox.product(&format!("{name}.framework"))).collect();
    let wrapped: Vec<_> = products.iter().map(|product| sandbox.xcframework(product, None)).collect();

    for artifacts in [products, wrapped] {
        names.iter().zip(&artifacts).for_each(|(name, artifact)| store(&sandbox, name, artifact));
        sandbox.clean();
        assert_eq!(generate(&sandbox, &["App"]).len(), COUNT);
        assert_eq!(sandbox.read("Derived/FrameworkSearchPaths/App.resp").lines().count(), COUNT);
        assert_eq!(sandbox.build_and_launch("App"), "210 210\n");
        assert_eq!(names_in(&sandbox.product("App.app/Frameworks")), embedded);
        fs::remove_dir_all(&sandbox.cache).unwrap();
    }
    generate(&sandbox, &["App"]);
    assert!(!sandbox.exists("Derived/FrameworkSearchPaths/App.resp"));
}
