use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use camino::Utf8Path;

use crate::cache::store::testing::*;
use crate::cache::store::*;

const DAY: Duration = Duration::from_secs(24 * 3600);
const EVERYTHING: Limits = Limits { max_size: Some(0), max_age: None };

fn backdate(path: &Utf8Path, days: u32) {
    File::open(path).unwrap().set_modified(SystemTime::now() - DAY * days).unwrap();
}

/// The store as a later process would see it.
fn reopen(store: &Store) -> Store {
    Store::at(store.root().to_owned())
}

/// Entries `a`, `b` and `c`, last used 30, 20 and 10 days ago.
fn fill(store: &Store) {
    for (text, days) in [("a", 30), ("b", 20), ("c", 10)] {
        backdate(&publish(&reopen(store), text).folder.with_file_name(RECORD), days);
    }
}

fn left(store: &Store) -> String {
    ["a", "b", "c"].into_iter().filter(|text| matches!(store.lookup(&key(text)), Lookup::Hit(_))).collect()
}

#[test]
fn the_least_recently_used_go_first_and_use_touches_no_payload() {
    let (_folder, store) = store();
    fill(&store);
    let payload = store.folder_of(&key("a")).join(crate::cache::store::PAYLOAD);
    let modified = || payload.join(BINARY).metadata().unwrap().modified().unwrap();
    let before = modified();
    reopen(&store).mark_used(&[key("a")]);
    assert_eq!(modified(), before);
    let total = store.prune(Limits::default(), false).unwrap().kept_bytes;
    let limit = |bytes| Limits { max_size: Some(bytes), max_age: None };
    assert!(store.prune(limit(total), false).unwrap().evicted.is_empty());
    assert_eq!(store.prune(limit(total - 1), true).unwrap().evicted[0].key, key("b"));
    assert_eq!(left(&store), "abc");
    store.prune(limit(total - 1), false).unwrap();
    assert_eq!(left(&store), "ac");
}

#[test]
fn age_evicts_entries_and_passes() {
    let (_folder, store) = store();
    fill(&store);
    for name in ["old", "asked for"] {
        store.record_pass(&key(name), name).unwrap();
        backdate(&store.pass_path(&key(name)), 40);
    }
    assert!(store.has_passed(&key("asked for")));
    store.prune(Limits { max_size: None, max_age: Some(DAY * 15) }, false).unwrap();
    assert_eq!(left(&store), "c");
    assert_eq!(store.passes().unwrap(), [(key("asked for"), "asked for".to_owned())]);
}

#[test]
fn what_a_living_process_uses_or_stages_is_spared() {
    let (_folder, store) = store();
    fill(&store);
    let other = reopen(&store);
    other.mark_used(&[key("b")]);
    let staging = stage(&other, "a");
    assert_eq!(store.prune(EVERYTHING, false).unwrap().in_use, 1);
    other.publish(staging, &key("a"), artifact()).unwrap();
    store.prune(EVERYTHING, false).unwrap();
    assert_eq!(left(&store), "ab");
    drop(other);
    store.prune(EVERYTHING, false).unwrap();
    assert_eq!(left(&store), "");
}

#[test]
fn what_a_dead_process_left_is_swept_and_what_is_not_forges_stays() {
    let (_folder, store) = store();
    fill(&store);
    let scratch = store.root().join(SCRATCH);
    fs::create_dir_all(scratch.join("dead/0")).unwrap();
    fs::write(scratch.join("dead/0/file"), "12345").unwrap();
    fs::write(scratch.join("dead.lock"), key("a").0).unwrap();
    let foreign = [store.root().join("notes"), store.root().join(ARTIFACTS).join("notes")];
    for path in foreign.iter() {
        fs::write(path, "").unwrap();
    }
    assert_eq!(reopen(&store).prune(EVERYTHING, false).unwrap().abandoned_bytes, 5);
    assert_eq!(left(&store), "");
    assert_eq!(names_in(&scratch).unwrap(), [""; 0]);
    assert!(foreign.iter().all(|path| path.exists()));
}
