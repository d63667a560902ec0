//! A target's build phases and dependencies.

use super::Reader;
use super::objects::Spot;
use crate::base::path::FilePath;
use crate::graph::{Destination, PlatformSet, Script, ScriptBody, Visibility, When};
use crate::import::description::{Item, Place, Role, Target, Use, filtered, script};
use crate::import::syntax::Node;

/// `dstSubfolderSpec`, and the `dstSubfolder` of newer projects.
const DESTINATIONS: [(&str, &str, Destination); 10] = [
    ("0", "Absolute", Destination::Absolute),
    ("1", "Wrapper", Destination::Wrapper),
    ("6", "Executables", Destination::Executables),
    ("7", "Resources", Destination::Resources),
    ("10", "Frameworks", Destination::Frameworks),
    ("11", "SharedFrameworks", Destination::SharedFrameworks),
    ("12", "SharedSupport", Destination::SharedSupport),
    ("13", "PlugIns", Destination::Plugins),
    ("15", "JavaResources", Destination::JavaResources),
    ("16", "Product", Destination::Products),
];

impl<'a> Reader<'a> {
    pub(super) fn dependencies(&mut self, object: &'a Node, target: &mut Target) {
        for (_, dependency) in self.objects.many(object, "dependencies") {
            let proxy = self.objects.one(dependency, "targetProxy");
            let is_local = |proxy: &&Node| {
                self.objects
                    .one(proxy, "containerPortal")
                    .is_some_and(|it| it.text("isa") == Some("PBXProject"))
            };
            let local = self.objects.one(dependency, "target");
            let local = local.or_else(|| self.objects.one(proxy.filter(is_local)?, "remoteGlobalIDString"));
            let item = local.and_then(|it| it.owned("name")).map(Item::Target);
            match item.or_else(|| self.package_product(dependency)) {
                Some(item) => {
                    target.uses.push(Use { item, role: Role::Needed, platforms: platforms(dependency) })
                }
                None => {
                    let name = proxy.and_then(|proxy| proxy.text("remoteInfo")).unwrap_or("a target");
                    self.notes.add(
                        &target.name,
                        format!("the dependency on {name}, of another project, is left out"),
                    );
                }
            }
        }
    }

    pub(super) fn phases(&mut self, object: &'a Node, target: &mut Target) {
        let phases = self.objects.many(object, "buildPhases");
        let compiling = phases.iter().position(|(_, it)| it.text("isa") == Some("PBXSourcesBuildPhase"));
        for (index, (_, phase)) in phases.into_iter().enumerate() {
            if phase.text("isa") == Some("PBXShellScriptBuildPhase") {
                let early = compiling.is_some_and(|compiling| index < compiling);
                target.scripts.push(shell_script(phase, if early { When::Pre } else { When::Post }));
            }
            for (_, file) in self.objects.many(phase, "files") {
                self.build_file(phase, file, target);
            }
        }
    }

    fn build_file(&mut self, phase: &Node, file: &Node, target: &mut Target) {
        let settings = file.get("settings");
        let attributes = settings.map(|it| it.texts("ATTRIBUTES")).unwrap_or_default();
        let flags = settings.and_then(|it| it.owned("COMPILER_FLAGS"));
        let Some(role) = role(phase, &attributes, flags) else {
            let name = phase.text("name").or(phase.text("isa")).unwrap_or_default();
            return self.notes.add(&target.name, format!("the phase '{name}' is left out"));
        };
        if settings.is_some_and(|it| !it.list("ASSET_TAGS").is_empty()) {
            self.notes.add(&target.name, "on-demand resource tags are left out");
        }
        for attribute in attributes.iter().filter(|it| it.ends_with("codegen") || *it == "Server") {
            self.notes.add(&target.name, format!("the file attribute '{attribute}' is left out"));
        }
        let mut items: Vec<Item> = self.package_product(file).into_iter().collect();
        if let Some((id, reference)) = file.text("fileRef").and_then(|id| Some((id, self.objects.get(id)?))) {
            let members = match reference.text("isa") {
                Some("PBXVariantGroup") => self.objects.many(reference, "children"),
                _ => vec![(id, reference)],
            };
            items.extend(members.into_iter().filter_map(|(id, _)| self.item(id, &target.name)));
        }
        for item in items {
            // The translations of an intent definition share its entry in Sources.
            let translation = matches!(&item, Item::File(path) if path.extension() == "strings");
            let role = match &role {
                Role::Compiled { .. } if translation => Role::Resource,
                role => role.clone(),
            };
            target.uses.push(Use { item, role, platforms: platforms(file) });
        }
    }

    fn item(&mut self, id: &str, user: &str) -> Option<Item> {
        if let Some(name) = self.products.get(id) {
            return Some(Item::Target((*name).to_owned()));
        }
        match self.objects.spot(id) {
            Spot::Disk(path) if is_system(&path) => Some(Item::Sdk(path.name().to_owned())),
            Spot::Disk(path) => Some(Item::File(path)),
            Spot::Below("SDKROOT" | "DEVELOPER_DIR", path) => Some(Item::Sdk(path.name().to_owned())),
            Spot::Below(setting, path) => {
                let same_file =
                    |id: &str| self.objects.get(id).and_then(|it| it.text("path")) == Some(path.as_str());
                let mut makers = self.products.iter().filter(|(id, _)| same_file(id));
                if let (Some((_, name)), None) = (makers.next(), makers.next()) {
                    return Some(Item::Target((*name).to_owned()));
                }
                self.notes.add(user, format!("$({setting})/{path} is left out; no target here builds it"));
                None
            }
        }
    }

    fn package_product(&self, owner: &Node) -> Option<Item> {
        let product = self.objects.one(owner, "productRef")?;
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

pub(super) fn role(phase: &Node, attributes: &[String], flags: Option<String>) -> Option<Role> {
    let has = |name: &str| attributes.iter().any(|attribute| attribute == name);
    Some(match phase.text("isa")? {
        "PBXSourcesBuildPhase" => Role::Compiled { flags },
        "PBXResourcesBuildPhase" => Role::Resource,
        "PBXFrameworksBuildPhase" => Role::Linked { weak: has("Weak") },
        "PBXHeadersBuildPhase" if has("Public") => Role::Header(Visibility::Public),
        "PBXHeadersBuildPhase" if has("Private") => Role::Header(Visibility::Private),
        "PBXHeadersBuildPhase" => Role::Header(Visibility::Project),
        "PBXCopyFilesBuildPhase" => {
            let given = phase.text("dstSubfolderSpec").or(phase.text("dstSubfolder"))?;
            let known =
                DESTINATIONS.iter().find(|(code, name, _)| given == *code || given.starts_with(name))?;
            Role::Copied(Place {
                name: phase.owned("name"),
                code_sign: has("CodeSignOnCopy"),
                install_only: phase.is("runOnlyForDeploymentPostprocessing"),
                ..Place::new(known.2, phase.text("dstPath").unwrap_or_default())
            })
        }
        _ => return None,
    })
}

fn platforms(entry: &Node) -> PlatformSet {
    filtered(&[entry.texts("platformFilter"), entry.texts("platformFilters")].concat())
}

fn shell_script(phase: &Node, when: When) -> Script {
    // Newer projects hold the script as a list of lines.
    let body = ScriptBody::Inline(phase.texts("shellScript").join("\n"));
    let plain = script(phase.text("name"), when, body);
    Script {
        shell: phase.owned("shellPath").unwrap_or(plain.shell),
        inputs: phase.texts("inputPaths"),
        outputs: phase.texts("outputPaths"),
        input_file_lists: phase.texts("inputFileListPaths"),
        output_file_lists: phase.texts("outputFileListPaths"),
        dependency_file: phase.owned("dependencyFile"),
        install_only: phase.is("runOnlyForDeploymentPostprocessing"),
        always_run: phase.is("alwaysOutOfDate"),
        show_environment: phase.flag("showEnvVarsInLog").unwrap_or(true),
        ..plain
    }
}
