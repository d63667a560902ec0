//! Compares what a target compiles, links, embeds and copies, and what is built before it.

use std::collections::{BTreeMap, BTreeSet};

use super::Pair;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::{Destination, PlatformSet, Visibility};
use crate::import::description::{Item, Place, Role, SyncedFolder, Target, Use};
use crate::import::notes::{Notes, listed};
use crate::import::repairs::Repairs;
use crate::scan::Scan;

/// What a target does with an item.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Act {
    Compiles,
    InstallsHeader,
    Links,
    Embeds,
    CopiesResource,
    CopiesTo(String),
}

impl Act {
    pub fn of(entry: &Use) -> Option<Self> {
        let is_header = path(entry).is_some_and(|path| FileKind::of(path) == FileKind::Header);
        Some(match &entry.role {
            Role::Needed | Role::Header(Visibility::Project | Visibility::Unlisted) => return None,
            Role::Compiled { .. } if is_header => return None,
            Role::Compiled { .. } => Self::Compiles,
            Role::Header(_) => Self::InstallsHeader,
            Role::Linked { .. } => Self::Links,
            Role::Resource => Self::CopiesResource,
            Role::Copied(place) if place.is_at(&Place::new(Destination::Frameworks, "")) => Self::Embeds,
            Role::Copied(place) if place.is_at(&Place::new(Destination::Resources, "")) => {
                Self::CopiesResource
            }
            Role::Copied(place) => {
                let folder = format!("{}/{}", place.destination.name(), place.folder());
                Self::CopiesTo(folder.trim_end_matches('/').to_owned())
            }
        })
    }

    fn sentence(&self, items: &str) -> String {
        match self {
            Self::Compiles => format!("compiles {items}"),
            Self::InstallsHeader => format!("installs {items}"),
            Self::Links => format!("links {items}"),
            Self::Embeds => format!("embeds {items}"),
            Self::CopiesResource => format!("copies {items} as a resource"),
            Self::CopiesTo(folder) => format!("copies {items} to {folder}"),
        }
    }
}

struct Fact {
    item: Item,
    details: BTreeSet<String>,
    /// Whether it is a phase that only makes Xcode build or unpack something.
    is_dormant: bool,
}

type Facts = BTreeMap<(Act, String), Fact>;

const SIGNED: &str = "signed";
const WITHOUT_HEADERS: &str = "without headers";

pub fn compare(pair: &Pair, repairs: &mut Repairs, notes: &mut Notes) {
    let name = &pair.old.name;
    let (before, mut after) = (facts(pair, pair.old), facts(pair, pair.new));
    let bundle = format!("{}_{name}", pair.new_project.name);
    if let Some(bundle) =
        pair.new_project.targets.iter().find(|it| it.name == bundle && is_resource_bundle(pair, &it.name))
    {
        notes.add(name, "its resources move to a bundle of their own; reach them with Bundle.module");
        after.append(&mut facts(pair, bundle));
        if !pair.is_spec {
            repairs.without_bundle.insert(name.clone());
        }
    }
    let mut lost: BTreeMap<&Act, Vec<&String>> = BTreeMap::new();
    let mut needs_exact = false;
    for (key @ (act, item), old) in &before {
        match after.get(key) {
            None if *act == Act::Embeds => _ = repairs.embedded.insert((name.clone(), item.clone())),
            None if *act == Act::InstallsHeader && !pair.is_spec && !pair.old.product.is_framework() => {
                repairs.installing_headers.insert(name.clone());
            }
            None => needs_exact |= *act == Act::Links,
            Some(new) if differs(act, old, new) => {
                let (was, now) = (shown(&old.details), shown(&new.details));
                notes.add(name, format!("{}: was {was}, and is now {now}", act.sentence(item)));
                needs_exact |= matches!(act, Act::Links | Act::Embeds);
            }
            Some(_) => {}
        }
        if !after.contains_key(key) {
            lost.entry(act).or_default().push(item);
        }
    }
    let mut gained: BTreeMap<&Act, Vec<&String>> = BTreeMap::new();
    for (key @ (act, item), new) in &after {
        if !before.contains_key(key) && !is_harmless_gain(pair, act, new) {
            gained.entry(act).or_default().push(item);
            needs_exact |= matches!(act, Act::Links | Act::Embeds);
        }
    }
    for (change, acts) in [("no longer", lost), ("now also", gained)] {
        for (act, items) in acts {
            notes.add(name, format!("{change} {}", act.sentence(&listed(items))));
        }
    }
    if needs_exact {
        repairs.exact.insert(name.clone());
    }
    let needed = |target: &Target| {
        let uses =
            target.uses.iter().filter(|it| matches!(it.item, Item::Target(_) | Item::PackageProduct { .. }));
        let built = uses.filter(|it| !(it.platforms & pair.identity.platform_set()).is_empty());
        built.map(|it| it.item.to_string()).collect::<BTreeSet<String>>()
    };
    let unbuilt = &needed(pair.old) - &needed(pair.new);
    if !unbuilt.is_empty() {
        notes.add(name, format!("no longer depends on {}", listed(unbuilt)));
    }
}

fn is_resource_bundle(pair: &Pair, name: &str) -> bool {
    pair.member.project.targets.iter().all(|target| target.name != name)
}

fn differs(act: &Act, old: &Fact, new: &Fact) -> bool {
    let mut changes = &old.details ^ &new.details;
    // Nothing at run time reads a framework's headers, and nothing else has any.
    let is_framework = *act == Act::Embeds && !matches!(old.item, Item::PackageProduct { .. });
    if !is_framework || new.details.contains(WITHOUT_HEADERS) {
        changes.remove(WITHOUT_HEADERS);
    }
    // A program is signed by its own target. What is no program becomes a copy phase that signs as before.
    if matches!((act, &old.item), (Act::CopiesTo(_), Item::Target(_))) {
        changes.remove(SIGNED);
    }
    !changes.is_empty()
}

fn is_harmless_gain(pair: &Pair, act: &Act, fact: &Fact) -> bool {
    let is_generated_bundle = |name: &str| {
        name.contains('_')
            && pair.new_project.targets.iter().any(|it| it.name == name)
            && is_resource_bundle(pair, name)
    };
    match (act, &fact.item) {
        // `import` links the system's frameworks anyway, and an archive takes in nothing dynamic.
        (Act::Links, item) => matches!(item, Item::Sdk(_)) || pair.identity.product.is_static(),
        (Act::CopiesResource, Item::Target(name)) => is_generated_bundle(name),
        // forge's accessor for such a bundle.
        (Act::Compiles, Item::File(path)) => crate::base::derived::owner(path.as_str()).is_some(),
        _ => fact.is_dormant,
    }
}

fn shown(details: &BTreeSet<String>) -> String {
    if details.is_empty() { "plain".to_owned() } else { listed(details) }
}

pub fn path(entry: &Use) -> Option<&FilePath> {
    if let Item::File(path) = &entry.item { Some(path) } else { None }
}

fn facts(pair: &Pair, target: &Target) -> Facts {
    let own = pair.identity.filtered_platforms();
    let members = target.folders.iter().flat_map(|folder| members(folder, &pair.member.xcconfigs.scan));
    let members: Vec<Use> = members.collect();
    let mut facts = Facts::new();
    let mut platforms: BTreeMap<(Act, String), PlatformSet> = BTreeMap::new();
    for entry in members.iter().chain(&target.uses).filter(|it| !(it.platforms & own).is_empty()) {
        let Some(act) = Act::of(entry) else { continue };
        let key = (act, entry.item.to_string());
        let is_dormant = matches!(&entry.role, Role::Copied(it) if it.install_only && it.destination == Destination::Products);
        let earlier = platforms.entry(key.clone()).or_default();
        let is_repeat = !(*earlier & entry.platforms).is_empty();
        *earlier = *earlier | entry.platforms;
        let mut details = details(entry);
        if !earlier.covers(own) {
            details.insert(format!("only on {}", *earlier & own));
        }
        // Xcode skips a repeat within one phase, and fails on two phases that write one file.
        let phases: BTreeSet<_> = if is_repeat && key.0 == Act::Embeds {
            target.uses.iter().filter(|it| it.item == entry.item).filter_map(embedding_phase).collect()
        } else {
            BTreeSet::new()
        };
        if phases.len() > 1 {
            details.insert("twice".to_owned());
        }
        facts.insert(key, Fact { item: entry.item.clone(), details, is_dormant });
    }
    facts
}

fn embedding_phase(entry: &Use) -> Option<usize> {
    match &entry.role {
        Role::Copied(place) if place.destination == Destination::Frameworks => place.phase,
        _ => None,
    }
}

fn details(entry: &Use) -> BTreeSet<String> {
    let options = &entry.options;
    let mut details: BTreeSet<String> =
        options.asset_tags.iter().map(|tag| format!("tagged {tag}")).collect();
    details.extend(options.file_type.iter().filter(|it| *it != "folder").map(|it| format!("as {it}")));
    details.extend(options.codegen.map(|it| format!("with {it} code generation")));
    let mut add = |holds: bool, text: &str| details.extend(holds.then(|| text.to_owned()));
    match &entry.role {
        Role::Compiled { flags: Some(flags) } => add(true, &format!("with {flags}")),
        Role::Header(visibility) => {
            add(true, if *visibility == Visibility::Public { "public" } else { "private" })
        }
        Role::Linked { weak } => add(*weak, "weak"),
        Role::Copied(place) => {
            add(place.code_sign, SIGNED);
            add(place.remove_headers, WITHOUT_HEADERS);
            add(place.install_only, "only when installing");
        }
        Role::Compiled { flags: None } | Role::Resource | Role::Needed => {}
    }
    details
}

/// What Xcode finds in a synchronized folder.
fn members(folder: &SyncedFolder, scan: &Scan) -> Vec<Use> {
    let excluded: BTreeSet<&str> = folder.excluded.iter().map(String::as_str).collect();
    let mut members = Vec::new();
    for path in scan.below(&folder.path).unwrap_or_default().into_iter().map(|entry| entry.path) {
        let name = path.below(&folder.path).unwrap_or_default().to_owned();
        let mut enclosing = name.match_indices('/').map(|(slash, _)| &name[..slash]).chain([name.as_str()]);
        if enclosing.any(|part| excluded.contains(part))
            || matches!(path.extension(), "entitlements" | "modulemap")
        {
            continue;
        }
        let role = match FileKind::of(&path) {
            FileKind::Header if folder.public_headers.contains(&name) => Role::Header(Visibility::Public),
            FileKind::Header if folder.private_headers.contains(&name) => Role::Header(Visibility::Private),
            FileKind::Header => continue,
            kind if kind.compiles() => Role::Compiled { flags: folder.flags.get(&name).cloned() },
            _ => Role::Resource,
        };
        members.push(Use::new(Item::File(path), role, PlatformSet::ALL));
    }
    members
}
