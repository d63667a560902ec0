//! The navigator, and the phases that list files.

use insta::assert_snapshot;

use super::*;

#[test]
fn groups_mirror_folders_inside_and_outside_the_project() {
    let mut graph = shop();
    let cart = member(&mut graph, "Features/Cart");
    add(&mut graph, "Cart", Product::Framework, |target| {
        target.project = cart;
        target.sources = sources(&[
            "../kit/Kit.swift",
            "Features/Cart/Derived/Sources/Bundle.swift",
            "Features/Cart/Sources.swift",
            "Features/Cart/Sources/A.swift",
            "Features/Cart/Sources/Views/B.swift",
            "Features/Cart/Sources/Z.swift",
            "Features/CartShared/C.swift",
            "Shared/Deep/D.swift",
        ]);
        target.additional_files = vec![path("README.md"), path("/etc/notes.txt")];
    });
    let files = rendered(&graph);
    assert!(!files.contains_key(PBXPROJ), "the root project is empty");
    assert_snapshot!(Parsed::new(&files["Features/Cart/Cart.xcodeproj/project.pbxproj"]).navigator());
}

#[test]
fn a_package_project_keeps_its_checkout_as_srcroot() {
    let mut graph = shop();
    let package = member(&mut graph, ".build/checkouts/kit");
    graph.projects[1].output = path(".forge/packages/kit");
    graph.projects[1].package = Some(PackageOrigin { identity: "kit".into(), pin: None });
    add(&mut graph, "App", Product::App, |_| {});
    add(&mut graph, "Kit", Product::StaticFramework, |target| {
        target.project = package;
        target.sources = sources(&[".build/checkouts/kit/a.swift", ".forge/packages/kit/Derived/b.swift"]);
    });
    let files = rendered(&graph);
    let project = Parsed::new(&files[".forge/packages/kit/kit.xcodeproj/project.pbxproj"]);
    assert_eq!(project.text(&project.root, "projectDirPath"), "../../../.build/checkouts/kit");
    assert_snapshot!(project.navigator() + "\n\n" + &files["Shop.xcworkspace/contents.xcworkspacedata"]);
}

#[test]
fn translations_and_model_versions_are_grouped() {
    let mut graph = shop();
    add(&mut graph, "App", Product::App, |target| {
        target.sources = sources(&["R/Base.lproj/Siri.intentdefinition", "R/Shader.metal"]);
        target.resources = resources(&[
            "R/Base.lproj/Main.storyboard",
            "R/Shader.metal",
            "R/Store.xcdatamodeld",
            "R/Web",
            "R/en.lproj/Text.strings",
            "R/fr.lproj/Main.strings",
            "R/fr.lproj/Siri.strings",
            "R/fr.lproj/Text.strings",
        ]);
        let all = vec!["V1.xcdatamodel".to_owned(), "V2.xcdatamodel".to_owned()];
        target.resources[2].model = Some(Box::new(ModelVersions { current: all[1].clone(), all }));
        target.resources[3].folder = true;
    });
    add(&mut graph, "English", Product::Bundle, |target| {
        target.resources = resources(&["R/en.lproj/Text.strings"])
    });
    add(&mut graph, "Same", Product::Bundle, |target| {
        target.resources = resources(&["R/en.lproj/Text.strings"])
    });
    let project = Parsed::root_of(&graph);
    assert_eq!(project.text(&project.root, "knownRegions"), "Base en fr");
    assert_snapshot!(project.navigator() + "\n\n" + &project.phases("App"));
}

#[test]
fn conditions_are_narrowed_to_the_target() {
    use Platform::*;
    let mut graph = shop();
    add(&mut graph, "Kit", Product::Framework, |target| {
        target.platforms = on(&[Ios, MacOs]);
        target.sources = sources(&["covers.c", "overlaps.c", "mac.c", "disjoint.c"]);
        let conditions = [&[Ios, MacOs, TvOs][..], &[Ios, TvOs], &[MacOs], &[VisionOs, WatchOs]];
        for (source, condition) in target.sources.iter_mut().zip(conditions) {
            source.platforms = condition.iter().copied().collect();
        }
    });
    let text = &rendered(&graph)[PBXPROJ];
    assert!(text.contains("covers.c */; };"));
    assert!(text.contains("overlaps.c */; platformFilter = ios; };"));
    assert!(text.contains("mac.c */; platformFilters = (macos, ); };"));
    assert!(text.contains("disjoint.c */; platformFilters = (watchos, xros, ); };"));
}

#[test]
fn only_frameworks_install_headers() {
    let mut graph = shop();
    let visibilities = [Visibility::Public, Visibility::Private, Visibility::Project, Visibility::Unlisted];
    let headers =
        visibilities.map(|visibility| Header { path: path(&format!("{visibility:?}.h")), visibility });
    add(&mut graph, "Kit", Product::Framework, |target| target.headers = headers.to_vec());
    add(&mut graph, "Lib", Product::StaticLibrary, |target| target.headers = headers.to_vec());
    let project = Parsed::root_of(&graph);
    assert!(
        project.phases("Kit").contains("  Public.h Public\n  Private.h Private\n  Project.h\nPBXSources")
    );
    assert!(project.phases("Lib").contains("  Public.h\n  Private.h\n  Project.h\nPBXSources"));
    assert!(project.navigator().contains("Unlisted.h"));
}

#[test]
fn a_shared_buildable_folder_has_exceptions_for_each_target() {
    let mut graph = shop();
    let folder = BuildableFolder {
        path: path("Code/Shared"),
        files: vec![path("Code/Shared/de.lproj/Text.strings")],
        excluded: Vec::new(),
        public_headers: Vec::new(),
        private_headers: Vec::new(),
        flags: BTreeMap::new(),
    };
    add(&mut graph, "Plain", Product::App, |_| {});
    assert_eq!(Parsed::root_of(&graph).version, "56");
    add(&mut graph, "App", Product::App, |target| target.buildable_folders = vec![folder.clone()]);
    add(&mut graph, "Kit", Product::Framework, |target| {
        target.info_plist = Some(PlistSource::File(path("Code/Shared/Info.plist")));
        target.buildable_folders = vec![BuildableFolder {
            excluded: vec![path("Code/Shared/Old/a.swift")],
            public_headers: vec![path("Code/Shared/Kit.h")],
            flags: [(path("Code/Shared/b.m"), "-w".into())].into(),
            ..folder.clone()
        }];
    });
    let project = Parsed::root_of(&graph);
    assert_eq!(project.version, "77");
    assert_eq!(project.text(&project.root, "knownRegions"), "Base de en");
    assert!(project.navigator().starts_with("Code\n  Shared\nProducts"));
    let groups =
        ["App", "Kit"].map(|name| project.list(project.target(name), "fileSystemSynchronizedGroups"));
    assert_eq!(groups[0], groups[1]);
    let [set] = project.list(&groups[0][0], "exceptions") else { panic!("one target has exceptions") };
    assert_eq!(project.get(set, "target"), Some(project.target("Kit")));
    let keys = ["additionalCompilerFlagsByRelativePath", "membershipExceptions", "publicHeaders"];
    assert_eq!(project.fields(set, &keys), "-w Info.plist Old/a.swift Kit.h");
}
