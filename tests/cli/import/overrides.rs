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

fn why_source(sandbox: &Sandbox) -> String {
    let status = sandbox.forge(&["cache", "status", "--cache-profile", "all-possible"]).succeeds().stdout;
    status.lines().find(|line| line.starts_with("Top")).unwrap().to_owned()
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
fn a_copy_by_way_of_the_products_folder_may_stay_in_the_product() {
    for (product, subpath, settings, leaves) in [
        ("framework", "$(CONTENTS_FOLDER_PATH)/Extras", "", false),
        ("framework", "${WRAPPER_NAME}", "", false),
        ("framework", "$(CONTENTS_FOLDER_PATH)/../Extras", "", true),
        ("framework", "$(MY_PATH)/Extras", "", true),
        ("framework", "$(PLUGINS_FOLDER_PATH)", "PLUGINS_FOLDER_PATH = 'Shared'", true),
        ("static-library", "$(CONTENTS_FOLDER_PATH)/Extras", "", true),
    ] {
        let sandbox = with(&format!(
            "product = '{product}'\nsettings = {{ {settings} }}\n\
             copy-files = [{{ destination = 'products', subpath = '{subpath}', files = ['a.c'] }}]"
        ));
        assert_eq!(why_source(&sandbox).contains("outside its product"), leaves, "{product} {subpath}");
    }
}

#[test]
fn what_no_entry_would_hold_stays_source() {
    for (keys, reason) in [
        ("product = 'static-library'\ninstall-headers = true", "installs headers"),
        ("product = 'static-framework'\nresource-bundle = false", "keeps its resources"),
        (
            "product = 'framework'\ndependencies = [{ framework = '$(SYSROOT)/A.framework' }]",
            "by a build setting",
        ),
    ] {
        assert!(why_source(&with(keys)).contains(reason), "{keys}");
    }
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
