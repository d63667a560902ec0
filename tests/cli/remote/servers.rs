//! Against the nginx, the moto and the rclone that `.ci/run` starts.

use super::*;

fn address(variable: &str) -> String {
    std::env::var(variable)
        .unwrap_or_else(|_| panic!("{variable} is not set; `bash .ci/run` starts the server"))
}

/// A prefix that no other test, and no earlier run, has used.
fn fresh() -> String {
    let folder = tempfile::Builder::new().prefix("run").rand_bytes(16).tempdir().unwrap();
    folder.path().file_name().unwrap().to_str().unwrap().to_owned()
}

fn nginx(location: &str) -> Access {
    Access::to(format!("{}/{location}/{}", address("FORGE_TEST_NGINX"), fresh()))
        .with("FORGE_REMOTE_USER", "forge")
        .with("FORGE_REMOTE_PASSWORD", "dummy-password")
        .patient()
}

fn moto(bucket: &str) -> Access {
    Access::to_s3(&format!("{bucket}/{}/a b+c", fresh()), &address("FORGE_TEST_S3")).patient()
}

#[test]
#[ignore = "needs nginx"]
fn nginx_shares_entries() {
    nginx("cache").shares();
}

#[test]
#[ignore = "needs nginx"]
fn nginx_set_up_wrongly_is_explained() {
    let sandbox = checkout(1);
    sandbox.write("built/libLib0.a", archive("large", 20_000_000));
    store(&sandbox, 0);
    nginx("small").forge(&sandbox, PUSH).fails().says("client_max_body_size");
    nginx("read-only").forge(&warm_checkout(1), PUSH).fails().says("dav_methods PUT");
    nginx("cache").with("FORGE_REMOTE_PASSWORD", "dummy-wrong").generate(1, 1).0.says("401");
}

#[test]
#[ignore = "needs nginx"]
fn nginx_lets_readers_only_read() {
    let writer = nginx("cache");
    let reader = writer.clone().with("FORGE_REMOTE_USER", "reader");
    reader.forge(&warm_checkout(1), PUSH).fails().says("401").says("may only read");
    writer.forge(&warm_checkout(1), PUSH).succeeds();
    assert_eq!(reader.generate(1, 0).1, [0]);
}

/// Unlike moto, it checks signatures and checksums.
#[test]
#[ignore = "needs rclone"]
fn rclone_accepts_the_signatures_and_refuses_a_wrong_key() {
    let location = format!("forge-test/{}/a b+c", fresh());
    let access =
        Access::to_s3(&location, &address("FORGE_TEST_SIGNED_S3")).with("AWS_SESSION_TOKEN", "").patient();
    access.shares();
    access
        .with("AWS_SECRET_ACCESS_KEY", "dummy-wrong")
        .forge(&warm_checkout(1), PUSH)
        .fails()
        .says("SignatureDoesNotMatch");
}

#[test]
#[ignore = "needs moto"]
fn moto_shares_entries() {
    moto("forge-test").shares();
}

#[test]
#[ignore = "needs moto"]
fn moto_without_the_bucket_is_explained() {
    moto("absent").generate(1, 1).0.says("NoSuchBucket");
    moto("absent").forge(&warm_checkout(1), PUSH).fails().says("NoSuchBucket");
}

/// One checkout of the shop warms and pushes. Another, with an empty store, compiles only the app.
fn shares_the_shop(access: &Access) {
    let (first, second) = (Sandbox::fixture("shop"), Sandbox::fixture("shop"));
    access.forge(&first, &["generate", "--no-open", "--no-binary-cache"]).succeeds();
    let from_source = first.build_and_launch("App");
    first.append("forge.toml", "\n[cache.remote]\npush = true\n");
    access.forge(&first, &["cache", "warm"]).succeeds().says("Pushed 7 binaries");
    drop(first);
    access.forge(&second, GENERATE).succeeds();
    let targets = ["App", "Catalog", "Checkout", "Core", "CPricing", "Networking"];
    assert_eq!(second.build("App").compiled(&targets), ["App"]);
    assert_eq!(second.launch("App"), from_source);
}

#[test]
#[ignore = "needs xcodebuild and nginx"]
fn built_shop_is_shared_over_http() {
    shares_the_shop(&nginx("cache"));
}

#[test]
#[ignore = "needs xcodebuild and moto"]
fn built_shop_is_shared_over_s3() {
    shares_the_shop(&moto("forge-test"));
}
