//! Whether a prebuilt binary is static or dynamic, read from real Mach-O files.

use std::path::Path;

use super::*;
use crate::support::project::text;

const DYNAMIC: [&str; 4] = ["fat-dylib", "fat64-dylib", "thin-dylib", "thin32-dylib"];
const STATIC: [&str; 7] = [
    "fat-archive",
    "fat-object",
    "fat64-archive",
    "fat64-object",
    "thin-archive",
    "thin-object",
    "thin32-object",
];

fn binary(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/features/mach-o").join(name)).unwrap()
}

/// An app that uses each binary as a framework of that name, perhaps inside an xcframework.
fn app_using(form: &str, binaries: &[(&str, Vec<u8>)]) -> Sandbox {
    let uses: Vec<_> = binaries.iter().map(|(name, _)| format!("{{ {form} = '{name}.{form}' }}")).collect();
    let sandbox = Sandbox::new(
        &format!("{DEMO}targets.App = {{ product = 'app', dependencies = [{}] }}", uses.join(", ")),
        &[],
    );
    for (name, bytes) in binaries {
        let mut framework = format!("{name}.framework");
        if form == "xcframework" {
            let slice = format!(
                "{{ LibraryIdentifier = ios; LibraryPath = \"{framework}\"; SupportedPlatform = ios; }}"
            );
            sandbox.write(
                &format!("{name}.xcframework/Info.plist"),
                format!("{{ AvailableLibraries = ({slice}); }}"),
            );
            framework = format!("{name}.xcframework/ios/{framework}");
        }
        sandbox.write(&format!("{framework}/{name}"), bytes);
    }
    sandbox
}

fn project_using_all(form: &str) -> Project {
    let binaries: Vec<_> = DYNAMIC.iter().chain(&STATIC).map(|&name| (name, binary(name))).collect();
    let sandbox = app_using(form, &binaries);
    generate(&sandbox, &[]);
    let project = Project::read(&sandbox, "Demo");
    assert_eq!(project.files("App", "Frameworks").len(), binaries.len());
    project
}

#[test]
fn only_dynamic_frameworks_are_embedded() {
    let project = project_using_all("framework");
    let copies =
        DYNAMIC.map(|name| format!("$(TARGET_BUILD_DIR)/$(FRAMEWORKS_FOLDER_PATH)/{name}.framework"));
    assert_eq!(text(&project.phase("App", "Embed Precompiled Frameworks")["outputPaths"]), copies.join(" "));
}

#[test]
fn only_dynamic_xcframeworks_are_embedded() {
    let copies = DYNAMIC.map(|name| format!("{name}.xcframework CodeSignOnCopy RemoveHeadersOnCopy"));
    assert_eq!(project_using_all("xcframework").files("App", "Embed Frameworks"), copies);
}

#[test]
fn mixed_and_truncated_binaries_are_errors() {
    let generate = |bytes| app_using("framework", &[("Odd", bytes)]).forge(&["generate"]).fails();
    generate(binary("fat-mixed")).says("'Odd.framework/Odd' mixes static and dynamic architectures");
    for (name, length) in [("thin-dylib", 10), ("fat-dylib", 30), ("fat64-archive", 72), ("fat-object", 0)] {
        generate(binary(name)[..length].to_vec()).says("neither an archive nor a Mach-O library");
    }
}
