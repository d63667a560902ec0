use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::sync::atomic::{AtomicBool, Ordering};

use camino::Utf8Path;

use crate::base::tree::copy_tree;
use crate::cache::store::testing::*;
use crate::cache::store::*;

fn inode(entry: &Entry) -> u64 {
    entry.folder.join(BINARY).metadata().unwrap().ino()
}

fn chmod(path: impl AsRef<std::path::Path>, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

/// Keeps the size, the inode and the modification time.
fn edit_quietly(path: &Utf8Path, from: &str, to: &str) {
    let modified = path.metadata().unwrap().modified().unwrap();
    fs::write(path, fs::read_to_string(path).unwrap().replace(from, to)).unwrap();
    File::open(path).unwrap().set_modified(modified).unwrap();
}

#[test]
fn reading_creates_nothing() {
    let (_folder, store) = store();
    assert_eq!(store.lookup(&key("one")), Lookup::Miss);
    assert!(!store.has_passed(&key("one")));
    store.mark_used(&[key("one")]);
    store.prune(Limits { max_size: Some(0), max_age: None }, false).unwrap();
    assert!(!store.root().exists());
}

#[test]
fn every_kind_of_damage_is_noticed_at_once_and_mended_by_publishing() {
    type Harm = fn(&Utf8Path);
    let cases: [(Harm, &str); 10] = [
        (|files| edit_quietly(&files.join(BINARY), "one", "two"), "A/Core' has changed"),
        (|files| fs::write(files.join(BINARY), "").unwrap(), "A/Core' has changed"),
        (|files| fs::remove_file(files.join(BINARY)).unwrap(), "A/Core' is missing"),
        (|files| fs::write(files.join("Core.framework/Versions/A/x"), "").unwrap(), "A/x' was added"),
        (|files| fs::write(files.join("x"), "").unwrap(), "'x' was added"),
        (|files| chmod(files.join(BINARY), 0o644), "is no longer executable"),
        (
            |files| {
                let link = files.join("Core.framework/Versions/Current");
                fs::remove_file(&link).and_then(|()| symlink("B", &link)).unwrap();
            },
            "Current' has changed",
        ),
        (|files| fs::remove_dir_all(files).unwrap(), "its files cannot be read"),
        (|files| fs::remove_file(files.with_file_name(RECORD)).unwrap(), "its record cannot be read"),
        (
            |files| edit_quietly(&files.with_file_name(RECORD), "dynamic\"", "static\" "),
            "its record has changed",
        ),
    ];
    let (_folder, store) = store();
    for (harm, expected) in cases {
        let entry = publish(&store, "one");
        assert_eq!(store.lookup(&key("one")), Lookup::Hit(entry.clone()));
        harm(&entry.folder);
        let found = store.lookup(&key("one"));
        assert!(matches!(&found, Lookup::Damaged(why) if why.contains(expected)), "{expected}: {found:?}");
    }
}

#[test]
fn a_file_in_place_of_an_entry_is_damage_that_publishing_mends() {
    let (_folder, store) = store();
    publish(&store, "other");
    fs::write(store.folder_of(&key("one")), "").unwrap();
    assert!(matches!(store.lookup(&key("one")), Lookup::Damaged(_)));
    assert_eq!(binary(&publish(&store, "one")), "one");
}

#[test]
fn an_entry_under_another_key_is_damaged() {
    let (_folder, store) = store();
    publish(&store, "one");
    fs::rename(store.folder_of(&key("one")), store.folder_of(&key("two"))).unwrap();
    assert!(matches!(store.lookup(&key("two")), Lookup::Damaged(why) if why.contains("another hash")));
}

#[test]
fn a_restored_read_only_copy_that_the_finder_has_seen_still_hits() {
    let (_folder, original) = store();
    let published = publish(&original, "one");
    let (_other, restored) = store();
    copy_tree(original.root(), restored.root()).unwrap();
    let entry = Entry { folder: restored.folder_of(&key("one")).join(PAYLOAD), ..published };
    fs::write(entry.folder.join("Core.framework/.DS_Store"), "").unwrap();
    chmod(entry.folder.join(BINARY), 0o555);
    chmod(entry.folder.with_file_name(STAMP), 0o444);
    assert_eq!(restored.lookup(&key("one")), Lookup::Hit(entry));
}

#[test]
fn only_verify_sees_rot_under_unchanged_metadata_and_then_lookups_do_too() {
    let (_folder, store) = store();
    let entry = publish(&store, "one");
    fs::write(entry.folder.join(BINARY), "rot").unwrap();
    let place = store.folder_of(&key("one"));
    let folder = check::open_folder(CWD, place.as_str()).unwrap();
    let stamp = check::Stamp::take(&folder, &listing::list(&entry.folder).unwrap()).unwrap();
    check::write_stamp(&folder, &stamp.bytes(&fs::read(place.join(RECORD)).unwrap()));
    assert_eq!(store.lookup(&key("one")), Lookup::Hit(entry));
    assert!(matches!(store.verify(&key("one")), Lookup::Damaged(_)));
    assert!(matches!(store.lookup(&key("one")), Lookup::Damaged(_)));
}

#[test]
fn publishing_keeps_an_intact_entry_and_replacing_keeps_an_identical_one() {
    let (_folder, store) = store();
    let first = inode(&publish(&store, "one"));
    let entry = store.publish(stage(&store, "two"), &key("one"), artifact()).unwrap();
    assert_eq!((binary(&entry), inode(&entry)), ("one".into(), first));
    assert_eq!(inode(&store.replace(stage(&store, "one"), &key("one"), artifact()).unwrap()), first);
    assert_eq!(binary(&store.replace(stage(&store, "two"), &key("one"), artifact()).unwrap()), "two");
    let root = store.root().to_owned();
    drop(store);
    assert_eq!(names_in(&root.join(SCRATCH)).unwrap(), [""; 0]);
}

#[test]
fn nothing_in_an_entry_may_lead_out_of_it() {
    let (_folder, store) = store();
    let with_link = |target: &str| {
        let staging = stage(&store, "one");
        symlink("..", staging.folder().join("Core.framework/top")).unwrap();
        symlink(target, staging.folder().join("Core.framework/link")).unwrap();
        store.replace(staging, &key("one"), artifact())
    };
    for target in ["/outside", "../..", "./../../record", "top/..", "top/../record"] {
        assert!(with_link(target).unwrap_err().to_string().contains("outside the binary"), "{target}");
    }
    for path in ["../record", "/", "absent"] {
        let artifact = Artifact { module_map: Some(path.into()), ..artifact() };
        assert!(store.publish(stage(&store, "one"), &key("one"), artifact).is_err(), "{path}");
    }
    assert_eq!(store.lookup(&key("one")), Lookup::Miss);
    with_link("../Core.framework/Core").unwrap();
}

#[test]
fn an_entry_that_is_being_replaced_and_removed_never_looks_damaged() {
    let (_folder, store) = store();
    let finished = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            while !finished.load(Ordering::Relaxed) {
                let found = store.verify(&key("one"));
                assert!(!matches!(found, Lookup::Damaged(_)), "{found:?}");
            }
        });
        let written = (0..40).try_for_each(|round| {
            store.replace(stage(&store, &round.to_string()), &key("one"), artifact())?;
            store.remove_if(&key("one"), || round % 2 == 0).map(drop)
        });
        finished.store(true, Ordering::Relaxed);
        written.unwrap();
        reader.join().unwrap();
    });
}

#[test]
fn copying_follows_only_the_link_it_is_given() {
    let (folder, store) = store();
    let entry = publish(&store, "one");
    let (link, copy) = (folder.path().join("link"), folder.path().join("a/b/copy"));
    symlink(entry.folder.join("Core.framework"), &link).unwrap();
    copy_tree(&link, &copy).unwrap();
    assert!(!copy.is_symlink());
    assert_eq!(copy.join("Versions/Current").read_link().unwrap().to_str(), Some("A"));
    copy_tree(link.join("Core"), folder.path().join("file")).unwrap();
    assert_eq!(folder.path().join("file").symlink_metadata().unwrap().mode() & 0o777, 0o755);
    assert!(copy_tree(&copy, copy.join("Versions/inner")).is_err());
}
