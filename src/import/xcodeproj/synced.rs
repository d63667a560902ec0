//! Synchronized folders. An exception takes a file out of a target that has the folder, and puts it
//! into one that does not.

use super::{Reader, phases};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::{PlatformSet, Visibility};
use crate::import::description::{Item, Role, SyncedFolder, Target, Use, filtered};
use crate::import::syntax::Node;

impl<'a> Reader<'a> {
    pub(super) fn synced_folders(&mut self, id: &str, object: &'a Node, target: &mut Target) {
        let owned = object.texts("fileSystemSynchronizedGroups");
        let phases = object.texts("buildPhases");
        for (group_id, group) in self.objects.shown("PBXFileSystemSynchronizedRootGroup") {
            let Some(path) = self.objects.path(group_id) else { continue };
            let is_owned = owned.iter().any(|own| own == group_id);
            let mut folder = SyncedFolder { path, ..SyncedFolder::default() };
            for (_, rule) in self.objects.many(group, "exceptions") {
                if rule.text("buildPhase").is_some_and(|phase| phases.iter().any(|own| own == phase)) {
                    self.add_to_phase(rule, &folder.path, target);
                } else if rule.text("target") == Some(id) && is_owned {
                    self.adjust(rule, &mut folder, target);
                } else if rule.text("target") == Some(id) {
                    for name in rule.texts("membershipExceptions") {
                        self.add_member(rule, &folder.path, &name, target);
                    }
                }
            }
            if is_owned {
                self.keep_folders_whole(group, &mut folder, target);
                target.folders.push(folder);
            }
        }
        target.folders.sort_by(|a, b| a.path.cmp(&b.path));
    }

    fn adjust(&self, rule: &Node, folder: &mut SyncedFolder, target: &mut Target) {
        let mut excluded = rule.texts("membershipExceptions");
        // A buildable folder has no platform filters, so such files are listed on their own.
        for (name, _) in rule.entries("platformFiltersByRelativePath") {
            if !excluded.contains(name) {
                self.add_member(rule, &folder.path, name, target);
                excluded.push(name.clone());
            }
        }
        for file in excluded.iter().flat_map(|name| self.files(&folder.path, name)) {
            folder.excluded.extend(file.below(&folder.path).map(str::to_owned));
        }
        folder.public_headers.extend(rule.texts("publicHeaders"));
        folder.private_headers.extend(rule.texts("privateHeaders"));
        let flags = rule.entries("additionalCompilerFlagsByRelativePath");
        folder
            .flags
            .extend(flags.filter_map(|(name, flags)| Some((name.clone(), flags.as_text()?.to_owned()))));
    }

    fn keep_folders_whole(&self, group: &Node, folder: &mut SyncedFolder, target: &mut Target) {
        for name in group.texts("explicitFolders") {
            if !folder.excluded.contains(&name) {
                let item = Item::File(folder.path.join(&name));
                target.uses.push(Use { item, role: Role::Resource, platforms: PlatformSet::ALL });
                folder.excluded.push(name);
            }
        }
    }

    fn add_member(&self, rule: &Node, folder: &FilePath, name: &str, target: &mut Target) {
        let listed = |key| rule.texts(key).iter().any(|header| header == name);
        let flags = rule.get("additionalCompilerFlagsByRelativePath").and_then(|all| all.owned(name));
        let filters = rule.get("platformFiltersByRelativePath").map(|all| all.texts(name));
        for file in self.files(folder, name) {
            let role = match FileKind::of(&file) {
                FileKind::Header if listed("publicHeaders") => Role::Header(Visibility::Public),
                FileKind::Header if listed("privateHeaders") => Role::Header(Visibility::Private),
                FileKind::Header => Role::Header(Visibility::Project),
                kind if kind.compiles() => Role::Compiled { flags: flags.clone() },
                _ => Role::Resource,
            };
            let platforms = filtered(filters.as_deref().unwrap_or_default());
            target.uses.push(Use { item: Item::File(file), role, platforms });
        }
    }

    fn add_to_phase(&self, rule: &Node, folder: &FilePath, target: &mut Target) {
        for name in rule.texts("membershipExceptions") {
            let attributes = rule.get("attributesByRelativePath").map(|all| all.texts(&name));
            let phase = self.objects.one(rule, "buildPhase");
            if let Some(role) = phase.and_then(|it| phases::role(it, &attributes.unwrap_or_default(), None)) {
                let entry =
                    |file| Use { item: Item::File(file), role: role.clone(), platforms: PlatformSet::ALL };
                target.uses.extend(self.files(folder, &name).into_iter().map(entry));
            }
        }
    }

    /// `/Localized/A/B.xib` stands for `B.xib` and `B.strings` in each of `A`'s `.lproj` folders.
    fn files(&self, folder: &FilePath, name: &str) -> Vec<FilePath> {
        let Some(name) = name.strip_prefix("/Localized") else { return vec![folder.join(name)] };
        let file = folder.join(name.trim_start_matches([':', ' ', '/']));
        let parent =
            if file.parent().extension() == "lproj" { file.parent().parent() } else { file.parent() };
        let languages = self.scan.list(&parent).unwrap_or_default();
        let languages = languages.iter().filter(|entry| entry.path.extension() == "lproj");
        let mut names = vec![file.name().to_owned()];
        if matches!(file.extension(), "xib" | "storyboard" | "intentdefinition") {
            names.extend(["strings", "xcstrings"].map(|extension| format!("{}.{extension}", file.stem())));
        }
        let candidates = languages.flat_map(|language| names.iter().map(|name| language.path.child(name)));
        candidates.filter(|path| self.scan.find(path).is_ok()).collect()
    }
}
