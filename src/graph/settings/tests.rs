use std::sync::Arc;

use super::{Evaluator, Place, Value};
use crate::base::path::FilePath;
use crate::graph::*;

type Pairs<'a> = &'a [(&'a str, &'a str)];

fn stack(xcconfig: Pairs, table: Pairs) -> SettingsStack {
    let assignment = |&(key, value): &(&str, &str)| Assignment { key: key.into(), value: value.into() };
    let file = XcConfig {
        path: FilePath::new("a.xcconfig"),
        texts: Vec::new(),
        assignments: xcconfig.iter().map(assignment).collect(),
        keys: xcconfig.iter().map(|(key, _)| key.to_string()).collect(),
    };
    let debug = ConfigurationSettings { xcconfig: Some(Arc::new(file)), settings: Settings::new() };
    SettingsStack {
        base: table.iter().map(|&(key, value)| (key.to_owned(), value.into())).collect(),
        configurations: [("Debug".to_owned(), debug)].into(),
    }
}

/// An iOS framework `My Kit` in the project `Cart`.
fn graph(project: SettingsStack, settings: SettingsStack) -> Graph {
    let mut graph = Graph::new("/w".into(), "W".into());
    graph.add_project(Project { settings: project, ..Project::new("Cart".into(), FilePath::new("Cart")) });
    let mut target = Target::new(ProjectId::ROOT, Product::Framework, "My Kit".into());
    target.platforms = [(Platform::Ios, "17.0".to_owned())].into();
    target.settings = settings;
    graph.add(Node::new("Kit", NodeKind::Target(Box::new(target))));
    graph
}

fn with<T>(xcconfig: Pairs, ask: impl FnOnce(Evaluator) -> T) -> T {
    ask(graph(SettingsStack::default(), stack(xcconfig, &[])).settings(NodeId(0), "Debug"))
}

fn expanded(xcconfig: Pairs, text: &str) -> Vec<String> {
    with(xcconfig, |settings| settings.expand(text).iter().map(Value::to_string).collect())
}

fn places(xcconfig: Pairs, list: &str) -> Vec<String> {
    with(xcconfig, |settings| {
        settings.split(list).iter().filter_map(|word| settings.path(word)).map(|it| it.to_string()).collect()
    })
}

#[test]
fn each_level_inherits_from_the_one_below() {
    let level = |file: &str, table: &str| stack(&[("A", file)], &[("A", table)]);
    let graph = graph(level("1", "$(inherited)2"), level("${A}3", "$inherited 4"));
    assert_eq!(graph.settings(NodeId(0), "Debug").text("A").unwrap(), "123 4");
    assert_eq!(graph.settings(NodeId(0), "Release").text("A").unwrap(), "2 4");
}

#[test]
fn the_manifests_product_name_outranks_the_projects_but_not_the_targets() {
    let name = |project, target| graph(project, target).module_name(NodeId(0));
    let named = [("PRODUCT_NAME", "Other $(TARGET_NAME)")];
    assert_eq!(name(stack(&[], &named), stack(&[], &[])), "My_Kit");
    assert_eq!(name(stack(&[], &[]), stack(&named, &[])), "Other_Kit");
    assert_eq!(name(stack(&[("PRODUCT_MODULE_NAME", "M$(PROJECT)")], &[]), stack(&[], &[])), "MCart");
}

#[test]
fn built_in_settings_follow_from_the_manifest() {
    let text = "$(FULL_PRODUCT_NAME) $(EXECUTABLE_NAME) $(SWIFT_MODULE_NAME) $(IPHONEOS_DEPLOYMENT_TARGET)";
    assert_eq!(expanded(&[], text), ["My Kit.framework My Kit My_Kit 17.0"]);
    let folders = expanded(&[], "$(CONFIGURATION)$(EFFECTIVE_PLATFORM_NAME)/$(PLATFORM_NAME)");
    assert_eq!(folders, ["Debug-iphoneos/iphoneos", "Debug-iphonesimulator/iphonesimulator"]);
}

#[test]
fn names_nest_and_every_spelling_of_the_root_is_the_projects_folder() {
    let nested = [("DIR_Debug", "${SRCROOT}/a b")];
    let list = "$(DIR_$(CONFIGURATION))/é.h $SRCROOT/../c $PROJECT_DIR/d ${SOURCE_ROOT}/$(TARGET_NAME) e";
    assert_eq!(places(&nested, list), ["Cart/a b/é.h", "c", "Cart/d", "Cart/Kit", "Cart/e"]);
}

#[test]
fn conditions_give_the_values_of_the_targets_own_builds() {
    let values = |key| expanded(&[("D", "all"), (key, "one"), ("D", "$(D)/x")], "$(D)");
    assert_eq!(values("D[sdk=iphone*]"), ["one/x"]);
    assert_eq!(values("D[sdk=*][arch=*][config=De*]"), ["one/x"]);
    for other in ["D[sdk=macosx*]", "D[config=Release]", "D[sdk=iphoneos*,config=Release]"] {
        assert_eq!(values(other), ["all/x"], "{other}");
    }
    for some in ["D[sdk=iphonesimulator*]", "D[arch=arm64]", "D[sdk=iphoneos18.*]"] {
        assert_eq!(values(some), ["all/x", "one/x"], "{some}");
    }
}

#[test]
fn a_switch_is_unknown_unless_every_build_agrees() {
    let flag = |pairs: Pairs| with(pairs, |settings| settings.flag("F", true));
    assert_eq!(flag(&[]), Some(true));
    assert_eq!(flag(&[("F", "$(G)"), ("G", "NO")]), Some(false));
    assert_eq!(flag(&[("F[config=Release]", "NO")]), Some(true));
    assert_eq!(flag(&[("F[sdk=iphoneos*]", "NO")]), None);
    assert_eq!(flag(&[("F", "$(FROM_CI)")]), None);
}

#[test]
fn operators_apply_in_order() {
    let list = "$(SRCROOT:dir)/shared $(N:lower) $(N:c99extidentifier:upper) $(UNSET:default=$(N)) $(P:base)";
    let pairs = [("N", "My-Kit"), ("P", "$(SRCROOT)/a/b.c")];
    assert_eq!(places(&pairs, list), ["shared", "Cart/my-kit", "Cart/MY_KIT", "Cart/My-Kit", "Cart/b"]);
    assert_eq!(expanded(&pairs, "$(N:newer) $(SRCROOT:file)"), ["$(N:newer) $(SRCROOT:file)"]);
}

#[test]
fn lists_split_before_they_expand() {
    let pairs = [("TWO", "a 'b c'"), ("SPACED", "d e")];
    let list = r#"$(TWO) "$(SPACED)" $(SPACED)/f g\ h #i"#;
    assert_eq!(places(&pairs, list), ["Cart/a", "Cart/b c", "Cart/d e", "Cart/d e/f", "Cart/g h", "Cart/#i"]);
    let long: String = (0..500).map(|index| format!("$(P)/{index} ")).collect();
    assert_eq!(places(&[("P", "$(SRCROOT)/Pods")], &long).len(), 500);
}

#[test]
fn what_is_unknown_is_told_apart_from_what_is_xcodes() {
    let place = |text| with(&[], |settings| settings.place(&settings.expand(text)[0]));
    assert_eq!(place("$(SRCROOT)/$(VENDOR)/a.h"), Place::Unknown("VENDOR".into()));
    assert_eq!(place("$(VENDOR)/a.h"), Place::Unknown("VENDOR".into()));
    assert_eq!(place("$(SDKROOT)/usr"), Place::Xcode { setting: "SDKROOT".into(), rest: "usr".into() });
    assert_eq!(place("/usr/include"), Place::Machine(FilePath::new("/usr/include")));
    assert_eq!(place("$(inherited)"), Place::Nowhere);
    assert_eq!(place("cost$ $(a"), Place::Checkout(FilePath::new("Cart/cost$ $(a")));
}

#[test]
fn circles_and_doubling_end_as_unknown() {
    let circle = [("A", "$(B)$(B) $(B)"), ("B", "$(A) $(A)$(A)")];
    assert_eq!(with(&circle, |settings| settings.text("A")), None);
    let doubling: Vec<_> = [("A", "x")].into_iter().chain([("A", "$(A) $(A)"); 60]).collect();
    assert_eq!(with(&doubling, |settings| settings.text("A")), None);
    assert!(with(&doubling, |settings| settings.words("A").iter().any(|word| word.known().is_none())));
}

#[test]
fn another_target_gets_only_what_would_expand_differently_there() {
    let project = stack(&[("PREFIX", "com.x"), ("NAMED", "$(TARGET_NAME)")], &[]);
    let seen = |value| {
        let graph = graph(project.clone(), stack(&[], &[("ID", value), ("OWN", "beta")]));
        graph.setting_seen_from(ProjectId::ROOT, NodeId(0), "ID", "Debug")
    };
    assert_eq!(seen("$(PREFIX).$(OWN).$(PRODUCT_NAME:rfc1034identifier)"), "$(PREFIX).beta.My-Kit");
    assert_eq!(seen("$(PREFIX).$(NAMED)"), "com.x.Kit");
}
