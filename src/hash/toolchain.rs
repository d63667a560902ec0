//! Which compiler and SDKs would build the targets, as text that is the same on every such machine.

use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::process::Command;

use camino::Utf8Path;

use crate::base::digest::Digest;
use crate::base::shell::{on_path, output_of};
use crate::base::{reads, state};

const FILE_NAME: &str = "toolchain-v2";
/// Comes before the architecture, at the end of a description.
const HOST: &str = "; host ";
const NONE: &str = "none";
/// Where `xcode-select` keeps its choice, and what is used without one.
const DEVELOPER_FOLDERS: [&str; 4] = [
    "/var/db/xcode_select_link",
    "/var/select/developer_dir",
    "/Applications/Xcode.app/Contents/Developer",
    "/Library/Developer/CommandLineTools",
];
/// The files of a developer folder that an update replaces.
const DEVELOPER_FILES: [&str; 3] = [
    "../version.plist",
    "Toolchains/XcodeDefault.xctoolchain/usr/bin/swift-frontend",
    "usr/bin/swift-frontend",
];

/// Asking takes longer than all the rest of a run, so the answer is remembered with a fingerprint of
/// everything that selects a toolchain.
pub fn identify(root: &Utf8Path, writable: bool) -> String {
    if let Some(given) = std::env::var_os("FORGE_TOOLCHAIN").filter(|given| !given.is_empty()) {
        return given.to_string_lossy().into_owned();
    }
    let fingerprint = fingerprint(root);
    let saved = state::load(root, FILE_NAME)
        .and_then(|bytes| serde_json::from_slice::<(String, String)>(&bytes).ok());
    if let Some((_, toolchain)) = saved.filter(|(saved, _)| *saved == fingerprint) {
        return toolchain;
    }
    let mut questions = 0;
    let mut output = |program: &str, arguments: &[&str]| {
        on_path(program)?;
        questions += 1;
        output_of(Command::new(program).args(arguments).current_dir(root))
            .filter(|text| !text.trim().is_empty())
    };
    let through_xcrun = output("xcrun", &["swift", "--version"]);
    let xcrun_failed = through_xcrun.is_none() && on_path("xcrun").is_some();
    let Some(swift) = through_xcrun.or_else(|| output("swift", &["--version"])) else {
        return NONE.to_owned();
    };
    let xcode = output("xcodebuild", &["-version"]);
    let toolchain = describe(&swift, xcode.as_deref());
    // A tool may fail once, as when a licence is yet to be accepted, with no change to any file.
    let is_complete = !xcrun_failed && (xcode.is_some() || on_path("xcodebuild").is_none());
    if writable
        && is_complete
        && let Ok(bytes) = serde_json::to_vec(&(fingerprint, &toolchain))
    {
        state::save(root, FILE_NAME, bytes);
        reads::answers_are_remembered(questions);
    }
    toolchain
}

/// What every target depends on, and the host's architecture, which only some do. That may be empty.
pub fn split(toolchain: &str) -> (&str, &str) {
    toolchain.rsplit_once(HOST).unwrap_or((toolchain, ""))
}

/// The build number of the Xcode that a description names, such as `16C5032a`.
pub fn xcode_build(toolchain: &str) -> Option<&str> {
    let build = toolchain.split("; ").find_map(|line| line.strip_prefix("Build version "))?;
    build.starts_with(|c: char| c.is_ascii_digit()).then_some(build)
}

/// The `Target:` line names the host's system version and architecture, which differ among a team's machines.
fn describe(swift: &str, xcode: Option<&str>) -> String {
    let (mut lines, mut host) = (Vec::new(), String::new());
    for line in swift.lines().chain(xcode.unwrap_or_default().lines()).map(str::trim) {
        match line.strip_prefix("Target: ").and_then(|triple| triple.split_once('-')) {
            Some((architecture, system)) => {
                lines.push(system.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.'));
                host = format!("{HOST}{architecture}");
            }
            None if line.is_empty() => {}
            None => lines.push(line),
        }
    }
    lines.join("; ") + &host
}

fn fingerprint(root: &Utf8Path) -> String {
    let variables = ["DEVELOPER_DIR", "TOOLCHAINS", "SDKROOT", "SWIFT_VERSION"].map(std::env::var_os);
    let chosen = std::env::var_os("DEVELOPER_DIR").map(PathBuf::from);
    let chosen = chosen.into_iter().flat_map(|folder| [folder.join("Contents/Developer"), folder]);
    let mut files: Vec<PathBuf> = chosen
        .chain(DEVELOPER_FOLDERS.map(PathBuf::from))
        .flat_map(|folder| DEVELOPER_FILES.map(|file| folder.join(file)))
        .collect();
    files.extend(["xcrun", "swift", "xcodebuild"].into_iter().filter_map(on_path));
    files.extend(root.ancestors().map(|folder| folder.join(".swift-version").into()));
    // Downloaded toolchains, and swiftly's choice among them.
    let installed =
        ["Library/Developer/Toolchains", ".swiftly/config.json", ".local/share/swiftly/config.json"];
    files.extend(std::env::home_dir().into_iter().flat_map(|home| installed.map(|file| home.join(file))));
    files.push("/Library/Developer/Toolchains".into());
    let stamp = |path: &PathBuf| {
        reads::looked_at(path);
        let found = path.metadata().ok()?;
        Some((
            found.ino(),
            found.size(),
            found.mtime(),
            found.mtime_nsec(),
            found.ctime(),
            found.ctime_nsec(),
        ))
    };
    let stamps: Vec<_> = files.iter().filter_map(|path| Some((path, stamp(path)?))).collect();
    Digest::of(format!("{variables:?} {stamps:?}").as_bytes()).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hosts_system_version_is_left_out() {
        let on = |system: &str| {
            describe(&format!("Swift 6.0.3\nTarget: arm64-apple-macosx{system}\n"), Some("Xcode 16.2\n"))
        };
        assert_eq!(split(&on("15.0")), ("Swift 6.0.3; apple-macosx; Xcode 16.2", "arm64"));
        assert_eq!(on("15.0"), on("26.1"));
    }
}
