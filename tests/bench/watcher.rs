//! A running `forge generate --watch`.

use std::io::{BufRead, BufReader, Lines};
use std::process::{Child, ChildStderr, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

use crate::measure::Sample;

pub struct Watcher {
    child: Child,
    said: Lines<BufReader<ChildStderr>>,
}

impl Watcher {
    pub fn start(mut command: Command) -> Result<Self> {
        let mut child = command.stdin(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        let said = BufReader::new(child.stderr.take().context("forge has no standard error")?).lines();
        let mut watcher = Self { child, said };
        watcher.wait_for("Watching")?;
        Ok(watcher)
    }

    /// The time from a change until forge says that it has generated, and the memory that it holds afterwards.
    pub fn time_reaction(&mut self, change: impl FnOnce() -> Result<()>) -> Result<Sample> {
        let start = Instant::now();
        change()?;
        self.wait_for("Generated")?;
        let seconds = start.elapsed().as_secs_f64();
        // It tidies up after it has spoken, which must not slow the floors.
        std::thread::sleep(Duration::from_millis(300));
        let listed = Command::new("ps").args(["-o", "rss=", "-p", &self.child.id().to_string()]).output()?;
        let kibibytes: u64 = String::from_utf8(listed.stdout)?.trim().parse()?;
        Ok(Sample { seconds, peak_bytes: kibibytes * 1024, phases: Vec::new() })
    }

    fn wait_for(&mut self, word: &str) -> Result<()> {
        for line in &mut self.said {
            match line? {
                line if line.starts_with(word) => return Ok(()),
                line if line.starts_with("error") => bail!("forge said: {line}"),
                _ => {}
            }
        }
        bail!("forge has stopped watching")
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
