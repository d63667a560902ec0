use std::fs;

use super::{generate, names_in, store};
use crate::support::Sandbox;

const RECEIPT: &str = "2 items, total 15.00, checksum 37\nevents: catalog, POST /pay\n";
const TARGETS: [&str; 6] = ["App", "CPricing", "Catalog", "Checkout", "Core", "Networking"];
const PBXPROJ: &str = "Shop.xcodeproj/project.pbxproj";

fn built_from_source() -> Sandbox {
    let shop = Sandbox::fixture("shop");
    generate(&shop, &[]);
    shop.check_projects();
    assert_eq!(shop.build("App").compiled(&TARGETS), TARGETS);
    assert_eq!(shop.launch("App"), RECEIPT);
    shop
}

#[test]
#[ignore = "needs xcodebuild"]
fn it_passes_its_tests_and_a_second_generate_compiles_nothing() {
    let shop = built_from_source();
    shop.xcodebuild("Shop-Workspace", &["test"]).succeeds();

    let before = shop.modification_times();
    // Some are named as forge's own would be.
    let foreign =
        ["ModuleMaps/Old-deps.modulemap", "FrameworkSearchPaths/Old.resp", "ModuleMaps/Package.modulemap"]
            .map(|file| format!("Derived/{file}"));
    for file in &foreign {
        shop.write(file, "");
    }
    generate(&shop, &[]);
    for file in &foreign {
        fs::remove_file(shop.path(file)).expect("a file that forge did not write stays");
    }
    assert_eq!(shop.modification_times(), before);

    let project = shop.read(PBXPROJ);
    shop.edit(PBXPROJ, "SWIFT_VERSION = 5.0", "SWIFT_VERSION = 4.2");
    generate(&shop, &[]);
    assert_eq!(shop.read(PBXPROJ), project);
    assert_eq!(shop.build("App").compiled(&TARGETS), [""; 0]);
}

#[test]
#[ignore = "needs xcodebuild"]
fn it_prints_the_same_from_stored_products_and_from_stored_xcframeworks() {
    let shop = built_from_source();
    let embedded = names_in(&shop.product("App.app/Frameworks"));
    let products = [
        ("Core", shop.product("Core.framework"), None),
        ("Networking", shop.product("Networking.framework"), None),
        ("CPricing", shop.product("libCPricing.a"), Some(shop.path("Modules/CPricing/include"))),
        ("Checksum", shop.path("native/build/libchecksum.a"), Some(shop.path("native/include"))),
    ];
    for (name, product, _) in products.iter() {
        store(&shop, name, product);
    }
    // The foreign script compiles for the host, and an xcframework takes its slice from the binary.
    let wrapped = products.map(|(name, product, headers)| match name {
        "Checksum" => (name, checksum_for_the_simulator(&shop)),
        _ => (name, shop.xcframework(&product, headers.as_deref())),
    });

    let check = |action| {
        shop.clean();
        fs::remove_dir_all(shop.path("native/build")).ok();
        assert_eq!(
            generate(&shop, &["--cache-profile", "ci"]),
            ["CPricing", "Checksum", "Core", "Networking"]
        );
        shop.check_projects();
        let run = shop.xcodebuild("Shop-Workspace", &[action]).succeeds();
        assert_eq!(run.compiled(&TARGETS), ["App", "Catalog", "Checkout"]);
        assert_eq!(shop.launch("App"), RECEIPT);
        assert_eq!(names_in(&shop.product("App.app/Frameworks")), embedded);
        assert!(!shop.exists("native/build"), "the foreign build ran");
    };
    // Only a test runner that starts the host app would find a plain framework inside it.
    check("build-for-testing");
    fs::remove_dir_all(&shop.cache).unwrap();
    for (name, xcframework) in wrapped.iter() {
        store(&shop, name, xcframework);
    }
    check("test");
    assert!(shop.read(PBXPROJ).contains("Checksum.xcframework"));
}

fn checksum_for_the_simulator(shop: &Sandbox) -> std::path::PathBuf {
    let manifest = r#"
        workspace = { name = "Native" }
        [targets.checksum]
        product = "static-library"
        platforms = { ios = "17.0" }
        sources = ["src"]
        headers = { public = ["include"] }
    "#;
    let native = Sandbox::new(manifest, &[]);
    for file in ["src/checksum.c", "include/checksum.h"] {
        native.write(file, shop.read(&format!("native/{file}")));
    }
    generate(&native, &[]);
    native.build("checksum");
    shop.xcframework(&native.product("libchecksum.a"), Some(&shop.path("native/include")))
}
