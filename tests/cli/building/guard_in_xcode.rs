//! The guard in real builds.

use crate::support::{Run, Sandbox};

const MANIFEST: &str = r#"
[settings]
ENABLE_USER_SCRIPT_SANDBOXING = true
[targets.App]
product = "app"
sources = ["App/*.c"]
dependencies = ["C"]
[targets.C]
product = "static-library"
sources = ["C/*.c"]
headers.public = ["C/*.h"]
"#;

fn fails_with(run: Run, cause: &str) {
    let log = run.to_string();
    assert!(run.code != Some(0) && log.contains(cause), "expected {cause:?} in\n{log}");
}

#[test]
#[ignore = "needs xcodebuild"]
fn a_stale_or_debug_binary_stops_the_build_from_any_scheme() {
    let sandbox = Sandbox::with_targets(MANIFEST, &[]);
    sandbox.write("C/c.h", "struct Order { int price, count; }; struct Order order(void);\n");
    sandbox.write(
        "C/c.c",
        "#include \"c.h\"\nstruct Order order(void) { return (struct Order){ .price = 100, .count = 3 }; }\n",
    );
    sandbox.write(
        "App/main.c",
        "#include <stdio.h>\n#include \"c.h\"\nint main(void) { printf(\"%d\", order().price); }\n",
    );
    sandbox.forge(&["cache", "warm"]).succeeds();
    assert_eq!(super::generate(&sandbox, &["App"]), ["C"]);
    sandbox.check_projects();
    assert_eq!(sandbox.build_and_launch("App"), "100");
    let again = sandbox.build("App");
    assert!(again.compiled(&["App"]).is_empty() && !again.stdout.contains("\nLd "), "{again}");

    fails_with(
        sandbox.xcodebuild("App", &["-configuration", "Release", "build"]),
        "would use debug binaries",
    );
    let archive = [
        "-configuration",
        "Debug",
        "-destination",
        "generic/platform=iOS",
        "-archivePath",
        "../a.xcarchive",
        "archive",
    ];
    fails_with(sandbox.xcodebuild("App", &archive), "archive would use debug binaries");

    let schemes = "W.xcodeproj/xcshareddata/xcschemes";
    sandbox.write(&format!("{schemes}/Mine.xcscheme"), sandbox.read(&format!("{schemes}/App.xcscheme")));
    sandbox.edit("C/c.h", "price, count", "count, price");
    fails_with(sandbox.xcodebuild("Mine", &["build"]), "C/c.h has changed. Run `forge generate App`");
    sandbox.forge(&["generate", "App", "--no-open"]).succeeds();
    assert_eq!(sandbox.build_and_launch("App"), "100");
}
