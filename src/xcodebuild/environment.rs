//! Xcode takes every environment variable as a build setting, and no hash covers those. Scripts need
//! the rest of the environment, so only what Xcode or a compiler would act on is taken out.

use std::process::Command;

use crate::base::xcode_variables;

const NAMES: [&str; 22] = [
    "ADDITIONAL_SWIFT_DRIVER_FLAGS",
    "ARCHS",
    "BUILD_LIBRARY_FOR_DISTRIBUTION",
    "BUILD_VARIANTS",
    "CC",
    "CCC_OVERRIDE_OPTIONS",
    "CONFIGURATION_BUILD_DIR",
    "CPATH",
    "CPLUSPLUS",
    "DEAD_CODE_STRIPPING",
    "DEPLOYMENT_LOCATION",
    "DEPLOYMENT_POSTPROCESSING",
    "LD",
    "LDPLUSPLUS",
    "LIBRARY_PATH",
    "LIBTOOL",
    "MACH_O_TYPE",
    "OBJROOT",
    "SDKROOT",
    "SYMROOT",
    "WARNING_CFLAGS",
    "XCODE_XCCONFIG_FILE",
];
const PREFIXES: [&str; 10] = [
    "ASSETCATALOG_",
    "CLANG_",
    "ENABLE_",
    "EXCLUDED_",
    "GCC_",
    "INFOPLIST_",
    "LLVM_LTO",
    "MTL_",
    "OTHER_",
    "SWIFT_",
];
const SUFFIXES: [&str; 4] = ["_ARCHS", "_DEPLOYMENT_TARGET", "_INCLUDE_PATH", "_SEARCH_PATHS"];
/// It chooses a toolchain, which is hashed; as a setting, every project overrides it.
const KEPT: &str = "SWIFT_VERSION";
/// Xcode can print a script's whole environment into the log.
const SECRETS: [&str; 4] =
    ["AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN", "FORGE_REMOTE_PASSWORD", "FORGE_REMOTE_TOKEN"];

pub fn scrub(command: &mut Command) {
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(|name| is_build_setting(name) || SECRETS.contains(&name)) {
            command.env_remove(name);
        }
    }
}

fn is_build_setting(name: &str) -> bool {
    // What the scripts among a hash's inputs cannot see, no build may see.
    xcode_variables::is_xcodes(name)
        || NAMES.contains(&name)
        || (name != KEPT && PREFIXES.iter().any(|prefix| name.starts_with(prefix)))
        || SUFFIXES.iter().any(|suffix| name.ends_with(suffix))
}
