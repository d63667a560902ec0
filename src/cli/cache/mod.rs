//! `forge cache` and its subcommands.

mod prune;
mod push;
mod status;
mod store;
mod verify;
mod warm;

use anyhow::Result;
use clap::Subcommand;
use clap::error::ErrorKind;

use super::workspace::Workspace;
use super::{Global, ui};
use crate::base::diagnostic::Diagnostic;
use crate::cache::remote::Remote;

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
    if args.command.is_some() && args.warm != warm::Args::default() {
        let message = "options and targets go after the subcommand, as in `forge cache warm -c Release`\n";
        clap::Error::raw(ErrorKind::ArgumentConflict, message).exit();
    }
    match args.command.unwrap_or(Command::Warm(args.warm)) {
        Command::Warm(args) => warm::run(global, args),
        Command::Store(args) => store::run(global, args),
        Command::Status(args) => status::run(global, args),
        Command::Push(args) => push::run(global, args),
        Command::Prune(args) => prune::run(global, args),
        Command::Verify(args) => verify::run(global, args),
    }
}

/// The remote, if the manifest says that results are to be uploaded.
pub fn remote_to_push_to<'a>(workspace: &Workspace, remote: Option<&'a Remote>) -> Option<&'a Remote> {
    workspace.cache_spec()?.remote.as_ref()?.push.filter(|&push| push)?;
    if remote.is_none() {
        let warning =
            Diagnostic::warning("nothing is uploaded: `push` is true, but there is no remote cache");
        ui::report(&warning.help("set `url` under [cache.remote], or FORGE_REMOTE_CACHE"));
    }
    remote
}
