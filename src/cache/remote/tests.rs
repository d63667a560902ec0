//! Through a folder. The command-line tests cover HTTP and S3.

use crate::base::diagnostic::Located;
use std::fs;

use camino::Utf8Path;

use super::layout::{Blob, ObjectKind};
use super::*;
use crate::base::diagnostic::{Location, SourceFile};
use crate::cache::store::Lookup;
use crate::cache::store::testing::*;

fn configure(manifest_url: &str, pairs: &[(&str, &str)]) -> Result<Option<Remote>, Diagnostic> {
    let file = SourceFile::new("forge.toml", format!("\n{manifest_url}"));
    let url = Located { value: manifest_url.to_owned(), at: Location::new(&file, 1..file.text.len()) };
    let spec = crate::manifest::RemoteSpec { url: Some(url), endpoint: None, region: None, push: None };
    config::remote(Some(&spec), &|name| {
        pairs.iter().find(|(key, _)| *key == name).map(|(_, v)| v.to_string())
    })
}

fn remote(folder: impl AsRef<std::path::Path>) -> Remote {
    configure(reqwest::Url::from_file_path(folder).unwrap().as_str(), &[]).unwrap().unwrap()
}

fn wanted(texts: &[&str]) -> Vec<(Digest, String)> {
    texts.iter().map(|text| (key(text), text.to_string())).collect()
}

#[test]
fn the_variable_overrides_the_manifest_and_can_turn_it_off() {
    let url = |pairs| configure("file:///a", pairs).unwrap().map(|remote| remote.url);
    assert_eq!(url(&[]).as_deref(), Some("file:///a"));
    assert_eq!(url(&[("FORGE_REMOTE_CACHE", "file:///b")]).as_deref(), Some("file:///b"));
    assert_eq!(url(&[("FORGE_REMOTE_CACHE", "")]), None);
}

#[test]
fn a_bad_url_is_placed_but_never_quoted() {
    let urls = [
        "https://me:hunter2@localhost",
        "https://hunter2@localhost",
        "https://me:1/hunter2@localhost",
        "https://localhost/?token=hunter2",
        "s3://id:hunter2@bucket",
        "ftp://me:hunter2@localhost",
        "file://me:hunter2@localhost/a",
        "file://hunter2/relative",
        "me:hunter2@localhost",
    ];
    for url in urls {
        let error = configure(url, &[]).err().unwrap();
        assert!(
            error.message.contains("forge.toml:2") && !format!("{error:?}").contains("hunter2"),
            "{error:?}"
        );
    }
    let error = configure("https://localhost", &[("FORGE_REMOTE_TOKEN", "hunter2\nx")]).err().unwrap();
    assert!(error.message.contains("FORGE_REMOTE_TOKEN") && !error.message.contains("hunter2"), "{error:?}");
}

#[test]
fn entries_and_passes_go_from_one_store_to_another() {
    let ((folder, from), (_other, to)) = (store(), store());
    let remote = remote(folder.path().join("a share"));
    publish(&from, "one");
    let keys = [key("one"), key("one"), key("two")];
    let counts = |pushed: Pushed| (pushed.uploaded, pushed.present);
    assert_eq!(counts(remote.push(&from, &keys, &Silent).unwrap()), (1, 0));
    assert_eq!(counts(remote.push(&from, &keys, &Silent).unwrap()), (0, 1));
    assert_eq!(counts(remote.push_passes(&[key("two")]).unwrap()), (1, 0));
    assert_eq!(remote.contains(&keys).keys, [key("one")].into());
    assert!(!to.root().exists());

    let fetched = remote.fetch(&to, &wanted(&["one", "two"]), StallTimeout::Brief, &Silent);
    assert_eq!((fetched.entries.len(), fetched.warning), (1, None));
    assert_eq!(to.lookup(&key("one")), Lookup::Hit(fetched.entries[&key("one")].clone()));
    assert_eq!(
        remote.fetch_passes(&to, &wanted(&["one", "two"]), StallTimeout::Brief).keys,
        [key("two")].into()
    );
    assert_eq!(to.passes().unwrap(), wanted(&["two"]));
}

#[test]
fn a_failing_remote_warns_once_however_often_it_is_asked() {
    let (folder, store) = store();
    let remote = remote(folder.path().join("unmounted"));
    let fetch = || remote.fetch(&store, &wanted(&["one", "two"]), StallTimeout::Brief, &Silent).warning;
    assert!(fetch().unwrap().message.ends_with("the folder does not exist"));
    assert_eq!((fetch(), remote.contains(&[key("one")]).warning), (None, None));
}

#[test]
fn another_keys_archive_is_ignored_and_then_overwritten() {
    let ((folder, from), (_other, to)) = (store(), store());
    let share = folder.path().join("share");
    let remote = remote(&share);
    let keys = ["one", "two"].map(|text| (publish(&from, text), key(text)).1);
    remote.push(&from, &keys, &Silent).unwrap();
    let mut archive = Vec::new();
    from.export(&keys[0], &mut archive).unwrap();
    let pointer = ObjectKind::Artifacts.write_pointer(&keys[1], Blob::of(&archive));
    fs::write(share.join(ObjectKind::Artifacts.pointer_name(&keys[1])), pointer).unwrap();

    let fetched = remote.fetch(&to, &wanted(&["one", "two"]), StallTimeout::Brief, &Silent);
    assert_eq!(fetched.entries.into_keys().collect::<Vec<_>>(), keys[..1]);
    assert!(fetched.warning.unwrap().message.contains("has for two: it is the binary for another hash"));
    publish(&to, "two");
    for uploads in [1, 0] {
        assert_eq!(remote.push(&to, &keys, &Silent).unwrap().uploaded, uploads);
    }
    let (_third, to) = store();
    assert_eq!(
        binary(&remote.fetch(&to, &wanted(&["two"]), StallTimeout::Brief, &Silent).entries[&keys[1]]),
        "two"
    );
}

#[test]
fn what_format_1_uploaded_can_still_be_fetched() {
    let remote = remote(Utf8Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/remote/format-1"));
    let (_folder, store) = store();
    let fetched = remote.fetch(&store, &wanted(&["format 1"]), StallTimeout::Long, &Silent);
    let entry = &fetched.entries[&key("format 1")];
    assert_eq!((binary(entry), &entry.artifact), ("format 1".into(), &artifact()));
    assert_eq!(remote.fetch_passes(&store, &wanted(&["format 1"]), StallTimeout::Long).keys.len(), 1);
}
