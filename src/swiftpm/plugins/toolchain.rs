//! Compiles plugins and starts them, with the `swiftc` and `swift` on PATH.

use std::fs;
use std::io::{self, Seek, Write};
use std::process::{Command, Output, Stdio};

use camino::{Utf8Path, Utf8PathBuf};
use serde_json::Value;

use super::Invocation;
use crate::base::digest::Digest;
use crate::base::log::Logged;
use crate::base::write;

/// A plugin loads its toolchain's libraries. Started by `swift`, it finds them wherever that does.
const LAUNCHER: &str = r#"#if canImport(Darwin)
import Darwin
#else
import Glibc
#endif
let arguments = CommandLine.unsafeArgv + 1
execv(arguments[0]!, arguments)
perror(arguments[0])
exit(127)
"#;

pub struct Toolchain {
    /// Where programs are kept.
    folder: Utf8PathBuf,
    /// What the compiler says about itself.
    description: String,
    /// The folder of the `PackagePlugin` library.
    library: Utf8PathBuf,
    /// What a plugin is started with, a line for each variable.
    environment: String,
}

impl Toolchain {
    pub fn find(folder: &Utf8Path) -> Result<Self, String> {
        let description = text_of(Command::new("swiftc").arg("-print-target-info"))?;
        let info: Value = serde_json::from_str(&description).unwrap_or_default();
        let resources =
            info["paths"]["runtimeResourcePath"].as_str().ok_or("`swiftc` does not say where it is")?;
        let library = Utf8Path::new(resources).join("pm/PluginAPI");
        let mut toolchain =
            Self { folder: folder.to_owned(), description, library, environment: String::new() };
        write::replace(&toolchain.launcher(), LAUNCHER.as_bytes()).map_err(|error| error.to_string())?;
        toolchain.environment = format!("\n{}", text_of(&mut toolchain.launch("/usr/bin/env".into()))?);
        Ok(toolchain)
    }

    fn launcher(&self) -> Utf8PathBuf {
        self.folder.join("launch.swift")
    }

    fn launch(&self, program: &Utf8Path) -> Command {
        let mut command = Command::new("swift");
        command.arg(self.launcher()).arg(program);
        command
    }

    /// Whether a plugin that hands this variable to a command only passes on what it was given.
    pub fn is_inherited(&self, name: &str, value: &str) -> bool {
        matches!(name, "_" | "OLDPWD" | "PWD" | "SHLVL" | "__CF_USER_TEXT_ENCODING")
            || self.environment.contains(&format!("\n{name}={value}\n"))
            || std::env::var(name).is_ok_and(|own| own == value)
    }

    /// Gives the plugin's executable, which is built only if its sources or the toolchain are new.
    pub fn compile(&self, plugin: &Invocation) -> Result<Utf8PathBuf, String> {
        let [major, minor, patch] = plugin.tools_version;
        let version = format!("{major}.{minor}.{patch}");
        let mut key = format!("{}{version}", self.description);
        for source in &plugin.sources {
            let bytes = fs::read(source).map_err(|error| format!("cannot read {source}: {error}"))?;
            key += &format!("{source} {}", Digest::of(&bytes));
        }
        let home =
            plugin.sources.first().and_then(|source| source.parent()).ok_or("it has no source files")?;
        let folder = self.folder.join("programs").join(Digest::of(home.as_str().as_bytes()).short());
        let program = folder.join(Digest::of(key.as_bytes()).to_string());
        if program.exists() {
            return Ok(program);
        }
        let failed = |error: io::Error| format!("cannot write in {folder}: {error}");
        crate::base::tree::remove_tree(&folder).and_then(|()| fs::create_dir_all(&folder)).map_err(failed)?;
        let (unfinished, library) = (folder.join("unfinished"), self.library.as_str());
        let mut command = Command::new("swiftc");
        command.args(["-parse-as-library", "-suppress-warnings", "-module-name", "ForgePlugin"]);
        command.args([
            "-swift-version",
            if major >= 6 { "6" } else { "5" },
            "-package-description-version",
            &version,
        ]);
        command.args([
            "-I",
            library,
            "-L",
            library,
            "-lPackagePlugin",
            "-Xlinker",
            "-rpath",
            "-Xlinker",
            library,
        ]);
        text_of(command.args(&plugin.sources).arg("-o").arg(&unfinished))?;
        fs::rename(unfinished, &program).map_err(failed)?;
        Ok(program)
    }

    pub fn invoke(&self, program: &Utf8Path, folder: &Utf8Path, request: &[u8]) -> io::Result<Output> {
        // From a file, the plugin can take its time to read while forge waits for its answer.
        let mut input = tempfile::tempfile()?;
        input.write_all(request)?;
        input.rewind()?;
        self.launch(program).current_dir(folder).stdin(input).logged().output()
    }
}

/// The standard output of a command that succeeds.
pub fn text_of(command: &mut Command) -> Result<String, String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command
        .stdin(Stdio::null())
        .logged()
        .output()
        .map_err(|error| format!("cannot start `{name}`: {error}"))?;
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    if output.status.success() {
        return Ok(text(&output.stdout));
    }
    let said = text(&output.stdout) + &text(&output.stderr);
    Err(format!("`{name}` failed ({})\n{said}", output.status).trim_end().to_owned())
}
