//! The wall time and peak memory of whole processes.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};

/// The first argument with which this program runs [`launch`].
pub const LAUNCH: &str = "--launch";

/// One run, or the summary of several.
#[derive(Clone, Default)]
pub struct Sample {
    pub seconds: f64,
    pub peak_bytes: u64,
    /// forge's own account of its time, if it was asked.
    pub phases: Vec<(String, f64)>,
}

/// Prepares, times and checks one run.
pub type Job<'a> = &'a mut dyn FnMut() -> Result<Sample>;

/// Runs the jobs in turn, so that a drift in the machine's speed reaches them all.
/// The first round fills the page cache and is not counted.
pub fn interleave<const N: usize>(runs: u32, mut jobs: [Job; N]) -> Result<[Sample; N]> {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..=runs {
        for (job, samples) in jobs.iter_mut().zip(&mut samples) {
            samples.push(job()?);
        }
    }
    Ok(samples.map(|samples| summarize(&samples[1..])))
}

/// The median of each time, and the highest peak.
pub fn summarize(samples: &[Sample]) -> Sample {
    let phase = |name: &String| {
        let time = |sample: &Sample| {
            sample.phases.iter().filter(|(other, _)| other == name).map(|(_, seconds)| seconds).sum()
        };
        (name.clone(), median(samples.iter().map(time)))
    };
    Sample {
        seconds: median(samples.iter().map(|sample| sample.seconds)),
        peak_bytes: samples.iter().map(|sample| sample.peak_bytes).max().unwrap_or_default(),
        phases: samples[0].phases.iter().map(|(name, _)| phase(name)).collect(),
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

/// Times a command, which must succeed, and returns its standard output too.
pub fn capture(command: &Command) -> Result<(Sample, String)> {
    let stdout = tempfile::tempfile()?;
    let sample = time(command, stdout.try_clone()?.into())?;
    Ok((sample, read_back(stdout)?))
}

/// A child's peak memory starts from its parent's, so a fresh, small copy of this program starts
/// the command. Output goes to files, since a pipe would make the command wait for its reader.
pub fn time(command: &Command, stdout: Stdio) -> Result<Sample> {
    let (report, stderr) = (tempfile::NamedTempFile::new()?, tempfile::tempfile()?);
    let mut launcher = Command::new(std::env::current_exe()?);
    launcher.arg(LAUNCH).arg(report.path()).arg(command.get_program()).args(command.get_args());
    if let Some(folder) = command.get_current_dir() {
        launcher.current_dir(folder);
    }
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => launcher.env(name, value),
            None => launcher.env_remove(name),
        };
    }
    if !launcher.stdin(Stdio::null()).stdout(stdout).stderr(stderr.try_clone()?).status()?.success() {
        bail!("{command:?} failed:\n{}", read_back(stderr)?.trim_end());
    }
    let (seconds, peak_bytes) = serde_json::from_slice(&fs::read(&report)?)?;
    Ok(Sample { seconds, peak_bytes, phases: Vec::new() })
}

/// Takes the path of a report and a command; runs the command, and writes its time and peak there.
pub fn launch(arguments: &[OsString]) -> Result<()> {
    let [report, program, arguments @ ..] = arguments else { bail!("{LAUNCH} takes a file and a command") };
    let start = Instant::now();
    let child = Command::new(program).args(arguments).spawn();
    let (status, peak_bytes) =
        wait(child.with_context(|| format!("cannot start {}", program.display()))?.id())?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(status.success(), "it ended with {status}");
    Ok(fs::write(report, serde_json::to_vec(&(seconds, peak_bytes))?)?)
}

fn wait(child: u32) -> io::Result<(ExitStatus, u64)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is a value.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live values of the types that `wait4` writes.
    if unsafe { libc::wait4(child.cast_signed(), &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as u64 * unit))
}

fn read_back(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
