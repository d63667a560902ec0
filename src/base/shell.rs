//! How forge starts the manifest's scripts itself.

use std::process::{Command, Stdio};

use camino::Utf8Path;

/// The shell, folder and variables that the script would have in Xcode.
pub fn command(script: &str, source_root: &Utf8Path, configuration: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", script]).current_dir(source_root).stdin(Stdio::null());
    command.env("SRCROOT", source_root).env("CONFIGURATION", configuration);
    // The `AWS_*` keys stay: the script may have a cache of its own.
    command.env_remove("FORGE_REMOTE_PASSWORD").env_remove("FORGE_REMOTE_TOKEN");
    command
}
