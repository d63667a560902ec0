//! Random workspaces, built and archived by the `xcodebuild` on PATH, from source and from the cache.
//!
//! | Variable | Default | Is |
//! |---|---|---|
//! | `FORGE_TEST_WORKSPACES` | 3 | how many seeds to try |
//! | `FORGE_TEST_SEED` | 0 | the first seed |
//! | `FORGE_TEST_BATCH` | 1 | how many seeds for one destination share a workspace, which saves starting Xcode |

mod manifests;
mod shapes;

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use walkdir::WalkDir;

use self::shapes::Shape;
use crate::building::generate;
use crate::support::Sandbox;

#[test]
fn random_workspaces_generate_once() {
    let shapes: Vec<Shape> = (0..60).map(Shape::new).collect();
    let sandbox = manifests::write(&shapes);
    generate(&sandbox, &[]);
    sandbox.forge(&["generate", "--check"]).succeeds();
}

#[test]
#[ignore = "needs Xcode's own xcodebuild, with the platforms for iOS, watchOS and tvOS"]
fn random_workspaces_build_and_archive() {
    let number = |name, default| std::env::var(name).map_or(default, |text: String| text.parse().unwrap());
    let (first, count) = (number("FORGE_TEST_SEED", 0), number("FORGE_TEST_WORKSPACES", 3));
    let mut shapes: Vec<Shape> = (first..first + count).map(Shape::new).collect();
    shapes.sort_by_key(|shape| shape.platform);
    let mut failed = Vec::new();
    for alike in shapes.chunk_by(|a, b| a.platform == b.platform) {
        for batch in alike.chunks(number("FORGE_TEST_BATCH", 1) as usize) {
            let seeds: Vec<u64> = batch.iter().map(|shape| shape.seed).collect();
            // One failure says less than the list of all.
            let holds = catch_unwind(AssertUnwindSafe(|| check(batch))).is_ok();
            eprintln!("seeds {seeds:?} for {}: {}", batch[0].platform, if holds { "ok" } else { "FAILED" });
            failed.extend(seeds.into_iter().filter(|_| !holds));
        }
    }
    assert_eq!(failed, [0; 0], "these seeds failed");
}

fn check(shapes: &[Shape]) {
    let sandbox = manifests::write(shapes);
    let (for_running, for_archiving) = destinations(shapes[0].platform);
    let mut faults = Vec::new();
    generate(&sandbox, &["--no-binary-cache"]);
    build(
        &sandbox,
        "Everything",
        &["-destination", for_running, "-configuration", "Debug", "build"],
        &mut faults,
    );
    let from_source = archive(&sandbox, for_archiving, &mut faults);
    check_contents(shapes, &from_source, &mut faults);

    let warmed: Vec<&str> = shapes.iter().flat_map(Shape::warmed).collect();
    if !warmed.is_empty() {
        let run = sandbox
            .forge(&[&["cache", "warm", "--configuration", "Release"], &warmed[..]].concat())
            .succeeds();
        let binaries = generate(&sandbox, &["--cache-profile", "all-possible", "--configuration", "Release"]);
        // Some, such as a bundle for both kinds of layout, stay source and keep their dependents so.
        eprintln!("{} binaries for {} warmed targets", binaries.len(), warmed.len());
        assert!(shapes.len() < 10 || !binaries.is_empty(), "nothing came from the cache:\n{run}");
        let from_cache = archive(&sandbox, for_archiving, &mut faults);
        faults.extend(from_source.difference(&from_cache).map(|path| format!("only from source: {path}")));
        faults.extend(from_cache.difference(&from_source).map(|path| format!("only from the cache: {path}")));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// An archive holds only the apps, and those hold the resources of just the targets that they need.
fn check_contents(shapes: &[Shape], archive: &BTreeSet<String>, faults: &mut Vec<String>) {
    let apps: Vec<String> =
        shapes.iter().map(|shape| format!("Applications/{}.app/", shape.app().product_name)).collect();
    let strays = archive.iter().filter(|path| !apps.iter().any(|app| path.starts_with(app)));
    faults.extend(strays.map(|path| format!("outside the apps: {path}")));
    let absent = apps.iter().filter(|&app| !archive.iter().any(|path| path.starts_with(app)));
    faults.extend(absent.map(|app| format!("missing: {app}")));

    let shipped: BTreeSet<&str> =
        archive.iter().filter_map(|path| path.rsplit('/').next()?.strip_suffix(".txt")).collect();
    let expected: BTreeSet<&str> = shapes.iter().flat_map(Shape::shipped_resources).collect();
    faults.extend(expected.difference(&shipped).map(|owner| format!("missing: the resource of {owner}")));
    faults.extend(shipped.difference(&expected).map(|owner| format!("not needed: the resource of {owner}")));
}

fn destinations(platform: &str) -> (&'static str, &'static str) {
    match platform {
        "ios" => ("generic/platform=iOS Simulator", "generic/platform=iOS"),
        "tvos" => ("generic/platform=tvOS Simulator", "generic/platform=tvOS"),
        "macos" => ("platform=macOS", "generic/platform=macOS"),
        _ => ("platform=macOS,variant=Mac Catalyst", "generic/platform=macOS,variant=Mac Catalyst"),
    }
}

#[track_caller]
fn build(sandbox: &Sandbox, scheme: &str, arguments: &[&str], faults: &mut Vec<String>) {
    sandbox.clean();
    let run = sandbox.xcodebuild(scheme, arguments).succeeds();
    // Other tools' warnings name the tool first, as in `appintentsmetadataprocessor[1:2] warning:`.
    let is_warning = |line: &&str| line.starts_with("warning: ") || line.contains(": warning: ");
    let warnings = run.stdout.lines().chain(run.stderr.lines()).filter(is_warning);
    faults.extend(warnings.map(|warning| format!("{scheme}: {warning}")));
}

/// Runs the build that `archive` runs, and lists the files that an archive would hold as its products.
fn archive(sandbox: &Sandbox, destination: &str, faults: &mut Vec<String>) -> BTreeSet<String> {
    let products = sandbox.derived_data().join("Installed");
    let root = format!("DSTROOT={}", products.display());
    let settings = [&root, "DEPLOYMENT_LOCATION=YES", "DEPLOYMENT_POSTPROCESSING=YES"];
    build(
        sandbox,
        "Apps",
        &[&["-destination", destination, "-configuration", "Release", "install"], &settings[..]].concat(),
        faults,
    );
    let files =
        WalkDir::new(&products).into_iter().map(Result::unwrap).filter(|entry| !entry.file_type().is_dir());
    files.map(|entry| entry.path().strip_prefix(&products).unwrap().to_str().unwrap().to_owned()).collect()
}
