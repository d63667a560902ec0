//! `forge completions`

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Global, ui};

const EXAMPLES: &str = "\
Examples:
  forge completions zsh > ~/.zfunc/_forge      With ~/.zfunc in fpath
  forge completions bash > ~/.local/share/bash-completion/completions/forge
  forge completions fish > ~/.config/fish/completions/forge.fish";

/// Print a script that completes forge's commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell to write the script for
    shell: Shell,
}

pub fn run(_: &Global, args: Args) -> Result<()> {
    // Gathered first, because the generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "forge", &mut script);
    ui::data(&String::from_utf8(script)?)
}
