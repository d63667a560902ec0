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
use super::seal::{Seal, WORTH_SEALING};
use super::stale::Stale;
use super::wanted::{Content, Item, folders_above};
use super::{derived_files, failure};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::{FilePath, split_name};

pub fn apply(root: &Utf8Path, plan: &Plan) -> Result<Vec<Seal>, Diagnostic> {
    plan.backups.iter().try_for_each(|backup| backup.make(root))?;
    for (old, new) in &plan.respelled {
        fs::rename(old.absolute(root), new.absolute(root)).map_err(|error| failure("rename", old, error))?;
    }
    // Nothing refers to a new file until its project is written, so it needs no rename.
    write_all(root, &plan.created, create)?;
    write_all(root, &plan.replaced, replace)?;
    write_all(root, &items(&plan.claims), replace)?;
    let seals = write_all(root, &plan.in_projects, replace)?;
    write_all(root, &plan.in_workspaces, replace)?;
    remove_all(root, &plan.stale)?;
    write_all(root, &items(&plan.releases), replace)?;
    if let Some(paths) = &plan.derived {
        derived_files::save_copy(root, paths);
    }
    Ok(seals)
}

fn items(records: &[(FilePath, Vec<u8>)]) -> Vec<Item<'_>> {
    records.iter().map(|(path, bytes)| Item { path, content: Content::Bytes(bytes) }).collect()
}

type Writer = fn(&Utf8Path, Item) -> io::Result<Option<Seal>>;

fn write_all(root: &Utf8Path, items: &[Item], write: Writer) -> Result<Vec<Seal>, Diagnostic> {
    // The kernel locks a folder to add a name to it, so threads do best in different folders.
    let mut items = items.to_vec();
    items.sort_unstable_by_key(|item| item.path);
    let together = |a: &Item, b: &Item| split_name(a.path.as_str()).0 == split_name(b.path.as_str()).0;
    let results: Vec<_> = items.par_chunk_by(together).map(|group| write_group(root, group, write)).collect();
    let mut seals = Vec::new();
    for result in results {
        seals.extend(result?);
    }
    Ok(seals)
}

/// Writes files that share a folder.
fn write_group(root: &Utf8Path, items: &[Item], write: Writer) -> Result<Vec<Seal>, Diagnostic> {
    let folder = items[0].path.parent();
    fs::create_dir_all(folder.absolute(root))
        .map_err(|error| failure("create the folder", &folder, error))?;
    let mut seals = Vec::new();
    for &item in items {
        seals.extend(
            write(&item.path.absolute(root), item).map_err(|error| failure("write", item.path, error))?,
        );
    }
    Ok(seals)
}

fn create(path: &Utf8Path, item: Item) -> io::Result<Option<Seal>> {
    let written = match item.content {
        Content::Link(target) => return symlink(target, path).map(|()| None),
        Content::Bytes(bytes) => File::create_new(path)?.write_all(bytes).map(|()| None),
        Content::Pieces(pieces) => {
            let file = File::create_new(path)?;
            let seal = || (pieces.length() >= WORTH_SEALING).then(|| Seal::put_on(&file, item.path))?;
            pieces.visit(|offset, bytes| file.write_all_at(bytes, offset)).map(|()| seal())
        }
    };
    written.inspect_err(|_| _ = fs::remove_file(path))
}

fn replace(path: &Utf8Path, item: Item) -> io::Result<Option<Seal>> {
    let staged = staging_path(path);
    let seal = match create(&staged, item) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            fs::remove_file(&staged)?;
            create(&staged, item)?
        }
        created => created?,
    };
    fs::rename(&staged, path).inspect_err(|_| _ = fs::remove_file(&staged))?;
    Ok(seal)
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
