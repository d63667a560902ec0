//! A package's manifest, in the shape that `swift package dump-package` prints.
//!
//! Only what the mapping reads has a field, so the dump's absolute paths are never recorded.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::base::version;

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Manifest {
    pub name: String,
    pub tools_version: ToolsVersion,
    pub platforms: Option<Vec<SupportedPlatform>>,
    pub products: Vec<PackageProduct>,
    pub targets: Vec<PackageTarget>,
    /// Each is keyed by its kind, such as `sourceControl`.
    #[serde(default)]
    dependencies: Vec<BTreeMap<String, Vec<PackageDependency>>>,
    pub traits: Option<Vec<Trait>>,
    pub swift_language_versions: Option<Vec<String>>,
    pub c_language_standard: Option<String>,
    pub cxx_language_standard: Option<String>,
    pub default_localization: Option<String>,

    #[serde(default, skip_serializing)]
    package_kind: Value,
}

impl Manifest {
    pub fn dependencies(&self) -> impl Iterator<Item = &PackageDependency> {
        self.dependencies.iter().flat_map(BTreeMap::values).flatten()
    }

    pub fn tools(&self) -> [u32; 3] {
        version(&self.tools_version.text)
    }

    /// Replaces the package's own folder, which flags get from `Context.packageDirectory`.
    pub fn portable(mut self) -> Self {
        let Some(folder) = self.package_kind["root"][0].as_str().filter(|folder| folder.len() > 1) else {
            return self;
        };
        let settings = self.targets.iter_mut().flat_map(|target| &mut target.settings);
        for payload in settings.flat_map(|setting| setting.kind.values_mut()) {
            for word in payload.first.iter_mut().flat_map(Words::as_mut_slice) {
                *word = with_source_root(word, folder);
            }
        }
        self
    }
}

fn with_source_root(word: &str, folder: &str) -> String {
    let mut pieces = word.split(folder);
    let mut out = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let whole_name = piece.is_empty() || piece.starts_with(['/', '"', '=', ',', ':']);
        out.extend([if whole_name { "$(SRCROOT)" } else { folder }, piece]);
    }
    out
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct ToolsVersion {
    #[serde(rename = "_version")]
    text: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SupportedPlatform {
    pub platform_name: String,
    pub version: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct PackageProduct {
    pub name: String,
    pub targets: Vec<String>,
    #[serde(rename = "type")]
    kind: Value,
}

impl PackageProduct {
    /// For a library: `automatic`, `static` or `dynamic`.
    pub fn library(&self) -> Option<&str> {
        self.kind["library"][0].as_str()
    }

    pub fn is_executable(&self) -> bool {
        self.kind.get("executable").is_some()
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PackageDependency {
    pub identity: String,
    #[serde(rename = "nameForTargetDependencyResolutionOnly")]
    pub name: Option<String>,
    /// `None` asks for the default traits.
    pub traits: Option<Vec<TraitRequest>>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct TraitRequest {
    pub name: String,
    pub condition: Option<Condition>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Trait {
    pub name: String,
    #[serde(default)]
    pub enabled_traits: Vec<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PackageTarget {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: TargetKind,
    pub path: Option<String>,
    pub sources: Option<Vec<String>>,
    pub public_headers_path: Option<String>,
    pub pkg_config: Option<String>,
    #[serde(default)]
    pub dependencies: Vec<TargetDependency>,
    #[serde(default)]
    pub exclude: Vec<String>,
    #[serde(default)]
    pub resources: Vec<DeclaredResource>,
    #[serde(default)]
    pub settings: Vec<TargetSetting>,
    #[serde(default)]
    pub package_access: bool,
    pub plugin_usages: Option<Vec<PluginUsage>>,
    /// Keyed by `buildTool` or `command`.
    plugin_capability: Option<BTreeMap<String, Value>>,
}

impl PackageTarget {
    pub fn is_build_plugin(&self) -> bool {
        self.plugin_capability.as_ref().is_some_and(|capability| capability.contains_key("buildTool"))
    }

    /// Its dependencies, and the plugins that it uses, which SwiftPM treats alike.
    pub fn dependencies_and_plugins(&self) -> impl Iterator<Item = Cow<'_, TargetDependency>> {
        let plugins =
            self.plugin_usages.iter().flatten().map(|PluginUsage::Plugin(name, package)| match package {
                Some(_) => TargetDependency::Product(name.clone(), package.clone(), None, None),
                None => TargetDependency::ByName(name.clone(), None),
            });
        self.dependencies.iter().map(Cow::Borrowed).chain(plugins.map(Cow::Owned))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum TargetKind {
    Regular,
    Macro,
    System,
    Binary,
    Test,
    Executable,
    Plugin,
    /// Snippets and whatever comes later: nothing that a target links.
    #[serde(other)]
    Other,
}

pub type Aliases = BTreeMap<String, String>;

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum TargetDependency {
    ByName(String, Option<Condition>),
    Target(String, Option<Condition>),
    /// The product's name, then its package's.
    Product(String, Option<String>, Option<Aliases>, Option<Condition>),
}

impl TargetDependency {
    pub fn name(&self) -> &str {
        let (Self::ByName(name, _) | Self::Target(name, _) | Self::Product(name, ..)) = self;
        name
    }

    pub fn condition(&self) -> Option<&Condition> {
        let (Self::ByName(_, condition) | Self::Target(_, condition) | Self::Product(.., condition)) = self;
        condition.as_ref()
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum PluginUsage {
    /// The plugin's name, then its package's.
    Plugin(String, Option<String>),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Condition {
    #[serde(default)]
    pub platform_names: Vec<String>,
    pub config: Option<String>,
    pub traits: Option<Vec<String>>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct DeclaredResource {
    pub path: String,
    pub rule: ResourceRule,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum ResourceRule {
    Process {},
    Copy {},
    EmbedInCode {},
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct TargetSetting {
    pub tool: String,
    /// One entry, keyed by the setting's name: a map, so that an unknown setting can be named.
    kind: BTreeMap<String, Payload>,
    pub condition: Option<Condition>,
}

impl TargetSetting {
    pub fn name(&self) -> &str {
        self.kind.keys().next().map_or("", String::as_str)
    }

    pub fn arguments(&self) -> Vec<&str> {
        let words = self.kind.values().flat_map(|payload| [&payload.first, &payload.second]).flatten();
        words.flat_map(Words::as_slice).map(String::as_str).collect()
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
struct Payload {
    #[serde(rename = "_0", skip_serializing_if = "Option::is_none")]
    first: Option<Words>,
    #[serde(rename = "_1", skip_serializing_if = "Option::is_none")]
    second: Option<Words>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged)]
enum Words {
    One(String),
    Many(Vec<String>),
    Unknown(Value),
}

impl Words {
    fn as_slice(&self) -> &[String] {
        match self {
            Self::One(word) => std::slice::from_ref(word),
            Self::Many(words) => words,
            Self::Unknown(_) => &[],
        }
    }

    fn as_mut_slice(&mut self) -> &mut [String] {
        match self {
            Self::One(word) => std::slice::from_mut(word),
            Self::Many(words) => words,
            Self::Unknown(_) => &mut [],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_folder_itself_becomes_the_source_root() {
        assert_eq!(with_source_root("-I/a/kit/include", "/a/kit"), "-I$(SRCROOT)/include");
        assert_eq!(with_source_root("/a/kit", "/a/kit"), "$(SRCROOT)");
        assert_eq!(with_source_root("-I/a/kitchen", "/a/kit"), "-I/a/kitchen");
    }

    #[test]
    fn versions_compare_as_numbers() {
        assert!(version("10.9") < version("10.15"));
        assert_eq!(version("6"), version("6.0.0"));
    }
}
