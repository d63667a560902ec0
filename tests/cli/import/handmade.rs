//! Writes small projects as Xcode would, with the files that they name.

use serde_json::{Map, Value, json};

use crate::support::{Run, Sandbox};

pub struct Handmade<'a> {
    sandbox: &'a Sandbox,
    /// Empty, or with a slash at its end.
    folder: String,
    name: String,
    objects: Map<String, Value>,
    shown: Vec<String>,
    targets: Vec<String>,
    /// The project-level settings.
    pub settings: Value,
}

/// The ids of a target and of its product.
pub struct Made {
    pub id: String,
    pub product: String,
}

impl<'a> Handmade<'a> {
    /// A project for macOS. `path` has no extension.
    pub fn new(sandbox: &'a Sandbox, path: &str) -> Self {
        let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
        let settings = json!({ "SDKROOT": "macosx", "MACOSX_DEPLOYMENT_TARGET": "14.0", "PRODUCT_NAME": "$(TARGET_NAME)" });
        Self {
            sandbox,
            folder: folder.into(),
            name: name.into(),
            objects: Map::new(),
            shown: Vec::new(),
            targets: Vec::new(),
            settings,
        }
    }

    pub fn add(&mut self, isa: &str, mut keys: Value) -> String {
        let id = format!("{:024X}", self.objects.len() + 1);
        keys["isa"] = isa.into();
        self.objects.insert(id.clone(), keys);
        id
    }

    pub fn set(&mut self, id: &str, key: &str, value: impl Into<Value>) {
        self.objects[id][key] = value.into();
    }

    /// A file reference, without a file.
    pub fn reference(&mut self, path: &str, tree: &str) -> String {
        let id = self.add("PBXFileReference", json!({ "path": path, "sourceTree": tree }));
        self.shown.push(id.clone());
        id
    }

    pub fn file(&mut self, path: &str) -> String {
        self.sandbox.write(&format!("{}{path}", self.folder), "");
        self.reference(path, "<group>")
    }

    /// `entry` has the further keys of each build file.
    pub fn phase(&mut self, kind: &str, references: &[&str], entry: Value) -> String {
        let mut files = Vec::new();
        for reference in references {
            let mut keys = entry.clone();
            keys["fileRef"] = (*reference).into();
            files.push(self.add("PBXBuildFile", keys));
        }
        self.add(&format!("PBX{kind}BuildPhase"), json!({ "files": files }))
    }

    pub fn sources(&mut self, path: &str) -> String {
        let file = self.file(path);
        self.phase("Sources", &[&file], json!({}))
    }

    pub fn link(&mut self, references: &[&str]) -> String {
        self.phase("Frameworks", references, json!({}))
    }

    /// `destination` is a `dstSubfolderSpec`.
    pub fn copy(&mut self, name: &str, destination: &str, references: &[&str], entry: Value) -> String {
        let phase = self.phase("CopyFiles", references, entry);
        self.set(&phase, "name", name);
        self.set(&phase, "dstSubfolderSpec", destination);
        phase
    }

    pub fn embed(&mut self, references: &[&str]) -> String {
        let entry = json!({ "settings": { "ATTRIBUTES": ["CodeSignOnCopy", "RemoveHeadersOnCopy"] } });
        self.copy("Embed Frameworks", "10", references, entry)
    }

    pub fn script(&mut self, name: &str) -> String {
        self.add("PBXShellScriptBuildPhase", json!({ "name": name, "shellScript": format!("echo {name}") }))
    }

    /// `kind` is the end of a product type's identifier.
    pub fn target(&mut self, name: &str, kind: &str, phases: &[String], settings: Value) -> Made {
        let extension = match kind {
            "framework" => ".framework",
            "tool" => "",
            _ if kind.starts_with("application") => ".app",
            _ => ".bundle",
        };
        let product = self.reference(&format!("{name}{extension}"), "BUILT_PRODUCTS_DIR");
        let keys = json!({
            "name": name, "buildPhases": phases, "productReference": product,
            "productType": format!("com.apple.product-type.{kind}"), "buildConfigurationList": self.configurations(&settings),
        });
        let id = self.add("PBXNativeTarget", keys);
        self.targets.push(id.clone());
        Made { id, product }
    }

    /// A target that compiles one Swift file, and does nothing else.
    pub fn plain(&mut self, name: &str, kind: &str) -> Made {
        let sources = self.sources(&format!("{name}/{name}.swift"));
        self.target(name, kind, &[sources], json!({}))
    }

    pub fn depend(&mut self, target: &Made, others: &[&Made]) {
        let all: Vec<String> =
            others.iter().map(|it| self.add("PBXTargetDependency", json!({ "target": it.id }))).collect();
        self.set(&target.id, "dependencies", all);
    }

    pub fn xcconfig(&mut self, target: &Made, path: &str) {
        let file = self.reference(path, "<group>");
        let list = self.objects[&target.id]["buildConfigurationList"].as_str().unwrap().to_owned();
        for id in self.objects[&list]["buildConfigurations"].as_array().unwrap().clone() {
            self.set(id.as_str().unwrap(), "baseConfigurationReference", file.as_str());
        }
    }

    fn configurations(&mut self, settings: &Value) -> String {
        let each = ["Debug", "Release"]
            .map(|name| self.add("XCBuildConfiguration", json!({ "name": name, "buildSettings": settings })));
        self.add(
            "XCConfigurationList",
            json!({ "buildConfigurations": each, "defaultConfigurationName": "Release" }),
        )
    }

    pub fn write(mut self) {
        let group = self.add("PBXGroup", json!({ "children": self.shown }));
        let list = self.configurations(&self.settings.clone());
        let keys = json!({ "mainGroup": group, "targets": self.targets, "buildConfigurationList": list, "knownRegions": ["en", "ja"] });
        let root = self.add("PBXProject", keys);
        let archive = json!({ "objects": self.objects, "rootObject": root });
        self.sandbox
            .write(&format!("{}{}.xcodeproj/project.pbxproj", self.folder, self.name), openstep(&archive));
    }
}

fn openstep(value: &Value) -> String {
    match value {
        Value::Object(keys) => {
            let pairs: Vec<String> =
                keys.iter().map(|(key, it)| format!("{key:?} = {};\n", openstep(it))).collect();
            format!("{{{}}}", pairs.concat())
        }
        Value::Array(items) => format!("({})", items.iter().map(openstep).collect::<Vec<_>>().join(", ")),
        other => other.to_string(),
    }
}

/// Imports and generates, and gives the run of the import.
#[track_caller]
pub fn migrate(sandbox: &Sandbox) -> Run {
    let run = sandbox.forge(&["import", "--xcode-packages"]).succeeds();
    sandbox.forge(&["generate", "--no-open"]).succeeds();
    run
}

/// The same, for a project of which nothing may change.
#[track_caller]
pub fn migrate_exactly(sandbox: &Sandbox) {
    let run = migrate(sandbox);
    assert!(!run.stderr.contains("to check by hand"), "{run}");
}
