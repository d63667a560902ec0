//! Names and scripts that mean something in a pbxproj, in XML or to a shell.

use std::process::Command;

use super::{Project, generated};
use crate::support::Run;

const FILES: [&str; 4] =
    ["App/a */ b;.swift", "App/\"quoted\" \\.swift", "App/日本語 {x}.swift", "App/a*/b.swift"];

const MANIFEST: &str = r#"
    [targets.App]
    product = "app"
    sources = ["App/**"]
    settings = { GREETING = "say \"hi\"; // \\ \n};" }
    scripts = [{ name = "*/ };", script = "echo \"$A\" '\\n'\n\texit 0" }]
    [schemes."R&D <beta>"]
    build = ["App"]
    run = { target = "App", environment = { QUERY = "a=\"1\"&b=<2>\n" } }
"#;

#[test]
fn text_stays_text_in_the_project() {
    let objects = Project::read(&generated(MANIFEST, &FILES), "Shop");
    let paths = objects.texts("PBXFileReference", "path");
    for file in FILES {
        assert!(
            paths.iter().any(|path| Some(path.as_str()) == file.rsplit('/').next()),
            "{file} in {paths:?}"
        );
    }
    assert_eq!(objects.setting_in(Some("App"), "Debug", "GREETING").unwrap(), "say \"hi\"; // \\ \n};");
    assert_eq!(objects.texts("PBXShellScriptBuildPhase", "name"), ["*/ };"]);
    assert_eq!(objects.texts("PBXShellScriptBuildPhase", "shellScript"), ["echo \"$A\" '\\n'\n\texit 0"]);
}

#[test]
fn text_stays_text_in_a_scheme() {
    let scheme =
        generated(MANIFEST, &FILES).read("Shop.xcodeproj/xcshareddata/xcschemes/R&D <beta>.xcscheme");
    assert!(scheme.contains(r#"value = "a=&quot;1&quot;&amp;b=&lt;2&gt;&#10;""#), "{scheme}");
}

#[test]
fn a_script_file_of_any_name_reaches_its_interpreter() {
    let file = "it's \"$HOME\" `id`.txt";
    let script = format!("{{ name = 'Show', shell = '/bin/cat', script-path = '''{file}''' }}");
    let sandbox =
        generated(&format!("[targets.Show]\nproduct = 'aggregate'\nscripts = [{script}]\n"), &[file]);
    let field = |key| Project::read(&sandbox, "Shop").texts("PBXShellScriptBuildPhase", key).concat();
    let mut phase = Command::new(field("shellPath"));
    phase.args(["-c", &field("shellScript")]).env("SRCROOT", &sandbox.root);
    assert_eq!(Run::of(&mut phase).succeeds().stdout, sandbox.read(file));
}

#[test]
#[ignore = "needs xcodebuild"]
fn the_toolchain_loads_it() {
    generated(MANIFEST, &FILES).check_projects();
}
