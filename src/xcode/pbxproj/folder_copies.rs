//! Files of a buildable folder that go to a copy phase instead. Xcode records them as an exception of
//! the folder, so that they need no second reference in the navigator.

use super::Context;
use super::objects::{Isa, Objects};
use super::printer::Label;
use crate::graph::{BuildableFolder, CopyFiles, NodeId, PlatformSet, Resource, Target};
use crate::xcode::id::Id;

/// Whether the phase leaves this file to one of the target's folders.
pub fn is_exception(target: &Target, copy: &CopyFiles, file: &Resource) -> bool {
    target.buildable_folders.iter().any(|folder| is_exception_of(folder, target, copy, file))
}

fn is_exception_of(folder: &BuildableFolder, target: &Target, copy: &CopyFiles, file: &Resource) -> bool {
    let is_plain = !file.folder && file.options.is_none() && file.platforms == PlatformSet::ALL;
    // The exception finds the phase by an id that follows from its name.
    let has_own_name = || {
        !copy.name.starts_with("Embed ")
            && target.copy_files.iter().filter(|it| it.name == copy.name).count() == 1
    };
    is_plain
        && !copy.code_sign
        && !copy.remove_headers
        && file.path.parent().extension() != "lproj"
        && folder.excluded.binary_search(&file.path).is_ok()
        && has_own_name()
}

/// Prints the exceptions of one target's folder, and gives their ids and comments.
pub fn print(
    context: &Context,
    objects: &mut Objects,
    label: Label,
    id: NodeId,
    folder: &BuildableFolder,
) -> Vec<(Id, String)> {
    let Some(target) = context.graph[id].target() else { return Vec::new() };
    let (owner, mut sets) = (context.target_label(id), Vec::new());
    for copy in &target.copy_files {
        let files = copy.files.iter().filter(|file| is_exception_of(folder, target, copy, file));
        let paths: Vec<&str> = files.filter_map(|file| file.path.below(&folder.path)).collect();
        if paths.is_empty() {
            continue;
        }
        let phase = owner.id.child(Isa::PBXCopyFilesBuildPhase.name()).child(&copy.name);
        let name = format!(
            "Exceptions for \"{}\" folder in \"{}\" phase from \"{}\" target",
            label.name, copy.name, owner.name
        );
        let set = label.id.with(phase);
        let isa = Isa::PBXFileSystemSynchronizedGroupBuildPhaseMembershipExceptionSet;
        objects.add(isa, Label::new(set, &name), |printer| {
            printer.reference("buildPhase", Label::new(phase, &copy.name));
            printer.texts("membershipExceptions", &paths);
        });
        sets.push((set, name));
    }
    sets
}
