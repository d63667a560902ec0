//! From a description to the tables of a manifest that someone might have written.

mod derived;
mod disk;
mod files;
mod globs;
mod hoist;
mod keys;
mod names;
mod packages;
mod schemes;
mod scripts;
mod shared;
mod wiring;

use std::collections::BTreeSet;

use toml::{Table, Value};

pub use self::derived::leave_derived;
pub use self::disk::check;
use self::files::Files;
use self::keys::Keys;
pub use self::names::check_names;
use self::shared::Shared;
use self::wiring::Wiring;
use super::description::{Project, Role, Target};
use super::notes::Notes;
use super::settings::{self, Identity};
use super::xcconfigs::Xcconfigs;
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::Variant;
use crate::scan::{Pattern, Scan};

pub fn manifest(project: &Project, scan: &Scan, xcconfigs: &Xcconfigs, notes: &mut Notes) -> Table {
    let identities = settings::identities(project, xcconfigs, scan, notes);
    let reduced = settings::reduce(project, &identities, xcconfigs, notes);
    let shared = Shared::new(project, &identities, reduced, xcconfigs);
    let wiring = Wiring::new(project, &identities, scan);
    let mut targets = Keys::default();
    for (index, (target, identity)) in project.targets.iter().zip(&identities).enumerate() {
        let keys = (shared.heading(target, identity).and(contents(target, identity, scan)))
            .and(wiring.keys(target, notes))
            .list("scripts", target.scripts.iter().map(scripts::script))
            .and(shared.targets[index].keys(&target.levels));
        note_changes(target, identity, &keys, scan, notes);
        targets = targets.set(&target.name, keys);
    }
    let options = Keys::default()
        .maybe("development-region", project.development_region.as_deref().filter(|it| *it != "en"))
        .list("additional-files", additional_files(project, &identities, &targets, scan));
    let document = Keys::default()
        .set("workspace", Keys::default().set("name", project.name.as_str()))
        .table("project", options)
        .table("defaults", shared.defaults())
        .table("settings", hoist::table(&shared.project.base))
        .table("configurations", configurations(project, &shared))
        .table("packages", packages::packages(project, scan))
        .table("templates", shared.templates())
        .table("targets", targets)
        .table("schemes", schemes::schemes(project, notes));
    document.0
}

fn contents(target: &Target, identity: &Identity, scan: &Scan) -> Keys {
    let plist = |keys: &Option<Table>, file: &Option<FilePath>| {
        keys.clone().map(Value::Table).or(file.as_ref().map(|path| path.to_string().into()))
    };
    let plists = [&identity.info_plist, &identity.entitlements].into_iter().flatten().cloned().collect();
    (Files { scan, target, plists }.keys())
        .maybe("bridging-header", identity.bridging_header.as_ref().map(ToString::to_string))
        .maybe("info-plist", plist(&target.info_plist, &identity.info_plist))
        .maybe("entitlements", plist(&target.entitlements, &identity.entitlements))
}

fn configurations(project: &Project, shared: &Shared) -> Keys {
    project.configurations.iter().fold(Keys::default(), |all, (name, variant)| {
        let variant = if *variant == Some(Variant::Debug) { "debug" } else { "release" };
        let keys = Keys::default().unless("variant", variant, &name.to_lowercase());
        all.table(name, keys.and(shared.project.configuration(name, &project.levels)))
    })
}

fn note_changes(target: &Target, identity: &Identity, keys: &Keys, scan: &Scan, notes: &mut Notes) {
    if identity.product.is_app() && target.info_plist.is_some() {
        let remark =
            "its Info.plist gains forge's default keys, on iOS a scene manifest; compare it with the old one";
        notes.add(&target.name, remark);
    }
    let headers = target.uses.iter().filter(|it| matches!(it.role, Role::Header(_))).filter_map(files::path);
    for folder in headers.filter(|path| files::is_plain_folder(scan, path)) {
        notes.add(&target.name, format!("the headers in {folder} are now copied without their folders"));
    }
    if identity.product.needs_resource_bundle() && target.uses.iter().any(|it| it.role == Role::Resource) {
        notes.add(&target.name, "its resources move to a bundle of their own; reach them with Bundle.module");
    }
    if keys.0.to_string().replace("${name}", "").contains("{name}") {
        notes.add(&target.name, "has the text {name}, which forge replaces with the target's name");
    }
}

/// What the navigator showed and no target brings along. Headers matter most: Xcode finds them by
/// name only if they are in the project.
fn additional_files(project: &Project, identities: &[Identity], targets: &Keys, scan: &Scan) -> Vec<String> {
    let mut used: BTreeSet<FilePath> = BTreeSet::new();
    for (target, identity) in project.targets.iter().zip(identities) {
        used.extend(target.uses.iter().filter_map(files::path).cloned());
        used.extend(
            [&identity.info_plist, &identity.entitlements, &identity.bridging_header]
                .into_iter()
                .flatten()
                .cloned(),
        );
        used.extend(
            target.levels.values().chain(project.levels.values()).filter_map(|it| it.xcconfig.clone()),
        );
        used.extend(target.folders.iter().map(|folder| folder.path.clone()));
    }
    let sources = targets.0.values().filter_map(|keys| keys.get("sources")?.as_array());
    used.extend(sources.flat_map(|sources| files::headers_shown(scan, sources)));
    let is_used = |path: &FilePath| {
        let folders =
            path.as_str().match_indices('/').map(|(slash, _)| FilePath::new(&path.as_str()[..slash]));
        folders.chain([path.clone()]).any(|it| used.contains(&it))
    };
    let inside = project.shown.iter().filter(|path| {
        path.below(&FilePath::root()).is_some_and(|it| !it.is_empty())
            || FileKind::of(path) == FileKind::Header
    });
    let found = inside.filter_map(|path| scan.glob(&Pattern::literal(path.clone())).ok()).flatten();
    let unused =
        found.map(|entry| entry.path).filter(|path| !is_used(path) && !derived::is_owned(path)).collect();
    files::plain(scan, &unused, &|_| true)
}
