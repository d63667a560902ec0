use anyhow::Result;
use camino::{Utf8Path, Utf8PathBuf};

use crate::base::diagnostic::{Diagnostic, count};
use crate::base::path::FilePath;
use crate::base::write;
use crate::cli::{Global, ui};
use crate::import::{self, Source};
use crate::manifest::FILE_NAME;

const EXAMPLES: &str = "\
Examples:
  forge import                          Convert this folder's project.yml, or its only .xcodeproj
  forge import ios/Shop.xcodeproj       Write ios/forge.toml
  forge import project.yml --stdout     Print the manifest, and write nothing";

/// Convert an Xcode project or an XcodeGen spec into forge.toml
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An .xcodeproj, an XcodeGen spec, or a folder with one; forge.toml is written beside it
    #[arg(default_value = ".", hide_default_value = true, value_hint = clap::ValueHint::AnyPath)]
    source: Utf8PathBuf,
    /// Print the manifest instead of writing it
    #[arg(long)]
    stdout: bool,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    let start = global.folder()?;
    let source = Source::find(&start, &args.source)?;
    let destination = source.folder.join(FILE_NAME);
    let shown = FilePath::from_absolute(&destination, &start);
    if !args.stdout && destination.symlink_metadata().is_ok() {
        let error = Diagnostic::error(format!("{shown} already exists"));
        return Err(error.help("move it away, or pass --stdout to print the new one").into());
    }
    let imported = import::import(&source)?;
    if args.stdout {
        ui::data(&imported.manifest)?;
    } else {
        create(&destination, &imported.manifest)?;
    }
    if !imported.notes.is_empty() {
        ui::report(&Diagnostic::warning(format!(
            "{} to check by hand",
            count(imported.notes.len(), "thing")
        )));
        imported.notes.iter().for_each(|note| ui::say(format_args!("  - {note}")));
    }
    ui::report_all(&imported.problems)?;
    if !args.stdout {
        ui::step(
            "Imported",
            format_args!("{} from {} into {shown}", count(imported.targets, "target"), source.name),
        );
        ui::say("Read it over, then run `forge generate` in its folder.");
    }
    Ok(())
}

/// Makes a file appear whole, and never in place of another.
pub(super) fn create(path: &Utf8Path, text: &str) -> Result<(), Diagnostic> {
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    folder.and_then(|()| write::create(path, text.as_bytes())).map_err(|error| write::failure(path, &error))
}
