//! Synchronized folders. An exception takes a file out of a target that has the folder, and puts it
//! into one that does not.

use super::{Reader, entries, phases};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::graph::Visibility;
use crate::import::description::{Item, Options, Role, SyncedFolder, Target, Use, filtered};
use crate::import::syntax::Node;

const GROUP_KEYS: &str = "isa name path sourceTree exceptions explicitFileTypes explicitFolders \
    includeInIndex indentWidth tabWidth usesTabs wrapsLines";
const EXCEPTION_KEYS: &str = "isa target buildPhase membershipExceptions publicHeaders privateHeaders \
    additionalCompilerFlagsByRelativePath attributesByRelativePath platformFiltersByRelativePath \
    assetTagsByRelativePath";

impl<'a> Reader<'a> {
    pub(super) fn synced_folders(&mut self, id: &str, object: &'a Node, target: &mut Target) {
        let owned = object.texts("fileSystemSynchronizedGroups");
        let phases = self.objects.many(object, "buildPhases");
        for (group_id, group) in self.objects.shown("PBXFileSystemSynchronizedRootGroup") {
            let Some(path) = self.objects.path(group_id) else { continue };
            let is_owned = owned.iter().any(|own| own == group_id);
            let mut folder = SyncedFolder { path, ..SyncedFolder::default() };
            for (_, rule) in self.objects.many(group, "exceptions") {
                let phase = phases.iter().position(|(own, _)| Some(*own) == rule.text("buildPhase"));
                if phase.is_none() && rule.text("target") != Some(id) {
                    continue;
                }
                self.note_other_keys(
                    &target.name,
                    &format!("the folder {}", folder.path),
                    rule,
                    EXCEPTION_KEYS,
                );
                if let Some(index) = phase {
                    self.add_to_phase(rule, index, &folder.path, target);
                } else if is_owned {
                    self.adjust(group, rule, &mut folder, target);
                } else {
                    for name in rule.texts("membershipExceptions") {
                        self.add_member(group, Some(rule), &folder.path, &name, target);
                    }
                }
            }
            if is_owned {
                self.note_other_keys(&target.name, &format!("the folder {}", folder.path), group, GROUP_KEYS);
                self.list_unusual_members(group, &mut folder, target);
                target.folders.push(folder);
            }
        }
        target.folders.sort_by(|a, b| a.path.cmp(&b.path));
    }

    fn adjust(&mut self, group: &Node, rule: &Node, folder: &mut SyncedFolder, target: &mut Target) {
        let mut excluded = rule.texts("membershipExceptions");
        // A buildable folder has no keys for these, so such files are listed on their own.
        let keys = ["platformFiltersByRelativePath", "assetTagsByRelativePath", "attributesByRelativePath"];
        for (name, _) in keys.into_iter().flat_map(|key| rule.entries(key)) {
            if !excluded.contains(name) {
                self.add_member(group, Some(rule), &folder.path, name, target);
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

    /// Folders that are copied whole, and sources with a forced type.
    fn list_unusual_members(&mut self, group: &Node, folder: &mut SyncedFolder, target: &mut Target) {
        let typed = group.entries("explicitFileTypes").map(|(name, _)| name.clone());
        let typed: Vec<String> = typed.filter(|name| forced_type(group, name).is_some()).collect();
        for name in group.texts("explicitFolders").into_iter().chain(typed) {
            if !folder.excluded.contains(&name) {
                self.add_member(group, None, &folder.path, &name, target);
                folder.excluded.push(name);
            }
        }
    }

    fn add_member(
        &mut self,
        group: &Node,
        rule: Option<&Node>,
        folder: &FilePath,
        name: &str,
        target: &mut Target,
    ) {
        let listed = |key| rule.is_some_and(|rule| rule.texts(key).iter().any(|header| header == name));
        let said = |key| rule.and_then(|rule| rule.get(key)).map(|all| all.texts(name)).unwrap_or_default();
        let flags = said("additionalCompilerFlagsByRelativePath").pop();
        let attributes = said("attributesByRelativePath");
        let options = Options {
            file_type: forced_type(group, name),
            asset_tags: said("assetTagsByRelativePath"),
            ..self.options(&attributes, &target.name)
        };
        let mut files = self.files(folder, name);
        if !group.texts("explicitFolders").iter().any(|whole| whole == name) {
            let below = |path: FilePath| match self.scan.below(&path) {
                Ok(found) => found.into_iter().map(|entry| entry.path).collect(),
                Err(_) => vec![path],
            };
            files = files.into_iter().flat_map(below).collect();
        }
        for file in files {
            let role = match FileKind::of(&file) {
                FileKind::Header if listed("publicHeaders") => Role::Header(Visibility::Public),
                FileKind::Header if listed("privateHeaders") => Role::Header(Visibility::Private),
                FileKind::Header => Role::Header(Visibility::Project),
                kind if kind.compiles() || options.file_type.is_some() => {
                    Role::Compiled { flags: flags.clone() }
                }
                _ if matches!(file.extension(), "framework" | "xcframework" | "a") => {
                    Role::Linked { weak: attributes.iter().any(|it| it == "Weak") }
                }
                _ => Role::Resource,
            };
            let codegen = options.codegen.filter(|_| matches!(role, Role::Compiled { .. }));
            let platforms = filtered(&said("platformFiltersByRelativePath"));
            target.uses.push(Use {
                item: Item::File(file),
                role,
                platforms,
                options: Options { codegen, ..options.clone() },
            });
        }
    }

    fn add_to_phase(&self, rule: &Node, index: usize, folder: &FilePath, target: &mut Target) {
        for name in rule.texts("membershipExceptions") {
            let attributes = rule.get("attributesByRelativePath").map(|all| all.texts(&name));
            let phase = self.objects.one(rule, "buildPhase");
            if let Some(role) =
                phase.and_then(|it| phases::role(it, index, &attributes.unwrap_or_default(), None))
            {
                let filters = rule.get("platformFiltersByRelativePath").map(|all| all.texts(&name));
                let platforms = filtered(&filters.unwrap_or_default());
                let entry = |file| Use::new(Item::File(file), role.clone(), platforms);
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

fn forced_type(group: &Node, name: &str) -> Option<String> {
    group.get("explicitFileTypes")?.owned(name).filter(|it| entries::is_unusual(&FilePath::new(name), it))
}
