//! Which files a project shows.

use super::Context;
use super::files::{Item, Kind};
use super::localized::{is_localized_resource, is_localized_source};
use super::synchronized::Folders;
use crate::base::path::FilePath;
use crate::graph::{FileRole, SettingsStack, Target, Visibility};
use crate::xcode::scheme;

/// Every file and folder that the project refers to, with repeats.
pub fn items<'a>(context: &'a Context, folders: &'a Folders) -> Vec<Item<'a>> {
    let mut items = Vec::with_capacity(context.targets().map(|(_, target)| target.sources.len() + 2).sum());
    let mut shown: Vec<&FilePath> = context.project.additional_files.iter().collect();
    for (_, target) in context.targets() {
        items.extend(built(target).chain(xcconfigs(context, &target.settings)));
        shown.extend(only_shown(target));
    }
    for build in context.members().iter().filter_map(|&member| context.graph[member].foreign()) {
        shown.extend(build.script.file());
    }
    shown.extend(scheme::files_shown_in(context.catalog, context.id));

    items.extend(xcconfigs(context, &context.project.settings));
    items.extend(context.localized.groups.iter().map(Item::variants));
    items.extend(folders.iter().map(|(path, owners)| Item::new(path, Kind::Synchronized(owners))));
    items.extend(shown.into_iter().filter(|path| !is_synchronized(path, folders)).map(Item::file));
    items
}

fn built(target: &Target) -> impl Iterator<Item = Item<'_>> {
    let sources = target.sources.iter().filter(|source| !is_localized_source(source));
    let headers = target.headers.iter().filter(|header| header.visibility != Visibility::Unlisted);
    let resources = target.resources.iter().filter(|resource| !is_localized_resource(resource));
    let copied = target.copy_files.iter().flat_map(move |phase| {
        phase.files.iter().filter(move |file| !super::folder_copies::is_exception(target, phase, file))
    });
    let headers = headers.map(|header| Item::file(&header.path));
    sources.map(Item::source).chain(headers).chain(resources.chain(copied).map(Item::resource))
}

fn xcconfigs<'a>(context: &'a Context, settings: &'a SettingsStack) -> impl Iterator<Item = Item<'a>> {
    let files = context.graph.configurations.iter().filter_map(|each| settings.xcconfig(&each.name));
    files.map(|xcconfig| Item::file(&xcconfig.path))
}

/// Files that people edit but no object points to.
fn only_shown(target: &Target) -> impl Iterator<Item = &FilePath> {
    let is_only_shown = |role| match role {
        FileRole::Header(visibility) => visibility == Visibility::Unlisted,
        // These are in a phase, in a buildable folder or in a configuration.
        FileRole::Source
        | FileRole::Resource
        | FileRole::Generated
        | FileRole::Copied
        | FileRole::FolderMember(_)
        | FileRole::XcConfig => false,
        other => other.is_shown(),
    };
    target.files().into_iter().filter(move |file| is_only_shown(file.role)).map(|file| file.path)
}

/// Whether a buildable folder shows the file already.
fn is_synchronized(path: &FilePath, folders: &Folders) -> bool {
    let parent = |path: &FilePath| (!matches!(path.name(), "" | "..")).then(|| path.parent());
    !folders.is_empty()
        && std::iter::successors(Some(path.clone()), parent).any(|folder| folders.contains_key(&folder))
}
