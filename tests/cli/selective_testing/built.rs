//! With the real toolchain.

use super::*;

#[test]
#[ignore = "needs xcodebuild"]
fn the_shops_tests_run_on_binaries_until_they_have_passed() {
    let sandbox = Sandbox::fixture("shop");
    let derived_data = sandbox.derived_data();
    let test = || sandbox.forge(&["test", "--", "-derivedDataPath", derived_data.to_str().unwrap()]);
    sandbox.write("Modules/Core/Sources/Internal.swift", "let hidden = 1\n");
    sandbox.forge(&["cache", "warm"]).succeeds();
    let failing = "@testable import Core\nimport Testing\n@Test func sees() { #expect(hidden == 2) }\n";
    sandbox.write("Modules/Core/Tests/Internal.swift", failing);

    let run = test().fails().says("1 passed, 1 failed").says("did not pass: CoreTests");
    assert_eq!(run.compiled(&["App", "Catalog", "Core", "CoreTests"]), ["App", "CoreTests"]);
    sandbox.edit("Modules/Core/Tests/Internal.swift", "== 2", "== 1");
    test().succeeds().says("Skipping AppTests").says("1 passed, 0 failed, 1 skipped");
    assert_eq!(test().succeeds().says("2 skipped").stdout, "");
}
