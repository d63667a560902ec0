//! `forge clean`.

use anyhow::Result;

use super::{Global, ui};
use crate::ops::clean::{Options, clean};

const EXAMPLES: &str = "\
Examples:
  forge clean                 Remove all of these
  forge clean manifests       Have Tuist evaluate its manifests again in the next run
  forge clean dependencies    Remove the fetched packages

Binaries and test passes are in the local cache, which all workspaces share.";

/// Remove fetched packages, cached binaries, test passes and remembered manifests
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What to remove [default: all]
    #[arg(value_enum, value_name = "CATEGORY")]
    categories: Vec<Category>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Category {
    Dependencies,
    Binaries,
    #[value(alias = "selectiveTests")]
    SelectiveTests,
    #[value(aliases = ["plugins", "projectDescriptionHelpers"])]
    Manifests,
    /// Tuist's, of which forge keeps nothing.
    #[value(hide = true, aliases = ["editProjects", "generatedAutomationProjects"])]
    Runs,
}

pub fn run(global: &Global, Args { categories }: Args) -> Result<()> {
    let has = |category| categories.is_empty() || categories.contains(&category);
    let options = Options {
        dependencies: has(Category::Dependencies),
        binaries: has(Category::Binaries),
        passes: has(Category::SelectiveTests),
        manifests: has(Category::Manifests),
    };
    let removed = clean(&global.folder()?, options, &ui::Terminal)?;
    ui::step("Removed", if removed.is_empty() { "nothing".to_owned() } else { removed.join(", ") });
    Ok(())
}
