//! Xcode's own values, as far as they help to shorten a manifest. They are those of Swift Build's
//! specifications. A setting that is not here is never taken to equal a written value.

use super::Identity;
use crate::graph::{Product, Settings};

const EMPTY: &str = "CODE_SIGN_ENTITLEMENTS DEVELOPMENT_ASSET_PATHS EXCLUDED_ARCHS \
    FRAMEWORK_SEARCH_PATHS GCC_PREPROCESSOR_DEFINITIONS HEADER_SEARCH_PATHS LD_RUNPATH_SEARCH_PATHS \
    LIBRARY_SEARCH_PATHS OTHER_CFLAGS OTHER_LDFLAGS OTHER_SWIFT_FLAGS PROVISIONING_PROFILE \
    PROVISIONING_PROFILE_SPECIFIER SWIFT_ACTIVE_COMPILATION_CONDITIONS VERSIONING_SYSTEM VERSION_INFO_PREFIX";

const VALUES: [(&str, &str); 7] = [
    ("DERIVE_MACCATALYST_PRODUCT_BUNDLE_IDENTIFIER", "NO"),
    ("ENABLE_USER_SCRIPT_SANDBOXING", "NO"),
    ("GCC_DYNAMIC_NO_PIC", "NO"),
    ("GENERATE_INFOPLIST_FILE", "NO"),
    ("MTL_ENABLE_DEBUG_INFO", "NO"),
    ("MTL_FAST_MATH", "YES"),
    ("SWIFT_OPTIMIZATION_LEVEL", "-O"),
];

/// For a product, or for a project.
pub fn of_xcode(product: Option<Product>) -> Settings {
    let mut pairs: Vec<_> = EMPTY.split(' ').map(|key| (key, "")).chain(VALUES).collect();
    if let Some(product) = product {
        pairs.push(("SUPPORTS_MACCATALYST", if supports_catalyst(product) { "YES" } else { "NO" }));
        if product.is_framework() {
            pairs.push(("INSTALL_PATH", "$(LOCAL_LIBRARY_DIR)/Frameworks"));
        }
        if product == Product::StaticFramework {
            pairs.push(("MACH_O_TYPE", "staticlib"));
        }
        if product.is_app_extension() {
            pairs.push(("APPLICATION_EXTENSION_API_ONLY", "YES"));
        }
    }
    pairs.into_iter().map(|(key, value)| (key.to_owned(), value.into())).collect()
}

/// Whether an iOS product does, unless it says otherwise.
pub fn supports_catalyst(product: Product) -> bool {
    !product.is_app() && !product.is_app_extension()
}

/// Settings that forge spells out where a target left them unset, and that change no product.
pub fn only_restates(key: &str, identity: &Identity) -> bool {
    let product = identity.product;
    match key {
        "SDKROOT" | "PRODUCT_NAME" => true,
        "SUPPORTED_PLATFORMS" => !identity.has_other_sdk,
        "ALLOW_TARGET_PLATFORM_SPECIALIZATION" | "ENABLE_PREVIEWS" => true,
        "SWIFT_IMPLEMENTS_MACROS_FOR_MODULE_NAMES" => product == Product::Macro,
        "TEST_TARGET_NAME" => product == Product::UnitTests,
        _ => product == Product::Aggregate && key.ends_with("_DEPLOYMENT_TARGET"),
    }
}
