//! Sharing through a remote: `cache push` in one checkout, `generate` in another.

pub mod fake;
mod faults;
mod s3;
mod secrets;
mod servers;

use std::fs;
use std::path::Path;

use crate::store::libraries::*;
use crate::support::{Run, Sandbox};
use fake::{Fake, Reply};

const PUSH: &[&str] = &["cache", "push"];

/// The variables that name a remote and log in to it.
#[derive(Clone)]
struct Access(Vec<(&'static str, String)>);

impl Access {
    fn to(url: impl Into<String>) -> Self {
        // The system's proxy settings must not come between a test and its server.
        Self(vec![("FORGE_REMOTE_CACHE", url.into()), ("NO_PROXY", "*".into())])
    }

    fn to_s3(location: &str, endpoint: &str) -> Self {
        Self::to(format!("s3://{location}"))
            .with("AWS_ENDPOINT_URL", endpoint)
            .with("AWS_ACCESS_KEY_ID", "dummy-id")
            .with("AWS_SECRET_ACCESS_KEY", "dummy-key")
            .with("AWS_SESSION_TOKEN", "dummy-session")
    }

    fn with(mut self, name: &'static str, value: &str) -> Self {
        self.0.push((name, value.into()));
        self
    }

    /// Every secret in these tests starts with `dummy-`, and none may ever be printed.
    fn forge(&self, sandbox: &Sandbox, arguments: &[&str]) -> Run {
        let run = sandbox.run(sandbox.command(arguments).envs(self.0.clone()));
        assert!(!run.to_string().contains("dummy-") && !run.stderr.contains("X-Amz"), "{run}");
        run
    }

    /// For tests of anything but patience, which a busy machine must not be able to exhaust.
    fn patient(&self) -> Self {
        self.clone().with("FORGE_REMOTE_TIMEOUT", "120")
    }

    /// Generates in a new checkout with an empty store. Gives the replaced libraries too.
    #[track_caller]
    fn generate(&self, libraries: usize, warnings: usize) -> (Run, Vec<usize>) {
        let sandbox = checkout(libraries);
        let run = self.forge(&sandbox, GENERATE).succeeds();
        assert_eq!(run.stderr.matches("warning:").count(), warnings, "{run}");
        (run, replaced(&sandbox))
    }

    /// One checkout pushes, and another gets the same bytes.
    #[track_caller]
    fn shares(&self) {
        let (access, first, second) = (self.patient(), checkout(3), checkout(3));
        first.write("built/libLib1.a", archive("large", 3_000_000));
        (0..2).for_each(|index| store(&first, index));
        access.forge(&first, PUSH).succeeds().says("Pushed 2 binaries");
        access.forge(&first, PUSH).succeeds().says("Pushed 0 binaries").says("had 2 already");
        let run = access.forge(&second, GENERATE).succeeds();
        assert!(!run.stderr.contains("warning"), "{run}");
        assert_eq!(replaced(&second), [0, 1]);
        assert!(fs::read(stored(&second, 1).unwrap()).unwrap() == archive("large", 3_000_000));
    }
}

/// A server that has this many libraries.
fn filled(libraries: usize) -> (Fake, Access) {
    let server = Fake::start();
    let access = Access::to(server.url());
    access.forge(&warm_checkout(libraries), PUSH).succeeds();
    server.behave(|_| Reply::Proper);
    (server, access)
}

#[test]
fn a_server_with_bazel_remotes_rules_shares_entries() {
    let server = Fake::start();
    Access::to(format!("{}/instance/", server.url())).shares();
    assert_eq!(server.count("PUT", "cas"), 2);
    assert!(server.state().requests.iter().all(|request| request.target.starts_with("/instance/")));
}

#[test]
fn s3_shares_entries_with_every_request_signed() {
    let server = Fake::start();
    server.behave(|_| Reply::Proper);
    Access::to_s3("bucket/team/ios", &server.url()).shares();
    for request in &server.state().requests {
        assert!(
            request.target.starts_with("/bucket/team/ios/") && request.target.contains("X-Amz-Signature=")
        );
    }
}

#[test]
fn a_folder_shares_entries() {
    let share = Sandbox::empty();
    Access::to(format!("file://{}/a share", share.home.display())).shares();
    assert!(share.home.join("a share/cas").is_dir());
}

#[test]
fn push_finds_the_remote_in_the_manifest_or_says_how_to_name_one() {
    let sandbox = warm_checkout(1);
    sandbox.forge(PUSH).fails().says("no remote cache").says("[cache.remote]");
    sandbox
        .append("forge.toml", &format!("[cache.remote]\nurl = 'file://{}/share'\n", sandbox.home.display()));
    Access::to("").forge(&sandbox, PUSH).fails().says("no remote cache");
    sandbox.forge(&["cache", "push", "--path", "App"]).succeeds().says("to file://[HOME]/share");
}

#[test]
fn push_leaves_out_a_damaged_entry() {
    let (server, sandbox) = (Fake::start(), warm_checkout(2));
    fs::write(stored(&sandbox, 0).unwrap(), "").unwrap();
    let access = Access::to(server.url()).patient();
    access.forge(&sandbox, PUSH).succeeds().says("left out the damaged binary for 'Lib0'");
    assert_eq!(access.generate(2, 0).1, [1]);
}

#[test]
fn local_hits_cost_no_request_and_status_downloads_nothing() {
    let (server, access) = filled(2);
    let (access, sandbox) = (access.patient(), checkout(2));
    access.forge(&sandbox, &["cache", "status", "--cache-profile", "all-possible"]).succeeds();
    assert_eq!((server.count("GET", "ac"), server.count("GET", "cas")), (2, 0));
    access.forge(&sandbox, GENERATE).succeeds();
    server.behave(|_| Reply::Proper);
    access.forge(&sandbox, GENERATE).succeeds();
    assert_eq!((server.state().requests.len(), replaced(&sandbox)), (0, vec![0, 1]));
}

#[test]
fn a_store_of_format_1_goes_to_the_same_names_as_ever() {
    let sandbox = crate::store::with_format_1_store();
    let run = Access::to(format!("file://{}/share", sandbox.home.display())).forge(&sandbox, PUSH);
    run.succeeds().says("Pushed 1 binary").says("and 1 test pass");
    let names = |folder: &Path| -> std::collections::BTreeSet<_> {
        folder.join("ac").read_dir().unwrap().map(|item| item.unwrap().file_name()).collect()
    };
    let recorded = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/remote/format-1");
    assert_eq!(names(&sandbox.home.join("share")), names(&recorded));
}
