//! Build settings and configurations.

use serde_json::Value;

use super::index::{configuration_name, configurations_of, usual_configuration};
use super::{Purpose, Translator};
use crate::graph::{Setting, Settings};
use crate::manifest::Keys;
use crate::tuist::defaults::lay;
use crate::tuist::json::Json;

impl Translator<'_> {
    /// The `settings` and `configurations` of the project or of a target. `derived` lies beneath its base.
    pub(super) fn settings(&mut self, settings: &Value, mut derived: Settings) -> Keys {
        lay(&mut derived, &self.values(&settings["base"]));
        let mut base = derived;
        let declared = settings["configurations"].items();
        let find = |name: &str| declared.iter().find(|it| configuration_name(it).eq_ignore_ascii_case(name));
        let says_something = |it: &&Value| !it["settings"].entries().is_empty() || !it["xcconfig"].is_null();
        for name in declared.iter().filter(says_something).map(configuration_name) {
            if self.index.configuration(&name).is_none() {
                self.left_out(format_args!("no project has the configuration '{name}'"));
            }
        }

        // Every project has all of the workspace's configurations. One that it lacks copies one of the same variant.
        let in_project = configurations_of(&self.dump.json);
        let mut layers = Vec::new();
        for configuration in &self.index.configurations {
            let mut own = find(&configuration.name);
            if !in_project.iter().any(|it| it.name.eq_ignore_ascii_case(&configuration.name)) {
                own = own
                    .filter(says_something)
                    .or(find(&usual_configuration(&in_project, configuration.is_debug).name));
            }
            let own = own.unwrap_or(&Value::Null);
            layers.push((
                configuration.name.as_str(),
                self.xcconfig(&own["xcconfig"]),
                self.values(&own["settings"]),
            ));
        }

        // Tuist keeps `$(inherited)` when it joins two values, where forge puts the base in its place.
        let inherits =
            |key: &String| layers.iter().any(|(.., values)| values.get(key).is_some_and(Setting::inherits));
        let joined: Settings = base.extract_if(.., |key, value| !value.inherits() && inherits(key)).collect();
        let mut configurations = Keys::default();
        for (name, xcconfig, values) in layers {
            let mut all = joined.clone();
            lay(&mut all, &values);
            configurations = configurations
                .table(name, Keys::default().maybe("xcconfig", xcconfig).table("settings", table(&all)));
        }
        Keys::default().table("settings", table(&base)).table("configurations", configurations)
    }

    /// One that is missing is often made by a setup step, so manifests that are kept go on naming it.
    fn xcconfig(&mut self, path: &Value) -> Option<String> {
        if self.index.purpose == Purpose::Import {
            return self.spelled(path);
        }
        // Many targets share one, and a warning for the project is enough.
        let mut of_project = self.about("");
        let found = of_project.present(path);
        self.absorb(of_project);
        found
    }

    /// The xcconfigs of all projects that [`Self::xcconfig`] names though they are not there.
    pub(super) fn missing_xcconfigs(&self) -> Vec<String> {
        let mut missing = Vec::new();
        for dump in self.index.dumps.projects.iter().filter(|_| self.index.purpose == Purpose::Import) {
            let project = Translator::new(self.index, dump, self.output.clone());
            for owner in dump.json["targets"].items().iter().chain([&dump.json]) {
                for path in owner["settings"]["configurations"].items().iter().map(|it| &it["xcconfig"]) {
                    if !path.is_null() && !project.exists(&project.path(path)) {
                        missing.extend(project.spelled(path));
                    }
                }
            }
        }
        crate::base::sorted(missing)
    }

    pub(super) fn values(&mut self, values: &Value) -> Settings {
        let mut settings = Settings::new();
        for (key, value) in values.entries() {
            let value = if value.is_object() { &value.case().1["_0"] } else { value };
            let name = key.split('[').next().unwrap_or_default();
            if name.is_empty() || name.contains(char::is_whitespace) {
                self.left_out(format_args!("'{key}' is not the name of a build setting"));
            } else if value.is_array() {
                settings.insert(
                    key.to_owned(),
                    Setting::List(value.texts().into_iter().map(Into::into).collect()),
                );
            } else {
                settings.insert(key.to_owned(), value.text().into());
            }
        }
        settings
    }
}

/// The `tuist-defaults` that a `settings` asks for.
pub fn defaults(settings: &Value) -> toml::Value {
    let (case, options) = settings["defaultSettings"].case();
    let base = if matches!(case, "essential" | "none") { case } else { "recommended" };
    Keys::of("base", base).list("except", crate::base::sorted(options["excluding"].texts())).or_bare("base")
}

pub fn table(settings: &Settings) -> Keys {
    let value = |setting: &Setting| match setting {
        // A manifest would quote an element with spaces, which Xcode splits under Tuist.
        Setting::List(elements) if elements.len() > 1 && !elements.iter().any(|it| it.contains(' ')) => {
            toml::Value::from(elements.clone())
        }
        _ => setting.joined().into(),
    };
    settings.iter().map(|(key, setting)| (key.as_str(), value(setting))).collect()
}
