//! Importing where a generator has been at work.

use super::imported;
use crate::support::Sandbox;

/// A project that forge wrote, without its manifest.
fn generated() -> Sandbox {
    let sandbox = Sandbox::with_targets(
        "[targets.App]\nproduct = 'app'\nsources = ['a.swift']\nresources = ['a.png']\n\
         info-plist = { Mine = [1, 'two'] }\nentitlements = { aps-environment = 'development' }\n",
        &["a.swift", "a.png"],
    );
    sandbox.forge(&["generate"]).succeeds();
    std::fs::remove_file(sandbox.path("forge.toml")).unwrap();
    sandbox
}

#[test]
fn plists_in_derived_become_tables_and_generated_sources_are_left_out() {
    let sandbox = generated();
    let plists = || {
        ["Derived/InfoPlists/App-Info.plist", "Derived/Entitlements/App.entitlements"]
            .map(|it| sandbox.read(it))
    };
    let before = plists();
    sandbox.forge(&["import"]).succeeds().says("left out: Derived/Sources/ForgeBundle+App.swift");
    assert!(!sandbox.read("forge.toml").contains("Derived"), "{}", sandbox.read("forge.toml"));
    sandbox.forge(&["generate"]).succeeds();
    assert_eq!(plists(), before);
}

#[test]
fn a_plist_that_no_table_can_hold_is_listed() {
    let sandbox = generated();
    sandbox.edit("Derived/InfoPlists/App-Info.plist", "<string>two</string>", "<data>AA==</data>");
    let run = sandbox.forge(&["import"]).fails().says("App: INFOPLIST_FILE names a file in Derived");
    run.says("move the file out of Derived");
}

#[test]
fn a_backup_is_imported_only_by_name() {
    let sandbox = generated();
    let project = sandbox.read("W.xcodeproj/project.pbxproj");
    for backup in ["W.backup.xcodeproj", "W.backup-2.xcodeproj"] {
        sandbox.write(&format!("{backup}/project.pbxproj"), &project);
        sandbox.forge(&["import", backup, "--stdout"]).succeeds();
    }
    assert_eq!(imported(&sandbox)["workspace"]["name"], "W".into());
}

#[test]
fn what_cannot_be_read_comes_with_a_way_forward() {
    let sandbox = super::sandbox_with(&["Project.swift"]);
    for (source, help) in [(".", "tuist generate"), ("Project.swift", "tuist generate")] {
        sandbox.forge(&["import", source]).fails().says(help);
    }
}
