//! `--verbose`, `--quiet` and `FORGE_LOG`.

use super::workspace;
use crate::support::Sandbox;

const WITH_SCRIPT: &str = "[targets.Kit]
product = 'framework'
sources = ['Kit/**']
hash-inputs = [{ script = 'echo 1' }]
";

#[test]
fn verbose_and_the_variable_log_the_processes_that_start() {
    let sandbox = Sandbox::with_targets(WITH_SCRIPT, &["Kit/a.swift"]);
    let plain = sandbox.forge(&["hash", "cache"]).succeeds();
    assert_eq!(plain.stderr, "");
    let verbose = sandbox.forge(&["hash", "cache", "-v"]).succeeds().says(r#"running /bin/sh -c "echo 1""#);
    assert_eq!(verbose.stdout, plain.stdout);

    let logged =
        |filter| sandbox.run(sandbox.command(&["hash", "cache"]).env("FORGE_LOG", filter)).succeeds();
    logged("debug").says("running /bin/sh");
    assert!(!logged("forge::ops=debug").says("hash took").stderr.contains("running"));
    logged("forge=loud").says("FORGE_LOG is ignored");
}

#[test]
fn quiet_keeps_data_warnings_and_errors() {
    let sandbox = workspace();
    assert_eq!(sandbox.forge(&["generate", "--quiet"]).succeeds().stderr, "");
    sandbox.edit("forge.toml", "\"App/**\"", "\"App/**\", \"None/*\"");
    let run = sandbox.forge(&["-q", "generate", "--json"]).succeeds().says("matches no files");
    assert_eq!(run.json()["sources"][0], "App");
    sandbox.forge(&["generate", "-q", "Nothing"]).fails().says("unknown target");
}
