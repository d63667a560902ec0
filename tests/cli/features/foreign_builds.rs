use super::*;

#[test]
fn each_is_one_aggregate_that_other_projects_wait_for() {
    let sandbox = generated("foreign-builds");
    assert_eq!(Project::read(&sandbox, "Native/Native").all("PBXAggregateTarget").len(), 3);
    assert_eq!(Project::read(&sandbox, "Feature/Feature").dependencies("Feature"), ["Engine", "Hasher"]);
    let project = Project::read(&sandbox, "Foreign");
    assert_eq!(project.dependencies("App"), ["Codec", "Engine", "Feature"]);
    assert_eq!(
        project.files("App", "Frameworks"),
        ["Codec.xcframework", "Engine.framework", "libFeature.a", "libhasher.a"]
    );
    // The first generate learns from the binary that Engine is dynamic, and the second agrees.
    assert!(
        project.phase("App", "Embed Precompiled Frameworks")["outputPaths"].to_string().contains("Engine")
    );
    sandbox.forge(&["generate", "--check"]).succeeds();
}

#[test]
fn each_kind_of_input_is_hashed_and_no_output() {
    let sandbox = generated("foreign-builds");
    sandbox.write("Native/version.txt", "1");
    sandbox.edit("Native/forge.toml", "cc --version", "wc -c < version.txt");
    assert_rehashes(
        &sandbox,
        &[
            ("Native/seed.txt", &["Feature", "Hasher"]),
            ("Native/hasher/hasher.c", &["Feature", "Hasher"]),
            ("Native/engine/engine.c", &["Engine", "Feature"]),
            ("Native/version.txt", &["Codec"]),
        ],
    );
    let remove_outputs = || std::fs::remove_dir_all(sandbox.path("Native/build")).unwrap();
    assert_eq!(sandbox.rehashed_by(|_| remove_outputs()), [""; 0]);
}

#[test]
#[ignore = "needs xcodebuild"]
fn xcode_reruns_them_and_the_cache_replaces_them() {
    let sandbox = generated("foreign-builds");
    sandbox.check_projects();
    let output = || {
        sandbox.build_for("App", "macOS");
        sandbox.execute(&sandbox.products("Debug/App.app"), &[])
    };
    assert_eq!(output(), "hasher 100, engine 20, codec 3, feature 120\n");
    sandbox.write("Native/seed.txt", "500\n");
    sandbox.edit("Native/engine/engine.c", "20", "40");
    let changed = "hasher 500, engine 40, codec 3, feature 540\n";
    assert_eq!(output(), changed);

    for (name, output) in [
        ("Codec", "Codec.xcframework"),
        ("Engine", "engine/Engine.framework"),
        ("Hasher", "hasher/libhasher.a"),
    ] {
        store(&sandbox, name, &sandbox.path("Native/build").join(output));
    }
    std::fs::remove_dir_all(sandbox.path("Native/build")).unwrap();
    sandbox.clean();
    assert_eq!(generate(&sandbox, &[]), ["Codec", "Engine", "Hasher"]);
    sandbox.check_projects();
    assert_eq!(output(), changed);
    assert!(!sandbox.exists("Native/build"));
}
