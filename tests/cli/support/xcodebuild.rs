//! Building and running generated workspaces with whatever `xcodebuild` is on PATH.

use std::env::consts::OS;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Run, Sandbox};

impl Sandbox {
    /// The simulator that tests build for and run on. `FORGE_TEST_SIMULATOR` names the device.
    pub fn destination() -> String {
        format!("platform=iOS Simulator,name={}", simulator())
    }

    /// Runs `xcodebuild` on the sandbox's workspace, by default for [`Self::destination`].
    pub fn xcodebuild(&self, scheme: &str, arguments: &[&str]) -> Run {
        let mut command = Command::new("xcodebuild");
        command.arg("-workspace").arg(self.workspace()).args(["-scheme", scheme]);
        command.arg("-derivedDataPath").arg(self.derived_data());
        if !arguments.contains(&"-destination") {
            command.args(["-destination", &Self::destination()]);
        }
        self.run(command.args(arguments).arg("CODE_SIGNING_ALLOWED=NO").current_dir(&self.root))
    }

    #[track_caller]
    pub fn build(&self, scheme: &str) -> Run {
        self.xcodebuild(scheme, &["build"]).succeeds()
    }

    /// Builds for a platform as `-destination` spells it, such as `macOS` or `tvOS Simulator`.
    #[track_caller]
    pub fn build_for(&self, scheme: &str, platform: &str) -> Run {
        let generic = if platform == "macOS" { "" } else { "generic/" };
        self.xcodebuild(scheme, &["-destination", &format!("{generic}platform={platform}"), "build"])
            .succeeds()
    }

    pub fn workspace(&self) -> PathBuf {
        let mut entries = self.root.read_dir().unwrap().map(|entry| entry.unwrap().path());
        entries.find(|path| path.extension().is_some_and(|e| e == "xcworkspace")).expect("a workspace")
    }

    pub fn derived_data(&self) -> PathBuf {
        self.home.join("derived data")
    }

    /// Forgets every earlier build.
    pub fn clean(&self) {
        if self.derived_data().exists() {
            std::fs::remove_dir_all(self.derived_data()).unwrap();
        }
    }

    /// A product of a Debug build for the simulator.
    pub fn product(&self, name: &str) -> PathBuf {
        self.products("Debug-iphonesimulator").join(name)
    }

    /// A products folder, such as `Debug` for macOS or `Release-iphonesimulator`.
    pub fn products(&self, folder: &str) -> PathBuf {
        self.derived_data().join("Build/Products").join(folder)
    }

    /// Builds an iOS app whose `main` prints and returns, runs it, and gives what it printed.
    #[track_caller]
    pub fn build_and_launch(&self, app: &str) -> String {
        self.build(app);
        self.launch(app)
    }

    #[track_caller]
    pub fn launch(&self, app: &str) -> String {
        self.execute(&self.product(&format!("{app}.app")), &[])
    }

    /// Runs a tool or a bundle that was built for macOS or the iOS simulator, and gives what it printed.
    #[track_caller]
    pub fn execute(&self, product: &Path, arguments: &[&str]) -> String {
        let name = product.file_stem().unwrap();
        let mut command;
        if OS != "macos" {
            command = Command::new("launch");
            command.arg(product);
        } else if product.is_file() {
            command = Command::new(product);
        } else if product.join("Contents").exists() {
            command = Command::new(product.join("Contents/MacOS").join(name));
        } else {
            command = Command::new("xcrun");
            command.args(["simctl", "spawn", "--standalone", &simulator()]).arg(product.join(name));
        }
        self.run(command.args(arguments)).succeeds().stdout
    }

    /// Wraps a built framework or library in an xcframework, in a folder outside the workspace.
    #[track_caller]
    pub fn xcframework(&self, product: &Path, headers: Option<&Path>) -> PathBuf {
        let output =
            self.home.join("xcframeworks").join(product.file_name().unwrap()).with_extension("xcframework");
        let mut command = Command::new("xcodebuild");
        command.args(["-create-xcframework", "-allow-internal-distribution"]);
        command.arg(if product.is_dir() { "-framework" } else { "-library" }).arg(product);
        if let Some(headers) = headers {
            command.arg("-headers").arg(headers);
        }
        self.run(command.arg("-output").arg(&output)).succeeds();
        output
    }

    /// Has the toolchain load the workspace and report structural faults.
    #[track_caller]
    pub fn check_projects(&self) {
        let mut command = Command::new(if OS == "macos" { "xcodebuild" } else { "check-project" });
        if OS == "macos" {
            command.args(["-list", "-workspace"]);
        }
        self.run(command.arg(self.workspace())).succeeds();
    }
}

impl Run {
    /// The names among `targets` for which this `xcodebuild` run compiled anything.
    pub fn compiled<'a>(&self, targets: &[&'a str]) -> Vec<&'a str> {
        let compiles = |line: &&str| line.starts_with("SwiftCompile ") || line.starts_with("CompileC ");
        let names = |line: &str, name: &str| {
            line.split_once(' ').is_some_and(|(_, rest)| rest == name)
                || line.contains(&format!("(in target '{name}' "))
        };
        let lines: Vec<&str> = self.stdout.lines().filter(compiles).collect();
        targets.iter().copied().filter(|name| lines.iter().any(|line| names(line, name))).collect()
    }
}

fn simulator() -> String {
    std::env::var("FORGE_TEST_SIMULATOR").unwrap_or_else(|_| "iPhone 16".into())
}
