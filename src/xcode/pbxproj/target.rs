//! One target or foreign build, with the objects that only it refers to.

use rustc_hash::FxHashSet;

use super::build_files::BuildFile;
use super::files::{Item, Kind};
use super::objects::{Isa, Objects};
use super::printer::{Label, Printer};
use super::{Context, configurations, dependencies, packages, products, rules};
use crate::graph::{NodeId, Target, Use};
use crate::xcode::id::Id;
use crate::xcode::settings;

/// The `buildActionMask` of a phase that runs in every build.
const EVERY_BUILD: &str = "2147483647";
const ONLY_INSTALLING: &str = "8";

pub fn print<'a>(context: &'a Context<'a>, member: NodeId) -> Objects {
    let node = &context.graph[member];
    let room = node.target().map_or(0, |target| target.sources.len() + target.mapped.wiring.links.len());
    let mut writer = Writer {
        context,
        member,
        label: context.target_label(member),
        objects: Objects::with_room_for(room),
        phases: Vec::new(),
        package_products: Vec::new(),
    };
    if let Some(target) = node.target() {
        writer.all_phases(target);
        target.overrides.arrange(&mut writer.phases, |(_, name)| name);
    }
    if let Some(build) = node.foreign() {
        writer.foreign_build(build);
    }
    writer.finish(node.target())
}

pub struct Writer<'a> {
    pub context: &'a Context<'a>,
    pub member: NodeId,
    label: Label<'a>,
    objects: Objects,
    phases: Vec<(Id, String)>,
    package_products: Vec<NodeId>,
}

/// What all phases have.
#[derive(Clone, Copy)]
pub struct Phase<'a> {
    pub isa: Isa,
    pub name: &'a str,
    pub install_only: bool,
}

impl<'a> Phase<'a> {
    pub fn new(isa: Isa, name: &'a str) -> Self {
        Self { isa, name, install_only: false }
    }

    pub fn print_install_only(self, printer: &mut Printer) {
        printer.text("runOnlyForDeploymentPostprocessing", if self.install_only { "1" } else { "0" });
    }

    pub fn print_action_mask(self, printer: &mut Printer) {
        printer.text("buildActionMask", if self.install_only { ONLY_INSTALLING } else { EVERY_BUILD });
    }
}

impl<'a> Writer<'a> {
    /// Adds a phase, whose `files` come between the fields `before` and `after`.
    pub fn phase(
        &mut self,
        phase: Phase,
        before: impl FnOnce(&mut Printer),
        files: &[BuildFile],
        after: impl FnOnce(&mut Printer),
    ) {
        let mut id = self.label.id.child(phase.isa.name()).child(phase.name);
        while self.phases.iter().any(|&(taken, _)| taken == id) {
            id = id.child("namesake");
        }
        self.phases.push((id, phase.name.to_owned()));
        let label = Label::new(id, phase.name);
        files.iter().filter(|file| !file.is_plain()).for_each(|file| file.print(&mut self.objects, label));
        self.objects.add_phase(phase.isa, label, before, files.iter().map(|file| file.listed(label)), after);
    }

    /// Each node once, by name.
    pub fn sorted(&self, uses: impl IntoIterator<Item = Use>) -> Vec<Use> {
        let mut ranked: Vec<_> =
            uses.into_iter().map(|used| (self.context.catalog.entry(used.node).rank, used)).collect();
        ranked.sort_unstable_by_key(|&(rank, _)| rank);
        let same_node = ranked.chunk_by(|a, b| a.0 == b.0);
        let unite = |a: Use, b: &(u32, Use)| Use {
            platforms: a.platforms | b.1.platforms,
            weak: a.weak && b.1.weak,
            ..a
        };
        same_node.map(|repeats| repeats[1..].iter().fold(repeats[0].1, unite)).collect()
    }

    /// The entries of a phase that lists other nodes.
    pub fn entries(
        &mut self,
        uses: impl IntoIterator<Item = Use>,
        decorate: impl Fn(BuildFile<'a>, Use) -> BuildFile<'a>,
    ) -> Vec<BuildFile<'a>> {
        let (context, uses) = (self.context, self.sorted(uses));
        let mut entries = Vec::with_capacity(uses.len());
        for used in uses.into_iter().filter(|used| products::has_file(&context.graph[used.node])) {
            let is_package_product = packages::product_of(&context.graph[used.node]).is_some();
            let file = if is_package_product {
                self.package_products.push(used.node);
                packages::product_label(context, self.label.id, used.node)
            } else {
                context.product_label(used.node)
            };
            entries.push(decorate(
                BuildFile { is_package_product, ..BuildFile::new(file, used.platforms) },
                used,
            ));
        }
        entries
    }

    fn finish(mut self, target: Option<&'a Target>) -> Objects {
        let (context, member, label) = (self.context, self.member, self.label);
        let types = target.and_then(|target| target.product.traits().xcode_type);
        let tool = target.and_then(|target| target.overrides.external_tool.as_ref());
        let isa = match (types, tool) {
            (Some(_), _) => Isa::PBXNativeTarget,
            (None, Some(_)) => Isa::PBXLegacyTarget,
            (None, None) => Isa::PBXAggregateTarget,
        };
        let given = target.map(|target| &target.settings);
        let list = configurations::print(context, &mut self.objects, (isa, label), given, |configuration| {
            settings::of_member(context.catalog, member, configuration)
        });
        let prerequisites =
            self.sorted(target.iter().flat_map(|target| &target.mapped.wiring.prerequisites).copied());
        let dependencies = dependencies::print(context, &mut self.objects, label.id, &prerequisites);
        let package_products = self.print_package_products();
        let rules = target.filter(|_| types.is_some()).map_or(&[][..], |target| &target.build_rules);
        let rules = rules::print(context, &mut self.objects, label.id, rules);
        let folders = target.map(|target| buildable_folders(context, target)).unwrap_or_default();

        self.objects.add(isa, label, |printer| {
            if let Some(tool) = tool {
                printer.text("buildArgumentsString", &tool.arguments);
            }
            printer.reference("buildConfigurationList", list.label());
            printer.references("buildPhases", self.phases.iter().map(|(id, name)| Label::new(*id, name)));
            if types.is_some() {
                printer.references("buildRules", rules);
            }
            if let Some(tool) = tool {
                printer.text("buildToolPath", &tool.path);
                printer.text("buildWorkingDirectory", &tool.directory);
            }
            printer.references("dependencies", dependencies);
            if !folders.is_empty() {
                printer.references("fileSystemSynchronizedGroups", folders);
            }
            printer.text("name", label.name);
            if !package_products.is_empty() {
                printer.references("packageProductDependencies", package_products);
            }
            if let Some(tool) = tool {
                printer.text("passBuildSettingsInEnvironment", if tool.passes_settings { "1" } else { "0" });
            }
            printer.text("productName", target.map_or(label.name, |target| &target.product_name));
            if let Some(types) = types {
                printer.reference("productReference", context.product_label(member));
                let name =
                    target.and_then(|it| it.overrides.product_type.as_deref()).unwrap_or(types.product);
                printer.text("productType", &["com.apple.product-type.", name].concat());
            }
        });
        self.objects
    }

    fn print_package_products(&mut self) -> Vec<Label<'a>> {
        self.package_products.sort_unstable_by_key(|&node| self.context.catalog.entry(node).rank);
        self.package_products.dedup();
        let print = |&node| packages::print_product(self.context, &mut self.objects, self.label.id, node);
        self.package_products.iter().map(print).collect()
    }
}

fn buildable_folders<'a>(context: &Context, target: &'a Target) -> Vec<Label<'a>> {
    let mut seen = FxHashSet::default();
    let paths = target.buildable_folders.iter().map(|folder| &folder.path).filter(|&path| seen.insert(path));
    paths.map(|path| Item::new(path, Kind::Synchronized(&[])).label(context)).collect()
}
