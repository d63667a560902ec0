//! The order of settings.

use std::sync::Arc;

use super::*;

fn table(pairs: &[(&str, &str)]) -> Settings {
    pairs.iter().map(|&(key, value)| (key.into(), value.into())).collect()
}

fn in_debug(stack: &mut SettingsStack) -> &mut ConfigurationSettings {
    stack.configurations.entry("Debug".into()).or_default()
}

fn xcconfig(pairs: &[(&str, &str)]) -> Option<Arc<XcConfig>> {
    let assign = |&(key, value): &(&str, &str)| Assignment { key: key.into(), value: value.into() };
    let (assignments, keys) = (pairs.iter().map(assign).collect(), table(pairs).into_keys().collect());
    Some(Arc::new(XcConfig { path: path("Base.xcconfig"), texts: Vec::new(), assignments, keys }))
}

/// Checks a target's settings, or with no name the project's. `-` stands for an absent one.
#[track_caller]
fn check(graph: &Graph, target: &str, configuration: &str, expected: &[(&str, &str)]) {
    let project = Parsed::root_of(graph);
    let owner = if target.is_empty() { &project.root } else { project.target(target) };
    for (key, value) in expected {
        assert_eq!(project.setting(owner, configuration, key).as_deref().unwrap_or("-"), *value, "{key}");
    }
}

#[test]
fn appended_flags_survive_every_override() {
    let mut graph = shop();
    add(&mut graph, "App", Product::App, |target| {
        target.mapped.settings = table(&[("FLAGS", "$(inherited) -Xcc -mapped")]);
        target.settings.base = table(&[
            ("FLAGS", "$(inherited) -Xcc -base"),
            ("FLAGS[sdk=a*]", "-alone"),
            ("FLAGS[sdk=b*]", "$(inherited) -more"),
            ("FLAGS_TOO", "-other"),
        ]);
        in_debug(&mut target.settings).settings = table(&[("FLAGS", "-debug")]);
        target.mapped.append("FLAGS", ["-Xcc".into(), "-last".into()]);
        target.mapped.append("PATHS", ["\"a b\"".into()]);
    });
    check(&graph, "App", "Release", &[("FLAGS", "$(inherited) -Xcc -mapped -Xcc -base -Xcc -last")]);
    let debug = [
        ("FLAGS", "-debug -Xcc -last"),
        ("FLAGS[sdk=a*]", "-alone -Xcc -last"),
        ("FLAGS[sdk=b*]", "$(inherited) -more"),
        ("FLAGS_TOO", "-other"),
        ("PATHS", "$(inherited) \"a b\""),
    ];
    check(&graph, "App", "Debug", &debug);
}

#[test]
fn what_is_appended_under_a_condition_survives_an_override_under_another() {
    let mut graph = shop();
    add(&mut graph, "App", Product::App, |target| {
        target.settings.base = table(&[("FLAGS[sdk=b*]", "-other"), ("FLAGS[variant=v]", "-alone")]);
        target.mapped.append("FLAGS[sdk=a*]", ["-last".into()]);
    });
    let expected = [("FLAGS[variant=v][sdk=a*]", "$(inherited) -last"), ("FLAGS[sdk=b*][sdk=a*]", "-")];
    check(&graph, "App", "Debug", &expected);
}

#[test]
fn no_default_hides_what_the_user_set_below_it() {
    let mut graph = shop();
    let project = &mut graph.projects[0].settings;
    project.base = table(&[("TARGETED_DEVICE_FAMILY", "1"), ("PRODUCT_NAME", "All")]);
    in_debug(project).xcconfig = xcconfig(&[
        ("SWIFT_VERSION", "6.0"),
        ("CODE_SIGN_IDENTITY[sdk=iphoneos*]", "Me"),
        ("SWIFT_OPTIMIZATION_LEVEL[config=Rel*]", "-Osize"),
        ("SWIFT_ACTIVE_COMPILATION_CONDITIONS", "MINE"),
    ]);
    add(&mut graph, "Kit", Product::Framework, |target| {
        target.bundle_id = "com.example.kit".into();
        in_debug(&mut target.settings).xcconfig = xcconfig(&[("PRODUCT_BUNDLE_IDENTIFIER", "dev")]);
    });
    let conditions = ("SWIFT_ACTIVE_COMPILATION_CONDITIONS", "$(inherited) DEBUG");
    check(&graph, "", "Debug", &[("SWIFT_VERSION", "-"), ("SWIFT_OPTIMIZATION_LEVEL", "-Onone"), conditions]);
    check(&graph, "", "Release", &[("SWIFT_VERSION", "5.0")]);
    check(&graph, "Kit", "Debug", &[("CODE_SIGN_IDENTITY", "-"), ("PRODUCT_BUNDLE_IDENTIFIER", "-")]);
    check(
        &graph,
        "Kit",
        "Release",
        &[("CODE_SIGN_IDENTITY", ""), ("PRODUCT_BUNDLE_IDENTIFIER", "com.example.kit")],
    );
    check(&graph, "Kit", "Release", &[("TARGETED_DEVICE_FAMILY", "-"), ("PRODUCT_NAME", "Kit")]);
}

#[test]
fn platforms_choose_the_sdk() {
    use Platform::*;
    let mut graph = shop();
    add(&mut graph, "Catalyst", Product::App, |target| {
        target.platforms.insert(MacCatalyst, "18.0".into());
    });
    add(&mut graph, "Both", Product::App, |target| target.platforms = on(&[Ios, MacOs]));
    add(&mut graph, "Own", Product::App, |target| {
        target.platforms = on(&[Ios, MacOs]);
        target.settings.base = table(&[("LD_RUNPATH_SEARCH_PATHS", "/mine")]);
    });
    add(&mut graph, "Macros", Product::Macro, |_| {});
    let catalyst = [
        ("SDKROOT", "iphoneos"),
        ("SUPPORTS_MACCATALYST", "YES"),
        ("IPHONEOS_DEPLOYMENT_TARGET", "17.0"),
        ("IPHONEOS_DEPLOYMENT_TARGET[sdk=macosx*]", "18.0"),
    ];
    check(&graph, "Catalyst", "Debug", &catalyst);
    let on_mac = "LD_RUNPATH_SEARCH_PATHS[sdk=macosx*]";
    check(
        &graph,
        "Both",
        "Debug",
        &[("SDKROOT", "auto"), ("SUPPORTED_PLATFORMS", "iphoneos iphonesimulator macosx")],
    );
    check(&graph, "Both", "Debug", &[(on_mac, "$(inherited) @executable_path/../Frameworks")]);
    check(&graph, "Own", "Debug", &[(on_mac, "-")]);
    check(
        &graph,
        "Macros",
        "Debug",
        &[("SDKROOT", "macosx"), ("SWIFT_IMPLEMENTS_MACROS_FOR_MODULE_NAMES", "Macros")],
    );
}

#[test]
fn the_test_host_follows_a_renamed_app() {
    let mut graph = shop();
    let app = add(&mut graph, "App", Product::App, |target| {
        let renaming = [("PRODUCT_NAME", "$(TARGET_NAME)$(SUFFIX)"), ("SUFFIX", "Dev")];
        in_debug(&mut target.settings).xcconfig = xcconfig(&renaming);
    });
    add(&mut graph, "Unit", Product::UnitTests, |target| target.mapped.wiring.host = Some(app));
    add(&mut graph, "Ui", Product::UiTests, |target| target.mapped.wiring.host = Some(app));
    for (configuration, name) in [("Debug", "AppDev"), ("Release", "App")] {
        let host = format!("$(BUILT_PRODUCTS_DIR)/{name}.app/$(BUNDLE_EXECUTABLE_FOLDER_PATH)/{name}");
        check(&graph, "Unit", configuration, &[("TEST_HOST", &host), ("BUNDLE_LOADER", "$(TEST_HOST)")]);
    }
    check(&graph, "Ui", "Debug", &[("TEST_HOST", "-"), ("TEST_TARGET_NAME", "App")]);
    let project = Parsed::root_of(&graph);
    let attributes = project.text(project.get(&project.root, "attributes").unwrap(), "TargetAttributes");
    assert_eq!(attributes, format!("{0} {0}", flat(project.target("App"))));
}
