//! `forge import` and `forge init`.

mod generated;
mod init;
mod xcodegen;
mod xcodeproj;

use crate::support::Sandbox;

fn sandbox_with(files: &[&str]) -> Sandbox {
    let sandbox = Sandbox::empty();
    for file in files.iter() {
        sandbox.write(file, "// Empty\n");
    }
    sandbox
}

fn imported(sandbox: &Sandbox) -> toml::Table {
    sandbox.forge(&["import", "--stdout"]).succeeds().stdout.parse().unwrap()
}
