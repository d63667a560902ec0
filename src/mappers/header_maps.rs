//! Xcode lets `#include "Name.h"` find any header that the same project shows. That has to go on
//! working when the target that showed it is replaced or left out.

use super::{Context, patch_targets};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::effects::Effect;
use crate::graph::{BinaryForm, Graph, Node, Presence, Target, Visibility, quote_word};

pub fn keep_headers_includable(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let mut includes = vec![false; graph.projects.len()];
    for (_, target) in
        graph.targets().filter(|(id, target)| graph[*id].is_in_project() && may_include(target))
    {
        // Packages are built without header maps.
        includes[target.project.index()] = graph[target.project].package.is_none();
    }
    if !includes.contains(&true) {
        return Vec::new();
    }
    let gone = graph
        .targets()
        .filter(|(id, target)| !graph[*id].is_in_project() && includes[target.project.index()]);
    let shown: Vec<_> = gone
        .flat_map(|(id, target)| {
            let node = &graph[id];
            let in_checkout =
                headers(target).filter(move |(_, visibility)| installed_in(node, *visibility).is_none());
            in_checkout.map(|(path, _)| (target.project, path.clone()))
        })
        .collect();
    for (project, path) in shown {
        graph.projects[project.index()].additional_files.push(path);
    }

    let visible = context.visible(graph);
    let installed: Vec<Vec<String>> = graph.nodes.iter().map(|node| installed_folders(graph, node)).collect();
    patch_targets(graph, |graph, id, target, patch| {
        let uses_map = [&target.settings, &graph[target.project].settings]
            .iter()
            .find_map(|stack| stack.base.get("USE_HEADERMAP"))
            .is_none_or(|value| value.joined() != "NO");
        if uses_map && may_include(target) {
            let in_project = visible[id.index()]
                .iter()
                .filter(|found| graph[found.node].project() == Some(target.project));
            let folders = sorted(in_project.flat_map(|found| &installed[found.node.index()]));
            patch.append("USER_HEADER_SEARCH_PATHS", folders.into_iter().map(|folder| quote_word(folder)));
        }
    })
}

fn may_include(target: &Target) -> bool {
    let bridges =
        target.bridging_header.is_some() || target.settings.base.contains_key("SWIFT_OBJC_BRIDGING_HEADER");
    bridges
        || !target.headers.is_empty()
        || target.member_files().any(|path| FileKind::of(path) == FileKind::CFamily)
}

/// A replaced framework's module is made of its own copies of its headers, so those are the ones to use.
fn installed_in(node: &Node, visibility: Visibility) -> Option<&'static str> {
    let is_cached_framework =
        matches!(node.presence, Presence::Replaced(_)) && node.product()?.is_framework();
    match visibility {
        Visibility::Public if is_cached_framework => Some("Headers"),
        Visibility::Private if is_cached_framework => Some("PrivateHeaders"),
        _ => None,
    }
}

fn installed_folders(graph: &Graph, node: &Node) -> Vec<String> {
    let (Some(target), Some(binary)) = (node.target(), node.binary()) else { return Vec::new() };
    let framework = match binary.form {
        BinaryForm::XcFramework => format!("$(BUILT_PRODUCTS_DIR)/{}", target.file_name()),
        _ => graph.setting_path(target.project, &binary.path),
    };
    let folders = sorted(headers(target).filter_map(|(_, visibility)| installed_in(node, visibility)));
    folders.into_iter().map(|folder| format!("{framework}/{folder}")).collect()
}

fn headers(target: &Target) -> impl Iterator<Item = (&FilePath, Visibility)> {
    let synchronized = target.buildable_folders.iter().flat_map(|folder| {
        folder.files.iter().map(|path| match path {
            _ if folder.public_headers.contains(path) => (path, Visibility::Public),
            _ if folder.private_headers.contains(path) => (path, Visibility::Private),
            _ => (path, Visibility::Project),
        })
    });
    let shown = target.additional_files.iter().map(|path| (path, Visibility::Unlisted));
    let listed = target.headers.iter().map(|header| (&header.path, header.visibility));
    listed.chain(synchronized.chain(shown).filter(|(path, _)| FileKind::of(path) == FileKind::Header))
}
