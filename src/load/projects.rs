//! Configurations and projects.

use super::files::Files;
use super::manifests::Manifest;
use super::overrides;
use super::xcconfig::XcConfigs;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Location};
use crate::graph::{Configuration, Graph, Project, ProjectId, SettingsStack, overlay};
use crate::manifest::{ProjectSpec, SettingsSpec, Text};
use crate::scan::Scan;

pub fn add_configurations(graph: &mut Graph, manifests: &[Manifest], diagnostics: &mut Diagnostics) {
    for (name, spec) in &manifests[0].document.configurations {
        super::check_name("configuration", name, &spec.at, diagnostics);
        let known = graph.configurations.iter().position(|known| known.name.eq_ignore_ascii_case(name));
        match (known, &spec.value.variant) {
            (Some(index), _) if graph.configurations[index].name != *name => diagnostics.push(
                Diagnostic::error(format!(
                    "'{name}' differs only in case from '{}'",
                    graph.configurations[index].name
                ))
                .at(&spec.at),
            ),
            (Some(index), Some(variant)) => graph.configurations[index].variant = variant.value,
            (Some(_), None) => {}
            (None, Some(variant)) => {
                graph.configurations.push(Configuration { name: name.clone(), variant: variant.value })
            }
            (None, None) => diagnostics.push(
                Diagnostic::error(format!("the configuration '{name}' needs a variant"))
                    .at(&spec.at)
                    .help("add variant = \"debug\" or variant = \"release\""),
            ),
        }
    }
    for (name, spec) in manifests[1..].iter().flat_map(|member| &member.document.configurations) {
        let known = diagnostics.ok(configuration(graph, name, &spec.at));
        if let (Some(known), Some(variant)) = (known, &spec.value.variant)
            && known.variant != variant.value
        {
            diagnostics.push(Diagnostic::error("only the root manifest chooses a variant").at(&variant.at));
        }
    }
}

pub fn configuration<'g, 'a>(
    graph: &'g Graph,
    name: &str,
    at: impl Into<Option<&'a Location>>,
) -> Result<&'g Configuration, Diagnostic> {
    graph.configurations.iter().find(|known| known.name == name).ok_or_else(|| {
        let names: Vec<&str> = graph.configurations.iter().map(|known| known.name.as_str()).collect();
        Diagnostic::error(format!("unknown configuration '{name}'"))
            .at(at)
            .help(format!("there are {}; [configurations] in the root manifest adds more", names.join(", ")))
            .suggest(name, names)
    })
}

/// Reads the keys for what forge neither generates nor needs.
pub fn add_unmanaged(graph: &mut Graph, root: &Manifest, scan: &Scan, diagnostics: &mut Diagnostics) {
    let Some(workspace) = &root.document.workspace else { return };
    let mut files = Files::new(scan, &root.folder, diagnostics);
    for text in &workspace.value.may_be_missing {
        let path = files.path(text);
        if let Some(None) = files.check(text, scan.find_optional(&path)) {
            let step = if path.name() == "Pods" { "run `pod install`" } else { "make it" };
            let warning = Diagnostic::warning(format!("'{path}' is not there yet")).at(&text.at);
            files.report(
                warning.help(format!("{step} before building, then generate again")).code("missing-file"),
            );
        }
        graph.optional_paths.push(path);
    }
    for text in &workspace.value.projects {
        let path = files.path(text);
        if path.extension() != "xcodeproj" {
            files.report(Diagnostic::error(format!("'{path}' is not an .xcodeproj")).at(&text.at));
        } else if !graph.may_be_missing(&path) {
            files.directory(text);
        }
        graph.unmanaged_projects.push(path);
    }
}

pub fn move_schemes_to_workspace(graph: &mut Graph, root: &Manifest, diagnostics: &mut Diagnostics) {
    for name in root.document.workspace.iter().flat_map(|workspace| &workspace.value.schemes) {
        match graph.schemes.iter_mut().find(|scheme| scheme.name == name.value) {
            Some(scheme) => scheme.project = None,
            None => {
                let error = Diagnostic::error(format!("there is no [schemes] entry named '{}'", name.value));
                diagnostics.push(
                    error.at(&name.at).suggest(&name.value, graph.schemes.iter().map(|it| it.name.as_str())),
                );
            }
        }
    }
}

/// Adds one project for each manifest, in order, so that their indices agree.
pub fn add_projects(
    graph: &mut Graph,
    manifests: &[Manifest],
    scan: &Scan,
    xcconfigs: &XcConfigs,
    diagnostics: &mut Diagnostics,
) {
    for (index, manifest) in manifests.iter().enumerate() {
        let spec = manifest.document.project.as_ref();
        let name = spec.and_then(|spec| spec.name.as_ref());
        if let Some(name) = name {
            super::check_name("project", &name.value, &name.at, diagnostics);
        }
        let fallback = if index == 0 { &graph.name } else { manifest.folder.name() };
        let mut project =
            Project::new(name.map_or(fallback, |name| &name.value).to_owned(), manifest.folder.clone());
        if index > 0 && manifest.document.inherits() {
            project.xcode_defaults.clone_from(&graph[ProjectId::ROOT].xcode_defaults);
            project.default_configuration.clone_from(&graph[ProjectId::ROOT].default_configuration);
            project.settings = graph[ProjectId::ROOT].settings.clone();
            project.development_region.clone_from(&graph[ProjectId::ROOT].development_region);
            project.known_regions.clone_from(&graph[ProjectId::ROOT].known_regions);
        }
        let mut files = Files::new(scan, &manifest.folder, diagnostics);
        override_base(&mut project.settings, &manifest.document.settings);
        let shared = spec.and_then(|spec| spec.xcconfig.as_ref());
        add_xcconfig(&mut project.settings, shared, graph, xcconfigs, &mut files);
        for (name, own) in &manifest.document.configurations {
            let (xcconfig, settings) = (own.value.xcconfig.as_ref(), &own.value.settings);
            add_configuration(&mut project.settings, name, xcconfig, settings, xcconfigs, &mut files);
        }
        if let Some(ProjectSpec {
            name: _,
            inherit: _,
            tuist_defaults: _,
            development_region,
            known_regions,
            automatic_schemes: _,
            default_configuration,
            xcconfig: _,
            xcode_defaults,
            implicit_dependencies,
            additional_files,
        }) = spec
        {
            project.xcode_defaults.extend(overrides::setting_names(xcode_defaults, &mut files));
            if let Some(name) = default_configuration {
                files.diagnostics.ok(configuration(graph, &name.value, &name.at));
                project.default_configuration.clone_from(&name.value);
            }
            project.implicit_dependencies = implicit_dependencies.unwrap_or(false);
            project.additional_files = files.list(additional_files, |_| true);
            project.known_regions.extend_from_slice(known_regions);
            if let Some(region) = development_region {
                project.development_region.clone_from(&region.value);
            }
        }
        graph.add_project(project);
    }
}

/// A member's setting outranks all it inherits, the root's per-configuration values included.
fn override_base(stack: &mut SettingsStack, own: &SettingsSpec) {
    for (key, value) in &own.0 {
        for inherited in stack.configurations.values_mut().filter_map(|layer| layer.settings.get_mut(key)) {
            // One that inherits picks the member's value up from the base.
            if !(inherited.inherits() && value.inherits()) {
                *inherited = value.over(inherited);
            }
        }
    }
    overlay(&mut stack.base, &own.0);
}

/// Gives every configuration one xcconfig, which a configuration's own then replaces.
pub fn add_xcconfig(
    stack: &mut SettingsStack,
    xcconfig: Option<&Text>,
    graph: &Graph,
    xcconfigs: &XcConfigs,
    files: &mut Files,
) {
    let Some(file) = xcconfigs.get(xcconfig, files) else { return };
    for configuration in &graph.configurations {
        stack.configurations.entry(configuration.name.clone()).or_default().xcconfig = Some(file.clone());
    }
}

pub fn add_configuration(
    stack: &mut SettingsStack,
    name: &str,
    xcconfig: Option<&Text>,
    settings: &SettingsSpec,
    xcconfigs: &XcConfigs,
    files: &mut Files,
) {
    let layer = stack.configurations.entry(name.to_owned()).or_default();
    overlay(&mut layer.settings, &settings.0);
    if let Some(file) = xcconfigs.get(xcconfig, files) {
        layer.xcconfig = Some(file);
    }
}
