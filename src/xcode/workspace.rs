//! The `.xcworkspace`, and the one inside each project.

use super::catalog::Catalog;
use super::xml::Xml;
use crate::base::path::FilePath;
use crate::effects::Effect;
use crate::graph::ProjectId;

const CONTENTS: &str = "contents.xcworkspacedata";

/// Keeps Xcode from adding schemes of its own beside the generated ones.
const SETTINGS: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
	<key>IDEWorkspaceSharedSettings_AutocreateContextsIfNeeded</key>
	<false/>
</dict>
</plist>
"#;

pub fn render(catalog: &Catalog) -> [Effect; 3] {
    let bundle = catalog.graph.workspace_bundle();
    [
        Effect::Bundle { path: bundle.clone() },
        Effect::file(bundle.child(CONTENTS), contents(catalog)),
        Effect::file(bundle.join("xcshareddata/WorkspaceSettings.xcsettings"), SETTINGS),
    ]
}

pub fn inside_project(bundle: &FilePath) -> Effect {
    let contents = document(|xml| xml.leaf("FileRef", &[("location", "self:")]));
    Effect::file(bundle.child("project.xcworkspace").child(CONTENTS), contents)
}

fn contents(catalog: &Catalog) -> String {
    let graph = catalog.graph;
    let list = |xml: &mut Xml, projects: &[ProjectId]| {
        for &project in projects {
            let path = graph[project].bundle().relative_to(&graph.output, &graph.root);
            let kind = if path.starts_with('/') { "absolute" } else { "group" };
            xml.leaf("FileRef", &[("location", &format!("{kind}:{path}"))]);
        }
    };
    let (packages, own): (Vec<_>, Vec<_>) =
        catalog.projects.iter().partition(|&&project| graph[project].package.is_some());
    document(|xml| {
        list(xml, &own);
        for path in graph.unmanaged_projects.iter().map(|it| it.relative_to(&graph.output, &graph.root)) {
            let kind = if path.starts_with('/') { "absolute" } else { "group" };
            xml.leaf("FileRef", &[("location", &format!("{kind}:{path}"))]);
        }
        if !packages.is_empty() {
            let attributes = [("location", "container:"), ("name", "Packages")];
            xml.element("Group", &attributes, |xml| list(xml, &packages));
        }
    })
}

fn document(children: impl FnOnce(&mut Xml)) -> String {
    Xml::document("Workspace", &[("version", "1.0")], children)
}
