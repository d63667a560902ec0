//! `forge cache store`.

use anyhow::Result;
use camino::Utf8PathBuf;

use crate::cli::{Global, ui};
use crate::ops::cache::{Stored, store};

const EXAMPLES: &str = "\
Examples:
  forge cache store Core build/Core.xcframework
  forge cache store Pricing build/libPricing.a --configuration Release

forge takes your word that the binary was built from the target as it is now.";

/// Store a binary built elsewhere under the target's current hash
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A target or foreign build
    target: String,
    /// An xcframework, framework, library, bundle or macro executable
    #[arg(value_name = "PATH")]
    artifact: Utf8PathBuf,
    /// The configuration it was built for [default: cache.default-configuration, or Debug]
    #[arg(long, short, value_name = "NAME")]
    configuration: Option<String>,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let Stored { key, configuration } =
        store(&global.root()?, &args.target, &args.artifact, args.configuration.as_deref(), &ui::Terminal)?;
    ui::step("Stored", format_args!("{} as {} for {configuration}", args.target, key.short()));
    Ok(())
}
