//! Remotes that are down, slow, refusing or wrong.

use std::collections::BTreeSet;
use std::time::Duration;

use super::*;

fn s3_error(status: u16, code: &str) -> Reply {
    Reply::Canned(status, String::new(), format!("<Error><Code>{code}</Code></Error>"))
}

#[test]
fn a_server_that_is_down_costs_one_warning_and_fails_a_push() {
    // Bound, so that it is nobody else's port, but not listening.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let url = format!("http://{}", socket.local_addr().unwrap());
    for access in [Access::to(&url), Access::to_s3("bucket", &url)] {
        let (run, replaced) = access.generate(3, 1);
        run.says("going on without the remote cache");
        assert!(replaced.is_empty());
        access.with("FORGE_REMOTE_TIMEOUT", "1").forge(&warm_checkout(1), PUSH).fails().says("cannot upload");
    }
}

#[test]
fn a_refusal_is_not_asked_again_for_every_target() {
    let server = Fake::start();
    server.behave(|_| Reply::status(401));
    let run = Access::to(server.url()).patient().generate(100, 1).0;
    run.says("401 Unauthorized").says("FORGE_REMOTE_TOKEN");
    assert!(server.count("GET", "ac") < 50);
}

#[test]
fn silence_and_trickles_are_given_up_on() {
    let (server, access) = filled(2);
    let access = access.with("FORGE_REMOTE_TIMEOUT", "0.5");
    let trickle = || Reply::Paced(1, Duration::from_millis(20));
    server.behave(|_| Reply::Never);
    access.generate(2, 1).0.says("too slow");
    access.forge(&warm_checkout(1), PUSH).fails().says("too slow");
    server.behave(move |request| if request.is("GET", "cas") { trickle() } else { Reply::Proper });
    let (run, replaced) = access.generate(2, 1);
    run.says("too slow");
    assert!(replaced.is_empty());
}

#[test]
fn passing_faults_are_retried_and_lasting_ones_only_so_often() {
    let server = Fake::start();
    let access = Access::to(server.url()).patient();
    let mut seen = BTreeSet::new();
    server.behave(move |request| match seen.insert((request.method.clone(), request.target.clone())) {
        true if request.is("GET", "cas") => Reply::CutShort,
        true => Reply::status(503),
        false => Reply::Proper,
    });
    access.shares();
    server.behave(|_| Reply::status(503));
    access.generate(1, 1).0.says("503 Service Unavailable");
    assert_eq!(server.count("GET", "ac"), 3);
}

#[test]
fn one_bad_object_does_not_cost_the_others() {
    let (server, access) = filled(3);
    let bad = server.state().objects.keys().next_back().unwrap().clone();
    server.behave(
        move |request| if request.target.ends_with(&bad) { Reply::status(500) } else { Reply::Proper },
    );
    assert_eq!(access.patient().generate(3, 1).1.len(), 2);
}

#[test]
fn a_corrupt_download_is_a_miss_until_a_forced_push() {
    let (server, access) = filled(2);
    let access = access.patient();
    type Harm = fn(&mut Vec<u8>);
    let harms: [(Harm, &str); 3] = [
        (|bytes| bytes[100] ^= 1, "does not match its checksum"),
        (|bytes| bytes.truncate(100), "does not match its checksum"),
        (|bytes| bytes.push(0), "longer than it should be"),
    ];
    let source = warm_checkout(2);
    for (harm, expected) in harms {
        harm(server.state().objects.values_mut().next_back().unwrap());
        let (run, replaced) = access.generate(2, 1);
        run.says(expected).says("push --force");
        assert_eq!(replaced.len(), 1);
        access.forge(&source, &["cache", "push", "--force"]).succeeds();
    }
    assert_eq!(access.generate(2, 0).1, [0, 1]);
}

#[test]
fn an_evicted_blob_is_a_plain_miss_that_push_fills() {
    let share = Sandbox::empty();
    let (access, source) =
        (Access::to(format!("file://{}", share.home.display())).patient(), warm_checkout(1));
    access.forge(&source, PUSH).succeeds();
    fs::remove_dir_all(share.home.join("cas")).unwrap();
    assert!(access.generate(1, 0).1.is_empty());
    access.forge(&source, PUSH).succeeds().says("Pushed 1 binary");
}

#[test]
fn a_login_page_in_place_of_every_answer_is_no_hit() {
    let server = Fake::start();
    server.behave(|_| Reply::Canned(200, String::new(), "<html>Sign in</html>".into()));
    let access = Access::to(server.url()).patient();
    assert!(access.generate(3, 1).1.is_empty());
    access.forge(&warm_checkout(1), PUSH).fails().says("did not keep");
}

#[test]
fn an_upload_that_the_server_discards_fails() {
    let server = Fake::start();
    server.behave(|request| if request.is("PUT", "ac") { Reply::status(200) } else { Reply::Proper });
    Access::to(server.url()).forge(&warm_checkout(1), PUSH).fails().says("did not keep");
}

#[test]
fn a_refused_upload_fails_and_leaves_no_pointer() {
    let server = Fake::start();
    server.behave(|request| if request.is("PUT", "cas") { Reply::status(507) } else { Reply::Proper });
    Access::to(server.url()).forge(&warm_checkout(1), PUSH).fails().says("507").says("disk is full");
    assert_eq!(server.count("PUT", "ac"), 0);
}

#[test]
fn s3s_denial_is_a_miss_if_anything_else_hits() {
    let (server, _) = filled(1);
    let access = Access::to_s3("bucket", &server.url()).patient();
    let known: Vec<_> = server.state().objects.keys().cloned().collect();
    server.behave(move |request| match known.iter().any(|name| request.target.contains(name)) {
        true => Reply::Proper,
        false => s3_error(403, "AccessDenied"),
    });
    assert_eq!(access.generate(3, 0).1, [0]);
    server.behave(|_| s3_error(403, "AccessDenied"));
    access.generate(3, 1).0.says("s3:ListBucket");
    access.forge(&warm_checkout(1), PUSH).fails().says("s3:PutObject");
    server.behave(|_| s3_error(404, "NoSuchBucket"));
    access.generate(1, 1).0.says("NoSuchBucket");
    server.behave(|_| Reply::Canned(301, "x-amz-bucket-region: eu-west-2\r\n".into(), String::new()));
    access.generate(1, 1).0.says("AWS_REGION=eu-west-2");
}

#[test]
fn a_wait_that_the_server_asks_for_is_kept_or_refused() {
    let throttle = |seconds: u32| Reply::Canned(429, format!("Retry-After: {seconds}\r\n"), String::new());
    let (server, mut first) = (Fake::start(), None);
    server.behave(move |_| {
        let waited = first.get_or_insert_with(std::time::Instant::now).elapsed();
        if waited < Duration::from_secs(1) { throttle(1) } else { Reply::Proper }
    });
    let access = Access::to(server.url()).patient();
    access.forge(&warm_checkout(1), PUSH).succeeds();
    // One refusal, the question again, and the check after the upload.
    assert_eq!(server.count("GET", "ac"), 3);

    server.behave(move |_| throttle(3600));
    access.generate(1, 1).0.says("asked for a wait of 3600 s");
    assert_eq!(server.count("GET", "ac"), 1);
}

#[test]
fn an_entry_that_is_too_large_is_named_and_costs_no_other() {
    let (server, sandbox) = (Fake::start(), warm_checkout(8));
    for index in 0..5 {
        sandbox.write(&format!("built/libLib{index}.a"), archive(&format!("large {index}"), 100_000));
        store(&sandbox, index);
    }
    server.behave(|request| if request.body.len() > 50_000 { Reply::status(400) } else { Reply::Proper });
    let access = Access::to(server.url()).patient();
    access
        .forge(&sandbox, PUSH)
        .fails()
        .says("cannot upload Lib0, Lib1, Lib2, Lib3, Lib4 to")
        .says("max_blob_size");
    assert_eq!(access.generate(8, 0).1, [5, 6, 7]);
}

#[test]
fn a_blob_of_unknown_length_is_there() {
    let (server, access) = filled(1);
    server.behave(|request| {
        if request.method == "HEAD" {
            Reply::Raw("HTTP/1.1 200 OK\r\nContent-Length: -1\r\n\r\n")
        } else {
            Reply::Proper
        }
    });
    access.patient().forge(&warm_checkout(1), PUSH).succeeds().says("had 1 already");
}
