//! Where S3's address and keys come from.

use super::*;

/// No variable names the remote.
fn plain() -> Access {
    Access(vec![("NO_PROXY", "*".into())]).patient()
}

fn checkout_on(server: &Fake) -> Sandbox {
    let sandbox = warm_checkout(1);
    let table =
        format!("[cache.remote]\nurl = 's3://bucket'\nendpoint = '{}'\nregion = 'auto'\n", server.url());
    sandbox.append("forge.toml", &table);
    sandbox
}

fn signed_by(server: &Fake, key: &str) -> bool {
    let requests = &server.state().requests;
    !requests.is_empty() && requests.iter().all(|it| it.target.contains(&format!("Credential={key}%2F")))
}

#[test]
fn the_manifests_endpoint_and_region_outrank_variables_meant_for_other_tools() {
    let (server, other) = (Fake::start(), Fake::start());
    let access = plain().with("AWS_ENDPOINT_URL", &other.url()).with("AWS_REGION", "eu-west-1");
    let access = access.with("AWS_ACCESS_KEY_ID", "dummy-id").with("AWS_SECRET_ACCESS_KEY", "dummy-key");
    let sandbox = checkout_on(&server);
    access.forge(&sandbox, PUSH).succeeds();
    assert!(server.state().requests.iter().all(|request| request.target.contains("%2Fauto%2Fs3")));
    assert_eq!((server.count("PUT", "cas"), other.state().requests.len()), (1, 0));

    access.with("FORGE_REMOTE_CACHE", "s3://another").forge(&sandbox, PUSH).succeeds();
    assert_eq!(other.count("PUT", "cas"), 1);
}

#[test]
fn keys_come_from_a_profile() {
    let server = Fake::start();
    let sandbox = checkout_on(&server);
    let keys = "[default]\naws_access_key_id = dummy-usual\naws_secret_access_key = dummy-a\n\
        # a comment\n[work]\nAWS_ACCESS_KEY_ID=dummy-work\naws_secret_access_key=dummy-b\n";
    sandbox.write("../AWS_SHARED_CREDENTIALS_FILE", keys);
    let answer = r#"{"Version": 1, "AccessKeyId": "dummy-made", "SecretAccessKey": "dummy-c"}"#;
    sandbox.write_executable("../bin/aws", &format!("#!/bin/sh\n[ \"$6\" != expired ] && echo '{answer}'\n"));
    let programs = sandbox.home.join("bin");
    let config = format!(
        "[profile made]\ns3 =\n  role_arn = x\ncredential_process = '{}/aws' dummy-argument\n\
        [profile sso]\nsso_session = team\n[profile expired]\nsso_session = team\n",
        programs.display()
    );
    sandbox.write("../AWS_CONFIG_FILE", config);
    let with = |profile| plain().with("AWS_PROFILE", profile).with("PATH", programs.to_str().unwrap());
    for (profile, key) in
        [("", "dummy-usual"), ("work", "dummy-work"), ("made", "dummy-made"), ("sso", "dummy-made")]
    {
        server.behave(|_| Reply::Proper);
        with(profile).forge(&sandbox, &["cache", "push", "--verbose"]).succeeds().says("GET ac/");
        assert!(signed_by(&server, key), "{profile}");
    }
    with("expired").forge(&sandbox, PUSH).fails().says("sign in again");
    with("absent").forge(&sandbox, PUSH).fails().says("the AWS profile 'absent' does not exist");
}

#[test]
fn an_upload_has_a_signed_checksum() {
    use base64::Engine;
    use md5::Digest;
    let server = Fake::start();
    Access::to_s3("bucket", &server.url()).patient().forge(&warm_checkout(1), PUSH).succeeds();
    assert_eq!(server.count("PUT", "cas"), 1);
    for request in server.state().requests.iter().filter(|request| request.method == "PUT") {
        let expected = base64::prelude::BASE64_STANDARD.encode(md5::Md5::digest(&request.body));
        assert_eq!(request.header("content-md5"), expected);
        assert!(request.target.contains("SignedHeaders=content-md5%3Bhost"), "{}", request.target);
    }
}
