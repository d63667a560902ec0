//! `forge cache` and its subcommands.

mod prune;
mod push;
mod status;
mod store;
mod verify;
mod warm;

use anyhow::Result;
use clap::Subcommand;

use super::Global;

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
    Store(store::Args),
    Status(status::Args),
    Push(push::Args),
    Prune(prune::Args),
    Verify(verify::Args),
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    match args.command.unwrap_or(Command::Warm(args.warm)) {
        Command::Warm(args) => warm::run(global, args),
        Command::Store(args) => store::run(global, args),
        Command::Status(args) => status::run(global, args),
        Command::Push(args) => push::run(global, args),
        Command::Prune(args) => prune::run(global, args),
        Command::Verify(args) => verify::run(global, args),
    }
}
