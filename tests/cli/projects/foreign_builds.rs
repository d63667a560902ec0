//! When Xcode runs a foreign build's script.

use super::generated;

#[test]
#[ignore = "needs xcodebuild"]
fn switching_configurations_runs_the_script_again() {
    let manifest = r#"
        [foreign-builds.Native]
        script = 'echo "$CONFIGURATION" >> runs.txt && touch libnative.a'
        output = { library = "libnative.a" }
        linking = "static"
        cache-inputs = [{ file = "native.c" }]
        [schemes.Only]
        build = ["Native"]
    "#;
    let sandbox = generated(manifest, &["native.c", "libnative.a"]);
    for configuration in ["Debug", "Debug", "Release", "Debug"] {
        sandbox.xcodebuild("Only", &["-configuration", configuration, "build"]).succeeds();
    }
    assert_eq!(sandbox.read("runs.txt"), "Debug\nRelease\nDebug\n");
}
