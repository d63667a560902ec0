//! Files as they really are.

use insta::assert_snapshot;

use crate::support::Sandbox;

fn app(keys: &str, files: &[&str]) -> Sandbox {
    Sandbox::with_targets(&format!("[targets.App]\nproduct = \"framework\"\n{keys}\n"), files)
}

/// The names of the files in one section of the target's hash.
fn found(sandbox: &Sandbox, section: &str) -> Vec<String> {
    let explained = sandbox.forge(&["hash", "explain", "App", "--json"]).succeeds().json();
    let fields = explained["fields"].as_array().unwrap().iter().filter(|field| field["section"] == section);
    fields.map(|field| field["key"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_glob_takes_only_what_belongs_in_its_list() {
    let files = [
        "S/a.swift",
        "S/b.m",
        "S/b.h",
        "S/c.json",
        "S/Info.plist",
        "S/.d.swift",
        "S/.git2/e.swift",
        "S/A.xcassets/x.swift",
    ];
    let sandbox = app("sources = [\"S/**\"]\nresources = [\"S\"]", &files);
    assert_eq!(found(&sandbox, "source"), ["S/a.swift", "S/b.m"]);
    assert_eq!(found(&sandbox, "header"), ["S/b.h"]);
    assert_eq!(found(&sandbox, "resource"), ["S/A.xcassets", "S/A.xcassets/x.swift", "S/c.json"]);
}

#[test]
fn dot_files_are_taken_when_they_are_asked_for() {
    let sandbox = app(
        "resources = [\"R/.env\", \"R/**/.keep*\", \"R/*\"]",
        &["R/.env", "R/.other", "R/a/.keepme", "R/b"],
    );
    assert_eq!(found(&sandbox, "resource"), ["R/.env", "R/a/.keepme", "R/b"]);
}

#[test]
fn a_glob_over_everything_never_takes_what_forge_wrote() {
    let sandbox =
        app("sources = [\"**\"]\nresources = [\"**\"]", &["a.swift", "a.json", "Model/Derived/b.swift"]);
    assert_eq!(sandbox.rehashed_by(|sandbox| _ = sandbox.forge(&["generate"]).succeeds()), [""; 0]);
    sandbox.forge(&["generate", "--check"]).succeeds();
    assert_eq!(found(&sandbox, "source"), ["Model/Derived/b.swift", "a.swift"]);
}

#[test]
fn symlinks_are_followed_but_not_in_circles() {
    let sandbox = app("sources = [\"S\"]", &["S/a.swift", "Shared/b.swift", "Shared/c.swift"]);
    sandbox.symlink("S/linked.swift", "../Shared/c.swift");
    sandbox.symlink("S/Folder", "../Shared");
    sandbox.symlink("Shared/Back", "../S");
    sandbox.symlink("S/Up", "..");
    sandbox.symlink("S/dangling.swift", "nowhere");
    sandbox.symlink("S/itself.swift", "itself.swift");
    assert_eq!(
        found(&sandbox, "source"),
        ["S/Folder/b.swift", "S/Folder/c.swift", "S/a.swift", "S/linked.swift"]
    );
    sandbox.edit("forge.toml", "[\"S\"]", "[\"S/linked.swift\"]");
    assert_eq!(sandbox.rehashed_by(|sandbox| sandbox.append("Shared/c.swift", "// edited")), ["App"]);
    sandbox.edit("forge.toml", "linked", "dangling");
    sandbox.forge(&["generate"]).fails().says("'S/dangling.swift' is a broken symlink");
}

#[test]
fn names_with_glob_characters_can_be_named() {
    let files = ["[id]/a b.swift", "i/a b.swift", "S/{x}.swift", "S/*.swift", "S/other.swift"];
    let sandbox = app(r#"sources = ["[id]/*.swift", "S/{x}.swift", 'S/\*.swift']"#, &files);
    assert_eq!(found(&sandbox, "source"), ["S/*.swift", "S/{x}.swift", "[id]/a b.swift"]);
}

#[test]
fn both_unicode_forms_are_one_name() {
    let (composed, decomposed) = ("Caf\u{e9}", "Cafe\u{301}");
    let hashes =
        [(composed, composed), (composed, decomposed), (decomposed, composed)].map(|(typed, on_disk)| {
            let keys = format!(
                "sources = [\"{typed}/{typed}.swift\", \"{typed}/Caff*\", \"!{typed}/Caff{typed}.swift\"]"
            );
            let files =
                [on_disk, "Caff", &format!("Caff{on_disk}")].map(|name| format!("{on_disk}/{name}.swift"));
            let sandbox = app(&keys, &[]);
            for file in files.iter() {
                sandbox.write(file, "");
            }
            sandbox.forge(&["generate"]).succeeds();
            assert!(sandbox.read("W.xcodeproj/project.pbxproj").contains(&format!("{on_disk}.swift")));
            assert_eq!(found(&sandbox, "source").len(), 2);
            sandbox.hashes()
        });
    assert!(hashes.iter().all(|other| *other == hashes[0]));
}

#[test]
fn the_wrong_letter_case_is_an_error_on_every_system() {
    let sandbox = app(
        "sources = [\"sources/**\", \"!Sources/OLD\"]\ninfo-plist = \"Sources/info.plist\"",
        &["Sources/Old/a.swift", "Sources/Info.plist"],
    );
    assert_snapshot!(sandbox.forge(&["generate"]));
}
