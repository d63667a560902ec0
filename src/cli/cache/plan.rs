//! `forge cache plan`.

use std::fmt::Write;
use std::num::NonZeroU16;

use anyhow::Result;
use serde_json::{Value, json};

use super::warm;
use crate::base::diagnostic::{count, short_list};
use crate::cli::{Global, ui};
use crate::ops::warm::schedule::{Job, Schedule, schedule};

const EXAMPLES: &str = "\
Examples:
  forge cache plan --shards 8           Show how eight machines would warm the cache
  forge cache plan --shards 8 --json    The same for a CI system: one `forge cache warm` for each job";

/// Split what the cache lacks into waves of jobs for several machines
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub struct Args {
    /// The number of machines, and so the most jobs in a wave
    #[arg(long, value_name = "N")]
    shards: NonZeroU16,
    /// The most waves; each starts when the one before has ended
    #[arg(long, value_name = "N", default_value = "8")]
    waves: NonZeroU16,
    #[command(flatten)]
    scope: warm::Scope,
    /// Print the plan as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let (machines, waves) = (args.shards.get().into(), args.waves.get().into());
    let plan = schedule(&global.root()?, args.scope.options(), machines, waves, &ui::Terminal)?;
    if args.json {
        return ui::json(&as_json(&plan));
    }
    let mut text = String::new();
    for (index, wave) in plan.waves.iter().enumerate() {
        writeln!(text, "Wave {}", index + 1)?;
        for job in wave {
            writeln!(text, "  {}: {}", count(job.targets.len(), "target"), short_list(&job.targets))?;
        }
    }
    ui::data(&text)?;
    let targets = plan.waves.iter().flatten().map(|job| job.targets.len()).sum();
    ui::step("Planned", format_args!("{} in {}", count(targets, "target"), count(plan.waves.len(), "wave")));
    Ok(())
}

fn as_json(plan: &Schedule) -> Value {
    let job = |job: &Job| json!({ "targets": job.targets, "cost": job.cost });
    let waves: Vec<Vec<Value>> = plan.waves.iter().map(|wave| wave.iter().map(job).collect()).collect();
    json!({
        "version": 1,
        "configuration": plan.configuration,
        "waves": waves,
        "duration": plan.duration,
        "critical_path": plan.critical_path,
    })
}
