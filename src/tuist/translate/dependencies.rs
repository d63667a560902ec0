//! A target's dependencies.

use serde_json::Value;

use super::Translator;
use super::index::Named;
use super::target::{condition, platforms_of};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::graph::{Platform, PlatformSet};
use crate::manifest::Keys;
use crate::tuist::json::Json;

impl<'a> Translator<'a> {
    pub(super) fn dependencies(&mut self, target: &Value) -> Vec<toml::Value> {
        let mut all = Vec::new();
        for (case, values) in target["dependencies"].items().iter().map(Json::case) {
            let link = match values["status"].case().0 {
                "optional" | "weak" => Some("optional"),
                "none" => Some("none"),
                _ => None,
            };
            let Some(platforms) = condition(&values["condition"]) else { continue };
            let Some(keys) = self.dependency(case, values, platforms, platforms_of(target)) else { continue };
            let dependency = keys.maybe("link", link).or_bare("target");
            if !all.contains(&dependency) {
                all.push(dependency);
            }
        }
        all
    }

    fn dependency(&mut self, case: &str, values: &Value, condition: Keys, own: PlatformSet) -> Option<Keys> {
        let name = values["name"].text();
        let keys = match case {
            "target" | "macro" => {
                return Some(on_target(self.needed(&self.dump.folder, name)?, condition, own));
            }
            "project" => {
                let other = self.needed(&self.path(&values["path"]), values["target"].text())?;
                return Some(on_target(other, condition, own));
            }
            "external" => Keys::of("external", name),
            "package" => {
                let kind = match values["type"].case().0 {
                    "plugin" => Some("plugin"),
                    "runtimeEmbedded" => Some("dynamic-library"),
                    _ => None,
                };
                Keys::of("package", values["product"].text()).maybe("kind", kind)
            }
            "xctest" => Keys::of("sdk", "XCTest.framework"),
            "sdk" => Keys::of("sdk", sdk_file(name, values["type"].case().0)),
            "framework" | "xcframework" | "library" => Keys::default()
                .maybe(case, self.spelled(&values["path"]))
                .maybe("public-headers", self.spelled(&values["publicHeaders"]))
                .maybe("swift-module-map", self.spelled(&values["swiftModuleMap"])),
            _ => return None,
        };
        Some(keys.and(condition))
    }

    pub(super) fn needed(&mut self, project: &FilePath, name: &str) -> Option<&'a Named> {
        let found = self.index.target(project, name);
        if found.is_none() {
            let error = Diagnostic::error(format!("the project in '{project}' has no target '{name}'"));
            self.report(
                error.suggest(name, self.index.all_targets().map(|(own, _)| own).filter(|own| *own != name)),
            );
        }
        found
    }
}

fn on_target(other: &Named, condition: Keys, own: PlatformSet) -> Keys {
    let keys = Keys::of("target", other.name.as_str());
    // Tuist links a library on the platforms that it shares with its dependent, without being told.
    let shared = own & other.platforms;
    if !other.is_library() || shared == own || shared.is_empty() {
        return keys.and(condition);
    }
    let asked = condition.0.get("platforms").and_then(toml::Value::as_array);
    let holds = |name: &&str| asked.is_none_or(|asked| asked.iter().any(|it| it.as_str() == Some(name)));
    let narrowed: Vec<&str> = shared.iter().map(Platform::name).filter(holds).collect();
    if narrowed.is_empty() { keys.and(condition) } else { keys.with("platforms", narrowed) }
}

fn sdk_file(name: &str, kind: &str) -> String {
    match kind {
        "library" => format!("lib{name}.tbd"),
        "swiftLibrary" => format!("libswift{name}.tbd"),
        _ => format!("{name}.framework"),
    }
}
