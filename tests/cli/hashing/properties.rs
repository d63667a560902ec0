//! On random graphs: one changed input rehashes its target and all above it, and nothing else does.

use std::collections::BTreeSet;
use std::fs;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::Sandbox;

const TARGETS: usize = 6;

/// For each target, whether it depends on each earlier one.
fn edges() -> impl Strategy<Value = Vec<Vec<bool>>> {
    (0..TARGETS).map(|index| vec(prop::bool::weighted(0.35), index)).collect::<Vec<_>>()
}

/// Each target is a project of its own, so that it has project settings of its own.
fn workspace(edges: &[Vec<bool>]) -> Sandbox {
    let root = "[workspace]\nname = \"W\"\nmembers = [\"T*\"]\n[defaults]\nplatforms = { ios = \"17.0\", tvos = \"17.0\" }\n";
    let sandbox = Sandbox::new(root, &[]);
    for (index, row) in edges.iter().enumerate() {
        let below: String =
            (0..index).filter(|&other| row[other]).map(|other| format!("\"T{other}\", ")).collect();
        let manifest = format!(
            r#"settings = {{ PROJECT_WIDE = "1" }}
            [targets.T{index}]
            product = "framework"
            sources = ["Sources/**"]
            resources = ["Assets.xcassets"]
            configurations.Debug.xcconfig = "Top.xcconfig"
            scripts = [{{ script = "true", inputs = ["schema.json"] }}]
            dependencies = [{below}{{ sdk = "StoreKit.framework", platforms = ["ios"] }}]"#
        );
        sandbox.write(&format!("T{index}/forge.toml"), manifest);
        sandbox.write(&format!("T{index}/Top.xcconfig"), "#include? \"Base.xcconfig\"\n");
        for file in
            ["Sources/a.swift", "Assets.xcassets/Logo.imageset/Contents.json", "Base.xcconfig", "schema.json"]
        {
            sandbox.write(&format!("T{index}/{file}"), "A = 1\n");
        }
    }
    sandbox
}

fn rename(sandbox: &Sandbox, folder: &str, from: &str, to: &str) {
    fs::rename(sandbox.path(folder).join(from), sandbox.path(folder).join(to)).unwrap();
}

const EDITS: [fn(&Sandbox, &str); 7] = [
    |sandbox, target| sandbox.write(&format!("{target}/Sources/a.swift"), "A = 2\n"),
    |sandbox, target| rename(sandbox, target, "Sources/a.swift", "Sources/b.swift"),
    |sandbox, target| {
        rename(sandbox, target, "Assets.xcassets/Logo.imageset", "Assets.xcassets/Icon.imageset")
    },
    |sandbox, target| sandbox.write(&format!("{target}/Base.xcconfig"), "A = 2\n"),
    |sandbox, target| sandbox.edit(&format!("{target}/forge.toml"), "WIDE = \"1\"", "WIDE = \"2\""),
    |sandbox, target| sandbox.write(&format!("{target}/schema.json"), "A = 2\n"),
    |sandbox, target| sandbox.edit(&format!("{target}/forge.toml"), "[\"ios\"]", "[\"tvos\"]"),
];

proptest! {
    #![proptest_config(Config { cases: 8, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn one_input_changes_its_target_and_those_above(edges in edges(), victims in vec(0..TARGETS, EDITS.len())) {
        let sandbox = workspace(&edges);
        for (number, (edit, victim)) in EDITS.iter().zip(victims).enumerate() {
            let mut above = BTreeSet::from([victim]);
            for (index, row) in edges.iter().enumerate() {
                if above.iter().any(|&below| row.get(below) == Some(&true)) {
                    above.insert(index);
                }
            }
            let expected: Vec<String> = above.iter().map(|index| format!("T{index}")).collect();
            prop_assert_eq!(sandbox.rehashed_by(|sandbox| edit(sandbox, &format!("T{victim}"))), expected, "edit {}", number);
        }
    }

    #[test]
    fn moving_the_checkout_changes_no_hash(edges in edges(), place in r#"deep/x[a-z \[\]{}*?$'"é]{1,12}"#) {
        let mut sandbox = workspace(&edges);
        let before = sandbox.hashes();
        prop_assert_eq!(before.len(), TARGETS);
        sandbox.move_to(&place);
        fs::remove_dir_all(sandbox.path(".forge")).unwrap();
        prop_assert_eq!(sandbox.hashes(), before);
    }
}
