//! Joins the manifests, the disk and the packages into a graph.

mod binaries;
mod conventions;
mod dependencies;
mod drafts;
mod files;
mod folders;
mod manifests;
mod members;
mod named_files;
mod names;
mod overrides;
mod owned;
mod package_state;
mod packages;
mod phases;
mod projects;
mod required_version;
mod rules;
mod schemes;
mod target;
mod tuist;
mod tuist_keys;
mod unwritten;
mod xcconfig;

use rayon::prelude::*;

use self::dependencies::Linker;
pub use self::drafts::load_drafts;
use self::files::Files;
use self::manifests::Manifest;
pub use self::manifests::{enclosing_workspace, find_root, root_manifest, unlisted_manifest};
use self::names::Names;
pub use self::names::{LONGEST_NAME, is_forbidden_in_name, name_fault};
use self::packages::Packages;
pub use self::packages::check_external_packages;
pub use self::projects::configuration;

pub use self::target::steers_builds;
pub use self::tuist::{is_tuist_checkout, load_as_declared};
use self::xcconfig::XcConfigs;
pub use self::xcconfig::read_xcconfig;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Located, Location};
use crate::base::path::FilePath;
use crate::base::text;
use crate::graph::{Graph, Node, NodeId, NodeKind, Platform, PlatformSet, ProjectId};
use crate::manifest::{Document, Layers, TargetSpec, Text};
use crate::scan::Scan;
use crate::swiftpm;

pub struct Loaded {
    pub graph: Graph,
    /// For the tables that are not part of the graph.
    pub root_manifest: Document,
    pub plugins: swiftpm::plugins::Plugins,
}

/// Reports all the problems it can find, by file and line. If there are errors, the graph may be incomplete.
pub fn load(scan: &Scan, diagnostics: &mut Diagnostics) -> Option<Loaded> {
    let loaded = assemble(scan, manifests::read_all(scan, diagnostics), diagnostics);
    let place = |found: &Diagnostic| {
        found.labels.first().map(|label| (label.at.file.name.clone(), label.at.span.start))
    };
    diagnostics.0.sort_by_cached_key(place);
    loaded
}

fn assemble(scan: &Scan, manifests: Option<Vec<Manifest>>, diagnostics: &mut Diagnostics) -> Option<Loaded> {
    let mut manifests = manifests?;
    let misread = diagnostics.has_errors();
    let name = &manifests[0].document.workspace.as_ref()?.value.name;
    check_name("workspace", &name.value, &name.at, diagnostics);

    let mut graph = Graph::new(scan.root().to_owned(), name.value.clone());
    projects::add_unmanaged(&mut graph, &manifests[0], scan, diagnostics);
    let xcconfigs =
        XcConfigs::new(graph.optional_paths.clone(), tuist_keys::tolerates_missing_includes(&manifests));
    projects::add_configurations(&mut graph, &manifests, diagnostics);
    projects::add_projects(&mut graph, &manifests, scan, &xcconfigs, diagnostics);
    tuist_keys::add_project_defaults(&mut graph, &manifests);

    let packages = Packages::add_to(&mut graph, &manifests, scan, diagnostics);
    let mut names = Names::default();
    let specs = add_targets(&mut graph, &manifests, scan, &xcconfigs, &mut names, diagnostics);
    add_foreign_builds(&mut graph, &manifests, scan, &mut names, diagnostics);

    let mut linker = Linker::new(&names, &packages);
    for (id, manifest, spec) in &specs {
        linker.connect(&mut graph, *id, spec, &mut Files::new(scan, &manifest.folder, diagnostics));
    }

    let mut plugins = swiftpm::plugins::Plugins::default();
    if !linker.external.is_empty() {
        let options = manifests[0].document.external.as_ref().map(|table| &table.value);
        plugins = swiftpm::load(&mut graph, scan, options, &linker.external, diagnostics);
        read_embedded_files(&mut graph, diagnostics);
    }
    schemes::add_schemes(&mut graph, &manifests, &specs, scan, &names, diagnostics);
    projects::move_schemes_to_workspace(&mut graph, &manifests[0], diagnostics);
    binaries::warn_of_unshipped_resources(&graph, diagnostics);
    owned::refuse_owned_inputs(&graph, diagnostics);
    named_files::check(&graph, diagnostics);
    if misread {
        diagnostics.0.retain(|found| found.code != Some(target::MISSING_KEY));
    }
    Some(Loaded { graph, root_manifest: manifests.swap_remove(0).document, plugins })
}

fn read_embedded_files(graph: &mut Graph, diagnostics: &mut Diagnostics) {
    let paths = graph.targets().flat_map(|(_, target)| &target.embedded_in_code);
    let read =
        |path: &FilePath| text::read_bytes(&path.absolute(&graph.root), path.as_str(), text::MAX_TEXT_BYTES);
    graph.embedded = paths.filter_map(|path| Some((path.clone(), diagnostics.ok(read(path))?))).collect();
}

fn with_projects(manifests: &[Manifest]) -> impl Iterator<Item = (ProjectId, &Manifest)> {
    (0..).map(ProjectId).zip(manifests)
}

/// Adds the targets, expanding their globs in parallel, and gives each one's merged keys.
fn add_targets<'m>(
    graph: &mut Graph,
    manifests: &'m [Manifest],
    scan: &Scan,
    xcconfigs: &XcConfigs,
    names: &mut Names,
    diagnostics: &mut Diagnostics,
) -> Vec<(NodeId, &'m Manifest, TargetSpec)> {
    let mut declared = Vec::new();
    for (project, manifest) in with_projects(manifests) {
        let fresh =
            manifest.document.targets.iter().filter(|(name, own)| names.declare(name, &own.at, diagnostics));
        declared.extend(fresh.map(|(name, own)| (project, manifest, name, own)));
    }
    let lowered: Vec<_> = declared
        .par_iter()
        .map(|&(project, manifest, name, own)| {
            let mut found = Diagnostics::default();
            let inherits = project == ProjectId::ROOT || manifest.document.inherits();
            let mut layers = Layers(Vec::from_iter(inherits.then_some(&manifests[0].document)));
            layers.0.extend((project != ProjectId::ROOT).then_some(&manifest.document));
            let lowered = layers.apply(name, &own.value, &mut found).and_then(|spec| {
                let spec = tuist_keys::follow_project(spec, manifest);
                let declared = target::Declared { name, at: &own.at, project, spec: &spec };
                let files = &mut Files::new(scan, &manifest.folder, &mut found);
                Some((Box::new(target::lower(&declared, graph, xcconfigs, files)?), spec))
            });
            (lowered, found)
        })
        .collect();
    let mut specs = Vec::with_capacity(declared.len());
    for ((_, manifest, name, own), (lowered, found)) in declared.into_iter().zip(lowered) {
        diagnostics.append(found);
        let Some((target, spec)) = lowered else { continue };
        let node = Node::new(name, NodeKind::Target(target));
        let id = graph.add(Node { tags: spec.tags.clone(), origin: Some(own.at.clone()), ..node });
        names.bind(name, id);
        specs.push((id, manifest, spec));
    }
    specs
}

fn add_foreign_builds(
    graph: &mut Graph,
    manifests: &[Manifest],
    scan: &Scan,
    names: &mut Names,
    diagnostics: &mut Diagnostics,
) {
    for (project, manifest) in with_projects(manifests) {
        for (name, Located { value: spec, at }) in &manifest.document.foreign_builds {
            if names.declare(name, at, diagnostics)
                && let Some(build) = binaries::foreign_build(
                    spec,
                    at,
                    project,
                    &mut Files::new(scan, &manifest.folder, diagnostics),
                )
            {
                let node = Node::new(name, NodeKind::Foreign(Box::new(build)));
                names.bind(
                    name,
                    graph.add(Node { tags: spec.tags.clone(), origin: Some(at.clone()), ..node }),
                );
            }
        }
    }
}

fn check_name(noun: &str, name: &str, at: &Location, diagnostics: &mut Diagnostics) {
    if let Some(fault) = name_fault(name) {
        diagnostics.push(Diagnostic::error(format!("the name of a {noun} {fault}")).at(at));
    }
}

/// The one key that is set among alternatives.
fn exactly_one<'a, const N: usize>(
    keys: [(&'static str, &'a Option<Text>); N],
    at: &Location,
) -> Result<(&'static str, &'a Text), Diagnostic> {
    let mut given = keys.into_iter().filter_map(|(key, value)| Some((key, value.as_ref()?)));
    match (given.next(), given.next()) {
        (Some(only), None) => Ok(only),
        (Some((first, _)), Some((second, text))) => {
            Err(Diagnostic::error(format!("'{first}' and '{second}' cannot be used together")).at(&text.at))
        }
        (None, _) => Err(Diagnostic::error(format!(
            "this needs one of the keys {}",
            keys.map(|(key, _)| key).join(", ")
        ))
        .at(at)
        .code(target::MISSING_KEY)),
    }
}

fn condition(platforms: Option<&Located<Vec<Platform>>>, diagnostics: &mut Diagnostics) -> PlatformSet {
    let Some(list) = platforms else { return PlatformSet::ALL };
    if list.value.is_empty() {
        let error =
            Diagnostic::error("this condition holds on no platform").at(&list.at).code(target::MISSING_KEY);
        diagnostics.push(error.help("name a platform, or drop 'platforms' to mean all"));
    }
    list.value.iter().copied().collect()
}
