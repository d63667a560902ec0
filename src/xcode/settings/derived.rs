//! Settings that restate the model: names, platforms, files and the test host.

use super::Layer;
use crate::graph::{Deployment, Graph, ModuleMap, Node, Platform, PlatformSet, PlistSource, Product, Target};
use crate::xcode::pbxproj::is_embedded_by_script;

pub fn of_target(graph: &Graph, target: &Target, configuration: &str) -> Layer {
    let mut layer = Layer::default();
    layer.set("PRODUCT_NAME", target.product_name.as_str());
    if !target.bundle_id.is_empty() && target.product != Product::Aggregate {
        layer.set("PRODUCT_BUNDLE_IDENTIFIER", target.bundle_id.as_str());
    }
    product(&mut layer, target);
    platforms(&mut layer, target);
    deployment_targets(&mut layer, &target.platforms);
    files(&mut layer, graph, target);
    if let Some(host) = target.mapped.wiring.host {
        test_host(&mut layer, target, &graph[host], configuration);
    }
    // A sandboxed script may not write inside the folders that it declares as outputs.
    if target.mapped.wiring.embeds.iter().any(|embed| is_embedded_by_script(&graph[embed.node])) {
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

fn product(layer: &mut Layer, target: &Target) {
    match target.product {
        Product::StaticFramework => layer.set("MACH_O_TYPE", "staticlib"),
        Product::DynamicLibrary => layer.set("EXECUTABLE_PREFIX", "lib"),
        Product::Macro => layer.set("SWIFT_IMPLEMENTS_MACROS_FOR_MODULE_NAMES", target.module_name()),
        // An inherited versioning system would have it generate a source file.
        Product::Aggregate => layer.set("VERSIONING_SYSTEM", ""),
        product if product.is_app_extension() => layer.set("APPLICATION_EXTENSION_API_ONLY", "YES"),
        _ => {}
    }
}

fn platforms(layer: &mut Layer, target: &Target) {
    // A macro runs inside the compiler, whatever its users are built for.
    let is_macro = target.product == Product::Macro;
    let platforms = if is_macro { PlatformSet::only(Platform::MacOs) } else { target.platform_set() };
    let roots = sdk_platforms(platforms);
    let Some(first) = roots.iter().next() else { return any_platform(layer) };
    if roots == PlatformSet::only(first) {
        layer.set("SDKROOT", first.sdks()[0]);
    } else {
        layer.set("SDKROOT", "auto");
        // One build may need it twice, as for an app and its watch app.
        if target.product.is_cacheable() {
            layer.set("ALLOW_TARGET_PLATFORM_SPECIALIZATION", "YES");
        }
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
            (Platform::Ios | Platform::MacCatalyst, _) => "IPHONEOS_DEPLOYMENT_TARGET",
            (Platform::MacOs, _) => "MACOSX_DEPLOYMENT_TARGET",
            (Platform::TvOs, _) => "TVOS_DEPLOYMENT_TARGET",
            (Platform::VisionOs, _) => "XROS_DEPLOYMENT_TARGET",
            (Platform::WatchOs, _) => "WATCHOS_DEPLOYMENT_TARGET",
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

fn test_host(layer: &mut Layer, tests: &Target, host: &Node, configuration: &str) {
    layer.set("TEST_TARGET_NAME", host.name.as_str());
    if let (Product::UnitTests, Some(app)) = (tests.product, host.target()) {
        let name =
            app.settings.seen_from_outside("PRODUCT_NAME", &app.product_name, &host.name, configuration);
        let bundle = app.product.file_name(&name);
        layer.set(
            "TEST_HOST",
            format!("$(BUILT_PRODUCTS_DIR)/{bundle}/$(BUNDLE_EXECUTABLE_FOLDER_PATH)/{name}"),
        );
        layer.set("BUNDLE_LOADER", "$(TEST_HOST)");
    }
}
