//! How forge finds and starts programs, and the manifest's scripts.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use camino::Utf8Path;

use super::log::{Logged, OrLog};
use super::xcode_variables;

/// The shell, folder and variables that a foreign build's script has in Xcode too.
pub fn command(script: &str, source_root: &Utf8Path, configuration: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", script]).current_dir(source_root).stdin(Stdio::null());
    xcode_variables::unset(&mut command);
    command.env("SRCROOT", source_root).env("CONFIGURATION", configuration);
    // The `AWS_*` keys stay: the script may have a cache of its own.
    command.env_remove("FORGE_REMOTE_PASSWORD").env_remove("FORGE_REMOTE_TOKEN");
    command
}

/// What a command printed, if it ran and succeeded.
pub fn output_of(command: &mut Command) -> Option<String> {
    let output = command.stdin(Stdio::null()).logged().output().or_log("run it")?;
    if !output.status.success() {
        tracing::debug!("it failed ({}): {}", output.status, String::from_utf8_lossy(&output.stderr).trim());
        return None;
    }
    Some(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub fn on_path(program: &str) -> Option<PathBuf> {
    let is_program = |path: &Path| {
        super::reads::looked_at(path);
        path.metadata().is_ok_and(|found| found.is_file() && found.permissions().mode() & 0o111 != 0)
    };
    std::env::split_paths(&std::env::var_os("PATH")?)
        .map(|folder| folder.join(program))
        .find(|path| is_program(path))
}
