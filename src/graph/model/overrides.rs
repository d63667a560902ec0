//! Where a manifest sets forge's rules aside, so that a project stays as it was made in Xcode.

use std::collections::BTreeSet;

use super::{BinaryForm, Graph, NodeId, NodeKind, Platform, PlatformSet, Target, Use};
use crate::base::path::FilePath;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Overrides {
    /// What follows `com.apple.product-type.`, in place of the product's own.
    pub product_type: Option<String>,
    pub external_tool: Option<ExternalTool>,
    /// The names of phases, in the order in which they run.
    pub phase_order: Vec<String>,
    /// Settings for which forge supplies no value.
    pub xcode_defaults: BTreeSet<String>,
    /// Whether it links and embeds only what it lists.
    pub exact: bool,
    /// Whether it installs its headers although it is no framework.
    pub installs_headers: bool,
    /// Whether its resources get no bundle although it is static.
    pub keeps_resources: bool,
    /// Dependencies that a copy phase embeds, whatever the rules say.
    pub embedded: Vec<Use>,
    pub not_embedded: Vec<NodeId>,
}

/// What an External Build System target runs. The texts may refer to build settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternalTool {
    pub path: String,
    pub arguments: String,
    pub directory: String,
    pub passes_settings: bool,
}

impl Overrides {
    /// Puts the phases that `phase_order` names in that order, in the places that they take. A name
    /// that is listed again stands for the next phase of that name.
    pub fn arrange<T: Clone>(&self, phases: &mut [T], name: impl Fn(&T) -> &str) {
        let mut ordered: Vec<usize> = Vec::new();
        for wanted in &self.phase_order {
            ordered.extend(
                (0..phases.len()).find(|index| name(&phases[*index]) == wanted && !ordered.contains(index)),
            );
        }
        let moved: Vec<T> = ordered.iter().map(|&index| phases[index].clone()).collect();
        ordered.sort_unstable();
        for (place, phase) in ordered.into_iter().zip(moved) {
            phases[place] = phase;
        }
    }
}

impl Target {
    /// A product that is no framework puts its headers beside the app, which spoils an archive.
    pub fn installs_headers(&self) -> bool {
        self.product.is_framework() || self.overrides.installs_headers
    }
}

impl BinaryForm {
    /// That of a prebuilt binary with this name.
    pub fn of_file(path: &FilePath) -> Option<Self> {
        match path.extension() {
            "xcframework" => Some(Self::XcFramework),
            "framework" => Some(Self::Framework),
            "a" | "dylib" => Some(Self::Library),
            _ => None,
        }
    }
}

impl Graph {
    /// The platforms that a dependency of `id` has to hold on in order to need no filter. A target
    /// that leaves Catalyst to Xcode may be built for it, although it does not list it.
    pub fn unfiltered_platforms(&self, id: NodeId, dependency: NodeId) -> PlatformSet {
        let Some(target) = self[id].target() else { return PlatformSet::ALL };
        let mut edges = self[id].dependencies.iter().filter(|edge| edge.to == dependency);
        let shuns_catalyst = target.overrides.xcode_defaults.contains("SUPPORTS_MACCATALYST")
            && edges.any(|edge| !edge.platforms.contains(Platform::MacCatalyst));
        target.platform_set()
            | if shuns_catalyst { PlatformSet::only(Platform::MacCatalyst) } else { PlatformSet::NONE }
    }

    /// Whether the manifest says that a setup step makes the file, or a folder that holds it.
    pub fn may_be_missing(&self, path: &FilePath) -> bool {
        self.optional_paths.iter().any(|optional| path.below(optional).is_some())
    }

    /// Whether `target` has the node copied by forge's script, rather than by a copy phase.
    pub fn embeds_by_script(&self, target: &Target, node: NodeId) -> bool {
        self[node].is_embedded_by_script() && target.overrides.embedded.iter().all(|it| it.node != node)
    }

    /// Why no hash can stand for a target, if it is built with something that forge does not manage.
    pub fn unmanaged_input(&self, id: NodeId) -> Option<String> {
        let target = self[id].target()?;
        for node in self[id].dependencies.iter().map(|edge| &self[edge.to]) {
            match &node.kind {
                NodeKind::Unmanaged(None) => {
                    return Some(format!("it uses {}, which forge does not build", node.name));
                }
                NodeKind::Unmanaged(Some(path)) if super::in_build_folder(path).is_some() => {
                    return Some(format!("it uses {path}, which Xcode finds by a build setting"));
                }
                NodeKind::Unmanaged(Some(path)) => {
                    return Some(format!("it uses {path}, which is missing or unreadable"));
                }
                _ => {}
            }
        }
        if let Some(product_type) = &target.overrides.product_type {
            return Some(format!("forge does not know what a product of the type {product_type} holds"));
        }
        if target.overrides.installs_headers {
            return Some("it installs headers outside its product, which a binary would not do".to_owned());
        }
        if target.overrides.keeps_resources {
            return Some("it keeps its resources, for which a static binary has no place".to_owned());
        }
        // A target can see pods through their xcconfig without linking them.
        let pods = self.unmanaged_projects.iter().find(|it| it.name() == "Pods.xcodeproj")?.parent();
        let layers = [&target.settings, &self[target.project].settings].map(|it| it.configurations.values());
        let files = layers.into_iter().flatten().filter_map(|layer| layer.xcconfig.as_deref());
        let mut paths = files.flat_map(|file| file.texts.iter().map(|(path, _)| path).chain([&file.path]));
        let path = paths.find(|path| path.below(&pods).is_some())?;
        Some(format!("it uses pods, which forge does not build, through {path}"))
    }
}
