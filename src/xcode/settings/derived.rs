//! Settings that restate the model: names, platforms, files and the test host.

use super::Layer;
use crate::base::sorted;
use crate::graph::{
    Deployment, Evaluator, Graph, ModuleMap, NodeId, Platform, PlatformSet, PlistSource, Product,
    ProductKind, Target,
};

/// Besides `PRODUCT_NAME`, the settings from which Xcode makes the path of an app's program.
const NAME_PARTS: [&str; 8] = [
    "EXECUTABLE_EXTENSION",
    "EXECUTABLE_NAME",
    "EXECUTABLE_PREFIX",
    "EXECUTABLE_SUFFIX",
    "FULL_PRODUCT_NAME",
    "WRAPPER_EXTENSION",
    "WRAPPER_NAME",
    "WRAPPER_SUFFIX",
];

pub fn of_target(graph: &Graph, id: NodeId, target: &Target, configuration: &str) -> Layer {
    let mut layer = Layer::default();
    layer.set("PRODUCT_NAME", target.product_name.as_str());
    if !target.bundle_id.is_empty() && target.product != Product::Aggregate {
        layer.set("PRODUCT_BUNDLE_IDENTIFIER", target.bundle_id.as_str());
    }
    product(&mut layer, graph, id, target);
    platforms(&mut layer, target);
    deployment_targets(&mut layer, &target.platforms);
    files(&mut layer, graph, target);
    if let Some(host) = target.mapped.wiring.host {
        test_host(&mut layer, graph, target, host, configuration);
    }
    // A sandboxed script may not write inside the folders that it declares as outputs.
    if target.mapped.wiring.embeds.iter().any(|embed| graph.embeds_by_script(target, embed.node)) {
        layer.set("ENABLE_USER_SCRIPT_SANDBOXING", "NO");
    }
    layer
}

pub fn of_foreign_build() -> Layer {
    let mut layer = Layer::default();
    layer.set_all(&[
        ("ENABLE_USER_SCRIPT_SANDBOXING", "NO"),
        ("PRODUCT_NAME", "$(TARGET_NAME)"),
        ("VERSIONING_SYSTEM", ""),
    ]);
    any_platform(&mut layer);
    layer
}

fn product(layer: &mut Layer, graph: &Graph, id: NodeId, target: &Target) {
    use ProductKind::*;
    match target.product.kind() {
        StaticCode => {
            // An archive would strip it before the app is linked, and the app's dSYM would lack its lines.
            layer.set("STRIP_INSTALLED_PRODUCT", "NO");
            if target.product.is_framework() {
                layer.set("MACH_O_TYPE", "staticlib");
            }
        }
        DynamicCode if target.product.is_library() => {
            layer.set("EXECUTABLE_PREFIX", target.product.traits().prefix)
        }
        Macro => {
            layer.set("SWIFT_IMPLEMENTS_MACROS_FOR_MODULE_NAMES", graph.module_name(id));
            // The linker's own signature lets it run, and the project's identity may be for another platform.
            layer.set("CODE_SIGNING_ALLOWED", "NO");
        }
        // An inherited versioning system would have it generate a source file.
        Aggregate => layer.set("VERSIONING_SYSTEM", ""),
        AppExtension => layer.set("APPLICATION_EXTENSION_API_ONLY", "YES"),
        App | Bundle | DynamicCode | Service | Tests | Tool => {}
    }
}

fn platforms(layer: &mut Layer, target: &Target) {
    // A macro runs inside the compiler, whatever its users are built for.
    let is_macro = target.product == Product::Macro;
    let platforms = if is_macro { PlatformSet::only(Platform::MacOs) } else { target.platform_set() };
    let roots = sdk_platforms(platforms);
    let Some(first) = roots.iter().next() else { return any_platform(layer) };
    if roots == PlatformSet::only(first) || target.runs_once_in_a_build() {
        // Where it supports the destination, Xcode uses that in place of this SDK.
        layer.set("SDKROOT", first.sdks()[0]);
    } else {
        layer.set("SDKROOT", "auto");
        // One build may need it twice, as for an app and its watch app.
        if !target.product.is_app() && !target.product.is_test() {
            layer.set("ALLOW_TARGET_PLATFORM_SPECIALIZATION", "YES");
        }
    }
    // An archive has one folder for all that is built with the Mac's SDK, which a macro or a tool may
    // need beside the Catalyst build.
    if platforms.contains(Platform::MacCatalyst) && target.product.is_cacheable() {
        layer.set("UNINSTALLED_PRODUCTS_DIR[sdk=macosx*]", "$(inherited)$(EFFECTIVE_PLATFORM_NAME)");
    }
    layer.set("SUPPORTED_PLATFORMS", supported(roots));
    if roots.contains(Platform::Ios) {
        layer.set(
            "SUPPORTS_MACCATALYST",
            if platforms.contains(Platform::MacCatalyst) { "YES" } else { "NO" },
        );
    }
}

/// Follows the destination. With `SDKROOT = auto` a build for two platforms would run the target
/// twice, and both runs would claim its outputs.
fn any_platform(layer: &mut Layer) {
    layer.set_all(&[("SDKROOT", "macosx"), ("SUPPORTS_MACCATALYST", "YES")]);
    layer.set("SUPPORTED_PLATFORMS", supported(sdk_platforms(PlatformSet::ALL)));
}

/// To Xcode, Catalyst is a variant of an iOS target.
fn sdk_platforms(platforms: PlatformSet) -> PlatformSet {
    platforms.iter().map(|one| if one == Platform::MacCatalyst { Platform::Ios } else { one }).collect()
}

fn supported(platforms: PlatformSet) -> String {
    platforms.iter().flat_map(Platform::sdks).copied().collect::<Vec<_>>().join(" ")
}

fn deployment_targets(layer: &mut Layer, deployment: &Deployment) {
    for (platform, version) in deployment.iter().filter(|(_, version)| !version.is_empty()) {
        let key = match (platform, deployment.get(&Platform::Ios)) {
            (Platform::MacCatalyst, Some(ios)) if ios == version => continue,
            (Platform::MacCatalyst, Some(_)) => "IPHONEOS_DEPLOYMENT_TARGET[sdk=macosx*]",
            _ => platform.deployment_setting(),
        };
        layer.set(key, version.as_str());
    }
}

fn files(layer: &mut Layer, graph: &Graph, target: &Target) {
    let mut set = |key, path| layer.set(key, graph.setting_path(target.project, path));
    if let Some(PlistSource::File(path)) = &target.info_plist {
        set("INFOPLIST_FILE", path);
    }
    if let Some(PlistSource::File(path)) = &target.entitlements {
        set("CODE_SIGN_ENTITLEMENTS", path);
    }
    if let Some(path) = &target.bridging_header {
        set("SWIFT_OBJC_BRIDGING_HEADER", path);
    }
    if let Some(ModuleMap::Framework(path)) = &target.module_map {
        set("MODULEMAP_FILE", path);
    }
}

fn test_host(layer: &mut Layer, graph: &Graph, tests: &Target, host: NodeId, configuration: &str) {
    layer.set("TEST_TARGET_NAME", graph[host].name.as_str());
    if let (Product::UnitTests, Some(app)) = (tests.product, graph[host].target()) {
        let path = |bundle: &str, program: &str| {
            format!("$(BUILT_PRODUCTS_DIR)/{bundle}/$(BUNDLE_EXECUTABLE_FOLDER_PATH)/{program}")
        };
        let settings = graph.settings(host, configuration);
        let evaluated = |settings: Evaluator| match (
            &settings.values("FULL_PRODUCT_NAME")[..],
            &settings.values("EXECUTABLE_NAME")[..],
        ) {
            ([bundle], [program]) => Some(path(&bundle.to_string(), &program.to_string())),
            _ => None,
        };
        let usual = evaluated(settings.clone().without_conditions());
        match &usual {
            Some(usual) if NAME_PARTS.iter().any(|name| settings.is_set(name)) => {
                layer.set("TEST_HOST", usual.as_str())
            }
            _ => {
                let name = graph.setting_seen_from(tests.project, host, "PRODUCT_NAME", configuration);
                layer.set("TEST_HOST", path(&app.product.file_name(&name), &name));
            }
        }
        for sdk in sorted(tests.platform_set().iter().flat_map(Platform::sdks)) {
            if let Some(own) =
                evaluated(settings.clone().for_sdk(sdk)).filter(|own| Some(own) != usual.as_ref())
            {
                layer.set(format!("TEST_HOST[sdk={sdk}*]"), own);
            }
        }
        layer.set("BUNDLE_LOADER", "$(TEST_HOST)");
    }
}
