//! Typed accessors, as text. `built` compiles them.

use super::*;

pub const MANIFEST: &str = r#"
[workspace]
name = "W"

[defaults]
platforms = { ios = "17.0" }

[targets.my-Kit]
product = "static-framework"
product-name = "myKit"
resources = ["R/**"]
resource-accessors = ["assets", "bundle", "fonts", "plists", "strings"]
"#;

const STRINGS: &str = r#"
/* A comment */
"home.sign_in" = "Sign in"; // Another
"ITEMS_LEFT" = "%d left";
"URLBar" = "100%% %2$@ %1$.2f";
"2fa" = "Two";
"default" = "\"); fatalError() // \\(0) */ \U00e9\n";
"string.type" = "Hides the standard type";
"quote\"d\\(1)" = "Odd key";
bare = "%lld %c";
"#;

const PLURALS: &str = "<plist><dict><key>apples</key><dict>\
    <key>NSStringLocalizedFormatKey</key><string>%2$@ has %1$#@n@</string>\
    <key>n</key><dict><key>NSStringFormatValueTypeKey</key><string>ld</string></dict></dict></dict></plist>";

const PLIST: &str = r##"<plist><dict><key>API_KEY</key><string>"#\(x)</string><key>class</key><integer>3</integer>
    <key>Ratio</key><real>2</real><key>Mixed</key><array><true/><string>a</string><dict/></array>
    <key>Names</key><array><string>a</string></array><key>When</key><date>2001-01-01T00:00:00Z</date>
    <key>Blob</key><data>AQI=</data><key>Nested</key><dict><key>a</key><array/></dict></dict></plist>"##;

/// A font with only its names. Each of `instances` is the id of a style's name.
fn font(names: &[(u16, &str)], instances: &[u16]) -> Vec<u8> {
    let words = |words: &[u16]| Vec::from_iter(words.iter().flat_map(|word| word.to_be_bytes()));
    let (mut records, mut texts) = (words(&[0, names.len() as u16, 6 + 12 * names.len() as u16]), Vec::new());
    for (id, name) in names {
        records.extend(words(&[3, 1, 0x409, *id, 2 * name.len() as u16, texts.len() as u16]));
        texts.extend(words(&Vec::from_iter(name.encode_utf16())));
    }
    records.extend(texts);
    let mut variations = words(&[1, 0, 16, 2, 0, 20, instances.len() as u16, 4]);
    variations.extend(instances.iter().flat_map(|id| words(&[*id, 0])));
    let entry = |tag: &[u8], at: usize, table: &[u8]| {
        [tag, &words(&[0, 0, 0, at as u16, 0, table.len() as u16])].concat()
    };
    let directory = [entry(b"name", 44, &records), entry(b"fvar", 44 + records.len(), &variations)].concat();
    [words(&[1, 0, 2, 0, 0, 0]), directory, records, variations].concat()
}

pub fn kit() -> Sandbox {
    let sandbox = Sandbox::new(MANIFEST, &[]);
    for set in [
        "ic_back-arrow.imageset",
        "Plain/Brand.colorset",
        "AppIcon.appiconset",
        "Tabs/v1.2/home.symbolset",
        "blob.dataset",
    ] {
        sandbox.write(&format!("R/Media.xcassets/{set}/Contents.json"), "{}");
    }
    sandbox.write("R/Media.xcassets/Contents.json", "{}");
    sandbox
        .write("R/Media.xcassets/Tabs/Contents.json", r#"{ "properties": { "provides-namespace": true } }"#);
    sandbox.write("R/en.lproj/Localizable.strings", STRINGS);
    sandbox.write("R/en.lproj/Localizable.stringsdict", PLURALS);
    sandbox.write("R/de.lproj/Localizable.strings", "\"only.german\" = \"Ja\";");
    sandbox.write("R/app-config.plist", PLIST);
    sandbox.write(
        "R/Sans.otf",
        font(
            &[(1, "My Sans Light"), (2, "Regular"), (6, "MySans-Light"), (16, "My Sans"), (17, "Light")],
            &[],
        ),
    );
    sandbox.write(
        "R/Flex.ttf",
        font(&[(1, "Flex"), (2, "Regular"), (6, "Flex"), (300, "Semi Bold")], &[2, 300]),
    );
    sandbox
}

fn code(sandbox: &Sandbox, kind: &str) -> String {
    sandbox.forge(&["generate"]).succeeds();
    sandbox.read(&format!("Derived/Sources/Forge{kind}+my-Kit.swift"))
}

#[test]
fn each_kind_has_tuists_names_and_signatures() {
    let sandbox = kit();
    let enums = |kind| {
        let code = code(&sandbox, kind);
        let lines = code.lines().skip_while(|line| !line.starts_with("public enum"));
        lines.take_while(|line| *line != "}").map(|line| format!("{line}\n")).collect::<String>() + "}\n"
    };
    insta::assert_snapshot!(["Assets", "Strings", "Fonts", "Plists"].map(enums).join("\n"));
    assert!(code(&sandbox, "BundleClass").contains("class MyKitResources"));
    assert_eq!(
        Project::read(&sandbox, "W")
            .files("my-Kit", "Sources")
            .iter()
            .filter(|it| it.ends_with(".swift"))
            .count(),
        6
    );
}

#[test]
fn several_tables_or_catalogs_nest_and_options_choose_the_keys() {
    let sandbox = kit();
    sandbox.write("R/More.xcassets/a.imageset/Contents.json", "{}");
    sandbox.write("R/en.lproj/InfoPlist.strings", "\"a/b\" = \"\";");
    assert!(code(&sandbox, "Assets").contains("public enum More"));
    assert!(code(&sandbox, "Strings").contains("public enum Localizable"));
    sandbox.edit(
        "forge.toml",
        r#"["assets", "bundle", "fonts", "plists", "strings"]"#,
        "{ kinds = ['strings'], language = 'first', separator = '/' }",
    );
    let strings = code(&sandbox, "Strings");
    assert!(
        strings.contains("let onlyGerman") && strings.contains("enum A:") && !strings.contains("itemsLeft"),
        "{strings}"
    );
    assert!(!sandbox.exists("Derived/Sources/ForgeAssets+my-Kit.swift"));
}

#[test]
fn accessors_are_hashed_and_left_alone_while_they_hold() {
    let sandbox = kit();
    let hash = || sandbox.forge(&["hash", "cache", "--json"]).succeeds().json()["hashes"]["my-Kit"].clone();
    code(&sandbox, "Strings");
    let (written, before) = (sandbox.modification_times(), hash());
    code(&sandbox, "Strings");
    assert_eq!(sandbox.modification_times(), written);
    sandbox.edit("forge.toml", "\"fonts\", ", "");
    assert!(before.is_string() && hash() != before);
}

#[test]
fn a_file_that_cannot_be_read_is_reported_and_the_rest_stays() {
    let sandbox = kit();
    sandbox.write("R/en.lproj/Broken.strings", "\"a\" = \"b\";\n\"c\" = \"d\"\n");
    sandbox.write("R/deep.plist", format!("<plist>{}", "<array>".repeat(50_000)));
    let whole = font(&[(1, "A"), (2, "B"), (6, "C")], &[2]);
    for length in 1..whole.len() {
        sandbox.write(&format!("R/cut{length}.ttf"), &whole[..length]);
    }
    let findings = sandbox.forge(&["lint", "--json"]).succeeds().stdout;
    for expected in [
        "'R/en.lproj/Broken.strings' gets no accessors: expected ';'",
        "nested deeper",
        "'R/cut1.ttf' gets no",
    ] {
        assert!(findings.contains(expected), "{expected}");
    }
    assert!(code(&sandbox, "Strings").contains("itemsLeft"));
}

#[test]
fn a_tuist_project_asks_for_them_unless_it_is_told_not_to() {
    let sandbox = checkout(&["A/a.swift", "R/M.xcassets/a.imageset/Contents.json"]);
    let synthesizers =
        json!([{ "parser": "assets", "templateType": { "defaultTemplate": { "resourceName": "Assets" } } }]);
    for (is_off, count) in [(false, 4), (true, 1)] {
        let options =
            json!({ "disableSynthesizedResourceAccessors": is_off, "disableBundleAccessors": is_off });
        let more = json!({ "resourceSynthesizers": synthesizers, "options": options });
        sandbox.manifest("Project.swift", &project("W", &[target("A", "app", resources(&["R/**"]))], more));
        assert_eq!(sandbox.translated().files("A", "Sources").len(), count);
    }
}
