//! `forge generate --watch`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::support::Sandbox;

const MANIFEST: &str = r#"
[workspace]
name = "W"

[defaults]
platforms = { macos = "14.0" }
bundle-id = "com.example.{name}"
sources = ["{name}/**"]

[targets]
App = { product = "app", dependencies = ["Core"] }
Core = { product = "static-framework" }
"#;
const PBXPROJ: &str = "W.xcodeproj/project.pbxproj";
/// Only so that a fault ends the test.
const PATIENCE: Duration = Duration::from_secs(120);

struct Watcher {
    child: Child,
    lines: Receiver<String>,
}

impl Watcher {
    fn start(sandbox: &Sandbox) -> Self {
        let mut command = sandbox.faked(&["generate", "--watch", "--cache-profile", "all-possible"]);
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let (sender, lines) = mpsc::channel();
        let output = BufReader::new(child.stderr.take().unwrap());
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        let watcher = Self { child, lines };
        watcher.wait_for("Watching");
        watcher
    }

    #[track_caller]
    fn wait_for(&self, text: &str) {
        while !self.lines.recv_timeout(PATIENCE).expect(text).contains(text) {}
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

fn workspace() -> Sandbox {
    Sandbox::new(MANIFEST, &["App/a.swift", "Core/c.swift"]).with_fake_xcode()
}

#[test]
fn a_new_file_appears_and_an_edited_binary_turns_to_source() {
    let sandbox = workspace();
    sandbox.hooked(&["cache", "warm"], "").succeeds();
    let watcher = Watcher::start(&sandbox);
    sandbox.write("App/New/Screen.swift", "");
    while !sandbox.read(PBXPROJ).contains("Screen.swift") {
        watcher.wait_for("Generated");
    }
    assert!(sandbox.read(PBXPROJ).contains("Core.xcframework"));
    sandbox.append("Core/c.swift", "// edited\n");
    watcher.wait_for("0 binaries");
    assert!(!sandbox.read(PBXPROJ).contains("Core.xcframework"));
}

#[test]
fn it_outlives_a_broken_manifest_and_lets_other_commands_run() {
    let sandbox = workspace();
    let watcher = Watcher::start(&sandbox);
    sandbox.append("forge.toml", "Broken = [");
    watcher.wait_for("invalid TOML");
    sandbox.write("Added/a.swift", "");
    sandbox.edit("forge.toml", "Broken = [", "Added = { product = \"framework\" }\n");
    watcher.wait_for("3 from source");
    sandbox.hooked(&["generate", "--cache-profile", "all-possible"], "").succeeds().says("0 written");
}
