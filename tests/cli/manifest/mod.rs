//! Reading manifests: what their keys mean, and what is said when they are wrong.

mod layering;
mod lints;
mod messages;
mod owned;
mod saving;

#[test]
fn another_version_than_the_required_one_stops_with_one_message() {
    let running = env!("CARGO_PKG_VERSION");
    let with = |required: &str, more: &str| {
        let manifest = format!("[workspace]\nname = \"W\"\nrequired-version = \"{required}\"\n{more}");
        crate::support::Sandbox::new(&manifest, &[]).forge(&["graph"])
    };
    with(running, "").succeeds();
    with(">=0.0.1, <900", "").succeeds();
    with("0.0.1", "").fails().says(&format!("requires forge 0.0.1, and this is forge {running}"));
    assert!(!with(">=900", "later-key = true").fails().says("forge.toml:3").stderr.contains("later-key"));
    with("latest", "").fails().says("no requirement of a version");
}
