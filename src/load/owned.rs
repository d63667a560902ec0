//! Refuses inputs that lie where `generate` would overwrite or remove them.

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::base::derived::{self, TEST_PLANS};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Location};
use crate::base::path::FilePath;
use crate::graph::{Binary, Evaluator, Graph, NodeId, NodeKind, ProjectId, Target};

/// The settings that stand in for keys of a target that name a file.
const FILE_SETTINGS: [&str; 3] = ["INFOPLIST_FILE", "CODE_SIGN_ENTITLEMENTS", "MODULEMAP_FILE"];

pub fn refuse_owned_inputs(graph: &Graph, diagnostics: &mut Diagnostics) {
    let of_node = |id: NodeId| {
        let mut check =
            Check { graph, user: &graph[id].name, at: graph[id].origin.as_ref(), found: Vec::new() };
        check.node(id);
        check.found
    };
    let found = Vec::from_iter(graph.ids()).into_par_iter().flat_map_iter(of_node).collect();
    let mut check = Check { graph, user: "", at: None, found };
    for project in &graph.projects {
        check.user = &project.name;
        check.paths(&project.additional_files);
        for configuration in &graph.configurations {
            check.settings(&Evaluator::of_project(project, &configuration.name));
        }
    }
    for scheme in &graph.schemes {
        check.user = &scheme.name;
        check.paths(scheme.test.plans.iter().map(|plan| &plan.path).chain(scheme.files()));
    }
    let mut seen = BTreeSet::new();
    for (path, error) in check.found {
        if seen.insert(path) {
            diagnostics.push(error);
        }
    }
}

struct Check<'a> {
    graph: &'a Graph,
    /// What names the files that are being checked, and where it is declared.
    user: &'a str,
    at: Option<&'a Location>,
    found: Vec<(FilePath, Diagnostic)>,
}

impl Check<'_> {
    fn node(&mut self, id: NodeId) {
        match &self.graph[id].kind {
            NodeKind::Target(target) => self.target(id, target),
            NodeKind::Foreign(build) => {
                self.paths(build.script.file());
                self.paths(&build.inputs.files);
                self.binary(&build.output);
            }
            NodeKind::Prebuilt(binary) => self.binary(binary),
            NodeKind::Sdk | NodeKind::Package(_) | NodeKind::Unmanaged(_) => {}
        }
    }

    fn binary(&mut self, binary: &Binary) {
        self.paths(binary.module_map.iter().chain([&binary.path]));
    }

    fn target(&mut self, id: NodeId, target: &Target) {
        self.paths(target.files().iter().map(|file| file.path));
        for settings in self.graph.settings_in_each(id) {
            self.settings(&settings);
            for script in target.all_scripts() {
                for text in
                    script.inputs.iter().chain(&script.input_file_lists).chain(&script.output_file_lists)
                {
                    self.paths(&settings.paths(text));
                }
            }
        }
    }

    fn settings(&mut self, settings: &Evaluator) {
        for name in FILE_SETTINGS.into_iter().filter(|name| settings.is_set(name)) {
            self.paths(&settings.paths_in(name));
        }
    }

    fn paths<'p>(&mut self, paths: impl IntoIterator<Item = &'p FilePath>) {
        for path in paths {
            let Some((folder, owned)) = derived::owner(path.as_str()) else { continue };
            let projects = &self.graph.projects;
            let project = projects.iter().position(|it| it.output.as_str().eq_ignore_ascii_case(folder));
            if project.is_some_and(|index| index == ProjectId::ROOT.index() || *owned != TEST_PLANS) {
                let message = format!(
                    "'{}' uses '{path}', which `forge generate` would overwrite or remove",
                    self.user
                );
                let help = "move the file out of Derived; if forge wrote it, leave it out of the manifest";
                let error = Diagnostic::error(message).at(self.at).help(help).code("owned-input");
                self.found.push((path.clone(), error));
            }
        }
    }
}
