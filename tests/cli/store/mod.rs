//! The local store: damage, `cache verify`, `cache prune`, and many processes at once.

mod crowd;
pub mod libraries;

use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, SystemTime};

use walkdir::WalkDir;

use crate::support::{Run, Sandbox};
use libraries::*;

/// Snapshots must not change with the hashing rules, nor with the length of a record.
fn plain(run: Run) -> String {
    let text = run.to_string();
    let word = |word: &str| match word.trim_start_matches('(') {
        hash if hash.len() >= 64 && hash.bytes().take(64).all(|c| c.is_ascii_hexdigit()) => {
            format!("[HASH]{}", &hash[64..])
        }
        size if size.contains('.') && size.parse::<f64>().is_ok() => word.replace(size, "[N]"),
        _ => word.to_owned(),
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn flip_last_byte(path: &Path) {
    let (mut bytes, modified) = (fs::read(path).unwrap(), path.metadata().unwrap().modified().unwrap());
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(path, bytes).unwrap();
    File::open(path).unwrap().set_modified(modified).unwrap();
}

fn backdate(sandbox: &Sandbox, index: usize, days: u64) {
    let library = stored(sandbox, index).unwrap();
    let record = library.ancestors().map(|folder| folder.join("record")).find(|path| path.is_file()).unwrap();
    File::open(record).unwrap().set_modified(SystemTime::now() - Duration::from_secs(days * 86_400)).unwrap();
}

#[test]
fn prune_and_verify_need_neither_a_workspace_nor_a_store() {
    let sandbox = Sandbox::empty();
    sandbox.forge(&["cache", "prune"]).succeeds().says("Evicted 0 binaries");
    sandbox.forge(&["cache", "verify"]).succeeds().says("Verified 0 binaries");
    assert!(!sandbox.cache.exists());
    assert_eq!(sandbox.forge(&["cache", "prune", "--max-size", "10"]).says("such as 500MB").code, Some(2));
}

#[test]
fn a_damaged_entry_is_a_miss_with_a_warning_until_it_is_stored_again() {
    let sandbox = warm_checkout(2);
    flip_last_byte(&stored(&sandbox, 1).unwrap());
    sandbox.forge(GENERATE).succeeds().says("warning").says("libLib1.a' has changed");
    assert_eq!(replaced(&sandbox), [0]);
    store(&sandbox, 1);
    sandbox.forge(GENERATE).succeeds();
    assert_eq!(replaced(&sandbox), [0, 1]);
}

#[test]
fn verify_lists_damage_and_can_remove_it() {
    let sandbox = warm_checkout(2);
    flip_last_byte(&stored(&sandbox, 1).unwrap());
    insta::assert_snapshot!(plain(sandbox.forge(&["cache", "verify"])), @"
    exit: 1
    --- stdout
    Lib1 - [HASH]: 'libLib1.a' has changed
    --- stderr
    error: 1 of 2 binaries in [CACHE] is damaged
    help: `forge cache verify --remove` deletes what is damaged
    ");
    insta::assert_snapshot!(plain(sandbox.forge(&["cache", "verify", "--remove"])), @"
    exit: 0
    --- stdout
    Lib1 - [HASH]: 'libLib1.a' has changed
    --- stderr
    Removed 1 damaged binary
    Verified 1 binary in [CACHE]
    ");
    assert!(stored(&sandbox, 0).is_some() && stored(&sandbox, 1).is_none());
    sandbox.forge(&["cache", "verify"]).succeeds();
}

#[test]
fn prune_evicts_what_generate_has_not_used() {
    let sandbox = warm_checkout(2);
    (0..2).for_each(|index| backdate(&sandbox, index, 31));
    sandbox.append("Lib1/Lib1.c", "// edited");
    sandbox.forge(GENERATE).succeeds();
    insta::assert_snapshot!(plain(sandbox.forge(&["cache", "prune", "--dry-run"])), @"
    exit: 0
    --- stdout
    Lib1 - [HASH] ([N] kB)
    --- stderr
    Would evict 1 binary ([N] kB), leaving 1 binary ([N] kB) in [CACHE]
    ");
    sandbox.forge(&["cache", "prune", "--max-size", "1MB"]).succeeds().says("Evicted 0 binaries");
    sandbox.forge(&["cache", "prune"]).succeeds().says("Evicted 1 binary");
    assert!(stored(&sandbox, 0).is_some() && stored(&sandbox, 1).is_none());
    sandbox.forge(&["cache", "prune", "--max-size", "0"]).succeeds();
    sandbox.forge(GENERATE).succeeds();
    assert!(replaced(&sandbox).is_empty());
}

#[test]
fn a_read_only_store_serves_hits() {
    let sandbox = warm_checkout(1);
    let chmod = |change: fn(u32) -> u32| {
        for item in WalkDir::new(&sandbox.cache).into_iter().flatten() {
            let mode = change(item.metadata().unwrap().permissions().mode());
            fs::set_permissions(item.path(), fs::Permissions::from_mode(mode)).unwrap();
        }
    };
    chmod(|mode| mode & !0o222);
    let run = sandbox.forge(GENERATE);
    chmod(|mode| mode | 0o200);
    assert!(!run.succeeds().stderr.contains("warning"));
    assert_eq!(replaced(&sandbox), [0]);
}

/// A store as format 1 wrote it. Never make this data anew: add a folder for each new format.
pub fn with_format_1_store() -> Sandbox {
    let sandbox = Sandbox::empty();
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/store/format-1");
    Run::of(Command::new("cp").arg("-RP").arg(data).arg(&sandbox.cache)).succeeds();
    sandbox
}

#[test]
fn a_store_of_format_1_still_opens() {
    with_format_1_store().forge(&["cache", "verify"]).succeeds().says("Verified 1 binary");
}
