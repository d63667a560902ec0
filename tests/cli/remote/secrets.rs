//! Secrets reach the configured server, and nothing else. `Access::forge` checks all that is printed.

use super::*;

/// Sends every request on to `to`, query and all.
fn redirecting(to: String) -> Fake {
    let server = Fake::start();
    server.behave(move |request| {
        Reply::Canned(307, format!("Location: {to}{}\r\n", request.target), String::new())
    });
    server
}

#[test]
fn a_token_or_a_password_goes_with_every_request() {
    let token = vec![("FORGE_REMOTE_TOKEN", "dummy-token\n")];
    let password =
        vec![("FORGE_REMOTE_TOKEN", ""), ("FORGE_REMOTE_USER", "ci"), ("FORGE_REMOTE_PASSWORD", "dummy-pw")];
    for (variables, expected) in [(token, "Bearer dummy-token"), (password, "Basic Y2k6ZHVtbXktcHc=")] {
        let server = Fake::start();
        let access =
            variables.iter().fold(Access::to(server.url()), |access, (name, value)| access.with(name, value));
        access.shares();
        assert!(server.state().requests.iter().all(|request| request.header("authorization") == expected));
    }
}

#[test]
fn a_download_follows_a_redirect_to_another_host_without_the_secret() {
    let (elsewhere, _) = filled(1);
    let front = redirecting(elsewhere.url());
    let access = Access::to(front.url()).with("FORGE_REMOTE_TOKEN", "dummy-token").patient();
    assert_eq!(access.generate(1, 0).1, [0]);
    assert!(!format!("{:?}", elsewhere.state().requests).contains("dummy-"));
}

#[test]
fn neither_an_upload_nor_a_signed_url_goes_to_another_host() {
    let elsewhere = Fake::start();
    let front = redirecting(elsewhere.url());
    Access::to_s3("bucket", &front.url()).patient().generate(1, 1).0.says("307");
    assert!(elsewhere.state().requests.is_empty());
    Access::to(front.url()).forge(&warm_checkout(1), PUSH).fails().says("does not follow this redirect");
    assert_eq!(elsewhere.count("PUT", "cas"), 0);
}

#[test]
fn a_redirect_within_the_server_keeps_the_secret_and_a_loop_ends() {
    let server = Fake::start();
    let access =
        Access::to(format!("{}/old", server.url())).with("FORGE_REMOTE_TOKEN", "dummy-token").patient();
    let moved = |to: &str| Reply::Canned(308, format!("Location: {to}\r\n"), String::new());
    server.behave(move |request| match request.target.strip_prefix("/old") {
        Some(rest) => moved(rest),
        None if request.header("authorization").is_empty() => Reply::status(401),
        None => Reply::Proper,
    });
    access.shares();
    server.behave(move |request| moved(&request.target));
    access.generate(1, 1).0.says("redirects too many times");
}

#[test]
fn a_server_that_repeats_the_request_gets_no_secret_printed() {
    let server = Fake::start();
    server.behave(|request| {
        let body = format!("<Error><Code>SignatureDoesNotMatch</Code><Message>{request:?}</Message></Error>");
        Reply::Canned(403, String::new(), body)
    });
    Access::to_s3("bucket", &server.url()).patient().generate(1, 1).0.says("SignatureDoesNotMatch");
    let access = Access::to(server.url()).with("FORGE_REMOTE_TOKEN", "dummy-token");
    access.forge(&warm_checkout(1), PUSH).fails().says("403 Forbidden");
}

#[test]
fn a_password_in_the_url_is_refused_unprinted_and_unsent() {
    let (server, sandbox) = (Fake::start(), warm_checkout(1));
    let url = server.url().replace("://", "://ci:dummy-pw@");
    Access::to(&url).forge(&sandbox, PUSH).fails().says("FORGE_REMOTE_CACHE").says("password");
    sandbox.append("forge.toml", &format!("[cache.remote]\nurl = '{url}'\n"));
    sandbox.append("Lib0/Lib0.c", "// edited");
    for arguments in [PUSH, GENERATE] {
        Access(Vec::new())
            .forge(&sandbox, arguments)
            .fails()
            .says("forge.toml:")
            .says("FORGE_REMOTE_PASSWORD");
    }
    assert!(server.state().requests.is_empty());
}
