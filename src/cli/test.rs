//! `forge test`.

use anyhow::Result;

use super::selection::CacheArgs;
use super::xcodebuild::PlaceArgs;
use super::{Global, tuist, ui};
use crate::ops;
use crate::xcodebuild::Arguments;

const EXAMPLES: &str = "\
Examples:
  forge test                                Run the test targets that have not passed as they are now
  forge test --all                          Run every test target
  forge test App --device 'iPhone 16'       Those of one scheme, on this simulator
  forge test --test-targets CoreTests
  forge test -- -destination 'platform=iOS Simulator,name=iPhone 16' -quiet

The profile is all-possible unless --cache-profile or FORGE_CACHE_PROFILE names another.";

/// Generate the workspace, then run the test targets whose hash has not passed before
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Only this scheme's tests, with its configuration, arguments and default plan
    scheme: Option<String>,
    /// Only the tests of this plan
    #[arg(long, value_name = "NAME")]
    test_plan: Option<String>,
    /// Only these, each as Target, Target/Class or Target/Class/method
    #[arg(long, value_name = "TEST", num_args = 1..)]
    test_targets: Vec<String>,
    /// Leave these out
    #[arg(long, value_name = "TEST", num_args = 1..)]
    skip_test_targets: Vec<String>,
    /// Leave out the UI tests
    #[arg(long)]
    skip_ui_tests: bool,
    /// Leave out the unit tests
    #[arg(long)]
    skip_unit_tests: bool,
    #[command(flatten)]
    place: PlaceArgs,
    /// Clean before building
    #[arg(long)]
    clean: bool,
    /// Where to write the result bundle
    #[arg(long, short = 'T', value_name = "PATH")]
    result_bundle_path: Option<String>,
    /// Run a test that fails up to this many times more
    #[arg(long, value_name = "NUMBER")]
    retry_count: Option<u16>,
    /// Keep the passes from the remote cache
    #[arg(long)]
    no_upload: bool,
    /// Stop after generating
    #[arg(long)]
    generate_only: bool,
    /// Accepted for Tuist's sake; it is the default
    #[arg(long, hide = true)]
    selective_testing: bool,
    /// Refused with advice
    #[arg(long, hide = true)]
    without_building: bool,
    /// Build the test targets without running them
    #[arg(long)]
    build_only: bool,
    /// Include the test targets that have passed before
    #[arg(long, visible_alias = "no-selective-testing")]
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
    if args.without_building {
        tuist::refuse("forge always builds, which is quick after --build-only; leave out --without-building");
    }
    let mut words = Vec::new();
    words.extend(args.test_targets.iter().map(|test| format!("-only-testing:{test}")));
    words.extend(args.skip_test_targets.iter().map(|test| format!("-skip-testing:{test}")));
    if let Some(path) = &args.result_bundle_path {
        words.extend(["-resultBundlePath".to_owned(), path.clone()]);
    }
    if let Some(retries) = args.retry_count.filter(|retries| *retries > 0) {
        let runs = u32::from(retries) + 1;
        words.extend(["-retry-tests-on-failure".to_owned(), "-test-iterations".to_owned(), runs.to_string()]);
    }
    words.extend(args.place.before(&args.xcodebuild));
    let arguments = Arguments::parse(&words).unwrap_or_else(|message| tuist::refuse(&message));
    if args.place.place().is_given() && !arguments.destinations.is_empty() {
        tuist::refuse("give either -destination, or --platform, --device, --os and --rosetta");
    }
    let options = ops::test::Options {
        cache: args.cache.options(),
        arguments: &arguments,
        build_only: args.build_only,
        all: args.all,
        shard: args.shard,
        scheme: args.scheme.as_deref(),
        plan: args.test_plan.as_deref(),
        skip_ui_tests: args.skip_ui_tests,
        skip_unit_tests: args.skip_unit_tests,
        place: args.place.place(),
        clean: args.clean,
        uploads: !args.no_upload,
        generate_only: args.generate_only,
    };
    ops::test::test(&global.root()?, &options, &ui::Terminal)
}
