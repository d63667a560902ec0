//! `init` and `import`: writing a first manifest.

use std::io::Write;

use anyhow::{Context, Result};
use camino::Utf8Path;

use super::trial;
use crate::base::diagnostic::Diagnostic;
use crate::base::log::OrLog;
use crate::base::path::FilePath;
use crate::base::{text, write};
use crate::graph::Platform;
use crate::import::{self, Imported, Source, starter};
use crate::load;
use crate::manifest::FILE_NAME;

/// Starts a workspace in `folder`, which need not exist. Gives the app's name.
pub fn init(folder: &Utf8Path, name: Option<String>, platform: Platform) -> Result<String> {
    refuse_to_nest(folder)?;
    let created = std::fs::create_dir_all(folder).and_then(|()| folder.canonicalize_utf8());
    let folder = created.with_context(|| format!("cannot create the folder '{folder}'"))?;
    let name = name.unwrap_or_else(|| starter::name_from(folder.file_name().unwrap_or_default()));
    let files = starter::files(&name, platform);
    refuse_to_overwrite(&folder, &files)?;
    extend_gitignore(&folder.join(".gitignore"))?;
    for (path, text) in &files {
        create(&folder.join(path), text)?;
    }
    Ok(name)
}

pub struct Converted {
    pub imported: Imported,
    pub source: FilePath,
    /// Where the manifest belongs, from `start`.
    pub destination: FilePath,
}

/// Converts the project at `source`, a path from `start`. With `writes`, the manifest is put beside it.
pub fn import(start: &Utf8Path, source: &Utf8Path, writes: bool) -> Result<Converted> {
    let source = Source::find(start, source)?;
    let path = source.folder.join(FILE_NAME);
    let destination = FilePath::from_absolute(&path, start);
    let refuse_to_replace = |path: &Utf8Path| {
        if writes && path.symlink_metadata().is_ok() {
            let error = Diagnostic::error(format!("{} already exists", FilePath::from_absolute(path, start)));
            return Err(error.help("move it away, or pass --stdout to print the new one"));
        }
        Ok(())
    };
    refuse_to_replace(&path)?;
    let imported = import::import(&source, &|drafts| trial::generate(&source.folder, drafts))?;
    let members = imported
        .members
        .iter()
        .map(|(folder, text)| (folder.child(FILE_NAME).absolute(&source.folder), text));
    // The root comes last, so that there is no workspace until it is whole.
    let files: Vec<_> = members.chain([(path, &imported.manifest)]).collect();
    files.iter().try_for_each(|(path, _)| refuse_to_replace(path))?;
    for (index, (path, text)) in files.iter().enumerate().filter(|_| writes) {
        if let Err(error) = create(path, text) {
            for (written, _) in &files[..index] {
                std::fs::remove_file(written).or_log("remove a member's manifest");
            }
            return Err(error.into());
        }
    }
    Ok(Converted { imported, source: source.name, destination })
}

/// Gives the workspace at `root` the pins that Xcode kept in the project.
pub fn copy_pins(root: &Utf8Path, old: &FilePath, new: &FilePath) -> Result<(), Diagnostic> {
    create(&new.absolute(root), &text::read(&old.absolute(root), old.as_str())?.text)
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

/// Makes a file appear whole, and never in place of another.
fn create(path: &Utf8Path, text: &str) -> Result<(), Diagnostic> {
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    folder.and_then(|()| write::create(path, text.as_bytes())).map_err(|error| write::failure(path, &error))
}
