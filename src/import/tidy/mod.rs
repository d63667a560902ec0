//! From a description to the tables of manifests that someone might have written.

mod braces;
mod copies;
mod derived;
mod disk;
mod files;
mod globs;
mod hoist;
mod names;
mod navigator;
pub mod packages;
pub mod schemes;
pub mod scripts;
mod templates;
mod wiring;

use std::collections::BTreeSet;

use toml::{Table, Value};

pub use self::derived::leave_derived;
pub use self::disk::check_disk;
use self::hoist::{Split, majority, shared_xcconfig};
pub use self::names::{check_names, folded, nothing_to_import, require_targets};
use self::navigator::Contents;
pub use self::schemes::prepare_schemes;
use self::wiring::Wiring;
pub use self::wiring::drop_unknown_dependencies;
use super::Member;
use super::description::{Item, Project, Role, Target, Workspace};
use super::notes::Notes;
use super::repairs::Repairs;
use super::settings::{self, Identity, Reduced};
use crate::base::path::FilePath;
use crate::graph::{BinaryForm, Deployment, ExternalTool, Variant};
use crate::manifest::Keys;
use crate::scan::Scan;

/// The order of a target's keys.
const KEY_ORDER: [&str; 26] = [
    "product",
    "product-type",
    "product-name",
    "bundle-id",
    "platforms",
    "bundle-accessor",
    "buildable-folders",
    "sources",
    "resources",
    "headers",
    "install-headers",
    "resource-bundle",
    "bridging-header",
    "info-plist",
    "entitlements",
    "exact-dependencies",
    "dependencies",
    "copy-files",
    "external-tool",
    "build-rules",
    "scripts",
    "phase-order",
    "xcconfig",
    "xcode-defaults",
    "settings",
    "configurations",
];

/// Holds what no repair changes, since finding the globs takes longest.
pub struct Writer<'a> {
    workspace: &'a Workspace,
    members: &'a [Member<'a>],
    scan: &'a Scan,
    wiring: Wiring<'a>,
    /// One for each member.
    contents: Vec<Contents>,
}

impl<'a> Writer<'a> {
    pub fn new(workspace: &'a Workspace, members: &'a [Member], scan: &'a Scan) -> Self {
        let contents = members.iter().map(Contents::of).collect();
        Self { workspace, members, scan, wiring: Wiring::new(members), contents }
    }

    /// Each with its folder, the root's first.
    pub fn manifests(&self, repairs: &Repairs, notes: &mut Notes) -> Vec<(FilePath, Table)> {
        let root = FilePath::root();
        let packages = packages::packages(&self.workspace.projects, self.scan);
        let mut manifests = Vec::new();
        if self.members[0].project.folder != root {
            let configurations = configurations(&self.members[0], true, |_| Keys::default());
            manifests.push((root.clone(), Keys::default().table("configurations", configurations)));
        }
        for ((member, contents), packages) in self.members.iter().zip(&self.contents).zip(packages) {
            manifests.push((
                member.project.folder.clone(),
                self.manifest(member, contents, packages, repairs, notes),
            ));
        }
        let complete = |(folder, keys): (FilePath, Keys)| {
            let heading = Keys::default().maybe("workspace", (folder == root).then(|| self.workspace_keys()));
            let schemes = schemes::schemes(self.workspace, &folder);
            (folder, heading.and(keys).table("schemes", schemes).0)
        };
        manifests.into_iter().map(complete).collect()
    }

    fn workspace_keys(&self) -> Keys {
        let folders = self.members.iter().map(|member| &member.project.folder);
        Keys::default()
            .with("name", self.workspace.name.as_str())
            .list("members", folders.filter(|it| **it != FilePath::root()).map(globs::literal))
            .list("projects", self.workspace.unmanaged.iter().map(ToString::to_string))
            .list(
                "schemes",
                self.workspace
                    .schemes
                    .iter()
                    .filter(|(_, it)| it.is_in_workspace())
                    .map(|(name, _)| name.as_str()),
            )
            .list("may-be-missing", self.may_be_missing().iter().map(ToString::to_string))
    }

    /// The xcconfigs, binaries and test plans that are not on disk, and the folder that `pod install` makes.
    fn may_be_missing(&self) -> BTreeSet<FilePath> {
        let pods = self.workspace.unmanaged.iter().filter(|it| it.name() == "Pods.xcodeproj");
        let folders: BTreeSet<FilePath> = pods.map(FilePath::parent).collect();
        let mut paths = BTreeSet::new();
        for member in self.members {
            let binaries = member.project.absent.iter().filter(|path| BinaryForm::of_file(path).is_some());
            let absent = binaries.chain(&member.project.unreadable).cloned().chain(member.xcconfigs.absent());
            paths.extend(absent.map(|path| member.project.folder.join(path.as_str())));
        }
        let plans = self.workspace.schemes.values().flat_map(|scheme| &scheme.test.plans);
        paths.extend(plans.filter(|plan| self.scan.find(plan).is_err()).cloned());
        paths.extend(self.workspace.unmanaged.iter().filter(|it| self.scan.find(it).is_err()).cloned());
        paths.retain(|path| folders.iter().all(|folder| path.below(folder).is_none()));
        &folders | &paths
    }

    fn manifest(
        &self,
        member: &Member,
        contents: &Contents,
        packages: Keys,
        repairs: &Repairs,
        notes: &mut Notes,
    ) -> Keys {
        let project = member.project;
        let is_root = project.folder == FilePath::root();
        let (reduced, of_targets) = settings::reduce(member, repairs);
        let usual = Usual::of(member);
        let mut targets = Table::new();
        for (index, reduced) in of_targets.into_iter().enumerate() {
            let (target, identity) = (&project.targets[index], &member.identities[index]);
            let keys = (usual.heading(target, identity, repairs).and(Keys(contents.targets[index].clone())))
                .and(kept_in_place(target, identity, repairs, notes))
                .and(self.wiring.keys(member, target, repairs, notes))
                .and(phases(target, repairs))
                .and(target_settings(target, reduced));
            note_changes(target, identity, &member.xcconfigs.scan, notes);
            let escaped = |text: &str| text.replace("{name}", "{{name}}").replace("${{name}}", "${name}");
            targets.insert(target.name.clone(), map_texts(&keys.into(), &escaped));
        }
        let shared = templates::share(targets);
        let usual_name = if is_root { &self.workspace.name } else { project.folder.name() };
        let has_root_project = self.members[0].project.folder == FilePath::root();
        let options = Keys::default()
            .unless("name", &project.name, usual_name)
            .maybe("inherit", (!is_root && has_root_project).then_some(false))
            .maybe("development-region", project.development_region.as_deref().filter(|it| *it != "en"))
            .list("known-regions", repairs.regions.get(&project.name).into_iter().flatten().cloned())
            .maybe(
                "default-configuration",
                project.default_configuration.as_deref().filter(|it| *it != "Release"),
            )
            .flag("implicit-dependencies", !self.workspace.is_spec && finds_products_by_name(project))
            .maybe("xcconfig", shared_xcconfig(&project.levels))
            .list("xcode-defaults", reduced.xcode_defaults)
            .list("additional-files", contents.additional_files.clone());
        let split = Split::of(reduced.tables);
        Keys::default()
            .table("project", options)
            .table("defaults", usual.keys().and(shared.defaults))
            .table("settings", hoist::table(&split.base))
            .table(
                "configurations",
                configurations(member, is_root, |name| split.configuration(name, &project.levels)),
            )
            .table("packages", packages)
            .table("templates", shared.templates)
            .table("targets", shared.targets)
    }
}

/// Whether it links what other projects build, and refers to none of them.
fn finds_products_by_name(project: &Project) -> bool {
    let own: BTreeSet<&String> = project.targets.iter().map(|target| &target.name).collect();
    let mut uses = project.targets.iter().flat_map(|target| &target.uses);
    project.subprojects.is_empty()
        && uses.any(|it| matches!(&it.item, Item::Target(name) if !own.contains(name)))
}

/// What most of a project's targets have, and the rest override.
struct Usual {
    platforms: Option<Deployment>,
    /// With `{name}` in it.
    bundle_id: Option<String>,
}

impl Usual {
    fn of(member: &Member) -> Self {
        let pattern = |(target, identity): (&Target, &Identity)| {
            let prefix = identity.bundle_id.as_ref()?.strip_suffix(&format!(".{}", target.name))?;
            Some(format!("{prefix}.{{name}}"))
        };
        let patterns: Vec<_> = member.project.targets.iter().zip(member.identities).map(pattern).collect();
        let platforms: Vec<_> = member.identities.iter().map(|it| &it.platforms).collect();
        Self {
            platforms: majority(&platforms).copied().cloned(),
            bundle_id: majority(&patterns).cloned().flatten(),
        }
    }

    fn keys(&self) -> Keys {
        Keys::default()
            .maybe("platforms", self.platforms.as_ref().map(platforms))
            .maybe("bundle-id", self.bundle_id.as_deref())
            // The project has done without `Bundle.module`, or has its own.
            .with("bundle-accessor", false)
    }

    /// The keys that say what a target is.
    fn heading(&self, target: &Target, identity: &Identity, repairs: &Repairs) -> Keys {
        let usual_id = self.bundle_id.as_ref().map(|pattern| pattern.replace("{name}", &target.name));
        let has_own_platforms = self.platforms.as_ref() != Some(&identity.platforms);
        Keys::default()
            .with("product", identity.product.name())
            .maybe("product-type", target.product_type.as_deref())
            .unless("product-name", &identity.product_name, &target.name)
            .maybe("bundle-id", identity.bundle_id.clone().filter(|_| identity.bundle_id != usual_id))
            .maybe("platforms", has_own_platforms.then(|| platforms(&identity.platforms)))
            .flag(
                "bundle-accessor",
                moves_resources(target, identity) && !repairs.without_bundle.contains(&target.name),
            )
    }
}

fn platforms(deployment: &Deployment) -> Keys {
    deployment
        .iter()
        .map(|(platform, version)| (platform.name(), if version.is_empty() { "inherited" } else { version }))
        .collect()
}

/// The keys that leave headers and resources where the original had them, which costs the cache.
fn kept_in_place(target: &Target, identity: &Identity, repairs: &Repairs, notes: &mut Notes) -> Keys {
    let mut keys = Keys::default();
    for (targets, key, value, otherwise) in [
        (
            &repairs.installing_headers,
            "install-headers",
            true,
            "dependents then find its headers where they lie",
        ),
        (&repairs.without_bundle, "resource-bundle", false, "its resources then move to a bundle"),
    ] {
        if targets.contains(&target.name) {
            keys = keys.with(key, value);
            if identity.product.is_cacheable() {
                notes.add(
                    &target.name,
                    format!("to have it and its dependents cached, remove {key}; {otherwise}"),
                );
            }
        }
    }
    keys
}

fn phases(target: &Target, repairs: &Repairs) -> Keys {
    let order = repairs.phase_order.get(&target.name);
    Keys::default()
        .maybe("external-tool", target.tool.as_ref().map(external_tool))
        .list("build-rules", target.rules.iter().map(scripts::rule))
        .list("scripts", scripts::scripts(target, order.is_some()))
        .list("phase-order", order.cloned().unwrap_or_default())
}

pub fn external_tool(tool: &ExternalTool) -> Value {
    let keys = Keys::default().with("path", tool.path.as_str()).unless("arguments", &tool.arguments, "");
    (keys.unless("directory", &tool.directory, ""))
        .maybe("pass-settings", (!tool.passes_settings).then_some(false))
        .into()
}

fn target_settings(target: &Target, reduced: Reduced) -> Keys {
    Keys::default()
        .maybe("xcconfig", shared_xcconfig(&target.levels))
        .list("xcode-defaults", reduced.xcode_defaults)
        .and(Split::of(reduced.tables).keys(&target.levels))
}

/// Only the root manifest says which configurations there are.
fn configurations(member: &Member, is_root: bool, own: impl Fn(&str) -> Keys) -> Keys {
    member.project.configurations.iter().fold(Keys::default(), |all, (name, variant)| {
        let variant = if *variant == Some(Variant::Debug) { "debug" } else { "release" };
        let is_implied =
            !is_root || (matches!(name.as_str(), "Debug" | "Release") && name.eq_ignore_ascii_case(variant));
        all.table(name, Keys::default().maybe("variant", (!is_implied).then_some(variant)).and(own(name)))
    })
}

fn moves_resources(target: &Target, identity: &Identity) -> bool {
    identity.product.needs_resource_bundle() && target.uses.iter().any(|it| it.role == Role::Resource)
}

/// What the check cannot see in the projects' files.
fn note_changes(target: &Target, identity: &Identity, scan: &Scan, notes: &mut Notes) {
    if identity.product.is_app() && target.info_plist.is_some() {
        let remark =
            "its Info.plist gains forge's default keys, on iOS a scene manifest; compare it with the old one";
        notes.add(&target.name, remark);
    }
    let headers = target.uses.iter().filter(|it| matches!(it.role, Role::Header(_))).filter_map(files::path);
    for folder in headers.filter(|path| files::is_plain_folder(scan, path)) {
        notes.add(&target.name, format!("the headers in {folder} are now copied without their folders"));
    }
}

/// The value with each text in it changed. The keys of tables stay.
fn map_texts(value: &Value, change: &dyn Fn(&str) -> String) -> Value {
    match value {
        Value::String(text) => change(text).into(),
        Value::Array(items) => Value::Array(items.iter().map(|item| map_texts(item, change)).collect()),
        Value::Table(table) => {
            Value::Table(table.iter().map(|(key, it)| (key.clone(), map_texts(it, change))).collect())
        }
        other => other.clone(),
    }
}
