//! The keys that bring what Tuist does by default: its settings, typed accessors and privacy manifests.

use super::files::Files;
use super::manifests::Manifest;
use super::target::Declared;
use crate::accessors;
use crate::base::diagnostic::Diagnostic;
use crate::graph::{Graph, Target};
use crate::manifest::{PlistSpec, TargetSpec};
use crate::tuist::defaults;

/// Runs once members have taken the root's settings, since they do not inherit its defaults.
pub fn add_project_defaults(graph: &mut Graph, manifests: &[Manifest]) {
    for (project, manifest) in graph.projects.iter_mut().zip(manifests) {
        if let Some(spec) = manifest.document.project.as_ref().and_then(|it| it.tuist_defaults.as_ref()) {
            project.default_settings = false;
            defaults::apply_to_project(spec, &mut project.settings, &graph.configurations);
        }
    }
}

/// Tuist never reads an xcconfig, so it generates before a setup step has made the secrets that one includes.
pub fn tolerates_missing_includes(manifests: &[Manifest]) -> bool {
    manifests.iter().filter_map(|it| it.document.project.as_ref()).any(|it| it.tuist_defaults.is_some())
}

/// A target without `tuist-defaults` follows its project.
pub fn follow_project(mut spec: TargetSpec, manifest: &Manifest) -> TargetSpec {
    let of_project = || manifest.document.project.as_ref()?.tuist_defaults.clone();
    spec.tuist_defaults = spec.tuist_defaults.or_else(of_project);
    spec
}

/// Needs the target's own settings and plists, and has to precede whatever evaluates them.
pub fn add_target_defaults(spec: &TargetSpec, target: &mut Target, graph: &Graph) {
    if let Some(chosen) = &spec.tuist_defaults {
        target.default_settings = false;
        defaults::apply_to_target(chosen, target, &graph[target.project].settings, &graph.configurations);
    }
}

/// Needs the target's files.
pub fn add_generated_files(declared: &Declared, target: &mut Target, graph: &Graph, files: &mut Files) {
    match &declared.spec.privacy_manifest {
        Some(PlistSpec::Keys(keys)) => target.privacy_manifest = Some(keys.clone()),
        Some(PlistSpec::File(text)) => files.report(
            Diagnostic::error("'privacy-manifest' is a table of keys")
                .at(&text.at)
                .help("list a file in 'resources'"),
        ),
        None => {}
    }
    if let Some(spec) = &declared.spec.resource_accessors {
        let region = &graph[target.project].development_region;
        target.accessors =
            accessors::generate(spec, target, region, files.scan, declared.at, files.diagnostics);
    }
}
