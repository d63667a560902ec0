//! What `[external]` changes about the packages.

use super::catalog::{Catalog, Key, answers_to};
use super::usage::Use;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Located};
use crate::graph::{Product, SettingsStack, Target, overlay};
use crate::manifest::ExternalSpec;
use crate::swiftpm::manifest::PackageTarget;

/// The type of a library, before [`super::images`] makes some dynamic.
pub fn product(spec: Option<&ExternalSpec>, name: &str, used: &Use) -> Product {
    if let Some(product) = chosen(spec, name, used) {
        product
    } else if used.reach.in_macro || is_in(used, "dynamic") || is_in(used, "static") {
        // A macro is one executable, which may be run from the cache, and a dynamic product one image.
        Product::StaticFramework
    } else {
        spec.and_then(|spec| spec.product.as_ref()).map_or(Product::StaticFramework, |it| it.value)
    }
}

/// Whether the target is static only by default, and may become a framework.
pub fn is_undecided(
    spec: Option<&ExternalSpec>,
    catalog: &Catalog,
    key: Key,
    used: &Use,
    target: &Target,
) -> bool {
    target.product.is_static()
        && target.has_code()
        && !used.reach.in_macro
        && chosen(spec, &catalog.target(key).name, used).is_none()
        && (is_in(used, "dynamic") || !is_in(used, "static"))
}

fn chosen(spec: Option<&ExternalSpec>, name: &str, used: &Use) -> Option<Product> {
    let named = |name: &str| Some(spec?.products.get(name)?.value.value);
    named(name).or_else(|| used.products.iter().find_map(|it| named(&it.name)))
}

fn is_in(used: &Use, kind: &str) -> bool {
    used.products.iter().any(|product| product.library() == Some(kind))
}

pub fn has_settings(spec: Option<&ExternalSpec>, target: &PackageTarget) -> bool {
    spec.is_some_and(|spec| spec.target_settings.contains_key(&target.name))
}

/// `names` are the target's in its package and in the workspace; the second is the more specific.
pub fn target_settings(spec: Option<&ExternalSpec>, names: [&str; 2], stack: &mut SettingsStack) {
    let names = if names[0] == names[1] { &names[..1] } else { &names };
    for own in names.iter().filter_map(|&name| spec?.target_settings.get(name)) {
        overlay(&mut stack.base, &own.value.0);
        // A value that replaces the package's replaces its conditional parts too.
        for (key, _) in own.value.0.iter().filter(|(_, value)| !value.inherits()) {
            let conditional = format!("{key}[");
            stack.base.retain(|it, _| !it.starts_with(&conditional) || own.value.0.contains_key(it));
            for configuration in stack.configurations.values_mut() {
                configuration.settings.retain(|it, _| it != key && !it.starts_with(&conditional));
            }
        }
    }
}

/// `qualified` are the names that package targets have in the workspace.
pub fn check(spec: &ExternalSpec, catalog: &Catalog, qualified: &[&str], diagnostics: &mut Diagnostics) {
    for product in spec.product.iter().chain(spec.products.values().map(|entry| &entry.value)) {
        if !product.value.is_static() && !product.value.is_dynamic() {
            let message = format!("a package's library cannot be built as '{}'", product.value.name());
            let help = "use static-framework, framework, static-library or dynamic-library";
            diagnostics.push(Diagnostic::error(message).at(&product.at).help(help));
        }
    }
    for Located { value: identity, at } in &spec.allow_plugins {
        if !catalog.packages.iter().any(|package| answers_to(package, identity)) {
            let warning = Diagnostic::warning(format!("no installed package has the identity '{identity}'"));
            let known = catalog.packages.iter().map(|package| package.resolved.identity.as_str());
            let help = "an identity is the last part of the package's URL, without `.git`";
            diagnostics.push(warning.at(at).help(help).suggest(identity, known));
        }
    }
    let manifests = || catalog.packages.iter().map(|package| &package.manifest);
    let targets = || manifests().flat_map(|it| &it.targets).map(|it| it.name.as_str());
    let products = manifests().flat_map(|it| &it.products).map(|it| it.name.as_str());
    let mut require = |name: &str, at, noun: &str, known: &[&str]| {
        if !known.contains(&name) {
            let warning = Diagnostic::warning(format!("no installed package has a {noun} named '{name}'"));
            diagnostics.push(warning.at(at).help("remove the entry").suggest(name, known.iter().copied()));
        }
    };
    let known: Vec<&str> = targets().chain(products).collect();
    for (name, entry) in &spec.products {
        require(name, &entry.at, "target or product", &known);
    }
    let known: Vec<&str> = targets().chain(qualified.iter().copied()).collect();
    for (name, entry) in &spec.target_settings {
        require(name, &entry.at, "target", &known);
    }
}
