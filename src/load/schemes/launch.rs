//! What an action starts, where, and with which checks.

use super::{SCHEME_OPTION, SchemeLoader, is_gpx};
use crate::base::diagnostic::{Diagnostic, Located};
use crate::graph::{Host, LaunchPath, Product, RuntimeChecks, Sanitizer, SimulatedLocation};
use crate::load::exactly_one;
use crate::manifest::{RunSpec, Text};

impl SchemeLoader<'_, '_> {
    pub(super) fn host(&mut self, spec: &RunSpec) -> Option<Host> {
        let keys = [
            ("host-app", &spec.host_app),
            ("host-bundle-id", &spec.host_bundle_id),
            ("executable", &spec.executable),
        ];
        let first = keys.iter().find_map(|(_, text)| text.as_ref())?;
        match self.files.diagnostics.ok(exactly_one(keys, &first.at))? {
            ("host-bundle-id", text) => Some(Host::BundleId(text.value.clone())),
            ("executable", text) => Some(Host::Executable(self.launch_path(text))),
            (_, name) => {
                let id = self.target(name)?;
                let launches =
                    |it: Product| it.is_app() || it.is_app_extension() || it == Product::CommandLineTool;
                if !self.graph[id].product().is_some_and(launches) {
                    let error = Diagnostic::error(format!("'{}' cannot be launched", name.value));
                    self.files.report(error.at(&name.at).help("name an app or a command-line tool"));
                }
                Some(Host::Target(id))
            }
        }
    }

    fn launch_path(&self, text: &Text) -> LaunchPath {
        if text.value.starts_with(['$', '~']) {
            return LaunchPath::Text(text.value.clone());
        }
        LaunchPath::Path(self.files.path(text))
    }

    pub(super) fn working_directory(&mut self, text: &Text) -> LaunchPath {
        let directory = self.launch_path(text);
        // An absolute one may be for another machine.
        if let LaunchPath::Path(path) = &directory
            && !path.is_absolute()
            && !path.absolute(&self.graph.root).is_dir()
        {
            let warning = Diagnostic::warning(format!("the working directory '{path}' does not exist"));
            self.files.report(
                warning.at(&text.at).help("Xcode launches nothing until it does").code(SCHEME_OPTION),
            );
        }
        directory
    }

    pub(super) fn location(&mut self, text: &Option<Text>) -> Option<SimulatedLocation> {
        let text = text.as_ref()?;
        if is_gpx(text) {
            return self.files.file(text).map(SimulatedLocation::Gpx);
        }
        Some(SimulatedLocation::Named(text.value.clone()))
    }

    pub(super) fn checks(
        &mut self,
        listed: &[Located<Sanitizer>],
        main_thread_checker: Option<bool>,
    ) -> RuntimeChecks {
        let mut checks = RuntimeChecks { main_thread_checker, ..RuntimeChecks::default() };
        checks.sanitizers.extend(listed.iter().map(|each| each.value));
        if checks.sanitizers.contains(&Sanitizer::StackUseAfterReturn) {
            checks.sanitizers.insert(Sanitizer::Address);
        }
        if checks.sanitizers.contains(&Sanitizer::Address)
            && let Some(thread) = listed.iter().find(|each| each.value == Sanitizer::Thread)
        {
            let error = Diagnostic::error("the thread and address sanitizers cannot be used together");
            self.files.report(error.at(&thread.at).help("give each a scheme of its own"));
        }
        checks
    }
}
