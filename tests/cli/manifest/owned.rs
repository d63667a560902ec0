//! Files that people keep where forge writes its own.

use crate::support::Sandbox;

const APP: &str = "[targets.App]\nproduct = 'app'\n";

#[test]
fn an_input_that_generate_would_destroy_is_refused_and_kept() {
    let (plist, entitlements) =
        ("Derived/InfoPlists/App-Info.plist", "Derived/Entitlements/App.entitlements");
    for (keys, file) in [
        ("info-plist = 'PATH'", plist),
        ("resources = ['PATH']", plist),
        ("settings = { INFOPLIST_FILE = '$(SRCROOT)/PATH' }", plist),
        ("hash-inputs = [{ file = 'PATH' }]", plist),
        ("entitlements = 'PATH'", entitlements),
        ("[configurations.Debug]\nxcconfig = 'App.xcconfig'", entitlements),
        ("module-map = 'PATH'", "Derived/ModuleMaps/App-generated.modulemap"),
        ("sources = ['PATH']", "Derived/Sources/ForgeBundle+App.swift"),
        ("[project]\nadditional-files = ['PATH']", "Derived/FrameworkSearchPaths/App.resp"),
        ("[schemes.S]\nbuild = ['App']\ntest.plans = ['PATH']", "Derived/TestPlans/S/All.xctestplan"),
    ] {
        let sandbox = Sandbox::with_targets(&format!("{APP}{}\n", keys.replace("PATH", file)), &[]);
        sandbox.write("App.xcconfig", format!("CODE_SIGN_ENTITLEMENTS = {file}\n"));
        sandbox.write(file, "{}");
        sandbox
            .forge(&["generate"])
            .fails()
            .says(&format!("uses '{file}'"))
            .says("move the file out of Derived");
        assert_eq!(sandbox.read(file), "{}");
    }
}

#[test]
fn other_files_in_derived_and_wide_globs_are_fine() {
    let files = ["Derived/Sources/Mine.swift", "Kit/Derived/InfoPlists/App-Info.plist", "a.swift", "a.png"];
    let keys = format!(
        "sources = ['**', '{}']\ninfo-plist = '{}'\nresources = ['a.png']\nentitlements = {{ a = 1 }}\n\
         additional-files = ['**']\nhash-inputs = [{{ folder = '.' }}]\n",
        files[0], files[1]
    );
    let sandbox = Sandbox::with_targets(&format!("{APP}{keys}"), &files);
    sandbox.forge(&["generate"]).succeeds();
    sandbox.forge(&["generate"]).succeeds();
    assert!(files.iter().all(|file| sandbox.exists(file)));
}
