//! XcodeGen on the same workspace.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::measure::{self, Sample};
use crate::sources::PEER_PROJECT;
use crate::workspace::{self, Workspace};

pub struct Peer<'a> {
    pub executable: &'a Path,
    pub workspace: &'a Workspace,
    pub runs: u32,
}

impl Peer<'_> {
    pub fn first(&self) -> Result<Sample> {
        let project = self.workspace.root.join(format!("{PEER_PROJECT}.xcodeproj"));
        self.repeat(|| {
            workspace::remove(&project)?;
            let (sample, _) = measure::capture(&self.command())?;
            ensure!(project.join("project.pbxproj").is_file(), "the peer wrote no project");
            Ok(sample)
        })
    }

    pub fn unchanged(&self) -> Result<Sample> {
        let folder = tempfile::tempdir()?;
        let mut command = self.command();
        command.args(["--use-cache", "--cache-path"]).arg(folder.path().join("cache"));
        measure::capture(&command)?;
        self.repeat(|| {
            let (sample, output) = measure::capture(&command)?;
            ensure!(output.contains("has not changed"), "the peer did not use its cache:\n{output}");
            Ok(sample)
        })
    }

    fn command(&self) -> Command {
        let mut command = Command::new(self.executable);
        command.arg("generate").current_dir(&self.workspace.root);
        command
    }

    /// A run takes minutes, so none is thrown away; forge's runs have filled the page cache.
    fn repeat(&self, run: impl Fn() -> Result<Sample>) -> Result<Sample> {
        crate::progress(format_args!("  running {}", self.executable.display()));
        Ok(measure::summarize(&(0..self.runs).map(|_| run()).collect::<Result<Vec<_>>>()?))
    }
}
