//! `forge cache guard`.

use anyhow::Result;

use crate::base::diagnostic::count;
use crate::cli::{Global, ui};
use crate::ops::guard::{self, Build};

const EXAMPLES: &str = "\
Examples:
  forge cache guard                         Are the workspace's binaries still those of this checkout?
  forge cache guard -c Release --archive    May it be archived as it is?";

/// Check the binaries in the generated workspace, as Xcode does at the start of every build
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The configuration that is to be built [default: that of the binaries]
    #[arg(long, short, value_name = "NAME")]
    configuration: Option<String>,
    /// The build is an archive, which must not hold debug binaries
    #[arg(long)]
    archive: bool,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let build = Build { configuration: args.configuration.as_deref(), is_archive: args.archive };
    let folder = global.folder()?;
    // Xcode starts it in the root. Finding that by its manifest would take longer than the check.
    let root = if guard::is_in(&folder) { folder } else { global.root()? };
    let checked = guard::check(&root, &build, &ui::Terminal)?;
    ui::step("Checked", count(checked, "cached binary"));
    Ok(())
}
