//! A manifest's settings as Xcode's.

use std::collections::BTreeMap;

use super::catalog::{Catalog, Key};
use super::traits;
use crate::base::path::FilePath;
use crate::base::{text, version};
use crate::graph::{
    Configuration, INHERITED, Platform, PlatformSet, Setting, Settings, SettingsStack, Target, Variant,
    identifier, overlay, quote_word, quoted,
};
use crate::scan::Scan;
use crate::swiftpm::installed::Package;
use crate::swiftpm::manifest::{Manifest, PackageTarget, TargetKind, TargetSetting};

pub const SWIFT_FLAGS: &str = "OTHER_SWIFT_FLAGS";
const SWIFT_CONDITIONS: &str = "SWIFT_ACTIVE_COMPILATION_CONDITIONS";
const DEFINITIONS: &str = "GCC_PREPROCESSOR_DEFINITIONS";

/// What makes Xcode treat a project's code as it would treat a package's.
pub fn of_project(package: &Package) -> Settings {
    let Package { manifest, resolved } = package;
    let language = language_version(manifest, resolved.swift_version);
    let quiet = resolved.pin.as_ref().map(|_| "YES");
    let localized = manifest.default_localization.as_ref().map(|_| "YES");
    // What `#if canImport(Kit, _version: 2)` asks for.
    let is_release =
        |label: &&str| label.split('.').count() == 3 && label.split('.').all(|it| it.parse::<u32>().is_ok());
    let release = resolved.label.as_deref().filter(is_release).filter(|_| manifest.tools() >= [6, 0, 0]);
    let values = [
        ("CLANG_CXX_LANGUAGE_STANDARD", manifest.cxx_language_standard.as_deref()),
        ("CLANG_ENABLE_OBJC_WEAK", Some("NO")),
        ("ENABLE_NS_ASSERTIONS", Some("YES")),
        ("ENABLE_TESTING_SEARCH_PATHS", Some("YES")),
        ("GCC_C_LANGUAGE_STANDARD", manifest.c_language_standard.as_deref()),
        ("GCC_WARN_INHIBIT_ALL_WARNINGS", quiet),
        ("LOCALIZATION_EXPORT_SUPPORTED", localized),
        ("OTHER_CFLAGS", Some("$(inherited) -DXcode")),
        ("OTHER_SWIFT_FLAGS", Some("$(inherited) -DXcode")),
        // An archive with a package's executable in it cannot be distributed.
        ("SKIP_INSTALL", Some("YES")),
        ("STRING_CATALOG_GENERATE_SYMBOLS", localized),
        ("SWIFT_EMIT_LOC_STRINGS", localized),
        // Xcode turns this on for projects and off for packages, where `/` may be a prefix operator.
        ("SWIFT_ENABLE_BARE_SLASH_REGEX", Some("NO")),
        ("SWIFT_SUPPRESS_WARNINGS", quiet),
        ("SWIFT_USER_MODULE_VERSION", release),
        ("SWIFT_VERSION", Some(&language)),
        ("USE_HEADERMAP", Some("NO")),
    ];
    values.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?.into()))).collect()
}

/// The highest declared mode that the toolchain has, else the one of the tools version.
fn language_version(manifest: &Manifest, toolchain: Option<[u32; 3]>) -> String {
    let tools = manifest.tools();
    let declared = || manifest.swift_language_versions.iter().flatten();
    // Another tool's install does not record it. Apple accepts apps only from Swift 6 and later.
    let toolchain = toolchain.unwrap_or([6, 0, 0]).max(tools);
    let highest = declared().filter(|it| version(it) <= toolchain).max_by_key(|it| version(it));
    let implied = match (tools[0], tools[1]) {
        (6.., _) => "6",
        (5, _) => "5",
        (4, 2..) => "4.2",
        _ => "4",
    };
    dotted(highest.or_else(|| declared().min_by_key(|it| version(it))).map_or(implied, String::as_str))
}

fn dotted(version: &str) -> String {
    if version.contains('.') { version.to_owned() } else { format!("{version}.0") }
}

/// Sets the target's own settings, and gives the names of those that forge does not know.
pub fn apply<'a>(
    catalog: &Catalog<'a>,
    key: Key,
    root: &FilePath,
    configurations: &[Configuration],
    target: &mut Target,
) -> Vec<&'a str> {
    let (package, declared) = (&catalog.packages[key.package], catalog.target(key));
    let mut layers = Layers { platforms: target.platform_set(), ..Layers::default() };
    for (name, value) in implied(catalog, key, target) {
        layers.add(name, &value, None, PlatformSet::ALL);
    }
    let folder = root.below(&package.resolved.folder).unwrap_or_default();
    let mut unknown = Vec::new();
    for setting in &declared.settings {
        let platforms = catalog.platforms(key.package, setting.condition.as_ref()) & layers.platforms;
        // Warnings are off in a pinned package, and Swift rejects being told both.
        if platforms.is_empty() || is_link(setting) || (package.resolved.pin.is_some() && is_warning(setting))
        {
            continue;
        }

        let mut arguments = setting.arguments();
        if package.resolved.pin.is_some() {
            drop_warnings_as_errors(&mut arguments);
        }
        match translate(&setting.tool, setting.name(), &arguments, folder) {
            Some((name, value)) => layers.add(name, &value, variant(setting), platforms),
            None => unknown.push(setting.name()),
        }
    }
    layers.finish(configurations, &mut target.settings);
    unknown
}

fn variant(setting: &TargetSetting) -> Option<Variant> {
    let named = setting.condition.as_ref()?.config.as_deref()?;
    Some(if named == "debug" { Variant::Debug } else { Variant::Release })
}

/// Gives a dependent the flags of a linker setting, where that holds.
pub fn add_linker_flags(
    target: &mut Target,
    flags: &[String],
    setting: &TargetSetting,
    platforms: PlatformSet,
    configurations: &[Configuration],
) {
    let mut layers = Layers { platforms: target.platform_set(), ..Layers::default() };
    let flags = list(flags.iter().map(String::as_str));
    layers.add("OTHER_LDFLAGS", &flags, variant(setting), platforms & layers.platforms);
    layers.finish(configurations, &mut target.settings);
}

/// The settings that depend on how a program starts.
pub fn set_entry_point(scan: &Scan, key: Key, declared: &PackageTarget, target: &mut Target) {
    if !matches!(declared.kind, TargetKind::Macro | TargetKind::Executable) {
        return;
    }
    let has_main_attribute = |path: &FilePath| {
        let file = text::read(&path.absolute(scan.root()), path.as_str());
        file.is_ok_and(|file| file.text.lines().any(|line| line.trim_start().starts_with("@main")))
    };
    // Xcode takes a file of this name for top-level code.
    if target.member_files().any(|path| path.name() == "main.swift" && has_main_attribute(path)) {
        set(&mut target.settings.base, SWIFT_FLAGS, list(["-parse-as-library"]));
    }
    // A test bundle may link several programs, and has a `main` of its own.
    let renamed = format!("{}_main", identifier(&declared.name));
    if key.testable && target.has_swift() {
        let flags = ["-Xfrontend", "-entry-point-function-name", "-Xfrontend", &renamed];
        set(&mut target.settings.base, SWIFT_FLAGS, list(flags));
    } else if key.testable {
        set(&mut target.settings.base, DEFINITIONS, list([format!("main={renamed}").as_str()]));
    }
}

fn implied(catalog: &Catalog, key: Key, target: &Target) -> Vec<(&'static str, Setting)> {
    let Package { manifest, resolved } = &catalog.packages[key.package];
    let mut values = vec![(DEFINITIONS, list(["SWIFT_PACKAGE=1"]))];
    if !target.has_swift() {
        values.push(("DEFINES_MODULE", "NO".into()));
        return values;
    }
    let traits = catalog.traits[key.package].iter().copied().filter(|&name| name != traits::DEFAULT);
    values.push((SWIFT_CONDITIONS, list(["SWIFT_PACKAGE"].into_iter().chain(traits))));
    if catalog.target(key).package_access && manifest.tools() >= [5, 9, 0] {
        // A local package's identity is the name of its folder, which may be the checkout's.
        let name = if resolved.pin.is_some() { &resolved.identity } else { &manifest.name };
        values.push((SWIFT_FLAGS, list(["-package-name", &identifier(name)])));
    }
    values
}

/// These become edges, so that they reach whatever links the target.
pub fn is_link(setting: &TargetSetting) -> bool {
    matches!(setting.name(), "linkedFramework" | "linkedLibrary")
}

fn is_warning(setting: &TargetSetting) -> bool {
    matches!(setting.name(), "treatAllWarnings" | "treatWarning" | "enableWarning" | "disableWarning")
}

fn drop_warnings_as_errors(flags: &mut Vec<&str>) {
    while let Some(at) = flags.iter().position(|&flag| flag == "-warnings-as-errors") {
        let is_forwarded = at > 0 && flags[at - 1].starts_with("-X");
        flags.drain(at - usize::from(is_forwarded)..=at);
    }
}

/// `folder` is the target's, within its package.
fn translate(tool: &str, name: &str, arguments: &[&str], folder: &str) -> Option<(&'static str, Setting)> {
    let flags = match tool {
        "swift" => SWIFT_FLAGS,
        "c" => "OTHER_CFLAGS",
        "cxx" => "OTHER_CPLUSPLUSFLAGS",
        "linker" => "OTHER_LDFLAGS",
        _ => return None,
    };
    let flag = |words: &[&str]| (flags, list(words.iter().copied()));
    Some(match (tool, name, arguments) {
        (_, "unsafeFlags", words) => flag(words),
        ("swift", "define", &[name]) => (SWIFT_CONDITIONS, list([name])),
        ("swift", "enableUpcomingFeature", &[name]) => flag(&["-enable-upcoming-feature", name]),
        ("swift", "enableExperimentalFeature", &[name]) => flag(&["-enable-experimental-feature", name]),
        ("swift", "strictMemorySafety", _) => flag(&["-strict-memory-safety"]),
        ("swift", "swiftLanguageMode" | "swiftLanguageVersion", &[mode]) => {
            ("SWIFT_VERSION", dotted(mode).into())
        }
        ("swift", "interoperabilityMode", &[mode]) => {
            ("SWIFT_OBJC_INTEROP_MODE", if mode == "Cxx" { "objcxx" } else { "objc" }.into())
        }
        ("swift", "defaultIsolation", &[actor]) => {
            ("SWIFT_DEFAULT_ACTOR_ISOLATION", actor.trim_end_matches(".self").into())
        }
        ("swift", "treatAllWarnings", ["error"]) => flag(&["-warnings-as-errors"]),
        ("swift", "treatAllWarnings", _) => flag(&["-no-warnings-as-errors"]),
        ("swift", "treatWarning", &[group, "error"]) => flag(&["-Werror", group]),
        ("swift", "treatWarning", &[group, _]) => flag(&["-Wwarning", group]),
        ("c" | "cxx", "define", &[definition]) => (DEFINITIONS, list([definition])),
        ("c" | "cxx", "headerSearchPath", &[path]) => {
            let path = format!("$(SRCROOT)/{}", FilePath::new(&format!("./{folder}/{path}")).as_str());
            ("HEADER_SEARCH_PATHS", list([path.trim_end_matches('/')]))
        }
        ("c" | "cxx", "treatAllWarnings", ["error"]) => flag(&["-Werror"]),
        ("c" | "cxx", "treatAllWarnings", _) => flag(&["-Wno-error"]),
        ("c" | "cxx", "treatWarning", &[name, "error"]) => flag(&[&format!("-Werror={name}")]),
        ("c" | "cxx", "treatWarning", &[name, _]) => flag(&[&format!("-Wno-error={name}")]),
        ("c" | "cxx", "enableWarning", &[name]) => flag(&[&format!("-W{name}")]),
        ("c" | "cxx", "disableWarning", &[name]) => flag(&[&format!("-Wno-{name}")]),
        _ => return None,
    })
}

/// Words that follow whatever is inherited.
pub fn list<'a>(words: impl IntoIterator<Item = &'a str>) -> Setting {
    let quote = |word: &str| if word.contains("$(") { quoted(word) } else { quote_word(word) };
    Setting::List([INHERITED.to_owned()].into_iter().chain(words.into_iter().map(quote)).collect())
}

pub fn set(settings: &mut Settings, key: &str, value: Setting) {
    overlay(settings, &BTreeMap::from([(key.to_owned(), value)]));
}

/// A target's settings by the variant that they are for.
#[derive(Default)]
struct Layers {
    platforms: PlatformSet,
    base: Settings,
    debug: Settings,
    release: Settings,
}

impl Layers {
    fn add(&mut self, key: &str, value: &Setting, variant: Option<Variant>, platforms: PlatformSet) {
        let layer = match variant {
            None => &mut self.base,
            Some(Variant::Debug) => &mut self.debug,
            Some(Variant::Release) => &mut self.release,
        };
        if platforms.covers(self.platforms) {
            return set(layer, key, value.clone());
        }
        let mut sdks: Vec<&str> = platforms.iter().flat_map(Platform::sdks).copied().collect();
        sdks.dedup();
        // macOS and Mac Catalyst share an SDK, so only a variable can tell them apart.
        let macs: PlatformSet = [Platform::MacOs, Platform::MacCatalyst].into_iter().collect();
        let one_mac_of_two = self.platforms.covers(macs) && !platforms.covers(macs);
        for sdk in sdks {
            let conditional = format!("{key}[sdk={sdk}*]");
            if sdk != "macosx" || !one_mac_of_two {
                set(layer, &conditional, value.clone());
                continue;
            }
            let answer = if platforms.contains(Platform::MacCatalyst) { "YES" } else { "NO" };
            set(layer, &format!("{key}_MACCATALYST_{answer}"), value.clone());
            let chosen = format!("{key}_MACCATALYST_$(IS_MACCATALYST:default=NO)");
            if !layer.get(&conditional).is_some_and(|earlier| earlier.joined().contains(&chosen)) {
                let reference = match value {
                    Setting::List(_) => Setting::List(vec![INHERITED.into(), format!("$({chosen})")]),
                    Setting::Text(_) => format!("$({chosen}:default={INHERITED})").into(),
                };
                set(layer, &conditional, reference);
            }
        }
    }

    fn finish(self, configurations: &[Configuration], stack: &mut SettingsStack) {
        overlay(&mut stack.base, &self.base);
        // A configuration that does not inherit would lose them.
        for own in stack.configurations.values_mut() {
            for (key, value) in &self.base {
                if own.settings.get(key).is_some_and(|earlier| !earlier.inherits()) {
                    set(&mut own.settings, key, value.clone());
                }
            }
        }
        for Configuration { name, variant } in configurations {
            let layer = if *variant == Variant::Debug { &self.debug } else { &self.release };
            if !layer.is_empty() {
                overlay(&mut stack.configurations.entry(name.clone()).or_default().settings, layer);
            }
        }
    }
}
