//! Graphs that would overflow a recursive walk, or take for ever in one that follows every path.

use crate::support::Sandbox;

fn workspace(count: usize, dependencies: impl Fn(usize) -> std::ops::Range<usize>) -> Sandbox {
    let mut manifest = "product = \"static-library\"\nsources = [\"a.swift\"]\n[targets]\n".to_owned();
    for index in 0..count {
        let names: Vec<String> = dependencies(index).map(|other| format!("T{other}")).collect();
        manifest += &format!("T{index}.dependencies = {names:?}\n");
    }
    manifest += &format!("App = {{ product = \"app\", dependencies = [\"T{}\"] }}\n", count - 1);
    Sandbox::with_targets(&manifest, &["a.swift"])
}

#[test]
fn a_long_chain() {
    let sandbox = workspace(10_000, |index| index.saturating_sub(1)..index);
    assert_eq!(sandbox.forge(&["hash", "cache"]).succeeds().stdout.lines().count(), 10_000);
    sandbox.edit("forge.toml", "T0.dependencies = []", "T0.dependencies = [\"T9999\"]");
    let cycle = sandbox.forge(&["generate"]).fails().says("dependency cycle: T9999 -> T9998");
    assert!(cycle.stderr.len() < 4000, "{cycle}");
}

#[test]
fn each_target_on_all_earlier_ones() {
    let sandbox = workspace(100, |index| 0..index);
    sandbox.forge(&["generate", "--cache-profile", "all-possible"]).succeeds();
    assert_eq!(sandbox.read("W.xcodeproj/project.pbxproj").matches(".a in Frameworks */ = ").count(), 100);
}
