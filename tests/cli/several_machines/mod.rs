//! `forge cache plan` and `forge test --shard`, with four checkouts and stores and one server.

use crate::remote::fake::Fake;
use crate::support::Sandbox;

const LIBRARIES: [&str; 7] = ["A", "B", "Base", "C", "D", "E", "Top"];
const TESTS: [&str; 5] = ["ATests", "BTests", "CTests", "DTests", "ETests"];

fn machine(remote: &Fake) -> Sandbox {
    let mut manifest = format!(
        r#"[workspace]
name = "W"
[cache.remote]
url = "{}"
push = true
[defaults]
platforms = {{ macos = "14.0" }}
bundle-id = "com.example.{{name}}"
product = "static-framework"
sources = ["{{name}}/*.swift"]
[targets]
Base = {{}}
Top.dependencies = ["A", "B", "C", "D", "E"]
"#,
        remote.url()
    );
    for name in ["A", "B", "C", "D", "E"] {
        manifest += &format!("{name}.dependencies = [\"Base\"]\n");
        manifest += &format!("{name}Tests = {{ product = \"unit-tests\", dependencies = [\"{name}\"] }}\n");
    }
    let sandbox = Sandbox::new(&manifest, &[]).with_fake_xcode();
    for name in LIBRARIES.iter().chain(&TESTS) {
        sandbox.write(&format!("{name}/a.swift"), "// a\n");
    }
    sandbox
}

/// The products with this ending that the machines have built since they were last asked, sorted.
fn built(machines: &[Sandbox], ending: &str) -> Vec<String> {
    let builds = machines.iter().flat_map(Sandbox::builds).collect::<Vec<_>>().join(" ");
    let mut names: Vec<_> =
        builds.split(' ').filter_map(|word| word.strip_suffix(ending)).map(str::to_owned).collect();
    names.sort();
    names
}

#[test]
fn each_target_is_compiled_once_and_each_test_runs_once() {
    let remote = Fake::start();
    let machines = [(); 4].map(|()| machine(&remote));
    let plan = || machines[0].hooked(&["cache", "plan", "--shards", "4", "--json"], "").succeeds().json();
    let waves = plan()["waves"].as_array().unwrap().clone();
    assert!(waves.iter().any(|wave| wave.as_array().unwrap().len() > 1), "{waves:?}");
    for wave in &waves {
        for (job, machine) in wave.as_array().unwrap().iter().zip(&machines) {
            let mut arguments = vec!["cache", "warm"];
            arguments.extend(job["targets"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()));
            machine.hooked(&arguments, "").succeeds();
        }
    }
    assert_eq!(built(&machines, ".framework"), LIBRARIES);
    assert_eq!(plan()["waves"], serde_json::json!([]));

    // Each machine starts when the others' passes are on the remote already.
    for (index, machine) in machines.iter().enumerate() {
        machine.hooked(&["test", "--shard", &format!("{}/4", index + 1)], "").succeeds();
    }
    assert_eq!(built(&machines, ".xctest"), TESTS);
}

#[test]
fn a_shard_may_be_empty_but_not_out_of_range() {
    let remote = Fake::start();
    let sandbox = machine(&remote);
    sandbox.hooked(&["test", "--shard", "6/6"], "").succeeds().says("no test targets to run");
    for wrong in ["0/2", "3/2", "2", "a/b"] {
        assert_eq!(sandbox.forge(&["test", "--shard", wrong]).says("as in 2/4").code, Some(2));
    }
}
