//! Scheme files.

use insta::assert_snapshot;

use super::*;

#[test]
fn a_scheme_with_everything() {
    let mut graph = shop();
    let cart = member(&mut graph, "Cart");
    let app = add(&mut graph, "App", Product::App, |_| {});
    let tests = add(&mut graph, "CartTests", Product::UnitTests, |target| target.project = cart);
    let mut scheme = Scheme::new("Staging".into(), Some(ProjectId::ROOT));
    scheme.build = vec![app];
    scheme.build_hooks.pre =
        vec![Hook { name: "Say".into(), script: "echo \"<a&b>\"\n".into(), shell: None, target: None }];
    scheme.run.target = Some(app);
    scheme.run.storekit = Some(path("App/Products.storekit"));
    scheme.run.launch =
        Launch { arguments: vec!["-v".into()], language: Some("fr".into()), ..Launch::default() };
    let skipped_tests = vec!["Slow/test()".into()];
    scheme.test.targets =
        vec![Testable { parallel: true, random_order: true, skipped_tests, ..Testable::new(tests) }];
    scheme.test.plans = vec![TestPlan {
        contents: serde_json::Value::Null,
        has_other_tests: false,
        references: Default::default(),
        copy: path("Derived/TestPlans/Staging/All.xctestplan"),
        path: path("All.xctestplan"),
        targets: vec![tests],
    }];
    (scheme.test.coverage, scheme.test.coverage_targets) = (Some(true), vec![app]);
    scheme.test.launch.environment.insert("MODE".into(), "test".into());
    graph.schemes.push(scheme);
    assert_snapshot!(rendered(&graph)["Shop.xcodeproj/xcshareddata/xcschemes/Staging.xcscheme"]);
    assert!(Parsed::root_of(&graph).navigator().contains("Products.storekit"));
}

#[test]
fn an_extension_is_run_through_its_app() {
    let mut graph = shop();
    let widget = add(&mut graph, "Widget", Product::AppExtension, |_| {});
    add(&mut graph, "App", Product::App, |target| target.mapped.wiring.nested = uses(&[widget]));
    let mut scheme = Scheme::new("Widget".into(), None);
    (scheme.build, scheme.run.target) = (vec![widget], Some(widget));
    graph.schemes.push(scheme);
    let text = &rendered(&graph)["Shop.xcworkspace/xcshareddata/xcschemes/Widget.xcscheme"];
    let (build, launch) = text.split_once("<LaunchAction").unwrap();
    assert!(["wasCreatedForAppExtension", "Widget.appex", "App.app"].iter().all(|part| build.contains(part)));
    assert!(["PosixSpawn", "BuildableProductRunnable", "App.app"].iter().all(|part| launch.contains(part)));
}
