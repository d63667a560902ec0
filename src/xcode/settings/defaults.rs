//! What Xcode's templates would set. Anything the user sets, at any level, takes their place.

use super::Layer;
use crate::graph::{Platform, PlatformSet, PlistSource, Product, ProductKind, Project, Target, Variant};

type Pairs = &'static [(&'static str, &'static str)];

const EVERY_PROJECT: Pairs = &[
    ("ALWAYS_SEARCH_USER_PATHS", "NO"),
    ("CLANG_ENABLE_MODULES", "YES"),
    ("CLANG_ENABLE_OBJC_ARC", "YES"),
    ("CLANG_ENABLE_OBJC_WEAK", "YES"),
    ("COPY_PHASE_STRIP", "NO"),
    ("CURRENT_PROJECT_VERSION", "1"),
    // The template's YES stops any script that reads a file it has not declared, as linters do.
    ("ENABLE_USER_SCRIPT_SANDBOXING", "NO"),
    ("MARKETING_VERSION", "1.0"),
    ("MTL_FAST_MATH", "YES"),
    ("SWIFT_VERSION", "5.0"),
];

/// Packages were not written for these: new symbols may clash, and some warnings are errors.
const OWN_CODE: Pairs = &[
    ("ASSETCATALOG_COMPILER_GENERATE_SWIFT_ASSET_SYMBOL_EXTENSIONS", "YES"),
    ("CLANG_ANALYZER_NONNULL", "YES"),
    ("CLANG_ANALYZER_NUMBER_OBJECT_CONVERSION", "YES_AGGRESSIVE"),
    ("CLANG_CXX_LANGUAGE_STANDARD", "gnu++20"),
    ("CLANG_WARN_BLOCK_CAPTURE_AUTORELEASING", "YES"),
    ("CLANG_WARN_BOOL_CONVERSION", "YES"),
    ("CLANG_WARN_COMMA", "YES"),
    ("CLANG_WARN_CONSTANT_CONVERSION", "YES"),
    ("CLANG_WARN_DEPRECATED_OBJC_IMPLEMENTATIONS", "YES"),
    ("CLANG_WARN_DIRECT_OBJC_ISA_USAGE", "YES_ERROR"),
    ("CLANG_WARN_DOCUMENTATION_COMMENTS", "YES"),
    ("CLANG_WARN_EMPTY_BODY", "YES"),
    ("CLANG_WARN_ENUM_CONVERSION", "YES"),
    ("CLANG_WARN_INFINITE_RECURSION", "YES"),
    ("CLANG_WARN_INT_CONVERSION", "YES"),
    ("CLANG_WARN_NON_LITERAL_NULL_CONVERSION", "YES"),
    ("CLANG_WARN_OBJC_IMPLICIT_RETAIN_SELF", "YES"),
    ("CLANG_WARN_OBJC_LITERAL_CONVERSION", "YES"),
    ("CLANG_WARN_OBJC_ROOT_CLASS", "YES_ERROR"),
    ("CLANG_WARN_QUOTED_INCLUDE_IN_FRAMEWORK_HEADER", "YES"),
    ("CLANG_WARN_RANGE_LOOP_ANALYSIS", "YES"),
    ("CLANG_WARN_STRICT_PROTOTYPES", "YES"),
    ("CLANG_WARN_SUSPICIOUS_MOVE", "YES"),
    ("CLANG_WARN_UNGUARDED_AVAILABILITY", "YES_AGGRESSIVE"),
    ("CLANG_WARN_UNREACHABLE_CODE", "YES"),
    ("CLANG_WARN__DUPLICATE_METHOD_MATCH", "YES"),
    ("ENABLE_STRICT_OBJC_MSGSEND", "YES"),
    ("GCC_C_LANGUAGE_STANDARD", "gnu17"),
    ("GCC_NO_COMMON_BLOCKS", "YES"),
    ("GCC_WARN_64_TO_32_BIT_CONVERSION", "YES"),
    ("GCC_WARN_ABOUT_RETURN_TYPE", "YES_ERROR"),
    ("GCC_WARN_UNDECLARED_SELECTOR", "YES"),
    ("GCC_WARN_UNINITIALIZED_AUTOS", "YES_AGGRESSIVE"),
    ("GCC_WARN_UNUSED_FUNCTION", "YES"),
    ("GCC_WARN_UNUSED_VARIABLE", "YES"),
    ("LOCALIZATION_PREFERS_STRING_CATALOGS", "YES"),
    ("STRING_CATALOG_GENERATE_SYMBOLS", "YES"),
];

const DEBUG: Pairs = &[
    ("DEBUG_INFORMATION_FORMAT", "dwarf"),
    ("ENABLE_TESTABILITY", "YES"),
    ("GCC_DYNAMIC_NO_PIC", "NO"),
    ("GCC_OPTIMIZATION_LEVEL", "0"),
    ("MTL_ENABLE_DEBUG_INFO", "INCLUDE_SOURCE"),
    ("ONLY_ACTIVE_ARCH", "YES"),
    ("SWIFT_OPTIMIZATION_LEVEL", "-Onone"),
];

const RELEASE: Pairs = &[
    ("DEBUG_INFORMATION_FORMAT", "dwarf-with-dsym"),
    ("ENABLE_NS_ASSERTIONS", "NO"),
    ("MTL_ENABLE_DEBUG_INFO", "NO"),
    ("SWIFT_COMPILATION_MODE", "wholemodule"),
    ("SWIFT_OPTIMIZATION_LEVEL", "-O"),
    ("VALIDATE_PRODUCT", "YES"),
];

const FRAMEWORK: Pairs = &[
    // Whatever embeds a framework signs it.
    ("CODE_SIGN_IDENTITY", ""),
    ("DEFINES_MODULE", "YES"),
    ("DYLIB_INSTALL_NAME_BASE", "@rpath"),
    ("INSTALL_PATH", "$(LOCAL_LIBRARY_DIR)/Frameworks"),
    ("VERSIONING_SYSTEM", "apple-generic"),
];

pub fn of_project(project: &Project, variant: Variant) -> Layer {
    let mut layer = Layer::default();
    if !project.default_settings {
        return layer;
    }
    layer.set_all(EVERY_PROJECT);
    if project.package.is_none() {
        layer.set_all(OWN_CODE);
    }
    match variant {
        Variant::Debug => {
            layer.set_all(DEBUG);
            layer.extend("GCC_PREPROCESSOR_DEFINITIONS", &["DEBUG=1"]);
            layer.extend("SWIFT_ACTIVE_COMPILATION_CONDITIONS", &["DEBUG"]);
        }
        Variant::Release => layer.set_all(RELEASE),
    }
    layer
}

/// `is_nested` says that another target carries this one's product.
pub fn of_target(target: &Target, project: &Project, is_nested: bool) -> Layer {
    let mut layer = Layer::default();
    let (product, platforms) = (target.product, target.platform_set());
    if product == Product::Aggregate {
        return layer;
    }
    // Tuist leaves a dynamic library with an install name at which nothing can load it.
    if target.default_settings || product == Product::DynamicLibrary {
        of_product(&mut layer, target);
        for (setting, name) in &target.asset_names {
            layer.set(*setting, name.as_str());
        }
        let is_own = project.package.is_none();
        let mut files = target.resources.iter().map(|resource| &resource.path).chain(target.member_files());
        // Without this, a build finds no new strings for a string catalog.
        if product.is_app()
            || product.is_app_extension()
            || (is_own && product.is_framework())
            || (product != Product::Bundle && files.any(|path| path.extension() == "xcstrings"))
        {
            layer.set("SWIFT_EMIT_LOC_STRINGS", "YES");
        }
        let holds_images =
            matches!(product, Product::App | Product::Framework | Product::Bundle | Product::Xpc);
        if is_own && holds_images && platforms == PlatformSet::only(Platform::MacOs) {
            layer.set("COMBINE_HIDPI_IMAGES", "YES");
        }
    }
    // An archive with anything installed beside the app cannot be distributed.
    let stands_alone = matches!(product, Product::App | Product::CommandLineTool) && !is_nested;
    if !stands_alone && !product.is_test() {
        layer.set("SKIP_INSTALL", "YES");
    }
    if target.default_settings
        && product.is_wrapper()
        && !matches!(target.info_plist, Some(PlistSource::File(_)))
    {
        layer.set("GENERATE_INFOPLIST_FILE", "YES");
    }
    if product != Product::Macro {
        devices(&mut layer, platforms);
        runpaths(&mut layer, product, platforms);
    }
    layer
}

fn of_product(layer: &mut Layer, target: &Target) {
    use ProductKind::*;
    match target.product.kind() {
        App => layer.set("ENABLE_PREVIEWS", "YES"),
        StaticCode if target.product.is_framework() => {
            layer.set_all(FRAMEWORK);
            // Nothing ships it, and the project's identity may be for another platform, if a macro links it.
            layer.set("CODE_SIGNING_ALLOWED", "NO");
        }
        DynamicCode if target.product.is_framework() => {
            layer.set_all(FRAMEWORK);
            layer.set_all(&[("DYLIB_COMPATIBILITY_VERSION", "1"), ("DYLIB_CURRENT_VERSION", "1")]);
        }
        DynamicCode => layer.set("DYLIB_INSTALL_NAME_BASE", "@rpath"),
        // With no code in it there is nothing to sign, but Xcode would still ask for a team.
        Bundle if target.sources.is_empty() && target.buildable_folders.is_empty() => {
            layer.set("CODE_SIGNING_ALLOWED", "NO");
        }
        Aggregate | AppExtension | Bundle | Macro | Service | StaticCode | Tests | Tool => {}
    }
}

fn devices(layer: &mut Layer, platforms: PlatformSet) {
    let mut all: Vec<&str> = platforms.iter().flat_map(Platform::device_families).copied().collect();
    all.sort_unstable();
    all.dedup();
    if !all.is_empty() {
        layer.set("TARGETED_DEVICE_FAMILY", all.join(","));
    }
    if platforms.contains(Platform::MacCatalyst) {
        layer.set("DERIVE_MACCATALYST_PRODUCT_BUNDLE_IDENTIFIER", "NO");
    }
}

/// Catalyst needs none of its own: Xcode adapts the iOS runpaths to a Mac bundle.
fn runpaths(layer: &mut Layer, product: Product, platforms: PlatformSet) {
    let (elsewhere, on_mac) = runpaths_of(product, platforms);
    if elsewhere.is_empty() {
        return;
    }
    if platforms == PlatformSet::only(Platform::MacOs) {
        return layer.extend("LD_RUNPATH_SEARCH_PATHS", on_mac);
    }
    layer.extend("LD_RUNPATH_SEARCH_PATHS", elsewhere);
    if platforms.contains(Platform::MacOs) && on_mac != elsewhere {
        layer.extend("LD_RUNPATH_SEARCH_PATHS[sdk=macosx*]", on_mac);
    }
}

/// All the runpaths of a program that cannot start without the frameworks embedded for it.
pub fn essential_runpaths(target: &Target) -> Vec<&'static str> {
    let (product, platforms) = (target.product, target.platform_set());
    if !matches!(product.kind(), ProductKind::App | ProductKind::AppExtension | ProductKind::Service) {
        return Vec::new();
    }
    let (elsewhere, on_mac) = runpaths_of(product, platforms);
    let mut paths = Vec::new();
    if !PlatformSet::MACS.covers(platforms) {
        paths.extend(elsewhere);
    }
    if !(platforms & PlatformSet::MACS).is_empty() {
        paths.extend(on_mac.iter().filter(|path| !paths.contains(*path)).collect::<Vec<_>>());
    }
    paths
}

/// The runpaths in a flat bundle, and in a Mac's.
fn runpaths_of(
    product: Product,
    platforms: PlatformSet,
) -> (&'static [&'static str], &'static [&'static str]) {
    const OWN: &str = "@executable_path/Frameworks";
    const OWN_ON_MAC: &str = "@executable_path/../Frameworks";
    const TWO_UP: &str = "@executable_path/../../Frameworks";
    const FOUR_UP: &str = "@executable_path/../../../../Frameworks";
    use ProductKind::*;
    match product.kind() {
        App | Service => (&[OWN], &[OWN_ON_MAC]),
        DynamicCode if product.is_library() => (&[], &[]),
        DynamicCode | Tests => {
            (&[OWN, "@loader_path/Frameworks"], &[OWN_ON_MAC, "@loader_path/../Frameworks"])
        }
        // A tool finds frameworks beside itself, or in the app that carries it.
        Tool => (&["@executable_path"], &["@executable_path", OWN_ON_MAC]),
        Aggregate | Bundle | Macro | StaticCode => (&[], &[]),
        AppExtension if platforms.contains(Platform::WatchOs) => {
            (&[OWN, TWO_UP, FOUR_UP], &[OWN_ON_MAC, FOUR_UP])
        }
        AppExtension => (&[OWN, TWO_UP], &[OWN_ON_MAC, FOUR_UP]),
    }
}
