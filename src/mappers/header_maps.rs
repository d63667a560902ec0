//! Xcode lets `#include "Name.h"` find any header that the same project shows. A replaced target's
//! headers leave the project with it, so its consumers are given search paths in their place.

use super::{Context, patch_targets, sorted};
use crate::base::kinds::FileKind;
use crate::base::path::FilePath;
use crate::effects::Effect;
use crate::graph::{Binary, BinaryForm, Graph, Node, Presence, Target, Visibility, quote_word};

pub fn keep_headers_includable(graph: &mut Graph, context: &Context) -> Vec<Effect> {
    let lost: Vec<Option<Lost>> = graph.nodes.iter().map(|node| Lost::with(graph, node)).collect();
    if lost.iter().all(Option::is_none) {
        return Vec::new();
    }
    let visible = context.visible(graph);
    patch_targets(graph, |graph, id, target, patch| {
        let in_project =
            visible[id.index()].iter().filter(|found| graph[found.node].project() == Some(target.project));
        let lost: Vec<&Lost> = in_project.filter_map(|found| lost[found.node.index()].as_ref()).collect();
        // A framework's copy goes first: it is the one that the framework's module is made of.
        let installed = sorted(lost.iter().flat_map(|lost| &lost.installed));
        let folders = installed.into_iter().chain(sorted(lost.iter().flat_map(|lost| &lost.in_checkout)));
        patch.append("USER_HEADER_SEARCH_PATHS", folders.map(|folder| quote_word(folder)));
    })
}

/// The folders of a replaced target's headers, as settings of its project spell them.
struct Lost {
    installed: Vec<String>,
    in_checkout: Vec<String>,
}

impl Lost {
    fn with(graph: &Graph, node: &Node) -> Option<Self> {
        let (Some(target), Presence::Replaced(binary)) = (node.target(), &node.presence) else { return None };
        // Packages are built without header maps.
        if graph[target.project].package.is_some() {
            return None;
        }
        let (mut installed, mut in_checkout) = (Vec::new(), Vec::new());
        for (path, visibility) in headers(target) {
            match visibility {
                Visibility::Public if target.product.is_framework() => installed.push("Headers"),
                Visibility::Private if target.product.is_framework() => installed.push("PrivateHeaders"),
                _ => in_checkout.push(path.parent()),
            }
        }
        let installed = sorted(installed)
            .into_iter()
            .map(|folder| format!("{}/{folder}", framework(graph, target, binary)));
        let in_checkout =
            sorted(in_checkout).into_iter().map(|folder| graph.setting_path(target.project, &folder));
        let lost = Self { installed: installed.collect(), in_checkout: in_checkout.collect() };
        (!lost.installed.is_empty() || !lost.in_checkout.is_empty()).then_some(lost)
    }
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

fn framework(graph: &Graph, target: &Target, binary: &Binary) -> String {
    match binary.form {
        BinaryForm::XcFramework => format!("$(BUILT_PRODUCTS_DIR)/{}", target.file_name()),
        _ => graph.setting_path(target.project, &binary.path),
    }
}
