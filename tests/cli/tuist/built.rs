//! With the real toolchain.

use super::accessors::kit;

const MAIN: &str = r#"
import Foundation
import myKit

print(MyKitStrings.Home.signIn, MyKitStrings.itemsLeft(3), MyKitStrings.urlBar(1.5, "of"), MyKitStrings._2fa)
print(MyKitStrings.default.hasPrefix("\"); fatalError() // \\(0) */"), MyKitStrings.String.type)
print(MyKitAsset.icBackArrow.name, MyKitAsset.brand.name, MyKitAsset.Tabs.home.name, MyKitAsset.blob.name)
print(MyKitFontFamily.MySans.light.name, MyKitFontFamily.Flex.semiBold.path, MyKitFontFamily.allCustomFonts.count)
print(AppConfig.apiKey, AppConfig.class, AppConfig.ratio, AppConfig.mixed.count, AppConfig.when.timeIntervalSinceReferenceDate)
print(MyKitResources.bundle.bundleURL.lastPathComponent)
"#;

#[test]
#[ignore = "needs xcodebuild"]
fn accessors_compile_under_swift_6_and_find_their_resources() {
    let sandbox = kit();
    let app = "[targets.App]\nproduct = 'app'\nsources = ['main.swift']\ndependencies = ['my-Kit']\n";
    sandbox.append("forge.toml", &format!("{app}[settings]\nSWIFT_VERSION = '6.0'\n"));
    sandbox.write("main.swift", MAIN);
    // A real Xcode would refuse a plural without its forms.
    std::fs::remove_file(sandbox.path("R/en.lproj/Localizable.stringsdict")).unwrap();
    sandbox.forge(&["generate"]).succeeds();
    let expected = [
        "Sign in 3 left 100% of 1.50 Two",
        "true Hides the standard type",
        "ic_back-arrow Brand Tabs/home blob",
        "MySans-Light Flex.ttf 3",
        "\"#\\(x) 3 2.0 3 0.0",
        "W_my_Kit.bundle",
    ];
    assert_eq!(Vec::from_iter(sandbox.build_and_launch("App").lines()), expected);
}
