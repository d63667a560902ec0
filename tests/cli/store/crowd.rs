//! A dozen checkouts share one store and one remote, while their processes are killed at random.

use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Instant;

use super::libraries::*;
use crate::support::Sandbox;

const CHECKOUTS: usize = 12;
const ROUNDS: usize = 6;
const COMMANDS: [&[&str]; 7] = [
    GENERATE,
    &["cache", "store", "Lib0", "built/libLib0.a"],
    &["cache", "prune", "--max-size", "0"],
    &["cache", "warm", "Native"],
    &["cache", "push"],
    &["cache", "store", "Lib1", "built/libLib1.a"],
    &["cache", "verify"],
];

const FOREIGN_BUILD: &str = r#"
[foreign-builds.Native]
script = "cp built/libLib1.a built/libNative.a"
output = { library = "built/libNative.a" }
linking = "static"
cache-inputs = [{ file = "built/libLib1.a" }]
"#;

fn member(index: usize) -> Sandbox {
    let sandbox = checkout(2);
    sandbox.append("forge.toml", FOREIGN_BUILD);
    // Each checkout's build differs, so that `cache store` really replaces the entry.
    sandbox.write("built/libLib0.a", archive(&index.to_string(), 200_000));
    sandbox
}

fn command(sandbox: &Sandbox, shared: &Path, arguments: &[&str]) -> Command {
    let mut command = sandbox.command(arguments);
    command.env("FORGE_CACHE_DIR", shared.join("store"));
    command.env("FORGE_REMOTE_CACHE", format!("file://{}", shared.join("remote").display()));
    command
}

/// Runs each command to its end, and then again to be killed part of the way through.
fn work(index: usize, shared: &Path) {
    let sandbox = member(index);
    for round in 0..ROUNDS {
        let arguments = COMMANDS[(index + round) % COMMANDS.len()];
        let started = Instant::now();
        let run = sandbox.run(&mut command(&sandbox, shared, arguments)).succeeds();
        assert!(!run.stderr.contains("warning"), "{arguments:?}\n{run}");
        let share = blake3::hash(&[index as u8, round as u8]).as_bytes()[0];
        let life = started.elapsed() * u32::from(share) / 256;
        let mut victim = command(&sandbox, shared, arguments);
        let mut victim = victim.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        thread::sleep(life);
        victim.kill().unwrap();
        victim.wait().unwrap();
    }
}

#[test]
fn no_process_ever_sees_half_an_entry() {
    let last = member(CHECKOUTS);
    let shared = &last.home;
    std::fs::create_dir(shared.join("remote")).unwrap();
    thread::scope(|scope| {
        for index in 0..CHECKOUTS {
            scope.spawn(move || work(index, shared));
        }
    });
    let forge = |arguments| last.run(&mut command(&last, shared, arguments)).succeeds();
    forge(&["cache", "verify"]);
    for arguments in [COMMANDS[1], COMMANDS[5], &["cache", "push"]] {
        forge(arguments);
    }
    forge(&["cache", "prune", "--max-size", "0"]).says("leaving 0 binaries");
    assert_eq!(shared.join("store/scratch-v1").read_dir().unwrap().count(), 0);
    assert!(!forge(GENERATE).stderr.contains("warning"));
    assert_eq!(replaced(&last), [0, 1]);
}
