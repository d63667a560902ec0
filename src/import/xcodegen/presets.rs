//! The build settings that XcodeGen supplies by itself.

use crate::graph::{Platform, Product, Setting, Settings, Variant};

/// Settings that are `YES` in every project.
const ENABLED: &str = "CLANG_ANALYZER_NONNULL CLANG_ENABLE_MODULES CLANG_ENABLE_OBJC_ARC CLANG_ENABLE_OBJC_WEAK \
    CLANG_WARN_BLOCK_CAPTURE_AUTORELEASING CLANG_WARN_BOOL_CONVERSION CLANG_WARN_COMMA \
    CLANG_WARN_CONSTANT_CONVERSION CLANG_WARN_DEPRECATED_OBJC_IMPLEMENTATIONS CLANG_WARN_DOCUMENTATION_COMMENTS \
    CLANG_WARN_EMPTY_BODY CLANG_WARN_ENUM_CONVERSION CLANG_WARN_INFINITE_RECURSION CLANG_WARN_INT_CONVERSION \
    CLANG_WARN_NON_LITERAL_NULL_CONVERSION CLANG_WARN_OBJC_IMPLICIT_RETAIN_SELF CLANG_WARN_OBJC_LITERAL_CONVERSION \
    CLANG_WARN_QUOTED_INCLUDE_IN_FRAMEWORK_HEADER CLANG_WARN_RANGE_LOOP_ANALYSIS CLANG_WARN_STRICT_PROTOTYPES \
    CLANG_WARN_SUSPICIOUS_MOVE CLANG_WARN_UNREACHABLE_CODE CLANG_WARN__DUPLICATE_METHOD_MATCH \
    ENABLE_STRICT_OBJC_MSGSEND GCC_NO_COMMON_BLOCKS GCC_WARN_64_TO_32_BIT_CONVERSION GCC_WARN_UNDECLARED_SELECTOR \
    GCC_WARN_UNUSED_FUNCTION GCC_WARN_UNUSED_VARIABLE MTL_FAST_MATH";

type Pairs = &'static [(&'static str, &'static str)];

const PROJECT: Pairs = &[
    ("ALWAYS_SEARCH_USER_PATHS", "NO"),
    ("CLANG_ANALYZER_NUMBER_OBJECT_CONVERSION", "YES_AGGRESSIVE"),
    ("CLANG_CXX_LANGUAGE_STANDARD", "gnu++14"),
    ("CLANG_CXX_LIBRARY", "libc++"),
    ("CLANG_WARN_DIRECT_OBJC_ISA_USAGE", "YES_ERROR"),
    ("CLANG_WARN_OBJC_ROOT_CLASS", "YES_ERROR"),
    ("CLANG_WARN_UNGUARDED_AVAILABILITY", "YES_AGGRESSIVE"),
    ("COPY_PHASE_STRIP", "NO"),
    ("GCC_C_LANGUAGE_STANDARD", "gnu11"),
    ("GCC_WARN_ABOUT_RETURN_TYPE", "YES_ERROR"),
    ("GCC_WARN_UNINITIALIZED_AUTOS", "YES_AGGRESSIVE"),
    ("PRODUCT_NAME", "$(TARGET_NAME)"),
    ("SWIFT_VERSION", "5.0"),
];
const DEBUG: Pairs = &[
    ("DEBUG_INFORMATION_FORMAT", "dwarf"),
    ("ENABLE_TESTABILITY", "YES"),
    ("GCC_DYNAMIC_NO_PIC", "NO"),
    ("GCC_OPTIMIZATION_LEVEL", "0"),
    ("GCC_PREPROCESSOR_DEFINITIONS", "$(inherited) DEBUG=1"),
    ("MTL_ENABLE_DEBUG_INFO", "INCLUDE_SOURCE"),
    ("ONLY_ACTIVE_ARCH", "YES"),
    ("SWIFT_ACTIVE_COMPILATION_CONDITIONS", "DEBUG"),
    ("SWIFT_OPTIMIZATION_LEVEL", "-Onone"),
];
const RELEASE: Pairs = &[
    ("DEBUG_INFORMATION_FORMAT", "dwarf-with-dsym"),
    ("ENABLE_NS_ASSERTIONS", "NO"),
    ("MTL_ENABLE_DEBUG_INFO", "NO"),
    ("SWIFT_COMPILATION_MODE", "wholemodule"),
    ("SWIFT_OPTIMIZATION_LEVEL", "-O"),
];
const FRAMEWORK: Pairs = &[
    ("CODE_SIGN_IDENTITY", ""),
    ("CURRENT_PROJECT_VERSION", "1"),
    ("DEFINES_MODULE", "YES"),
    ("DYLIB_COMPATIBILITY_VERSION", "1"),
    ("DYLIB_CURRENT_VERSION", "1"),
    ("DYLIB_INSTALL_NAME_BASE", "@rpath"),
    ("INSTALL_PATH", "$(LOCAL_LIBRARY_DIR)/Frameworks"),
    ("SKIP_INSTALL", "YES"),
    ("VERSIONING_SYSTEM", "apple-generic"),
];
const ICON: &str = "ASSETCATALOG_COMPILER_APPICON_NAME";

fn add(settings: &mut Settings, pairs: &[(&str, &str)]) {
    settings.extend(pairs.iter().map(|&(key, value)| (key.to_owned(), Setting::from(value))));
}

pub fn project(variant: Variant) -> Settings {
    let mut settings: Settings = ENABLED.split(' ').map(|key| (key.to_owned(), "YES".into())).collect();
    add(&mut settings, PROJECT);
    add(&mut settings, if variant == Variant::Debug { DEBUG } else { RELEASE });
    settings
}

pub fn target(product: Product, platform: Platform) -> Settings {
    let mut settings = Settings::new();
    add(&mut settings, &[("SDKROOT", platform.sdks()[0])]);
    match device_family(platform) {
        Some(family) => add(&mut settings, &[("TARGETED_DEVICE_FAMILY", family)]),
        None => add(&mut settings, &[("COMBINE_HIDPI_IMAGES", "YES")]),
    }
    if platform == Platform::WatchOs {
        add(&mut settings, &[("SKIP_INSTALL", "YES")]);
    }
    if let Some(paths) = runpaths(product, platform) {
        add(&mut settings, &[("LD_RUNPATH_SEARCH_PATHS", &format!("$(inherited) {paths}"))]);
    }
    let own: Pairs = match (product, platform) {
        (Product::App, Platform::Ios) => &[(ICON, "AppIcon"), ("CODE_SIGN_IDENTITY", "iPhone Developer")],
        (Product::App, Platform::TvOs) => {
            &[(ICON, "App Icon & Top Shelf Image"), ("ASSETCATALOG_COMPILER_LAUNCHIMAGE_NAME", "LaunchImage")]
        }
        (Product::App, _) => &[(ICON, "AppIcon")],
        (Product::MessagesExtension, _) => &[(ICON, "iMessage App Icon")],
        (Product::Framework | Product::StaticFramework, _) => FRAMEWORK,
        (Product::StaticLibrary, _) => &[("SKIP_INSTALL", "YES")],
        (Product::UnitTests | Product::UiTests, _) => &[("BUNDLE_LOADER", "$(TEST_HOST)")],
        _ => &[],
    };
    add(&mut settings, own);
    settings
}

/// For `supportedDestinations`, given in XcodeGen's order.
pub fn destinations(platforms: &[Platform]) -> Settings {
    const CATALYST: &str = "SUPPORTS_MACCATALYST";
    const ON_MAC: &str = "SUPPORTS_MAC_DESIGNED_FOR_IPHONE_IPAD";
    const ON_VISION: &str = "SUPPORTS_XR_DESIGNED_FOR_IPHONE_IPAD";
    let mut settings = Settings::new();
    for platform in platforms {
        let own: Pairs = match platform {
            Platform::Ios => &[(CATALYST, "NO"), (ON_MAC, "YES"), (ON_VISION, "YES")],
            Platform::MacOs => &[(CATALYST, "NO"), (ON_MAC, "NO")],
            Platform::MacCatalyst => &[(CATALYST, "YES"), (ON_MAC, "NO")],
            Platform::VisionOs => &[(ON_VISION, "NO")],
            Platform::TvOs | Platform::WatchOs => &[],
        };
        add(&mut settings, own);
    }
    let native = platforms.iter().filter(|&&platform| platform != Platform::MacCatalyst);
    let sdks: Vec<&str> = native.flat_map(|platform| platform.sdks()).copied().collect();
    let families: Vec<&str> = platforms.iter().copied().filter_map(device_family).collect();
    add(
        &mut settings,
        &[("SUPPORTED_PLATFORMS", &sdks.join(" ")), ("TARGETED_DEVICE_FAMILY", &families.join(","))],
    );
    settings
}

fn device_family(platform: Platform) -> Option<&'static str> {
    match platform {
        Platform::Ios => Some("1,2"),
        Platform::TvOs => Some("3"),
        Platform::WatchOs => Some("4"),
        Platform::VisionOs => Some("7"),
        Platform::MacOs | Platform::MacCatalyst => None,
    }
}

fn runpaths(product: Product, platform: Platform) -> Option<&'static str> {
    Some(match (product, platform) {
        (Product::UnitTests, Platform::MacOs) => "@executable_path/../Frameworks @loader_path/../Frameworks",
        (Product::UnitTests | Product::UiTests, _) => "@executable_path/Frameworks @loader_path/Frameworks",
        (Product::AppExtension, Platform::MacOs) => {
            "@executable_path/../Frameworks @executable_path/../../../../Frameworks"
        }
        (Product::AppExtension | Product::MessagesExtension, _) => {
            "@executable_path/Frameworks @executable_path/../../Frameworks"
        }
        (_, Platform::MacOs) => "@executable_path/../Frameworks",
        (_, Platform::WatchOs) => return None,
        _ => "@executable_path/Frameworks",
    })
}
