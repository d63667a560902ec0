use insta::assert_snapshot;

use super::{imported, sandbox_with};
use crate::support::Sandbox;

const PBXPROJ: &str = "Notes.xcodeproj/project.pbxproj";
const ORIGINAL: &str = include_str!("../../../fixtures/import/Notes.pbxproj");

fn notes() -> Sandbox {
    let sandbox = sandbox_with(&[
        "Kit [core]/Kit.h",
        "Kit [core]/Store.swift",
        "Notes/Assets.xcassets/Contents.json",
        "Notes/en.lproj/Localizable.strings",
        "Notes/fr.lproj/Localizable.strings",
        "Notes/Info.plist",
        "Notes/Main.swift",
        "Notes/Old.m",
        "Notes/Unused/Sketch.swift",
        "Notes/Views/List.swift",
        "Notes/Views/Row.swift",
        "Notes/Web/index.html",
        "README.md",
        "Tests/NotesTests.swift",
        "Widget/Draft.swift",
        "Widget/Entry.swift",
        "Widget/Info.plist",
    ]);
    sandbox.write("Beta.xcconfig", "SWIFT_ACTIVE_COMPILATION_CONDITIONS = BETA\n");
    sandbox.write(PBXPROJ, ORIGINAL);
    let scheme = include_str!("../../../fixtures/import/Beta.xcscheme");
    sandbox.write("Notes.xcodeproj/xcshareddata/xcschemes/Beta.xcscheme", scheme);
    sandbox
}

#[test]
fn a_project_becomes_a_tidy_manifest() {
    let sandbox = notes();
    let before = sandbox.modification_times();
    assert_snapshot!(sandbox.forge(&["import", "--stdout"]));
    assert_eq!(sandbox.modification_times(), before);
}

#[test]
fn generating_afterwards_keeps_the_old_project() {
    let sandbox = notes();
    sandbox.forge(&["import"]).succeeds().says("Imported 5 targets from Notes.xcodeproj into forge.toml");
    let run = sandbox.forge(&["generate", "--no-open"]).succeeds();
    assert!(!run.stderr.contains("forge.toml:"), "{run}");
    let generated = sandbox.read(PBXPROJ);
    assert!(generated.contains("Row.swift in Sources") && !generated.contains("Sketch.swift"));
    let files = walkdir::WalkDir::new(&sandbox.root).into_iter().map(|entry| entry.unwrap().into_path());
    let mut copies = files.filter(|path| std::fs::read(path).is_ok_and(|bytes| bytes == ORIGINAL.as_bytes()));
    let backup = copies.next().expect("a backup");
    run.says(backup.parent().unwrap().strip_prefix(&sandbox.root).unwrap().to_str().unwrap());
}

#[test]
fn an_existing_manifest_is_left_alone() {
    let sandbox = notes();
    sandbox.write("forge.toml", "mine");
    sandbox.forge(&["import"]).fails().says("forge.toml already exists").says("--stdout");
    assert!(imported(&sandbox).contains_key("targets"));
    assert_eq!(sandbox.read("forge.toml"), "mine");
}

#[test]
fn the_manifest_goes_beside_the_project() {
    let sandbox = notes();
    let home = sandbox.home.to_str().unwrap();
    sandbox.forge(&["import", "--path", home, "[Client] My App/Notes.xcodeproj"]).succeeds();
    assert!(sandbox.exists("forge.toml"));
}

#[test]
fn any_encoding_gives_the_same_manifest() {
    let sandbox = notes();
    let plain = imported(&sandbox);
    let windows = format!("\u{FEFF}{}", ORIGINAL.replace('\n', "\r\n"));
    sandbox.write(PBXPROJ, windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(imported(&sandbox), plain);
}

#[test]
fn a_setting_left_to_xcode_keeps_xcodes_value() {
    let sandbox = notes();
    sandbox.write(PBXPROJ, ORIGINAL.replace("CLANG_ENABLE_OBJC_ARC = YES;", ""));
    assert!(imported(&sandbox)["project"]["xcode-defaults"].to_string().contains("CLANG_ENABLE_OBJC_ARC"));
}

#[test]
fn a_group_that_holds_itself_is_read_once() {
    let sandbox = notes();
    let plain = imported(&sandbox);
    sandbox.edit(PBXPROJ, "children = (kit.h,", "children = (main, kitGroup, kit.h,");
    assert_eq!(imported(&sandbox), plain);
}

#[test]
fn a_product_that_is_listed_twice_is_one_dependency() {
    let sandbox = notes();
    let plain = imported(&sandbox);
    let again = "l4 = {isa = PBXBuildFile; productRef = again; }; \
        again = {isa = XCSwiftPackageProductDependency; productName = Markdown; };";
    sandbox.edit(PBXPROJ, "(l1, l2, l3); };", &format!("(l1, l2, l3, l4); }}; {again}"));
    assert_eq!(imported(&sandbox), plain);
}

#[test]
fn a_path_with_a_build_setting_is_listed_as_such() {
    let sandbox = notes();
    sandbox.edit(PBXPROJ, "path = Gone.swift", "path = \"$(FLAVOR).swift\"");
    sandbox
        .forge(&["import"])
        .succeeds()
        .says("named with a build setting, so left out: Notes/$(FLAVOR).swift");
}

#[test]
fn a_merge_conflict_is_located_and_nothing_is_written() {
    let sandbox = notes();
    sandbox.edit(PBXPROJ, "\tobjectVersion", "<<<<<<< HEAD\n\tobjectVersion");
    sandbox.forge(&["import"]).fails().says("project.pbxproj:4:1").says("resolve the conflict");
    assert!(!sandbox.exists("forge.toml"));
}

#[test]
fn an_unclear_source_is_explained() {
    let sandbox = Sandbox::empty();
    sandbox.forge(&["import"]).fails().says("there is no .xcodeproj or project.yml in [ROOT]");
    for file in ["A.xcodeproj/project.pbxproj", "B.xcodeproj/project.pbxproj", "A.xcworkspace/contents"] {
        sandbox.write(file, "{}");
    }
    sandbox.forge(&["import"]).fails().says("several projects here: A.xcodeproj, B.xcodeproj");
    sandbox.forge(&["import", "A.xcworkspace"]).fails().says("contents.xcworkspacedata");
    sandbox.forge(&["import", "A.xcodeproj"]).fails().says("it has no root object");
    sandbox.forge(&["import", "C.xcodeproj"]).fails().says("cannot open 'C.xcodeproj'");
}
