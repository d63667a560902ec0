//! What is never stored.

use super::*;

#[test]
fn a_missing_product_is_an_error_for_that_target() {
    let sandbox = chain();
    let run = sandbox.hooked(WARM, r#"rm -r "$folder/Other.framework""#).fails();
    run.says("the build of Other for macOS left no 'Other.framework' in Debug");
    assert_eq!(stored(&sandbox), ["Base", "Middle", "Top"]);
}

#[test]
fn a_change_during_the_build_keeps_out_all_that_rests_on_it() {
    let undone = |file: &str| format!("cp -p {file} ../kept; echo // >> {file}; cp -p ../kept {file}");
    let changes = [
        ("echo // >> Middle/a.swift".to_owned(), "source Middle/a.swift"),
        (undone("Middle/a.swift"), "source Middle/a.swift"),
        (undone("Middle.xcconfig"), "path Middle.xcconfig"),
        ("echo // > Middle/b.swift".to_owned(), "source Middle/b.swift"),
        ("touch Folder/b.swift; rm Folder/b.swift".to_owned(), "path Folder"),
        ("sed s/FIRST/SECOND/ forge.toml > ../new; mv ../new forge.toml".to_owned(), "setting MODE"),
    ];
    for (hook, cause) in changes {
        let sandbox = chain();
        let keys = "settings.MODE = 'FIRST', configurations.Debug.xcconfig = 'Middle.xcconfig', \
                    buildable-folders = ['Folder'], tags";
        sandbox.edit("forge.toml", "tags", keys);
        for file in ["Middle.xcconfig", "Folder/c.swift"] {
            sandbox.write(file, "// a\n");
        }
        sandbox.hooked(WARM, &hook).fails().says("inputs changed meanwhile: Middle, Top").says(cause);
        assert_eq!(
            (stored(&sandbox), entry_count(&sandbox)),
            (vec!["Base".into(), "Other".into()], 2),
            "{hook}"
        );
    }
}

#[test]
fn nothing_is_stored_if_the_manifest_no_longer_loads() {
    let sandbox = chain();
    sandbox.hooked(WARM, "echo [ >> forge.toml").fails().says("no longer loads");
    assert_eq!(entry_count(&sandbox), 0);
}

#[test]
fn a_script_may_rewrite_its_declared_output_with_the_same_bytes() {
    let script = "{ name = 'Gen', when = 'pre', script = 'gen', outputs = ['$(SRCROOT)/Kit/a.swift'] }";
    let sandbox = workspace(&format!("[targets.Kit]\nscripts = [{script}]\n"), &["Kit"]);
    sandbox.hooked(WARM, "echo // b > Kit/a.swift").fails().says("inputs changed meanwhile: Kit");
    sandbox.hooked(WARM, "echo // b > Kit/a.swift").succeeds();
    assert_eq!((stored(&sandbox).len(), entry_count(&sandbox)), (1, 1));
}
