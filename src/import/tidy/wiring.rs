//! From link, embed and copy entries to `dependencies` and `copy-files`.
//!
//! forge links and embeds by rule. What those rules would do anyway becomes a plain dependency, and
//! any other copy becomes a copy phase.

use std::collections::{BTreeMap, BTreeSet};

use toml::Value;

use super::files;
use super::keys::Keys;
use crate::base::path::FilePath;
use crate::graph::{Destination, Platform, PlatformSet, Product};
use crate::import::description::{Item, Place, Project, Role, Target, Use};
use crate::import::notes::Notes;
use crate::import::settings::Identity;
use crate::scan::Scan;

pub struct Wiring<'a> {
    scan: &'a Scan,
    /// What each target builds once its settings are counted: a framework may turn out static.
    products: BTreeMap<&'a str, Product>,
    platforms: BTreeMap<&'a str, PlatformSet>,
    /// Package products that some target embeds.
    dynamic_products: BTreeSet<&'a str>,
    has_packages: bool,
}

/// All that one target does with one item.
#[derive(Default)]
struct Usage {
    platforms: PlatformSet,
    linked: bool,
    weak: bool,
    needed: bool,
    embedded: bool,
    copied: bool,
}

impl<'a> Wiring<'a> {
    pub fn new(project: &'a Project, identities: &[Identity], scan: &'a Scan) -> Self {
        let named = || project.targets.iter().map(|target| target.name.as_str()).zip(identities);

        let embedded = |entry: &'a Use| match (&entry.item, &entry.role) {
            (Item::PackageProduct { name, .. }, Role::Copied(_)) => Some(name.as_str()),
            _ => None,
        };
        Self {
            scan,
            products: named().map(|(name, identity)| (name, identity.product)).collect(),
            platforms: named()
                .map(|(name, identity)| (name, identity.platforms.keys().copied().collect()))
                .collect(),
            dynamic_products: project.targets.iter().flat_map(|it| &it.uses).filter_map(embedded).collect(),
            has_packages: !project.packages.is_empty(),
        }
    }

    pub fn keys(&self, target: &Target, notes: &mut Notes) -> Keys {
        let mut usages: BTreeMap<&Item, Usage> = BTreeMap::new();
        let mut phases: Vec<(Place, Vec<&Use>)> = Vec::new();
        let known: Vec<&Use> =
            target.uses.iter().filter(|it| self.is_known(&it.item, target, notes)).collect();
        for entry in known {
            let place = match (&entry.role, &entry.item) {
                (Role::Copied(place), _) => Some(place.clone()),
                (Role::Resource, Item::Target(_)) => Some(Place::new(Destination::Resources, "")),
                (Role::Linked { .. } | Role::Needed, _) => None,
                _ => continue,
            };
            let usage = usages.entry(&entry.item).or_default();
            // A target dependency often lacks the filter of the link that it is for.
            if entry.role != Role::Needed {
                usage.platforms = usage.platforms | entry.platforms;
            }
            usage.needed |= entry.role == Role::Needed;
            usage.linked |= matches!(entry.role, Role::Linked { .. });
            usage.weak |= entry.role == Role::Linked { weak: true };
            match place {
                Some(place) if self.is_automatic(target, &entry.item, &place) => {
                    if place.install_only {
                        notes.add(
                            &target.name,
                            "now embeds in every build what it embedded only when installing",
                        );
                    }
                    usage.embedded = true;
                }
                Some(place) if self.embeds_static_code(&entry.item, &place) => {
                    notes.add(
                        &target.name,
                        "no longer embeds static frameworks, whose code is linked into it",
                    );
                    usage.embedded = true;
                }
                Some(place) => {
                    usage.copied = true;
                    add_to_phase(&mut phases, place, entry);
                }
                None => {}
            }
        }
        let mut usages: Vec<_> = usages.into_iter().collect();
        usages.sort_by_key(|(item, _)| !matches!(item, Item::Target(_)));
        let dependencies: Vec<Value> =
            usages.iter().filter_map(|(item, usage)| self.dependency(target, item, usage, notes)).collect();
        let phases =
            phases.iter().filter_map(|(place, entries)| self.copy_phase(target, place, entries, notes));
        Keys::default().list("dependencies", dependencies).list("copy-files", phases)
    }

    fn is_known(&self, item: &Item, user: &Target, notes: &mut Notes) -> bool {
        let (name, reason) = match item {
            Item::Target(name) if !self.products.contains_key(name.as_str()) => {
                (name, "is not an imported target")
            }
            Item::PackageProduct { name, .. } if !self.has_packages => {
                (name, "is in no package of this project")
            }
            _ => return true,
        };
        notes.add(&user.name, format!("the dependency on {name} is left out, because it {reason}"));
        false
    }

    /// Where forge would put the item if `user` depended on it.
    fn automatic_place(&self, user: &Target, item: &Item) -> Option<Place> {
        let frameworks = self.embeds_frameworks(user).then(|| Place::new(Destination::Frameworks, ""));
        let other = match item {
            Item::Target(name) => name.as_str(),
            Item::PackageProduct { name, .. } => {
                return frameworks.filter(|_| self.dynamic_products.contains(name.as_str()));
            }
            Item::File(path) => return frameworks.filter(|_| path.extension().ends_with("framework")),
            Item::Sdk(_) => return None,
        };
        match *self.products.get(other)? {
            Product::Framework | Product::DynamicLibrary => frameworks,
            Product::Bundle => Some(Place::new(Destination::Resources, "")),
            product if user.product.is_app() => {
                let platforms = self.platforms[other];
                // A watch app is embedded in an iPhone app; anything else needs a platform in common.
                let is_part = platforms.contains(Platform::WatchOs)
                    || !(platforms & self.platforms[user.name.as_str()]).is_empty();
                Place::usual(product, platforms).filter(|_| is_part)
            }
            _ => None,
        }
    }

    fn is_automatic(&self, user: &Target, item: &Item, place: &Place) -> bool {
        let subpath = place
            .subpath
            .replace("$(SYSTEM_EXTENSIONS_FOLDER_PATH)", "$(CONTENTS_FOLDER_PATH)/Library/SystemExtensions");
        self.automatic_place(user, item)
            .is_some_and(|it| it.destination == place.destination && it.subpath == subpath)
    }

    fn embeds_static_code(&self, item: &Item, place: &Place) -> bool {
        place.destination == Destination::Frameworks
            && matches!(item, Item::Target(name) if self.products.get(name.as_str()) == Some(&Product::StaticFramework))
    }

    fn embeds_frameworks(&self, target: &Target) -> bool {
        let is_app = |name: &str| self.products.get(name).is_some_and(|product| product.is_app());
        let has_host = target.uses.iter().any(|it| matches!(&it.item, Item::Target(name) if is_app(name)));
        target.product.embeds_frameworks(self.platforms[target.name.as_str()], has_host)
    }

    fn dependency(&self, user: &Target, item: &Item, usage: &Usage, notes: &mut Notes) -> Option<Value> {
        let is_file = matches!(item, Item::File(_) | Item::Sdk(_));
        // A copy phase builds its products first by itself.
        if !usage.linked && !usage.embedded && (usage.copied || (is_file && !usage.needed)) {
            return None;
        }
        let keys = Keys::default();
        let (keys, linkable) = match item {
            Item::Target(name) => {
                let product = *self.products.get(name.as_str())?;
                if !usage.embedded && user.product.is_app() && self.automatic_place(user, item).is_some() {
                    notes.add(&user.name, format!("now also embeds {name} in its usual place"));
                }
                (keys.set("target", name.as_str()), product.is_static() || product.is_dynamic())
            }
            Item::PackageProduct { name, plugin, .. } => {
                let dynamic = self.dynamic_products.contains(name.as_str()).then_some("dynamic-library");
                (
                    keys.set("package", name.as_str()).maybe("kind", plugin.then_some("plugin").or(dynamic)),
                    !plugin,
                )
            }
            Item::Sdk(name)
                if name.ends_with(".framework") || (name.starts_with("lib") && !name.ends_with(".a")) =>
            {
                (keys.set("sdk", name.as_str()), true)
            }
            Item::Sdk(name) => return unlinked(user, name, notes),
            Item::File(path) => match binary_key(path) {
                Some(key) => (keys.set(key, path.to_string()), true),
                None => return unlinked(user, path.as_str(), notes),
            },
        };
        // A static product links nothing itself; what it needs goes to whoever links it.
        let product = self.products[user.name.as_str()];
        let unlinked = linkable && !usage.linked && !product.is_static() && product != Product::Aggregate;
        let link = unlinked.then_some("none").or(usage.weak.then_some("optional"));
        let needed = user
            .uses
            .iter()
            .filter(|it| it.item == *item)
            .fold(PlatformSet::NONE, |all, it| all | it.platforms);
        let platforms = if usage.platforms.is_empty() { needed } else { usage.platforms };
        Some(keys.platforms(platforms).maybe("link", link).or_just("target"))
    }

    fn copy_phase(&self, user: &Target, place: &Place, entries: &[&Use], notes: &mut Notes) -> Option<Value> {
        let (mut paths, mut products) = (Vec::new(), BTreeSet::new());
        for &entry in entries {
            match &entry.item {
                Item::File(_) => paths.push(entry),
                Item::Target(name) => _ = products.insert(name.as_str()),
                Item::PackageProduct { name, .. } | Item::Sdk(name) => {
                    notes.add(&user.name, format!("no longer carries a copy of {name}"));
                }
            }
        }
        if paths.is_empty() && products.is_empty() {
            return None;
        }
        let copies_out = matches!(place.destination, Destination::Absolute | Destination::Products);
        if copies_out && !place.install_only && self.products[user.name.as_str()].is_cacheable() {
            let remark = format!(
                "copies files to '{}', so neither it nor its dependents can be cached; drop that entry of \
                 copy-files (for headers, use the keys headers and module-map), or give it install-only = true",
                place.destination.name()
            );
            notes.add(&user.name, remark);
        }
        let keys = Keys::default()
            .maybe("name", place.name.as_deref())
            .set("destination", place.destination.name())
            .unless("subpath", &place.subpath, "")
            .list("files", files::copied(self.scan, &paths, &|_| true))
            .list("products", products.iter().copied())
            .flag("code-sign", place.code_sign)
            .flag("install-only", place.install_only);
        Some(keys.into())
    }
}

fn add_to_phase<'a>(phases: &mut Vec<(Place, Vec<&'a Use>)>, place: Place, entry: &'a Use) {
    match phases.iter_mut().find(|(known, _)| *known == place) {
        Some((_, entries)) => entries.push(entry),
        None => phases.push((place, vec![entry])),
    }
}

fn binary_key(path: &FilePath) -> Option<&'static str> {
    match path.extension() {
        "xcframework" => Some("xcframework"),
        "framework" => Some("framework"),
        "a" | "dylib" => Some("library"),
        _ => None,
    }
}

fn unlinked(user: &Target, name: &str, notes: &mut Notes) -> Option<Value> {
    notes.add(&user.name, format!("{name} is no longer linked; pass it in OTHER_LDFLAGS"));
    None
}
