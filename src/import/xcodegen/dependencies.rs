//! `dependencies`: what XcodeGen links and embeds for each.

use std::collections::BTreeSet;

use super::{Declared, Reader, sources};
use crate::base::diagnostic::Diagnostic;
use crate::base::path::FilePath;
use crate::graph::{Destination, Platform, PlatformSet, Product};
use crate::import::description::{Item, Place, Role, Target, Use, filtered};
use crate::import::syntax::Node;

const DEPENDENCY_KEYS: &str = "target framework sdk root package product products carthage bundle link embed weak \
    codeSign removeHeaders copy platforms platformFilter destinationFilters implicit";

/// What XcodeGen does with an item unless the entry says otherwise.
struct Usual {
    item: Item,
    link: bool,
    embed: bool,
    place: Option<Place>,
}

impl<'a> Reader<'a> {
    pub(super) fn dependencies(
        &mut self,
        declared: &Declared<'a>,
        target: &mut Target,
    ) -> Result<(), Diagnostic> {
        let needed = |item| Use::new(item, Role::Needed, PlatformSet::ALL);
        target.uses.extend(declared.keys.texts("targets").into_iter().map(Item::Target).map(needed));
        for plugin in declared.keys.list("buildToolPlugins") {
            let name = plugin.required("plugin")?.to_owned();
            target.uses.push(needed(Item::PackageProduct {
                name,
                package: plugin.owned("package"),
                plugin: true,
            }));
        }
        for entry in entries(declared).chain(self.transitive(declared)) {
            self.note_other_keys(declared.name, entry, DEPENDENCY_KEYS);
            for usual in self.items(entry, declared)? {
                target.uses.extend(uses(entry, usual));
            }
        }
        Ok(())
    }

    /// With `transitivelyLinkDependencies`, the entries of what lies below a target count as its own.
    fn transitive(&self, declared: &Declared<'a>) -> Vec<&'a Node> {
        const KEY: &str = "transitivelyLinkDependencies";
        let mut found = Vec::new();
        let is_on = declared.keys.flag(KEY).or(self.option(KEY).and_then(Node::as_bool)) == Some(true);
        let mut waiting: Vec<&str> =
            entries(declared).filter_map(|it| it.text("target")).filter(|_| is_on).collect();
        let mut seen: BTreeSet<&str> = waiting.iter().copied().collect();
        while let Some(name) = waiting.pop() {
            let Some(other) = self.targets.get(name).filter(|it| !it.product.is_app()) else { continue };
            for entry in entries(other).filter(|it| !it.is("embed") && it.get("bundle").is_none()) {
                if entry.text("target").is_none_or(|name| seen.insert(name)) {
                    waiting.extend(entry.text("target"));
                    found.push(entry);
                }
            }
        }
        found
    }

    fn items(&mut self, entry: &Node, user: &Declared) -> Result<Vec<Usual>, Diagnostic> {
        let place = Some(Place::new(Destination::Frameworks, ""));
        let binary = |item, embed| Usual { item, link: true, embed, place: place.clone() };
        if let Some(name) = entry.text("target") {
            return Ok(vec![self.target_item(name, user)]);
        } else if let Some(name) = entry.text("sdk") {
            return Ok(vec![binary(Item::Sdk(FilePath::new(name).name().to_owned()), false)]);
        } else if let Some(package) = entry.text("package") {
            let mut names = [entry.texts("product"), entry.texts("products")].concat();
            if names.is_empty() {
                names.push(package.to_owned());
            }
            let product =
                |name| Item::PackageProduct { name, package: Some(package.to_owned()), plugin: false };
            return Ok(names.into_iter().map(|name| binary(product(name), false)).collect());
        }
        let Some((kind, name)) =
            ["framework", "bundle", "carthage"].iter().find_map(|key| Some((*key, entry.text(key)?)))
        else {
            return Err(
                entry.error("a dependency needs one of target, framework, sdk, package, bundle and carthage")
            );
        };
        let path = FilePath::new(name);
        Ok(match kind {
            "framework" if !entry.is("implicit") => {
                vec![binary(Item::File(path), user.product.is_app() || user.product.is_test())]
            }
            "framework" => vec![self.target_item(path.stem(), user)],
            "bundle" => vec![Usual {
                item: Item::Target(path.stem().to_owned()),
                link: false,
                embed: true,
                place: None,
            }],
            _ => {
                let remark =
                    format!("the Carthage dependency {name} is left out; add its build as an xcframework");
                self.notes.add(user.name, remark);
                Vec::new()
            }
        })
    }

    fn target_item(&self, name: &str, user: &Declared) -> Usual {
        let item = Item::Target(name.to_owned());
        let Some(other) = self.targets.get(name) else {
            return Usual { item, link: false, embed: false, place: None };
        };
        let settings = other.keys.get("settings").map(|it| it.get("base").unwrap_or(it));
        let is_static =
            other.product.is_static() || settings.and_then(|it| it.text("MACH_O_TYPE")) == Some("staticlib");
        let is_executable = !user.product.is_cacheable() && user.product != Product::Aggregate;
        let for_tests =
            user.product.is_test() && matches!(other.product, Product::Framework | Product::Bundle);
        let link = match is_static {
            true => is_executable,
            false => other.product.is_dynamic() && user.product != Product::StaticLibrary,
        };
        Usual {
            item,
            link,
            embed: !is_static && other.product != Product::Aggregate && (user.product.is_app() || for_tests),
            place: Place::usual(other.product, other.platform.into_iter().collect()),
        }
    }
}

fn entries<'a>(target: &Declared<'a>) -> impl Iterator<Item = &'a Node> + use<'a> {
    let platform = target.platform;
    let applies =
        move |entry: &&Node| platform.is_none_or(|own| filtered(&entry.texts("platforms")).contains(own));
    target.keys.list("dependencies").iter().filter(applies)
}

fn uses(entry: &Node, usual: Usual) -> impl Iterator<Item = Use> {
    let platforms = match entry.text("platformFilter") {
        Some("iOS") => PlatformSet::only(Platform::Ios),
        Some("macOS") => PlatformSet::only(Platform::MacCatalyst),
        _ => filtered(&entry.texts("destinationFilters")),
    };
    let link = entry.flag("link").unwrap_or(usual.link).then(|| Role::Linked { weak: entry.is("weak") });
    let place = entry.get("copy").map(sources::place).or(usual.place);
    let code_sign = entry.flag("codeSign").unwrap_or(usual.link);
    let remove_headers = entry.flag("removeHeaders").unwrap_or(true);
    let embed =
        place.map_or(Role::Resource, |place| Role::Copied(Place { code_sign, remove_headers, ..place }));
    let embed = entry.flag("embed").unwrap_or(usual.embed).then_some(embed);
    let roles = [Some(Role::Needed), link, embed].into_iter().flatten();
    roles.map(move |role| Use::new(usual.item.clone(), role, platforms))
}
