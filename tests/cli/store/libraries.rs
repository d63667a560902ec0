//! A workspace whose entries can be made without Xcode: an app on top of small static libraries.

use std::path::PathBuf;

use walkdir::WalkDir;

use crate::support::Sandbox;

pub const GENERATE: &[&str] = &["generate", "--no-open", "--cache-profile", "all-possible"];

/// The targets `App`, `Lib0`, `Lib1` and so on. `built/libLib0.a` stands for a build of `Lib0`.
pub fn checkout(libraries: usize) -> Sandbox {
    let names: Vec<_> = (0..libraries).map(|index| format!("Lib{index}")).collect();
    let mut manifest = format!(
        r#"[workspace]
name = "Shop"

[defaults]
platforms = {{ ios = "17.0" }}
bundle-id = "com.example.{{name}}"

[targets.App]
product = "app"
sources = ["App/**"]
dependencies = {names:?}
"#
    );
    let sandbox = Sandbox::new("", &["App/App.swift"]);
    for name in &names {
        manifest += &format!("\n[targets.{name}]\nproduct = \"static-library\"\nsources = [\"{name}/**\"]\n");
        sandbox.write(&format!("{name}/{name}.c"), "");
        sandbox.write(&format!("built/lib{name}.a"), archive(name, 1000));
    }
    sandbox.write("forge.toml", manifest);
    sandbox
}

/// A [`checkout`] with every library in its store.
pub fn warm_checkout(libraries: usize) -> Sandbox {
    let sandbox = checkout(libraries);
    (0..libraries).for_each(|index| store(&sandbox, index));
    sandbox
}

pub fn store(sandbox: &Sandbox, index: usize) {
    sandbox.forge(&["cache", "store", &format!("Lib{index}"), &format!("built/libLib{index}.a")]).succeeds();
}

/// An `ar` archive with one member of this even size, which does not compress.
pub fn archive(seed: &str, size: usize) -> Vec<u8> {
    let mut member = vec![0; size];
    blake3::Hasher::new().update(seed.as_bytes()).finalize_xof().fill(&mut member);
    let header = format!("!<arch>\n{:<16}{:<12}{:<6}{:<6}{:<8}{size:<10}`\n", "code.o", 0, 0, 0, 644);
    [header.into_bytes(), member].concat()
}

/// The libraries that the generated project does not compile.
pub fn replaced(sandbox: &Sandbox) -> Vec<usize> {
    let project = sandbox.read("Shop.xcodeproj/project.pbxproj");
    let libraries = (0..).take_while(|index| sandbox.exists(&format!("Lib{index}")));
    libraries.filter(|index| !project.contains(&format!("Lib{index}.c"))).collect()
}

/// Where a library is in the store.
pub fn stored(sandbox: &Sandbox, index: usize) -> Option<PathBuf> {
    let mut paths = WalkDir::new(&sandbox.cache).into_iter().flatten().map(|item| item.into_path());
    paths.find(|path| path.ends_with(format!("libLib{index}.a")))
}
