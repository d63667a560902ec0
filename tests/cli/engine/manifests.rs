//! Writes shapes as one workspace, with code that uses each target's dependencies.

use std::collections::BTreeMap;

use super::shapes::{Dependency, Shape, Target};
use crate::support::Sandbox;

/// The scheme `Apps` builds the apps, and `Everything` their tests too. One architecture halves the time.
pub fn write(shapes: &[Shape]) -> Sandbox {
    let sandbox = Sandbox::empty();
    let mut manifests: BTreeMap<&str, String> = BTreeMap::new();
    for shape in shapes {
        for target in &shape.targets {
            *manifests.entry(&target.project).or_default() += &table(&sandbox, shape, target);
        }
    }
    let apps: Vec<&str> = shapes.iter().map(|shape| shape.app().name.as_str()).collect();
    let tests =
        shapes.iter().flat_map(|shape| &shape.targets).filter(|target| target.product.ends_with("tests"));
    let everything: Vec<&str> =
        apps.iter().copied().chain(tests.map(|target| target.name.as_str())).collect();
    let own = manifests.remove("").unwrap_or_default();
    let members: Vec<&&str> = manifests.keys().collect();
    sandbox.write(
        "forge.toml",
        format!(
            "workspace = {{ name = 'Random', members = {members:?} }}\nsettings.ARCHS = 'arm64'\n\
             schemes = {{ Apps.build = {apps:?}, Everything.build = {everything:?} }}\n{own}"
        ),
    );
    for (folder, text) in manifests {
        sandbox.write(&format!("{folder}/forge.toml"), text);
    }
    sandbox
}

fn table(sandbox: &Sandbox, shape: &Shape, target: &Target) -> String {
    let Target { name, product, product_name, .. } = target;
    let version = |platform: &str| match platform {
        "macos" => "14.0",
        "watchos" => "10.0",
        _ => "17.0",
    };
    let platforms: Vec<String> =
        target.platforms.iter().map(|it| format!("{it} = '{}'", version(it))).collect();
    let dependencies: Vec<String> = target.dependencies.iter().map(|it| entry(shape, it)).collect();
    let app_id = format!("com.example.s{}", shape.seed);
    let bundle_id = if *name == shape.app().name { app_id.clone() } else { format!("{app_id}.{name}") };
    let mut text = format!(
        "\n[targets.{name}]\nproduct = '{product}'\nproduct-name = '{product_name}'\nbundle-id = '{bundle_id}'\n\
         platforms = {{ {} }}\ndependencies = [{}]\n",
        platforms.join(", "),
        dependencies.join(", ")
    );
    if target.has_resource {
        sandbox.write(&format!("Files/{name}/{name}.txt"), name);
        text += &format!("resources = ['//Files/{name}/{name}.txt']\n");
    }
    match *product {
        "aggregate" => {
            return text
                + "scripts = [{ script = 'touch \"$SCRIPT_OUTPUT_FILE_0\"', outputs = ['$(DERIVED_FILE_DIR)/done'] }]\n";
        }
        "bundle" => return text,
        // Archiving for a Mac warns without one, and only an app's author can choose it.
        "app" => text += "info-plist.LSApplicationCategoryType = 'public.app-category.utilities'\n",
        "app-clip" => {
            text += &format!(
                "entitlements.'com.apple.developer.parent-application-identifiers' = ['{app_id}']\n"
            );
        }
        "extensionkit-extension" => {
            text += "info-plist.EXAppExtensionAttributes.EXExtensionPointIdentifier = 'com.apple.appintents-extension'\n";
        }
        "app-extension" => {
            text += "info-plist.NSExtension = { NSExtensionPointIdentifier = 'com.apple.share-services', \
                     NSExtensionPrincipalClass = 'NSObject' }\n";
        }
        _ => {}
    }
    let (file, code) = code(shape, target);
    sandbox.write(&format!("Files/{name}/{file}"), code);
    text + &format!("sources = ['//Files/{name}/{file}']\n")
}

fn entry(shape: &Shape, dependency: &Dependency) -> String {
    let Dependency { on, platforms, link } = dependency;
    let condition = if platforms.is_empty() { String::new() } else { format!(", platforms = {platforms:?}") };
    format!("{{ target = '{}', link = '{link}'{condition} }}", shape.targets[*on].name)
}

/// A function that calls those of the modules in the same language which are always there.
fn code(shape: &Shape, target: &Target) -> (&'static str, String) {
    let always = target.dependencies.iter().filter(|dependency| dependency.platforms.is_empty());
    let modules = always.map(|dependency| &shape.targets[dependency.on]);
    let (mut head, mut calls) = (String::new(), String::new());
    for module in modules.filter(|module| module.is_module() && module.is_swift == target.is_swift) {
        head += &match target.is_swift {
            true => format!("import {}\n", module.product_name),
            false => format!("int run{}(void);\n", module.name),
        };
        calls += &format!(" + run{}()", module.name);
    }
    let name = &target.name;
    let is_program =
        !target.is_module() && target.product != "app-extension" && !target.product.ends_with("tests");
    match (target.is_swift, is_program) {
        (true, true) => ("main.swift", format!("{head}print(1{calls})\n")),
        (true, false) => ("code.swift", format!("{head}public func run{name}() -> Int {{ 1{calls} }}\n")),
        (false, true) => ("main.c", format!("{head}int main(void) {{ return 0{calls}; }}\n")),
        (false, false) => {
            ("code.c", format!("{head}int run{name}(void);\nint run{name}(void) {{ return 1{calls}; }}\n"))
        }
    }
}
