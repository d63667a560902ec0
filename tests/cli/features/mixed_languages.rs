use super::*;

const OUTPUT: &str = "bridged 7 per file 3\numbrella 11 22\nmapped 20\nplain 33 66\nheaders 40\n";

#[test]
fn only_a_framework_installs_headers() {
    let project = Project::read(&generated("mixed-languages"), "Mixed");
    assert_eq!(project.files("Umbrella", "Headers"), ["Internal.h", "Tuning.h Private", "Umbrella.h Public"]);
    assert_eq!(project.files("Plain", "Headers"), ["plain.h"]);
    assert_eq!(project.setting("Mapped", "MODULEMAP_FILE"), "$(SRCROOT)/Mapped/module.modulemap");
    assert_eq!(project.setting("Plain", "MODULEMAP_FILE"), "");
}

#[test]
fn headers_module_maps_and_flags_are_hashed() {
    let sandbox = Sandbox::fixture("mixed-languages");
    assert_rehashes(
        &sandbox,
        &[
            ("Umbrella/Internal.h", &["Umbrella"]),
            ("Deep/include/module.modulemap", &["Deep", "Plain"]),
            ("Mapped/module.modulemap", &["Mapped"]),
            ("Mapped/broken.c", &[]),
        ],
    );
    let flags = || {
        sandbox.edit("forge.toml", r#"sources = ["Deep"]"#, r#"sources = [{ glob = "Deep", flags = "-O3" }]"#)
    };
    assert_eq!(sandbox.rehashed_by(|_| flags()), ["Deep", "Plain"]);
    let visibility = || sandbox.edit("forge.toml", r#"private = ["Umbrella/Tuning.h"], "#, "");
    assert_eq!(sandbox.rehashed_by(|_| visibility()), ["Umbrella"]);
}

#[test]
#[ignore = "needs xcodebuild"]
fn it_prints_the_same_from_source_and_from_the_cache() {
    let sandbox = generated("mixed-languages");
    sandbox.check_projects();
    assert_eq!(sandbox.build_and_launch("App"), OUTPUT);
    assert_eq!(names_in(&sandbox.product("Umbrella.framework/PrivateHeaders")), ["Tuning.h"]);

    let products = [
        ("Deep", "libDeep.a"),
        ("Mapped", "Mapped.framework"),
        ("Plain", "libPlain.a"),
        ("Umbrella", "Umbrella.framework"),
    ];
    for (name, product) in products.iter() {
        store(&sandbox, name, &sandbox.product(product));
    }
    sandbox.clean();
    assert_eq!(generate(&sandbox, &["App"]), ["Deep", "Mapped", "Plain", "Umbrella"]);
    assert_eq!(sandbox.build_and_launch("App"), OUTPUT);
}
