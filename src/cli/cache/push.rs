//! `forge cache push`.

use anyhow::Result;

use crate::base::diagnostic::{Diagnostic, count};
use crate::cache::remote::Remote;
use crate::cache::store::Store;
use crate::cli::progress::{Transfers, size};
use crate::cli::{Global, ui};

const EXAMPLES: &str = "\
Examples:
  forge cache push                                        Upload to the remote in forge.toml
  FORGE_REMOTE_CACHE=s3://bucket/ios forge cache push     Upload to this one, from any folder
  forge cache push --force                                Also overwrite what the remote has";

/// Upload the local store's entries and test results to the remote cache
///
/// That is everything in the store, whichever workspace it came from. To keep a workspace's
/// binaries apart, give it its own FORGE_CACHE_DIR.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Upload even what the remote has already, to replace damaged or wrong copies
    #[arg(long)]
    force: bool,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let remote = remote(global)?.ok_or_else(|| {
        Diagnostic::error("there is no remote cache to push to")
            .help("set `url` under [cache.remote] in forge.toml, or FORGE_REMOTE_CACHE to a URL")
    })?;
    let remote = remote.overwriting(args.force);
    let store = Store::from_environment()?;
    let keys = store.keys()?;
    let passes: Vec<_> = store.passes()?.into_iter().map(|(key, _)| key).collect();
    let entries = remote.push(&store, &keys, &Transfers::new("Pushing"))?;
    for (key, problem) in &entries.damaged {
        let name = store.name_of(key).unwrap_or_else(|| key.short());
        let warning = Diagnostic::warning(format!("left out the damaged entry for '{name}': {problem}"));
        ui::report(&warning.help("`forge cache verify --remove` deletes it"));
    }
    let passes = remote.push_passes(&passes)?;
    let mut summary = format!("{} ({})", count(entries.uploaded, "entry"), size(entries.bytes));
    if passes.uploaded > 0 {
        summary += &format!(" and {}", count(passes.uploaded, "test result"));
    }
    summary += &format!(" to {}", remote.url());
    if let present @ 1.. = entries.present + passes.present {
        summary += &format!(", which had {present} already");
    }
    ui::step("Pushed", summary);
    Ok(())
}

fn remote(global: &Global) -> Result<Option<Remote>> {
    if std::env::var_os("FORGE_REMOTE_CACHE").is_some() {
        return Ok(Remote::configured(None)?);
    }
    let (_, manifest) = crate::load::root_manifest(&global.folder()?)?;
    let url = manifest.cache.and_then(|cache| cache.value.remote?.url);
    Ok(Remote::configured(url.as_ref())?)
}
