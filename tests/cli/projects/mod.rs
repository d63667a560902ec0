//! The projects, schemes and workspace that `forge generate` writes.

mod awkward_text;
mod foreign_builds;
mod settings;
mod shop;

use plist::{Dictionary, Value};

use crate::support::Sandbox;

const PBXPROJ: &str = "Shop.xcodeproj/project.pbxproj";

/// A workspace named Shop for iOS, generated.
fn generated(manifest: &str, files: &[&str]) -> Sandbox {
    let header = "[workspace]\nname = \"Shop\"\n[defaults]\nplatforms = { ios = \"17.0\" }\n";
    let sandbox = Sandbox::new(&[header, manifest].concat(), files);
    sandbox.forge(&["generate", "--no-open"]).succeeds();
    sandbox
}

/// The objects of the root project by id, as another parser reads them.
struct Objects(Dictionary);

impl Objects {
    fn of(sandbox: &Sandbox) -> Self {
        let file = Value::from_reader_ascii(sandbox.read(PBXPROJ).as_bytes()).unwrap();
        Self(file.as_dictionary().unwrap()["objects"].as_dictionary().unwrap().clone())
    }

    fn all(&self, isa: &str) -> impl Iterator<Item = &Dictionary> {
        self.0.values().filter_map(Value::as_dictionary).filter(move |object| text(&object["isa"]) == isa)
    }

    /// One field of each object of a class that has it.
    fn texts(&self, isa: &str, key: &str) -> Vec<String> {
        self.all(isa).filter_map(|object| object.get(key)).map(text).collect()
    }

    fn get(&self, id: &Value) -> &Dictionary {
        self.0[&text(id)].as_dictionary().unwrap()
    }

    /// A setting of a target, or with no name of the project.
    fn setting(&self, target: Option<&str>, configuration: &str, key: &str) -> Option<String> {
        let owner = match target {
            Some(name) => self.all("PBXNativeTarget").find(|target| text(&target["name"]) == name),
            None => self.all("PBXProject").next(),
        };
        let list = self.get(&owner.unwrap()["buildConfigurationList"]);
        let mut configurations =
            list["buildConfigurations"].as_array().unwrap().iter().map(|id| self.get(id));
        let chosen = configurations.find(|each| text(&each["name"]) == configuration).unwrap();
        chosen["buildSettings"].as_dictionary().unwrap().get(key).map(text)
    }
}

/// A value as one string, which is how Xcode reads a list.
fn text(value: &Value) -> String {
    match value {
        Value::Array(elements) => elements.iter().map(text).collect::<Vec<_>>().join(" "),
        Value::Integer(number) => number.to_string(),
        other => other.as_string().unwrap().to_owned(),
    }
}
