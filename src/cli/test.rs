//! `forge test`.

use anyhow::Result;
use clap::error::ErrorKind;

use super::selection::CacheArgs;
use super::{Global, ui};
use crate::ops;
use crate::xcodebuild::Arguments;

const EXAMPLES: &str = "\
Examples:
  forge test                                Run the test targets that have not passed as they are now
  forge test --all                          Run every test target
  forge test -- -only-testing:CoreTests
  forge test -- -destination 'platform=iOS Simulator,name=iPhone 16' -quiet

The profile is all-possible unless --cache-profile or FORGE_CACHE_PROFILE names another.";

/// Generate the workspace, then run the test targets whose hash has not passed before
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Build the test targets without running them
    #[arg(long)]
    build_only: bool,
    /// Include the test targets that have passed before
    #[arg(long)]
    all: bool,
    /// Run only this machine's share of the test targets: shard I of N
    #[arg(long, value_name = "I/N")]
    shard: Option<ops::test::Shard>,
    #[command(flatten)]
    cache: CacheArgs,
    /// Passed to xcodebuild
    #[arg(last = true, value_name = "XCODEBUILD-ARGS")]
    xcodebuild: Vec<String>,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let arguments = Arguments::parse(&args.xcodebuild)
        .unwrap_or_else(|message| clap::Error::raw(ErrorKind::InvalidValue, message + "\n").exit());
    let options = ops::test::Options {
        cache: args.cache.options(),
        arguments: &arguments,
        build_only: args.build_only,
        all: args.all,
        shard: args.shard,
    };
    ops::test::test(&global.root()?, &options, &ui::Terminal)
}
