//! A workspace and a cache of their own for each test.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use tempfile::TempDir;
use walkdir::WalkDir;

use super::Run;

pub struct Sandbox {
    _cleanup: TempDir,
    /// Holds the workspace, the cache and anything else the test needs.
    pub home: PathBuf,
    /// The workspace. Its name has the characters that break globs and unquoted paths.
    pub root: PathBuf,
    pub cache: PathBuf,
}

impl Sandbox {
    pub fn empty() -> Self {
        let cleanup = TempDir::new().unwrap();
        let home = cleanup.path().canonicalize().unwrap();
        let root = home.join("[Client] My App");
        fs::create_dir(&root).unwrap();
        Self { _cleanup: cleanup, cache: home.join("cache store"), home, root }
    }

    /// A workspace with this `forge.toml` and these files, each holding a comment with its name.
    pub fn new(manifest: &str, files: &[&str]) -> Self {
        let sandbox = Self::empty();
        sandbox.write("forge.toml", manifest);
        for file in files {
            sandbox.write(file, format!("// {file}\n"));
        }
        sandbox
    }

    /// A copy of `fixtures/<name>`, without anything generated in it.
    pub fn fixture(name: &str) -> Self {
        let sandbox = Self::empty();
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name);
        let generated = |name: &str| {
            matches!(name, ".forge" | ".build" | "build" | "Derived")
                || name.ends_with(".xcodeproj")
                || name.ends_with(".xcworkspace")
        };
        let walk = WalkDir::new(&source).min_depth(1).into_iter();
        for entry in walk.filter_entry(|entry| !generated(&entry.file_name().to_string_lossy())) {
            let entry = entry.unwrap();
            let copy = sandbox.root.join(entry.path().strip_prefix(&source).unwrap());
            if entry.path_is_symlink() {
                symlink(fs::read_link(entry.path()).unwrap(), copy).unwrap();
            } else if entry.file_type().is_dir() {
                fs::create_dir(copy).unwrap();
            } else {
                fs::copy(entry.path(), copy).unwrap();
            }
        }
        sandbox
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.root.join(relative)
    }

    /// Like [`Self::path`], with the folders above it created.
    fn place(&self, relative: &str) -> PathBuf {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    pub fn write(&self, relative: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.place(relative), contents).unwrap();
    }

    pub fn write_executable(&self, relative: &str, contents: &str) {
        self.write(relative, contents);
        fs::set_permissions(self.path(relative), fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn symlink(&self, relative: &str, target: &str) {
        symlink(target, self.place(relative)).unwrap();
    }

    #[track_caller]
    pub fn read(&self, relative: &str) -> String {
        fs::read_to_string(self.path(relative)).unwrap_or_else(|error| panic!("{relative}: {error}"))
    }

    pub fn exists(&self, relative: &str) -> bool {
        self.path(relative).symlink_metadata().is_ok()
    }

    pub fn append(&self, relative: &str, text: &str) {
        self.write(relative, self.read(relative) + text);
    }

    /// Replaces the first `from` in a file, which must have one.
    #[track_caller]
    pub fn edit(&self, relative: &str, from: &str, to: &str) {
        let text = self.read(relative);
        assert!(text.contains(from), "{relative} lacks {from:?}");
        self.write(relative, text.replacen(from, to, 1));
    }

    /// Moves the checkout to another folder of the sandbox.
    pub fn move_to(&mut self, relative: &str) {
        let destination = self.home.join(relative);
        fs::create_dir_all(destination.parent().unwrap()).unwrap();
        fs::rename(&self.root, &destination).unwrap();
        self.root = destination;
    }

    /// The modification time of every file in the workspace, except forge's own state.
    pub fn modification_times(&self) -> BTreeMap<PathBuf, SystemTime> {
        let walk = WalkDir::new(&self.root).into_iter().filter_entry(|entry| entry.file_name() != ".forge");
        walk.map(Result::unwrap)
            .filter(|entry| !entry.file_type().is_dir())
            .map(|entry| (entry.path().to_owned(), entry.metadata().unwrap().modified().unwrap()))
            .collect()
    }

    /// `forge`, cut off from the user's cache, remote, keys, proxy and toolchain.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_forge"));
        for (name, _) in std::env::vars_os() {
            let upper = name.to_string_lossy().to_uppercase();
            let prefixes = ["FORGE_CACHE", "FORGE_REMOTE", "AWS_", "CLICOLOR"];
            if prefixes.iter().any(|prefix| upper.starts_with(prefix)) || upper.ends_with("_PROXY") {
                command.env_remove(name);
            }
        }
        for variable in ["AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE"] {
            command.env(variable, self.home.join(variable));
        }
        command.args(arguments).current_dir(&self.root).env("GIT_ALLOW_PROTOCOL", "file");
        command.env("FORGE_CACHE_DIR", &self.cache).env("FORGE_TOOLCHAIN", "test toolchain");
        command
    }

    pub fn forge(&self, arguments: &[&str]) -> Run {
        self.run(&mut self.command(arguments))
    }

    /// Runs a command, and masks the sandbox's paths and any durations in what it prints.
    pub fn run(&self, command: &mut Command) -> Run {
        let run = Run::of(command);
        Run { stdout: self.mask(&run.stdout), stderr: mask_durations(&self.mask(&run.stderr)), ..run }
    }

    pub fn mask(&self, text: &str) -> String {
        [(&self.root, "[ROOT]"), (&self.cache, "[CACHE]"), (&self.home, "[HOME]")]
            .iter()
            .fold(text.to_owned(), |text, (path, mask)| text.replace(path.to_str().unwrap(), mask))
    }
}

/// Turns words such as `12ms` and `1.5s` into `[TIME]`.
fn mask_durations(text: &str) -> String {
    let mask = |word: &str| {
        let bare = word.trim_end_matches([' ', '\n', ',', ')']);
        let number = bare.strip_suffix("ms").or(bare.strip_suffix('s'));
        match number.map(str::parse::<f64>) {
            Some(Ok(_)) => word.replacen(bare, "[TIME]", 1),
            _ => word.to_owned(),
        }
    };
    text.split_inclusive([' ', '\n']).map(mask).collect()
}
