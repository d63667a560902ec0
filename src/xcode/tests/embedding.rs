//! The generated scripts, run by a real shell. `lipo` and `codesign` are stand-ins that log their calls.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::*;
use crate::xcode::shell;

const NAME: &str = "It's \"$x\" *.framework";

const TOOLS: &str = r#"
lipo() { if [ "$1" = -archs ]; then cat "$2"; else echo "lipo $2 $3"; fi; }
codesign() { echo "codesign $3 $4 $5"; }
"#;

struct Build {
    folder: TempDir,
}

impl Build {
    fn new() -> Self {
        Self { folder: TempDir::new().unwrap() }
    }

    fn path(&self, relative: &str) -> PathBuf {
        self.folder.path().join(relative)
    }

    fn write(&self, relative: &str, text: &str) {
        fs::create_dir_all(self.path(relative).parent().unwrap()).unwrap();
        fs::write(self.path(relative), text).unwrap();
    }

    /// Lays out a framework's contents. Its binary holds the names of its architectures.
    fn contents(&self, inside: &str, architectures: &str) {
        self.write(&format!("{NAME}/{inside}Headers/a.h"), "");
        self.write(&format!("{NAME}/{inside}{}", path(NAME).stem()), architectures);
    }

    fn copy(&self) -> PathBuf {
        self.path("out/Frameworks").join(NAME)
    }

    /// Runs the phase for an arm64 iPhone and returns the calls of the tools.
    fn embed(&self, platforms: PlatformSet, variables: &[(&str, &str)]) -> String {
        let mut command = Command::new("/bin/sh");
        command
            .arg("-c")
            .arg(TOOLS.to_owned() + &shell::embed_frameworks([platforms].into_iter()))
            .env_clear();
        command.env("PATH", std::env::var("PATH").unwrap());
        command.env("SCRIPT_INPUT_FILE_0", self.path(NAME)).env("TARGET_BUILD_DIR", self.path("out"));
        command.envs([
            ("FRAMEWORKS_FOLDER_PATH", "Frameworks"),
            ("PLATFORM_NAME", "iphoneos"),
            ("ARCHS", "arm64"),
        ]);
        let output = command.envs(variables.iter().copied()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }
}

fn names(folder: &Path) -> Vec<String> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_thin_framework_is_only_copied_without_its_headers() {
    let build = Build::new();
    build.contents("", "arm64");
    build.write(&format!("out/Frameworks/{NAME}/stale"), "");
    assert_eq!(build.embed(PlatformSet::ALL, &[]), "");
    assert_eq!(names(&build.copy()), [path(NAME).stem()]);
}

#[test]
fn a_fat_mac_framework_is_stripped_and_signed() {
    let build = Build::new();
    build.contents("Versions/A/", "x86_64 arm64 arm64e");
    symlink("A", build.path(NAME).join("Versions/Current")).unwrap();
    let signing = [("EXPANDED_CODE_SIGN_IDENTITY", "ID"), ("OTHER_CODE_SIGN_FLAGS", "--keychain 'my keys'")];
    let calls = build.embed(PlatformSet::ALL, &signing);
    assert_eq!(calls, "lipo -remove x86_64\nlipo -remove arm64e\ncodesign ID --keychain my keys\n");
    assert!(build.copy().join("Versions/Current").is_symlink());
    assert_eq!(names(&build.copy().join("Versions/A")), [path(NAME).stem()]);
}

#[test]
fn a_framework_for_another_platform_is_left_out() {
    let build = Build::new();
    build.contents("", "arm64");
    let catalyst = PlatformSet::only(Platform::MacCatalyst);
    build.embed(catalyst, &[]);
    build.embed(catalyst, &[("PLATFORM_NAME", "macosx")]);
    assert!(!build.copy().exists());
    build.embed(catalyst, &[("PLATFORM_NAME", "macosx"), ("EFFECTIVE_PLATFORM_NAME", "-maccatalyst")]);
    assert!(build.copy().exists());
}

#[test]
fn a_foreign_build_keeps_only_the_stamp_of_its_last_run() {
    let build = Build::new();
    for stamp in ["Debug.stamp", "Release.stamp"] {
        let mut command = Command::new("/bin/sh");
        command
            .args(["-c", shell::CLAIM_FOREIGN_OUTPUT])
            .env("SCRIPT_OUTPUT_FILE_0", build.path(NAME).join(stamp));
        assert!(command.status().unwrap().success());
        assert_eq!(names(&build.path(NAME)), [stamp]);
    }
}
