//! `forge build`.

use anyhow::Result;

use super::xcodebuild::PlaceArgs;
use super::{Global, ui};
use crate::ops::{self, select};

const EXAMPLES: &str = "\
Examples:
  forge build                                 Build every target that only tests depend on
  forge build App --configuration Release
  forge build App --device 'iPhone 16' -- -quiet";

/// Generate the workspace, then build a scheme with xcodebuild
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A scheme or a target
    scheme: Option<String>,
    /// Clean before building
    #[arg(long, short)]
    clean: bool,
    /// The configuration to build [default: the scheme's, cache.default-configuration, or Debug]
    #[arg(long, short = 'C', value_name = "NAME")]
    configuration: Option<String>,
    #[command(flatten)]
    place: PlaceArgs,
    /// Which targets may be binaries, as for `generate` [env: FORGE_CACHE_PROFILE]
    #[arg(long, value_name = "NAME")]
    cache_profile: Option<String>,
    /// Build everything from source
    #[arg(long)]
    no_binary_cache: bool,
    /// Accepted for Tuist's sake; the cache is on anyway
    #[arg(long, hide = true)]
    binary_cache: bool,
    /// Accepted for Tuist's sake; the workspace is generated anyway
    #[arg(long, hide = true)]
    generate: bool,
    /// Stop after generating
    #[arg(long)]
    generate_only: bool,
    /// Passed to xcodebuild
    #[arg(last = true, value_name = "XCODEBUILD-ARGS")]
    xcodebuild: Vec<String>,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let cache = select::Options {
        cache_profile: args.cache_profile.as_deref(),
        no_binary_cache: args.no_binary_cache,
        configuration: args.configuration.as_deref(),
        ..select::Options::default()
    };
    let options = ops::build::Options {
        cache,
        scheme: args.scheme.as_deref(),
        place: args.place.place(),
        clean: args.clean,
        generate_only: args.generate_only,
        arguments: &args.place.before(&args.xcodebuild),
    };
    ops::build::build(&global.root()?, &options, &ui::Terminal)
}
