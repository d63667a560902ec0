//! What a target's settings imply. Both the mappers and the hash have to know.

use std::collections::BTreeMap;

use super::{Evaluator, Value, syntax};
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{Graph, ModuleMap, NodeId, Platform, Product, ProjectId, Target, identifier};

/// A folder that a target's dependents search for headers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HeaderFolder {
    pub path: FilePath,
    /// As it follows a setting's name, such as `[config=Debug]`. Empty if it always holds.
    pub condition: String,
}

impl Evaluator<'_> {
    /// The name that `import` takes, as far as the settings say.
    pub fn module_name(&self) -> Option<String> {
        self.text("PRODUCT_MODULE_NAME")
    }
}

impl Graph {
    /// The settings of a node. One that is no target has only its project's, or the root's.
    pub fn settings<'a>(&'a self, id: NodeId, configuration: &'a str) -> Evaluator<'a> {
        let node = &self[id];
        match node.target() {
            Some(target) => Evaluator::of_target(self, &node.name, target, configuration),
            None => Evaluator::of_project(&self[node.project().unwrap_or(ProjectId::ROOT)], configuration),
        }
    }

    /// [`Self::settings`] in one configuration after another.
    pub fn settings_in_each(&self, id: NodeId) -> impl Iterator<Item = Evaluator<'_>> {
        self.configurations.iter().map(move |configuration| self.settings(id, &configuration.name))
    }

    /// The name that `import` takes for a target.
    pub fn module_name(&self, id: NodeId) -> String {
        match self[id].target() {
            Some(target) => self.module_name_of(&self[id].name, target),
            None => identifier(&self[id].name),
        }
    }

    /// The same for a target that need not be in the graph yet. It is the first configuration's, and
    /// follows from the product's name where only Xcode could tell.
    pub fn module_name_of(&self, name: &str, target: &Target) -> String {
        let settings = Evaluator::of_target(self, name, target, &self.configurations[0].name);
        settings.without_conditions().module_name().unwrap_or_else(|| identifier(&target.product_name))
    }

    /// A target's value for a setting, in words that mean the same in a target of `project`.
    pub fn setting_seen_from(
        &self,
        project: ProjectId,
        id: NodeId,
        name: &str,
        configuration: &str,
    ) -> String {
        let settings = self.settings(id, configuration).without_conditions();
        // Within a project its settings expand alike, and then an edit to its xcconfig needs no `generate`.
        if self[id].project() == Some(project)
            && let [value] = &settings.clone().without_project().values(name)[..]
            && value.unknowns().all(|reference| !reference.contains([':', '$']))
            && value.unknowns().all(|reference| !refers_to_target(&settings, reference))
        {
            return value.to_string();
        }
        settings.values(name).first().map(Value::to_string).unwrap_or_default()
    }

    /// A target's text for another target of its project: each reference that would mean something else
    /// there, such as `$(TARGET_NAME)`, is filled in, provided that it has one value.
    pub fn text_seen_from_project(&self, id: NodeId, mut text: &str) -> String {
        let mut result = String::new();
        while let Some(reference) = syntax::first_reference(text) {
            let spelled = &text[reference.before.len()..text.len() - reference.after.len()];
            let values = sorted(self.settings_in_each(id).flat_map(|settings| settings.expand(spelled)));
            let in_project = sorted(
                self.settings_in_each(id).flat_map(|settings| settings.without_target().expand(spelled)),
            );
            result += reference.before;
            match &values[..] {
                [only] if values != in_project => result += &only.to_string(),
                _ => result += spelled,
            }
            text = reference.after;
        }
        result + text
    }

    /// The paths in the checkout that a target's scripts declare as outputs, in any configuration.
    pub fn script_outputs(&self, id: NodeId) -> Vec<FilePath> {
        let scripts = self[id].target().into_iter().flat_map(|target| &target.scripts);
        sorted(scripts.flat_map(|script| &script.outputs).flat_map(|output| self.paths_in_each(id, output)))
    }

    /// The paths in the checkout that a text may stand for, in any configuration.
    pub fn paths_in_each(&self, id: NodeId, text: &str) -> Vec<FilePath> {
        sorted(self.settings_in_each(id).flat_map(|settings| settings.paths(text)))
    }

    /// Whether forge writes an Info.plist for a target whose manifest does not mention one.
    pub fn gets_default_info_plist(&self, id: NodeId) -> bool {
        let has_its_own = |settings: Evaluator| {
            settings.is_set("INFOPLIST_FILE")
                || settings.flag("GENERATE_INFOPLIST_FILE", false) != Some(false)
        };
        self[id].target().is_some_and(|target| {
            target.product.is_wrapper() && target.info_plist.is_none() && target.default_info_plist
        }) && !self.settings_in_each(id).all(has_its_own)
    }

    /// The folders that a target's dependents search for headers. A module's headers may include
    /// others that only its own `HEADER_SEARCH_PATHS` lead to.
    pub fn exported_header_folders(&self, id: NodeId) -> Vec<HeaderFolder> {
        // A macro's users run it, and compile nothing of it.
        let Some(target) = self[id].target().filter(|target| target.product != Product::Macro) else {
            return Vec::new();
        };
        let always = |path: &FilePath| HeaderFolder { path: path.clone(), condition: String::new() };
        let mut folders: Vec<HeaderFolder> = target.exported_header_folders.iter().map(always).collect();
        if matches!(target.module_map, Some(ModuleMap::Plain(_))) && !self.is_from_package(id) {
            folders.extend(self.searched_header_folders(id));
        }
        folders
    }

    /// The folders in a target's `HEADER_SEARCH_PATHS`, sorted.
    pub fn searched_header_folders(&self, id: NodeId) -> Vec<HeaderFolder> {
        let Some(target) = self[id].target() else { return Vec::new() };
        let sdks = sorted(target.platform_set().iter().flat_map(Platform::sdks).copied());
        let mut builds: BTreeMap<FilePath, Vec<(&str, &str)>> = BTreeMap::new();
        for settings in self.settings_in_each(id) {
            for &sdk in &sdks {
                let settings = settings.clone().for_sdk(sdk);
                let words = settings.words("HEADER_SEARCH_PATHS");
                for path in sorted(words.iter().filter_map(|word| settings.known_path(word))) {
                    builds.entry(path).or_default().push((settings.configuration(), sdk));
                }
            }
        }
        let mut folders = Vec::new();
        for (path, builds) in builds {
            let condition = |&(configuration, sdk): &(&str, &str)| {
                let for_all_sdks =
                    builds.iter().filter(|build| build.0 == configuration).count() == sdks.len();
                match for_all_sdks {
                    _ if builds.len() == sdks.len() * self.configurations.len() => String::new(),
                    true => format!("[config={configuration}]"),
                    false => format!("[config={configuration}][sdk={sdk}*]"),
                }
            };
            for condition in sorted(builds.iter().map(condition)) {
                folders.push(HeaderFolder { path: path.clone(), condition });
            }
        }
        folders
    }
}

/// Whether a project's setting has another value in the target than in the project alone.
fn refers_to_target(settings: &Evaluator, name: &str) -> bool {
    settings.values(name) != settings.clone().without_target().values(name)
}
