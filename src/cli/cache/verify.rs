//! `forge cache verify`.

use anyhow::Result;

use crate::base::diagnostic::{Diagnostic, count};
use crate::cache::store::Store;
use crate::cli::{Global, ui};
use crate::ops::cache::{Damaged, Verified, verify};

const EXAMPLES: &str = "\
Examples:
  forge cache verify             List the damaged binaries, and exit 1 if there are any
  forge cache verify --remove    List them and delete them";

/// Check every byte of every binary in the local cache
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Delete the damaged binaries, and succeed once they are gone
    #[arg(long)]
    remove: bool,
}

pub fn run(_: &Global, args: Args) -> Result<()> {
    let store = Store::from_environment()?;
    let Verified { intact, damaged } = verify(&store, args.remove)?;
    for Damaged { key, name, problem } in &damaged {
        ui::data(&format!("{} - {key}: {problem}\n", name.as_deref().unwrap_or("?")))?;
    }
    let damaged = damaged.len();
    if damaged > 0 && !args.remove {
        let verb = if damaged == 1 { "is" } else { "are" };
        let message =
            format!("{damaged} of {} in {} {verb} damaged", count(intact + damaged, "binary"), store.root());
        return Err(Diagnostic::error(message)
            .help("`forge cache verify --remove` deletes what is damaged")
            .into());
    }
    if damaged > 0 {
        ui::step("Removed", count(damaged, "damaged binary"));
    }
    ui::step("Verified", format_args!("{} in {}", count(intact, "binary"), store.root()));
    Ok(())
}
