//! `forge install`: the one command that runs SwiftPM.

use crate::base::diagnostic::count;
use crate::cli::{Global, ui};
use crate::ops;

const EXAMPLES: &str = "\
Examples:
  forge install                                Fetch the versions that Package.resolved pins
  forge install --update                       Move to the newest versions that Package.swift allows
  forge install -- --force-resolved-versions   Fail if Package.resolved is out of date, as CI should";

/// Resolve the packages in Package.swift and record their manifests
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Ignore the pins and take the newest versions allowed
    #[arg(long)]
    update: bool,
    /// Options for `swift package`
    #[arg(last = true, value_name = "SWIFTPM-OPTIONS")]
    options: Vec<String>,
}

pub fn run(global: &Global, args: Args) -> anyhow::Result<()> {
    let packages = ops::install::install(&global.root()?, args.update, &args.options, &ui::Terminal)?;
    ui::step("Installed", count(packages.len(), "package"));
    for (identity, version) in packages {
        ui::say(format_args!("  {identity} {version}"));
    }
    Ok(())
}
