//! `forge cache warm`.

use anyhow::Result;

use crate::cli::{Global, hash, tuist, ui};
use crate::ops;
use crate::ops::select::Options;

const EXAMPLES: &str = "\
Examples:
  forge cache warm                                  Build all that can be cached and is not
  forge cache warm Checkout tag:stable              Only these, and what they depend on
  forge cache warm --cache-profile only-external    Only packages and foreign builds
  forge cache warm --configuration Release";

/// Build and store what the cache lacks
#[derive(clap::Args, Default, PartialEq)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    pub(super) scope: Scope,
    /// Build nothing, and print what `forge hash cache` does
    #[arg(long)]
    print_hashes: bool,
    /// Refused with advice
    #[arg(long, hide = true)]
    generate_only: bool,
}

#[derive(clap::Args, Default, PartialEq)]
pub struct Scope {
    /// Warm only these targets and what they depend on
    #[arg(value_name = "TARGET|tag:NAME")]
    pub(super) targets: Vec<String>,
    /// Which targets to warm: only-external, all-possible, or a custom profile [default: all-possible]
    #[arg(long, value_name = "NAME")]
    cache_profile: Option<String>,
    /// The configuration to build [default: cache.default-configuration, or Debug]
    #[arg(long, short, value_name = "NAME")]
    configuration: Option<String>,
    /// The same as `--cache-profile only-external`
    #[arg(long, conflicts_with = "cache_profile")]
    external_only: bool,
}

impl Scope {
    pub(super) fn options(&self) -> Options<'_> {
        Options {
            focus: &self.targets,
            cache_profile: self.cache_profile.as_deref().or(self.external_only.then_some("only-external")),
            no_binary_cache: false,
            configuration: self.configuration.as_deref(),
        }
    }
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    if args.generate_only {
        tuist::refuse(
            "forge generates what it warms from by itself; `forge cache status` says what is missing",
        );
    }
    // Tuist once had this as a subcommand.
    if args.print_hashes || args.scope.targets == ["print-hashes"] {
        return hash::print_cache_hashes(global, args.scope.configuration);
    }
    ops::warm::warm(&global.root()?, args.scope.options(), &ui::Terminal)
}
