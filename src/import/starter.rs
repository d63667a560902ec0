//! The files of a new workspace: an app, a framework and its tests.

use super::settings::recent_version;
use crate::base::diagnostic::Diagnostic;
use crate::graph::Platform;
use crate::load::LONGEST_NAME;

/// Leaves room for the longest ending that a target's name gets.
const LONGEST: usize = LONGEST_NAME - "CoreTests".len();

/// What forge and the tools around it write, and nobody should commit. Xcode keeps the versions of
/// the packages it resolves inside the workspace, so that one file is let through.
pub const IGNORED: [&str; 9] = [
    ".DS_Store",
    ".build/",
    "Derived/",
    "*.xcodeproj/",
    "*.xcworkspace/*",
    "!*.xcworkspace/xcshareddata/",
    "*.xcworkspace/xcshareddata/*",
    "!*.xcworkspace/xcshareddata/swiftpm/",
    "xcuserdata/",
];

/// Modules that the app itself imports, and words that cannot name a module.
const TAKEN: [&str; 9] =
    ["Any", "Combine", "Foundation", "Self", "Swift", "SwiftUI", "Testing", "UIKit", "AppKit"];

const MANIFEST: &str = r#"[workspace]
name = "NAME"

[defaults]
platforms = { PLATFORM }
bundle-id = "com.example.{name}"
sources = ["{name}/**"]

[settings]
SWIFT_VERSION = "6.0"

[targets.NAME]
product = "app"
info-plist = PLIST
dependencies = ["NAMECore"]

[targets.NAMECore]
product = "framework"

[targets.NAMECoreTests]
product = "unit-tests"
dependencies = ["NAMECore"]
"#;

const APP: &str = r#"import NAMECore
import SwiftUI

@main
struct NAMEApp: SwiftUI.App {
    var body: some Scene {
        WindowGroup {
            Text(greeting(for: "NAME"))
        }
    }
}
"#;

const CORE: &str = r#"public func greeting(for name: String) -> String {
    "Hello, \(name)!"
}
"#;

const TESTS: &str = r#"import NAMECore
import Testing

@Test func greetsByName() {
    #expect(greeting(for: "NAME") == "Hello, NAME!")
}
"#;

/// `my-shop 2` gives `MyShop2`.
pub fn name_from(folder: &str) -> String {
    let capitalised = |word: &str| word[..1].to_ascii_uppercase() + &word[1..];
    let words = folder.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut name: String = words.map(capitalised).collect();
    name.truncate(LONGEST - "My".len());
    if check_name(&name).is_ok() {
        name
    } else {
        format!("My{}", if name.is_empty() { "App" } else { &name })
    }
}

/// The name becomes a module, a type, a folder and part of a bundle identifier.
pub fn check_name(name: &str) -> Result<(), Diagnostic> {
    let problem = if !name.starts_with(|c: char| c.is_ascii_uppercase())
        || !name.chars().all(|c| c.is_ascii_alphanumeric())
    {
        "must start with a capital letter, and have only the letters A to Z and digits"
    } else if TAKEN.iter().chain(&["Derived"]).any(|taken| taken.eq_ignore_ascii_case(name)) {
        "already means something to Swift, Xcode or forge"
    } else if name.len() > LONGEST {
        &format!("can be at most {LONGEST} letters long")
    } else {
        return Ok(());
    };
    Err(Diagnostic::error(format!("the name {problem}")))
}

/// Paths with their contents, the manifest last.
pub fn files(name: &str, platform: Platform) -> [(String, String); 4] {
    let plist = match platform {
        Platform::Ios => "{ UILaunchScreen = {} }",
        _ => r#"{ CFBundleDisplayName = "NAME" }"#,
    };
    let deployment = format!("{} = \"{}\"", platform.name(), recent_version(platform));
    let manifest = MANIFEST.replace("PLATFORM", &deployment).replace("PLIST", plist);
    [
        ("NAME/NAMEApp.swift", APP),
        ("NAMECore/Greeting.swift", CORE),
        ("NAMECoreTests/GreetingTests.swift", TESTS),
        (crate::manifest::FILE_NAME, &manifest),
    ]
    .map(|(path, text)| (path.replace("NAME", name), text.replace("NAME", name)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_folder_gives_a_usable_name() {
        for (folder, name) in
            [("my-shop 2", "MyShop2"), ("2048", "My2048"), ("日本", "MyApp"), ("swift", "MySwift")]
        {
            assert_eq!(name_from(folder), name);
            assert!(check_name(name).is_ok());
        }
    }
}
