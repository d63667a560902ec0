//! What it costs merely to look at a workspace's sources.

use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::measure::{self, Sample};
use crate::workspace::Synthetic;

/// Asking for the size makes any `find` stat each file; the type alone comes with the listing.
const STAT: &str = "App Modules -type f -size +0";
const LARGEST_BATCH: usize = 1000;

pub struct Floor(Command);

impl Floor {
    /// Floor A: a stat of each file.
    pub fn stat(synthetic: &Synthetic) -> Result<Self> {
        let mut command = Command::new("find");
        command.args(STAT.split(' '));
        Self::checked(command, synthetic)
    }

    /// Floor B: the BLAKE3 hash of each file, in two processes.
    pub fn hash(synthetic: &Synthetic) -> Result<Self> {
        let batch = synthetic.files.div_ceil(2).min(LARGEST_BATCH);
        let script =
            format!("find App Modules -type f -print0 | xargs -0 -P 2 -n {batch} b3sum --num-threads 1");
        let mut command = Command::new("sh");
        command.args(["-c", &script]);
        Self::checked(command, synthetic)
    }

    fn checked(mut command: Command, synthetic: &Synthetic) -> Result<Self> {
        command.current_dir(&synthetic.workspace.root);
        let seen = measure::capture(&command)?.1.lines().count();
        ensure!(seen == synthetic.files, "{command:?} saw {seen} files, not {}", synthetic.files);
        Ok(Self(command))
    }

    pub fn run(&self) -> Result<Sample> {
        measure::time(&self.0, Stdio::null())
    }
}
