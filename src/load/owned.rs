//! Refuses inputs that lie where `generate` would overwrite or remove them.

use std::collections::BTreeSet;

use crate::base::derived::{self, TEST_PLANS};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Location};
use crate::base::path::FilePath;
use crate::graph::{Binary, Graph, ModuleMap, Node, NodeKind, PlistSource, ProjectId, SettingsStack, Target};

/// The settings that stand in for keys of a target that name a file.
const FILE_SETTINGS: [&str; 3] = ["INFOPLIST_FILE", "CODE_SIGN_ENTITLEMENTS", "MODULEMAP_FILE"];

pub fn refuse_owned_inputs(graph: &Graph, diagnostics: &mut Diagnostics) {
    let mut check = Check { graph, user: "", at: None, seen: BTreeSet::new(), diagnostics };
    for node in &graph.nodes {
        (check.user, check.at) = (&node.name, node.origin.as_ref());
        check.node(node);
    }
    check.at = None;
    for project in &graph.projects {
        check.user = &project.name;
        check.paths(&project.additional_files);
        check.settings(&project.settings, &project.folder);
    }
    for scheme in &graph.schemes {
        check.user = &scheme.name;
        check.paths(scheme.test.plans.iter().map(|plan| &plan.path).chain(&scheme.run.storekit));
    }
}

struct Check<'a> {
    graph: &'a Graph,
    /// What names the files that are being checked, and where it is declared.
    user: &'a str,
    at: Option<&'a Location>,
    seen: BTreeSet<FilePath>,
    diagnostics: &'a mut Diagnostics,
}

impl Check<'_> {
    fn node(&mut self, node: &Node) {
        match &node.kind {
            NodeKind::Target(target) => self.target(target),
            NodeKind::Foreign(build) => {
                self.paths(build.script.file());
                self.paths(&build.inputs.files);
                self.binary(&build.output);
            }
            NodeKind::Prebuilt(binary) => self.binary(binary),
            NodeKind::Sdk | NodeKind::Package(_) => {}
        }
    }

    fn binary(&mut self, binary: &Binary) {
        self.paths(binary.module_map.iter().chain([&binary.path]));
    }

    fn target(&mut self, target: &Target) {
        let copied = target.copy_files.iter().flat_map(|phase| &phase.files);
        self.paths(target.member_files());
        self.paths(target.headers.iter().map(|header| &header.path).chain(&target.bridging_header));
        self.paths(target.resources.iter().chain(copied).map(|resource| &resource.path));
        self.paths(&target.additional_files);
        self.paths(&target.hash_inputs.files);
        self.paths(target.scripts.iter().filter_map(|script| script.body.file()));
        for plist in [&target.info_plist, &target.entitlements] {
            if let Some(PlistSource::File(path)) = plist {
                self.paths([path]);
            }
        }
        if let Some(ModuleMap::Plain(path) | ModuleMap::Framework(path)) = &target.module_map {
            self.paths([path]);
        }
        self.settings(&target.settings, &self.graph[target.project].folder);
    }

    fn settings(&mut self, stack: &SettingsStack, folder: &FilePath) {
        let names_file = |key: &str| FILE_SETTINGS.contains(&key.split('[').next().unwrap_or(key));
        let configurations = || stack.configurations.values();
        let tables = configurations().flat_map(|own| &own.settings).chain(&stack.base);
        let typed = tables.filter(|(key, _)| names_file(key)).map(|(_, value)| value.joined());
        let assignments = configurations().flat_map(|own| &own.xcconfig).flat_map(|file| &file.assignments);
        for text in typed.chain(assignments.filter(|it| names_file(&it.key)).map(|it| it.value.clone())) {
            let text = text.trim_matches('"');
            let is_root = |name: &str| {
                matches!(
                    name.trim_matches(['$', '(', ')', '{', '}']),
                    "SRCROOT" | "SOURCE_ROOT" | "PROJECT_DIR"
                )
            };
            let rest =
                text.split_once('/').filter(|(first, _)| is_root(first)).map_or(text, |(_, rest)| rest);
            self.paths([&folder.join(rest)]);
        }
    }

    fn paths<'p>(&mut self, paths: impl IntoIterator<Item = &'p FilePath>) {
        for path in paths {
            let Some((folder, owned)) = derived::owner(path.as_str()) else { continue };
            let projects = &self.graph.projects;
            let project = projects.iter().position(|it| it.output.as_str().eq_ignore_ascii_case(folder));
            if project.is_some_and(|index| index == ProjectId::ROOT.index() || *owned != TEST_PLANS)
                && self.seen.insert(path.clone())
            {
                let message = format!(
                    "'{}' uses '{path}', which `forge generate` would overwrite or remove",
                    self.user
                );
                let help = "move the file out of Derived; if forge wrote it, leave it out of the manifest";
                self.diagnostics.push(Diagnostic::error(message).at(self.at).help(help).code("owned-input"));
            }
        }
    }
}
