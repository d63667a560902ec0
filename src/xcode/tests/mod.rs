//! Graphs built by hand, rendered, and read back with another parser.

mod embedding;
mod files;
mod schemes;
mod settings;
mod text;
mod wiring;

use std::collections::{BTreeMap, BTreeSet};

use plist::{Dictionary, Value};

use crate::base::path::FilePath;
use crate::effects::Effect;
use crate::graph::*;

const PBXPROJ: &str = "Shop.xcodeproj/project.pbxproj";

fn path(text: &str) -> FilePath {
    FilePath::new(text)
}

fn shop() -> Graph {
    let mut graph = Graph::new("/src/My Shop".into(), "Shop".into());
    graph.add_project(Project::new("Shop".into(), FilePath::root()));
    graph
}

fn member(graph: &mut Graph, folder: &str) -> ProjectId {
    graph.add_project(Project::new(path(folder).name().into(), path(folder)))
}

/// Adds an iOS target to the root project, as `change` leaves it.
fn add(graph: &mut Graph, name: &str, product: Product, change: impl FnOnce(&mut Target)) -> NodeId {
    let mut target = Target::new(ProjectId::ROOT, product, name.into());
    target.platforms = on(&[Platform::Ios]);
    change(&mut target);
    graph.add(Node::new(name, NodeKind::Target(Box::new(target))))
}

fn on(platforms: &[Platform]) -> Deployment {
    platforms.iter().map(|&platform| (platform, "17.0".into())).collect()
}

fn prebuilt(graph: &mut Graph, file: &str, form: BinaryForm) -> NodeId {
    let binary = Binary::new(path(file), form, Linkage::Dynamic);
    graph.add(Node::new(path(file).name(), NodeKind::Prebuilt(binary)))
}

fn uses(nodes: &[NodeId]) -> Vec<Use> {
    nodes.iter().map(|&node| Use { node, platforms: PlatformSet::ALL, weak: false }).collect()
}

fn sources(paths: &[&str]) -> Vec<Source> {
    paths.iter().map(|text| Source::new(path(text))).collect()
}

fn resources(paths: &[&str]) -> Vec<Resource> {
    paths.iter().map(|text| Resource::new(path(text))).collect()
}

fn rendered(graph: &Graph) -> BTreeMap<String, String> {
    let file = |effect| match effect {
        Effect::File { path, bytes } => Some((path.to_string(), String::from_utf8(bytes).unwrap())),
        Effect::LargeFile { path, pieces } => {
            Some((path.to_string(), String::from_utf8(pieces.to_vec()).unwrap()))
        }
        _ => None,
    };
    super::render(graph).into_iter().filter_map(file).collect()
}

/// A parsed pbxproj in which every id is unique, defined and used.
struct Parsed {
    objects: Dictionary,
    root: Value,
    version: String,
}

impl Parsed {
    fn root_of(graph: &Graph) -> Self {
        Self::new(&rendered(graph)[PBXPROJ])
    }

    fn new(text: &str) -> Self {
        let file = Value::from_reader_ascii(text.as_bytes()).unwrap().into_dictionary().unwrap();
        let objects = file["objects"].as_dictionary().unwrap().clone();
        assert_eq!(objects.len(), text.matches("isa = ").count(), "an id is defined twice in\n{text}");
        let parsed =
            Self { objects, root: file["rootObject"].clone(), version: flat(&file["objectVersion"]) };
        assert_eq!(parsed.reachable(), parsed.objects.keys().map(String::as_str).collect());
        parsed
    }

    fn reachable(&self) -> BTreeSet<&str> {
        let (mut reached, mut waiting) = (BTreeSet::new(), vec![&self.root]);
        while let Some(value) = waiting.pop() {
            match value {
                Value::Array(items) => waiting.extend(items),
                Value::Dictionary(table) => {
                    waiting.extend(table.iter().filter(|e| e.0 != "remoteGlobalIDString").map(|e| e.1));
                }
                Value::String(id) if is_id(id) && reached.insert(id.as_str()) => {
                    waiting.extend(self.objects.get(id))
                }
                _ => {}
            }
        }
        reached
    }

    /// A field of an object, or of the object that an id names.
    fn get<'a>(&'a self, object: &'a Value, key: &str) -> Option<&'a Value> {
        let object = object.as_string().map_or(object, |id| &self.objects[id]);
        object.as_dictionary().unwrap().get(key)
    }

    fn text(&self, object: &Value, key: &str) -> String {
        self.get(object, key).map(flat).unwrap_or_default()
    }

    fn list<'a>(&'a self, object: &'a Value, key: &str) -> &'a [Value] {
        self.get(object, key).map_or(&[], |list| list.as_array().unwrap())
    }

    /// Those of the fields that the object has, joined by spaces.
    fn fields(&self, object: &Value, keys: &[&str]) -> String {
        let texts = keys.iter().map(|key| self.text(object, key)).filter(|text| !text.is_empty());
        texts.collect::<Vec<_>>().join(" ")
    }

    fn named<'a>(&'a self, owner: &'a Value, key: &str, name: &str) -> &'a Value {
        let found = self.list(owner, key).iter().find(|item| self.text(item, "name") == name);
        found.unwrap_or_else(|| panic!("no {name} in {key}"))
    }

    fn target(&self, name: &str) -> &Value {
        self.named(&self.root, "targets", name)
    }

    fn phase(&self, target: &str, name: &str) -> &Value {
        self.named(self.target(target), "buildPhases", name)
    }

    fn setting(&self, owner: &Value, configuration: &str, key: &str) -> Option<String> {
        let list = self.get(owner, "buildConfigurationList").unwrap();
        let settings = self.get(self.named(list, "buildConfigurations", configuration), "buildSettings");
        self.get(settings.unwrap(), key).map(flat)
    }

    /// Each phase of a target with its files, one to a line.
    fn phases(&self, target: &str) -> String {
        let mut lines = Vec::new();
        for phase in self.list(self.target(target), "buildPhases") {
            let title = self.fields(phase, &["name", "dstSubfolderSpec", "dstPath"]);
            lines.push(if title.is_empty() { self.text(phase, "isa") } else { title });
            for entry in self.list(phase, "files") {
                let file = self.get(entry, "fileRef").or(self.get(entry, "productRef")).unwrap();
                let details = self.fields(entry, &["platformFilter", "platformFilters", "settings"]);
                lines.push(format!("  {} {details}", self.describe(file)).trim_end().to_owned());
            }
        }
        lines.join("\n")
    }

    fn navigator(&self) -> String {
        let children =
            |group, depth| self.list(group, "children").iter().rev().map(move |child| (child, depth));
        let mut waiting: Vec<_> = children(self.get(&self.root, "mainGroup").unwrap(), 0).collect();
        let mut lines = Vec::new();
        while let Some((item, depth)) = waiting.pop() {
            lines.push("  ".repeat(depth) + &self.describe(item));
            waiting.extend(children(item, depth + 1));
        }
        lines.join("\n")
    }

    fn describe(&self, file: &Value) -> String {
        self.fields(file, &["name", "productName", "path", "sourceTree"]).replace(" <group>", "")
    }
}

fn is_id(text: &str) -> bool {
    text.len() == 24 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// A value on one line, as Xcode joins a list setting.
fn flat(value: &Value) -> String {
    let parts: Vec<String> = match value {
        Value::String(text) => return text.clone(),
        Value::Integer(number) => return number.to_string(),
        Value::Array(items) => items.iter().map(flat).collect(),
        other => other.as_dictionary().unwrap().values().map(flat).collect(),
    };
    parts.join(" ")
}
