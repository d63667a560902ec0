//! Tuist's version, without starting Tuist while nothing that chooses it has changed.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use camino::Utf8Path;

use super::dumper::{self, PROGRAM};
use crate::base::digest::Digest;
use crate::base::shell::{on_path, output_of};

const FILE_NAME: &str = "version";
/// A version manager's shim stays the same while these choose what it starts.
const PINS: [&str; 8] = [
    ".config/mise.toml",
    ".config/mise/config.toml",
    ".mise.local.toml",
    ".mise.toml",
    ".tool-versions",
    ".tuist-version",
    "mise.local.toml",
    "mise.toml",
];
const PINS_IN_HOME: [&str; 3] =
    [".config/mise/config.toml", ".local/share/mise/installs/tuist", ".tool-versions"];

/// Without a Tuist on `PATH` it is the last one seen, so that remembered dumps still serve.
pub fn identify(root: &Utf8Path) -> String {
    let saved = dumper::load_state(root, FILE_NAME).unwrap_or_default();
    let (saved_stamp, saved_version) = saved.split_once('\n').unwrap_or_default();
    let Some(stamp) = on_path(PROGRAM).map(|program| stamp(&program, root)) else {
        return saved_version.to_owned();
    };
    if stamp == saved_stamp {
        return saved_version.to_owned();
    }
    // Hints about newer releases may surround the number.
    let printed = output_of(Command::new(PROGRAM).arg("version").current_dir(root)).unwrap_or_default();
    let number = printed.lines().map(str::trim).find(|line| line.starts_with(|c: char| c.is_ascii_digit()));
    let version = number.unwrap_or(&stamp).to_owned();
    dumper::save_state(root, FILE_NAME, format!("{stamp}\n{version}"));
    version
}

fn stamp(program: &Path, root: &Utf8Path) -> String {
    let mut files: Vec<PathBuf> = vec![program.to_owned()];
    for folder in root.ancestors() {
        files.extend(PINS.iter().map(|pin| folder.join(pin).into()));
    }
    if let Some(home) = std::env::home_dir() {
        files.extend(PINS_IN_HOME.iter().map(|pin| home.join(pin)));
    }
    let mut text =
        format!("{:?}", ["MISE_TUIST_VERSION", "MISE_ENV", "ASDF_TUIST_VERSION"].map(std::env::var_os));
    for file in files {
        crate::base::reads::looked_at(&file);
        if let Ok(found) = file.metadata() {
            text += &format!("{:?}", (file, found.ino(), found.len(), found.mtime(), found.mtime_nsec()));
        }
    }
    Digest::of(text.as_bytes()).to_string()
}
