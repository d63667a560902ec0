//! The names that Xcode's templates give, which a target takes unless it says otherwise.

use crate::base::path::FilePath;
use crate::graph::{Evaluator, Graph, Levels, Platform, PlatformSet, Product, Target, identifier};
use crate::scan::Scan;

const ICON: &str = "ASSETCATALOG_COMPILER_APPICON_NAME";
const APP_ICONS: [&str; 4] =
    ["AppIcon.icon", "AppIcon.appiconset", "AppIcon.brandassets", "AppIcon.solidimagestack"];

/// Naming an asset that no catalog holds is an error or a warning, so only those that exist are named.
pub fn asset_names(target: &Target, scan: &Scan) -> Vec<(&'static str, String)> {
    let mut wanted = Vec::new();
    if target.product.is_app() {
        if target.platform_set() == PlatformSet::only(Platform::TvOs) {
            wanted.push((ICON, "App Icon & Top Shelf Image.brandassets"));
        }
        wanted.extend(APP_ICONS.map(|name| (ICON, name)));
    } else if target.product == Product::MessagesExtension {
        wanted.push((ICON, "iMessage App Icon.stickersiconset"));
    } else if target.product.is_app_extension() {
        wanted.push(("ASSETCATALOG_COMPILER_WIDGET_BACKGROUND_COLOR_NAME", "WidgetBackground.colorset"));
    } else {
        return Vec::new();
    }
    wanted.push(("ASSETCATALOG_COMPILER_GLOBAL_ACCENT_COLOR_NAME", "AccentColor.colorset"));

    let paths = || target.resources.iter().map(|resource| &resource.path).chain(target.member_files());
    let catalogs = paths().filter(|path| matches!(path.extension(), "xcassets" | "xcstickers"));
    let sets: Vec<FilePath> =
        catalogs.flat_map(|catalog| scan.folders_below(catalog, |_| true)).flatten().collect();
    let mut found: Vec<(&str, String)> = Vec::new();
    for (setting, name) in wanted {
        if found.iter().all(|(other, _)| *other != setting)
            && let Some(asset) = paths().chain(&sets).find(|path| path.name() == name)
        {
            found.push((setting, asset.stem().to_owned()));
        }
    }
    found
}

/// macOS activates a system extension only if it is named like its bundle id, which may differ
/// among configurations. Its module keeps the target's name.
pub fn name_system_extension(graph: &Graph, name: &str, target: &mut Target) {
    if target.product != Product::SystemExtension {
        return;
    }
    let configurations = graph.configurations.iter();
    let in_each: Vec<Evaluator> =
        configurations.map(|it| Evaluator::of_target(graph, name, target, &it.name)).collect();
    if in_each.iter().any(|settings| settings.is_set_by_target("PRODUCT_NAME")) {
        return;
    }
    let names_module = in_each.iter().any(|settings| settings.is_set("PRODUCT_MODULE_NAME"));
    let bundle_id = in_each[0].text("PRODUCT_BUNDLE_IDENTIFIER").filter(|id| super::name_fault(id).is_none());
    // An id that is made from the product's name cannot also be that name.
    let written = in_each.iter().filter_map(|it| {
        Levels::new(it.configuration()).with_stack(&target.settings).written("PRODUCT_BUNDLE_IDENTIFIER")
    });
    let mut ids = written.map(|id| id.joined()).chain([target.bundle_id.clone()]);
    if ids.any(|id| id.contains("PRODUCT_NAME")) {
        return;
    }
    target.settings.base.insert("PRODUCT_NAME".into(), "$(PRODUCT_BUNDLE_IDENTIFIER)".into());
    if !names_module {
        target.settings.base.insert("PRODUCT_MODULE_NAME".into(), identifier(name).into());
    }
    if let Some(id) = bundle_id {
        target.product_name = id;
    }
}
