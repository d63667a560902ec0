//! What works only while a dependency is in the project has to work when it is not.

use crate::support::Sandbox;

#[test]
#[ignore = "needs xcodebuild"]
fn quoted_includes_still_find_a_cached_targets_headers() {
    let manifest = r#"[targets]
        App = { product = "app", sources = ["App"], dependencies = ["Core", "Lib"] }
        Core = { product = "framework", sources = ["Core"], headers.public = ["Core/Core.h"] }
        Lib = { product = "static-library", sources = ["Lib"] }"#;
    let sandbox = Sandbox::with_targets(manifest, &[]);
    for (name, value) in [("Core", 1), ("Lib", 2)] {
        sandbox.write(&format!("{name}/{name}.h"), format!("int {name}_value(void);\n"));
        sandbox.write(&format!("{name}/value.c"), format!("int {name}_value(void) {{ return {value}; }}\n"));
    }
    let main = "#include <stdio.h>\n#include \"Core.h\"\n#include \"Lib.h\"\n\
                int main(void) { printf(\"%d %d\\n\", Core_value(), Lib_value()); }\n";
    sandbox.write("App/main.c", main);
    // The app is not in the workspace that warming builds.
    sandbox.write("App/Shared.h", "#define TWO 2\n");
    sandbox.write("Lib/value.c", "#include \"Shared.h\"\nint Lib_value(void) { return TWO; }\n");
    sandbox.forge(&["cache", "warm"]).succeeds();
    for (profile, binaries) in [("none", ""), ("all-possible", "Core Lib")] {
        assert_eq!(sandbox.generated(&["--cache-profile", profile], "binaries"), binaries);
        sandbox.clean();
        assert_eq!(sandbox.build_and_launch("App"), "1 2\n");
    }
}

#[test]
#[ignore = "needs xcodebuild"]
fn a_static_targets_generated_resource_is_fresh() {
    let manifest = r#"[targets]
        App = { product = "app", sources = ["main.swift"], dependencies = ["Kit"] }
        [targets.Kit]
        product = "static-framework"
        sources = ["kit.swift"]
        resources = ["made.txt"]
        scripts = [{ when = "pre", script = "cp in.txt made.txt", inputs = ["in.txt"], outputs = ["made.txt"] }]"#;
    let sandbox = Sandbox::with_targets(manifest, &["main.swift", "kit.swift", "made.txt"]);
    sandbox.write("in.txt", "fresh");
    sandbox.forge(&["generate"]).succeeds();
    sandbox.build("App");
    assert_eq!(std::fs::read_to_string(sandbox.product("App.app/W_Kit.bundle/made.txt")).unwrap(), "fresh");
}
