//! Plugins' commands as Run Script phases, with no path in them that depends on where the checkout is.

use camino::Utf8Path;

use super::super::catalog::Catalog;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::graph::{Script, ScriptBody, When};
use crate::swiftpm::plugins::{Command, Prebuild, built_tools};

const TOOLS: &str = "BUILT_PRODUCTS_DIR";

pub struct Speller {
    /// The longest first.
    folders: Vec<Folder>,
}

/// A folder, and the way to it from one that a build setting names.
struct Folder {
    absolute: String,
    setting: &'static str,
    rest: String,
}

enum Piece<'a> {
    Text(&'a str),
    Setting(&'a str),
}

impl Speller {
    pub fn new(root: &Utf8Path, catalog: &Catalog) -> Self {
        let folder = |path: &FilePath| Folder {
            absolute: path.absolute(root).into(),
            setting: "SRCROOT",
            rest: if path.as_str().is_empty() { String::new() } else { format!("/{path}") },
        };
        let tools = Folder { absolute: built_tools(root).into(), setting: TOOLS, rest: String::new() };
        let mut folders = vec![tools, folder(&FilePath::root())];
        for package in catalog.packages.iter().map(|package| &package.resolved) {
            let all = package.artifacts.values().chain([&package.folder]);
            folders.extend(all.filter(|path| path.as_str().starts_with("..")).map(folder));
        }
        folders.sort_by_key(|folder| std::cmp::Reverse(folder.absolute.len()));
        Self { folders }
    }

    fn pieces<'a>(&'a self, mut text: &'a str) -> Vec<Piece<'a>> {
        let is_in_name = |c: char| c.is_alphanumeric() || "-_.".contains(c);
        let mut pieces = Vec::new();
        loop {
            let found = text.match_indices('/').find_map(|(at, _)| {
                let fits = |it: &&Folder| {
                    text[at..].strip_prefix(&it.absolute).is_some_and(|rest| !rest.starts_with(is_in_name))
                };
                Some((at, self.folders.iter().find(fits)?))
            });
            let Some((at, folder)) = found else { break };
            pieces.extend([
                Piece::Text(&text[..at]),
                Piece::Setting(folder.setting),
                Piece::Text(&folder.rest),
            ]);
            text = &text[at + folder.absolute.len()..];
        }
        pieces.push(Piece::Text(text));
        pieces
    }

    /// In the syntax of build settings.
    pub fn setting(&self, text: &str) -> String {
        let spell = |piece| match piece {
            Piece::Text(text) => text.to_owned(),
            Piece::Setting(name) => format!("$({name})"),
        };
        self.pieces(text).into_iter().map(spell).collect()
    }

    /// As one word for the shell, in which nothing else means anything.
    fn word(&self, text: &str) -> String {
        let spell = |piece| match piece {
            Piece::Text("") => String::new(),
            Piece::Text(text) => format!("'{}'", text.replace('\'', r"'\''")),
            Piece::Setting(name) => format!("\"${name}\""),
        };
        if text.is_empty() { "''".to_owned() } else { self.pieces(text).into_iter().map(spell).collect() }
    }

    /// Prebuild commands come first, and the others after those whose outputs they read. `tools` are
    /// the names of the tools from source, any of which a command may start.
    pub fn phases(&self, commands: &[Command], folder: &str, tools: &[String]) -> Vec<Script> {
        let (mut ordered, mut waiting): (Vec<&Command>, Vec<&Command>) =
            commands.iter().partition(|command| command.prebuild.is_some());
        while !waiting.is_empty() {
            let is_ready = |command: &&Command| {
                !waiting.iter().flat_map(|other| &other.outputs).any(|output| command.inputs.contains(output))
            };
            let next = waiting.iter().position(is_ready).unwrap_or(0);
            ordered.push(waiting.remove(next));
        }
        ordered
            .iter()
            .enumerate()
            .map(|(index, command)| self.phase(index + 1, command, folder, tools))
            .collect()
    }

    fn phase(&self, number: usize, command: &Command, folder: &str, tools: &[String]) -> Script {
        let mut lines = vec!["set -e".to_owned(), format!("cd {}", self.word(folder))];
        let parents = command.outputs.iter().filter_map(|path| Some(Utf8Path::new(path).parent()?.as_str()));
        for folder in sorted(parents.chain(command.prebuild.iter().map(|it| it.folder.as_str()))) {
            lines.push(format!("mkdir -p {}", self.word(folder)));
        }
        let variables = command.environment.iter().map(|(name, value)| self.word(&format!("{name}={value}")));
        lines.extend(variables.map(|assignment| format!("export {assignment}")));
        let words = [&command.executable].into_iter().chain(&command.arguments).map(|text| self.word(text));
        lines.push(words.collect::<Vec<_>>().join(" "));

        let mut inputs: Vec<String> = command.inputs.iter().map(|path| self.setting(path)).collect();
        let mut outputs: Vec<String> = command.outputs.iter().map(|path| self.setting(path)).collect();
        let always_run = command.prebuild.is_some() || (inputs.is_empty() && outputs.is_empty());
        if let Some(prebuild) = &command.prebuild {
            lines.push(self.check_files(command, prebuild));
        } else {
            let executable =
                Some(self.setting(&command.executable)).filter(|it| it.starts_with("$(SRCROOT)"));
            inputs
                .extend(executable.into_iter().chain(tools.iter().map(|name| format!("$({TOOLS})/{name}"))));
        }
        if outputs.is_empty() && !always_run {
            // Xcode skips only a phase that has outputs.
            outputs.push(format!("$(DERIVED_FILE_DIR)/command-{number}.stamp"));
            lines.push(": > \"$SCRIPT_OUTPUT_FILE_0\"".to_owned());
        }
        let title = self.setting(command.title.as_deref().unwrap_or("run")).replace(char::is_control, " ");
        let name = format!("{number}. {}: {title}", command.plugin);
        let script = Script::new(name, When::Pre, ScriptBody::Inline(lines.join("\n") + "\n"));
        Script { inputs, outputs, always_run, show_environment: false, ..script }
    }

    /// The project lists the files that the command made when forge ran it. With others it would be wrong.
    fn check_files(&self, command: &Command, prebuild: &Prebuild) -> String {
        let names = sorted(prebuild.files.keys().map(|path| format!(".{}", &path[prebuild.folder.len()..])));
        let problem =
            format!("error: the plugin {} generates other files now; run forge generate", command.plugin);
        format!(
            "cd {}\n[ \"$(find . ! -type d ! -path '*/.*' | LC_ALL=C sort)\" = {} ] || {{ echo {}; exit 1; }}",
            self.word(&prebuild.folder),
            self.word(&names.join("\n")),
            self.word(&problem),
        )
    }
}
