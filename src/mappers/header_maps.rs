//! Xcode lets `#include "Name.h"` find any header that the same project shows. That has to go on
//! working when the target that showed it is replaced or left out.

use rayon::prelude::*;

use super::{Context, patch_targets};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::base::sorted;
use crate::effects::Effect;
use crate::graph::{
    BinaryForm, FileRole, Graph, Node, NodeId, NodeMap, Presence, Target, Visibility, quote_word,
};

pub fn keep_headers_includable(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    // Packages are built without header maps.
    let own = graph.targets().filter(|&(id, _)| graph[id].is_in_project() && !graph.is_from_package(id));
    let includers = Vec::from_iter(own).into_par_iter().filter(|&(id, _)| may_include(graph, id));
    let projects = sorted(includers.map(|(_, target)| target.project).collect::<Vec<_>>());
    if projects.is_empty() {
        return Vec::new();
    }
    let gone = graph.targets().filter(|(id, target)| {
        !graph[*id].is_in_project() && projects.binary_search(&target.project).is_ok()
    });
    let shown: Vec<_> = gone
        .flat_map(|(id, target)| {
            let node = &graph[id];
            let in_checkout =
                headers(target).filter(move |(_, visibility)| installed_in(node, *visibility).is_none());
            in_checkout.map(|(path, _)| (target.project, path.clone()))
        })
        .collect();
    for (project, path) in shown {
        graph[project].additional_files.push(path);
    }

    let visible = context.visible(graph);
    let installed = NodeMap::new(graph, |id| installed_folders(graph, &graph[id]));
    patch_targets(graph, |graph, id, target, patch| {
        let uses_map =
            || graph.settings_in_each(id).any(|settings| settings.flag("USE_HEADERMAP", true) != Some(false));
        if may_include(graph, id) && uses_map() {
            let in_project =
                visible[id].iter().filter(|found| graph[found.node].project() == Some(target.project));
            let folders = sorted(in_project.flat_map(|found| &installed[found.node]));
            patch.append("USER_HEADER_SEARCH_PATHS", folders.into_iter().map(|folder| quote_word(folder)));
        }
    })
}

fn may_include(graph: &Graph, id: NodeId) -> bool {
    let Some(target) = graph[id].target() else { return false };
    target.bridging_header.is_some()
        || !target.headers.is_empty()
        || target.member_files().any(|path| FileKind::of(path) == FileKind::CFamily)
        || graph.settings_in_each(id).any(|settings| settings.is_set("SWIFT_OBJC_BRIDGING_HEADER"))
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
    let shown = target.files().into_iter().filter(|file| {
        file.role.is_shown()
            && (matches!(file.role, FileRole::Header(_)) || FileKind::of(file.path) == FileKind::Header)
    });
    shown.map(|file| (file.path, file.role.visibility()))
}
