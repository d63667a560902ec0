use super::*;
use crate::effects::apply::staging_path;

#[test]
fn writes_only_what_differs() {
    let disk = Disk::new();
    disk.run(&[file("D/a", "one"), file("D/b", "two"), file("D/c", ""), link("D/l", "a")]);
    let outcome = disk.run(&[file("D/b", "TWO"), file("D/a", "one"), file("D/c", ""), link("D/l", "b")]);
    assert_eq!((names(&outcome.written), outcome.unchanged), (vec!["D/b", "D/l"], 2));
    assert_eq!(disk.read("D/l"), "TWO");
    assert_eq!(disk.paths(), ["D", "D/a", "D/b", "D/c", "D/l"]);
}

#[test]
fn sees_one_changed_byte_anywhere_in_a_large_file() {
    let disk = Disk::new();
    let mut bytes = vec![0; 400_000];
    disk.run(&[Effect::file(FilePath::new("big"), bytes.clone())]);
    for index in [0, (128 << 10) - 1, 128 << 10, 399_999] {
        bytes[index] = 1;
        assert_eq!(names(&disk.run(&[Effect::file(FilePath::new("big"), bytes.clone())]).written), ["big"]);
    }
}

#[test]
fn a_replaced_file_has_the_permissions_of_any_new_file() {
    let disk = Disk::new();
    disk.plant("a", "old");
    let mode = || disk.root().join("a").metadata().unwrap().mode();
    let ordinary = mode();
    disk.run(&[file("a", "new")]);
    assert_eq!(mode(), ordinary);
}

#[test]
fn replaces_a_symlink_and_not_what_it_points_at() {
    let disk = Disk::new();
    disk.plant("mine", "mine");
    disk.link("a", "mine");
    disk.run(&[file("a", "ours")]);
    assert_eq!([disk.read("mine"), disk.read("a")], ["mine", "ours"]);
}

#[test]
fn clears_up_after_a_killed_run() {
    let disk = Disk::new();
    fs::create_dir_all(disk.root().join(".forge")).unwrap();
    disk.run(&[file("D/a.resp", "old"), file("D/b.resp", "old"), owns("D", &["*.resp"])]);
    for path in ["D/a.resp", "D/b.resp"] {
        disk.plant(staging_path(path.into()).as_str(), "ha");
    }
    disk.run(&[file("D/a.resp", "half"), owns("D", &["*.resp"])]);
    fs::remove_dir_all(disk.root().join(".forge")).unwrap();
    assert_eq!(disk.paths(), ["D", "D/a.resp"]);
}

#[test]
fn refuses_conflicts_before_writing_anything() {
    let disk = Disk::new();
    let refusal = |a, b| disk.refusal(&[file("fine", ""), a, b]);
    assert_eq!(refusal(file("a", "1"), file("a", "2")), "two different files would be written to a");
    assert_eq!(refusal(file("a", "1"), link("a", "1")), "two different files would be written to a");
    assert!(refusal(file("D/Core", ""), file("D/core", "")).contains("ignores letter case"));
    assert!(refusal(file("\u{c9}", ""), file("e\u{301}", "")).contains("ignores letter case"));
    assert_eq!(refusal(file("a/b/c", ""), link("A", "x")), "A would be both a file and a folder above a/b/c");
    assert_eq!(names(&disk.run(&[file("a", "1"), file("a", "1")]).written), ["a"]);
}

#[test]
fn refuses_when_something_is_in_the_way() {
    let disk = Disk::new();
    disk.plant("a/mine", "");
    assert_eq!(disk.refusal(&[file("fine", ""), file("a", "")]), "cannot write a: a folder is in the way");
    assert_eq!(disk.refusal(&[file("a/mine/b", "")]), "cannot write a/mine/b: a file is in the way");
}

#[test]
fn removes_only_stale_files_that_it_wrote() {
    let disk = Disk::new();
    disk.run(&[file("D/Old.resp", ""), owns("D", &["*.resp"])]);
    for path in ["D/Mine.resp", "D/notes.txt", "D/sub/Deep.resp", "D/Folder.resp/a", "Outside.resp"] {
        disk.plant(path, "");
    }
    let outcome = disk.run(&[file("D/Live.resp", ""), owns("D", &["*.resp"]), owns("Absent", &["*"])]);
    assert_eq!(names(&outcome.removed), ["D/Old.resp"]);
    assert!(!disk.has("D/Old.resp") && !disk.has("Absent"));
}

#[test]
fn folders_below_the_owned_one_go_when_emptied() {
    let disk = Disk::new();
    disk.plant("store/A.framework/A", "binary");
    let owned = owns("D", &["Swift/*/*.framework"]);
    disk.run(&[link("D/Swift/App/A.framework", "../../../store/A.framework"), owned.clone()]);
    assert_eq!(names(&disk.run(&[owned]).removed), ["D/Swift/App/A.framework"]);
    assert_eq!(disk.paths(), ["D", "store", "store/A.framework", "store/A.framework/A"]);
}

#[test]
fn never_deletes_through_a_symlink() {
    let disk = Disk::new();
    disk.plant("mine/Maps/a.resp", "");
    disk.link("Derived", "mine");
    disk.link("Paths", "mine/Maps");
    disk.link("D/Maps", "../mine/Maps");
    let effects = [owns("Derived/Maps", &["*.resp"]), owns("Paths", &["*.resp"]), owns("D", &["*/*.resp"])];
    assert_eq!(disk.run(&effects).removed, []);
}

#[test]
fn a_name_changed_only_in_case_keeps_its_file() {
    for text in ["same", "changed"] {
        let disk = Disk::new();
        disk.run(&[file("D/core.resp", "same"), owns("D", &["*.resp"])]);
        disk.run(&[file("D/Core.resp", text), owns("D", &["*.resp"])]);
        assert_eq!(disk.paths(), ["D", "D/Core.resp"]);
        assert_eq!(disk.read("D/Core.resp"), text);
    }
}

#[test]
fn a_live_file_is_not_stale_under_another_path() {
    let disk = Disk::new();
    disk.plant("Real/a.resp", "same");
    disk.link("Alias", "Real");
    assert_eq!(disk.run(&[file("Alias/a.resp", "same"), owns("Real", &["*.resp"])]).removed, []);
}

#[test]
fn backs_up_anothers_file_in_a_shared_folder() {
    let disk = Disk::new();
    disk.plant("D/a.resp", "mine");
    disk.run(&[file("D/a.resp", "first"), owns("D", &["*.resp"])]);
    disk.run(&[file("D/a.resp", "second"), owns("D", &["*.resp"])]);
    assert_eq!(disk.paths(), ["D", "D/a.backup.resp", "D/a.resp"]);
    assert_eq!([disk.read("D/a.backup.resp"), disk.read("D/a.resp")], ["mine", "second"]);
}
