use std::io::Write;

use anyhow::{Context, Result};
use camino::Utf8Path;

use super::import::create;
use crate::base::diagnostic::Diagnostic;
use crate::base::text;
use crate::cli::{Global, ui};
use crate::graph::Platform;
use crate::import::{Source, starter};
use crate::load;
use crate::manifest::FILE_NAME;

const EXAMPLES: &str = "\
Examples:
  forge init                            An iOS app, named after this folder
  forge init Shop --platform macos      A Mac app named Shop
  forge init --path shop                The same as the first, in a new folder";

/// Start a workspace with a small app, a framework and its tests
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The app's name [default: from the folder's]
    #[arg(value_parser = |name: &str| starter::check_name(name).map(|()| name.to_owned()))]
    name: Option<String>,
    /// What the app runs on
    #[arg(long, default_value = "ios", value_parser = ["ios", "macos"])]
    platform: String,
}

pub fn run(global: &Global, args: Args) -> Result<()> {
    refuse_to_nest(global.path.as_deref().unwrap_or(".".into()))?;
    if let Some(path) = &global.path {
        std::fs::create_dir_all(path).with_context(|| format!("cannot create the folder '{path}'"))?;
    }
    let folder = global.folder()?;
    let name = args.name.unwrap_or_else(|| starter::name_from(folder.file_name().unwrap_or_default()));
    let files = starter::files(&name, Platform::from_name(&args.platform).unwrap_or(Platform::Ios));
    refuse_to_overwrite(&folder, &files)?;
    extend_gitignore(&folder.join(".gitignore"))?;
    files.iter().try_for_each(|(path, text)| create(&folder.join(path), text))?;
    ui::step("Created", format_args!("{FILE_NAME} with the targets {name}, {name}Core and {name}CoreTests"));
    ui::say("Run `forge generate --open` in its folder to see them in Xcode.");
    Ok(())
}

/// `folder` need not exist yet, and is not made for nothing.
fn refuse_to_nest(folder: &Utf8Path) -> Result<(), Diagnostic> {
    let existing =
        folder.ancestors().find_map(|above| Utf8Path::new(".").join(above).canonicalize_utf8().ok());
    match existing.as_deref().and_then(load::enclosing_workspace) {
        Some(root) if !folder.join(FILE_NAME).exists() => {
            Err(Diagnostic::error(format!("this folder is inside the workspace at {root}")).help(format!(
                "to add a target, write [targets.NAME] in its {FILE_NAME}\n\
                 to add a project, write a {FILE_NAME} with [project] here, and list this folder in members"
            )))
        }
        _ => Ok(()),
    }
}

/// A folder in the way counts too: the targets' globs would take in whatever it holds.
fn refuse_to_overwrite(folder: &Utf8Path, files: &[(String, String)]) -> Result<(), Diagnostic> {
    let mut tops = files.iter().rev().filter_map(|(path, _)| path.split('/').next());
    match (tops.find(|top| folder.join(top).symlink_metadata().is_ok()), Source::find(folder, ".".into())) {
        (Some(FILE_NAME), _) => Err(Diagnostic::error(format!("{FILE_NAME} already exists"))
            .help("run `forge generate` to use it, or start in another folder with --path")),
        (_, Ok(source)) => Err(Diagnostic::error(format!("this folder already has {}", source.name))
            .help("run `forge import` to convert it, or start in another folder with --path")),
        (Some(top), _) => Err(Diagnostic::error(format!("'{top}' already exists"))
            .help("choose another name, as in `forge init Shop`")),
        (None, Err(_)) => Ok(()),
    }
}

/// Appends the lines that the file lacks.
fn extend_gitignore(path: &Utf8Path) -> Result<()> {
    let bytes =
        if path.exists() { text::read_bytes(path, ".gitignore", text::MAX_TEXT_BYTES)? } else { Vec::new() };
    let old = String::from_utf8_lossy(&bytes);
    let missing = starter::IGNORED.iter().filter(|&&line| !old.lines().any(|known| known.trim() == line));
    let mut added: String = missing.map(|line| format!("{line}\n")).collect();
    if !added.is_empty() && !old.is_empty() && !old.ends_with('\n') {
        added.insert(0, '\n');
    }
    let file = std::fs::File::options().append(true).create(true).open(path);
    file.and_then(|mut file| file.write_all(added.as_bytes())).context("cannot write .gitignore")
}
