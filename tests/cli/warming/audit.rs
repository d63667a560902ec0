//! A product is stored only if its hash covers every file of the checkout that its build read.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use super::*;

/// Warms, with `bytes` as the file `name` among Middle's intermediate files. `@` stands for the products folder.
fn warm_with_list(sandbox: &Sandbox, name: &str, bytes: &str) -> crate::support::Run {
    sandbox.write("../list", bytes);
    let hook = format!(
        r#"to="$lists/Middle.build/{name}"; mkdir -p "$(dirname "$to")"
        before=$(tr '\0' '\1' < ../list) && case $before in
          *@*) printf '%s%s%s' "${{before%%@*}}" "$folder" "${{before#*@}}" | tr '\1' '\0' > "$to" ;;
          *) cp ../list "$to" ;;
        esac"#
    );
    sandbox.hooked(WARM, &hook)
}

fn for_make(sandbox: &Sandbox, path: &str) -> String {
    sandbox.path(path).to_str().unwrap().replace(' ', "\\ ").replace('#', "\\#").replace('$', "$$")
}

#[test]
fn a_file_that_the_hash_lacks_stops_the_store_until_the_advice_is_taken() {
    let name = "Config/a #$1.h";
    type Text = fn(&Sandbox, &str) -> String;
    let lists: [(&str, Text); 5] = [
        ("Objects-normal/arm64/c.d", |it, name| {
            format!("dependencies: \\\n  /usr/a.h \\\n  {}\n", for_make(it, name))
        }),
        ("Objects-normal/arm64/s.d", |it, name| {
            format!("/a\\ b.o : /a.swift\n/a.swiftdoc : {}", for_make(it, name))
        }),
        ("Metal/shader.dat", |_, _| "dependencies: Middle/../Config/a\\ \\#$$1.h\n".to_owned()),
        ("Objects-normal/arm64/Middle_libtool_dependency_info.dat", |it, name| {
            let (read, other) = (it.path(name), it.path("forge.toml"));
            format!("\0ld-1\0\x10{}\0\x11{other}\0\x11{other}\0", read.display(), other = other.display())
        }),
        ("assetcatalog_dependencies_thinned", |it, name| {
            format!("\0actool\0\x10{}\0", it.path(name).display())
        }),
    ];
    for (list, text) in lists {
        let sandbox = chain();
        sandbox.write(name, "");
        let line = r#"hash-inputs = [{ file = "Config/a #$1.h" }]"#;
        let run = warm_with_list(&sandbox, list, &text(&sandbox, name)).fails();
        run.says("'Middle' is not stored: its build read 'Config/a #$1.h', which its hash").says(line);
        assert_eq!(stored(&sandbox), ["Base", "Other"], "{list}");

        sandbox.edit("forge.toml", "tags", &format!("{line}, tags"));
        warm_with_list(&sandbox, list, &text(&sandbox, name)).succeeds();
    }
}

#[test]
fn what_a_dependency_or_a_link_covers_passes() {
    let sandbox = chain();
    sandbox.symlink("Link", "Base");
    sandbox.write("../elsewhere/a.h", "");
    let mut paths = ["Middle/a.swift", "Base/a.swift", "Link/a.swift", "Middle"]
        .map(|it| for_make(&sandbox, it))
        .to_vec();
    paths.push(sandbox.home.join("elsewhere/a.h").display().to_string());
    warm_with_list(&sandbox, "b.d", &format!("b.o: {}\n", paths.join(" "))).succeeds().says("4 built");
}

#[test]
fn passing_another_targets_module_map_is_no_use_of_it() {
    let warm = |map: &str, read: &[&str]| {
        let sandbox = chain();
        sandbox.edit(
            "forge.toml",
            "Other = {}",
            "Other = { module-map = 'O/o.modulemap', headers.public = ['O/o.h'] }",
        );
        sandbox.write("O/o.modulemap", map);
        sandbox.write("O/o.h", "");
        let paths: Vec<String> = read.iter().map(|path| for_make(&sandbox, path)).collect();
        warm_with_list(&sandbox, "b.d", &format!("b.o: {}\n", paths.join(" ")))
    };
    let (plain, refusal) = ("module Other { header \"o.h\" }", "'Middle' does not depend on 'Other'");
    warm(plain, &["O/o.modulemap"]).succeeds();
    warm(plain, &["O/o.modulemap", "O/o.h"]).fails().says(refusal);
    warm("module Other [system] { header \"o.h\" }", &["O/o.modulemap"]).fails().says(refusal);
}

#[test]
fn the_repository_around_the_workspace_is_part_of_the_checkout() {
    let sandbox = chain();
    sandbox.write("../.git", "");
    sandbox.write("../core/a.h", "");
    let list = format!("b.o: {}\n", sandbox.home.join("core/a.h").display());
    warm_with_list(&sandbox, "b.d", &list).fails().says(r#"hash-inputs = [{ file = "../core/a.h" }]"#);
}

#[test]
fn only_the_products_of_dependencies_may_be_read() {
    let reading = |product: &str| {
        let sandbox = chain();
        let list = format!("\0ld\0\x10@/{product}.framework/{product}\0");
        (warm_with_list(&sandbox, "Middle_dependency_info.dat", &list), stored(&sandbox))
    };
    reading("Base").0.succeeds();
    let (run, stored) = reading("Other");
    run.fails()
        .says("read 'Other.framework', and 'Middle' does not depend on 'Other'")
        .says("add \"Other\" to");
    assert_eq!(stored, ["Base", "Other"]);
}

#[test]
fn a_build_that_leaves_no_lists_is_reported() {
    let run = chain().hooked(WARM, r#"rm -r "$lists/Top.build""#).succeeds();
    run.says("no audit was made of Top\n");
}

#[test]
#[ignore = "needs xcodebuild"]
fn the_real_compilers_reveal_a_computed_include_and_an_undeclared_import() {
    let manifest = r#"
        [targets]
        Cart = {}
        Native = { sources = ["Native/*.c"] }
        Rates = {}
    "#;
    let sandbox = Sandbox::new(&[HEAD, manifest].concat(), &[]);
    sandbox
        .write("Native/a.c", "#define CONFIG \"../Config/limits.h\"\n#include CONFIG\nint limit = LIMIT;\n");
    sandbox.write("Config/limits.h", "#define LIMIT 1\n");
    sandbox.write("Rates/a.swift", "public let rate = 7\n");
    sandbox.write("Cart/a.swift", "import Rates\npublic let tax = rate\n");
    // Whether Cart finds Rates depends on the order of the build. The advice is the same.
    let run = sandbox.forge(WARM).fails().says(r#"hash-inputs = [{ file = "Config/limits.h" }]"#);
    run.says("add \"Rates\" to the dependencies of 'Cart'");
    assert_eq!(stored(&sandbox), ["Rates"]);
}

/// Kit depends on the remote package Dep, which is checked out and installed.
fn with_package() -> Sandbox {
    let sandbox = workspace(
        "[targets]\nKit = { dependencies = [{ external = 'Dep' }] }\nOther = {}",
        &["Kit", "Other"],
    );
    let package = |body: &str| {
        format!("// swift-tools-version: 5.9\nimport PackageDescription\nlet package = Package({body})\n")
    };
    let products = r#"name: "Dep", products: [.library(name: "Dep", targets: ["Dep"])], targets: [.target(name: "Dep")]"#;
    sandbox.write("../Dep/Package.swift", package(products));
    for file in ["Sources/Dep/dep.c", "Sources/Dep/include/Dep.h", "table.txt", "README.md"] {
        sandbox.write(&format!("../Dep/{file}"), "// 1\n");
    }
    git(&sandbox, "../Dep", "git init -q && git add . && commit -m a && git tag 1.0.0");
    let dependency = format!(r#".package(url: "file://{}/Dep", from: "1.0.0")"#, sandbox.home.display());
    sandbox.write("Package.swift", package(&format!(r#"name: "W", dependencies: [{dependency}]"#)));
    sandbox.forge(&["install"]).succeeds();
    sandbox
}

fn git(sandbox: &Sandbox, folder: &str, script: &str) {
    let commit = r#"commit() { git -c user.name=a -c user.email=a@example.com -c commit.gpgsign=false commit -q "$@"; }"#;
    sandbox
        .run(
            Command::new("sh").args(["-c", &format!("{commit}; {script}")]).current_dir(sandbox.path(folder)),
        )
        .succeeds();
}

#[test]
#[ignore = "needs swift and git"]
fn nothing_that_is_built_from_an_edited_checkout_is_stored() {
    const CHECKOUT: &str = ".build/checkouts/Dep";
    let sandbox = with_package();
    let reads_table = r#"[ ! -d "$lists/Dep.build" ] || echo 'a.o: table.txt' > "$lists/Dep.build/b.d""#;
    let edits = [
        ("Sources/Dep/dep.c", "true"),
        ("Sources/Dep/include/Dep.h", "commit -am b"),
        ("Sources/Dep/new.c", "true"),
        ("table.txt", "true"),
    ];
    for (file, then) in edits {
        git(&sandbox, CHECKOUT, &format!("rm -f {file} && echo '// 2' > {file} && {then}"));
        sandbox
            .hooked(WARM, reads_table)
            .fails()
            .says(&format!("'{CHECKOUT}/{file}' is not as the package's pin"));
        assert_eq!(entry_count(&sandbox), 1, "{file}");
        git(&sandbox, CHECKOUT, "git reset -q --hard 1.0.0 && git clean -qf");
    }

    let undone =
        format!("cd {CHECKOUT}; chmod u+w Sources/Dep/dep.c; echo >> Sources/Dep/dep.c; git checkout -q .");
    sandbox.hooked(WARM, &undone).fails().says("inputs changed meanwhile: Dep, Kit");

    // A registry's download has no history, and is read-only.
    git(&sandbox, CHECKOUT, "mv .git ../history && find . -type f -exec chmod a-w {} +");
    let source = sandbox.path(&format!("{CHECKOUT}/Sources/Dep/dep.c"));
    fs::set_permissions(&source, fs::Permissions::from_mode(0o644)).unwrap();
    sandbox.hooked(WARM, "").fails().says("dep.c' is not as the package's pin");
    sandbox.forge(&["cache", "store", "Kit", "Kit"]).fails().says("dep.c' is not as the package's pin");

    git(&sandbox, CHECKOUT, "mv ../history .git && rm -f README.md && mkdir .swiftpm && : > .swiftpm/state");
    sandbox.hooked(WARM, reads_table).succeeds().says("2 built");
}
