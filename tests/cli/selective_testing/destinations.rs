//! Where tests run.

use serde_json::json;

use super::*;

/// `BTests` is for the Mac too.
fn on_two_platforms() -> Sandbox {
    let sandbox = workspace();
    let both = "platforms = { ios = '17.0', macos = '14.0' }";
    sandbox.edit("forge.toml", "B = {}", &format!("B = {{ {both} }}"));
    sandbox.edit("forge.toml", "BTests = {", &format!("BTests = {{ {both},"));
    sandbox
}

fn simulators(sandbox: &Sandbox, newest: &str, id: &str) {
    let runtime = |name: &str| format!("com.apple.CoreSimulator.SimRuntime.{name}");
    let devices = json!({
        runtime("iOS-9-3"): [{ "name": "iPhone 6", "udid": "OLD" }],
        runtime(newest): [{ "name": "iPad Air", "udid": "PAD" }, { "name": "iPhone 16", "udid": id }],
        runtime("tvOS-26-0"): [{ "name": "Apple TV", "udid": "TV" }],
        runtime("iOS-30-0"): [],
    });
    sandbox.xcrun_answers("simctl list", &json!({ "devices": devices }).to_string());
}

#[test]
fn each_platform_runs_and_passes_on_its_own() {
    let sandbox = on_two_platforms();
    sandbox.hooked(TEST, "case $destination in *macOS) exit 65 ;; esac").fails().says("BTests on macOS");
    let expected = ["iOS Simulator: ATests.xctest", "iOS Simulator: BTests.xctest", "macOS: BTests.xctest"];
    assert_eq!(sandbox.builds(), expected);
    sandbox.hooked(TEST, "").succeeds();
    assert_eq!(sandbox.builds(), ["macOS: BTests.xctest"]);
}

#[test]
fn a_given_destination_runs_the_tests_that_are_for_it() {
    let sandbox = on_two_platforms();
    let on = |destination| sandbox.hooked(&["test", "--", "-destination", destination], "");
    on("platform=macOS").succeeds().says("Skipping ATests: for another platform");
    assert_eq!(sandbox.builds(), ["macOS: BTests.xctest"]);
    on("platform=iOS Simulator,name=One").succeeds().says("2 passed");
    on("name=One,platform=iOS Simulator").succeeds().says("2 skipped");
    on("platform=iOS Simulator,name=Two").succeeds().says("2 passed");
    on("platform=tvOS Simulator,name=TV").fails().says("no test target is for tvos");
    on("id=1234").fails().says("cannot tell the platform");
}

#[test]
fn the_default_is_an_iphone_on_the_newest_system_whatever_its_id() {
    let sandbox = workspace();
    simulators(&sandbox, "iOS-18-2", "HERE");
    sandbox.hooked(TEST, "").succeeds().says("Testing ATests on iPhone 16 (iOS 18.2)");
    assert_eq!(sandbox.builds()[0], "iOS Simulator,id=HERE: ATests.xctest");
    simulators(&sandbox, "iOS-18-2", "THERE");
    assert_eq!(ran(&sandbox, ""), "");
    simulators(&sandbox, "iOS-18-4", "THERE");
    assert_eq!(ran(&sandbox, ""), "AB");
}

#[test]
fn without_a_simulator_tests_can_only_be_built() {
    let sandbox = workspace();
    sandbox.xcrun_answers("simctl list", r#"{ "devices": {} }"#);
    sandbox.hooked(TEST, "").fails().says("xcodebuild -downloadPlatform iOS");
    assert_eq!(ran(&sandbox, "--build-only"), "AB");
}

#[test]
fn each_run_gets_a_result_bundle_of_its_own() {
    let sandbox = workspace();
    ran(&sandbox, "-- -resultBundlePath out.xcresult");
    let calls = sandbox.calls();
    assert!(calls[0].contains("|out-1.xcresult|") && calls[1].contains("|out-2.xcresult|"), "{calls:?}");
}

#[test]
fn the_simulator_is_one_that_the_selected_xcode_runs() {
    let sandbox = workspace();
    sandbox.xcrun_answers("--sdk iphonesimulator", "18.2");
    for (systems, expected) in [
        (&["17-5", "18-2", "18-4", "26-0"][..], "18.2"),
        (&["17-5", "18-3", "18-4"], "18.3"),
        (&["17-5", "26-0"], "17.5"),
    ] {
        let device = json!([{ "name": "iPhone 16", "udid": "ID" }]);
        let runtime = |system| (format!("com.apple.CoreSimulator.SimRuntime.iOS-{system}"), device.clone());
        let devices: serde_json::Map<_, _> = systems.iter().map(runtime).collect();
        sandbox.xcrun_answers("simctl list", &json!({ "devices": devices }).to_string());
        sandbox.hooked(TEST, "").succeeds().says(&format!("on iPhone 16 (iOS {expected})"));
    }
}
