//! A workspace with what real apps have and the layered one lacks: packages, Objective-C headers,
//! xcconfigs, exclusions, asset catalogs and many locales.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;

use crate::workspace::{self, Workspace};

const LOCALES: [&str; 20] = [
    "ar", "cs", "da", "de", "el", "en", "es", "fi", "fr", "he", "hu", "it", "ja", "ko", "nl", "pl", "pt",
    "sv", "tr", "uk",
];
/// Of each kind, in each feature.
const FILES: usize = 10;

const HEAD: &str = r#"[workspace]
name = "Real"
[defaults]
platforms = { ios = "17.0" }
[configurations]
Debug.xcconfig = "Config/Debug.xcconfig"
Release.xcconfig = "Config/Shared.xcconfig"
"#;
const SHARED: &str = "#include? \"Local.xcconfig\"\nDEVELOPMENT_TEAM = ABCDE12345\nSWIFT_VERSION = 5.0\n\
                      HEADER_SEARCH_PATHS = $(inherited) $(SRCROOT)/Vendor/**\nOTHER_LDFLAGS = $(inherited) -ObjC\n";

/// Each feature is a framework, an Objective-C library and a local package. It is written afresh.
pub fn open(home: &Path, features: usize) -> Result<Workspace> {
    let root = home.join(format!("real-{features}"));
    workspace::remove(&root)?;
    let write = |path: &str, text: &str| workspace::write(&root.join(path), text);
    write("Config/Shared.xcconfig", SHARED)?;
    write(
        "Config/Debug.xcconfig",
        "#include \"Shared.xcconfig\"\nOTHER_SWIFT_FLAGS = $(inherited) -DLOGGING\n",
    )?;
    write("App/main.swift", "print(1)\n")?;
    for index in 0..FILES {
        write(&format!("Vendor/Part{index}/vendor{index}.h"), "#import <Foundation/Foundation.h>\n")?;
    }
    let mut manifest = HEAD.to_owned();
    let mut app =
        String::from("[targets.App]\nproduct = \"app\"\nsources = [\"App/**\"]\ndependencies = [\n");
    for number in 0..features {
        write_files(&write, number)?;
        manifest += &tables(number);
        writeln!(app, "  \"Feature{number}\",")?;
    }
    write("forge.toml", &format!("{manifest}{app}]\n"))?;
    workspace::settle();
    Ok(Workspace { root, projects: vec![String::new()], targets: 2 * features + 1 })
}

fn tables(number: usize) -> String {
    // Each library depends on an earlier one, so that its search paths add up along a tree.
    let earlier = if number == 0 { String::new() } else { format!("\"Legacy{}\"", number / 2) };
    format!(
        r#"[packages.Package{number}]
path = "Packages/Package{number}"
[targets.Legacy{number}]
product = "static-library"
sources = ["Legacy{number}/**"]
headers.public = ["Legacy{number}/**/*.h"]
dependencies = [{earlier}]
[targets.Feature{number}]
product = "static-framework"
sources = ["Feature{number}/Sources/**", "!Feature{number}/Sources/File0.swift", "!Feature{number}/Sources/**/*Mock.swift"]
resources = ["Feature{number}/Resources/**"]
dependencies = ["Legacy{number}", {{ package = "Package{number}" }}]
"#
    )
}

fn write_files(write: &impl Fn(&str, &str) -> Result<()>, number: usize) -> Result<()> {
    let package = format!("Packages/Package{number}");
    write(&format!("{package}/Package.swift"), "// swift-tools-version: 5.9\n")?;
    for index in 0..FILES {
        let swift = format!("struct Type{number}x{index} {{}}\n");
        write(&format!("{package}/Sources/Package{number}/File{index}.swift"), &swift)?;
        write(&format!("Feature{number}/Sources/File{index}.swift"), &swift)?;

        let class = format!("Legacy{number}/Group{}/Class{number}x{index}", index % 3);
        write(
            &format!("{class}.h"),
            &format!("#import <vendor{index}.h>\n#import \"Class{}x{index}.h\"\n", number / 2),
        )?;
        write(&format!("{class}.m"), &format!("#import \"Class{number}x{}.h\"\n", (index + 1) % FILES))?;

        let image = format!("Feature{number}/Resources/Assets.xcassets/Image{index}.imageset");
        write(&format!("{image}/Contents.json"), "{}")?;
        write(&format!("{image}/image.png"), &swift)?;
    }
    for locale in LOCALES {
        write(&format!("Feature{number}/Resources/{locale}.lproj/Localizable.strings"), "\"a\" = \"b\";\n")?;
    }
    Ok(())
}
