//! The scanners. The rules are tested through the command, where manifests describe the graphs.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::condition::Facts;
use super::{Form, Import, clang, swift};
use crate::graph::{Platform, PlatformSet};

type Scanner = for<'a> fn(&'a str, Facts<'a>) -> Vec<Import>;

/// Scans for a target that declares `Maps` on iOS alone.
fn scan(scanner: Scanner, text: &str) -> Vec<Import> {
    let declared = |module: &str| (module == "Maps").then_some(PlatformSet::only(Platform::Ios));
    scanner(text, Facts { declared: &declared, is_set: &|_| None })
}

fn names(scanner: Scanner, text: &str) -> String {
    Vec::from_iter(scan(scanner, text).into_iter().map(|import| import.name)).join(" ")
}

/// The platforms of each import; a `?` marks those that depend on what is not known.
fn platforms(scanner: Scanner, text: &str) -> Vec<String> {
    let describe = |Import { active, .. }| {
        let mark = |platform| if active.certain.contains(platform) { "" } else { "?" };
        Vec::from_iter(active.possible.iter().map(|on| [on.name(), mark(on)].concat())).join(" ")
    };
    scan(scanner, text).into_iter().map(describe).collect()
}

#[test]
fn reads_every_form_of_swift_import() {
    let text = "import A; import B.Sub\n@testable import C\n@_exported\npublic import D\nimport struct E.Money\n\
        @_spi(Private) @preconcurrency internal import func F.run\nimport /* why */ `G H`\nimport Éa";
    assert_eq!(names(swift::imports, text), "A B C D E F G H Éa");
    let forms = Vec::from_iter(scan(swift::imports, text).iter().map(|import| import.form));
    assert_eq!(forms[1..5], [Form::Plain, Form::Testable, Form::Exported, Form::Plain]);
}

/// None of these imports anything, or hides what follows it.
const SWIFT_DECOYS: &[&str] = &[
    "// import X",
    "/* /* import X */\nimport X */",
    "/*/ import X */",
    r#"let a = "import X \" import X /* \\""#,
    "let a = \"\"\"\nimport X\n\\\"\"\"\nimport X \"\"\n\"\"\"",
    "let a = #\"\"\"\n\"\"\"\nimport X \\(\n\"\"\"#",
    r###"let a = ##"import X "# import X \"##"###,
    r##"let a = #"""#"##,
    r#"let a = "\(f("import X )", (1))) import X \("\("/*")")""#,
    r##"let a = #"\#("\"#") import X"#"##,
    "let a = \"\"\"\n\\(\n1 /* ) */ // )\n)\nimport X\n\"\"\"",
    r#"let a = /import X "/"#,
    r"return /a\/*b/",
    "let a = #/\nimport X /* \"\"\"\n/#",
    "let a = b / c /* import X */ / d",
    "let a = b.reduce(1, /) // import X",
    "let a = b.reduce(1, /) /* \n import X */",
    "let a = b.import\nX()",
    "func f(import X: Int, import Y: Int) { g(import: X) }",
    "let `import` = 1\nvar reimport: X",
    "let broken = \"import X",
];

const C_DECOYS: &[&str] = &[
    "// #import <X/X.h> \\\n#import <X/X.h>",
    "/* /*\n@import X; */",
    r#"id a = @"@import X; \" /*";"#,
    "char a = '\"'; char b = '\\''; /*\n#import <X/X.h> */",
    "auto a = R\"x(\n#import <X/X.h>\n)\" /* )x\";",
    "#define A \\\n#import <X/X.h>",
    "#warning don't @import X;",
    "int a; #import <X/X.h>",
];

#[test]
fn comments_and_literals_hide_nothing_and_import_nothing() {
    for decoy in SWIFT_DECOYS {
        assert_eq!(names(swift::imports, &format!("import A\n{decoy}\nimport B")), "A B", "{decoy}");
    }
    for decoy in C_DECOYS {
        assert_eq!(names(clang::imports, &format!("@import A;\n{decoy}\n#import <B/B.h>")), "A B", "{decoy}");
    }
}

#[test]
fn reads_every_form_of_c_import() {
    let text = "#import <A/A.h>\n # include <B/b/c.h>\n@import C.Sub;\n#import \"D/d.h\"\n#include <e-f.h>";
    assert_eq!(names(clang::imports, text), "A B C D/d.h e-f.h");
    assert_eq!(scan(clang::imports, text)[3].form, Form::Quoted);
}

#[test]
fn evaluates_swift_conditions_per_platform() {
    for (condition, expected) in [
        ("os(iOS)", "ios maccatalyst"),
        ("os(iOS) && !targetEnvironment(macCatalyst) // phones", "ios"),
        ("os(macOS) || os(tvOS) && DEBUG", "macos tvos?"),
        ("!(os(iOS) ||\nos(macOS))\n&& !os(tvOS) &&\n!!os(watchOS)", "watchos"),
        ("canImport(Maps)", "ios"),
        ("canImport(Maps, _version: 2)", "ios?"),
        ("canImport(AppKit) && swift(>=5.9)", "maccatalyst? macos?"),
        ("false", ""),
        ("os(Linux)", ""),
    ] {
        assert_eq!(platforms(swift::imports, &format!("#if {condition}\nimport A\n#endif")), [expected]);
    }
}

#[test]
fn branches_exclude_each_other_and_nest() {
    let text = "#if os(iOS) || os(macOS)\n#if os(macOS)\nimport A\n#else\nimport B\n#endif\n\
        #elseif canImport(UIKit) && !os(visionOS)\nimport C\n#else\nimport D\n#endif";
    assert_eq!(platforms(swift::imports, text), ["macos", "ios maccatalyst", "tvos watchos", "visionos"]);
    let text = "#if 0\n@import A;\n#elif TARGET_OS_OSX\n#ifdef X\n@import B;\n#endif\n@import C;\n\
        #elif TARGET_OS_TV && (V) >= (2)\n@import D;\n#endif";
    assert_eq!(platforms(clang::imports, text), ["", "macos?", "macos", "tvos?"]);
}

#[test]
fn an_import_is_optional_only_behind_its_own_probe() {
    let optional = |scanner, text| Vec::from_iter(scan(scanner, text).iter().map(|import| import.optional));
    let text = "#if canImport(A)\nimport A\nimport B\n#endif\nimport A";
    assert_eq!(optional(swift::imports, text), [true, false, false]);
    assert_eq!(optional(clang::imports, "#if __has_include(<A/A.h>)\n#import <A/A.h>\n#endif"), [true]);
}

#[test]
fn reads_the_top_level_of_a_module_map() {
    let map =
        "// module X\nframework module A [system] { module Sub { export * } module * {} }\nmodule \"B\" {}";
    assert_eq!(clang::declared_modules(map), ["A", "B"]);
}

#[test]
fn deep_nesting_needs_no_stack() {
    for opening in ["(", "!(", "\"\\(", "/*", "\n#if A", "#"] {
        let text = format!("@import A;\n#if {} // import", opening.repeat(20_000));
        assert_eq!([names(swift::imports, &text), names(clang::imports, &text)], ["A", "A"]);
    }
}

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "import ", "@import ", "\n#import ", "\n#if ", "\n#else", "\n#elseif ", "\n#endif", "canImport(", "os(",
    "iOS", "A", "é", "\u{1F600}", "\"", "\"\"\"\n", "#", "\\", "\\(", "(", ")", "/", "/*", "*/", "//", "`", "'",
    "\n", " ", "&&", "||", "!", "<", ">", "R\"", "module ", "{", "}", "struct ", "\0",
];

proptest! {
    #![proptest_config(Config {
        cases: 3000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn any_text_is_scanned_with_true_spans(parts in prop::collection::vec(prop::sample::select(FRAGMENTS), 0..40)) {
        let text = parts.concat();
        for import in scan(swift::imports, &text).into_iter().chain(scan(clang::imports, &text)) {
            prop_assert_eq!(&text[import.span], import.name);
            prop_assert!(import.active.possible.covers(import.active.certain));
        }
        prop_assert!(clang::declared_modules(&text).iter().all(|name| text.contains(name)));
    }
}
