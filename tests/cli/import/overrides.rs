//! The keys that set forge's rules aside, as a person would write them.

use crate::support::Sandbox;
use crate::support::project::Project;

const TARGETS: &str = "\
[targets.Low]\nproduct = 'static-library'\nsources = ['a.c']\n\
[targets.Base]\nproduct = 'framework'\nsources = ['a.c']\n\
[targets.Kit]\nproduct = 'static-framework'\nsources = ['a.c']\ndependencies = ['Low', 'Base']\n";

fn with(keys: &str) -> Sandbox {
    Sandbox::with_targets(&format!("{TARGETS}[targets.Top]\nsources = ['a.c']\n{keys}\n"), &["a.c"])
}

fn generated(keys: &str) -> Project {
    let sandbox = with(keys);
    sandbox.forge(&["generate"]).succeeds();
    Project::read(&sandbox, "W")
}

#[test]
fn exact_dependencies_are_linked_and_embedded_as_listed() {
    let project = generated(
        "product = 'app'\nexact-dependencies = true\ndependencies = ['Kit', { built = 'Far.framework', embed = true }]",
    );
    assert_eq!(project.files("Top", "Frameworks"), ["Far.framework", "Kit.framework"]);
    assert_eq!(
        project.files("Top", "Embed Frameworks"),
        ["Far.framework CodeSignOnCopy RemoveHeadersOnCopy"]
    );
}

#[test]
fn embed_overrules_the_rule_both_ways() {
    let inside = generated("product = 'framework'\ndependencies = [{ target = 'Base', embed = true }]");
    assert_eq!(inside.files("Top", "Embed Frameworks").len(), 1);
    let without = generated("product = 'app'\ndependencies = ['Kit', { target = 'Base', embed = false }]");
    assert!(!without.texts("PBXCopyFilesBuildPhase", "name").contains(&"Embed Frameworks".to_owned()));
}

#[test]
fn each_key_changes_the_hash() {
    for key in [
        "exact-dependencies = true",
        "xcode-defaults = ['DEFINES_MODULE']",
        "phase-order = ['Resources', 'Sources']",
        "dependencies = [{ target = 'Base', embed = true }]",
    ] {
        let plain = if key.starts_with("dependencies") { "dependencies = ['Base']" } else { "" };
        let hash = |keys: &str| with(&format!("product = 'framework'\n{keys}")).hashes()["Top"].clone();
        assert_ne!(hash(plain), hash(key), "{key}");
    }
    let sandbox = with("product = 'framework'");
    let changed =
        sandbox.rehashed_by(|it| it.append("forge.toml", "[project]\nxcode-defaults = ['SWIFT_VERSION']\n"));
    assert_eq!(changed, ["Base", "Kit", "Low", "Top"]);
}

#[test]
fn mistakes_are_located() {
    for (keys, message) in [
        ("phase-order = ['Sorces']", "no phase named 'Sorces'"),
        ("xcode-defaults = ['A = 1']", "'A = 1' is not the name of a build setting"),
        ("external-tool = { path = 'make' }", "in place of all phases"),
        ("dependencies = [{ built = 'a/B.framework' }]", "not the file name of a product"),
        ("dependencies = [{ framework = 'Gone.framework' }]", "does not exist"),
        ("xcconfig = 'Gone.xcconfig'", "does not exist"),
        ("[project]\ndefault-configuration = 'Beta'", "unknown configuration 'Beta'"),
    ] {
        with(&format!("product = 'app'\n{keys}"))
            .forge(&["generate"])
            .fails()
            .says(message)
            .says("forge.toml:");
    }
}

#[test]
fn a_copy_from_a_buildable_folder_is_an_exception_of_that_folder() {
    let sandbox = with(
        "product = 'app'\nbuildable-folders = [{ path = 'Top', exclude = ['bin'] }]\n\
         copy-files = [{ name = 'Tools', destination = 'shared-support', files = ['Top/bin/run'] }]",
    );
    sandbox.write("Top/bin/run", "");
    sandbox.forge(&["generate"]).succeeds();
    let project = Project::read(&sandbox, "W");
    let set = project.all("PBXFileSystemSynchronizedGroupBuildPhaseMembershipExceptionSet")[0];
    assert_eq!(project.get(&set["buildPhase"]), project.phase("Top", "Tools"));
    assert_eq!(
        (&set["membershipExceptions"][0], project.files("Top", "Tools").len()),
        (&"bin/run".into(), 0)
    );
}
