//! `forge cache` and its subcommands.

mod guard;
mod plan;
mod prune;
mod push;
mod status;
mod store;
mod verify;
mod warm;

use anyhow::Result;
use clap::Subcommand;
use clap::error::ErrorKind;

use super::Global;
use crate::base::diagnostic::{Diagnostic, nearest};
use crate::graph::UNKNOWN_TARGET;

const EXAMPLES: &str = "\
Examples:
  forge cache                        Build and store what the cache lacks
  forge cache status                 Say what `forge generate` would take from it, and why not more
  forge cache prune --max-size 20GB";

/// Fill, inspect and share the binary cache; on its own, the same as `cache warm`
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[group(skip)]
pub struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    warm: warm::Args,
}

#[derive(Subcommand)]
enum Command {
    Warm(warm::Args),
    Plan(plan::Args),
    Store(store::Args),
    Status(status::Args),
    Push(push::Args),
    Prune(prune::Args),
    Verify(verify::Args),
    Guard(guard::Args),
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    if args.command.is_some() && args.warm != warm::Args::default() {
        let message = "options and targets go after the subcommand, as in `forge cache warm -c Release`\n";
        clap::Error::raw(ErrorKind::ArgumentConflict, message).exit();
    }
    let Some(command) = args.command else { return warm_by_default(global, args.warm) };
    match command {
        Command::Warm(args) => warm::run(global, args),
        Command::Plan(args) => plan::run(global, args),
        Command::Store(args) => store::run(global, args),
        Command::Status(args) => status::run(global, args),
        Command::Push(args) => push::run(global, args),
        Command::Prune(args) => prune::run(global, args),
        Command::Verify(args) => verify::run(global, args),
        Command::Guard(args) => guard::run(global, args),
    }
}

/// A misspelt subcommand arrives here as the name of a target.
fn warm_by_default(global: &Global, args: warm::Args) -> Result<()> {
    let first = args.scope.targets.first().cloned().unwrap_or_default();
    warm::run(global, args).map_err(|mut error| {
        let cache = Command::augment_subcommands(clap::Command::new("cache"));
        if let Some(diagnostic) = error.downcast_mut::<Diagnostic>()
            && diagnostic.code == Some(UNKNOWN_TARGET)
            && let Some(name) = nearest(&first, cache.get_subcommands().map(clap::Command::get_name))
        {
            diagnostic.help = Some(format!("did you mean `forge cache {name}`?"));
        }
        error
    })
}
