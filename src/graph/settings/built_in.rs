//! The settings that Xcode defines, as far as they follow from the manifest.

use crate::graph::{Platform, PlatformSet, Product, Target};

/// The names of the project's folder.
pub const SOURCE_ROOTS: [&str; 3] = ["SRCROOT", "SOURCE_ROOT", "PROJECT_DIR"];

/// One of the kinds of build that a target has in a configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sdk {
    pub platform: Platform,
    pub name: &'static str,
}

impl Sdk {
    pub fn named(name: &str) -> Option<Self> {
        // Catalyst builds with the Mac's SDK, which on its own means macOS.
        let platforms = PlatformSet::ALL.iter().filter(|&platform| platform != Platform::MacCatalyst);
        let mut all =
            platforms.flat_map(|platform| platform.sdks().iter().map(move |&name| Self { platform, name }));
        all.find(|sdk| sdk.name == name)
    }

    pub fn all_of(target: &Target) -> impl Iterator<Item = Self> {
        let platforms = target.platforms.keys();
        platforms.flat_map(|&platform| platform.sdks().iter().map(move |&name| Self { platform, name }))
    }
}

/// What forge writes into the target's own settings, from keys of the manifest.
pub fn from_manifest<'a>(name: &str, target: &'a Target) -> Option<&'a str> {
    match name {
        _ if target.overrides.xcode_defaults.contains(name) => None,
        "PRODUCT_NAME" => Some(&target.product_name),
        "PRODUCT_BUNDLE_IDENTIFIER" if !target.bundle_id.is_empty() => Some(&target.bundle_id),
        _ => {
            let is_named = |platform: &&Platform| platform.deployment_setting() == name;
            target.platforms.get(target.platforms.keys().find(is_named)?).map(String::as_str)
        }
    }
}

/// Xcode's definitions that are the same for every product.
pub fn general(name: &str) -> Option<&'static str> {
    Some(match name {
        "TARGETNAME" => "$(TARGET_NAME)",
        "PROJECT" => "$(PROJECT_NAME)",
        "PRODUCT_MODULE_NAME" => "$(PRODUCT_NAME:c99extidentifier)",
        "SWIFT_MODULE_NAME" => "$(PRODUCT_MODULE_NAME)",
        "EXECUTABLE_NAME" => "$(EXECUTABLE_PREFIX)$(PRODUCT_NAME)$(EXECUTABLE_SUFFIX)",
        "WRAPPER_NAME" => "$(PRODUCT_NAME)$(WRAPPER_SUFFIX)",
        _ => return None,
    })
}

pub fn of_product(name: &str, product: Product) -> Option<&'static str> {
    let traits = product.traits();
    Some(match (name, product.is_wrapper()) {
        ("FULL_PRODUCT_NAME", true) => "$(WRAPPER_NAME)",
        ("FULL_PRODUCT_NAME", false) => "$(EXECUTABLE_NAME)",
        ("WRAPPER_EXTENSION", true) | ("EXECUTABLE_EXTENSION", false) => traits.extension,
        ("WRAPPER_SUFFIX", true) => ".$(WRAPPER_EXTENSION)",
        ("EXECUTABLE_SUFFIX", false) if !traits.extension.is_empty() => ".$(EXECUTABLE_EXTENSION)",
        ("EXECUTABLE_PREFIX", _) => traits.prefix,
        ("WRAPPER_EXTENSION" | "WRAPPER_SUFFIX" | "EXECUTABLE_EXTENSION" | "EXECUTABLE_SUFFIX", _) => "",
        _ => return None,
    })
}

/// `sdk` is asked only for a setting that depends on it.
pub fn of_sdk(name: &str, sdk: impl Fn() -> Option<Sdk>) -> Option<&'static str> {
    Some(match name {
        "PLATFORM_NAME" => sdk()?.name,
        "EFFECTIVE_PLATFORM_NAME" => match sdk()?.platform {
            Platform::MacOs => "",
            Platform::MacCatalyst => "-maccatalyst",
            _ => "-$(PLATFORM_NAME)",
        },
        "IS_MACCATALYST" if sdk()?.platform == Platform::MacCatalyst => "YES",
        "IS_MACCATALYST" => "NO",
        "SWIFT_PLATFORM_TARGET_PREFIX" => match sdk()?.platform {
            Platform::MacCatalyst => "ios",
            Platform::VisionOs => "xros",
            platform => platform.name(),
        },
        _ => return None,
    })
}

/// Whether the setting names a folder inside Xcode, the system or the derived data.
pub fn is_folder_of_xcode(setting: &str) -> bool {
    const NAMES: &[&str] = &[
        "BUILD_DIR",
        "BUILD_ROOT",
        "BUILT_PRODUCTS_DIR",
        "CACHE_ROOT",
        "CODESIGNING_FOLDER_PATH",
        "CONFIGURATION_BUILD_DIR",
        "DSTROOT",
        "DT_TOOLCHAIN_DIR",
        "DWARF_DSYM_FOLDER_PATH",
        "GENERATED_MODULEMAP_DIR",
        "INSTALL_DIR",
        "INSTALL_ROOT",
        "METAL_LIBRARY_OUTPUT_DIR",
        "MODULE_CACHE_DIR",
        "OBJROOT",
        "PLATFORM_DIR",
        "SDKROOT",
        "SDK_DIR",
        "SHARED_PRECOMPS_DIR",
        "SYMROOT",
        "TARGET_BUILD_DIR",
        "TEST_FRAMEWORK_SEARCH_PATHS",
        "TEST_LIBRARY_SEARCH_PATHS",
        "TOOLCHAIN_DIR",
    ];
    const FAMILIES: [&str; 6] = ["DERIVED_", "DEVELOPER_", "LOCAL_", "OBJECT_FILE_DIR", "SYSTEM_", "TEMP_"];
    let is_folder = setting.contains("_DIR") || setting.ends_with("_ROOT");
    NAMES.contains(&setting) || (is_folder && FAMILIES.iter().any(|family| setting.contains(family)))
}

/// Whether Xcode gives the setting one of a few short values, none with a slash, that only a build knows.
pub fn is_word_of_xcode(setting: &str) -> bool {
    const NAMES: &[&str] = &[
        "ACTION",
        "ARCHS",
        "CURRENT_ARCH",
        "CURRENT_VARIANT",
        "DEPLOYMENT_TARGET_SETTING_NAME",
        "EFFECTIVE_PLATFORM_SUFFIX",
        "HOST_ARCH",
        "INPUT_FILE_BASE",
        "INPUT_FILE_NAME",
        "INPUT_FILE_SUFFIX",
        "MACH_O_TYPE",
        "PLATFORM_DISPLAY_NAME",
        "PLATFORM_FAMILY_NAME",
        "PLATFORM_PREFERRED_ARCH",
        "PRODUCT_TYPE",
        "SDK_NAME",
        "SWIFT_VERSION",
        "arch",
        "variant",
    ];
    const FAMILIES: [&str; 6] = [
        "ARCHS_STANDARD",
        "LLVM_TARGET_TRIPLE_",
        "MAC_OS_X_VERSION_",
        "NATIVE_ARCH",
        "SDK_VERSION",
        "XCODE_VERSION_",
    ];
    NAMES.contains(&setting) || FAMILIES.iter().any(|family| setting.starts_with(family))
}
