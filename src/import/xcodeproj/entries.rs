//! The entries of build phases, and a target's dependencies.

use super::objects::Spot;
use super::{Reader, phases};
use crate::base::path::FilePath;
use crate::graph::{Platform, PlatformSet};
use crate::import::description::{Item, Options, Role, Target, Use, filtered};
use crate::import::syntax::Node;

const FILE_KEYS: &str = "isa fileRef productRef settings platformFilter platformFilters";
const SETTING_KEYS: &str = "ATTRIBUTES COMPILER_FLAGS ASSET_TAGS";
/// Those that make up a [`Role`].
const ROLE_ATTRIBUTES: [&str; 7] =
    ["Weak", "Required", "Public", "Private", "Project", "CodeSignOnCopy", "RemoveHeadersOnCopy"];
/// Xcode's attribute, and the value of `codegen`.
const CODEGEN: [(&str, &str); 6] = [
    ("codegen", "public"),
    ("private_codegen", "private"),
    ("project_codegen", "project"),
    ("no_codegen", "none"),
    ("Client", "client"),
    ("Server", "server"),
];
/// The type that Xcode gives a source with each extension.
const USUAL_TYPES: [(&str, &str); 9] = [
    ("c", "sourcecode.c.c"),
    ("cc", "sourcecode.cpp.cpp"),
    ("cpp", "sourcecode.cpp.cpp"),
    ("cxx", "sourcecode.cpp.cpp"),
    ("m", "sourcecode.c.objc"),
    ("metal", "sourcecode.metal"),
    ("mm", "sourcecode.cpp.objcpp"),
    ("s", "sourcecode.asm"),
    ("swift", "sourcecode.swift"),
];

impl<'a> Reader<'a> {
    pub(super) fn dependencies(&mut self, object: &'a Node, target: &mut Target) {
        for (_, dependency) in self.objects.many(object, "dependencies") {
            let local = self.objects.one(dependency, "target").and_then(|it| it.owned("name"));
            let proxied = || self.proxied(self.objects.one(dependency, "targetProxy")?, None);
            // Xcode ignores a dependency that leads nowhere.
            if let Some(item) =
                local.map(Item::Target).or_else(|| self.product_in(dependency)).or_else(proxied)
            {
                let platforms = self.platforms(dependency, &target.name);
                target.uses.push(Use::new(item, Role::Needed, platforms));
            }
        }
        for (_, product) in self.objects.many(object, "packageProductDependencies") {
            let item = self.package_product(product);
            if let Some(item) = item.filter(|item| target.uses.iter().all(|it| it.item != *item)) {
                target.uses.push(Use::new(item, Role::Needed, PlatformSet::ALL));
            }
        }
    }

    /// What a `PBXContainerItemProxy` stands for: a target, or the product with this file name.
    fn proxied(&self, proxy: &Node, file_name: Option<&str>) -> Option<Item> {
        let (portal, id) = (proxy.text("containerPortal")?, proxy.text("remoteGlobalIDString")?);
        if self.objects.get(portal)?.text("isa") == Some("PBXProject") {
            return self.objects.get(id)?.owned("name").map(Item::Target);
        }
        let label = file_name.or(proxy.text("remoteInfo"))?.to_owned();
        Some(Item::Remote { project: self.objects.path(portal)?, id: id.to_owned(), label })
    }

    pub(super) fn build_file(&mut self, phase: &Node, file: &Node, target: &mut Target) {
        let settings = file.get("settings");
        let attributes = settings.map(|it| it.texts("ATTRIBUTES")).unwrap_or_default();
        let flags = settings.map(|it| it.texts("COMPILER_FLAGS").join(" ").trim().to_owned());
        let flags = flags.filter(|it| !it.is_empty());
        let Some(role) = phases::role(phase, target.phases.len(), &attributes, flags) else {
            let name = phase.text("name").or(phase.text("isa")).unwrap_or_default();
            return self.notes.add(&target.name, format!("the phase '{name}' is left out"));
        };
        self.note_other_keys(&target.name, "a file", file, FILE_KEYS);
        if let Some(settings) = settings {
            self.note_other_keys(&target.name, "a file", settings, SETTING_KEYS);
        }
        let mut options = self.options(&attributes, &target.name);
        options.asset_tags = settings.map(|it| it.texts("ASSET_TAGS")).unwrap_or_default();
        let platforms = self.platforms(file, &target.name);
        target.uses.extend(self.product_in(file).map(|item| Use::new(item, role.clone(), platforms)));
        let Some((id, reference)) = file.text("fileRef").and_then(|id| Some((id, self.objects.get(id)?)))
        else {
            return;
        };
        let members = match reference.text("isa") {
            Some("PBXVariantGroup") => self.objects.many(reference, "children"),
            _ => vec![(id, reference)],
        };
        for (id, reference) in members {
            let item = self.item(id, reference);
            let role = usual_role(&role, &item);
            let is_compiled = matches!(role, Role::Compiled { .. });
            let options = Options {
                file_type: file_type(reference, is_compiled),
                codegen: options.codegen.filter(|_| is_compiled),
                asset_tags: options.asset_tags.clone(),
            };
            target.uses.push(Use { item, role, platforms, options });
        }
    }

    pub(super) fn options(&mut self, attributes: &[String], user: &str) -> Options {
        let mut codegen = None;
        for attribute in attributes.iter().filter(|it| !ROLE_ATTRIBUTES.contains(&it.as_str())) {
            match (CODEGEN.iter().find(|(known, _)| known == attribute), codegen) {
                (Some((_, "client" | "server")), Some("client" | "server")) => codegen = Some("both"),
                (Some((_, value)), _) => codegen = Some(*value),
                (None, _) => self.notes.add(user, format!("the file attribute '{attribute}' is left out")),
            }
        }
        Options { codegen, ..Options::default() }
    }

    fn platforms(&mut self, entry: &Node, user: &str) -> PlatformSet {
        let filters = [entry.texts("platformFilter"), entry.texts("platformFilters")].concat();
        for filter in filters.iter().filter(|it| *it != "xros" && Platform::from_name(it).is_none()) {
            self.notes.add(user, format!("the platform filter '{filter}' is left out"));
        }
        filtered(&filters)
    }

    fn item(&self, id: &str, reference: &Node) -> Item {
        if let Some(name) = self.products.get(id) {
            return Item::Target((*name).to_owned());
        }
        let proxy = self.objects.one(reference, "remoteRef");
        if let Some(item) = proxy.and_then(|proxy| self.proxied(proxy, reference.text("path"))) {
            return item;
        }
        match self.objects.spot(id) {
            Spot::Disk(path) if is_system(&path) => Item::Sdk(path.name().to_owned()),
            Spot::Disk(path) => Item::File(path),
            Spot::Below("SDKROOT" | "DEVELOPER_DIR", path) => Item::Sdk(path.name().to_owned()),
            Spot::Below(setting, path) => Item::Built { setting: setting.to_owned(), path: path.to_string() },
        }
    }

    fn product_in(&self, owner: &Node) -> Option<Item> {
        self.package_product(self.objects.one(owner, "productRef")?)
    }

    fn package_product(&self, product: &Node) -> Option<Item> {
        let name = product.text("productName")?;
        // A product may be listed twice, and only once with its package.
        let package = self.objects.package_of(name).and_then(|id| self.package_names.get(id));
        Some(Item::PackageProduct {
            name: name.trim_start_matches("plugin:").to_owned(),
            package: package.cloned(),
            plugin: name.starts_with("plugin:"),
        })
    }
}

/// Old projects reach the SDK through absolute paths, or long runs of `..`.
fn is_system(path: &FilePath) -> bool {
    let text = path.as_str();
    let outside = path.is_absolute() || text.starts_with("../");
    outside
        && ["/System/Library/", "/usr/lib/", ".platform/Developer/"].iter().any(|part| text.contains(part))
}

/// Wherever they are listed, Xcode compiles a model and copies a translation or a catalog.
fn usual_role(listed: &Role, item: &Item) -> Role {
    let Item::File(path) = item else { return listed.clone() };
    match (listed, path.extension()) {
        (Role::Compiled { .. }, "strings" | "xcstrings" | "xcassets") => Role::Resource,
        (Role::Resource, "xcdatamodeld") => Role::Compiled { flags: None },
        _ => listed.clone(),
    }
}

/// The type of a source that is forced to be another language, or of a folder reference.
fn file_type(reference: &Node, is_compiled: bool) -> Option<String> {
    if !is_compiled {
        return reference
            .owned("explicitFileType")
            .or(reference.owned("lastKnownFileType"))
            .filter(|it| it == "folder");
    }
    let path = FilePath::new(reference.text("path")?);
    reference.owned("explicitFileType").filter(|forced| is_unusual(&path, forced))
}

pub(super) fn is_unusual(path: &FilePath, file_type: &str) -> bool {
    file_type.starts_with("sourcecode") && !USUAL_TYPES.contains(&(path.extension(), file_type))
}
