//! From link, embed and copy entries to `dependencies` and `copy-files`.
//!
//! forge links and embeds by rule. What those rules would do anyway becomes a plain dependency, and
//! any other copy becomes a copy phase. The check finds where the rules do more or less than that.

use std::collections::{BTreeMap, BTreeSet};

use toml::Value;

use super::copies::{self, Copy};
use crate::base::path::FilePath;
use crate::graph::{BinaryForm, Destination, Platform, PlatformSet, Product, ProductKind};
use crate::import::Member;
use crate::import::description::{Item, Place, Project, Role, Target, Use};
use crate::import::notes::Notes;
use crate::import::repairs::Repairs;
use crate::import::settings::{self, Identity};
use crate::manifest::Keys;

pub struct Wiring<'a> {
    targets: BTreeMap<&'a str, (&'a Target, &'a Identity)>,
    /// Package products that some target embeds.
    dynamic_products: BTreeSet<&'a str>,
}

/// The platforms on which one target does each thing with one item.
#[derive(Default)]
struct Usage {
    linked: PlatformSet,
    weak: bool,
    needed: PlatformSet,
    /// In the Frameworks folder.
    embedded: PlatformSet,
    /// In the place of its own that forge knows, such as an extension's.
    nested: PlatformSet,
    /// By one of the manifest's phases.
    copied: PlatformSet,
}

/// The target whose keys are being written.
struct User<'a> {
    target: &'a Target,
    identity: &'a Identity,
    member: &'a Member<'a>,
    host: Option<&'a str>,
    is_exact: bool,
    repairs: &'a Repairs,
}

/// Takes out the dependencies on what no manifest will have.
pub fn drop_unknown_dependencies(projects: &mut [Project], notes: &mut Notes) {
    let known: BTreeSet<String> =
        projects.iter().flat_map(|it| &it.targets).map(|it| it.name.clone()).collect();
    let has_packages = projects.iter().any(|project| !project.packages.is_empty());
    for target in projects.iter_mut().flat_map(|project| &mut project.targets) {
        target.uses.retain(|entry| {
            let reason = match &entry.item {
                Item::Target(name) if !known.contains(name) => "is not an imported target".to_owned(),
                Item::PackageProduct { .. } if !has_packages => "is in no package of this project".to_owned(),
                Item::Remote { project, .. } => {
                    format!("is in {project}, which is not imported; Xcode finds it by its product")
                }
                _ => return true,
            };
            notes.add(
                &target.name,
                format!("the dependency on {} is left out, because it {reason}", entry.item),
            );
            false
        });
    }
}

impl<'a> Wiring<'a> {
    pub fn new(members: &'a [Member]) -> Self {
        let all = members.iter().flat_map(|member| member.project.targets.iter().zip(member.identities));
        let embedded = |entry: &'a Use| match (&entry.item, &entry.role) {
            (Item::PackageProduct { name, .. }, Role::Copied(_)) => Some(name.as_str()),
            _ => None,
        };
        Self {
            dynamic_products: all.clone().flat_map(|(target, _)| &target.uses).filter_map(embedded).collect(),
            targets: all.map(|(target, identity)| (target.name.as_str(), (target, identity))).collect(),
        }
    }

    pub fn keys(&self, member: &Member, target: &Target, repairs: &Repairs, notes: &mut Notes) -> Keys {
        let identity = self.targets[target.name.as_str()].1;
        let host = settings::host(identity, target.uses.iter().filter_map(|it| self.target(&it.item)));
        let is_exact = repairs.exact.contains(&target.name);
        let user = User { target, identity, member, host, is_exact, repairs };
        let mut usages: BTreeMap<&Item, Usage> = BTreeMap::new();
        let mut phases: Vec<Copy> = Vec::new();
        for entry in &target.uses {
            let place = match (&entry.role, &entry.item) {
                (Role::Copied(place), _) => Some(place.clone()),
                (Role::Resource, Item::Target(_)) => Some(Place::new(Destination::Resources, "")),
                (Role::Linked { .. } | Role::Needed, _) => None,
                _ => continue,
            };
            let usage = usages.entry(&entry.item).or_default();
            usage.weak |= entry.role == Role::Linked { weak: true };
            let platforms = match place {
                None if entry.role == Role::Needed => &mut usage.needed,
                None => &mut usage.linked,
                Some(place) if self.is_embedding(&entry.item, &place) => &mut usage.embedded,
                Some(place) if self.is_own_place(&user, &entry.item, &place) => &mut usage.nested,
                Some(place) => {
                    copies::add(&mut phases, place, entry);
                    &mut usage.copied
                }
            };
            *platforms = *platforms | entry.platforms;
        }
        let mut usages: Vec<_> = usages.into_iter().collect();
        usages.sort_by_key(|(item, _)| !matches!(item, Item::Target(_)));
        let dependencies = usages.iter().flat_map(|(item, usage)| self.dependencies(&user, item, usage));
        let is_generator = |(other, _): &(&Target, &Identity)| other.product == Product::Aggregate;
        for (other, _) in usages.iter().filter_map(|(item, _)| self.target(item)).filter(is_generator) {
            if identity.product.is_cacheable() {
                let remark = format!(
                    "waits for {}, whose work forge cannot see, so neither it nor its dependents are cached",
                    other.name
                );
                notes.add(&target.name, remark);
            }
        }
        Keys::default()
            .flag("exact-dependencies", is_exact)
            .list("dependencies", dependencies)
            .list("copy-files", copies::phases(&phases, member, target, identity, notes))
    }

    fn target(&self, item: &Item) -> Option<(&'a Target, &'a Identity)> {
        match item {
            Item::Target(name) => self.targets.get(name.as_str()).copied(),
            _ => None,
        }
    }

    /// Whether a copy is what `embed` makes: signed, in the Frameworks folder, in every build.
    fn is_embedding(&self, item: &Item, place: &Place) -> bool {
        let is_usual = place.code_sign && !place.install_only;
        place.is_at(&Place::new(Destination::Frameworks, ""))
            && match item {
                // No copy phase can hold these.
                Item::PackageProduct { .. } | Item::Sdk(_) => true,
                Item::Target(_) => is_usual && self.target(item).is_some_and(|(_, it)| is_code(it.product)),
                Item::File(path) => is_usual && path.extension().ends_with("framework"),
                _ => is_usual && item.as_product().is_some(),
            }
    }

    /// Whether forge puts a target there when `user` depends on it.
    fn is_own_place(&self, user: &User, item: &Item, place: &Place) -> bool {
        let Some((other, identity)) = self.target(item).filter(|_| !place.install_only) else { return false };
        let (product, platforms) = (identity.product, identity.platform_set());
        let has_code =
            !other.folders.is_empty() || other.uses.iter().any(|it| matches!(it.role, Role::Compiled { .. }));
        if product == Product::Bundle && !(has_code && platforms == PlatformSet::only(Platform::MacOs)) {
            let takes_bundles =
                user.identity.product.is_wrapper() && user.identity.product != Product::Bundle;
            return takes_bundles && !place.code_sign && place.is_at(&Place::new(Destination::Resources, ""));
        }
        let Some(usual) = product.embedding(platforms).filter(|_| user.identity.product.is_app()) else {
            return false;
        };
        // A watch app is embedded in an iPhone app; anything else needs a platform in common.
        let is_part =
            platforms.contains(Platform::WatchOs) || !(platforms & user.identity.platform_set()).is_empty();
        let signs_itself =
            matches!(product.kind(), ProductKind::App | ProductKind::AppExtension | ProductKind::Service);
        is_part
            && place.is_at(&Place::new(usual.destination, usual.subpath))
            && (signs_itself || usual.signs == place.code_sign)
    }

    /// Two entries, if it is linked on other platforms than it is embedded on.
    fn dependencies(&self, user: &User, item: &Item, usage: &Usage) -> Vec<Value> {
        let own = user.identity.filtered_platforms();
        let filter =
            |platforms: PlatformSet| if platforms.covers(own) { PlatformSet::ALL } else { platforms };
        // A target dependency often lacks the filter of the link that it is for.
        let uses = [usage.linked, usage.embedded, usage.nested, usage.copied, usage.needed];
        let platforms = filter(uses.into_iter().find(|it| !it.is_empty()).unwrap_or(PlatformSet::ALL));
        let is_only_copied =
            !usage.copied.is_empty() && (usage.linked | usage.embedded | usage.nested).is_empty();
        // A copy phase builds its products first by itself, and takes the filter of their dependency.
        if is_only_copied && (platforms == PlatformSet::ALL || !matches!(item, Item::Target(_))) {
            return Vec::new();
        }
        let Some(named) = self.named(item) else { return Vec::new() };
        let embeds = !usage.embedded.is_empty() && (user.is_exact || !self.is_embedded_by_rule(user, item));
        let entry = |platforms, link: Option<&str>, embed| {
            Keys(named.0.clone())
                .platforms(platforms)
                .maybe("link", link)
                .flag("embed", embed)
                .or_bare("target")
        };
        let link = self.link(user, item, usage);
        if embeds && filter(usage.embedded) & own != platforms & own {
            return vec![entry(platforms, link, false), entry(filter(usage.embedded), Some("none"), true)];
        }
        vec![entry(platforms, link, embeds)]
    }

    /// `None` for what no dependency can name. The check lists that.
    fn named(&self, item: &Item) -> Option<Keys> {
        let keys = Keys::default();
        Some(match item {
            Item::Target(name) => keys.with("target", name.as_str()),
            Item::PackageProduct { name, plugin, .. } => {
                let dynamic = self.dynamic_products.contains(name.as_str()).then_some("dynamic-library");
                keys.with("package", name.as_str()).maybe("kind", plugin.then_some("plugin").or(dynamic))
            }
            Item::Sdk(name) => {
                let is_library =
                    name.starts_with("lib") && (name.ends_with(".tbd") || name.ends_with(".dylib"));
                (is_library || name.ends_with(".framework")).then(|| keys.with("sdk", name.as_str()))?
            }
            Item::File(path) => keys.with(BinaryForm::of_file(path)?.name(), path.to_string()),
            Item::Built { path, .. } if item.as_product().is_none() => {
                keys.with(BinaryForm::of_file(&FilePath::new(path))?.name(), item.to_string())
            }
            Item::Built { .. } | Item::Remote { .. } => keys.with("built", item.as_product()?),
        })
    }

    fn link(&self, user: &User, item: &Item, usage: &Usage) -> Option<&'static str> {
        let product = user.identity.product;
        if !usage.linked.is_empty() {
            return usage.weak.then_some("optional");
        }
        let is_plugin = matches!(item, Item::PackageProduct { plugin: true, .. });
        if !usage.nested.is_empty() || product == Product::Aggregate || is_plugin {
            return None;
        }
        match self.target(item) {
            Some((other, _)) if matches!(other.product, Product::Aggregate | Product::Macro) => None,
            Some((other, _)) if user.host == Some(&other.name) => None,
            Some((_, other)) if !is_code(other.product) && usage.copied.is_empty() => Some("build-only"),
            // A static product links nothing itself; what it needs goes to whoever links it.
            _ if product.is_static() && !user.is_exact && usage.copied.is_empty() => None,
            _ => Some("none"),
        }
    }

    /// A first guess, which the check corrects.
    fn is_embedded_by_rule(&self, user: &User, item: &Item) -> bool {
        let project = user.member.project;
        let is_dynamic = match item {
            Item::Target(_) => self.target(item).is_some_and(|(_, other)| other.product.is_dynamic()),
            Item::PackageProduct { .. } => true,
            // A plain framework would be embedded by a script.
            Item::File(path) => {
                path.extension() == "xcframework"
                    && !project.absent.contains(path)
                    && !project.unreadable.contains(path)
            }
            Item::Sdk(_) | Item::Built { .. } | Item::Remote { .. } => false,
        };
        is_dynamic
            && user.identity.product.embeds_frameworks(user.identity.platform_set(), user.host.is_some())
            && !user.repairs.embedded.contains(&(user.target.name.clone(), item.to_string()))
    }
}

fn is_code(product: Product) -> bool {
    product.is_static() || product.is_dynamic()
}
