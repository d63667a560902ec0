//! The project object, and everything that its targets share.

use super::dependencies::{self, OtherProject};
use super::objects::{Isa, Objects};
use super::printer::{Label, Printer};
use super::{Context, configurations, groups, navigator, packages, products, synchronized};
use crate::base::sorted;
use crate::effects::LAST_UPGRADE;
use crate::graph::{XcodePackage, XcodePackageSource};
use crate::xcode::settings;

/// The oldest format that can hold what a project uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Xcode14,
    /// For references to local packages.
    Xcode15,
    /// For buildable folders.
    Xcode16,
}

impl Format {
    fn of(context: &Context, packages: &[&XcodePackage]) -> Self {
        if context.targets().any(|(_, target)| !target.buildable_folders.is_empty()) {
            Self::Xcode16
        } else if packages.iter().any(|package| matches!(package.source, XcodePackageSource::Local(_))) {
            Self::Xcode15
        } else {
            Self::Xcode14
        }
    }

    pub fn object_version(self) -> u32 {
        match self {
            Self::Xcode14 => 56,
            Self::Xcode15 => 60,
            Self::Xcode16 => 77,
        }
    }

    fn compatibility_version(self) -> Option<&'static str> {
        match self {
            Self::Xcode14 => Some("Xcode 14.0"),
            Self::Xcode15 => Some("Xcode 15.0"),
            Self::Xcode16 => None,
        }
    }
}

pub fn print(context: &Context) -> (Objects, Format) {
    let project = context.project;
    let sources: usize = context.targets().map(|(_, target)| target.sources.len()).sum();
    let mut objects = Objects::with_room_for(sources);
    let others = dependencies::print_other_projects(context, &mut objects);
    let (main_group, products) = print_navigator(context, &mut objects, &others);
    let owner = (Isa::PBXProject, Label::new(context.root, &project.name));
    let list =
        configurations::print(context, &mut objects, owner, Some(&project.settings), |configuration| {
            settings::of_project(project, configuration)
        });
    let packages = packages::listed(context);
    let format = Format::of(context, &packages);
    let packages: Vec<_> =
        packages.iter().map(|each| packages::print_reference(context, &mut objects, each)).collect();

    objects.add(Isa::PBXProject, Label::new(context.root, "Project object"), |printer| {
        printer.table("attributes", |printer| print_attributes(context, printer));
        printer.reference("buildConfigurationList", list.label());
        if let Some(version) = format.compatibility_version() {
            printer.text("compatibilityVersion", version);
        }
        printer.text("developmentRegion", &project.development_region);
        printer.text("hasScannedForEncodings", "0");
        printer.texts("knownRegions", &context.localized.regions);
        printer.reference("mainGroup", main_group);
        if !packages.is_empty() {
            printer.references("packageReferences", packages.iter().map(|(id, name)| Label::new(*id, name)));
        }
        if format.compatibility_version().is_none() {
            printer.text("preferredProjectObjectVersion", &format.object_version().to_string());
        }
        printer.reference("productRefGroup", products);
        printer.text("projectDirPath", &source_root(context));
        print_project_references(printer, &others);
        printer.text("projectRoot", "");
        printer.references("targets", context.members().iter().map(|&member| context.target_label(member)));
    });
    (objects, format)
}

/// Returns the main group and the Products group.
fn print_navigator(
    context: &Context,
    objects: &mut Objects,
    others: &[OtherProject],
) -> (Label<'static>, Label<'static>) {
    // No path inside a project starts with a slash, so these ids are no file's.
    let named = |key, name| Label::new(context.root.child(key), name);
    let (main_group, products) = (named("/main group", ""), named("/products", "Products"));
    let folders = synchronized::folders(context);
    let mut children = groups::print(context, objects, navigator::items(context, &folders));

    let (mut used, proxied) =
        (context.collect_nodes(products::in_phases), dependencies::proxied_products(context));
    used.retain(|node| !proxied.contains(node));
    let linked = products::print_others(context, objects, &used);
    let projects = others.iter().map(OtherProject::file).collect();
    for (label, members) in
        [(named("/projects", "Projects"), projects), (named("/linked", "Frameworks"), linked)]
    {
        if !members.is_empty() {
            groups::virtual_group(objects, label, &members);
            children.push(label);
        }
    }
    let built = products::print_own(context, objects);
    groups::virtual_group(objects, products, &built);
    children.push(products);
    groups::virtual_group(objects, main_group, &children);
    (main_group, products)
}

fn print_attributes(context: &Context, printer: &mut Printer) {
    printer.text("BuildIndependentTargetsInParallel", "1");
    let resources = context.targets().flat_map(|(_, target)| &target.resources);
    let tags =
        sorted(resources.flat_map(|resource| &resource.options).flat_map(|options| &options.asset_tags));
    if !tags.is_empty() {
        printer.texts("KnownAssetTags", tags);
    }
    printer.text("LastUpgradeCheck", LAST_UPGRADE);
    let hosted = context.targets().filter_map(|(tests, target)| {
        let host =
            target.mapped.wiring.host.filter(|&host| context.graph[host].project() == Some(context.id))?;
        Some((context.catalog.target_id(tests), context.catalog.target_id(host)))
    });
    let mut hosted: Vec<_> = hosted.collect();
    hosted.sort_unstable();
    if !hosted.is_empty() {
        printer.table("TargetAttributes", |printer| {
            for (tests, host) in hosted {
                printer.table(&tests.to_string(), |printer| printer.id("TestTargetID", host));
            }
        });
    }
}

fn print_project_references(printer: &mut Printer, others: &[OtherProject]) {
    if !others.is_empty() {
        printer.list("projectReferences", others, |printer, other| {
            printer.braces(|printer| {
                printer.reference("ProductGroup", other.products());
                printer.reference("ProjectRef", other.file());
            });
        });
    }
}

/// The way from the folder that holds the `.xcodeproj` to `SRCROOT`.
fn source_root(context: &Context) -> String {
    let (project, root) = (context.project, &context.graph.root);
    if project.output.is_absolute() && project.output != project.folder {
        project.folder.absolute(root).into()
    } else {
        project.folder.relative_to(&project.output, root)
    }
}
