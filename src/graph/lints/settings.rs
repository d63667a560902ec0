//! Values of build settings that Xcode would refuse, warn of or ignore.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::place_of_setting;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::version;
use crate::graph::{
    Evaluator, Graph, Levels, ModuleMap, NodeId, Platform, Product, ProductKind, Target, identifier,
};

/// A setting's name, what is wrong with it, and what to do.
type Fault = (&'static str, String, &'static str);

const REMOVE: &str = "remove the setting";

pub fn lint(graph: &Graph, targets: &[(NodeId, &Target)], diagnostics: &mut Diagnostics) {
    let of_target = |&(id, target): &(NodeId, &Target)| {
        let mut found = Vec::new();
        if target.resource_owner.is_some() || target.product == Product::Aggregate {
            return found;
        }
        for settings in graph.settings_in_each(id) {
            let check = Check { graph, id, target, settings };
            let others = check.identity().into_iter().chain(check.compiling()).chain(check.obsolete());
            for fault in check.deployment().into_iter().chain(others.flatten()) {
                // A project's setting is reported for the first of its targets.
                let is_shared = check.settings.is_set(fault.0) && !check.settings.is_set_by_target(fault.0);
                found.push((id, (target.project, (!is_shared).then_some(id)), fault));
            }
        }
        found
    };
    let found: Vec<_> = targets.par_iter().flat_map_iter(of_target).collect();
    let mut reported = BTreeSet::new();
    for (id, owner, (name, fault, help)) in found {
        if reported.insert((name, owner)) {
            let warning = Diagnostic::warning(format!("{name} of '{}' {fault}", graph[id].name));
            diagnostics.push(warning.at(&place_of_setting(graph, id, name)).help(help).code("setting"));
        }
    }
}

struct Check<'a> {
    graph: &'a Graph,
    id: NodeId,
    target: &'a Target,
    settings: Evaluator<'a>,
}

impl Check<'_> {
    /// A value that the user gives a setting for some SDK, and that is known to be wrong.
    fn wrong(
        &self,
        name: &'static str,
        is_wrong: impl Fn(&str) -> bool,
        why: &str,
        help: &'static str,
    ) -> Option<Fault> {
        if !self.settings.is_set(name) {
            return None;
        }
        let values = self.settings.values(name);
        let value = values.iter().filter_map(|value| value.known()).find(|value| is_wrong(value))?;
        Some((name, format!("is '{value}', {why}"), help))
    }

    fn is_on(&self, name: &str) -> bool {
        self.settings.is_set(name) && self.settings.flag(name, false) == Some(true)
    }

    fn identity(&self) -> [Option<Fault>; 7] {
        let product = self.target.product;
        let is_own = |name| self.settings.is_set_by_target(name);
        let is_illegal = |id: &str| id.contains(|c: char| !c.is_ascii_alphanumeric() && !"-.".contains(c));
        let has_no_family = |list: &str| {
            let families: Vec<&str> = list.split(',').map(str::trim).collect();
            self.target.platform_set().iter().all(|platform| {
                !platform.device_families().is_empty()
                    && !platform.device_families().iter().any(|it| families.contains(it))
            })
        };
        let is_static = |kind: &str| kind == "staticlib";
        [
            self.wrong("PRODUCT_NAME", str::is_empty, "so its product has no name", REMOVE)
                .filter(|_| is_own("PRODUCT_NAME")),
            (self.wrong(
                "PRODUCT_BUNDLE_IDENTIFIER",
                is_illegal,
                "which is no valid bundle id",
                "use letters, digits, '-' and '.'",
            ))
            .filter(|_| product.is_wrapper() && is_own("PRODUCT_BUNDLE_IDENTIFIER")),
            (self.wrong(
                "PRODUCT_MODULE_NAME",
                |it| identifier(it) != it,
                "which is no valid module name",
                "use letters, digits and '_'",
            ))
            .filter(|_| self.target.has_swift()),
            (self.wrong(
                "MACH_O_TYPE",
                is_static,
                "but forge embeds it as dynamic code",
                "remove the setting, and give it a static product",
            ))
            .filter(|_| product.is_dynamic())
            .or(self
                .wrong(
                    "MACH_O_TYPE",
                    |it| it == "mh_dylib",
                    "but forge links it as static code",
                    "remove the setting, and give it a dynamic product",
                )
                .filter(|_| product.is_static() && is_own("MACH_O_TYPE"))),
            self.wrong(
                "TARGETED_DEVICE_FAMILY",
                |it| !it.is_empty() && has_no_family(it),
                "which names no device of its platforms",
                REMOVE,
            )
            .filter(|_| product.is_wrapper()),
            (self.wrong(
                "APPLICATION_EXTENSION_API_ONLY",
                |it| it == "NO",
                "which Xcode refuses for an extension",
                REMOVE,
            ))
            .filter(|_| product.is_app_extension() && is_own("APPLICATION_EXTENSION_API_ONLY")),
            (self.wrong(
                "ENABLE_ON_DEMAND_RESOURCES",
                |it| it == "YES",
                "which Xcode refuses for this product",
                "set it for the app alone",
            ))
            .filter(|_| {
                matches!(
                    product.kind(),
                    ProductKind::StaticCode
                        | ProductKind::DynamicCode
                        | ProductKind::Tool
                        | ProductKind::Macro
                ) || product == Product::AppClip
            }),
        ]
    }

    fn compiling(&self) -> [Option<Fault>; 4] {
        const BRIDGING: &str = "SWIFT_OBJC_BRIDGING_HEADER";
        let target = self.target;
        let is_unsupported = |it: &str| version(it.trim_matches('"'))[0] < 4;
        let names_header = || {
            self.settings.is_set(BRIDGING) && self.settings.text(BRIDGING).is_some_and(|it| !it.is_empty())
        };
        let bridges = (target.bridging_header.is_some() || names_header()) && target.has_swift();
        let sets_language = || {
            let flags = self.settings.words("OTHER_SWIFT_FLAGS");
            flags.iter().any(|flag| matches!(flag.known(), Some("-swift-version" | "-language-mode")))
        };
        [
            (self.wrong("SWIFT_VERSION", is_unsupported, "which Xcode does not support", "use 5.0 or 6.0"))
                .filter(|_| target.has_swift()),
            (self.settings.is_set("OTHER_SWIFT_FLAGS") && sets_language() && target.has_swift()).then(|| {
                (
                    "OTHER_SWIFT_FLAGS",
                    "chooses a language mode, of which Xcode warns".into(),
                    "set SWIFT_VERSION instead",
                )
            }),
            (bridges
                && self.is_on("BUILD_LIBRARY_FOR_DISTRIBUTION")
                && !self.is_on("SWIFT_BRIDGING_HEADER_IS_INTERNAL"))
            .then(|| {
                let fault = "is on, which Swift refuses beside a bridging header";
                (
                    "BUILD_LIBRARY_FOR_DISTRIBUTION",
                    fault.into(),
                    "give the headers a module with 'module-map'",
                )
            }),
            (target.product.is_framework()
                // Tuist's defaults turn it on in every framework.
                && target.default_settings
                && self.is_on("DEFINES_MODULE")
                && self.graph.lacks_module(self.id)
                && !matches!(target.module_map, Some(ModuleMap::Plain(_))))
            .then(|| {
                let help = "add a public header that is named like the module, or remove the setting";
                ("DEFINES_MODULE", "is on, but it has no umbrella header".into(), help)
            }),
        ]
    }

    fn obsolete(&self) -> Vec<Option<Fault>> {
        let is_on = |value: &str| value == "YES";
        // Tuist's defaults come with the Catalyst setting, so there it is nobody's mistake.
        let is_for_catalyst =
            self.target.default_settings && self.target.platform_set().contains(Platform::MacCatalyst);
        let mut faults = vec![
            self.wrong("ALWAYS_SEARCH_USER_PATHS", is_on, "which Xcode no longer supports", REMOVE).filter(
                |_| self.target.has_code() && self.settings.flag("USE_HEADERMAP", true) == Some(true),
            ),
            self.wrong("CLANG_CXX_LIBRARY", |it| it == "libstdc++", "which Xcode no longer has", REMOVE),
            self.wrong("WRAP_ASSET_PACKS_IN_SEPARATE_DIRECTORIES", is_on, "which Xcode refuses", REMOVE),
            (self.wrong(
                "DERIVE_MACCATALYST_PRODUCT_BUNDLE_IDENTIFIER",
                is_on,
                "which Xcode no longer supports",
                "set \"PRODUCT_BUNDLE_IDENTIFIER[sdk=macosx*]\" instead",
            ))
            .filter(|_| is_for_catalyst),
            self.wrong("SWIFT_MODULE_ONLY_ARCHS", |_| true, "which Xcode ignores with a warning", REMOVE),
        ];
        let configuration = self.settings.configuration();
        let levels = || {
            Levels::new(configuration)
                .with_stack(&self.graph[self.target.project].settings)
                .with_stack(&self.target.settings)
        };
        for name in [
            "LD_RUNPATH_SEARCH_PATHS",
            "FRAMEWORK_SEARCH_PATHS",
            "HEADER_SEARCH_PATHS",
            "LIBRARY_SEARCH_PATHS",
        ] {
            if self.settings.is_set(name)
                && levels().written(name).is_some_and(|it| it.joined().contains("DT_TOOLCHAIN_DIR"))
            {
                faults.push(Some((
                    name,
                    "uses DT_TOOLCHAIN_DIR, which Xcode refuses there".into(),
                    "use TOOLCHAIN_DIR",
                )));
            }
        }
        const FLAGS: &str = "PRODUCT_SPECIFIC_LDFLAGS";
        if self.settings.is_set(FLAGS)
            && levels().written(FLAGS).is_some_and(|it| !it.joined().starts_with("$(inherited)"))
        {
            faults.push(Some((
                FLAGS,
                "replaces Xcode's own flags, which it refuses".into(),
                "use OTHER_LDFLAGS",
            )));
        }
        faults
    }

    fn deployment(&self) -> Vec<Fault> {
        let mut faults = Vec::new();
        for platform in self.target.platform_set().iter() {
            let oldest = match platform {
                Platform::Ios | Platform::TvOs => "12.0",
                Platform::MacOs => "10.13",
                Platform::WatchOs => "4.0",
                // Xcode raises a Catalyst version by itself.
                Platform::MacCatalyst | Platform::VisionOs => continue,
            };
            if let Some(own) = self.graph.deployment(self.id, platform, self.settings.configuration())
                && version(&own) < version(oldest)
            {
                let fault = format!("is {own}, and since Xcode 15 the oldest is {oldest}");
                faults.push((platform.deployment_setting(), fault, "raise the version"));
            }
        }
        faults
    }
}
