//! `forge cache push`.

use anyhow::Result;

use crate::base::diagnostic::count;
use crate::cli::progress::size;
use crate::cli::{Global, ui};
use crate::ops::cache::{Uploaded, push};

const EXAMPLES: &str = "\
Examples:
  forge cache push                                        Upload to the remote in forge.toml
  FORGE_REMOTE_CACHE=s3://bucket/ios forge cache push     Upload to this one, from any folder
  forge cache push --force                                Also overwrite what the remote has";

/// Upload the local cache's binaries and test passes to the remote cache
///
/// That is everything in the local cache, whichever workspace it came from. To keep a workspace's
/// binaries apart, give it its own FORGE_CACHE_DIR.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Upload even what the remote has already, to replace damaged or wrong copies
    #[arg(long)]
    force: bool,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let Uploaded { url, entries, passes } = push(&global.folder()?, args.force, &ui::Terminal)?;
    let mut summary = format!("{} ({})", count(entries.uploaded, "binary"), size(entries.bytes));
    if passes.uploaded > 0 {
        summary += &format!(" and {}", count(passes.uploaded, "test pass"));
    }
    summary += &format!(" to {url}");
    if let present @ 1.. = entries.present + passes.present {
        summary += &format!(", which had {present} already");
    }
    ui::step("Pushed", summary);
    Ok(())
}
