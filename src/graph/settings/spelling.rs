//! Paths that have to be written into a build setting, and that Xcode would read as something else.

use super::syntax;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::path::FilePath;
use crate::graph::{Graph, ModuleMap, Node, NodeKind, PlistSource};

/// A setting has no way to escape a `$` that starts a reference, or a line end.
pub fn refuse_unspellable_paths(graph: &Graph, diagnostics: &mut Diagnostics) {
    for node in &graph.nodes {
        let project = node.project().map(|project| graph[project].folder.clone()).unwrap_or_default();
        // The project's own folder is reached through `$(SRCROOT)`, whatever its name.
        let fault =
            |path: &FilePath| Some((fault_in(path.below(&project).unwrap_or(path.as_str()))?, path.clone()));
        if let Some((what, path)) = paths_in_settings(node).into_iter().find_map(fault) {
            let message = format!(
                "'{}' has {what} in its path, which a build setting cannot spell",
                path.as_str().escape_debug()
            );
            let help = format!(
                "rename the file or folder; Xcode has to be told of it in the settings for {}",
                node.name
            );
            diagnostics.push(Diagnostic::error(message).at(&node.origin).help(help));
        }
    }
}

fn fault_in(path: &str) -> Option<&'static str> {
    if path.contains(['\n', '\r']) {
        Some("a line end")
    } else if path.contains("$(") || path.contains("${") || syntax::first_reference(path).is_some() {
        Some("a '$'")
    } else {
        None
    }
}

fn paths_in_settings(node: &Node) -> Vec<&FilePath> {
    let mut paths = Vec::new();
    if let Some(binary) = node.binary() {
        paths.extend([&binary.path].into_iter().chain(&binary.public_headers).chain(&binary.module_map));
    }
    if let NodeKind::Target(target) = &node.kind {
        let plists = [&target.info_plist, &target.entitlements].into_iter().flatten();
        paths.extend(plists.filter_map(PlistSource::file).chain(&target.bridging_header));
        if let Some(ModuleMap::Plain(path) | ModuleMap::Framework(path)) = &target.module_map {
            paths.push(path);
        }
        paths.extend(&target.exported_header_folders);
    }
    paths
}
