//! Schemes and test plans.

use serde_json::{Value, json};

use crate::support::Sandbox;

const TARGETS: &str = r#"
sources = ["a.swift"]
[targets]
App = { product = "app", bundle-id = "a", dependencies = ["Share", "Kit"] }
Share = { product = "app-extension", bundle-id = "a.s", info-plist = { NSExtension = {} } }
Kit = { product = "framework" }
AppTests = { product = "unit-tests", dependencies = ["App"] }
KitTests = { product = "unit-tests", dependencies = ["Kit"] }
"#;

fn workspace(rest: &str) -> Sandbox {
    Sandbox::with_targets(&format!("{TARGETS}{rest}"), &["a.swift", "Data/walk.gpx", "Data/Items.storekit"])
}

/// The scheme on one line, with single spaces.
#[track_caller]
fn scheme(sandbox: &Sandbox, bundle: &str, name: &str) -> String {
    let text = sandbox.read(&format!("{bundle}/xcshareddata/xcschemes/{name}.xcscheme"));
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn action<'a>(scheme: &'a str, name: &str) -> &'a str {
    scheme.split_once(&format!("<{name}Action")).unwrap().1.split_once(&format!("</{name}Action>")).unwrap().0
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in {text}");
    }
}

fn targets_in(action: &str) -> Vec<&str> {
    action.split("BlueprintName = \"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
}

fn write_plan(sandbox: &Sandbox, tests: &[(&str, &str)]) {
    let entry = |(container, name): &(&str, &str)| json!({ "target": { "containerPath": container, "identifier": "0", "name": name } });
    let options =
        json!({ "codeCoverage": false, "environmentVariableEntries": [{ "key": "API", "value": "old" }] });
    let tests: Vec<Value> = tests.iter().map(entry).collect();
    sandbox.write("P.xctestplan", json!({ "defaultOptions": options, "testTargets": tests }).to_string());
}

const COPY: &str = "Derived/TestPlans/S/P.xctestplan";

#[test]
fn diagnostics_location_and_working_directory() {
    let sandbox = workspace(
        r#"[schemes.S.run]
        target = "App"
        sanitizers = ["stack-use-after-return", "undefined-behavior"]
        thread-performance-checker = false
        location = "Data/walk.gpx"
        working-directory = "Data"
        [schemes.S.test]
        targets = ["AppTests", { target = "KitTests", location = "Tokyo, Japan" }]
        sanitizers = ["thread"]
        main-thread-checker = false
        location = "London, England"
        "#,
    );
    sandbox.forge(&["generate"]).succeeds();
    let scheme = scheme(&sandbox, "W.xcodeproj", "S");
    let directory = r#"useCustomWorkingDirectory = "YES" customWorkingDirectory = "$(SRCROOT)/Data""#;
    let launch = [
        r#"enableAddressSanitizer = "YES" enableASanStackUseAfterReturn = "YES" enableUBSanitizer = "YES""#,
        r#"disablePerformanceAntipatternChecker = "YES""#,
        r#"identifier = "../Data/walk.gpx" referenceType = "0""#,
        directory,
    ];
    assert_has(action(&scheme, "Launch"), &launch);
    assert_has(action(&scheme, "Profile"), &[directory]);
    let (first, second) = action(&scheme, "Test").split_once("</TestableReference>").unwrap();
    let checks = r#"enableThreadSanitizer = "YES" disableMainThreadChecker = "YES""#;
    assert_has(first, &[checks, r#""London, England" referenceType = "1""#]);
    assert_has(second, &["Tokyo, Japan"]);
    assert_has(&sandbox.read("W.xcodeproj/project.pbxproj"), &["walk.gpx"]);
}

#[test]
fn mistaken_options_are_located() {
    for (options, message) in [
        (r#"sanitizers = ["address", "thread"]"#, "cannot be used together"),
        (r#"sanitizers = ["adress"]"#, "did you mean 'address'?"),
        (r#"host-app = "Kit""#, "'Kit' cannot be launched"),
        (r#"location = "gone.gpx""#, "does not exist"),
    ] {
        let sandbox = workspace(&format!("[schemes.S.run]\n{options}"));
        sandbox.forge(&["generate"]).fails().says(message).says("forge.toml:14");
    }
    let sandbox = workspace("[schemes.S.run]\nworking-directory = 'Dta'");
    sandbox.forge(&["generate"]).succeeds().says("the working directory 'Dta' does not exist");
}

#[test]
fn a_host_app_is_built_and_launched_without_asking() {
    let sandbox = workspace(
        r#"Other = { product = "app" }
        [schemes]
        Shared.run = { target = "Share", host-app = "Other" }
        Hosted.run = { target = "Kit", host-app = "App" }"#,
    );
    sandbox.forge(&["generate"]).succeeds();
    let shared = scheme(&sandbox, "W.xcodeproj", "Shared");
    assert_eq!(targets_in(action(&shared, "Build")), ["Share", "App", "Other"]);
    assert_eq!(targets_in(action(&shared, "Launch")), ["Other"]);
    assert!(!shared.contains("askForAppToLaunch"));
    assert_has(&scheme(&sandbox, "W.xcodeproj", "Share"), &["askForAppToLaunch"]);
    assert_eq!(targets_in(action(&scheme(&sandbox, "W.xcodeproj", "Hosted"), "Launch")), ["App"]);
}

#[test]
fn a_target_adjusts_its_automatic_scheme_without_changing_a_hash() {
    let sandbox = workspace("");
    let rehashed = sandbox.rehashed_by(|sandbox| {
        sandbox.edit(
            "forge.toml",
            "App = {",
            r#"App = { scheme.run = { arguments = ["-v"], environment.A = "{name}" },"#,
        );
        sandbox.edit("forge.toml", "AppTests = {", r#"AppTests = { scheme.test.environment.B = "b","#);
    });
    assert_eq!(rehashed, [""; 0]);
    sandbox.forge(&["generate"]).succeeds();
    let (of_app, of_tests) = (r#"key = "A" value = "App""#, r#"key = "B" value = "b""#);
    let app = scheme(&sandbox, "W.xcodeproj", "App");
    assert_has(action(&app, "Launch"), &[r#"argument = "-v""#, of_app, "BuildableProductRunnable"]);
    assert!(!action(&app, "Launch").contains(of_tests));
    assert_has(action(&app, "Test"), &[r#"argument = "-v""#, of_app, of_tests, "AppTests.xctest"]);
    assert_has(action(&scheme(&sandbox, "W.xcworkspace", "W-Workspace"), "Test"), &[of_tests]);
    assert!(!scheme(&sandbox, "W.xcodeproj", "Kit").contains("EnvironmentVariable"));
}

#[test]
fn an_automatic_scheme_holds_one_flavour_of_an_app() {
    let sandbox = workspace(
        r#"Beta = { product = "app", product-name = "App" }
        BetaTests = { product = "unit-tests", dependencies = ["Beta", "Kit"] }
        AllTests = { product = "unit-tests", dependencies = ["App", "Kit"] }"#,
    );
    sandbox.forge(&["generate"]).succeeds();
    let all = scheme(&sandbox, "W.xcworkspace", "W-Workspace");
    assert_eq!(
        targets_in(action(&all, "Build")),
        ["AllTests", "App", "AppTests", "Kit", "KitTests", "Share"]
    );
    assert_eq!(targets_in(action(&scheme(&sandbox, "W.xcodeproj", "Kit"), "Test")), ["AllTests", "KitTests"]);
    assert_eq!(targets_in(action(&scheme(&sandbox, "W.xcodeproj", "Beta"), "Test")), ["BetaTests"]);
}

#[test]
fn a_members_storekit_file_is_named_from_the_workspace() {
    let sandbox = workspace("");
    sandbox.edit("forge.toml", "[defaults]", "members = ['Apps/Shop']\n[defaults]");
    let member = "[targets.Shop]\nproduct = 'app'\nscheme.run.storekit = '//Data/Items.storekit'";
    sandbox.write("Apps/Shop/forge.toml", member);
    sandbox.write("Apps/Shop/a.swift", "");
    sandbox.forge(&["generate"]).succeeds();
    assert_has(&scheme(&sandbox, "Apps/Shop/Shop.xcodeproj", "Shop"), &[r#""../Data/Items.storekit""#]);
}

#[test]
fn a_plan_is_copied_only_while_its_references_do_not_fit() {
    let sandbox = workspace("[schemes.S]\ntest.plans = ['P.xctestplan']");
    write_plan(&sandbox, &[("container:", "AppTests"), ("container:Old.xcodeproj", "KitTests")]);
    sandbox.forge(&["generate"]).succeeds();
    let written = scheme(&sandbox, "W.xcodeproj", "S");
    assert_has(&written, &[&format!("container:{COPY}")]);
    let copy: Value = serde_json::from_str(&sandbox.read(COPY)).unwrap();
    for (index, name) in ["AppTests", "KitTests"].into_iter().enumerate() {
        let target = &copy["testTargets"][index]["target"];
        assert_eq!(target["containerPath"], "container:W.xcodeproj");
        assert_has(&written, &[&format!("{} BuildableName = \"{name}.xctest\"", target["identifier"])]);
    }
    sandbox.write("P.xctestplan", copy.to_string());
    sandbox.forge(&["generate"]).succeeds();
    assert_has(&scheme(&sandbox, "W.xcodeproj", "S"), &["container:P.xctestplan"]);
    assert!(!sandbox.exists(COPY));
}

#[test]
fn options_beside_a_plan_reach_it_or_are_reported() {
    let sandbox = workspace(
        r#"[schemes.S.test]
        plans = ["P.xctestplan"]
        targets = ["AppTests"]
        coverage = true
        arguments = ["-a", "YES", "-b", "YES"]
        environment = { API = "mock" }
        language = "fr"
        sanitizers = ["address"]"#,
    );
    write_plan(&sandbox, &[("container:W.xcodeproj", "KitTests")]);
    sandbox.forge(&["generate"]).succeeds().says("Xcode ignores 'targets'");
    let expected = json!({
        "addressSanitizer": { "enabled": true },
        "commandLineArgumentEntries": (["-a", "YES", "-b", "YES"].map(|it| json!({ "argument": it }))),
        "environmentVariableEntries": [{ "key": "API", "value": "mock" }],
        "language": "fr",
    });
    assert_eq!(serde_json::from_str::<Value>(&sandbox.read(COPY)).unwrap()["defaultOptions"], expected);
}

#[test]
fn a_plan_with_only_a_packages_tests_keeps_its_scheme() {
    let sandbox = workspace("[schemes.S]\ntest.plans = ['P.xctestplan']");
    write_plan(&sandbox, &[("container:Packages/Kit", "KitTests")]);
    sandbox.forge(&["generate"]).succeeds();
    assert_has(&scheme(&sandbox, "W.xcodeproj", "S"), &["container:P.xctestplan"]);
}

#[test]
fn build_archive_and_selection_options() {
    let sandbox = workspace(
        r#"[schemes.S]
        build.targets = ["Share"]
        build.parallel = false
        build.implicit-dependencies = false
        build.post-actions-on-failure = true
        build.post-actions = [{ script = "print()", shell = "/usr/bin/python3" }]
        run.host-bundle-id = "com.apple.mobilesafari"
        test.targets = [{ target = "DataTests", package = "Data", only = ["A/b()"] }]
        archive.name = "Nightly"
        [schemes.Tool]
        run = { target = "Kit", executable = "/bin/ls" }"#,
    );
    sandbox.forge(&["generate"]).succeeds();
    let written = scheme(&sandbox, "W.xcodeproj", "S");
    let build =
        r#"parallelizeBuildables = "NO" buildImplicitDependencies = "NO" runPostActionsOnFailure = "YES""#;
    assert_has(action(&written, "Build"), &[build, r#"shellToInvoke = "/usr/bin/python3""#, "App.app"]);
    assert_has(action(&written, "Launch"), &[r#"BundleIdentifier = "com.apple.mobilesafari""#]);
    assert!(!written.contains("BuildableProductRunnable"));
    let test = [
        r#""DataTests" ReferencedContainer = "container:Data""#,
        r#"<SelectedTests> <Test Identifier = "A/b()""#,
    ];
    assert_has(action(&written, "Test"), &test);
    assert_has(action(&written, "Archive"), &[r#"customArchiveName = "Nightly""#]);
    assert_has(&scheme(&sandbox, "W.xcodeproj", "Tool"), &[r#"FilePath = "/bin/ls""#]);
}

#[test]
fn automatic_schemes_follow_the_default_configuration_and_can_be_turned_off() {
    let sandbox =
        workspace("[configurations.Dev]\nvariant = 'debug'\n[cache]\ndefault-configuration = 'Dev'\n");
    sandbox.forge(&["generate"]).succeeds();
    let app = scheme(&sandbox, "W.xcodeproj", "App");
    for (name, configuration) in [("Launch", "Dev"), ("Test", "Dev"), ("Archive", "Release")] {
        assert_has(action(&app, name), &[&format!("buildConfiguration = \"{configuration}\"")]);
    }
    sandbox.append("forge.toml", "[project]\nautomatic-schemes = false");
    sandbox.edit("forge.toml", "Kit = {", "Kit = { scheme = {},");
    sandbox.forge(&["generate"]).succeeds();
    let has = |name: &str| sandbox.exists(&format!("W.xcodeproj/xcshareddata/xcschemes/{name}.xcscheme"));
    assert_eq!([has("App"), has("Kit")], [false, true]);
}
