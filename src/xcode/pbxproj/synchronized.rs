//! Buildable folders, whose members Xcode finds by itself.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::Context;
use super::files::IN_GROUP;
use super::objects::{Isa, Objects};
use super::printer::{Label, Printer};
use crate::base::path::FilePath;
use crate::graph::{BuildableFolder, NodeId, PlistSource, Target};

/// Each folder, with the targets that have it.
pub type Folders<'a> = BTreeMap<&'a FilePath, Vec<(NodeId, &'a BuildableFolder)>>;

pub fn folders<'a>(context: &Context<'a>) -> Folders<'a> {
    let mut folders = Folders::new();
    for (id, target) in context.targets() {
        for folder in &target.buildable_folders {
            let owners = folders.entry(&folder.path).or_default();
            if owners.last().is_none_or(|&(last, _)| last != id) {
                owners.push((id, folder));
            }
        }
    }
    folders
}

pub fn print(context: &Context, objects: &mut Objects, label: Label, owners: &[(NodeId, &BuildableFolder)]) {
    let mut sets = Vec::new();
    for &(id, folder) in owners {
        sets.extend(super::folder_copies::print(context, objects, label, id, folder));
        let exceptions = context.graph[id].target().map(|target| Exceptions::new(target, folder));
        let Some(exceptions) = exceptions.filter(|exceptions| !exceptions.is_empty()) else { continue };
        let target = context.target_label(id);
        let name = format!("Exceptions for \"{}\" folder in \"{}\" target", label.name, target.name);
        let set = label.id.with(target.id);
        objects.add(Isa::PBXFileSystemSynchronizedBuildFileExceptionSet, Label::new(set, &name), |printer| {
            exceptions.print(printer);
            printer.reference("target", target);
        });
        sets.push((set, name));
    }
    objects.add(Isa::PBXFileSystemSynchronizedRootGroup, label, |printer| {
        if !sets.is_empty() {
            printer.references("exceptions", sets.iter().map(|(id, name)| Label::new(*id, name)));
        }
        printer.text("path", label.name);
        printer.text("sourceTree", IN_GROUP);
    });
}

/// How one target departs from building everything in a folder. Paths are relative to the folder.
struct Exceptions<'a> {
    flags: Vec<(&'a str, &'a str)>,
    lists: [(&'static str, Vec<Cow<'a, str>>); 3],
}

impl<'a> Exceptions<'a> {
    fn new(target: &'a Target, folder: &'a BuildableFolder) -> Self {
        let inside = |paths: &mut dyn Iterator<Item = &'a FilePath>| {
            let paths = paths.filter_map(|path| path.below(&folder.path));
            let spellings = |path: &'a str| [Some(path.into()), localized(path).map(Cow::from)];
            let mut paths: Vec<Cow<str>> = paths.flat_map(spellings).flatten().collect();
            paths.sort_unstable();
            paths.dedup();
            paths
        };
        // Xcode would copy the Info.plist as a resource, onto the one that it processes.
        let info_plist = match &target.info_plist {
            Some(PlistSource::File(path)) => Some(path),
            _ => None,
        };
        let installed =
            |headers: &'a [FilePath]| inside(&mut headers.iter().filter(|_| target.installs_headers()));
        let flags =
            folder.flags.iter().filter_map(|(path, flags)| Some((path.below(&folder.path)?, &**flags)));
        Self {
            flags: flags.collect(),
            lists: [
                ("membershipExceptions", inside(&mut folder.excluded.iter().chain(info_plist))),
                ("privateHeaders", installed(&folder.private_headers)),
                ("publicHeaders", installed(&folder.public_headers)),
            ],
        }
    }

    fn is_empty(&self) -> bool {
        self.flags.is_empty() && self.lists.iter().all(|(_, paths)| paths.is_empty())
    }

    fn print(&self, printer: &mut Printer) {
        if !self.flags.is_empty() {
            printer.table("additionalCompilerFlagsByRelativePath", |printer| {
                self.flags.iter().for_each(|(path, flags)| printer.text(path, flags));
            });
        }
        for (key, paths) in self.lists.iter().filter(|(_, paths)| !paths.is_empty()) {
            printer.texts(key, paths);
        }
    }
}

/// Xcode names all the languages of `A/fr.lproj/B.strings` together, as `/Localized/A/B.strings`.
fn localized(path: &str) -> Option<String> {
    let (language, name) = path.rsplit_once(".lproj/")?;
    let folder = &language[..language.rfind('/').map_or(0, |slash| slash + 1)];
    Some(format!("/Localized/{folder}{name}"))
}
