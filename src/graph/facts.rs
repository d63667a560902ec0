//! What follows from a target's keys and settings, and both the lints and the renderer have to know.

use super::{
    Evaluator, Graph, ModuleMap, NodeId, Platform, PlatformSet, Product, Script, Target, Visibility,
};
use crate::base::kinds::FileKind;
use crate::base::sorted;

impl Graph {
    /// The name by which a project refers to a target's product, and so the file that Xcode embeds.
    pub fn product_reference(&self, name: &str, target: &Target) -> String {
        // The cache knows a product by its `product-name` alone, and a lint warns of any other.
        if target.product.is_cacheable() || target.product == Product::Aggregate {
            return target.file_name();
        }
        let in_each = self.configurations.iter().map(|it| Evaluator::of_target(self, name, target, &it.name));
        let is_usually_embedded =
            !target.product.is_test() && (target.product != Product::App || target.is_watch_app());
        match &sorted(in_each.map(|settings| settings.text("FULL_PRODUCT_NAME")))[..] {
            [Some(only)] if !only.is_empty() && !only.contains('/') => only.clone(),
            // Xcode expands this with the target's own settings.
            _ if is_usually_embedded => target.product.file_name("$(PRODUCT_NAME)"),
            _ => target.file_name(),
        }
    }

    /// The oldest system that a target runs on, if that is known: its settings may override `platforms`.
    pub fn deployment(&self, id: NodeId, platform: Platform, configuration: &str) -> Option<String> {
        let (name, settings) = (platform.deployment_setting(), self.settings(id, configuration));
        let declared = self[id].target()?.platforms.get(&platform)?;
        if !declared.is_empty() && !settings.is_set_by_target(name) {
            return Some(declared.clone());
        }
        settings
            .for_sdk(platform.sdks()[0])
            .text(name)
            .filter(|it| it.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// Whether a framework has nothing that Xcode could make a Clang module of, in which case
    /// `DEFINES_MODULE` only draws a warning.
    pub fn lacks_module(&self, id: NodeId) -> bool {
        let Some(target) = self[id].target() else { return false };
        let has_map = |it: Evaluator| it.is_set("MODULEMAP_FILE") || it.is_set("MODULEMAP_FILE_CONTENTS");
        let installs_header = |it: Evaluator| it.flag("SWIFT_INSTALL_OBJC_HEADER", true) != Some(false);
        if matches!(target.module_map, Some(ModuleMap::Framework(_)))
            || (target.has_swift() && self.settings_in_each(id).any(installs_header))
            || self.settings_in_each(id).any(has_map)
        {
            return false;
        }
        let mut shipped = target.files();
        shipped.retain(|it| {
            it.role.visibility() <= Visibility::Private && FileKind::of(it.path) == FileKind::Header
        });
        self.settings_in_each(id).all(|settings| {
            let module = settings.module_name();
            !shipped
                .iter()
                .any(|header| module.as_ref().is_none_or(|it| it.eq_ignore_ascii_case(header.path.stem())))
        })
    }
}

impl Platform {
    /// Its numbers in `TARGETED_DEVICE_FAMILY`.
    pub fn device_families(self) -> &'static [&'static str] {
        match self {
            Self::Ios => &["1", "2"],
            Self::MacCatalyst => &["2", "6"],
            Self::MacOs => &[],
            Self::TvOs => &["3"],
            Self::WatchOs => &["4"],
            Self::VisionOs => &["7"],
        }
    }
}

impl Target {
    pub fn is_watch_app(&self) -> bool {
        self.product == Product::App && self.platform_set() == PlatformSet::only(Platform::WatchOs)
    }

    /// Whether this is an aggregate whose scripts serve every platform alike. Built for each platform
    /// of a build, as for an app and its watch app, it would claim its outputs twice.
    pub fn runs_once_in_a_build(&self) -> bool {
        const PER_PLATFORM: [&str; 8] = [
            "BUILT_PRODUCTS_DIR",
            "CONFIGURATION_BUILD_DIR",
            "CONFIGURATION_TEMP_DIR",
            "DERIVED_",
            "PLATFORM_NAME",
            "SDK_NAME",
            "TARGET_BUILD_DIR",
            "TARGET_TEMP_DIR",
        ];
        let is_per_platform = |text: &String| PER_PLATFORM.iter().any(|name| text.contains(name));
        let serves_all =
            |script: &Script| script.outputs.is_empty() || !script.outputs.iter().all(is_per_platform);
        self.product == Product::Aggregate && self.scripts.iter().any(serves_all)
    }
}
