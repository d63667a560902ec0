//! `forge import` and `forge init`.

mod exact;
mod generated;
mod handmade;
mod init;
mod overrides;
mod workspaces;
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
