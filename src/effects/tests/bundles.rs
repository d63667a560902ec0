use super::*;

const PBXPROJ: &str = "Shop.xcodeproj/project.pbxproj";
const RECORD: &str = "Shop.xcodeproj/forge-record.json";
const APP: &str = "Shop.xcodeproj/xcshareddata/xcschemes/App.xcscheme";

const SCHEME: &str = "<Scheme LastUpgradeVersion = \"9999\">";

fn project(folder: &str, name: &str, schemes: &[&str]) -> Vec<Effect> {
    let at = |path: String| FilePath::new(folder).join(&path);
    let scheme = |scheme| at(format!("{name}.xcodeproj/xcshareddata/xcschemes/{scheme}.xcscheme"));
    let mut effects = vec![
        Effect::Bundle { path: at(format!("{name}.xcodeproj")) },
        Effect::file(at(format!("{name}.xcodeproj/project.pbxproj")), "generated"),
        Effect::file(at(format!("Derived/Paths/{name}.resp")), "generated"),
        Effect::Owns { folder: at("Derived/Paths".into()), patterns: &["*.resp"] },
    ];
    effects.extend(schemes.iter().map(|name| Effect::file(scheme(name), SCHEME)));
    effects
}

fn workspace(path: &str, projects: &[Vec<Effect>]) -> Vec<Effect> {
    let mut effects = projects.concat();
    effects.push(Effect::Bundle { path: FilePath::new(&format!("{path}.xcworkspace")) });
    effects.push(file(&format!("{path}.xcworkspace/contents.xcworkspacedata"), "generated"));
    effects
}

fn shop(schemes: &[&str]) -> Vec<Effect> {
    workspace("Shop", &[project("", "Shop", schemes)])
}

fn with_cart() -> Vec<Effect> {
    workspace("Shop", &[project("", "Shop", &[]), project("Cart", "Cart", &["Cart"])])
}

fn messages(outcome: &Outcome) -> Vec<&str> {
    outcome.diagnostics.0.iter().map(|found| found.message.as_str()).collect()
}

#[test]
fn restores_and_removes_only_what_it_wrote() {
    let disk = Disk::new();
    disk.run(&shop(&["App", "Old"]));
    disk.plant(APP, &format!("{SCHEME} edited"));
    disk.plant(PBXPROJ, "edited");
    disk.plant("Shop.xcodeproj/xcshareddata/xcschemes/Mine.xcscheme", "");
    disk.plant("Shop.xcodeproj/xcuserdata/state", "");
    let outcome = disk.run(&shop(&["App"]));
    assert_eq!(names(&outcome.written), [RECORD, PBXPROJ, APP]);
    assert_eq!(names(&outcome.removed), [APP.replace("App", "Old")]);
    assert!(messages(&outcome).is_empty());

    disk.plant(&APP.replace("App", "Old"), "mine now");
    assert_eq!(disk.run(&shop(&["App"])).removed, []);
}

#[test]
fn keeps_a_scheme_of_the_same_name_with_a_warning() {
    for generated_before in [true, false] {
        let disk = Disk::new();
        if generated_before {
            disk.run(&shop(&[]));
        }
        disk.plant(APP, "mine");
        let expected = format!("kept {APP}, which forge did not write, in place of the generated one");
        assert_eq!(messages(&disk.run(&shop(&["App"]))), [expected]);
        disk.run(&shop(&[]));
        assert_eq!(disk.read(APP), "mine");
    }
}

#[test]
fn backs_up_a_project_that_it_did_not_write() {
    let disk = Disk::new();
    disk.plant(PBXPROJ, "first");
    disk.plant(APP, "my scheme");
    disk.link("Shop.xcodeproj/link", "nowhere");
    disk.plant("Shop.xcworkspace/xcshareddata/swiftpm/Package.resolved", "pins");
    assert_eq!(
        messages(&disk.run(&shop(&["App"]))),
        ["forge did not write Shop.xcodeproj; the original is kept as Shop.backup.xcodeproj"]
    );
    assert_eq!(disk.read(&APP.replace("Shop", "Shop.backup")), "my scheme");
    assert!(disk.has("Shop.backup.xcodeproj/link"));
    assert_eq!(disk.read(APP), SCHEME);

    disk.plant(PBXPROJ, "second");
    disk.plant(RECORD, "<<<<<<< damaged");
    disk.run(&shop(&["App"]));
    assert_eq!(disk.read("Shop.backup.xcodeproj/project.pbxproj"), "first");
    assert_eq!(disk.read("Shop.backup-2.xcodeproj/project.pbxproj"), "second");
}

#[test]
fn adopts_its_own_output_when_the_record_is_lost() {
    let disk = Disk::new();
    disk.run(&shop(&["App"]));
    fs::remove_file(disk.root().join(RECORD)).unwrap();
    let outcome = disk.run(&shop(&["App"]));
    assert_eq!((names(&outcome.written), messages(&outcome)), (vec![RECORD], vec![]));
}

#[test]
fn a_record_cannot_claim_files_outside_its_bundle() {
    let disk = Disk::new();
    disk.run(&shop(&[]));
    disk.plant("mine", "");
    disk.plant(RECORD, &disk.read(RECORD).replace("project.pbxproj", "../mine"));
    assert_eq!(disk.run(&shop(&[])).removed, []);
}

#[test]
fn a_removed_member_loses_all_that_was_generated() {
    let (disk, fresh) = (Disk::new(), Disk::new());
    disk.run(&with_cart());
    for disk in [&disk, &fresh] {
        disk.plant("Cart/forge.toml", "");
        disk.run(&shop(&[]));
    }
    assert_eq!(disk.paths(), fresh.paths());
    assert_eq!(
        disk.read("Shop.xcworkspace/forge-record.json"),
        fresh.read("Shop.xcworkspace/forge-record.json")
    );
}

#[test]
fn a_removed_member_keeps_other_files() {
    let disk = Disk::new();
    disk.run(&with_cart());
    let mine = ["Cart/Cart.xcodeproj/xcuserdata/state", "Cart/Derived/Paths/notes.txt"];
    for path in mine.iter() {
        disk.plant(path, "");
    }
    assert_eq!(disk.run(&shop(&[])).removed.len(), 4);
    assert!(mine.iter().all(|path| disk.has(path)));
    assert!(messages(&disk.run(&with_cart())).is_empty());
}

#[test]
fn a_renamed_workspace_leaves_nothing_behind() {
    for name in ["Store", "SHOP"] {
        let (disk, fresh) = (Disk::new(), Disk::new());
        disk.run(&shop(&["App"]));
        let renamed = workspace(name, &[project("", name, &["App"])]);
        disk.run(&renamed);
        fresh.run(&renamed);
        let folded = |disk: &Disk| Vec::from_iter(disk.paths().iter().map(|path| path.to_lowercase()));
        assert_eq!(folded(&disk), folded(&fresh));
    }
}

#[test]
fn a_copy_of_the_workspace_is_left_alone() {
    let disk = Disk::new();
    disk.run(&shop(&[]));
    fs::rename(disk.root().join("Shop.xcworkspace"), disk.root().join("Shop copy.xcworkspace")).unwrap();
    assert_eq!(disk.run(&shop(&[])).removed, []);
}

#[test]
fn workspaces_in_other_folders_are_left_alone() {
    let disk = Disk::new();
    disk.run(&with_cart());
    let warming = workspace(".forge/warm/Shop", &[project(".forge/warm", "Shop", &[])]);
    assert_eq!(disk.run(&warming).removed, []);
    assert_eq!(disk.run(&with_cart()).removed, []);

    disk.run(&workspace("Cart/Cart", &[project("Cart", "Cart", &["Cart"])]));
    assert_eq!(disk.run(&shop(&[])).removed, []);
}

#[test]
fn never_deletes_a_scheme_or_a_project_through_a_symlink() {
    let disk = Disk::new();
    disk.run(&workspace("Shop", &[project("", "Shop", &["App"]), project("Cart", "Cart", &[])]));
    for (folder, moved, target) in
        [("Cart", "Moved", "Moved"), ("Shop.xcodeproj/xcshareddata", "Shared", "../Shared")]
    {
        fs::rename(disk.root().join(folder), disk.root().join(moved)).unwrap();
        disk.link(folder, target);
    }
    assert_eq!(disk.run(&shop(&[])).removed, []);
}

#[test]
fn a_record_without_a_list_of_derived_files_still_owns_its_patterns() {
    let disk = Disk::new();
    disk.run(&shop(&[]));
    let path = "Shop.xcworkspace/forge-record.json";
    let mut record: serde_json::Value = serde_json::from_str(&disk.read(path)).unwrap();
    record.as_object_mut().unwrap().remove("derived").unwrap();
    disk.plant(path, &record.to_string());
    disk.plant("Derived/Paths/Old.resp", "");
    assert_eq!(names(&disk.run(&shop(&[])).removed), ["Derived/Paths/Old.resp"]);
}
