//! A generated project, as a parser that shares nothing with the printer reads it.

use serde_json::Value;

use super::Sandbox;

pub struct Project(Value);

impl Project {
    /// `bundle` is the path of an `.xcodeproj`, without the extension.
    #[track_caller]
    pub fn read(sandbox: &Sandbox, bundle: &str) -> Self {
        Self(read_plist(sandbox, &format!("{bundle}.xcodeproj/project.pbxproj"))["objects"].take())
    }

    pub fn get(&self, id: &Value) -> &Value {
        &self.0[text(id)]
    }

    pub fn all(&self, isa: &str) -> Vec<&Value> {
        self.0.as_object().unwrap().values().filter(|object| object["isa"] == isa).collect()
    }

    /// The objects that one field lists.
    pub fn listed(&self, owner: &Value, key: &str) -> Vec<&Value> {
        owner[key].as_array().into_iter().flatten().map(|id| self.get(id)).collect()
    }

    #[track_caller]
    pub fn target(&self, name: &str) -> &Value {
        let mut targets = self.listed(self.all("PBXProject")[0], "targets").into_iter();
        targets.find(|target| target["name"] == name).unwrap_or_else(|| panic!("no target {name}"))
    }

    /// `name` is a phase's own, or for a standard phase one such as `Sources`.
    #[track_caller]
    pub fn phase(&self, target: &str, name: &str) -> &Value {
        let mut phases = self.listed(self.target(target), "buildPhases").into_iter();
        let found =
            phases.find(|phase| phase["name"] == name || phase["isa"] == format!("PBX{name}BuildPhase"));
        found.unwrap_or_else(|| panic!("{target} has no phase {name}"))
    }

    /// A phase's files, sorted: each one's name, then its platforms and attributes.
    #[track_caller]
    pub fn files(&self, target: &str, phase: &str) -> Vec<String> {
        let describe = |entry: &Value| {
            let file = self.get(entry.get("fileRef").unwrap_or(&entry["productRef"]));
            let name = ["name", "path", "productName"].iter().find_map(|key| file.get(key)).unwrap();
            let notes =
                [&entry["platformFilter"], &entry["platformFilters"], &entry["settings"]["ATTRIBUTES"]];
            let words = [name].into_iter().chain(notes).filter(|word| !word.is_null());
            words.map(text).collect::<Vec<_>>().join(" ")
        };
        let mut files: Vec<_> =
            self.listed(self.phase(target, phase), "files").into_iter().map(describe).collect();
        files.sort();
        files
    }

    /// The names of a target's explicit dependencies.
    pub fn dependencies(&self, target: &str) -> Vec<String> {
        let name = |entry: &Value| match entry.get("targetProxy") {
            Some(proxy) => text(&self.get(proxy)["remoteInfo"]),
            None => text(&self.get(&entry["productRef"])["productName"]),
        };
        self.listed(self.target(target), "dependencies").into_iter().map(name).collect()
    }

    /// One of a target's own settings in Debug. Empty if it has none.
    pub fn setting(&self, target: &str, key: &str) -> String {
        self.setting_in(Some(target), "Debug", key).unwrap_or_default()
    }

    /// A setting of a target, or with no name of the project.
    pub fn setting_in(&self, target: Option<&str>, configuration: &str, key: &str) -> Option<String> {
        let owner = target.map_or(self.all("PBXProject")[0], |name| self.target(name));
        let list = self.get(&owner["buildConfigurationList"]);
        let chosen =
            self.listed(list, "buildConfigurations").into_iter().find(|each| each["name"] == configuration);
        chosen.unwrap()["buildSettings"].get(key).map(text)
    }

    /// One field of each object of a class that has it.
    pub fn texts(&self, isa: &str, key: &str) -> Vec<String> {
        self.all(isa).into_iter().filter_map(|object| object.get(key)).map(text).collect()
    }
}

/// A value as one string, which is how Xcode reads a list.
pub fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(elements) => elements.iter().map(text).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

/// A property list as JSON, which is easier to index and to compare.
#[track_caller]
pub fn read_plist(sandbox: &Sandbox, path: &str) -> Value {
    json(plist::Value::from_reader(std::io::Cursor::new(sandbox.read(path))).unwrap())
}

fn json(value: plist::Value) -> Value {
    match value {
        plist::Value::Array(elements) => elements.into_iter().map(json).collect(),
        plist::Value::Dictionary(fields) => {
            fields.into_iter().map(|(key, field)| (key, json(field))).collect()
        }
        plist::Value::Boolean(flag) => flag.into(),
        plist::Value::Integer(number) => number.to_string().into(),
        other => other.into_string().unwrap().into(),
    }
}
