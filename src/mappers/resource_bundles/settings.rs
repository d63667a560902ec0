//! The settings with which a generated bundle compiles its resources as their owner would have.

use std::collections::BTreeSet;

use crate::graph::{
    ConfigurationSettings, Graph, Levels, NodeId, Setting, Settings, Target, holds_in, setting_name,
};

/// How the names of settings start that choose, compile or copy resources, or say what they are for.
const SHARED: [&str; 27] = [
    "APPLY_RULES_IN_COPY_FILES",
    "ASSETCATALOG_",
    "COMBINE_HIDPI_IMAGES",
    "COMPRESS_PNG_FILES",
    "COPYING_PRESERVES_HFS_DATA",
    "EXCLUDED_SOURCE_FILE_NAMES",
    "IBC_",
    "IBSC_",
    "INCLUDED_SOURCE_FILE_NAMES",
    "IPHONEOS_DEPLOYMENT_TARGET",
    "MACOSX_DEPLOYMENT_TARGET",
    "MAPC_",
    "MOMC_",
    "MTL",
    "PLIST_FILE_OUTPUT_FORMAT",
    "RESOURCES_",
    "SDKROOT",
    "SPRITEKIT_",
    "STRINGS_FILE_",
    "STRIP_PNG_TEXT",
    "SUPPORTED_PLATFORMS",
    "SUPPORTS_MACCATALYST",
    "TARGETED_DEVICE_FAMILY",
    "TVOS_DEPLOYMENT_TARGET",
    "WATCHOS_DEPLOYMENT_TARGET",
    "XCSTRINGS_",
    "XROS_DEPLOYMENT_TARGET",
];

/// Files of these types name classes "in the current module", and the setting says which that is.
const MODULE_SETTINGS: [(&str, &str); 5] = [
    ("xib", "IBC_MODULE"),
    ("storyboard", "IBSC_MODULE"),
    ("xcdatamodel", "MOMC_MODULE"),
    ("xcdatamodeld", "MOMC_MODULE"),
    ("xcmappingmodel", "MAPC_MODULE"),
];

pub fn share(graph: &Graph, id: NodeId, bundle: &mut Target) {
    let Some(owner) = graph[id].target() else { return };
    let has = |extension: &str| bundle.resources.iter().any(|it| it.path.extension() == extension);
    let mut tables = Vec::new();
    for settings in graph.settings_in_each(id) {
        let mut table = owners_settings(graph, id, owner, settings.configuration());
        let module = settings.clone().without_conditions().values("PRODUCT_MODULE_NAME");
        let module = module.first().map_or_else(|| graph.module_name(id), ToString::to_string);
        for (extension, name) in MODULE_SETTINGS {
            if has(extension) && !settings.is_set(name) {
                table.insert(name.into(), module.as_str().into());
            }
        }
        tables.push((settings.configuration().to_owned(), table));
    }
    // A bundle has no language to generate their classes in.
    if has("intentdefinition") {
        bundle.settings.base.insert("INTENTS_CODEGEN_LANGUAGE".into(), "None".into());
    }
    for (name, settings) in tables.into_iter().filter(|(_, table)| !table.is_empty()) {
        bundle.settings.configurations.insert(name, ConfigurationSettings { xcconfig: None, settings });
    }
}

/// Those that are shared, and the owner's own variables that they refer to. The xcconfig itself would
/// bring the owner's name, Info.plist and linkage along.
fn owners_settings(graph: &Graph, id: NodeId, owner: &Target, configuration: &str) -> Settings {
    let stack = &owner.settings;
    let of_configuration =
        stack.configurations.get(configuration).into_iter().flat_map(|it| it.settings.keys());
    let in_xcconfig = stack.xcconfig(configuration).into_iter().flat_map(|file| &file.keys);
    let keys: BTreeSet<&String> = stack.base.keys().chain(of_configuration).chain(in_xcconfig).collect();
    let (mut wanted, mut others): (Vec<&String>, Vec<&String>) = (keys.into_iter())
        .filter(|key| holds_in(key, configuration))
        .partition(|key| SHARED.iter().any(|start| key.starts_with(start)));
    others.retain(|key| !key.starts_with("PRODUCT_"));

    let levels = Levels::new(configuration).with_stack(stack);
    let mut table = Settings::new();
    while let Some(key) = wanted.pop() {
        let Some(written) = levels.written(key) else { continue };
        let text = written.joined();
        wanted.extend(others.extract_if(.., |other| may_refer_to(&text, setting_name(other))));
        let filled_in = fill_in_names(graph, id, configuration, &text);
        table.insert(key.clone(), if filled_in == text { written } else { Setting::Text(filled_in) });
    }
    table
}

/// `$(ICONS_$(CONFIGURATION))` may refer to any setting whose name starts with `ICONS_`.
fn may_refer_to(text: &str, name: &str) -> bool {
    text.split(['(', '{']).skip(1).any(|rest| {
        let end = rest.find([')', '}', ':', '$']).unwrap_or(rest.len());
        let (start, is_whole) = (&rest[..end], !rest[end..].starts_with('$'));
        if is_whole { name == start } else { !start.is_empty() && name.starts_with(start) }
    })
}

/// In the bundle, these references would mean the bundle's own names.
fn fill_in_names(graph: &Graph, id: NodeId, configuration: &str, text: &str) -> String {
    let mut text = text.to_owned();
    for name in
        ["TARGET_NAME", "TARGETNAME", "PRODUCT_NAME", "PRODUCT_MODULE_NAME", "PRODUCT_BUNDLE_IDENTIFIER"]
    {
        for reference in [format!("$({name})"), format!("${{{name}}}")] {
            if text.contains(&reference)
                && let Some(value) = graph.settings(id, configuration).text(name)
            {
                text = text.replace(&reference, &value);
            }
        }
    }
    text
}
