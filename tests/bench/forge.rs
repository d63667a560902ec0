//! Runs forge, and checks from its JSON that each run did what it is said to measure.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use serde::Deserialize;

use crate::graph::Graph;
use crate::measure::{self, Sample};
use crate::workspace::{self, Workspace};
use crate::{artifact, progress};

/// forge in one workspace, with one store.
#[derive(Clone)]
pub struct Forge<'a> {
    pub executable: &'a Path,
    pub workspace: &'a Workspace,
    pub store: PathBuf,
    pub remote: Option<&'a str>,
    pub focus: Option<&'a str>,
    pub profile: &'a str,
    pub timings: bool,
}

/// What a run of `generate` must report.
#[derive(Clone, Copy, Default)]
pub struct Claim {
    pub binaries: usize,
    pub pruned: usize,
    pub downloaded: usize,
    pub writes: Writes,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Writes {
    #[default]
    Nothing,
    Something,
    Everything,
}

#[derive(Deserialize)]
pub struct Summary {
    binaries: Vec<String>,
    sources: Vec<String>,
    pruned: Vec<String>,
    downloaded: usize,
    pub written: Vec<String>,
    removed: Vec<String>,
    unchanged: usize,
    #[serde(default)]
    timings: Vec<Phase>,
}

#[derive(Deserialize)]
struct Phase {
    phase: String,
    seconds: f64,
}

#[derive(Deserialize)]
struct Hashes {
    hashes: BTreeMap<String, String>,
}

impl Forge<'_> {
    /// A run with no saved state, no outputs and nothing in the store.
    pub fn first(&self) -> Result<Sample> {
        self.workspace.clean()?;
        self.timed(Claim { writes: Writes::Everything, ..Claim::default() })
    }

    /// Brings the outputs up to date, and has forge see them once they are old enough to remember.
    pub fn prime(&self) -> Result<()> {
        self.generate()?;
        workspace::settle();
        self.generate().map(drop)
    }

    pub fn timed(&self, claim: Claim) -> Result<Sample> {
        let (sample, summary) = self.generate()?;
        let sources = self.workspace.targets - claim.binaries - claim.pruned;
        // forge may add targets of its own, such as resource bundles.
        ensure!(
            summary.sources.len() >= sources,
            "expected {sources} sources, not {}",
            summary.sources.len()
        );
        for (what, expected, found) in [
            ("binaries", claim.binaries, summary.binaries.len()),
            ("targets left out", claim.pruned, summary.pruned.len()),
            ("downloads", claim.downloaded, summary.downloaded),
        ] {
            ensure!(expected == found, "expected {expected} {what}, not {found}");
        }
        let writes = match (summary.written.len() + summary.removed.len(), summary.unchanged) {
            (0, _) => Writes::Nothing,
            (_, 0) => Writes::Everything,
            _ => Writes::Something,
        };
        ensure!(writes == claim.writes, "expected forge to write {:?}, not {writes:?}", claim.writes);
        Ok(sample)
    }

    pub fn generate(&self) -> Result<(Sample, Summary)> {
        let mut command = self.command(&["generate", "--json", "--no-open", "--cache-profile", self.profile]);
        command.args(self.focus).args(self.timings.then_some("--timings"));
        let (mut sample, output) = measure::capture(&command)?;
        let mut summary: Summary = serde_json::from_str(&output).context("cannot read forge's summary")?;
        sample.phases = summary.timings.drain(..).map(|Phase { phase, seconds }| (phase, seconds)).collect();
        Ok((sample, summary))
    }

    pub fn watch_command(&self) -> Command {
        self.command(&["generate", "--watch", "--no-open", "--cache-profile", self.profile])
    }

    pub fn hash_cache(&self) -> Result<(Sample, BTreeMap<String, String>)> {
        let (sample, output) = measure::capture(&self.command(&["hash", "cache", "--json"]))?;
        let Hashes { hashes } = serde_json::from_str(&output).context("cannot read forge's hashes")?;
        Ok((sample, hashes))
    }

    pub fn guard(&self, binaries: usize) -> Result<Sample> {
        let record = self.workspace.root.join("Derived/ForgeGuard/ForgeGuard.xcodeproj/forge-guard.json");
        let record: serde_json::Value = serde_json::from_slice(&std::fs::read(record)?)?;
        let found = record["binaries"].as_object().map_or(0, serde_json::Map::len);
        ensure!(found == binaries, "expected the guard to check {binaries} binaries, not {found}");
        Ok(measure::capture(&self.command(&["cache", "guard", "--configuration", "Debug"]))?.0)
    }

    /// Stores an xcframework for each module that is not replaced yet.
    pub fn fill_store(&self, graph: &Graph) -> Result<()> {
        let (_, Summary { binaries, .. }) = self.generate()?;
        let missing: Vec<_> =
            graph.modules().iter().filter(|module| !binaries.contains(&module.name)).collect();
        if !missing.is_empty() {
            progress(format_args!("  storing {} xcframeworks", missing.len()));
        }
        missing.par_iter().try_for_each(|module| {
            let folder = tempfile::tempdir()?;
            let mut command = self.command(&["cache", "store", &module.name]);
            command.arg(artifact::xcframework(folder.path(), module)?);
            measure::capture(&command).map(drop)
        })
    }

    pub fn push(&self) -> Result<()> {
        measure::capture(&self.command(&["cache", "push"])).map(drop)
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(self.executable);
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"FORGE_"))
        {
            command.env_remove(name);
        }
        command.args(arguments).current_dir(&self.workspace.root);
        command.env("FORGE_TOOLCHAIN", "benchmark").env("FORGE_CACHE_DIR", &self.store);
        command.envs(self.remote.map(|url| ("FORGE_REMOTE_CACHE", url))).env("NO_PROXY", "127.0.0.1");
        command
    }
}
