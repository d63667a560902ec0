//! What an action starts, and where.

use super::{Writer, main_target};
use crate::graph::{Host, LaunchPath, SimulatedLocation};
use crate::xcode::xml::Xml;

impl Writer<'_> {
    pub(super) fn runnable(&self, xml: &mut Xml) {
        match &self.scheme.run.host {
            Some(Host::BundleId(id)) => {
                xml.leaf("RemoteRunnable", &[("runnableDebuggingMode", "0"), ("BundleIdentifier", id)]);
            }
            Some(Host::Executable(path)) => {
                let path = match path {
                    LaunchPath::Path(path) => path.absolute(&self.catalog.graph.root).into_string(),
                    LaunchPath::Text(text) => text.clone(),
                };
                xml.leaf("PathRunnable", &[("runnableDebuggingMode", "0"), ("FilePath", &path)]);
            }
            Some(Host::Target(_)) | None => {}
        }
        let Some(target) = self.runnable else { return self.macro_expansion(xml) };
        let attributes = [("runnableDebuggingMode", "0")];
        xml.element("BuildableProductRunnable", &attributes, |xml| self.buildable(xml, target));
    }

    /// Names the target whose settings `$(NAME)` means in arguments and variables.
    pub(super) fn macro_expansion(&self, xml: &mut Xml) {
        xml.list("MacroExpansion", main_target(self.scheme), |xml, target| self.buildable(xml, target));
    }

    /// Xcode expands settings in it with those of the target that it launches.
    pub(super) fn working_directory(&self) -> Option<String> {
        let graph = self.catalog.graph;
        match self.scheme.run.working_directory.as_ref()? {
            LaunchPath::Text(text) => Some(text.clone()),
            LaunchPath::Path(path) => {
                let launched = self.runnable.or(main_target(self.scheme))?;
                Some(graph.setting_path(graph[launched].project()?, path))
            }
        }
    }

    pub(super) fn location(&self, xml: &mut Xml, location: Option<&SimulatedLocation>) {
        let (identifier, kind) = match location {
            Some(SimulatedLocation::Named(name)) => (name.clone(), "1"),
            Some(SimulatedLocation::Gpx(path)) => (self.workspace_path(path), "0"),
            None => return,
        };
        xml.leaf("LocationScenarioReference", &[("identifier", &identifier), ("referenceType", kind)]);
    }
}
