//! How a scheme names targets and files.

use super::Writer;
use crate::base::path::FilePath;
use crate::graph::{NodeId, PackageTest, Product, TestPlan};
use crate::xcode::xml::Xml;

impl Writer<'_> {
    pub(super) fn buildable(&self, xml: &mut Xml, target: NodeId) {
        let graph = self.catalog.graph;
        let node = &graph[target];
        let Some(project) = node.project() else { return };
        let has_product = node.product().is_some_and(|product| product != Product::Aggregate);
        let product = if has_product { &self.catalog.entry(target).file_name } else { &node.name };
        let attributes = [
            ("BuildableIdentifier", "primary"),
            ("BlueprintIdentifier", &self.catalog.target_id(target).to_string()),
            ("BuildableName", product),
            ("BlueprintName", &node.name),
            ("ReferencedContainer", &self.container_path(&graph[project].bundle())),
        ];
        xml.leaf("BuildableReference", &attributes);
    }

    pub(super) fn package_test(&self, xml: &mut Xml, test: &PackageTest) {
        let attributes = [
            ("BuildableIdentifier", "primary"),
            ("BlueprintIdentifier", &test.name),
            ("BuildableName", &test.name),
            ("BlueprintName", &test.name),
            ("ReferencedContainer", &self.container_path(&test.package)),
        ];
        xml.leaf("BuildableReference", &attributes);
    }

    pub(super) fn plan_path<'p>(&self, plan: &'p TestPlan) -> &'p FilePath {
        if self.corrected(plan).is_some() { &plan.copy } else { &plan.path }
    }

    /// Xcode resolves these from the workspace that is open, even in a project's scheme.
    pub(super) fn workspace_path(&self, path: &FilePath) -> String {
        let graph = self.catalog.graph;
        path.relative_to(&graph.workspace_bundle(), &graph.root)
    }

    pub(super) fn container_path(&self, path: &FilePath) -> String {
        ["container:", &path.relative_to(self.folder, &self.catalog.graph.root)].concat()
    }
}
