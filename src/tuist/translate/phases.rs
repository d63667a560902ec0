//! Scripts and copy phases.

use serde_json::Value;

use super::Translator;
use super::selection::{Glob, List};
use super::target::condition;
use crate::base::shell::on_path;
use crate::graph::quote_word;
use crate::manifest::Keys;
use crate::tuist::json::{self, Json};

/// Where tools usually are. Xcode's own `PATH` has none of them.
const TOOL_FOLDERS: [&str; 3] = ["/opt/homebrew/bin", "/usr/local/bin", "$HOME/.local/share/mise/shims"];

impl Translator<'_> {
    pub(super) fn phases(&mut self, target: &Value) -> Keys {
        let mut hashed = Vec::new();
        let scripts: Vec<Keys> =
            target["scripts"].items().iter().filter_map(|it| self.script(it, &mut hashed)).collect();
        let copies: Vec<Keys> =
            target["copyFiles"].items().iter().flat_map(|it| self.copy_files(it)).collect();
        Keys::default().list("scripts", scripts).list("copy-files", copies).list("hash-inputs", hashed)
    }

    /// `hashed` gets a script's file if the keys do not name it.
    fn script(&mut self, script: &Value, hashed: &mut Vec<Keys>) -> Option<Keys> {
        let (case, values) = script["script"].case();
        let with_arguments =
            |command: String| [vec![command.as_str()], values["args"].texts()].concat().join(" ");
        let body = match case {
            "embedded" => Keys::of("script", values["_0"].text()),
            "tool" => Keys::of("script", with_arguments(tool_command(values["path"].text()))),
            "scriptPath" if values["args"].items().is_empty() => {
                Keys::default().maybe("script-path", self.spelled(&values["path"]))
            }
            "scriptPath" => {
                let path = self.path(&values["path"]);
                hashed.push(Keys::of("file", self.spell(&path)));
                let start = if path.is_absolute() { "" } else { "\"$SRCROOT\"/" };
                let relative = path.relative_to(&self.output, self.scan.root());
                Keys::of("script", with_arguments(format!("{start}{}", shlex::try_quote(&relative).ok()?)))
            }
            _ => return None,
        };
        let mut inputs: Vec<toml::Value> = Vec::new();
        for input in script["inputPaths"].items() {
            let path = input.get("glob").unwrap_or(input);
            let typed = json::path_text(path);
            if typed.contains('*') && !typed.contains('$') {
                let globs = vec![self.glob(path, &input["excluding"], Keys::default())];
                inputs.extend(self.select(List::Anything, globs, &|_| false).entries);
            } else {
                inputs.push(self.script_path(path).into());
            }
        }
        let outputs = script["outputPaths"].items().iter().map(|it| self.script_path(it));
        // A list that is not there yet may be another script's output.
        let lists = |key: &str| -> Vec<String> {
            let spelled = |list: &Value| match self.script_path(list) {
                text if text.starts_with('$') || self.exists(&self.path(list)) => text,
                _ => self.setting_path(&self.path(list)),
            };
            script[key].items().iter().map(spelled).collect()
        };
        let dependency_file = script.get("dependencyFile").filter(|it| !it.is_null());
        let keys = Keys::default()
            .maybe("name", script["name"].given())
            .maybe("when", (script["order"].case().0 == "pre").then_some("pre"))
            .and(body)
            .maybe("shell", script["shellPath"].given().filter(|shell| *shell != "/bin/sh"))
            .list("inputs", inputs)
            .list("outputs", outputs)
            .list("input-file-lists", lists("inputFileListPaths"))
            .list("output-file-lists", lists("outputFileListPaths"))
            .maybe("dependency-file", dependency_file.map(|it| self.script_path(it)))
            .flag("install-only", script["runForInstallBuildsOnly"].is_true())
            .flag("always-run", script["basedOnDependencyAnalysis"] == false)
            .off_if(
                "show-environment",
                self.dump.json["options"]["disableShowEnvironmentVarsInScriptPhases"].is_true(),
            );
        Some(keys)
    }

    /// Tuist signs file by file and forge phase by phase, so this may give two.
    fn copy_files(&mut self, phase: &Value) -> Vec<Keys> {
        let destination = match phase["destination"].case().0 {
            "absolutePath" => "absolute",
            "productsDirectory" => "products",
            "javaResources" => "java-resources",
            "sharedFrameworks" => "shared-frameworks",
            "sharedSupport" => "shared-support",
            same @ ("wrapper" | "executables" | "resources" | "frameworks" | "plugins") => same,
            other => {
                self.not_converted(format_args!("a copy phase with the destination '{other}'"));
                return Vec::new();
            }
        };
        let mut phases = Vec::new();
        for signs in [false, true] {
            let (mut globs, mut folders, mut products): (Vec<Glob>, _, _) = Default::default();
            for (case, file) in phase["files"].items().iter().map(Json::case) {
                let Some(platforms) = condition(&file["condition"]) else { continue };
                match case {
                    _ if file["codeSignOnCopy"].is_true() != signs => {}
                    "glob" => globs.push(self.glob(&file["pattern"], &Value::Null, platforms)),
                    "folderReference" => {
                        Vec::extend(&mut folders, self.folder_reference(&file["path"], platforms))
                    }
                    "buildProduct" => {
                        let product = self.needed(&self.dump.folder, file["name"].text());
                        Vec::extend(&mut products, product.map(|it| it.name.as_str()));
                    }
                    _ => {}
                }
            }
            let mut files = self.select(List::Anything, globs, &|_| false).entries;
            files.append(&mut folders);
            if !files.is_empty() || !products.is_empty() {
                let keys = Keys::default()
                    .maybe("name", phase["name"].given())
                    .with("destination", destination)
                    .maybe("subpath", phase["subpath"].given());
                phases.push(keys.list("files", files).list("products", products).flag("code-sign", signs));
            }
        }
        phases
    }
}

/// Tuist writes the path at which it finds the tool. That would give each machine hashes of its own, so the
/// script looks in the usual folders, and names this machine's only if it is none of them.
fn tool_command(tool: &str) -> String {
    if tool.contains('/') {
        return quote_word(tool);
    }
    let mut folders = TOOL_FOLDERS.join(":");
    let found = on_path(tool).and_then(|path| Some(path.parent()?.to_str()?.to_owned()));
    let is_usual = |folder: &String| {
        ["/bin", "/usr/bin"].iter().chain(&TOOL_FOLDERS).any(|it| it == folder)
            || folder.contains("/.local/share/mise/")
    };
    if let Some(folder) = found.filter(|folder| !is_usual(folder) && !folder.contains(['"', '$', '`', '\\']))
    {
        folders = format!("{folder}:{folders}");
    }
    format!("PATH=\"{folders}:$PATH\" {}", quote_word(tool))
}
