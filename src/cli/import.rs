//! `forge import`.

use anyhow::Result;
use camino::Utf8PathBuf;

use crate::base::diagnostic::{Diagnostic, count};
use crate::cli::{Global, ui};
use crate::ops::import_packages;
use crate::ops::start::{Converted, copy_pins, import};

const EXAMPLES: &str = "\
Examples:
  forge import                          Convert this folder's project.yml, its workspace or its project
  forge import ios/Shop.xcodeproj       Write ios/forge.toml
  forge import project.yml --stdout     Print the manifest, and write nothing";

/// Convert an Xcode project or workspace, an XcodeGen spec or a Tuist checkout into forge.toml
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An .xcodeproj, an .xcworkspace, an XcodeGen spec, a Tuist manifest, or a folder with one, relative to --path; forge.toml is written beside it
    #[arg(default_value = ".", hide_default_value = true, value_hint = clap::ValueHint::AnyPath)]
    source: Utf8PathBuf,
    /// Print the manifest instead of writing it; packages stay with Xcode
    #[arg(long)]
    stdout: bool,
    /// Leave the Swift packages to Xcode, and do not resolve them
    #[arg(long)]
    xcode_packages: bool,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    if let Some(checkout) = crate::ops::import_tuist::checkout(&global.folder()?, &args.source) {
        return super::tuist::import::run(&global.folder()?, &checkout, args.stdout);
    }

    let Converted { mut imported, source, destination } =
        import(&global.folder()?, &args.source, !args.stdout)?;
    let root = global.folder()?.join(destination.parent().as_str()).canonicalize_utf8()?;
    let has_converted = !args.stdout
        && !args.xcode_packages
        && import_packages::make_external(&root, &source, &mut imported.notes, &ui::Terminal)?;
    match &imported.pins {
        Some((old, new)) if args.stdout => {
            imported.notes.push(format!("project: to keep the packages' versions, copy {old} to {new}"));
        }
        Some((old, new)) if !has_converted => copy_pins(&root, old, new)?,
        _ => {}
    }
    if args.stdout {
        ui::data(&imported.manifest)?;
        for (folder, text) in &imported.members {
            ui::data(&format!("\n# {folder}/forge.toml\n\n{text}"))?;
        }
    }
    if !imported.notes.is_empty() {
        ui::report(&Diagnostic::warning(format!(
            "{} to check by hand",
            count(imported.notes.len(), "thing")
        )));
        for note in &imported.notes {
            ui::detail(format_args!("  - {note}"));
        }
    }
    if imported.problems.has_errors() && !args.stdout {
        ui::say(format_args!("Wrote {destination}, but it does not generate until this is mended:"));
    }
    ui::report_all(&imported.problems)?;
    if !args.stdout {
        ui::step(
            "Imported",
            format_args!("{} from {source} into {destination}", count(imported.targets, "target")),
        );
        ui::say("Read it over, then run `forge generate` in its folder.");
    }
    Ok(())
}
