//! Links, copies, dependencies, packages and foreign builds.

use insta::assert_snapshot;

use super::*;

#[test]
fn each_kind_of_node_is_referred_to_in_its_own_way() {
    let mut graph = shop();
    let cart = member(&mut graph, "Cart");
    let own = add(&mut graph, "Own", Product::Framework, |_| {});
    let other = add(&mut graph, "Other", Product::StaticLibrary, |target| target.project = cart);
    let cached = add(&mut graph, "Cached", Product::Framework, |_| {});
    let entry = Binary::new(path("/cache/1/Cached.framework"), BinaryForm::Framework, Linkage::Dynamic);
    graph[cached].presence = Presence::Replaced(entry);
    let pay = prebuilt(&mut graph, "Vendor/Pay.xcframework", BinaryForm::XcFramework);
    let old = prebuilt(&mut graph, "Vendor/Old.framework", BinaryForm::Framework);
    let [store, zlib] =
        ["StoreKit.framework", "libz.tbd"].map(|name| graph.add(Node::new(name, NodeKind::Sdk)));
    add(&mut graph, "App", Product::App, |target| {
        let wiring = &mut target.mapped.wiring;
        wiring.links = uses(&[store, own, other, cached, pay, old, zlib]);
        wiring.links[0].weak = true;
        wiring.embeds = uses(&[own, cached, pay, old]);
        wiring.unpacked = uses(&[pay]);
    });
    let project = Parsed::root_of(&graph);
    assert_eq!(project.list(&project.root, "targets").len(), 2);
    assert_snapshot!(project.phases("App"));
}

#[test]
fn nested_products_go_to_their_own_places() {
    use Product::*;
    let mut graph = shop();
    let products =
        [App, AppClip, AppExtension, Bundle, CommandLineTool, ExtensionKitExtension, SystemExtension, Xpc];
    let mut nested =
        products.map(|product| add(&mut graph, &format!("{product:?}"), product, |_| {})).to_vec();
    nested.push(add(&mut graph, "Watch", App, |target| target.platforms = on(&[Platform::WatchOs])));
    add(&mut graph, "Host", App, |target| target.mapped.wiring.nested = uses(&nested));
    let project = Parsed::root_of(&graph);
    let skips = |name| project.setting(project.target(name), "Release", "SKIP_INSTALL").is_some();
    assert_eq!(["Host", "Watch", "CommandLineTool"].map(skips), [false, true, true]);
    assert_snapshot!(project.phases("Host").replace(" BUILT_PRODUCTS_DIR", ""));
}

#[test]
fn a_dependency_in_another_project_goes_through_that_project() {
    let mut graph = shop();
    let cart = member(&mut graph, "Features/Cart");
    let tool = add(&mut graph, "Tool", Product::Aggregate, |target| target.project = cart);
    add(&mut graph, "App", Product::App, |target| target.mapped.wiring.prerequisites = uses(&[tool]));
    let project = Parsed::root_of(&graph);
    let other = Parsed::new(&rendered(&graph)["Features/Cart/Cart.xcodeproj/project.pbxproj"]);
    let proxy = project.get(&project.list(project.target("App"), "dependencies")[0], "targetProxy").unwrap();
    assert_eq!(project.get(proxy, "remoteGlobalIDString"), Some(other.target("Tool")));
    let portal = project.get(proxy, "containerPortal");
    assert_eq!(project.text(portal.unwrap(), "path"), "Features/Cart/Cart.xcodeproj");
    assert_eq!(project.get(&project.list(&project.root, "projectReferences")[0], "ProjectRef"), portal);
    assert_eq!(other.text(other.target("Tool"), "isa"), "PBXAggregateTarget");
}

#[test]
fn packages_are_listed_where_their_products_are_used() {
    let mut graph = shop();
    let cart = member(&mut graph, "Cart");
    let requirement = Requirement::Range { from: "1.0.0".into(), below: "3.0.0".into() };
    let remote = XcodePackageSource::Remote { url: "https://example.com/net.git".into(), requirement };
    let local = XcodePackageSource::Local(path("Tools"));
    graph.packages = vec![
        XcodePackage { name: "net".into(), source: remote },
        XcodePackage { name: "tools".into(), source: local },
    ];
    let mut product = |name, package, kind| {
        graph.add(Node::new(name, NodeKind::Package(PackageProduct { package, kind, state: None })))
    };
    let net = product("Net", Some(0), PackageProductKind::DynamicLibrary);
    let lint = product("Lint", None, PackageProductKind::Plugin);
    add(&mut graph, "App", Product::App, |target| {
        target.mapped.wiring = Wiring { links: uses(&[net]), embeds: uses(&[net]), ..Wiring::default() };
    });
    add(&mut graph, "Cart", Product::Framework, |target| {
        (target.project, target.mapped.wiring.prerequisites) = (cart, uses(&[lint]));
    });

    let root = Parsed::root_of(&graph);
    let [package] = root.list(&root.root, "packageReferences") else { panic!("the root uses one package") };
    assert_eq!(root.text(package, "requirement"), "versionRange 3.0.0 1.0.0");
    assert_eq!(root.list(root.target("App"), "packageProductDependencies").len(), 1);
    assert!(root.phases("App").ends_with("  Net\nEmbed Frameworks 10\n  Net CodeSignOnCopy"));

    let cart = Parsed::new(&rendered(&graph)["Cart/Cart.xcodeproj/project.pbxproj"]);
    let [package] = cart.list(&cart.root, "packageReferences") else { panic!("the member uses one package") };
    assert_eq!((cart.text(package, "relativePath").as_str(), cart.version.as_str()), ("../Tools", "60"));
    let plugin = cart.get(&cart.list(cart.target("Cart"), "dependencies")[0], "productRef").unwrap();
    assert_eq!(cart.text(plugin, "productName"), "plugin:Lint");
}

#[test]
fn a_foreign_build_runs_every_time_unless_files_decide() {
    let phase_with = |files: &[&str], scripts: &[&str]| {
        let mut graph = shop();
        let build = ForeignBuild {
            project: ProjectId::ROOT,
            script: ScriptBody::File(path("rust/$`a\".sh")),
            output: Binary::new(path("rust/liba.a"), BinaryForm::Library, Linkage::Static),
            declared_linkage: None,
            inputs: Inputs {
                folders: Vec::new(),
                files: files.iter().copied().map(path).collect(),
                scripts: scripts.iter().map(ToString::to_string).collect(),
            },
        };
        graph.add(Node::new("Rust", NodeKind::Foreign(Box::new(build))));
        let project = Parsed::root_of(&graph);
        let phase = project.phase("Rust", "Foreign Build: Rust");
        ["alwaysOutOfDate", "inputPaths", "outputPaths", "shellScript"].map(|key| project.text(phase, key))
    };
    let [always, inputs, outputs, script] = phase_with(&["rust/a.rs"], &[]);
    assert_eq!((&*always, &*inputs), ("", "$(SRCROOT)/rust/a.rs $(SRCROOT)/rust/$`a\".sh"));
    assert!(outputs.ends_with("/$(CONFIGURATION)$(EFFECTIVE_PLATFORM_NAME).stamp $(SRCROOT)/rust/liba.a"));
    assert!(script.contains(r#"then "$SRCROOT/rust/\$\`a\".sh"; else"#), "{script}");
    assert_eq!(phase_with(&[], &[])[0], "1");
    assert_eq!(phase_with(&["rust/a.rs"], &["rustc -V"])[0], "1");
}

#[test]
fn phases_may_share_a_name_and_a_file() {
    let mut graph = shop();
    let tool = add(&mut graph, "tool", Product::CommandLineTool, |_| {});
    let copy = CopyFiles {
        subpath: "bin".into(),
        files: resources(&["a.txt"]),
        products: vec![tool],
        code_sign: true,
        ..CopyFiles::new("Copy".into(), Destination::SharedSupport)
    };
    add(&mut graph, "All", Product::Aggregate, |target| target.copy_files = vec![copy.clone(), copy]);
    let once = "Copy 12 bin\n  a.txt CodeSignOnCopy\n  tool BUILT_PRODUCTS_DIR CodeSignOnCopy";
    assert_eq!(Parsed::root_of(&graph).phases("All"), [once, once].join("\n"));
}
