//! A binary of a pinned package, once its checkout has been edited.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::installed;
use crate::building::guard::{build, settle};

#[test]
fn an_edited_checkout_fails_the_guard_and_is_then_built_from_source() {
    const SOURCE: &str = ".build/checkouts/Far/Sources/Far/Far.swift";
    let sandbox = installed();
    let set_mode =
        |path: &std::path::Path, mode| fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
    // As SwiftPM leaves a download from a registry.
    for entry in walkdir::WalkDir::new(sandbox.path(".build/checkouts/Far")).into_iter().flatten() {
        if entry.file_type().is_file() {
            set_mode(entry.path(), 0o444);
        }
    }
    let forge = |arguments: &[&str]| {
        let path = format!("{}:/usr/bin:/bin", sandbox.home.join("bin").display());
        sandbox.run(sandbox.command(arguments).env("PATH", path)).succeeds()
    };
    sandbox.write("../stubs/Far.framework/Far", "!<arch>\n        ");
    forge(&["cache", "store", "Far", "../stubs/Far.framework"]);
    forge(&["generate"]).says("1 binary");
    settle(&sandbox);

    set_mode(&sandbox.path(SOURCE), 0o644);
    sandbox.append(SOURCE, "// edited");
    build(&sandbox, &[]).fails().says(&format!("{SOURCE} has changed. Run `forge generate`"));
    forge(&["generate"]).says("0 binaries").says("Far is built from source");
}
