//! What a buildable folder holds that Xcode must not build as it finds it.

use super::*;

const EXCEPTIONS: &str = "PBXFileSystemSynchronizedBuildFileExceptionSet";

#[test]
fn hidden_files_plists_that_settings_name_and_generated_files_are_left_out() {
    let manifest = "[targets.App]\nproduct = 'app'\nbuildable-folders = ['App']\n\
        sources = [{ generated = 'App/Keys.swift' }]\nresources = ['Data/**']\n\
        configurations.Debug.settings = { INFOPLIST_FILE = 'App/Debug.plist' }\n\
        configurations.Release.settings = { INFOPLIST_FILE = '$(SRCROOT)/Data/Release.plist' }\n";
    let files = [
        "App/a.swift",
        "App/.gitkeep",
        "App/B/.gitkeep",
        "App/.DS_Store",
        "App/Debug.plist",
        "Data/Release.plist",
        "Data/a.txt",
    ];
    let project = Project::read(&demo(manifest, &files), "Demo");
    assert_eq!(
        project.texts(EXCEPTIONS, "membershipExceptions"),
        [".gitkeep B/.gitkeep Debug.plist Keys.swift"]
    );
    assert_eq!(project.files("App", "Sources").iter().filter(|name| *name == "Keys.swift").count(), 1);
    assert_eq!(project.files("App", "Resources"), ["a.txt"]);
}

#[test]
fn listed_headers_become_the_folders_own() {
    let manifest = "[targets.F]\nproduct = 'framework'\nbuildable-folders = ['F']\n\
        headers = { public = ['F/F.h', 'Other.h'], private = ['F/*.h'] }\n";
    let project = Project::read(&demo(manifest, &["F/a.m", "F/F.h", "F/Inner.h", "Other.h"]), "Demo");
    assert_eq!(project.texts(EXCEPTIONS, "publicHeaders"), ["F.h"]);
    assert_eq!(project.texts(EXCEPTIONS, "privateHeaders"), ["Inner.h"]);
    assert_eq!(project.files("F", "Headers"), ["Other.h Public"]);
}
