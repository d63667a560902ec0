//! Xcode gives a script its build settings as variables, and forge does not. Other build systems act on
//! them: with the simulator's `SDKROOT`, Cargo and CMake cannot build their own tools. So foreign builds
//! and the scripts among a hash's inputs run without them, whoever starts them.

use std::process::Command;

use super::derived::matches;

/// Only what Xcode sets itself, so no script can have counted on a value of the user's. `*` stands for
/// any part of a name.
const PATTERNS: [&str; 9] = [
    // The SDK and the platform.
    "SDKROOT|SDK_DIR*|SDK_NAME*|SDK_VERSION*|SDK_STAT_*|*_DEPLOYMENT_TARGET|DEPLOYMENT_TARGET_*_NAME",
    "PLATFORM_*DIR|PLATFORM_*NAME|EFFECTIVE_PLATFORM_*|SUPPORTED_PLATFORMS|IS_MACCATALYST|CORRESPONDING_*",
    "ARCHS|ARCHS_*|EXCLUDED_ARCHS|VALID_ARCHS|CURRENT_ARCH|NATIVE_ARCH*|ONLY_ACTIVE_ARCH|PLATFORM_PREFERRED_ARCH|LLVM_TARGET_TRIPLE_*",
    // The build and its folders.
    "ACTION|TARGET_NAME|TARGETNAME|PRODUCT_NAME|PRODUCT_MODULE_NAME|SCRIPT_INPUT_FILE_*|SCRIPT_OUTPUT_FILE_*",
    "BUILD_DIR|BUILD_ROOT|BUILT_PRODUCTS_DIR|CONFIGURATION_BUILD_DIR|TARGET_BUILD_DIR|DSTROOT|OBJROOT|SYMROOT|DERIVED_*_DIR|OBJECT_FILE_DIR*",
    "TEMP_DIR|CONFIGURATION_TEMP_DIR|PROJECT_TEMP_DIR|TARGET_TEMP_DIR",
    // Tools, and what an xcodebuild inside the script would take for its own settings.
    "CHMOD|CHOWN|CP|LEX|SED|YACC|TOOLCHAIN_DIR|DT_TOOLCHAIN_DIR|*_SEARCH_PATHS|OTHER_*FLAGS|CODE_SIGN*",
    "CLANG_ANALYZER_*|CLANG_CXX_*|CLANG_ENABLE_*|CLANG_WARN_*|GCC_*_LEVEL|GCC_*_STANDARD|GCC_PREPROCESSOR_*|GCC_WARN_*",
    "SWIFT_ACTIVE_*|SWIFT_COMPILATION_MODE|SWIFT_OPTIMIZATION_LEVEL|DEBUG_INFORMATION_*|ENABLE_TESTABILITY|SKIP_INSTALL",
];

pub fn is_xcodes(name: &str) -> bool {
    PATTERNS.iter().flat_map(|line| line.split('|')).any(|pattern| matches(pattern, name))
}

/// Also takes out of `PATH` the folders that Xcode puts first, whose compilers find no SDK by themselves.
pub fn unset(command: &mut Command) {
    for (name, _) in std::env::vars_os() {
        if name.to_str().is_some_and(is_xcodes) {
            command.env_remove(name);
        }
    }
    if let (Ok(developer), Ok(path)) = (std::env::var("DEVELOPER_DIR"), std::env::var("PATH"))
        && !developer.is_empty()
    {
        let inside = format!("{developer}/");
        let kept: Vec<&str> = path.split(':').filter(|folder| !folder.starts_with(&inside)).collect();
        command.env("PATH", kept.join(":"));
    }
}

/// [`unset`], as the start of a Run Script phase.
pub fn unset_in_shell() -> String {
    let cases: String =
        PATTERNS.iter().map(|line| format!("    {line}) unset \"$forge_name\" ;;\n")).collect();
    format!(
        r#"# Run without Xcode's build settings and tool folders, as when forge starts the script.
for forge_name in $(/usr/bin/env | LC_ALL=C sed -n 's/^\([A-Za-z_][A-Za-z0-9_]*\)=.*/\1/p'); do
  case $forge_name in
{cases}  esac
done
forge_rest=$PATH: PATH=
while [ -n "$forge_rest" ]; do
  case $forge_rest in "${{DEVELOPER_DIR:-:}}"/*) ;; *) PATH=${{PATH:+$PATH:}}${{forge_rest%%:*}} ;; esac
  forge_rest=${{forge_rest#*:}}
done

"#
    )
}
