//! What `tuist-defaults` stands for. Tuist writes its defaults at the level that they are for, where they outrank
//! the levels and xcconfigs beneath, so they are laid under the manifest's own settings as if it had them.

use std::sync::Arc;

use crate::graph::{
    Configuration, INHERITED, Platform, PlatformSet, Product, Setting, Settings, SettingsStack, Target,
    Variant, setting_name,
};
use crate::manifest::{TuistDefaults, TuistDefaultsSpec};

type Pairs = &'static [(&'static str, &'static str)];

const ESSENTIAL_IN_PROJECTS: Pairs = &[
    ("ALWAYS_SEARCH_USER_PATHS", "NO"),
    ("CLANG_ANALYZER_NONNULL", "YES"),
    ("CLANG_ANALYZER_NUMBER_OBJECT_CONVERSION", "YES_AGGRESSIVE"),
    ("CLANG_CXX_LANGUAGE_STANDARD", "gnu++14"),
    ("CLANG_ENABLE_MODULES", "YES"),
    ("CLANG_ENABLE_OBJC_ARC", "YES"),
    ("CLANG_ENABLE_OBJC_WEAK", "YES"),
    ("COPY_PHASE_STRIP", "NO"),
    ("ENABLE_STRICT_OBJC_MSGSEND", "YES"),
    ("GCC_C_LANGUAGE_STANDARD", "gnu11"),
    ("GCC_NO_COMMON_BLOCKS", "YES"),
];

const RECOMMENDED_IN_PROJECTS: Pairs = &[
    ("CLANG_ANALYZER_LOCALIZABILITY_NONLOCALIZED", "YES"),
    ("CLANG_CXX_LIBRARY", "libc++"),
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
    ("DEAD_CODE_STRIPPING", "YES"),
    ("GCC_WARN_64_TO_32_BIT_CONVERSION", "YES"),
    ("GCC_WARN_ABOUT_RETURN_TYPE", "YES_ERROR"),
    ("GCC_WARN_UNDECLARED_SELECTOR", "YES"),
    ("GCC_WARN_UNINITIALIZED_AUTOS", "YES_AGGRESSIVE"),
    ("GCC_WARN_UNUSED_FUNCTION", "YES"),
    ("GCC_WARN_UNUSED_VARIABLE", "YES"),
];

const DEBUG_IN_PROJECTS: Pairs = &[
    ("DEBUG_INFORMATION_FORMAT", "dwarf"),
    ("ENABLE_TESTABILITY", "YES"),
    ("GCC_DYNAMIC_NO_PIC", "NO"),
    ("GCC_OPTIMIZATION_LEVEL", "0"),
    ("GCC_PREPROCESSOR_DEFINITIONS", "DEBUG=1 $(inherited)"),
    ("MTL_ENABLE_DEBUG_INFO", "YES"),
    ("ONLY_ACTIVE_ARCH", "YES"),
];

const RELEASE_IN_PROJECTS: Pairs = &[
    ("DEBUG_INFORMATION_FORMAT", "dwarf-with-dsym"),
    ("ENABLE_NS_ASSERTIONS", "NO"),
    ("MTL_ENABLE_DEBUG_INFO", "NO"),
    ("VALIDATE_PRODUCT", "YES"),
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
    ("VERSION_INFO_PREFIX", ""),
];

/// The defaults to which a value with `$(inherited)` adds.
const LISTS: [&str; 3] =
    ["GCC_PREPROCESSOR_DEFINITIONS", "OTHER_LDFLAGS", "SWIFT_ACTIVE_COMPILATION_CONDITIONS"];

/// The defaults that a choice leaves.
struct Chosen<'a> {
    spec: &'a TuistDefaultsSpec,
    settings: Settings,
}

impl<'a> Chosen<'a> {
    fn new(spec: &'a TuistDefaultsSpec) -> Self {
        Self { spec, settings: Settings::new() }
    }

    fn essential(&mut self, pairs: &[(&str, &str)]) {
        for (key, value) in pairs {
            if self.spec.base != TuistDefaults::None
                && !self.spec.except.iter().any(|it| it == setting_name(key))
            {
                self.settings.insert((*key).to_owned(), (*value).into());
            }
        }
    }

    fn recommended(&mut self, pairs: &[(&str, &str)]) {
        if self.spec.base == TuistDefaults::Recommended {
            self.essential(pairs);
        }
    }
}

pub fn apply_to_project(
    spec: &TuistDefaultsSpec,
    stack: &mut SettingsStack,
    configurations: &[Configuration],
) {
    let mut always = Chosen::new(spec);
    always.essential(ESSENTIAL_IN_PROJECTS);
    always.recommended(RECOMMENDED_IN_PROJECTS);
    lay_beneath(stack, always.settings, configurations, |variant| {
        let mut chosen = Chosen::new(spec);
        chosen.essential(if variant == Variant::Debug { DEBUG_IN_PROJECTS } else { RELEASE_IN_PROJECTS });
        chosen.settings
    });
}

/// `project` is the stack of the target's project.
pub fn apply_to_target(
    spec: &TuistDefaultsSpec,
    target: &mut Target,
    project: &SettingsStack,
    configurations: &[Configuration],
) {
    let mut always = Chosen::new(spec);
    if !project.base.contains_key("SWIFT_VERSION") {
        always.essential(&[("SWIFT_VERSION", "5.0")]);
    }
    of_product(&mut always, target.product, target.platform_set());
    lay_beneath(&mut target.settings, always.settings, configurations, |variant| {
        let mut chosen = Chosen::new(spec);
        if variant == Variant::Debug {
            chosen.essential(&[("SWIFT_OPTIMIZATION_LEVEL", "-Onone")]);
            chosen.essential(&[("SWIFT_ACTIVE_COMPILATION_CONDITIONS", "$(inherited) DEBUG")]);
            chosen.recommended(&[("SWIFT_COMPILATION_MODE", "singlefile")]);
        } else {
            chosen.essential(&[("SWIFT_OPTIMIZATION_LEVEL", "-O")]);
            chosen.recommended(&[("SWIFT_COMPILATION_MODE", "wholemodule")]);
        }
        chosen.settings
    });
    outrank_xcconfigs(target);
}

fn of_product(chosen: &mut Chosen, product: Product, platforms: PlatformSet) {
    let is_only = |platform| platforms == PlatformSet::only(platform);
    let is_for_mac = is_only(Platform::MacOs);
    let ios: PlatformSet = [Platform::Ios, Platform::MacCatalyst].into_iter().collect();
    if is_for_mac {
        chosen.essential(&[("CODE_SIGN_IDENTITY", "-")]);
    } else if ios.covers(platforms) {
        chosen.essential(&[("CODE_SIGN_IDENTITY", "iPhone Developer")]);
    }
    if platforms.contains(Platform::MacCatalyst) {
        chosen.essential(&[("CODE_SIGN_IDENTITY[sdk=macosx*]", "-")]);
    }
    if is_for_mac && (product.is_app() || product.is_framework()) {
        chosen.essential(&[("COMBINE_HIDPI_IMAGES", "YES")]);
    }
    if product.is_app() {
        let icon = if is_only(Platform::TvOs) { "App Icon & Top Shelf Image" } else { "AppIcon" };
        chosen.recommended(&[("ASSETCATALOG_COMPILER_APPICON_NAME", icon), ("ENABLE_PREVIEWS", "YES")]);
        chosen.recommended(&[("ASSETCATALOG_COMPILER_GLOBAL_ACCENT_COLOR_NAME", "AccentColor")]);
    } else if product.is_framework() {
        chosen.essential(FRAMEWORK);
        if is_only(Platform::WatchOs) {
            chosen.recommended(&[("APPLICATION_EXTENSION_API_ONLY", "YES")]);
        }
    } else if product == Product::StaticLibrary && !is_for_mac {
        chosen.recommended(&[("OTHER_LDFLAGS", "-ObjC")]);
    } else if product == Product::DynamicLibrary && is_for_mac {
        chosen.essential(&[("DYLIB_COMPATIBILITY_VERSION", "1"), ("DYLIB_CURRENT_VERSION", "1")]);
    }
}

fn lay_beneath(
    stack: &mut SettingsStack,
    always: Settings,
    configurations: &[Configuration],
    of_variant: impl Fn(Variant) -> Settings,
) {
    // What a configuration may add to is laid in each, where the two can be joined.
    let (lists, scalars): (Settings, Settings) =
        always.into_iter().partition(|(key, _)| LISTS.contains(&key.as_str()));
    for configuration in configurations {
        let layer = &mut stack.configurations.entry(configuration.name.clone()).or_default().settings;
        for (key, default) in of_variant(configuration.variant).into_iter().chain(lists.clone()) {
            let in_base = stack.base.get(&key);
            let adds = |value: &Setting| value.inherits() && LISTS.contains(&key.as_str());
            match layer.get(&key) {
                _ if in_base.is_some_and(|it| !adds(it)) => {}
                Some(own) if !adds(own) => {}
                Some(own) => _ = layer.insert(key, joined(&default, own)),
                None if in_base.is_some() => _ = layer.insert(key, joined(&default, &INHERITED.into())),
                None => _ = layer.insert(key, default),
            }
        }
    }
    for (key, default) in scalars {
        stack.base.entry(key).or_insert(default);
    }
}

/// Lays `later` over `settings` as Tuist does: a value with `$(inherited)` keeps that, and the earlier value too.
pub fn lay(settings: &mut Settings, later: &Settings) {
    for (key, value) in later {
        let merged = match settings.get(key) {
            Some(earlier) if value.inherits() && earlier != value => joined(earlier, value),
            _ => value.clone(),
        };
        settings.insert(key.clone(), merged);
    }
}

fn joined(earlier: &Setting, later: &Setting) -> Setting {
    let own = |setting: &Setting| setting.over(&"".into()).joined().trim().to_owned();
    let parts = [INHERITED.to_owned(), own(earlier), own(later)];
    Setting::List(parts.into_iter().filter(|part| !part.is_empty()).collect())
}

/// forge leaves out a setting that restates a key if the target's xcconfig has it. Tuist writes it all the same,
/// so that line of the xcconfig has no effect, and forgetting it has the same result.
fn outrank_xcconfigs(target: &mut Target) {
    let mut names = vec!["PRODUCT_NAME", "PRODUCT_BUNDLE_IDENTIFIER", "SDKROOT"];
    let versioned = target.platforms.iter().filter(|(_, version)| !version.is_empty());
    names.extend(versioned.map(|(platform, _)| platform.deployment_setting()));
    names.extend(target.info_plist.as_ref().map(|_| "INFOPLIST_FILE"));
    names.extend(target.entitlements.as_ref().map(|_| "CODE_SIGN_ENTITLEMENTS"));
    names.extend(target.platforms.contains_key(&Platform::Ios).then_some("SUPPORTS_MACCATALYST"));
    names.extend((target.platforms.len() > 1).then_some("SUPPORTED_PLATFORMS"));
    names.extend((target.product == Product::StaticFramework).then_some("MACH_O_TYPE"));
    let is_outranked = |key: &String| names.contains(&setting_name(key));
    for xcconfig in target.settings.configurations.values_mut().filter_map(|layer| layer.xcconfig.as_mut()) {
        if xcconfig.keys.iter().any(is_outranked) {
            let xcconfig = Arc::make_mut(xcconfig);
            xcconfig.keys.retain(|key| !is_outranked(key));
            xcconfig.assignments.retain(|assignment| !is_outranked(&assignment.key));
        }
    }
}
