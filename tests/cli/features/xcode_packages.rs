//! Packages that Xcode resolves.

use serde_json::json;

use super::*;

const RESOLVED: &str = "Packages.xcworkspace/xcshareddata/swiftpm/Package.resolved";

#[test]
fn every_requirement_is_spelled_as_xcode_spells_it() {
    let project = Project::read(&generated("xcode-packages"), "Packages");
    let remote = project.all("XCRemoteSwiftPackageReference");
    let requirement = |name: &str| {
        let url = format!("https://example.com/{name}.git");
        remote.iter().find(|package| package["repositoryURL"] == url).unwrap()["requirement"].clone()
    };
    assert_eq!(requirement("major"), json!({ "kind": "upToNextMajorVersion", "minimumVersion": "1.2.0" }));
    assert_eq!(requirement("minor"), json!({ "kind": "upToNextMinorVersion", "minimumVersion": "2.3.4" }));
    assert_eq!(
        requirement("range"),
        json!({ "kind": "versionRange", "minimumVersion": "1.0.0", "maximumVersion": "3.0.0" })
    );
    assert_eq!(requirement("exact"), json!({ "kind": "exactVersion", "version": "5.0.0-beta.1" }));
    assert_eq!(requirement("branch"), json!({ "kind": "branch", "branch": "release/next" }));
    assert_eq!(
        requirement("revision"),
        json!({ "kind": "revision", "revision": "0123456789abcdef0123456789abcdef01234567" })
    );
    assert_eq!(project.all("XCLocalSwiftPackageReference")[0]["relativePath"], "Local");
}

#[test]
fn products_below_a_static_target_are_linked_once_by_the_app() {
    let project = Project::read(&generated("xcode-packages"), "Packages");
    assert_eq!(
        project.files("App", "Frameworks"),
        ["Branch", "Feature.framework", "Local", "Major", "Minor", "Range", "Revision"]
    );
    assert_eq!(project.files("App", "Embed Frameworks"), ["Branch CodeSignOnCopy"]);
    assert_eq!(project.dependencies("App"), ["plugin:ExactLint", "Feature"]);
    // Listed for their module maps, with their code kept out of the archive.
    assert_eq!(project.files("Feature", "Frameworks"), ["Local", "Major"]);
    assert!(project.setting("Feature", "EXCLUDED_SOURCE_FILE_NAMES").contains("/*.o"));
}

#[test]
fn package_resolved_is_kept_and_its_pins_are_hashed() {
    let sandbox = generated("xcode-packages");
    let pin = |name| json!({ "identity": name, "state": { "revision": format!("{name}-1") } });
    let pins = ["major", "minor", "range", "exact", "branch", "revision"].map(pin);
    let resolved = json!({ "version": 2, "pins": pins }).to_string();
    sandbox.write(RESOLVED, &resolved);
    for arguments in [&["Feature"][..], &[]] {
        generate(&sandbox, arguments);
        assert_eq!(sandbox.read(RESOLVED), resolved);
    }
    assert_eq!(sandbox.rehashed_by(|_| sandbox.edit(RESOLVED, "major-1", "major-2")), ["Feature"]);
    assert_rehashes(&sandbox, &[("Local/Sources/Local/Local.swift", &["Feature"]), (RESOLVED, &[])]);
}

/// Xcode itself would try to fetch the placeholders.
#[cfg(not(target_os = "macos"))]
#[test]
#[ignore = "needs check-project"]
fn the_project_is_well_formed() {
    generated("xcode-packages").check_projects();
}
