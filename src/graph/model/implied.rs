//! What a target's settings imply. Both the mappers and the hash have to know.

use super::{Graph, ModuleMap, Product, Target};
use crate::base::path::FilePath;

impl Graph {
    /// Whether forge writes an Info.plist for a target whose manifest does not mention one.
    pub fn gets_default_info_plist(&self, target: &Target) -> bool {
        const GENERATE: &str = "GENERATE_INFOPLIST_FILE";
        let stacks = [&target.settings, &self[target.project].settings];
        let turned_off = stacks
            .iter()
            .find_map(|stack| stack.base.get(GENERATE))
            .is_some_and(|value| value.joined() == "NO");
        let has_its_own = |configuration: &str| {
            let is_set = |key| stacks.iter().any(|stack| stack.defines(configuration, key));
            is_set("INFOPLIST_FILE") || (is_set(GENERATE) && !turned_off)
        };
        target.product.is_wrapper()
            && target.info_plist.is_none()
            && !self.configurations.iter().all(|configuration| has_its_own(&configuration.name))
    }

    /// The folders that everything above the target searches for headers. A module's headers may
    /// include others that only its own `HEADER_SEARCH_PATHS` lead to.
    pub fn exported_header_folders(&self, target: &Target) -> Vec<FilePath> {
        let project = &self[target.project];
        // A macro's users run it, and compile nothing of it.
        if target.product == Product::Macro {
            return Vec::new();
        }
        let mut folders = target.exported_header_folders.clone();
        if matches!(target.module_map, Some(ModuleMap::Plain(_))) && project.package.is_none() {
            let setting = target.settings.base.get("HEADER_SEARCH_PATHS").map(|setting| setting.joined());
            let words = setting.and_then(|text| shlex::split(&text)).unwrap_or_default();
            folders.extend(words.iter().filter_map(|word| project.resolve(word)));
        }
        folders
    }
}
