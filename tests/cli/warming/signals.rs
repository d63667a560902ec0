//! Ctrl-C, SIGTERM and SIGKILL.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::time::Duration;

use super::foreign::{BUILD, EARLIER, with_earlier_output};
use super::*;

/// A grandchild of forge's that holds the pipe `../alive` open for as long as it runs.
const HANG: &str = "sh -c 'exec 3> ../alive; exec sleep 600'; : > ../went-on";

#[derive(Clone, Copy)]
enum To {
    Forge,
    /// As the terminal sends Ctrl-C.
    Group,
}

/// Sends the signal once the command has come to [`HANG`]. Returns when both have ended.
fn stop(sandbox: &Sandbox, command: &mut Command, signal: i32, to: To) {
    let pipe = sandbox.home.join("alive");
    assert!(pipe.exists() || Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    // SAFETY: `signal` may be called between fork and exec. A test runner in the background ignores SIGINT.
    unsafe {
        command.pre_exec(move || {
            libc::signal(signal, libc::SIG_DFL);
            Ok(())
        })
    };
    let forge = command.process_group(0).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let (sender, progress) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let mut alive = fs::File::open(pipe).unwrap();
        sender.send(()).unwrap();
        std::io::copy(&mut alive, &mut std::io::sink()).unwrap();
        sender.send(()).unwrap();
    });
    let patience = Duration::from_secs(120);
    progress.recv_timeout(patience).expect("the script starts");
    let id = forge.id().cast_signed();
    // SAFETY: it only sends a signal, to a child that has not been waited for.
    unsafe { libc::kill(if matches!(to, To::Group) { -id } else { id }, signal) };
    progress.recv_timeout(patience).expect("what forge started ends");
    let output = forge.wait_with_output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.signal(), Some(signal), "{said}");
    assert!(!said.contains("error") && !sandbox.exists("../went-on"), "{said}");
}

#[test]
fn a_signal_stops_a_foreign_build_and_puts_its_earlier_output_back() {
    for (signal, to) in [(libc::SIGINT, To::Group), (libc::SIGTERM, To::Forge), (libc::SIGHUP, To::Forge)] {
        let sandbox = with_earlier_output();
        stop(
            &sandbox,
            sandbox.faked(WARM).env("STEP", format!("echo half > libnative.a; {HANG}")),
            signal,
            to,
        );
        assert_eq!((sandbox.read("libnative.a"), entry_count(&sandbox)), (EARLIER.to_owned(), 0));
        sandbox.run(sandbox.faked(&["generate", "--no-open"]).env("STEP", "exit 1")).succeeds();
        assert_eq!(sandbox.read("libnative.a"), EARLIER);
    }
}

#[test]
fn a_stopped_generate_leaves_no_half_output() {
    let sandbox = with_earlier_output();
    fs::remove_file(sandbox.path("libnative.a")).unwrap();
    let mut generate = sandbox.faked(&["generate", "--no-open"]);
    stop(
        &sandbox,
        generate.env("STEP", format!("echo half > libnative.a; {HANG}")),
        libc::SIGTERM,
        To::Forge,
    );
    assert!(!sandbox.exists("libnative.a"));
}

#[test]
fn generate_makes_again_what_a_killed_forge_left_half_done() {
    let sandbox = with_earlier_output();
    let half = format!(r"printf '!<arch>\nhalf' > libnative.a; {HANG}");
    stop(&sandbox, sandbox.faked(WARM).env("STEP", half), libc::SIGKILL, To::Group);
    sandbox.run(sandbox.faked(&["generate", "--no-open"]).env("STEP", BUILD)).succeeds();
    assert_eq!(sandbox.read("libnative.a"), "!<arch>\nnew Debug");
}

#[test]
fn sigterm_stops_the_builds_of_warm_and_test() {
    let sandbox = workspace("[targets]\nKit = {}\nTests = { product = 'unit-tests' }", &["Kit", "Tests"]);
    for arguments in [WARM, &["test"]] {
        stop(&sandbox, sandbox.faked(arguments).env("HOOK", HANG), libc::SIGTERM, To::Forge);
    }
    assert_eq!(entry_count(&sandbox), 0);
    assert_eq!(fs::read_dir(sandbox.path(".forge/warm-v1/builds")).unwrap().count(), 0);
}
