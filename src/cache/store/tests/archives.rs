use std::fs;
use std::os::unix::fs::symlink;

use crate::cache::store::listing::{self, Item};
use crate::cache::store::record::Record;
use crate::cache::store::testing::*;
use crate::cache::store::*;

fn export(store: &Store, text: &str) -> Vec<u8> {
    let mut archive = Vec::new();
    assert!(matches!(store.export(&key(text), &mut archive).unwrap(), Lookup::Hit(_)));
    archive
}

/// An archive of this record, followed by files that each hold `x`.
fn forged(record: &Record) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for bytes in [record.encode(), b"x".into(), b"x".into()] {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        tar.append_data(&mut header, "any", &bytes[..]).unwrap();
    }
    zstd::encode_all(&tar.into_inner().unwrap()[..], 1).unwrap()
}

#[test]
fn an_archive_keeps_names_symlinks_and_modes_and_is_reproducible() {
    let ((_a, from), (_b, to)) = (store(), store());
    let staging = stage(&from, "one");
    let long = format!("{}/{}", "é ".repeat(60), "n".repeat(200));
    fs::create_dir_all(staging.folder().join(&long)).unwrap();
    fs::write(staging.folder().join(&long).join("empty"), "").unwrap();
    symlink(&long, staging.folder().join("l".repeat(200))).unwrap();
    let original = from.publish(staging, &key("one"), artifact()).unwrap();
    let archive = export(&from, "one");
    let copy = to.import(&key("one"), &archive[..]).unwrap();
    assert_eq!(listing::list(&copy.folder).unwrap(), listing::list(&original.folder).unwrap());
    assert_eq!((binary(&copy), copy.artifact), ("one".into(), artifact()));
    assert_eq!(export(&to, "one"), archive);
}

#[test]
fn an_archive_is_good_for_its_own_key_only() {
    let (_folder, store) = store();
    publish(&store, "one");
    let error = store.import(&key("two"), &export(&store, "one")[..]).unwrap_err();
    assert!(error.to_string().contains("another hash"), "{error}");
    assert_eq!(store.lookup(&key("two")), Lookup::Miss);
}

#[test]
fn an_archive_that_reaches_outside_or_lies_is_refused() {
    let (folder, store) = store();
    let file = |size, bytes| Item::File { mode: 0o644, size, blake3: Digest::of(bytes) };
    let link = |target: &str| Item::Link { target: target.into() };
    let outside = folder.path().join("outside").into_os_string().into_string().unwrap();
    let import = |path: &str, items: &[(&str, Item)]| {
        let files = items.iter().map(|(path, item)| (path.to_string(), item.clone())).collect();
        let record =
            Record { key: key("one"), artifact: Artifact { path: path.into(), ..artifact() }, files };
        store.import(&key("one"), &forged(&record)[..])
    };
    type Items<'a> = &'a [(&'a str, Item)];
    let cases: [(&str, Items, &str); 10] = [
        (".", &[(&outside, file(1, b"x"))], "not inside"),
        (".", &[("../../../../../outside", file(1, b"x"))], "not inside"),
        (".", &[("a", link(".")), ("a/b", file(1, b"x"))], "not inside"),
        (".", &[("a", link(&outside))], "outside the binary"),
        (".", &[("a", link(".")), ("b", link("a/.."))], "outside the binary"),
        ("../..", &[], "not inside"),
        ("absent", &[], "is missing"),
        (".", &[("a", file(1, b"y"))], "'a' has changed"),
        (".", &[("a", file(2, b"x"))], "not the recorded one"),
        (".", &[("a", file(u64::MAX, b"x"))], "more than 64 GiB"),
    ];
    for (path, items, expected) in cases {
        let error = import(path, items).unwrap_err().to_string();
        assert!(error.contains(expected), "{items:?}: {error}");
        assert_eq!(store.lookup(&key("one")), Lookup::Miss);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    import("a", &[("a", file(1, b"x"))]).unwrap();
}

#[test]
fn a_mangled_archive_is_refused_or_gives_the_true_entry() {
    let (_folder, from) = store();
    let expected = listing::list(&publish(&from, "one").folder).unwrap();
    let tar = zstd::decode_all(&export(&from, "one")[..]).unwrap();
    let mut refused = 0;
    for seed in 0..300u32 {
        let random = Digest::of(&seed.to_le_bytes()).0;
        let (mut mangled, at) =
            (tar.clone(), usize::from(u16::from_le_bytes([random[0], random[1]])) % tar.len());
        match seed % 3 {
            0 => mangled.truncate(at),
            1 => mangled[at] ^= random[2] | 1,
            _ => mangled.insert(at, random[2]),
        }
        let (_folder, to) = store();
        match to.import(&key("one"), &zstd::encode_all(&mangled[..], 1).unwrap()[..]) {
            Ok(entry) => assert_eq!(
                (binary(&entry), listing::list(&entry.folder).unwrap()),
                ("one".into(), expected.clone())
            ),
            Err(_) => refused += usize::from(to.lookup(&key("one")) == Lookup::Miss),
        }
    }
    assert!(refused > 150, "{refused}");
}
