//! What Xcode is told about dependencies, so that it has nothing to guess.

use super::*;

const MEMBERS: &str = "workspace = { name = 'Demo', members = ['M'] }\n\
    defaults = { platforms = { ios = '17.0' }, sources = ['//a.swift'] }\n[targets]\n";

fn with_member(root: &str, member: &str) -> Sandbox {
    let sandbox = Sandbox::new(&[MEMBERS, root].concat(), &["a.swift"]);
    sandbox.write("M/forge.toml", ["[targets]\n", member].concat());
    generate(&sandbox, &[]);
    sandbox
}

#[test]
fn direct_dependencies_are_explicit_in_any_project() {
    let sandbox = with_member(
        "App = { product = 'app', dependencies = ['Kit', 'Gen'] }",
        "Kit = { product = 'static-library', dependencies = ['Core'] }\nCore.product = 'framework'\n\
         Gen = { product = 'command-line-tool', platforms.macos = '14.0' }",
    );
    assert_eq!(Project::read(&sandbox, "Demo").dependencies("App"), ["Gen", "Kit"]);
    // Otherwise the tool would be in the app's archive.
    assert_eq!(Project::read(&sandbox, "M/M").setting("Gen", "SKIP_INSTALL"), "YES");
}

#[test]
fn a_product_with_a_namesake_is_explicit_wherever_it_is_listed() {
    let sandbox = with_member(
        "App = { product = 'app', dependencies = ['Kit', { sdk = 'Network.framework' }] }",
        "Kit = { product = 'static-library', dependencies = ['Red'] }\nNetwork.product = 'framework'\n\
         Red = { product = 'framework', product-name = 'Brand' }\nBlue = { product = 'framework', product-name = 'Brand' }",
    );
    assert_eq!(Project::read(&sandbox, "Demo").dependencies("App"), ["Kit", "Red"]);
    let member = Project::read(&sandbox, "M/M");
    let domain = |name| member.setting(name, "IMPLICIT_DEPENDENCY_DOMAIN");
    assert_eq!([domain("Network"), domain("Kit")], ["forge_Network", ""]);
}

#[test]
fn the_cxx_library_is_linked_once_for_static_cxx() {
    let manifest = "[targets]\nEngine = { product = 'static-library', sources = ['e.cpp'] }\n\
        Swift = { product = 'app', sources = ['a.swift'], dependencies = ['Engine'] }\n\
        Cxx = { product = 'app', sources = ['e.cpp'], dependencies = ['Engine'] }\n";
    let project = Project::read(&demo(manifest, &["a.swift", "e.cpp"]), "Demo");
    assert_eq!(project.files("Swift", "Frameworks"), ["libEngine.a", "libc++.tbd"]);
    assert_eq!(project.files("Cxx", "Frameworks"), ["libEngine.a"]);
}

#[test]
fn a_macro_for_macos_is_not_loaded_on_catalyst() {
    let manifest = "[targets]\nPlugin = { product = 'macro', sources = ['a.swift'] }\n\
        App = { product = 'app', sources = ['a.swift'], platforms = { maccatalyst = '17.0', macos = '14.0' }, \
        dependencies = [{ target = 'Plugin', platforms = ['macos'] }] }\n";
    let project = Project::read(&demo(manifest, &["a.swift"]), "Demo");
    let setting = |ending: &str| project.setting("App", &format!("SWIFT_LOAD_BINARY_MACROS{ending}"));
    assert_eq!(
        setting("[sdk=macosx*]"),
        "$(inherited) $(SWIFT_LOAD_BINARY_MACROS_CATALYST_$(IS_MACCATALYST:default=NO))"
    );
    assert!(setting("_CATALYST_NO").contains("Plugin#Plugin") && setting("_CATALYST_YES").is_empty());
}

#[test]
fn a_dynamic_library_without_code_gets_a_source_from_xcode() {
    let project = Project::read(&demo("[targets.Group]\nproduct = 'dynamic-library'\n", &[]), "Demo");
    assert_eq!(project.setting("Group", "VERSIONING_SYSTEM"), "apple-generic");
}

/// A static xcframework with one slice for each SDK of iOS, whose frameworks have these files too.
fn write_static_xcframework(sandbox: &Sandbox, name: &str, files: &[&str]) {
    let mut slices = String::new();
    for (slice, variant) in
        [("device", ""), ("sim", "<key>SupportedPlatformVariant</key><string>simulator</string>")]
    {
        slices += &format!(
            "<dict><key>LibraryIdentifier</key><string>{slice}</string><key>LibraryPath</key><string>{name}.framework</string>\
             <key>SupportedArchitectures</key><array><string>arm64</string><string>x86_64</string></array>\
             <key>SupportedPlatform</key><string>ios</string>{variant}</dict>"
        );
        let framework = format!("{name}.xcframework/{slice}/{name}.framework");
        sandbox.write(&format!("{framework}/{name}"), "!<arch>\n");
        for file in files {
            let text = "<plist><dict><key>CFBundleIdentifier</key><string>a.b</string></dict></plist>";
            sandbox.write(&format!("{framework}/{file}"), text);
        }
    }
    let info = format!("<plist><dict><key>AvailableLibraries</key><array>{slices}</array></dict></plist>");
    sandbox.write(&format!("{name}.xcframework/Info.plist"), info);
}

#[test]
fn a_static_xcframework_is_embedded_only_for_its_resources() {
    let manifest = "[targets]\nApp = { product = 'app', sources = ['a.swift'], dependencies = ['Kit'] }\n\
        Kit = { product = 'framework', sources = ['a.swift'], dependencies = [{ xcframework = 'Ads.xcframework' }, \
        { xcframework = 'Bare.xcframework' }, { xcframework = 'Odd.xcframework' }] }\n";
    let sandbox = Sandbox::new(&[DEMO, manifest].concat(), &["a.swift"]);
    write_static_xcframework(&sandbox, "Ads", &["Info.plist", "PrivacyInfo.xcprivacy"]);
    write_static_xcframework(&sandbox, "Bare", &["Info.plist", "Headers/Bare.h"]);
    write_static_xcframework(&sandbox, "Odd", &["words.json"]);
    let run = sandbox.forge(&["generate", "--no-open"]).succeeds();
    run.says("the resources in the static 'Odd.xcframework' will not reach the app");
    let project = Project::read(&sandbox, "Demo");
    assert_eq!(
        project.files("App", "Embed Frameworks"),
        [
            "Ads.xcframework CodeSignOnCopy RemoveHeadersOnCopy",
            "Kit.framework CodeSignOnCopy RemoveHeadersOnCopy"
        ]
    );
    assert_eq!(project.files("App", "Frameworks"), ["Kit.framework"]);
}

#[test]
fn cached_bundles_are_copied_once_for_the_previews_of_source_modules() {
    let manifest = "[targets]\nTheme = { product = 'bundle', resources = ['a.json'] }\n\
        One = { product = 'static-framework', sources = ['a.swift'], dependencies = ['Theme'] }\n\
        Two = { product = 'static-library', sources = ['a.swift'], dependencies = ['Theme'] }\n\
        Holder = { product = 'framework', sources = ['a.swift'], dependencies = ['Theme'] }\n";
    let sandbox = demo(manifest, &["a.swift", "a.json"]);
    sandbox.write("built/Theme.bundle/a.json", "{}");
    store(&sandbox, "Theme", &sandbox.path("built/Theme.bundle"));
    assert_eq!(generate(&sandbox, &["--cache-profile", "all-possible"]), ["Theme"]);
    let project = Project::read(&sandbox, "Demo");
    let waits = |name| project.dependencies(name).contains(&"ForgeBundles".to_owned());
    assert_eq!(["One", "Two", "Holder"].map(waits), [true, true, false]);
    let copier = Project::read(&sandbox, "Derived/ForgeBundles/ForgeBundles");
    assert_eq!(copier.files("ForgeBundles", "Copy Cached Bundles"), ["Theme.bundle"]);

    generate(&sandbox, &["--no-binary-cache"]);
    assert!(!sandbox.exists("Derived/ForgeBundles/ForgeBundles.xcodeproj"));
}
