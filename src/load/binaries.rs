//! Prebuilt binaries and foreign builds.

use super::exactly_one;
use super::files::Files;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Located, Location};
use crate::graph::{Binary, BinaryForm, ForeignBuild, Graph, Linkage, NodeKind, ProjectId, StaticResources};
use crate::manifest::{ForeignBuildSpec, OutputSpec, Text};
use crate::scan;

/// The keys that describe a binary, in a dependency and in a foreign build's output alike.
pub struct BinarySpec<'a> {
    /// `xcframework`, `framework` or `library`.
    pub key: &'a str,
    pub path: &'a Text,
    pub public_headers: Option<&'a Text>,
    pub module_map: Option<&'a Text>,
}

impl BinarySpec<'_> {
    /// The binary as declared, with the linkage that its name suggests.
    fn declared(&self, files: &mut Files) -> Option<Binary> {
        let path = files.path(self.path);
        let (form, linkage) = match (self.key, path.extension()) {
            ("xcframework", "xcframework") => (BinaryForm::XcFramework, Linkage::Static),
            ("framework", "framework") => (BinaryForm::Framework, Linkage::Static),
            ("library", "a") => (BinaryForm::Library, Linkage::Static),
            ("library", "dylib") => (BinaryForm::Library, Linkage::Dynamic),
            (key, _) => {
                let error =
                    Diagnostic::error(format!("'{path}' does not have the extension that '{key}' calls for"));
                let help = "use xcframework for .xcframework, framework for .framework, and library for .a or .dylib";
                files.report(error.at(&self.path.at).help(help));
                return None;
            }
        };
        if let Some(stray) = self.public_headers.or(self.module_map).filter(|_| form != BinaryForm::Library) {
            files.report(
                Diagnostic::error("only a library takes separate headers or a module map").at(&stray.at),
            );
        }
        let public_headers = self.public_headers.map(|text| files.path(text));
        let module_map = self.module_map.map(|text| files.path(text));
        Some(Binary { public_headers, module_map, ..Binary::new(path, form, linkage) })
    }

    pub fn prebuilt(&self, files: &mut Files) -> Option<Binary> {
        let form = self.declared(files)?.form;
        let path = files.existing(self.path)?.path;
        let binary =
            scan::read_binary(files.scan.root(), path, form).map_err(|error| error.at(&self.path.at));
        Some(Binary {
            public_headers: self.public_headers.and_then(|text| files.directory(text)),
            module_map: self.module_map.and_then(|text| files.existing(text)).map(|entry| entry.path),
            ..files.diagnostics.ok(binary)?
        })
    }
}

pub fn foreign_build(
    spec: &ForeignBuildSpec,
    at: &Location,
    project: ProjectId,
    files: &mut Files,
) -> Option<ForeignBuild> {
    let ForeignBuildSpec { script, script_path, output, linking, cache_inputs, tags: _ } = spec;
    let script = files.script_body(script, script_path, at);
    let mut inputs = files.inputs(cache_inputs);
    let Located {
        value: OutputSpec { xcframework, framework, library, public_headers, swift_module_map },
        at: output_at,
    } = output;
    let keys = [("xcframework", xcframework), ("framework", framework), ("library", library)];
    let (key, path) = files.diagnostics.ok(exactly_one(keys, output_at))?;
    let (public_headers, module_map) = (public_headers.as_ref(), swift_module_map.as_ref());
    let mut output = BinarySpec { key, path, public_headers, module_map }.declared(files)?;
    // An output that is missing or half written is the script's to mend, so it is no error here.
    let found = || scan::linkage(files.scan.root(), &output.path, output.form).ok();
    output.linkage = linking.or_else(found).unwrap_or(output.linkage);
    inputs.files.retain(|input| input.below(&output.path).is_none());
    if cache_inputs.is_empty() {
        let warning =
            Diagnostic::warning("this foreign build has no 'cache-inputs'").at(at).code("no-inputs");
        files.report(
            warning.help("list what the script reads, or the cache will not notice when that changes"),
        );
    }
    Some(ForeignBuild { project, script: script?, output, declared_linkage: *linking, inputs })
}

pub fn warn_of_unshipped_resources(graph: &Graph, diagnostics: &mut Diagnostics) {
    for node in &graph.nodes {
        if let NodeKind::Prebuilt(Binary { path, resources: StaticResources::Unshipped, .. }) = &node.kind {
            let warning =
                Diagnostic::warning(format!("the resources in the static '{path}' will not reach the app"));
            let help = "it has no Info.plist with a bundle id, so it cannot be embedded; list its files in the app's 'resources'";
            diagnostics.push(warning.at(&node.origin).help(help).code("unshipped-resources"));
        }
    }
}
