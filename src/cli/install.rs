//! `forge install`.

use crate::base::diagnostic::count;
use crate::cli::{Global, ui};
use crate::ops;

const EXAMPLES: &str = "\
Examples:
  forge install                                  Fetch the versions that Package.resolved pins
  forge install --update                         Move to the newest versions allowed
  forge install --locked                         Fail if Package.resolved is out of date, as CI should
  forge install -- --replace-scm-with-registry   Pass an option to SwiftPM";

/// Resolve the Swift packages and record their manifests; other commands do so when they need to
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Ignore the pins and take the newest versions allowed [env: TUIST_INSTALL_UPDATE]
    #[arg(long, short)]
    update: bool,
    /// Options for `swift package`
    #[arg(last = true, value_name = "SWIFTPM-OPTIONS")]
    options: Vec<String>,
}

pub fn run(global: &Global, args: Args) -> anyhow::Result<()> {
    let is_on = |value: String| matches!(value.to_lowercase().as_str(), "1" | "true" | "yes");
    let update = args.update || std::env::var("TUIST_INSTALL_UPDATE").is_ok_and(is_on);
    let packages = ops::install::install(&global.root()?, update, &args.options, &ui::Terminal)?;
    ui::step("Installed", count(packages.len(), "package"));
    for (identity, version) in packages {
        ui::say(format_args!("  {identity} {version}"));
    }
    Ok(())
}
