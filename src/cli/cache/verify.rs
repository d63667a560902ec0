//! `forge cache verify`.

use anyhow::Result;
use rayon::prelude::*;

use crate::base::diagnostic::{Diagnostic, count};
use crate::cache::store::{Lookup, Store};
use crate::cli::{Global, ui};

const EXAMPLES: &str = "\
Examples:
  forge cache verify             List the damaged entries, and exit 1 if there are any
  forge cache verify --remove    List them and delete them";

/// Check every byte of every entry in the local store
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Delete the damaged entries, and succeed once they are gone
    #[arg(long)]
    remove: bool,
}

pub fn run(_: &Global, args: Args) -> Result<()> {
    let store = Store::from_environment()?;
    let checked: Vec<_> = store.keys()?.into_par_iter().map(|key| (key, store.verify(&key))).collect();
    let intact = checked.iter().filter(|(_, lookup)| matches!(lookup, Lookup::Hit(_))).count();
    let mut damaged = 0;
    for (key, lookup) in &checked {
        let Lookup::Damaged(problem) = lookup else { continue };
        damaged += 1;
        ui::data(&format!("{} - {key}: {problem}\n", store.name_of(key).as_deref().unwrap_or("?")))?;
        if args.remove {
            store.remove_damaged(key)?;
        }
    }
    if damaged > 0 && !args.remove {
        let verb = if damaged == 1 { "is" } else { "are" };
        let message =
            format!("{damaged} of {} in {} {verb} damaged", count(intact + damaged, "entry"), store.root());
        return Err(Diagnostic::error(message)
            .help("`forge cache verify --remove` deletes what is damaged")
            .into());
    }
    if damaged > 0 {
        ui::step("Removed", count(damaged, "damaged entry"));
    }
    ui::step("Verified", format_args!("{} in {}", count(intact, "entry"), store.root()));
    Ok(())
}
