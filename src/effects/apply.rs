//! Carries out a plan.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{FileExt, symlink};

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::plan::Plan;
use super::record::Record;
use super::stale::Stale;
use super::wanted::{Content, Item, folders_above};
use super::{derived_files, failure};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;

pub fn apply(root: &Utf8Path, plan: &Plan) -> Result<(), Diagnostic> {
    plan.backups.iter().try_for_each(|backup| backup.make(root))?;
    for (old, new) in &plan.respelled {
        fs::rename(old.absolute(root), new.absolute(root)).map_err(|error| failure("rename", old, error))?;
    }
    // Nothing refers to a new file until its project is written, so it needs no rename.
    write_all(root, &plan.created, create)?;
    write_all(root, &plan.replaced, replace)?;
    write_all(root, &items(&plan.claims), replace)?;
    write_all(root, &plan.in_projects, replace)?;
    write_all(root, &plan.in_workspaces, replace)?;
    remove_all(root, &plan.stale)?;
    write_all(root, &items(&plan.releases), replace)?;
    if let Some(paths) = &plan.derived {
        derived_files::save_copy(root, paths);
    }
    Ok(())
}

fn items(records: &[(FilePath, Vec<u8>)]) -> Vec<Item<'_>> {
    records.iter().map(|(path, bytes)| Item { path, content: Content::Bytes(bytes) }).collect()
}

type Writer = fn(&Utf8Path, Content) -> io::Result<()>;

fn write_all(root: &Utf8Path, items: &[Item], write: Writer) -> Result<(), Diagnostic> {
    // The kernel locks a folder to add a name to it, so threads do best in different folders.
    let mut items = items.to_vec();
    items.sort_unstable_by_key(|item| item.path);
    let folder = |item: &Item<'_>| item.path.as_str().len() - item.path.name().len();
    let together = |a: &Item, b: &Item| a.path.as_str()[..folder(a)] == b.path.as_str()[..folder(b)];
    let results: Vec<_> = items.par_chunk_by(together).map(|group| write_group(root, group, write)).collect();
    results.into_iter().collect()
}

/// Writes files that share a folder.
fn write_group(root: &Utf8Path, items: &[Item], write: Writer) -> Result<(), Diagnostic> {
    let folder = items[0].path.parent();
    fs::create_dir_all(folder.absolute(root))
        .map_err(|error| failure("create the folder", &folder, error))?;
    items.iter().try_for_each(|item| {
        write(&item.path.absolute(root), item.content).map_err(|error| failure("write", item.path, error))
    })
}

fn create(path: &Utf8Path, content: Content) -> io::Result<()> {
    let written = match content {
        Content::Link(target) => return symlink(target, path),
        Content::Bytes(bytes) => File::create_new(path)?.write_all(bytes),
        Content::Pieces(pieces) => {
            let file = File::create_new(path)?;
            pieces.visit(|offset, bytes| file.write_all_at(bytes, offset))
        }
    };
    written.inspect_err(|_| _ = fs::remove_file(path))
}

fn replace(path: &Utf8Path, content: Content) -> io::Result<()> {
    let staged = staging_path(path);
    match create(&staged, content) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            fs::remove_file(&staged)?;
            create(&staged, content)?;
        }
        created => created?,
    }
    fs::rename(&staged, path).inspect_err(|_| _ = fs::remove_file(&staged))
}

/// Hidden, and the same on every run: what a killed run leaves, the next write or removal of that
/// file takes away.
pub fn staging_path(path: &Utf8Path) -> Utf8PathBuf {
    let name = path.file_name().unwrap_or_default();
    path.with_file_name(format!(".forge-{:016x}.partial", xxh3_64(name.as_bytes())))
}

fn remove_all(root: &Utf8Path, stale: &[Stale]) -> Result<(), Diagnostic> {
    let remove = |Stale { path, .. }: &Stale| {
        let file = path.absolute(root);
        let _ = fs::remove_file(staging_path(&file));
        match fs::remove_file(file) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(failure("remove", path, error)),
            _ => Ok(()),
        }
    };
    // A record goes after all that it lists.
    let (records, files): (Vec<&Stale>, Vec<&Stale>) =
        stale.iter().partition(|stale| Record::is_at(&stale.path));
    while_waiting_on_disk(files.len(), || files.into_par_iter().try_for_each(remove))?;
    records.into_iter().try_for_each(remove)?;
    let mut folders = BTreeSet::new();
    for Stale { path, floor } in stale {
        folders.extend(folders_above(path.as_str()).take_while(|folder| folder.len() > floor.as_str().len()));
    }
    // Deepest first. Removing a folder fails unless it is empty, which is the test wanted.
    for folder in folders.into_iter().rev() {
        let _ = fs::remove_dir(FilePath::new(folder).absolute(root));
    }
    Ok(())
}

/// Freeing a file's blocks waits for the disk rather than the processor, so more threads than cores pay.
fn while_waiting_on_disk<T: Send>(files: usize, work: impl FnOnce() -> T + Send) -> T {
    const WORTH_THREADS: usize = 100;
    match (files >= WORTH_THREADS).then(|| rayon::ThreadPoolBuilder::new().num_threads(8).build()) {
        Some(Ok(pool)) => pool.install(work),
        _ => work(),
    }
}
